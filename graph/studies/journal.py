"""A sweep's folder, which holds each finished run so that an interrupted sweep can go on."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TextIO

from ..disk import read_text, write_text
from ..errors import InputError, Place

FORMAT = 1
_INGREDIENTS = {
    "diagram": "the diagram",
    "files": "a file that the diagram names",
    "settings": "the case or a setting",
    "values": "the choice of values, draws or seeds",
}


class Outcome(NamedTuple):
    run: int
    metrics: dict[str, float]
    failure: str = ""


class Journal:
    def __init__(self, file: TextIO | None) -> None:
        self._file = file

    def add(self, outcome: Outcome) -> None:
        if self._file:
            self._file.write(json.dumps(outcome._asdict()) + "\n")
            self._file.flush()


def claim(folder: Path, identity: dict[str, str]) -> None:
    """Make the folder that of this sweep, unless it is another's. `identity` has a digest of each ingredient."""
    label, elsewhere = folder / "sweep.json", "Choose another folder, or remove this one to start again."
    if not label.is_file():
        if any((folder / name).exists() for name in ("runs.csv", "journal.jsonl")):
            raise InputError("this folder holds runs that are not of a known sweep.", elsewhere, Place(folder))
        write_text(label, json.dumps({"format": FORMAT, **identity}, indent=2) + "\n")
        return
    try:
        earlier = dict(json.loads(read_text(label)))
    except (ValueError, TypeError):
        raise InputError("this file is damaged.", elsewhere, Place(label)) from None
    for key, digest in identity.items():
        if earlier.get(key) != digest:
            cause = f"the sweep in this folder cannot go on: {_INGREDIENTS[key]} has changed."
            raise InputError(cause, elsewhere, Place(folder))


def finished_runs(folder: Path) -> Iterator[Outcome]:
    """A line that a crash cut short is passed over, and its run is made again."""
    if (folder / "journal.jsonl").is_file():
        with (folder / "journal.jsonl").open(encoding="utf-8", errors="replace") as lines:
            for line in lines:
                try:
                    yield Outcome(**json.loads(line))
                except (ValueError, TypeError):
                    continue


@contextmanager
def journal_in(folder: Path | None) -> Iterator[Journal]:
    if folder is None:
        yield Journal(None)
        return
    try:
        with (folder / "journal.jsonl").open("a", encoding="utf-8", newline="\n") as file:
            if file.tell():
                file.write("\n")  # In case the last line was cut short.
            yield Journal(file)
    except OSError as error:
        if isinstance(error, ConnectionError | TimeoutError):
            raise
        mend = "Make room, and give the same command: it goes on where it stopped."
        raise InputError(f"the journal cannot be written: {error.strerror}.", mend, Place(folder)) from None
