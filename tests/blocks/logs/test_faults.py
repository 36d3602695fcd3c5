"""Faulty rows are reported by line, and what cannot be settled is refused with the option that settles it."""

import numpy as np
import pytest

from battflow.blocks.logs import read_log
from battflow.graph.errors import InputError

HEADER = "time_s,current_A,voltage_V\n"


def with_times(*times):
    return HEADER + "".join(f"{t},1,{3.7 - row / 1000:.3f}\n" for row, t in enumerate(times))


@pytest.mark.parametrize(
    ("times", "mended", "warning"),
    [
        ([30, 31, 31, 31.001, 32], [30, 31, 31, 31.001, 32], None),
        ([3, 2, 1, 0], [0, 1, 2, 3], None),
        ([0, 1, 2, 3, 63, 123, 183], [0, 1, 2, 3, 63, 123, 183], None),
        ([10, 20, 0, 21, 30], [10, 20, 21, 21, 30], "1 stray stamp (line 4)"),
        ([10, 20, 0, 0, 21, 30], [10, 20, 21, 21, 21, 30], "1 stray stamp (line 4)"),
        ([0, 1, 999, 3, 4], [0, 1, 3, 3, 4], "1 stray stamp (line 4)"),
        ([0, 1, 2, 3, 0, 1, 2, 3, 4], [0, 1, 2, 3, 3, 4, 5, 6, 7], "stays there 1 time (line 6)"),
        ([86398, 86399, 0, 1], [86398, 86399, 86400, 86401], "(line 4)"),
        ([7198, 7199, 3600, 3601], [7198, 7199, 7200, 7201], "(line 4)"),
        ([0, 1, 2, 102, 103], [0, 1, 2, 102, 103], "1 gap of up to 100 s (before line 5)"),
    ],
)
def test_faults_in_time(read, times, mended, warning):
    log = read(with_times(*times), sign="discharge_positive")
    assert log.time.tolist() == mended
    assert [warning in text for text in log.warnings] == ([True] if warning else [])


def test_a_stretch_that_was_pasted_twice_counts_once(read):
    lines = with_times(*range(20)).splitlines(keepends=True)
    log = read("".join(lines[:15] + lines[5:]))
    assert log.time.tolist() == list(range(20))
    assert "10 rows that the file already had (lines 16, 17" in log.warnings[0]


