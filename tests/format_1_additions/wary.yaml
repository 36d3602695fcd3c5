format: 1
title: A filter that allows for what its cell file has not seen
dt: 10 s
duration: 300 s
blocks:
  load: {type: Constant, value: 4 A}
  battery: {type: Circuit, cell: pulse_cell.yaml, soc0: 0.6, r1: 25 mohm}
  filter: {type: EKF, model: {type: Circuit, cell: pulse_cell.yaml, uncertain: true}, measure: [voltage]}
  stated:
    type: UKF
    model: {type: Circuit, cell: pulse_cell.yaml}
    estimate: {soc: {initial: 0.7, std: 0.1, upper: 1, span: 5 %}}
    measure: {voltage: 5 mV}
wires:
  - load -> battery.current, filter.current, stated.current
  - battery.voltage -> filter.voltage, stated.voltage
record: [filter.soc, filter.soc_std, filter.slow_excess, stated.soc, stated.soc_std]
