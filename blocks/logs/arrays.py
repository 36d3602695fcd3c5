"""Tables that come as named arrays, and not as rows of text."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ...graph import InputError
from .header import Header, parse_header
from .layout import MOST_COLUMNS, layout_of
from .options import Options
from .series import thinned
from .table import Gatherer, Table
from .workbook import cell_text

SAMPLE = 200  # rows


def table_of(columns: Iterable[tuple[str, np.ndarray]], options: Options, form: str, maker: str = "") -> Table:
    """The table of some arrays of one length. Its lines are their rows, counted from 1."""
    named = [_in_plain_types(parse_header(name), values) for name, values in columns]
    if len(named) > MOST_COLUMNS:
        raise InputError(f"there are {len(named):,} columns.", "Give each signal a column, and each time a row.")
    headers, arrays = [header for header, _ in named], [values for _, values in named]
    rows = len(arrays[0]) if arrays else 0
    if rows == 0:
        raise InputError("there are no rows of data.", "Check that it is the right log, and that the test has begun.")

    sample = zip(*(_as_text(values[thinned(rows, SAMPLE)]) for values in arrays), strict=True)
    gatherer = Gatherer(replace(layout_of(headers, options), preamble=maker), list(sample), options, None)
    for role, i in gatherer.roles.items():
        if arrays[i].dtype.kind == "c":
            cause = f"{headers[i].text!r} does not hold real numbers."
            raise InputError(cause, f"Set the option columns to {role}=NAME.")
    cells = {i: _as_text(arrays[i]) for i in gatherer.as_text}
    numbers = {i: _as_numbers(arrays[i]) for i in gatherer.as_numbers}
    gatherer.add_columns({**cells, **numbers}, np.arange(1, rows + 1))
    return gatherer.finish(form)


def is_numeric(values: np.ndarray) -> bool:
    return values.dtype.kind in "biuf"


def _in_plain_types(header: Header, values: np.ndarray) -> tuple[Header, np.ndarray]:
    """A duration knows its own unit, whatever its header says."""
    if values.dtype.kind == "m":
        return replace(header, stated="s"), values / np.timedelta64(1, "s")
    return header, values


def _as_numbers(values: np.ndarray) -> np.ndarray | list[str]:
    """Numbers, or the text that is to be read as numbers."""
    if not is_numeric(values):
        return _as_text(values)
    with np.errstate(invalid="ignore"):  # Damaged bytes can spell a signalling NaN.
        return values.astype(float)


def _as_text(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "M":
        return np.datetime_as_string(values.astype("datetime64[us]")).tolist()
    cells = (float(cell) if isinstance(cell, Decimal | np.floating) else cell for cell in values.tolist())
    return ["" if cell is None else cell_text(cell) for cell in cells]
