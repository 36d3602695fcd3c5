"""Reading a cycler's steps, such as "Charge at 1C until 3.6 V". The wording is that of PyBaMM's experiments."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...graph import InputError
from ...graph.authoring import (
    NOWHERE,
    Place,
    Problems,
    parse_quantity,
    parse_unit,
    place_of,
    read_options,
    read_whole,
    shown,
    suggest,
)
from .amounts import NUMBER, read_c_rate

MAX_STEPS = 100_000
MAX_LENGTH = 300

_HELD = {"charge": ("C", "A", "W"), "discharge": ("C", "A", "W", "ohm"), "hold": ("V",), "rest": (), "play": ()}
_KINDS = {"C": "a C-rate", "A": "a current", "W": "a power", "ohm": "a resistance", "V": "a voltage"}
_KINDS |= {"s": "a time", "%": "a state of charge", "K": "a temperature"}
_SPELLINGS = {"v": "V", "mv": "mV", "a": "A", "ma": "mA", "w": "W", "mw": "mW", "kw": "kW", "m": "min", "hrs": "h"}
_BUILT_IN = {"voltage": ("V",), "current": ("A", "C"), "soc": ("%",), "temperature": ("K",)}
_TAKEN = ("enable", "reset", "time", "step", "cycle", "reason", "capacity", "signals")
_FORM = 'Write steps like "Charge at 1C until 3.6 V", "Hold at 3.6 V until C/20" or "Rest for 1 h".'


@dataclass(frozen=True)
class Amount:
    """A number in one of the units C (for a C-rate), A, W, ohm, V, s, % and K, or else a name."""

    value: float
    unit: str
    name: str = ""
    """The cut-off or the profile that stands in the number's place."""


@dataclass(frozen=True)
class Limit:
    """What ends a step: reaching an amount from below (`rising`) or from above."""

    amount: Amount
    rising: bool
    signal: str = ""
    """The input that it watches, if that is not one of the cycler's own. The amount is then in any unit."""


@dataclass(frozen=True)
class Step:
    """`held` is positive for a discharge. The step ends at the first of its limits."""

    text: str
    held: Amount
    limits: tuple[Limit, ...]
    place: Place = NOWHERE


def read_steps(written: Any) -> list[Step]:
    """A list of steps, with its groups {repeat: n, steps: [...]} written out."""
    items = written if isinstance(written, list | tuple) else [written]
    steps: list[Step] = []
    problems = Problems()
    for index, item in enumerate(items):
        place = place_of(items, index)
        with problems.at(place):
            times, inner = _group(item) if not isinstance(item, str) else (1, [replace(parse_step(item), place=place)])
            if len(steps) + times * len(inner) > MAX_STEPS:
                raise InputError(
                    f"there are over {MAX_STEPS:,} steps.", "Repeat the whole list with the block's repeat."
                )
            steps += inner * times
    problems.raise_any()
    if not steps:
        raise InputError("there are no steps.", _FORM)
    return steps


def _group(item: Any) -> tuple[int, list[Step]]:
    if isinstance(item, list | tuple):
        return 1, read_steps(item)
    if not isinstance(item, Mapping):
        raise InputError(f"{shown(item)} is not a step.", _FORM)
    times = read_whole(read_options(item, ["repeat", "steps"], "a group of steps").get("repeat", 1))
    if times < 1:
        raise InputError(f"a group cannot be repeated {times} times.", "Write 1 or more.")
    return times, read_steps(item.get("steps", []))


def parse_step(text: str) -> Step:
    try:
        return _parse(" ".join(text.split()).removesuffix("."))
    except InputError as error:
        problem = error.problems[0]
        raise InputError(f"in the step {shown(text)}, {problem.cause}", problem.mend) from None


def _parse(text: str) -> Step:
    if len(text) > MAX_LENGTH:
        raise InputError(f"there are over {MAX_LENGTH} characters.", "Give each step a line of its own.")
    if text.lower().endswith("period)"):
        raise InputError("a period is given.", "Remove it: the diagram's dt is the period of every step.")
    verb, *clauses = re.split(r",? (?:or )?(?=(?:at|for|until)\b)", text, flags=re.IGNORECASE)
    profile = ""
    if verb.lower().startswith("play "):
        verb, _, profile = verb.partition(" ")
    if verb.lower() not in _HELD:
        raise InputError(f"{verb!r} is not something that a cycler does.", f"{suggest(verb, _HELD)} {_FORM}")
    verb = verb.lower()
    parts = [(word.lower(), rest) for word, _, rest in (clause.partition(" ") for clause in clauses)]
    held = _held(verb, [_amount(rest) for word, rest in parts if word == "at"], profile)
    limits = tuple(limit for word, rest in parts if word != "at" for limit in _limits(verb, held, word, rest))
    if not limits and not profile:
        raise InputError("nothing says when it ends.", 'Add a time ("for 10 min") or a limit ("until 3.6 V").')
    return Step(text, held, limits)


def _held(verb: str, given: list[Amount], profile: str) -> Amount:
    if verb == "play":
        if given or not profile:
            raise InputError("Play takes the name of one of the cycler's profiles.", 'Write "Play city until 2.5 V".')
        return Amount(0.0, "A", profile)
    if verb == "rest":
        if given:
            raise InputError("a rest is at no current.", 'Write "Rest for 10 min".')
        return Amount(0.0, "A")
    if len(given) != 1 or given[0].unit not in _HELD[verb]:
        kinds = " or ".join(_KINDS[unit] for unit in _HELD[verb])
        raise InputError(f'{verb} needs one "at", with {kinds}.', _FORM)
    return replace(given[0], value=-given[0].value) if verb == "charge" else given[0]


