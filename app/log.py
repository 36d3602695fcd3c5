"""`battflow log`: say how a cycler's export is read, and write it in plain form."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from ..graph.disk import replacing
from ..graph.errors import InputError, Place
from . import log_options as flags

if TYPE_CHECKING:
    from ..blocks.logs import Measurements

BATCH = 50_000  # rows


def log(
    context: Context,
    file: Annotated[Path, Argument(help="A cycler's export: text, Excel, MATLAB, Parquet, or the maker's own file.")],
    out: Annotated[Path | None, Option(metavar="CSV", help="Write time_s,current_A,voltage_V here.")] = None,
    columns: flags.Columns = None,
    units: flags.Units = None,
    sign: flags.Sign = None,
    sheet: flags.Sheet = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    delimiter: flags.Delimiter = None,
    header: flags.Header = None,
    dates: flags.Dates = None,
) -> None:
    """Say how a cycler's export is read, and write it as a plain CSV."""
    from ..blocks.logs import read_log

    if out is not None:
        flags.check_target(out, file)
    found = read_log(file, **flags.reader_options(context))
    for line in [*found.decisions, *_ranges(found)]:
        print(line)
    for warning in found.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if out is not None:
        _write(found, out, file)
        print(f"Wrote {out}.")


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
