"""What a filter makes of `estimate:` and `measure:`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from battflow.graph import Block, Diagram, InputError, Kelvins, output, param, state


class Room(Block):
    t: Kelvins = state(300.0)
    bias: Kelvins = param(0.0)
    gain: float = param(1.0)

    @output
    def y(self) -> Kelvins:
        return self.gain * self.t + self.bias


def run(record, model=None, **settings):
    d = Diagram(dt=1, duration=1).add("y", "Constant", value="300 K").wire("y -> f.y")
    d.add("f", "EKF", model=model or {"type": Room}, **{"measure": {"y": "1 K"}, **settings})
    return d.run(engine="python", record=record)[record]


def test_a_spread_in_celsius_is_a_difference():
    estimate = {"t": {"start": "20 degC", "std": "4 degC", "drift": "2 degC"}}
    settings = {"estimate": estimate, "measure": {"y": {"std": "3 degC"}}}
    assert_allclose(run("f.y_innovation_std", **settings) ** 2, [16 + 9, 16 * 9 / 25 + 4 + 9], rtol=1e-7)
    assert run("f.y_innovation", **settings)[0] == pytest.approx(300 - 293.15)


@pytest.mark.parametrize("estimate", [["gain"], "gain", {"gain": None}])
def test_names_alone_serve(estimate):
    assert run("f.y_innovation_std", estimate=estimate, measure=["y"], R=1600)[0] == pytest.approx(np.hypot(30, 40))


def test_a_parameter_at_zero_may_take_its_doubt_from_elsewhere():
    assert run("f.bias_std", estimate={"bias": {"drift": 1}})[1] == pytest.approx(0.5**0.5)
    assert run("f.bias_std", estimate=["bias"], P0=[0, 1])[0] == pytest.approx(0.5**0.5)


def inside(**blocks):
    return {"parameters": {"k": 2}, "outputs": {"y": next(iter(blocks))}, "blocks": blocks}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"estimate": ["gain", "bias"]}, "f.estimate.bias: it starts at 0 and has no std"),
        ({"estimate": ["gain", "t"]}, "f.estimate.t: it has no std"),
        ({"estimate": {"bias": {"std": "10 %"}}}, "nothing here to take a share of"),
        ({"estimate": {"bias": {"drift": "1 K/h"}}}, "(?s)f.estimate.bias: .*not a rate"),
        ({"estimate": {"gain": 2}}, "start: "),
        ({"estimate": ["gain", "gain"]}, "twice"),
        ({"estimate": ["gain"], "measure": ["y"]}, "f.measure.y: the filter does not know how noisy"),
        ({"estimate": ["k"], "model": inside(room={"type": Room, "gain": "$k"})}, "takes it: room.gain"),
        ({"model": inside(room={"type": Room})}, "one of room.t"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(InputError, match=words):
        run("f.y", **settings)


def test_a_model_may_hold_a_delay_in_seconds():
    model = {**inside(d={"type": "Delay", "seconds": 2}, t={"type": "Constant", "value": "299 K"}), "wires": ["t -> d"]}
    assert run("f.state", model=model, estimate={"line": {"std": 1}})[0] == pytest.approx([0, 150])
