import math

import numpy as np
import pytest

from battflow.graph import Diagram
from battflow.graph.engine import recording


def measured(**metric):
    d = Diagram(dt=0.1, duration=0.5).add("x", "Table", times=[0, 0.1, 0.2, 0.3, 0.4, 0.5], values=[0, -4, 3, 1, 2, 2])
    d.add("positive", "Compare").add("clock", "Clock", unit="ms").wire("x -> positive")
    return d.metric("m", of="x", **metric).run().metrics["m"]


@pytest.mark.parametrize(
    ("metric", "value"),
    [
        ({}, 2),
        ({"at": "300 ms"}, 1),
        ({"reduce": "mean", "after": 0.3}, 5 / 3),
        ({"reduce": "mean", "after": 0.25, "before": 0.3}, 1),
        ({"reduce": "rms", "before": 0.2}, math.sqrt(25 / 3)),
        ({"reduce": "max_abs"}, 4),
        ({"reduce": "min", "where": "positive"}, 1),
        ({"reduce": "median_abs", "minus": 2}, 1),
        ({"reduce": "change", "after": 0.1}, 6),
        ({"reduce": "integral"}, 0.2),
        ({"reduce": "settling_time"}, 0.4),
        ({"reduce": "settling_time", "target": 2, "band": 1}, 0.2),
        ({"reduce": "settling_time", "target": 0, "band": 1}, math.inf),
        ({"reduce": "overshoot"}, 0.5),
        ({"reduce": "max", "after": 1}, math.nan),
    ],
)
def test_reductions(metric, value):
    assert measured(**metric) == pytest.approx(value, nan_ok=True)


def test_step_response_figures_match_their_closed_forms():
    d = Diagram(dt=1e-3, duration=30).add("step", "Step").wire("step -> lag, ring")
    d.add("lag", "TransferFunction", domain="s", numerator=1, denominator=[1, 1])
    d.add("ring", "TransferFunction", domain="s", numerator=1, denominator=[1, 1, 1])
    d.metric("rise", of="lag", reduce="rise_time").metric("settle", of="lag", reduce="settling_time")
    metrics = d.metric("peak", of="ring", reduce="overshoot", target=1).run().metrics
    assert metrics == pytest.approx(
        {"rise": math.log(9), "settle": math.log(50), "peak": math.exp(-math.pi / math.sqrt(3))}, abs=1e-3
    )


def test_a_window_with_no_rows_fails_its_expectation():
    d = Diagram(dt=1, duration=1).add("c", "Clock").metric("m", of="c", after=5, expect={"below": 9})
    assert d.run().failed == ["m"]


@pytest.mark.parametrize("on_disk", [False, True])
def test_a_recording_read_in_pieces_gives_what_numpy_does(on_disk, tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "PIECE_NUMBERS", 100)
    d = Diagram(dt=1, duration=999).add("x", "Noise", std=1).add("pick", "Pulse", period=100, duty=0.3)
    expected = {"mean": np.mean, "median": np.median, "std": np.std, "min": np.min, "final": lambda x: x[-1]}
    expected |= {"median_abs": lambda x: np.median(abs(x)), "rms": lambda x: np.mean(x**2) ** 0.5, "integral": np.sum}
    for name in expected:
        d.metric(name, of="x", reduce=name, after=7, where="pick")
    result = d.run(engine="python", spool=tmp_path / "not made yet" if on_disk else None)
    x = result["x"][7:][result["pick"][7:] == 1]
    assert len(x) == 293
    assert result.metrics == pytest.approx({name: function(x) for name, function in expected.items()}, rel=1e-12)
    assert list(tmp_path.iterdir()) == []
