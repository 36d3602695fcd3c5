"""What users stored in format 1 still opens, and still means the same."""

import csv
import math
import shutil
from pathlib import Path

import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

from battflow.app.cli import app
from battflow.graph import Result, load

STORED = Path(__file__).parent / "format_1"
ADDED = Path(__file__).parent / "format_1_additions"


def test_a_saved_result_opens_and_its_diagram_and_cells_give_it_again():
    saved, again = Result.open(STORED / "saved"), load(STORED / "estimation.yaml").run()
    assert (saved.time.tolist(), saved.units) == (list(range(21)), again.units)
    assert saved["filter.state"].shape == (21, 4)
    assert saved.metrics == pytest.approx(again.metrics, rel=1e-6)
    for name in saved:
        assert_allclose(again[name], saved[name], rtol=1e-6, atol=1e-9)


def test_a_sweep_goes_on_and_its_diagram_gives_its_rows_again(tmp_path):
    diagram = load(STORED / "control.yaml")
    shutil.copytree(STORED / "swept", tmp_path / "swept")
    table = diagram.sweep({"gain": "1,2,3"}, out=tmp_path / "swept", engine="python")
    assert table.resumed == 3
    for row in csv.DictReader((STORED / "swept" / "runs.csv").read_text().splitlines()):
        metrics = diagram.run({"gain": row["gain"]}).metrics
        assert metrics == pytest.approx({name: float(row[name]) for name in ("last", "dottie", "count")}, rel=1e-9)
    assert diagram.run(case="hard").failed == []


def test_a_saved_result_plots_its_first_signals():
    saved = Result.open(STORED / "saved")
    assert saved.plot().axes[0].lines[0].get_ydata().tolist() == saved["filter.state"][:, 0].tolist()


def test_what_version_0_2_added_opens_and_gives_its_numbers_again():
    saved, again = Result.open(ADDED / "saved"), load(ADDED / "cells.yaml").run()
    assert (saved.units, len(saved.plot().axes)) == (again.units, 2)
    assert saved.metrics == pytest.approx(again.metrics, rel=1e-6)
    for name in saved:
        assert_allclose(again[name], saved[name], rtol=1e-6, atol=1e-9)


def test_a_cell_file_that_states_its_limits_gives_its_band_again():
    saved, again = Result.open(ADDED / "saved_wary"), load(ADDED / "wary.yaml").run()
    assert len(saved.units) == 5
    for name in saved:
        assert_allclose(again[name], saved[name], rtol=1e-6, atol=1e-9)


def test_a_sweep_of_version_0_2_goes_on_and_its_claim_holds(tmp_path):
    shutil.copytree(ADDED / "swept", tmp_path / "swept")
    diagram = load(ADDED / "claimed.yaml")
    assert diagram.sweep({"k": "1,4"}, out=tmp_path / "swept", engine="python").resumed == 2
    assert diagram.run().metrics["last"] == pytest.approx(math.cos(10), abs=1e-8)
    assert CliRunner().invoke(app, ["reproduce", str(ADDED / "claimed.yaml"), "--thorough"]).exit_code == 0
