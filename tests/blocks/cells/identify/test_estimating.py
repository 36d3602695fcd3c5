"""From measurements to an estimate, through the bundled soc_from_log."""

import json

import numpy as np

from battflow.blocks.cells.identify import identify_cell
from battflow.blocks.logs import read_log
from battflow.graph import load


def estimate(log, cell, guess, truth, **settings):
    """After 600 s: the RMS error, and the share of rows at which the truth is within the band."""
    result = load("soc_from_log").run({"log": log, "cell": cell, "soc_guess": guess, **settings})
    error = (result["filter.soc"] - truth)[600:]
    return np.sqrt(np.mean(error**2)), np.mean(np.abs(error) <= 2 * result["filter.soc_std"][600:])


def test_a_flat_cell_from_any_guess_on_discharge_and_on_charge(made, rows, saved, tmp_path):
    truth = made("lfp", gap=0.02)
    identify_cell(truth.slow(), truth.drive(), pairs=2).save(cell := tmp_path / "cell.yaml")
    for name, whole in {"out.csv": truth.drive(seed=1), "in.csv": truth.drive(0.1, -0.8, seed=2, h0=-1)}.items():
        log = rows(whole, slice(1500, None))
        for guess in (0, 0.3, 0.8, 1):
            error, inside = estimate(saved(log, name), cell, guess, log.columns["soc"])
            assert error < 0.02
            assert inside > 0.9


def test_the_band_allows_for_a_sensors_bias(made, saved, tmp_path):
    truth = made("lfp")
    identify_cell(truth.slow(), truth.drive(), pairs=2, hysteresis=False).save(cell := tmp_path / "cell.yaml")
    log = truth.run(np.tile(truth.drive(seed=1).columns["current"] / truth.capacity / 3, 3))
    log.columns["current"] += truth.capacity / 50
    file, exact = saved(log, "log.csv"), {"current_bias": 0, "current_gain": 0, "capacity_error": 0}
    assert (
        estimate(file, cell, 1, log.columns["soc"])[1] > 0.85 > estimate(file, cell, 1, log.columns["soc"], **exact)[1]
    )


def test_a_cell_file_written_by_hand_tracks_a_real_log(shared, write):
    folder = shared / "measured" / "panasonic_18650pf"
    baseline = json.loads((folder.parent / "baselines.json").read_text())[folder.name]
    capacity, fit = baseline["Q_Ah"], baseline["parameters"]["soc_ge_15 1RC"]
    slow = read_log(folder / "ocv_c20_25C.csv").columns
    on = slow["current"] > 0.1
    ocv = np.interp(np.linspace(1, 0, 201), slow["discharged"][on] / capacity, slow["voltage"][on])
    values = {"capacity": capacity, "ocv": ocv.tolist(), "r0": fit["R0"], "r1": fit["R1"], "tau1": fit["tau1"]}
    cell = write(json.dumps({"format": 1, "kind": "circuit", "parameters": values}), "cell.yaml")
    truth = 1 - read_log(folder / "us06_25C.csv").columns["discharged"] / capacity
    assert estimate(folder / "us06_25C.csv", cell, 0.8, truth)[0] < 0.02


def test_without_a_log_it_says_that_it_simulates_one(caplog):
    load("soc_from_log").plan()
    assert "uses a simulated one" in caplog.text
