"""What kind of thing a unit is, and the slips that its kind gives away."""

import math
import subprocess
import sys

import pytest

from battflow.graph import Diagram, InputError


def run(blocks, wires=(), **more):
    settings = more.pop("set", None)
    spec = {"dt": 1, "duration": 1, "blocks": blocks, "wires": list(wires)}
    return Diagram.from_spec(spec | more).run(set=settings, engine="python")


def constant(value, unit=None):
    return {"type": "Constant", "value": value, "unit": unit}


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        ("500 cycles", None, 500),
        ("2 kcycles", None, 2000),
        ("0.02 %/cycle", None, 2e-4),
        ("5 mAh/cycle", None, 0.005),
        ("300 counts", "1", 300),
        ("1 cycle/s", "Hz", 1),
        ("30 cycles/min", "rad/s", math.pi),
        ("0.25 cycle", "deg", 90),
        ("1 kilohertz", "rad/s", 2000 * math.pi),
        ("60 revolutions/minute", "hertz", 1),
        ("2 rps", "Hz", 2),
        ("1 turn/s", "Hz", 1),
        ("1 /s", "rad/s", 1),
        ("1 degC/K/s", "Hz", 1),
        ("2 ohm*A^2*ms", None, 0.002),  # It has an h, and no hours.
        ("3 mNm", "N*m", 0.003),
        ("2 Nm^2", "N*m^2", 2),
        ("1 mil", "um", 25.4),
        ("25 deg C", "degC", 25),
        ("-3 dB", None, -3),
    ],
)
def test_values(value, unit, expected):
    assert run({"c": constant(value, unit)})["c"][0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("value", ["3 ah", "500 ma", "10 Min", "5 pct", "1 pu", "298 k", "1 c", "10 R"])
def test_a_misspelling_that_pint_would_read_is_refused(value):
    with pytest.raises(InputError, match="not a unit"):
        run({"c": constant(value)})


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        ({"type": "Gain", "gain": "20 dB", "unit": "V"}, 10),
        ({"type": "Gain", "gain": "0 dB"}, 1),
        ({"type": "Gain", "gain": [["-20 dB"]]}, 0.1),
        ({"type": "PID", "kp": "40 dB"}, 100),
        ({"type": "Sensor", "gain": "6 dB"}, 10**0.3),
        ({"type": "Lookup", "breakpoints": [0, 2], "values": ["0 dB", "-6 dB"]}, -3),
    ],
)
def test_a_factor_in_decibels_is_an_amplitude_ratio(block, expected):
    assert run({"one": constant("1 V"), "b": block}, ["one -> b"])["b"][0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("blocks", "wires"),
    [
        ({"g": {"type": "Gain", "gain": "10 dBm"}}, ["one -> g"]),
        ({"g": {"type": "Gain", "gain": "1 Np"}}, ["one -> g"]),
        ({"g": {"type": "Noise", "std": "40 dB"}}, ["one -> g"]),
        ({"db": constant("20 dB"), "g": "Gain"}, ["one -> g.u", "db -> g.gain"]),
        ({"db": constant("20 dB"), "g": "Product"}, ["one -> g.u1", "db -> g.u2"]),
        ({"p": constant("10 dBm", "W")}, []),
    ],
)
def test_a_logarithmic_unit_is_never_scaled(blocks, wires):
    with pytest.raises(InputError, match=r"logarithmic|cannot be a factor"):
        run({"one": constant("1 V"), **blocks}, wires)


def test_a_speed_that_follows_from_other_units_is_not_taken_for_hertz():
    blocks = {
        "i": constant("2 A"),
        "torque": {"type": "Gain", "gain": "$(k / j)"},
        "speed": {"type": "Integrator", "unit": "rad/s"},
        "emf": {"type": "Gain", "gain": "1 V/Hz", "unit": "V"},
    }
    result = run(blocks, ["i -> torque -> speed -> emf"], parameters={"k": "0.1 N*m/A", "j": "0.01 kg*m^2"})
    assert (result["speed"][1], result["emf"][1]) == pytest.approx((20, 20 / math.tau))


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [("2 * pi * f", "rad/s", 10 * math.pi), ("w / (2 * pi)", "rad/s", 3), ("1 / (2 * pi * tau)", "rad/s", 0.5)],
)
def test_pi_turns_cycles_into_radians_once(text, unit, expected):
    result = run({"c": constant(f"$({text})", unit)}, parameters={"f": "5 Hz", "w": "3 rad/s", "tau": "2 s"})
    assert result["c"][0] == pytest.approx(expected)


