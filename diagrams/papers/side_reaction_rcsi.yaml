format: 1
title: The side-reaction current by RCSI
about: >
  Figure 3.1 of Zhou's dissertation. The side reaction is a hidden subsystem, side_current = theta y_phi, of a DFN50.
  RCSI finds theta from the error z in a model's voltage. The ideal cases hand the model the true parameters and first
  SOC, as Section 3.3 does. The true theta goes only to `errors`, where it gives the voltage error V_as for (3.63).

  A row is scored once the published transient is over, and if the side current is at least 100 A/m^3, the level at
  which Section 3.3.1 finds it too weak to identify. "Of the order of" is read as within a factor of 3.16.
dt: 0.2 s

parameters:
  cell: {value: lfp, about: another cell needs its own steps and markov}
  steps: [Charge at 1C until 3.6 V, Discharge at 1C until 2.0 V]
  drive: {value: 0, choices: [0, 1], about: 1 plays the UDDS in place of the steps}
  soc0: {value: 0, min: 0, max: 1}
  soc_error: {value: 0, min: 0, max: 0.05, about: how much higher the model starts}
  current_noise: {value: 0 mA, min: 0 mA, max: 10 mA}
  voltage_noise: {value: 0 mV, min: 0 mV, max: 0.1 mV}
  model: {value: DFN, choices: [DFN, SPM]}
  particles: {value: 50, about: in each electrode of the model}
  markov: {value: 2e-7, about: "H0, in V per A/m^3"}
  off_above: {value: 1000 A, about: RCSI pauses while the discharge current is higher}
  transient: {value: 1000 s, about: scoring starts here}
  visible: {value: 100, about: "the least side current that is scored, in A/m^3"}
  main_system_model: {type: $model, cell: $cell, soc0: $(soc0 + soc_error), particles: $particles, pade_order: 2}

blocks:
  load: {type: ../parts/cycle_or_drive.yaml, cell: $cell, steps: $steps, drive: $drive}
  true_system: {type: ../parts/battery.yaml, label: True system, cell: $cell, soc0: $soc0, pade_order: 2}
  ammeter: {type: Noise, std: $current_noise}
  voltmeter: {type: Noise, std: $voltage_noise}
  system_model: {type: ../parts/battery_model.yaml, label: System model, model: $main_system_model}
  z: {type: Sum, signs: "+-"}
  running: {type: Compare, test: "<=", threshold: $off_above}
  rcsi: {type: RCSI, markov: $markov, P0: 100, Q: 0.1, R_k: 0.5}

  errors:
    label: Errors (3.34) and bound (3.63)
    inputs: [current, voltage, true_theta, true_side_current, theta, side_current]
    outputs: {worst: larger, bound: least, scored: is_visible}
    blocks:
      of_theta: {type: Formula, expression: 1 - estimate / truth, unit: 1}
      of_side_current: {type: Formula, expression: 1 - estimate / truth, unit: 1}
      larger: {type: Formula, expression: "max(abs(a), abs(b))", unit: 1}
      is_visible: {type: Formula, expression: abs(truth) >= $visible}
      with_true_theta: {type: ../parts/battery_model.yaml, model: $main_system_model}
      v_as: {type: Sum, signs: "+-"}
      least: {type: Formula, expression: abs(v_as / ($markov * truth)), unit: 1}
    wires:
      - theta -> of_theta.estimate
      - true_theta -> of_theta.truth, with_true_theta.theta
      - side_current -> of_side_current.estimate
      - true_side_current -> of_side_current.truth, is_visible.truth, least.truth
      - of_theta -> larger.a
      - of_side_current -> larger.b
      - current -> with_true_theta.current
      - with_true_theta.voltage -> v_as.u1
      - voltage -> v_as.u2
      - v_as -> least.v_as

wires:
  - load.current -> true_system.current, ammeter
  - true_system.voltage -> voltmeter, load.voltage
  - true_system.soc -> load.soc
  - ammeter -> system_model.current, running, errors.current
  - system_model.voltage -> z.u1
  - voltmeter -> z.u2, errors.voltage
  - z -> rcsi.z
  - system_model.y_phi -> rcsi.y
  - system_model.side_current -> rcsi.u, errors.side_current
  - running -> rcsi.enable
  - rcsi.theta -> system_model.theta, errors.theta
  - true_system.k_soh -> errors.true_theta
  - true_system.side_current -> errors.true_side_current

plots:
  - {title: Subsystem parameter, signals: rcsi.theta, truth: true_system.k_soh}
  - {title: Side-reaction current density, signals: system_model.side_current, truth: true_system.side_current}
  - {title: Relative errors, signals: [errors.of_theta, errors.of_side_current], unit: "%", log: true}

