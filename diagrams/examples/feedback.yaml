format: 1
title: A feedback loop with a limited actuator
about: A proportional controller makes a first-order plant follow a sine wave, as far as its limit allows.
dt: 0.01 s
duration: 20 s

parameters:
  gain: {value: 0.8, min: 0, max: 20}

blocks:
  reference: {type: Sine, amplitude: 2, frequency: 0.1234 Hz}
  error: {type: Sum, signs: "+-"}
  controller: {type: Gain, gain: $gain}
  limit: {type: Saturation, lower: -1, upper: 1}
  plant: {type: StateSpace, domain: z, A: 0.99, B: 0.01}

wires:
  - reference -> error.u1
  - error -> controller -> limit -> plant -> error.u2

plots:
  - [reference, plant]
  - limit

metrics:
  tracking_error: {of: error, reduce: rms}
