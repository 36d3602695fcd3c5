"""Tables in delimited text."""

import csv
import io
import re
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ...graph import InputError
from ...graph.authoring import encoding_of, hangs_on_encoding
from .layout import MOST_PREAMBLE, Layout, find_layout
from .options import DELIMITERS, Options
from .report import at_line
from .table import Gatherer, Table
from .vocabulary import is_summary_label, vocabulary

BATCH = 1 << 18  # characters
SAMPLE = 200  # rows

_DIGIT_FIRST = re.compile(r'(^|[\t;,|"]) *[-+]?\d')
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
# A spreadsheet that took a whole line for one cell saves it in quotes, perhaps with empty cells after it.
_QUOTED_LINE = re.compile(r'"((?:[^"]++|"")*+)"[\t;, ]*(\n?)')


def read_delimited(data: bytes, options: Options) -> Table:
    encoding = options.encoding or _encoding(data)
    is_guess = not options.encoding and not encoding.startswith("utf")
    doubt = (
        f"The file is not UTF-8, and is read as {encoding}. If wrongly, set the option encoding, or save it as UTF-8."
    )
    try:
        table = _read(data, encoding, options)
    except InputError as error:
        if is_guess and hangs_on_encoding(str(error), encoding):  # The message quotes garbled names.
            error.problems = [replace(problem, mend=f"{problem.mend} {doubt}") for problem in error.problems]
        raise
    states = set(table.texts[table.roles["state"]]) if is_guess and "state" in table.roles else ()
    if is_guess and hangs_on_encoding(" ".join([*(header.text for header in table.layout.headers), *states]), encoding):
        table.warnings.append(doubt)
    return table


def _encoding(data: bytes) -> str:
    """A few Chinese words can pass for Korean, but not the ones that cyclers write."""
    encoding, known = encoding_of(data), vocabulary()
    if encoding.startswith("utf"):
        return encoding
    spellings = [word for word in chain(known.states, *known.names.values()) if not word.isascii()]
    heads = {page: data[:BATCH].decode(page, "replace") for page in (encoding, "gbk", "cp950", "cp932")}
    return max(heads, key=lambda page: sum(word in heads[page] for word in spellings))


