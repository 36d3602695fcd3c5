"""The functions of Python, `math` and NumPy that a step method may call."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from ...block import matrices
from ..program import guards
from . import arrays, scalars
from .arrays import Numbers, each, element, numbers, reduced, shape_of
from .body import Body
from .names import MATH
from .scalars import both, choose, compare, extreme, operate, real, truth
from .values import (
    NONE,
    Array,
    Formula,
    Group,
    Instance,
    Kind,
    Length,
    Number,
    Thing,
    Untranslatable,
    Value,
    as_length,
    as_number,
    described,
    fixed_size,
    whole,
)

Handler = Callable[..., Value]
"""Takes the Body, and then the call's arguments."""

FUNCTIONS: dict[Any, Handler] = {}


def translates(*functions: Any) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        FUNCTIONS.update(dict.fromkeys(functions, handler))
        return handler

    return register


def by_element(handler: Callable[..., Number], *functions: Any) -> None:
    translates(*functions)(lambda body, *values: each(body, partial(handler, body), *values))


def number(value: Value) -> Number:
    if not isinstance(value, Number):
        raise Untranslatable(f"it uses {described(value)} where a number belongs", "Pick one element.")
    return value


def array(body: Body, value: Value) -> Numbers:
    if isinstance(found := numbers(body, value), Number):
        raise Untranslatable("it uses a number where an array belongs")
    return found


def _of_math(name: str) -> Callable[..., Number]:
    if name in ("atan2", "fmod", "pow", "hypot", "copysign", "nextafter"):
        return lambda body, a, b: scalars.of_math(body, name, a, b)
    return lambda body, x: scalars.of_math(body, name, x)


def _operation(sign: str) -> Callable[..., Number]:
    return lambda body, a, b: operate(body, sign, a, b)


def _times(factor: float) -> Callable[..., Number]:
    return lambda body, x: operate(body, "*", x, body.target.literal(factor))


def _rounding(name: str) -> Callable[..., Number]:
    return lambda body, x: scalars.to_whole(body, scalars.of_math(body, name, x) if x.kind >= Kind.REAL else x)


def _test(name: str) -> Callable[..., Number]:
    return lambda body, x: truth(body, scalars.called(name, Kind.INDEX, real(body, x)))


def _keeping_nan(name: str) -> Callable[..., Number]:
    """NumPy's minimum or maximum, which pass a NaN on from either side."""

    def handler(body: Body, a: Number, b: Number) -> Number:
        b = body.simple(b)
        if b.kind >= Kind.REAL and (b.known is None or math.isnan(b.known)):
            return choose(body, _test("isnan")(body, b), b, extreme(body, name, a, b))
        return extreme(body, name, a, b)

    return handler


def _sign(body: Body, x: Number) -> Number:
    x = body.simple(x)
    below = choose(body, compare(body, "<", x, whole(0)), whole(-1), x)
    return choose(body, compare(body, ">", x, whole(0)), whole(1), below)


for _name in MATH - {"tgamma", "fma"}:
    _in_numpy = getattr(np, {"pow": "power"}.get(_name, _name), None)
    by_element(_of_math(_name), *filter(None, [getattr(math, _name, None), _in_numpy]))
for _name in ("floor", "ceil", "trunc"):
    by_element(_rounding(_name), getattr(math, _name))
for _name in ("isnan", "isinf", "isfinite"):
    by_element(_test(_name), getattr(math, _name), getattr(np, _name))
by_element(_of_math("tgamma"), math.gamma)
by_element(_rounding("rint"), round)
by_element(_of_math("rint"), np.round)
by_element(_operation("+"), operator.add, np.add)
by_element(_operation("-"), operator.sub, np.subtract)
by_element(_operation("*"), operator.mul, np.multiply)
by_element(_operation("/"), operator.truediv, np.divide)
by_element(_operation("%"), operator.mod, np.mod)
by_element(_operation("**"), pow, np.power)
by_element(_keeping_nan("min"), np.minimum)
by_element(_keeping_nan("max"), np.maximum)
by_element(_sign, np.sign)
by_element(scalars.magnitude, abs, np.abs)
by_element(scalars.to_whole, int, np.int64)
by_element(truth, bool)
by_element(real, guards.real, guards.real.compiled_as)  # pyright: ignore[reportFunctionMemberAccess]
by_element(lambda body, x: operate(body, "*", body.simple(x), body.simple(x)), np.square)
by_element(_times(math.pi / 180), math.radians, np.radians, np.deg2rad)
by_element(_times(180 / math.pi), math.degrees, np.degrees, np.rad2deg)
by_element(lambda body, test, a, b: choose(body, truth(body, test), a, b), np.where)
by_element(lambda body, x, low, high: _keeping_nan("min")(body, _keeping_nan("max")(body, x, low), high), np.clip)


