import numpy as np
import pytest
from numpy.testing import assert_allclose

from battflow.graph import Diagram, InputError

TRUE = {"model.r0": 0.03, "model.r1": 0.015, "model.tau1": 20.0}


@pytest.fixture(scope="module")
def cell():
    circuit = {"capacity": 3, "ocv": "3 + soc", "soc0": 0.7}
    d = Diagram(dt=1, duration=400).add("load", "PRBS", hold=5, amplitude="3 A").add("sensor", "Noise", std="2 mV")
    d.add("true", "Circuit", **circuit, r0=0.03, r1=0.015, tau1=20).add(
        "model", "Circuit", **circuit, r0=0.05, r1=0.005, tau1=60
    )
    return d.wire("load -> true, model", "true.voltage -> sensor")


def test_the_spread_of_200_fits_is_the_cramer_rao_bound(cell):
    bound = cell.sensitivity("model.voltage", list(TRUE), set=TRUE).information("2 mV").std
    tune = {name: {"log": True} for name in TRUE}
    fits = [cell.fit(tune, match={"model.voltage": "sensor"}, set={"seed": seed}, jobs=1) for seed in range(200)]
    assert all(fit.converged and not fit.remarks for fit in fits)
    for name, true in TRUE.items():
        values = np.array([fit.values[name] for fit in fits])
        assert values.mean() == pytest.approx(true, abs=3 * bound[name] / np.sqrt(200))
        assert values.std(ddof=1) == pytest.approx(bound[name], rel=0.2)
        assert np.mean([fit.std[name] for fit in fits]) == pytest.approx(bound[name], rel=0.02)


def line():
    d = Diagram(dt=0.1, duration=5, parameters={"a": "1 mV", "b": 0, "c": 1, "unused": 1}).add("t", "Clock")
    return d.add("y", "Formula", expression="$a * $c * t + $b").wire("t -> y").case("double", set={"c": 2})


def test_a_straight_line_and_its_errors_match_numpy():
    t = np.arange(51) * 0.1
    data = 0.3 * t - 2 + np.random.default_rng(0).normal(0, 0.1, 51)
    values, covariance = np.polyfit(t, data, 1, cov=True)
    fit = line().fit(["a", "b"], match={"y": data}, engine="python")
    assert_allclose([*fit.values.values(), *fit.std.values()], [*values, *np.diag(covariance) ** 0.5], rtol=1e-6)
    assert_allclose(line().run(set=fit.values)["y"], np.polyval(values, t), rtol=1e-6)


def test_it_says_what_the_data_cannot_tell_apart():
    fit = line().fit(["a", "b", "c", "unused"], match={"y": np.arange(51) * 0.2 + 1}, noise=0.1, engine="python")
    assert fit.confounded == [["a", "c"], ["unused"]]
    assert [np.isfinite(error) for error in fit.std.values()] == [False, True, False, False]
    assert fit.values["a"] * fit.values["c"] == pytest.approx(2)


def test_several_cases_a_window_and_a_bound():
    t = np.arange(51) * 0.1
    data = {None: np.where(t < 1, 99, 3 * t), "double": np.where(t < 1, 99, 6 * t)}
    options = {"match": {"y": data}, "cases": [None, "double"], "after": "1 s", "engine": "python"}
    assert line().fit(["a"], **options).values["a"] == pytest.approx(3)
    limited = line().fit({"a": (0, "2000 mV")}, **options)
    assert limited.values["a"] == pytest.approx(2)
    assert "a ended on a bound." in limited.remarks


def test_evolution_finds_what_a_local_search_misses_and_is_seeded():
    d = Diagram(dt=0.05, duration=5).add("wave", "Sine", frequency=0.5).add("data", "Sine", frequency=3.3)
    d.metric("gap", of="wave", minus="data", reduce="rms")
    tune = {"wave.frequency": {"lower": 0.1, "upper": 5}}
    assert d.fit(tune, metric="gap").cost > 0.5
    one, two = (d.fit(tune, metric="gap", method="evolution", generations=15, population=40, jobs=n) for n in (1, 2))
    assert one.values == two.values == {"wave.frequency": pytest.approx(3.3)}


def test_any_metric_can_be_made_least_and_failed_runs_are_avoided():
    d = Diagram(dt=1, duration=1, parameters={"x": 4}).add("y", "Formula", expression="abs(sqrt($x - 1) - 0.1) - 7")
    fit = d.metric("worst", of="y", reduce="max").fit("x", metric="worst", engine="python")
    assert (fit.values["x"], fit.cost, fit.std) == (pytest.approx(1.01, rel=1e-5), pytest.approx(-7, abs=1e-4), {})


@pytest.mark.parametrize(
    ("tune", "options", "words"),
    [
        (["model.ro"], {}, "Did you mean model.r"),
        ({"model.r0": (1, 0)}, {}, "lower < upper"),
        (["model.r0"], {"method": "evolution"}, "lacks one"),
        (["model.r0"], {"match": {"model.voltage": [1, 2]}}, "2 measurements, and the run has 401"),
        (["model.r0"], {"match": {"model.voltage": "load"}}, "cannot be taken from"),
        (["model.r0"], {"match": None}, "either signals to match or a metric"),
        (["model.r0"], {"after": "1 h"}, "no rows"),
    ],
)
def test_refusals(cell, tune, options, words):
    with pytest.raises(InputError, match=words):
        cell.fit(tune, **{"match": {"model.voltage": "sensor"}, "engine": "python", **options})


def test_sensitivities_and_bounds_match_their_closed_forms():
    d = Diagram(dt=1, duration=99).add("load", "Constant", value="2 A").wire("load -> cell")
    d.add("cell", "Circuit", capacity=1, ocv="3 + 1.2 * soc", soc0=1, r0=0.05, r1=0.02, tau1=10)
    found = d.sensitivity("cell.voltage", ["cell.r0", "cell.tau1", "cell.soc0", "cell.capacity"], engine="python")
    t = found.time
    assert_allclose(found["cell.r0"], -2, rtol=1e-7)
    assert_allclose(found["cell.tau1"], 0.04 * t / 100 * np.exp(-t / 10), atol=1e-10)
    assert_allclose(found["cell.soc0"], 1.2, rtol=1e-7)
    assert_allclose(found["cell.capacity"], 1.2 * 2 * t / 3600, atol=1e-9)
    assert found.information("1 mV").confounded == [["cell.r0", "cell.soc0"]]
    assert_allclose(found.relative_error_bound("1 mV")["cell.r0"], 0.01, rtol=1e-7)

    alone = d.sensitivity("cell.voltage", "cell.r0", engine="python")
    assert_allclose(alone.information("1 mV").fisher, [[100 * 4 / 1e-6]], rtol=1e-7)
    times, bounds = alone.bound_over_time("1 mV", points=10)
    assert_allclose(bounds["cell.r0"], 0.0005 / np.sqrt(times + 1), rtol=1e-7)
    assert len(alone.plot("1 mV").axes) == 2
