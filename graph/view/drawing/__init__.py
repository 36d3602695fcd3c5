"""Drawing a diagram as a textbook would."""

from collections.abc import Iterable, Iterator

from ...errors import InputError, suggest
from ...plan.network import Group, Node
from ...plan.planner import Plan
from .compose import compose
from .marks import Drawing
from .svg import to_svg
from .symbols import model_of

FORMATS = ("svg", "png", "pdf")
SMALL = 5
"""Unless told otherwise, the outermost subsystems are open if they have at most this many blocks."""


def draw(
    plan: Plan, format: str = "svg", depth: int | None = None, open: Iterable[str] = (), close: Iterable[str] = ()
) -> bytes:
    """The picture of a diagram, as the content of an SVG, PNG or PDF file.

    `depth` is how many levels of subsystems are open. `open` and `close` name exceptions by their paths.
    """
    if format not in FORMATS:
        raise InputError(f"a drawing cannot be saved as {format!r}.", "Choose svg, png or pdf.")
    drawing = lay_out(plan, depth, open, close)
    if format == "svg":
        return to_svg(drawing).encode()
    from .paint import paint

    return paint(drawing, format)


def lay_out(plan: Plan, depth: int | None = None, open: Iterable[str] = (), close: Iterable[str] = ()) -> Drawing:
    """The shapes and texts of the picture, each in its place."""
    opened, closed = ({paths} if isinstance(paths, str) else set(paths) for paths in (open, close))
    known = [group.path for group in subsystems(plan.root)]
    for path in sorted((opened | closed) - set(known)):
        raise InputError(f"the diagram has no subsystem {path!r}.", suggest(path, known, "Its subsystems"))

    def is_open(group: Group) -> bool:
        if group.path in closed:
            return False
        if any(f"{path}.".startswith(f"{group.path}.") for path in opened):
            return True
        level = sum(group.path.startswith(f"{path}.") for path in known)
        if depth is None:
            return level == 0 and group.parent is not None and len(group.children) <= SMALL
        return level < depth

    return compose(plan, is_open)


def subsystems(group: Group) -> Iterator[Group]:
    """All that can be drawn open: subsystems, and diagrams that blocks take as models."""
    for child in group.children.values():
        inner = model_of(child) if isinstance(child, Node) else child
        if inner and "" not in inner.children:
            yield inner
            yield from subsystems(inner)
