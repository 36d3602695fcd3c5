format: 1
title: Subsystem model
about: >
  The first-order model of Appendix B of Zhou's dissertation, with theta = (M1, N1) and J the side current.
  R[k] = M1 R[k-1] + N1 J[k-1]

inputs: [side_current, theta]
outputs: {resistance: sum, regressor: past}

blocks:
  both: {type: Mux, inputs: 2}
  past: Delay
  terms: Product
  sum: {type: Reduce, to: sum}

wires:
  - side_current -> both.u2
  - both -> past -> terms.u1
  - theta -> terms.u2
  - terms -> sum -> both.u1
