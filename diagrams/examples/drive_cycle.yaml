format: 1
title: DFN and SPM on a drive cycle
about: >
  The same driving current goes through a full DFN and a single-particle model of the same cell. The SPM has
  no gradients in its electrolyte, so it strays most after hard acceleration.
dt: 0.2 s

parameters:
  cell: {value: lmo, about: "lfp, lmo, a cell file or a BPX file"}
  schedule: {value: udds, choices: [udds, us06, hwfet]}
  peak: {value: 5C, about: the largest discharge current}
  soc0: {value: 0.9, min: 0, max: 1}

blocks:
  car: {type: DriveCycle, schedule: $schedule, cell: $cell, peak: $peak}
  dfn: {type: DFN, cell: $cell, soc0: $soc0}
  spm: {type: SPM, cell: $cell, soc0: $soc0}

wires:
  - car.current -> dfn.current, spm.current

plots:
  - {signals: [car.speed], unit: km/h}
  - car.current
  - [dfn.voltage, spm.voltage]
  - {signals: [dfn.soc], unit: "%"}

metrics:
  spm_error: {of: spm.voltage, minus: dfn.voltage, reduce: rms, unit: mV, expect: {below: 10 mV}}
  final_soc: {of: dfn.soc, unit: "%"}

cases:
  us06: {set: {schedule: us06}}
  lfp: {set: {cell: lfp}}
