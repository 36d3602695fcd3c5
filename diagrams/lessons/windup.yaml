format: 1
title: Lesson 1. Feedback and windup
about: >
  A PI controller warms a cold cell by 25 K, with a heater of limited power. Why does it overshoot so far?
  Change anti_windup to clamp, or give the heater more power.
dt: 0.5 s
solver: sampled
duration: 20 min

parameters:
  kp: {value: 3, min: 0, max: 10, about: watts for each kelvin of error}
  ki: {value: 0.03, min: 0, max: 0.1, about: watts added each second for each kelvin of error}
  max_power: {value: 18 W, min: 10 W, max: 100 W, about: the most that the heater can give}
  anti_windup: {value: none, choices: [none, clamp], about: clamp stops the integral while the heater is at its limit}

blocks:
  target: {type: Constant, value: 25 K}
  error: {type: Sum, signs: "+-"}
  heater: {type: PID, kp: $kp, ki: $ki, lower: 0 W, upper: $max_power, anti_windup: $anti_windup}
  cell: {type: TransferFunction, domain: s, numerator: 2, denominator: [200, 1], unit: K}  # 2 K/W, and 200 s.

wires:
  - target -> error.u1
  - error -> heater -> cell -> error.u2

plots:
  - {signals: cell, label: warming, levels: {target: 25 K}}
  - {signals: [heater, heater.integral], label: power, names: [given, integral term]}

metrics:
  overshoot: {of: cell, minus: target, reduce: max}
  settling_time: {of: cell, reduce: settling_time, target: 25 K, band: 0.5 K}
  final_error: {of: error}

cases:
  clamped: {set: {anti_windup: clamp}, expect: {overshoot: {below: 0.1 K}, settling_time: {below: 400 s}}}
  strong_heater: {set: {max_power: 100 W}, expect: {overshoot: {below: 2 K}}}
  no_integral: {set: {ki: 0}, expect: {final_error: {near: $(25 / (1 + 2 * kp)), within: 0.1 %}}}
