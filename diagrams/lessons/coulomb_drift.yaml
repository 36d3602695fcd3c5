format: 1
title: Lesson 4. Coulomb counting drifts
about: >
  A 3 Ah cell is discharged and charged for ten hours, and a counter adds up the measured current. Which hurts
  more: 100 mA of noise, or 20 mA of bias? Set each to zero in turn.
dt: 10 s
duration: 10 h

parameters:
  noise: {value: 100 mA, min: 0 mA, max: 500 mA, about: of the ammeter}
  bias: {value: 20 mA, min: -50 mA, max: 50 mA, about: what the ammeter reads at no current}
  capacity: {value: 3 Ah, min: 2.4 Ah, max: 3.6 Ah, about: what the counter believes; the cell has 3 Ah}
  guess: {value: 0.8, min: 0, max: 1, about: where the counter starts; the cell starts at 0.8}

blocks:
  load: {type: Pulse, period: 2 h, high: 1.5 A, low: -1.5 A}
  battery: {type: Circuit, cell: example, soc0: 0.8}
  ammeter: {type: Sensor, std: $noise, bias: $bias}
  counter: {type: CoulombCounter, capacity: $capacity, soc0: $guess}
  error: {type: Sum, signs: "+-"}

wires:
  - load -> battery.current, ammeter
  - ammeter -> counter -> error.u1
  - battery.soc -> error.u2

plots:
  - {signals: counter, truth: battery.soc, label: SOC, unit: "%"}
  - {signals: error, label: SOC error, unit: "%"}

metrics:
  final_error: {of: error, unit: "%"}
  worst_error: {of: error, reduce: max_abs, unit: "%"}

cases:
  noise_alone: {set: {bias: 0}, expect: {worst_error: {below: 2 %}}}
  bias_alone: {set: {noise: 0}, expect: {final_error: {near: -6.667 %, within: 0.001 %}}}  # 20 mA × 10 h / 3 Ah
  wrong_capacity: {set: {noise: 0, bias: 0, capacity: 3.3 Ah}, expect: {worst_error: {near: 4.545 %, within: 0.001 %}}}
  wrong_start: {set: {noise: 0, bias: 0, guess: 0.6}, expect: {final_error: {near: -20 %, within: 0.001 %}}}
