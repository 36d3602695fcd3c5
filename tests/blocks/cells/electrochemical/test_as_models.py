"""The single-particle models inside a filter."""

import numpy as np
import pytest

from battflow.graph import Diagram

N_LI = 0.570893
RAW = {"type": "ReducedSPM", "cell": "lmo", "soc0": 0, "hold": "first_order"}


def filtered(truth, duration, dt=0.2, kind="EKF", **settings):
    diagram = Diagram(dt=dt, duration=duration).add("charger", "Constant", value="-6 A")
    diagram.add("cell", truth["type"], **{key: value for key, value in truth.items() if key != "type"})
    diagram.add("filter", kind, **{"measure": {"voltage": {}}, **settings})
    return diagram.wire("charger -> cell.current, filter.current", "cell.voltage -> filter.voltage")


def test_the_raw_states_have_the_dissertations_scale():
    diagram = Diagram(dt=0.2, inputs=["i"]).add("cell", "ReducedSPM", cell="lmo", soc0=0, hold="first_order")
    simulation = diagram.wire("i -> cell.current").start(engine="python")
    first = simulation["cell.n.x1"]
    assert first == pytest.approx(-1.6218e10, rel=1e-4)
    simulation.step(i=1.0)
    speed, per_ampere = 35 * 2e-16 / 1e-12, 1 / (1.0452 * 5e-5)
    assert simulation["cell.n.x1"] - first == pytest.approx(per_ampere * 0.2 / speed)
    assert simulation["cell.n.x2"] == pytest.approx(per_ampere * (1 - np.exp(-speed * 0.2)) ** 2 / (speed**2 * 0.2))


@pytest.mark.parametrize("start", [0, 0.3, 0.7, 5])
def test_the_printed_tuning_finds_the_lithium_from_any_start(start):
    diagram = filtered(RAW, 10, model=RAW, estimate={"n_li": {"start": start}}, P0=1e4, Q=1, R=10)
    result = diagram.record("filter.n_li", "filter.voltage").run(engine="python")
    assert np.isfinite(result["filter.voltage"]).all()
    assert result["filter.n_li"][result.time >= 5] == pytest.approx(N_LI, rel=1e-3)


def test_a_reduced_model_in_physical_states(engine):
    truth = {"type": "ReducedSPM", "cell": "lmo", "soc0": 0.2, "pade_order": 2}
    diagram = filtered(truth, 20, model=truth, estimate={"n_li": {"start": 0.5, "std": 0.2, "drift": 1e-3}})
    assert diagram.record("filter.n_li").run(engine=engine)["filter.n_li"][-1] == pytest.approx(N_LI, rel=1e-3)


@pytest.mark.parametrize("kind", ["EKF", "UKF"])
def test_a_filter_finds_the_soc_of_an_spm(kind):
    truth = {"type": "SPM", "cell": "lmo", "soc0": 0.3, "pade_order": 2}
    diagram = filtered(truth, 100, 1, kind, model={**truth, "soc0": 0.6}, measure={"voltage": {"std": "2 mV"}})
    result = diagram.record("filter.soc", "cell.soc").run(engine="python")
    assert result["filter.soc"][-1] == pytest.approx(result["cell.soc"][-1], abs=5e-3)
