"""The makers' own files, Parquet and MATLAB 7.3."""

import json
import sys

import numpy as np
import pandas as pd
import pytest

from battflow.blocks.logs import read_log
from battflow.blocks.logs.binary.libraries import Format
from battflow.graph.errors import InputError

TIME = np.arange(40.0)
AMPS = np.where(TIME % 10 < 5, 0.0, 1.25)
VOLTS = 3.875 - 0.125 * AMPS
ACCESS = b"\x00\x01\x00\x00Standard Jet DB".ljust(4096, b"\0")
MPR = b"BIO-LOGIC MODULAR FILE\x1a\0"
MATLAB = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM"


@pytest.fixture
def samples(shared):
    return shared / "exports" / "binary"


@pytest.fixture
def library_gives(monkeypatch):
    """Stand in for a library, for the files that nothing at hand can write."""
    return lambda content: monkeypatch.setattr(Format, "load", lambda *_: (content, []))


def assert_is_the_pulses(log):
    assert log.time.tolist() == TIME.tolist()
    assert log.columns["current"] == pytest.approx(AMPS)
    assert log.columns["voltage"].tolist() == VOLTS.tolist()


@pytest.mark.parametrize("name", ["neware.nda", "neware.ndax", "arbin.res", "bdf.parquet", "biologic.mpr"])
def test_real_files_under_any_name(samples, read, name):
    if name.endswith(".mpr"):
        pytest.importorskip("galvani")
    log, expected = read((samples / name).read_bytes()), json.loads((samples / "expected.json").read_text())[name]
    assert len(log.time) == expected["rows"]
    assert np.ptp(log.time) == pytest.approx(expected["duration_s"])
    for signal, unit in (("current", "A"), ("voltage", "V")):
        limits = [expected[f"{end}_{signal}_{unit}"] for end in ("min", "max")]
        assert [log.columns[signal].min(), log.columns[signal].max()] == pytest.approx(limits)
    if name.startswith("neware"):
        passed, within_step = -log.columns["current"][1:] * np.diff(log.time), np.diff(log.columns["step_count"]) == 0
        for rows in (within_step & (passed > 0), within_step & (passed < 0)):
            assert passed[rows].sum() == pytest.approx(3.6 * np.diff(log.columns["capacity"])[rows].sum(), rel=0.01)
    if name == "neware.nda":
        assert log.units["temperature"] == "degC"
        assert ["pauses of up to 16969 s" in warning for warning in log.warnings] == [True]
    elif name != "biologic.mpr":
        assert not log.warnings


@pytest.mark.parametrize("name", ["neware.nda", "neware.ndax", "arbin.res", "bdf.parquet"])
def test_a_file_that_is_cut_short_is_refused(samples, refusal, name):
    data = (samples / name).read_bytes()
    assert "cut short" in refusal(data[: int(0.8 * len(data)) // 4096 * 4096])


def test_lost_neware_records_are_reported(samples, read):
    data = bytearray((samples / "neware.nda").read_bytes())
    data[1024 + 56 * 100 : 1024 + 56 * 150] = bytes(56 * 50)
    assert "numbers skip 50 (before line 101)" in " ".join(read(bytes(data)).warnings)


@pytest.mark.parametrize(
    ("at", "size", "warning"),
    [(0, 56 * 3, "says that it has 6,670 records"), (56 * 300 + 20, 4, "drops to zero within a step")],
)
def test_zeroed_neware_bytes_are_reported(samples, read, at, size, warning):
    data = bytearray((samples / "neware.nda").read_bytes())
    data[1024 + at : 1024 + at + size] = bytes(size)
    assert warning in " ".join(read(bytes(data)).warnings)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({}, "'current_A' is stored with a stretch of zeroed bytes"),
        ({"compression": None}, "'current_A' is stored with a stretch of zeroed bytes"),
        ({"use_dictionary": False}, "is zero where the voltage shows a load (from line 1001)"),
    ],
)
def test_zeroed_parquet_bytes_are_reported_and_a_rest_is_not(read, options, warning):
    amps = np.r_[np.random.default_rng(0).normal(0, 1, 3000), np.zeros(500)]
    frame = pd.DataFrame({"time_s": np.arange(3500), "current_A": amps, "voltage_V": 3.7 - 0.05 * amps})
    data = bytearray(frame.to_parquet(**options))
    assert not read(bytes(data)).warnings
    at = data.index(amps[1000:1064].tobytes())
    data[at : at + 512] = bytes(512)
    assert warning in " ".join(read(bytes(data)).warnings)


