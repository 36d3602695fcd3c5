format: 1
title: System model
about: >
  The lower box of Figures 3.1 and 4.1 of Zhou's dissertation: a model of the cell in feedback with a model of
  its side reaction, side_current = theta y_phi, (3.4). An estimator supplies theta.

parameters:
  model: {value: {type: DFN, cell: lfp}, about: "an SPM, a ReducedSPM or a DFN"}

inputs: [current, theta]
outputs: {voltage: main_system_model.voltage, y_phi: main_system_model.y_phi, side_current: subsystem_model}

blocks:
  main_system_model: $model
  subsystem_model: {type: Gain, gain: 0 A/m^3}

wires:
  - current -> main_system_model.current
  - theta -> subsystem_model.gain
  - main_system_model.y_phi -> subsystem_model -> main_system_model.side_current
