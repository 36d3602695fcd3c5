format: 1
title: A ReducedSPM fitted to the LMO cell at a wear of 0
about: Written by `battflow reproduce --refit`, from seed 2. It leaves 2.18 mV RMS over both runs of spm_parameterisation.
  The values match voltage only; they do not describe the real electrodes.
kind: electrochemical
based_on: lmo

parameters:
  anode_solid_fraction: 0.644745
  cathode_solid_fraction: 0.685348
  anode_porosity: 0.785557
  cathode_porosity: 0.717024
  separator_porosity: 0.790621
  area: 0.898667 m^2
  anode_thickness: 1.96113e-05 m
  cathode_thickness: 5.08791e-06 m
  separator_thickness: 8.05343e-06 m
  cathode_radius: 1.92786e-06 m
  anode_diffusivity: 3.18488e-16 m^2/s
  anode_c_max: 43010.8 mol/m^3
  anode_i0: 107.252 A/m^2
  cathode_i0: 13.4182 A/m^2
  film_resistance: 0.000489552 ohm m^2
  electrolyte_concentration: 899.389 mol/m^3
  cathode_full: 0.442827
  cathode_c_max: $(anode_c_max * anode_solid_fraction * anode_thickness * (anode_full - anode_empty) / (cathode_solid_fraction
    * cathode_thickness * (cathode_empty - cathode_full)))
