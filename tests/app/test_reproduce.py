import json

import pytest
from typer.testing import CliRunner

from battflow.app.cli import app

PAPER = """
    title: A ramp | of <b>claims</b>
    dt: 1 s
    duration: 4 s
    parameters: {slope: 1}
    blocks:
      ramp: {type: Ramp, slope: $slope}
      root: {type: Formula, expression: sqrt(x)}
    wires: [ramp -> root]
    metrics:
      last: {of: ramp, expect: {below: 10}, published: {near: 4, within: 0.1, value: ends at 4, where: Table 1}}
      mean: {of: ramp, reduce: mean, after: 2 s, published: {below: 1}, note: It is larger.}
      root: {of: root, published: looks right}
      own: {of: ramp, reduce: min}
    cases:
      mended:
        set: {slope: 0.25}
        metrics: {mean: {published: {below: 1}, correction: The slope is a quarter.}}
"""


def reproduce(*arguments):
    return CliRunner().invoke(app, ["reproduce", *map(str, arguments)])


def test_each_claim_gets_its_verdict_and_window(write):
    answer = reproduce(write(PAPER), "--json", "--jobs", 1)
    assert answer.exit_code == 0
    rows = {(row["case"], row["metric"]): row for row in json.loads(answer.stdout)}
    assert {key: row["verdict"] for key, row in rows.items() if row["published"]} == {
        (None, "last"): "reproduced",
        (None, "mean"): "not reproduced",
        (None, "root"): "not checked",
        ("mended", "mean"): "reproduced with a correction",
    }
    mean = rows[None, "mean"]
    assert (mean["diagram"], mean["value"], mean["holds"], mean["window"]) == ("diagram", 3, True, "mean, from 2 s")


def test_the_text_shows_claims_with_their_remarks(write):
    text = reproduce(write(PAPER), "--jobs", 1).stdout
    assert "ends at 4 (Table 1)" in text
    assert "[2] Correction: The slope is a quarter." in text
    assert "4 claims: 1 reproduced, 1 reproduced with a correction, 1 not reproduced, 1 not checked." in text
    assert " min, " not in text
    assert " min, " in reproduce(write(PAPER), "--jobs", 1, "--all").stdout


def test_a_failed_expectation_or_run_exits_1_and_spares_the_other_cases(write):
    file = write(PAPER + "      steep: {set: {slope: 5}}\n      negative: {set: {slope: -1}}\n")
    answer = reproduce(file, "--json", "--jobs", 2)
    assert answer.exit_code == 1
    rows = json.loads(answer.stdout)
    assert list(dict.fromkeys(row["case"] for row in rows)) == [None, "mended", "steep", "negative"]
    assert [(row["case"], row["metric"]) for row in rows if not row["holds"]] == [("steep", "last"), ("negative", None)]
    assert "--case steep: last is 20, and was expected below 10" in answer.stderr
    assert "--case negative did not run" in answer.stderr


def test_writing_replaces_only_the_table(write, tmp_path):
    file, page = write(PAPER), tmp_path / "page.md"
    assert reproduce(file, "--write", page, "--jobs", 1).exit_code == 0
    table = page.read_text(encoding="utf-8")
    assert r"A ramp \| of \<b>claims\</b>" in table
    assert "| (default) | mean | mean, from 2 s | 3 | below 1 | not reproduced [1] |" in table
    page.write_text(f"Before.\n{table.replace('| 3 |', '| stale |')}After.\n", encoding="utf-8")
    reproduce(file, "--write", page, "--jobs", 1)
    assert page.read_text(encoding="utf-8") == f"Before.\n{table}After.\n"


@pytest.mark.parametrize("fault", ["name", "page", "folder", "diagram", "jobs", "refit"])
def test_bad_input_exits_2_and_changes_nothing(write, tmp_path, fault):
    file, page = write(PAPER), write("My own notes.", "notes.md")
    arguments, words = {
        "name": (["two_step_filtr"], "two_step_filter"),
        "page": ([file, "--write", page], "no place for the table"),
        "folder": ([file, "--write", tmp_path], tmp_path.name),
        "diagram": ([write("blocks: {a: Gian}", "bad.yaml")], "Gain"),
        "jobs": ([file, "--jobs", 0], "0 jobs"),
        "refit": ([file, "--refit", tmp_path], "takes no NAME"),
    }[fault]
    answer = reproduce(*arguments)
    assert (answer.exit_code, words in answer.stderr, page.read_text()) == (2, True, "My own notes.")
