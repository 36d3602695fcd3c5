"""Python's arithmetic on numbers, in C."""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .body import Body
from .values import Kind, Number, Rank, Untranslatable

_IN_PYTHON: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_OF_WIDE = {"+": "wide_add", "-": "wide_subtract", "*": "wide_multiply", "/": "wide_divide", "%": "wide_modulo"}


def called(name: str, kind: Kind, *arguments: Number) -> Number:
    return Number(f"{name}({', '.join(argument.code for argument in arguments)})", kind)


def convert(body: Body, number: Number, kind: Kind) -> Number:
    """To a kind that can hold it, or from wide to real. C widens whole numbers by itself."""
    if number.kind is kind:
        return number
    if number.known is not None and (kind >= Kind.REAL or number.kind is Kind.BOOL):
        return body.target.literal(number.known, kind)
    if kind is Kind.WIDE:
        return called("wide_of_real" if number.kind is Kind.REAL else "wide_of_int", kind, number)
    if number.kind is Kind.WIDE:
        return Number(f"{number.within(Rank.ATOM)}.high", kind)
    if kind is Kind.REAL:
        return Number(f"({body.target.type_of(kind)}){number.within(Rank.UNARY)}", kind, Rank.UNARY)
    return Number(number.code, kind, number.rank, number.known)


def real(body: Body, number: Number) -> Number:
    return convert(body, number, Kind.REAL)


def to_store(body: Body, number: Number, kind: Kind, what: str) -> Number:
    """Python lets a 0 grow into a float. A C integer would silently lose the fraction."""
    if kind < Kind.REAL <= number.kind:
        raise Untranslatable(f"{what} starts as a whole number, and is then given a float", "Start it as 0.0.")
    if kind is Kind.BOOL and number.kind is not Kind.BOOL:
        if number.known not in (0, 1):
            raise Untranslatable(f"{what} starts as a bool, and is then given an int", "Start it as 0.")
        return truth(body, number)
    return convert(body, number, kind)


def truth(body: Body, number: Number) -> Number:
    return number if number.kind is Kind.BOOL else compare(body, "!=", number, body.target.literal(0))


def negation(body: Body, number: Number) -> Number:
    if number.known is not None:
        return body.target.literal(not number.known)
    if number.kind is not Kind.BOOL:
        return compare(body, "==", number, body.target.literal(0))
    return Number(f"!{number.within(Rank.UNARY)}", Kind.BOOL, Rank.UNARY)


def negative(body: Body, number: Number) -> Number:
    if number.known is not None:
        return body.target.literal(-number.known)
    if number.kind is Kind.WIDE:
        return operate(body, "-", body.target.literal(0), number)
    return Number(f"-{number.within(Rank.ATOM)}", max(number.kind, Kind.INDEX), Rank.UNARY)


def _folded(body: Body, sign: str, a: Number, b: Number) -> Number | None:
    if a.known is not None and b.known is not None and not (sign in ("**", "<<") and abs(b.known) > 1100):
        with suppress(ArithmeticError, ValueError, TypeError):
            value = _IN_PYTHON[sign](a.known, b.known)
            if isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**63):
                return body.target.literal(value)
    return None


def compare(body: Body, sign: str, a: Number, b: Number) -> Number:
    if folded := _folded(body, sign, a, b):
        return folded
    kind = max(a.kind, b.kind)
    a, b = convert(body, a, kind), convert(body, b, kind)
    if kind is Kind.WIDE:
        a, b = called("wide_compare", Kind.REAL, a, b), body.target.literal(0.0)
    left = f"({a.code})" if a.code.startswith("!") else a.within(Rank.SUM)
    return Number(f"{left} {sign} {b.within(Rank.SUM)}", Kind.BOOL, Rank.COMPARISON)


def choose(body: Body, test: Number, a: Number, b: Number) -> Number:
    if test.known is not None:
        return a if test.known else b
    kind = max(a.kind, b.kind)
    test_code, first, second = (
        n.within(Rank.COMPARISON) for n in (test, convert(body, a, kind), convert(body, b, kind))
    )
    return Number(f"{test_code} ? {first} : {second}", kind, Rank.LOOSE)


def both(body: Body, sign: str, a: Number, b: Number) -> Number:
    """&& or ||, of two truths."""
    decisive = sign == "||"
    for one, other in ((a, b), (b, a)):
        if one.known is not None:
            return one if one.known == decisive else other
    is_chain = (
        a.rank is Rank.LOOSE and "?" not in a.code and ("&&" if decisive else "||") not in a.code and sign in a.code
    )
    return Number(
        f"{a.code if is_chain else a.within(Rank.COMPARISON)} {sign} {b.within(Rank.COMPARISON)}", Kind.BOOL, Rank.LOOSE
    )


