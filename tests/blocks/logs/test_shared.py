"""Real files, which belong to others and so are read from beside the repository."""

import json
from pathlib import Path

import numpy as np
import pytest

from battflow.blocks.logs import read_log

SHARED = Path(__file__).resolve().parents[4] / "shared"
ANSWERS = SHARED / "exports" / "expected.json"
EXPECTED = json.loads(ANSWERS.read_text(encoding="utf-8")) if ANSWERS.exists() else {}

pytestmark = pytest.mark.skipif(not EXPECTED, reason="the real logs in ../shared are not here")


@pytest.mark.parametrize("name", EXPECTED)
def test_exports(name):
    log, expected = read_log(SHARED / "exports" / name), EXPECTED[name]
    assert len(log.time) == expected["rows"]
    assert log.time[[0, -1]] == pytest.approx([expected["first_time_s"], expected["last_time_s"]], abs=1e-6)
    for signal, unit in (("current", "A"), ("voltage", "V")):
        values = log.columns[signal]
        limits = [expected[f"{end}_{signal}_{unit}"] for end in ("min", "max")]
        assert [values.min(), values.max()] == pytest.approx(limits, rel=1e-7)
    decisions = " ".join(log.decisions)
    assert f"header on line {expected['header_line']}," in decisions
    for role in ("time", "current", "voltage"):
        assert f"{role.title()}: {expected[f'{role}_column']!r}" in decisions
    assert (np.diff(log.time) == 0).sum() == expected["repeated_times"] + expected["backward_times"]
    assert any("backwards" in warning for warning in log.warnings) == bool(expected["backward_times"])


@pytest.mark.parametrize(("pattern", "sign"), [("measured/*/*.csv", 1), ("bpx/measured/*.csv", -1)])
def test_plain_logs(pattern, sign):
    for path in SHARED.glob(pattern):
        log, table = read_log(path), np.loadtxt(path, delimiter=",", skiprows=1)
        found = np.column_stack([log.time, sign * log.columns["current"], log.columns["voltage"]])
        assert np.array_equal(found, table[:, :3]), path


def test_a_10_hz_matlab_log_gives_the_published_means():
    folder = SHARED / "measured" / "panasonic_18650pf"
    rows = read_log(folder / "us06_25C_original.mat").resample(1)
    means = np.loadtxt(folder / "us06_25C.csv", delimiter=",", skiprows=1)
    assert len(rows["current"]) == len(means)
    assert rows["current"].sum() == pytest.approx(means[:, 1].sum(), rel=1e-3)
    assert np.median(np.abs(rows["voltage"] - means[:, 2])) < 2e-3


@pytest.mark.parametrize("header", ["time_s,current_A,voltage_V", "Time (s),Current (A),Voltage (V)"])
@pytest.mark.parametrize("name", ["hwfet_0C", "hwfet_minus20C", "us06_minus10C"])
def test_a_drive_that_only_discharges_is_read_as_charge_positive(read, header, name):
    table = np.loadtxt(SHARED / "measured" / "panasonic_18650pf" / f"{name}.csv", delimiter=",", skiprows=1)
    log = read(f"{header}\n" + "".join(f"{t},{-i},{v}\n" for t, i, v in table[:, :3]))
    assert np.array_equal(log.columns["current"], table[:, 1])
    assert not any("never changes sign" in warning for warning in log.warnings)
