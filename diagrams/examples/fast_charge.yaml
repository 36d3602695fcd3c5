format: 1
title: A fast charger limited by anode potential
about: >
  Lithium plates where the anode falls below 0 V. This charger draws, at each step, the current at which the
  first of three limits is met: its own rating, the cell's voltage, or the anode's potential.
dt: 1 s
duration: 1 h

parameters:
  margin: {value: 10 mV, min: -500 mV, max: 50 mV, about: the lowest anode potential}
  max_current: {value: 15 A, min: 2.5 A, max: 20 A, about: the charger's rating}
  max_voltage: {value: 3.6 V, min: 3.5 V, max: 3.65 V, about: the cell's limit}

blocks:
  charger: {type: Constraint, unit: A}  # The current that leaves no headroom. A charge is negative.
  battery: {type: DFN, cell: lfp, soc0: 0.1, particles: 10}
  headroom:  # The 0.01 ohm only brings a current to the size of the voltages.
    type: Formula
    expression: min(anode - $margin, $max_voltage - voltage, 0.01 * ($max_current + current))
  charged: {type: Compare, threshold: 0.8}
  stop: Stop

wires:
  - charger -> battery.current, headroom.current
  - battery.anode_potential -> headroom.anode
  - battery.voltage -> headroom.voltage
  - headroom -> charger
  - battery.soc -> charged -> stop

plots:
  - {signals: -charger, label: charging current}
  - {signals: battery.anode_potential, unit: mV, levels: {plating: 0 V}}
  - {signals: battery.voltage, levels: {limit: $max_voltage}}

metrics:
  charge_time: {of: time, unit: min}
  final_soc: {of: battery.soc, expect: {above: 80 %}}
  lowest_anode: {of: battery.anode_potential, reduce: min, unit: mV, expect: {near: $margin, within: 0.01 mV}}
  highest_voltage: {of: battery.voltage, reduce: max, expect: {below: $(max_voltage + 1e-6)}}
  highest_current: {of: -charger, reduce: max, expect: {below: $(max_current + 1e-6)}}

cases:
  cccv:
    about: With the anode's limit out of reach, this is a plain CCCV charger. It is sooner done, and plates.
    set: {margin: -500 mV}
    expect: {lowest_anode: {below: 0 V}}
