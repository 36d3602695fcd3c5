"""Where the files that a diagram names are: on this machine, or in a copy that travelled with it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path, PurePath


@dataclass
class Surroundings:
    """With a `mirror`, the file /a/b of the machine that sent the diagram is at mirror/a/b."""

    mirror: Path | None = None
    working_folder: Path | None = None
    named: set[Path] = field(default_factory=set)
    """Every path that has been asked for."""

    def mirrored(self, path: Path) -> Path:
        if self.mirror is None:
            return path
        inside = path.is_relative_to(self.mirror)
        return Path(os.path.normpath(path)) if inside else self.mirror.joinpath(*below_root(path))


def below_root(path: PurePath) -> tuple[str, ...]:
    """Its parts, with a Windows drive or share as the first folder."""
    drive = re.sub(r"\W+", "_", path.drive).strip("_").lower()
    parts = type(path)(os.path.normpath(path)).parts[1:]
    return (drive, *parts) if drive else parts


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
    path = Path(text.replace("\\", "/"))  # A diagram written on Windows should open everywhere.
    folder = written_in.parent if written_in else surroundings.working_folder or Path.cwd()
    path = folder / (path.expanduser() if text.startswith("~/") else path)
    surroundings.named.add(path)
    # What comes bundled with battflow does not travel, since every machine has it.
    return copy if os.path.isfile(copy := surroundings.mirrored(path)) else path
