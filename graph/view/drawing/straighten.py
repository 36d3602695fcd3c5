"""Taking the kinks out of wires. Graphviz sets a block halfway between two pulls, which bends both wires."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import pairwise

MAX_PUSH = 40
"""How far other things may be pushed aside to make one wire straight."""


@dataclass(frozen=True)
class Tie:
    """A wire, which is straight if the top of its `head` is `offset` below the top of its `tail`."""

    tail: Hashable
    head: Hashable
    offset: float
    weight: int


def straighten(tops: dict, heights: Mapping, columns: list[list], ties: list[Tie]) -> None:
    """Move things up and down, in their order, so that more wires are straight and none that was is bent.

    `heights` is the distance from the top of each thing to the highest place for the one below it.
    """
    neighbours: dict[bool, dict] = {True: {}, False: {}}  # By whether they are below.
    for column in columns:
        ordered = sorted(column, key=tops.__getitem__)
        neighbours[True] |= pairwise(ordered)
        neighbours[False] |= pairwise(reversed(ordered))
    # Things that straight wires join move as one.
    body = {key: [key] for key in tops}

    def step(tie: Tie) -> float:
        return tops[tie.tail] + tie.offset - tops[tie.head]

    def moves(key: Hashable, distance: float, fixed: Hashable) -> dict | None:
        """How far each thing goes if this one is moved, or None if it cannot be."""
        down, found, pending = distance > 0, {}, [(key, abs(distance))]
        while pending:
            pushed, far = pending.pop()
            if far <= found.get(pushed, 0):
                continue
            if body[pushed] is body[fixed] or (found and far > min(MAX_PUSH, abs(distance))):
                return None
            for member in body[pushed]:
                found[member] = far
                if (other := neighbours[down].get(member)) is not None:
                    upper, lower = (member, other) if down else (other, member)
                    pending.append((other, far - max(0, tops[lower] - tops[upper] - heights[upper])))
        return {member: far if down else -far for member, far in found.items()}

    for tie in sorted(ties, key=lambda tie: (abs(step(tie)) > 2, -tie.weight, abs(step(tie)))):
        if body[tie.tail] is body[tie.head]:
            continue
        ways = [moves(tie.head, step(tie), tie.tail), moves(tie.tail, -step(tie), tie.head)]
        if (way := min((way for way in ways if way is not None), key=len, default=None)) is not None:
            for key, distance in way.items():
                tops[key] += distance
            joined = body[tie.tail] + body[tie.head]
            body |= dict.fromkeys(joined, joined)
