"""Edits of values: a block's settings, the diagram's own keys, and its parameters."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..block.settings import read_quantity
from ..errors import InputError, suggest
from ..files.scope import Scope, described
from ..files.spec import KEYS, check_name
from .adding import SUBSYSTEM, make_subsystem
from .mentions import OF_MODEL, OF_MODELS_PORTS
from .ports import joined, relative
from .spots import Spot, as_mapping, listed, section
from .text.differences import Path, plain, value_at
from .typed import read_typed, split_key
from .workbench import Workbench

_MERGED_DEPTH = {"parameters": 2, "metrics": 3, "cases": 3, "claims": 3, "drawing": 2, "each": 2}
"""How deep an override is merged with what it inherits. From there on, it replaces it."""
_SHORT_FOR: dict[str | int, str] = {"plots": "signals", "measure": "std", "inputs": "unit", "blocks": "type"}
"""Under each of these keys, an entry that is no mapping gives only that one of its own."""


def set_value(
    bench: Workbench, key: str | list[Any], value: Any = None, block: str = "", case: str | None = None
) -> None:
    """Set a key of a block or of the diagram, or with no value take it away. If `case` sets it, it is changed there."""
    spot, keys = _deepest(bench, block, key)
    value = read_typed(value, keys[-1])
    if _set_in_case(bench, case, joined(spot.path, *map(str, keys)), value):
        return None
    if not spot.parent and keys[0] == "parameters" and value is None and len(keys) == 2 and _is_there(spot.base, keys):
        raise InputError(f"the parameter {keys[1]} comes from another file.", "Take it away there.")
    if not spot.parent and keys[0] not in KEYS:
        raise InputError(f"a diagram has no key {keys[0]!r}.", suggest(keys[0], KEYS, "Its keys"))
    if keys == ("type",) and value == SUBSYSTEM:
        return make_subsystem(bench, spot.path)
    if keys == ("model", "type") and value == SUBSYSTEM:
        return set_value(bench, "model", {"blocks": {}}, spot.path)
    if keys == ("type",) and spot.is_diagram and not spot.file and value is not None:
        bench.writable(spot.path)
        return bench.draft.put(spot.at, {"type": value})
    spot, keys = _where_it_counts(spot, keys)
    if value is not None or _is_there(spot.settings, keys):
        _write(bench, bench.writable(spot.path), keys, value)
    return None


def _deepest(bench: Workbench, block: str, key: str | list[Any]) -> tuple[Spot, Path]:
    """The innermost block that is written out on the way to a setting, and the keys from there."""
    spot, names = bench.spot(""), block.split(".") if block else []
    if block:
        bench.catalogue.element(block)
    while names and (child := spot.child(names[0])):
        spot, names = child, names[1:]
    if names:  # A parameter chooses this subsystem's file, so only a dotted key reaches inside.
        return spot, (joined(*names, *map(str, split_key(key, {}))),)
    keys = split_key(key, spot.settings)
    while (
        spot.parent and len(keys) > 1 and (child := spot.child(str(keys[0]))) and not str(child.entry).startswith("$")
    ):
        spot, keys = child, split_key(list(keys[1:]), as_mapping(child.entry))
    return spot, keys


def _where_it_counts(spot: Spot, keys: Path) -> tuple[Spot, Path]:
    """A dotted key on a subsystem overrules the block inside. It is also how to set something in another file."""
    chosen, around = (spot, keys), spot
    while around.parent and (around := around.parent).parent:
        dotted = joined(relative(spot.path, around.path), *map(str, keys))
        if around.file or dotted in as_mapping(around.entry):
            chosen = around, (dotted,)
    return chosen


def _is_there(data: Any, keys: Path) -> bool:
    container = value_at(data, keys[:-1])
    if isinstance(container, list) and isinstance(keys[-1], int):
        return keys[-1] < len(container)
    return isinstance(container, Mapping | list) and keys[-1] in container


def _write(bench: Workbench, spot: Spot, keys: Path, value: Any) -> None:
    entry = spot.settings
    older = as_mapping(spot.older) if spot.is_override else {}
    inherited = older if spot.parent else spot.base
    if keys == ("type",) and spot.is_override:  # With a type, an entry replaces the base's, and so needs all its keys.
        bench.draft.put(spot.at, bench.copied({**entry, "type": value}))
        return
    if spot.parent and any(_is_opaque(value_at(entry, keys[:n]), keys[n]) for n in range(1, len(keys))):
        keys = (".".join(map(str, keys)),)
    depth = min(len(keys), _MERGED_DEPTH.get(str(keys[0]), 1))
    while depth > 1 and not isinstance(value_at(entry, keys[: depth - 1]), Mapping | None):
        depth -= 1
    head = keys[:depth]
    new = _changed(bench.copied(value_at(entry, head)), head, keys[depth:], value)
    if new is None and not _is_there(inherited, head):
        bench.draft.remove((*spot.at, *head))
        if depth > 1:
            bench.drop_if_empty((*spot.at, head[0]))
    elif spot.is_diagram and not spot.file and head[0] in KEYS:
        bench.put(spot, head, new)
    else:
        bench.draft.put((*spot.at, *head), new)


def _is_opaque(value: Any, key: str | int) -> bool:
    """Whether what is to be set lies inside a parameter's value, or in a list that a cell file gives."""
    return value.startswith("$") if isinstance(value, str) else value is None and str(key).isdecimal()


