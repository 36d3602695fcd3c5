"""Signs of trouble in binary records, where damage makes other numbers and not unreadable ones."""

import numpy as np

from ..report import counted, listed
from ..table import Table

LEAST_PAUSE = 61  # s
WILD = 20  # times the size of all but a few values
FEW = 3


def warn_of_missing(numbers: np.ndarray, table: Table) -> None:
    """Cyclers number their records, so a jump shows that some are lost."""
    jumps = np.diff(numbers.astype(float)) - 1
    if (jumps > 0).any():
        table.warnings.append(
            f"The records' numbers skip {int(jumps[jumps > 0].sum()):,} (before {listed(table.lines[1:][jumps > 0])}). "
            "The file may be damaged: compare it with a text export."
        )


def warn_of_pauses(test_time: np.ndarray, dates: np.ndarray, table: Table) -> None:
    """The test's clock stands still while a channel is stopped, and the cell does not. Both are in seconds."""
    with np.errstate(invalid="ignore"):
        lost = np.diff(dates) - np.diff(test_time)
    pauses = lost > LEAST_PAUSE
    if pauses.any():
        table.warnings.append(
            f"The date stamps show {counted(int(pauses.sum()), 'pause')} of up to {lost[pauses].max():.0f} s "
            f"(before {listed(table.lines[1:][pauses])}) that the test time leaves out. Whatever the cell did then "
            "is not in the log."
        )


def warn_of_wild_values(table: Table) -> None:
    if not {"current", "voltage"} <= table.roles.keys() or len(table.lines) < 10 * FEW:
        return
    for column in (table.roles["current"], table.roles["voltage"]):
        sizes = np.nan_to_num(np.abs(table.numbers[column]))
        usual = np.partition(sizes, -FEW - 1)[-FEW - 1]
        if usual and len(wild := table.lines[sizes > WILD * usual]):
            table.warnings.append(
                f"{table.layout.headers[column].text!r} reaches {sizes.max():.3g} ({listed(wild)}), and elsewhere "
                f"only {usual:.3g}. The file may be damaged: compare it with a text export."
            )
