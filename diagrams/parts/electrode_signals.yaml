format: 1
title: What the two electrodes' surfaces contribute to the voltage
about: >
  U+ - U- of (4), and omega+ and omega- of (32) and (33), in Moura, Chaturvedi and Krstic (2012), for the cell
  `lfp`. The cathode is at equilibrium, so it follows the charge. Time is normalised: 1 s here is 745 s.

parameters:
  cathode0: {value: 0.2, about: the cathode's first stoichiometry}

inputs: [current, anode_surface]
outputs: {ocv: potentials, omega_p: of_cathode, omega_n: of_anode}

blocks:
  charge: Integrator
  cathode: {type: Formula, expression: $cathode0 + charge * 745 / (3600 * 2.6997)}
  anode: {type: Formula, expression: "clip(surface / 29482, 0.001, 0.999)"}
  potentials:
    type: Formula
    unit: V
    expression: >
      3.4323 - 0.8428 * exp(-80.2493 * (1 - p)^1.3198) - 3.2474e-6 * exp(20.2645 * (1 - p)^3.8003)
      + 3.2482e-6 * exp(20.2646 * (1 - p)^3.7995)
      - (0.6379 + 0.5416 * exp(-305.5309 * n) - 0.044 * tanh((n - 0.1958) / 0.1088)
      - 0.1978 * tanh((n - 1.0571) / 0.0854) - 0.6875 * tanh((n + 0.0117) / 0.0529)
      - 0.0175 * tanh((n - 0.5692) / 0.0875))
  of_cathode: {type: Formula, expression: current / (2 * 10355 * sqrt(x * (1 - x)))}
  of_anode: {type: Formula, expression: current / (2 * 29482 * sqrt(x * (1 - x)))}

wires:
  - current -> charge, of_cathode.current, of_anode.current
  - charge -> cathode -> potentials.p, of_cathode.x
  - anode_surface -> anode -> potentials.n, of_anode.x
