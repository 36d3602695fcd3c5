"""Positive comes out as discharge, or the user is told."""

import numpy as np
import pytest

OWN = "time_s,current_A,voltage_V"
UNKNOWN = "Time [s],I [A],U [V]"
PULSES = np.repeat([0, 2, 0, -1, 0, 2, 0.0], 10)
STEADY = np.full(100, 2.0)


def cell_log(header, current, written, states=None):
    """The log of a cell with a resistance and a sloping open-circuit voltage."""
    voltage = 3.9 - 0.002 * np.cumsum(current) - 0.04 * current
    columns = [range(len(current)), written, voltage.round(5), *([states] if states else [])]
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
