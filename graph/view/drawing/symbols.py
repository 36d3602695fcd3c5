"""How each shape of block is drawn. All are drawn facing right, and those on a return path are then turned."""

import math
import textwrap
from dataclasses import dataclass, field, replace

from ...plan.appearance import model_of
from ...plan.network import Group, Node
from ..words import one_line
from .marks import Anchor, Bounds, Mark, Point, extent, label, text_width
from .outlines import Inside, Outline
from .typeset import Piece
from .wires import arrow, style_of, type_label

PITCH = 20
"""The distance between two ports."""
RADIUS = 13
STUB = 20
MAX_BETWEEN = 110
"""The widest equation that stands between the names of ports."""


@dataclass(frozen=True)
class Symbol:
    """A block's picture. Once it is `fitted`, its top left corner is at the origin."""

    body: Bounds
    marks: list[Mark]
    inputs: dict[str, Point] = field(default_factory=dict)
    outputs: dict[str, Point] = field(default_factory=dict)
    face: list[Mark] = field(default_factory=list)
    """What reads the same whichever way the block faces."""
    width: float = 0
    height: float = 0

    def fitted(self) -> "Symbol":
        left, top, right, bottom = extent([Mark("box", (self.body[:2], self.body[2:]), "block"), *self.marks])
        dx, dy = -math.floor(left), -math.floor(top)
        return Symbol(
            (self.body[0] + dx, self.body[1] + dy, self.body[2] + dx, self.body[3] + dy),
            [mark.moved(dx, dy) for mark in self.marks],
            *({port: (x + dx, y + dy) for port, (x, y) in side.items()} for side in (self.inputs, self.outputs)),
            face=[mark.moved(dx, dy) for mark in self.face],
            width=math.ceil(right) + dx,
            height=math.ceil(bottom) + dy,
        )

    def turned(self) -> "Symbol":
        left, _, right, _ = extent(self.face) if self.face else (0, 0, 0, 0)
        return Symbol(
            (-self.body[2], self.body[1], -self.body[0], self.body[3]),
            [mark.mirrored() for mark in self.marks],
            *({port: (-x, y) for port, (x, y) in side.items()} for side in (self.inputs, self.outputs)),
            face=[mark.moved(-left - right, 0) for mark in self.face],
        )


def symbol_of(outline: Outline, is_backward: bool) -> Symbol:
    element = outline.element
    if isinstance(element, Group):
        symbol = _frame(outline, element, outline.inside) if outline.inside else _closed(outline, element)
    elif element and outline.face:
        shapes = {"circle": _junction, "triangle": _triangle}
        symbol = shapes.get(outline.shape, _faced_box)(outline, element, outline.face)
    elif element:
        symbol = _headed_box(outline, _heading(element, _details(outline, element)), _style(element))
    else:
        symbol = Symbol((0, 0, 4, 16), [], {"u": (4, 8)})
    if element:
        body, *others = symbol.marks
        marks = [replace(body, text=one_line(outline.math)), *others]
        symbol = replace(symbol, marks=_of_block(marks, element.path), face=_of_block(symbol.face, element.path))
    symbol = _annotated(symbol, outline)
    return (symbol.turned() if is_backward else symbol).fitted()


def terminal_symbol(name: str, outline: Outline) -> Symbol:
    """A name over the wire that enters or leaves a sheet."""
    text = one_line(f"{name} {outline.picks.get('u', '')}", 40)
    width = math.ceil(text_width(text, "port")) + 16
    x = 0 if outline.shape == "inlet" else width
    marks = [label(text, 6, 5.5, "port", "start")]
    return Symbol((0, 0, width, 16), marks, {"u": (x, 14)}, {"y": (x, 14)}, width=width, height=16)


def _of_block(marks: list[Mark], path: str) -> list[Mark]:
    return [mark if mark.block or mark.signal or mark.handle else replace(mark, block=path) for mark in marks]


