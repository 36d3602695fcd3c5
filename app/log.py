"""`battflow log`: say how a cycler's export is read, and write it in plain form."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..graph.errors import InputError, Place
from ..graph.files.disk import replacing

if TYPE_CHECKING:
    from ..blocks.logs import Measurements

BATCH = 50_000  # rows


def log(
    file: Annotated[Path, Argument(help="A cycler's export: text, Excel or MATLAB.")],
    out: Annotated[Path | None, Option(metavar="CSV", help="Write time_s,current_A,voltage_V here.")] = None,
    columns: Annotated[
        list[str] | None, Option(metavar="ROLE=NAME", help="The column of time, current, voltage or state. Repeatable.")
    ] = None,
    units: Annotated[
        list[str] | None, Option(metavar="ROLE=UNIT", help="The file's unit of time, current or voltage. Repeatable.")
    ] = None,
    sign: Annotated[str | None, Option(help="In the file: discharge_positive or charge_positive.")] = None,
    sheet: Annotated[str | None, Option(help="A workbook's sheet, or a MATLAB variable.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: point or comma.")] = None,
    encoding: Annotated[str | None, Option(help="The text's encoding, such as cp1252.")] = None,
    delimiter: Annotated[str | None, Option(help="comma, semicolon, tab, bar or space.")] = None,
    header: Annotated[int | None, Option(help="The line of the column names, or 0 for none.")] = None,
    dates: Annotated[str | None, Option(help="day_first or month_first.")] = None,
) -> None:
    """Say how a cycler's export is read, and write it as a plain CSV."""
    from ..blocks.logs import read_log

    if out is not None:
        _check_target(out, file)
    found = read_log(
        file,
        columns=_pairs("--columns", columns),
        units=_pairs("--units", units),
        sign=sign,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        delimiter=delimiter,
        header=header,
        dates=dates,
    )
    for line in [*found.decisions, *_ranges(found)]:
        _say(line)
    for warning in found.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if out is not None:
        _write(found, out, file)
        _say(f"Wrote {out}.")


def _check_target(out: Path, file: Path) -> None:
    try:
        target = out.resolve()  # absent/../log.csv does not exist until the writer makes the folder.
        is_folder, is_input = target.is_dir(), target.exists() and file.exists() and target.samefile(file)
    except (OSError, RuntimeError) as error:  # A loop of links is a RuntimeError before Python 3.13.
        raise InputError(f"the file cannot be written: {error}.", "Choose another place.", Place(out)) from None
    if is_folder or is_input:
        cause = "this is a folder." if is_folder else "this is the log itself, which would be lost."
        raise InputError(cause, "Give --out the name of another file.", Place(out))


def _pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    pairs = {}
    for text in texts or []:
        role, _, value = text.partition("=")
        if not value.strip():
            example = "current=mA" if flag == "--units" else "'current=I [A]'"
            raise InputError(f"{text!r} is not a pair.", f"Write it like {flag} {example}.", Place(label=flag))
        pairs[role.strip().lower()] = value.strip()
    return pairs


def _ranges(found: "Measurements") -> list[str]:
    """The span of each main signal, by which a user can see at a glance that the reading is sane."""
    spans = [f"{found.time[0]:.10g} to {found.time[-1]:.10g} s"]
    others = dict(found.columns)
    for name in ("current", "voltage"):
        if (values := others.pop(name, None)) is not None:
            spans.append(f"{values.min():.6g} to {values.max():.6g} {found.units[name]}")
    return [f"Range: {', '.join(spans)}.", *([f"Other columns: {', '.join(others)}."] if others else [])]


def _write(found: "Measurements", out: Path, file: Path) -> None:
    table = {"time_s": found.time}
    table |= {f"{n}_{found.units[n]}": found.columns[n] for n in ("current", "voltage") if n in found.columns}
    if len(table) == 1:
        mend = "Set the option columns to current=NAME or voltage=NAME."
        raise InputError("there is neither a current nor a voltage to write.", mend, Place(file))
    row = ",".join(["%.15g"] * len(table)) + "\n"
    with replacing(out) as draft, draft.open("w", encoding="utf-8", newline="\n") as stream:
        stream.write(",".join(table) + "\n")
        for start in range(0, len(found.time), BATCH):
            batch = [values[start : start + BATCH].tolist() for values in table.values()]
            stream.writelines(row % values for values in zip(*batch, strict=True))


def _say(line: str) -> None:
    """Print, even where the terminal has no sign for a letter of a header."""
    encoding = sys.stdout.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding))
