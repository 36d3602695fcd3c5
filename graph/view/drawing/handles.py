"""For the editor: an unseen shape to take hold of over each block, wire and port, and a mark on each fault."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ...plan.appearance import diagram_in
from ...plan.network import Group, is_under
from ..words import one_line
from .marks import Mark, Point, label
from .outlines import MORE, Outline
from .sheets import Link, Sheet, plain_name
from .symbols import Symbol

REACH = 9
"""The radius of a port's handle. Two of them just fit between neighbouring ports."""
TITLE = 26
"""An open subsystem is held by its title, which is so high."""
LAYERS = ("block", "wire", "port")


class Fault(NamedTuple):
    path: str
    port: str = ""
    text: str = ""


def _disc(centre: Point, radius: float, style: str, **rest: str) -> Mark:
    x, y = centre
    return replace(Mark("circle", ((x - radius, y - radius), (x + radius, y + radius)), style), **rest)


def block_handles(sheet: Sheet, name: str, outline: Outline, symbol: Symbol) -> list[Mark]:
    element, path = outline.element, sheet.group.inside(plain_name(name))
    left, top, right, bottom = symbol.body
    inner = diagram_in(element)
    kinds = {"inlet": "input", "outlet": "output", "wall": "open"}
    kind = kinds.get(outline.shape, "subsystem" if isinstance(element, Group) else "block")
    data = {"kind": kind, "sheet": sheet.group.path}
    if inner and "" not in inner.children:
        data["opens"] = inner.path
    if outline.inside:
        bottom = top + TITLE if outline.shape == "wall" else symbol.face[0].bounds[1]
    marks = [Mark("box", ((left, top), (right, bottom)), "handle", block=path, handle="block", data=data)]
    if not element and "." in name:  # It is a wire that reaches through the wall, and no terminal.
        return []

    wired = {(link.sink, "in") for link in sheet.links} | {(link.source, "out") for link in sheet.links}
    for side, ports, pins in (("in", outline.inputs, symbol.inputs), ("out", outline.outputs, symbol.outputs)):
        for port in ports:
            (x, y), is_wired = pins[port], ((name, port), side) in wired
            if not element:  # The wall has the subsystem's own port, so a terminal is held by its inner end.
                x = right if side == "out" else left
                if not is_wired:
                    marks.append(Mark("line", ((left, y), (right, y)), "wire"))
            if not is_wired:
                marks.append(_disc((x, y), 3, "socket"))
            full = f"{path}.{plain_name(port)}" if element else path
            marks.append(_port_handle((x, y), path, "" if port == MORE else full, side, is_wired))
    return marks


def _port_handle(centre: Point, block: str, port: str, side: str, is_wired: bool) -> Mark:
    """With no `port`, it stands for those that are not shown."""
    data = {"port": port, "side": side, "wired": str(is_wired).lower()} | ({} if port else {"more": "true"})
    return replace(_disc(centre, REACH, "handle", text=port or "more ports", block=block, handle="port"), data=data)


def wire_handle(link: Link, path: list[Point]) -> Mark:
    data = {"source": link.names[0], "sink": link.names[1]}
    return Mark("line", tuple(path), "wire-handle", signal=link.signal.name, handle="wire", data=data)


def with_faults(marks: list[Mark], faults: Iterable[Fault]) -> list[Mark]:
    """The marks, those of the faults, and on top the handles. A fault in what is not shown falls on what holds it."""
    handles = sorted((mark for mark in marks if mark.handle), key=lambda mark: LAYERS.index(mark.handle))
    blocks = {mark.block: number for number, mark in enumerate(handles) if mark.handle == "block"}
    ports = {mark.data["port"]: number for number, mark in enumerate(handles) if mark.handle == "port"}
    texts, shown = defaultdict(list), [mark for mark in marks if not mark.handle]
    for fault in faults:
        name = f"{fault.path}.{fault.port}" if fault.port else fault.path
        if name and name in ports:
            texts[ports[name]].append(fault.text)
        elif holders := [path for path in blocks if is_under(name, path)]:
            texts[blocks[max(holders, key=len)]].append(fault.text)
    for number, causes in texts.items():
        handle, text = handles[number], one_line(" ".join(dict.fromkeys(causes)), 600)
        handles[number] = replace(handle, text=text or handle.text, data={**handle.data, "fault": text})
        left, top, right, bottom = handle.bounds
        if handle.handle == "port":
            shown.append(_disc((left + REACH, top + REACH), 4.5, "fault-tip", block=handle.block))
        else:
            shown.append(Mark("box", ((left - 2, top - 2), (right + 2, bottom + 2)), "fault", block=handle.block))
            shown.append(_disc((right + 1, bottom + 1), 7, "fault-tip", block=handle.block))
            shown.append(replace(label("!", right + 1, bottom + 1, "fault-sign"), block=handle.block))
    return shown + handles
