"""Cell files: a cell's values, each of which is the default of a block's parameter of the same name."""

import logging
from collections.abc import Container, Mapping
from functools import lru_cache
from os.path import isfile
from pathlib import Path
from typing import Any

from ...graph.block.settings import read_options, read_path, read_words
from ...graph.errors import InputError, Place, located, suggest
from ...graph.files.data import Entries, place_of
from ...graph.files.reader import read_yaml
from ...graph.files.scope import Scope
from ...graph.files.spec import bundled_folder, check_format, find_file
from .bpx import read_bpx

KEYS = ["format", "title", "about", "kind", "based_on", "parameters"]
KINDS = {"circuit": "Circuit", "electrochemical": "SPM or DFN"}


def bundled_cells() -> dict[str, Path]:
    return {path.stem: path for path in sorted((bundled_folder() / "cells").glob("*.yaml"))}


def find_cell(cell: Any) -> Path:
    """The file behind `cell:`, which is a bundled cell's name or a path."""
    name, bundled = str(cell) if isinstance(cell, Path) else read_words(cell), bundled_cells()
    if name in bundled:
        return bundled[name]
    path = read_path(cell)
    if not path.suffix and not isfile(path):
        raise InputError(f"there is no bundled cell or file named {name!r}.", suggest(name, bundled, "The cells"))
    return find_file(path, name)


def read_cell(cell: Any, kind: str | None = None, only: Container[str] | None = None) -> Entries:
    """A cell's values, each with its line. `kind` is the kind of cell that the block needs, and `only` its names."""
    if cell is None:
        return Entries()
    scope = Scope(_parameters(find_cell(cell), kind, ()))
    values = Entries.of(scope.written)
    for name in list(values):
        if only is not None and name not in only:
            del values[name]
            continue
        with located(place_of(values, name)):
            values[name] = scope[name]
    return values


def _parameters(path: Path, kind: str | None, derived: tuple[Path, ...]) -> Entries:
    if path.resolve() in derived:
        raise InputError(f"{path.name} is based on itself.", "Base it on another cell.")
    if path.suffix.lower() == ".json":
        values, warnings = read_bpx(path)
        _check_kind(path, "electrochemical", kind)
        if kind:  # A block that takes only the capacity leaves nothing out that matters to it.
            _warn_once(path, warnings)
        return values
    data = read_yaml(path)
    if not isinstance(data, Entries) or not isinstance(data.get("parameters"), Mapping):
        raise InputError("this is not a cell file.", "A cell file lists its values under parameters:.", Place(path))
    check_format(data)
    read_options(data, KEYS, "a cell file")
    _check_kind(path, data.get("kind", kind), kind)
    if "based_on" not in data:
        return data["parameters"]
    with located(place_of(data, "based_on")):
        base = _parameters(find_cell(data["based_on"]), kind, (*derived, path.resolve()))
    return Entries.of(base, data["parameters"])


def _check_kind(path: Path, own_kind: Any, kind: str | None) -> None:
    if kind and own_kind != kind:
        mend = f"Use it with {KINDS[own_kind]}." if str(own_kind) in KINDS else suggest(own_kind, KINDS)
        raise InputError(f"{path.name} is a cell of kind {own_kind}, and this block needs kind {kind}.", mend)


@lru_cache(maxsize=64)
def _warn_once(path: Path, warnings: tuple[str, ...]) -> None:
    """A sweep or a fit reads the same file at every run."""
    for warning in warnings:
        logging.getLogger("battflow").warning("%s", warning)
