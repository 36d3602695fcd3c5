"""A fit searches from any start, and says so when it has found nothing."""

import logging
from math import inf

import numpy as np
import pytest
from scipy import signal

from battflow.graph import Block, Diagram, InputError, output, param

PYTHON = {"engine": "python", "jobs": 1}
FREE = (-inf, inf)
AIMS = pytest.mark.parametrize("aim", [{"metric": "mean"}, {"match": {"y": np.zeros(4)}}], ids=["metric", "data"])


def gap(expression, **starts):
    d = Diagram(dt=1, duration=3, parameters=starts).add("t", "Clock").wire("t -> y")
    return d.add("y", "Formula", expression=f"{expression} + 0 * t").metric("mean", of="y", reduce="mean_abs")


def test_an_integral_gain_leaves_zero():
    d = Diagram(dt=0.2, duration=20).add("one", "Constant", value=1).add("error", "Formula", expression="r - y")
    d.add("pid", "PID", kp=1).add("plant", "TransferFunction", domain="z", numerator=[0.1], denominator=[1, -0.9])
    d.wire("one -> error.r", "plant -> error.y", "error -> pid -> plant").metric("iae", of="error", reduce="mean_abs")

    def iae(ki):  # The error is 1 / (1 + C P) of the step, with C = 1 + ki dt / (z - 1).
        poles = np.polymul([1, -1], [1, -0.9])
        return np.abs(signal.lfilter(poles, np.polyadd(poles, [0.1, 0.02 * ki - 0.1]), np.ones(101))).mean()

    best = min(np.linspace(0, 5, 101), key=iae)
    best = min(best + np.linspace(-0.05, 0.05, 501), key=iae)
    fit = d.fit({"pid.ki": (0, 5)}, metric="iae", **PYTHON)
    assert (fit.converged, fit.remarks) == (True, [])
    assert fit.values["pid.ki"] == pytest.approx(best, abs=1e-3)
    assert (fit.start_cost, fit.cost) == pytest.approx((iae(0), iae(best)), rel=1e-4)


@AIMS
@pytest.mark.parametrize(
    ("expression", "start", "bounds"),
    [
        *(("$x - 1.44", start, (0, 5)) for start in (0, 5, 1e-12, -3)),
        *(("$x - 1.44", start, FREE) for start in (1e-40, 1e200)),
        ("$x**2 - 1.44**2", 0, (0, inf)),  # No slope at the start.
        ("exp(-t / $x) - exp(-t / 1.44)", 1e12, (1e-3, inf)),  # Next to none.
        ("min(max($x, 1), 2) - 1.44", 0, (-inf, 5)),  # A valley between two plateaus.
        ("sqrt($x - 1) - sqrt(0.44)", 0, FREE),  # The run fails at the start.
    ],
)
def test_one_parameter_from_any_start(expression, start, bounds, aim):
    fit = gap(expression, x=start).fit({"x": bounds}, **aim, **PYTHON)
    assert (fit.converged, fit.values["x"]) == (True, pytest.approx(1.44, rel=1e-5))


@AIMS
@pytest.mark.parametrize("expression", ["min(max($x, 1), 2) - 1.44", "sqrt(0.6 - abs($x - 1.44)) * ($x - 1.44) + 9"])
def test_evolution_goes_on_where_its_whole_population_is_alike(expression, aim):
    options = {"method": "evolution", "generations": 2, "population": 5}
    fit = gap(expression, x=0).fit({"x": (0, 1e6)}, **options, **aim, **PYTHON)
    # sqrt(a - |u|) u is least at u = -2 a / 3.
    assert (fit.converged, fit.values["x"]) == (True, pytest.approx(1.04 if "sqrt" in expression else 1.44, rel=1e-3))


@AIMS
def test_parameters_of_unlike_sizes_from_zero(aim):
    fit = gap("($a * 1e9 - 3) * t + $b / 1e6 - 2", a=0, b=0).fit({"a": (0, inf), "b": FREE}, **aim, **PYTHON)
    assert (fit.converged, fit.values) == (True, pytest.approx({"a": 3e-9, "b": 2e6}, rel=1e-5, abs=0))


@AIMS
def test_parameters_that_act_only_together(aim):
    fit = gap("($a * $b - 6) * t + $a * $b**2 - 18", a=0, b=0).fit({"a": (0, 10), "b": (0, 10)}, **aim, **PYTHON)
    assert (fit.converged, fit.values) == (True, pytest.approx({"a": 2, "b": 3}, rel=1e-5))


