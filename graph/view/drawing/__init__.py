"""Drawing a diagram as a textbook would."""

import math
from collections.abc import Iterable
from dataclasses import replace

from ...block.base import Block
from ...errors import InputError
from ...plan.appearance import no_such_subsystem, subsystems
from ...plan.network import Group, is_under
from ...plan.planner import Plan
from .compose import View, compose
from .handles import Fault, with_faults
from .icons import face_of, filled_in
from .marks import Drawing
from .svg import to_svg

FORMATS = ("svg", "png", "pdf")
SMALL = 5
MAX_OPENED = 6
PAGE_WIDTH = 1650
"""Unless told otherwise, the outermost subsystems of up to SMALL blocks are open, as far as this width allows."""


def draw(
    plan: Plan,
    format: str = "svg",
    depth: int | None = None,
    open: Iterable[str] = (),
    close: Iterable[str] = (),
    hidden: bool = False,
) -> bytes:
    """The picture of a diagram, as the content of an SVG, PNG or PDF file.

    `depth` is how many levels of subsystems are open. `open` and `close` name exceptions by their paths.
    With `hidden`, it shows the blocks that the diagram's `drawing:` hides.
    """
    if format not in FORMATS:
        raise InputError(f"a drawing cannot be saved as {format!r}.", "Choose svg, png or pdf.")
    drawing = lay_out(plan, depth, open, close, hidden)
    if format == "svg":
        return to_svg(drawing).encode()
    from .paint import paint

    return paint(drawing, format)


def lay_out(
    plan: Plan, depth: int | None = None, open: Iterable[str] = (), close: Iterable[str] = (), hidden: bool = False
) -> Drawing:
    """The shapes and texts of the picture, each in its place."""
    opened, closed = ({paths} if isinstance(paths, str) else set(paths) for paths in (open, close))
    known = [group.path for group in subsystems(plan.root)]
    if unknown := (opened | closed) - set(known):
        raise no_such_subsystem(min(unknown), known)
    return _composed(plan, View(plan.root, opened, () if hidden else plan.drawing.hide), depth, closed)


def draw_for_editor(
    plan: Plan,
    sheet: str = "",
    open: Iterable[str] = (),
    close: Iterable[str] = (),
    faults: Iterable[Fault] = (),
    hidden: bool = True,
) -> str:
    """An SVG with a handle on every block, wire and port, of a plan that may be half built.

    `sheet` is the path of the subsystem or the model to show, if not the whole diagram.
    """
    sheets = {group.path: group for group in (plan.root, *subsystems(plan.root))}
    if sheet not in sheets:
        raise no_such_subsystem(sheet, list(sheets)[1:])
    view = View(sheets[sheet], set(open), () if hidden else plan.drawing.hide, is_edited=True)
    drawing = _composed(plan, view, None, set(close))
    return to_svg(replace(drawing, marks=with_faults(drawing.marks, faults)))


def icon_svg(cls: type[Block]) -> str:
    """A small picture of a type of block, or nothing if it is drawn as a plain box."""
    icon = filled_in(cls, {})
    if not icon or not (face := face_of(icon)).marks:
        return ""
    width, height = math.ceil(face.width) + 8, math.ceil(face.height) + 8
    return to_svg(Drawing(cls.__name__, width, height, [mark.moved(width / 2, height / 2) for mark in face.centred()]))


def _composed(plan: Plan, view: View, depth: int | None, closed: set[str]) -> Drawing:
    """The view, in which the usual subsystems are open too."""
    known, wishes = [group.path for group in subsystems(plan.root)], plan.drawing

    def around(inners: Iterable[str]) -> set[str]:
        """What is open lies inside others, which must then be open too."""
        return {path for inner in inners for path in known if is_under(inner, path)}

    if depth is not None:
        usual = {path for path in known if sum(path.startswith(f"{outer}.") for outer in known) < depth}
    elif wishes.open is not None:
        usual = around(wishes.open) - set(wishes.close)
    else:
        usual = [group.path for group in _worth_opening(view.top) if group.path not in (*wishes.close, *view.hidden)]
        while (drawing := compose(plan, replace(view, opened=usual))).width > PAGE_WIDTH and usual:
            usual.pop()
        if not view.opened and not closed:
            return drawing
    return compose(plan, replace(view, opened={*usual, *around(view.opened)} - closed))


def _worth_opening(root: Group) -> list[Group]:
    """The small outermost subsystems, those that matter most first. An estimator follows what it watches."""
    groups = [child for child in root.children.values() if isinstance(child, Group)]
    wires = [(feed.signal.node.path, node.path) for node in root.nodes() for feed in node.feeds.values()]
    feeding = {source.partition(".")[0] for source, sink in wires if source.partition(".")[0] != sink.partition(".")[0]}
    small = [group for group in reversed(groups) if 1 < len(group.children) <= SMALL]
    return sorted(small, key=lambda group: group.path not in feeding)[:MAX_OPENED]
