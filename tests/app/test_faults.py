"""Ctrl-C, a kill and a full disk, on real processes."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from typer.testing import CliRunner

from battflow.app.cli import app

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")

RUN = [sys.executable, "-m", "battflow.app", "run"]
FILES = ["plots.png", "report.html", "signals.csv", "summary.json"]


def visible(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if not file.name.startswith(".")}


@pytest.fixture
def earlier(tmp_path):
    subprocess.run(
        [*RUN, "feedback", "--set", "duration=1", "--out", tmp_path / "out"], check=True, capture_output=True
    )
    assert sorted(visible(tmp_path / "out")) == FILES
    return visible(tmp_path / "out")


def test_ctrl_c_keeps_the_rows_so_far(write, tmp_path):
    talks = "from battflow.graph import Block\nclass Talks(Block):\n    def update(self):\n"
    write(talks + "        if self.time == 100:\n            print('here', flush=True)\n", "talks.py")
    file = write("dt: 1\nduration: 1e9\npython: [talks.py]\nblocks: {clock: Clock, talks: Talks}")
    command = [*RUN, file, "--trust", "--engine", "python", "--out", tmp_path / "out"]
    # A shell may have started the tests with Ctrl-C ignored, which a child inherits.
    listening = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **listening) as process:
        assert process.stdout.readline() == "here\n"
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=120)[1]
    assert (process.returncode, "Traceback" in errors) == (130, False)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["stopped"].startswith("interrupted")
    last = (tmp_path / "out" / "signals.csv").read_text().splitlines()[-1]
    assert 99 <= summary["rows"] - 1 == float(last.split(",")[1])


@pytest.mark.parametrize("limit", [20_000, 100_000])
def test_a_full_disk_leaves_the_earlier_result_whole(earlier, tmp_path, limit):
    """The smaller limit stops the rows on their way to disk, and the larger one the CSV file."""
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))}
    done = subprocess.run([*RUN, "feedback", "--out", tmp_path / "out"], capture_output=True, text=True, **full)
    assert done.returncode in (1, 2)
    assert "Traceback" not in done.stderr
    assert "too large" in done.stderr
    assert {file.name: file.read_bytes() for file in (tmp_path / "out").iterdir()} == earlier


def test_a_kill_while_writing_leaves_the_earlier_result_whole(earlier, tmp_path):
    command = [*RUN, "feedback", "--set", "duration=2e4", "--out", tmp_path / "out"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not list((tmp_path / "out").glob(".signals.csv*")):
            time.sleep(0.01)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert visible(tmp_path / "out") == earlier


def test_a_name_too_long_for_the_disk_is_refused(tmp_path):
    name = "é" * 300
    for words in (
        ["new", "windup", str(tmp_path / f"{name}.yaml")],
        ["check", "soc_from_log", "--set", f"cell={name}"],
    ):
        assert CliRunner().invoke(app, words).exit_code == 2


@pytest.mark.parametrize("engine_name", ["auto", "compiled"])
def test_with_numba_switched_off_the_python_engine_runs(engine_name):
    code = f"from battflow.graph import load; print(load('feedback').start(engine={engine_name!r}).engine)"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "python"
    assert "NUMBA_DISABLE_JIT" in done.stderr