@translates(float, np.float64)
def _float(body: Body, value: Value) -> Value:
    if isinstance(value, Thing) and isinstance(value.value, str):
        return body.target.literal(float(value.value))
    return each(body, lambda x: x if x.kind is Kind.WIDE else real(body, x), value)


@translates(math.log)
def _log(body: Body, x: Value, base: Value | None = None) -> Value:
    logarithm = scalars.of_math(body, "log", number(x))
    return operate(body, "/", logarithm, scalars.of_math(body, "log", number(base))) if base else logarithm


@translates(divmod)
def _divmod(body: Body, a: Value, b: Value) -> Value:
    return Group(tuple(operate(body, sign, number(a), number(b)) for sign in ("//", "%")))


def _extreme(name: str, body: Body, *values: Value) -> Value:
    if len(values) == 1 and not isinstance(values[0], Group):
        return reduced(body, values[0], partial(extreme, body, name), None)
    items = values[0].items if len(values) == 1 and isinstance(values[0], Group) else values
    return reduce(partial(extreme, body, name), map(number, items))


FUNCTIONS |= {min: partial(_extreme, "min"), max: partial(_extreme, "max")}


@translates(len)
def _length(body: Body, value: Value) -> Value:
    if isinstance(value, Instance) and value.count is not None:
        return whole(value.count)
    return whole(len(value.items)) if isinstance(value, Group) else as_number(array(body, value).shape[0])


# What generated code calls.


@translates(guards.finite.compiled_as)  # pyright: ignore[reportFunctionMemberAccess]
def _finite(body: Body, value: Value) -> Value:
    if value is NONE:
        raise Untranslatable("its output returns nothing", "Return a number.")
    given = number(value)
    held = body.simple(real(body, given))
    if given.kind >= Kind.REAL:
        body.fail_if(Number(f"!isfinite({held.code})", Kind.BOOL), guards.NotFinite)
    return held


@translates(guards.require_none)
def _require_none(body: Body, result: Value) -> Value:
    if result is not NONE:
        body.fail_if(body.target.literal(True), TypeError, guards.RETURNS_A_VALUE)
    return NONE


@translates(guards.require_room)
def _require_room(body: Body, vector: Value, size: Value) -> Value:
    is_short = compare(body, "<", number(_length(body, vector)), number(size))
    body.fail_if(is_short, IndexError, "a vector that is given to the model is too short")
    return NONE


@translates(guards.require_size)
def _require_size(body: Body, vector: Value, size: Value) -> Value:
    differs = compare(body, "!=", number(_length(body, vector)), number(size))
    body.fail_if(differs, ValueError, "the vector that it returns is not of the size that it declares")
    return NONE


# New arrays.


def _shape(value: Value) -> tuple[Length, ...]:
    return tuple(as_length(number(item)) for item in (value.items if isinstance(value, Group) else [value]))


def _kind(dtype: Value | None, usual: Kind) -> Kind:
    kinds = {
        float: Kind.REAL,
        np.float64: Kind.REAL,
        int: Kind.INT,
        np.int64: Kind.INT,
        bool: Kind.BOOL,
        np.bool_: Kind.BOOL,
    }
    if dtype is None or dtype is NONE:
        return usual
    if not (isinstance(dtype, Thing) and isinstance(dtype.value, type) and dtype.value in kinds):
        raise Untranslatable("it asks for an array of an unusual type", "Use float, int or bool.")
    return kinds[dtype.value]


@translates(np.full)
def _full(body: Body, shape: Value, fill_value: Value, dtype: Value | None = None) -> Value:
    level = body.simple(number(fill_value))
    kind = _kind(dtype, level.kind)
    return Formula(kind, _shape(shape), lambda _: scalars.to_store(body, level, kind, "an array"))


def _level(level: int, body: Body, shape: Value, dtype: Value | None = None) -> Value:
    return _full(body, shape, whole(level), dtype or Thing(float))


