"""The figures of docs/real-cells.md, each held to twice what is printed there.

Each cell's first fit is scored, and two of the cells are tracked with the EKF. BATTFLOW_ALL_FIGURES=1 adds the rest,
which takes some minutes.
"""

import json
import os
import re
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from battflow.blocks.cells.identify import identify_cell

ROOT = Path(__file__).parents[4]
BENCHMARK = runpy.run_path(str(ROOT / "benchmarks/measured_cells.py"))
LINES = (ROOT / "docs/real-cells.md").read_text(encoding="utf-8").splitlines()
ROWS = [line.strip("| ").split(" | ") for line in LINES if line.startswith("|")]
EVERYTHING = bool(os.environ.get("BATTFLOW_ALL_FIGURES"))
each_cell = pytest.mark.parametrize("name", BENCHMARK["CELLS"])


def numbers(text):
    return np.array(re.findall(r"(?<![\w.])\d[\d.]*", text), float)


def documented(width, *lead):
    """The rest of the table row that has this many columns and starts so."""
    return next(row[len(lead) :] for row in ROWS if len(row) == width and tuple(row[: len(lead)]) == lead)


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    """fit(shared, name, which) gives the file of that cell, fitted to those of its logs, and all of its logs."""

    @cache
    def fit(shared, name, which=(0,)):
        folder = shared / "measured" / name
        logs = BENCHMARK["read_profiles"](folder, json.loads((folder.parent / "baselines.json").read_text())[name])
        path = tmp_path_factory.mktemp(name) / "cell.yaml"
        identify_cell(sorted(folder.glob("ocv*.csv")), [logs[index].file for index in which]).save(path)
        return path, logs

    return fit


@each_cell
def test_voltage(shared, fit, name):
    choices = [(0,), (1,), (0, 1)] if EVERYTHING and len(fit(shared, name)[1]) > 1 else [(0,)]
    for which in choices:
        cell, logs = fit(shared, name, which)
        errors = numbers(" ".join(BENCHMARK["voltage_errors"](cell, log) for log in logs))
        printed = documented(3, logs[0].cell, " and ".join(logs[index].name for index in which))
        assert (errors < 2 * numbers(printed[0])).all()


def test_voltage_on_two_logs(shared, fit):
    cell, logs = fit(shared, "panasonic_18650pf", (0, 1))
    assert max(numbers(BENCHMARK["voltage_errors"](cell, log))[0] for log in logs) < 10


@pytest.mark.parametrize("name", list(BENCHMARK["CELLS"])[: None if EVERYTHING else 2])
@pytest.mark.parametrize("kind", ["EKF", "UKF"] if EVERYTHING else ["EKF"])
def test_state_of_charge(shared, fit, name, kind):
    cell, logs = fit(shared, name)
    column = BENCHMARK["FILTERS"].index(kind)
    for log in logs:
        title = f"{log.cell} {log.name}"
        for label, start in BENCHMARK["STARTS"].items():
            error, inside, band = BENCHMARK["track"](cell, log, kind, *start)
            _, *errors, printed_band, shares = map(numbers, documented(7, title, label))
            assert error < 2 * errors[column] and band < 2 * printed_band, (title, label)
            assert 100 - inside <= max(2 * (100 - shares[column]), 5), (title, label)
        if EVERYTHING:
            errors = [BENCHMARK["track"](cell, log, kind, *start)[0] for start in set(BENCHMARK["FURTHER"])]
            assert ([np.median(errors), max(errors)] < 2 * numbers(documented(3, title)[column])[:2]).all(), title


@each_cell
@pytest.mark.skipif(not EVERYTHING, reason="it compiles a filter for each cell; set BATTFLOW_ALL_FIGURES=1")
def test_capacity_and_resistance(shared, fit, name):
    cell, logs = fit(shared, name)
    for log in logs:
        for found, printed in zip(BENCHMARK["health"](cell, log), documented(5, f"{log.cell} {log.name}"), strict=True):
            # The resistances are printed to a whole percent.
            assert abs(numbers(found)[0] - 100) <= max(2 * abs(numbers(printed)[0] - 100), 1), log.name
