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
MAX_OPENED = 6
PAGE_WIDTH = 1650
"""Unless told otherwise, the outermost subsystems of up to SMALL blocks are open, as far as this width allows."""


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

    if depth is None:
        usual, drawing = _fitting_the_page(plan)
        if not opened and not closed:
            return drawing
    else:
        usual = [path for path in known if sum(path.startswith(f"{outer}.") for outer in known) < depth]
    # What is open lies inside others, which must then be open too.
    needed = [path for path in known if any(f"{inner}.".startswith(f"{path}.") for inner in opened)]
    return compose(plan, {*usual, *needed} - closed)


def _fitting_the_page(plan: Plan) -> tuple[list[str], Drawing]:
    paths = [group.path for group in _worth_opening(plan.root)]
    while (drawing := compose(plan, paths)).width > PAGE_WIDTH and paths:
        paths.pop()
    return paths, drawing


def _worth_opening(root: Group) -> list[Group]:
    """The small outermost subsystems, those that matter most first. An estimator follows what it watches."""
    groups = [child for child in root.children.values() if isinstance(child, Group)]
    wires = [(feed.signal.node.path, node.path) for node in root.nodes() for feed in node.feeds.values()]
    feeding = {source.partition(".")[0] for source, sink in wires if source.partition(".")[0] != sink.partition(".")[0]}
    small = [group for group in reversed(groups) if 1 < len(group.children) <= SMALL]
    return sorted(small, key=lambda group: group.path not in feeding)[:MAX_OPENED]


def subsystems(group: Group) -> Iterator[Group]:
    """All that can be drawn open: subsystems, and diagrams that blocks take as models."""
    for child in group.children.values():
        inner = model_of(child) if isinstance(child, Node) else child
        if inner and "" not in inner.children:
            yield inner
            yield from subsystems(inner)
