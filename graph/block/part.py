"""A Part: fields and methods that run in both engines. Blocks are parts, and may hold further parts."""

import copy
from collections.abc import Iterator
from functools import cache
from typing import Any, ClassVar, Self, TypeVar, get_origin, get_type_hints

import numpy as np

from .fields import REQUIRED, Field, OwnCopy
from .ports import Annotation

T = TypeVar("T")


class Part:
    """A piece of a block, such as an electrode or a lookup table.

    Step methods may use any attribute that is a number, an array, a Part, or a list of Parts that
    are alike.
    """

    fields: ClassVar[dict[str, Field]] = {}
    aliases: ClassVar[dict[str, str]] = {}
    """The parameter that each alias stands for."""
    shared: ClassVar[tuple[str, ...]] = ()
    """Attributes that never change once set, so that copies need not copy them."""

    def __init_subclass__(cls) -> None:
        declared = {name: value for name, value in vars(cls).items() if isinstance(value, Field)}
        inherited = [vars(base).get("fields", {}) for base in reversed(cls.__mro__[1:])]
        cls.fields = {name: field for fields in [*inherited, declared] for name, field in fields.items()}
        cls.aliases = {field.alias: name for name, field in cls.fields.items() if field.alias}
        for name in declared:
            delattr(cls, name)

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        part = super().__new__(cls)
        for name, value in _initial_values(cls).items():
            setattr(part, name, value)
        return part


@cache
def _initial_values(cls: type[Part]) -> dict[str, Any]:
    return {
        name: annotations(cls)[name].type(field.default) if _is_scalar(cls, name) else field.default
        for name, field in cls.fields.items()
        if field.role in ("state", "scratch") and field.default is not REQUIRED
    }


class _Whole:
    """Keeps a field that is declared an int or a bool to that type, as it is when compiled."""

    def __init__(self, name: str, kind: type) -> None:
        self.name, self.kind = name, kind

    def __set__(self, part: object, value: Any) -> None:
        if (whole := self.kind(value)) != value:
            raise TypeError(f"self.{self.name} is declared as {self.kind.__name__}, and cannot hold {value}")
        part.__dict__[self.name] = whole


def _is_scalar(cls: type[Part], name: str) -> bool:
    annotation = annotations(cls)[name]
    return annotation.type in (float, int, bool) and not annotation.dimensions


@cache
def annotations(cls: type[Part]) -> dict[str, Annotation]:
    """The type of each field. One with no annotation has the type of its default, or is a float."""
    found = {name: Annotation.of(hint) for name, hint in get_type_hints(cls, include_extras=True).items()}
    for name, field in cls.fields.items():
        if name not in found:
            is_array = isinstance(field.default, list | tuple | np.ndarray)
            kind = type(field.default) if isinstance(field.default, bool | str) else float
            found[name] = Annotation.of(np.ndarray if is_array else kind)
        if field.role in ("state", "scratch") and found[name].dimensions:
            setattr(cls, name, OwnCopy(name))
        elif field.role in ("state", "scratch") and found[name].type in (int, bool):
            setattr(cls, name, _Whole(name, found[name].type))
    return found


def role_of(part: Part, name: str) -> str | None:
    field = part.fields.get(name)
    return field.role if field else None


Route = tuple[str | int, ...]
"""The way from a part to something inside it: ("pairs", 0, "drop") is `part.pairs[0].drop`."""


def follow(value: Any, path: Route) -> Any:
    for step in path:
        value = value[step] if isinstance(step, int) else getattr(value, step)
    return value


_PLAIN = {float, np.ndarray}
"""Most attributes, which are soon passed over."""


def parts_of(part: Part, path: Route = ()) -> Iterator[tuple[Route, Part]]:
    """The part itself and every part inside it."""
    yield path, part
    for name, value in [item for item in vars(part).items() if type(item[1]) not in _PLAIN]:
        if isinstance(value, Part):
            yield from parts_of(value, (*path, name))
        elif isinstance(value, list) and value and isinstance(value[0], Part):
            for index, item in enumerate(value):
                yield from parts_of(item, (*path, name, index))


_UNCHANGING = (float, int, str, type(None))


@cache
def _kept(cls: type[Part]) -> frozenset[str]:
    """The attributes that copies share: tables, and parameters that are mappings."""
    mappings = {name for name, note in annotations(cls).items() if get_origin(note.type) is dict}
    fields = {name for name, f in cls.fields.items() if f.role == "table" or (f.role == "param" and name in mappings)}
    return frozenset({*cls.shared, *fields})


def clone(value: T) -> T:
    """A copy that shares nothing that a run can change."""
    if isinstance(value, _UNCHANGING):
        return value
    if isinstance(value, Part):
        twin = object.__new__(type(value))
        kept = _kept(type(value))
        for name, item in vars(value).items():
            object.__setattr__(twin, name, item if name in kept or isinstance(item, _UNCHANGING) else clone(item))
        return twin
    if isinstance(value, np.ndarray):
        return value.copy()
    if type(value) is list:
        return [clone(item) for item in value]  # pyright: ignore[reportReturnType]
    try:
        return copy.deepcopy(value)
    except TypeError:  # An open file or the like, in a user's block.
        return value
