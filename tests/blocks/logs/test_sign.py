"""Positive comes out as discharge, or the user is told."""

import numpy as np
import pytest
from scipy.signal import lfilter

OWN = "time_s,current_A,voltage_V"
UNKNOWN = "Time [s],I [A],U [V]"
PULSES = np.repeat([0, 2, 0, -1, 0, 2, 0.0], 10)
STEADY = np.full(100, 2.0)


def cell_log(header, current, written, states=None, voltage=None, time=None):
    """The log of a cell with a resistance and a sloping open-circuit voltage."""
    voltage = 3.9 - 0.002 * np.cumsum(current) - 0.04 * current if voltage is None else voltage
    columns = [range(len(current)) if time is None else time, written, voltage.round(5), *([states] if states else [])]
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]) + "\n"


@pytest.mark.parametrize("current", [PULSES, STEADY, -STEADY])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_voltage_settles_an_unknown_sign(read, current, sign):
    log = read(cell_log(UNKNOWN, current, sign * current))
    assert np.array_equal(log.columns["current"], current)
    assert log.warnings == []


def test_with_nothing_to_go_by_it_asks(read, refusal):
    text = f"{UNKNOWN}\n0,1,3.7\n1,1,3.7\n2,1,3.7\n"
    assert "option sign" in refusal(text)
    assert read(text, sign="charge_positive").columns["current"].tolist() == [-1, -1, -1]


def test_many_steps_overrule_a_convention_aloud(read):
    log = read(cell_log(OWN, PULSES, -PULSES))
    assert np.array_equal(log.columns["current"], PULSES)
    assert "The voltage is believed" in log.warnings[0]


@pytest.mark.parametrize("current", [STEADY, PULSES[:20]])
def test_a_lesser_contradiction_is_refused(refusal, current):
    assert "option sign" in refusal(cell_log(OWN, current, -current))


def test_the_option_is_obeyed_but_questioned(read):
    log = read(cell_log(OWN, PULSES, PULSES), sign="charge_positive")
    assert np.array_equal(log.columns["current"], -PULSES)
    assert "contradicts the option sign" in log.warnings[0]


def test_relaxation_and_noise_contradict_nothing(read):
    noise = np.random.default_rng(0).normal(0, 1e-3, 200)
    for voltage in (3.7 - 0.3 * np.exp(-np.arange(200) / 20), 3.7 + noise):
        rows = "".join(f"{t},0.001,{v:.5f}\n" for t, v in enumerate(voltage))
        log = read(f"{OWN}\n{rows}")
        assert (log.columns["current"][0], log.warnings) == (0.001, [])


def test_a_profile_without_voltage(read):
    assert read("time_s,current_A\n0,1\n1,-2\n").warnings == []
    log = read("Time [s],Current [A]\n0,1\n1,-2\n")
    assert log.columns["current"].tolist() == [1, -2]
    assert "option sign" in log.warnings[0]


@pytest.mark.parametrize("written", [PULSES, -PULSES, abs(PULSES), -abs(PULSES)])
def test_a_state_column_serves_signed_and_unsigned_currents(read, written):
    states = [{2: "CC Discharge", 0: "Rest", -1: "CCCV_Chg"}[i] for i in PULSES]
    log = read(cell_log(f"{UNKNOWN},Mode", PULSES, written, states))
    assert np.array_equal(log.columns["current"], PULSES)


def test_braking_within_a_discharge_step_keeps_its_sign(read):
    log = read(cell_log(f"{UNKNOWN},Status", PULSES, -PULSES, ["DCH"] * len(PULSES)))
    assert np.array_equal(log.columns["current"], PULSES)


@pytest.mark.parametrize("current", [PULSES, np.repeat([0, 2, -2.0], 10), np.repeat([0, 2] * 8 + [0, -1, 0.0], 5)])
def test_an_unsigned_current_without_a_state_is_refused(refusal, current):
    assert "never changes sign" in refusal(cell_log(UNKNOWN, current, abs(current)))


def ohmic(current, slope, resistance=0.04):
    """The voltage of a cell whose open-circuit voltage falls by `slope` for each row of 1 A."""
    return 3.9 - slope * (np.cumsum(current) - current) - resistance * current


