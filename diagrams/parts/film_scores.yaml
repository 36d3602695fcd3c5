format: 1
title: Scores
about: >
  How well a film resistance is tracked. A row is scored if it is in a constant-current charge and its side current
  is large. `growth_error` compares the rise of the estimate with that of the truth, from the mean over the scored rows
  of the first cycle to the mean over those of the last. A constant estimate would score -100 %.

parameters:
  cycles: 5
  visible: {value: 1, about: "the least side current that is scored, in A/m^3"}

inputs: [estimate, truth, side_current, charging, cycle]
outputs: {error: relative, scored: is_scored, growth_error: growth}

blocks:
  relative: RelativeError
  is_scored: {type: Formula, expression: charging > 0 and abs(side_current) >= $visible}
  both: {type: Mux, inputs: 2}
  first: {type: cycle_mean.yaml, number: 1}
  last: {type: cycle_mean.yaml, number: $cycles}
  rise: {type: Sum, signs: "+-"}
  growth: {type: RelativeError, floor: 1e-30}

wires:
  - estimate -> relative.estimate, both.u1
  - truth -> relative.truth, both.u2
  - charging -> is_scored.charging
  - side_current -> is_scored.side_current
  - both -> first.values, last.values
  - is_scored -> first.scored, last.scored
  - cycle -> first.cycle, last.cycle
  - last -> rise.u1
  - first -> rise.u2
  - rise.y[0] -> growth.estimate
  - rise.y[1] -> growth.truth
