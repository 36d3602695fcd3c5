"""The few functions that generated source calls."""

import math
from typing import Any

from ...block.code import compiled_as
from ...block.ports import Vector


class NotFinite(ArithmeticError):
    """A signal is a NaN or an infinity."""


def is_arithmetic(error: Exception) -> bool:
    """Whether Python raised this where compiled code would have gone on with a NaN or an infinity."""
    is_domain = isinstance(error, ValueError) and str(error).startswith(("math domain", "expected a"))
    return is_domain or isinstance(error, ArithmeticError)


def _as_float(value: Any) -> float:
    return 1.0 * value  # numba's float() takes no bool.


@compiled_as(_as_float)
def real(value: Any) -> float:
    """A block's result as a float. In Python (-1) ** 0.5 is complex, where compiled code gives a NaN."""
    if value is None:
        raise TypeError("its output returns nothing")
    return math.nan if isinstance(value, complex) else float(value)


def _finite(value: float) -> float:
    if not abs(1.0 * value) < math.inf:
        raise NotFinite
    return 1.0 * value


@compiled_as(_finite)
def finite(value: Any) -> float:
    if type(value) is float and -math.inf < value < math.inf:
        return value
    return _finite(real(value))


RETURNS_A_VALUE = "only an output or `done` returns a value; to change a state, assign it to self"


def require_none(result: Any) -> None:
    if result is not None:
        raise TypeError(RETURNS_A_VALUE)


def require_room(vector: Vector, size: int) -> None:
    if len(vector) < size:
        raise IndexError("a vector that is given to the model is too short")


def require_size(vector: Vector, size: int) -> None:
    if len(vector) != size:
        raise ValueError("the vector that it returns is not of the size that it declares")
