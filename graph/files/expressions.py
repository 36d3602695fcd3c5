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

from ..block.code import define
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


class Expression:
    """A checked expression. `names` are its free names, in the order in which they first appear.

    In its `tree`, each name is the user's own word. That tree is read, and never compiled.
    """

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
                self.tree = ast.parse(plain.strip(), mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            mend = "Write * between a number and a name; units go on parameters."
            raise self.refusal("cannot be read.", mend if re.search(r"\d *[^\W\de]", text) else _ALLOWED) from None
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Name):
                node.id = self._words[int(node.id[1:])]
        self.names: list[str] = []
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

    def _note(self, name: str) -> str:
        if name not in self.names:
            self.names.append(name)
        return name

    def refusal(self, cause: str, mend: str) -> InputError:
        return InputError(f"the expression {self.text[:80]!r} {cause}", mend)

    def source(self, spelling: Mapping[str, str]) -> str:
        """Python source for the expression, with each free name spelt as the caller says."""
        return self._write(self.tree, spelling.__getitem__, 0)

    def _write(self, node: ast.expr, spell: Callable[[str], str], depth: int) -> str:
        if depth > MAX_DEPTH:
            raise self.refusal(f"is nested over {MAX_DEPTH} deep.", "Split it, or use a table.")

        def write(inner: ast.expr) -> str:
            return self._write(inner, spell, depth + 1)

        match node:
            case ast.Constant(value=float(number)):
                return repr(number)
            case ast.Name():
                return repr(math.pi) if node.id == "pi" else spell(node.id)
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
        raise self.refusal("holds something that is not arithmetic.", _ALLOWED)

    def _call(self, name: str, arguments: list[str]) -> str:
        name = {"ln": "log", "arcsinh": "asinh", "arctan": "atan"}.get(name, name)
        if name not in FUNCTIONS:
            raise self.refusal(f"calls {name}, which is not a known function.", suggest(name, FUNCTIONS))
        if name in ("min", "max") and 2 < len(arguments) <= 20:
            return reduce(lambda left, right: f"{name}({left}, {right})", arguments)
        if len(arguments) != FUNCTIONS[name][1]:
            raise self.refusal(f"gives {name} {len(arguments)} arguments.", f"It takes {FUNCTIONS[name][1]}.")
        return f"{name}({', '.join(arguments)})"

    def function(self, names: Sequence[str]) -> Callable[..., float]:
        """The expression as a function whose arguments are `names`."""
        for name in self.names:
            if name not in names:
                raise self.refusal(f"uses {name}, which means nothing here.", suggest(name, names, "The names"))
        spelling = {name: f"x{index}" for index, name in enumerate(names)}
        source = f"def formula({', '.join(spelling.values())}):\n    return {self.source(spelling)}\n"
        return define(source, NAMESPACE)["formula"]


@lru_cache(maxsize=1024)
def parse_expression(text: str) -> Expression:
    return Expression(text)
