import json
import math
import re
from pathlib import Path

import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

from battflow.app.cli import app

LOOP = """
dt: 0.1 s
duration: 5 s
solver: adaptive
inputs: [r]
blocks:
  e: {type: Sum, signs: "+-"}
  k: {type: Formula, expression: 2 * u + u^2}
  plant: {type: TransferFunction, domain: s, numerator: 1, denominator: [1, 1]}
wires: [r -> e.u1, e -> k -> plant -> e.u2]
cases:
  unstable: {set: {plant.denominator: [1, -4]}}
"""


def linearize(*arguments):
    return CliRunner().invoke(app, ["linearize", *map(str, arguments), "--engine", "python"], catch_exceptions=False)


def test_a_loop_as_json_has_null_for_an_infinite_margin(write):
    found = json.loads(linearize(write(LOOP), "--loop", "k", "--json").stdout, parse_constant=pytest.fail)
    assert (found["gain_margin_dB"], found["phase_crossover_Hz"], found["closed_loop_stable"]) == (None, None, True)
    assert (found["phase_margin_deg"], found["gain_crossover_rad_s"]) == pytest.approx((120, math.sqrt(3)))
    assert_allclose([found["open_loop_poles"], found["closed_loop_poles"]], [[[-1, 0]], [[-3, 0]]])


def test_an_unstable_loop_is_said_to_be(write):
    done = linearize(write(LOOP), "--loop", "e", "--case", "unstable")
    assert "NOT STABLE" in done.stdout
    assert "6.02 dB at 0 rad/s" in done.stdout


def test_a_model_between_signals_at_a_given_input(write):
    arguments = write(LOOP), "--input", "r", "--output", "k", "--given", "r=1"  # The slope of k is then 4.
    found = json.loads(linearize(*arguments, "--json").stdout)
    assert_allclose([found[name] for name in "ABCD"], [[[-5]], [[4]], [[-4]], [[4]]], rtol=1e-7)
    assert_allclose(found["zeros"]["r -> k"], [[-1, 0]], atol=1e-7)
    assert re.search(r"zeros of r -> k +-1\n", linearize(*arguments).stdout)


def test_the_pictures_are_saved(write, tmp_path):
    linearize(write(LOOP), "--loop", "e", "--unit", "rad/s", "--out", tmp_path / "out")
    saved = sorted(file.name for file in (tmp_path / "out").iterdir())
    assert saved == ["bode.png", "linear.json", "nyquist.png", "root_locus.png"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--loop", "r"], "These do: e, k, plant."),
        (["--loop", "e", "--unit", "rpm"], "Give Hz or rad/s."),
        (["--loop", "e", "--at", "1 h"], "not within the run"),
        (["--loop", "e", "--given", "r"], "NAME=VALUE"),
        ([], "or a loop"),
    ],
)
def test_bad_input(arguments, words, write):
    done = linearize(write(LOOP), *arguments)
    assert (done.exit_code, words in done.stderr) == (2, True)


def test_the_lesson_prints_what_its_page_shows():
    page = (Path(__file__).parents[2] / "docs/lessons/margins.md").read_text(encoding="utf-8")
    assert page.split("```text\n")[1].split("```")[0] in linearize("margins", "--loop", "error").stdout


def test_the_third_order_loop_of_the_textbooks(shared):
    file = shared / "faults/diagrams/loop_margins.yaml"
    for settings, expected in (([], (9.529, 32.592)), (["--set", "solver=adaptive"], (9.542, 32.613))):
        found = json.loads(linearize(file, "--loop", "e", "--json", *settings).stdout)
        assert (found["gain_margin_dB"], found["phase_margin_deg"]) == pytest.approx(expected, abs=1e-3)
