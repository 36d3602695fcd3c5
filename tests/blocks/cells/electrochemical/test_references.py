"""The models against PyBaMM on fine meshes, and against closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, signal

from battflow.blocks.cells.electrochemical.electrode import pade_modes
from battflow.blocks.cells.electrochemical.numerics import Ladder, asinh_each

ONE_C = {"lfp": 2.5, "lmo": 6.0}
ELECTROLYTE_OHMS = {"lfp": 5.900505067e-4, "lmo": 4.544602583e-4}
DOCUMENTED = {  # In mV, RMS and largest. The tests allow twice these.
    ("DFN", "lfp"): (0.026, 0.06),
    ("DFN", "lmo"): (0.12, 1.0),
    ("SPM", "lfp"): (0.0001, 0.001),
    ("SPM", "lmo"): (0.018, 0.57),
    ("DFN", "lfp_18650_cell_BPX"): (0.17, 1.4),
    ("DFN", "nmc_pouch_cell_BPX"): (0.074, 0.08),
}
PULSES = [(10, 0), (18, 5), (32, 0), (10, -3.75), (30, 0), (10, 10), (20, -2), (60, 1), (10, -5), (100.2, 0)]


def millivolts(error):
    return 1e3 * np.sqrt(np.mean(error**2)), 1e3 * np.abs(error).max()


def replay(drive, path, model, **settings):
    time, current, voltage = np.loadtxt(path, delimiter=",", skiprows=1).T
    every = round((time[1] - time[0]) / 0.2)
    ours = drive(model, np.repeat(current, every)[: (len(time) - 1) * every + 1], **settings)["cell.voltage"]
    return current, ours[::every] - voltage


@pytest.mark.parametrize(
    ("column", "cell", "model"), [(1, "lfp", "DFN"), (2, "lfp", "SPM"), (3, "lmo", "DFN"), (4, "lmo", "SPM")]
)
def test_pulses(drive, column, cell, model):
    current = ONE_C[cell] * np.concatenate([np.full(round(5 * seconds), rate) for seconds, rate in PULSES])
    ours = (
        drive(model, current, cell=cell, soc0=0.5)["cell.voltage"] + (model == "SPM") * current * ELECTROLYTE_OHMS[cell]
    )
    theirs = np.loadtxt(Path(__file__).with_name("pulses.csv"), delimiter=",", usecols=column)
    assert millivolts(ours[::10] - theirs)[1] < min(2 * DOCUMENTED[model, cell][1], 0.3)


def test_every_reference_trace(drive, shared):
    for name, case in json.loads((shared / "reference/cases.json").read_text()).items():
        model, cell = case["model"].upper(), case["cell"]
        current, error = replay(drive, shared / "reference" / name, model, cell=cell, soc0=case["soc0"])
        errors = millivolts(error + (model == "SPM") * current * ELECTROLYTE_OHMS[cell])
        assert (np.divide(errors, DOCUMENTED[model, cell]) < 2).all(), name


@pytest.mark.parametrize("name", ["lfp_18650_cell_BPX", "nmc_pouch_cell_BPX"])
def test_bpx_references(drive, shared, name):
    _, error = replay(drive, shared / f"bpx/{name}_dfn_1C_discharge.csv", "DFN", cell=shared / f"bpx/{name}.json")
    assert (np.divide(millivolts(error), DOCUMENTED["DFN", name]) < 2).all()


@pytest.mark.parametrize("model", ["DFN", "SPM"])
def test_engines_agree(drive, model):
    current = 30 * np.sin(np.arange(12))
    python, compiled = (drive(model, current, engine=e, cell="lfp", soc0=0.4) for e in ("python", "compiled"))
    assert python["cell.voltage"] == pytest.approx(compiled["cell.voltage"], abs=1e-13)


def test_pade_modes():
    assert np.ravel(pade_modes(2)) == pytest.approx([35, 7])
    # A sphere's own poles are the squares of the roots of tan(x) = x, each with a weight of 2.
    roots = [optimize.brentq(lambda x: np.tan(x) - x, n * np.pi, (n + 0.4999) * np.pi) for n in (1, 2, 3)]
    poles, weights = pade_modes(12)
    assert poles[:3] == pytest.approx(np.square(roots), rel=1e-6)
    assert weights[:3] == pytest.approx(2, rel=1e-5)


def test_first_order_hold_is_that_of_the_pade_particle(drive):
    radius, diffusivity, solid, faraday = 1e-6, 2e-16, 0.58, 96487
    numerator = -5 * np.array([2 * radius**2, 21 * diffusivity]) / (3 * faraday * solid * radius**2)
    system = signal.cont2discrete((numerator, [1, 35 * diffusivity / radius**2, 0]), 0.2, "foh")
    current = 20 * np.sin(0.3 * np.arange(40))
    expected = 0.401 + signal.lfilter(system[0][0], system[1], current / (1.0452 * 5e-5)) / 16100
    for model in ("SPM", "ReducedSPM"):
        result = drive(
            model, current, engine="python", record=["anode_surface"], cell="lmo", soc0=0.5, hold="first_order"
        )
        assert result["cell.anode_surface"] == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("nodes", [0, 1, 2, 7, 10])
def test_ladder(nodes):
    random = np.random.default_rng(nodes)
    links, shunts, sources = random.uniform(0.1, 9, nodes + 1), random.uniform(0, 1, nodes), random.normal(size=nodes)
    ladder = Ladder(nodes)
    ladder.links[: nodes + 1], ladder.shunts[1 : nodes + 1], ladder.sources[1 : nodes + 1] = links, shunts, sources
    ladder.settle()
    x = ladder.x[: nodes + 2]
    assert x[0] == x[-1] == 0
    assert shunts * x[1:-1] - np.diff(links * np.diff(x)) == pytest.approx(sources, abs=1e-13)


def test_asinh():
    x = np.outer([-1, 1], [0, *np.logspace(-12, 18, 2000)]).ravel()
    asinh_each(x, out := np.zeros_like(x))
    assert out == pytest.approx(np.arcsinh(x), abs=4e-16, rel=4e-16)
