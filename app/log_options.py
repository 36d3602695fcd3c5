"""What `battflow log` and `battflow identify` share: the flags that overrule the log reader."""

from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

from ..graph.errors import InputError, Place
from .options import split_setting

Columns = Annotated[
    list[str] | None, Option(metavar="ROLE=NAME", help="The column of time, current, voltage or state.")
]
Units = Annotated[
    list[str] | None, Option(metavar="ROLE=UNIT", help="The file's unit of time, current, voltage or temperature.")
]
Sign = Annotated[str | None, Option(help="In the file: discharge_positive or charge_positive.")]
Sheet = Annotated[str | None, Option(help="A workbook's sheet, a MATLAB variable, or an Arbin Test_ID.")]
Decimal = Annotated[str | None, Option(help="The decimal mark: point or comma.")]
Encoding = Annotated[str | None, Option(help="The text's encoding, such as cp1252.")]
Delimiter = Annotated[str | None, Option(help="comma, semicolon, tab, bar or space.")]
Header = Annotated[int | None, Option(help="The line of the column names, or 0 for none.")]
Dates = Annotated[str | None, Option(help="day_first or month_first.")]


def reader_options(context: Context) -> dict[str, Any]:
    """Those flags of the running command, as `read_log` takes them."""
    from ..blocks.logs.block import READER_OPTIONS

    options = {name: context.params[name] for name in READER_OPTIONS}
    for name in ("columns", "units"):
        pairs = (split_setting(text, f"--{name}") for text in options[name] or [])
        options[name] = {role.lower(): value for role, value in pairs}
    return options


def check_target(out: Path, file: Path) -> None:
    """Refuse to write over a log."""
    try:
        target = out.resolve()  # absent/../log.csv does not exist until the writer makes the folder.
        is_folder, is_input = target.is_dir(), target.exists() and file.exists() and target.samefile(file)
    except (OSError, RuntimeError) as error:  # A loop of links is a RuntimeError before Python 3.13.
        raise InputError(f"the file cannot be written: {error}.", "Choose another place.", Place(out)) from None
    if is_folder or is_input:
        cause = "this is a folder." if is_folder else "this is the log itself, which would be lost."
        raise InputError(cause, "Give --out the name of another file.", Place(out))
