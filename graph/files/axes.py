"""Many values for one setting, in a few words: a list, a range such as linspace(0, 1, 11), or a distribution."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..block.frames import is_frame
from ..block.settings import check_one_scale, read_difference, read_quantity, read_whole, shown
from ..block.units import Quantity, Unit
from ..errors import InputError, Place, suggest
from .reader import parse_value, parse_yaml

MAX_VALUES = 10_000_000

_RANGES = {"linspace": np.linspace, "logspace": np.geomspace}
_DRAWS = ("uniform", "loguniform", "normal")
_CALL = re.compile(r"\s*([A-Za-z]+)\((.*)\)\s*")


@dataclass(frozen=True)
class Axis:
    name: str
    values: Sequence[Any]
    unit: Unit | None = None
    """If there is one, the values are plain numbers in it."""
    is_drawn: bool = False
    written: Sequence[Any] | None = None
    """What the runs are given in place of the values, where that says more: 10 % may be a share of something."""

    def setting(self, index: int) -> Any:
        if self.written is not None:
            return self.written[index]
        value = self.values[index]
        value = value.item() if isinstance(value, np.generic) else value
        return Quantity(value, self.unit) if self.unit else value

    def column(self) -> np.ndarray:
        """The values for a table: numbers in `unit` or, unless all are numbers, text."""
        if all(isinstance(value, int | float | np.number) and not isinstance(value, bool) for value in self.values):
            return np.array(self.values)
        return np.array([shown(v) if isinstance(v, bool) or is_frame(v) else str(v) for v in self.values], object)


def read_axis(name: str, values: Any, draws: int | None, seed: int, length: int | None = None) -> Axis:
    """A distribution gives `draws` values. A range that does not say how many it has gives `length`."""
    place = Place(label=f"vary {name}")
    if isinstance(values, str):
        if call := _CALL.fullmatch(values):
            arguments = call[2].split(",")
            arguments += [str(length)] if length and call[1] in _RANGES and len(arguments) == 2 else []
            return _read_call(name, call[1], arguments, draws, seed)
        if re.fullmatch(r"\s*[-+]?\.?\d[^,:]*(:|\.\.)\s*[-+]?\.?\d[^,]*", values):
            raise InputError(f"{shown(values)} is not a list or a range.", "Write linspace(first, last, count).")
        nested = any(bracket in values for bracket in "[{\"'")
        values = parse_yaml(f"[{values}]", place) if nested else [parse_value(v, place) for v in values.split(",")]
    if not isinstance(values, Sequence | np.ndarray) or not len(values) or any(value is None for value in values):
        raise InputError("it needs a list of values.", "Write 1,2,3 or linspace(0, 1, 11) or uniform(0, 1).")
    try:
        quantities = [read_quantity(value) for value in values]
        unit = _first_unit(quantities)
        numbers = [quantity.to(unit) for quantity in quantities]
    except InputError:  # Names, files, lists or flags. The run that is given one says if it is wrong.
        return Axis(name, list(values))
    check_one_scale(quantities)
    if unit is None:
        return Axis(name, numbers if any(isinstance(value, str) for value in values) else list(values))
    return Axis(name, numbers, unit, written=[q if q.unit else Quantity(q.value, unit) for q in quantities])


def _first_unit(quantities: list[Quantity]) -> Unit | None:
    return next((quantity.unit.working() for quantity in quantities if quantity.unit), None)


def _read_call(name: str, kind: str, arguments: list[str], draws: int | None, seed: int) -> Axis:
    if kind not in (*_RANGES, *_DRAWS):
        raise InputError(f"there is no range or distribution {shown(kind)}.", suggest(kind, [*_RANGES, *_DRAWS]))
    if len(arguments) != (3 if kind in _RANGES else 2):
        words = "first, last, count" if kind in _RANGES else "mean, std" if kind == "normal" else "lowest, highest"
        raise InputError(f"{kind} is given {len(arguments)} numbers.", f"Write {kind}({words}).")
    ends = [read_quantity(argument) for argument in arguments[:2]]
    unit = _first_unit(ends)
    check_one_scale(ends)
    a, b = ends[0].to(unit), read_difference(ends[1], unit) if kind == "normal" else ends[1].to(unit)
    axis = _spread(name, kind, a, b, arguments[-1], draws, seed)
    percent = next((end.unit for end in ends if str(end.unit) == "%"), None)
    written = [Quantity(Quantity(value, unit).to(percent), percent) for value in axis.values] if percent else None
    return replace(axis, unit=unit, written=written)


def _spread(name: str, kind: str, a: float, b: float, last: str, draws: int | None, seed: int) -> Axis:
    """The plain numbers of a range, whose `last` argument is its count, or of a distribution."""
    if not (math.isfinite(b - a) and (min(a, b) > 0 or "log" not in kind) and (b >= 0 or kind != "normal")):
        raise InputError(
            f"{kind} cannot take {a:g} and {b:g}.", "Give finite numbers; log ends and a std are positive."
        )
    if kind in _RANGES:
        if not 1 <= (count := read_whole(last)) <= MAX_VALUES:
            raise InputError(f"a range cannot have {count} values.", f"Give from 1 to {MAX_VALUES:,}.")
        return Axis(name, [float(f"{value:.15g}") for value in _RANGES[kind](a, b, count)])
    if not draws:
        raise InputError(f"{kind} needs a number of draws.", "Add --draws 100 (in Python, draws=100).")
    # A stream for each name, so that varying one more thing does not change the draws of the others.
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=tuple(name.encode())))
    if kind == "normal":
        return Axis(name, rng.normal(a, b, draws).tolist(), is_drawn=True)
    share = rng.random(draws)
    return Axis(name, (a + (b - a) * share if kind == "uniform" else a * (b / a) ** share).tolist(), is_drawn=True)