metrics:
  error:
    of: errors.worst
    reduce: max
    after: $transient
    where: errors.scored
    unit: "%"
    expect: {below: 0.001 %}
    published: {below: 0.1 %, value: within 0.1 % at 1C, where: Section 3.7}
    correction: &kalman (3.32) and (3.33) lack the regressor as printed. Ours is the usual Kalman filter.

cases:
  slow:
    about: The same 1C cycle, against the tighter figure of Section 3.3.1.
    metrics:
      error:
        published: {below: 2e-4 %, value: within 2e-4 % at 1C, where: Section 3.3.1}
        note: The transient has not quite died at 1000 s. From `settling_time` on, the whole cycle is within 2e-4 %.
      settling_time: {of: errors.worst, reduce: settling_time, target: 0, band: 2e-4 %, expect: {below: 1200 s}}
  fast:
    about: One cycle at 10C.
    set: {steps: [Charge at 10C until 3.6 V, Discharge at 10C until 2.0 V], transient: 100 s}
    metrics:
      error:
        expect: {below: 0.3 %}
        published: {below: 1 %, value: within 1 % at 10C, where: Sections 3.3.1 and 3.7}
        correction: *kalman
        note: >
          The side current is too small to be scored during the discharge, where the estimate drifts by some percent.
  udds:
    set: {steps: &udds [Rest for 1369 s], drive: 1, soc0: 1, transient: 10 s}
    metrics:
      error:
        expect: {below: 0.01 %}
        published: {below: 0.1 %, value: within 0.1 % on the UDDS (0.3 % in Section 3.7), where: Section 3.3.2}
        correction: *kalman
        note: &car ADVISOR's current is not available. Ours is DriveCycle's, scaled to draw 86 % of the rated capacity.

  current_noise:
    set: {steps: &charge [Charge at 1C until 3.6 V], current_noise: 1 mA}
    plots: &with_bound
      - {title: Side-reaction current density, signals: system_model.side_current, truth: true_system.side_current, log: true}
      - {title: Voltage error V_as, signals: errors.v_as, unit: mV, log: true}
      - {title: Relative error, signals: [errors.bound, errors.worst], names: [bound (3.63), error], unit: "%", log: true}
    metrics:
      error:
        expect: {above: 20 %, below: 80 %}
        published: {below: 12 %, value: within 12 % under 1 mA, where: Section 3.4.2}
        note: &peaks >
          The order is right, but our peaks are higher. Our side current is below the 1000 A/m^3 that (3.47) assumes.
      rms_error: &rms
        {of: errors.worst, reduce: rms, after: $transient, where: errors.scored, expect: {above: 3 %, below: 15 %},
         published: {above: 3.16 %, below: 31.6 %, value: of the order of 10 %, where: Section 3.4.2}, correction: *kalman}
      bound: &bound {of: errors.bound, reduce: median, after: $transient, where: errors.scored, unit: "%"}
  voltage_noise:
    set: {steps: *charge, voltage_noise: 0.01 mV}
    plots: *with_bound
    metrics:
      error:
        expect: {above: 10 %, below: 40 %}
        published: {below: 18 %, value: within 18 % under 0.01 mV, where: Section 3.4.2}
        note: *peaks
      rms_error: *rms
      bound: *bound
  soc_error:
    set: {steps: *charge, soc_error: 0.01}
    plots: *with_bound
    metrics:
      error:
        reduce: median
        expect: {above: 300 %, below: 500 %}
        published: &thousand {above: 316 %, below: 3160 %, value: of the order of 1000 %, where: Section 3.4.3}
        correction: *kalman
      bound: {of: errors.bound, reduce: median, after: $transient, where: errors.scored, unit: "%", published: *thousand}
  dfn30:
    set: {steps: *charge, particles: 30}
    plots: *with_bound
    metrics:
      error:
        reduce: median
        expect: {above: 0.1 %, below: 0.4 %}
        published: {above: 31.6 %, below: 316 %, value: of the order of 100 %, where: Section 3.4.4.1}
        note: &closer >
          Our coarser models are far closer to the DFN50 than the dissertation's 0.1, 1 and 10 mV, so the errors are
          smaller. They follow the bound (3.63).
      bound: *bound
      voltage_error: &v_as {of: errors.v_as, reduce: median_abs, after: $transient, where: errors.scored, unit: mV}
  dfn10:
    set: {steps: *charge, particles: 10}
    plots: *with_bound
    metrics:
      error:
        reduce: median
        expect: {above: 1.5 %, below: 5 %}
        published: {above: 316 %, below: 3160 %, value: of the order of 1000 %, where: Section 3.4.4.1}
        note: *closer
      bound: *bound
      voltage_error: *v_as
  spm:
    set: {steps: *charge, particles: 1, model: SPM}
    plots: *with_bound
    metrics:
      error:
        reduce: median
        expect: {above: 120 %, below: 450 %}
        published: {above: 3160 %, below: 31600 %, value: of the order of 10000 %, where: Section 3.4.4.1}
        note: *closer
      bound: *bound
      voltage_error: *v_as
  aged:
    about: The cell's film resistance is 100 % higher than the model's, and its anode's diffusivity 560 % higher.
    set:
      steps: *charge
      transient: 1200 s
      true_system.soc_model.film_resistance: 4e-10 ohm m^2
      true_system.soc_model.anode_diffusivity: $(6.6 * 8.2557e-14)
    plots: *with_bound
    metrics:
      error:
        expect: {above: 10 %, below: 15 %}
        published: {below: 15 %, value: "within [-15, 0] % after 1200 s", where: Section 3.4.4.1}
        correction: By (3.34) our error is positive, so its size is compared.
      bound: *bound

  unequal:
    about: Each anode particle has a side reaction of its own. The model has one for all.
    set: {steps: *charge, true_system: &unequal {type: ../parts/uneven_battery.yaml, label: True system, soc0: $soc0}}
    plots: *with_bound
    metrics:
      error:
        expect: {below: 0.1 %}
        published: &twenty {below: 20 %, value: within 20 %, where: Section 3.4.4.2}
        correction: *kalman
        note: &mild Our error is far smaller, since unequal particles barely move the voltage of our DFN.
      bound: *bound
      voltage_error: *v_as
  unequal_udds:
    set: {steps: *udds, drive: 1, soc0: 1, transient: 10 s, true_system: *unequal}
    plots: *with_bound
    metrics:
      error: {expect: {below: 1 %}, published: *twenty, correction: *kalman, note: *mild}
      bound: *bound
  unequal_udds_paused:
    about: RCSI pauses above 5C of discharge.
    set: {steps: *udds, drive: 1, soc0: 1, transient: 10 s, true_system: *unequal, off_above: 12.5 A}
    plots: *with_bound
    metrics:
      error:
        expect: {below: 1 %}
        published: {below: 10 %, value: "within [-15, 10] %", where: Section 3.4.4.2}
        correction: *kalman
        note: *mild
      bound: *bound

  lmo:
    about: The LMO cell with the printed H0, which is a thousand times its true feedthrough.
    set: {cell: lmo, markov: 4e-7, steps: &lmo_charge [Charge at 1C until 100 %], transient: 500 s}
    metrics:
      error:
        expect: {above: 5 %, below: 30 %}
        published: &lmo {below: 0.1 %, value: "converges in 500 s, and ends within 0.1 %", where: Section 3.6}
        note: With the printed H0 the estimate rings, and needs most of the charge to settle.
      final_error: {of: errors.worst, reduce: max, after: 3900 s, expect: {below: 0.01 %}, correction: *kalman,
                    published: {below: 0.1 %, value: ends within 0.1 %, where: Section 3.6}}
  lmo_retuned:
    set: {cell: lmo, markov: 4.1e-10, steps: *lmo_charge, transient: 500 s}
    metrics:
      error:
        expect: {below: 0.01 %}
        published: *lmo
        correction: &feedthrough H0 is the cell's feedthrough, 4.1e-10, where Section 3.6 prints 4e-7.
  lmo_udds:
    set: {cell: lmo, markov: 4e-7, steps: *udds, drive: 1, soc0: 1, transient: 500 s}
    metrics:
      error:
        expect: {above: 5 %, below: 50 %}
        published: &lmo_udds {below: 1 %, value: "converges in 500 s, and ends within 1 %", where: Section 3.6}
        note: With the printed H0 the estimate still rings when the cycle ends.
  lmo_udds_retuned:
    set: {cell: lmo, markov: 4.1e-10, steps: *udds, drive: 1, soc0: 1, transient: 500 s}
    metrics:
      error: {expect: {below: 0.001 %}, published: *lmo_udds, correction: *feedthrough, note: *car}
  lmo_soc_error:
    set: {cell: lmo, markov: 4e-7, steps: *lmo_charge, soc_error: 0.01, transient: 500 s}
    plots: *with_bound
    metrics:
      error:
        reduce: median
        expect: {above: 1000 %, below: 3000 %}
        published: &lmo_thousand {above: 316 %, below: 3160 %, value: of the order of 1000 %, where: Section 3.6}
        correction: *kalman
      bound: {of: errors.bound, reduce: median, after: $transient, where: errors.scored, unit: "%", published: *lmo_thousand}
