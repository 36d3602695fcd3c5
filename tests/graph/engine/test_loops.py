import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from battflow.graph import Block, Diagram, RunError, output, param, scratch, state


def fixed_point(expression, **settings):
    return Diagram(dt=1, duration=3).add("f", "Formula", expression=expression, **settings).wire("f -> f.x")


@pytest.mark.parametrize(
    ("expression", "answer"),
    [
        ("cos(x)", brentq(lambda x: np.cos(x) - x, 0, 1, xtol=1e-15)),
        ("1e-20 * cos(1e20 * x)", 1e-20 * brentq(lambda x: np.cos(x) - x, 0, 1, xtol=1e-15)),
        ("1e12 * cos(1e-12 * x)", 1e12 * brentq(lambda x: np.cos(x) - x, 0, 1, xtol=1e-15)),
        ("2 / x", 2**0.5),
        ("log(x) + 2", brentq(lambda x: np.log(x) + 2 - x, 0.01, 1, xtol=1e-16)),
        ("clip(1000 * (0.3 - x), -1, 1)", 300 / 1001),
        ("0.9999 * x + 1", 1 / (1 - 0.9999)),
        ("x - atan(x - 20)", 20),
        ("x - (x - 5) * exp(x / 10)", 5),
    ],
)
def test_scalar_loops(expression, answer):
    assert_allclose(fixed_point(expression).run(engine="python")["f"], answer, rtol=1e-11)


def test_a_guess_picks_the_root():
    assert_allclose(fixed_point("x^2 - 2", guess=5).run()["f"], 2)
    assert_allclose(fixed_point("x^2 - 2", guess=-5).run()["f"], -1)


def test_a_root_at_zero():
    assert abs(fixed_point("0.5 * sin(x)", guess=1).run()["f"]).max() < 1e-15
    assert abs(fixed_point("3 * x + 0.1 + 0.2 - 0.3").run()["f"]).max() < 1e-15


@pytest.mark.parametrize("expression", ["x + 1e-6", "x^2 + 1", "-1 if x > 0 else 1", "sqrt(-1 - x^2)"])
def test_no_solution_is_never_passed_off_as_one(expression):
    with pytest.raises(RunError, match="algebraic loop"):
        fixed_point(expression).run()


def test_a_loop_that_loses_its_solution_keeps_the_rows_before(engine):
    d = fixed_point("x^2 + t / 10").add("clock", "Clock").wire("clock -> f.t")
    with pytest.raises(RunError, match="at t = 3 s") as caught:
        d.run(engine=engine)
    assert_allclose(caught.value.result["f"], (1 - np.sqrt(1 - 0.4 * np.arange(3))) / 2, atol=1e-13)


def test_a_vector_loop_with_wires_of_very_different_size(engine):
    rng = np.random.default_rng(0)
    scale = np.array([1e-9, 1, 1e3, 1e9])
    A, b = rng.normal(size=(4, 4)), rng.normal(size=4)
    d = Diagram(dt=0.1, duration=3).add("b", "Sine", amplitude=b * scale, offset=2 * b * scale, frequency=0.2)
    d.add("A", "Gain", gain=A * scale[:, None] / scale).add("x", "Sum").wire("b -> x.u1", "x -> A -> x.u2")
    result = d.run(engine=engine, record=["x"])
    expected = np.outer(2 + np.sin(0.4 * np.pi * result.time), np.linalg.solve(np.eye(4) - A, b))
    assert_allclose(result["x"] / scale, expected, rtol=1e-10)


def test_a_constraint_holds_a_voltage(engine):
    d = Diagram(dt=1, duration=100).add("hold", "Constraint", target="3.6 V")
    d.add("cell", "Circuit", capacity="0.1 Ah", ocv="3 + soc", r0=0.1, soc0=0.5).wire(
        "hold -> cell", "cell.voltage -> hold"
    )
    result = d.run(engine=engine)
    assert_allclose(result["cell.voltage"], 3.6, rtol=1e-14)
    assert_allclose(result["hold"], -((1 - 1 / 36) ** result.time), rtol=1e-11)


class Counted(Block):
    """Says how often it was solved in the last step, and the input that `update` found it solved for."""

    gain: float = param(0.5)
    calls: float = scratch()
    seen: float = scratch()
    calls_then: float = state(output=True)
    seen_then: float = state(output=True)

    def solve(self, u):
        self.calls += 1
        self.seen = u

    @output
    def y(self):
        return self.gain * np.cos(self.seen) + 1

    def update(self):
        self.calls_then, self.seen_then, self.calls = self.calls, self.seen, 0.0


def test_solve_runs_last_at_the_answer_and_once_if_the_guess_holds(engine):
    result = Diagram(dt=1, duration=4).add("c", Counted).wire("c.y -> c").run(engine=engine)
    assert result["c.calls_then"][1] > 3
    assert result["c.calls_then"][2:].tolist() == [1, 1, 1]
    assert result["c.seen_then"][1:].tolist() == result["c.y"][:-1].tolist()


def test_a_slow_block_in_a_loop_holds_between_its_ticks(engine):
    d = Diagram(dt=1, duration=4).add("clock", "Clock").add("a", "Gain", gain=0.5, dt=2).add("b", "Sum")
    result = d.wire("clock -> b.u1", "b -> a -> b.u2").run(engine=engine)
    assert_allclose(result["a"], [0, 0, 2, 2, 4], atol=1e-12)
    assert_allclose(result["b"], [0, 1, 4, 5, 8], atol=1e-12)


def test_loops_are_listed_hop_by_hop():
    d = Diagram(dt=1, duration=1).add("a", "Gain").add("b", "Gain", guess=1).add("c", "Gain").wire("a -> b -> c -> a")
    assert [str(loop) for loop in d.plan().order.loops] == ["b.y -> c.y -> a.y -> b.y"]
