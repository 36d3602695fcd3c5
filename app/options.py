"""The arguments and options that several commands share."""

from typing import Annotated, Any

import typer

from ..graph import InputError
from ..graph.errors import Place
from ..graph.files.data import text_at
from ..graph.files.reader import parse_yaml

DiagramName = Annotated[str, typer.Argument(metavar="DIAGRAM", help="A diagram file, or a bundled diagram's name.")]
Case = Annotated[str | None, typer.Option("--case", help="One of the diagram's cases.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help='A parameter or a setting of a block: --set "battery.r0=20 mohm".'
    ),
]
EngineName = Annotated[str, typer.Option("--engine", help="auto, python or compiled.")]
Trust = Annotated[bool, typer.Option("--trust", help="Let the diagram run the Python files that it lists.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of a table.")]


def split_setting(text: str, flag: str = "--set") -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{flag} {text} is not of the form NAME=VALUE.", f'Write, say, {flag} "noise=2 mV".')
    return name.strip(), value.strip()


def read_value(text: str, label: str) -> Any:
    """A value as a diagram file would hold it. Text that is no list or mapping stays whole, as a path must."""
    place = Place(label=label)
    if text[:1] in ("[", "{", '"', "'"):
        return parse_yaml(text, place)
    is_plain = all(character.isalnum() or character in ".+-~" for character in text) and any(map(str.isalnum, text))
    return parse_yaml(text, place) if is_plain or not text else text_at(text, place)


def read_settings(texts: list[str] | None) -> dict[str, Any]:
    return {name: read_value(value, f"--set {name}") for name, value in map(split_setting, texts or [])}
