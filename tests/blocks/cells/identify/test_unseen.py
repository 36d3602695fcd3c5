"""What the logs could not show must widen the band or give a warning, and what they do show must be used."""

import numpy as np
import pytest

from battflow.blocks.cells.identify import identify_cell
from battflow.blocks.logs import Measurements
from battflow.graph import load

QUICK = {"pairs": 1, "hysteresis": False}


def track(log, file, cell, **settings):
    """After 600 s: the share of rows at which the truth is within the band."""
    result = load("soc_from_log").run({"log": file, "cell": cell, **settings})
    return np.mean((np.abs(result["filter.soc"] - log.columns["soc"]) <= 2 * result["filter.soc_std"])[600:])


def pulses_alone(truth, rows, stronger=1.0):
    """An HPPC test whose discharges are only counted. The loss in each pulse is not linear, as a real cell's is not."""
    pulse = np.r_[np.zeros(100), np.full(10, 1.0), np.zeros(180), np.full(10, 2.0), np.zeros(180)]
    cycle = np.r_[pulse, np.full(290, 1.0), np.zeros(2000)]
    whole = truth.run(np.tile(cycle, 11))
    whole.columns["voltage"] -= stronger * 0.04 * np.arcsinh(3 * whole.columns["current"] / truth.capacity)
    part = rows(whole, np.arange(len(whole.time)) % len(cycle) < len(pulse))
    count = {"count": truth.capacity * (1 - part.columns["soc"])}
    return Measurements(part.time, part.columns | count, {"count": "Ah"})


@pytest.mark.parametrize("slowest", [0.0, 0.06])
def test_the_tails_of_pulses_give_the_slowest_loss(made, rows, slowest):
    truth = made(pairs=[(0.03, 20), (slowest, 300)])
    values = identify_cell(truth.slow(), pulses_alone(truth, rows), hysteresis=False).values
    pairs = [name[3:] for name in values if name.startswith("tau") and values[name] > 100]
    found = truth.capacity * sum(np.interp(0.5, *values[f"r{pair}"].values()) for pair in pairs)
    assert found == pytest.approx(slowest, abs=0.02)


def test_pulses_at_two_temperatures_get_no_sag(made, rows):
    truth = made(pairs=[(0.03, 20)])
    logs = [pulses_alone(truth, rows, stronger) for stronger in (1, 1.1, 1.5, 1.6)]
    values = identify_cell(truth.slow(), logs, temperature=[298, 296, 288, 286], **QUICK).values
    assert "kinetic0" in values and "sag" not in values


def test_the_band_holds_far_more_rows_for_its_doubt_in_a_load_that_the_fit_never_held(made, rows, saved, tmp_path):
    truth = made(pairs=[(0.03, 20), (0.04, 300)])  # The fit may have only one pair, and takes the quick one.
    identify_cell(truth.slow(), pulses_alone(truth, rows, stronger=0), **QUICK).save(cell := tmp_path / "cell.yaml")
    log = rows(truth.drive(seed=1), slice(900, None))
    file = saved(log, "log.csv")
    wary, trusting = track(log, file, cell), track(log, file, cell, **{"filter.model.sustained_range": [-9, 9]})
    assert wary > trusting + 0.5, (wary, trusting)


def test_a_log_that_stops_short_of_empty_widens_the_band_and_warns(made, saved, tmp_path, caplog):
    truth = made(pairs=[(0.03, 20)])
    fitted = identify_cell(logs=truth.drive(depth=0.75), **QUICK)
    assert "does not fall away" in " ".join(fitted.warnings)
    fitted.save(cell := tmp_path / "cell.yaml")
    file = saved(log := truth.drive(depth=0.6, seed=1), "log.csv")
    assert track(log, file, cell) > 0.85 > track(log, file, cell, **{"filter.model.empty_error": 0})
    assert "stop short of empty" in caplog.text


@pytest.mark.parametrize(("kelvins", "warns"), [(298, False), (273, True)])
def test_a_log_down_to_the_knee_is_taken_for_whole_unless_it_is_cold(made, kelvins, warns):
    fitted = identify_cell(logs=made().run(np.tile([0, 0, 0, 2, 1, 3], 595)), temperature=kelvins, **QUICK)
    assert ("short of empty" in " ".join(fitted.warnings)) == warns


def test_a_run_warns_of_an_soc_or_a_lasting_current_beyond_the_fit_but_not_of_a_brief_peak(
    made, saved, tmp_path, caplog
):
    truth = made(pairs=[(0.03, 20)])
    identify_cell(truth.slow(), truth.drive(depth=0.4), **QUICK).save(cell := tmp_path / "cell.yaml")

    def warning(rates):
        caplog.clear()
        track(log := truth.run(rates), saved(log, f"{len(rates)}.csv"), cell)
        return " ".join(record.getMessage() for record in caplog.records if "may be off" in record.getMessage())

    assert not warning(np.r_[np.full(700, 0.5), np.full(3, 4.0), np.full(700, 0.5)])
    assert "The log's current is" in warning(np.r_[np.full(700, 0.2), np.full(100, 4.0)])
    assert "The estimated SOC is" in warning(np.full(5500, 0.5))
