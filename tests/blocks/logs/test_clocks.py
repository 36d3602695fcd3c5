"""Choosing among a log's clocks, and reading their stamps."""

import numpy as np
import pytest


@pytest.fixture
def timed(read):
    """A log with these rows of clocks, and a signal beside them."""
    return lambda header, *rows: read(f"{header},x\n" + "".join(f"{row},{n}\n" for n, row in enumerate(rows)))


def test_stamps_count_from_the_first_across_time_zones(timed):
    stamps = ["2024-03-01T12:00:00Z", "2024-03-01T17:31:00+05:30", "2024-03-01T08:32:00-0330", "2024-03-01T13:03:00+01"]
    assert timed("Timestamp", *stamps).time.tolist() == [0, 60, 120, 180]


STEPS = [f"{t},2024-03-01 12:{minute:02}:{t:02}" for minute in (0, 5) for t in (0, 10, 20)]


def test_date_stamps_replace_a_time_that_starts_again(timed):
    log = timed("Step Time (s),Date Time", *STEPS)
    assert (log.time.tolist(), any("pause" in warning for warning in log.warnings)) == (
        [0, 10, 20, 300, 310, 320],
        False,
    )


def test_a_total_time_is_mended_and_not_replaced(timed):
    assert timed("Test Time (s),Date Time", *STEPS).time.tolist() == [0, 10, 20, 20, 30, 40]


def test_coarse_stamps_do_not_replace_fine_step_times(timed):
    rows = [f"{t / 4},2024-03-01 12:{minute:02}:{t // 4:02}" for minute in (0, 5) for t in range(1, 21)]
    log = timed("Step Time (s),Date Time", *rows)
    assert log.time.tolist() == [t / 4 for t in range(1, 41)]
    assert "1 pause (before line 22)" in log.warnings[0]


def test_a_time_of_day_with_its_date_spans_a_pause_of_days(timed):
    log = timed("Date,Time", "2024-03-01,12:00:00", "2024-03-01,12:00:10", "2024-03-04,09:00:00")
    assert (log.time - log.time[0]).tolist() == [0, 10, 69 * 3600]


def test_a_step_time_is_no_time_of_day(timed):
    rows = ["2024-03-01,0:00:10", "2024-03-01,0:00:20", "2024-03-02,0:00:10", "2024-03-02,0:00:20"]
    assert timed("Date,Step Time", *rows).time.tolist() == [10, 20, 30, 40]


def test_only_the_right_names_and_units_make_a_clock(timed):
    assert timed("t (degC),Uptime (s)", "25,0", "26,7").time.tolist() == [0, 7]
    assert timed("t (furlongs),Uptime (s)", "25,0", "26,7").time.tolist() == [0, 7]
    assert timed("Delay (ms),Date Time", "5,2024-03-01 12:00:00", "9,2024-03-01 12:00:07").time.tolist() == [0, 7]
    assert timed("Delay (ms),Step (s)", "5,0", "9,7").time.tolist() == [0, 7]


def test_a_gap_counts_its_charge_only_where_there_is_a_current(read, timed):
    times = [0, 1, 2, 3602, 3603]
    assert timed("Time (s)", *times).warnings[0].endswith("held across a gap.")
    assert "counts 2 Ah" in read("time_s,current_A\n" + "".join(f"{t},2\n" for t in times)).warnings[0]


@pytest.mark.parametrize("pause", [0, 3000])
def test_a_pause_that_the_total_time_leaves_out(read, pause):
    stamps = (
        np.datetime64("2024-03-20T23:50:00") + np.timedelta64(row + pause * (row >= 777), "s") for row in range(1500)
    )
    rows = (f"{row},{stamp},{row % 2},{4 - row % 2 / 10}" for row, stamp in enumerate(stamps))
    log = read("\n".join(["Test Time (s),Date Time,Current (A),Voltage (V)", *rows]))
    assert log.time.tolist() == list(range(1500))
    assert ["1 pause of up to 3000 s (before line 779)" in each for each in log.warnings] == [True] * bool(pause)
