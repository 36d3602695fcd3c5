"""Tables in spreadsheets: xlsx, xls, xlsb and ods."""

import io
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import pairwise

from ...graph import InputError
from ...graph.authoring import suggest
from .clock import durations, is_stamp, stamps
from .layout import MOST_PREAMBLE, Layout, find_layout, is_value
from .numerals import is_number, numbers
from .options import Options
from .report import at_line
from .roles import CLOCKS, candidates
from .series import thinned
from .table import Gatherer, Table
from .text import read_delimited

BATCH = 10_000  # rows


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[object]]
    layout: Layout


def read_workbook(data: bytes, options: Options) -> Table:
    sheets, book = [], load_sheets(data, options.sheet)
    for name, rows in book.items():
        # Most headers are near the top, and turning ten thousand rows into text takes time.
        layout = find_layout(_as_text(rows[:200]), options)
        if not (layout and layout.is_complete):
            layout = find_layout(_as_text(rows[:MOST_PREAMBLE]), options)
        if layout:
            sheets.append(Sheet(name, rows, layout))
    filled = [rows for rows in book.values() if rows]
    if not sheets and len(filled) == 1 and len(filled[0][0]) == 1:  # A CSV file that was opened into one column.
        text = "".join(f"{row[0]}\n" for row in filled[0])
        return read_delimited(text.encode(), replace(options, encoding="utf-8"))
    if not sheets:
        cause = "no sheet has a row of column names with rows of numbers below it."
        raise InputError(cause, "Export the records of the test, or set the options sheet and header.")

    # A sheet of statistics has the same names as the records, but fewer rows.
    best = max(sheets, key=lambda sheet: (sheet.layout.merit, len(sheet.rows)))
    parts = [sheet for sheet in sheets if sheet.layout.headers == best.layout.headers and sheet.layout.has_data]
    parts = parts or [best]
    if not all(_continues(*pair, options) for pair in pairwise(parts)):
        cause = f"{len(parts)} sheets hold separate logs."
        raise InputError(cause, f"Set the option sheet. {suggest('', [s.name for s in parts], 'They')}")

    body = best.rows[best.layout.start :]
    with at_line(best.layout.line):
        gatherer = Gatherer(parts[0].layout, _as_text(body[thinned(len(body), 200)]), options, None)
    rows_before = 0
    for sheet in parts:
        for start in range(sheet.layout.start, len(sheet.rows), BATCH):
            gatherer.add_rows(_as_text(sheet.rows[start : start + BATCH]), rows_before + start + 1)
        rows_before += len(sheet.rows)
    names = ", ".join(repr(sheet.name) for sheet in parts)
    table = gatherer.finish(f"sheet {names}" if len(parts) == 1 else f"sheets {names}, lines counted through")
    others = [s.name for s in sheets if s.layout.is_complete and all(s is not part for part in parts)]
    if others:
        table.form += f" (the option sheet can choose {', '.join(map(repr, others))})"
    return table


def load_sheets(data: bytes, wanted: str | None) -> dict[str, list[list[object]]]:
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for name in book.sheet_names if wanted is None or name.lower() == wanted.lower()]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        cause = f"the file cannot be opened as a workbook ({error})."
        raise InputError(cause, "Unpack it if it is an archive, or export the log again.") from None
    if wanted is not None and not sheets:
        raise InputError(f"there is no sheet {wanted!r}.", suggest(wanted, book.sheet_names, "The sheets"))
    return sheets  # pyright: ignore[reportReturnType]


def _continues(earlier: Sheet, later: Sheet, options: Options) -> bool:
    """Whether a sheet takes up where another ends, as when a log has more rows than one sheet can hold."""
    found = candidates(earlier.layout.headers, options.columns)
    column = next((found[role][0] for role in CLOCKS if role in found), 0)
    ends = earlier.rows[-5:], later.rows[later.layout.start :][:5]
    before, after = ([row[column] for row in _as_text(rows) if is_value(row[column])] for rows in ends)
    cells = before[-1:] + after[:1]
    if len(cells) < 2:
        return False
    if is_stamp(cells[0]):
        end, start = stamps(cells, options.dates)
    else:
        end, start = numbers(cells, ".") if is_number(cells[0]) else durations(cells, "h")
    return bool(start >= end)


def _as_text(rows: list[list[object]]) -> list[list[str]]:
    return [[cell_text(cell) for cell in row] for row in rows]


def cell_text(cell: object) -> str:
    """A cell as a text file would have it, so that both kinds of file are read by the same code."""
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 could be thousands.
    if isinstance(cell, date) and cell.year < 1905:  # A duration of over a day, formatted as a time of day.
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        cell = moment - (datetime(1904, 1, 1) if cell.year == 1904 else datetime(1899, 12, 31))
    return str(int(cell) if isinstance(cell, bool) else cell).strip()
