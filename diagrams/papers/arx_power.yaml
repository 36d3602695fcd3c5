format: 1
title: A cell's power from two ARX models
about: >
  Figure 1 of Zhao and de Callafon, "Data-based Modeling of a Lithium Iron Phosphate Battery as an Energy
  Storage and Delivery System". One linear model goes from the demand to the voltage, another to the
  current, and their product is the power. Both are fitted on the first part of the run, and predict five
  steps ahead on the rest.

  The paper's measurements are not public. As it stands this diagram is a CALIBRATION, not a reproduction:
  the cell is the paper's own printed models, with noise tuned to its fit ratios. The case `dfn` has a
  simulated LFP cell, and the case `log` takes yours.
dt: $step
duration: $duration

parameters:
  step: 0.1 s
  duration: 30 min
  training: {value: 15 min, about: how much of the run the models are fitted on}
  log: {value: null, about: for the case log; a cycler export or a CSV file}
  steps: {value: 5, min: 1, max: 50, about: how far ahead the models predict}
  random_walk: {value: 0, min: 0, max: 0.01, about: the lambda of (25)}

blocks:
  experiment:
    label: Figure 2
    outputs: {demand: cycle, voltage: cell.voltage, current: cell.current}
    blocks:
      cycle: {type: PRBS, order: 6, hold: 20}
      cell: {type: ../parts/printed_arx_cell.yaml}
    wires:
      - cycle -> cell

  voltage_model: {type: ../parts/arx_identifier.yaml, na: 2, nb: 3, steps: $steps, random_walk: $random_walk}
  current_model: {type: ../parts/arx_identifier.yaml, na: 1, nb: 1, steps: $steps, random_walk: $random_walk}
  power: Product
  training: {type: Step, at: $training, before: 1, after: 0}

  validation:
    label: Fit ratios, (11)
    inputs: [voltage, current, predicted_voltage, predicted_current, predicted_power]
    outputs: {power: product, voltage_fit: of_voltage, current_fit: of_current, power_fit: of_power}
    blocks:
      product: Product
      validating: {type: Step, at: $training}
      of_voltage: FitRatio
      of_current: FitRatio
      of_power: FitRatio
    wires:
      - voltage -> of_voltage.measured, product.u1
      - current -> of_current.measured, product.u2
      - product -> of_power.measured
      - predicted_voltage -> of_voltage.predicted
      - predicted_current -> of_current.predicted
      - predicted_power -> of_power.predicted
      - validating -> of_voltage.enable, of_current.enable, of_power.enable

wires:
  - experiment.demand -> voltage_model.u, current_model.u
  - experiment.voltage -> voltage_model.y, validation.voltage
  - experiment.current -> current_model.y, validation.current
  - training -> voltage_model.training, current_model.training
  - voltage_model.prediction -> power.u1, validation.predicted_voltage
  - current_model.prediction -> power.u2, validation.predicted_current
  - power -> validation.predicted_power

plots:
  - {title: Voltage, signals: [experiment.voltage, voltage_model.prediction]}
  - {title: Current, signals: [experiment.current, current_model.prediction]}
  - {title: Power, signals: [validation.power, power]}
  - title: The voltage model's recursive estimate of a1, a2, b1, b2, b3 (Figures 7 and 8)
    signals: voltage_model.recursive_theta
    names: theta
    show: lines
    range: [-1.5, 0.5]

metrics:
  voltage_fit:
    of: validation.voltage_fit
    after: $training
    expect: {near: 99.112 %, within: 0.1 %}
    published: {value: 99.112 %, where: Table I}
    note: &calibration A calibration. The cell is the printed model, with its noise tuned to this figure.
  current_fit:
    of: validation.current_fit
    after: $training
    expect: {near: 97.979 %, within: 0.1 %}
    published: {value: 97.979 %, where: Table I}
    note: *calibration
  power_fit:
    of: validation.power_fit
    after: $training
    expect: {near: 97.994 %, within: 0.1 %}
    published: {value: 97.994 %, where: Table I}
    note: A calibration. This figure follows from the other two.
  recursive_minus_batch:
    of: voltage_model.recursive_theta
    minus: voltage_model.theta
    reduce: max_abs
    after: $training
    expect: {below: 1e-5}
    published: {below: 1e-5, value: the recursive estimate converges to the batch one, where: Figure 7}

cases:
  random_walk:
    about: With the paper's lambda the recursive estimate follows the latest samples, and never settles.
    set: {random_walk: 0.005}
    metrics:
      recursive_minus_batch:
        expect: {above: 0.01}
        published: {above: 0.01, value: the recursive estimate does not converge, where: Figure 8}
  dfn:
    about: >
      A SIMULATION: the LFP cell as a DFN, half full, under the paper's cycle of 2.3 A. The current follows the
      demand one step later. The sensors' noise is our choice, and sets most of what is left unexplained.
    set:
      experiment.cell:
        inputs: [demand]
        outputs: {voltage: voltmeter, current: ammeter}
        blocks:
          tester: {type: ARX, b: 2.3, initial: 0 A}
          battery: {type: DFN, cell: lfp, soc0: 0.5}
          voltmeter: {type: Noise, std: 1 mV}
          ammeter: {type: Noise, std: 20 mA}
        wires:
          - demand -> tester.u
          - tester -> battery.current, ammeter
          - battery.voltage -> voltmeter
    expect: {voltage_fit: {above: 95 %}, current_fit: {above: 99 %}, power_fit: {above: 99 %}}
  log:
    about: >
      YOUR LOG: --set log=FILE, and set training to half its length. A log has no demand signal, so its current
      is the demand, which makes the current model exact and leaves the voltage model to be tested. That acts
      within the step, and has an offset. With no log, it runs on a simulated one.
    set:
      step: 1 s
      duration: null
      training: 30 min
      experiment:
        outputs: {demand: measured.current, voltage: measured.voltage, current: measured.current}
        blocks:
          measured: {type: Log, file: $log, simulate: {diagram: ../parts/simulated_log.yaml}}
      voltage_model: {delay: 0, intercept: true}
      current_model: {na: 0, delay: 0}
    metrics:
      voltage_fit: {expect: null, unit: "%"}
      current_fit: {expect: null, unit: "%"}
      power_fit: {expect: null, unit: "%"}
