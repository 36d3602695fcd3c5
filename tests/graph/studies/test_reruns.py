"""A repeated run reuses its plan, and must give what a fresh diagram gives."""

import copy
import os
import pickle
import random

import numpy as np
import pytest

from battflow.graph import Block, Diagram, InputError, load, output
from battflow.graph.studies import runner

RAMP = (
    "dt: 1 s\nduration: 4 s\nblocks: {ramp: {type: Ramp, slope: 1}, gain: {type: Gain, gain: 2}}\nwires: [ramp -> gain]"
)


@pytest.fixture
def plans(monkeypatch):
    made, make_plan = [], runner.make_plan
    monkeypatch.setattr(runner, "make_plan", lambda *arguments: made.append(1) or make_plan(*arguments))
    return made


def last(diagram, **settings):
    return diagram.run({f"gain.{key}": value for key, value in settings.items()}, engine="python")["gain"][-1]


def test_values_in_a_loop_are_planned_twice(write, plans):
    diagram = load(write(RAMP))
    assert [last(diagram, gain=gain) for gain in range(9)] == [4 * gain for gain in range(9)]
    assert len(plans) == 2
    with pytest.raises(InputError, match="not a number"):
        last(diagram, gain="much")


@pytest.mark.parametrize("name", ["kalman_soc", "windup", "thermometer", "flat_cell", "sampling", "excitation"])
def test_it_equals_a_fresh_run_to_the_bit(name):
    diagram, chance = load(name), random.Random(0)
    ranges = {
        key: p["choices"] if "choices" in p else [p["min"], p["max"]] for key, p in diagram.spec["parameters"].items()
    }
    for seed in range(5):
        settings = {"seed": seed, "duration": 30 * diagram.plan().dt} | {k: chance.choice(v) for k, v in ranges.items()}
        again, fresh = (each.run(settings, engine="python") for each in (diagram, load(name)))
        assert np.array_equal(again.recording.rows, fresh.recording.rows)
        assert again.summary() == fresh.summary()


def test_a_cell_is_set_up_anew(plans):
    def cell():
        diagram = (
            Diagram(dt=5, duration=500).add("load", "Constant", value=5).add("cell", "DFN", cell="lg_m50", particles=10)
        )
        return diagram.wire("load -> cell.current").record("cell.voltage", "cell.n_li")

    diagram = cell()
    keys = [f"cell.{key}" for key in ("anode_diffusivity", "cathode_c_max", "anode_porosity", "soc0")]
    trials = [dict(zip(keys, np.array([3e-14, 6e4, 0.25, 0.8]) * scale, strict=True)) for scale in (1, 0.9, 1.1, 0.95)]
    results = [diagram.run(settings, engine="compiled") for settings in trials]
    assert len(plans) == 2
    for settings, result in zip(trials, results, strict=True):
        assert np.array_equal(result.recording.rows, cell().run(settings, engine=result.engine).recording.rows)


@pytest.mark.parametrize("age", [0, 100])
def test_a_file_that_changes_is_read_again(write, plans, age):
    cell = write("kind: circuit\nparameters: {capacity: 1 Ah}", "cell.yaml")
    os.utime(cell, (then := cell.stat().st_mtime - age, then))
    blocks = "{one: {type: Constant, value: 1}, amperes: {type: CRate, cell: cell.yaml}, gain: Gain}"
    diagram = load(write(f"dt: 1 s\nduration: 1 s\nblocks: {blocks}\nwires: [one -> amperes -> gain]"))
    assert [last(diagram, gain=2) for _ in range(4)] == [2] * 4
    assert len(plans) == (2 if age else 4)
    cell.write_text(cell.read_text().replace("1 Ah", "3 Ah"))
    if not age:  # As on a disk whose clock has not ticked.
        os.utime(cell, (then, then))
    assert last(diagram, gain=2) == 6


def test_changes_in_place_are_seen(write):
    slopes = np.array([1.0, 2.0])
    diagram = Diagram(dt=1, duration=4).add("ramp", "Ramp").add("gain", "Gain").wire("ramp -> gain").record("gain")
    for _ in range(4):
        slopes *= 2
        assert last(diagram, gain=slopes).tolist() == (4 * slopes).tolist()
    diagram.spec["blocks"]["ramp"]["slope"] = 3
    assert last(diagram, gain=slopes).tolist() == (12 * slopes).tolist()


LEVEL = 1.0


class Level(Block):
    def setup(self):
        self.level = LEVEL

    @output
    def y(self) -> float:
        return self.level


