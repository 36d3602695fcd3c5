"""Units and quantities. Pint reads the names; all that is kept of a unit is its scale and dimension."""

import json
import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from .. import cache
from ..errors import InputError

Dimension = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Unit:
    """A value in this unit is `scale * value + offset` in SI."""

    text: str = field(compare=False)
    scale: float = 1.0
    dimension: Dimension = ()
    offset: float = 0.0

    def __str__(self) -> str:
        return self.text

    def __mul__(self, other: "Unit") -> "Unit":
        text = "·".join(unit.text for unit in (self, other) if unit.text)
        return self._combined(other, 1, text)

    def __truediv__(self, other: "Unit") -> "Unit":
        text = f"{self.text or 1}/{_bracketed(other.text)}" if other.text else self.text
        return self._combined(other, -1, text)

    def __pow__(self, power: float) -> "Unit":
        return ONE._combined(self, power, f"{_bracketed(self.text)}^{power:g}")

    def _combined(self, other: "Unit", power: float, text: str) -> "Unit":
        powers = dict(self.dimension)
        for base, exponent in other.dimension:
            powers[base] = round(powers.get(base, 0) + power * exponent, 9)
        dimension = tuple(sorted((base, exponent) for base, exponent in powers.items() if exponent))
        unit = Unit(text, self.scale * other.scale**power, dimension)
        return next((named for named in _named() if named == unit), unit)

    @property
    def is_angular(self) -> bool:
        """A radian is a plain 1, so that rad/s is 1/s everywhere but against Hz, which counts whole turns."""
        return self.dimension == (("s", -1),) and any(name in self.text for name in ("rad", "deg", "°", "rpm"))

    @property
    def is_ratio(self) -> bool:
        """Whether dimensions have cancelled and left a scale behind, as in A·s/Ah."""
        return not self.dimension and self.scale != 1 and any(sign in self.text for sign in "·/")

    def fits(self, other: "Unit") -> bool:
        return self.dimension == other.dimension

    def conversion(self, target: "Unit") -> tuple[float, float]:
        """The factor and the shift that take a value in this unit to `target`."""
        turn = 2 * math.pi
        if self.is_angular and "Hz" in target.text:
            return self.scale / target.scale / turn, 0.0
        if target.is_angular and "Hz" in self.text:
            return self.scale / target.scale * turn, 0.0
        return self.scale / target.scale, (self.offset - target.offset) / target.scale

    def working(self) -> "Unit":
        """The unit that a number written in this one is held in: SI, but Ah, Wh and °C stay."""
        if self.scale == 1 or self.offset:
            return self
        if "h" in self.text:
            for kept in map(parse_unit, ("Ah", "Wh")):
                if self.fits(kept):
                    return kept
        return self.si()

    def difference(self) -> "Unit":
        """The unit of a difference of two values in this one: K for °C."""
        return Unit("K" if self.scale == 1 else f"Δ{self.text}", self.scale, self.dimension) if self.offset else self

    def si(self) -> "Unit":
        if self.scale == 1 and not self.offset:
            return self
        if self.is_angular:
            return parse_unit("rad/s")
        text = "·".join(base if power == 1 else f"{base}^{power:g}" for base, power in self.dimension)
        return ONE * Unit(text, 1.0, self.dimension)


ONE = Unit("")


def _bracketed(text: str) -> str:
    return text if text.isalpha() else f"({text})"


@lru_cache(maxsize=1)
def _named() -> list[Unit]:
    return [ONE, *map(parse_unit, ["s", "A", "V", "W", "J", "ohm", "F", "S", "Ah", "Wh", "Hz", "m", "K"])]


@dataclass(frozen=True)
class Quantity:
    """A number with a unit, or with none (`unit` is None), which then matches any."""

    value: float
    unit: Unit | None = None

    def __str__(self) -> str:
        return f"{self.value:.15g} {self.unit or ''}".strip()

    def difference(self) -> "Quantity":
        return Quantity(self.value, self.unit and self.unit.difference())

    def to(self, target: Unit | None) -> float:
        """The value in `target`, or in its own working unit if there is no target."""
        if self.unit is None:
            return self.value
        if target is None:
            target = self.unit.working()
        if not self.unit.fits(target):
            wanted = f"in {target}, or in another unit of that kind" if target.dimension else "as a plain number"
            raise InputError(f"{self} has the wrong unit.", f"Give it {wanted}.")
        factor, shift = self.unit.conversion(target)
        if (factor, shift) == (1, 0):
            return self.value
        # 15 digits, so that 300 ms is the same float as 0.3 s.
        return float(f"{self.value * factor + shift:.15g}")


