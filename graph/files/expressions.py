"""Arithmetic from a user's file.

The text is parsed, held against a whitelist, and written out again from the checked tree with names
of our own. None of the user's text is ever run.
"""

import ast
import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any

from ..block.code import define
from ..errors import InputError, suggest
from .arithmetic import FUNCTIONS, NAMESPACE
from .arrays import ARRAY_NAMESPACE, OF_WHOLE_ARRAYS

MAX_LENGTH = 5000
MAX_DEPTH = 90

_TOKEN = re.compile(r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>\$?[^\W\d]\w*)")
_DOTTED = re.compile(_TOKEN.pattern.removesuffix(")") + r"(?:\.[^\W\d]\w*)*)")
_KEYWORDS = ("and", "or", "not", "if", "else")
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*"}
_OPERATIONS = {ast.Div: "divide", ast.Pow: "power", ast.Mod: "remainder"}
_OF_ARRAYS = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply", ast.MatMult: "matmul"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_ALLOWED = "It may hold numbers, names, + - * / ^ %, comparisons, `a if test else b`, and functions such as exp(x)."


def _truth(test: str) -> str:
    return f"(1.0 if {test} else 0.0)"


def fixed_power(node: ast.BinOp) -> float | None:
    """The exponent, if it is a plain number."""
    text = ast.unparse(node.right)
    return float(text) if re.fullmatch(r"-?[\d.]+", text) else None


def _with_powers(tree: ast.expr) -> ast.expr:
    """pow(x, 2) becomes x^2, so that its unit is followed too. There is no recursion, as the tree may be deep."""

    def rewritten(node: Any) -> Any:
        match node:
            case ast.Call(func=ast.Name(id="pow"), args=[base, exponent], keywords=[]):
                return ast.BinOp(base, ast.Pow(), exponent)
        return node

    for node in reversed(list(ast.walk(tree))):
        for name, value in ast.iter_fields(node):
            setattr(node, name, list(map(rewritten, value)) if isinstance(value, list) else rewritten(value))
    return rewritten(tree)


