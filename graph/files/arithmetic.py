"""The functions that an expression may call.

Python's `math` raises an error where compiled code gives an infinity or a NaN, so that
1 / (1 + exp(1000)) would be 0 in one engine and a failure in the other. These agree in both.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..block.code import compiled_as
from ..block.matrices import clip


def _quiet(exact: Callable[..., float], forgiving: Callable[..., Any]) -> Callable[..., float]:
    @compiled_as(exact)
    def function(*arguments: float) -> float:
        try:
            return exact(*arguments)
        except (ArithmeticError, ValueError):
            with np.errstate(all="ignore"):
                return float(forgiving(*arguments))

    return function


def _sign(x: float) -> float:
    return 1.0 if x > 0 else -1.0 if x < 0 else x


def _floor(x: float) -> float:
    return float(np.floor(x))


def _ceil(x: float) -> float:
    return float(np.ceil(x))


def _round(x: float) -> float:
    return float(np.rint(x))


def _smaller(a: float, b: float) -> float:
    return a if a < b or math.isnan(a) else b


def _larger(a: float, b: float) -> float:
    return a if a > b or math.isnan(a) else b


_OF_ONE = "sqrt exp expm1 log log10 log2 log1p sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"

FUNCTIONS: dict[str, tuple[Callable[..., float], int]] = {
    **{name: (_quiet(getattr(math, name), getattr(np, name)), 1) for name in _OF_ONE.split()},
    "erf": (math.erf, 1),
    "abs": (math.fabs, 1),
    "sign": (_sign, 1),
    "floor": (_floor, 1),
    "ceil": (_ceil, 1),
    "round": (_round, 1),
    "atan2": (math.atan2, 2),
    "min": (_smaller, 2),
    "max": (_larger, 2),
    "clip": (clip, 3),
}
"""Each function, and how many arguments it takes."""

NAMESPACE: dict[str, Any] = {name: function for name, (function, _) in FUNCTIONS.items()} | {
    "divide": _quiet(operator.truediv, np.divide),
    "power": _quiet(math.pow, np.power),
    "remainder": _quiet(operator.mod, np.mod),
    "inf": math.inf,
}
"""What the source of an expression needs in order to run."""