def _changed(old: Any, at: Path, keys: Path, value: Any) -> Any:
    """The value that stands `at` some keys, with something inside it set or, with None, taken away."""
    if not keys:
        return value
    key, new = keys[0], plain(old)
    if isinstance(key, int):
        if key > len(new) or (key == len(new) and value is None):
            raise InputError(f"the list has no item {key}.", "Items count from 0.")
        item = _changed(value_at(new, (key,)), (*at, key), keys[1:], value)
        return [*new[:key], *([] if item is None else [item]), *new[key + 1 :]]
    if isinstance(new, list) and value is None and len(keys) == 1:
        return [name for name in new if name != key]
    new = _long_form(new, at)
    new[key] = _changed(new.get(key), (*at, key), keys[1:], value)
    return {name: item for name, item in new.items() if name != key or item is not None}


def _long_form(value: Any, at: Sequence[str | int]) -> dict[str, Any]:
    """A value that is to get keys, with what its short form said."""
    if value is not None and len(at) == 2 and at[0] == "parameters":
        return dict(described(value))
    if isinstance(value, dict | None):
        return value or {}
    if len(at) > 1 and at[-2] in _SHORT_FOR:
        return {_SHORT_FOR[at[-2]]: value}
    if at[-1] in (*OF_MODEL, *OF_MODELS_PORTS) and all(isinstance(name, str) for name in listed(value)):
        return {name: {} for name in listed(value)}
    if at in (("inputs",), ("outputs",)):
        return dict.fromkeys(map(str, listed(value)))
    raise InputError(f"{at[-1]} has no keys.", "Set its whole value.")


def _set_in_case(bench: Workbench, case: str | None, name: str, value: Any) -> bool:
    """Change what a case sets, if it sets this."""
    root = bench.spot("")
    settings = section(section(root.whole, "cases").get(case or ""), "set")
    if case and name in settings:
        bench.put(root, ("cases", case, "set"), {**bench.copied(settings), name: value})
    return name in settings


def set_parameter(bench: Workbench, name: str, value: Any = None, case: str | None = None) -> None:
    """Give a parameter a value. A bare number takes the unit that it would take with `--set`."""
    check_name(name)
    whole, value = bench.spot("").whole, read_typed(value, "value")
    parameters = section(whole, "parameters")
    if name in parameters and isinstance(value, int | float) and not isinstance(value, bool):
        with suppress(InputError):
            unit = read_quantity(Scope(parameters)[name]).unit
            if unit and unit.dimension:
                value = f"{bench.draft.style.inline(value)} {unit.working().text}"
    own = bench.draft.get(("parameters", name))
    if not _set_in_case(bench, case, name, value):
        is_long = isinstance(own, Mapping) and "value" in own and "type" not in own
        bench.put(bench.spot(""), ("parameters", name, "value") if is_long else ("parameters", name), value)
