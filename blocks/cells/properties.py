"""A material's property as a function of one variable: a number, a formula or a table."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np

from ...graph import InputError, Part, Vector
from ...graph.authoring import (
    ONE,
    Expression,
    Field,
    Route,
    Setting,
    Unit,
    check_range,
    read_array,
    read_number,
    read_options,
)
from ..formula import read_formula
from ..tables import check_table
from .curves import read_column

VARIABLES = ("x", "c", "theta")

Function = Callable[[Vector], Vector]
"""Two that are equal give the same values, so that what is made from one can be cached."""


@dataclass(frozen=True)
class Tabulated:
    """Straight lines between points, and level beyond them."""

    points: tuple[float, ...]
    values: tuple[float, ...]

    def __call__(self, x: Vector) -> Vector:
        return np.interp(x, self.points, self.values)


@dataclass(frozen=True)
class Formulated:
    expression: Expression
    variable: str
    constants: tuple[tuple[str, float], ...]

    def __call__(self, x: Vector) -> Vector:
        formula = _function(self.expression, (self.variable, *(name for name, _ in self.constants)))
        constants = [value for _, value in self.constants]
        return np.array([formula(point, *constants) for point in x.tolist()])


@lru_cache(maxsize=64)
def _function(expression: Expression, names: tuple[str, ...]) -> Callable[..., float]:
    return expression.function(names)


@lru_cache(maxsize=256)
def _value_at(function: Function, x: float) -> float:
    return float(function(np.array([x]))[0])


class Property(Part, Setting):
    """A number, a formula in x (or c), or a table {x: [...], y: [...]}. `scale` multiplies it."""

    described_as = "number, formula or table"
    shared = ("function",)

    def __init__(self, function: Function, constant: float | None = None) -> None:
        self.function, self.constant, self.scale = function, constant, 1.0

    @classmethod
    def read(cls, value: Any, unit: Unit | None, field: Field) -> Self:
        if isinstance(value, Mapping):
            if len(read_options(value, ["x", "y"], "a table")) < 2:
                raise InputError("a table needs both x and y.", "Write {x: [0, 1], y: [4.2, 3.5]}.")
            points, values = read_array(value["x"]), read_column(value["y"], unit)
            if (np.diff(points) < 0).all():
                points, values = points[::-1], values[::-1]
            check_table(points, values, "x values")
            return cls(Tabulated(tuple(points.tolist()), tuple(values.tolist())))
        if isinstance(value, str) and (formula := _formula(value) if hasattr(value, "raw") else _plain_formula(value)):
            return cls(formula)
        check_range(constant := read_number(value, unit), field)
        return cls(Tabulated((0.0,), (constant,)), constant)

    def knobs(self, unit: Unit | None) -> dict[str, tuple[Route, Unit | None]]:
        return {"_scale": (("scale",), ONE)}

    def value_at(self, x: float) -> float:
        """One value, without the scale. It is for `setup`: step methods use a table made from `function`."""
        return _value_at(self.function, x)

    def check_stoichiometry(self) -> None:
        """For a property of a particle. A table may reach a little beyond 1, to steer what lies there."""
        if isinstance(self.function, Tabulated) and (last := self.function.points[-1]) > 5:
            raise InputError(f"its table goes up to x = {last:g}.", "x is the stoichiometry, a fraction from 0 to 1.")

    @property
    def is_infinite(self) -> bool:
        return self.constant == math.inf


class Level(Property):
    """A Property that is `level` times `shape`. One given as a number is live under its own name."""

    def __init__(self, function: Function, constant: float | None = None) -> None:
        super().__init__(function, constant)
        self.level = 1.0 if constant is None else constant

    @property
    def varies(self) -> bool:
        return self.constant is None

    @property
    def shape(self) -> Function:
        return self.function if self.varies else Tabulated((0.0,), (1.0,))

    def knobs(self, unit: Unit | None) -> dict[str, tuple[Route, Unit | None]]:
        return {"_scale": (("level",), ONE)} if self.varies else {"": (("level",), unit)}


def _formula(text: str) -> Formulated | None:
    """None for text that is meant as a number with a unit."""
    first, _, rest = text.strip().partition(" ")
    try:
        float(first.replace(",", "."))
        if not rest or rest.lstrip()[0].isalpha():
            return None
    except ValueError:
        pass
    expression, parameters, constants = read_formula(text)
    free = [name for name in expression.names if name not in parameters]
    if len(free) > 1 or (free and free[0] not in VARIABLES):
        stranger = next((name for name in free if name not in VARIABLES), " and ".join(free))
        raise InputError(f"the formula uses {stranger}.", "It may use one variable, x or c, and parameters as $name.")
    return Formulated(expression, free[0] if free else "x", tuple(zip(parameters, constants.tolist(), strict=True)))


_plain_formula = lru_cache(maxsize=256)(_formula)
"""For a text with no parameters in it, which always means the same."""
