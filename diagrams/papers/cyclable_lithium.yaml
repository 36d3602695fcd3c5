format: 1
title: Cyclable lithium by an extended Kalman filter
about: >
  Figure 5.1 of Zhou's dissertation. An EKF on the reduced SPM finds the cyclable lithium of a DFN50, from a first guess
  of zero. Its tuning is the printed one, in the raw states of (2.44) to (2.47). As in the dissertation, the filter
  is told the first SOC unless a case says otherwise, and its model comes from `spm_parameterisation`.

  Scoring starts at the published 5 s. Under voltage noise, where P_v is 1e5 and no time is published, it starts at 600 s.
dt: 0.2 s

parameters:
  model_cell: {value: lmo_ga2, choices: [lmo, lmo_ga1, lmo_ga2, lmo_ga10, lmo_fitted, lmo_half_worn, lmo_worn]}
  steps: [Charge at 1C until 100 %]
  drive: {value: 0, choices: [0, 1], about: 1 plays the UDDS in place of the steps}
  depth: {value: 0.86, min: 0.05, max: 0.9, about: the share of the rated capacity that the UDDS draws}
  soc0: {value: 0, min: 0, max: 1}
  soc_error: {value: 0, min: -0.05, max: 0.05, about: how much higher the filter starts}
  wear: {value: 0, min: 0, max: 2, about: "1 is a loss of 4 % of the anode's active material and 8 % of the cathode's"}
  current_noise: {value: 0 A, min: 0 A, max: 2 A}
  voltage_noise: {value: 0 V, min: 0 V, max: 0.2 V}
  R: {value: 10, about: "the filter's P_v"}
  transient: {value: 5 s, about: scoring starts here}
  model: {type: ReducedSPM, cell: $model_cell, hold: first_order, soc0: $(soc0 + soc_error)}

blocks:
  load: {type: ../parts/cycle_or_drive.yaml, cell: lmo, steps: $steps, drive: $drive, depth: $depth}
  true_system: {type: ../parts/worn_lmo.yaml, label: True system (DFN50), soc0: $soc0, wear: $wear}
  ammeter: {type: Noise, std: $current_noise}
  voltmeter: {type: Noise, std: $voltage_noise}
  filter:
    type: EKF
    model: $model
    estimate: {n_li: {start: 0 mol}}
    measure: {voltage: {}}
    P0: 1e4
    Q: 1
    R: $R
  error: RelativeError

  bound:
    label: Bound (5.28)
    inputs: [current, voltage, true_n_li, state]
    outputs: {least: ratio}
    blocks:
      with_true_lithium: $model
      slope: {type: Jacobian, model: $model, of: voltage, by: n_li}
      ratio: {type: Formula, expression: abs((modelled - measured) / (slope * n_li)), unit: 1}
    wires:
      - current -> with_true_lithium.current, slope.current
      - true_n_li -> with_true_lithium.n_li, ratio.n_li
      - state -> slope.state
      - with_true_lithium.voltage -> ratio.modelled
      - voltage -> ratio.measured
      - slope -> ratio.slope

wires:
  - load.current -> true_system.current, ammeter
  - true_system.voltage -> voltmeter, load.voltage
  - true_system.soc -> load.soc
  - ammeter -> filter.current, bound.current
  - voltmeter -> filter.voltage, bound.voltage
  - filter.state -> bound.state
  - filter.n_li -> error.estimate
  - true_system.n_li -> error.truth, bound.true_n_li

plots:
  - {title: Cyclable lithium, signals: filter.n_li, truth: true_system.n_li, range: [0.48, 0.62]}
  - {title: Relative error, signals: error, unit: "%", range: [-10, 10]}
  - {title: Against the bound, signals: [bound, error], names: [bound (5.28), error], unit: "%", log: true}

metrics:
  lowest_error:
    of: error
    reduce: min
    after: $transient
    unit: "%"
    expect: {above: -1 %}
    published: &band {above: -1 %, below: 0.2 %, value: "within [-1, 0.2] %", where: Section 5.5}
  highest_error:
    of: error
    reduce: max
    after: $transient
    unit: "%"
    expect: {below: 0.2 %}
    published: *band
  bound: {of: bound, reduce: median, after: $transient, unit: "%"}

