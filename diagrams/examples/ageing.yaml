format: 1
title: Capacity against cycle, as the SEI grows
about: >
  A cell is cycled in still air, and warms itself. The film on its anode grows faster when it is warm, takes lithium
  for good, and adds resistance. The film's rates are made up, and large enough to show within a few cycles.
dt: 2 s

parameters:
  cycles: {value: 60, min: 2, max: 1000}
  ambient: {value: 25 degC, min: 0 degC, max: 60 degC}

blocks:
  cycler:
    type: Cycler
    cell: lg_m50
    repeat: $cycles
    steps:
      - Discharge at 1C until 2.5 V
      - Rest for 10 min
      - Charge at C/2 until 4.2 V
      - Hold at 4.2 V until C/20
      - Rest for 10 min
  battery: {type: SPM, cell: lg_m50, soc0: 4.2 V}
  body: {type: Thermal, cell: lg_m50, heat_transfer: 10 W/m^2/K, ambient: $ambient}
  sei: {type: ../parts/sei_solvent.yaml, diffusivity: 1e-19 m^2/s, energy: 38 kJ/mol}
  drawn: {type: Integrator, unit: Ah}  # The charge since this cycle began.
  discharged: {type: Formula, expression: step == 2}
  capacity: {type: Gain, gain: 1, unit: Ah}  # It runs only in the rest after a discharge, and holds that value.

wires:
  - cycler.current -> battery.current, drawn
  - battery.voltage -> cycler.voltage
  - battery.heat -> body.heat
  - body.temperature -> battery.temperature
  - battery.y_phi -> sei.y_phi
  - sei.side_current -> battery.side_current
  - sei.resistance -> battery.film_resistance
  - cycler.new_cycle -> drawn.reset
  - cycler.step -> discharged -> capacity.enable
  - drawn -> capacity

plots:
  # The division leaves out the rows before the first discharge has ended.
  - {signals: capacity / (capacity > 0), against: cycler.cycle, names: [at 1C], label: capacity (Ah)}
  - {signals: sei.thickness, unit: nm}
  - {signals: body.temperature, unit: degC}

metrics:
  first_capacity: {of: capacity, reduce: max}
  last_capacity: {of: capacity}
  lithium_change: {of: battery.n_li, reduce: change, unit: mmol, expect: {below: 0 mol}}
  film: {of: sei.thickness, unit: nm}

cases:
  reaction:
    about: Limited by its reaction, the film grows at a nearly steady rate.
    set: {sei: {type: ../parts/sei_reaction.yaml, i0: 3e-6 A/m^2, energy: 38 kJ/mol}}
