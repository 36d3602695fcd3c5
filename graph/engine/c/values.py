"""What a Python expression stands for once it is translated."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal, NamedTuple

from ..program.layout import CannotCompile, Layout


class Untranslatable(Exception):
    """Python that has no form in C. `place` is its file and line, and `layout` that of the block that it is in."""

    def __init__(self, cause: str, mend: str = "") -> None:
        super().__init__(cause)
        self.cause, self.mend = cause, mend
        self.place: tuple[str, int] | None = None
        self.layout: Layout | None = None

    def refusal(self) -> CannotCompile:
        where = f" ({self.place[0]}:{self.place[1]})" if self.place else ""
        return CannotCompile(self.layout, self.cause + where, self.mend)


class Kind(IntEnum):
    """The types of numbers. Each can hold those before it."""

    BOOL = 0
    INDEX = 1
    """A length, a count of a loop or a small literal, which is as wide as an address."""
    INT = 2
    REAL = 3
    WIDE = 4
    """In single precision, a time: the sum of two floats, since one could not count the steps of a day."""


KIND_OF_DTYPE = {"bool": Kind.BOOL, "int64": Kind.INT, "float64": Kind.REAL}


class Rank(IntEnum):
    """How loosely a C expression binds."""

    ATOM = 0
    UNARY = 1
    PRODUCT = 2
    SUM = 3
    COMPARISON = 4
    LOOSE = 5


@dataclass(frozen=True)
class Number:
    code: str
    kind: Kind
    rank: Rank = Rank.ATOM
    known: Any = None
    """Its value, if that is settled before the run."""
    is_label: bool = False
    """Whether it is a named whole constant. A function is made afresh for each of those, without its other branches."""

    def within(self, rank: Rank) -> str:
        """Its code as an operand that may bind no more loosely than this."""
        return self.code if self.rank <= rank else f"({self.code})"


Length = int | Number


class Origin(NamedTuple):
    """Whose memory an array is. A copy is a function's result that C has copied, where Python may give the original."""

    kind: Literal["member", "argument", "local", "fresh", "copy"]
    which: Any
    """A member's layout and name, the origin of what is copied, or else a name."""
    is_in_loop: bool = False
    """For a fresh array: whether a loop makes it anew on each turn."""


@dataclass(frozen=True)
class Array:
    """Numbers in memory. Only a table or a slice has a length that is not known before the run."""

    code: str
    kind: Kind
    shape: tuple[Length, ...]
    origins: frozenset[Origin] = frozenset()
    steps: tuple[int, ...] | None = None
    """How far apart its elements lie along each axis, where that is not row after row."""
    is_read_only: bool = False
    start: Number | None = None
    is_list: bool = False


@dataclass(frozen=True)
class Formula:
    """An array that is worked out element by element wherever it is used, such as `2 * x + y`."""

    kind: Kind
    shape: tuple[Length, ...]
    at: Callable[[Sequence[Number]], Number]


@dataclass(frozen=True)
class Instance:
    """A part or, with a `count`, a list of them. `code` is the struct itself, or with `is_pointer` its address."""

    code: str
    layout: Layout
    is_pointer: bool = True
    count: int | None = None

    @property
    def address(self) -> str:
        return self.code if self.is_pointer else f"&{self.code}"

    def member(self, name: str) -> str:
        return f"{self.code}{'->' if self.is_pointer else '.'}{name}"


@dataclass(frozen=True)
class Group:
    """A tuple. It exists only in the translator: in C, its items are separate variables."""

    items: tuple["Value", ...]
    fields: tuple[str, ...] = ()

    def named_items(self) -> Iterator[tuple[str | int, "Value"]]:
        """Each with its field's name or, in a plain tuple, its index."""
        return zip(self.fields or range(len(self.items)), self.items, strict=True)


@dataclass(frozen=True)
class Thing:
    """A Python object that is settled before the run: a function, a module, a text or None."""

    value: Any = field(hash=False)
    owner: "Value | None" = None
    """For a method, what it is a method of."""


Value = Number | Array | Formula | Instance | Group | Thing
NONE = Thing(None)
OUTDATED = Thing(object())
"""What a local stands for if it held such a copy, and the original has changed since."""


def whole(value: int) -> Number:
    rank = Rank.UNARY if value < 0 else Rank.ATOM
    if abs(value) < 2**31:
        return Number(str(value), Kind.INDEX, rank, value)
    return Number(f"INT64_C({value})", Kind.INT, rank, value)


def pointer_to(type: str, name: str, is_written: bool) -> str:
    """The declaration of a pointer."""
    return f"{type} *{name}" if is_written else f"const {type} *{name}"


def as_number(length: Length) -> Number:
    return whole(length) if isinstance(length, int) else length


def as_length(number: Number) -> Length:
    return number if number.known is None else int(number.known)


def fixed_size(shape: Sequence[Length]) -> int | None:
    lengths = [length for length in shape if isinstance(length, int)]
    return math.prod(lengths) if len(lengths) == len(shape) else None


def form_of(value: Value) -> Any:
    """All that decides which C a value needs, but for its code. Numbers of any kind have one form."""
    match value:
        case Number():
            return "number"
        case Array():
            return value.kind, tuple(n if isinstance(n, int) else None for n in value.shape), value.steps
        case Instance():
            return value.layout, value.count
        case Group():
            return tuple(map(form_of, value.items)), value.fields
        case Thing():
            return value.value if isinstance(value.value, str) else id(value.value)
    return None


def origins_of(value: Value | None) -> set[Origin]:
    """Those of every array in it."""
    if isinstance(value, Group):
        return {origin for item in value.items for origin in origins_of(item)}
    if isinstance(value, Thing):
        return origins_of(value.owner)
    return set(value.origins) if isinstance(value, Array) else set()


def described(value: Value) -> str:
    """For a message."""
    if isinstance(value, Thing):
        return "None" if value.value is None else getattr(value.value, "__name__", f"a {type(value.value).__name__}")
    return {Number: "a number", Instance: "a part", Group: "a tuple"}.get(type(value), "an array")
