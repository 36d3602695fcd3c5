format: 1
title: CCCV cycles on a cell that ages
about: >
  A cycler takes the battery of Zhou's Figure 2.3 through constant-current, constant-voltage cycles.
  The side reaction runs fastest near the end of each charge. It takes cyclable lithium, and builds a film on the anode.
dt: 1 s

parameters:
  model: {value: DFN, choices: [DFN, SPM]}
  cycles: {value: 2, min: 1, max: 20}

blocks:
  cycler:
    type: Cycler
    cell: lfp
    repeat: $cycles
    steps:
      - Charge at 2C until 3.6 V
      - Hold at 3.6 V until C/20
      - Rest for 10 min
      - Discharge at 10 W until 2.5 V
      - Rest for 10 min
  battery: {type: ../parts/battery.yaml, model: $model, cell: lfp, soc0: 0.05}
  film: {type: FilmGrowth, cell: lfp}

wires:
  - cycler.current -> battery.current
  - battery.voltage -> cycler.voltage
  - battery.side_current -> film.side_current
  - film.resistance -> battery.soc_model.film_resistance

plots:
  - battery.voltage
  - cycler.current
  - battery.side_current
  - battery.n_li

metrics:
  highest_voltage: {of: battery.voltage, reduce: max, expect: {near: 3.6 V, within: 5 mV}}
  lithium_change: {of: battery.n_li, reduce: change, unit: mmol, expect: {below: 0 mol}}
  film_grown: {of: film.thickness, unit: nm}

cases:
  spm: {set: {model: SPM}}
