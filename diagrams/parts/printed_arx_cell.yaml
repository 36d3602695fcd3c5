format: 1
title: The voltage and current models that Zhao and de Callafon print, run as if they were the cell
about: >
  Section V-A of the paper. The voltage model has a pole at 1, so its 3.3 V lives in its first state.
  The paper gives no noise: these levels were tuned until the fit ratios of voltage and current matched
  its Table I. Demand and current are positive in discharge, where the paper has charge, so the voltage's
  b has the opposite sign.

parameters:
  voltage_noise: 0.916 mV
  current_noise: 43.6 mA

inputs: [demand]
outputs: {voltage: voltage_model, current: current_model}

blocks:
  voltage_model: {type: ARX, a: [-0.5031, -0.4969], b: [-0.167, 0.08295, 0.08387], initial: 3.3 V}
  current_model: {type: ARX, a: -0.03149, b: 2.09, initial: 0 A}
  voltage_error: {type: Noise, std: $voltage_noise, unit: V}
  current_error: {type: Noise, std: $current_noise, unit: A}

wires:
  - demand -> voltage_model.u, current_model.u
  - voltage_error -> voltage_model.e
  - current_error -> current_model.e
