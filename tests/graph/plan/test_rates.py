"""A slow block on a faster wire."""

import numpy as np
import pytest

from battflow.graph import Diagram

PULSES = {"type": "Pulse", "period": "10 s", "duty": 0.3, "high": "5 A"}
COUNTER = {"type": "CoulombCounter", "capacity": "3 Ah"}
SLOW = {"dt": "10 s"}
MEAN = {"type": "Average", "over": "10 s"}
INSIDE = {"inputs": ["u"], "blocks": {"g": "Gain", "c": COUNTER}, "wires": ["u -> g -> c"]}


def chain(*blocks, duration=20):
    names = [f"b{number}" for number in range(len(blocks))]
    return Diagram(dt=1, duration=duration, blocks=dict(zip(names, blocks, strict=True)), wires=[" -> ".join(names)])


@pytest.mark.parametrize(
    ("blocks", "warned"),
    [
        ([PULSES, COUNTER | SLOW], True),
        ([PULSES, {"type": "Integrator"} | SLOW], True),
        ([{"type": "Sine", "frequency": 0.1}, {"type": "Integrator"} | SLOW], True),
        ([PULSES, INSIDE | SLOW], True),
        ([PULSES, {"type": "Sensor"} | SLOW, COUNTER], True),
        ([PULSES, MEAN | {"over": "4 s"}, COUNTER | SLOW], True),
        ([PULSES, COUNTER], False),
        ([PULSES, MEAN, COUNTER | SLOW], False),
        ([PULSES, MEAN, INSIDE | SLOW], False),
        ([PULSES | {"period": "100 s"}, COUNTER | SLOW], False),
        ([PULSES | SLOW, COUNTER | SLOW], False),
        ([{"type": "Constant", "value": 1}, "Gain", COUNTER | SLOW], False),
        (["Step", {"type": "Integrator"} | SLOW], False),
        ([PULSES, {"type": "PID", "ki": 1} | SLOW], False),
    ],
)
def test_a_sample_that_loses_charge_is_told(blocks, warned, caplog):
    chain(*blocks).plan()
    assert ("{type: Average, over: 10 s}" in caplog.text) == warned


def test_a_sampled_integral_controller_is_not(caplog):
    d = Diagram(dt=1, duration=1).add("error", "Formula", expression="1 - y").add("sum", "Integrator", dt=5)
    d.add("plant", "TransferFunction", domain="s", numerator=1, denominator=[9, 1])
    d.wire("error -> sum -> plant -> error").plan()
    assert not caplog.text


@pytest.mark.parametrize("steps", [1, 5, 50])
def test_an_average_is_a_convolution(steps, engine):
    u = np.random.default_rng(0).normal(size=300)
    d = Diagram(dt=0.1, inputs=["u"], outputs={"y": "mean"}).add("mean", "Average", over=0.1 * steps).wire("u -> mean")
    expected = np.convolve(np.r_[np.full(steps - 1, u[0]), u], np.ones(steps) / steps, "valid")
    assert d.run(engine=engine, inputs={"u": u})["y"] == pytest.approx(expected, abs=1e-13)


def test_a_slow_filter_on_means_finds_the_capacity(caplog):
    cell = {"type": "Circuit", "cell": "example", "soc0": 0.9}
    d = Diagram(dt=1, duration=3600, blocks={"load": PULSES, "battery": cell, "current": MEAN, "voltage": MEAN})
    d.add("slow", "EKF", dt=10, model=cell | {"capacity": 2.5}, measure={"voltage": "2 mV"}, estimate=["capacity"])
    d.wire("load -> battery.current, current", "current -> slow.current", "battery.voltage -> voltage -> slow.voltage")
    assert d.record("slow.capacity").run(engine="python")["slow.capacity"][-1] == pytest.approx(3, rel=0.01)
    assert not caplog.text
