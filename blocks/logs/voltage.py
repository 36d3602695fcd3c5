"""Making sure that the voltage is the cell's own."""

import numpy as np

from ...graph import InputError
from .options import Options
from .report import Report, counted, listed
from .scales import scaled
from .series import typical
from .table import Rows, Table


def measured_rows(table: Table, rows: Rows, report: Report) -> Rows:
    """Those of the rows in which the cell was connected. Cyclers open and close a log with 0 V."""
    voltage = table.numbers[table.roles["voltage"]][rows]
    level = typical(voltage)
    is_dead = np.abs(voltage) < 0.01 * level
    if not is_dead.any():
        return rows
    # A voltage that truly reaches zero passes through the values on the way, or comes back to it again and again.
    live = np.flatnonzero(~is_dead)
    if voltage[live].min() < 0.2 * level or is_dead[live[0] : live[-1]].sum() > max(2, 0.1 * len(live)):
        return rows
    report.warnings.append(
        f"Dropped {counted(int(is_dead.sum()), 'row')} of 0 V ({listed(table.lines[rows][is_dead])}), in which the "
        "cell was not measured. To keep such rows, set the option columns to voltage=none."
    )
    return np.arange(len(table.lines))[rows][~is_dead]


def across_the_cell(volts: np.ndarray, table: Table, rows: Rows, options: Options, report: Report) -> np.ndarray:
    """With a reference electrode, the cell's voltage is that of the working electrode less the counter's."""
    headers = table.layout.headers
    working = headers[table.roles["voltage"]]
    for i, values in table.numbers.items():
        counter = headers[i]
        if (working.key, counter.key) == ("ewe", "ece") and counter.unit and "voltage" not in options.columns:
            potential = scaled(values[rows], counter.unit)
            if np.isfinite(potential).all() and potential.any():
                report.warnings.append(
                    f"The cell has three electrodes, and its voltage is taken as {working.text!r} less "
                    f"{counter.text!r}. For the working electrode alone, set the option columns to voltage=Ewe."
                )
                return volts - potential
    return volts


def check_leads(table: Table, rows: Rows, options: Options, report: Report) -> None:
    """Speak up where two columns seem to be under each other's names, or the voltage is upside down."""
    current, voltage = (table.numbers[table.roles[role]][rows] for role in ("current", "voltage"))
    # A steady current of a few amperes, beside a voltage that drops out, wanders less than a cell's voltage.
    is_swapped = 2 < current.min() < 0.99 * current.max() < 5 and (voltage.min() < 0 or (voltage == 0).mean() > 0.1)
    if is_swapped and not {"current", "voltage"} <= options.columns.keys():
        cause = "the current looks like a cell's voltage, and the voltage like a current."
        raise InputError(cause, "Set the option columns to current=NAME and voltage=NAME.")
    if voltage.max() < -1 and not options.sign:
        report.warnings.append(
            "The voltage is negative throughout. If its leads were swapped, it shows the wrong sign of current: "
            "set the option sign."
        )
