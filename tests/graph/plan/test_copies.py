"""A repeated block or subsystem gives what its copies would, written out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from battflow.graph import Diagram, InputError, RunError

CELL = {"type": "Circuit", "cell": "example"}
STARTS = [0.5, 0.6, 0.7]
HELD = {
    "parameters": {"start": 0.5},
    "inputs": ["target"],
    "outputs": {"current": "hold"},
    "blocks": {"cell": CELL | {"soc0": "$start"}, "hold": "Constraint"},
    "wires": ["cell.voltage -> hold -> cell.current", "target -> hold.target"],
}
SWING = {
    "parameters": {"start": 0.5},
    "solver": "rk4",
    "inputs": ["u"],
    "outputs": {"y": "q"},
    "blocks": {
        "f": {"type": "Formula", "expression": "u - 9 * sin(q)"},
        "w": "Integrator",
        "q": {"type": "Integrator", "initial": "$start", "upper": 0.9},
        "fast": {"type": "Compare", "threshold": 0.1},
    },
    "wires": ["u -> f.u", "f -> w -> q -> f.q", "w -> fast -> w.reset"],
}
COUNTED = {
    "parameters": {"start": 0.5},
    "inputs": ["u"],
    "outputs": {"y": "total"},
    "blocks": {
        "both": {"type": "Gain", "gain": [1, "$start"]},
        "total": {"type": "Integrator", "initial": "$start", "dt": 0.2},
        "full": {"type": "Formula", "expression": "x[1] > 1.5"},
    },
    "wires": ["u -> both -> total -> full -> total.reset"],
}
FILTER = {"type": "EKF", "model": CELL, "measure": {"voltage": "5 mV"}}


@pytest.mark.parametrize(
    ("entry", "key", "ports", "output"),
    [
        (CELL, "soc0", ["current"], "voltage"),
        (CELL | {"soc0": 0.5}, "capacity", ["current", "r0"], "voltage"),
        ({"type": "StateSpace", "domain": "s", "A": [[0, 1], [-1, -1]], "B": [0, 1]}, "x0", ["u"], "y"),
        (FILTER, "model.soc0", ["current", "voltage", "model.capacity"], "soc"),
        (HELD, "start", ["target"], "current"),
        (HELD, "cell.r0", ["target"], "current"),
        (SWING, "start", ["u"], "y"),
        (COUNTED, "start", ["u"], "y"),
    ],
)
@pytest.mark.parametrize("levels", [3.7, [3.6, 3.7, 3.8]], ids=["one wire for all", "one for each"])
def test_copies_equal_blocks_written_out(entry, key, ports, output, levels):
    def run(block, level, engine="python"):
        blocks = {"u": {"type": "Constant", "value": level}, "b": block}
        d = Diagram(
            dt=0.1, duration=2, blocks=blocks, wires=[f"u -> b.{port}" for port in ports], record=[f"b.{output}"]
        )
        return d.run(engine=engine)[f"b.{output}"]

    alone = [run(entry | {key: start}, level) for start, level in zip(STARTS, np.resize(levels, 3), strict=True)]
    engine = "compiled" if key == "start" and levels != 3.7 else "python"
    together = run(entry | {"copies": 3, "each": {key: STARTS}}, levels, engine)
    assert_allclose(together, np.column_stack(alone), rtol=1e-12, atol=1e-12)


def test_a_thousand_copies_are_one_loop():
    def diagram(count):
        d = Diagram(dt=1, duration=3, record=["cells.voltage"]).add("load", "Ramp").add("r", "Constant", value=0.02)
        d.add("cells", "Circuit", cell="example", copies=count, each={"soc0": "linspace(0.2, 0.9)"})
        return d.wire("load -> cells.current", "r -> cells.r0")

    few, many = (diagram(count).start(engine="python") for count in (2, 1000))
    assert many.source.count("\n") == few.source.count("\n")
    written = Diagram(dt=1, duration=3).add("load", "Ramp")
    for number, start in enumerate(np.linspace(0.2, 0.9, 1000)):
        written.add(f"c{number}", "Circuit", cell="example", soc0=float(f"{start:.15g}"), r0=0.02)
        written.wire(f"load -> c{number}").record(f"c{number}.voltage")
    many.run()
    assert_array_equal(many.result()["cells.voltage"], written.run(engine="python").recording.rows)


def test_copies_inside_copies():
    group = Diagram(inputs=["u"], outputs={"total": "sum", "second": "g.y[1]"}, parameters={"k": 1})
    group.add("g", "Gain", copies=2, each={"gain": [1, "$k"]}).add("sum", "Reduce").wire("u -> g -> sum")
    d = Diagram(dt=1, duration=0).add("u", "Constant", value=[1, 2, 3]).add("s", group, copies=3, each={"k": [5, 6, 7]})
    result = d.wire("u -> s").record("s.total", "s.second", "s.g").run(engine="python")
    assert result["s.g"][0].tolist() == [1, 5, 2, 12, 3, 21]
    assert (result["s.total"][0].tolist(), result["s.second"][0].tolist()) == ([6, 14, 24], [5, 12, 21])


def test_a_loop_through_all_the_copies():
    d = Diagram(dt=1, duration=0).add("g", "Gain", copies=2, each={"gain": [0.1, 0.4]}).add("sum", "Reduce")
    d.add("f", "Formula", expression="1 + x").wire("f -> g -> sum -> f")
    assert d.run(engine="python")["f"][0] == pytest.approx(2)


def test_each_copy_draws_for_itself():
    d = Diagram(dt=1, duration=1, record=["n", "q"]).add("n", "Noise", std=1, copies=2000)
    d.add("q", "Constant", copies=2000, each={"value": "normal(3 Ah, 30 mAh)"})
    result = d.run(engine="python")
    assert (result["q"][0].mean(), result["q"][0].std()) == pytest.approx((3, 0.03), abs=0.002)
    assert result["n"][1].std() == pytest.approx(1, abs=0.05)
    assert result.units["q.y"] == "Ah"
    assert_array_equal(d.run(engine="python")["q"], result["q"])
    assert not np.isin(d.run({"seed": 1}, engine="python")["q"], result["q"]).any()


def test_a_sweep_draws_afresh_for_each_seed():
    d = Diagram(dt=1, duration=0, parameters={"top": 1}).add(
        "q", "Constant", copies=3, each={"value": "uniform(0, $top)"}
    )
    rows = d.metric("most", of="q", reduce="max").sweep({"top": [1, 2]}, seeds=2, engine="python")
    expected = [d.run({"top": top, "seed": seed}, engine="python").metrics["most"] for top in (1, 2) for seed in (0, 1)]
    assert rows["most"].tolist() == expected
    assert len(set(expected)) == 4


def test_copies_in_a_model():
    cells = CELL | {"copies": 2, "each": {"soc0": [0.4, 0.8]}}
    d = Diagram(dt=1, duration=100, blocks={"cells": cells}).add("load", "Constant", value=1)
    d.add("f", "EKF", model=CELL | {"copies": 2, "soc0": 0.6}, measure={"voltage": "1 mV"}, iterations=5)
    result = (
        d.wire("load -> cells, f.current", "cells.voltage -> f.voltage")
        .record("f.soc", "cells.soc")
        .run(engine="python")
    )
    assert result["f.soc"][-1] == pytest.approx(result["cells.soc"][-1], abs=2e-3)


def test_a_fault_names_its_copy():
    d = Diagram(dt=60, duration=3600).add("load", "Constant", value=3).wire("load -> cells")
    with pytest.raises(RunError, match="in copy 1: the cell is past empty"):
        d.add("cells", "Circuit", cell="example", copies=3, each={"soc0": [0.9, 0.1, 0.8]}).run(engine="python")


def test_a_parameter_named_copies_keeps_its_meaning():
    inner = Diagram(parameters={"copies": 1, "tolerance": 1}, outputs={"y": "c"}).add(
        "c", "Constant", value="$(copies * tolerance)"
    )
    assert Diagram(dt=1, duration=0).add("s", inner, copies=4, tolerance=2).run()["s.y"].tolist() == [8]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"copies": 0}, "cannot be 0 copies"),
        ({"each": {"gain": [1, 2]}}, "no copies"),
        ({"copies": 3, "each": {"gain": [1, 2]}}, "2 values for 3 copies"),
        ({"copies": 3, "each": {"gain": 2}}, "a value for each copy"),
        ({"copies": 3, "each": {"gian": [1, 2, 3]}}, "Did you mean gain"),
        ({"copies": 3, "each": {"gain": ["1 V", "1 A", "1 V"]}}, "differ"),
        ({"copies": 3, "each": {"gain": [1, [1, 2], 3]}}, "differ"),
        ({"copies": 3, "each": {"type": ["Gain", "Delay", "Gain"]}}, "cannot change type"),
        ({"copies": 4}, "3 numbers for the 4 copies"),
    ],
)
def test_refusals(settings, words):
    d = Diagram(dt=1, duration=0).add("u", "Constant", value=["1 V", "2 V", "3 V"]).add("g", "Gain", **settings)
    with pytest.raises(InputError, match=words):
        d.wire("u -> g").plan()
