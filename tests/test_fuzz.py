"""Whatever a diagram, a cell's table or a saved result holds, it ends in a result or in one of our own errors.

`pytest --hypothesis-profile long` tries many more.
"""

import copy
import json
import math
from contextlib import chdir, suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from battflow.blocks.cells.identify import identify_cell
from battflow.graph import BattflowError, Diagram, Result
from battflow.graph.errors import Place
from battflow.graph.files.reader import parse_yaml
from battflow.graph.plan.claims import read_claims
from battflow.graph.plan.library import block_types
from battflow.graph.studies import verdicts
from battflow.graph.studies.runner import Job
from battflow.graph.view.drawing import draw

TEXT = """\
format: 1
title: Everything
dt: 0.5 s
duration: 2 s
seed: 1
parameters:
  noise: {value: 1 mV, min: 0, max: 1 V}
  list: [1, 2]
inputs: {extra: {unit: A, size: 1, default: 0}}
outputs: {out: sensor}
blocks:
  load: {type: Table, times: [0, 1], values: $list, unit: A, label: x}
  total: {type: Sum, signs: "+-"}
  cell: {type: Circuit, cell: example, soc0: 0.5, r0: {soc: [0, 1], values: [0.1, 0.2]}, ocv: 3 + soc}
  sensor: {type: Noise, std: $(2 * noise), dt: 1 s}
  loop: {type: Formula, expression: cos(x) * $noise, guess: 1}
  part:
    parameters: {k: 2}
    inputs: [u]
    outputs: [y]
    blocks: {gain: {type: Gain, gain: [[$k], [1]]}}
    wires: [u -> gain -> y]
  filter:
    type: EKF
    model: {type: Circuit, cell: example}
    estimate: {r0: {start: 0.1, std: 10 %, lower: 0}}
    measure: {voltage: {std: $noise}}
wires:
  - load -> total.u1, part
  - extra -> total.u2
  - total -> cell, filter.current
  - cell.voltage -> sensor -> filter.voltage
  - loop -> loop, part.enable
record: ["part.y[1]"]
plots: [[cell.soc, filter.soc], {signals: filter.r0, band: filter.r0_std, unit: mohm, range: [0, 1]}]
metrics:
  a: {of: filter.soc, minus: cell.soc, reduce: rms, after: 1 s, where: loop, expect: {below: 1 %}}
  b: {of: loop, reduce: settling_time, band: 1, target: 0, published: {near: 1, within: 5 %, where: here}}
cases:
  c: {set: {noise: 2 mV, part.k: 3, filter.estimate.r0.std: 1}, expect: {a: {above: 0}}, metrics: {b: {before: 9}}}
"""
BASE = """\
dt: 1 s
duration: 2 s
parameters: {k: {value: 2 V, about: a level}}
blocks:
  source: {type: Constant, value: $k}
  spare: Clock
  part: {inputs: [u], outputs: [y], blocks: {gain: {type: Gain, gain: 2}}, wires: [u -> gain -> y]}
wires: [source -> part]
drawing: {open: [part]}
metrics: {a: {of: part}, b: {of: spare}}
cases: {c: {set: {k: 1 V}}}
"""
TOPICS = {
    "based_on": """\
based_on: base.yaml
parameters: {k: 3}
blocks:
  source: {label: x}
  spare: null
  part: {blocks: {gain: {gain: 3}}}
  again: {based_on: base.yaml, outputs: {y: source}}
wires: [again -> part]
drawing: {open: [part], close: again, hide: [source], backward: [part.gain], forward: part}
record: [again]
metrics: {a: {reduce: max}, b: null}
cases: {c: {about: x}}
""",
    "copies": """\
dt: 1 s
duration: 2 s
parameters: {k: 2}
blocks:
  source: {type: Noise, std: 1, copies: $k, each: {std: "linspace(1, 2)"}}
  part:
    copies: 2
    each: {gain.gain: [1, 2], sum.initial: "normal(0, 0.1)"}
    inputs: {u: {size: 1}}
    outputs: {y: sum}
    blocks: {gain: {type: Gain, gain: 2}, sum: Integrator}
    wires: [u -> gain -> sum]
wires: [source -> part]
metrics: {a: {of: "max(part) - part.gain[1]"}}
cases: {c: {set: {part.each.gain.gain.0: 3, source.std: 2}}}
""",
    "solver": """\
dt: 0.5 s
duration: 1 s
solver: adaptive
tolerance: 1e-3
blocks:
  source: {type: Step, at: 0.2 s}
  x: {type: Integrator, initial: 0.1, lower: 0, upper: 2, reset_to: 0}
  full: {type: Formula, expression: x > 0.3}
  late: {type: Delay, seconds: 0.7}
  part:
    solver: stiff
    tolerance: 1e-2
    dt: 1 s
    inputs: [u]
    outputs: {y: lag}
    blocks: {lag: {type: TransferFunction, domain: s, numerator: 1, denominator: [1, 1]}}
    wires: [u -> lag]
wires: [source -> x -> full -> x.reset, x -> late -> part]
cases: {c: {set: {solver: rk4, tolerance: null}}}
""",
    "pack": """\
dt: 1 s
duration: 2 s
blocks:
  source: {type: Constant, value: 1 A}
  air: {type: Constant, value: [20 degC, 25 degC, 0 degC, 50 degC]}
  pack:
    type: Pack
    series: 2
    parallel: 2
    link_resistance: [0, 0.001, 0, 0.001]
    bus_resistance: 1 mohm
    each: {capacity: "uniform(2 Ah, 3 Ah)", soc0: [0.5, 0.6, 0.5, 0.6]}
    model:
      type: Circuit
      ocv: {soc: [0, 1], values: [3, 4]}
      r0: {soc: [0, 1], temperature: [0 degC, 25 degC], values: [[0.09, 0.06], [0.04, 0.03]]}
      temperature_range: [0 degC, 25 degC]
      activation_energy: 20 kJ/mol
wires: [source -> pack.current, air -> pack.model.temperature]
metrics: {a: {of: min(pack.voltages)}}
cases: {c: {set: {pack.each.soc0.3: 0.4}}}
""",
    "filter": """\
dt: 1 s
duration: 2 s
blocks:
  source: {type: Constant, value: 1 A}
  volts: {type: Constant, value: 3.6 V}
  filter:
    type: EKF
    model:
      {type: Circuit, cell: example, uncertain: true, sustained_range: [0, 0.1], soc_range: [0.1, 1], empty_error: 0.1}
    estimate: {soc: {initial: 0.5, std: 0.2, drift: 1e-4, lower: 0, upper: 1, secant: 1, span: 0.05}}
    measure: {voltage: {std: 5 mV, usual: 20 mV}}
wires: [source -> filter.current, volts -> filter.voltage]
cases: {c: {set: {filter.type: UKF}}}
""",
    "claims": """\
paper: A paper
dt: 1 s
duration: 1 s
parameters: {k: 2}
blocks: {source: {type: Constant, value: $k, unit: V}}
metrics: {a: {of: source, expect: {order: 3 V}, published: {order: 1 V, value: x}}}
cases: {c: {set: {k: 3}}}
claims:
  first:
    says: x
    where: x
    published: {a: {near: 3 V, within: 20 %}}
    size: {a: 3 V}
    runs: [{}, {case: [c], misprint: x, settings: x, vary: [k]}]
    note: x
    expect: settings
  second: {says: x, published: {a: {order: 1 V}}, beyond: x}
""",
}
WORDS = [
    *("", " ", "x", "y", "type", "value", "blocks", "soc", "dt", "1 V", "1 A", "1 s", "5 %", "1 degC", "1e999", "nan"),
    *("1C", "$noise", "$list", "$(1/0)", "$(", "$nope", "a -> b", "load", "cell.soc", "part.y", "loop[9]", "part"),
    *("EKF", "Mux", "example", "lfp", "a.yaml", "/", ".", "\0", "é" * 300, "s", "z", "+", "*/", "x.y", "udds"),
    *("Rest for 1 s", "voltage"),
]
TOPIC_WORDS = [
    *("based_on", "base.yaml", "feedback", "copies", "each", "solver", "tolerance", "stiff", "sampled", "model"),
    *("Pack", "Circuit", "temperature", "values", "a", "c", "k", "$k", "seed", "order", "source", "source.value"),
    *("normal(0, 1e308)", "logspace(0, 1)", "uniform(2, 1)", "linspace(1 V, 1 A, 3)", "$([1, 2])", "$(eye(2))"),
]
NUMBERS = [0, 1, -1, 2, 3, 0.5, 1e-300, 1e300, -1e300, math.inf, -math.inf, 10**17, True, False, None]
patient = settings(suppress_health_check=list(HealthCheck))
brief = settings(patient, max_examples=patient.max_examples // 2)


def junk_of(words):
    return st.recursive(
        st.sampled_from(words + NUMBERS),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(words), inner, max_size=2),
        max_leaves=4,
    )


