"""Working out a `$(...)`: its value, and the unit of that value."""

import ast
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from ..block.settings import read_quantities
from ..block.units import ONE, Quantity, Temperature, Unit, parse_unit
from ..errors import Place, located, warn
from .arrays import OF_WHOLE_ARRAYS
from .doubts import Units, doubts_of_arithmetic, temperatures_in
from .expressions import Expression, fixed_power, parse_expression

_PI = Unit("", angles=1.0, cycles=-1.0)
"""Pi stands in arithmetic to turn cycles into radians, so 2 pi times a frequency in Hz is in rad/s."""


@lru_cache(maxsize=1024)
def _function(expression: Expression) -> Callable[..., Any]:
    return expression.function(expression.names)


def evaluate(text: str, value_of: Callable[[str], Any], place: Place) -> Any:
    """A number, a Quantity, or lists of either. The arithmetic is done in SI."""
    expression = parse_expression(text, of_arrays=True)
    given = {name: read_quantities(value_of(name.lstrip("$"))) for name in expression.names}
    values = {name: _typical(quantities) for name, (quantities, _) in given.items()}
    units = {name: quantity.unit and quantity.unit.si() for name, quantity in values.items()}
    arrays = [np.reshape([q.to(q.unit and q.unit.si()) for q in each], (1, *shape)) for each, shape in given.values()]
    if any(array.ndim > 3 for array in arrays):
        raise expression.refusal("has a list that is nested too deeply.", "Write a matrix as [[1, 2], [3, 4]].")
    numbers = _numbers(expression, arrays, place)
    _check_value(expression, numbers, arrays)
    written = [quantity.unit.working() for quantity in values.values() if quantity.unit]
    _check_bare_numbers(expression, units, [unit for unit in written if unit != unit.si()])
    unit = _without_pi(_unit(expression, expression.tree, units) or ONE)
    for doubt in doubts_of_arithmetic(expression, values):
        warn(doubt, place)
    is_mixed = any(q.unit and not values[name].unit for name, (quantities, _) in given.items() for q in quantities)
    if is_mixed or (not unit.dimension and not (unit.cycles and unit in written)):
        return numbers.tolist()
    # Half of a capacity in Ah should come out in Ah.
    target = next((other for other in written if not other.offset and other.si() == unit), unit)
    kind = Temperature if temperatures_in(expression, values) == 1 else Quantity

    def with_unit(number: Any) -> Any:
        if isinstance(number, list):
            return [with_unit(item) for item in number]
        return kind(number if target.scale == 1 else Quantity(number, unit).to(target), target)

    return with_unit(numbers.tolist())


def _typical(quantities: list[Quantity]) -> Quantity:
    """One that stands for all the numbers of a list. It has no unit if theirs differ, as in a state matrix."""
    with_units = {quantity.unit.si(): quantity for quantity in quantities if quantity.unit}
    is_uniform = len(with_units) == 1 and all(quantity.unit or not quantity.value for quantity in quantities)
    return next(iter(with_units.values())) if is_uniform else Quantity(quantities[0].value)


def _numbers(expression: Expression, arrays: list[np.ndarray], place: Place) -> np.ndarray:
    nodes = list(ast.walk(expression.tree))
    calls = [(ast.unparse(node.func), len(node.args)) for node in nodes if isinstance(node, ast.Call)]
    is_plain = not any(isinstance(node, ast.List | ast.Subscript | ast.MatMult) for node in nodes)
    if is_plain and all(array.ndim == 1 for array in arrays) and not OF_WHOLE_ARRAYS.items() & calls:
        # Plain numbers get the arithmetic of a Formula, to the last bit.
        return np.array(_function(parse_expression(expression.text))(*(float(array[0]) for array in arrays)))
    with np.errstate(all="ignore"), located(place, f"${expression.text[:80]}"):
        return np.atleast_1d(_function(expression)(*arrays))[0]


