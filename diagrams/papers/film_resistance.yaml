format: 1
title: Film resistance by RCSI
about: >
  Appendix B of Zhou's dissertation. The hidden subsystem is the growth of the film, from the side current to the
  film's resistance. RCSI runs in the constant-current charges only, and starts afresh in each. As in the appendix,
  the model knows the side reaction and the first state of the cell. It does not know the film.

  A row is scored if it is in such a charge and its side current is at least 1 A/m^3, a tenth of the peak.
dt: 0.2 s

parameters:
  cycles: {value: 5, min: 2, max: 10}
  particles: {value: 10, about: in each electrode; Appendix B does not say}
  first_film: {value: 3.7e-3 ohm m^2, about: "R_SEI. Appendix B does not say; this is from github.com/zhouxinme/DFN-Clean-up"}
  empty: {value: 2.0 V, about: where each discharge ends}
  current_noise: {value: 0 mA, min: 0 mA, max: 10 mA}
  voltage_noise: {value: 0 mV, min: 0 mV, max: 0.5 mV}
  start_error: {value: 0, min: -0.01, max: 0.01, about: by this share the model's three concentrations start too high}

blocks:
  cycler:
    type: Cycler
    cell: lfp
    repeat: $cycles
    steps:
      - Discharge at 2.5C until $empty
      - Hold at $empty until C/20
      - Charge at 2.5C until 3.6 V
      - Hold at 3.6 V until C/20

  true_system:
    label: True system
    inputs: [current]
    outputs: {voltage: main_system.voltage, side_current: main_system.side_current, resistance: subsystem.resistance}
    blocks:
      main_system: {type: ../parts/filmed_battery.yaml, particles: $particles}
      # The molar mass is printed with no unit. Only as kg/mol does it give the appendix's N1; a real film has 0.073.
      subsystem: {type: FilmGrowth, cell: lfp, film_resistance: $first_film, film_molar_mass: 7.3e4}
    wires:
      - current -> main_system.current
      - main_system.side_current -> subsystem.side_current
      - subsystem.resistance -> main_system.resistance

  ammeter: {type: Noise, std: $current_noise}
  voltmeter: {type: Noise, std: $voltage_noise}

  system_model:
    label: System model
    inputs: [current, theta]
    outputs: {voltage: main_system.voltage, resistance: subsystem.resistance, regressor: subsystem.regressor}
    blocks:
      main_system: {type: ../parts/filmed_battery.yaml, label: Main system model, particles: $particles, start_error: $start_error}
      subsystem: {type: ../parts/film_arx.yaml}
      not_negative: {type: Saturation, lower: 0}
    wires:
      - current -> main_system.current
      - main_system.side_current -> subsystem.side_current
      - theta -> subsystem.theta
      - subsystem.resistance -> not_negative -> main_system.resistance

  z: {type: Sum, signs: "+-"}
  charging: {type: Compare, test: "==", threshold: 3}
  idle: {type: Compare, test: "!=", threshold: 3}
  rcsi: {type: RCSI, markov: 0.01, delay: 1, P0: 5e-7, Q: 1e-7, R_k: 0.5}
  scores: {type: ../parts/film_scores.yaml, cycles: $cycles}

wires:
  - cycler.current -> true_system.current, ammeter
  - true_system.voltage -> voltmeter, cycler.voltage
  - ammeter -> system_model.current
  - system_model.voltage -> z.u1
  - voltmeter -> z.u2
  - z -> rcsi.z
  - system_model.regressor -> rcsi.y
  - system_model.resistance -> rcsi.u, scores.estimate
  - rcsi.theta -> system_model.theta
  - cycler.step -> charging, idle
  - idle -> rcsi.reset
  - charging -> scores.charging
  - cycler.cycle -> scores.cycle
  - true_system.resistance -> scores.truth
  - true_system.side_current -> scores.side_current

plots:
  - cycler.current
  - {title: Film resistance, signals: system_model.resistance, truth: true_system.resistance, range: [3.65e-3, 3.78e-3]}
  - {title: Relative error, signals: scores.error, unit: "%", range: [-3, 3]}
  - true_system.side_current

metrics:
  worst_error:
    of: scores.error
    reduce: max_abs
    where: scores.scored
    expect: {below: 1.5 %}
    published: {below: 1.5 %, value: close to the truth while the side current is large, where: Section B.2}
    correction: &unprinted >
      Q = 1e-7, R_k = 0.5 and R_SEI are not printed, and (3.32) and (3.33) are the usual Kalman filter.
    note: &one_and_a_half The appendix gives no number here. We take the 1.5 % of Section B.3.
  growth_error: {of: scores.growth_error, unit: "%", expect: {within: 10 %}}

cases:
  ideal:
    about: What Section B.2 says of the film itself, and of the identified parameters.
    metrics:
      film_growth:
        of: true_system.resistance
        reduce: change
        published: {above: 1.85e-4, below: 3.7e-4, value: "about 1.5 % a cycle, or 2.8e-4 ohm m^2 in five", where: Section B.3.1}
        note: With the printed constants the film grows by a tenth of that. We read "about" as 1 to 2 %.
      pole:
        of: rcsi.theta[0]
        reduce: median_abs
        where: scores.scored
        published: {above: 3.16e-8, below: 3.16e-7, value: "M1 is of the order of 1e-7, and not the true 1", where: Section B.2}
        note: Ours misses the true M1 in the same way. Its size depends on the tuning that is not printed.
  low_voltage_noise:
    set: {voltage_noise: 0.02 mV}
    metrics:
      worst_error:
        published: &accurate {below: 1.5 %, value: accurate under 0.02 mV or 0.5 mA, where: Section B.3}
        correction: *unprinted
        note: *one_and_a_half
  low_current_noise:
    set: {current_noise: 0.5 mA}
    metrics:
      worst_error: {published: *accurate, correction: *unprinted, note: *one_and_a_half}
  voltage_noise:
    set: {voltage_noise: 0.2 mV}
    metrics:
      worst_error:
        expect: {above: 4 %, below: 15 %}
        published: &noisy {below: 1.5 %, value: within 1.5 % under 0.2 mV or 5 mA, where: Section B.3}
        note: &chase >
          With M1 near 0, N1 must chase the side current, so it cannot average the noise away.
          The cases named `summed` can.
      growth_error: {expect: null}
  current_noise:
    set: {current_noise: 5 mA}
    metrics:
      worst_error: {expect: {above: 2 %, below: 8 %}, published: *noisy, note: *chase}
      growth_error: {expect: null}
  summed_voltage_noise:
    set:
      voltage_noise: 0.2 mV
      system_model.subsystem: &summed {type: ../parts/film_summed.yaml}
      rcsi: &averaging {type: RCSI, markov: 2.19, P0: [1e-4, 1e-18], Q: 0, R_k: 1e-8}
    metrics:
      worst_error:
        published: *noisy
        correction: &as_a_sum The subsystem model is R0 + N integral(J), with Q = 0 and the true feedthrough H0 = 2.19.
      growth_error: {expect: null}
  summed_current_noise:
    set: {current_noise: 5 mA, system_model.subsystem: *summed, rcsi: *averaging}
    metrics:
      worst_error: {published: *noisy, correction: *as_a_sum}
      growth_error: {expect: null}
  start_high:
    set: {start_error: 0.01, cycles: 1}
    metrics:
      worst_error: {expect: {above: 30 %}}
      growth_error: null
      typical_error:
        of: scores.error
        reduce: median_abs
        where: scores.scored
        expect: {near: 7.2 %, within: 1 %}
        published: &seven {near: 7 %, within: 0.5 %, value: about 7 % from a 1 % error in the first state, where: Section B.4}
        correction: *unprinted
  start_low:
    set: {start_error: -0.01, cycles: 1, empty: 2.6 V}
    metrics:
      worst_error: {expect: {above: 30 %}}
      growth_error: null
      typical_error:
        of: scores.error
        reduce: median_abs
        where: scores.scored
        expect: {near: 7.2 %, within: 1 %}
        published: *seven
        correction: The discharge ends at 2.6 V, since at 2.0 V the model's anode would hold less than no lithium.
