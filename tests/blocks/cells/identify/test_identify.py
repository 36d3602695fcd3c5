import numpy as np
import pytest

from battflow.blocks.cells.identify import identify_cell
from battflow.blocks.logs import Measurements
from battflow.graph import InputError

PLAIN = {"pairs": 2, "hysteresis": False}  # Skips the choice of structure, where that is not the point.
SOCS = np.linspace(0.2, 0.9, 15)


def at(cell, name, soc=SOCS):
    return np.interp(soc, cell.values[name]["soc"], cell.values[name]["values"])


def starts(cell):
    return [played.soc0 for replays in cell.replays.values() for played in replays]


def assert_is(cell, truth, volts=0.003, share=0.04):
    assert cell.values["capacity"] == pytest.approx(truth.capacity, rel=0.002)
    assert at(cell, "ocv") == pytest.approx(truth.ocv(SOCS), abs=volts * truth.in_series)
    assert at(cell, "r0") == pytest.approx(truth.r0(SOCS), rel=share)
    assert f"r{len(truth.pairs) + 1}" not in cell.values
    for pair, (drop, tau) in enumerate(truth.pairs, 1):
        assert cell.values[f"tau{pair}"] == pytest.approx(tau, rel=share)
        assert np.median(at(cell, f"r{pair}")) == pytest.approx(truth.in_series * drop / truth.capacity, rel=share)


@pytest.mark.parametrize(
    "kind",
    [{}, {"pairs": [(0.03, 30)]}, {"chemistry": "lto", "capacity": 2e-4}, {"capacity": 280, "in_series": 96}],
    ids=["plain", "one pair", "coin cell", "pack"],
)
def test_a_cell_and_its_structure_are_recovered(made, kind):
    truth = made(**kind)
    cell = identify_cell(truth.slow(), truth.drive())
    assert_is(cell, truth)
    assert "hysteresis" not in cell.values
    assert starts(cell) == [1]


def test_hysteresis_is_recovered(made):
    truth = made("lfp", gap=0.02, rate=60)
    cell = identify_cell(truth.slow(), truth.drive(), pairs=2)
    assert_is(cell, truth)
    assert at(cell, "hysteresis") == pytest.approx(0.02, abs=0.001)
    assert (cell.values["hysteresis_law"], cell.values["hysteresis_rate"]) == (
        "exponential",
        pytest.approx(60, rel=0.05),
    )


@pytest.mark.parametrize("steps", ["D", "rC", "rVrDr", "frD", "rG", "rDrfrDrV"])
def test_slow_tests_of_other_forms(made, steps):
    truth = made()
    assert_is(identify_cell(truth.slow(steps), truth.drive(), **PLAIN), truth)


def test_a_slow_test_in_two_files_in_either_order(made):
    truth = made()
    cell = identify_cell([truth.slow("rC"), truth.slow("rDr")], truth.drive(), **PLAIN)
    assert [branch.discharges for branch in cell.slow_test.branches] == [True, False]
    assert_is(cell, truth)


def test_starts_are_worked_out(made, rows):
    truth = made()
    logs = [truth.drive(0.7, 0.5), rows(truth.drive(seed=1), slice(1500, None)), truth.drive(0.1, -0.8, seed=2)]
    cell = identify_cell(truth.slow(), logs, **PLAIN)
    assert starts(cell) == pytest.approx([log.columns["soc"][0] for log in logs], abs=0.005)
    assert_is(cell, truth, volts=0.005)


def test_a_given_start_is_kept(made):
    truth = made()
    cell = identify_cell(truth.slow(), [truth.drive(0.7, 0.5), truth.drive()], soc0=[0.72, None], **PLAIN)
    assert starts(cell) == [0.72, 1]


@pytest.mark.parametrize("form", ["10 Hz", "irregular", "every 10 s"])
def test_rows_at_other_times(made, form):
    truth = made()
    rates = truth.drive().columns["current"] / truth.capacity
    log = {
        "10 Hz": lambda: truth.drive(dt=0.1),
        "irregular": lambda: truth.run(rates, np.random.default_rng(0).uniform(0.2, 1.8, len(rates))),
        "every 10 s": lambda: truth.run(rates[::10], 10.0),
    }[form]()
    assert_is(identify_cell(truth.slow(), log, dt=0.1 if form == "10 Hz" else 1, **PLAIN), truth)