def _check_value(expression: Expression, numbers: np.ndarray, given: list[np.ndarray]) -> None:
    if np.isnan(numbers).any():
        raise expression.refusal("has no value.", "Look for the root or logarithm of a negative number, or 0/0.")
    literals = np.array([node.value for node in ast.walk(expression.tree) if isinstance(node, ast.Constant)])
    # 1 / rate is a fair way to say "never" when the rate is 0.
    if np.isinf(numbers).any() and not any(np.isin(np.abs(x), (0, math.inf)).any() for x in (*given, literals)):
        raise expression.refusal("is too large for a number.", "The most is about 1e308. For infinity, write .inf.")


def _without_pi(unit: Unit) -> Unit:
    """A pi that turned nothing leaves no trace, but 1 / (2 pi R C) is in Hz."""
    if unit.angles * unit.cycles >= 0:
        return unit
    if unit.cycles == 1 and unit.fits(hertz := parse_unit("Hz")):
        return hertz
    return ONE * replace(unit, angles=0.0, cycles=0.0)


def _check_bare_numbers(expression: Expression, units: Units, kept: list[Unit]) -> None:
    """In max(capacity, 3), whoever wrote the capacity in Ah means 3 Ah, and arithmetic in SI would take 3 A·s."""
    for node, other in product(ast.walk(expression.tree), kept):
        match node:
            case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mod()) if not other.offset:
                operands = [node.left, node.right]
            case ast.BinOp(op=ast.Pow()) if fixed_power(node) is None:
                operands = [node.left, node]
            case ast.Compare():
                operands = [node.left, *node.comparators]
            case ast.IfExp():
                operands = [node.body, node.orelse]
            case ast.Call():
                operands = [*node.args, node]
            case _:
                continue
        operands = [operand for operand in operands if other.offset or ast.unparse(operand) != "0.0"]
        found = [_unit(expression, operand, units) or ONE for operand in operands]
        if any(unit.fits(other) for unit in found) and any(not unit.dimension for unit in found):
            mend = f"Give each number its unit as a parameter, or divide by a parameter that is 1 {other}."
            raise expression.refusal(f"mixes a value in {other} with a plain number.", mend)


def _unit(expression: Expression, node: ast.expr, units: Units) -> Unit | None:
    def of(inner: ast.expr) -> Unit:
        return _unit(expression, inner, units) or ONE

    def agreed(*inner: ast.expr) -> Unit | None:
        # A bare number takes the unit of what it is added to.
        known = [unit for item in inner if (unit := of(item)).dimension]
        for other in known[1:]:
            if not other.fits(known[0]):
                raise expression.refusal(f"mixes {known[0]} with {other}.", "Check its parameters' units.")
        return max(known, key=lambda unit: abs(unit.angles + unit.cycles), default=None)

    match node:
        case ast.Name(id=name):
            return _PI if name == "pi" else units.get(name)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            return of(node.operand)
        case ast.BinOp(op=ast.Mult() | ast.MatMult()):
            return of(node.left) * of(node.right)
        case ast.Call(func=ast.Name(id="dot")):
            return of(node.args[0]) * of(node.args[1])
        case ast.Call(func=ast.Name(id="inv")):
            return ONE / of(node.args[0])
        case ast.Subscript():
            return of(node.value)
        case ast.List():
            known = {of(item) for item in node.elts if ast.unparse(item) != "0.0"}
            return known.pop() if len(known) == 1 else None
        case ast.BinOp(op=ast.Div()):
            return of(node.left) / of(node.right)
        case ast.BinOp(op=ast.Pow()):
            return None if (power := fixed_power(node)) is None else of(node.left) ** power
        case ast.BinOp():
            return agreed(node.left, node.right)
        case ast.IfExp():
            return agreed(node.body, node.orelse)
        case ast.Call(func=ast.Name(id="sqrt")):
            return of(node.args[0]) ** 0.5
        case ast.Call(
            func=ast.Name(id="abs" | "min" | "max" | "clip" | "sum" | "mean" | "norm" | "diag" | "transpose")
        ):
            return agreed(*node.args)
    return None
