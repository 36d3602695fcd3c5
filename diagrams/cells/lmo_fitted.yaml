format: 1
title: A ReducedSPM fitted to the LMO cell at a wear of 0
about: Written by `battflow reproduce --refit`, from seed 1. It leaves 2.20 mV RMS over both runs of spm_parameterisation.
  The values match voltage only; they do not describe the real electrodes.
kind: electrochemical
based_on: lmo

parameters:
  anode_solid_fraction: 0.335265
  cathode_solid_fraction: 0.42743
  anode_porosity: 0.564971
  cathode_porosity: 0.327698
  separator_porosity: 0.492433
  area: 1.58326 m^2
  anode_thickness: 5.43513e-05 m
  cathode_thickness: 2.93381e-05 m
  separator_thickness: 0.000100967 m
  cathode_radius: 1.55702e-06 m
  anode_diffusivity: 3.18012e-16 m^2/s
  anode_c_max: 16938.1 mol/m^3
  anode_i0: 16.0498 A/m^2
  cathode_i0: 35.5277 A/m^2
  film_resistance: 0.000559232 ohm m^2
  electrolyte_concentration: 887.777 mol/m^3
  cathode_full: 0.442827
  cathode_c_max: $(anode_c_max * anode_solid_fraction * anode_thickness * (anode_full - anode_empty) / (cathode_solid_fraction
    * cathode_thickness * (cathode_empty - cathode_full)))
