import json
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

from battflow.app.cli import app
from battflow.blocks import GROUPS
from battflow.graph.files.spec import bundled_diagrams


def battflow(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


EXPECTS = """
    dt: 1 s
    duration: 3 s
    parameters: {level: 1 mV}
    blocks:
      source: {type: Ramp, initial: $level, slope: -1 mV/s}
      root: {type: Formula, expression: sqrt(x + 0.01)}
    wires: [source -> root]
    record: [root]
    metrics:
      highest: {of: source, reduce: max, expect: {below: 2 mV}}
"""


def test_exit_statuses(write, tmp_path):
    file = write(EXPECTS)
    passed = battflow("run", file, "--json")
    assert (passed.exit_code, json.loads(passed.stdout)["metrics"]) == (0, {"highest": 0.001})
    missed = battflow("run", file, "--set", "level=3 mV")
    assert missed.exit_code == 1
    assert "3 mV  FAILED: expected below 2 mV" in missed.stdout
    stopped = battflow("run", file, "--set", "duration=1 min", "--out", tmp_path / "out")
    assert stopped.exit_code == 1
    assert "root.y is not a finite number at t = 12 s" in stopped.stderr
    assert len((tmp_path / "out" / "signals.csv").read_text().splitlines()) == 13


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "nowhere.yaml"], "no diagram file"),
        (["run", "feedback", "--set", "gain"], "NAME=VALUE"),
        (["run", "feedback", "--set", "gain=0,5"], "comma"),
        (["run", "feedback", "--set", "gain=[1"], "--set gain"),
        (["run", "feedback", "--engine", "fast"], "no engine"),
        (["run", "soc_from_log", "--set", "log=absent.csv"], "absent.csv"),
        (["check", "feedback", "--case", "x"], "no case"),
        (["blocks", "Gian"], "Did you mean Gain?"),
    ],
)
def test_bad_input_exits_with_2(arguments, words):
    done = battflow(*arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr


def test_check_lists_order_types_and_loops():
    text = battflow("check", "two_step_filter").stdout
    assert "float[2]" in text
    assert "true_system.main_system.y -> true_system.subsystem.y -> true_system.main_system.u" in text


def test_check_finds_a_fault_in_a_case(write):
    done = battflow("check", write(EXPECTS + "    cases:\n      odd: {set: {levl: 2}}\n"))
    assert done.exit_code == 2
    assert "diagram.yaml:12: " in done.stderr


def test_list_and_blocks_cover_everything():
    listed, types = battflow("list").stdout, battflow("blocks").stdout
    assert all(name in listed for name in bundled_diagrams())
    assert listed.count("A cell's power from two ARX models") == 2  # One diagram has its base's title.
    for cls in (cls for group in GROUPS.values() for cls in group):
        assert cls.__name__ in types
        assert "Outputs:" in battflow("blocks", cls.__name__).stdout


@pytest.mark.parametrize("name", bundled_diagrams())
def test_a_new_copy_has_no_faults_in_another_folder(name, tmp_path):
    assert battflow("new", name, tmp_path / "my copy.yaml").exit_code == 0
    assert battflow("check", tmp_path / "my copy.yaml").stderr.count(".yaml:") == 0


@pytest.mark.parametrize(
    "text",
    [
        "blocks: {source: {type: Log, file: log.csv}}",
        "blocks: {note: {type: Log, file: log.csv}}",
        "parameters: {source: log.csv}\nblocks: {log: {type: Log, file: $source}}",
    ],
)
def test_a_new_copy_finds_its_files_whatever_its_blocks_and_parameters_are_called(text, write, tmp_path):
    write("time [s],current [A]\n0,1\n1,1\n", "first/log.csv")
    original, copy = write(f"dt: 1 s\n{text}\n", "first/replay.yaml"), tmp_path / "copy.yaml"
    assert battflow("new", original, copy).exit_code == 0
    assert "first/log.csv" in copy.read_text()


def test_new_overwrites_nothing(write):
    file = write("my work")
    assert battflow("new", "feedback", file).exit_code == 2
    assert file.read_text() == "my work"


def test_sweep(write, tmp_path):
    done = battflow("sweep", write(EXPECTS), "--vary", "level=1 mV,2 mV,-1 V", "--seeds", 2, "--out", tmp_path / "out")
    assert (done.exit_code, done.stdout.splitlines()[0]) == (1, "6 runs; 2 failed.")
    lines = (tmp_path / "out" / "runs.csv").read_text().splitlines()
    assert lines[:3] == ["level,seed,highest,failure", "0.001,0,0.001,", "0.001,1,0.001,"]
    assert lines[-1] == "-1.0,1,,root.y is not a finite number at t = 0 s."


def test_fitted_values_feed_back_into_a_run(write, tmp_path):
    file = write(
        EXPECTS.replace("      root:", "      goal: {type: Ramp, initial: 1.5 mV, slope: -1 mV/s}\n      root:")
    )
    arguments = ["--tune", "level=0.1 mV..1 V,log", "--match", "source=goal", "--out", tmp_path / "best.yaml"]
    assert battflow("fit", file, *arguments).exit_code == 0
    again = battflow("run", file, "--set", tmp_path / "best.yaml", "--json")
    assert json.loads(again.stdout)["metrics"]["highest"] == pytest.approx(0.0015)


def test_a_last_row_that_is_cut_short_says_so(write):
    clocks = "".join(f"  clock{number}: Clock\n" for number in range(33))
    assert "and 3 more" in battflow("run", write(f"dt: 1\nduration: 1\nblocks:\n{clocks}")).stdout


def test_a_unit_outside_the_quotes_is_explained():
    answer = CliRunner().invoke(app, ["run", "feedback", "--set", "duration=20", "ms"])
    assert answer.exit_code == 2
    assert "(ms). A value with a space needs quotes" in answer.stderr


def test_an_option_that_is_given_twice_is_not_dropped_in_silence():
    answer = CliRunner().invoke(app, ["check", "two_step_filter", "--case", "retuned", "--case=negative_d"])
    assert answer.exit_code == 0
    assert "--case is given 2 times, and only the last counts" in answer.stderr
    assert not CliRunner().invoke(app, ["check", "feedback", "--set", "seed=1", "--set", "dt=0.1"]).stderr


def test_the_version_is_the_projects():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert CliRunner().invoke(app, ["--version"]).stdout == f"battflow {project['version']}\n"


def test_every_parameter_of_the_library_has_its_help():
    blocks = [cls for group in GROUPS.values() for cls in group]
    fields = [(cls.__name__, name, field) for cls in blocks for name, field in cls.fields.items()]
    assert [(kind, name) for kind, name, field in fields if field.role == "param" and not field.about] == []