def _limits(verb: str, held: Amount, word: str, text: str) -> list[Limit]:
    if word == "until" and re.fullmatch(r"(the )?cut-?offs?", text, re.IGNORECASE):
        sides = {"charge": ["upper"], "discharge": ["lower"]}.get(verb, ["lower", "upper"])
        return [_limit(verb, held, word, f"{side} cut-off") for side in sides]
    if word == "until" and (match := re.fullmatch(r"([^\W\d]\w*) ?([<>])(=?) ?(.+)", text)):
        name, sign, equals, rest = match.groups()
        if name.lower() not in _BUILT_IN:
            return [_watch(name, sign == ">", bool(equals), rest)]
        limit = _limit(verb, held, word, f"{sign} {rest}")
        if limit.amount.unit not in _BUILT_IN[name.lower()]:
            raise InputError(f"{rest} is not a {name}.", _FORM)
        return [limit]
    return [_limit(verb, held, word, text)]


def _watch(name: str, rising: bool, or_equal: bool, text: str) -> Limit:
    """A limit on any signal. It is strict, so that "until hot > 0" waits for a flag."""
    if name in _TAKEN:
        raise InputError(f"{name} already means something to a cycler.", "Give the signal another name.")
    quantity = parse_quantity(text)
    unit = quantity.unit and quantity.unit.working()
    if not math.isfinite(value := quantity.to(unit)):
        raise InputError(f"{text} is out of range.", "Give a finite number.")
    value = value if or_equal else math.nextafter(value, math.inf if rising else -math.inf)
    return Limit(Amount(value, (unit.text or "1") if unit else ""), rising, name)


def _limit(verb: str, held: Amount, word: str, text: str) -> Limit:
    sign = text[:1] if word == "until" and text.startswith(("<", ">")) else ""
    amount = _amount(text[1:].removeprefix("=").strip() if sign else text)
    if word == "for":
        if amount.unit != "s":
            raise InputError(f"{text} is not a time.", 'Write "for 10 min", or "until 3.6 V".')
        return Limit(amount, rising=True)
    if amount.unit not in ("C", "A", "V", "%", "K"):
        mend = 'Write "until" with a voltage, a current, an SOC or a temperature, and "for" with a time.'
        raise InputError(f"it cannot end at {_KINDS[amount.unit]}.", mend)
    if amount.unit == held.unit or {amount.unit, held.unit} == {"A", "C"}:
        raise InputError(f"it waits for {_KINDS[amount.unit]}, which it holds fixed.", _FORM)
    signal = "temperature" if amount.unit == "K" else ""
    if sign or amount.unit in ("C", "A"):
        return Limit(amount, sign == ">", signal)
    if amount.name:
        return Limit(amount, rising=amount.name == "upper_cutoff")
    if verb == "rest" or (verb in ("hold", "play") and not signal):
        raise InputError("the limit could be reached from either side.", f'Write "until > {text}" or "until < {text}".')
    return Limit(amount, bool(signal) or verb == "charge", signal)


def _amount(text: str) -> Amount:
    if match := re.fullmatch(r"(?:the )?(lower|upper) cut-?off", text, re.IGNORECASE):
        return Amount(0.0, "V", f"{match[1].lower()}_cutoff")
    if re.fullmatch(rf"-?{NUMBER} ?(°[CF]|deg ?[CF]|K)", text):
        if not 150 <= (kelvins := parse_quantity(text).to(parse_unit("K"))) < math.inf:
            raise InputError(f"{text} is out of range.", "Write a temperature such as 45 degC.")
        return Amount(kelvins, "K")
    if text.startswith(("-", "\N{MINUS SIGN}")):
        raise InputError(f"{text} is negative.", "Leave the sign out: Charge and Discharge give the direction.")
    rate = read_c_rate(text)
    amount = _with_unit(text) if rate is None else Amount(rate, "C")
    if amount.unit == "%" and amount.value > 100:
        raise InputError(f"{text} is past full.", "Give a state of charge from 0 % to 100 %.")
    if not 0 <= amount.value < math.inf or (amount.value == 0 and amount.unit in ("s", "ohm")):
        raise InputError(f"{text} is out of range.", "Give a finite number above 0.")
    return amount


def _with_unit(text: str) -> Amount:
    if match := re.fullmatch(rf"({NUMBER}) ?([^\W\d]+|%)(?:(?<=%) ?soc)?", text, re.IGNORECASE):
        number, name = match.groups()
        # Letter case matters only where it tells mega from milli.
        is_mega = name[0] == "M" and name[1:].lower() in ("a", "v", "w", "ohm", "ω")
        text = f"{number} {name if is_mega else _SPELLINGS.get(name.lower(), name.lower()).replace('ω', 'ohm')}"
    quantity = parse_quantity(text)
    for name in ("A", "W", "ohm", "V", "s", "%"):
        unit = parse_unit(name)
        if quantity.unit and quantity.unit.fits(unit) and (unit.dimension or quantity.unit == unit):
            return Amount(quantity.to(unit), name)
    raise InputError(f"{text} has no unit that a cycler knows.", "Use C, A, W, ohm, V, s, min, h, degC or % SOC.")