def _annotated(symbol: Symbol, outline: Outline) -> Symbol:
    """With a unit over each wire that leaves it, and an index over each that brings one element."""
    marks = list(symbol.marks)
    for port, signal in outline.signals.items():
        x, y = symbol.outputs[port]
        edge, text = max(x, symbol.body[2]), type_label(signal)
        marks += [label(text, edge + 5, y - 9, "unit", "start", signal.name)] if text else []
        if port in outline.spare:
            end = edge + max(text_width(text, "unit") + 17, STUB)
            marks += arrow([(x, y), (end, y)], style_of(signal), signal.name)
    for port, text in outline.picks.items():
        if outline.shape != "circle" and port not in outline.sides:
            marks.append(label(text, -10, symbol.inputs[port][1] - 9, "unit", "end"))
    return replace(symbol, marks=marks)


def _rate(element: Node | Group) -> list[str]:
    """What sets it apart from the diagram around it: its step, its solver, and how many of it there are."""
    if not (parent := element.parent):
        return []
    step = f"{element.dt:g} s" if element.dt >= 0.1 else f"{element.dt * 1e3:g} ms"
    remarks = [f"every {step}"] if element.dt != parent.dt else []
    remarks += [element.solver.method] if element.solver and element.solver is not parent.solver else []
    return remarks + ([f"× {element.repeats // parent.repeats}"] if element.repeats > parent.repeats else [])


def _hidden_name(element: Node | Group) -> list[str]:
    """The name, if a label hides it. Plots and messages speak of a block by its name."""
    is_plain = element.label.lower().replace(" ", "_") in ("", element.name.lower())
    return [] if is_plain else [one_line(element.name, 40)]


def _title(element: Node | Group, letters: int) -> list[str]:
    return textwrap.wrap(one_line(element.label or element.name, 70), letters)


def _heading(element: Node | Group, details: list[str]) -> list[tuple[str, str]]:
    details = [": ".join([*_hidden_name(element), details[0]]), *details[1:]]
    return [*((line, "name") for line in _title(element, 26)), *((line, "detail") for line in details + _rate(element))]


def _caption(
    outline: Outline, node: Node, x: float, y: float, anchor: Anchor = "middle", room: float = 0
) -> list[Mark]:
    """Its name, on lines that end above y if that is negative, and otherwise start below it."""
    lines = [(line, "caption") for line in _title(node, max(22, int(room / 6)))]
    lines += [(line, "detail") for line in [outline.note, *_rate(node)] if line]
    first = y - 14 * len(lines) + 5 if y < 0 else y + 9
    return [label(text, x, first + 14 * row, style, anchor) for row, (text, style) in enumerate(lines)]


def _details(outline: Outline, node: Node) -> list[str]:
    """The block's type or, as plain text, an equation that is too long to typeset."""
    if model := model_of(node):
        only = model.children.get("")
        copies = f" \N{MULTIPLICATION SIGN} {model.repeats}" if model.repeats > 1 else ""
        return [f"{node.type_name} on {only.type_name if isinstance(only, Node) else 'a diagram'}{copies}"]
    text = one_line(outline.math.replace("$", "").replace('"', ""), 90)
    return textwrap.wrap(text, 32) or [one_line(node.type_name, 40)]


def _style(node: Node) -> str:
    if model_of(node):
        return "modelled"
    return "block" if node.inputs else "source"


def _even(length: float) -> int:
    return 2 * math.ceil(length / 2)


def _port_names(outline: Outline) -> tuple[dict[str, tuple[str, str]], dict[str, str]]:
    """The text and the style of each input's name, and the text of each output's. A lone u or y goes unnamed."""
    element = outline.element
    if isinstance(element, Node):
        own = list(element.inputs)
    else:
        own = [port for port in outline.inputs if element and port not in element.controls]
    left = {
        port: (one_line(outline.signs.get(port, port), 40), "port" if port in own else "knob")
        for port in outline.inputs
    }
    if len(left) == 1 and (outline.inputs[0] == "u" or (outline.face and own == outline.inputs)):
        left = {}
    return left, {port: one_line(port, 40) for port in outline.outputs if outline.outputs != ["y"]}


