"""A DataFrame is read as its text would be, and can stand wherever a file can."""

import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from battflow.blocks.cells.identify import identify_cell
from battflow.blocks.logs import read_log
from battflow.graph import Diagram, InputError

TIME = np.arange(40.0)
AMPS = np.where(TIME % 10 < 5, 0.0, 1.25)
VOLTS = 3.875 - 0.125 * AMPS
SIGNALS = pd.DataFrame({"I (mA)": -1000 * AMPS, "U (V)": VOLTS})
FRAME = SIGNALS.assign(**{"Time (s)": TIME})
SUMMER_TIME = pd.date_range("2024-03-31 01:59:40", periods=40, freq="s", tz="Europe/Berlin")

FORMS = {
    "plain": FRAME,
    "named index": FRAME.set_index("Time (s)"),
    "index and column": FRAME.set_index("Time (s)", drop=False),
    "shuffled labels": FRAME.set_axis(np.arange(40)[::-1]),
    "dates": SIGNALS.set_axis(SUMMER_TIME),
    "arrow dates": SIGNALS.assign(time=SUMMER_TIME).convert_dtypes(dtype_backend="pyarrow"),
    "durations": SIGNALS.set_axis(pd.to_timedelta(TIME, "s")),
    "durations under another unit": SIGNALS.assign(**{"Time (h)": pd.to_timedelta(TIME, "s").as_unit("ms")}),
    "nullable": FRAME.convert_dtypes(),
    "float32": FRAME.astype("float32"),
    "objects": FRAME.astype(object),
    "decimals": FRAME.map(Decimal),
    "decimal commas": FRAME.map(lambda value: f"{value:.5f}".replace(".", ",")),
    "two header rows": FRAME.set_axis(pd.MultiIndex.from_tuples([("I", "mA"), ("U", "V"), ("Time", "s")]), axis=1),
    "unsigned": FRAME.abs().assign(State=pd.Categorical(np.where(AMPS, "D", "R"))),
    "odd columns": FRAME.assign(note="text", cells=[[1, 2]] * 40, nothing=None, z=1j),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_log(form):
    log = read_log(FORMS[form])
    assert log.time.tolist() == TIME.tolist()
    assert log.columns["current"].tolist() == AMPS.tolist()
    assert log.columns["voltage"].tolist() == VOLTS.tolist()
    assert not log.warnings


def test_the_log_and_the_frame_share_nothing():
    frame = FRAME.copy()
    log = read_log(frame)
    log.time[:] = log.columns["voltage"][:] = 0
    assert frame.equals(FRAME)


def test_a_missing_value_drops_its_row():
    frame = FRAME.convert_dtypes()
    frame.loc[6, "U (V)"] = pd.NA
    log = read_log(frame)
    assert 6 not in log.time
    assert "line 7" in log.warnings[0]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame(), "DataFrame: there are no rows"),
        (FRAME[:0], "DataFrame: there are no rows"),
        (SIGNALS, "no column is known to be the time"),
        (FRAME.assign(**{"U (V)": "high"}), "DataFrame, row 1: 40 of 40 rows cannot be read"),
        (pd.concat([FRAME, FRAME["U (V)"]], axis=1), "the voltage could be"),
        (FRAME["U (V)"], "a log cannot be a pandas.Series"),
    ],
)
def test_a_bad_frame_is_refused(frame, message):
    with pytest.raises(InputError, match=message):
        read_log(frame)


def player():
    return Diagram(dt=1).parameter("log", None).add("measured", "Log", file="$log").record("measured.current")


def test_a_diagram_plays_a_frame_and_sees_it_change():
    frame, diagram = FORMS["odd columns"].copy(), player()
    result = diagram.run({"log": frame}, engine="python")
    assert result["measured.current"].tolist() == AMPS.tolist()
    assert "a DataFrame of 40 rows" in json.dumps(result.summary())
    frame["I (mA)"] *= 2
    assert diagram.run({"measured.file": frame}, engine="python")["measured.current"].tolist() == (2 * AMPS).tolist()


def test_a_sweep_tells_frames_apart(tmp_path):
    diagram = player().metric("peak", of="measured.current", reduce="max")
    long = pd.concat([FRAME.assign(**{"Time (s)": TIME + 40 * k}) for k in range(3)], ignore_index=True)
    other = long.copy()
    other.loc[56, "I (mA)"] = -2000
    options = {"engine": "python", "jobs": 1}
    assert diagram.sweep({"log": [FRAME, long, other]}, **options)["peak"].tolist() == [1.25, 1.25, 2]
    diagram.sweep({"measured.start": [0, 1]}, set={"log": long}, out=tmp_path, **options)
    with pytest.raises(InputError, match="cannot go on"):
        diagram.sweep({"measured.start": [0, 1]}, set={"log": other}, out=tmp_path, **options)


def test_identify_reads_frames_with_its_options():
    with pytest.raises(InputError, match="1 has no voltage"):
        identify_cell(FRAME, [FRAME], columns={"voltage": "none"})
