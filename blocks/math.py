"""Arithmetic on signals, and putting vectors together and taking them apart."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np

from ..graph import (
    Block,
    Fraction,
    Icon,
    InputError,
    Matrix,
    Port,
    Ports,
    Same,
    Vector,
    Wired,
    Written,
    output,
    param,
    scratch,
    table,
)
from ..graph.authoring import ONE, Unit, numbered, parse_unit
from ..graph.block.matrices import dot, matvec
from .tables import check_one_unit, check_table, extrapolate, interpolate

Sames = Annotated[Vector, "same"]


def as_factor(unit: Unit | None) -> Unit | None:
    """The unit in which a wire is multiplied: its own, but kelvins for °C."""
    if unit and unit.is_logarithmic:
        raise InputError(f"a wire in {unit} cannot be a factor.", "Convert it in a Formula, such as 10^(x / 20).")
    return unit.si() if unit and unit.offset else unit


class Gain(Block):
    """Multiplies by a number, by a list element for element, or by a matrix.

    y = gain u
    """

    elementwise = True
    drawn_as = Icon("{gain}", shape="triangle", note="{gain.value}")
    gain: float = param(1.0, "with a unit, such as 2 A/V, it gives the output one too; 20 dB is 10")

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        gain = settings.get("gain")
        is_matrix = isinstance(gain, list | tuple | np.ndarray) and len(gain) and np.ndim(np.array(gain[0], object))
        return MatrixGain if is_matrix else cls

    def ports(self, wired: Wired) -> Ports:
        factor = as_factor(wired["gain"].unit) if "gain" in wired else self.unit_of("gain")
        unit = factor and wired["u"].unit
        unit = unit.si() if unit and unit.offset else unit
        return {"u": Port(unit), "y": Port(unit and factor and factor * unit)}

    @output
    def y(self, u: float) -> float:
        return self.gain * u


class MatrixGain(Block):
    drawn_as = Icon("{gain}", shape="triangle")
    gain: Matrix = param(live=True)
    product: Vector = scratch()

    def ports(self, wired: Wired) -> Ports:
        factor = self.unit_of("gain")
        unit = factor and as_factor(wired["u"].unit)
        return {"u": Port(unit, self.gain.shape[1]), "y": Port(unit and factor and factor * unit, len(self.gain))}

    def setup(self) -> None:
        self.product = np.zeros(len(self.gain))

    @output
    def y(self, u: Vector) -> Vector:
        matvec(self.gain, u, self.product)
        return self.product


def _symbols(text: str, allowed: str, name: str) -> list[str]:
    symbols = list(text.replace(" ", "").replace("\N{MINUS SIGN}", "-"))
    if not 0 < len(symbols) <= 1000 or set(symbols) - set(allowed):
        raise InputError(f"{name} cannot be {text[:30]!r}.", f'Give one symbol for each input, as in "{allowed}".')
    return symbols


class Sum(Block):
    """Adds and subtracts its inputs u1, u2, ...

    y = ± u1 ± u2 ± ...
    """

    elementwise = True
    port_names = ("u1, u2, ...", "")
    signs: str = param("++", "one + or - for each input")

    @classmethod
    def drawn_as(cls, written: Written) -> Icon:
        return Icon('"Σ"', shape="circle", signs=written["signs"].replace(" ", "").replace("-", "−"))

    def ports(self, wired: Wired) -> Ports:
        signs = _symbols(self.signs, "+-", "signs")
        names = numbered("u", len(signs))
        units = [unit for name in names if (unit := wired[name].unit)]
        terms = result = Port()
        if any(unit.offset for unit in units):
            # A sum in kelvins is right whichever of its terms are temperatures and whichever are differences.
            if len(set(units)) > 1:
                terms = result = Port(parse_unit("K"))
            elif signs.count("+") == signs.count("-"):
                result = Port(units[0].difference())
        return {"u": dict.fromkeys(names, terms), "y": result}

    def setup(self) -> None:
        self.weights = np.array([1.0 if sign == "+" else -1.0 for sign in _symbols(self.signs, "+-", "signs")])

    @output
    def y(self, u: Sames) -> Same:
        return dot(self.weights, u)


class Product(Block):
    """Multiplies and divides its inputs u1, u2, ...

    y = u1 u2 ...,  or with divisors, as in y = u1 / u2
    """

    elementwise = True
    port_names = ("u1, u2, ...", "")
    operations: str = param("**", 'one * or / for each input, in quotes: "*/"')

    @classmethod
    def drawn_as(cls, written: Written) -> Icon:
        return Icon("×", shape="circle", signs=written["operations"].translate(str.maketrans("*/", "×÷", " ")))

    def ports(self, wired: Wired) -> Ports:
        symbols = _symbols(self.operations, "*/", "operations")
        factors, unit = {name: Port(as_factor(wired[name].unit)) for name in numbered("u", len(symbols))}, ONE
        for factor, symbol in zip(factors.values(), symbols, strict=True):
            unit = unit and factor.unit and (unit * factor.unit if symbol == "*" else unit / factor.unit)
        return {"u": factors, "y": Port(unit)}

    def setup(self) -> None:
        self.divides = np.array([symbol == "/" for symbol in _symbols(self.operations, "*/", "operations")])

    @output
    def y(self, u: Vector) -> float:
        product = 1.0
        for i in range(len(u)):
            product = product / u[i] if self.divides[i] else product * u[i]
        return product


class Lookup(Block):
    """A function given as a table.

    y = the straight line through the two breakpoints around u
    """

    elementwise = True
    drawn_as = Icon(curves=[[(-1, -0.9), (-0.6, -0.1), (0.4, 0.3), (1, 1)]], axes=True)
    breakpoints: Sames = param(about="the inputs, in rising order")
    values: Vector = param(about="the output at each", is_level=True)
    outside: Literal["hold", "extrapolate"] = param("hold", "what the output does beyond the ends")
    points: Vector = table()
    levels: Vector = table()

    def ports(self, wired: Wired) -> Ports:
        check_one_unit(self, "values")
        return {"y": Port(self.unit_of("values"))}

    def setup(self) -> None:
        check_table(self.breakpoints, self.values, "breakpoints")
        self.points, self.levels, self.holds = self.breakpoints, self.values, self.outside == "hold"

    @output
    def y(self, u: Same) -> float:
        return interpolate(self.points, self.levels, u) if self.holds else extrapolate(self.points, self.levels, u)


class Min(Block):
    """The minimum of its inputs u1, u2, ...

    y = min(u1, u2, ...)
    """

    elementwise = True
    port_names = ("u1, u2, ...", "")
    drawn_as = Icon("min")
    inputs: int = param(2, "how many", at_least=1, at_most=1000)

    def ports(self, wired: Wired) -> Ports:
        return {"u": dict.fromkeys(numbered("u", self.inputs), Port())}

    @output
    def y(self, u: Sames) -> Same:
        return least(u)


class Max(Min):
    """The maximum of its inputs u1, u2, ...

    y = max(u1, u2, ...)
    """

    drawn_as = Icon("max")

    @output
    def y(self, u: Sames) -> Same:
        return greatest(u)


def total(x: Vector) -> float:
    result = 0.0
    for i in range(len(x)):
        result += x[i]
    return result


def least(x: Vector) -> float:
    result = x[0]
    for i in range(1, len(x)):
        result = x[i] if x[i] < result else result
    return result


def greatest(x: Vector) -> float:
    result = x[0]
    for i in range(1, len(x)):
        result = x[i] if x[i] > result else result
    return result


SUM, MEAN, NORM, MIN, MAX = range(5)


class Reduce(Block):
    """One number from the elements of a vector.

    y = sum(u), mean(u), sqrt(uᵀ u), min(u) or max(u)
    """

    drawn_as = Icon('"{to}"')
    to: Literal["sum", "mean", "norm", "min", "max"] = param("sum", "how the elements become one number")

    def setup(self) -> None:
        self.choice = ["sum", "mean", "norm", "min", "max"].index(self.to)

    @output
    def y(self, u: Sames) -> Same:
        if self.choice == NORM:
            return math.sqrt(dot(u, u))
        if self.choice == MIN:
            return least(u)
        if self.choice == MAX:
            return greatest(u)
        return total(u) / len(u) if self.choice == MEAN else total(u)


class Mux(Block):
    """Joins its inputs u1, u2, ..., numbers or vectors, into one vector.

    y = [u1, u2, ...]
    """

    port_names = ("u1, u2, ...", "")
    inputs: int = param(2, "how many", at_least=1, at_most=1000)

    def ports(self, wired: Wired) -> Ports:
        names = numbered("u", self.inputs)
        first = wired[names[0]].unit
        unit = first if first and all((other := wired[name].unit) and other.fits(first) for name in names) else None
        return {"u": dict.fromkeys(names, Port(unit, None)), "y": Port(unit, sum(map(wired.size, names)))}

    @output
    def y(self, u: Vector) -> Vector:
        return u


class Select(Block):
    """Picks elements of a vector, counting from 0. A wire can pick a single one itself: `a.y[0]`.

    y = [u[i] for i in indices]
    """

    indices: list[int] = param(about="the elements to take, counting from 0", at_least=0)
    picked: Vector = scratch()

    @classmethod
    def drawn_as(cls, written: Written) -> Icon:
        return Icon(f"u[{written['indices'].removeprefix('[').removesuffix(']')}]")

    def ports(self, wired: Wired) -> Ports:
        return {"y": replace(wired["u"], size=max(len(self.indices), 1))}

    def setup(self) -> None:
        size = self.wired.size("u")
        if not self.indices or max(self.indices) >= size:
            raise InputError(f"its indices do not fit an input of size {size}.", f"Pick from 0 to {size - 1}.")
        self.positions, self.picked = np.array(self.indices, np.int64), np.zeros(len(self.indices))

    @output
    def y(self, u: Vector) -> Vector:
        for i in range(len(self.positions)):
            self.picked[i] = u[self.positions[i]]
        return self.picked


class RelativeError(Block):
    """How far an estimate is from the truth, as a fraction of the truth.

    y = (estimate - truth) / truth
    """

    elementwise = True
    floor: Same = param(0.0, "a truth smaller than this counts as this large", at_least=0)

    @output
    def y(self, estimate: Same, truth: Same) -> Fraction:
        if estimate == truth:
            return 0.0
        return (estimate - truth) / math.copysign(max(abs(truth), self.floor), truth)
