"""What an edited diagram may reach: its own folder, what comes with battflow, and what its file reached already."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..block.paths import Guard, guarded_by
from ..block.settings import read_path
from ..errors import InputError, Place, located, without_warnings
from ..files.data import place_of
from ..files.reader import read_yaml
from ..files.spec import bundled_folder
from .sketch import sketch
from .spots import listed, section
from .text.draft import mapping_in
from .typed import PROSE

_USE_ANOTHER = "Make that change with another editor."


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


@dataclass
class _Reach:
    """A guard that notes all that is reached. It lets through what its fence does or, with none, everything."""

    fence: Guard | None = None
    paths: set[Path] = field(default_factory=set)
    code: set[Path] = field(default_factory=set)

    def check_path(self, path: Path) -> None:
        self.paths.add(_real(path))
        if self.fence:
            self.fence.check_path(path)

    def check_code(self, path: Path) -> None:
        self.code.add(_real(path))
        if self.fence:
            self.fence.check_code(path)


class Fence:
    """A guard for the planner, which asks it wherever a path is resolved or a Python file is about to be run."""

    def __init__(self, file: Path, text: str, settings: Mapping[str, Any], trust: bool) -> None:
        """`text` and `settings` come from the user's own hand: the file on disk, and the command line."""
        self.file, self.text, self.settings, self.trust = file, text, settings, trust
        self.folders = _real(file.parent), _real(bundled_folder())
        self.data = self._parsed(text) or {}
        self._named = _Reach()

    def check_path(self, path: Path) -> None:
        real = _real(path)
        if not any(map(real.is_relative_to, self.folders)) and not any(real in had.paths for had in self._had()):
            mend = "Put the file in the diagram's folder, or name it with another editor."
            raise InputError(f"{path} is outside the diagram's folder, so it cannot be named from here.", mend)

    def check_code(self, path: Path) -> None:
        if not any(_real(path) in had.code for had in self._had()):
            raise InputError(f"{path.name} is Python code, which cannot be added from here.", _USE_ANOTHER)

    def _had(self) -> Iterator[_Reach]:
        """What the user's own text reaches, the cheapest to find first."""
        yield self._named
        with guarded_by(named := _Reach()):  # A file that it names may have been changed since.
            _follow([self.data, dict(self.settings)], named, set())
        self._named = named
        yield named
        yield self._used

    @cached_property
    def _used(self) -> _Reach:
        """This has the paths that are put together from parameters."""
        return self._planned(self.text, _Reach())

    def check_text(self, text: str) -> None:
        """Refuse what a text says, also where no plan looks yet: in a block with a fault, or an unused parameter."""
        if (data := self._parsed(text)) is None:
            return
        added = Counter(_python_in(data)) - Counter(_python_in(self.data))
        if added or listed(data.get("python")) != listed(self.data.get("python")):
            raise InputError("python: cannot be added or changed from here.", _USE_ANOTHER, place_of(data, "python"))
        with guarded_by(self):
            _follow(data, self, set())

    def check_for_saving(self, text: str) -> None:
        """A text that is saved will be run with no fence, so it must be readable, and every case of it is tried."""
        if text != self.text:
            mapping_in(text, Place(self.file))
            self.check_text(text)
            reach = self._planned(text, _Reach(self))
            for path in reach.code:
                self.check_code(path)
            for path in reach.paths:
                self.check_path(path)

    def _parsed(self, text: str) -> Mapping[str, Any] | None:
        with suppress(InputError):
            return mapping_in(text, Place(self.file))
        return None

    def _planned(self, text: str, reach: _Reach) -> _Reach:
        with guarded_by(reach), suppress(InputError), without_warnings():
            whole = sketch(text, self.file, self.settings, None, self.trust).plan.spec
            for case in section(whole, "cases"):
                sketch(text, self.file, self.settings, case, self.trust)
        return reach


def _is_python(key: str) -> bool:
    return key.rpartition(".")[2] == "python"


def _python_in(value: Any) -> Iterator[str]:
    """What each `python:` says, at any depth. Aliases and merges have been filled in."""
    if isinstance(value, Mapping):
        yield from (repr(listed(item)) for key, item in value.items() if _is_python(key))
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _python_in(item)


def _follow(value: Any, guard: Guard, met: set[Any], is_code: bool = False) -> None:
    """Put to the guard each text in some data as if it were a path, and likewise in the YAML files that it names."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            if key not in PROSE or not isinstance(item, str):
                with located(place_of(value, key)):
                    _follow(item, guard, met, is_code or _is_python(key))
    elif isinstance(value, list | tuple):
        for item in value:
            _follow(item, guard, met, is_code)
    elif (isinstance(value, str | Path) and _may_be_a_path(str(value))) or (is_code and value is not None):
        seen = (str(value), place_of(value).file, is_code)
        if seen not in met:
            met.add(seen)
            _follow_path(read_path(value), guard, met, is_code)


def _follow_path(path: Path, guard: Guard, met: set[Any], is_code: bool) -> None:
    if is_code:
        guard.check_code(path)
    elif path.suffix.lower() in (".yaml", ".yml") and (real := _real(path)) not in met:
        met.add(real)
        if not real.is_relative_to(_real(bundled_folder())):
            _follow(_data_in(path), guard, met)


def _may_be_a_path(text: str) -> bool:
    """Signs alone, as in `operations: "/*"`, are none. Were they used as one, the planner would still ask."""
    return len(text) <= 1000 and "\0" not in text and any(map(str.isalnum, text))


def _data_in(file: Path) -> Any:
    with suppress(InputError), without_warnings():
        return read_yaml(file)
    return None
