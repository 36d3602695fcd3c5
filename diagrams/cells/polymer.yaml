format: 1
title: The 10 Ah polymer cell of Wei and Benosman
about: >
  Table I of Wei and Benosman (2016), "Extremum Seeking-based Parameter Identification for State-of-Power
  Prediction of Lithium-ion Batteries". The table's a0 to a5 are the b0 to b5 of its equation (2).
kind: circuit

parameters:
  capacity: 10 Ah         # C_max
  ocv: -0.852 * exp(-63.867 * soc) + 3.692 + 0.559 * soc - 0.51 * soc**2 + 0.508 * soc**3
  r0: 0.06 ohm            # R_s
  r1: 0.02 ohm            # R_c
  c1: 4000 F              # C_d
  hysteresis: 0.01 V      # V_hmax
  hysteresis_rate: 8.892  # rho, 2.47e-4 per ampere-second, times the 36000 As of the cell
