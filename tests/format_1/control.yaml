format: 1
title: Control, with an algebraic loop, two rates, enable and reset
dt: 100 ms
duration: 3 s
parameters:
  gain: {value: 2, min: 0, max: 10, about: of the controller}
blocks:
  goal: {type: Step, at: 0.2 s, after: 1}
  error: {type: Sum, signs: "+-"}
  pid: {type: PID, kp: $gain, ki: $(gain / 2), lower: -3, upper: 3, dt: 200 ms}
  plant: {type: TransferFunction, domain: s, numerator: 1, denominator: [1, 1]}
  dottie: {type: Formula, expression: cos(x), guess: 1}
  on: {type: Pulse, period: 1 s}
  counter:
    inputs: [u]
    outputs: [y]
    blocks: {total: Integrator}
    wires: [u -> total -> y]
  full: {type: Compare, threshold: 0.5}
wires:
  - goal -> error.u1
  - error -> pid -> plant -> error.u2
  - dottie -> dottie, counter
  - on -> counter.enable
  - counter -> full -> counter.reset
plots:
  - {signals: [goal, plant], title: Response}
metrics:
  last: {of: plant}
  dottie: {of: dottie, expect: {near: 0.7390851332, within: 1e-9}, published: {near: 0.739, within: 1 %, where: folklore}}
  count: {of: counter, reduce: mean}
cases:
  hard: {about: More gain., set: {gain: 5}, expect: {last: {above: 0.8}}}
