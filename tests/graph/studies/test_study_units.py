"""Studies keep a parameter's unit, and say when they cannot move it."""

from pathlib import PureWindowsPath

import numpy as np
import pytest
from numpy.testing import assert_allclose

from battflow.graph import Block, Diagram, InputError, Kelvins, output, param
from battflow.graph.block.paths import below_root
from battflow.graph.errors import Place
from battflow.graph.files.reader import parse_yaml

PYTHON = {"engine": "python"}


class Square(Block):
    extra: Kelvins = param(0.0)

    @output
    def y(self, t: Kelvins) -> float:
        return (t + self.extra) ** 2


def warm(value="25 degC", **settings):
    d = Diagram(dt=1, duration=3, parameters={"room": "25 degC"}).add("a", "Constant", value=value)
    return d.add("k", Square, **settings).wire("a -> k").metric("y", of="k").metric("t", of="a")


@pytest.mark.parametrize(("value", "name"), [("25 degC", "a.value"), ("$room", "a.value"), ("$room", "room")])
def test_a_temperature_in_celsius_stays_one(value, name, tmp_path):
    d = warm(value)
    assert_allclose(d.sensitivity("k", name, **PYTHON)[name], 2 * 298.15, rtol=1e-7)
    fit = d.fit({name: (0, "330 K")}, match={"k": np.full(4, 313.15**2)}, **PYTHON)
    assert fit.values[name] == pytest.approx(40)
    fit.save(tmp_path / "best.yaml")
    saved = parse_yaml((tmp_path / "best.yaml").read_text(), Place())
    for settings in (fit.values, dict(fit.values), saved):
        assert_allclose(d.run(set=settings, **PYTHON)["k"], 313.15**2, rtol=1e-7)


def test_fitted_values_hold_in_a_diagram_that_writes_them_in_another_unit():
    fit = warm().fit("a.value", match={"k": np.full(4, 313.15**2)}, set={"a.value": "300 K"}, **PYTHON)
    assert fit.values["a.value"] == pytest.approx(313.15)
    assert_allclose(warm().run(set=fit.values, **PYTHON)["k"], 313.15**2, rtol=1e-7)


def test_a_parameter_with_a_unit_of_its_own_is_moved_in_that():
    found = warm(extra="25 degC").sensitivity("k", "k.extra", **PYTHON)
    assert_allclose(found["k.extra"], 4 * 298.15, rtol=1e-7)
    assert (found.values, str(found.values.units["k.extra"])) == ({"k.extra": 298.15}, "K")


@pytest.mark.parametrize(("value", "noise"), [("300 K", "2 degC"), ("25 degC", "2 K"), ("25 degC", "2 degC")])
def test_noise_is_a_difference(value, noise):
    d = warm(value)  # The mean of four readings has half their spread.
    assert d.sensitivity("a", "a.value", **PYTHON).information(noise).std["a.value"] == pytest.approx(1)
    fit = d.fit("a.value", match={"a": ["30 degC"] * 4}, noise=noise, **PYTHON)
    assert fit.std["a.value"] == pytest.approx(1)
    assert_allclose(d.run(set=fit.values, **PYTHON)["k"], 303.15**2, rtol=1e-7)


@pytest.mark.parametrize(("text", "mean"), [("normal(25 degC, 2 K)", 25), ("normal(300 K, 2 degC)", 300)])
def test_the_spread_of_a_draw_is_a_difference(text, mean):
    drawn = warm().sweep({"a.value": text}, draws=100, **PYTHON)["t"]
    assert (drawn.mean(), drawn.std()) == (pytest.approx(mean, abs=0.6), pytest.approx(2, rel=0.25))


@pytest.mark.parametrize("values", [["10 %", "20 %"], "10 %, 20 %", "linspace(10 %, 20 %, 2)"])
def test_a_sweep_varies_a_share(values):
    d = Diagram(dt=1, duration=0).add("t", "Constant", value="1 K").add("y", "Constant", value=0)
    estimate = {"extra": {"start": "50 K", "std": 1}}
    d.add("f", "EKF", model={"type": Square}, estimate=estimate, measure={"y": 1e9}).wire("t -> f.t", "y -> f.y")
    table = d.metric("std", of="f.extra_std").sweep({"f.estimate.extra.std": values}, **PYTHON)
    assert_allclose([table["f.estimate.extra.std"], table["std"]], [[0.1, 0.2], [5, 10]])


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"a.value": "1,5 mK"}, "has none"),
        ({"a.value": "linspace(1, 5 mK, 3)"}, "has none"),
        ({"a.value": "1K:5K:3"}, "linspace"),
        ({"case": "gentle,hard"}, "--case"),
    ],
)
def test_unclear_values_are_refused(vary, words):
    with pytest.raises(InputError, match=words):
        warm().sweep(vary, **PYTHON)


def test_settings_must_be_a_mapping():
    with pytest.raises(InputError, match="mapping"):
        warm().run(set=["a=1"])


@pytest.mark.parametrize(
    ("name", "words"), [("g.gain", "driven by b.y"), ("n", "n cannot be moved even slightly: .*whole number")]
)
def test_a_parameter_that_cannot_be_moved_is_refused(name, words):
    d = Diagram(dt=1, duration=5, parameters={"n": 2}).add("a", "Clock").add("b", "Constant", value=3)
    d.add("g", "Gain", gain=2).add("d", "Delay", steps="$n").wire("a -> g -> d", "b -> g.gain")
    with pytest.raises(InputError, match=words):
        d.sensitivity("d", name, **PYTHON)
    with pytest.raises(InputError, match=words):
        d.fit(name, match={"d": "a"}, **PYTHON)


def test_a_fit_leaves_the_bound_that_it_starts_on_or_says_why_not():
    d = Diagram(dt=1, duration=5).add("load", "Constant", value="2 A").wire("load -> cell")
    d.add("cell", "Circuit", capacity=1, ocv="3.5 V", r0=0)
    match = {"cell.voltage": np.full(6, 3.4)}
    assert d.fit("cell.r0", match=match, **PYTHON).values["cell.r0"] == pytest.approx(0.05)
    with pytest.raises(InputError, match="no hysteresis_rate"):
        d.fit(["cell.r0", "cell.hysteresis"], match=match, **PYTHON)


def test_files_on_two_drives_stay_apart_on_a_cluster():
    paths = ["C:/a/x", "D:/a/x", "//server/share/a/x"]
    parts = [("c", "a", "x"), ("d", "a", "x"), ("server_share", "a", "x")]
    assert [below_root(PureWindowsPath(path)) for path in paths] == parts