junk = junk_of(WORDS)


def exercise(spec, case=None):
    with suppress(BattflowError):
        simulation = Diagram.from_spec(spec).start(case=case, engine="python")
        for _ in range(2):
            simulation.step()
        result = simulation.result()
        json.dumps(result.summary())
        for metric in result.plan.metrics:
            metric.show(result.metrics[metric.name])


def test_the_starting_point_is_sound():
    assert Diagram.from_spec(parse_yaml(TEXT, Place())).run(case="c").failed == []


def places_in(data, path=()):
    items = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else []
    return [found for key, item in items for found in [(*path, key), *places_in(item, (*path, key))]]


def changed(data, path, value, new_key=None):
    """A copy with this value at the path or, if there is a new key, beside it."""
    whole = holder = copy.deepcopy(data)
    for key in path[:-1]:
        holder = holder[key]
    holder[new_key if new_key and isinstance(holder, dict) else path[-1]] = value
    return whole


@patient
@given(st.sampled_from(places_in(parse_yaml(TEXT, Place()))), junk, st.sampled_from([None, *WORDS]), st.booleans())
def test_any_value_anywhere(path, value, new_key, with_case):
    spec = changed(parse_yaml(TEXT, Place()), path, value, new_key if with_case else None)
    exercise(spec, "c" if with_case or path[0] == "cases" else None)


