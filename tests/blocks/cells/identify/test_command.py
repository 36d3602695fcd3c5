import re

import numpy as np
import pytest
from typer.testing import CliRunner

from battflow.app.cli import app
from battflow.graph import Diagram


def identify(*arguments):
    return CliRunner().invoke(app, ["identify", *map(str, arguments)])


def test_the_printed_error_is_that_of_the_written_cell(made, saved, tmp_path):
    # With three pairs fitted as one, the error is far from zero and so tells one convention from another.
    truth = made("lfp", pairs=[(0.02, 2), (0.02, 20), (0.03, 200)], gap=0.02)
    log = saved(truth.drive(dt=0.5), "a: 'log' #1 $x.csv")
    result = identify("--ocv", saved(truth.slow(), "slow.csv"), log, "--out", tmp_path / "cell.yaml", "--pairs", 1)
    assert result.exit_code == 0, result.output
    diagram = Diagram(dt=1).add("log", "Log", file=log).add("cell", "Circuit", cell=tmp_path / "cell.yaml")
    run = diagram.wire("log.current -> cell.current").record("cell.voltage", "log.voltage").run(engine="python")
    error = 1e3 * np.sqrt(np.mean((run["cell.voltage"] - run["log.voltage"]) ** 2))
    assert error > 1
    assert float(re.findall(r"([\d.]+) mV RMS over all rows", result.stdout)[0]) == pytest.approx(error, abs=0.005)
    assert (tmp_path / "cell.png").read_bytes().startswith(b"\x89PNG")


def test_the_readers_options_and_the_start_are_passed_on(made, saved, tmp_path):
    truth = made()
    logs = {"slow.csv": truth.slow(), "log.csv": truth.drive(0.8, 0.5)}
    slow, log = (saved(rows, name, "time_s,flow,voltage_V", -1e3) for name, rows in logs.items())
    options = ["--columns", "current=flow", "--units", "current=mA", "--sign", "charge_positive", "--soc0", "80%"]
    result = identify("--ocv", slow, log, "--out", tmp_path / "c.yaml", "--no-hysteresis", "--dt", "2 s", *options)
    assert "Slow discharge: 2 Ah" in result.stdout
    assert "soc0 = 0.8, as given" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.csv", "--out", "c.yaml"], "absent.csv"),
        (["slow.csv", "--out", "slow.csv"], "ends in .yaml"),
        (["slow.csv", "--out", "c.yaml", "--soc0", "full"], "--soc0"),
        (["slow.csv", "--out", "c.yaml", "--dt", "1 V"], "--dt"),
    ],
)
def test_bad_input_exits_with_2(made, saved, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    result = identify("--ocv", saved(made().slow(), "slow.csv"), *arguments)
    assert (result.exit_code, words in result.stderr) == (2, True)
    assert not (tmp_path / "c.yaml").exists()
