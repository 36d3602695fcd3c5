format: 1
title: Relative errors
about: The three errors by which chapter 4 of Zhou's dissertation judges a filter, and the largest of them.

parameters:
  d: {value: 1, about: the true error in the model's state}

inputs: [true_theta, true_side_current, theta, d, side_current]
outputs: {worst: largest}

blocks:
  of_theta: {type: Formula, expression: estimate / truth - 1, unit: 1}
  of_d: {type: Formula, expression: estimate / $d - 1, unit: 1}
  of_side_current: {type: Formula, expression: estimate / truth - 1, unit: 1}
  largest: {type: Formula, expression: "max(abs(a), abs(b), abs(c))", unit: 1}

wires:
  - theta -> of_theta.estimate
  - true_theta -> of_theta.truth
  - d -> of_d -> largest.b
  - side_current -> of_side_current.estimate
  - true_side_current -> of_side_current.truth
  - of_theta -> largest.a
  - of_side_current -> largest.c
