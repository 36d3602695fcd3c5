"""From a file to Measurements: the steps, in order."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...graph import InputError
from ...graph.authoring import CONTROLS, is_frame
from .elapsed import Elapsed, elapsed_time
from .formats import read_table
from .frames import read_frame
from .measurements import Measurements
from .options import Options
from .report import Report, at_line, counted, listed
from .scales import in_amperes, in_volts, temperature_unit
from .sign import directions, discharge_positive
from .table import RAGGED, Rows, Table
from .timeline import joined_steps, never_falling, report_gaps, row_order
from .voltage import across_the_cell, check_leads, measured_rows

if TYPE_CHECKING:
    from pandas import DataFrame


def read_log(
    file: "str | Path | DataFrame",
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sign: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: int | None = None,
    dates: str | None = None,
) -> Measurements:
    """Read a cycler's export, a DataFrame, or any table of signals over time. Each option overrides a guess.

    columns: for time, current, voltage or state, its header, its number from 1, or "none".
    units: for time, current, voltage or temperature, its unit in the file.
    sign: "discharge_positive" or "charge_positive", for the current in the file.
    sheet: a workbook's sheet, a MATLAB file's variable, or the Test_ID in an Arbin .res file.
    decimal: "point" or "comma".
    encoding: of a text file, such as "cp1252".
    delimiter: "comma", "semicolon", "tab", "bar" or "space".
    header: the line of the column names, or 0 if there is none.
    dates: "day_first" or "month_first".
    """
    source = Path(file) if isinstance(file, str | PathLike) else file
    if not (isinstance(source, Path) or is_frame(source)):
        kind = f"{type(file).__module__.partition('.')[0]}.{type(file).__name__}".removeprefix("builtins.")
        raise InputError(f"a log cannot be a {kind}.", "Give the path of a file, or a pandas DataFrame.")
    with at_line(None, source):
        named, given = _as_text("columns", columns), _as_text("units", units)
        sheet = None if sheet is None else str(sheet)
        options = Options(named, given, sign, sheet, decimal, encoding, delimiter, header, dates)
        table = read_table(source, options) if isinstance(source, Path) else read_frame(source, options)
        with at_line(table.layout.line):
            return _interpret(table, options)


def _as_text(option: str, pairs: Mapping[str, str] | None) -> dict[str, str]:
    if not isinstance(pairs, Mapping | None):
        raise InputError(f"the option {option} is not a mapping.", "Write it like {current: ...}.")
    return {role: str(value) for role, value in (pairs or {}).items()}


def _interpret(table: Table, options: Options) -> Measurements:
    if len(table.lines) == 0 and not table.skipped:
        raise InputError("there are no rows of data below the header.", "Export the log again.")
    if len(table.lines) == 0:
        raise InputError("no row has its cells under the header's names.", "Check the option header.")
    report = Report(warnings=table.warnings)
    elapsed = elapsed_time(table, options, report)
    rows = _readable_rows(table, elapsed, report)
    if is_cell_log := {"current", "voltage"} <= table.roles.keys():
        check_leads(table, rows, options, report)
        rows = measured_rows(table, rows, report)
    rows, time = _timeline(table, elapsed, rows, report)
    signals = _current_and_voltage(table, rows, time, options, report)
    report_gaps(time, signals.get("current"), table.lines[rows], report)

    units = {name: {"current": "A", "voltage": "V"}[name] for name in signals}
    for name, column in _other_columns(table, elapsed.column, rows, is_cell_log, report).items():
        signals[name], header = table.numbers[column][rows], table.layout.headers[column]
        is_checked = name == "temperature" and (is_cell_log or name in options.units)
        unit = temperature_unit(signals[name], header, options, report) if is_checked else header.unit
        units[name] = unit.symbol if unit else ""
    if not signals:
        raise InputError("there is no column of numbers beside the time.", "Check the option delimiter.")
    report.decisions.insert(0, _summary(table, len(time)))
    return Measurements(time, signals, units, report.decisions, report.warnings)


def _current_and_voltage(
    table: Table, rows: Rows, time: np.ndarray, options: Options, report: Report
) -> dict[str, np.ndarray]:
    """As far as the table has them: in A with discharge positive, and in V."""
    raw = {role: table.numbers[table.roles[role]][rows] for role in ("current", "voltage") if role in table.roles}
    signals: dict[str, np.ndarray] = {}
    if "current" in raw:
        signals["current"] = in_amperes(raw["current"], time, rows, table, options, report)
    if "voltage" in raw:
        volts = in_volts(raw["voltage"], table, options, report)
        signals["voltage"] = across_the_cell(volts, table, rows, options, report)
    if "current" in raw:
        direction, lines, maker = _directions(table, rows, options), table.lines[rows], table.layout.maker
        signals["current"] = discharge_positive(
            time, signals["current"], signals.get("voltage"), direction, lines, maker, options.sign, report
        )
    for role in sorted({"current", "voltage"} - signals.keys() - options.columns.keys()):
        report.decisions.append(f"No column is known to be the {role}. The option columns can name one.")
    return signals


def _readable_rows(table: Table, elapsed: Elapsed, report: Report) -> Rows:
    """The rows that have a time, and a current and a voltage as far as the table has those."""
    needed = {elapsed.column: elapsed.seconds}
    needed |= {i: table.numbers[i] for role, i in table.roles.items() if role in ("current", "voltage")}
    good = np.logical_and.reduce([np.isfinite(values) for values in needed.values()])
    ragged = table.skipped.get(RAGGED, [])
    if len(ragged) > len(good):
        with at_line(ragged[0]):
            cause = f"{len(ragged):,} of {len(ragged) + len(good):,} rows do not fit the header."
            raise InputError(cause, "Keep one table in a file, or set the options header and delimiter.")
    for reason, lines in table.skipped.items():
        report.warnings.append(f"Dropped {counted(len(lines), 'row')} {reason} ({listed(lines)}).")
    if good.all():
        return slice(None)

    row = int(good.argmin())
    line = int(table.lines[row])
    column = next(i for i, values in needed.items() if not np.isfinite(values[row]))
    cell = table.texts[column][row] if column in table.texts else table.unreadable.get((line, column), "")
    holds = f"holds {cell[:40]!r}" if cell.strip() else "is empty"
    example = f"{table.layout.headers[column].text!r} {holds}"
    dropped = table.lines[~good]
    if len(dropped) > good.sum():
        with at_line(line):
            raise InputError(
                f"{len(dropped):,} of {len(good):,} rows cannot be read. Here, {example}.",
                "Cells must hold a number alone. If the column is the wrong one, set the option columns.",
            )
    report.warnings.append(
        f"Dropped {counted(len(dropped), 'row')} without a readable time, current or voltage "
        f"({listed(dropped)}). On line {line}, {example}."
    )
    return np.flatnonzero(good)


def _timeline(table: Table, elapsed: Elapsed, rows: Rows, report: Report) -> tuple[Rows, np.ndarray]:
    """The rows in the order of time, and their times."""
    if elapsed.per_step:
        return rows, joined_steps(elapsed.seconds[rows], report)
    voltage = table.numbers[table.roles["voltage"]][rows] if "voltage" in table.roles else None
    order = row_order(elapsed.seconds[rows], voltage, table.lines[rows], report)
    rows = order if isinstance(rows, slice) else rows[order]
    time = never_falling(elapsed.seconds[rows], table.lines[rows], report)
    if len(time) > 2 and time[0] == time[-1]:
        cause = f"the time in {table.layout.headers[elapsed.column].text!r} is the same in every row."
        raise InputError(cause, "Set the option columns to time=NAME of a column that advances.")
    return rows, time


def _directions(table: Table, rows: Rows, options: Options) -> np.ndarray | None:
    if "state" not in table.roles:
        return None
    states = table.texts[table.roles["state"]]
    direction = directions(states)[rows]
    if "state" in options.columns and not direction.any():
        seen = ", ".join(map(repr, list(dict.fromkeys(states))[:5]))
        raise InputError(
            f"the state column holds {seen}, and no word for charge or discharge.",
            "Choose a column with words such as C and D, or set the option sign.",
        )
    return direction


def _other_columns(table: Table, time: int, rows: Rows, is_cell_log: bool, report: Report) -> dict[str, int]:
    """The numeric columns that have no role, by their tidy names."""
    used = {time, table.roles.get("current"), table.roles.get("voltage")}
    headers = table.layout.headers
    taken = {"time", "current", "voltage", *CONTROLS}  # Every block has those inputs.
    # A column that is called just "Temperature" has the first claim on that name.
    names = {}
    for i in sorted(table.numbers.keys() - used, key=lambda i: (headers[i].key != "temperature", i)):
        if np.isfinite(table.numbers[i][rows]).any():
            names[i] = headers[i].identifier(taken)
            taken.add(names[i])
    for i in sorted(names):
        # Cyclers leave their auxiliary columns half empty, but in another table each column matters.
        if not is_cell_log and len(empty := table.lines[rows][np.isnan(table.numbers[i][rows])]):
            report.warnings.append(
                f"{headers[i].text!r} has no number in {counted(len(empty), 'row')} ({listed(empty)}). "
                "The value before is held."
            )
    return {name: i for i, name in sorted(names.items())}


def _summary(table: Table, rows: int) -> str:
    maker, line = table.layout.maker, table.layout.line
    kind = "Table" if maker is None or maker.is_own else f"{maker.name} export"
    header = f", header on line {line}" if line else ""
    return f"{kind}: {table.form}{header}, {counted(rows, 'row')}."
