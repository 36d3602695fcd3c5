format: 1
title: Estimation, from a log and cell files
dt: 1 s
seed: 7
blocks:
  log: {type: Log, file: log.csv}
  cell: {type: Circuit, cell: cell.yaml, soc0: 0.8}
  sensor: {type: parts/sensor.yaml, std: 2 mV}
  filter:
    type: EKF
    model: {type: Circuit, cell: cell.yaml, soc0: 0.7}
    estimate: {r0_scale: {std: 0.2, drift: 1e-4}}
    measure: {voltage: {std: 5 mV}}
  spm: {type: SPM, cell: aged.yaml, soc0: 0.5}
wires:
  - log.current -> cell, filter.current, spm.current
  - cell.voltage -> sensor -> filter.voltage
record: [filter.state, spm.voltage]
metrics:
  soc_error: {of: filter.soc, minus: cell.soc, reduce: rms, after: 5 s}
  lowest: {of: spm.voltage, reduce: min}
