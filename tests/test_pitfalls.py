"""Small inputs on which other simulators go wrong. Those about logs are with the Log block's tests."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from battflow.graph import Block, Diagram, InputError, RunError, load, output, state


def test_a_counter_counts(diagram, engine):
    result = diagram("""
        dt: 1
        duration: 5
        blocks:
          one: {type: Constant, value: 1}
          add: Sum
          memory: {type: StateSpace, domain: z, A: 0, B: 1}
        wires: [one -> add.u1, add -> memory -> add.u2]
    """).run(engine=engine)
    assert result["memory"].tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("order", [["a", "b"], ["b", "a"]])
def test_two_one_step_blocks_delay_by_two(order, engine):
    d = Diagram(dt=1, duration=5).add("clock", "Clock")
    for name in order:
        d.add(name, "Delay", initial=-1)
    assert d.wire("clock -> a -> b").run(engine=engine)["b"].tolist() == [-1, -1, 0, 1, 2, 3]


class Ticks(Block):
    count: int = state(0, output=True)

    def update(self):
        self.count += 1


@pytest.mark.parametrize(("base", "own", "every"), [(0.005, 0.005, 1), (0.005, 0.3, 60), (0.1, 0.3, 3)])
def test_no_tick_is_missed_or_doubled_in_a_million_steps(base, own, every, engine):
    result = Diagram(dt=base, duration=base * 1e6).add("ticks", Ticks, dt=own).run(engine=engine)
    assert_array_equal(result["ticks"], np.arange(1_000_001) // every)


@pytest.mark.parametrize(("dt", "duration", "rows"), [(0.1, 0.3, 4), (2e-6, 1e-5, 6), (0.1, 0.7, 8), (0.1, 0.35, 4)])
def test_rounding_loses_no_row(dt, duration, rows, engine):
    result = Diagram(dt=dt, duration=duration).add("clock", "Clock").run(engine=engine)
    assert_array_equal(result.time, np.arange(rows) * dt)
    assert_array_equal(result["clock"], result.time)


def test_a_second_run_and_a_restored_one_repeat_the_first(engine):
    d = Diagram(dt=1, duration=50).add("noise", "Noise", std=1).add("total", "Integrator").wire("noise -> total")
    first = d.run(engine=engine)["total"]
    assert first.std() > 0
    assert_array_equal(d.run(engine=engine)["total"], first)
    simulation = d.start(engine=engine)
    beginning = simulation.snapshot()
    simulation.run()
    simulation.restore(beginning)
    simulation.run()
    assert_array_equal(simulation.result()["total"], first)


@pytest.mark.parametrize(
    ("wires", "line", "words"),
    [
        (["a -> total.u1"], 6, "total.u2 has no wire"),
        (["a -> total.u1", "ghost -> total.u2"], 9, "no block or port named 'ghost'"),
        (["a -> total.u1, total.u2", "b -> total.u2"], 9, "already has a wire, from a.y on line 8"),
    ],
)
def test_a_missing_or_doubled_wire_is_an_error_with_its_line(refusal, wires, line, words):
    head = "dt: 1\nduration: 1\nblocks:\n  a: Clock\n  b: Clock\n  total: Sum\nwires:\n"
    message = refusal(head + "".join(f"  - {wire}\n" for wire in wires))
    assert f"diagram.yaml:{line}: " in message
    assert words in message


def test_two_instances_share_no_ports(diagram, engine):
    result = diagram("""
        dt: 1
        duration: 0
        blocks:
          x: {type: Constant, value: 3}
          two: {type: Sum, signs: "+-"}
          three: {type: Sum, signs: "+++"}
          f: {type: Formula, expression: a * a}
          g: {type: Formula, expression: b - 2 * c}
        wires: ["x -> two.u1, two.u2, three.u1, three.u2, three.u3, f.a, g.b, g.c"]
    """).run(engine=engine)
    assert [result[name][0] for name in ("two", "three", "f", "g")] == [0, 9, 9, -3]


class DirectAndDelayed(Block):
    late: float = state(1.0, output=True)

    @output
    def now(self, u):
        return 2 * u

    def update(self, u):
        self.late = self.now(u)


@pytest.mark.parametrize("as_subsystem", [False, True])
def test_feeding_back_a_delayed_output_is_no_loop(as_subsystem, engine):
    part = Diagram(inputs=["u"], outputs={"now": "double", "late": "delay"})
    part.add("double", "Gain", gain=2).add("delay", "Delay", initial=1).wire("u -> double -> delay")
    d = Diagram(dt=1, duration=3).add("part", part if as_subsystem else DirectAndDelayed).wire("part.late -> part")
    assert d.plan().order.loops == []
    assert d.run(engine=engine)["part.now"].tolist() == [2, 4, 8, 16]


def test_noise_in_a_loop_is_drawn_once_a_step(engine):
    d = Diagram(dt=1, duration=200).add("noise", "Noise", std=1)
    alone = d.run(engine="python")["noise"]
    d.add("half", "Gain", gain=0.5).wire("noise -> half -> noise")
    assert_allclose(d.run(engine=engine)["noise"], 2 * alone, rtol=1e-12)


def loop_with_gain(gain):
    d = Diagram(dt=1, duration=2, parameters={"gain": gain})
    return d.add("f", "Formula", expression="$gain * x + 1").wire("f -> f")


def test_a_loop_with_gain_three_is_solved(engine):
    assert_allclose(loop_with_gain(3).run(engine=engine)["f"], -0.5, rtol=1e-13)


def test_a_loop_with_no_solution_names_its_wires(engine):
    with pytest.raises(RunError, match=r"at t = 0 s for the algebraic loop f\.y -> f\.y: its residual stays at 1\."):
        loop_with_gain(1).run(engine=engine)


class Reciprocal(Block):
    @output
    def y(self, u):
        if u == 0:
            raise ValueError("called with a made-up zero")
        return 1 / u


def test_a_block_is_never_called_with_a_made_up_zero(engine):
    d = Diagram(dt=1, duration=2).add("a", Reciprocal).add("z", "Constant", value=1).wire("z -> a")
    assert d.run(engine=engine)["a"].tolist() == [1, 1, 1]


def test_plots_are_saved_with_no_display(tmp_path, monkeypatch, engine):
    monkeypatch.delenv("DISPLAY", raising=False)
    load("feedback").run(engine=engine).save(tmp_path)
    assert (tmp_path / "plots.png").read_bytes().startswith(b"\x89PNG")
    assert len((tmp_path / "signals.csv").read_text().splitlines()) == 2002


def test_a_data_file_is_found_beside_the_diagram(write, tmp_path, monkeypatch, engine):
    write("time_s,current_A\n0,1\n1,2\n2,3\n", "project/data/load.csv")
    file = write("dt: 1\nblocks:\n  log: {type: Log, file: data/load.csv}\n", "project/diagram.yaml")
    monkeypatch.chdir(tmp_path)
    diagram = load(file.relative_to(tmp_path))
    monkeypatch.chdir(tmp_path / "project" / "data")
    assert diagram.run(engine=engine)["log.current"].tolist() == [1, 2, 3]


def test_a_controller_in_python_steps_a_cell(engine):
    d = Diagram(dt=1, inputs=["current"], outputs={"soc": "cell.soc"})
    d.add("cell", "Circuit", capacity="1 Ah", ocv="3 + soc", soc0=0.5).wire("current -> cell")
    simulation = d.start(engine=engine)
    for _ in range(20):
        simulation.step(current=360 * (simulation["cell.soc"] - 0.6))
    assert_allclose(simulation.result()["soc"], 0.6 - 0.1 * 0.9 ** np.arange(20), rtol=1e-12)


@pytest.mark.parametrize("text", ["1C", "1 C", "C/20", "-0.5C"])
def test_a_c_rate_is_never_a_coulomb(text):
    with pytest.raises(InputError, match="C-rate"):
        Diagram(dt=1, duration=1).add("load", "Constant", value=text).run()
