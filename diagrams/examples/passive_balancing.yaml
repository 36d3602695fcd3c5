format: 1
title: Passive balancing
about: >
  Six cells in series rest with unequal charges. Each has a resistor and a switch across it, which closes while the cell
  stands above the lowest. All end within 1 % of the lowest, and their surplus has become heat.
dt: 10 s
duration: 4 h

parameters:
  resistor: {value: 33 ohm, min: 20 ohm, max: 200 ohm}

blocks:
  load: {type: Constant, value: 0 A}
  pack:
    type: Pack
    model: {type: Circuit, cell: example}
    series: 6
    each: {soc0: [0.80, 0.86, 0.83, 0.90, 0.81, 0.88]}
  measured: {type: Delay}  # The switches act on the last step's voltages.
  lowest: {type: Reduce, to: min}
  surplus: {type: Sum, signs: "+-"}
  # The gap is wider than the 7.7 mV that bleeding takes from a cell's voltage, or the switch would chatter.
  switches: {type: Relay, upper: 10 mV, lower: 0 mV}
  bleed: {type: Formula, expression: closed * voltage / $resistor, unit: A}

wires:
  - load -> pack.current
  - pack.voltages -> measured -> lowest -> surplus.u2
  - measured -> surplus.u1, bleed.voltage
  - surplus -> switches -> bleed.closed
  - bleed -> pack.bleed_currents

plots:
  - {signals: pack.soc, unit: "%"}
  - pack.voltages
  - {signals: bleed, unit: mA}

metrics:
  spread: {of: max(pack.soc) - min(pack.soc), unit: "%", expect: {below: 1 %}}
  lowest_soc: {of: min(pack.soc), unit: "%", expect: {near: 80 %, within: 0.01 %}}
  wasted: {of: sum(bleed * pack.voltages), reduce: integral, unit: Wh}
