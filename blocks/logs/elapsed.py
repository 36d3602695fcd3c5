"""Choosing among a log's clocks, and turning the best one into seconds."""

from dataclasses import dataclass, replace

import numpy as np

from ...graph import InputError
from .clock import DAY, durations, is_stamp, stamps
from .options import Options
from .report import Report, counted, listed
from .roles import CLOCKS
from .scales import assumed_unit, nearest_unit, overruled, scaled, stated_unit
from .series import first_finite, thinned
from .table import Rows, Table
from .timeline import LEAST_PAUSE, report_pauses
from .vocabulary import Unit

# A date written as a number shows its kind by its size: (least, most, seconds in one, name).
_EPOCHS = [
    (2e4, 8e4, DAY, "spreadsheet dates"),
    (7e5, 8e5, DAY, "MATLAB dates"),
    (5e8, 5e9, 1, "Unix time"),
    (5e11, 5e12, 1e-3, "Unix time in ms"),
    (5e14, 5e15, 1e-6, "Unix time in us"),
    (5e17, 5e18, 1e-9, "Unix time in ns"),
]


@dataclass(frozen=True)
class Elapsed:
    seconds: np.ndarray  # NaN where a row has no time
    column: int
    how: str
    per_step: bool = False  # whether it is meant to start again with each step


def elapsed_time(table: Table, options: Options, report: Report) -> Elapsed:
    """The total time if there is one, else the date stamps, else the step times."""
    role = next(role for role in CLOCKS if role in table.roles)
    if role == "stamp" and "step_time" in table.roles:
        role = "step_time"
    time = _read(role, table, options, report)
    may_replace = "stamp" in table.roles and role != "stamp" and "time" not in options.columns
    if may_replace and (time.per_step or table.layout.headers[time.column].key == "time"):
        time = _with_dates(time, table, options, report)
    if may_replace and not time.per_step and time.column != table.roles["stamp"]:
        _check_for_pauses(time, table, options, report)
    report.decisions.append(f"Time: {table.layout.headers[time.column].text!r} {time.how}.")
    return time


def _check_for_pauses(time: Elapsed, table: Table, options: Options, report: Report) -> None:
    """Reading every stamp would be slow, so that is done only if a sample of them runs ahead of the time."""
    rows = np.flatnonzero(np.isfinite(time.seconds))
    sample = np.r_[rows[thinned(len(rows), 500)], rows[-1:]]
    if len(rows) < 2 or (dates := _dates(table, options, sample)) is None:
        return
    ahead = dates.seconds - time.seconds[sample]
    if (np.diff(ahead[np.isfinite(ahead)]) > LEAST_PAUSE / 2).any() and (dates := _dates(table, options, rows)):
        is_known = np.isfinite(dates.seconds)
        rows = rows[is_known]
        report_pauses(time.seconds[rows], dates.seconds[is_known], table.lines[rows], report)


def _read(role: str, table: Table, options: Options, report: Report) -> Elapsed:
    column, per_step = table.roles[role], role == "step_time"
    header = table.layout.headers[column]
    if column in table.texts:
        cells = table.texts[column]
        if 2 * sum(map(is_stamp, cells[:100])) > len(cells[:100]):
            return Elapsed(stamps(cells, options.dates), column, "as date stamps, counted from the first")
        seconds = durations(cells, options.units.get("time") or header.stated)
        return Elapsed(seconds, column, "as hours, minutes and seconds", per_step)

    values = table.numbers[column]
    if role == "stamp" and not (header.unit or "time" in options.units) and (dates := _dates(table, options)):
        return dates
    unit, why = _unit_of_time(role, table, options, report)
    return Elapsed(scaled(values, unit), column, f"in {unit.symbol}{why}", per_step)


def _unit_of_time(role: str, table: Table, options: Options, report: Report) -> tuple[Unit, str]:
    """The unit of a column of numbers, checked against the date stamps. If it is from those, some words that say so."""
    values, header = table.numbers[table.roles[role]], table.layout.headers[table.roles[role]]
    stated = stated_unit("time", header, table, options)
    if "time" in options.units:
        return stated or assumed_unit("time", header, "s", report), ""
    pace, witness = _pace(values, table, options) if role != "stamp" else (None, "")
    shown = nearest_unit("time", pace) if pace else None
    if stated is None:
        return (shown, f", going by {witness}") if shown else (assumed_unit("time", header, "s", report), "")
    if not shown:
        shown, witness = _unit_of_unix_time(values, stated), "its size"
    if shown and shown != stated:
        return overruled("time", header, stated, shown, f"{witness} shows {shown.symbol}", report), ""
    if pace and not 0.5 < pace / stated.size < 2:
        report.warnings.append(
            f"The date stamps run {pace / stated.size:.3g} times as fast as {header.text!r}. "
            "To use them, set the option columns to time=NAME."
        )
    return stated, ""


