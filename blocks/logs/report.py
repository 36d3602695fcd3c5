"""What the reader tells its user, and how it points at lines."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...graph.errors import InputError


@dataclass
class Report:
    decisions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def listed(lines: Sequence[int] | np.ndarray, most: int = 8) -> str:
    """`line 7`, or `lines 7, 9, 12` and how many more there are."""
    more = f" and {len(lines) - most:,} more" if len(lines) > most else ""
    return f"line{'' if len(lines) == 1 else 's'} {', '.join(map(str, lines[:most]))}{more}"


@contextmanager
def at_line(line: int | None, file: Path | None = None) -> Iterator[None]:
    """Give the errors raised inside a line or a file, unless they have one."""
    try:
        yield
    except InputError as error:
        error.problems = [
            replace(p, place=replace(p.place, file=p.place.file or file, line=p.place.line or line or None))
            for p in error.problems
        ]
        raise
