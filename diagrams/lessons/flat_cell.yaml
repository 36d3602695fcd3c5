format: 1
title: Lesson 6. Why LFP is hard
about: >
  The filter of lesson 5 watches a slow discharge of two cells. One has a sloping open-circuit voltage, and the
  other the flat one of LiFePO4. Both voltmeters are off by a few millivolts. Move that offset.
dt: 10 s
duration: 140 min

parameters:
  offset: {value: 5 mV, min: -10 mV, max: 10 mV, about: of the voltmeters; the filters are not told}
  soc0: {value: 0.8, min: 0.8, max: 1, about: where the cells start}
  guess: {value: 0.8, min: 0, max: 1, about: where the filters start}

blocks:
  load: {type: Constant, value: 1 A}

  sloped: {type: Circuit, cell: example, soc0: $soc0}
  sloped_meter: &meter {type: Sensor, std: 2 mV, bias: $offset}
  sloped_filter:
    type: EKF
    model: {type: Circuit, cell: example, soc0: $guess}
    estimate: &estimate {soc: {std: 0.2, drift: 1e-4}}
    measure: &measure {voltage: {std: 10 mV}}
  sloped_error: {type: Sum, signs: "+-"}

  flat:
    type: Circuit
    cell: example
    soc0: $soc0
    ocv: &lfp  # That of the bundled lfp cell.
      soc:    [0,     0.02,  0.05,  0.1,   0.2,   0.3,   0.4,   0.5,   0.6,   0.7,   0.8,   0.9,   0.95,  0.98,  1]
      values: [2.001, 2.549, 2.992, 3.205, 3.268, 3.299, 3.309, 3.315, 3.332, 3.343, 3.346, 3.352, 3.377, 3.449, 3.598]
  flat_meter: *meter
  flat_filter:
    type: EKF
    model: {type: Circuit, cell: example, soc0: $guess, ocv: *lfp}
    estimate: *estimate
    measure: *measure
  flat_error: {type: Sum, signs: "+-"}

wires:
  - load -> sloped.current, sloped_filter.current, flat.current, flat_filter.current
  - sloped.voltage -> sloped_meter -> sloped_filter.voltage
  - flat.voltage -> flat_meter -> flat_filter.voltage
  - sloped_filter.soc -> sloped_error.u1
  - sloped.soc -> sloped_error.u2
  - flat_filter.soc -> flat_error.u1
  - flat.soc -> flat_error.u2

plots:
  - signals: [flat.open_circuit_voltage, sloped.open_circuit_voltage]
    names: [flat, sloped]
    label: open circuit
    time_unit: min
  - signals: [flat_error, sloped_error]
    band: [flat_filter.soc_std, sloped_filter.soc_std]
    names: [flat, sloped]
    label: SOC error
    unit: "%"
    range: [-20, 20]

metrics:  # From 10 to 90 min, the cells are on the plateau.
  sloped_error: {of: sloped_error, reduce: rms, after: 10 min, before: 90 min, unit: "%"}
  flat_error: {of: flat_error, reduce: rms, after: 10 min, before: 90 min, unit: "%"}
  flat_claimed: {of: flat_filter.soc_std, reduce: rms, after: 10 min, before: 90 min, unit: "%"}
  flat_final_error: {of: flat_error, unit: "%"}

cases:
  no_offset: {set: {offset: 0}, expect: {flat_error: {below: 0.5 %}, flat_claimed: {above: 2 %}}}
  reads_low: {set: {offset: -5 mV}, expect: {flat_error: {above: 4 %}, sloped_error: {below: 1 %}}}
  from_full: {set: {soc0: 1}, expect: {flat_error: {below: 1 %}}}
