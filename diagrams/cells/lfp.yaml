format: 1
title: A 2.5 Ah LiFePO4 / graphite cell
about: >
  The cell of chapter 3 of Xin Zhou's dissertation (University of Michigan), after Forman et al. (2012).
  Tables and equations are the dissertation's. It does not print every value: "Zhou's code" is
  github.com/zhouxinme/DFN-Clean-up at e0b4f96, and "Moura" is the transcription of Forman's values in
  github.com/scott-moura/dfn. In a potential, x is the stoichiometry; in the electrolyte, c is in mol/m^3.
kind: electrochemical

parameters:
  capacity: {value: 2.5 Ah, source: section 3.3, about: the rating; the stoichiometry windows hold 2.605 Ah}
  area: {value: 0.3108 m^2, source: Table A.1}
  temperature: {value: 298.15 K, source: Zhou's code and Moura}
  faraday_constant: {value: 96487 C/mol, source: Table A.1}
  gas_constant: {value: 8.314 J/(mol K), source: Table A.1}
  film_resistance: {value: 2e-10 ohm m^2, source: Table A.1}

  anode_thickness: {value: 2.8853e-5 m, source: Table A.1}
  anode_radius: {value: 3.5961e-6 m, source: Table A.1}
  anode_solid_fraction: {value: 0.381, source: Table A.1}
  anode_porosity: {value: 0.619, source: Table A.1}
  anode_bruggeman: {value: 1.452, source: Zhou's code and Moura}
  anode_conductivity: {value: 100 S/m, source: Zhou's code and Moura}
  anode_diffusivity: {value: 8.2557e-14 m^2/s, source: Table A.1}
  anode_c_max: {value: 29482 mol/m^3, source: Table A.1}
  anode_rate_constant: {value: 8.6963e-7 A m^2.5/mol^1.5, source: Table A.1 with its unit corrected}
  anode_empty: {value: 0.008, source: derived; 2.0 V at rest with the lithium of Appendix B}
  anode_full: {value: 0.973, source: derived; 3.6 V at rest with the lithium of Appendix B}
  anode_ocp:
    value: >
      0.6379 + 0.5416 * exp(-305.5309 * x) - 0.044 * tanh((x - 0.1958) / 0.1088)
      - 0.1978 * tanh((x - 1.0571) / 0.0854) - 0.6875 * tanh((x + 0.0117) / 0.0529)
      - 0.0175 * tanh((x - 0.5692) / 0.0875)
    source: (A.2), in V

  separator_thickness: {value: 1.6971e-5 m, source: Table A.1}
  separator_porosity: {value: 0.3041, source: Table A.1}
  separator_bruggeman: {value: 1.452, source: Zhou's code and Moura}

  cathode_thickness: {value: 6.5205e-5 m, source: Table A.1}
  cathode_radius:
    value: 1.6371e-7 m
    source: Zhou's code and Moura. Table A.1 prints 1.6371e-5, with which the cell gives only 0.4 Ah at 10C.
  cathode_solid_fraction: {value: 0.48, source: Table A.1}
  cathode_porosity: {value: 0.52, source: Table A.1}
  cathode_bruggeman: {value: 1.452, source: Zhou's code and Moura}
  cathode_conductivity: {value: 100 S/m, source: Zhou's code and Moura}
  cathode_diffusivity: {value: 1.7362e-14 m^2/s, source: Table A.1}
  cathode_c_max: {value: 10355 mol/m^3, source: Table A.1}
  cathode_rate_constant: {value: 1.1267e-7 A m^2.5/mol^1.5, source: Table A.1 with its unit corrected}
  cathode_empty: {value: 0.992, source: derived as anode_empty is}
  cathode_full: {value: 0.027, source: derived as anode_full is}
  cathode_ocp:
    value: >
      3.4323 - 0.8428 * exp(-80.2493 * (1 - x)^1.3198) - 3.2474e-6 * exp(20.2645 * (1 - x)^3.8003)
      + 3.2482e-6 * exp(20.2646 * (1 - x)^3.7995)
    source: (A.1), in V

  electrolyte_concentration: {value: 1266.9 mol/m^3, source: Table A.1}
  electrolyte_diffusivity: {value: 6.9114e-10 m^2/s, source: Zhou's code and Moura}
  electrolyte_conductivity:
    value: 0.0911 + 1.9101 * (c / 1000) - 1.052 * (c / 1000)^2 + 0.1554 * (c / 1000)^3
    source: Zhou's code and Moura, in S/m
  transference: {value: 0.2495, source: Table A.1}

  side_i0: {value: 1.5e-6 A/m^2, source: Table A.1}
  side_potential: {value: 0.4 V, source: Table A.1}
