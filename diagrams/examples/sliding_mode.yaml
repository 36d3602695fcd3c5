format: 1
title: A sliding-mode observer from primitives
about: >
  A copy of the cell counts charge, and is pushed at a fixed rate toward the side on which the measured voltage
  lies. It reaches the true SOC in a time of error / rate, and then chatters about it.
dt: 1 s
duration: 20 min
solver: sampled  # The sign is looked at once a step, as on a controller.

parameters:
  rate: {value: 0.001, min: 0.0001, max: 0.01, about: SOC per second; it must outrun the error of the count}
  bias: {value: 0 A, min: -2 A, max: 2 A, about: of the current that is counted}

blocks:
  load: {type: PRBS, hold: 20, amplitude: 2 A, offset: 2 A}
  battery: {type: Circuit, capacity: 3 Ah, soc0: 0.9, ocv: 3.4 + 0.8 * soc, r0: 30 mohm, r1: 15 mohm, tau1: 20 s}
  sensor: {type: Noise, std: 1 mV}
  observer:
    inputs: {current: A, voltage: V}
    outputs: {soc: soc}
    blocks:
      ocv: {type: Lookup, breakpoints: [0, 1], values: [3.4 V, 4.2 V]}
      losses: {type: TransferFunction, domain: s, numerator: [0.6, 0.045], denominator: [20, 1]}  # r0 + r1 / (tau1 s + 1)
      error: {type: Sum, signs: "+-+"}
      push: {type: Formula, expression: $rate * sign(error) - (current + $bias) / (3 * 3600)}
      soc: {type: Integrator, initial: 0.6}
    wires:
      - voltage -> error.u1
      - soc -> ocv -> error.u2
      - current -> losses -> error.u3
      - error -> push.error
      - current -> push.current
      - push -> soc

wires:
  - load -> battery.current, observer.current
  - battery.voltage -> sensor -> observer.voltage

plots:
  - {signals: observer.soc, truth: battery.soc, unit: "%"}

metrics:
  reached: {of: time, where: observer.soc > battery.soc - 0.01, reduce: first, expect: {near: 290 s, within: 2 s}}
  # One push, and four standard deviations of the noise over the OCV's slope.
  chatter: {of: observer.soc, minus: battery.soc, reduce: max_abs, after: 10 min, expect: {below: 0.6 %}}

cases:
  biased:
    about: A bias of 1 A takes 1 / 10800 from the rate. Once sliding, the observer rejects it.
    set: {bias: 1 A}
    expect: {reached: {near: 320 s, within: 2 s}}
