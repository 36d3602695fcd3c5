"""What is to be shown of each block on a sheet: its shape, what stands in it, and which of its ports."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from ...block.stages import stages_of_kind
from ...errors import NOWHERE, InputError
from ...plan.connect import AlreadyNoted, find_signal
from ...plan.network import Group, Node, Signal
from ...plan.planner import Plan
from ..words import one_line
from .flow import PLANT, STATIC
from .icons import face_of, icon_of, type_of
from .marks import Mark
from .sheets import Link
from .typeset import Piece

MORE = "…"
"""In the editor, one port with this name stands for those that are not shown."""
MAX_SPARE_OUTPUTS = 6
"""How many outputs a block shows that are plotted or measured, but lead nowhere."""
FEW = 3
"""The editor shows so many of a block's first outputs and optional inputs, wired or not."""
MAX_IN_TRIANGLE, MAX_FACE = 84, 300
"""The widest face that a triangle holds, and that anything does."""


@dataclass(frozen=True)
class Inside:
    """A sheet once it is drawn, with the heights at which wires cross its two sides."""

    width: float
    height: float
    marks: list[Mark]
    inlets: dict[str, float]
    outlets: dict[str, float]


@dataclass
class Outline:
    shape: Literal["box", "triangle", "circle", "wall", "inlet", "outlet", "exit"]
    """A wall is an open subsystem. An exit is the arrow by which a loop's output leaves the picture."""
    inputs: list[str]
    outputs: list[str]
    element: Node | Group | None = None
    inside: Inside | None = None
    face: Piece | None = None
    math: str = ""
    note: str = ""
    signs: dict[str, str] = field(default_factory=dict)
    sides: dict[str, str] = field(default_factory=dict)
    """The inputs that lie on its top or its bottom."""
    picks: dict[str, str] = field(default_factory=dict)
    """For each input that takes one element of its wire: "[2]"."""
    signals: dict[str, Signal] = field(default_factory=dict)
    """What each output gives."""
    spare: list[str] = field(default_factory=list)
    """The outputs that end in an arrow, and have no wire."""
    stretch: float = 0
    shifts: dict[tuple[str, bool], float] = field(default_factory=dict)
    """How much higher than usual a box is, and how far down its ports have moved. The flag marks an input."""

    @property
    def fixed(self) -> dict[tuple[str, bool], float]:
        """The ports that are placed from within, each with its share of the way down. The flag marks an input."""
        if self.shape != "wall" or not self.inside:
            return {}
        sides = {True: self.inside.inlets, False: self.inside.outlets}
        inner = {(port, side): y / (self.inside.height + 1) for side in sides for port, y in sides[side].items()}
        return {(port, True): -1 + row / 10 for row, port in enumerate(self.inputs)} | inner


def outline_of(
    element: Node | Group,
    into: Mapping[str, Link],
    out_of: Mapping[str, Signal],
    watched: Collection[Signal],
    inside: Inside | None,
    is_edited: bool,
) -> Outline:
    """`into` and `out_of` are its wires, by port."""
    if isinstance(element, Group):
        every = {port: Signal(node, "y") for port, node in element.outputs.items()}
        needs = {port: node.inputs["u"].default is None for port, node in element.inputs.items() if node.inputs}
        main = list(every)
    else:
        every = {port: Signal(element, port) for port in element.outputs}
        needs, main = {port: type.default is None for port, type in element.inputs.items()}, element.main_outputs
    is_wall = isinstance(element, Group) and inside is not None
    if is_wall and inside:
        spare = [port for port in every if port in inside.outlets and port not in out_of]
    else:
        spare = [port for port, signal in every.items() if signal in watched and port not in out_of][:MAX_SPARE_OUTPUTS]
        if not (spare or out_of or is_edited):
            spare = main[:1]
    inputs, outputs = _as_declared(needs, into), _as_declared(every, [*out_of, *spare])
    if is_edited:
        optional = [port for port in needs if not needs[port]]
        inputs = _as_declared(needs, [*into, *filter(needs.get, needs), *optional[: None if is_wall else FEW]])
        plainest = sorted(main, key=lambda port: "_" in port)  # voltage matters more than open_circuit_voltage.
        outputs = _as_declared(every, [*outputs, *plainest[:FEW]])
        for shown, declared in ((inputs, needs), (outputs, main)):
            if set(declared) - set(shown):
                shown.append(MORE)
    picks = {port: f"[{link.index}]" for port, link in into.items() if link.index is not None}
    outline = Outline("wall" if is_wall else "box", inputs, outputs, element, inside, picks=picks, spare=spare)
    outline.signals = {port: signal for port, signal in (every | dict(out_of)).items() if port in outputs}
    if isinstance(element, Node) and not inside:
        _take_icon(outline, element)
    return outline


def _as_declared(declared: Collection[str], ports: Collection[str]) -> list[str]:
    return list(dict.fromkeys([*(port for port in declared if port in ports), *ports]))


def _take_icon(outline: Outline, node: Node) -> None:
    """A circle or a triangle has room for few ports and little text. With more, it becomes a box."""
    if not (icon := icon_of(node)):
        return
    face, own = face_of(icon), [port for port in outline.inputs if port in node.inputs]
    others = [port for port in outline.inputs if port not in own]
    outline.math, outline.face = icon.math, face if face.width <= MAX_FACE else None
    outline.note = one_line(icon.note.replace('"', ""), 30) if icon.note != icon.math else ""
    outline.signs = dict(zip(node.inputs, map(str, icon.signs), strict=False))
    if len(outline.outputs) != 1:
        return
    if icon.shape == "circle" and 0 < len(own) <= 3 and not others and max(face.width, face.height) < 18:
        outline.shape = "circle"
    fits_triangle = max(face.width, 2 * face.height) <= MAX_IN_TRIANGLE
    if icon.shape == "triangle" and len(own) == 1 and len(others) <= 1 and fits_triangle:
        outline.shape = "triangle"


def role_of(element: Node | Group | None) -> str:
    """What it is to a loop around it."""
    if isinstance(element, Group):
        return PLANT if PLANT in map(role_of, element.children.values()) else STATIC
    if not (cls := element and type_of(element)):
        return PLANT
    return cls.role_in_loop or (PLANT if stages_of_kind(cls, "update", "derivative") else STATIC)


def watched_in(plan: Plan) -> set[Signal]:
    """The signals that the diagram names in its plots, metrics and record, even while it has faults."""
    found = set()
    for name in {name for text in _texts(plan.watched) for name in re.findall(r"(?<![\w$])[^\W\d][\w.]*", text)}:
        with suppress(InputError, AlreadyNoted):
            found.add(find_signal(plan.root, name, NOWHERE).signal)
    return found


def _texts(value: Any, depth: int = 0) -> Iterator[str]:
    if isinstance(value, Mapping):
        naming = ("signals", "truth", "band", "minus", "against", "of", "where")
        value = [item for key, item in value.items() if depth != 2 or key in naming]
    if isinstance(value, list | tuple):
        yield from (text for item in value for text in _texts(item, depth + 1))
    elif isinstance(value, str):
        yield getattr(value, "raw", value)
