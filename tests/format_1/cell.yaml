format: 1
title: A made-up circuit cell
kind: circuit
parameters:
  capacity: {value: 2 Ah, source: made up}
  ocv: {soc: [0, 0.5, 1], values: [3 V, 3.6 V, 4.2 V]}
  r0: {soc: [0, 1], values: [60 mohm, 40 mohm]}
  r1: 20 mohm
  tau1: 10 s
  hysteresis: 5 mV
  hysteresis_rate: 50
  voltage_error: 8 mV
