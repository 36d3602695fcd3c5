"""A diagram's parameters, and the `$name` and `$(expression)` that refer to them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..block.settings import read_options, read_quantity
from ..block.units import Quantity, parse_unit
from ..errors import NOWHERE, InputError, Place, located, suggest
from .data import Entries, Items, Text, is_diagram, place_of
from .evaluation import evaluate
from .reader import MAX_DEPTH, MAX_VALUES

DESCRIPTION_KEYS = ("value", "about", "source", "min", "max", "choices")
_REFERENCE = re.compile(r"\$([^\W\d]\w*)")


def described(entry: Any) -> Mapping[str, Any]:
    """A parameter in its long form, {value: ..., about: ...}, however it was written."""
    if isinstance(entry, Mapping) and "value" in entry and "type" not in entry:  # With a type, it is a block.
        return read_options(entry, list(DESCRIPTION_KEYS), "a parameter")
    return {"value": entry}


class Template(Text):
    """Text with parameters filled in. A formula keeps them apart, so that their values stay data."""

    raw: str
    values: dict[str, Any]


class Inline(Entries):
    """A diagram written inside another, with the scope that surrounds it."""

    scope: "Scope"


class Scope:
    """The parameters of one diagram. Each is worked out when it is first needed."""

    def __init__(self, parameters: Mapping[str, Any], outer: "Scope | None" = None) -> None:
        self.outer = outer
        self.written = Entries.of(parameters)
        for name, entry in parameters.items():
            self.written[name] = described(entry)["value"]
        self._values: dict[str, tuple[Any, int]] = {}
        self._pending: list[str] = []
        self._count = 0
        self.dt: float | None = None
        """The diagram's step, which is `$dt` unless a parameter has that name."""

    def names(self) -> list[str]:
        return [*self.written, *(self.outer.names() if self.outer else [])]

    def override(self, name: str, value: Any, place: Place) -> None:
        """Replace a parameter's value. A bare number takes the unit of the value that it replaces."""
        if isinstance(value, int | float) and not isinstance(value, bool):
            with suppress(InputError):
                unit = read_quantity(Scope(self.written, self.outer)[name]).unit
                if unit and unit.dimension:
                    value = Quantity(value, unit.working())
        self.written.put(name, value, place)

    def __getitem__(self, name: str) -> Any:
        # In a subsystem, `std: $std` means the std of the diagram around it.
        if self.outer and (name not in self.written or self._pending[-1:] == [name]) and name in self.outer.names():
            return self.outer[name]
        if name == "dt" and name not in self.written and self.dt:
            return Quantity(self.dt, parse_unit("s"))
        if name not in self.written:
            mend = suggest(name, self.names(), "The parameters") if self.names() else "Add it under parameters:."
            raise InputError(f"there is no parameter {name!r}.", mend)
        if name not in self._values:
            if name in self._pending or len(self._pending) > MAX_DEPTH:
                chain = " -> ".join([*self._pending[-8:], name])
                raise InputError(f"these parameters depend on each other without end: {chain}.", "Give one a number.")
            self._pending.append(name)
            before = self._count
            try:
                value = self.resolve(self.written[name], place_of(self.written, name))
            finally:
                self._pending.pop()
            self._values[name], self._count = (value, self._count - before), before
        value, size = self._values[name]
        self._grow(size)
        return value

    def _grow(self, size: int) -> None:
        self._count += size
        if self._count > 10 * MAX_VALUES:
            raise InputError("the parameters expand to too many values.", "Look for lists made of other lists.")

    def resolve(self, value: Any, place: Place = NOWHERE) -> Any:
        """The value, with every reference in it replaced."""
        self._grow(1)
        if isinstance(value, str):
            if "$" not in value or isinstance(value, Template):
                return value
            place = getattr(value, "place", place)
            with located(place):
                return self._text(value.strip(), place)
        if isinstance(value, Inline):
            return value
        if isinstance(value, Mapping):
            if is_diagram(value):  # It has parameters of its own, so it is resolved when it is opened.
                inline = Inline.of(value)
                inline.scope = self
                return inline
            entries = Entries.of(value)
            for key, item in value.items():
                entries[key] = self.resolve(item, place_of(value, key))
            return entries
        if isinstance(value, list | tuple):
            items = Items(self.resolve(item, place) for item in value)
            items.place = getattr(value, "place", place)
            return items
        return value

    def _text(self, text: str, place: Place) -> Any:
        if match := _REFERENCE.fullmatch(text):
            return self[match[1]]
        if text.startswith("$("):
            return evaluate(text[1:], self.__getitem__, place)
        values = {name: self[name] for name in _REFERENCE.findall(text) if name in self.names()}
        self._grow(sum(len(str(value)) for value in values.values()) * text.count("$"))
        template = Template(_REFERENCE.sub(lambda match: str(values.get(match[1], match[0])), text))
        template.place, template.raw, template.values = place, text, values
        return template
