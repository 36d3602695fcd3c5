format: 1
title: SEI growth, limited by its reaction
about: >
  The solvent is reduced on the anode by a Tafel law, fastest where the anode's potential is lowest. The product
  takes lithium and thickens the film. The defaults are those of PyBaMM's set Chen2020, and are not a fit to any cell.

parameters:
  cell: {value: lg_m50, about: the surface and the temperature follow the cell that it is wired to}
  i0: {value: 1.5e-7 A/m^2, about: the exchange current density}
  potential: {value: 0.4 V, about: at which the reaction is in equilibrium}
  energy: {value: 0 J/mol, about: the activation energy of i0}
  thickness0: {value: 5 nm, about: the film at the start}
  resistivity: 2e5 ohm m
  molar_volume: 9.585e-5 m^3/mol
  lithium_ratio: {value: 2, about: the moles of lithium in one of film}
  density: {value: 1690 kg/m^3, about: it cancels}

inputs: [y_phi]
outputs: {side_current: reaction.side_current, resistance: film.resistance, thickness: film.thickness}

blocks:
  reaction: {type: SideReaction, cell: $cell, side_i0: $i0, side_potential: $potential, side_energy: $energy}
  film:
    type: FilmGrowth
    cell: $cell
    film_thickness: $thickness0
    film_conductivity: $(1 / resistivity)
    film_molar_mass: $(molar_volume * density / lithium_ratio)
    film_density: $density

wires:
  - y_phi -> reaction.y_phi
  - reaction.side_current -> film.side_current
