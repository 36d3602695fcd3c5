format: 1
title: An estimator for each cell of a pack
about: >
  Eight cells in series share one current, and each has a voltmeter. One EKF for each cell finds its SOC. Another sees
  only the pack's voltage: it finds the mean, and so promises charge that the emptiest cell cannot give.
dt: 1 s

parameters:
  cells: {value: 8, min: 2, max: 96}

blocks:
  car: {type: DriveCycle, schedule: udds, cell: example, peak: 3C}
  pack:
    type: Pack
    model: {type: Circuit, cell: example}
    series: $cells
    each: {soc0: "linspace(0.7, 0.85)", capacity: "normal(3 Ah, 0.05 Ah)"}
  voltmeters: {type: Noise, std: 2 mV}
  mean: {type: Reduce, to: mean}
  filters:
    <<: &filter
      type: EKF
      model: {type: Circuit, cell: example, soc0: 0.5}
      measure: [voltage]
    copies: $cells
  one_filter: *filter

wires:
  - car.current -> pack.current, filters.current, one_filter.current
  - pack.voltages -> voltmeters -> filters.voltage
  - voltmeters -> mean -> one_filter.voltage

plots:
  - car.current
  - {signals: [max(filters.soc), one_filter.soc, min(filters.soc)], truth: min(pack.soc), unit: "%"}
  - {signals: filters.soc - pack.soc, label: error, unit: "%"}

metrics:
  worst_error: {of: max(abs(filters.soc - pack.soc)), reduce: max, after: 5 min, unit: "%", expect: {below: 0.5 %}}
  over_promise: {of: one_filter.soc - min(pack.soc), unit: "%", expect: {near: 7.5 %, within: 1.5 %}}
