format: 1
title: Battery
about: >
  Figure 2.3 of Zhou's dissertation: the SOC model and the SOH model in feedback. The SOC model gives y_phi,
  the SOH model answers with the side-reaction current density, and the loop is solved in each step.
  The SOH model is the average one, (2.64).

parameters:
  model: {value: DFN, choices: [DFN, SPM, ReducedSPM]}
  cell: lfp
  soc0: {value: 1, min: 0, max: 1}
  particles: {value: null, about: by default the model's own}
  pade_order: {value: null, about: by default the model's own; the dissertation has 2}

inputs: [current]
outputs:
  voltage: soc_model.voltage
  soc: soc_model.soc
  n_li: soc_model.n_li
  y_phi: soc_model.y_phi
  side_current: soh_model.side_current
  k_soh: soh_model.k_soh

blocks:
  soc_model: {type: $model, cell: $cell, soc0: $soc0, particles: $particles, pade_order: $pade_order}
  soh_model: {type: SideReaction, cell: $cell}

wires:
  - current -> soc_model.current
  - soc_model.y_phi -> soh_model.y_phi
  - soh_model.side_current -> soc_model.side_current
