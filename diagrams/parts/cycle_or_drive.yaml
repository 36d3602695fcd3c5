format: 1
title: Load
about: >
  The two excitations of Zhou's dissertation: a cycler's steps, or an electric car on the UDDS. One block holds
  both, so that changing from one to the other needs no new compilation.

parameters:
  cell: lfp
  steps: [Rest for 1369 s]
  drive: {value: 0, choices: [0, 1], about: 1 plays the UDDS for as long as the steps last}
  depth: {value: 86 %, about: the share of the rated capacity that one pass of the UDDS draws}

inputs: [voltage, soc]
outputs: {current: choice}

blocks:
  cycler: {type: Cycler, cell: $cell, steps: $steps}
  car: {type: DriveCycle, cell: $cell, schedule: udds, depth: $depth, repeat: forever}
  choice: {type: Formula, expression: car if $drive > 0 else cycler, unit: A}

wires:
  - voltage -> cycler.voltage
  - soc -> cycler.soc
  - cycler.current -> choice.cycler
  - car.current -> choice.car
