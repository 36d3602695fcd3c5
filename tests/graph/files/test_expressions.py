import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from battflow.graph import InputError
from battflow.graph.block.units import Quantity
from battflow.graph.files.expressions import Expression
from battflow.graph.files.scope import Scope
from battflow.graph.files.wires import parse_wire


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * x^2", 19),
        ("-x^2", -9),
        ("2^-1", 0.5),
        ("7 % x + 1e-1", 1.1),
        ("max(1, x, 2) + min(x, 0)", 3),
        ("10 if 1 < x <= 3 and not x == 2 else 20", 10),
        ("cos(pi) + ln(exp(x))", 2),
        ("1 / (1 + exp(1000 * x))", 0),
        ("9^9^9^9 + x", math.inf),
        ("clip(x, 0, 1) + sign(-x) + floor(2.5)", 2),
    ],
)
def test_values(text, value):
    assert Expression(text).function(["x"])(3.0) == pytest.approx(value)


def test_any_word_can_be_a_name():
    expression = Expression("lambda * in + θ - self + e")
    assert expression.names == ["lambda", "in", "θ", "self", "e"]
    assert expression.function(expression.names)(2, 3, 4, 5, 6) == 11


@pytest.mark.parametrize(
    "text",
    ["__import__('os')", "x.real", "x[x]", "x[0:1]", "open(x)", "(x, x)", "[x]", "x; x", "2x", "sin(x, x)",
     "sin(x=1)", "sin(*x)", "x := 1", "", "x # y", "...", "x is x", "(" * 500 + "x" + ")" * 500, "-" * 4000 + "x"],
)  # fmt: skip
def test_only_arithmetic_is_let_through(text):
    with pytest.raises(InputError):
        Expression(text)


def test_parameters_carry_units_through_arithmetic():
    scope = Scope({"r": "20 mohm", "i": "500 mA", "q": "2500 mAh", "v": "$(r * i)", "late": {"value": "$(q / i)"}})
    assert [str(scope[name]) for name in ("v", "late")] == ["0.01 V", "18000 s"]
    assert str(scope.resolve("$(q / 2)")) == "1.25 Ah"
    assert scope.resolve("$(v / (r * i))") == 1
    assert scope.resolve("Charge at $i now") == "Charge at 500 mA now"
    scope.override("r", 0.5, None)
    assert scope.written["r"] == Quantity(0.5, scope.resolve("$(v / i)").unit)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"a": "$b", "b": "$(2 * a)"}, "a -> b -> a"),
        ({"a": "$gian", "gain": 1}, "Did you mean gain"),
        ({"a": "$(v + i)", "v": "1 V", "i": "1 A"}, "mixes V with A"),
        ({"a": "$(sqrt(-1))"}, "no value"),
        ({"a": "$p0", **{f"p{n}": [f"$p{n + 1}"] * 9 for n in range(12)}, "p12": 1}, "too many"),
    ],
)
def test_faulty_parameters(parameters, words):
    with pytest.raises(InputError, match=words):
        Scope(parameters)["a"]


pieces = st.sampled_from([*"+-*/^%()<>=!,.$ xy019e", "if", "else", " and ", "not ", "max(", "exp(", "pi", "1e999", "é"])


@given(st.lists(pieces, max_size=12).map("".join) | st.text(max_size=20))
def test_any_expression_gives_a_value_or_our_error(text):
    with suppress(InputError):
        value = Scope({"x": "2 V", "y": 0}).resolve(f"$({text})")
        assert isinstance(value, float | Quantity)


@given(st.lists(st.sampled_from(["a", "b.c", " ", "->", "→", ",", "[0]", "[", ".", "-", "é", "9"])).map("".join))
def test_any_wire_gives_pairs_or_our_error(text):
    with suppress(InputError):
        assert len(parse_wire(text)) >= 1