def test_a_users_block_is_set_up_at_each_run(monkeypatch, plans):
    diagram = Diagram(dt=1, duration=1).add("level", Level).add("gain", "Gain").wire("level -> gain")
    for level in range(5):
        monkeypatch.setitem(globals(), "LEVEL", float(level))
        assert last(diagram, gain=2) == 2 * level
    assert len(plans) == 2


def test_a_users_block_in_a_model_is_set_up_at_each_run(monkeypatch, plans):
    model = Diagram(outputs={"y": "total"}).add("level", Level).add("total", "Integrator").wire("level -> total")
    diagram = Diagram(dt=1, duration=3).add("zero", "Constant", value=0).add("gain", "Gain")
    diagram.add("filter", "EKF", model=model, estimate={"total.y": {"std": 1e-9}}, measure={"y": {"std": 1e3}})
    diagram.wire("zero -> filter.y", "filter.total.y -> gain")
    for level in range(5):
        monkeypatch.setitem(globals(), "LEVEL", float(level))
        assert last(diagram, gain=2) == pytest.approx(2 * 3 * level)
    assert len(plans) == 2


def raised(u):
    return u + LEVEL


def test_a_constant_in_compiled_code_is_seen_to_change(monkeypatch, plans):
    diagram = Diagram(dt=1, duration=1).add("one", "Constant", value=1).add("up", raised).wire("one -> up")
    for level in (1.0, 5.0):
        monkeypatch.setitem(globals(), "LEVEL", level)
        for value in range(4):
            assert diagram.run({"one.value": value}, engine="compiled")["up"][-1] == value + level
    assert len(plans) == 4


def test_a_python_file_that_changes_is_run_again(write):
    code = write("def shift(u):\n    return u + 1", "own.py")
    os.utime(code, (then := code.stat().st_mtime - 100, then))
    blocks = "{one: {type: Constant, value: 1}, shift: shift, gain: Gain}"
    text = f"python: own.py\ndt: 1 s\nduration: 1 s\nblocks: {blocks}\nwires: [one -> shift -> gain]"
    diagram = load(write(text), trust=True)
    assert [last(diagram, gain=2) for _ in range(4)] == [4] * 4
    code.write_text(code.read_text().replace("1", "2"))
    os.utime(code, (then, then))
    assert last(diagram, gain=2) == 6


def test_a_log_that_is_replaced_by_one_of_the_same_size_and_time_is_read_again(write):
    old, new = (write(f"time [s],current [A]\n0,{amperes}\n1,{amperes}", f"{amperes}.csv") for amperes in (1, 2))
    for file in (old, new):
        os.utime(file, (1e9, 1e9))
    diagram = load(write("dt: 1 s\nblocks: {log: {type: Log, file: 1.csv}, gain: Gain}\nwires: [log.current -> gain]"))
    before = [last(diagram, gain=1) for _ in range(4)]
    new.replace(old)
    assert last(diagram, gain=1) == 2 * before[-1] != 0


def test_more_states_under_a_solver():
    def lag():
        diagram = Diagram(dt=0.5, duration=2, solver="adaptive").add("one", "Constant", value=1)
        return diagram.add("lag", "TransferFunction", domain="s", numerator=[1], denominator=[1, 1]).wire("one -> lag")

    diagram = lag()
    for denominator in ([1, 1], [1, 2], [1, 3], [1, 2, 1], [1, 3, 1], [1, 3, 3, 1], [1, 1]):
        again, fresh = (each.run({"lag.denominator": denominator}, engine="python") for each in (diagram, lag()))
        assert np.array_equal(again["lag"], fresh["lag"])


def test_a_new_value_draws_its_warning(write, caplog):
    text = """
        dt: 1 s
        duration: 8 s
        blocks: {load: {type: Step, at: 4 s, after: 1 A}, charge: {type: Integrator, dt: 4 s}}
        wires: [load -> charge]
    """
    diagram = load(write(text))
    for time in (4, 8, 4):
        diagram.run({"load.at": time}, engine="python")
    assert not caplog.text
    diagram.run({"load.at": 5}, engine="python")
    assert "samples load" in caplog.text


def test_a_diagram_that_has_run_can_be_copied_and_pickled(write):
    diagram = load(write(RAMP))
    for gain in range(3):
        last(diagram, gain=gain)
    assert [last(twin, gain=5) for twin in (copy.deepcopy(diagram), pickle.loads(pickle.dumps(diagram)))] == [20, 20]
