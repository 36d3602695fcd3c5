"""The plain form of a unit that has grown by multiplying and dividing others."""

import re
from collections import Counter
from functools import cache
from itertools import product

from ..block.units import ONE, Unit, parse_unit

_FACTOR = re.compile(r"\s*([·*/]?)\s*(\(|[^\W\d]+|%|1)|\s*(\))|\^(-?\d)(?![.\d])|(?<=[^\W\d])(-?\d)")
_COMMON = ("s", "m", "A", "V", "W", "K", "N", "J", "ohm", "Ah")


def plain_unit(unit: Unit) -> str:
    """The same unit, with what cancels taken out and a single stroke. One that is tidy stays as it was written."""
    factors = _factors(unit.text)
    if not factors or unit.offset:
        return unit.text
    powers: Counter[str] = Counter()
    for name, power in factors:
        powers[name] += power
    signs = [power < 0 for _, power in factors]
    if len(powers) == len(factors) and unit.text.count("/") < 2 and ("/" not in unit.text or signs == sorted(signs)):
        return unit.text
    left = {name: power for name, power in powers.items() if power}
    simple = _simple_units().get((unit.scale, unit.dimension)) if len(left) > 2 and not unit.cycles else None
    if simple is not None and unit.angles in (0, 1):
        left = {"rad": 1, **simple} if unit.angles else simple
    top = [_power(name, power) for name, power in left.items() if power > 0]
    bottom = [_power(name, -power) for name, power in left.items() if power < 0]
    under = f"({'·'.join(bottom)})" if len(bottom) > 1 else "".join(bottom)
    return f"{'·'.join(top) or 1}/{under}" if bottom else "·".join(top)


def _power(name: str, power: int) -> str:
    return name if power == 1 else f"{name}^{power}"


def _factors(text: str) -> list[tuple[str, int]]:
    """Each name with its power, or nothing if the text is not of the usual form."""
    groups: list[tuple[int, list[tuple[str, int]]]] = [(1, [])]
    position = last = 0
    while position < len(text):
        if not (match := _FACTOR.match(text, position)):
            return []
        position, (mark, name, closing, *raised) = match.end(), match.groups()
        sign, factors = -1 if mark == "/" else 1, groups[-1][1]
        if name and not mark and factors and any(power < 0 for _, power in factors) and "/" in text:
            return []  # People differ on what J/kg K means.
        if name == "(":
            groups.append((sign, []))
        elif name:
            last = len(factors)
            if name != "1":
                factors.append((name, sign))
        elif closing and len(groups) > 1:
            sign, inner = groups.pop()
            last = len(groups[-1][1])
            groups[-1][1].extend((name, sign * power) for name, power in inner)
        elif not closing:
            factors[last:] = [(name, power * int(raised[0] or raised[1])) for name, power in factors[last:]]
    return groups[0][1] if len(groups) == 1 else []


@cache
def _simple_units() -> dict[tuple, dict[str, int]]:
    """Units of one or two common factors, by scale and dimension. Of two that are equal, it has the simpler."""
    found: dict[tuple, dict[str, int]] = {(1.0, ()): {}}
    singles = [{name: power} for power in (1, -1, 2, -2) for name in _COMMON]
    pairs = [{name: sign} | other for sign, other, name in product((1, -1), singles, _COMMON) if name not in other]
    for powers in singles + pairs:
        unit = ONE
        for name, power in powers.items():
            unit *= parse_unit(name) ** power
        found.setdefault((unit.scale, unit.dimension), powers)
    return found
