"""What the fit writes and says, and the steps whose slips a whole fit would absorb."""

from dataclasses import replace

import numpy as np
import pytest

from battflow.blocks.cells.files import read_cell
from battflow.blocks.cells.identify import identify_cell
from battflow.blocks.cells.identify.responses import Hysteresis, drawn_before
from battflow.blocks.cells.identify.slow import read_slow_test
from battflow.blocks.cells.identify.stretches import cut_log
from battflow.blocks.cells.identify.tables import GRID, rising
from battflow.blocks.logs import Measurements
from battflow.blocks.logs.report import Report
from battflow.graph import Diagram

QUICK = {"pairs": 1, "hysteresis": False}


@pytest.fixture(scope="module")
def fitted(made):
    """A cell with hysteresis, fitted to a log with 2 mV of noise."""
    truth = made(pairs=[(0.03, 30)], gap=0.02)
    log = truth.run(truth.drive(depth=0.97).columns["current"] / 2, h0=1, noise=0.002)
    soc, current = log.columns["soc"], log.columns["current"]
    log.columns["voltage"] += 0.01 * current * (soc < 0.08)  # A resistance that falls towards empty.
    return identify_cell(truth.slow(), log, pairs=1, hysteresis=True), log


def test_the_saved_cell_has_the_fitted_values(fitted, tmp_path):
    cell, log = fitted
    cell.save(path := tmp_path / "cell.yaml")
    assert read_cell(path)["ocv"] == cell.values["ocv"]
    diagram = Diagram(dt=1, inputs=["current"]).add("cell", "Circuit", cell=path).wire("current -> cell.current")
    result = diagram.record("cell.voltage").run(engine="python", inputs={"current": log.columns["current"]})
    error, soc = result["cell.voltage"] - log.columns["voltage"], log.columns["soc"]
    assert cell.error("log 1") == pytest.approx(np.sqrt(np.mean(error**2)), rel=1e-9)
    assert cell.error("log 1", 0.5) == pytest.approx(np.sqrt(np.mean(error[soc >= 0.5] ** 2)), rel=2e-3)


def test_the_stated_error_is_the_logs_noise(fitted):
    assert fitted[0].values["voltage_error"] == pytest.approx(0.002, rel=0.1)


def test_a_full_cell_starts_on_the_charge_branch(fitted):
    assert fitted[0].values["h0"]["values"] == [-1, 0, 0, 1]


def test_a_resistance_only_rises_towards_empty(fitted):
    soc, ohms = map(np.array, fitted[0].values["r0"].values())
    assert (np.diff(ohms[soc <= 0.2]) <= 0).all()


def test_hysteresis_is_fitted_when_asked_for_and_a_readers_warnings_are_kept(made, rows):
    truth = made(pairs=[(0.03, 30)])
    log = replace(rows(truth.drive(), slice(600)), warnings=["Its clock jumps."])
    cell = identify_cell(truth.slow(), log, pairs=1, hysteresis=True)
    assert np.median(cell.values["hysteresis"]["values"]) < 0.001
    assert "log 1: Its clock jumps." in cell.warnings


def test_logs_of_one_name_are_both_used(made, rows, saved, tmp_path):
    truth = made(pairs=[(0.03, 30)])
    (tmp_path / "again").mkdir()
    logs = [saved(rows(truth.drive(), slice(400)), name) for name in ("log.csv", "again/log.csv")]
    assert list(identify_cell(truth.slow(), logs, **QUICK).replays) == ["log.csv", "log.csv (2)"]


def test_the_slowest_sweep_is_taken_and_doubtful_ones_are_warned_of(made):
    truth, report = made(), Report()
    fast, slow = truth.run(np.full(180, 1 / 3), 60.0), truth.run(np.full(480, 1 / 8), 60.0)
    assert read_slow_test({"fast": fast, "slow": slow}, report).main.name == "slow"
    assert not report.warnings
    read_slow_test({"fast": fast, "short": truth.run(np.full(540, -0.1), 60.0, soc0=0)}, report)
    assert "faster than C/4" in report.warnings[0]
    assert "The slow charge counts 1.797 Ah and the discharge 1.989 Ah" in report.warnings[1]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_count_of_charge_of_either_sign_bridges_a_gap(sign):
    time, drawn = np.r_[0:100, 1000:1100].astype(float), np.r_[0:100, 1800:1900] / 3600
    columns = {"current": np.ones(200), "voltage": np.full(200, 3.7), "count": sign * drawn}
    stretches = cut_log("log", Measurements(time, columns, {"count": "Ah"}), 2.0, 1.0, Report())
    assert [stretch.fallen for stretch in stretches] == [None, pytest.approx(0.25)]


def test_a_rows_current_counts_after_that_row():
    assert drawn_before(np.array([1.0, 3.0, 5.0]), 1800) == pytest.approx([0, 0.5, 2])


def test_linear_hysteresis_moves_with_the_charge_between_its_branches():
    soc = np.array([1, 0.98, 0.9, 0.91, 0.93, 0.92])
    assert Hysteresis("linear", 50, 1).along(soc, 1) == pytest.approx([1, 0, -1, -0.5, 0.5, 0])


def test_a_voltage_that_dips_is_made_to_rise():
    ocv = 3 + GRID - 0.1 * (GRID > 0.5)
    assert (np.diff(rising(ocv)) > 0).all()
    assert rising(ocv)[abs(GRID - 0.5) > 0.1] == pytest.approx(ocv[abs(GRID - 0.5) > 0.1])
