"""One edit in the making: the text, what it means so far, and how to write into it over what it inherits."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path as File
from typing import Any

from ..errors import InputError, Place, without_warnings
from ..files.spec import KEYS, check_name
from ..plan.network import CONTROLS
from ..plan.solving import SOLVER_KEYS
from .ports import Catalogue
from .relocation import relocated
from .sketch import Sketch, sketch
from .spots import Spot, as_mapping, given_by_parameter, listed, section
from .text.differences import Path
from .text.draft import Draft


@dataclass
class Edited:
    name: str = ""
    """The path of what was added, renamed or grouped."""
    notes: list[str] = field(default_factory=list)
    """What else the edit had to do, for the user to know."""


class Workbench:
    def __init__(self, text: str, file: File, typed: str, trust: bool, known: Sketch | None) -> None:
        self.draft, self.file, self.trust = Draft(text, Place(file), typed), file, trust
        self.edited, self._sketch = Edited(), known

    @property
    def sketch(self) -> Sketch:
        if not self._sketch or self._sketch.text.rstrip("\n") != self.draft.text.rstrip("\n"):
            with without_warnings():
                self._sketch = sketch(self.draft.text, self.file, trust=self.trust)
        return self._sketch

    @property
    def catalogue(self) -> Catalogue:
        return self.sketch.catalogue

    def note(self, text: str) -> None:
        if text not in self.edited.notes:
            self.edited.notes.append(text)

    def spot(self, path: str) -> Spot:
        return Spot.of(self.draft.data).find(path)

    def copied(self, value: Any) -> Any:
        """An inherited value, as it must be written here."""
        return relocated(value, self.file)

    def writable(self, path: str) -> Spot:
        """A block or a subsystem, with each entry on the way to it in a form that takes keys."""
        spot = self.spot(path)
        if spot.parent:
            (self.sheet if spot.parent.is_diagram else self.writable)(spot.parent.path)
            spot = self.spot(path)
            if isinstance(spot.entry, str) and spot.entry.startswith("$"):
                raise given_by_parameter(path, spot.entry)
            if isinstance(spot.own, str):
                self.draft.put(spot.at, as_mapping(spot.own))
        return self.spot(path)

    def sheet(self, path: str) -> Spot:
        """A diagram whose blocks and wires are about to change. One in another file becomes a base."""
        spot = self.writable(path)
        kind = as_mapping(spot.entry).get("type")
        if not spot.is_diagram:
            if isinstance(kind, str) and "$" in kind:
                raise given_by_parameter(path, kind)
            raise InputError(f"{path} is a block, and not a diagram.", "Choose a subsystem, or a model that is one.")
        if spot.file:
            settings = {key: value for key, value in as_mapping(spot.entry).items() if key != "type"}
            # Beside based_on, a parameter with a name such as seed would be taken for a key of the diagram.
            clashes = settings.keys() & set(KEYS) - {"dt", *SOLVER_KEYS}
            if clashes or "$" in spot.file or not spot.base.get("blocks"):
                raise InputError(f"{path} is the file {spot.file}, which is not edited from here.", "Open that file.")
            self.draft.put(spot.at, self.copied({"based_on": spot.file, **settings}))
            self.note(f"{path} is now based on {spot.file}, which stays as it is.")
        elif spot.parent and spot.is_override and "blocks" not in as_mapping(spot.own):
            self.draft.put((*spot.at, "blocks"), {})  # Without this key, its wires would replace the base's.
        return self.spot(path)

    def put(self, sheet: Spot, keys: Path, value: Any) -> None:
        """Set something in a diagram. A section that is new goes to its usual place."""
        if keys[0] not in as_mapping(self.draft.get(sheet.at)):
            for key in reversed(keys[1:]):
                value = {key: value}
            self.draft.put((*sheet.at, keys[0]), value, KEYS)
        else:
            self.draft.put((*sheet.at, *keys), value)

    def own_list(self, sheet: Spot, key: str) -> list[Any]:
        """The items of a section in this text. One that stands by itself is put in a list, so that it has an index."""
        written = self.draft.get((*sheet.at, key))
        if not isinstance(written, list | None):
            written = [written]
            self.draft.put((*sheet.at, key), written)
        return written or []

    def append(self, sheet: Spot, key: str, value: Any) -> None:
        if items := self.own_list(sheet, key):
            self.draft.insert((*sheet.at, key), len(items), value)
        else:
            self.put(sheet, (key,), [value])

    def drop_if_empty(self, path: Path) -> None:
        if self.draft.get(path) in ([], {}):
            self.draft.remove(path)


def names_in(sheet: Spot) -> set[str]:
    """The names that a new block or port of this diagram cannot have."""
    names = {*CONTROLS, *section(sheet.own, "blocks")}
    for data in (sheet.whole, sheet.base):
        names |= {str(name) for key in ("blocks", "inputs", "outputs") for name in listed(data.get(key))}
    return names


def new_name(sheet: Spot, given: str | None, *usual: str) -> str:
    """The name that is given, if it can be had. With none, the first usual one that is free."""
    if not given:
        parameters: Mapping[str, Any] = section(sheet.whole, "parameters")
        return free_name(usual, {*names_in(sheet), *parameters, *KEYS})
    check_name(given)
    if given in names_in(sheet):
        raise InputError(f"the name {given} is taken.", "Choose another.")
    return given


def free_name(usual: Collection[str], taken: Collection[str]) -> str:
    numbered = (f"{next(iter(usual))}{number}" for number in count(2))
    return next(name for names in (usual, numbered) for name in names if name not in taken)