def _ported(outline: Outline, body: Bounds, middle: float, style: str) -> Symbol:
    """A box with its ports about this height."""
    left, right = _port_names(outline)

    def pins(ports: list[str], x: float, is_input: bool) -> dict[str, Point]:
        heights = {port: middle + PITCH * (row - (len(ports) - 1) / 2) for row, port in enumerate(ports)}
        return {port: (x, y + outline.shifts.get((port, is_input), 0)) for port, y in heights.items()}

    inputs, outputs = pins(outline.inputs, 0, True), pins(outline.outputs, body[2], False)
    body = (*body[:3], body[3] + outline.stretch)
    marks = [Mark("box", (body[:2], body[2:]), style)]
    marks += [label(text, 6, inputs[port][1], kind, "start") for port, (text, kind) in left.items()]
    marks += [label(text, body[2] - 6, outputs[port][1], "port", "end") for port, text in right.items()]
    return Symbol(body, marks, inputs, outputs)


def _name_widths(outline: Outline) -> tuple[float, float]:
    left, right = _port_names(outline)
    return (
        max((text_width(*name) + 4 for name in left.values()), default=0),
        max((text_width(name, "port") + 4 for name in right.values()), default=0),
    )


def _closed(outline: Outline, group: Group) -> Symbol:
    count = len(group.children)
    return _headed_box(outline, _heading(group, [f"{count} blocks inside" if count > 1 else "subsystem"]), "closed")


def _headed_box(outline: Outline, heading: list[tuple[str, str]], style: str) -> Symbol:
    """A heading over two columns of port names, and under them the block's model if that is open."""
    sides, model = sum(_name_widths(outline)), outline.inside
    width = _even(max(64, sides + 22, *(text_width(*line) + 20 for line in heading), model.width + 20 if model else 0))
    top = 8 + 16 * len(heading)
    rows = PITCH * max(len(outline.inputs), len(outline.outputs)) if sides else 0
    height = top + (rows or 4) + 4
    body = (0, 0, width, height + (_even(model.height) + 24 if model else 0))
    symbol = _ported(outline, body, top + rows / 2 if sides else height / 2, style)
    symbol.marks.extend(label(text, width / 2, 16 + 16 * row, kind) for row, (text, kind) in enumerate(heading))
    if model:
        x, y = (width - model.width) // 2, top + rows + 4
        symbol.face.append(Mark("box", ((x, y), (x + model.width, body[3] - 8)), "frame"))
        symbol.face.extend(mark.moved(x, y + 8) for mark in model.marks)
    return symbol


def _faced_box(outline: Outline, node: Node, face: Piece) -> Symbol:
    """An equation or a small picture between the port names or, if it is long, over them. Its name stands above."""
    left, right = _name_widths(outline)
    rows = PITCH * max(len(outline.inputs), len(outline.outputs))
    if left + right and face.width > MAX_BETWEEN:
        width, top = _even(max(face.width, left + right) + 18), _even(face.height) + 10
        body, middle, centre = (0, -2, width, top + rows + 2), top + rows / 2, (width / 2, top / 2)
    else:
        width, half = _even(max(44, left + face.width + right + 18)), _even(max(40, face.height + 12, rows + 8)) // 2
        body, middle, centre = (0, -half, width, half), 0, ((width + left - right) / 2, 0)
    symbol = _ported(outline, body, middle, _style(node))
    symbol.marks.extend(_caption(outline, node, width / 2, body[1], room=width))
    return replace(symbol, face=[mark.moved(*centre) for mark in face.centred()])


