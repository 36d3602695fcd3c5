"""The arguments and options that several commands share."""

from os.path import isfile
from pathlib import Path
from typing import Annotated, Any

import typer

from ..graph import InputError
from ..graph.errors import Place
from ..graph.files.reader import parse_value, read_yaml

DiagramName = Annotated[str, typer.Argument(metavar="DIAGRAM", help="A diagram file, or a bundled diagram's name.")]
Case = Annotated[str | None, typer.Option("--case", help="One of the diagram's cases.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help='A parameter or a setting of a block: --set "battery.r0=20 mohm".'
    ),
]
EngineName = Annotated[str, typer.Option("--engine", help="auto, python, c, or compiled, which is numba.")]
Trust = Annotated[bool, typer.Option("--trust", help="Let the diagram run the Python files that it lists.")]
Jobs = Annotated[int | None, typer.Option("--jobs", help="How many runs at once. By default, one for each core.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of a table.")]


_EXAMPLES = {
    "--set": '"noise=2 mV"',
    "--vary": "gain=1,2,3",
    "--given": "current=2",
    "--match": "model.voltage=log.voltage",
    "--columns": '"current=I [A]"',
    "--units": "current=mA",
}


def split_setting(text: str, flag: str = "--set") -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{flag} {text} is not of the form NAME=VALUE.", f"Write it like {flag} {_EXAMPLES[flag]}.")
    return name.strip(), value.strip()


def read_settings(texts: list[str] | None) -> dict[str, Any]:
    """Each text is NAME=VALUE, or a YAML file of such pairs, as `battflow fit` writes."""
    settings: dict[str, Any] = {}
    for text in texts or []:
        if text.lower().endswith((".yaml", ".yml")) and ("=" not in text or isfile(text)):
            pairs = read_yaml(Path(text).absolute())
            if not isinstance(pairs, dict):
                raise InputError(f"{text} does not hold settings.", "Write `name: value` on each line.")
            settings |= pairs
        else:
            name, value = split_setting(text)
            settings[name] = parse_value(value, Place(label=f"--set {name}"))
    return settings
