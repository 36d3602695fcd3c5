"""BioLogic's .mpr files, through galvani. Its licence is the GPL, so it is in no extra, and users install it."""

import numpy as np

from ..arrays import table_of
from ..options import Options
from ..table import Table
from .libraries import Format
from .records import warn_of_wild_values

MPR = Format("BioLogic .mpr file", ".mpr", ("galvani",), "galvani")


def read_mpr(data: bytes, options: Options) -> Table:
    options.refuse_sheet(f"a {MPR.name}")
    columns, remarks = MPR.load("biologic", data)
    # Galvanostatic cycling often stores only the charge since the row before.
    charge = next((name for name in ("dq/mA.h", "dQ/mA.h") if name in columns), None)
    if charge and "time/s" in columns and columns.keys().isdisjoint(("I/mA", "<I>/mA")):
        columns["<I>/mA"] = _mean_current(columns["time/s"], columns[charge])
        remarks.append(f"The file has no current. '<I>/mA' is the mean since the row before, from {charge!r}.")
    table = table_of(columns.items(), options, ".mpr file", "EC-Lab")
    table.warnings += remarks
    warn_of_wild_values(table)
    return table


def _mean_current(time: np.ndarray, charge: np.ndarray) -> np.ndarray:
    """A row with no interval before it takes the current of the next that has one."""
    hours = np.diff(time, prepend=time[:1]) / 3600
    timed = np.flatnonzero(hours > 0)
    if not len(timed):
        return np.full(len(time), np.nan)
    nearest = timed[np.minimum(np.searchsorted(timed, np.arange(len(time))), len(timed) - 1)]
    return charge[nearest] / hours[nearest]