@patient
@given(st.integers(0, len(TEXT)), st.integers(0, 6), st.text("{}[],:-$&*!|>'\"#\n\t .1ae“", max_size=3))
def test_any_slip_of_the_keyboard(at, removed, added):
    with suppress(BattflowError):
        spec = parse_yaml(TEXT[:at] + added + TEXT[at + removed :], Place())
        exercise(spec if isinstance(spec, dict) else {})


@pytest.fixture(scope="module")
def working_blocks():
    """The entry of every block in the bundled diagrams, without its tables of files."""
    from battflow.graph import load
    from battflow.graph.files.spec import bundled_diagrams

    entries = {name: {"type": name} for name in block_types()}
    for name in bundled_diagrams():
        entries |= {node.type_name: node.entry for node in load(name).plan().root.nodes() if node.type_name}
    return entries


@patient
@given(data=st.data())
def test_any_value_for_any_blocks_parameter(working_blocks, data):
    kind = data.draw(st.sampled_from(sorted(working_blocks)))
    names = [name + "1" * field.numbered for name, field in block_types()[kind].fields.items() if field.role == "param"]
    entry = working_blocks[kind].copy()
    entry[data.draw(st.sampled_from([*names, "unit", "guess", "dt"]))] = data.draw(junk)
    spec = {"dt": 1, "blocks": {"one": {"type": "Constant", "value": 1}, "block": entry}, "wires": []}
    try:
        Diagram.from_spec(spec).plan()
    except BattflowError as error:
        unwired = [problem.cause.split()[0] for problem in error.problems if problem.cause.endswith("has no wire.")]
        spec["wires"] = [f"one -> {port}" for port in unwired]
    exercise(spec)


