format: 1
title: Lesson 11. Solvers
about: >
  A pendulum with no friction is two integrators in a loop. Its energy should stay as it is, and whether it does
  depends on how the loop is stepped.
dt: $step
duration: 10 s
solver: $method

parameters:
  method: {value: sampled, choices: [sampled, rk4, adaptive, stiff], about: how the loop moves between two rows}
  step: {value: 0.02 s, choices: [0.002 s, 0.02 s, 0.1 s, 0.2 s], about: the time between two rows}

blocks:
  acceleration: {type: Formula, expression: -9.81 * sin(angle)}
  speed: Integrator
  angle: {type: Integrator, initial: 1, unit: rad}

wires: [acceleration -> speed -> angle -> acceleration]

plots:
  - {signals: angle, levels: {start: 1}}
  - {signals: speed^2 / 2 + 9.81 * (1 - cos(angle)), label: energy (J/kg), names: energy}

metrics:
  widest: {of: angle, reduce: max_abs, expect: {above: 1.5}}
  energy_gain:
    of: (speed^2 / 2 + 9.81 * (1 - cos(angle))) / (9.81 * (1 - cos(1)))
    reduce: change
    unit: "%"

cases:
  short_steps: {set: {step: 0.002 s}, expect: {widest: {above: 1.01, below: 1.11}}}  # At most exp(9.81 dt t / 2).
  # At a frequency w, each step of RK4 loses (w dt)^6 / 72 of the energy. Here w is below sqrt(9.81).
  rk4:
    set: {method: rk4, step: 0.1 s}
    expect: {widest: {near: 1, within: 1e-9}, energy_gain: {above: -0.14 %, below: 0 %}}
  rk4_long:
    set: {method: rk4, step: 0.2 s}
    expect: {widest: {near: 1, within: 1e-9}, energy_gain: {above: -4.2 %, below: 0 %}}
  adaptive:
    set: {method: adaptive, step: 0.2 s}
    expect: {widest: {near: 1, within: 1e-6}, energy_gain: {near: 0 %, within: 1e-4 %}}
