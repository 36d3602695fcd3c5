"""Units, and numbers that have one."""

import logging
import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ..errors import InputError
from .unit_names import LOGARITHMIC, Dimension, meaning_of


@dataclass(frozen=True)
class Unit:
    """A value in this unit is `scale * value + offset` in SI.

    A radian and a cycle are each a plain 1, so 1/s fits rad/s and Hz alike. Only between the two is there a 2 pi.
    """

    text: str = field(compare=False)
    scale: float = 1.0
    dimension: Dimension = ()
    offset: float = 0.0
    angles: float = 0.0
    """The power of the radian in it: 1 in rad/s, deg and rpm."""
    cycles: float = 0.0
    """The power of the cycle in it: 1 in Hz, and -1 in %/cycle."""
    in_hours: bool = field(default=False, compare=False)
    is_compound: bool = field(default=False, compare=False)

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
        with np.errstate(over="ignore"):
            scale = float(self.scale * np.float64(other.scale) ** power)
        return Unit(
            text,
            scale,
            tuple(sorted((base, exponent) for base, exponent in powers.items() if exponent)),
            angles=round(self.angles + power * other.angles, 9),
            cycles=round(self.cycles + power * other.cycles, 9),
            in_hours=self.in_hours or other.in_hours,
            is_compound=self.is_compound or other.is_compound or ONE not in (self, other) or power < 0,
        )._by_name()

    def _by_name(self) -> "Unit":
        """Its usual name, if it has one. A torque times a speed in rad/s is in plain W."""
        plain = self if self.angles * self.cycles else replace(self, angles=0.0, cycles=0.0)
        return _named().get(self) or _named().get(plain, self)

    @property
    def is_ratio(self) -> bool:
        """Whether dimensions have cancelled and left a scale behind, as in A·s/Ah."""
        return not self.dimension and self.scale != 1 and self.is_compound

    @property
    def is_logarithmic(self) -> bool:
        return len(self.dimension) == 1 and self.dimension[0][0] in LOGARITHMIC

    def fits(self, other: "Unit") -> bool:
        return self.dimension == other.dimension

    def conversion(self, target: "Unit") -> tuple[float, float]:
        """The factor and the shift that take a value in this unit to `target`."""
        factor, turned = self.scale / target.scale, self.cycles - target.cycles
        if turned and turned == target.angles - self.angles:
            factor = factor * math.tau**turned if turned > 0 else factor / math.tau**-turned
        return factor, (self.offset - target.offset) / target.scale

    def working(self) -> "Unit":
        """The unit that a number written in this one is held in: SI, but Ah, Wh and °C stay."""
        if self.scale == 1 or self.offset:
            return self
        if self.in_hours:
            for kept in map(parse_unit, ("Ah", "Wh")):
                if self.fits(kept):
                    return self if self.scale == kept.scale else kept
        return self.si()

    def difference(self) -> "Unit":
        """The unit of a difference of two values in this one: K for °C."""
        return Unit("K" if self.scale == 1 else f"Δ{self.text}", self.scale, self.dimension) if self.offset else self

    def si(self) -> "Unit":
        if self.scale == 1 and not self.offset:
            return self
        powers = [("rad", self.angles), ("cycle", self.cycles), *self.dimension]
        text = "·".join(base if power == 1 else f"{base}^{power:g}" for base, power in powers if power)
        return Unit(text, 1.0, self.dimension, 0.0, self.angles, self.cycles)._by_name()


ONE = Unit("")


def _bracketed(text: str) -> str:
    return text if text.isalpha() else f"({text})"


@lru_cache(maxsize=1)
def _named() -> dict[Unit, Unit]:
    names = "1 rad cycle 1/s rad/s Hz rad/s^2 s A V W J ohm F S H Ah Wh m m/s m/s^2 K N A/s V/s"
    return {unit: unit for unit in map(parse_unit, names.split())}


@dataclass(frozen=True)
class Quantity:
    """A number with a unit, or with none (`unit` is None), which then matches any."""

    value: float
    unit: Unit | None = None

    def __str__(self) -> str:
        return f"{self.value:.15g} {self.unit or ''}".strip()

    def difference(self) -> "Quantity":
        return Quantity(self.value, self.unit and self.unit.difference())

    def as_factor(self) -> "Quantity":
        """The number that multiplies: 10 for 20 dB, as for an amplitude."""
        if self.unit == parse_unit("dB") and self.value < 6000:
            return Quantity(10 ** (self.value / 20), ONE)
        return Quantity(self.to(ONE)) if self.unit and self.unit.is_logarithmic else self

    def to(self, target: Unit | None) -> float:
        """The value in `target`, or in its own working unit if there is no target."""
        if self.unit is None:
            return self.value
        if target is None:
            target = self.unit.working()
        if self.unit.is_logarithmic and not self.unit.fits(target):
            raise InputError(f"{self} is logarithmic, and this takes no such unit.", "Give the plain value.")
        if not self.unit.fits(target):
            wanted = f"in {target}, or in another unit of that kind" if target.dimension else "as a plain number"
            raise InputError(f"{self} has the wrong unit.", f"Give it {wanted}.")
        factor, shift = self.unit.conversion(target)
        if (factor, shift) == (1, 0):
            return self.value
        # 15 digits, so that 300 ms is the same float as 0.3 s.
        return float(f"{self.value * factor + shift:.15g}")


class Temperature(Quantity):
    """Kelvins that are known to be a temperature, and not a difference of two, so that they convert to °C."""


class Replacement(float):
    """A bare number that was set in place of one with a unit. A parameter with no unit of its own takes that one."""

    unit: Unit


_NUMBER = re.compile(r"([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\.?inf\b))\s*(.*)", re.DOTALL)
_FURTHER_NUMBER = re.compile(r"[\s;]+[-+]?\.?\d[\d.eE+-]*($|[\s;]+(?![\s/]))")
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
    if _FURTHER_NUMBER.match(text, match.end(1)):  # MATLAB's [10 1] would be the one number 10, in the unit 1.
        raise InputError(
            f"{text[:60]!r} is several numbers with no comma between them.",
            "Write a vector as [1, 2], a matrix as [[1, 2], [3, 4]], and a large number as 1000.",
        )
    if re.match(r"[eE][-+]?\d", unit):  # To pint, a power of the elementary charge.
        raise InputError(f"{text[:60]!r} is not a number.", "Write one exponent, with no space before it: 5e-3.")
    if re.match(r"[-+*^]|/ *([\d(]|pi)", unit):
        raise InputError(f"{text!r} is not a number.", f"To compute it, write $({text[:60]}).")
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
    spelling = re.sub(r"(?:\bdeg(?:rees?)?|°) ([CF])\b", r"deg\1", spelling)  # Not a degree times a coulomb.
    # Pint evaluates arithmetic, so let through only names, and small numbers as their powers.
    bare = re.sub(r"\^(-?\d(\.\d+)?|\(-?\d(\.\d+)?\))(?![\d^ ]*\^)|^1(?= ?/)", "", spelling)
    try:
        if not _UNIT.fullmatch(spelling) or re.search(r"[\d^]|\*\s*\*", bare):
            raise ValueError(text)
        if spelling == "a":
            logging.getLogger("battflow").warning("The unit a is a year. For amperes write A, and for years, year.")
        return Unit(text, *meaning_of(spelling))
    except ValueError:
        raise InputError(
            f"{text!r} is not a unit that battflow knows.",
            "Units are case-sensitive and written like mV, Ah, ohm, min, %, A/m^3 or degC.",
        ) from None
