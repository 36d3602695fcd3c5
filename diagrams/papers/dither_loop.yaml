format: 1
title: The dither loop of extremum seeking
about: >
  Figure 2 of Wei and Benosman, "Extremum Seeking-based Parameter Identification for State-of-Power
  Prediction of Lithium-ion Batteries". A sine shakes theta. The cost, times the same sine, is on average
  the slope of the cost, and an integrator walks down that slope. The map here is a parabola.

  The loop is built from simple blocks, and again as one ExtremumSeeking block. The paper prints the
  gain with a plus, which walks uphill: see the case `printed_sign`.
dt: 0.01 s
solver: sampled
duration: $duration

parameters:
  best: {value: 2, min: -3, max: 3, about: where the cost is least}
  a: {value: 0.2, min: 0.01, max: 1, about: the amplitude of the dither}
  omega: {value: 20, min: 1, max: 100, about: its frequency in rad/s}
  l: {value: 5, min: 0, max: 20, about: the gain}
  sign: {value: -1, choices: [-1, 1]}
  duration: 40 s

blocks:
  dither: {type: Sine, amplitude: $a, frequency: $(omega / (2 * pi))}
  theta: Sum
  cost: &map {type: Formula, expression: (theta - $best)**2}
  demodulate: Product
  gain: {type: Gain, gain: $(sign * l)}
  xi: Integrator

  as_one_block:
    outputs: {xi: seeker.estimate}
    blocks:
      seeker: {type: ExtremumSeeking, start: 0, amplitude: $a, omega: $omega, gain: $l}
      cost: *map
    wires:
      - seeker.theta -> cost -> seeker.cost

wires:
  - dither -> theta.u1, demodulate.u1
  - theta -> cost -> demodulate.u2
  - demodulate -> gain -> xi -> theta.u2

plots:
  - {title: The parameter with and without its dither, signals: [theta, xi, as_one_block.xi]}
  - {title: Cost, signals: cost, log: true}

metrics:
  distance:
    of: xi
    minus: $best
    reduce: max_abs
    after: $(0.9 * duration)
    expect: {below: 0.01}
    published: {below: $a, value: converges to a neighbourhood of the optimum, where: Section III-A}
    correction: The gain has a minus, where (3) prints a plus.
    note: We take the neighbourhood to be the dither's amplitude, as Lemma 1 does.
  block_difference: {of: xi, minus: as_one_block.xi, reduce: max_abs, expect: {below: 1e-9}}

cases:
  printed_sign:
    about: With the plus of (3), the loop leaves the minimum behind.
    set: {sign: 1, duration: 4 s, as_one_block.seeker.seek: maximum}
    metrics:
      distance:
        expect: {above: 2}
        published: {below: $a, value: converges to a neighbourhood of the optimum, where: Section III-A}
        note: As printed, the loop climbs the cost.