cases:
  second_half:
    set: {transient: 2158 s}
    metrics:
      lowest_error: {published: &late {within: 0.2 %, value: within 0.2 % in the second half, where: Section 5.5}}
      highest_error: {published: *late}
  ga1:
    about: The dissertation's other fit.
    set: {model_cell: lmo_ga1}
    expect: {lowest_error: {above: -0.6 %}, highest_error: {below: 0.5 %}}
  fitted:
    about: Our own fit.
    set: {model_cell: lmo_fitted}
    expect: {lowest_error: {above: -0.4 %}, highest_error: {below: 0.3 %}}
  unfitted:
    about: With the DFN's own parameters, (4.38) leaves a bias. A fit hides it in the anode's diffusivity.
    set: {model_cell: lmo}
    expect: {lowest_error: {above: -0.1 %}, highest_error: {below: 1.8 %}}
  udds:
    set: {steps: &udds [Rest for 1369 s], drive: 1, soc0: 1}
    metrics:
      lowest_error:
        expect: {above: -9 %}
        published: &udds_band {above: -1.2 %, below: 1 %, value: "within [-1.2, 1] %", where: Section 5.5}
        note: &car The published fit was made on ADVISOR's current, which is not available. Ours peaks at 24C.
      highest_error: {expect: {below: 6 %}, published: *udds_band, note: *car}
  udds_fitted:
    set: {steps: *udds, drive: 1, soc0: 1, model_cell: lmo_fitted}
    metrics:
      lowest_error:
        expect: {above: -1.3 %}
        published: *udds_band
        correction: The model is our own fit, made on the same current.
      highest_error:
        expect: {below: 2 %}
        published: *udds_band
        note: Even with our own fit, the reduced model strays at the highest currents.
  udds_gentle:
    set: {steps: *udds, drive: 1, soc0: 1, model_cell: lmo_fitted, depth: 0.2}
    metrics:
      lowest_error:
        expect: {above: -0.3 %}
        published: *udds_band
        correction: &gentle The model is our own fit, and the UDDS draws 20 % of the capacity and peaks at 5.5C.
      highest_error: {expect: {below: 0.5 %}, published: *udds_band, correction: *gentle}
  soc_high:
    set: {soc_error: 0.01}
    metrics:
      lowest_error:
        expect: {above: 0 %}
        published: &soc_high_band {above: -1.9 %, below: -0.5 %, value: "within [-1.9, -0.5] %", where: Section 5.6.1}
        note: &mirror >
          Our two SOC cases each lie nearer the other's published band. A higher SOC needs more lithium for the same
          voltage.
      highest_error: {expect: {below: 1.2 %}, published: *soc_high_band, note: *mirror}
  soc_low:
    set: {soc_error: -0.01}
    metrics:
      lowest_error:
        expect: {above: -1.6 %}
        published: &soc_low_band {above: 0 %, below: 0.4 %, value: "within [0, 0.4] %", where: Section 5.6.1}
        note: *mirror
      highest_error: {expect: {below: -0.4 %}, published: *soc_low_band, note: *mirror}
  worn:
    set: {wear: 1}
    metrics:
      lowest_error:
        expect: {above: 3 %}
        published: &worn_band {above: 2.7 %, below: 6.2 %, value: "within [2.7, 6.2] %", where: Section 5.6.2}
      highest_error:
        expect: {below: 9 %}
        published: *worn_band
        note: &start >
          Our error is larger near the start of the charge. The dissertation does not give the worn cell's first
          state; ours keeps the stoichiometries.
  worn_half_refitted:
    set: {wear: 1, model_cell: lmo_half_worn}
    metrics:
      lowest_error:
        expect: {above: 1.8 %}
        published: &worn_half_refitted_band {above: 0 %, below: 2 %, value: "within [0, 2] %", where: Section 5.6.2}
        note: &half A refit at half the loss halves our error. The dissertation does not print its refitted sets.
      highest_error: {expect: {below: 4.5 %}, published: *worn_half_refitted_band, note: *half}
  worn_refitted:
    set: {wear: 1, model_cell: lmo_worn}
    metrics:
      lowest_error:
        expect: {above: -0.4 %}
        published: &worn_refitted_band {above: -1.7 %, below: -0.9 %, value: "within [-1.7, -0.9] %", where: Section 5.6.2}
        note: &better Our refit leaves a smaller error than the published one.
      highest_error: {expect: {below: 0.5 %}, published: *worn_refitted_band, note: *better}
  current_noise:
    set: {current_noise: 1 A}
    metrics:
      lowest_error:
        expect: {above: -1 %}
        published: &current_noise_band {above: -1 %, below: 0.5 %, value: "within [-1, 0.5] %", where: Section 5.6.3}
      highest_error: {expect: {below: 0.5 %}, published: *current_noise_band}
  voltage_noise:
    set: {voltage_noise: 0.1 V, R: 1e5, transient: 600 s}
    metrics:
      lowest_error:
        expect: {above: -2.5 %}
        published: &voltage_noise_band {above: -1.6 %, below: 2 %, value: "within [-1.6, 2] %", where: Section 5.6.3}
        note: &draw The extremes depend on the draw of the noise.
      highest_error: {expect: {below: 2.5 %}, published: *voltage_noise_band}
  all_faults:
    set: {current_noise: 1 A, wear: 1, soc_error: 0.01, voltage_noise: 0.1 V, R: 1e5, transient: 600 s}
    metrics:
      lowest_error:
        expect: {above: 0 %}
        published: &all_faults_band {above: 3.8 %, below: 9.5 %, value: "within [3.8, 9.5] %", where: Section 5.6.4}
        note: Our error is smaller late in the charge.
      highest_error: {expect: {below: 10 %}, published: *all_faults_band}
  all_half_refitted:
    set: {current_noise: 1 A, wear: 1, soc_error: 0.01, voltage_noise: 0.1 V, R: 1e5, transient: 600 s, model_cell: lmo_half_worn}
    metrics:
      lowest_error:
        expect: {above: 0 %}
        published: &all_half_refitted_band {above: -0.2 %, below: 3.6 %, value: "within [-0.2, 3.6] %", where: Section 5.6.4}
        correction: &refit The refitted model is ours, since the dissertation does not print its own.
      highest_error: {expect: {below: 7 %}, published: *all_half_refitted_band, note: *half}
  all_refitted:
    set: {current_noise: 1 A, wear: 1, soc_error: 0.01, voltage_noise: 0.1 V, R: 1e5, transient: 600 s, model_cell: lmo_worn}
    metrics:
      lowest_error:
        expect: {above: -2 %}
        published: &all_refitted_band {above: -2 %, below: 1.8 %, value: "within [-2, 1.8] %", where: Section 5.6.4}
        correction: *refit
      highest_error: {expect: {below: 3.5 %}, published: *all_refitted_band, note: *draw}
