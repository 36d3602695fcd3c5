"""Writing over what a diagram inherits, which is never edited where it stands."""

from collections.abc import Mapping
from typing import Any

from ..files.bases import InheritedWire
from ..plan.network import Group
from .chains import Link, chains_of
from .mentions import OF_MODEL, OF_MODELS_PORTS
from .ports import sink_name
from .spots import listed, section
from .text.differences import Path, differences, plain, value_at
from .wiring import links_of, put_port
from .workbench import Workbench

_REPLACED_FROM = {"plots": 1, "drawing": 2, "outputs": 2, "metrics": 3, "cases": 3, "claims": 3}
"""The depth at which an override in each section is no longer merged with the base's value, but replaces it."""


def adopt(bench: Workbench, group: Group, names: list[str]) -> list[str]:
    """Write out in this text those of the blocks that are inherited, and the wires of them all. Returns the former."""
    sheet = bench.sheet(group.path)
    inherited = [name for name in names if name in section(sheet.base, "blocks")]
    for name in inherited:
        entry = _by_itself(section(sheet.whole, "blocks")[name], bench, group.inside(name))
        bench.put(sheet, ("blocks", name), bench.copied(entry))
    adopt_outputs(bench, group.path, names)
    in_force = _in_force(group, sheet.whole)
    own = {sink_name(group, link[1]) for link in links_of(sheet.own)}
    for chain in chains_of([link for sink, link in in_force.items() if sink not in own and _touches(link, names)]):
        bench.append(sheet, "wires", str(chain))
    return inherited


def _in_force(group: Group, diagram: Mapping[str, Any]) -> dict[str, Link]:
    """The links of a diagram that is merged with its base, by their sinks. The later of two overrules the other."""
    return {sink_name(group, link[1]): link for link in links_of({"wires": diagram.get("wires")})}


def _by_itself(entry: Any, bench: Workbench, path: str) -> Any:
    """An entry without the traces of a merge with a base: empty sections, and wires that are overruled."""
    if not isinstance(entry, Mapping):
        return entry
    result, group = dict(entry), bench.catalogue.elements.get(path)
    if "model" in entry:
        result["model"] = _by_itself(entry["model"], bench, f"{path}.model")
    if isinstance(group, Group) and (blocks := section(entry, "blocks")):
        result["blocks"] = {name: _by_itself(block, bench, group.inside(name)) for name, block in blocks.items()}
        if any(isinstance(wire, InheritedWire) for wire in listed(entry.get("wires"))):
            result["wires"] = [str(chain) for chain in chains_of(list(_in_force(group, entry).values()))]
    return {key: value for key, value in result.items() if value != [] or key not in ("python", "record", "wires")}


def opened_along(bench: Workbench, path: str) -> Mapping[str, Any]:
    """The whole diagram, in which each subsystem on the way to this path is merged with its base too."""
    whole, spot = plain(bench.spot("").whole), bench.spot("")
    for name in path.split("."):
        if not (spot := spot.child(name)):
            break
        if spot.is_diagram and not spot.file:
            value_at(whole, spot.at[:-1])[spot.at[-1]] = plain(spot.whole)
    return whole


def adopt_outputs(bench: Workbench, path: str, names: list[str]) -> None:
    """Write out in this text the inherited outputs that these blocks give."""
    sheet = bench.sheet(path)
    for source, sink in links_of({"outputs": sheet.whole.get("outputs")}):
        if _touches((source, source), names) and sink.path not in section(sheet.own, "outputs"):
            put_port(bench, path, "outputs", sink.path, str(source))


def _touches(link: Link, names: list[str]) -> bool:
    return any(end.path.partition(".")[0] in names for end in link)


def disown(bench: Workbench, path: str, names: list[str]) -> None:
    """Take away blocks of the base."""
    for name in names:
        bench.put(bench.sheet(path), ("blocks", name), None)


def override(bench: Workbench, whole: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
    """Give the diagram the plots, metrics, cases and so on that are wanted, where it inherits others."""
    for path in dict.fromkeys(filter(None, (_replaced(path) for _, path in differences(whole, wanted)))):
        bench.put(bench.spot(""), path, bench.copied(value_at(wanted, path)))


def _replaced(path: Path) -> Path:
    """What an override must give whole, to change the value at this path. Empty if none can."""
    if path[0] in _REPLACED_FROM:
        return path[: _REPLACED_FROM[path[0]]]
    depth = 0
    while path[depth : depth + 1] in (("blocks",), ("model",)):
        depth += 2 if path[depth] == "blocks" else 1
    return path[: depth + 1] if 0 < depth < len(path) and path[depth] in (*OF_MODEL, *OF_MODELS_PORTS) else ()
