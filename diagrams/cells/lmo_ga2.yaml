format: 1
title: The LMO cell as the dissertation's fit GA 1+U,2
about: >
  A column of Table 5.1 of Xin Zhou's dissertation: a ReducedSPM fitted to the DFN on a 1C charge and the UDDS,
  by a genetic algorithm. The values match voltage only; they do not describe the real electrodes.
kind: electrochemical
based_on: lmo

parameters:
  area: 1.026 m^2
  anode_thickness: 1.284e-5 m
  cathode_thickness: 4.062e-5 m
  separator_thickness: 2.993e-5 m
  cathode_radius: 1.069e-6 m
  anode_solid_fraction: 0.4862
  cathode_solid_fraction: 0.2873
  anode_porosity: 0.3637
  cathode_porosity: 0.3760
  separator_porosity: 0.2421
  anode_diffusivity: 3.759e-16 m^2/s
  anode_c_max: 7.613e4 mol/m^3
  anode_i0: 11.53 A/m^2
  cathode_i0: 12.15 A/m^2
  film_resistance: 4.900e-3 ohm m^2
  electrolyte_concentration: 1.367e3 mol/m^3
  cathode_full: {value: 0.442, source: the value with which (5.20) gives Table 5.2}
  cathode_c_max:
    value: >
      $(anode_c_max * anode_solid_fraction * anode_thickness * (anode_full - anode_empty)
      / (cathode_solid_fraction * cathode_thickness * (cathode_empty - cathode_full)))
    source: (5.20), with solid fractions where it prints concentrations. Table 5.2 has 4.534e4.
