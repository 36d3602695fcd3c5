"""The calls into the libraries, run as a script: `loaders.py FUNCTION LOG ANSWER`.

It has a process of its own because damaged files crash the compiled parsers of SciPy and HDF5, and because importing
fastnda replaces functions of zlib. It imports nothing of battflow, so that it starts quickly.
"""

import logging
import pickle
import sys
import warnings
from contextlib import suppress
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np


def neware(path: str) -> tuple[dict[str, np.ndarray], Any]:
    """The columns, and how many records the file says that it has."""
    import fastnda

    logging.getLogger("fastnda.main").disabled = True  # It speaks only of how cycles are numbered,
    logging.getLogger("fastnda.utils").disabled = True  # and so does this.
    frame, stated = fastnda.read(path, cycle_mode="raw"), None
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        stated = fastnda.read_metadata(path).get("num_datapoints")
    return {column.name: column.to_numpy() for column in frame}, stated


def arbin(path: str) -> dict[str, tuple[dict[str, np.ndarray], int]]:
    """For each table, its columns, and how many rows the database says that it has."""
    from access_parser import AccessParser

    database, tables = AccessParser(path), {}
    for name in ("Channel_Normal_Table", "Auxiliary_Table", "Aux_Global_Data_Table"):
        if name in database.catalog:
            table: Any = database.get_table(name)
            columns = {header: np.array(list(cells)) for header, cells in table.parse().items()}
            tables[name] = columns, table.table_header.number_of_rows
    return tables


def biologic(path: str) -> dict[str, np.ndarray]:
    from galvani.BioLogic import MPRfile  # pyright: ignore[reportMissingImports]

    records = MPRfile(path).data
    return {name: records[name] for name in records.dtype.names if name != "flags"}


def matlab(path: str) -> dict[str, Any]:
    from scipy.io import loadmat

    return loadmat(path, simplify_cells=True)


def matlab_hdf5(path: str) -> dict[str, Any]:
    from matio import load_from_mat

    return _simplified(load_from_mat(path))


def _simplified(value: Any) -> Any:
    """A value as SciPy's `simplify_cells` gives it: a struct is a dict, and no array has a dimension of one."""
    if isinstance(value, dict):
        return {name: _simplified(item) for name, item in value.items()}
    if type(value).__name__ == "DataFrame":  # a table or a timetable
        return value
    if not isinstance(value, np.ndarray):
        return None
    value = np.asarray(value).squeeze()
    if value.dtype.names:
        items = [{name: _simplified(record[name]) for name in value.dtype.names} for record in value.flat]
    elif value.dtype == object:
        items = [_simplified(cell) for cell in value.flat]
    else:
        return value if value.ndim else value[()]
    if len(items) == 1:
        return items[0]
    return np.array(items, object) if all(map(np.isscalar, items)) else items


if __name__ == "__main__":
    function, log, answer = sys.argv[1:]
    logged = BufferingHandler(sys.maxsize)
    logging.getLogger().addHandler(logged)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", UserWarning)
        content = globals()[function](log)
    remarks = [str(warning.message) for warning in warned] + [record.getMessage() for record in logged.buffer]
    Path(answer).write_bytes(pickle.dumps((content, remarks)))
