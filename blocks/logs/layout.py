"""Finding the header among the first rows of a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from .clock import is_clock
from .header import Header, parse_header
from .numerals import is_number
from .options import Options
from .roles import CLOCKS, candidates
from .vocabulary import Maker, maker_of

MOST_PREAMBLE = 10_000  # lines
MOST_CELLS = 60_000  # looked at in the search for a header
MOST_COLUMNS = 2_000

Row = Sequence[str]


@dataclass(frozen=True)
class Layout:
    """Where a table stands in a file."""

    headers: list[Header]
    line: int  # of the header, counted from 1; 0 if there is none
    start: int  # how many lines come before the data
    roles_found: int  # of time, current and voltage
    has_data: bool
    only_names: bool = True
    preamble: str = ""

    @property
    def merit(self) -> tuple[bool, int, bool, bool]:
        return self.has_data or self.roles_found == 3, self.roles_found, self.has_data, self.only_names

    @property
    def is_complete(self) -> bool:
        return self.merit == (True, 3, True, True)

    @property
    def maker(self) -> Maker | None:
        spellings = [spelling for header in self.headers for spelling in (header.text, header.name)]
        return maker_of(spellings, self.preamble)


def find_layout(rows: Sequence[Row], options: Options) -> Layout | None:
    """The row that names the most of time, current and voltage, and has numbers below those names."""
    if options.header == 0:
        return _without_header(rows, options)
    if options.header is not None:
        return _with_header(rows, options.header - 1, options) if options.header <= len(rows) else None
    best, data_rows, cells = None, 0, 0
    for index, row in enumerate(rows):
        names, values = _count(row)
        if names >= 2 and names > values:
            layout = _with_header(rows, index, options)
            # Of headers stacked with no data between them, the records' is the lowest.
            stacked = data_rows == 0 and layout.roles_found > 1
            if best is None or layout.merit > best.merit or (stacked and layout.merit == best.merit):
                best, data_rows = layout, 0
        data_rows, cells = data_rows + (values >= 2), cells + len(row)
        if cells > MOST_CELLS or (best and best.is_complete and data_rows):
            break
    return best if best and (best.has_data or best.roles_found) else _without_header(rows, options)


def layout_of(headers: list[Header], options: Options) -> Layout:
    """The layout of columns that come with their names, and not in rows of text."""
    return Layout(headers, 0, 0, len(_needed(headers, options)), has_data=True)


def numbered_headers(count: int) -> list[Header]:
    return [parse_header(f"column {number + 1}") for number in range(count)]


def is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell)


def _count(row: Row) -> tuple[int, int]:
    """How many of a row's cells are names, and how many are values."""
    if not 2 <= len(row) <= MOST_COLUMNS:
        return 0, 0
    values = [is_value(cell) for cell in row if cell]
    return values.count(False), values.count(True)


def _needed(headers: list[Header], options: Options) -> list[int]:
    """The likeliest columns of time, current and voltage, as far as there are any."""
    found = candidates(headers, options.columns)
    clock = next((role for role in CLOCKS if role in found), "time")
    return [found[role][0] for role in (clock, "current", "voltage") if role in found]


def _with_header(rows: Sequence[Row], index: int, options: Options) -> Layout:
    headers = [parse_header(cell) for cell in rows[index][:MOST_COLUMNS]]
    below = [i for i in range(index + 1, min(index + 50, len(rows))) if any(rows[i])][:8]
    start = index + 1
    if below and _is_units_row(rows[below[0]], headers):
        cells = [*rows[below[0]], *[""] * len(headers)]
        headers = [header.with_unit(cell) for header, cell in zip(headers, cells, strict=False)]
        start = below.pop(0) + 1
    needed = _needed(headers, options)
    has_data = any(
        _count(rows[i])[1] >= 2 and all(column < len(rows[i]) and is_value(rows[i][column]) for column in needed)
        for i in (below if len(needed) > 1 else below[:1])
    )
    preamble = "\n".join(" ".join(row)[:200] for row in rows[: min(index, 40)])
    return Layout(headers, index + 1, start, len(needed), has_data, _count(rows[index])[1] == 0, preamble)


def _is_units_row(row: Row, headers: list[Header]) -> bool:
    if any(is_value(cell) and cell != "1" for cell in row):
        return False
    return any(Header("", header.name).with_unit(cell).stated for header, cell in zip(headers, row, strict=False))


def _without_header(rows: Sequence[Row], options: Options) -> Layout | None:
    for index, row in enumerate(rows):
        names, values = _count(row)
        if values >= 2 and values > names:
            headers = numbered_headers(len(row))
            return Layout(headers, 0, index, len(_needed(headers, options)), has_data=True, only_names=False)
    return None
