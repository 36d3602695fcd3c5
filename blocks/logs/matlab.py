"""Tables in MATLAB files: vectors of one length in a struct or in the file itself, a struct array, or a matrix."""

import pickle
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...graph.errors import InputError, suggest
from .header import parse_header
from .layout import MOST_COLUMNS, layout_of
from .numerals import OUT_OF_RANGE
from .options import Options
from .roles import CLOCKS, assign
from .table import Table

Vectors = dict[str, np.ndarray]

_LOADER = """
import io, pickle, sys, scipy.io
pickle.dump(scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()), simplify_cells=True), sys.stdout.buffer)
"""


def read_matlab(data: bytes, options: Options) -> Table:
    variables = _load(data)
    groups = dict(_groups(variables, ""))
    if not groups and _holds_one_row(variables, options):
        raise InputError("the log has only one row.", "Export the whole test: a log needs two rows or more.")
    if not groups:
        raise InputError(
            "the file holds no numeric vectors of one length. MATLAB's table objects cannot be read.",
            "Save time, current and voltage as vectors, or use writetable.",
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

    vectors = list(groups[path].values())
    sample = [[str(vector[row]) for vector in vectors] for row in range(min(len(vectors[0]), 200))]
    roles = assign(layouts[path].headers, options.columns, sample)
    form = f"MATLAB variable {path}" if path else "MATLAB vectors"
    table = Table(layouts[path], roles, np.arange(1, len(vectors[0]) + 1), {}, form=form)
    role_of = {column: role for role, column in roles.items()}
    for i, vector in enumerate(vectors):
        if role_of.get(i) == "state" or (role_of.get(i) in CLOCKS and not _is_numeric(vector)):
            table.texts[i] = [str(cell).strip() for cell in vector]
        elif _is_numeric(vector):
            values = vector.astype(float)
            table.numbers[i] = np.where(np.abs(values) < OUT_OF_RANGE, values, np.nan)
        elif i in role_of:
            cause = f"{layouts[path].headers[i].text!r} does not hold real numbers."
            raise InputError(cause, f"Set the option columns to {role_of[i]}=NAME.")
    return table


def _load(data: bytes) -> dict[str, Any]:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this is a MATLAB 7.3 (HDF5) file, which cannot be read.", "Save it with -v7.")
    # Some damaged files crash SciPy's compiled parser, so it gets a process of its own.
    child = subprocess.run([sys.executable, "-P", "-c", _LOADER], input=data, capture_output=True)
    if child.returncode:
        reason = child.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200] or "it is damaged"
        raise InputError(f"the MATLAB file cannot be read ({reason}).", "Save it again, with -v7.")
    return pickle.loads(child.stdout)


def _groups(value: Any, path: str) -> Iterator[tuple[str, Vectors]]:
    """Everything that could be a table, under the name that it has in MATLAB."""
    if isinstance(value, dict):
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
    elif _dimensions(value) == 2 and _is_numeric(value) and 2 <= min(value.shape) <= MOST_COLUMNS:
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


def _is_numeric(vector: np.ndarray) -> bool:
    return vector.dtype.kind in "biuf"
