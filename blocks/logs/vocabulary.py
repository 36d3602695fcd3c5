"""The words of vocabulary.yaml, in the form in which they are looked up."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import yaml


@dataclass(frozen=True)
class Unit:
    symbol: str
    kind: str = "other"
    size: float = 1.0


@dataclass(frozen=True)
class Maker:
    name: str
    sign: str
    headers: list[list[str]]
    preamble: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    unsigned: bool = False

    @property
    def is_own(self) -> bool:
        """Whether this is the plain form `time_s,current_A,voltage_V`, which anyone may have typed."""
        return self.name == "battflow"


@dataclass(frozen=True)
class Vocabulary:
    names: dict[str, list[str]]
    symbols: dict[str, list[str]]
    fillers: set[str]
    decoys: set[str]
    temperature: re.Pattern[str]
    summaries: set[str]
    states: dict[str, str]
    units: dict[str, Unit]
    makers: list[Maker]


@cache
def vocabulary() -> Vocabulary:
    text = Path(__file__).with_name("vocabulary.yaml").read_text(encoding="utf-8")
    data = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return Vocabulary(
        names={role: ["".join(words(name)) for name in names] for role, names in data["names"].items()},
        symbols=data["symbols"],
        fillers=set(data["fillers"]),
        decoys=set(data["decoys"]),
        temperature=re.compile(data["temperature"]),
        summaries=set(data["summaries"]),
        states={word: state for state, spellings in data["states"].items() for word in spellings},
        units={
            spelling.lower(): Unit(symbol, kind, entry.get("size", 1.0))
            for kind, units in data["units"].items()
            for symbol, entry in units.items()
            for spelling in [symbol, *entry.get("spellings", [])]
        },
        makers=[Maker(**maker) for maker in data["makers"]],
    )


def words(text: str) -> list[str]:
    """The lower-case words and numbers of a text."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).lower())


def unit_of(text: str) -> Unit | None:
    """The unit that a text spells, such as `mA.h`, `Sec` or `V/s`."""
    text = unicodedata.normalize("NFKC", text).lower().replace("μ", "u")
    text = re.sub(r"[\s.·*_-]", "", text)
    # A sign that was lost to a wrong encoding can only have been the degree or the micro.
    text = re.sub(r"^(\ufffd+|\?|â°|ï¿1⁄2)(?=c$)", "°", text)
    text = re.sub(r"^(\ufffd+|\?|âu|ï¿1⁄2)", "u", text)
    units = vocabulary().units
    above, slash, below = text.partition("/")
    if slash and above in units and below in units:
        return Unit(f"{units[above].symbol}/{units[below].symbol}")
    return units.get(text)


def units_of_kind(kind: str) -> list[Unit]:
    return [unit for unit in dict.fromkeys(vocabulary().units.values()) if unit.kind == kind]


def state_of(text: str) -> str | None:
    """Whether a state cell such as `CC_DChg` says "discharge", "charge" or "rest"."""
    states = vocabulary().states
    said = {states[word] for word in words(text) if word in states}
    return said.pop() if len(said) == 1 else None


def is_summary_label(cell: str) -> bool:
    return cell.strip(" :").lower() in vocabulary().summaries


def maker_of(headers: Iterable[str], preamble: str) -> Maker | None:
    """The maker of a table, from the spellings of its headers or else from the text above them."""
    present = {" ".join(header.lower().replace("_", " ").split()) for header in headers}
    makers, preamble = vocabulary().makers, preamble.lower()
    by_headers = [maker for maker in makers if any(present.issuperset(marks) for marks in maker.headers)]
    by_preamble = [maker for maker in makers if any(phrase in preamble for phrase in maker.preamble)]
    return next(iter(by_headers + by_preamble), None)
