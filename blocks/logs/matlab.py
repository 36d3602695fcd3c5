"""Tables in MATLAB files: vectors of one length in a struct or in the file itself, a struct array, or a matrix."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...graph import InputError
from ...graph.authoring import is_frame, suggest
from .arrays import is_numeric, table_of
from .binary.libraries import Format
from .frames import columns_of
from .header import parse_header
from .layout import MOST_COLUMNS, layout_of
from .options import Options
from .table import Table

Vectors = dict[str, np.ndarray]

MAT = Format("MATLAB file", ".mat", ("scipy",), "scipy", "Save it again with -v7")
MAT_HDF5 = Format("MATLAB 7.3 file", ".mat", ("matio",), "mat-io", other_way="Save it again with -v7")


def read_matlab(data: bytes, options: Options) -> Table:
    is_hdf5 = data[124:128] in (b"\0\2IM", b"\2\0MI") or data.startswith(b"MATLAB 7.3")
    variables, _ = MAT_HDF5.load("matlab_hdf5", data) if is_hdf5 else MAT.load("matlab", data)
    groups = dict(_groups(variables, ""))
    if not groups and _holds_one_row(variables, options):
        raise InputError("the log has only one row.", "Export the whole test: a log needs two rows or more.")
    if not groups:
        raise InputError(
            "the file holds no numeric vectors of one length. A table object is read only from a -v7.3 file.",
            "Save time, current and voltage as vectors, save with -v7.3, or use writetable.",
        )
    if options.sheet is not None:
        if options.sheet not in groups:
            cause = f"there is no struct or matrix {options.sheet!r}."
            raise InputError(cause, suggest(options.sheet, filter(None, groups)))
        groups = {options.sheet: groups[options.sheet]}
    layouts = {path: layout_of([*map(parse_header, vectors)], options) for path, vectors in groups.items()}
    most = max(layout.roles_found for layout in layouts.values())
    path, *rivals = [path for path, layout in layouts.items() if layout.roles_found == most]
    if rivals and path:
        mend = f"Set the option sheet. {suggest('', [path, *rivals], 'They')}"
        raise InputError(f"the file holds {1 + len(rivals)} separate logs.", mend)

    return table_of(groups[path].items(), options, f"MATLAB variable {path}" if path else "MATLAB vectors")


def _groups(value: Any, path: str) -> Iterator[tuple[str, Vectors]]:
    """Everything that could be a table, under the name that it has in MATLAB."""
    if is_frame(value):
        yield path, dict(columns_of(value))
    elif isinstance(value, dict):
        fields = {name: item for name, item in value.items() if not name.startswith("__")}
        vectors = {name: item for name, item in fields.items() if _dimensions(item) == 1}
        lengths = Counter(len(item) for item in vectors.values() if len(item) > 1)
        for length, count in lengths.most_common(1):
            if count > 1:
                yield path, {name: item for name, item in vectors.items() if len(item) == length}
        for name, item in fields.items():
            yield from _groups(item, f"{path}.{name}".lstrip("."))
    elif isinstance(value, list):
        if len(value) > 1 and all(isinstance(item, dict) for item in value):
            yield from _groups(_as_columns(value), path)
        for number, item in enumerate(value, 1):
            yield from _groups(item, f"{path}({number})")
    elif _dimensions(value) == 2 and is_numeric(value) and 2 <= min(value.shape) <= MOST_COLUMNS:
        columns = value.T if len(value) >= len(value.T) else value
        yield path, {f"column {number}": column for number, column in enumerate(columns, 1)}


def _as_columns(records: list[dict[str, Any]]) -> Vectors:
    """The fields of a struct array that have one value in each element. One that is left empty is NaN."""
    columns = {}
    for name in records[0]:
        cells = [record.get(name, []) for record in records]
        cells = [np.nan if _dimensions(cell) and not cell.size else cell for cell in cells]
        if all(map(np.isscalar, cells)):
            columns[name] = np.array(cells)
    return columns


def _holds_one_row(value: Any, options: Options) -> bool:
    """Whether single numbers stand under the names of a log's columns."""
    if not isinstance(value, dict):
        return False
    headers = [parse_header(name) for name, item in value.items() if np.isscalar(item)]
    return layout_of(headers, options).roles_found > 1 or any(_holds_one_row(item, options) for item in value.values())


def _dimensions(value: Any) -> int:
    return value.ndim if isinstance(value, np.ndarray) else 0