def _frame(outline: Outline, group: Group, inside: Inside) -> Symbol:
    """Around a subsystem's own drawing."""
    title, remark = one_line(group.label or group.name, 60), ", ".join(_hidden_name(group) + _rate(group))
    start, controls = text_width(title, "name") + 18, [port for port in outline.inputs if port in group.controls]
    top = 28 + PITCH * len(controls)
    width, height = max(inside.width, _even(start + text_width(remark, "detail") + 8)), inside.height + top + 10
    marks = [Mark("box", ((0, 0), (width, height)), "frame"), label(title, 10, 15, "name", "start")]
    marks += [label(remark, start, 16, "detail", "start")] if remark else []
    inputs: dict[str, Point] = {name: (0, top + y) for name, y in inside.inlets.items()}
    for row, control in enumerate(controls):
        inputs[control] = (0, 36 + PITCH * row)
        marks.append(label(control, 6, 36 + PITCH * row, "knob", "start"))
    outputs = {name: (width, top + y) for name, y in inside.outlets.items()}
    for port, signal in outline.signals.items() if width > inside.width else ():  # The title is longer than the sheet.
        ends = (inside.width, outputs[port][1]), outputs[port]
        marks.append(Mark("line", ends, style_of(signal), signal=signal.name))
    return Symbol((0, 0, width, height), marks, inputs, outputs, [mark.moved(0, top) for mark in inside.marks])


def _junction(outline: Outline, node: Node, face: Piece) -> Symbol:
    """A circle that takes one input in line, and the others from above and below."""
    r, taken = RADIUS, set(outline.sides.values())
    ends: dict[str, Point] = {"": (-r, 0), "top": (0, -r), "bottom": (0, r)}
    spots = {"": (-r - 7, -10), "top": (-7, -r - 11), "bottom": (-7, r + 9)}
    marks = [Mark("circle", ((-r, -r), (r, r)), "block")]
    if "top" in taken:
        marks += _caption(outline, node, 7, r, "start") if "bottom" in taken else _caption(outline, node, 0, r)
    else:
        marks += _caption(outline, node, 0, -r - 3)
    for port in outline.inputs:
        sign = outline.signs.get(port, "")
        text = f"{outline.picks.get(port, '')} {sign if sign != outline.math else ''}".strip()
        marks += [label(text, *spots[outline.sides.get(port, "")], "symbol", "end")] if text else []
    inputs = {port: ends[outline.sides.get(port, "")] for port in outline.inputs}
    return Symbol((-r, -r, r, r), marks, inputs, {outline.outputs[0]: (r, 0)}, face.centred())


def _triangle(outline: Outline, node: Node, face: Piece) -> Symbol:
    """A wire that sets its gain, or enables it, comes from above or below."""
    half = _even(max(20, face.height / 2 + 12, face.width / 3))
    inside = [mark.moved(face.width / 2 + 4, 0) for mark in face.centred()]
    corners = [(right, max(-top, bottom) - 2) for _, top, right, bottom in (mark.bounds for mark in inside)]
    length = _even(max([40, *((x + 2) / (1 - y / half) for x, y in corners)]))
    marks = [Mark("polygon", ((0, -half), (length, 0), (0, half)), "block")]
    marks += _caption(outline, node, length / 2, half if "top" in outline.sides.values() else -half)
    inputs: dict[str, Point] = {outline.inputs[0]: (0, 0)}
    for port, side in outline.sides.items():
        way = -1 if side == "top" else 1
        inputs[port] = (length / 4, way * half * 0.75)
        name = "" if port in outline.math else port
        if text := f"{name} {outline.picks.get(port, '')}".strip():
            marks.append(label(one_line(text, 40), length / 4 + 7, way * (half + 7), "knob", "start"))
    inside = [mark.moved(max(0, 10 - face.width / 2), 0) for mark in inside]
    return Symbol((0, -half, length, half), marks, inputs, {outline.outputs[0]: (length, 0)}, inside)