@pytest.mark.parametrize(("r1", "tau1"), [(0, 1e12), (1e-12, 1e9)])
def test_a_slow_pair_is_not_left_as_a_capacitor(r1, tau1):
    d = Diagram(dt=1, duration=5).add("load", "Constant", value="2 A").wire("load -> cell")
    d.add("cell", "Circuit", capacity=1, ocv="3.5 V", r0=0, r1=r1, tau1=tau1)
    match = {"cell.voltage": 3.5 - 2 * 0.02 * (1 - np.exp(-np.arange(6) / 3))}
    fit = d.fit(["cell.r1", "cell.tau1"], match=match, **PYTHON)
    assert fit.values == pytest.approx({"cell.r1": 0.02, "cell.tau1": 3})


def test_a_start_that_the_diagram_refuses():
    d = gap("$x - 1.44", x=-1).add("other", "Constant", value="$(1 / x)")
    assert d.fit({"x": (0, 5)}, metric="mean", **PYTHON).values["x"] == pytest.approx(1.44)


def test_a_simplex_follows_a_bound():
    fit = gap("($a + 2)**2 + ($b - $a - 1)**2", a=2, b=0).fit({"a": (0, 2), "b": (0, 2)}, metric="mean", **PYTHON)
    assert (fit.values, fit.remarks) == ({"a": 0, "b": pytest.approx(1, rel=1e-5)}, ["a ended on a bound."])


@pytest.mark.parametrize("start", [1e-12, 1e12])
def test_standard_errors_do_not_depend_on_the_start(start):
    data = np.array([1.0, 3.0, 2.0, 6.0])
    fit = gap("$x", x=start).fit("x", match={"y": data}, **PYTHON)
    assert (fit.values["x"], fit.std["x"]) == pytest.approx((data.mean(), data.std(ddof=1) / 2))


def test_a_metric_that_is_infinite_at_the_start():
    d = Diagram(dt=1, duration=3, parameters={"x": 0}).add("t", "Clock").wire("t -> y")
    d.add("y", "Formula", expression="$x * min(t, 1)").metric("late", of="y", reduce="settling_time", target=5, band=1)
    fit = d.fit("x", metric="late", **PYTHON)
    assert (fit.start_cost, fit.cost, fit.converged) == (inf, 1, True)
    assert 4 <= fit.values["x"] <= 6
    assert "x ended on a plateau: other values give the same cost." in fit.remarks


def test_a_metric_that_has_no_value_at_the_start():
    d = gap("($x - 3)**2", x=0).add("on", "Formula", expression="max($x - 1, 0)").metric("m", of="y", where="on")
    assert d.fit("x", metric="m", **PYTHON).values["x"] == pytest.approx(3, rel=1e-5)


@AIMS
def test_a_search_that_finds_nothing_says_so(aim):
    flat = gap("1", x=2).fit("x", **aim, **PYTHON)
    assert (flat.converged, flat.values["x"]) == (False, 2)
    assert "No value that was tried changes the cost" in flat.remarks[0]
    with pytest.raises(InputError, match=r"not a finite number for any of the values tried.* At the start: y\.y"):
        gap("sqrt(-1 - $x**2)", x=2).fit("x", **aim, **PYTHON)


def test_a_cost_with_no_minimum_does_not_converge():
    assert not gap("-$x", x=0).metric("last", of="y").fit("x", metric="last", **PYTHON).converged


def test_a_count_is_refused_for_a_metric_too():
    d = gap("t", n=2).add("late", "Delay", steps="$n").wire("y -> late").metric("last", of="late")
    with pytest.raises(InputError, match="n cannot be moved even slightly"):
        d.fit("n", metric="last", **PYTHON)


class Ramp(Block):
    slope: float = param(1.0)

    def setup(self):
        logging.getLogger("battflow").warning("%.3f", self.slope)

    @output
    def y(self) -> float:
        return self.slope * self.time

    def done(self) -> bool:
        return abs(self.slope) * self.time > 20


def test_a_start_that_ends_the_run_early_does_not_hide_the_later_rows(caplog):
    t = np.arange(11.0)
    data = t + np.where(t > 5, 1, 0)
    fit = Diagram(dt=1, duration=10).add("ramp", Ramp, slope=30).fit("ramp.slope", match={"ramp": data}, **PYTHON)
    assert fit.values["ramp.slope"] == pytest.approx(best := t @ data / (t @ t))
    assert set(caplog.messages) == {"30.000", f"{best:.3f}"}