def repeated(current, slope, pause):
    """Four runs that each begin from the same state, since what lay between them was not logged."""
    time = np.concatenate([np.arange(len(current)) + run * (len(current) + pause) for run in range(4)])
    return np.tile(current, 4), np.tile(ohmic(current, slope), 4), time


def cold_drive():
    """Peaks of discharge, between which the voltage recovers by more than the current eases."""
    current = np.repeat(np.random.default_rng(1).uniform(0.5, 4, 150), 4)
    current = lfilter([0.7], [1, -0.3], current)
    return current, ohmic(current, 2e-4, 0.03) - lfilter([0.04], [1, -0.6], np.append(0, current[:-1])), None


def charge_and_hold():
    current = np.append(np.full(60, -2), -2 * 0.95 ** np.arange(60))
    return current, np.minimum(3.5 + 0.7 * np.arange(120) / 59, 4.2), None


SMOOTH = 2 + np.sin(np.arange(400) / 12)
COARSE = np.repeat([1, 0, -1, 1, 0, -1.0], 6)
AWKWARD = {
    "coarse rows": (COARSE, ohmic(COARSE, 0.02, 0.05), None),
    "discharges with gaps": repeated(np.repeat([2, 0.0], [40, 8]), 0.01, 100),
    "short discharges with gaps": repeated(np.repeat([2, 0.0], [8, 8]), 0.001, 100),
    "discharges joined end to end": repeated(np.repeat([2, 0.0], [40, 8]), 0.01, 0),
    "charges with gaps and no rests": repeated(np.full(30, -1.0), 0.01, 100),
    "a cold drive": cold_drive(),
    "a smooth drive": (SMOOTH, ohmic(SMOOTH, 0), None),
    "a charge and a hold": charge_and_hold(),
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("sign", [1, -1])
def test_awkward_logs_show_their_sign(read, name, sign):
    current, voltage, time = AWKWARD[name]
    log = read(cell_log(UNKNOWN, current, sign * current, voltage=voltage, time=time))
    assert np.array_equal(log.columns["current"], current)
    assert [warning for warning in log.warnings if "gap" not in warning] == []


@pytest.mark.parametrize("name", ["coarse rows", "discharges with gaps", "a cold drive", "a smooth drive"])
def test_awkward_logs_overrule_a_convention(read, name):
    current, voltage, time = AWKWARD[name]
    log = read(cell_log(OWN, current, -current, voltage=voltage, time=time))
    assert np.array_equal(log.columns["current"], current)
    assert "The voltage is believed" in log.warnings[0]


def test_a_plateau_is_a_hint(read):
    voltage = ohmic(STEADY, 5e-5)
    log = read(cell_log(UNKNOWN, STEADY, -STEADY, voltage=voltage))
    assert (log.columns["current"][0], "rests on little" in log.warnings[0]) == (2, True)
    log = read(cell_log(OWN, STEADY, -STEADY, voltage=voltage))
    assert (log.columns["current"][0], "too little to go by" in log.warnings[0]) == (-2, True)


def test_a_step_that_the_drift_hides_is_not_trusted(read):
    """The cell is all but empty between the last two rows under load, so the rest begins lower than they do."""
    current, voltage = np.repeat([1, 0.0], [20, 1]), np.append(np.linspace(3.9, 3.3, 20), 3.1)
    log = read(cell_log(UNKNOWN, current, -current, voltage=voltage))
    assert np.array_equal(log.columns["current"], current)
    assert "rests on little" in log.warnings[0]


def test_a_voltage_with_no_relation_to_the_current_puts_only_the_plain_headers_in_doubt(read):
    current, voltage = np.ones(41), 3.7 + 0.05 * np.sin(np.arange(41) * np.pi / 10)
    assert "no clear relation" in read(cell_log(OWN, current, current, voltage=voltage)).warnings[0]
    assert read(cell_log("Prog Time (s),I (A),U (V)", current, current, voltage=voltage)).warnings == []


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("header", [UNKNOWN, OWN])
def test_a_rest_with_a_noisy_sensor_is_read(read, header, seed):
    random = np.random.default_rng(seed)
    current = 8e-6 * random.integers(-(seed % 2), 2, 20)
    voltage = 3.6 - 0.01 * (seed % 3) * np.exp(-np.arange(20) / 9) + random.normal(0, 1e-3 * (seed > 2), 20)
    log = read(cell_log(header, current, current, voltage=voltage))
    assert np.array_equal(abs(log.columns["current"]), abs(current))


def test_a_tiny_current_that_shows_no_sign_is_not_taken_in_silence(read):
    assert "seems to be a rest" in read(f"{UNKNOWN}\n0,-8e-6,3.6\n1,0,3.6\n2,0,3.6\n").warnings[0]


def test_a_coin_cell_is_no_rest(read):
    log = read(cell_log(UNKNOWN, PULSES, -1e-5 * PULSES))
    assert (log.columns["current"].tolist(), log.warnings) == ((1e-5 * PULSES).tolist(), [])


def test_an_unsigned_slow_cycle_is_refused(refusal):
    current = np.repeat([1, -1.0], 100)
    assert "never changes sign" in refusal(cell_log(UNKNOWN, current, abs(current), voltage=ohmic(current, 0.008, 0)))


def test_unsigned_braking_in_a_drive_is_noticed(read):
    current = np.round(1.3 + 2 * np.sin(np.arange(300) / 15), 4)
    log = read(cell_log(UNKNOWN, current, abs(current), voltage=ohmic(current, 0)))
    assert "never changes sign" in log.warnings[0]


def test_a_hint_also_questions_a_maker_and_a_rest_a_convention(read):
    log = read(cell_log("Prog Time (s),I (A),U (V)", STEADY, STEADY, voltage=ohmic(STEADY, 5e-5)))
    assert "but the voltage drifts against the current" in log.warnings[0]
    offset = 1e-4 * (1 + np.arange(100) % 2 / 20)
    log = read(cell_log(OWN, offset, offset, voltage=ohmic(-STEADY, 1e-3)))
    assert (log.columns["current"][0], "seems to be a rest" in log.warnings[0]) == (1e-4, True)


def test_an_option_that_the_voltage_confirms_passes_without_a_word(read):
    assert read(cell_log(UNKNOWN, PULSES, -PULSES), sign="charge_positive").warnings == []


@pytest.mark.parametrize(
    ("written", "states", "current", "why"),
    [
        ([2, 2, 0.004, 0.004], "CCDD", [-2, -2, 0.004, 0.004], "has none"),  # a discharge too small to look like one
        ([-2, -2, 0.004, 0.004], "DDCC", [2, 2, -0.004, -0.004], "by the state column"),
        ([0, 2, 2, 0], "RCCR", [0, -2, -2, 0], "by the state column"),
        ([2, 2, -1, 2], "DDDD", [2, 2, -1, 2], "by the state column"),
    ],
)
def test_a_state_column_with_no_voltage(read, written, states, current, why):
    rows = "".join(f"{t},{i},{state}\n" for t, (i, state) in enumerate(zip(written, states, strict=True)))
    log = read(f"Time (s),Current (A),State\n{rows}")
    assert log.columns["current"].tolist() == current
    assert why in " ".join(log.decisions)


def test_a_few_small_jumps_cannot_overrule_a_convention(refusal):
    current = np.tile([0, 1e-3], 50) + np.repeat([0, 2], 50)
    assert "option sign" in refusal(cell_log(OWN, current, -current, voltage=ohmic(current, 0)))


def test_steps_that_disagree_settle_nothing(refusal):
    current, levels = np.repeat([0, 1, -1, 1, 0, -1.0], 5), np.repeat([3.7, 3.69, 3.68, 3.69, 3.7, 3.71], 5)
    assert "neither the headers nor the voltage" in refusal(cell_log(UNKNOWN, current, current, voltage=levels))


def test_a_ripple_on_a_steady_current_is_no_evidence(read):
    """A charger holds its power, say, so that the two wobble together for a reason other than resistance."""
    ripple = np.random.default_rng(0).normal(0, 1e-3, 100)
    log = read(cell_log(OWN, STEADY, STEADY + ripple, voltage=3.7 + ripple))
    assert (log.columns["current"].min() > 0, log.warnings) == (True, [])
