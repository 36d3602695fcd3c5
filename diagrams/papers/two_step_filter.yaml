format: 1
title: The two-step filter on a linearised cell
about: >
  Figure 1 and Section III of Zhou, Ersal, Stein and Bernstein, "A Subsystem Identification Technique
  towards Battery State of Health Monitoring under State of Charge Estimation Errors". A hidden
  subsystem u = theta y is identified although the model starts with a 1 % SOC error, d. RCSI, run
  beside it on a second copy of the model, mistakes that error for the subsystem.

  With the printed tuning the filter needs 7008 steps to come within 0.5 %, not the published 3500.
  The case `retuned` meets the claim with alpha = 0.03. Time here counts steps: the paper's k is t + 1.
dt: 1 s
duration: 9999 s

parameters:
  theta: {value: -1862.16, about: the true subsystem parameter}
  d: {value: 1e8, about: the lasting error in the model's first state}
  alpha: {value: 0.01, min: 0, max: 0.05, about: how fast the filter forgets}
  C1: 5.41e-10
  D: 1.21e-5
  E11: -5.10e-12
  E2: 1.19e-7

blocks:
  w: {type: Constant, value: -0.23}

  true_system:
    inputs: [w]
    outputs: {y0: main_system.y0, u: subsystem}
    blocks:
      main_system: {type: ../parts/linear_main_system.yaml, x0: [$(-d), -60], C1: $C1, D: $D, E11: $E11, E2: $E2}
      subsystem: {type: Gain, gain: $theta}
    wires:
      - w -> main_system.w
      - main_system.y -> subsystem -> main_system.u

  system_model: &system_model
    inputs: [w, theta]
    outputs: {y0: main_system.y0, y: main_system.y, u: subsystem}
    blocks:
      main_system: {type: ../parts/linear_main_system.yaml, C1: $C1, D: $D, E11: $E11, E2: $E2}
      subsystem: {type: Gain}
    wires:
      - w -> main_system.w
      - theta -> subsystem.gain
      - main_system.y -> subsystem -> main_system.u

  z: {type: Sum, signs: "+-"}
  filter: {type: TwoStepFilter, C: $C1, D: $D, E1: $E11, E2: $E2, P0: 10, Q: 0.01, R: 100, alpha: $alpha}

  with_rcsi:
    label: The same model, with RCSI
    inputs: [w, y0]
    outputs: {theta: rcsi.theta, u: system_model.u}
    blocks:
      system_model: *system_model
      z: {type: Sum, signs: "+-"}
      rcsi: {type: RCSI, markov: $E2, P0: 100, Q: 1, R_k: 0.5}
    wires:
      - w -> system_model.w
      - system_model.y0 -> z.u1
      - y0 -> z.u2
      - z -> rcsi.z
      - system_model.y -> rcsi.y
      - system_model.u -> rcsi.u
      - rcsi.theta -> system_model.theta

  errors:
    label: Relative errors, (47) to (49)
    inputs: [true_u, theta, d, u, rcsi_theta, rcsi_u]
    outputs: {worst: worst_of_three}
    blocks:
      of_theta: {type: Formula, expression: x / $theta - 1, unit: 1}
      of_d: {type: Formula, expression: x / $d - 1, unit: 1}
      of_u: RelativeError
      worst_of_three: {type: Formula, expression: "max(abs(a), abs(b), abs(c))", unit: 1}
      of_rcsi_theta: {type: Formula, expression: x / $theta - 1, unit: 1}
      of_rcsi_u: RelativeError
    wires:
      - theta -> of_theta -> worst_of_three.a
      - d -> of_d -> worst_of_three.b
      - u -> of_u.estimate
      - of_u -> worst_of_three.c
      - rcsi_theta -> of_rcsi_theta
      - rcsi_u -> of_rcsi_u.estimate
      - true_u -> of_u.truth, of_rcsi_u.truth

wires:
  - w -> true_system.w, system_model.w, with_rcsi.w
  - system_model.y0 -> z.u1
  - true_system.y0 -> z.u2, with_rcsi.y0
  - z -> filter.z
  - system_model.y -> filter.y
  - system_model.u -> filter.u
  - filter.theta -> system_model.theta, errors.theta
  - filter.d -> errors.d
  - filter.u_corrected -> errors.u
  - true_system.u -> errors.true_u
  - with_rcsi.theta -> errors.rcsi_theta
  - with_rcsi.u -> errors.rcsi_u

plots:
  - {title: Subsystem parameter, signals: [filter.theta, with_rcsi.theta]}
  - {title: State error, signals: filter.d}
  - {title: Side-reaction current density, signals: [true_system.u, filter.u_corrected, with_rcsi.u]}
  - {title: Relative errors, signals: [errors.of_theta, errors.of_d, errors.of_u, errors.of_rcsi_theta], unit: "%", log: true}

metrics:
  steps_to_settle:
    of: errors.worst
    reduce: settling_time
    target: 0
    band: 0.5 %
    expect: {near: 7008, within: 0}
    published: {below: 3500, value: "theta, d and u within 0.5 % for k > 3500", where: Section III}
    note: The printed tuning needs 7008 steps, not 3500.
  final_error: {of: errors.worst, reduce: max_abs, after: 7999 s, expect: {below: 0.001 %}}
  rcsi_theta_error:
    of: errors.of_rcsi_theta
    reduce: min_abs
    after: 10 s
    expect: {above: 450 %}
    published: {above: 450 %, where: Section III}
  rcsi_u_error:
    of: errors.of_rcsi_u
    reduce: min_abs
    after: 10 s
    expect: {above: 450 %}
    published: {above: 450 %, where: Section III}

cases:
  retuned:
    about: The smallest change found that meets the published claim.
    set: {alpha: 0.03}
    metrics:
      steps_to_settle:
        expect: {below: 3500}
        published: {below: 3500, value: "theta, d and u within 0.5 % for k > 3500", where: Section III}
        correction: alpha is 0.03, where the paper prints 0.01.
