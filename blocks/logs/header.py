"""A column's header, taken apart into a name and a unit."""

import keyword
import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass, replace
from functools import cached_property

from .report import printable
from .vocabulary import Unit, unit_of, vocabulary, words

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_TEMPERATURE = re.compile(r"temp|^t[\W_]*\d*$|^t[\W_]", re.IGNORECASE)
_QUANTITY = re.compile(r"time|test|current|cur|volt|power|^[tiuv]$", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """`Test_Time(s)` has the name `Test_Time`, and `s` as its stated unit."""

    text: str
    name: str
    stated: str = ""

    @cached_property
    def key(self) -> str:
        """The name as the vocabulary holds it."""
        return "".join(words(self.name))

    @cached_property
    def stem(self) -> str:
        """The key without the words that only fill out a variable's name: `curr` for `currVec`."""
        parts = words(re.sub(r"(?<=[A-Za-z])(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])", " ", self.name))
        return "".join(part for part in parts if part not in vocabulary().fillers)

    @cached_property
    def unit(self) -> Unit | None:
        return _unit_beside(self.name, self.stated)

    def measures(self, kind: str) -> bool:
        return self.unit is not None and self.unit.kind == kind

    def with_unit(self, cell: str) -> "Header":
        """This header with what a row of units says below it."""
        stated = cell.strip(" ()[]")
        unit = _unit_beside(self.name, stated)
        if not self.stated and (unit or (words(stated) and cell.startswith(("(", "[")))):
            return replace(self, stated=stated)
        if unit and self.unit and unit != self.unit:
            return replace(self, stated=f"{self.stated} or {stated}")
        return self

    def identifier(self, taken: Container[str]) -> str:
        """A lower-case name for the column, fit for a port, that is not yet taken."""
        plain = unicodedata.normalize("NFKD", self.name).encode("ascii", "ignore").decode()
        stem = "_".join(words(plain)) or "column"
        if vocabulary().temperature.fullmatch(stem) and (stem[:2] != "t1" or self.unit):
            stem = stem if "temperature" in taken else "temperature"
        if stem[0].isdigit() or keyword.iskeyword(stem):
            stem = f"column_{stem}"
        name, count = stem, 1
        while name in taken:
            count += 1
            name = f"{stem}_{count}"
        return name


def parse_header(cell: str) -> Header:
    """Understand `I[A]`, `Current (mA)`, `time/s`, `Current#A`, `voltage_volt`, `Amps` and the like."""
    text = printable(cell[:200])
    bare = unicodedata.normalize("NFKC", text).lstrip("~#%/ ").strip("\"'“”‘’ ")
    bare = re.sub(r"\|(.+?)\|", r"abs \1", bare)
    brackets = list(_BRACKETS.finditer(bare))
    for found in reversed(brackets):
        name = f"{bare[: found.start()]} {bare[found.end() :]}".strip()
        if _unit_beside(name, found[1]):
            return Header(text, name or found[1], found[1].strip())
    if brackets and brackets[-1].end() == len(bare) and brackets[-1].start() > 0:
        return Header(text, bare[: brackets[-1].start()].strip(), brackets[-1][1].strip(" -"))
    if len(bare) > 1 and unit_of(bare):
        return Header(text, bare, bare)
    for mark in re.finditer(r"[ _]in[ _]|\s*[/#,]\s*|[ _.-]", bare):
        name, rest = bare[: mark.start()], bare[mark.end() :]
        unit = _unit_beside(name, rest)
        if unit and (mark[0].strip() in ("/", "#", ",") or _is_suffix(name, rest, unit)):
            return Header(text, name, rest)
        if mark[0].strip() == "/" and _QUANTITY.fullmatch(name):
            return Header(text, name, rest)  # I/mA.cm-2: a unit that we do not know is still not amperes.
    return Header(text, bare)


def _unit_beside(name: str, stated: str) -> Unit | None:
    # A lone C or F could as well be coulombs, a C-rate or farads.
    if stated.strip().upper() in ("C", "F"):
        return unit_of(f"deg{stated}") if _TEMPERATURE.search(name) else None
    return unit_of(stated)


def _is_suffix(name: str, rest: str, unit: Unit) -> bool:
    """Whether the end of a header is its unit, as in `current_a`, and not in `phase_a` or `voltage_min`."""
    if rest.lower() in ("min", "std", "d", "oc", "na", "us"):
        return "".join(words(name)) in vocabulary().names[unit.kind] if unit.kind != "other" else False
    if len(rest) > 1 or rest == unit.symbol:
        return True
    return bool(_QUANTITY.search(name) or _TEMPERATURE.search(name))
