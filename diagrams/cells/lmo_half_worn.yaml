format: 1
title: A ReducedSPM fitted to the LMO cell at a wear of 0.5
about: Written by `battflow reproduce --refit`, from seed 1. It leaves 2.34 mV RMS over both runs of spm_parameterisation.
  The values match voltage only; they do not describe the real electrodes.
kind: electrochemical
based_on: lmo

parameters:
  anode_solid_fraction: 0.729941
  cathode_solid_fraction: 0.485323
  anode_porosity: 0.344458
  cathode_porosity: 0.493599
  separator_porosity: 0.447871
  area: 1.04696 m^2
  anode_thickness: 1.2507e-05 m
  cathode_thickness: 3.74487e-05 m
  separator_thickness: 9.2662e-06 m
  cathode_radius: 2.89515e-07 m
  anode_diffusivity: 3.17951e-16 m^2/s
  anode_c_max: 50118.3 mol/m^3
  anode_i0: 174.982 A/m^2
  cathode_i0: 79.0504 A/m^2
  film_resistance: 0.00403763 ohm m^2
  electrolyte_concentration: 1905.78 mol/m^3
  cathode_full: 0.432553
  cathode_c_max: $(anode_c_max * anode_solid_fraction * anode_thickness * (anode_full - anode_empty) / (cathode_solid_fraction
    * cathode_thickness * (cathode_empty - cathode_full)))
