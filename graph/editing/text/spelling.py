"""Writing one value as a person would, at a given place in a text."""

import math
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...errors import NOWHERE, InputError
from ...files.reader import parse_once
from ...files.writer import LISTED, holds_diagram
from .nodes import MERGE

WIDTH = 120
_NUMBER = re.compile(r"(?<![\w.])-?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][-+]?[0-9]+)?(?![\w.])")


class Verbatim(str):
    """YAML that is written as it stands, such as an alias."""


class Spread(dict[str, Any]):
    """A mapping that takes a line for each key, where there is room for that."""


class Commented(str):
    """Text that brings along the comment at the end of its line."""

    comment: str = ""


def commented(text: str, comment: str) -> Commented:
    result = Commented(text)
    result.comment = comment
    return result


def spellings_in(text: str) -> dict[float, str]:
    """How a text writes its numbers, so that 1e-4 does not become 0.0001."""
    return {float(word): word for word in _NUMBER.findall(text)}


@dataclass
class Style:
    """The habits of one file."""

    indent: int = 2
    list_indent: int = 2
    spellings: Mapping[float, str] = field(default_factory=dict)

    def inline(self, value: Any, in_flow: bool = False) -> str:
        """A value on one line."""
        if isinstance(value, Mapping):
            return "{" + ", ".join(self.pair(key, item) for key, item in value.items()) + "}"
        if isinstance(value, list):
            return "[" + ", ".join(self.inline(item, True) for item in value) + "]"
        if isinstance(value, str):
            return value if isinstance(value, Verbatim) or _can_be_bare(value, in_flow) else _quoted(value)
        if isinstance(value, bool) or value is None:
            return {True: "true", False: "false", None: "null"}[value]
        if isinstance(value, float) and math.isfinite(value):
            return self.spellings.get(value) or re.sub(r"e\+?(-?)0*", r"e\1", repr(value))
        return repr(value).replace("inf", ".inf")

    def key(self, key: str) -> str:
        return key if re.fullmatch(r"\w[\w.]*", key) else self.inline(key, True)

    def pair(self, key: str | None, value: Any) -> str:
        """An item inside {...} or, with no key, inside [...]."""
        return ("" if key is None else f"{self.key(key)}: ") + self.inline(value, True)

    def item(self, key: str | None, value: Any, column: int) -> str:
        """The lines of an item whose key, or with no key its dash, stands in this column."""
        return " " * column + ("-" if key is None else f"{self.key(key)}:") + self.tail(key, value, column)

    def tail(self, key: str | None, value: Any, column: int) -> str:
        """What follows the colon or the dash. It starts with a newline if the value takes lines of its own."""
        line = " " + self.inline(value)
        is_long = column + len(key or "") + len(line) >= WIDTH
        if key == "about" and is_long and isinstance(value, str) and (folded := self._folded(value, column)):
            return folded
        is_spread = key in LISTED or isinstance(value, Spread) or holds_diagram(value)
        if isinstance(value, Mapping) and value and (is_spread or (is_long and key)):
            return "".join("\n" + self.item(name, item, column + self.indent) for name, item in value.items())
        if isinstance(value, list) and value and key and (is_spread or (is_long and not _are_numbers(value))):
            return "".join("\n" + self.item(None, item, column + self.list_indent) for item in value)
        return line + getattr(value, "comment", "")

    def _folded(self, text: str, column: int) -> str:
        words = text.removesuffix("\n")
        if not words.isprintable() or words != " ".join(words.split()):
            return ""
        margin = " " * (column + self.indent)
        lines = textwrap.wrap(words, WIDTH - len(margin), break_long_words=False, break_on_hyphens=False)
        return (" >" if words != text else " >-") + "".join(f"\n{margin}{line}" for line in lines)


def _are_numbers(values: list[Any]) -> bool:
    return all(isinstance(value, int | float) for value in values)


def _can_be_bare(text: str, in_flow: bool) -> bool:
    if text == MERGE or not text.isprintable() or not re.search(r"\w", text):
        return False
    if in_flow and re.search(r"[,:?\[\]{}]", text):
        return False
    try:
        return parse_once(f"key: {text}", NOWHERE) == {"key": text}
    except InputError:
        return False


def _quoted(text: str) -> str:
    def escaped(sign: str) -> str:
        if sign in '"\\\n':
            return "\\" + sign.replace("\n", "n")
        if sign.isprintable():
            return sign
        return f"\\u{ord(sign):04x}" if ord(sign) < 0x10000 else f"\\U{ord(sign):08x}"

    return '"' + "".join(map(escaped, text)) + '"'
