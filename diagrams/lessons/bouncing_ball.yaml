format: 1
title: Lesson 12. Events
about: >
  A ball falls from 10 m, and leaves the floor with a share of the speed at which it hit. The hit falls between
  two rows, and a solver finds it there.
dt: 0.1 s
duration: 10 s
solver: $method

parameters:
  method: {value: adaptive, choices: [sampled, rk4, adaptive], about: how the ball moves between two rows}
  restitution: {value: 0.8, min: 0, max: 1, about: the share of its speed that a bounce leaves}

blocks:
  gravity: {type: Constant, value: -9.81 m/s^2}
  speed: Integrator
  height: {type: Integrator, initial: 10 m, lower: 0 m}
  hit: {type: Formula, expression: height <= 0 and speed < 0}
  rebound: {type: Gain, gain: $(-restitution)}

wires:
  - gravity -> speed -> height -> hit.height
  - speed -> hit.speed, rebound
  - hit -> speed.reset
  - rebound -> speed.reset_to

plots: [height, speed]

metrics:
  # The height that its energy would carry it to, between the first two hits.
  first_bounce:
    of: height + speed^2 / (2 * 9.81)
    at: 2 s
    unit: m
    expect: {near: $(10 * restitution^2), within: 1e-6}

cases:
  sampled: {set: {method: sampled}, expect: {first_bounce: {above: 6.5 m}}}
  elastic: {set: {restitution: 1}}
  elastic_sampled: {set: {restitution: 1, method: sampled}, expect: {first_bounce: {above: 10.1 m}}}