def test_parquet_values_outside_their_stated_range_are_reported(read):
    frame = pd.DataFrame({"time_s": TIME, "current_A": 1 + TIME / 7, "voltage_V": 4 - TIME / 50})
    data = frame.to_parquet(compression=None).replace(np.float64(1 + 9 / 7).tobytes(), bytes(8))
    assert "'current_A' has values outside the range" in " ".join(read(data).warnings)


@pytest.mark.parametrize(
    ("content", "module", "requirement"),
    [
        (b"NEWARE".ljust(2000, b"\0"), "fastnda", '"battflow[formats]"'),
        (ACCESS, "access_parser", '"battflow[formats]"'),
        (b"PAR1\0PAR1", "pyarrow", '"battflow[formats]"'),
        (MATLAB, "matio", "mat-io"),
        (MPR, "galvani", "galvani"),
    ],
    ids=["nda", "res", "parquet", "mat", "mpr"],
)
def test_a_missing_library_gives_the_command(monkeypatch, refusal, content, module, requirement):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"pip install {requirement}" in refusal(content)


def test_a_file_that_is_not_what_its_name_says(tmp_path):
    (file := tmp_path / "cell.nda").write_bytes(bytes(64) + bytes(range(256)))
    with pytest.raises(InputError, match="damaged or wrongly named"):
        read_log(file)
    file.write_text("time_s,current_A\n0,1\n1,2\n")
    assert read_log(file).columns["current"].tolist() == [1, 2]


def test_parquet(read, refusal):
    frame = pd.DataFrame({"I/mA": -1000 * AMPS, "U/V": VOLTS}, pd.to_timedelta(TIME, "s"))
    assert_is_the_pulses(read(data := frame.to_parquet()))
    assert "damaged" in refusal(data[:100] + data[-20:])
    frame.iloc[7, 0] = 3e12
    assert "'I/mA' reaches 3e+12 (line 8)" in read(frame.to_parquet(), sign="charge_positive").warnings[0]


def test_matlab_hdf5(tmp_path, read, refusal):
    pytest.importorskip("matio")
    import h5py

    with h5py.File(path := tmp_path / "log.mat", "w", userblock_size=512) as file:
        struct = file.create_group("meas")
        struct.attrs["MATLAB_class"] = np.bytes_("struct")
        for name, values in {"Time_s": [TIME], "Current_mA": [-1000 * AMPS], "Voltage": VOLTS[:, None]}.items():
            struct.create_dataset(name, data=values).attrs["MATLAB_class"] = np.bytes_("double")
    data = MATLAB + path.read_bytes()[len(MATLAB) :]
    assert_is_the_pulses(read(data))
    assert "damaged" in refusal(data[:-200])


def test_arbin_tests_are_told_apart_and_get_their_temperatures(library_gives, read, refusal):
    one = pd.DataFrame({"Data_Point": TIME + 1, "Test_Time": TIME, "DateTime": 45000 + TIME / 86400})
    both = pd.concat([one.assign(Test_ID=n, Current=-AMPS * n, Voltage=VOLTS) for n in (2, 1)])[::-1]
    inputs = pd.DataFrame({"Data_Type": [0, 1], "Auxiliary_Index": 0, "Unit": ["V", "C"]})
    readings = both.merge(inputs, how="cross").eval("X = 20 * Data_Type * Test_ID + Test_Time")
    tables = {"Channel_Normal_Table": both, "Auxiliary_Table": readings, "Aux_Global_Data_Table": inputs}
    library_gives({name: ({key: t[key].to_numpy() for key in t}, len(t)) for name, t in tables.items()})
    assert "2 separate tests" in refusal(ACCESS)
    assert_is_the_pulses(log := read(ACCESS, sheet=1))
    assert log.columns["temperature"].tolist() == (20 + TIME).tolist()
    assert log.units["temperature"] == "degC"


def test_biologic_without_a_current(library_gives, read):
    library_gives({"time/s": TIME, "control/V/mA": TIME, "Ewe/V": VOLTS, "dq/mA.h": -AMPS / 3.6})
    assert_is_the_pulses(log := read(MPR))
    assert "no current" in log.warnings[0]
