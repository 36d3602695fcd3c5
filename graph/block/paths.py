"""Where the files that a diagram names are: on this machine, or in a copy that travelled with it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path, PurePath


@dataclass
class Surroundings:
    """A worker is given the sender's answers, so that its own home, drives and links play no part."""

    named: dict[tuple[str, Path | None], Path] = field(default_factory=dict)
    """Where each path leads, by its text and the file that it is written in."""
    working_folder: Path | None = None


def below_root(path: PurePath) -> tuple[str, ...]:
    """Its parts with no `..` in them, and with a Windows drive or share as the first folder."""
    drive = re.sub(r"\W+", "_", path.drive).strip("_").lower()
    parts: list[str] = []
    for part in path.parts[1:]:
        parts = parts[:-1] if part == ".." else [*parts, part]
    return (drive, *parts) if drive else tuple(parts)


_surroundings: ContextVar[Surroundings | None] = ContextVar("surroundings", default=None)


@contextmanager
def within(surroundings: Surroundings) -> Iterator[Surroundings]:
    token = _surroundings.set(surroundings)
    try:
        yield surroundings
    finally:
        _surroundings.reset(token)


def locate(text: str, written_in: Path | None) -> Path:
    surroundings = _surroundings.get() or Surroundings()
    text = text.replace("\\", "/")  # A diagram written on Windows should open everywhere.
    if (text, written_in) not in surroundings.named:
        folder = written_in.parent if written_in else surroundings.working_folder or Path.cwd()
        surroundings.named[text, written_in] = folder / (Path(text).expanduser() if text.startswith("~/") else text)
    return surroundings.named[text, written_in]
