"""What the reader tells its user, and how it points at lines."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...graph import InputError
from ...graph.authoring import Place


@dataclass
class Report:
    decisions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def printable(text: str) -> str:
    """Text from a file, on one line and with no control characters."""
    return " ".join("".join(character if character.isprintable() else " " for character in text).split())


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def listed(lines: Sequence[int] | np.ndarray, most: int = 8) -> str:
    """`line 7`, or `lines 7, 9, 12` and how many more there are."""
    more = f" and {len(lines) - most:,} more" if len(lines) > most else ""
    return f"line{'' if len(lines) == 1 else 's'} {', '.join(map(str, lines[:most]))}{more}"


def place_of(source: Any, line: int | None = None) -> Place:
    """A line of a file, or a row of a DataFrame."""
    if isinstance(source, Path):
        return Place(source, line)
    return Place(label=f"DataFrame, row {line}" if line else "DataFrame")


@contextmanager
def at_line(line: int | None, source: Any = None) -> Iterator[None]:
    """Give the errors raised inside a line, or the file or DataFrame, unless they have one."""

    def completed(place: Place) -> Place:
        place = replace(place, line=place.line or line or None)
        return place if place.file or source is None else place_of(source, place.line)

    try:
        yield
    except InputError as error:
        error.problems = [replace(problem, place=completed(problem.place)) for problem in error.problems]
        raise
