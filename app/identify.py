"""`battflow identify`: fit a circuit cell to measurements, and write its file and a plot of the fit."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from ..graph.block.settings import read_number
from ..graph.block.units import ONE, parse_unit
from ..graph.disk import replacing
from ..graph.errors import InputError, Place, located
from . import log_options as flags


def identify(
    context: Context,
    out: Annotated[Path, Option(metavar="CELL.yaml", help="The cell file. The plot goes beside it, as a PNG.")],
    logs: Annotated[
        list[Path] | None, Argument(metavar="LOG...", help="Logs under load: drive cycles, pulses, charges.")
    ] = None,
    ocv: Annotated[
        list[Path] | None,
        Option(metavar="SLOW", help="The slow test, or a table of SOC and voltage. Repeat it for a test in two files."),
    ] = None,
    capacity: Annotated[str | None, Option(metavar="AH", help="Such as 2.9Ah, where there is no slow test.")] = None,
    temperature: Annotated[
        list[str] | None,
        Option(metavar="T", help="Such as 25degC, or auto for the log's own. Once for all logs, or once for each."),
    ] = None,
    soc0: Annotated[
        list[str] | None, Option(metavar="SOC", help="Where the logs start, or auto. Once for all, or once for each.")
    ] = None,
    pairs: Annotated[int | None, Option(help="The number of RC pairs. By default the fit chooses from 1 to 4.")] = None,
    hysteresis: Annotated[bool | None, Option(help="By default it is kept where it helps.")] = None,
    dt: Annotated[str, Option(metavar="STEP", help="The step at which the logs are replayed.")] = "1 s",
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
    """Fit a Circuit cell to logs under load, and to a slow test if there is one."""
    from ..blocks.cells.identify import identify_cell

    if out.suffix.lower() not in (".yaml", ".yml"):
        raise InputError("a cell file's name ends in .yaml.", "Write --out cell.yaml.", Place(out))
    picture = out.with_suffix(".png")
    ocv, logs = ocv or [], logs or []
    for file in (*ocv, *logs):
        flags.check_target(out, file)
        flags.check_target(picture, file)
    with located(Place(label="--soc0")):
        starts = [None if text == "auto" else read_number(text, ONE) for text in soc0 or ["auto"]]
    with located(Place(label="--dt")):
        step = read_number(dt, parse_unit("s"))
    with located(Place(label="--capacity")):
        charge = None if capacity is None else read_number(capacity, parse_unit("Ah"))
    with located(Place(label="--temperature")):
        kelvins = [None if text == "auto" else read_number(text, parse_unit("K")) for text in temperature or ["auto"]]
    options = flags.reader_options(context) | {"capacity": charge, "soc0": starts, "temperature": kelvins}
    cell = identify_cell(ocv, logs, pairs=pairs, hysteresis=hysteresis, dt=step, **options)
    for warning in cell.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(*cell.decisions, *cell.scores(), sep="\n")
    cell.save(out)
    with replacing(picture) as draft:
        cell.plot().savefig(draft, format="png", dpi=120)
    print(f"Wrote {out} and {picture}.")