PARAMETERS = {"q": "3 Ah", "i": "500 mA", "t": "2 min", "cold": "5 degC", "rise": "5 K", "share": "20 %"}
PARAMETERS |= {"angle": "30 deg", "dt": "1 s", "r": "20 mohm", "f": "2 Hz", "w": "3 rad/s", "g": "20 dB"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("-1 / (3600 * q)", "second time"),
        ("1 / q / 3600", "second time"),
        ("i * t / 3600", "second time"),
        ("i / 1000", "second time"),
        ("60 * t", "second time"),
        ("share / 100", "second time"),
        ("angle * pi / 180", "second time"),
        ("cold + 273.15", "second time"),
        ("w + f", "mixes"),
        ("w + 2 * pi * f", ""),
        ("-1 / q", ""),
        ("3600 * dt", ""),
        ("1000 * i", ""),
        ("cold + 5", ""),
    ],
)
def test_a_conversion_by_hand_in_arithmetic(text, words, caplog):
    run({"c": constant(f"$({text})")}, parameters=PARAMETERS)
    assert words in caplog.text
    assert bool(words) == bool(caplog.text)


WIRES = {
    "kelvin": constant("300 K"),
    "celsius": constant("20 degC"),
    "v": constant("3 V"),
    "mv": constant("5 mV", "mV"),
    "a": constant("2 A"),
    "degrees": constant("30 deg", "deg"),
    "time": {"type": "Clock"},
}


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("kelvin - $cold", None, "takes the difference of kelvin (K) and $cold (degC)"),
        ("2 * (celsius - kelvin)", None, "takes the difference"),
        ("kelvin > $cold", None, "compares"),
        ("exp(-3000 / celsius)", None, "not K"),
        ("a * celsius", None, "not K"),
        ("v - mv", None, "mixes v (V) and mv (mV)"),
        ("v - 0.5 * mv", None, "mixes"),
        ("v + a", None, "mixes v (V) and a (A)"),
        ("max(v, mv)", None, "compares"),
        ("sin(degrees)", None, "takes sin"),
        ("sin($f * time)", None, "takes sin"),
        ("$g * v", None, "in dB"),
        ("$i / 1000", None, "second time"),
        ("a / $q", "1/s", "gives A/Ah"),
        ("a / (3600 * $q)", "1/s", ""),
        ("kelvin - ($cold + 273.15)", None, ""),
        ("kelvin - 273.15 - $cold", None, ""),
        ("celsius - $cold > $rise", None, ""),
        ("celsius - $rise", None, ""),
        ("v - mv / 1000", "V", ""),
        ("v - 0.05 * a", "V", ""),
        ("v - $r * a", "V", ""),
        ("sin(degrees * pi / 180) + sin(2 * pi * $f * time) + sin($w * time)", None, ""),
        ("10^($g / 20) * v", None, ""),
    ],
)
def test_a_formula_checks_its_units(text, unit, words, caplog):
    used = [name for name in WIRES if name in text.replace("$", "_").translate(str.maketrans("()*,", "    ")).split()]
    blocks = {name: WIRES[name] for name in used} | {"formula": {"type": "Formula", "expression": text, "unit": unit}}
    run(blocks, [f"{name} -> formula.{name}" for name in used], parameters=PARAMETERS)
    assert words in caplog.text
    assert bool(words) == bool(caplog.text)


@pytest.mark.parametrize(("per_capacity", "warned"), [("$(1 / q)", True), (1 / 3, False)])
def test_a_conversion_by_hand_in_a_gain_of_its_own(per_capacity, warned, caplog):
    blocks = {
        "i": constant("1 A"),
        "g": {"type": "Gain", "gain": per_capacity},
        "h": {"type": "Gain", "gain": 1 / 3600},
    }
    run(blocks, ["i -> g -> h"], parameters=PARAMETERS)
    assert ("second time" in caplog.text) == warned


@pytest.mark.parametrize(
    "block",
    [
        {"type": "PID", "kp": 1, "lower": "-1 W", "upper": "5 V"},
        {"type": "PID", "upper": "5 V", "initial": "1 A"},
        {"type": "PID", "ki": "2 A/V/s", "upper": "5 W"},
        {"type": "PID", "lower": "0 degC", "upper": "320 K"},
        {"type": "Lookup", "breakpoints": [0, 1], "values": ["25 degC", "300 K"]},
        {"type": "Relay", "on": "1 A", "off": "0 V"},
    ],
)
def test_values_for_one_wire_share_a_unit(block):
    with pytest.raises(InputError, match="one unit"):
        run({"e": constant("1 V"), "b": block}, ["e -> b"])


def test_a_broken_pint_is_named(write, tmp_path):
    write("raise TypeError('cannot inherit frozen dataclass')", "pint.py")
    code = "import os; os.environ['BATTFLOW_CACHE'] = 'empty'; from battflow.graph import load; load('feedback').plan()"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert "pint, which reads units, cannot be started: TypeError: cannot inherit" in done.stderr
    assert "is not a unit" not in done.stderr
