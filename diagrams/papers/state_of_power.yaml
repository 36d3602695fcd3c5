format: 1
title: State of power with initial, identified and true parameters
about: >
  Figure 5 of Wei and Benosman, "Extremum Seeking-based Parameter Identification for State-of-Power
  Prediction of Lithium-ion Batteries". Three predictors follow the cell's current, each with its own
  parameters. Positive power is discharge.

  The identification is part of the run. The first hour is recorded, and the seeker then converges on it.
  At 4000 s the cell and the predictors start afresh: before that is the paper's "before estimation", and
  from then on its "after". The paper gives no limits, so these are ours.
dt: 1 s
duration: 7600 s

parameters:
  form: {value: one_step, choices: [one_step, feasible], about: "the paper's (11) to (14), or a horizon"}
  horizon: {value: 10 s, min: 0 s, max: 60 s, about: of the feasible form}
  min_soc: {value: 0.2, min: 0, max: 0.35, about: of the feasible form}
  guess: [0.03 ohm, 0.06 ohm, 3000 F, 5 Ah]
  truth: [0.06 ohm, 0.02 ohm, 4000 F, 10 Ah]

blocks:
  load: {type: ../parts/pulse_cycle.yaml, period: 4000 s}
  battery: &cell {type: Circuit, cell: polymer, soc0: 0.35}
  afresh: {type: Pulse, delay: 3999 s, period: 4000 s, duty: $(1 / 4000)}

  identification:
    label: Figure 3
    inputs: [current, voltage]
    outputs: {theta: seeker.estimate}
    blocks:
      cost: {type: ReplayCost, model: *cell, estimate: [r0, r1, c1, capacity], window: 3600 s}
      seeker: {type: NewtonSeeking, start: $guess}
    wires:
      - current -> cost.current
      - voltage -> cost.voltage
      - seeker.theta -> cost.theta
      - cost.cost -> seeker.cost
      - cost.ready -> seeker.ready
  identifying: {type: Step, at: 4000 s, before: 1, after: 0}
  guess: {type: Constant, value: $guess}
  truth: {type: Constant, value: $truth}

  initial: &predictor
    type: StateOfPower
    model: *cell
    estimate: [r0, r1, c1, capacity]
    form: $form
    horizon: $horizon
    min_voltage: 3 V
    max_voltage: 4.2 V
    min_current: -8 A
    max_current: 13 A
    min_soc: $min_soc
  identified: *predictor
  actual: *predictor

wires:
  - load.current -> battery, identification.current, initial.current, identified.current, actual.current
  - battery.voltage -> identification.voltage
  - identifying -> identification.enable
  - guess -> initial.theta
  - identification.theta -> identified.theta
  - truth -> actual.theta
  - afresh -> battery.reset, initial.reset, identified.reset, actual.reset

plots:
  - {title: Discharge, signals: [identified.discharge_power, initial.discharge_power], truth: actual.discharge_power}
  - {title: Charge, signals: [identified.charge_power, initial.charge_power], truth: actual.charge_power}
  - {title: "What binds: 0 current, 1 voltage, 2 SOC", signals: [actual.discharge_limit, actual.charge_limit]}
  - battery.voltage

metrics:
  discharge_error:
    of: identified.discharge_power
    minus: actual.discharge_power
    reduce: max_abs
    after: 4000 s
    expect: {below: 0.01 W}
    published: &overlap {below: 0.1 W, value: the predicted SOP overlaps with the true SOP, where: Figure 5}
    correction: &newton The parameters come from Newton's law, on a current of about 1C.
    note: &reading The paper gives no number. We read "overlaps" as within 0.1 W, of some 30 W.
  charge_error:
    of: identified.charge_power
    minus: actual.charge_power
    reduce: max_abs
    after: 4000 s
    expect: {below: 0.01 W}
    published: *overlap
    correction: *newton
    note: *reading
  error_before_estimation:
    of: initial.discharge_power
    minus: actual.discharge_power
    reduce: max_abs
    after: 4000 s
    expect: {above: 3 W}
    published: {value: wrong parameters cause a large error, where: Figure 5}

cases:
  feasible:
    about: The current is limited first, for 10 s and down to an SOC of 20 %, and the power follows.
    set: {form: feasible}
  udds:
    about: The paper's second load, for which it shows no result.
    set: {load: &udds {type: DriveCycle, cell: polymer, peak: 1.2C, repeat: forever}}
  udds_feasible:
    about: The feasible form on that load.
    set: {load: *udds, form: feasible}
