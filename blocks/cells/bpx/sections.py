"""The objects of a BPX file and their values, read as leniently as the `bpx` package reads them."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from ....graph import InputError
from ....graph.authoring import Place, located, parse_yaml, read_array, shown, suggest

_TWINS = ("Negative electrode", "Positive electrode", "Minimum stoichiometry", "Maximum stoichiometry")
"""Keys so alike that one would be taken for a misspelling of the other."""
_JSON_SLIPS = {
    "[“”‘’]": 'Use straight quotes: "...".',
    r"^\s*```": "Remove the ``` lines around it.",
    r"(^|\s)(//|/\*|#)": "JSON has no comments: remove this one.",
    r"\d,\d": "Write decimals with a point, and check its commas.",
    "": "Check its quotes and brackets, and that no comma follows the last item of a list or an object.",
}


class Section:
    """One object of the file. It notes what has been read, so that the rest can be named. A null is no entry."""

    def __init__(self, name: str, data: Mapping[str, Any], path: Path, text: str, start: int = 0) -> None:
        self.name, self.path, self.text, self.start = name, path, text, start
        self.unread = {key: value for key, value in data.items() if value is not None}
        self.inner: list[Section] = []

    def __contains__(self, key: str) -> bool:
        return key in self.unread

    def position(self, key: str) -> int:
        found = re.compile(rf"""{re.escape(key)}["']?\s*:""").search(self.text, self.start)
        return found.start() if found else self.start

    def place(self, key: str) -> Place:
        return Place(self.path, self.text.count("\n", 0, self.position(key)) + 1)

    def missing(self, key: str, mend: str = "BPX requires it.") -> InputError:
        near = re.fullmatch(r"Did you mean (.*)\?", suggest(key, self.unread), re.DOTALL)
        if near and near[1] not in _TWINS:
            mend = f"It has {near[1]!r}; is that misspelt?"
        return InputError(f"{self.name} has no {key!r}.", mend, self.place(self.name))

    def take(self, key: str) -> Any:
        if key not in self:
            raise self.missing(key)
        return _as_number(self.unread.pop(key))

    def section(self, key: str, needed: bool = True) -> "Section":
        data = self.take(key) if needed or key in self else {}
        if not isinstance(data, Mapping):
            raise InputError(f"{key} should be an object, not {shown(data)}.", "Write {...}.", self.place(key))
        self.inner.append(Section(key, data, self.path, self.text, self.position(key)))
        return self.inner[-1]

    def number(self, key: str, most: float = 1e30, zero: bool = False) -> float:
        value = self.take(key)
        if type(value) is not float or not (0 < value <= most or (zero and value == 0)):
            least = "of 0 or more" if zero else "above 0"
            greatest = "" if most > 1e20 else f", and at most {most:g}"
            mend = f"It must be a number {least}{greatest}."
            raise InputError(f"{key} of {self.name} is {shown(value)}.", mend, self.place(key))
        return value

    def function(self, key: str) -> Any:
        """A number, a formula or a table. A table's rows may come in any order, and two at one x make a step."""
        value = self.take(key)
        if not (isinstance(value, Mapping) and "x" in value and "y" in value):
            return value
        with located(self.place(key), f"{key} of {self.name}"):
            x, y = read_array(value["x"]), read_array(value["y"])
            if len(x) != len(y):
                raise InputError(f"its table has {len(x)} of x and {len(y)} of y.", "Give a y for each x.")
        rows = np.argsort(x, kind="stable") if x[0] <= x[-1] else np.argsort(-x, kind="stable")[::-1]
        points = accumulate(x[rows].tolist(), lambda last, point: max(point, last + 1e-12 * max(abs(last), 1)))
        return {"x": list(points), "y": y[rows].tolist()} if len(rows) > 1 else float(y[0])

    def left_over(self) -> Iterator[str]:
        if self.unread:
            yield f"{self.name}: {', '.join(key[:60] for key in self.unread)}"
        for section in self.inner:
            yield from section.left_over()


def _as_number(value: Any) -> Any:
    """A number may be whole, or in quotes."""
    if isinstance(value, str | int) and not isinstance(value, bool):
        with suppress(ValueError):
            return number if math.isfinite(number := float(value)) else value
    return value


def open_file(path: Path, text: str) -> Section:
    data = _parse_json(path, text) if path.suffix.lower() == ".json" else parse_yaml(text, Place(path))
    if not isinstance(data, dict) or "Parameterisation" not in data:
        raise InputError("this is not a BPX file.", "A BPX file has a Header and a Parameterisation.", Place(path))
    return Section("the file", data, path, text)


def _parse_json(path: Path, text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{shown(key)} is given twice in one object.", "Remove one of them.", Place(path))
            found[key] = value
        return found

    text = re.sub("[\u00a0\u202f]", " ", text)
    try:
        return json.loads(text, parse_int=float, object_pairs_hook=without_repeats) if text.strip() else None
    except json.JSONDecodeError as error:
        line = text.split("\n")[error.lineno - 1]
        mend = next(mend for sign, mend in _JSON_SLIPS.items() if re.search(sign, line))
        raise InputError(f"this is not valid JSON: {error.msg}.", mend, Place(path, error.lineno)) from None
    except RecursionError:
        return None
