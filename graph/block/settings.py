"""Turning what a diagram says into the values of a block's parameters."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, ClassVar, Literal, Self, get_args, get_origin

import numpy as np

from ..errors import NOWHERE, InputError, Problems, suggest
from .fields import Field
from .frames import frame_in_words, is_frame
from .part import Route
from .paths import locate
from .ports import Annotation, Vector
from .units import ONE, Quantity, Unit, parse_quantity, parse_unit


class Setting(ABC):
    """A parameter type that reads itself, such as a curve given as a table or a formula."""

    described_as: ClassVar[str] = ""
    """What a user may write, for the block's help."""

    @classmethod
    @abstractmethod
    def read(cls, value: Any, unit: Unit | None, field: Field) -> Self: ...

    def knobs(self, unit: Unit | None) -> dict[str, tuple[Route, Unit | None]]:
        """Its live numbers with their units, by what each adds to the parameter's name."""
        return {}


def shown(value: Any) -> str:
    """A user's value, briefly, for a message."""
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list | tuple | np.ndarray):
        return "a list"
    if is_frame(value):
        return frame_in_words(value)
    if value is None:
        return "an empty value"
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return repr(text[:60]) if isinstance(value, str) else text[:60]


def read_quantity(value: Any) -> Quantity:
    if isinstance(value, str):
        value = _parse_filled_in(value) if hasattr(value, "raw") else parse_quantity(value)
    elif isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
        value = Quantity(float(value))
    if not isinstance(value, Quantity) or math.isnan(value.value):
        raise InputError(f"{shown(value)} is not a number.", "Write a number, with a unit if it has one: 2.5 mV.")
    return value


def _parse_filled_in(text: Any) -> Quantity:
    """Text whose `$names` have been replaced. With x = 3 m, `$x^2` is then 3 m^2, and not the 9 that was meant."""
    try:
        if not re.search(r"\$\w+\s*(\^|\*\*)", text.raw) or not text.raw.startswith("$"):
            return parse_quantity(text)
    except InputError:
        if not re.search(r"[-+*/^]\s*\(?\$|\$\w+\s*[-+*/^]", text.raw):
            raise
    raise InputError(
        f"{shown(text.raw)} is not a number.", f"To compute it, write $({text.raw[:60].replace('$', '')})."
    )


def read_number(value: Any, unit: Unit | None = None) -> float:
    if type(value) is float and not math.isnan(value):
        return value
    # Text with parameters filled in equals the same text typed out, and may yet be refused, so it is not cached.
    is_plain_text = isinstance(value, str) and not hasattr(value, "raw")
    return _number_in(value, unit) if is_plain_text else read_quantity(value).to(unit)


@lru_cache(maxsize=4096)  # A study reads the same cell for every run.
def _number_in(text: str, unit: Unit | None) -> float:
    return read_quantity(text).to(unit)


def read_difference(value: Any, unit: Unit | None = None) -> float:
    """A spread, a tolerance or a step. A difference of 1 °C is 1 K, not 274.15."""
    return read_quantity(value).difference().to(unit and unit.difference())


def read_whole(value: Any) -> int:
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and abs(value) < 2**63:
        return int(value)
    quantity = read_quantity(value)
    if (
        (quantity.unit and quantity.unit not in (ONE, parse_unit("cycle")))
        or not abs(quantity.value) < 2**53
        or quantity.value % 1
    ):
        raise InputError(f"{shown(value)} is not a whole number.", "Write one such as 3.")
    return int(quantity.value)


