"""The lessons' pages say what their diagrams do, and their explanations agree with theory."""

import math
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ellipk
from typer.testing import CliRunner

from battflow.app.cli import app
from battflow.graph import load
from battflow.graph.block.settings import read_quantity
from battflow.graph.files.spec import bundled_folder

PAGES = Path(__file__).parents[2] / "docs/lessons"
LESSONS = sorted(file.stem for file in (bundled_folder() / "lessons").glob("*.yaml"))


@cache
def run(name, case=None):
    return load(name).run(case=case, engine="python")


def metrics(name, **settings):
    return load(name).run(set=settings, engine="python").metrics


@pytest.mark.parametrize("name", LESSONS)
def test_the_table_on_the_page_is_what_the_cases_give(name):
    lines = (PAGES / f"{name}.md").read_text(encoding="utf-8").splitlines()
    header, _, *rows = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines if line.startswith("|")]
    assert [row[0] for row in rows] == ["", *load(name).cases]
    for case, _, *cells in rows:
        result = run(name, case or None)
        units = {metric.name: metric.unit for metric in result.plan.metrics}
        for metric, cell in zip(header[2:], cells, strict=True):
            if cell == "never":
                assert result.metrics[metric] == math.inf
                continue
            number, _, unit = cell.partition(" ")
            half_a_digit = read_quantity(f"{0.5 * 10 ** -len(number.partition('.')[2])} {unit}").to(units[metric])
            assert result.metrics[metric] == pytest.approx(read_quantity(cell).to(units[metric]), abs=half_a_digit)


@pytest.mark.parametrize("name", LESSONS)
def test_every_parameter_has_a_control_and_runs_at_its_ends(name):
    lesson = load(name)
    for parameter, entry in lesson.spec["parameters"].items():
        assert entry["about"]
        for value in entry.get("choices") or (entry["min"], entry["max"]):
            # The first rows are enough to show that the value is accepted.
            lesson.start(set={parameter: value}, engine="python").step()


def test_lessons_are_listed_first_and_in_the_order_of_the_index():
    in_index = re.findall(r"^\| \d+ \| \[.*\]\((\w+)\.md\)", (PAGES / "README.md").read_text(encoding="utf-8"), re.M)
    heading, *lines = CliRunner().invoke(app, ["list"]).stdout.splitlines()
    assert heading == "lessons"
    assert [line.split()[0] for line in lines[: len(LESSONS)]] == [name for name in in_index if name != "own_block"]


def test_the_heater_stays_on_long_after_the_target_is_passed():
    result = run("windup")
    assert result.time[np.argmax(result["cell"] >= 25)] == pytest.approx(-200 * math.log(1 - 25 / 36), abs=0.5)
    assert result.time[np.argmax(result["heater"] < 18)] == pytest.approx(470, abs=5)


@pytest.mark.parametrize(("delay", "is_stable"), [(51, True), (53, False)])
def test_the_delay_margin_is_half_pi_over_the_gain(delay, is_stable):
    error = np.abs(load("sampling").run({"period": 0.01, "delay": delay, "duration": 60}, engine="python")["error"])
    assert (error[-1000:].max() < error[:1000].max()) == is_stable


def test_counted_noise_grows_with_the_root_of_the_samples():
    finals = [metrics("coulomb_drift", bias=0, seed=seed, duration="1 h")["final_error"] for seed in range(60)]
    assert np.std(finals) == pytest.approx(0.1 * 10 * math.sqrt(360) / (3 * 3600), rel=0.25)


def test_the_filter_loses_its_wrong_start_within_three_samples():
    assert np.abs(run("kalman_soc")["error"][2:20]).max() < 0.01


def test_an_offset_costs_the_sloped_cell_its_share_of_the_slope():
    assert run("flat_cell").metrics["sloped_error"] == pytest.approx(0.005 / (0.4 / 0.5), rel=0.05)


def test_the_resistance_is_as_uncertain_as_the_page_says():
    found = [metrics("excitation", seed=seed)["resistance"] for seed in range(40)]
    assert np.std(found) == pytest.approx(0.005 / (0.5 * math.sqrt(600)), rel=0.3)


def test_the_climb_goes_with_gain_times_amplitude_squared():
    one, other = (metrics("peak_power", amplitude=a, gain=0.1 / a**2)["first_peak"] for a in (1, 2))
    assert 5 < one < 10
    assert other == pytest.approx(one, rel=0.02)


def test_the_thermometer_learns_when_the_current_turns():
    result = run("thermometer")
    error = np.abs(result["filter.temperature"] - result["battery.temperature"])
    assert error[result.time < 20].min() > 10
    assert error[result.time >= 20].max() < 6
    assert error[result.time >= 60].max() < 1


@pytest.mark.parametrize("name", ["pendulum", "bouncing_ball", "state_feedback"])
def test_what_theory_expects_of_the_continuous_lessons(name):
    for case in [None, *load(name).cases]:
        assert run(name, case).failed == [], case


def test_the_pendulum_has_the_period_of_the_elliptic_integral():
    period = 4 * ellipk(math.sin(0.5) ** 2) / math.sqrt(9.81)
    result = load("pendulum").run({"method": "adaptive", "step": period / 4, "duration": period}, engine="python")
    assert result["angle"] == pytest.approx([1, 0, -1, 0, 1], abs=1e-6)


def test_the_poles_are_those_of_the_controller_and_of_the_observer():
    poles = load("state_feedback").linearize("measured", "force").continuous_poles
    assert np.poly(poles).real == pytest.approx(np.poly([-2, -2, -8, -8]), rel=1e-4)
