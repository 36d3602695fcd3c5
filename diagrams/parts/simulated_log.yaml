format: 1
title: a varying load on the cell's own circuit model, read by noisy sensors
about: What the diagrams that take a log run on when they are given none. It draws about 70 % of the charge.
dt: 1 s
duration: 1 h

parameters:
  cell: example
  soc0: 1
  health: {value: 1, min: 0.7, max: 1, about: capacity is multiplied by this and every resistance divided}

outputs: {current: logged, voltage: voltmeter}

blocks:
  bursts: {type: PRBS, order: 7, hold: 15, amplitude: 0.6}
  hills: {type: Sine, amplitude: 0.3, frequency: 0.003 Hz, offset: 0.7}
  c_rate: {type: Sum}
  ageing: {type: Gain, gain: $(1 / health)}  # What is left of the cell carries all of the current.
  load: {type: CRate, cell: $cell}
  battery: {type: Circuit, cell: $cell, soc0: $soc0}
  ammeter: {type: Sensor, std: 0.002, bias: 0.002}  # In C-rate, so that it suits a cell of any size.
  logged: {type: CRate, cell: $cell}
  voltmeter: {type: Sensor, std: 2 mV, resolution: 1 mV}

wires:
  - bursts -> c_rate.u1
  - hills -> c_rate.u2
  - c_rate -> ageing -> load -> battery.current
  - c_rate -> ammeter -> logged
  - battery.voltage -> voltmeter
