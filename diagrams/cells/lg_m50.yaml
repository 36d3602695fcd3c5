format: 1
title: The LG M50, a 5 Ah NMC811 / graphite-SiOx cell of size 21700
about: >
  "Chen" is Chen, Brosa Planella, O'Regan, Gastol, Widanage and Kendrick, J. Electrochem. Soc. 167 (2020) 080534.
  "Nyman" is Nyman, Behm and Lindbergh, Electrochim. Acta 53 (2008) 6356. Their values are taken as PyBaMM's set
  Chen2020 collects them (the PyBaMM team, BSD 3-clause). Those marked "PyBaMM" are that set's own additions, and were
  not measured on this cell. It has no entropic coefficients, and only its reactions depend on temperature. In a
  potential, x is the stoichiometry; in the electrolyte, c is in mol/m^3.
kind: electrochemical

parameters:
  capacity: {value: 5 Ah, source: Chen, about: the rating; the stoichiometry windows hold 5.15 Ah}
  area: {value: 0.1027 m^2, source: Chen, about: 1.58 m by 65 mm}
  lower_cutoff: {value: 2.5 V, source: Chen}
  upper_cutoff: {value: 4.2 V, source: Chen}

  anode_thickness: {value: 85.2 um, source: Chen}
  anode_radius: {value: 5.86 um, source: Chen}
  anode_solid_fraction: {value: 0.75, source: Chen}
  anode_porosity: {value: 0.25, source: Chen}
  anode_conductivity: {value: 286.667 S/m, source: Chen's 215 S/m for the electrode over the solid fraction}
  anode_diffusivity: {value: 3.3e-14 m^2/s, source: Chen}
  anode_c_max: {value: 33133 mol/m^3, source: Chen}
  anode_rate_constant: {value: 6.48e-7, source: Chen}
  anode_reaction_energy: {value: 35 kJ/mol, source: Chen}
  anode_empty: {value: 0.0263458, source: where Chen's lithium rests at 2.5 V}
  anode_full: {value: 0.910618, source: and at 4.2 V}
  anode_ocp:
    value: >
      1.9793 * exp(-39.3631 * x) + 0.2482 - 0.0909 * tanh(29.8538 * (x - 0.1234))
      - 0.04478 * tanh(14.9159 * (x - 0.2769)) - 0.0205 * tanh(30.4444 * (x - 0.6103))
    source: Chen, in V

  separator_thickness: {value: 12 um, source: Chen}
  separator_porosity: {value: 0.47, source: Chen}

  cathode_thickness: {value: 75.6 um, source: Chen}
  cathode_radius: {value: 5.22 um, source: Chen}
  cathode_solid_fraction: {value: 0.665, source: Chen}
  cathode_porosity: {value: 0.335, source: Chen}
  cathode_conductivity: {value: 0.270677 S/m, source: Chen's 0.18 S/m for the electrode over the solid fraction}
  cathode_diffusivity: {value: 4e-15 m^2/s, source: Chen}
  cathode_c_max: {value: 63104 mol/m^3, source: Chen}
  cathode_rate_constant: {value: 3.42e-6, source: Chen}
  cathode_reaction_energy: {value: 17.8 kJ/mol, source: Chen}
  cathode_empty: {value: 0.8539747, source: where Chen's lithium rests at 2.5 V}
  cathode_full: {value: 0.2638452, source: and at 4.2 V}
  cathode_ocp:
    value: >
      4.4875 - 0.809 * x - 0.0428 * tanh(18.5138 * (x - 0.5542))
      - 17.7326 * tanh(15.789 * (x - 0.3117)) + 17.5842 * tanh(15.9308 * (x - 0.312))
    source: Chen, in V

  electrolyte_concentration: {value: 1000 mol/m^3, source: Chen}
  electrolyte_diffusivity:
    value: 8.794e-11 * (c / 1000)^2 - 3.972e-10 * (c / 1000) + 4.862e-10
    source: Nyman, in m^2/s
  electrolyte_conductivity:
    value: 0.1297 * (c / 1000)^3 - 2.51 * (c / 1000)^1.5 + 3.329 * (c / 1000)
    source: Nyman, in S/m
  transference: {value: 0.2594, source: Nyman}

  heat_capacity: {value: 42.775 J/K, source: PyBaMM, about: its layers' mean in 24.2 cm^3}
  cooling_area: {value: 53.1 cm^2, source: PyBaMM, about: the whole can}

  side_i0: {value: 1.5e-7 A/m^2, source: PyBaMM}
  side_potential: {value: 0.4 V, source: PyBaMM}