def _level_like(level: int, body: Body, value: Value) -> Value:
    like = array(body, value)
    return Formula(like.kind, like.shape, lambda _: scalars.to_store(body, whole(level), like.kind, "an array"))


FUNCTIONS |= {np.zeros: partial(_level, 0), np.empty: partial(_level, 0), np.ones: partial(_level, 1)}
FUNCTIONS |= {np.zeros_like: partial(_level_like, 0), np.empty_like: partial(_level_like, 0)}
FUNCTIONS |= {np.ones_like: partial(_level_like, 1)}


@translates(np.eye, np.identity)
def _identity(body: Body, size: Value) -> Value:
    return Formula(Kind.REAL, _shape(size) * 2, lambda at: real(body, _are_equal(body, *at)))


def _are_equal(body: Body, i: Number, j: Number) -> Number:
    return body.target.literal(True) if i.code == j.code else compare(body, "==", i, j)


@translates(np.arange)
def _arange(body: Body, size: Value) -> Value:
    if number(size).kind >= Kind.REAL:
        raise Untranslatable("it gives arange a float", "Write step * np.arange(n).")
    return Formula(Kind.INT, _shape(size), lambda at: at[0])


@translates(np.array, np.copy)
def _new_array(body: Body, value: Value, dtype: Value | None = None) -> Value:
    source = array(body, value)
    kind = _kind(dtype, source.kind)
    return source if isinstance(value, Group) and kind is source.kind else arrays.copied(body, source, kind)


@translates(np.asarray)
def _as_array(body: Body, value: Value) -> Value:
    return arrays.copied(body, value) if isinstance(value, Array) and value.is_list else array(body, value)


@translates(np.concatenate)
def _concatenate(body: Body, parts: Value) -> Value:
    pieces = [array(body, part) for part in (parts.items if isinstance(parts, Group) else [])]
    lengths = [piece.shape[0] for piece in pieces if isinstance(piece.shape[0], int)]
    if not pieces or len(lengths) < len(pieces):
        raise Untranslatable("it joins arrays whose lengths are not fixed", "Write a loop.")
    joined, start = body.buffer((sum(lengths), *pieces[0].shape[1:]), max(piece.kind for piece in pieces)), 0
    for piece, length in zip(pieces, lengths, strict=True):
        view = arrays.pick(body, joined, [arrays.Slice(whole(start), whole(start + length), 1)])
        arrays.fill(body, arrays.stored(body, array(body, view)), piece)
        start += length
    return joined


