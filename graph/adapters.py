"""Python objects that stand for blocks, turned into the data of a diagram: functions and linear systems."""

import math
import sys
from collections.abc import Mapping
from typing import Any

from .block.base import Block
from .block.code import is_own, unwrapped
from .block.model import Model
from .block.part import annotations
from .block.settings import read_number
from .block.units import parse_unit
from .errors import InputError, Place, located
from .files.data import Entries
from .functions import FunctionBlock, block_of
from .plan.library import block_types, source_file, types_in
from .systems import entry_of, is_system


def adapted(entry: Any) -> Any:
    """A block's entry, with no function or system left as its type, as its model, or among its blocks."""
    if _is_foreign(entry):
        entry = {"type": entry}
    if not isinstance(entry, Mapping):
        return entry
    changes: dict[str, Any] = {key: adapted(entry[key]) for key in _model_keys(entry.get("type")) if key in entry}
    if isinstance(blocks := entry.get("blocks"), Mapping):
        changes["blocks"] = _with(blocks, {name: adapted_at(name, block) for name, block in blocks.items()})
    entry, kind = _with(entry, changes), entry.get("type")
    if is_system(kind):
        return _with_system(entry, entry_of(kind))
    return _with(entry, {"type": _type_for(kind)}) if _is_foreign(kind) else entry


def adapted_at(name: str, entry: Any) -> Any:
    with located(Place(label=f"block {name}")):
        return adapted(entry)


def adapted_settings(settings: Mapping[str, Any], spec: Mapping[str, Any]) -> dict[str, Any]:
    """The same for `set`, where a name leads to a block. Any other parameter may take a function as it is."""
    found = {}
    for name, value in settings.items():
        path = str(name).removesuffix(".type")
        if path != name and is_system(value):  # It brings all its parameters, so it replaces the whole block.
            found[path] = adapted_at(path, value)
        elif path != name and _is_foreign(value):
            found[name] = adapted_at(path, value)["type"]
        else:
            is_block = _is_block_at(path.split("."), spec) or (type(value) is dict and "type" in value)
            found[name] = adapted_at(path, value) if is_block else value
    return found


def check_can_be_saved(classes: list[type]) -> None:
    """A file names a function, so loading that function's file must give this one under that name."""
    for cls in classes:
        if not issubclass(cls, FunctionBlock):
            continue
        name, file = cls.function.__name__, source_file(cls)
        found = types_in(sys.modules[cls.__module__]).get(name) if file and file.is_file() else None
        if name in block_types() or any(other.__name__ == name and other is not cls for other in classes):
            raise InputError(f"the function {name} cannot be saved: another type of block has its name.", "Rename it.")
        if getattr(found, "function", None) is not cls.function:
            raise InputError(
                f"the function {name} cannot be saved, since a diagram file can only name it.",
                "Define it with def at the top level of a .py file, under a public name of its own, or use a Formula.",
            )


def _is_foreign(thing: Any) -> bool:
    return is_system(thing) or (callable(thing) and not isinstance(thing, type))


def _type_for(thing: Any) -> type[Block]:
    function = unwrapped(thing)
    if not is_own(function):
        name = getattr(thing, "__name__", None) or f"a {type(thing).__name__}"
        raise InputError(f"{name} is not a plain function of your own.", "Call it from one: lambda u: ...")
    return block_of(function)


def _with(entry: Mapping[str, Any], changes: Mapping[str, Any]) -> Any:
    """The entry itself if nothing changes, and otherwise a copy that remembers the same lines."""
    if all(entry[key] is value for key, value in changes.items()):
        return entry
    changed = entry.copy() if isinstance(entry, Entries) else dict(entry)
    changed.update(changes)
    return changed


def _with_system(entry: Mapping[str, Any], system: dict[str, Any]) -> dict[str, Any]:
    settings = {key: value for key, value in entry.items() if key != "type"}
    for key in settings.keys() & system.keys():
        if key != "dt" or not math.isclose(read_number(settings[key], parse_unit("s")), system[key]):
            raise InputError(f"the system has its own {key}, {system[key]}.", f"Leave {key} out, or change the system.")
    return system | settings


def _model_keys(kind: Any) -> list[str]:
    """The parameters of a type of block that are blocks themselves."""
    if isinstance(kind, type) and issubclass(kind, Block):
        return [name for name, note in annotations(kind).items() if note.type is Model]
    return [] if _is_foreign(kind) else ["model"]


def _is_block_at(path: list[str], entry: Any) -> bool:
    if not path:
        return True
    if not isinstance(entry, Mapping):  # It is written elsewhere, as in a subsystem's file.
        return path[-1] == "model"
    blocks = entry.get("blocks")
    if isinstance(blocks, Mapping) and path[0] in blocks:
        return _is_block_at(path[1:], blocks[path[0]])
    if path[0] in _model_keys(entry.get("type")):
        return _is_block_at(path[1:], entry.get(path[0]))
    return len(path) > 1 and path[-1] == "model"
