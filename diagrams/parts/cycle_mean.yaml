format: 1
title: Mean over one cycle
about: The mean of some values over the scored rows of one cycle. It is 0 before that cycle, and holds after it.

parameters:
  number: {value: 1, about: which cycle}

inputs: [values, scored, cycle]
outputs: {mean: ratio}

blocks:
  weight: {type: Formula, expression: scored if cycle == $number else 0}
  weighted: Product
  total: Integrator
  count: {type: Integrator, initial: 1e-30}
  ratio: {type: Product, operations: "*/"}

wires:
  - scored -> weight.scored
  - cycle -> weight.cycle
  - values -> weighted.u1
  - weight -> weighted.u2, count
  - weighted -> total -> ratio.u1
  - count -> ratio.u2
