"""Laying a program's objects out in one block of memory, which is all that compiled code sees.

Every number takes one 8-byte word. An array of a fixed shape lies in place, so its shape is a constant
to the compiler. A table lies elsewhere, and the memory holds its address and shape.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, get_origin

import numpy as np

from ...block.base import Block
from ...block.code import method_of, reach
from ...block.part import Part, annotations, role_of
from ...block.settings import element_of
from ...block.stages import stages
from .fingerprint import digest, digest_of_engine, digest_of_functions, digest_of_value
from .source import Program

FEW_WORDS = 1000
"""A longer array is quicker to copy on its own."""

_WHOLE = (int, np.integer, np.bool_)
_REAL = (float, np.floating)
_NUMBERS = {float: "float64", int: "int64", bool: "bool"}
_DTYPES = {name: np.dtype(name) for name in _NUMBERS.values()}
_FORM = attrgetter("dtype", "shape")


class CannotCompile(Exception):
    """Something has no compiled form. It holds the Layout of the block at fault or None, the cause and the fix."""


@dataclass(frozen=True)
class Member:
    """One attribute: `offset` words from the start of its object."""

    kind: Literal["number", "array", "table", "part", "parts", "constant"]
    offset: int
    words: int
    dtype: str = "float64"
    shape: tuple[int, ...] = ()
    layout: "Layout | None" = None
    constant: Any = field(default=None, compare=False, repr=False)
    constant_digest: str = ""


@dataclass(frozen=True)
class Layout:
    """The form of an object. Two with the same digest have the same members and run the same code."""

    digest: str
    cls: type = field(compare=False, repr=False)
    members: dict[str, Member] = field(compare=False, repr=False)
    words: int = field(compare=False, repr=False)
    left_out: dict[str, str] = field(compare=False, repr=False)
    """Attributes that have no compiled form, and what each is."""

    @property
    def cache_name(self) -> str:
        """For numba's code."""
        return digest(self.digest, digest_of_engine())

    @cached_property
    def leaves(self) -> "Leaves":
        return Leaves(self)


class Leaves:
    """The members of a layout and of the parts in it, each with a function that reads it from an object.

    A rerun checks and writes hundreds of them. Most are floats, which NumPy can then take all at once.
    """

    def __init__(self, layout: Layout) -> None:
        self.classes: list[tuple[attrgetter[Any], type]] = []
        self.floats: list[attrgetter[Any]] = []
        self.arrays: list[attrgetter[Any]] = []
        self.others: list[tuple[attrgetter[Any], Member]] = []
        floats, arrays = [], []
        for name, member in _nested_members(layout, "", 0):
            if member.kind == "part" and member.layout:
                self.classes.append((attrgetter(name), member.layout.cls))
            elif member.kind in ("number", "array") and member.dtype == "float64" and member.words <= FEW_WORDS:
                (self.arrays if member.shape else self.floats).append(attrgetter(name))
                (arrays if member.shape else floats).append(member)
            else:
                self.others.append((attrgetter(name), member))
        self.forms = [(_DTYPES["float64"], member.shape) for member in arrays]
        spans = [np.arange(member.offset, member.offset + member.words) for member in arrays]
        self.words = np.concatenate([np.array([member.offset for member in floats], dtype=int), *spans])
        """Where the floats go, and after them the elements of the arrays."""


def _nested_members(layout: Layout, prefix: str, origin: int) -> Iterator[tuple[str, Member]]:
    for name, member in layout.members.items():
        yield prefix + name, replace(member, offset=origin + member.offset)
        if member.kind == "part" and member.layout:
            yield from _nested_members(member.layout, f"{prefix}{name}.", origin + member.offset)


def _own_classes(part: Part) -> list[type]:
    """The classes of a part and of the parts in it. A model is a program with code of its own."""
    found: list[type] = [type(part)]
    for name, value in vars(part).items():
        for item in _prototypes(part, name, value):
            found += [] if isinstance(item, Program) else _own_classes(item)
    return list(dict.fromkeys(found))


def _prototypes(part: Part, name: str, value: Any) -> list[Part]:
    """The parts in an attribute. An empty list of them gets a stand-in, so that code over it has a type."""
    if isinstance(value, list) and not value and not isinstance(part, Program):
        note = annotations(type(part)).get(name)
        cls = element_of(note).type if note and get_origin(note.type) is list else None
        return [cls()] if isinstance(cls, type) and issubclass(cls, Part) else []
    items = value if isinstance(value, list) else [value]
    return items if items and isinstance(items[0], Part) else []


