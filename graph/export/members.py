"""The numbers in an exported struct: where each lies in C, and what it starts as."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..block.part import Route
from ..engine.c.structs import Place, Structs, kept
from ..engine.c.values import Kind
from ..engine.program.layout import Layout, Member

COUNTERS = "ijklmnopqr"


@dataclass(frozen=True)
class Leaf:
    """One member that holds numbers, in every copy of the parts around it."""

    owner: str
    """The C that leads to its struct, with a counter in each list of parts."""
    counts: tuple[int, ...]
    layout: Layout
    name: str
    values: list[Any]
    """Its value in each of those copies."""

    @property
    def member(self) -> Member:
        return self.layout.members[self.name]

    @property
    def place(self) -> Place:
        return self.layout, self.name

    @property
    def loops(self) -> tuple[int, ...]:
        """The length of each loop that it takes to reach every number."""
        return (*self.counts, *([math.prod(self.member.shape)] if self.member.kind == "array" else []))

    def element(self, structs: Structs, ending: str = "") -> str:
        index = f"[{COUNTERS[len(self.counts)]}]" if self.member.kind == "array" else ""
        return self.owner + structs.member(self.layout, self.name, ending) + index


def leaves(
    structs: Structs,
    layout: Layout,
    parts: list[Any],
    used: set[Place] | None,
    owner: str = "self->",
    counts: tuple[int, ...] = (),
) -> Iterator[Leaf]:
    for name, member in kept(layout, used).items():
        values = [getattr(part, name) for part in parts]
        if member.layout and member.kind == "parts":
            way = f"{owner}{structs.member(layout, name)}[{COUNTERS[len(counts)]}]."
            items = [item for value in values for item in value]
            yield from leaves(structs, member.layout, items, used, way, (*counts, member.shape[0]))
        elif member.layout:
            yield from leaves(structs, member.layout, values, used, f"{owner}{structs.member(layout, name)}.", counts)
        else:
            yield Leaf(owner, counts, layout, name, values)


def looped(lengths: tuple[int, ...], statement: str) -> list[str]:
    """A statement in a loop for each length. In it, {n} stands for the number of the turn."""
    turn, loops = "", [(counter, length) for counter, length in zip(COUNTERS, lengths, strict=False) if length > 1]
    for counter in (counter for counter, length in zip(COUNTERS, lengths, strict=False) if length == 1):
        statement = statement.replace(f"[{counter}]", "[0]")
    for counter, length in loops:
        turn = f"{f'({turn})' if '+' in turn else turn} * {length} + {counter}" if turn else counter
    lines = [statement.replace("{n}", turn or "0").replace(" + 0]", "]")]
    for counter, length in reversed(loops):
        lines = [
            f"for (ptrdiff_t {counter} = 0; {counter} < {length}; {counter}++) {{",
            *(f"    {x}" for x in lines),
            "}",
        ]
    return lines


def located(structs: Structs, layout: Layout, route: Route) -> tuple[str, Place]:
    """The C for the number or the array at the end of a route from the program, and the member that it is in."""
    code, place = "self", (layout, "")
    for step in route:
        if isinstance(step, int):
            code += f"[{step}]"
        else:
            code += ("->" if code == "self" else ".") + structs.member(layout, step)
            place, layout = (layout, step), layout.members[step].layout or layout
    return code, place


def size_of(structs: Structs, layout: Layout, used: set[Place]) -> tuple[int, int]:
    """The bytes and the alignment of a struct on a 32-bit processor that aligns 64-bit numbers, as Arm's do."""
    size, widest = 0, 1
    for name, member in kept(layout, used).items():
        if member.layout:
            each, alignment = size_of(structs, member.layout, used)
        elif member.kind == "table":
            each, alignment = 4 * member.words, 4
        else:
            kind = structs.kind(layout, name)
            each = bytes_of(structs, kind) * (2 if (layout, name) in structs.target.summed else 1)
            alignment = 4 if kind is Kind.WIDE else bytes_of(structs, kind)
        size = rounded_up(size, alignment) + each * (1 if member.kind == "table" else math.prod(member.shape))
        widest = max(widest, alignment)
    return rounded_up(size, widest), widest


def rounded_up(size: int, alignment: int) -> int:
    return math.ceil(size / alignment) * alignment


def bytes_of(structs: Structs, kind: Kind) -> int:
    real = 4 if structs.target.is_single else 8
    return {Kind.BOOL: 1, Kind.INDEX: 4, Kind.INT: 8, Kind.REAL: real, Kind.WIDE: 8}[kind]


def flat(leaf: Leaf) -> np.ndarray:
    return np.concatenate([np.ravel(np.asarray(value, leaf.member.dtype)) for value in leaf.values])
