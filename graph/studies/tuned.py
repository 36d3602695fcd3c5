"""A parameter that a fit moves: its range, the values worth trying, and the scale on which a descent sees it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..block.fields import BARELY
from ..block.ports import Vector
from ..block.settings import read_flag, read_number, read_options, read_quantity
from ..block.units import Unit
from ..errors import InputError
from .parameters import Parameter, find_parameter

# 1, 2, 5, 10, ... through the usual magnitudes, and each power of ten through the others.
_RATIOS = np.outer(10.0 ** np.arange(-3, 3), [1, 2, 5]).ravel()
_MAGNITUDES = np.concatenate([_RATIOS / 1e3, _RATIOS * 1e3, 10.0 ** np.arange(-18, 13)])


@dataclass(frozen=True)
class Tuned:
    """Its numbers are in `unit`."""

    start: float
    unit: Unit | None
    lower: float
    upper: float
    log: bool

    @property
    def span(self) -> float:
        return self.upper - self.lower

    def size(self, value: float) -> float:
        """What counts as a large change of this value."""
        return abs(value) if self.log or abs(value) > BARELY else min(self.span, 1.0)

    def beside(self, value: float, share: float) -> list[float]:
        """The values above and below this one by a share of its size, where the bounds leave room."""
        step = min(share * self.size(value), self.span / 2)
        return [other for other in (value + step, value - step) if self.lower <= other <= self.upper]

    def rungs(self, value: float) -> Vector:
        """Values to try, in order: near this one, at multiples of it, of every magnitude, and between the bounds."""
        near = [other for share in (0.01, 0.1, 0.3) for other in self.beside(value, share)]
        magnitudes = np.concatenate([[0], abs(value) * _RATIOS, _MAGNITUDES, np.geomspace(self.size(value), 1, 5)])
        between = np.linspace(self.lower, self.upper, 17) if math.isfinite(self.span) else []
        rungs = np.unique(np.concatenate([near, magnitudes, -magnitudes, between, [self.lower, self.upper]]))
        rungs = rungs[np.isfinite(rungs) & (self.lower <= rungs) & (rungs <= self.upper)]
        return rungs[rungs > 0] if self.log else rungs

    def draw(self, value: float, rng: np.random.Generator, count: int) -> Vector:
        """Rungs at random, most of them about as large as the value or as 1."""
        rungs = self.rungs(value)
        decades = np.log10(np.maximum(np.abs(rungs), BARELY))
        weights = sum(1 / (1 + (decades - math.log10(size)) ** 2) for size in (self.size(value), 1))
        return rng.choice(rungs, count, p=weights / np.sum(weights))


def read_tuned(name: str, entry: Any, known: dict[str, Parameter]) -> Tuned:
    if isinstance(entry, list | tuple) and len(entry) == 2:
        entry = {"lower": entry[0], "upper": entry[1]}
    entry = read_options(entry or {}, ["start", "lower", "upper", "log"], "a tuned parameter")
    if name not in known and "start" in entry:  # A number deep inside a setting, such as a table's.
        unit = read_quantity(entry["start"]).unit
        known = {name: Parameter(0.0, unit and unit.working())}
    own = find_parameter(known, name)
    start = read_number(entry.get("start", own.value), own.unit)
    lower = read_number(entry.get("lower", own.lower), own.unit)
    upper = read_number(entry.get("upper", own.upper), own.unit)
    log = read_flag(entry.get("log", False))
    if not lower < upper or ("start" in entry and not lower <= start <= upper):
        raise InputError(f"it needs lower < upper, and start between: {lower:g}, {upper:g}, {start:g}.", "Change one.")
    start = min(max(start, lower), upper)
    if not math.isfinite(start) or (log and start <= 0):
        raise InputError(f"it cannot start from {start:g}.", "Give a start that is finite and, for log, positive.")
    return Tuned(start, own.unit, lower, upper, log)


class Scale:
    """The parameters as a descent sees them: z is 1 at `origin`, and grows by 1 for a change by their own size."""

    def __init__(self, tuned: list[Tuned], origin: Vector) -> None:
        self.log = np.array([each.log for each in tuned])
        self.sizes = np.array([each.size(value) for each, value in zip(tuned, origin, strict=True)])
        self.shifts = 1 - origin / self.sizes
        self.limits = np.array([(each.lower, each.upper) for each in tuned], float).T
        with np.errstate(divide="ignore", over="ignore"):
            ratios = self.limits / self.sizes
            self.bounds = np.where(self.log, 1 + np.log(np.maximum(ratios, 0)), ratios + self.shifts)

    def outward(self, z: Vector, rounding: float = 0.0) -> Vector:
        """The values at z. One that is within `rounding` of zero or of a bound is put there."""
        with np.errstate(over="ignore"):
            x = self.sizes * np.where(self.log, np.exp(np.clip(z - 1, -700, 700)), z - self.shifts)
        x = np.where(~self.log & (np.abs(z - self.shifts) < rounding), 0.0, x)
        for limit, bound in zip(self.limits, self.bounds, strict=True):
            x = np.where(np.abs(z - bound) <= rounding, limit, x)
        return np.clip(x, *self.limits)

    def inside(self, margin: float | Vector) -> Vector:
        """The origin, kept this far from the bounds."""
        margin = np.minimum(margin, np.ptp(self.bounds, 0) / 2)
        return np.clip(1.0, self.bounds[0] + margin, self.bounds[1] - margin)

    def mirrored(self, z: Vector) -> Vector:
        """z, with what lies beyond a bound reflected in it."""
        return np.clip(2 * np.clip(z, *self.bounds) - z, *self.bounds)
