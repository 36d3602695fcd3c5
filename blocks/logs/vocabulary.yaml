# How cyclers and people spell things. To read a new kind of export, add its words here.

# The names of each role's column, best first. They are compared without unit, case, spaces or punctuation.
names:
  time:
    [test time, total time, cumulative time, total test time, run time, prog time, program time,
     program duration, progtime, test duration, elapsed time, time elapsed, elapsed, test, passed time,
     programmdauer, testzeit, 总时间, 测试时间,
     time, zeit, temps, tiempo, tempo, 时间, 時間, t, seconds, sec, secs, minutes, hours]
  stamp:
    [date time, date and time, time stamp, absolute time, real time, dpt time, dpt, sys time, system time,
     unix time, epoch time, epoch, zeitstempel, datum zeit, 绝对时间, 系统时间, date, datum, 日期]
  step_time:
    [step time, relative time, time in step, t step, step duration, schrittdauer, schrittzeit, 相对时间, 工步时间]
  current:
    [current, amps, mamps, uamps, cur, curr, current measured, measured current, cell current,
     battery current, amperes, amperage, strom, courant, corriente, corrente, 电流, 電流]
  voltage:
    [voltage, volts, mvolts, ecell, cell voltage, terminal voltage, voltage measured, measured voltage,
     battery voltage, cell potential, ewe ece, potential, ewe, vol, volt, spannung, tension, voltaje, tensione,
     电压, 電壓, 電圧]
  state:
    [state, status, md, step type, step name, step mode, step state, work mode, command, mode, type,
     zustand, 状态, 工步类型, 工步状态, 工步名称]

# Symbols mean other things in other fields, so they count only with their unit, or as a pair.
symbols:
  current: [i, ibat, ibatt, icell, im]
  voltage: [u, v, e, ubat, ubatt, vbat, vbatt, ucell, vcell, vf]

# Programmers add these words to a name, as in timeVec or raw_curr, and mean nothing else by it.
fillers: [vec, vector, arr, array, data, list, log, raw, meas, measured, exp, val, vals, values]

# A column with one of these words is never guessed to be the measured time, current or voltage.
decoys:
  [control, set, setpoint, target, demand, limit, range, aux, auxiliary, max, min, nominal, start, end, onset,
   oneset, abs, delta, step, cycle, ocv, ref, reference, error, density, offset, ece, analog, avg, ave]

# The first column whose whole name fits this pattern is called `temperature`.
temperature: (aux_|cell_|battery_|surface_|log_?)?(temp|temperature|temperatur)(_?t?0*1|_measured|_cell)?|t_?1

# A row that begins with one of these sums up other rows.
summaries: [total, totals, subtotal, sum, summary, average, avg, mean, median, min, minimum, max, maximum,
            summe, mittelwert, 合计, 平均]

# What a state column says. A text counts if one of its words is here.
states:
  discharge: [d, dch, dchg, dis, disch, dischg, dsg, dsch, discharge, discharging, ccd, cccvd, cpd, crd,
              ela, entladen, 放电, 恒流放电, 恒功率放电, 恒阻放电]
  charge: [c, cha, chg, chrg, charge, charging, ccc, cccvc, cvc, lad, laden, 充电, 恒流充电, 恒压充电, 恒流恒压充电]
  rest: [r, rest, pau, pause, ocv, idle, wait, relax, 搁置, 静置]

# Units as pint reads them, each with its other spellings. Those that a role can have give their size.
units:
  time:
    s: {size: 1, spellings: [sec, secs, second, seconds, 秒]}
    ms: {size: 1.0e-3, spellings: [msec, millisecond, milliseconds, millis]}
    us: {size: 1.0e-6, spellings: [microsecond, microseconds]}
    min: {size: 60, spellings: [mins, minute, minutes]}
    h: {size: 3600, spellings: [hr, hrs, hour, hours, std]}
    day: {size: 86400, spellings: [d, days]}
  current:
    A: {size: 1, spellings: [amp, amps, ampere, amperes]}
    mA: {size: 1.0e-3, spellings: [mamp, mamps, milliamps, milliampere]}
    uA: {size: 1.0e-6, spellings: [uamps, microamps, microampere]}
    nA: {size: 1.0e-9}
    kA: {size: 1.0e+3}
  voltage:
    V: {size: 1, spellings: [volt, volts]}
    mV: {size: 1.0e-3, spellings: [mvolts, millivolt, millivolts]}
    uV: {size: 1.0e-6}
    kV: {size: 1.0e+3}
  charge:
    Ah: {size: 3600, spellings: [ahr, amphr, amphour, amphours, amperehour]}
    mAh: {size: 3.6, spellings: [mahr, mamphr]}
    uAh: {size: 3.6e-3}
  other:
    Wh: {spellings: [whr, watthr, watthour]}
    mWh: {spellings: [mwatthr]}
    kWh: {}
    W: {spellings: [watt, watts]}
    mW: {}
    kW: {}
    ohm: {spellings: [ohms, ω]}
    mohm: {spellings: [mohms, mω]}
    degC: {spellings: [°c, oc, celsius, degreecelsius]}
    degF: {spellings: [°f, fahrenheit]}
    K: {spellings: [kelvin]}
    percent: {spellings: ["%", pct]}
    uF: {}
    Hz: {}
    m: {}
    mm: {}
    km: {}
    g: {}
    kg: {}
    N: {}
    Pa: {}
    kPa: {}
    bar: {}
    rad: {}
    deg: {}
    rpm: {}

# A maker is known by a phrase above the header, or by all the headers of one of its lists.
# `units` are what it writes when its header gives none. `unsigned` says that it may leave out the sign.
makers:
  - name: Battery Data Format
    sign: charge_positive
    headers: [[test time second, current ampere], [test time millisecond], [test time / s, current / a]]
  - name: Maccor
    sign: charge_positive
    unsigned: true
    preamble: [today's date, maccor]
    headers: [[rec#], [cyc#], [dpt time], [cycle c], [amp-hr, amps]]
  - name: BioLogic
    sign: charge_positive
    preamble: [ec-lab, bt-lab]
    headers: [[ewe], [ecell, time/s], [ns changes], [ox/red], [<i>/ma]]
  - name: Basytec
    sign: charge_positive
    preamble: [basytec]
    headers: [[dataset, command], [t-step, t-set]]
  - name: Novonix
    sign: charge_positive
    preamble: [novonix]
    headers: [[run time, potential, step time]]
  - name: Digatron
    sign: charge_positive
    preamble: [digatron]
    headers: [[prog time], [program duration], [ahaccu], [whaccu], [programmdauer]]
  - name: Neware
    sign: charge_positive
    unsigned: true
    preamble: [neware]
    headers:
      [[datapoint, total time], [datapoint, cumulative time], [dchg. cap.], [record id, realtime],
       [record index, relative time], [record number, relative time], [total time, step index],
       [step type, cumulative time], [数据序号], [记录序号]]
  - name: Arbin
    sign: charge_positive
    units: {time: s, current: A, voltage: V}
    headers: [[data point, test time], [test time, step index, cycle index], [test time, charge capacity]]
  - name: Landt
    sign: charge_positive
    unsigned: true
    headers: [[testtime, systime], [channel index, test time]]
  - name: battflow
    sign: discharge_positive
    headers: [[time s, current a]]
