format: 1
title: State of charge from a log
about: >
  A Kalman filter estimates SOC from a log of current and voltage, from a first guess that may be far off.
  Beside it runs a coulomb count that starts at `true_soc0`. That count, and so `soc_error`, is right
  only if you know where the log starts. With no `log`, it runs on a simulated one.
dt: 1 s

parameters:
  log: {value: null, about: a cycler export or a CSV file}
  cell: {value: example, about: a circuit cell file}
  soc_guess: {value: 0.8, min: 0, max: 1, about: where the filter starts}
  true_soc0: {value: 1, min: 0, max: 1, about: where the reference count starts}

blocks:
  measured:
    type: Log
    file: $log
    simulate: {diagram: ../parts/simulated_log.yaml, set: {cell: $cell}}
  filter:
    type: EKF
    model: {type: Circuit, cell: $cell, soc0: $soc_guess}
    measure: {voltage: {}}
  reference: {type: CoulombCounter, cell: $cell, soc0: $true_soc0}

wires:
  - measured.current -> filter.current, reference
  - measured.voltage -> filter.voltage

plots:
  - {signals: [filter.soc, reference.soc], band: filter.soc_std, unit: "%"}
  - [measured.voltage, filter.voltage]
  - measured.current

metrics:
  final_soc: {of: filter.soc, unit: "%"}
  soc_error: {of: filter.soc, minus: reference.soc, reduce: rms, after: 600 s, unit: "%"}
