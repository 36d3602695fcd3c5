"""Resampling."""

import numpy as np
import pytest

from battflow.blocks.logs import Measurements
from battflow.graph.errors import InputError


def resampled(time, current, dt):
    current = np.array(current, float)
    return Measurements(np.array(time, float), {"current": current, "voltage": 3.7 - 0.05 * current}).resample(dt)


@pytest.mark.parametrize("start", [0, 30, 281672.38, 1.7e9])
@pytest.mark.parametrize("dt", [2e-3, 0.1, 0.3, 60])
def test_rows_on_the_grid_come_back_unchanged(start, dt):
    current = np.random.default_rng(0).normal(size=1001)
    time = [float(f"{start + k * dt:.3f}") for k in range(1001)]
    assert np.array_equal(resampled(time, current, dt)["current"], current)


def test_a_case_worked_by_hand():
    rows = resampled([30, 30.5, 30.5, 32.25, 33.5], [2, 99, 4, 0, 8], 1)
    assert rows["current"].tolist() == [3, 4, 1, 4]


@pytest.mark.parametrize("spacing", [0.001, 0.1, 1.009, 60])
def test_charge_is_conserved_and_ohm_s_law_still_holds(spacing):
    random = np.random.default_rng(1)
    time = np.cumsum(spacing * random.choice([0, 1, 1, 1.1], 3000))
    current = random.normal(1, 3, 3000)
    rows = resampled(time, current, 0.5)
    assert len(rows["current"]) == (time[-1] - time[0]) // 0.5 + 1
    charge = np.concatenate([[0], np.cumsum(current[:-1] * np.diff(time))])
    expected = np.interp(time[0] + 0.5 * np.arange(1, len(rows["current"])), time, charge)
    np.testing.assert_allclose(0.5 * np.cumsum(rows["current"][:-1]), expected, rtol=1e-9, atol=1e-7)
    np.testing.assert_allclose(rows["voltage"], 3.7 - 0.05 * rows["current"], atol=1e-12)


def test_a_log_shorter_than_a_step():
    assert resampled([5], [2], 1)["current"].tolist() == [2]


@pytest.mark.parametrize("dt", [0, -1, np.nan, 1e-12])
def test_a_step_that_cannot_be(dt):
    with pytest.raises(InputError, match="dt"):
        resampled([0, 1], [1, 1], dt)
