format: 1
title: SEI growth, limited by the solvent's diffusion
about: >
  The solvent reacts as soon as it has crossed the film, so the film grows as the root of time, whatever the cell
  does. It has the ports of sei_reaction, and needs no y_phi. The defaults are those of PyBaMM's set Chen2020, and are
  not a fit to any cell.

parameters:
  cell: {value: lg_m50, about: the surface and the temperature follow the cell that it is wired to}
  diffusivity: {value: 2.5e-22 m^2/s, about: of the solvent in the film}
  concentration: {value: 2636 mol/m^3, about: of the solvent outside it}
  energy: {value: 0 J/mol, about: the activation energy of the diffusivity}
  thickness0: {value: 5 nm, about: the film at the start}
  resistivity: 2e5 ohm m
  molar_volume: 9.585e-5 m^3/mol
  lithium_ratio: {value: 2, about: the moles of lithium in one of film}
  density: {value: 1690 kg/m^3, about: it cancels}

inputs: {y_phi: {default: 0}}
outputs: {side_current: solvent.side_current, resistance: film.resistance, thickness: film.thickness}

blocks:
  solvent:
    type: SolventDiffusion
    cell: $cell
    solvent_diffusivity: $diffusivity
    solvent_concentration: $concentration
    solvent_energy: $energy
  film:
    type: FilmGrowth
    cell: $cell
    film_thickness: $thickness0
    film_conductivity: $(1 / resistivity)
    film_molar_mass: $(molar_volume * density / lithium_ratio)
    film_density: $density

wires:
  - film.thickness -> solvent.thickness
  - solvent.side_current -> film.side_current
