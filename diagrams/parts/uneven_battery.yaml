format: 1
title: Battery with unequal particles
about: >
  Section 3.4.4.2 of Zhou's dissertation: a DFN50 in which each anode particle has a side reaction of its own, (2.61).
  Each is the cell's usual one times |N(1, 5²)|, (3.54) and (3.55), drawn once from the diagram's seed.
  `side_current` is the mean, (3.56), and `k_soh` the mean weighted by y_phi, (3.57).

parameters:
  cell: lfp
  soc0: 1
  pade_order: 2
  spread: {value: 5, about: the standard deviation of the factors}

inputs: [current]
outputs: {voltage: soc_model.voltage, soc: soc_model.soc, side_current: mean, k_soh: weighted}

blocks:
  soc_model: {type: DFN, cell: $cell, soc0: $soc0, particles: 50, pade_order: $pade_order}
  usual: {type: SideReaction, cell: $cell}
  ones:
    type: Constant
    value: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
            1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
  factors: {type: Noise, std: $spread, dt: 1e9 s, label: Drawn once}
  soh_model: {type: Formula, expression: abs(factor) * usual, unit: A/m^3}
  mean: {type: Reduce, to: mean}
  weighted: {type: Product, operations: "*/"}

wires:
  - current -> soc_model.current
  - soc_model.y_phi_profile -> usual.y_phi
  - usual.side_current -> soh_model.usual
  - ones -> factors -> soh_model.factor
  - soh_model -> soc_model.side_current, mean
  - mean -> weighted.u1
  - soc_model.y_phi -> weighted.u2