def _pace(values: np.ndarray, table: Table, options: Options) -> tuple[float | None, str]:
    """How many seconds one unit of a time column lasts by the date stamps, and the name of those."""
    sample = thinned(len(values), 500)  # Reading every stamp would be slow.
    dates = _dates(table, options, sample)
    if dates is None:
        return None, ""
    ticks = np.append(0, np.nancumsum(np.maximum(np.diff(values), 0)))[sample]  # A step time starts again.
    known = np.isfinite(dates.seconds)
    ticks, seconds = ticks[known], dates.seconds[known]
    # A coarse stamp is nearly right in the row where it changes. Of several spans, the median misses a pause.
    changes = np.flatnonzero(np.diff(seconds)) + 1
    if len(changes) == len(seconds) - 1:
        changes = np.append(0, changes)
    marks = changes[thinned(len(changes), 10)]
    ticks, seconds = np.diff(ticks[marks]), np.diff(seconds[marks])
    paces = seconds[ticks > 1e-30] / ticks[ticks > 1e-30]
    return float(np.median(paces)) if len(paces) else None, repr(table.layout.headers[dates.column].text)


def _unit_of_unix_time(values: np.ndarray, stated: Unit) -> Unit | None:
    """The unit of a time that would lie centuries ahead in the stated one, if it is Unix time in another."""
    first = first_finite(values)
    sizes = [size for least, most, size, _ in _EPOCHS if least < first < most and first * stated.size > 5e9]
    return nearest_unit("time", sizes[0]) if sizes else None


def _dates(table: Table, options: Options, rows: Rows = slice(None)) -> Elapsed | None:
    """The column of date stamps in seconds, if there is one and it can be read."""
    column = table.roles.get("stamp")
    if column is None:
        return None
    if column in table.texts:
        cells = table.texts[column]
        try:
            seconds = stamps(cells[rows] if isinstance(rows, slice) else [cells[row] for row in rows], options.dates)
        except InputError:
            return None
        return Elapsed(seconds, column, "as date stamps, counted from the first")
    values = table.numbers[column][rows]
    first = first_finite(values)
    for least, most, size, name in _EPOCHS:
        if least < first < most:
            # A date in days carries rounding errors of several microseconds.
            seconds = np.round((values - first) * size, 4 if size == DAY else 6)
            return Elapsed(seconds, column, f"as {name}, counted from the first")
    return None


def _with_dates(time: Elapsed, table: Table, options: Options, report: Report) -> Elapsed:
    """Let the date stamps complete a time of day, or replace a time that starts again with each step."""
    restarts = time.per_step or (np.diff(time.seconds[np.isfinite(time.seconds)]) < 0).any()
    is_clock = time.column in table.texts and not any(map(is_stamp, table.texts[time.column][:10]))
    dates = _dates(table, options) if restarts or is_clock else None
    if dates is None or (np.isnan(dates.seconds) & np.isfinite(time.seconds)).mean() > 0.1:
        return time
    known = dates.seconds[np.isfinite(dates.seconds)]
    if not (known % DAY).any():  # Dates alone, with the time of day in the other column.
        if is_clock and not time.per_step and known.any() and np.nanmax(time.seconds, initial=0) < DAY:
            seconds = time.seconds + dates.seconds
            if (np.diff(seconds[np.isfinite(seconds)]) < DAY).all() or restarts:
                return Elapsed(seconds, time.column, "as the time of day, with its date")
        return time
    if not restarts:
        return time
    # Stamps in whole seconds would lump together rows that are a tenth of a second apart.
    lumped = (np.diff(dates.seconds) == 0) & (np.diff(time.seconds) > 0)
    if lumped.sum() <= 0.05 * len(lumped):
        return dates
    ticks = np.diff(time.seconds)
    pauses = table.lines[1:][np.diff(dates.seconds) - np.where(ticks < 0, time.seconds[1:], ticks) > LEAST_PAUSE]
    if len(pauses):
        report.warnings.append(
            f"The date stamps show {counted(len(pauses), 'pause')} (before {listed(pauses)}) that the step "
            "times leave out. To use the stamps, set the option columns to time=NAME."
        )
    return replace(time, per_step=True)