def changes_to(data):
    """This data with one fault."""
    words = WORDS + TOPIC_WORDS
    change = st.tuples(st.sampled_from(places_in(data)), junk_of(words), st.none() | st.sampled_from(words))
    return change.map(lambda change: changed(data, *change))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The working folder, with the diagram that others are based on."""
    folder = tmp_path_factory.mktemp("fuzz")
    (folder / "base.yaml").write_text(BASE, encoding="utf-8")
    with chdir(folder):
        yield folder


def judge_claims(spec):
    diagram = Diagram.from_spec(spec)
    plan = diagram.plan()
    cases = {name: verdicts.Case(Job(diagram.spec, False, name, engine="python")) for name in [None, *diagram.cases]}
    for claim in (claims := read_claims(plan.spec)):
        verdicts.check(claim, cases)
    is_short = all(case.plan.steps in range(10) for case in cases.values())
    return [verdicts.judge(claim, cases, thorough=False).verdict.name for claim in claims if is_short]


@pytest.mark.parametrize("topic", TOPICS)
def test_each_topic_starts_sound(folder, topic):
    spec = parse_yaml(TOPICS[topic], Place())
    assert all(Diagram.from_spec(spec).run(case=case, engine="python").failed == [] for case in (None, "c"))
    assert judge_claims(spec) == (["settings", "beyond"] if topic == "claims" else [])


@pytest.mark.parametrize("topic", TOPICS)
@brief
@given(data=st.data())
def test_any_value_in_a_topic(folder, topic, data):
    spec = data.draw(changes_to(parse_yaml(TOPICS[topic], Place())))
    exercise(spec, data.draw(st.sampled_from([None, "c"])))
    with suppress(BattflowError):
        if topic == "claims":
            judge_claims(spec)
        if topic == "based_on":
            draw(Diagram.from_spec(spec).plan())


@pytest.mark.parametrize(
    ("topic", "path", "value", "words"),
    [
        ("solver", ("late", "seconds"), math.inf, "under 1e7 steps"),
        ("pack", ("pack", "model", "r0", "values", 0, 0), [], "the list is empty"),
    ],
)
def test_rare_faults(topic, path, value, words):
    with pytest.raises(BattflowError, match=words):
        Diagram.from_spec(changed(parse_yaml(TOPICS[topic], Place()), ("blocks", *path), value)).plan()


FORMS = [
    *(f"({{}} {sign} {{}})" for sign in ("+", "-", "*", "/", "@", "^", "%", "<", "==", "and", "or")),
    *(f"{name}({{}})" for name in ("-", "not ", "sqrt", "exp", "round", "erf", "sum", "mean", "max", "norm")),
    *(f"{name}({{}})" for name in ("inv", "expm", "diag", "eye", "transpose")),
    *(f"{name}({{}}, {{}})" for name in ("dot", "min", "atan2", "pow")),
    *("clip({}, {}, {})", "({} if {} else {})", "[{}]", "[{}, {}]", "{}.T", "{}[0]", "{}[1, -1]", "{}[{}]"),
]
expressions = st.recursive(
    st.sampled_from(["A", "v", "x", "flag", "time", "0", "2", "-1", "0.5", "1e308", "[]"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner, inner),
    max_leaves=9,
)


@patient
@given(expressions)
def test_any_expression_over_arrays(text):
    parameters = {"A": [[1, 2], [3, 4]], "v": ["1 V", "0 V"], "x": "2 A", "flag": True, "time": "25 degC"}
    exercise({"dt": 1, "parameters": parameters, "blocks": {"one": {"type": "Constant", "value": f"$({text})"}}})


SIGNALS = {
    "A": {"type": "Constant", "value": [1, 2, 3]},
    "v": {"type": "Constant", "value": ["1 V", "0 V"]},
    "x": {"type": "Ramp", "unit": "A"},
    "flag": {"type": "Formula", "expression": "1 > 0"},
}


@patient
@given(expressions, st.sampled_from(["of", "minus", "where"]))
def test_any_expression_over_signals(text, key):
    exercise({"dt": 1, "blocks": SIGNALS, "metrics": {"a": {"of": "x", "reduce": "rms", key: text}}})


@pytest.fixture(scope="module")
def summary(folder):
    """That of a result which is saved in the working folder."""
    plots = [
        {"signals": ["x * $k"], "minus": "x", "band": "x", "unit": "A", "range": [0, 1], "levels": {"top": 1}},
        {"signals": "A", "show": "profiles", "over": {"from": 0, "to": "5 um"}, "at": [0], "time_unit": "min"},
    ]
    spec = {"dt": 1, "duration": 2, "parameters": {"k": 2}, "blocks": SIGNALS, "plots": plots}
    Diagram.from_spec(spec).run(engine="python").save(folder)
    assert len(Result.open(folder).plot().axes) == 2
    return Result.open(folder).summary()


@brief
@given(data=st.data())
def test_any_value_in_a_saved_result(folder, summary, data):
    (folder / "summary.json").write_text(json.dumps(data.draw(changes_to(summary))), encoding="utf-8")
    with suppress(BattflowError):
        saved = Result.open(folder)
        assert all(len(saved[name]) == len(saved.time) for name in saved)
        saved.plot()


@brief
@given(
    st.sampled_from(["soc,ocv_V", "DOD (%),U (mV)", "ocv,soc", "0,3"]),
    st.sampled_from(",;\t "),
    st.dictionaries(st.integers(0, 7), st.sampled_from([*map(str, NUMBERS), "", "50 %", "3,5", "x", '"']), max_size=3),
)
def test_any_table_of_open_circuit_voltage(folder, header, delimiter, faults):
    cells = [faults.get(at, cell) for at, cell in enumerate(["0.1", "3.2", "0.4", "3.6", "0.7", "3.9", "1", "4.2"])]
    rows = [header.split(","), *zip(cells[::2], cells[1::2], strict=True)]
    (folder / "ocv.csv").write_text("\n".join(map(delimiter.join, rows)), encoding="utf-8")
    with suppress(BattflowError):
        identify_cell("ocv.csv", [], capacity=3.0).save("cell.yaml")
        blocks = {"rest": {"type": "Constant", "value": 0}, "cell": {"type": "Circuit", "cell": "cell.yaml"}}
        exercise({"dt": 1, "blocks": blocks, "wires": ["rest -> cell"]})
