format: 1
title: Lesson 2. Sampling and delay
about: >
  A proportional controller steers an integrator. In continuous time any gain would be stable, but this
  controller samples only once a period, and its commands arrive late. Raise the gain until the loop oscillates.
dt: 0.01 s
duration: 12 s

parameters:
  gain: {value: 3, min: 0.1, max: 5, about: per second}
  period: {value: 0.5 s, choices: [0.01 s, 0.1 s, 0.25 s, 0.5 s, 1 s], about: how often the controller looks}
  delay: {value: 1, min: 1, max: 100, about: steps of 0.01 s before its commands arrive}

blocks:
  target: {type: Step, at: 1 s}
  error: {type: Sum, signs: "+-"}
  controller: {type: Gain, gain: $gain, dt: $period, unit: 1/s}
  late: {type: Delay, steps: $delay}
  plant: Integrator

wires:
  - target -> error.u1
  - error -> controller -> late -> plant -> error.u2

plots:
  - {signals: plant, label: position, levels: {target: 1}}
  - {signals: [controller, late], label: speed, names: [commanded, received]}

metrics:
  overshoot: {of: plant, minus: target, reduce: max}
  late_error: {of: error, reduce: max_abs, after: 10 s}

cases:
  gentle: {set: {gain: 1}, expect: {overshoot: {below: 1e-9}}}
  too_hard: {set: {gain: 4.5}, expect: {late_error: {above: 10}}}
  fast: {set: {gain: 4.5, period: 0.01 s}, expect: {overshoot: {below: 1e-9}}}
  late: {set: {period: 0.01 s, delay: 45}, expect: {late_error: {below: 0.5}}}
  too_late: {set: {period: 0.01 s, delay: 60}, expect: {late_error: {above: 2}}}
