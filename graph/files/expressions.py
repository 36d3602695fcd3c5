"""Arithmetic from a user's file.

The text is parsed, held against a whitelist, and written out again from the checked tree with names
of our own. None of the user's text is ever run.
"""

import ast
import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache, reduce
from itertools import product

from ..block.code import define
from ..block.units import ONE, Quantity, Unit
from ..errors import InputError, suggest
from .arithmetic import FUNCTIONS, NAMESPACE

MAX_LENGTH = 5000
MAX_DEPTH = 90

_TOKEN = re.compile(r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>\$?[^\W\d]\w*)")
_KEYWORDS = ("and", "or", "not", "if", "else")
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*"}
_OPERATIONS = {ast.Div: "divide", ast.Pow: "power", ast.Mod: "remainder"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_ALLOWED = "It may hold numbers, names, + - * / ^ %, comparisons, `a if test else b`, and functions such as exp(x)."


def _truth(test: str) -> str:
    return f"(1.0 if {test} else 0.0)"


def _fixed_power(node: ast.BinOp) -> bool:
    return re.fullmatch(r"-?[\d.]+", ast.unparse(node.right)) is not None


class Expression:
    """A checked expression. `names` are its free names, in the order in which they first appear."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._words: list[str] = []
        if len(text) > MAX_LENGTH:
            raise InputError(f"the expression is over {MAX_LENGTH} characters long.", "Split it, or use a table.")
        plain = " ".join(text.replace("^", "**").replace("\N{MINUS SIGN}", "-").split())
        plain = _TOKEN.sub(self._stand_in, plain)
        try:
            if re.search(r"[^\w .,+\-*/%()<>=!]", plain, re.ASCII):
                raise SyntaxError
            with warnings.catch_warnings(action="ignore"):
                self._tree = ast.parse(plain.strip(), mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            mend = "Write * between a number and a name; units go on parameters."
            raise self._refusal("cannot be read.", mend if re.search(r"\d *[^\W\de]", text) else _ALLOWED) from None
        self.names: list[str] = []
        self._write(self._tree, self._note, 0)

    def _stand_in(self, match: re.Match[str]) -> str:
        word = match[0]
        if match["number"]:
            return f" {min(float(word), 1.7976931348623157e308)!r} "
        if word in _KEYWORDS:
            return word
        if word not in self._words:
            self._words.append(word)
        return f" _{self._words.index(word)} "

    def _word(self, node: ast.Name) -> str:
        return self._words[int(node.id[1:])]

    def _note(self, name: str) -> str:
        if name not in self.names:
            self.names.append(name)
        return name

    def _refusal(self, cause: str, mend: str) -> InputError:
        return InputError(f"the expression {self.text[:80]!r} {cause}", mend)

    def source(self, spelling: Mapping[str, str]) -> str:
        """Python source for the expression, with each free name spelt as the caller says."""
        return self._write(self._tree, spelling.__getitem__, 0)

    def _write(self, node: ast.expr, spell: Callable[[str], str], depth: int) -> str:
        if depth > MAX_DEPTH:
            raise self._refusal(f"is nested over {MAX_DEPTH} deep.", "Split it, or use a table.")

        def write(inner: ast.expr) -> str:
            return self._write(inner, spell, depth + 1)

        match node:
            case ast.Constant(value=float(number)):
                return repr(number)
            case ast.Name():
                return repr(math.pi) if self._word(node) == "pi" else spell(self._word(node))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign):
                return f"({'-' if isinstance(sign, ast.USub) else '+'}{write(node.operand)})"
            case ast.UnaryOp(op=ast.Not()):
                return _truth(f"{write(node.operand)} == 0")
            case ast.BinOp() if type(node.op) in _SIGNS:
                return f"({write(node.left)} {_SIGNS[type(node.op)]} {write(node.right)})"
            case ast.BinOp() if type(node.op) in _OPERATIONS:
                return f"{_OPERATIONS[type(node.op)]}({write(node.left)}, {write(node.right)})"
            case ast.Compare() if all(type(op) in _COMPARISONS for op in node.ops):
                left, pairs = write(node.left), zip(node.ops, node.comparators, strict=True)
                return _truth(" ".join([left, *(f"{_COMPARISONS[type(op)]} {write(x)}" for op, x in pairs)]))
            case ast.BoolOp():
                joint = " and " if isinstance(node.op, ast.And) else " or "
                return _truth(joint.join(f"{write(value)} != 0" for value in node.values))
            case ast.IfExp():
                return f"({write(node.body)} if {write(node.test)} != 0 else {write(node.orelse)})"
            case ast.Call(func=ast.Name() as function, keywords=[]):
                return self._call(self._word(function), [write(argument) for argument in node.args])
        raise self._refusal("holds something that is not arithmetic.", _ALLOWED)

    def _call(self, name: str, arguments: list[str]) -> str:
        name = {"ln": "log", "arcsinh": "asinh", "arctan": "atan"}.get(name, name)
        if name not in FUNCTIONS:
            raise self._refusal(f"calls {name}, which is not a known function.", suggest(name, FUNCTIONS))
        if name in ("min", "max") and 2 < len(arguments) <= 20:
            return reduce(lambda left, right: f"{name}({left}, {right})", arguments)
        if len(arguments) != FUNCTIONS[name][1]:
            raise self._refusal(f"gives {name} {len(arguments)} arguments.", f"It takes {FUNCTIONS[name][1]}.")
        return f"{name}({', '.join(arguments)})"

    def function(self, names: Sequence[str]) -> Callable[..., float]:
        """The expression as a function whose arguments are `names`."""
        for name in self.names:
            if name not in names:
                raise self._refusal(f"uses {name}, which means nothing here.", suggest(name, names, "The names"))
        spelling = {name: f"x{index}" for index, name in enumerate(names)}
        source = f"def formula({', '.join(spelling.values())}):\n    return {self.source(spelling)}\n"
        return define(source, NAMESPACE)["formula"]

    @cached_property
    def _own_function(self) -> Callable[..., float]:
        return self.function(self.names)

    def evaluate(self, values: Mapping[str, Quantity]) -> Quantity:
        """The value, with its unit. The arithmetic is done in SI."""
        units = {name: (unit := values[name].unit) and unit.si() for name in self.names}
        number = self._own_function(*(values[name].to(units[name]) for name in self.names))
        if math.isnan(number):
            raise self._refusal("has no value.", "Look for the root or logarithm of a negative number, or 0/0.")
        written = [quantity.unit.working() for quantity in values.values() if quantity.unit]
        self._check_bare_numbers(units, [unit for unit in written if unit != unit.si()])
        unit = self._unit(self._tree, units)
        if unit is None or not unit.dimension:
            return Quantity(number)
        # Half of a capacity in Ah should come out in Ah, but rad/s over 2 pi is in Hz.
        alike = next((other for other in written if other.fits(unit)), unit)
        target = unit if alike.offset or (alike.is_angular and "pi" in self._words) else alike
        return Quantity(number if target.scale == 1 else Quantity(number, unit).to(target), target)

    def _check_bare_numbers(self, units: Mapping[str, Unit | None], kept: list[Unit]) -> None:
        """In max(capacity, 3), whoever wrote the capacity in Ah means 3 Ah, and arithmetic in SI would take 3 A·s."""
        for node, other in product(ast.walk(self._tree), kept):
            match node:
                case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mod()) if not other.offset:
                    operands = [node.left, node.right]
                case ast.BinOp(op=ast.Pow()) if not _fixed_power(node):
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
            found = [self._unit(operand, units) or ONE for operand in operands]
            if any(unit.fits(other) for unit in found) and any(not unit.dimension for unit in found):
                mend = f"Give each number its unit as a parameter, or divide by a parameter that is 1 {other}."
                raise self._refusal(f"mixes a value in {other} with a plain number.", mend)

    def _unit(self, node: ast.expr, units: Mapping[str, Unit | None]) -> Unit | None:
        def of(inner: ast.expr) -> Unit:
            return self._unit(inner, units) or ONE

        def agreed(*inner: ast.expr) -> Unit | None:
            # A bare number takes the unit of what it is added to.
            known = [unit for item in inner if (unit := of(item)).dimension]
            for other in known[1:]:
                if not other.fits(known[0]):
                    raise self._refusal(f"mixes {known[0]} with {other}.", "Check its parameters' units.")
            return known[0] if known else None

        match node:
            case ast.Name():
                return units.get(self._word(node))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return of(node.operand)
            case ast.BinOp(op=ast.Mult()):
                return of(node.left) * of(node.right)
            case ast.BinOp(op=ast.Div()):
                return of(node.left) / of(node.right)
            case ast.BinOp(op=ast.Pow()):
                return of(node.left) ** float(ast.unparse(node.right)) if _fixed_power(node) else None
            case ast.BinOp():
                return agreed(node.left, node.right)
            case ast.IfExp():
                return agreed(node.body, node.orelse)
            case ast.Call(func=ast.Name() as function) if self._word(function) == "sqrt":
                return of(node.args[0]) ** 0.5
            case ast.Call(func=ast.Name() as function) if self._word(function) in ("abs", "min", "max", "clip"):
                return agreed(*node.args)
        return None


@lru_cache(maxsize=1024)
def parse_expression(text: str) -> Expression:
    return Expression(text)
