"""Where in the text a block or a diagram is written, or would be, and what it inherits."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..block.settings import read_path
from ..errors import InputError, suggest
from ..files.bases import bases_of, with_base
from ..files.data import Entries, is_diagram, place_of
from ..files.spec import find_file, read_spec
from .ports import joined
from .text.differences import Path, value_at


def as_mapping(entry: Any) -> Mapping[str, Any]:
    """A block's entry in its long form. Anything that is no entry has no keys."""
    if isinstance(entry, str):
        return {"type": entry}
    return entry if isinstance(entry, Mapping) else {}


def section(data: Any, key: str) -> Mapping[str, Any]:
    value = value_at(data, (key,))
    return value if isinstance(value, Mapping) else {}


def listed(value: Any) -> list[Any]:
    """A list's items, a mapping's keys, or a value that stands by itself."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | Mapping) else [value]


@dataclass(frozen=True)
class Spot:
    path: str
    """Its dotted name. The diagram itself has an empty one."""
    at: Path
    own: Any
    """What this text says of it. None if that is nothing."""
    older: Any
    """Its entry in the base of the diagram around it."""
    entry: Any
    """The two together."""
    parent: "Spot | None" = None

    @staticmethod
    def of(data: Entries) -> "Spot":
        return Spot("", (), data, None, data)

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    @property
    def file(self) -> Any:
        """Its type, if that is a subsystem's file."""
        kind = as_mapping(self.entry).get("type")
        return kind if isinstance(kind, str) and kind.lower().endswith((".yaml", ".yml")) else None

    @property
    def is_diagram(self) -> bool:
        return not self.parent or bool(self.file) or is_diagram(as_mapping(self.entry))

    @property
    def is_override(self) -> bool:
        """Whether what this text says of it only changes its older entry, and does not take its place."""
        own = as_mapping(self.own)
        is_whole = own.keys() & {"type", "based_on"} or ("blocks" in own and own.keys() & {"inputs", "outputs"})
        return self.older is not None and not is_whole

    @cached_property
    def whole(self) -> Mapping[str, Any]:
        """A diagram with all that it inherits, or the keys of a block."""
        with suppress(InputError):
            if self.file:
                return with_base(read_spec(find_file(read_path(self.file), self.file)))
            if self.is_diagram:
                return with_base(Entries.of(self.entry))
        return as_mapping(self.entry)

    @property
    def settings(self) -> Mapping[str, Any]:
        """The keys of its entry or, for the diagram itself, all that it has and inherits."""
        return as_mapping(self.entry) if self.parent else self.whole

    @cached_property
    def base(self) -> Mapping[str, Any]:
        """What it inherits."""
        if self.file:
            return self.whole
        with suppress(InputError):
            older = as_mapping(self.older) if self.is_override else {}
            if self.is_diagram and (bases := bases_of(as_mapping(self.own))):
                return with_base(bases[0])
            return with_base(Entries.of(older)) if is_diagram(older) else older
        return {}

    def child(self, name: str) -> "Spot | None":
        """A block of a diagram, or the model of a block."""
        keys = ("blocks", name) if self.is_diagram else (name,)
        is_there = name in section(self.whole, "blocks") if self.is_diagram else name == "model" and name in self.whole
        if not is_there:
            return None
        own, older, entry = (value_at(data, keys) for data in (self.own, self.base, self.whole))
        return Spot(joined(self.path, name), (*self.at, *keys), own, older, entry, self)

    def find(self, path: str) -> "Spot":
        spot = self
        for name in path.split(".") if path else ():
            if not (child := spot.child(name)):
                kind = as_mapping(spot.entry).get("type")
                if isinstance(kind, str) and "$" in kind:
                    raise given_by_parameter(spot.path, kind)
                mend = suggest(name, section(spot.whole, "blocks"), "The blocks")
                raise InputError(f"there is no block {joined(spot.path, name)!r}.", mend)
            spot = child
        return spot

    def settings_of(self, path: str) -> Mapping[str, Any]:
        """The keys of a block, with those that a subsystem around it gives it by a dotted key."""
        spot = around = self.find(path)
        settings = dict(spot.settings)
        while around.parent and (around := around.parent).parent:
            prefix = f"{path[len(around.path) + 1 :]}."
            given = as_mapping(around.entry).items()
            settings |= {key.removeprefix(prefix): value for key, value in given if key.startswith(prefix)}
        return settings


def given_by_parameter(path: str, text: Any) -> InputError:
    mend = "Change that parameter, or write the block out in its place."
    return InputError(f"{path} is whatever {text} holds, so this edit has no place in it.", mend, place_of(text))
