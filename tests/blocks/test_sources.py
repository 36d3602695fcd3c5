import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from battflow.graph import Diagram


def test_sources_match_their_closed_forms(engine):
    d = Diagram(dt=0.3, duration=30)
    d.add("step", "Step", at=0.9, before=-1, after=2).add("ramp", "Ramp", slope="6 V/min", at=3, initial="1 V")
    d.add("sine", "Sine", amplitude=2, frequency="1 rad/s", phase="90 deg", offset=1)
    d.add("chirp", "Chirp", start=0.1, end=1, over=30).add(
        "octaves", "Chirp", start=0.1, end=1, over=30, logarithmic=True
    )
    d.add("pulse", "Pulse", period=1.5, duty=0.4, delay=0.9, high=5)
    d.add("stairs", "Table", times=[0, 0.9, 1.8], values=[1, 2, 0], repeat=True)
    d.add("line", "Table", times=[3, 6, 6, 9], values=[0, 3, 10, 4], between="linear")
    result = d.run(engine=engine)
    t, k = result.time, np.arange(101)
    expected = {
        "step": np.where(k >= 3, 2, -1),
        "ramp": 1 + 0.1 * np.maximum(t - 3, 0),
        "sine": 1 + 2 * np.cos(t),
        "chirp": signal.chirp(t, 0.1, 30, 1, phi=-90),
        "octaves": signal.chirp(t, 0.1, 30, 1, "logarithmic", phi=-90),
        "pulse": 5 * ((k >= 3) & ((k - 3) % 5 < 2)),
        "stairs": np.where(k % 6 < 3, 1, 2),
        "line": np.where(k < 20, np.interp(t, [3, 6], [0, 3]), np.interp(t, [6, 9], [10, 4])),
    }
    for name, values in expected.items():
        assert_allclose(result[name], values, atol=1e-12, err_msg=name)


def test_every_prbs_has_the_autocorrelation_of_a_longest_sequence():
    for order in range(2, 17):
        bits = Diagram(dt=1, duration=0).add("p", "PRBS", order=order).plan().root.nodes()[0].copies[0].bits
        correlation = np.fft.irfft(abs(np.fft.rfft(bits)) ** 2, len(bits))
        assert_allclose(correlation, [2**order - 1] + [-1] * (2**order - 2), atol=1e-6)


def test_a_prbs_holds_each_bit_and_repeats(engine):
    y = Diagram(dt=1, duration=27).add("p", "PRBS", order=3, hold=2, offset=1).run(engine=engine)["p"]
    assert y.tolist() == np.repeat([2, 2, 2, 0, 0, 2, 0] * 2, 2).tolist()


def test_sensor_faults():
    d = Diagram(dt=0.25, duration=4000).add("true", "Sine", frequency=0.01).wire("true -> counts, noisy, drifting")
    d.add("counts", "Sensor", gain=1.1, bias=0.2, resolution=0.25, upper=1)
    result = d.add("noisy", "Sensor", std=0.1).add("drifting", "Sensor", drift=0.01).run()
    true = result["true"]
    assert_allclose(result["counts"], np.minimum(np.round((1.1 * true + 0.2) * 4) / 4, 1))
    assert_allclose(np.std(result["noisy"] - true), 0.1, rtol=0.02)
    assert_allclose(np.diff((result["drifting"] - true)[::4]).std(), 0.01, rtol=0.04)


@pytest.mark.parametrize(
    ("source", "solver", "words"),
    [
        ({"type": "Sine", "frequency": 5}, "sampled", "is aliased"),
        ({"type": "Sine", "frequency": "5 rad/s"}, "sampled", None),
        ({"type": "Pulse", "period": 1, "duty": 0.25}, "sampled", "is high for 0.25 s and low for 0.75 s"),
        ({"type": "Pulse", "period": 1, "duty": 0.25}, "adaptive", None),
        ({"type": "Pulse", "period": 1, "duty": 0.3}, "sampled", None),
        ({"type": "Pulse", "period": 100, "duty": 0.2525}, "sampled", None),
    ],
)
def test_a_source_that_the_step_cannot_follow_is_warned_of(caplog, source, solver, words):
    Diagram(dt=0.1, duration=1, solver=solver, blocks={"source": source}).plan()
    assert words in caplog.text if words else not caplog.text