def read_flag(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{shown(value)} is neither true nor false.", "Write true or false.")
    return bool(value)


def read_words(value: Any) -> str:
    if isinstance(value, Mapping | list | tuple) or value is None or is_frame(value):
        raise InputError(f"this should be text, not {shown(value)}.", 'Put it in quotes: "...".')
    return value if isinstance(value, str) else str(value)


def read_path(value: Any) -> Path:
    """A path in a file is relative to that file; any other, to the working folder."""
    text = str(value) if isinstance(value, Path) else read_words(value)
    if "\0" in text or len(text) > 1000:
        raise InputError(f"{shown(text)} is not a path.", "Write the name of a file.")
    return locate(text, getattr(value, "place", NOWHERE).file)


def read_quantities(value: Any) -> tuple[list[Quantity], tuple[int, ...]]:
    """Every number in a number, a list or a list of rows, and the shape that they form."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return [read_quantity(value)], ()
    rows = [read_quantities(item) for item in value]
    if not rows or any(shape != rows[0][1] for _, shape in rows):
        raise InputError("the list is empty, or its rows differ in length.", "Write [1, 2] or [[1, 2], [3, 4]].")
    return [quantity for row, _ in rows for quantity in row], (len(rows), *rows[0][1])


def read_array(value: Any, unit: Unit | None = None, dimensions: int = 1) -> Vector:
    """A vector, or with two dimensions a matrix, in which a plain list is one row."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub" and value.size and not np.isnan(value).any():
        array = value.astype(float, order="C")
    else:
        quantities, shape = read_quantities(value)
        array = np.array([quantity.to(unit) for quantity in quantities]).reshape(shape)
    if array.ndim > dimensions:
        raise InputError("the list is nested too deeply.", "Write a vector as [1, 2], a matrix as [[1, 2], [3, 4]].")
    return np.array(array, ndmin=dimensions)


def check_one_scale(quantities: list[Quantity]) -> None:
    """Refuse [0, 500, 800 mA], whose 500 would be in amperes."""
    bare = next((q for q in quantities if q.value and math.isfinite(q.value) and not q.unit), None)
    scaled = next((q for q in quantities if q.unit and (q.unit.offset or q.unit != q.unit.working())), None)
    if bare and scaled:
        raise InputError(f"{scaled} has a unit, and {bare} beside it has none.", "Give each number its unit.")


def read_options(value: Any, allowed: list[str], what: str) -> Mapping[str, Any]:
    """A mapping that has no keys but the allowed ones."""
    if not isinstance(value, Mapping):
        raise InputError(f"{what} should be a mapping, not {shown(value)}.", f"Write {{{allowed[0]}: ...}}.")
    if unknown := [key for key in value if key not in allowed]:
        problems, places = Problems(), getattr(value, "places", {})
        for key in unknown:
            problems.add(f"{what} has no key {key!r}.", suggest(key, allowed, "Its keys"), places.get(key, NOWHERE))
        raise problems.error()
    return value


def check_range(value: Any, field: Field) -> None:
    lowest, highest = field.bounds
    least, greatest = (value.min(), value.max()) if isinstance(value, np.ndarray) else (value, value)
    if lowest <= least and greatest <= highest:
        return
    limits = [
        ("above", field.above, np.greater),
        ("below", field.below, np.less),
        ("at least", field.at_least, np.greater_equal),
        ("at most", field.at_most, np.less_equal),
    ]
    for words, limit, holds in limits:
        if limit is not None and not np.all(holds(value, limit)):
            worst = np.extract(~holds(value, limit), value)[0]
            raise InputError(f"{worst:g} is out of range.", f"It must be {words} {limit:g}.")


def read_setting(value: Any, annotation: Annotation, field: Field, vectors: bool = False) -> Any:
    """One parameter's value. With `vectors`, a number may also be a list of them."""
    kind = annotation.type
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value.item()
    if value is None and field.default is None:
        return None
    if kind is float or kind is int:
        if annotation.dimensions or (vectors and kind is float and isinstance(value, list | tuple | np.ndarray)):
            value = read_array(value, annotation.unit(), annotation.dimensions or 1)
        else:
            value = read_number(value, annotation.unit()) if kind is float else read_whole(value)
        check_range(value, field)
        return value
    if get_origin(kind) is Literal:
        if not isinstance(value, str | int) or value not in get_args(kind):
            raise InputError(f"{shown(value)} is not one of the choices.", suggest(value, map(str, get_args(kind))))
        return value
    if get_origin(kind) is list:
        items = value if isinstance(value, list | tuple | np.ndarray) else [value]
        return [read_setting(item, element_of(annotation), field) for item in items]
    if isinstance(kind, type) and issubclass(kind, Setting):
        return kind.read(value, annotation.unit(), field)
    if get_origin(kind) in (dict, Mapping) and not isinstance(value, Mapping):
        raise InputError(f"this should be a mapping, not {shown(value)}.", "Write {name: value, ...}.")
    readers = {bool: read_flag, str: read_words, Path: read_path}
    return readers[kind](value) if kind in readers else value


@cache
def element_of(annotation: Annotation) -> Annotation:
    """The type of the items of a `list[...]`."""
    return Annotation.of(get_args(annotation.type)[0])


@lru_cache(maxsize=1024)
def split_number(name: str) -> tuple[str, int]:
    """`tau2` is ("tau", 2). A name with no number from 1 up has the number 0."""
    match = re.fullmatch(r"(.*\D)([1-9][0-9]{0,3})", name)
    return (match[1], int(match[2])) if match else (name, 0)
