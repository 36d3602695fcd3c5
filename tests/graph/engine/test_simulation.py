import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from battflow.graph import Block, Diagram, InputError, Interrupted, RunError, load, state
from battflow.graph.engine.c.compiler import find_compiler
from battflow.graph.engine.numba import compiler


@pytest.fixture
def tank():
    d = Diagram(dt=1, inputs={"flow": "A", "leak": {"default": 0}}, outputs={"level": "total"})
    d.add("net", "Sum", signs="+-").add("pump", "Gain", gain=2).add("total", "Integrator")
    return d.wire("flow -> net.u1", "leak -> net.u2", "net -> pump -> total")


def test_stepping(tank, engine):
    simulation = tank.start(engine=engine)
    with pytest.raises(InputError, match="flow has no value"):
        simulation.step()
    assert simulation.step(flow="500 mA")["level"] == 0
    assert simulation.step()["level"] == 1
    simulation.set("pump.gain", 10)
    assert simulation.step(flow=3, leak=1.0)["level"] == 2
    assert (simulation.time, simulation["total.y"], simulation["net"], simulation["pump.gain"]) == (3, 22, 2, 10)
    with pytest.raises(InputError, match="Did you mean flow"):
        simulation.step(flo=1)
    with pytest.raises(InputError, match="not a state or a live parameter"):
        simulation.set("total.initial", 1)
    with pytest.raises(RunError, match="flow is not a finite number at t = 3 s"):
        simulation.step(flow=float("nan"))


def test_snapshots_branch_without_touching_earlier_results(tank, engine):
    simulation = tank.start(engine=engine)
    simulation.step(flow=1)
    fork = simulation.snapshot()
    branches = []
    for flow in (5, 7):
        simulation.restore(fork)
        simulation.step(flow=flow)
        simulation.step()
        branches.append((simulation.result(), simulation.snapshot()))
    simulation.restore(branches[0][1])
    assert simulation.step()["level"] == 22
    assert [result["level"].tolist() for result, _ in branches] == [[0, 2, 12], [0, 2, 16]]
    with pytest.raises(InputError, match="another simulation"):
        tank.start(engine=engine).restore(fork)


def test_inputs_as_arrays(tank, engine):
    assert tank.run(engine=engine, inputs={"flow": np.arange(4), "leak": 1})["level"].tolist() == [0, -2, -2, 0]
    with pytest.raises(InputError, match="3 rows, and the run has 6"):
        tank.run({"duration": 5}, inputs={"flow": [1, 2, 3]})


def test_a_stop_keeps_the_row_that_stops_it(engine):
    d = Diagram(dt=0.5).add("clock", "Clock").add("late", "Compare", threshold="1 min").add("stop", "Stop")
    assert d.wire("clock -> late -> stop").run(engine=engine).time[-1] == 60.5


@pytest.mark.parametrize("kind", ["Formula", "Product"])
def test_a_nan_or_infinity_names_its_signal_and_time(kind, engine):
    d = Diagram(dt=1, duration=9).add("down", "Ramp", initial=3, slope=-1).add("after", "Gain")
    d.add("bad", kind, **({"expression": "sqrt(x - 0.5)"} if kind == "Formula" else {"operations": "/"}))
    with pytest.raises(RunError, match=r"bad\.y is not a finite number at t = 3 s") as caught:
        d.wire("down -> bad -> after").run(engine=engine)
    assert caught.value.result["down"].tolist() == [3, 2, 1]


def test_an_interruption_keeps_the_rows_so_far(engine):
    def interrupt(stage, done, total):
        if done > 100:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        load("feedback").run({"duration": 1e5}, engine=engine, progress=interrupt)
    rows = caught.value.result["plant"]
    assert 100 < len(rows) < 1e7
    assert_array_equal(rows[:100], load("feedback").run(engine="python")["plant"][:100])


class Slows(Block):
    """Its steps cost nothing at first, and then some hundredths of a second each."""

    total: float = state(output=True)

    def update(self):
        for n in range(3_000_000 if self.time > 5000 else 0):
            self.total += math.sin(n)


@pytest.mark.parametrize("engine", ["compiled", "c"], indirect=True)
def test_a_run_pauses_even_when_its_steps_turn_slow(engine):
    def interrupt(stage, done, total):
        if done > 5001:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        Diagram(dt=1, duration=6000).add("slows", Slows).run(engine=engine, progress=interrupt)
    assert len(caught.value.result.time) < 6001


def test_auto_takes_python_for_little_work_and_compiles_for_much():
    d = load("feedback")
    assert d.run({"duration": 0.1}).engine == "python"
    long = d.run({"duration": 5e4})
    assert long.engine == ("c" if find_compiler() else "compiled")
    assert_array_equal(long["plant"][:2001], d.run(engine="python")["plant"])


def test_changing_parameters_does_not_recompile(diagram):
    d = diagram("""
        dt: 1
        duration: 5
        parameters: {k: 2}
        blocks:
          load: {type: Table, times: [0, 1], values: [1, 2], dt: 2}
          f: {type: Formula, expression: $k * x}
          cell: {type: Circuit, cell: example}
          noise: {type: Noise, std: 1 mV}
        wires: [load -> f -> cell, cell.voltage -> noise]
    """)
    d.run(engine="compiled")
    before = compiler.compilations
    settings = {
        "k": 3,
        "dt": 0.5,
        "duration": 9,
        "seed": 4,
        "cell.soc0": 0.5,
        "cell.ocv": [3, 3.5, 4],
        "cell.r0": [1, 2],
    }
    settings |= {"load.times": [0, 1, 2], "load.values": [0.1, 0.2, 0.3], "load.between": "linear", "noise.std": 0}
    changed = d.run(settings, engine="compiled")
    assert compiler.compilations == before
    assert_allclose(changed["noise"], d.run(settings, engine="python")["noise"], rtol=1e-14)


@pytest.mark.parametrize("damage", ["none", "truncated", "flipped", "unwritable"])
def test_the_disk_cache_serves_a_later_process_and_damage_costs_only_time(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("BATTFLOW_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(compiler, "_loaded", {})
    if damage == "unwritable":
        (tmp_path / "cache").write_text("a file where the folder should be")
    d = Diagram(dt=1, duration=2).add("clock", "Clock")
    d.run(engine="compiled")
    for file in (tmp_path / "cache").glob("*.cached"):
        data = file.read_bytes()
        file.write_bytes(
            {"truncated": data[:100], "flipped": data[:-500] + bytes(9) + b"x" + data[-490:]}.get(damage, data)
        )
    compiler._loaded.clear()
    before = compiler.compilations
    assert d.run(engine="compiled")["clock"].tolist() == [0, 1, 2]
    assert compiler.compilations - before == (damage != "none")
