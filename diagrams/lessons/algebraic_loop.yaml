format: 1
title: Lesson 3. An algebraic loop
about: >
  A load draws a fixed power, so its current depends on the voltage, which depends on the current. One copy of
  the loop is solved within each step; the other is cut with a Delay. Raise the power towards 32.4 W.
dt: 1 s
duration: 40 s

parameters:
  power: {value: 30 W, min: 0 W, max: 35 W, about: what the load draws from 5 s to 25 s}
  resistance: {value: 0.1 ohm, min: 0.01 ohm, max: 0.15 ohm, about: inside the 3.6 V cell}

blocks:
  demand: {type: Table, times: [0 s, 5 s, 25 s], values: [0 W, $power, 0 W]}
  solved:
    inputs: [power]
    outputs: {current: load, delivered: product}
    blocks:
      load: &load {type: Formula, expression: power / voltage, unit: A}
      cell: &cell {type: Formula, expression: 3.6 - $resistance * current, unit: V, guess: 3.6 V}
      product: Product
    wires:
      - power -> load.power
      - load -> cell, product.u1
      - cell -> load.voltage, product.u2
  delayed:
    inputs: [power]
    outputs: {current: load, delivered: product}
    blocks:
      load: *load
      cell: *cell
      last: {type: Delay, initial: 3.6 V}
      product: Product
    wires:
      - power -> load.power
      - load -> cell, product.u1
      - cell -> last, product.u2
      - last -> load.voltage

wires:
  - demand -> solved, delayed

plots:
  - {signals: [solved.current, delayed.current], label: current, names: [solved, delayed]}
  - {signals: [solved.delivered, delayed.delivered], truth: demand, label: power, names: [solved, delayed]}

metrics:
  current: {of: solved.current, reduce: max}
  solved_error: {of: solved.delivered, minus: demand, reduce: max_abs}
  delayed_error: {of: delayed.delivered, minus: demand, reduce: max_abs}

cases:  # The currents are the lesser roots of 0.1 i² - 3.6 i + power = 0.
  light: {set: {power: 10 W}, expect: {current: {near: 3.03337 A, within: 0.01 mA}, solved_error: {below: 1e-6}}}
  near_the_peak: {set: {power: 32.3 W}, expect: {current: {near: 17 A, within: 0.01 mA}, delayed_error: {above: 8}}}