def step_code(block: Block) -> tuple[frozenset[str], str]:
    """The attributes that a block's step methods reach, and a digest of their code with the constants in it."""
    cls = type(block)
    reached = reach(filter(None, (method_of(cls, name) for name in stages(cls))), _own_classes(block))
    return reached.attributes | {"time"}, digest_of_functions(reached.functions)


def layout_of(part: Part, names: frozenset[str] | None = None, code: str = "") -> Layout:
    """A part inside a block keeps only `names`, the attributes that the block's step methods reach."""
    cls = type(part)
    if isinstance(part, Block):
        names, code = step_code(part)
    elif isinstance(part, Program) or names is None:
        methods = filter(None, (method_of(cls, name) for name in vars(cls) if name[0] != "_"))
        names, code = None, digest_of_functions(reach(methods, [cls]).functions)

    values = dict(vars(part))
    for name in sorted((names or frozenset()) - values.keys()):
        if isinstance(getattr(cls, name, None), float | int | str | tuple):
            values[name] = _Constant(getattr(cls, name))
    members: dict[str, Member] = {}
    left_out: dict[str, str] = {}
    offset = 0
    for name, value in values.items():
        declared = part.fields.get(name)
        if names is None or name in names or (declared and (declared.role == "state" or declared.live)):
            member = _member(part, name, value, offset, names, code)
            if member:
                members[name] = member
                offset += member.words
            else:
                left_out[name] = "a list of unlike things" if isinstance(value, list) else f"a {type(value).__name__}"
    return Layout(digest(cls.__qualname__, code, members), cls, members, offset, left_out)


@dataclass(frozen=True)
class _Constant:
    value: Any


def _member(part: Part, name: str, value: Any, offset: int, names: frozenset[str] | None, code: str) -> Member | None:
    if isinstance(value, _Constant | str | tuple | None):
        constant = value.value if isinstance(value, _Constant) else value
        return Member("constant", offset, 0, constant=constant, constant_digest=digest_of_value(constant))
    if isinstance(value, float | int | np.number | np.bool_):
        note = None if isinstance(part, Program) else annotations(type(part)).get(name)
        kind = note.type if note and note.type in _NUMBERS else type(np.asarray(value).item())
        return Member("number", offset, 1, _NUMBERS[kind]) if kind in _NUMBERS else None
    if prototypes := _prototypes(part, name, value):
        layout = layout_of(prototypes[0], names, code)
        if not all(_fits(item, layout) for item in prototypes[1:]):
            return None
        if isinstance(value, Part):
            return Member("part", offset, layout.words, layout=layout)
        return Member("parts", offset, layout.words * len(value), shape=(len(value),), layout=layout)
    if isinstance(value, list) and role_of(part, name) == "param" and all(type(item) is float for item in value):
        value = np.array(value)
    if isinstance(value, np.matrix):  # Its * is not an array's.
        return None
    if isinstance(value, np.ndarray) and value.dtype.name in _NUMBERS.values() and value.ndim:
        if role_of(part, name) == "table":
            return Member("table", offset, 1 + value.ndim, value.dtype.name, (0,) * value.ndim)
        return Member("array", offset, math.ceil(value.nbytes / 8), value.dtype.name, value.shape)
    return None


def _fits(part: Any, layout: Layout) -> bool:
    """Whether another part has this layout, which is quicker to check than to work out."""
    leaves = layout.leaves
    try:
        return (
            type(part) is layout.cls
            and all(type(read(part)) is cls for read, cls in leaves.classes)
            and all(issubclass(kind, _REAL + _WHOLE) for kind in {type(read(part)) for read in leaves.floats})
            and [_FORM(np.asarray(read(part))) for read in leaves.arrays] == leaves.forms
            and all(is_of_form(read(part), member) for read, member in leaves.others)
        )
    except AttributeError:
        return False


def is_of_form(value: Any, member: Member) -> bool:
    if member.kind == "number":
        return (member.dtype == "float64" and isinstance(value, _REAL)) or isinstance(value, _WHOLE)
    if member.layout:
        items = value if member.kind == "parts" and isinstance(value, list) else [value]
        return len(items) == math.prod(member.shape) and all(_fits(item, member.layout) for item in items)
    if member.kind == "constant":
        return value is member.constant or digest_of_value(value) == member.constant_digest
    array = np.asarray(value)
    shape = (0,) * array.ndim if member.kind == "table" else array.shape
    return array.dtype == _DTYPES[member.dtype] and shape == member.shape
