"""Working out a `$(...)`: its value, and the unit of that value."""

import ast
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import product

from ..block.units import ONE, Quantity, Unit, parse_unit
from .expressions import Expression

_PI = Unit("", angles=1.0, cycles=-1.0)
"""Pi stands in arithmetic to turn cycles into radians, so 2 pi times a frequency in Hz is in rad/s."""

Units = Mapping[str, Unit | None]


@lru_cache(maxsize=1024)
def _function(expression: Expression) -> Callable[..., float]:
    return expression.function(expression.names)


def evaluate(expression: Expression, values: Mapping[str, Quantity]) -> Quantity:
    """The arithmetic is done in SI."""
    units = {name: quantity.unit and quantity.unit.si() for name, quantity in values.items()}
    numbers = [values[name].to(units[name]) for name in expression.names]
    number = _function(expression)(*numbers)
    _check_value(expression, number, numbers)
    written = [quantity.unit.working() for quantity in values.values() if quantity.unit]
    _check_bare_numbers(expression, units, [unit for unit in written if unit != unit.si()])
    unit = _without_pi(_unit(expression, expression.tree, units) or ONE)
    if not unit.dimension and not (unit.cycles and unit in written):
        return Quantity(number)
    # Half of a capacity in Ah should come out in Ah.
    target = next((other for other in written if not other.offset and other.si() == unit), unit)
    return Quantity(number if target.scale == 1 else Quantity(number, unit).to(target), target)


def _check_value(expression: Expression, number: float, given: list[float]) -> None:
    if math.isnan(number):
        raise expression.refusal("has no value.", "Look for the root or logarithm of a negative number, or 0/0.")
    literals = [node.value for node in ast.walk(expression.tree) if isinstance(node, ast.Constant)]
    # 1 / rate is a fair way to say "never" when the rate is 0.
    if math.isinf(number) and not any(value in (0, math.inf, -math.inf) for value in (*given, *literals)):
        raise expression.refusal("is too large for a number.", "The most is about 1e308. For infinity, write .inf.")


def _without_pi(unit: Unit) -> Unit:
    """A pi that turned nothing leaves no trace, but 1 / (2 pi R C) is in Hz."""
    if unit.angles * unit.cycles >= 0:
        return unit
    if unit.cycles == 1 and unit.fits(hertz := parse_unit("Hz")):
        return hertz
    return ONE * replace(unit, angles=0.0, cycles=0.0)


def fixed_power(node: ast.BinOp) -> float | None:
    """The exponent, if it is a plain number."""
    text = ast.unparse(node.right)
    return float(text) if re.fullmatch(r"-?[\d.]+", text) else None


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
        case ast.BinOp(op=ast.Mult()):
            return of(node.left) * of(node.right)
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
        case ast.Call(func=ast.Name(id="abs" | "min" | "max" | "clip")):
            return agreed(*node.args)
    return None
