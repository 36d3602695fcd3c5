format: 1
title: A cell's parameters by extremum seeking
about: >
  Figure 3 of Wei and Benosman, "Extremum Seeking-based Parameter Identification for State-of-Power
  Prediction of Lithium-ion Batteries". An hour of current and voltage is recorded. From then on each step
  is one iteration: the hour is replayed through the model with dithered R_s, R_c, C_d and C_max, and the
  squared error tells the seeker which way to move.

  The paper's law works once its sign, its dither and its 10C current are corrected, in some 8,000
  iterations. The case `newton` needs fewer than 300.
dt: 1 s
duration: $(3600 + iterations)

parameters:
  iterations: 20000
  voltage_noise: {value: 0 mV, min: 0 mV, max: 10 mV}
  truth: [0.06 ohm, 0.02 ohm, 4000 F, 10 Ah]
  guess: [0.03 ohm, 0.06 ohm, 3000 F, 5 Ah]
  amplitude: [0.003 ohm, 0.002 ohm, 200 F, 0.4 Ah]
  tolerance: {value: 0.5 %, about: the error within which Newton's law counts as settled}

blocks:
  load: {type: ../parts/pulse_cycle.yaml}
  battery: &cell {type: Circuit, cell: polymer, soc0: 0.35}
  voltmeter: {type: Noise, std: $voltage_noise}
  cost: {type: ReplayCost, model: *cell, estimate: [r0, r1, c1, capacity], window: 3600 s}
  seeker: {type: ExtremumSeeking, start: $guess, amplitude: $amplitude, omega: [10, 35, 16, 0.8], gain: 0.013}

  errors:
    label: How far each estimate is from the truth
    inputs: [estimate]
    outputs: {worst: largest, in_amplitudes: most_amplitudes, outside: beyond_amplitude, unsettled: beyond_tolerance}
    blocks:
      truth: {type: Constant, value: $truth}
      amplitude: {type: Constant, value: $amplitude}
      of_truth: {type: Formula, expression: abs(estimate / truth - 1), unit: 1}
      of_amplitude: {type: Formula, expression: abs(estimate - truth) / amplitude}
      largest: {type: Reduce, to: max}
      most_amplitudes: {type: Reduce, to: max}
      beyond_amplitude: {type: Compare, threshold: 1}
      beyond_tolerance: {type: Compare, threshold: $tolerance}
    wires:
      - estimate -> of_truth.estimate, of_amplitude.estimate
      - truth -> of_truth.truth, of_amplitude.truth
      - amplitude -> of_amplitude.amplitude
      - of_truth -> largest -> beyond_tolerance
      - of_amplitude -> most_amplitudes -> beyond_amplitude

wires:
  - load.current -> battery, cost.current
  - battery.voltage -> voltmeter -> cost.voltage
  - seeker.theta -> cost.theta
  - cost.cost -> seeker.cost
  - cost.ready -> seeker.ready
  - seeker.estimate -> errors.estimate

plots:
  - {title: R_s in ohms, signals: "seeker.estimate[0]", levels: {truth: 0.06}}
  - {title: R_c in ohms, signals: "seeker.estimate[1]", levels: {truth: 0.02}}
  - {title: C_d in farads, signals: "seeker.estimate[2]", levels: {truth: 4000}}
  - {title: C_max in ampere-hours, signals: "seeker.estimate[3]", levels: {truth: 10}}
  - {title: Cost, signals: cost.cost, log: true}

metrics:
  error_in_amplitudes:
    of: errors.in_amplitudes
    expect: {below: 1}
    published: &lemma {below: 1, value: each parameter converges to within its dither amplitude, where: Lemma 1}
    correction: >
      The law has a minus and no lag. The printed amplitudes serve as frequencies, the amplitudes and the gain
      are ours, and the current is 0.8C, since 10C would take this cell below 0 V.
  worst_error: {of: errors.worst, unit: "%"}
  last_iteration_outside: {of: seeker.iteration, reduce: max, where: errors.outside}

cases:
  printed_sign:
    about: With the plus of (5) and (10), and all else as corrected, the estimates never come near.
    set: {seeker.seek: maximum}
    metrics:
      error_in_amplitudes: {expect: {above: 10}, published: *lemma, note: "As printed, the law climbs the cost."}
  newton:
    about: Newton's law, which is not in the paper.
    set: {iterations: 300, seeker: &newton {type: NewtonSeeking, start: $guess}}
    expect: {worst_error: {below: 0.5 %}}
    metrics: &settling
      last_unsettled_iteration: {of: seeker.iteration, reduce: max, where: errors.unsettled, expect: {below: 300}}
  newton_with_noise:
    about: With 2 mV of noise even the best fit can miss C_d by 0.5 %, so the tolerance is 1 %.
    set: {iterations: 300, seeker: *newton, voltage_noise: 2 mV, tolerance: 1 %}
    expect: {worst_error: {below: 1 %}}
    metrics: *settling
  udds:
    about: The paper's second load, for which it shows no result, with Newton's law.
    set:
      iterations: 300
      seeker: *newton
      load: {type: DriveCycle, cell: polymer, peak: 1.2C, repeat: 3}
    expect: {worst_error: {below: 0.5 %}}
    metrics: *settling
