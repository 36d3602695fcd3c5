format: 1
title: a varying load on the cell's own circuit model, read by noisy sensors
about: What the diagrams that take a log run on when they are given none. It draws about 70 % of the charge.
dt: 1 s
duration: 1 h

parameters:
  cell: example
  soc0: 1

outputs: {current: ammeter, voltage: voltmeter}

blocks:
  bursts: {type: PRBS, order: 7, hold: 15, amplitude: 0.6}
  hills: {type: Sine, amplitude: 0.3, frequency: 0.003 Hz, offset: 0.7}
  c_rate: {type: Sum}
  load: {type: CRate, cell: $cell}
  battery: {type: Circuit, cell: $cell, soc0: $soc0}
  ammeter: {type: Sensor, std: 5 mA, bias: 5 mA}
  voltmeter: {type: Sensor, std: 2 mV, resolution: 1 mV}

wires:
  - bursts -> c_rate.u1
  - hills -> c_rate.u2
  - c_rate -> load -> battery.current, ammeter
  - battery.voltage -> voltmeter