class Expression:
    """A checked expression. `names` are its free names, in the order in which they first appear.

    In its `tree`, each name is the user's own word. That tree is read, and never compiled.
    """

    def __init__(self, text: str, of_arrays: bool = False, dotted: bool = False) -> None:
        """One `of_arrays` may hold vectors and matrices. With `dotted`, a name may be a path, as in battery.soc."""
        self.text, self.of_arrays = text, of_arrays
        self._words: list[str] = []
        if len(text) > MAX_LENGTH:
            raise InputError(f"the expression is over {MAX_LENGTH} characters long.", "Split it, or use a table.")
        plain = " ".join(text.replace("^", "**").replace("\N{MINUS SIGN}", "-").split())
        plain = re.sub(r"\.T\b", "[()]", plain) if of_arrays and not dotted else plain  # The transpose.
        plain = (_DOTTED if dotted else _TOKEN).sub(self._stand_in, plain)
        try:
            if re.search(r"[^\w .,+\-*/%()<>=!@\[\]]", plain, re.ASCII):
                raise SyntaxError
            with warnings.catch_warnings(action="ignore"):
                self.tree = ast.parse(plain.strip(), mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            mend = "Write * between a number and a name; units go on parameters."
            raise self.refusal("cannot be read.", mend if re.search(r"\d *[^\W\de]", text) else _ALLOWED) from None
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Name):
                node.id = self._words[int(node.id[1:])]
        self.tree = _with_powers(self.tree)
        self.names: list[str] = []
        self.indices: dict[str, set[tuple[int, ...]]] = {}
        """The elements that are picked from each name, as in x[0]. An empty one is the name taken whole."""
        self._write(self.tree, self._note, 0)

    def _stand_in(self, match: re.Match[str]) -> str:
        word = match[0]
        if match["number"]:
            return f" {min(float(word), 1.7976931348623157e308)!r} "
        if word in _KEYWORDS:
            return word
        if word not in self._words:
            self._words.append(word)
        return f" _{self._words.index(word)} "

    def _note(self, name: str, index: str) -> str:
        if name not in self.names:
            self.names.append(name)
        return name

    def refusal(self, cause: str, mend: str) -> InputError:
        return InputError(f"the expression {self.text[:80]!r} {cause}", mend)

    def source(self, spelling: Mapping[str, str]) -> str:
        """Python source for it, with each free name, or each element such as x[0], spelt as the caller says."""

        def spell(name: str, index: str) -> str:
            return spelling.get(name + index) or spelling[name] + index

        return self._write(self.tree, spell, 0)

    def _write(self, node: ast.expr, spell: Callable[[str, str], str], depth: int) -> str:
        if depth > MAX_DEPTH:
            raise self.refusal(f"is nested over {MAX_DEPTH} deep.", "Split it, or use a table.")

        def write(inner: ast.expr) -> str:
            return self._write(inner, spell, depth + 1)

        match node:
            case ast.Constant(value=float(number)):
                return repr(number)
            case ast.Name():
                return repr(math.pi) if node.id == "pi" else self._element(node.id, (), spell)
            case ast.Subscript(value=ast.Name(id=name)) if not self.of_arrays and name != "pi":
                return self._element(name, self._index(node.slice), spell)
            case ast.Subscript() if self.of_arrays:
                return f"pick({write(node.value)}, {self._index(node.slice)})"
            case ast.List() if self.of_arrays:
                return f"stack({', '.join(map(write, node.elts))})"
            case ast.BinOp() if self.of_arrays and type(node.op) in _OF_ARRAYS:
                return f"{_OF_ARRAYS[type(node.op)]}({write(node.left)}, {write(node.right)})"
            case ast.BinOp(op=ast.MatMult()):
                raise self.refusal("multiplies matrices.", "Use a Gain whose gain is the matrix.")
            case ast.UnaryOp(op=ast.Not()) | ast.Compare() | ast.BoolOp() | ast.IfExp() if self.of_arrays:
                return self._logic_of_arrays(node, write)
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
                return self._call(function.id, [write(argument) for argument in node.args])
            case ast.Attribute(value=ast.Subscript()):
                raise self.refusal("has a name after an index.", "Put the index last, as in cells.soc[0].")
        raise self.refusal("holds something that is not arithmetic.", _ALLOWED)

    def _index(self, node: ast.expr) -> tuple[int, ...]:
        texts = [ast.unparse(item) for item in (node.elts if isinstance(node, ast.Tuple) else [node])]
        if not all(re.fullmatch(r"-?\d{1,9}\.0", text) for text in texts) or not (texts or self.of_arrays):
            raise self.refusal("has an index that is not a whole number.", "Write x[0] or A[1, 0], counting from 0.")
        return tuple(int(float(text)) for text in texts)

    def _element(self, name: str, index: tuple[int, ...], spell: Callable[[str, str], str]) -> str:
        self.indices.setdefault(name, set()).add(index)
        return spell(name, str(list(index)) if index else "")

    def _logic_of_arrays(self, node: ast.expr, write: Callable[[ast.expr], str]) -> str:
        """Element by element."""
        match node:
            case ast.UnaryOp():
                return f"(1.0 - every({write(node.operand)}))"
            case ast.BoolOp():
                return f"{'every' if isinstance(node.op, ast.And) else 'some'}({', '.join(map(write, node.values))})"
            case ast.IfExp():
                return f"where({write(node.test)}, {write(node.body)}, {write(node.orelse)})"
            case ast.Compare() if all(type(op) in _COMPARISONS for op in node.ops):
                sides = zip(node.ops, pairwise([node.left, *node.comparators]), strict=True)
                tests = [f"compare({_COMPARISONS[type(op)]!r}, {write(a)}, {write(b)})" for op, (a, b) in sides]
                return f"every({', '.join(tests)})"
        raise self.refusal("holds something that is not arithmetic.", _ALLOWED)

    def _call(self, name: str, arguments: list[str]) -> str:
        name = {"ln": "log", "arcsinh": "asinh", "arctan": "atan"}.get(name, name)
        known = [*FUNCTIONS, *(OF_WHOLE_ARRAYS if self.of_arrays else ())]
        if self.of_arrays and name in OF_WHOLE_ARRAYS and len(arguments) == OF_WHOLE_ARRAYS[name]:
            return f"whole_{name}({', '.join(arguments)})"
        if name not in FUNCTIONS and name in OF_WHOLE_ARRAYS and not self.of_arrays:
            raise self.refusal(f"calls {name}, which takes a whole vector.", "Use a Reduce block, or a matrix Gain.")
        if name == "pow":
            raise self.refusal(f"gives pow {len(arguments)} arguments.", "It takes 2.")
        if name not in FUNCTIONS:
            raise self.refusal(f"calls {name}, which is not a known function.", suggest(name, known))
        if name in ("min", "max") and 2 < len(arguments) <= 20:
            return reduce(lambda left, right: f"{name}({left}, {right})", arguments)
        if len(arguments) != FUNCTIONS[name][1]:
            raise self.refusal(f"gives {name} {len(arguments)} arguments.", f"It takes {FUNCTIONS[name][1]}.")
        return f"{name}({', '.join(arguments)})"

    def function(self, names: Sequence[str]) -> Callable[..., Any]:
        """The expression as a function whose arguments are `names`."""
        for name in self.names:
            if name not in names:
                raise self.refusal(f"uses {name}, which means nothing here.", suggest(name, names, "The names"))
        spelling = {name: f"x{index}" for index, name in enumerate(names)}
        source = f"def formula({', '.join(spelling.values())}):\n    return {self.source(spelling)}\n"
        if not self.of_arrays and any(any(picked) for picked in self.indices.values()):
            raise self.refusal("picks an element of a plain number.", "Take the [...] away.")
        return define(source, ARRAY_NAMESPACE if self.of_arrays else NAMESPACE)["formula"]


@lru_cache(maxsize=1024)
def parse_expression(text: str, of_arrays: bool = False, dotted: bool = False) -> Expression:
    return Expression(text, of_arrays, dotted)
