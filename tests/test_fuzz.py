"""Whatever a diagram holds, it ends in a result or in one of our own errors.

`pytest --hypothesis-profile long` tries many more.
"""

import copy
import json
import math
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from battflow.graph import BattflowError, Diagram
from battflow.graph.errors import Place
from battflow.graph.files.reader import parse_yaml
from battflow.graph.plan.library import block_types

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
WORDS = [
    *(
        "",
        " ",
        "x",
        "y",
        "type",
        "value",
        "blocks",
        "soc",
        "dt",
        "1 V",
        "1 A",
        "1 s",
        "5 %",
        "1 degC",
        "1e999",
        "nan",
        "1C",
    ),
    *(
        "$noise",
        "$list",
        "$(1/0)",
        "$(",
        "$nope",
        "a -> b",
        "load",
        "cell.soc",
        "part.y",
        "loop[9]",
        "part",
        "EKF",
        "Mux",
    ),
    *(
        "example",
        "lfp",
        "a.yaml",
        "/",
        ".",
        "\0",
        "é" * 300,
        "s",
        "z",
        "+",
        "*/",
        "x.y",
        "udds",
        "Rest for 1 s",
        "voltage",
    ),
]
NUMBERS = [0, 1, -1, 2, 3, 0.5, 1e-300, 1e300, -1e300, math.inf, -math.inf, 10**17, True, False, None]
junk = st.recursive(
    st.sampled_from(WORDS + NUMBERS),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=2),
    max_leaves=4,
)
patient = settings(suppress_health_check=list(HealthCheck))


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


@patient
@given(st.sampled_from(places_in(parse_yaml(TEXT, Place()))), junk, st.sampled_from([None, *WORDS]), st.booleans())
def test_any_value_anywhere(path, value, new_key, with_case):
    spec = holder = copy.deepcopy(parse_yaml(TEXT, Place()))
    for key in path[:-1]:
        holder = holder[key]
    holder[new_key if new_key and with_case and isinstance(holder, dict) else path[-1]] = value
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
