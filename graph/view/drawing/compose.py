"""From a plan to its drawing. An open subsystem is drawn first, and then stands on its sheet as one large symbol.

A sheet goes through these steps: outlines, flow, grid, placement, and assembly (symbols, levels and routing).
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from ...errors import InputError
from ...plan.appearance import diagram_in
from ...plan.network import CONTROLS, Group, Node, Signal
from ...plan.planner import Plan
from ...plan.schedule import schedule
from ..words import one_line
from .assembly import Assembly
from .flow import Flow, Traits, flow_of
from .grid import Grid
from .handles import block_handles, wire_handle
from .marks import Drawing, Mark, extent, label
from .outlines import Inside, Outline, outline_of, role_of, watched_in
from .placement import Placement, upright_inputs
from .sheets import NAMESAKE, Link, Sheet, sheets_of
from .wires import wire_marks

MAX_SYMBOLS = 400
MAX_THINGS = 1500
"""Symbols and lanes on one sheet."""
BORDER = 14
_TOO_MUCH = "Gather blocks into subsystems, and leave those closed."


@dataclass(frozen=True)
class View:
    """What a drawing shows."""

    top: Group
    opened: Collection[str] = ()
    hidden: Collection[str] = ()
    is_edited: bool = False


def compose(plan: Plan, view: View) -> Drawing:
    marks = _Composer(plan, view).draw(view.top).marks
    if any(mark.style == "loop" for mark in marks):
        left, _, _, bottom = extent(marks)
        marks.append(Mark("line", ((left, bottom + 20), (left + 24, bottom + 20)), "loop"))
        marks.append(label("algebraic loop, solved at each step", left + 30, bottom + 20, "detail", "start"))
    left, top, right, bottom = extent(marks)
    left, top = math.floor(left), math.floor(top)
    marks = [mark.moved(BORDER - left, BORDER - top) for mark in marks]
    size = math.ceil(right - left) + 2 * BORDER, math.ceil(bottom - top) + 2 * BORDER
    return Drawing(one_line(plan.title), *size, marks)


class _Composer:
    def __init__(self, plan: Plan, view: View) -> None:
        self.plan, self.view, self.watched, self.count = plan, view, watched_in(plan), 0
        self.sheets = sheets_of(plan.root, plan.order.loops, view.hidden)

    def draw(self, group: Group, wanted: Mapping[str, int] | None = None) -> Inside:
        """`wanted` is the order of its terminals that would suit the sheet around it."""
        root = group.lineage[-1]
        assert isinstance(root, Group)
        if root is self.plan.root:
            return self._draw(self.sheets[group], wanted or {})
        if root not in self.sheets:
            outputs = [Signal(node, "y") for node in root.outputs.values()]
            is_ready = all(node.copies for node in root.nodes())
            loops = schedule(root, outputs, ("update",)).loops if is_ready else []
            self.sheets |= sheets_of(root, loops, self.view.hidden)
        inside = self._draw(self.sheets[group], wanted or {})
        # A model's wires hold trial values, which are not signals of the run.
        return replace(inside, marks=[replace(mark, signal="") for mark in inside.marks])

    def _draw(self, sheet: Sheet, wanted: Mapping[str, int]) -> Inside:
        self.count += len(sheet.children)
        if self.count > MAX_SYMBOLS or len(sheet.links) > 3 * MAX_SYMBOLS:
            cause = f"the drawing would hold over {MAX_SYMBOLS} blocks, or over {3 * MAX_SYMBOLS} wires."
            raise InputError(cause, _TOO_MUCH, sheet.group.place)
        outlines = self._outlines(sheet, self._insides(sheet, wanted))
        if not outlines:
            text = "All its blocks are hidden." if sheet.group.children else "No blocks yet."
            return Inside(160, 40, [label(text, 80, 20, "detail")], {}, {})
        parts = Assembly(sheet, self._placed(sheet, outlines, wanted))
        marks = self._marks(sheet, outlines, parts)
        _, top, _, bottom = extent(marks)
        top, left, right = math.floor(top), 0 if sheet.inlets else 12, 0 if sheet.outlets else 12

        def crossings(terminals: list[str]) -> dict[str, float]:
            levels = {name: parts.corners[name][1] + parts.symbols[name].outputs["y"][1] for name in terminals}
            return {name.removesuffix(NAMESAKE): y - top for name, y in levels.items()}

        size = parts.width + left + right, math.ceil(bottom) - top
        return Inside(
            *size, [mark.moved(left, -top) for mark in marks], crossings(sheet.inlets), crossings(sheet.outlets)
        )

    def _marks(self, sheet: Sheet, outlines: Mapping[str, Outline], parts: Assembly) -> list[Mark]:
        marks = []
        for name, symbol in parts.symbols.items():
            is_held = self.view.is_edited and outlines[name].shape != "exit"
            handles = block_handles(sheet, name, outlines[name], symbol) if is_held else []
            # What an open box holds lies over the box's own handle.
            own = (*symbol.marks, *handles[:1], *symbol.face, *handles[1:])
            marks += [mark.moved(*parts.corners[name]) for mark in own]
        is_nested = sheet.group.parent and sheet.group is not self.view.top
        walls = [name for name in outlines if outlines[name].shape in ("wall", "outlet" if is_nested else "")]
        passing = {link.sink for link in sheet.links if link.sink[0] in walls and link.sink[1] not in CONTROLS}
        marks += wire_marks(parts.paths, passing)
        return marks + [wire_handle(link, parts.paths[link]) for link in sheet.links if self.view.is_edited]

    def _insides(self, sheet: Sheet, wanted: Mapping[str, int]) -> dict[str, Inside]:
        """The drawings of what is open. A trial with those boxes closed shows how their ports had best be ordered."""
        inner = {name: diagram_in(child) for name, child in sheet.children.items()}
        opened = {name: group for name, group in inner.items() if group and group.path in self.view.opened}
        opened = {name: group for name, group in opened.items() if "" not in group.children}
        orders = {}
        if walls := [name for name, group in opened.items() if group.parent]:
            trial = self._outlines(sheet, {})
            self._placed(sheet, trial, wanted)
            for name in walls:
                if self.watched and not self.view.is_edited:
                    self.sheets[opened[name]].keep_outlets(trial[name].outputs)
                ports = [*trial[name].inputs, *trial[name].outputs]
                orders[name] = {port: row for row, port in enumerate(ports) if port not in trial[name].spare}
        return {name: self.draw(group, orders.get(name)) for name, group in opened.items()}

    def _outlines(self, sheet: Sheet, insides: Mapping[str, Inside]) -> dict[str, Outline]:
        into, out_of = defaultdict(dict), defaultdict(dict)
        for link in sheet.links:
            into[link.sink[0]][link.sink[1]] = link
            out_of[link.source[0]][link.source[1]] = link.signal
        outlines = {name: Outline("inlet", [], ["y"]) for name in sheet.inlets}
        for name, child in sheet.children.items():
            inside = insides.get(name)
            outlines[name] = outline_of(child, into[name], out_of[name], self.watched, inside, self.view.is_edited)
        for name in sheet.outlets:
            picks = {port: f"[{link.index}]" for port, link in into[name].items() if link.index is not None}
            outlines[name] = Outline("outlet", ["u"], [], picks=picks)
        return outlines

    def _traits(self, element: Node | Group, outline: Outline) -> Traits:
        wishes, path = self.plan.drawing, element.path
        faces_backward = True if path in wishes.backward else None
        if path in wishes.forward or (isinstance(element, Group) and path in self.view.opened):
            faces_backward = False
        return Traits(
            role_of(element),
            is_junction=outline.shape == "circle",
            inputs=element.inputs,
            is_watched=any(element in signal.node.lineage for signal in self.watched),
            faces_backward=faces_backward,
        )

    def _placed(self, sheet: Sheet, outlines: dict[str, Outline], wanted: Mapping[str, int]) -> Placement:
        flow = flow_of(sheet, {name: self._traits(child, outlines[name]) for name, child in sheet.children.items()})
        links = sheet.links + (_exits(sheet, outlines, flow) if sheet.group is self.plan.root else [])
        sides = upright_inputs(outlines, links, flow)
        grid = Grid(links, flow.column, flow.backward, sides)
        if len(grid.column) > MAX_THINGS:
            cause = "too many long wires pass too many blocks for a drawing to be of use."
            raise InputError(cause, _TOO_MUCH, sheet.group.place)
        ports = {name: name.removesuffix(NAMESAKE) for name in (*sheet.inlets, *sheet.outlets)}
        terminals = {name: wanted[port] for name, port in ports.items() if port in wanted}
        return Placement(grid, flow, outlines, sides, terminals)


def _exits(sheet: Sheet, outlines: dict[str, Outline], flow: Flow) -> list[Link]:
    """Where the forward path ends, a textbook lets the output run on past the branch that feeds it back."""
    links = []
    for name in flow.ends:
        own = {link.source: link for link in sheet.links if link.source[0] == name}
        runs_on = any(flow.column[after] > flow.column[name] + 1 for after in flow.onward.succ[name])
        if len(own) == 1 and not runs_on and not outlines[name].spare:
            (link,), exit = own.values(), f"{name}→"
            links.append(Link(link.source, (exit, "u"), link.signal))
            outlines[exit], flow.column[exit] = Outline("exit", ["u"], []), flow.column[name] + 1
    return links