def test_stamps_that_are_too_coarse(read):
    assert "too coarse" in read(with_times(*np.arange(50) // 10)).warnings[0]


@pytest.mark.parametrize(
    "row",
    [
        "2,,3.7",
        "2,n/a,3.7",
        "2,inf,3.7",
        "2,9.9e37,3.7",
        "Total,5,3.7",
        "2,1",
        "2,1,5,3,7",
        "2,1_0,3.7",
        "2,(15,3.7",
        "Paused,by,operator",
    ],
)
def test_a_bad_row_is_dropped_and_reported(read, row):
    log = read(f"{HEADER}0,1,3.7\n1,1,3.7\n{row}\n3,1,3.7\n4,1,3.7\n")
    assert log.time.tolist() == [0, 1, 3, 4]
    assert "Dropped 1 row" in log.warnings[0]
    assert "(line 4)" in log.warnings[0]


@pytest.mark.parametrize("point", [".", ","])
@pytest.mark.parametrize("label", ["1", "Rest"])
def test_summaries_and_headers_among_the_rows(read, refusal, point, label):
    header = "Step;time_s;current_A;voltage_V\n"
    early, late = (f"{label};{t}.5;1.5;3.7\n{label};{t + 1}.5;1.5;3.7\n".replace(".", point) for t in (0, 2))
    for between in (header, "Total;2;3;7\n"):
        log = read(header + early + between + late)
        assert log.time.tolist() == [0.5, 1.5, 2.5, 3.5]
        assert "(line 4)" in log.warnings[0]
    assert "log.csv:4: a second table" in refusal(header + early + header.replace("_A", "_mA") + late)


def test_lines_are_counted_through_a_long_file(read):
    lines = [f"{t},1,3.7\n" for t in range(60_000)]
    lines[20_000], lines[55_000] = "\n", '55000,"oops,3.7\n'
    log = read(HEADER + "".join(lines))
    assert log.time.tolist() == [t for t in range(60_000) if t not in (20_000, 55_000)]
    assert "(line 55002)" in log.warnings[0]


def test_a_file_cut_off_in_a_number(read):
    log = read(with_times(*range(20))[:-3])
    assert "cut off" in log.warnings[0]
    assert log.time.tolist() == list(range(19))


UNITLESS = "time_s,current,voltage_V\n0,0,3.7\n1,1500,3.6\n"
ONE_DAY_APART = "Date,I (A),U (V)\n01/02/2024 10:00,0,3.7\n01/03/2024 10:00,1,3.6\n01/09/2024 10:00,1,3.6\n"


@pytest.mark.parametrize(
    ("content", "message", "settled_by"),
    [
        (UNITLESS, "current=A or current=mA", {"units": {"current": "mA"}}),
        (UNITLESS.replace("current", "current (C)"), "option units", {"units": {"current": "mA"}}),
        ("time_s,current_A\ns,mA\n0,1\n1,1\n", "'A or mA'", {"units": {"current": "mA"}}),
        ("time_s\tvoltage_V\n0\t3,712\n1\t3,711\n", "option decimal", {"decimal": "comma"}),
        ("time,current_A\n10:30,1\n10:31,1\n", "time=h or time=min", {"units": {"time": "h"}}),
        (ONE_DAY_APART, "option dates", {"dates": "month_first"}),
        ("time_s,voltage,voltage\n0,3,4\n1,3,4\n", "voltage=2, voltage=3", {"columns": {"voltage": "3"}}),
        ("when,x\n0,1\n1,2\n", "The columns are: when, x", {"columns": {"time": "when"}}),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(read, refusal, content, message, settled_by):
    assert message in refusal(content)
    read(content, **settled_by)


def test_an_assumed_unit_is_a_warning(read):
    log = read("time,current,voltage\n0,0,3.7\n1,2,3.6\n")
    assert ["s is assumed" in log.warnings[0], "A is assumed" in log.warnings[1]] == [True, True]


def test_a_charge_counter_settles_the_unit_of_current(read):
    rows = "".join(f"{36 * k},500,{3.7 - k / 10},{5 * k}\n" for k in range(5))
    log = read(f"time_s,current,voltage_V,capacity_mAh\n{rows}")
    assert log.columns["current"].tolist() == [0.5] * 5


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        (HEADER, {}, "log.csv:1: there are no rows"),
        ("Dear colleague,\nthe log is attached.\n", {}, "no table"),
        (HEADER + "0,1,5,3,7\n1,1,5,3,6\n", {}, "decimal commas"),
        (HEADER + "0,1 A,3.7\n1,1 A,3.7\n", {}, "log.csv:2: 2 of 2 rows cannot be read"),
        (with_times(5, 5, 5), {}, "the same in every row"),
        (with_times(5, 1, 7, 2, 9, 3, 8, 0, 6, 4), {}, "log.csv:3: time runs backwards in 5 of 10"),
        (b"BIO-LOGIC MODULAR FILE\x1a\0\0", {}, "Export the log as text"),
        (bytes(range(256)) * 9, {}, "not text"),
        (b"PK\x03\x04 cut short", {}, "workbook"),
        (b"\x1f\x8b cut short", {}, "gzip"),
        (b"MATLAB 7.3".ljust(126) + b"IM", {}, "-v7"),
        (b"MATLAB 5.0".ljust(126) + b"IM cut short", {}, "MATLAB"),
        (with_times(0, 1), {"sign": "positive_discharge"}, "discharge_positive"),
        (with_times(0, 1), {"columns": {"curent": "x"}}, "Did you mean current?"),
        (with_times(0, 1), {"columns": {"current": "curent_A"}}, "Did you mean current_A?"),
        (with_times(0, 1), {"columns": {"current": "2", "voltage": "2"}}, "given two roles"),
        (with_times(0, 1), {"columns": "current_A"}, "not a mapping"),
        (with_times(0, 1), {"units": {"current": "V"}}, "not a unit of current"),
        (with_times(0, 1), {"encoding": "klingon"}, "option encoding"),
        (with_times(0, 1), {"sheet": "data"}, "no sheets"),
    ],
)
def test_bad_input_gets_a_clear_message(refusal, content, options, message):
    assert message in refusal(content, **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_log(tmp_path / "absent.csv")
