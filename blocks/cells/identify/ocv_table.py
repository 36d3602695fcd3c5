"""Reading a table of open-circuit voltage against SOC, as a data sheet gives it."""

import re
from pathlib import Path

import numpy as np

from ....graph import InputError, Vector
from ....graph.disk import read_text
from ....graph.errors import Place

_SOC = re.compile(r"soc|state.of.charge|dod|depth", re.IGNORECASE)
_DEPTH = re.compile(r"dod|depth", re.IGNORECASE)
_VOLTAGE = re.compile(r"ocv|volt|^[vue](?![a-z])", re.IGNORECASE)
_OF_A_LOG = re.compile(r"time|date|current|amp|^[ti](?![a-z])", re.IGNORECASE)
LARGEST = 1_000_000  # bytes


def read_ocv_table(path: Path) -> tuple[Vector, Vector] | None:
    """SOCs as fractions, and volts. None if the file is not such a table, and so may be a log."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt") or not path.is_file() or path.stat().st_size > LARGEST:
        return None
    try:
        lines = [line for line in read_text(path).splitlines() if line.strip(" ,;\t") and not line.startswith("#")]
    except InputError:
        return None
    delimiter = next((mark for mark in "\t;," if lines and mark in lines[-1]), None)
    rows = [[cell.strip(' "') for cell in line.split(delimiter)] for line in lines]
    if not rows:
        return None
    names = ["soc", "ocv"] if len(rows[0]) == 2 and np.isfinite(_number(rows[0][0])) else rows.pop(0)
    soc_at = next((at for at, name in enumerate(names) if _SOC.search(name) and not _VOLTAGE.search(name)), None)
    volts_at = next((at for at, name in enumerate(names) if _VOLTAGE.search(name)), None)
    if soc_at is None or volts_at is None or any(map(_OF_A_LOG.search, names)):
        return None
    soc, volts = (
        np.array([_number(row[at]) if at < len(row) else np.nan for row in rows]) for at in (soc_at, volts_at)
    )
    if len(soc) < 3 or not np.isfinite([soc, volts]).all():
        cause = "a table of open-circuit voltage needs three or more rows, each with two numbers."
        raise InputError(cause, "Write a line such as soc,ocv_V, and then one such as 0.5,3.7 for each.", Place(path))
    soc = soc / 100 if soc.max() > 1.5 else soc
    return 1 - soc if _DEPTH.search(names[soc_at]) else soc, volts / 1000 if volts.min() > 1500 else volts


def _number(text: str) -> float:
    try:
        return float(text.rstrip("% ").replace(",", "."))
    except ValueError:
        return np.nan
