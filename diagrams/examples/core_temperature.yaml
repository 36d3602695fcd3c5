format: 1
title: SOC and core temperature from voltage and surface temperature
about: >
  A DFN cell warms itself on a hard drive, and its core runs hotter than the can. An EKF on the much smaller SPMe,
  with a Thermal of its own, sees only the current, the voltage and the can. It starts wrong in both SOC and temperature.
dt: 1 s

parameters:
  cell: lg_m50
  peak: {value: 4C, about: the largest discharge current}
  ambient: {value: 10 degC, min: -10 degC, max: 45 degC}
  initial: {value: 18 degC, min: -10 degC, max: 45 degC, about: the cell's true temperature at the start}

blocks:
  car: {type: DriveCycle, schedule: us06, cell: $cell, peak: $peak, repeat: 5}
  battery: {type: DFN, cell: $cell, soc0: 0.85}
  body: &body
    type: Thermal
    cell: $cell
    heat_transfer: 20 W/m^2/K
    core_conductance: 0.4 W/K
    surface_heat_capacity: 5 J/K
    ambient: $ambient
    initial: $initial
  voltmeter: {type: Noise, std: 2 mV}
  thermometer: {type: Noise, std: 0.1 K}
  filter:
    type: EKF
    model:
      inputs: [current]
      outputs: {voltage: battery.voltage, surface: body.surface_temperature}
      blocks:
        battery: {type: SPMe, cell: $cell, soc0: 0.6, particles: 4, pade_order: 5}
        body: {<<: *body, initial: $ambient}
      wires:
        - current -> battery.current
        - battery.heat -> body.heat
        - body.temperature -> battery.temperature
    estimate: {temperature: {std: 10 K}, shell: {std: 10 K}}
    measure: {voltage: {std: 10 mV}, surface: {std: 0.1 K}}

wires:
  - car.current -> battery.current, filter.current
  - battery.heat -> body.heat
  - body.temperature -> battery.temperature
  - battery.voltage -> voltmeter -> filter.voltage
  - body.surface_temperature -> thermometer -> filter.surface

plots:
  - car.current
  - {signals: filter.soc, truth: battery.soc, unit: "%"}
  - {signals: [filter.temperature, body.surface_temperature], truth: body.temperature, unit: degC}

metrics:
  soc_error: {of: filter.soc, minus: battery.soc, reduce: max_abs, after: 5 min, unit: "%", expect: {below: 1 %}}
  core_error: {of: filter.temperature, minus: body.temperature, reduce: max_abs, after: 5 min, expect: {below: 0.3 K}}
  core_above_surface: {of: body.temperature, minus: body.surface_temperature, reduce: max, after: 5 min}
