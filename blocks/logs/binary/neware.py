"""Neware's .nda and .ndax files, through fastnda."""

import io
import re
import struct
import zipfile

import numpy as np

from ..arrays import table_of
from ..options import Options
from ..report import listed
from ..table import Table
from .libraries import Format
from .records import MAY_BE_DAMAGED, warn_of_missing, warn_of_wild_values

NDA = Format("Neware .nda file", ".nda", ("fastnda",))
NDAX = Format("Neware .ndax file", ".ndax", ("fastnda",))

_HEADER = 1024  # bytes
_FIRST_RECORD = b"\x55\x00\x01\x00\x00\x00"
_DRIVEN_STEPS = ("CC_Chg", "CC_DChg", "CP_Chg", "CP_DChg", "CCCV_Chg", "CCCV_DChg")
_TEMPERATURE = re.compile(r"aux-?\d*_temperature_degC")


def read_nda(data: bytes, options: Options) -> Table:
    """fastnda reads half a file without a word, so its length is checked first."""
    if len(data) < (needed := _end_of_records(data)):
        raise NDA.cut_short(f"it has {len(data):,} bytes, and its records end at {needed:,}")
    return _read(NDA, data, options)


def is_ndax(archive: bytes) -> bool:
    """Whether a zip archive has Neware's members. Their names are at its start too, should its end be lost."""
    try:
        return "data.ndc" in zipfile.ZipFile(io.BytesIO(archive)).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return any(name in archive for name in (b"data.ndc", b"Step.xml", b"TestInfo.xml", b"VersionInfo.xml"))


def read_ndax(data: bytes, options: Options) -> Table:
    if not zipfile.is_zipfile(io.BytesIO(data)):
        raise NDAX.cut_short("the list of its contents, which comes last, is missing")
    return _read(NDAX, data, options)


def _read(kind: Format, data: bytes, options: Options) -> Table:
    options.refuse_sheet(f"a {kind.name}")
    (columns, stated), remarks = kind.load("neware", data)
    sensor = next(filter(_TEMPERATURE.fullmatch, columns), None)
    named = [("temperature_degC" if name == sensor else name, values) for name, values in columns.items()]
    table = table_of(named, options, f"{kind.suffix} file", "Neware")
    table.warnings += remarks
    if stated and stated > len(table.lines):
        table.warnings.append(
            f"The file says that it has {stated:,} records, and {len(table.lines):,} were found. "
            "It may be damaged: compare it with a text export."
        )
    warn_of_missing(columns["index"], table)
    _warn_of_lost_currents(columns, table)
    warn_of_wild_values(table)
    return table


def _warn_of_lost_currents(columns: dict[str, np.ndarray], table: Table) -> None:
    """Once a step at a constant current or power is under way, a current of exactly zero is a zeroed record."""
    if {"current_mA", "step_count", "step_type"} <= columns.keys():
        current, step = columns["current_mA"], columns["step_count"]
        is_driven = np.isin(columns["step_type"].astype(str), _DRIVEN_STEPS)
        is_lost = (current[1:] == 0) & (current[:-1] != 0) & (step[1:] == step[:-1]) & is_driven[1:]
        is_lost[:-1] &= step[2:] == step[1:-1]  # The last record of a step may come after its current is cut.
        if is_lost[:-1].any():
            lines = listed(table.lines[1:-1][is_lost[:-1]])
            table.warnings.append(f"The current drops to zero within a step that holds it ({lines}). {MAY_BE_DAMAGED}")


def _end_of_records(data: bytes) -> int:
    """The header says where the records begin and how many bytes they take, in a place that depends on its version."""
    if len(data) < _HEADER:
        return _HEADER
    version, old, new = data[14], struct.unpack_from("<II", data, 64), struct.unpack_from("<QQ", data, 82)
    if version in (26, 28, 29):  # fastnda searches for these records, so only a pointer that leads to them is believed.
        return next((begin + size for begin, size in (old, new) if begin == data.find(_FIRST_RECORD)), 0)
    if version in (129, 130):
        return sum(new)
    return sum(old) if version < 29 else 0
