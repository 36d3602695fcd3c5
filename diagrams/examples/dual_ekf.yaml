format: 1
title: A dual EKF for SOC and capacity
about: >
  A fast filter finds the SOC from the voltage. Every 10 s, a slow filter compares that SOC with the counted
  charge, and corrects the capacity that the fast one uses. The cell has lost a fifth of its rated 3 Ah.
dt: 1 s
duration: 2 h

parameters:
  capacity: {value: 2.4 Ah, min: 2.2 Ah, max: 3.3 Ah, about: the truth that the filters never see}

blocks:
  load: {type: Pulse, period: 1 h, high: 3 A, low: -3 A}
  battery: {type: Circuit, cell: example, soc0: 0.9, capacity: $capacity}
  sensor: {type: Noise, std: 5 mV}
  fast:
    type: EKF
    model: {type: Circuit, cell: example, soc0: 0.8}
    estimate: {soc: {drift: 1e-4}}  # Enough to follow the voltage while the capacity is still wrong.
    measure: {voltage: 5 mV}
  mean_current: {type: Average, over: 10 s}
  slow:
    type: EKF
    dt: 10 s
    model: {type: CoulombCounter, cell: example, soc0: 0.8}
    estimate: {soc: {std: 0.2, drift: 1e-4}, capacity: {std: 20 %}}
    measure: {soc: 2 %}
  last: {type: Delay, initial: 3 Ah}  # Each filter feeds the other, so one must go first.

wires:
  - load -> battery.current, fast.current, mean_current
  - battery.voltage -> sensor -> fast.voltage
  - mean_current -> slow.current
  - fast.soc -> slow.soc
  - slow.capacity -> last -> fast.model.capacity

plots:
  - {signals: fast.soc, truth: battery.soc, unit: "%"}
  - {signals: slow.capacity, band: slow.capacity_std, levels: {truth: $capacity}}

metrics:
  capacity: {of: slow.capacity, expect: {near: $capacity, within: 2 %}}  # 1 point of SOC in a swing of 50.
  soc_error: {of: fast.soc, minus: battery.soc, reduce: rms, after: 1 h, expect: {below: 0.5 %}}  # 5 mV of OCV.

cases:
  new_cell: {set: {capacity: 3 Ah}}
