"""What a filter makes of `estimate:` and `measure:`."""

from typing import Annotated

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


def run(record, model=None, dt=1, kind="EKF", **settings):
    d = Diagram(dt=dt, duration=dt).add("y", "Constant", value="300 K").wire("y -> f.y")
    d.add("f", kind, model=model or {"type": Room}, **{"measure": {"y": "1 K"}, **settings})
    return d.run(engine="python", record=record)[record]


def test_a_spread_in_celsius_is_a_difference():
    estimate = {"t": {"start": "20 degC", "std": "4 degC", "drift": "2 degC"}}
    settings = {"estimate": estimate, "measure": {"y": {"std": "3 degC"}}}
    assert_allclose(run("f.y_innovation_std", **settings) ** 2, [16 + 9, 16 * 9 / 25 + 4 + 9], rtol=1e-7)
    assert run("f.y_innovation", **settings)[0] == pytest.approx(300 - 293.15)


@pytest.mark.parametrize("estimate", [["gain"], "gain", {"gain": None}])
def test_names_alone_serve(estimate):
    assert run("f.y_innovation_std", estimate=estimate, measure=["y"], R=1600)[0] == pytest.approx(np.hypot(30, 40))


class Bend(Block):
    x: float = state(0.1)

    @output
    def y(self) -> Kelvins:
        return max(self.x, 0.0)


@pytest.mark.parametrize(("secant", "slope"), [(0, 1), (2, 1.1 / 2)])
def test_a_secant_spans_a_corner(secant, slope):
    estimate = {"x": {"std": 0.5, "secant": secant}}
    assert run("f.y_innovation_std", {"type": Bend}, estimate=estimate)[0] == pytest.approx(np.hypot(0.5 * slope, 1))


@pytest.mark.parametrize("kind", ["EKF", "UKF", "ParticleFilter"])
def test_a_span_widens_the_reported_std_by_a_share_of_the_distance_below_upper(kind):
    plain, wide = ({"x": {"std": 0.5, "upper": 400, "span": span}} for span in (0, 0.1))
    x, std = (run(signal, {"type": Bend}, kind=kind, estimate=plain) for signal in ("f.x", "f.x_std"))
    assert run("f.x", {"type": Bend}, kind=kind, estimate=wide) == pytest.approx(x)
    assert run("f.x_std", {"type": Bend}, kind=kind, estimate=wide) == pytest.approx(np.hypot(std, 0.1 * (400 - x)))
    with pytest.raises(InputError, match="upper bound"):
        run("f.x", {"type": Bend}, estimate={"x": {"std": 0.5, "span": 0.1}})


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
        ({"estimate": {"gain": {"lower": 2}}}, "outside its bounds"),
        ({"estimate": {"gain": {"upper": 0.5}}}, "outside its bounds"),
        ({"estimate": {"gain": 2}}, "initial: "),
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


def test_a_drift_grows_with_the_root_of_the_step():
    assert run("f.y_innovation_std", dt=4, estimate={"bias": {"drift": 3}})[1] == pytest.approx(np.hypot(3 * 2, 1))


def test_a_percentage_is_a_share_of_the_start():
    assert run("f.y_innovation_std", estimate={"t": {"std": "2 %"}})[0] == pytest.approx(np.hypot(6, 1))


class Heater(Block):
    gain: float = param(1.0, at_least=0.5)

    @output
    def y(self) -> Kelvins:
        return 900 * self.gain

    @output
    def shown(self) -> Annotated[float, "degC"]:
        return 20 * self.gain


def test_an_estimate_keeps_to_the_range_of_its_parameter():
    assert run("f.gain", model={"type": Heater}, estimate=["gain"]).tolist() == [0.5, 0.5]


def test_the_doubt_of_a_temperature_in_celsius_is_in_kelvin():
    d = Diagram(dt=1, duration=0).add("y", "Constant", value="900 K").wire("y -> f.y")
    d.add("f", "EKF", model={"type": Heater}, estimate=["gain"], measure={"y": "1 K"})
    assert d.run(engine="python", record="f.shown_std").units["f.shown_std"] == "K"
