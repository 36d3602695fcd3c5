"""Loops that look solved and are not, and those that look unsolved and are."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from battflow.graph import Block, Diagram, RunError, output, scratch, state


def fixed_point(expression, **settings):
    return Diagram(dt=1, duration=3).add("f", "Formula", expression=expression, **settings).wire("f -> f.x")


def zero_of(expression, **settings):
    d = Diagram(dt=1, duration=3).add("c", "Constraint", **settings).add("f", "Formula", expression=expression)
    return d.wire("c -> f.x", "f -> c")


@pytest.mark.parametrize(
    "expression",
    ["5 if x < 3.6 else 0", "1 if x < 0.3 else 0", "-4 * sign(x - 2.5)", "x + exp(-x)", "x + 1 / (1 + x^2)"],
)
def test_a_wire_does_not_settle_on_a_jump_or_where_its_residual_fades(expression):
    with pytest.raises(RunError, match="no solution"):
        fixed_point(expression).run(engine="python")


@pytest.mark.parametrize("size", [1e-9, 1e-3, 1, 10, 1e9])
@pytest.mark.parametrize("guess", [0, 1, 1 + 1e-9, 1 - 1e-9, 30])
def test_a_constraint_does_not_settle_on_a_jump(size, guess):
    with pytest.raises(RunError, match="no solution"):
        zero_of(f"{size} * (x + (10 if x > 1 else -10))", guess=guess).run(engine="python")


def test_two_constraints_do_not_settle_on_a_jump_between_them():
    d = Diagram(dt=1, duration=0).add("a", "Constraint").add("b", "Constraint")
    d.add("f", "Formula", expression="a - b + (1 if a - b > 0.5 else -1)").add("g", "Formula", expression="a + b - 3")
    with pytest.raises(RunError, match="no solution"):
        d.wire("a -> f.a, g.a", "b -> f.b, g.b", "f -> a", "g -> b").run(engine="python")


@pytest.mark.parametrize(
    ("expression", "answer"),
    [
        ("clip(1e6 * (0.3 - x), -1, 1)", 0.3e6 / (1e6 + 1)),
        ("0.5 * x + (1 if x < 2.00001 else -9)", 2),
        ("0.5 * ((x + 1e6) - 1e6) + 0.1", 0.2),
    ],
)
def test_steep_and_noisy_loops_and_roots_beside_a_jump_are_solved(expression, answer):
    assert_allclose(fixed_point(expression, guess=0.3).run(engine="python")["f"], answer, rtol=1e-8)


@pytest.mark.parametrize("stiffness", [1e6, 1e9, 1e12, 1e15])
def test_a_slope_that_has_changed_is_measured_again(stiffness, engine):
    d = zero_of("k * (x - t)").add("k", "Step", at=2, before=stiffness, after=1)
    d.add("t", "Step", at=2, before=1.1, after=1.15).wire("k -> f.k", "t -> f.t")
    assert_allclose(d.run(engine=engine)["c"], [1.1, 1.1, 1.15, 1.15], rtol=1e-12)


class Counting(Block):
    calls: float = scratch()
    passes: float = state(output=True)

    @output
    def y(self, u, t):
        self.calls += 1
        return 3.7 + 0.03 * u + 0.1 * np.exp(-t / 20)

    def update(self):
        self.passes, self.calls = self.calls, 0.0


def test_a_linear_constraint_takes_two_passes_a_step_even_as_it_dies_away():
    d = Diagram(dt=1, duration=1000).add("c", "Constraint", target=3.7).add("t", "Clock").add("f", Counting)
    result = d.wire("c -> f.u", "t -> f.t", "f.y -> c").run(engine="python")
    assert_allclose(result["c"], -np.exp(-result.time / 20) / 0.3, atol=1e-12)
    assert result["f.passes"].mean() < 2.2


def test_a_block_disabled_from_within_its_loop_holds_the_last_answer(engine):
    d = Diagram(dt=1, duration=2).add("t", "Step", at=1, before=1, after=10).add("g", "Gain").add("s", "Sum")
    d.add("a", "Formula", expression="0.5 * x + t").add("z", "Gain", guess=0)
    d.add("low", "Compare", test="<", threshold=5)
    d.wire("t -> a.t, s.u2", "z -> a.x", "a -> g -> s.u1", "s -> z -> low -> g.enable")
    result = d.run(engine=engine)
    assert_allclose(result["g"], 3)  # g = 0.5 (g + 1) + 1
    assert_allclose(result["z"], [4, 13, 13])


def test_a_loop_with_no_solution_in_a_model_stops_the_run(engine):
    blocks = {"f": {"type": "Formula", "expression": "x^2 + u"}}
    model = {"inputs": ["u"], "outputs": {"y": "f"}, "blocks": blocks, "wires": ["f -> f.x", "u -> f.u"]}
    d = Diagram(dt=1, duration=2).add("u", "Step", at=1, before=0.09, after=1)
    d.add("slope", "Jacobian", model=model, of=["y"], by=["u"]).wire("u -> slope.u").record("slope")
    with pytest.raises(RunError, match=r"(?s)at t = 1 s.*no solution in its model") as caught:
        d.run(engine=engine)
    assert_allclose(caught.value.result["slope"], [1 / np.sqrt(1 - 4 * 0.09)], rtol=1e-5)


class KnowsItsLoop(Block):
    def setup(self):
        self.offset = 0.0

    def looped(self, inputs):
        self.offset = float(inputs == {"back"})

    @output
    def y(self, u, back):
        return 0.5 * back + self.offset * u


def test_a_block_in_the_loop_of_a_model_is_told_of_it():
    wires = ["k -> k.back", "u -> k.u"]
    model = {"inputs": ["u"], "outputs": {"y": "k"}, "blocks": {"k": {"type": KnowsItsLoop}}, "wires": wires}
    d = Diagram(dt=1, duration=0).add("u", "Constant", value=1).add("j", "Jacobian", model=model, of=["y"], by=["u"])
    assert_allclose(d.wire("u -> j.u").run(engine="python", record=["j"])["j"], 2, rtol=1e-6)
