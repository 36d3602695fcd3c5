format: 1
title: A ReducedSPM fitted to the LMO cell at a wear of 1
about: Written by `battflow reproduce --refit`, from seed 1. It leaves 2.51 mV RMS over both runs of spm_parameterisation.
  The values match voltage only; they do not describe the real electrodes.
kind: electrochemical
based_on: lmo

parameters:
  anode_solid_fraction: 0.642079
  cathode_solid_fraction: 0.450658
  anode_porosity: 0.250633
  cathode_porosity: 0.652564
  separator_porosity: 0.476475
  area: 1.9239 m^2
  anode_thickness: 4.5538e-05 m
  cathode_thickness: 1.11818e-05 m
  separator_thickness: 8.17474e-05 m
  cathode_radius: 1.0605e-07 m
  anode_diffusivity: 3.17585e-16 m^2/s
  anode_c_max: 8345.31 mol/m^3
  anode_i0: 7.20437 A/m^2
  cathode_i0: 77.0942 A/m^2
  film_resistance: 0.00234679 ohm m^2
  electrolyte_concentration: 1428.26 mol/m^3
  cathode_full: 0.421385
  cathode_c_max: $(anode_c_max * anode_solid_fraction * anode_thickness * (anode_full - anode_empty) / (cathode_solid_fraction
    * cathode_thickness * (cathode_empty - cathode_full)))