def _read(data: bytes, encoding: str, options: Options) -> Table:
    try:
        stream = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace")
        head = list(islice(stream, MOST_PREAMBLE + SAMPLE))
    except (LookupError, ValueError):
        mend = "Set the option encoding to a name such as utf-8, utf-16, cp1252 or gbk."
        raise InputError(f"the file cannot be read as {encoding!r} text.", mend) from None
    if not any(map(str.strip, head)):
        raise InputError("the file is empty.", "Export the log again.")
    if len(_CONTROL.findall("".join(line[:500] for line in head[:20]))) > 20:
        raise InputError("this is not text, nor a known kind of binary log.", "Export the log as text or Excel.")
    head[0] = head[0].removeprefix("\ufeff")
    _join_wrapped_names(head)
    is_quoted = any(map(_QUOTED_LINE.fullmatch, head[-SAMPLE:]))
    head = [*map(_unquoted, head)]

    layout, delimiter = _find_layout(head, options)
    body = head[layout.start :]
    # Logs begin at rest, with whole numbers, so the sample also takes rows from further down.
    sample = [*body[: SAMPLE // 2], *body[SAMPLE // 2 :: max(1, len(body) // SAMPLE)]]
    with at_line(layout.line):
        usual_mark = "," if delimiter == ";" else None
        gatherer = Gatherer(layout, [split(line, delimiter) for line in sample], options, usual_mark)

    line, last = layout.start + 1, []
    batches = iter(lambda: stream.readlines(BATCH), [])
    if is_quoted:
        batches = ([*map(_unquoted, batch)] for batch in batches)
    for batch in chain([body], batches):
        if not _add_quickly(gatherer, batch, line, delimiter):
            gatherer.add_rows([split(text, delimiter) for text in batch], line)
        line, last = line + len(batch), [*last, *batch[-12:]][-12:]

    separator = next(name for name, mark in DELIMITERS.items() if mark == delimiter)
    table = gatherer.finish(f"{encoding} text, {separator}-separated")
    if _ends_early(last) and line - 1 in table.lines[-1:]:
        table.drop_last_row()
        table.warnings.append(f"The file seems to be cut off in the middle of a number; line {line - 1} is left out.")
    return table


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line. A quote never reaches into the next, so a stray one costs only its own row."""
    line = line.replace("\0", "").replace("\x1a", "")
    if delimiter == " ":  # A unit in brackets stays with its name, and a time of day with its date.
        return re.findall(r"\d+[-/.]\d+[-/.]\d+ \d+:\S+|\S+(?: [(\[]\S*[)\]])?", line)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _unquoted(line: str) -> str:
    found = _QUOTED_LINE.fullmatch(line)
    return found[1].replace('""', '"') + found[2] if found else line


def _join_wrapped_names(head: list[str]) -> None:
    """Put on one line a header whose quoted names hold line breaks. The other lines keep their numbers."""
    for i in range(min(len(head) - 1, SAMPLE)):
        if head[i].count('"') % 2 and re.match(r'[^"\d\t;,]{1,30}"([\t;,]|$)', head[i + 1]):
            head[i : i + 2] = "\n", f"{head[i].rstrip()} {head[i + 1]}"


def _find_layout(head: list[str], options: Options) -> tuple[Layout, str]:
    """The layout under the delimiter that makes the most sense of the file."""
    given = options.delimiter and DELIMITERS.get(options.delimiter, options.delimiter)
    found: list[tuple[Layout, str]] = []
    for lines in (head[:SAMPLE], head):
        for delimiter in [given] if given else DELIMITERS.values():
            # Spaces are the last resort: they also split the sentences of a preamble.
            if delimiter == " " and any(layout.roles_found > 1 for layout, _ in found):
                continue
            if any(delimiter in line for line in lines):
                layout = find_layout([split(line, delimiter) for line in lines], options)
                if layout:
                    found.append((layout, delimiter))
        if len(head) <= SAMPLE or any(layout.is_complete for layout, _ in found):
            break
    if not found:
        raise InputError(
            "there is no table here: no line of column names with rows of numbers below it.",
            "Give a cycler's text, Excel or MATLAB export, or set the options header and delimiter.",
        )
    return max(found, key=lambda pair: pair[0].merit)


def _add_quickly(gatherer: Gatherer, batch: list[str], first_line: int, delimiter: str) -> bool:
    """Let NumPy's parser take a batch, if all its rows are regular."""
    if not batch or not batch[0].strip() or gatherer.width < gatherer.fewest:
        return False
    kinds = ["O"] + ["U1"] * (gatherer.width - 1)  # One character shows whether an unwanted cell is empty.
    wanted = [i for i in (*gatherer.as_numbers, *gatherer.as_text) if i < gatherer.width]
    for i in wanted:
        kinds[i] = "f8" if gatherer.is_plain[i] and i not in gatherer.as_text else "O"
    try:
        rows = np.loadtxt(
            batch,
            dtype=[(str(i), kind) for i, kind in enumerate(kinds)],
            delimiter=None if delimiter == " " else delimiter,
            comments=None,
            quotechar='"',
            ndmin=1,
        )
    except ValueError:
        return False
    outside = [*range(gatherer.indent), *range(gatherer.most, gatherer.width)]
    if len(rows) != len(batch) or any((rows[str(i)] != "").any() for i in outside):
        return False
    columns = {i: rows[str(i)] if kinds[i] == "f8" else rows[str(i)].tolist() for i in wanted}
    # Empty rows, headers and summaries fail as numbers, but would pass in columns that are taken as text.
    if kinds[0] == "O" and any(map(is_summary_label, set(rows["0"].tolist()))):
        return False
    if "f8" not in kinds and not all(map(_DIGIT_FIRST.search, batch)):
        return False
    gatherer.add_columns(columns, np.arange(first_line, first_line + len(batch)))
    return True


def _ends_early(last: list[str]) -> bool:
    """Whether the last line has no end, and fewer decimals than every line just before it."""
    if len(last) < 12 or last[-1].endswith("\n"):
        return False
    ends = [re.search(r"(\.\d*)?$", line.rstrip()[-40:]) for line in last]
    *before, final = [len(end[0]) if end else 0 for end in ends]
    return len(set(before)) == 1 and final < before[0]