class Replacement(float):
    """A bare number that was set in place of one with a unit. A parameter with no unit of its own takes that one."""

    unit: Unit


_NUMBER = re.compile(r"([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\.?inf\b))\s*(.*)", re.DOTALL)
_UNIT = re.compile(r"[\w%°/*^·.()\- ]{1,60}")


@lru_cache(maxsize=4096)
def parse_quantity(text: str) -> Quantity:
    """Read text such as `1 mV`, `2.5e-3` or `10 %`."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if re.match(r"[-+]?\d+,\d", text):
        raise InputError(f"{text} has a comma in its number.", "Write decimals with a point, and no separators.")
    if re.fullmatch(r"[-+]?[\d.]*\s*C(\s*/\s*[\d.]+)?", text):
        raise InputError(
            f"{text} could be a C-rate, a charge or a temperature, and nothing here says which.",
            "Write a current in A (or a plain number into a CRate block), a charge in Ah, or a temperature in degC.",
        )
    match = _NUMBER.fullmatch(text)
    if not match:
        curly = any(mark in text for mark in "“”‘’")
        mend = "Take away the curly quotes." if curly else "Write a number, with a unit if it has one: 2.5 mV."
        raise InputError(f"{text!r} is not a number.", mend)
    number, unit = match.groups()
    if re.match(r"[-+*^]|/ *([\d(]|pi)", unit):
        raise InputError(f"{text!r} is not a number.", f"To have it worked out, write $({text[:60]}).")
    return Quantity(float(number.replace(".inf", "inf")), parse_unit(unit) if unit else None)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Read a unit such as `mV`, `A/m^3`, `ohm m2` or `%`."""
    text = " ".join(text.split())
    if text in ("", "1"):
        return ONE
    spelling = re.sub(r"[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda match: "^" + match[0], text)
    spelling = unicodedata.normalize("NFKC", spelling).replace("\N{MINUS SIGN}", "-")
    spelling = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", spelling.replace("Ohm", "ohm"))
    spelling = re.sub(r"^/", "1/", spelling.replace("**", "^"))
    # Pint evaluates arithmetic, so let through only names, and small numbers as their powers.
    bare = re.sub(r"\^(-?\d(\.\d+)?|\(-?\d(\.\d+)?\))(?![\d^ ]*\^)|^1(?= ?/)", "", spelling)
    try:
        if not _UNIT.fullmatch(spelling) or re.search(r"[\d^]|\*\s*\*", bare):
            raise ValueError(text)
        return Unit(text, *_measure(spelling))
    except Exception:  # Pint reports bad text in a dozen different ways.
        raise InputError(
            f"{text!r} is not a unit that battflow knows.",
            "Units are case-sensitive and written like mV, Ah, ohm, min, %, A/m^3 or degC.",
        ) from None


def _measure(spelling: str) -> tuple[float, Dimension, float]:
    """Starting pint takes as long as a whole short run, so its answers are kept between runs."""
    known = _measured()
    if spelling not in known:
        known[spelling] = _ask_pint(spelling)
        cache.write("units", json.dumps(dict(list(known.items())[-2000:])).encode(), _own_source())
    scale, dimension, offset = known[spelling]
    return scale, tuple(map(tuple, dimension)), offset


@lru_cache(maxsize=1)
def _measured() -> dict[str, Any]:
    return json.loads(cache.read("units", _own_source()) or "{}")


def _own_source() -> str:
    return Path(__file__).read_text(encoding="utf-8")


def _ask_pint(spelling: str) -> tuple[float, Dimension, float]:
    registry = _registry()
    unit = registry.parse_units(spelling)
    offset = float(registry.Quantity(0.0, unit).to_base_units().magnitude)
    one = registry.Quantity(1.0, unit).to_base_units()
    scale = float(one.magnitude) - offset
    powers = {registry.get_symbol(name): float(power) for name, power in one.unit_items()}
    powers.pop("rad", None)
    if not 0 < scale < math.inf:
        raise ValueError(spelling)
    return float(f"{scale:.15g}"), tuple(sorted(powers.items())), offset


@lru_cache(maxsize=1)
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
