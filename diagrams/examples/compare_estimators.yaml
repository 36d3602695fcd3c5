format: 1
title: Four estimators on one log
about: >
  A coulomb count, an EKF, a UKF and a particle filter start from the same wrong guess. Each is scored against a
  count that starts at `true_soc0`, so the scores are right only if you know where the log starts.
  With no `log`, it runs on a simulated one.
dt: 1 s

parameters:
  log: {value: null, about: a cycler export or a CSV file}
  cell: {value: example, about: a circuit cell file}
  soc_guess: {value: 0.8, min: 0, max: 1, about: where the estimators start}
  true_soc0: {value: 1, min: 0, max: 1, about: where the reference count starts}

blocks:
  measured:
    type: Log
    file: $log
    simulate: {diagram: ../parts/simulated_log.yaml, set: {cell: $cell}}
  count: {type: CoulombCounter, cell: $cell, soc0: $soc_guess}
  ekf: &filter
    type: EKF
    model: {type: Circuit, cell: $cell, soc0: $soc_guess, uncertain: true}
    measure: [voltage]
    split: {soc: 21}
  ukf: {<<: *filter, type: UKF}
  particles: {<<: *filter, type: ParticleFilter}
  reference: {type: CoulombCounter, cell: $cell, soc0: $true_soc0}

wires:
  - measured.current -> count, ekf.current, ukf.current, particles.current, reference
  - measured.voltage -> ekf.voltage, ukf.voltage, particles.voltage

plots:
  - {signals: [count.soc, ekf.soc, ukf.soc, particles.soc], minus: reference.soc, unit: "%", log: true, range: [0.01, 100]}

metrics:
  count: &score {of: count.soc, minus: reference.soc, reduce: rms, after: 600 s, unit: "%"}
  ekf: {<<: *score, of: ekf.soc}
  ukf: {<<: *score, of: ukf.soc}
  particles: {<<: *score, of: particles.soc}

cases:
  far_guess:
    about: The count keeps its first error. A filter is left with the model's 10 mV, or about one point.
    set: {soc_guess: 0.5}
    expect: {count: {near: 50 %, within: 0.01 %}, ekf: {below: 1 %}, ukf: {below: 1 %}, particles: {below: 1 %}}
