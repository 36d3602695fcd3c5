format: 1
title: Lesson 5. A Kalman filter corrects the drift
about: >
  The cell and the biased ammeter of lesson 4, with a wrong initial SOC as well. A Kalman filter counts the same
  current, and also listens to the voltage. Move drift, which says how little it trusts its count.
dt: 30 s
duration: 10 h

parameters:
  drift: {value: 1e-4, min: 1e-6, max: 1e-2, about: "the process noise: how far the count may wander in one second"}
  guess: {value: 0.6, min: 0, max: 1, about: where both estimates start; the cell starts at 0.8}
  bias: {value: 20 mA, min: -50 mA, max: 50 mA, about: of the ammeter}
  voltage_noise: {value: 10 mV, min: 1 mV, max: 50 mV, about: of the voltmeter; the filter is told it}

blocks:
  load: {type: Pulse, period: 2 h, high: 1.5 A, low: -1.5 A}
  battery: {type: Circuit, cell: example, soc0: 0.8}
  ammeter: {type: Sensor, std: 100 mA, bias: $bias}
  voltmeter: {type: Sensor, std: $voltage_noise}
  counter: {type: CoulombCounter, cell: example, soc0: $guess}
  filter:
    type: EKF
    model: {type: Circuit, cell: example, soc0: $guess}
    estimate: {soc: {std: 0.2, drift: $drift}}
    measure: {voltage: {std: $voltage_noise}}
  error: {type: Sum, signs: "+-"}

wires:
  - load -> battery.current, ammeter
  - ammeter -> counter, filter.current
  - battery.voltage -> voltmeter -> filter.voltage
  - filter.soc -> error.u1
  - battery.soc -> error.u2

plots:
  - {signals: [filter.soc, counter], truth: battery.soc, label: SOC, unit: "%"}
  - {signals: error, band: filter.soc_std, label: SOC error, unit: "%", range: [-3, 3], levels: {no error: 0}}

metrics:
  counter_error: {of: counter, minus: battery.soc, reduce: rms, after: 1 h, unit: "%"}
  filter_error: {of: error, reduce: rms, after: 1 h, unit: "%"}
  claimed_error: {of: filter.soc_std, reduce: rms, after: 1 h, unit: "%"}

cases:
  right_start: {set: {guess: 0.8}, expect: {filter_error: {below: 0.3 %}, counter_error: {above: 2 %}}}
  trusts_count: {set: {drift: 1e-6}, expect: {filter_error: {above: 1 %}, claimed_error: {below: 0.1 %}}}
  trusts_voltage: {set: {drift: 1e-2}, expect: {filter_error: {above: 1 %}, claimed_error: {above: 1 %}}}
