"""A system behaves the same whenever its step comes, and a step metric with no meaning gives no number."""

import math

import control
import numpy as np
import pytest

from battflow.graph import Diagram


def plant(top, bottom, at=0.0, duration=20, **metrics):
    d = Diagram(dt=0.01, duration=duration).add("step", "Step", at=at).wire("step -> p")
    d.add("p", "TransferFunction", domain="s", numerator=top, denominator=bottom)
    for name, entry in metrics.items():
        d.metric(name, of="p", **entry)
    return d


def figure(reduce, top, bottom, duration=20, **entry):
    return plant(top, bottom, 0.0, duration, m={"reduce": reduce, **entry}).run(engine="python").metrics["m"]


@pytest.mark.parametrize("source", ["Step", "Pulse", "Table"])
@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("PID", {"kp": 2, "ki": 1, "kd": 0.5, "smoothing": 0.2}),
        ("Derivative", {"smoothing": 0.3}),
        ("RateLimit", {"rising": 2}),
        ("Average", {"over": 0.4}),
    ],
)
def test_a_step_at_0_is_a_step(source, kind, settings):
    def response(at):
        sources = {
            "Step": {"at": at},
            "Pulse": {"delay": at, "period": 100},
            "Table": {"times": [at, at, 50], "values": [0, 1, 1]},
        }
        d = Diagram(dt=0.1, duration=3).add("u", source, **sources[source]).add("b", kind, **settings)
        return d.wire("u -> b").run(engine="python")["b"]

    assert response(0)[:21] == pytest.approx(response(1)[10:], abs=1e-12)


def test_both_engines_look_back(engine):
    d = Diagram(dt=0.5, duration=1).add("u", "Step", before=[4, 1], after=[5, 1]).add("rate", "Derivative")
    assert d.wire("u -> rate").record("rate").run(engine=engine)["rate"].tolist() == [[2, 0], [0, 0], [0, 0]]


def test_a_diagram_that_has_no_value_before_its_step_still_runs():
    d = Diagram(dt=1, duration=1).add("u", "Step").add("f", "Formula", expression="1 / u").add("rate", "Derivative")
    assert d.wire("u -> f -> rate").run(engine="python")["rate"].tolist() == [0, 0]


@pytest.mark.parametrize(("bumpless", "first"), [(False, 3 * 0.5 / 0.3), (True, 0)])
def test_a_pid_starts_from_rest_unless_it_is_bumpless(bumpless, first):
    d = Diagram(dt=0.1, duration=1).add("e", "Constant", value=3)
    d.add("pid", "PID", kd=0.5, smoothing=0.2, bumpless=bumpless).wire("e -> pid")
    assert d.run(engine="python")["pid"][0] == pytest.approx(first)


@pytest.mark.parametrize(("at", "after"), [(0, 0), (1, 0), (1, 1)])
@pytest.mark.parametrize(("top", "bottom"), [([2, 1], [1, 1]), ([0.8, 0.5, 1], [1, 1, 1]), ([-1, 2], [1, 1, 1])])
def test_a_step_is_measured_from_the_level_before_it(top, bottom, at, after):
    names = {"overshoot": "Overshoot", "settling_time": "SettlingTime"}
    d = plant(top, bottom, at, 30, **{name: {"reduce": name, "after": after} for name in names})
    peer, ours = control.step_info(control.tf(top, bottom), np.arange(0, 30, 0.01)), d.run(engine="python").metrics
    assert 100 * ours["overshoot"] == pytest.approx(peer["Overshoot"], abs=1e-3)
    assert ours["settling_time"] - at == pytest.approx(peer["SettlingTime"], abs=0.011)


def test_the_level_can_be_stated():
    assert figure("overshoot", [2, 1], [1, 1], **{"from": -1}) == pytest.approx(0.5, abs=1e-6)


@pytest.mark.parametrize("bottom", [[1, -0.2, 1], [1, 0, 1], [100, 1], [1, 0], [1, -0.1]])
@pytest.mark.parametrize("duration", [12.6, 15.7, 17.28, 20])  # An undamped swing ends at a peak, or on its way.
def test_what_does_not_come_to_rest_has_no_figures(bottom, duration):
    assert figure("settling_time", 1, bottom, duration) == math.inf
    assert figure("settling_time", 1, bottom, duration, target=1) == math.inf
    assert math.isnan(figure("rise_time", 1, bottom, duration))
    assert math.isnan(figure("overshoot", 1, bottom, duration))


def test_with_a_target_only_what_the_run_shows_is_given():
    assert math.isnan(figure("overshoot", 1, [1, -0.2, 1], target=1))
    assert math.isnan(figure("overshoot", 1, [100, 1], target=1))
    assert figure("rise_time", 1, [100, 1], target=1) == math.inf
    assert figure("overshoot", 1, [1, 0, 1], target=1) == pytest.approx(1, abs=1e-4)
    assert figure("settling_time", 1, [1, 1], 4, target=1) == pytest.approx(math.log(50), abs=0.01)
    assert figure("settling_time", 1, [1, 0], 1, target=1) == math.inf  # A ramp that ends in the band.


def test_a_missing_figure_fails_its_expectation():
    d = plant(1, [100, 1], a={"reduce": "settling_time", "expect": {"below": 20}})
    assert d.metric("b", of="p", reduce="rise_time", expect={"below": 20}).run(engine="python").failed == ["a", "b"]
