"""`based_on:`, with which a diagram adds to another, or overrides parts of it."""

from collections.abc import Mapping
from os.path import isfile
from pathlib import Path
from typing import Any

from ..block.settings import read_path, read_words
from ..errors import InputError, located
from .data import Entries, Items, Text, is_diagram, place_of
from .scope import described
from .spec import Spec, bundled_diagrams, find_diagram, find_file, read_spec
from .wires import parse_wire

MAX_BASES = 30


class InheritedWire(Text):
    """One wire of a base. It gives way to a wire into the same input from a diagram that is based on that one."""

    age: int


def bases_of(spec: Mapping[str, Any]) -> list[Spec]:
    """The diagram that this one is based on, then the one that that is based on, and so on."""
    bases: list[Spec] = []
    while spec.get("based_on") is not None:
        with located(place_of(spec, "based_on"), "based_on"):
            file = _find(spec["based_on"], place_of(spec).file).resolve()
            if len(bases) >= MAX_BASES or any(base.place.file == file for base in bases):
                raise InputError(f"{file.name} is based on itself.", "Take one based_on: away.")
        spec = read_spec(file)
        bases.append(spec)
    return bases


def _find(name: Any, own: Path | None) -> Path:
    path, text = read_path(name), read_words(name)
    is_bundled = Path(text).stem in bundled_diagrams() and Path(text).parent.name != "parts"
    # A user's feedback.yaml may be based on the bundled one.
    return (
        find_diagram(text.removesuffix(".yaml"))
        if is_bundled and (path == own or not isfile(path))
        else find_file(path, text)
    )


def with_base(spec: Spec) -> Spec:
    """The whole diagram."""
    *newer, whole = spec, *bases_of(spec)
    for layer in reversed(newer):
        whole = _merged(whole, layer)
    return whole


def _merged(base: Spec, own: Spec) -> Spec:
    whole = Entries.of(base, own)
    whole.place = place_of(own)
    whole.pop("based_on", None)
    for key in ("parameters", "blocks", "metrics", "cases", "inputs", "outputs"):
        if own.get(key) is None and key in base:
            whole[key] = base[key]
        elif isinstance(base.get(key), Mapping | list) and isinstance(own.get(key), Mapping | list):
            whole[key] = _by_name(key, _as_mapping(base[key]), _as_mapping(own[key]))
    gone = {name for key in ("blocks", "inputs", "outputs") for name in _names(base, key) - _names(whole, key)}
    for key in ("python", "record", "wires"):
        older = _listed(base.get(key))
        older = _inherited(older, gone) if key == "wires" else older
        whole[key] = Items([*older, *_listed(own.get(key))])
    return whole


def _listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def _as_mapping(value: Any) -> Mapping[str, Any]:
    """A list of ports is a mapping that says nothing of them."""
    return value if isinstance(value, Mapping) else {str(name): {} for name in value}


def _names(spec: Spec, key: str) -> set[str]:
    return set(_as_mapping(spec[key])) if isinstance(spec.get(key), Mapping | list) else set()


def _by_name(section: str, base: Mapping[str, Any], own: Mapping[str, Any]) -> Entries:
    merged = Entries.of(base, own)
    for name, entry in own.items():
        old = base.get(name)
        if entry is None and name in base:
            del merged[name]
        elif entry is None and section == "blocks":
            raise InputError(f"the base has no block {name} to take away.", "Check its name.", place_of(own, name))
        elif section == "parameters" and name in base:
            merged[name] = Entries.of(described(old), described(entry))
        elif section == "blocks" and isinstance(entry, Mapping) and ("type" in entry or is_diagram(entry)):
            continue
        elif (
            isinstance(entry, Mapping) and isinstance(old, Mapping | str) and section in ("blocks", "metrics", "cases")
        ):
            merged[name] = Entries.of(old if isinstance(old, Mapping) else {"type": old}, entry)
    return merged


def _inherited(wires: list[Any], gone: set[str]) -> list[InheritedWire]:
    """Each link of each chain, but for those of the blocks that are `gone`."""
    links = []
    for index, wire in enumerate(wires):
        with located(place := place_of(wires, index)):
            for ends in parse_wire(wire):
                if not any(end.path.partition(".")[0] in gone for end in ends):
                    link = InheritedWire(f"{ends[0]} -> {ends[1]}")
                    link.place, link.age = place, getattr(wire, "age", 0) + 1
                    links.append(link)
    return links
