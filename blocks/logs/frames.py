"""Tables in pandas DataFrames."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .arrays import table_of
from .options import Options
from .table import Table
from .vocabulary import unit_of

if TYPE_CHECKING:
    from pandas import DataFrame

# What an index with no name is called, by its kind of type. One of whole numbers only counts the rows.
_INDEX_NAMES = {"M": "Date time", "m": "Elapsed time", "f": "index"}


def read_frame(frame: "DataFrame", options: Options, form: str = "DataFrame") -> Table:
    options.refuse_sheet(f"a {form}")
    return table_of(columns_of(frame), options, form)


def columns_of(frame: "DataFrame") -> list[tuple[str, np.ndarray]]:
    """The columns, and after them the index, which often holds the time."""
    columns = [(_name(label), _array(column)) for label, column in frame.items()]
    for level, label in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        name = _INDEX_NAMES.get(index.dtype.kind) if label is None else _name(label)
        if name and name not in dict(columns):
            columns.append((name, _array(index.to_series())))
    return columns


def _name(label: Any) -> str:
    """A header of two rows becomes one: ("Current", "mA") is `Current (mA)`."""
    parts = [str(part) for part in (label if isinstance(label, tuple) else [label])]
    first, *rest = [part for part in parts if part and not part.startswith("Unnamed: ")] or parts
    return " ".join([first, *(f"({part})" if unit_of(part) else part for part in rest)])


def _array(column: Any) -> np.ndarray:
    """A NumPy array, whichever of its many types pandas keeps the column in."""
    kind = column.dtype.kind
    if kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    if kind == "M" and getattr(column.dt, "tz", None):
        column = column.dt.tz_convert("UTC").dt.tz_localize(None)
    if kind in "Mm":
        return column.astype("datetime64[ns]" if kind == "M" else "timedelta64[ns]").to_numpy()
    cells = column.to_numpy(object, copy=True)
    cells[column.isna().to_numpy()] = None
    return cells
