format: 1
title: An example 3 Ah cell
about: Round figures typical of a nickel-rich 18650 cell, for lessons and trials. It is not a measured cell.
kind: circuit

parameters:
  capacity: 3 Ah
  ocv:
    soc:    [0,    0.05, 0.1,  0.2,  0.3,  0.4,  0.5,  0.6,  0.7,  0.8,  0.9,  1]
    values: [3.00, 3.28, 3.38, 3.48, 3.55, 3.61, 3.68, 3.77, 3.86, 3.95, 4.06, 4.18]
  r0: 30 mohm
  r1: 15 mohm
  tau1: 20 s
  r2: 20 mohm
  tau2: 400 s
  voltage_error: 10 mV