def operate(body: Body, sign: str, a: Number, b: Number) -> Number:
    if folded := _folded(body, sign, a, b):
        return folded
    if sign == "**":
        return _power(body, a, b)
    if sign in ("<<", ">>", "&", "|", "^"):
        return _on_bits(sign, a, b)
    kind = max(a.kind, b.kind, Kind.REAL if sign == "/" else Kind.INDEX)
    a, b = convert(body, a, kind), convert(body, b, kind)
    if kind is Kind.WIDE and sign == "//":
        return called("wide_floor", kind, called("wide_divide", kind, a, b))
    if kind is Kind.WIDE:
        return called(_OF_WIDE[sign], kind, a, b)
    if sign in ("//", "%"):
        return _divided(body, "modulo" if sign == "%" else "floor_divide", a, b)
    neutral = 1 if sign in "*/" else 0 if kind < Kind.REAL else None  # In floats, -0.0 + 0.0 is not -0.0.
    if neutral is not None and (b.known == neutral or (a.known == neutral and sign in "+*")):
        return a if b.known == neutral else b
    if kind < Kind.REAL and sign == "*" and 0 in (a.known, b.known):
        return body.target.literal(0)
    rank = Rank.SUM if sign in "+-" else Rank.PRODUCT
    return Number(f"{a.within(rank)} {sign} {b.within(Rank(rank - 1))}", kind, rank)


def _divided(body: Body, helper: str, a: Number, b: Number) -> Number:
    """// or %, of two numbers of one kind."""
    if a.kind is Kind.REAL:
        return called(f"{helper}_real", Kind.REAL, a, b)
    if body.checked and not b.known:
        b = body.simple(b, "divisor")
        body.fail_if(negation(body, b), ZeroDivisionError, "integer division or modulo by zero")
    return called(helper, Kind.INT, a, b)


def lengthened(factor: Number, other: Number) -> Number:
    """One of two small whole numbers in 64 bits, since C may otherwise multiply them in 32."""
    if max(factor.kind, other.kind) > Kind.INDEX or None not in (factor.known, other.known):
        return factor
    return Number(f"(int64_t){factor.within(Rank.UNARY)}", Kind.INT, Rank.UNARY)


def _on_bits(sign: str, a: Number, b: Number) -> Number:
    if max(a.kind, b.kind) >= Kind.REAL:
        raise Untranslatable(f"it takes {sign} of a float", "For a power, write **.")
    left, kind = a.within(Rank.UNARY), max(a.kind, b.kind)
    if sign in ("<<", ">>") and a.kind is not Kind.INT:
        left, kind = f"(int64_t){left}", Kind.INT
    if kind is Kind.BOOL:
        return Number(f"{left} {({'&': '&&', '|': '||', '^': '!='})[sign]} ({b.code})", kind, Rank.LOOSE)
    return Number(f"{left} {sign} {b.within(Rank.UNARY)}", kind, Rank.LOOSE)


def _power(body: Body, a: Number, b: Number) -> Number:
    if b.kind < Kind.REAL and a.kind < Kind.REAL:
        if b.known is None or b.known < 0:
            raise Untranslatable(
                "an int is raised to a power that may be negative", "Make it a float, as in `2.0 ** n`."
            )
        return called("power_int", Kind.INT, a, b)
    if b.known == 2 and len(a.code) < 40:
        return operate(body, "*", a, a)
    if b.kind < Kind.REAL:
        return called("power_by_squaring", Kind.REAL, real(body, a), b)
    return of_math(body, "pow", a, b)


def of_math(body: Body, name: str, *arguments: Number) -> Number:
    """A function of math.h."""
    first = arguments[0]
    if first.kind is Kind.WIDE and name == "floor":
        return called("wide_floor", Kind.WIDE, first)
    if first.kind is Kind.WIDE and name in ("sin", "cos", "tan"):
        arguments = (operate(body, "%", first, body.target.literal(math.tau)),)
    return called(name + body.target.suffix, Kind.REAL, *(real(body, argument) for argument in arguments))


def to_whole(body: Body, number: Number) -> Number:
    if number.known is not None and abs(number.known) < 2**63:
        return body.target.literal(int(number.known))
    if number.kind < Kind.REAL:
        return convert(body, number, max(number.kind, Kind.INDEX))
    return called("wide_to_int" if number.kind is Kind.WIDE else "to_int", Kind.INT, number)


def extreme(body: Body, name: str, a: Number, b: Number) -> Number:
    """min or max."""
    if a.known is not None and b.known is not None:
        return body.target.literal({"min": min, "max": max}[name](a.known, b.known))
    kind = max(a.kind, b.kind, Kind.INDEX)
    return called(f"{name}_{kind.name.lower()}", kind, convert(body, a, kind), convert(body, b, kind))


def magnitude(body: Body, number: Number) -> Number:
    if number.known is not None:
        return body.target.literal(abs(number.known))
    if number.kind >= Kind.REAL:
        return of_math(body, "fabs", number)
    number = body.simple(number)
    return extreme(body, "max", number, negative(body, number))
