format: 1
title: A 6 Ah LMO-mixture / graphite cell
about: >
  The cell of chapters 4 and 5 of Xin Zhou's dissertation (University of Michigan), after Smith and Wang (2006).
  Tables and equations are the dissertation's. It does not print every value: "Khalik" is the transcription of
  the same cell in github.com/Zuan-Khalik/Battery-Simulation-Toolbox. In a potential, x is the stoichiometry;
  in the electrolyte, c is in mol/m^3.
kind: electrochemical

parameters:
  capacity: {value: 6 Ah, source: section 5.4.1, about: the rating; the stoichiometry windows hold 7.19 Ah}
  area: {value: 1.0452 m^2, source: Table A.1}
  temperature: {value: 298.15 K, source: Khalik}
  faraday_constant: {value: 96487 C/mol, source: Table A.1}
  gas_constant: {value: 8.314 J/(mol K), source: Table A.1}
  film_resistance: {value: 0.002 ohm m^2, source: Table A.1}

  anode_thickness: {value: 5.0e-5 m, source: Table A.1}
  anode_radius: {value: 1e-6 m, source: Table A.1}
  anode_solid_fraction: {value: 0.58, source: Table A.1}
  anode_porosity: {value: 0.332, source: Table A.1}
  anode_bruggeman: {value: 1.5, source: Khalik}
  anode_conductivity: {value: 100 S/m, source: Khalik}
  anode_diffusivity: {value: 2.0e-16 m^2/s, source: Table A.1}
  anode_c_max: {value: 16100 mol/m^3, source: Table A.1}
  anode_i0: {value: 36 A/m^2, source: Table A.1}
  anode_empty: {value: 0.126, source: section 5.4.1}
  anode_full: {value: 0.676, source: section 5.4.1}
  anode_ocp:
    value: >
      8.00229 + 5.0647 * x - 12.578 * sqrt(x) - 8.6322e-4 / x + 2.1765e-5 * x^1.5
      - 0.46016 * exp(15 * (0.06 - x)) - 0.55364 * exp(-2.4326 * (x - 0.92))
    source: (A.4), in V

  separator_thickness: {value: 3.64e-5 m, source: Table A.1; Khalik has this and the cathode's exchanged}
  separator_porosity: {value: 0.50, source: Table A.1}
  separator_bruggeman: {value: 1.5, source: Khalik}

  cathode_thickness: {value: 2.54e-5 m, source: Table A.1}
  cathode_radius: {value: 1e-6 m, source: Table A.1}
  cathode_solid_fraction: {value: 0.50, source: Table A.1}
  cathode_porosity: {value: 0.33, source: Table A.1}
  cathode_bruggeman: {value: 1.5, source: Khalik}
  cathode_conductivity: {value: 10 S/m, source: Khalik}
  cathode_diffusivity: {value: 3.7e-16 m^2/s, source: Table A.1}
  cathode_c_max: {value: 41000 mol/m^3, source: Table A.1 which deduces it by (5.20); Khalik has 23900}
  cathode_i0: {value: 26 A/m^2, source: Table A.1}
  cathode_empty: {value: 0.936, source: Khalik}
  cathode_full: {value: 0.442827, source: Khalik's 0.442 moved so that both ends hold the same lithium}
  cathode_ocp:
    value: >
      85.681 * x^6 - 357.7 * x^5 + 613.89 * x^4 - 555.65 * x^3 + 281.06 * x^2 - 76.648 * x
      - 0.30987 * exp(5.657 * x^115) + 13.1983
    source: (A.3), in V

  electrolyte_concentration: {value: 1200 mol/m^3, source: Table A.1}
  electrolyte_diffusivity: {value: 2.6e-10 m^2/s, source: Khalik}
  electrolyte_conductivity:
    value: 15.8e-4 * c * exp(-0.85 * (c / 1000)^1.4)
    source: Khalik, in S/m
  transference: {value: 0.363, source: Table A.1}

  side_i0: {value: 1.5e-6 A/m^2, source: Table A.1 which takes it from the LFP cell}
  side_potential: {value: 0.4 V, source: Table A.1 which takes it from the LFP cell}
