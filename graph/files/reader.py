"""Reading YAML. PyYAML finds the structure; scalars follow YAML 1.2, and every value keeps its line."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from ..disk import read_text
from ..errors import InputError, Place
from .data import Entries, Items, text_at

MAX_BYTES = 10_000_000
MAX_DEPTH = 60
MAX_VALUES = 1_000_000

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_WORDS |= {".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_IN_OTHER_BASE = re.compile(r"0x[0-9a-fA-F]{1,15}|0o[0-7]{1,20}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NEEDS_QUOTES = 'Inside {...} or [...], text with a comma or a bracket needs quotes: "a.theta[0]", "max(a, b)".'


def read_yaml(path: Path) -> Any:
    return parse_yaml(read_text(path, MAX_BYTES), Place(path))


@lru_cache(maxsize=64)  # A study reads the same cell and subsystem files for every run.
def parse_yaml(text: str, origin: Place) -> Any:
    """The data in a YAML text. `origin` is its file, or a label for text from elsewhere.

    Callers share the result, and copy what they change.
    """
    return parse_once(text, origin)


def events_of(text: str) -> Iterator[Any]:
    return yaml.parse(_with_real_spaces(text), Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def _with_real_spaces(text: str) -> str:
    """Web pages and word processors put no-break spaces where YAML needs real ones."""
    return re.sub(r"(?m)^[ \xa0-]+|(?<=[:,])\xa0", lambda match: match[0].replace("\xa0", " "), text)


def parse_once(text: str, origin: Place) -> Any:
    """The same, for a text that is not worth keeping."""
    try:
        return _Builder(events_of(text), origin).document()
    except yaml.MarkedYAMLError as error:
        raise _explain(error, _with_real_spaces(text).split("\n"), origin) from None
    except (yaml.YAMLError, UnicodeError):
        found = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, found.start()) + 1 if found else None
        raise InputError(
            "this holds a character that is not text.",
            "Check that it is a YAML file, and save it as UTF-8.",
            Place(origin.file, line, origin.label),
        ) from None


def parse_value(text: str, place: Place) -> Any:
    """One value from a command line. Text that is no list or mapping stays whole, as a path must."""
    text = text.strip()
    return parse_yaml(text, place) if text.startswith(("[", "{", '"', "'")) else _plain(text, place)


def _explain(error: yaml.MarkedYAMLError, lines: list[str], origin: Place) -> InputError:
    in_flow = "flow" in (error.context or "")
    starts_earlier = in_flow or any(word in (error.context or "") for word in ("quoted", "simple key"))
    mark = error.context_mark if starts_earlier else error.problem_mark
    number = min(mark.line if mark else 0, len(lines) - 1)
    # A lone word runs on into the next line, and only the colon there is a fault to the parser.
    earlier = [index for index in range(number) if lines[index].partition("#")[0].strip()][-1:]
    suspects = [number] if starts_earlier else earlier if "mapping values" in (error.problem or "") else []
    number = next((index for index in suspects if not in_flow and _lacks_colon(lines[index])), number)
    line = lines[number]
    if not in_flow and "\t" not in line and _lacks_colon(line):
        key = re.split(r"[\s:]", line.strip())[0]
        cause, mend = f"there is no colon and space after {key[:60]}.", f"Write `{key[:60]}: ...`."
    elif "\t" in line:
        cause, mend = "this line has a tab.", "YAML is indented with spaces: replace the tabs."
    elif any(quote in line for quote in "“”‘’"):
        cause, mend = "this line has curly quotes.", 'Use straight ones: "...".'
    else:
        cause = f"this is not valid YAML: {error.problem}."
        if "cannot start any token" in (error.problem or ""):
            mend = 'Text that starts with %, @ or ` needs quotes, as in unit: "%".'
        elif in_flow:
            closed = line.count("{") + line.count("[") == line.count("}") + line.count("]")
            mend = _NEEDS_QUOTES if closed else "Close the bracket that opens here, with commas between its items."
        elif line.count(": ") > 1 and "{" not in line:
            mend = "Text with a colon in it needs quotes."
        else:
            mend = "Check the indentation, the quotes, and that each key is followed by a colon and a space."
    return InputError(cause, mend, Place(origin.file, number + 1, origin.label))


def _lacks_colon(line: str) -> bool:
    return re.match(r" *[^\W\d][\w.]*( *(#.*)?$| +[^\s:]|:\S)", line) is not None and not re.match(r"[^{\[]*: ", line)


class _Builder:
    """Builds data from the parser's events, within limits that an alias cannot multiply its way past."""

    def __init__(self, events: Iterator[Any], origin: Place) -> None:
        self.events, self.origin = events, origin
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.count = self.deepest = 0

    def place(self, event: Any) -> Place:
        return Place(self.origin.file, event.start_mark.line + 1, self.origin.label)

    def document(self) -> Any:
        data, seen = None, False
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                if seen:
                    raise InputError("a second document starts here.", "Take away the ---.", self.place(event))
                data, seen = self.value(next(self.events), 0), True
        return data

    def value(self, event: Any, depth: int) -> Any:
        place = self.place(event)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                cause = f"*{event.anchor} names no complete anchor above it."
                raise InputError(cause, "Text that starts with * needs quotes.", place)
            data, size, height = self.anchors[event.anchor]
            self.grow(size, depth + height, place)
            return data
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise InputError("YAML tags (!...) are not read.", "Text that starts with ! needs quotes.", place)
        count, deepest, self.deepest = self.count, self.deepest, depth
        self.grow(1, depth, place)
        if isinstance(event, yaml.ScalarEvent):
            data = text_at(event.value, place) if event.style or event.tag else _plain(event.value, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            data = Items(self.value(item, depth + 1) for item in self.until(yaml.SequenceEndEvent))
            data.place = place
        else:
            data = self.mapping(place, depth, bool(event.flow_style))
        if event.anchor:
            self.anchors[event.anchor] = data, self.count - count, self.deepest - depth
        self.deepest = max(self.deepest, deepest)
        return data

    def grow(self, size: int, depth: int, place: Place) -> None:
        self.count += size
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise InputError(f"this is nested over {MAX_DEPTH} deep.", "Move a subsystem to its own file.", place)
        if self.count > MAX_VALUES:
            cause = f"the file holds over {MAX_VALUES:,} values, counting its aliases."
            raise InputError(cause, "Keep long data in a CSV file, and read it with a Log block.", place)

    def until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def mapping(self, place: Place, depth: int, in_braces: bool) -> Entries:
        entries, merged = Entries(place), Entries(place)
        for key in self.until(yaml.MappingEndEvent):
            here = self.place(key)
            if not isinstance(key, yaml.ScalarEvent):
                raise InputError("a key must be a name.", "Look for a doubled bracket or a stray colon.", here)
            if key.value in entries:
                cause = f"{key.value} is given twice; the first is on line {entries.places[key.value].line}."
                raise InputError(cause, "Rename or remove one of them.", here)
            item = next(self.events)
            if in_braces and isinstance(item, yaml.ScalarEvent) and not item.value and not item.style:
                raise InputError(f"{key.value!r} has no value.", _mend_for_lone(key.value), here)
            value = self.value(item, depth + 1)
            if key.value == "<<" and not key.style:
                merged = _merged(merged, value, here)
            else:
                entries.put(key.value, value, here)
        return Entries.of(merged, entries) if merged else entries


def _merged(earlier: Entries, value: Any, place: Place) -> Entries:
    """What `<<: *a` or `<<: [*a, *b]` brings in. The first to give a key wins."""
    for mapping in value if isinstance(value, list) else [value]:
        if not isinstance(mapping, Entries):
            raise InputError("<< merges mappings, and this is not one.", "Write <<: *name, or <<: [*a, *b].", place)
        earlier = Entries.of(earlier, mapping, earlier)
    return earlier


def _mend_for_lone(key: str) -> str:
    if key[:1].isdigit() and ")" not in key:
        return "If the comma before it is a decimal comma, write a point instead."
    return "Put a space after the colon." if ":" in key else f"Write {{key: value}}. {_NEEDS_QUOTES}"


def _plain(text: str, place: Place) -> Any:
    if text.lower() in _WORDS and (text.islower() or text.isupper() or text.istitle() or len(text) < 2):
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _IN_OTHER_BASE.fullmatch(text):
        return int(text, 0)
    return float(text) if _FLOAT.fullmatch(text) else text_at(text, place)
