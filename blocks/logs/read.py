"""From a file to Measurements."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...graph.files.disk import read_text
from .measurements import Measurements


def read_log(
    file: str | Path,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Measurements:
    """Read a plain CSV whose headers are `name_unit`, with time first."""
    header, *lines = read_text(Path(file)).splitlines()
    time, *values = np.loadtxt(lines, delimiter=",", ndmin=2).T
    names = [(*name.split("_"), "")[:2] for name in header.split(",")[1:]]
    return Measurements(
        time,
        {name: column for (name, _), column in zip(names, values, strict=True)},
        {name: {"C": "degC"}.get(unit, unit) for name, unit in names},
    )
