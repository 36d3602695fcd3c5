format: 1
title: A cell that says what its logs did not show
kind: circuit
parameters:
  capacity: 3 Ah
  ocv: [3.0, 3.6, 3.8, 4.2]
  r0: 30 mohm
  r1: 15 mohm
  tau1: 20 s
  current_range: [-3 A, 9 A]
  sustained_range: [0 A, 1 A]
  soc_range: [0.1, 1]
  empty_error: 8 %
  voltage_error: 8 mV
