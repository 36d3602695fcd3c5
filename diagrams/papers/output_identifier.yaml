format: 1
title: Film resistance and reaction rates by nonlinear least squares
about: >
  Figure 2 of Moura, Chaturvedi and Krstic, "PDE Estimation Techniques for Advanced Battery Management
  Systems - Part II: SOH Identification". From a noisy voltage and the true surface concentration, least
  squares estimates the film resistance and the reaction rates of both electrodes.

  The voltage converges at once. Under pulses of one size the three parameters do not, since their effects
  look alike; the case `many_levels` tells them apart. Time is normalised: 1 s here is 745 s.
dt: 0.001 s
duration: $duration

parameters:
  duration: 1.5 s
  voltage_noise: {value: 2 mV, min: 0 mV, max: 10 mV}

blocks:
  load: {type: ../parts/pulse_levels.yaml}
  plant: {type: ../parts/reduced_particle_cell.yaml}
  voltmeter: {type: Noise, std: $voltage_noise}
  identifier: {type: ../parts/output_identifier.yaml}

  ratios:
    label: Estimate over truth
    inputs: [cathode_rate, anode_rate, film_resistance]
    outputs: {k_p: of_cathode, k_n: of_anode, r_f: of_film, worst_error: worst}
    blocks:
      of_cathode: {type: Formula, expression: k / 1.1267e-7, unit: 1}
      of_anode: {type: Formula, expression: k / 8.6963e-7, unit: 1}
      of_film: {type: Formula, expression: r / 0.01, unit: 1}
      worst: {type: Formula, expression: "max(abs(a - 1), abs(b - 1), abs(c - 1))", unit: 1}
    wires:
      - cathode_rate -> of_cathode -> worst.a
      - anode_rate -> of_anode -> worst.b
      - film_resistance -> of_film -> worst.c

wires:
  - load.current -> plant.current, identifier.current
  - plant.voltage -> voltmeter -> identifier.voltage
  - plant.surface -> identifier.anode_surface
  - identifier.cathode_rate -> ratios.cathode_rate
  - identifier.anode_rate -> ratios.anode_rate
  - identifier.film_resistance -> ratios.film_resistance

plots:
  - {title: Current, signals: load.current}
  - {title: Voltage, signals: [voltmeter, identifier.estimated_voltage], names: [measured, estimated]}
  - title: Estimate over truth
    signals: [ratios.k_p, ratios.k_n, ratios.r_f]
    names: [cathode rate, anode rate, film resistance]
    levels: {truth: 1}
    range: [0, 3.2]

metrics:
  voltage_error:
    of: identifier.estimated_voltage
    minus: plant.voltage
    reduce: rms
    after: 0.1 s
    expect: {below: 2 mV}
    published: {below: 2 mV, value: the voltage converges soon after the first current, where: Section V-B}
    correction: The cathode's term in (4) has a minus, (39) has its factors omega, and (40) moves the estimate.
    note: The paper gives no number. We take its noise, 2 mV, as the bound, against the voltage without noise.
  worst_parameter_error:
    of: ratios.worst_error
    expect: {above: 10 %}
    published: &near {below: 10 %, value: "the estimates converge near the true values, with some bias", where: Section V-B}
    note: >
      The paper gives no number; we read "near" as 10 %. Nor does it give its current. Under our pulses of one size
      the three parameters cannot be told apart.

cases:
  many_levels:
    about: Currents of many sizes tell the parameters apart, and restarting P forgets the first, wrong linearisations.
    set:
      load: {type: ../parts/many_levels.yaml}
      duration: 9.6 s
      identifier: {spread: 3, restart: 1.2 s}
    metrics:
      worst_parameter_error:
        expect: {below: 10 %}
        published: *near
        correction: The current has twelve levels, the run is 9.6 long and not 1.5, and P restarts every 1.2.
        note: The paper gives no number; we read "near" as 10 %.
