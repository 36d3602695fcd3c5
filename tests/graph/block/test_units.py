import math

import pytest

from battflow.graph import InputError
from battflow.graph.block.units import parse_quantity, parse_unit


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1 mV", "V", 1e-3),
        ("300 ms", "s", 0.3),
        ("1.5 h", "s", 5400),
        ("10min", "s", 600),
        ("2500 mAh", "Ah", 2.5),
        ("3600 A s", "Ah", 1),
        ("30 mΩ", "ohm", 0.03),
        ("30 mOhm", "ohm", 0.03),
        ("5 µV", "V", 5e-6),
        ("5 uV", "V", 5e-6),
        ("\N{MINUS SIGN}2 A", "A", -2),
        ("1 %", "1", 0.01),
        ("25 degC", "K", 298.15),
        ("25 °C", "K", 298.15),
        ("1 mol/L", "mol/m3", 1000),
        ("1 A/cm²", "A m^-2", 1e4),
        ("2 ohm cm2", "ohm*m**2", 2e-4),
        ("1 A m^2.5 mol^-1.5", "A*m^2.5/mol^1.5", 1),
        ("96487 C/mol", "A s/mol", 96487),
        ("1 rad/s", "Hz", 1 / (2 * math.pi)),
        ("60 rpm", "Hz", 1),
        ("180 deg", "rad", math.pi),
        ("3 /min", "1/s", 0.05),
        ("7", "V", 7),
    ],
)
def test_conversion(text, unit, value):
    assert parse_quantity(text).to(parse_unit(unit)) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "kept"), [("5 mA", "A"), ("2 min", "s"), ("3 mAh", "Ah"), ("1 kWh", "Wh"), ("2 %", "")]
)
def test_working_units(text, kept):
    assert str(parse_quantity(text).unit.working()) == kept


def test_products_take_familiar_names():
    volt, ampere = parse_unit("V"), parse_unit("A")
    assert [str(unit) for unit in (volt * ampere, volt / ampere, volt / volt, ampere / volt * volt)] == [
        "W",
        "ohm",
        "",
        "A",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,5 V", "comma"),
        ("1 mv", "case-sensitive"),
        ("“1 V”", "curly"),
        ("V", "not a number"),
        ("1 9**9**9", "not a unit"),
        ("1 m^9^9^9", "not a unit"),
        ("5 e-3", "no space before it"),
        ("1 2 V", "several numbers"),
        ("2 A", "wrong unit"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        parse_quantity(text).to(parse_unit("V"))
