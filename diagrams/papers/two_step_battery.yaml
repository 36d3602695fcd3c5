format: 1
title: The two-step filter on the nonlinear battery
about: >
  Figure 4.1 and Sections 4.3.3 and 4.3.4 of Zhou's dissertation. The true system and the model are both the reduced
  SPM, and the model starts with a 1 % SOC error, d. With the slopes taken at the estimate, the filter fails, as
  published: the curvature of the voltage across d hides the side reaction. `iterated_filter` mends that.

  The two secant cases hand over what a real estimator would not have. E1 is taken along the true path, and in
  `exact_secant` across the true d. "Of the order of" is read as within a factor of 3.16.
dt: 0.2 s
duration: 3600 s

parameters:
  soc_error: {value: 0.01, min: 0.001, max: 0.05, about: how much higher the model starts}
  secant: {value: 0, min: 0, max: 0.1, about: "the SOC error across which E1 is a secant, (4.75); 0 for the tangent"}
  secant_from: {value: $soc_error, about: the first SOC of the path on which E1 is taken}
  x1_per_soc:
    value: $(-0.55 * 16100 * 96487 * 3 * 0.58 * 1e-6^2 / (105 * 2e-16))
    about: the first state for a whole unit of SOC, by (2.46)
  n_li: 0.570893 mol
  cell: {type: ReducedSPM, cell: lmo, hold: first_order, n_li: $n_li, soc0: $soc_error}

blocks:
  charger: {type: Constant, value: -6 A}
  true_system:
    type: ../parts/battery.yaml
    label: True system
    cell: lmo
    soc_model: {type: ReducedSPM, cell: lmo, hold: first_order, n_li: $n_li, soc0: 0}
  system_model: {type: ../parts/battery_model.yaml, label: System model, model: $cell}
  z: {type: Sum, signs: "+-"}

  matrices:
    label: Sensitivities
    inputs: [current, side_current]
    outputs:
      C: tangents.y_phi_slopes[0]
      D: tangents.y_phi_slopes[1]
      E1: to_soc.voltage_slopes
      E2: tangents.voltage_slopes[1]
    blocks:
      tangents: {type: Jacobian, model: $cell, of: [y_phi, voltage], by: {x1: {}, side_current: {nudge: 100}}}
      to_soc:
        type: Jacobian
        model: {type: ReducedSPM, cell: lmo, hold: first_order, n_li: $n_li, soc0: $secant_from}
        of: voltage
        by: {x1: {secant: $(secant * x1_per_soc)}}
    wires:
      - current -> tangents.current, to_soc.current
      - side_current -> tangents.side_current, to_soc.side_current

  filter: {type: TwoStepFilter, C: 0, D: 0, E1: 0, E2: 1, P0: 1e3, Q: 10, R: 1, alpha: 0.01}
  errors: {type: ../parts/two_step_errors.yaml, d: $(soc_error * x1_per_soc)}

wires:
  - charger -> true_system.current, system_model.current, matrices.current
  - system_model.voltage -> z.u1
  - true_system.voltage -> z.u2
  - z -> filter.z
  - system_model.y_phi -> filter.y
  - system_model.side_current -> filter.u, matrices.side_current
  - matrices.C -> filter.C
  - matrices.D -> filter.D
  - matrices.E1 -> filter.E1
  - matrices.E2 -> filter.E2
  - filter.theta -> system_model.theta, errors.theta
  - filter.d -> errors.d
  - filter.u_corrected -> errors.side_current
  - true_system.k_soh -> errors.true_theta
  - true_system.side_current -> errors.true_side_current

plots:
  - {title: Subsystem parameter, signals: filter.theta, truth: true_system.k_soh, log: true}
  - {title: State error, signals: filter.d}
  - {title: Relative errors, signals: [errors.of_theta, errors.of_d, errors.of_side_current], unit: "%", log: true}

metrics:
  theta_error:
    of: errors.of_theta
    reduce: max_abs
    after: 500 s
    expect: {above: 1e6 %, below: 2e6 %}
    published: {above: 3.16e5 %, below: 3.16e6 %, value: of the order of 1e6 %, where: Section 4.3.3}
  d_error:
    of: errors.of_d
    reduce: median_abs
    after: 500 s
    before: 2500 s
    expect: {below: 20 %}
    published: {above: 31.6 %, below: 316 %, value: stays near 100 % for 2500 s, where: Section 4.3.3}
    note: Ours adapts. Our tangent E1 is within a few percent of the secant, where Figure 4.5a has it far too large.

cases:
  exact_secant:
    set: {secant: 0.01, secant_from: 0}
    metrics:
      theta_error:
        of: errors.worst
        expect: {below: 2.5 %}
        published: &track {below: 1 %, value: "theta, d and the side current track after 500 s", where: Section 4.3.3}
        note: We read "track" as within 1 %. Most rows are, and the peaks are not, because C is still a tangent.
      typical_error: {of: errors.worst, reduce: median, after: 500 s, expect: {below: 0.5 %}, published: *track}
      d_error: {reduce: max_abs, before: null, expect: {below: 0.001 %}}
  wrong_secant:
    about: E1 is the secant across 0.1 % of SOC, and the error is 1 %.
    set: {secant: 0.001, secant_from: 0}
    metrics:
      theta_error:
        expect: {above: 1e5 %, below: 2e5 %}
        published: {above: 3.16e4 %, below: 3.16e5 %, value: of the order of 1e5 %, where: Section 4.3.4}
      d_error:
        reduce: max_abs
        before: null
        expect: {near: 13.3 %, within: 0.5 %}
        published: {below: 12 %, value: within 12 %, where: Section 4.3.4}
        note: A near miss, at one peak.
