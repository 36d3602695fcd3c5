format: 1
title: The preparation stage for cyclable lithium
about: >
  Section 5.4 of Zhou's dissertation. A ReducedSPM whose 16 parameters were fitted to the DFN50 on a 1C charge and on the
  UDDS is run beside it, and its lithium follows from (5.20) and (5.21). The lmo_ga cells are the published fits.
  Ours are made by `battflow reproduce --refit DIR`, from the default case and `udds`.
dt: 0.2 s

parameters:
  model_cell: {value: lmo, choices: [lmo, lmo_ga1, lmo_ga2, lmo_ga10, lmo_fitted, lmo_fitted_again]}
  wear: {value: 0, min: 0, max: 2, about: "1 is a loss of 4 % of the anode's active material and 8 % of the cathode's"}
  seconds: {value: $(floor(4316 * (1 - 0.04 * wear))), about: what 1C needs from 0 to 100 % SOC}
  steps: [Charge at 1C for $seconds s]
  drive: {value: 0, choices: [0, 1], about: 1 plays the UDDS in place of the steps}
  depth: {value: 0.86, min: 0.05, max: 0.9, about: the share of the rated capacity that the UDDS draws}
  soc0: {value: 0, min: 0, max: 1}

blocks:
  load: {type: ../parts/cycle_or_drive.yaml, cell: lmo, steps: $steps, drive: $drive, depth: $depth}
  true_system: {type: ../parts/worn_lmo.yaml, label: True system (DFN50), soc0: $soc0, wear: $wear}
  model: {type: ReducedSPM, cell: $model_cell, hold: first_order, soc0: $soc0}
  error: RelativeError

wires:
  - load.current -> true_system.current
  - load.current -> model.current
  - model.voltage -> load.voltage
  - model.soc -> load.soc
  - model.n_li -> error.estimate
  - true_system.n_li -> error.truth

plots:
  - {signals: model.voltage, truth: true_system.voltage}

metrics:
  voltage_error: {of: model.voltage, minus: true_system.voltage, reduce: rms, unit: mV}
  n_li: {of: model.n_li, expect: {near: 0.57 mol, within: 0.5 %}}

cases:
  udds: {set: {steps: &udds [Rest for 1369 s], drive: 1, soc0: 1}}
  ga1:
    set: {model_cell: lmo_ga1}
    metrics:
      n_li:
        published: {near: 0.5700 mol, within: 0.1 %, value: 0.5700 mol, where: Table 5.2}
        correction: &fractions (5.20) has solid fractions where it prints concentrations.
        note: &rounding Table 5.1 is rounded to four digits, so we allow 0.1 %.
  ga2:
    set: {model_cell: lmo_ga2}
    metrics:
      n_li:
        published: {near: 0.5694 mol, within: 0.1 %, value: 0.5694 mol, where: Table 5.2}
        correction: *fractions
        note: *rounding
  ga10:
    set: {model_cell: lmo_ga10}
    metrics:
      n_li:
        expect: {near: 0.5463 mol, within: 0.1 %}
        published: {near: 0.5460 mol, within: 0.1 %, value: 0.5460 mol, where: Table 5.2}
        correction: *fractions
        note: *rounding
  ga2_udds: {set: {model_cell: lmo_ga2, steps: *udds, drive: 1, soc0: 1}}
  fitted:
    set: {model_cell: lmo_fitted}
    metrics: &same_lithium
      n_li_error:
        of: error
        published: {within: 0.2 %, value: every fit gives the original lithium within 0.2 %, where: Section 5.4.2}
        correction: Differential evolution and least squares take the place of the genetic algorithm.
  fitted_again:
    about: The same fit from another seed.
    set: {model_cell: lmo_fitted_again}
    metrics: *same_lithium
  fitted_udds: {set: {model_cell: lmo_fitted, steps: *udds, drive: 1, soc0: 1}}
