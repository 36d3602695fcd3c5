format: 1
title: Subsystem model
about: >
  The film's law, (B.1) and (B.2) of Zhou's dissertation, written out as a sum. theta = (R0, N) is then constant
  and no estimate stands in the regressor, so every sample of a run can be averaged.
  R = R0 + N integral(J)

inputs: [side_current, theta]
outputs: {resistance: sum, regressor: both}

blocks:
  one: {type: Constant, value: 1}
  so_far: Integrator
  both: {type: Mux, inputs: 2}
  terms: Product
  sum: {type: Reduce, to: sum}

wires:
  - one -> both.u1
  - side_current -> so_far -> both.u2
  - both -> terms.u1
  - theta -> terms.u2
  - terms -> sum
