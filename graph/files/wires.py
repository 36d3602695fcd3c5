"""The wire syntax: `a.y -> b -> c.u1, d.u2`."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

from ..block.settings import shown
from ..errors import InputError

NAME = re.compile(r"[^\W\d]\w*")
_END = re.compile(r"([^\W\d]\w*(?:\.\w+)*)(?: ?\[ ?([0-9]{1,9}) ?\])?")
_EXAMPLE = "Write it like `source -> gain -> plant.u, scope.u`."


@dataclass(frozen=True)
class End:
    """One end of a wire as written: a dotted path, and perhaps an element of it."""

    path: str
    index: int | None = None

    def __str__(self) -> str:
        return self.path if self.index is None else f"{self.path}[{self.index}]"


def is_end(text: str) -> bool:
    return _END.fullmatch(text.strip()) is not None


def parse_end(text: Any) -> End:
    match = _END.fullmatch(text.strip()) if isinstance(text, str) else None
    if not match:
        raise InputError(f"{shown(text)} is not the name of a signal.", "Write block, block.port or block.port[0].")
    return End(match[1], int(match[2]) if match[2] else None)


def parse_wire(text: Any) -> list[tuple[End, End]]:
    """The (source, destination) pairs of one line of `wires:`."""
    if not isinstance(text, str):
        raise InputError(f"a wire should be one line of text, not {shown(text)}.", _EXAMPLE)
    return _pairs(str(text))


@lru_cache(maxsize=4096)
def _pairs(text: str) -> list[tuple[End, End]]:
    stations = re.split(r"[-–—]+>|→", text)
    if len(stations) < 2 or not all(station.strip() for station in stations):
        raise InputError(f"the wire {shown(text)} needs an arrow with a name on each side.", _EXAMPLE)
    ends = [[parse_end(name) for name in station.split(",")] for station in stations]
    if any(len(station) > 1 for station in ends[:-1]):
        raise InputError(f"the wire {shown(text)} has several sources.", "Only its last step may list several names.")
    pairs = []
    for (source,), destinations in pairwise(ends):
        for destination in destinations:
            if destination.index is not None:
                cause = f"a wire cannot end at the single element {destination}."
                raise InputError(cause, "Join the elements with a Mux, and wire that.")
            pairs.append((source, destination))
    return pairs