def test_the_means_of_a_fast_log_are_fitted_to_within_its_noise(made):
    truth = made()
    assert identify_cell(truth.slow(), truth.drive(dt=0.1), **PLAIN).error("log 1") < 3e-4


@pytest.mark.parametrize("counted", [True, False])
def test_a_pulse_test_whose_discharges_are_not_logged(made, rows, counted):
    truth = made()
    pulses = np.r_[np.zeros(100), np.full(30, 2.0), np.zeros(200), np.full(30, -1.5), np.zeros(200)]
    hidden = np.r_[np.full(700, 1.0), np.zeros(1500)]
    whole = truth.run(np.tile(np.r_[pulses, hidden], 5))
    log = rows(whole, np.tile(np.arange(len(pulses) + len(hidden)) < len(pulses), 5))
    if counted:
        columns = log.columns | {"count": 1e3 * truth.capacity * log.columns["soc"]}
        log = Measurements(log.time, columns, log.units | {"count": "mAh"})
    cell = identify_cell(truth.slow(), log, **PLAIN)
    assert starts(cell) == pytest.approx(log.columns["soc"][:: len(pulses)], abs=0.001 if counted else 0.01)
    assert at(cell, "r0") == pytest.approx(truth.r0(SOCS), rel=0.05)


def test_tables_are_sane_where_no_log_went(made):
    truth = made()
    cell = identify_cell(truth.slow(), truth.drive(1.0, 0.4), **PLAIN)
    below = np.linspace(0, 0.4, 9)
    assert at(cell, "r0", below) == pytest.approx(truth.r0(0.55), rel=0.1)
    assert at(cell, "ocv", below) == pytest.approx(truth.ocv(below), abs=0.01)
    assert np.all(np.diff(cell.values["ocv"]["values"]) > 0)
    assert at(cell, "slow_error", below).min() > 2 * at(cell, "slow_error", 0.9)


def test_a_log_with_no_change_of_current_is_warned_of(made):
    truth = made()
    cell = identify_cell(truth.slow(), truth.run(np.ones(2000), soc0=0.9), **PLAIN)
    assert any("never jumps" in warning for warning in cell.warnings)


def test_a_log_of_another_cell_is_warned_of(made):
    cell = identify_cell(made("lto").slow(), made().drive(), **PLAIN)
    assert any("is poor" in warning for warning in cell.warnings)


def test_a_gap_that_only_one_branch_and_a_discharge_hint_at_stays_believable(shared):
    folder = shared / "bpx" / "measured"
    cell = identify_cell(folder / "LFP_25degC_1C.csv", folder / "LFP_25degC_DriveCycle.csv")
    assert 3.25 < at(cell, "ocv", 0.5) < 3.35  # The plateau of any LFP cell.


def test_bad_input_is_refused(made, rows):
    truth = made()
    slow, log = truth.slow(), truth.drive()
    flipped = Measurements(slow.time, slow.columns | {"current": -slow.columns["current"]})
    for arguments, options, words in [
        ((log, slow), {}, "no steady discharge"),
        ((truth.run(np.zeros(100)), log), {}, "no steady discharge"),
        ((flipped, log), {}, "sign of its current"),
        ((rows(slow, slice(700)), log), {}, "the slow test only"),
        ((slow, rows(log, slice(200, 205))), {}, "too short"),
        ((slow, rows(log, slice(90))), {}, "next to nothing"),
        ((slow, Measurements(log.time, {"current": log.columns["current"]})), {}, "has no voltage"),
        ((slow, []), {}, "no log was given"),
        ((slow, log), {"soc0": 0.3}, "past empty"),
        ((slow, log), {"soc0": 80}, "SOC is a fraction"),
        ((slow, log), {"soc0": [1, 1]}, "2 starting SOCs for 1 log"),
        ((slow, log), {"pairs": 9}, "from 0 to 5"),
        ((slow, log), {"dt": 0}, "above zero"),
    ]:
        with pytest.raises(InputError, match=words):
            identify_cell(*arguments, **options)
