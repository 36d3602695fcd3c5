"""Edits that rename and delete blocks and the ports of subsystems."""

from collections.abc import Mapping

from ..errors import InputError
from ..files.spec import check_name
from ..plan.network import Group, is_under
from .chains import Link
from .inheriting import adopt, adopt_outputs, disown
from .moves import moved, moves_of
from .references import follow_in_base, followed, remove_references, rename_key
from .sameness import draws_at_random, keeping_it_sound
from .spots import listed, section
from .text.differences import value_at
from .wiring import change_links
from .workbench import Workbench, new_name


def find(bench: Workbench, path: str, port: bool = False) -> tuple[Group, str, str]:
    """The diagram that holds a block or a port, the section that lists it, and its name.

    Where a block and an output share the name, `port` chooses the output.
    """
    element = bench.catalogue.element(path)
    group, name = element.parent, element.name
    if not group or "" in group.children:
        raise InputError(f"{path or 'the diagram'} is not one of a diagram's blocks.", "Choose a block inside it.")
    sides = [key for key in ("inputs", "outputs") if name in getattr(group, key)]
    side = sides[0] if sides and (port or name not in group.children) else "blocks"
    if side != "blocks" and name in listed(bench.spot(group.path).base.get(side)):
        raise InputError(f"the port {path} comes from another file.", "Change it there.")
    return group, side, name


def rename(bench: Workbench, block: str, name: str, port: bool = False) -> None:
    group, side, old = find(bench, block, port)
    check_name(name)
    bench.edited.name = group.inside(name)
    if name == old:
        return
    new_name(bench.spot(group.path), name)
    moves = moves_of(bench.catalogue, group, old, name, is_port=side != "blocks")
    if side == "blocks" and draws_at_random(bench, block):
        bench.note("Its random numbers follow from its name, so they are drawn afresh.")
    with keeping_it_sound(bench, moves):
        inherited = adopt(bench, group, [old]) if side == "blocks" else []
        at = bench.sheet(group.path).at
        wanted = followed(bench.draft.data, moves)
        diagram = value_at(wanted, at)
        if isinstance(diagram[side], dict):
            rename_key(diagram[side], old, name)
        elif isinstance(diagram[side], list):
            diagram[side][diagram[side].index(old)] = name
        else:
            diagram[side] = name
        bench.draft.become(wanted)
        disown(bench, group.path, inherited)
        follow_in_base(bench, moves)


def delete(bench: Workbench, blocks: list[str], port: bool = False) -> None:
    outermost = [path for path in blocks if not any(is_under(path, other) and path != other for other in blocks)]
    found, catalogue = [find(bench, path, port) for path in dict.fromkeys(outermost)], bench.catalogue
    moves = [move for group, side, name in found for move in moves_of(catalogue, group, name, name, side != "blocks")]
    for group, side, name in found:
        adopt_outputs(bench, group.path, [name] if side == "blocks" else [])
    remove_references(bench, moves)
    for sheet in dict.fromkeys(sheet for move in moves for sheet in catalogue.sheets_around(move.old)):

        def kept(link: Link, origin: str = sheet.path) -> list[Link]:
            return [] if any(moved(end.path, "wire", origin, moves) for end in link) else [link]

        change_links(bench, sheet.path, kept)
    for group, side, name in found:
        _remove_entry(bench, group, side, name)


def _remove_entry(bench: Workbench, group: Group, side: str, name: str) -> None:
    sheet = bench.sheet(group.path)
    at = (*sheet.at, side)
    written = bench.draft.get(at)
    if side == "blocks" and name in section(sheet.base, "blocks"):
        disown(bench, group.path, [name])
    elif isinstance(written, Mapping | list):
        bench.draft.remove((*at, name if isinstance(written, Mapping) else written.index(name)))
    else:
        bench.draft.remove(at)
    if side != "blocks" or not sheet.parent:  # A subsystem is known by its `blocks`, even if it has none.
        bench.drop_if_empty(at)