@translates(np.reshape)
def _reshape(body: Body, value: Value, *lengths: Value) -> Value:
    source, shape = arrays.stored(body, array(body, value)), _shape(lengths[0] if len(lengths) == 1 else Group(lengths))
    size, given = fixed_size(source.shape), fixed_size(shape)
    if size and given and given < 0:
        shape = tuple(size // -given if length == -1 else length for length in shape)
    if size is None or fixed_size(shape) != size or source.steps is not None:
        raise Untranslatable(
            "it reshapes a table or a view, or to a shape that is not fixed or does not fit", "Copy it first."
        )
    return replace(source, shape=shape)


@translates(np.ravel)
def _ravel(body: Body, value: Value) -> Value:
    source = array(body, value)
    is_contiguous = isinstance(source, Array) and source.steps is None
    return _reshape(body, source if is_contiguous else arrays.copied(body, source), whole(-1))


# Linear algebra.

translates(np.matmul, np.dot)(arrays.product)
translates(np.transpose)(lambda body, value: arrays.transposed(body, array(body, value)))


@translates(np.outer)
def _outer(body: Body, left: Value, right: Value) -> Value:
    a, b = array(body, _ravel(body, left)), array(body, _ravel(body, right))
    return Formula(
        max(a.kind, b.kind),
        (*a.shape, *b.shape),
        lambda at: operate(body, "*", element(body, a, at[:1]), element(body, b, at[1:])),
    )


@translates(np.diag)
def _diagonal(body: Body, value: Value) -> Value:
    source = array(body, value)
    if len(source.shape) == 2:
        return Formula(
            source.kind, (arrays.same_length(body, *source.shape),), lambda at: element(body, source, [*at, *at])
        )
    return Formula(
        source.kind,
        source.shape * 2,
        lambda at: choose(body, _are_equal(body, *at), element(body, source, at[:1]), whole(0)),
    )


@translates(np.trace)
def _trace(body: Body, value: Value) -> Value:
    return arrays.total(body, _diagonal(body, value))


@translates(np.linalg.norm)
def _norm(body: Body, value: Value) -> Value:
    return scalars.of_math(body, "sqrt", arrays.total(body, FUNCTIONS[np.square](body, value)))


def _inverse(A: np.ndarray) -> np.ndarray:
    inverse = np.zeros(A.shape)
    if A.shape[0] != A.shape[1] or not matrices.invert(1.0 * A, inverse):
        raise np.linalg.LinAlgError("the matrix is singular")
    return inverse


def _solve(A: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _inverse(A) @ b


def _interpolate(x: float, xp: np.ndarray, fp: np.ndarray) -> float:
    low, high = 0, len(xp) - 1
    if not xp[low] <= x < xp[high]:
        return fp[low] if x < xp[low] else fp[high] if x >= xp[high] else x
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if xp[middle] <= x else (low, middle)
    return (fp[high] - fp[low]) / (xp[high] - xp[low]) * (x - xp[low]) + fp[low]


def _argmax(a: np.ndarray) -> int:
    best = 0
    for i in range(len(a)):
        best = i if a[i] > a[best] or (a[i] != a[i] and a[best] == a[best]) else best
    return best


def _argmin(a: np.ndarray) -> int:
    return _argmax(-a)


IN_PYTHON: dict[Any, Any] = {np.linalg.inv: _inverse, np.linalg.solve: _solve, np.interp: _interpolate}
"""Functions that are written here in Python, and translated like any other."""
IN_PYTHON |= {np.argmax: _argmax, np.argmin: _argmin}


# Reductions.


def _along(handler: Callable[[Body, Value], Number]) -> Handler:
    """Over all the elements, or along one axis."""

    def reduction(body: Body, value: Value, axis: Value | None = None) -> Value:
        if axis is None or axis is NONE:
            return handler(body, value)
        source = array(body, value)
        if number(axis).known not in range(-len(source.shape), len(source.shape)):
            raise Untranslatable("its axis is not a fixed one of the array's", "Write axis=0 or axis=1.")
        k = number(axis).known % len(source.shape)

        def one(at: Sequence[Number]) -> Number:
            return handler(
                body, Formula(source.kind, (source.shape[k],), lambda i: element(body, source, [*at[:k], *i, *at[k:]]))
            )

        shape = (*source.shape[:k], *source.shape[k + 1 :])
        with body.aside():
            kind = one(arrays.any_indices(len(shape))).kind
        return arrays.copied(body, Formula(kind, shape, one)) if shape else one([])

    return reduction


def _mean(body: Body, value: Value) -> Number:
    return operate(body, "/", arrays.total(body, value), arrays.size_of(body, shape_of(numbers(body, value))))


def _whether(sign: str) -> Handler:
    def handler(body: Body, value: Value) -> Number:
        return reduced(body, value, lambda a, b: both(body, sign, a, truth(body, b)), body.target.literal(sign == "&&"))

    return _along(handler)


@translates(sum)
def _sum_of_items(body: Body, value: Value) -> Value:
    return FUNCTIONS[np.sum](body, value, whole(0))


FUNCTIONS |= {
    np.sum: _along(arrays.total),
    np.mean: _along(_mean),
    np.prod: _along(lambda body, value: reduced(body, value, partial(operate, body, "*"), whole(1))),
    np.min: _along(lambda body, value: reduced(body, value, partial(_keeping_nan("min"), body), None)),
    np.max: _along(lambda body, value: reduced(body, value, partial(_keeping_nan("max"), body), None)),
    **dict.fromkeys([np.all, all], _whether("&&")),
    **dict.fromkeys([np.any, any], _whether("||")),
}


def fill(body: Body, target: Value, value: Value) -> Value:
    arrays.fill(body, arrays.stored(body, array(body, target)), value)
    return NONE


translates(fill)(fill)

_NAMED_ALIKE = "sum mean prod min max all any dot copy reshape ravel transpose trace clip argmax argmin"
METHODS: dict[str, Any] = {name: getattr(np, name) for name in _NAMED_ALIKE.split()} | {"fill": fill}
"""The function behind each method of an array."""
