format: 1
title: A pack that its weakest cell limits
about: >
  192 cells, two in each of 96 groups, differ a little in capacity and in charge. The discharge must end when the first
  group is empty, and what the other 95 still hold is out of reach. The pack's own voltage gives little sign of it.
dt: 1 s

parameters:
  capacities: {value: "normal(3 Ah, 0.06 Ah)", about: a value for each cell}
  charges: {value: "uniform(0.9, 1)", about: the SOC of each cell at the start}

blocks:
  cycler: {type: Cycler, steps: [Discharge at 2 A until lowest < 3 V]}
  pack:
    type: Pack
    model: {type: Circuit, cell: example}
    series: 96
    parallel: 2
    each: {capacity: $capacities, soc0: $charges}
    link_resistance: 1 mohm
  lowest: {type: Reduce, to: min}

wires:
  - cycler.current -> pack.current
  - pack.voltages -> lowest -> cycler.lowest

plots:
  - pack.voltage
  - {signals: [max(pack.voltages), mean(pack.voltages), min(pack.voltages)], label: groups}
  - {signals: [max(pack.soc), mean(pack.soc), min(pack.soc)], label: cells, unit: "%"}

metrics:
  delivered: {of: cycler.current, reduce: integral, unit: Ah, expect: {below: 5.45 Ah}}
  left_behind: {of: mean(pack.soc), unit: "%", expect: {above: 4 %}}

cases:
  matched:
    set: {capacities: "linspace(3 Ah, 3 Ah)", charges: "linspace(0.95, 0.95)"}
    # At 1 A a cell loses 66 mV, so it stops at an OCV of 3.066 V. That is an SOC of 1.18 %.
    expect: {delivered: {near: 5.629 Ah, within: 2 mAh}, left_behind: {near: 1.18 %, within: 0.02 %}}
