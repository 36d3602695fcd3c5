"""Every input ends in sound measurements or in an InputError. `--hypothesis-profile long` tries more."""

import warnings

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from battflow.graph.errors import InputError

fuzz = settings(
    max_examples=max(120, settings().max_examples // 4),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

TIMES = ["time_s", "Time", "Test Time (h)", "Step Time", "Date", "Timestamp", "t"]
CURRENTS = ["current_A", "Current", "I/mA", "Amps", "x"]
OTHERS = ["voltage_V", "Voltage", "U[mV]", "State", "Capacity(Ah)", "Date", "Rec#", "Step (Sec)", "", "[V]"]
ODD = ["", " ", "nan", "-inf", "1e308", "1e-320", "1,5", "1.234", "1,234", '"', "D", "C", "12:30", "0:0", "\0", "٣"]

numbers = st.integers(-3, 9).map(str) | st.floats(-5, 5).map(str)
kinds = st.sampled_from(
    [
        numbers,
        numbers,
        st.floats().map(str),
        st.sampled_from(["C", "D", "R"]),
        st.timedeltas().map(str),
        st.times().map(str),
        st.dates().map(str),
        st.datetimes().map(lambda moment: f"{moment:%d/%m/%y %H:%M}"),
    ]
)
options = st.fixed_dictionaries(
    {},
    optional={
        "columns": st.dictionaries(
            st.sampled_from(["time", "current", "voltage", "state"]), st.sampled_from(["1", "2", "3", "none"])
        ),
        "units": st.dictionaries(st.sampled_from(["time", "current"]), st.sampled_from(["h", "mA", ""])),
        "sign": st.just("charge_positive"),
        "decimal": st.sampled_from(".,"),
        "header": st.integers(0, 2),
        "dates": st.just("day_first"),
    },
)


@st.composite
def tables(draw):
    """A table that is sound but for a few cells, so that most examples get past the header."""
    header = [draw(st.sampled_from(TIMES)), draw(st.sampled_from(CURRENTS))]
    header += draw(st.lists(st.sampled_from(OTHERS), max_size=3))
    columns = [draw(kinds if name not in [*CURRENTS, *OTHERS[:3]] else st.just(numbers)) for name in header]
    rows = [header, *map(list, draw(st.lists(st.tuples(*columns), max_size=10)))]
    for _ in range(draw(st.integers(0, 2))):
        row = draw(st.sampled_from(rows))
        at = draw(st.integers(0, len(row)))
        row[at : at + 1] = draw(st.lists(st.sampled_from(ODD) | st.text(max_size=4), max_size=2))
    return rows


def check(read, content, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            log = read(content, **options)
            rows = log.resample(max(1.0, float(log.time[-1] - log.time[0]) / 7))
        except InputError as error:
            assert error.problems[0].place.file is not None
            return
    assert np.isfinite(log.time).all()
    assert (np.diff(log.time) >= 0).all()
    for name, values in log.columns.items():
        assert name.isidentifier()
        assert len(values) == len(log.time)
        assert np.isfinite(rows[name]).all()


@fuzz
@given(tables(), st.sampled_from(",;\t "), st.just({}) | options)
def test_tables(read, rows, delimiter, options):
    check(read, "\n".join(map(delimiter.join, rows)), **options)


@fuzz
@given(rows=tables(), more=st.none() | tables())
def test_workbooks(read, workbook, rows, more):
    check(read, workbook(first=rows, second=[rows[0], *more[1:]] if more else []))


@fuzz
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"\x1f\x8b", b"time_s,current_A\n0,1\n"]), st.binary())
def test_bytes(read, start, rest):
    check(read, start + rest)
