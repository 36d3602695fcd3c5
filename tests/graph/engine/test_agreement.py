"""Random diagrams, with feedback, algebraic loops, several rates, enable and reset."""

import random

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from battflow.graph import Diagram

SOURCES = [("Sine", {"frequency": 0.7}), ("Noise", {"std": 0.5}), ("Pulse", {"period": 0.7}), ("PRBS", {"hold": 2})]
# Each has a gain below 1, so that every loop has one solution.
BLOCKS = [
    ("Gain", {"gain": -0.6}, ["u"]),
    ("Formula", {"expression": "0.4 * tanh(a) - 0.3 * cos(b)"}, ["a", "b"]),
    ("Formula", {"expression": "0.5 * max(a, -0.2) + 0.3 * b"}, ["a", "b"]),
    ("Delay", {"steps": 2, "initial": 0.3}, ["u"]),
    ("Integrator", {"lower": -1, "upper": 1}, ["u"]),
    ("TransferFunction", {"domain": "s", "numerator": [0.5, 1], "denominator": [1, 3]}, ["u"]),
    ("Sensor", {"gain": 0.5, "std": 0.1, "drift": 0.1}, ["u"]),
    ("PID", {"kp": 0.4, "ki": 1, "lower": -1, "upper": 1}, ["u"]),
]


def random_diagram(seed, shuffle=None):
    rng = random.Random(seed)
    blocks = [(f"s{n}", kind, settings) for n, (kind, settings) in enumerate(SOURCES)]
    names = [name for name, *_ in blocks] + [f"b{n}" for n in range(10)]
    wires = []
    for name in names[len(SOURCES) :]:
        kind, settings, inputs = rng.choice(BLOCKS)
        blocks.append((name, kind, {**settings, "dt": rng.choice([0.1, 0.1, 0.1, 0.3])}))
        wires += [f"{rng.choice(names)} -> {name}.{port}" for port in inputs]
        wires += [f"s2 -> {name}.{control}" for control in ("enable", "reset") if rng.random() < 0.15]
    if shuffle:
        shuffle.shuffle(blocks)
        shuffle.shuffle(wires)
    diagram = Diagram(dt=0.1, duration=5, seed=seed).wire(*wires)
    for name, kind, settings in blocks:
        diagram.add(name, kind, **settings)
    return diagram


@pytest.mark.parametrize("engine", ["compiled", "c"], indirect=True)
@pytest.mark.parametrize("seed", range(8))
def test_the_engines_agree(seed, engine):
    python, other = (random_diagram(seed).run(engine=name) for name in ("python", engine))
    assert (python.engine, other.engine) == ("python", engine)
    assert_allclose(other.recording.rows, python.recording.rows, rtol=1e-11, atol=1e-13)


@pytest.mark.parametrize("seed", range(40))
def test_the_order_of_blocks_and_wires_changes_nothing(seed):
    one, other = (random_diagram(seed, shuffle).run(engine="python") for shuffle in (None, random.Random(seed)))
    assert list(one) == list(other)
    assert_array_equal(one.recording.rows, other.recording.rows)


def test_the_random_diagrams_include_algebraic_loops():
    assert sum(bool(random_diagram(seed).plan().order.loops) for seed in range(8)) >= 3


def test_a_large_diagram_is_cut_into_pieces(engine):
    d = Diagram(dt=1, duration=3).add("g0", "Clock")
    for n in range(1, 121):
        d.add(f"g{n}", "Gain", gain=1 + 1 / n).wire(f"g{n - 1} -> g{n}")
    simulation = d.start(engine=engine)
    simulation.run()
    assert "def piece_2" in simulation.source
    assert_allclose(simulation.result()["g120"], [0, 121, 242, 363])
