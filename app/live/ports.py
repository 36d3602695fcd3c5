"""The ports that the page's menus offer."""

from typing import Any

from ...graph.block.ports import Port
from ...graph.editing import Sketch
from ...graph.editing.ports import Sink, sinks_of
from ...graph.plan.isolate import outputs_of
from ...graph.plan.network import CONTROLS, Feed, Group, Node
from ...graph.view.words import unit_symbol


def in_words(port: Port) -> str:
    """Such as: V, 96 elements."""
    size = f"{port.count} elements" if port.count > 1 else ""
    kind = "true or false" if port.kind is bool else ""
    return ", ".join(filter(None, [unit_symbol(port.unit), size, kind]))


def output_types(element: Node | Group) -> dict[str, Port]:
    """By the full names of the outputs. A repeated block's are those of one copy."""
    return {signal.name: signal.node.outputs[signal.port] for signal in outputs_of(element)}


def feed_of(sink: Sink) -> Feed | None:
    feeds = sink.element.feeds if isinstance(sink.element, Node) else {}
    return feeds.get(sink.port) or sink.element.controls.get(sink.port)


def of_block(sketch: Sketch, block: str, side: str) -> list[dict[str, Any]]:
    element = sketch.catalogue.element(block)
    if side == "out":
        return [{"name": name, "about": in_words(port)} for name, port in output_types(element).items()]
    return [_input(element.parent, sink) for sink in sinks_of(element)]


def fitting(sketch: Sketch, port: str, side: str) -> list[dict[str, Any]]:
    """Those that a wire from this output, or into this input, could join. What it most likely means comes first."""
    catalogue, names = sketch.catalogue, sketch.fitting(port, side)
    if side == "out":
        found = [_input(*catalogue.sink(name)) for name in names]
    else:
        found = [_output(*catalogue.source(name)) for name in names]
    return sorted(found, key=lambda other: (not other["isLikely"], port.startswith(f"{other['block']}.")))


def _owner(element: Node | Group, sheet: Group | None) -> str:
    """The box on this sheet that a port belongs to."""
    return next((outer.path for outer in element.lineage if outer.parent is sheet), element.path)


def _input(sheet: Group | None, sink: Sink) -> dict[str, Any]:
    element, feed = sink.element, feed_of(sink)
    port = element.inputs.get(sink.port) if isinstance(element, Node) else None
    kind = in_words(port) if port else "" if sink.port in CONTROLS else "a parameter"
    about = ", ".join(filter(None, [kind, feed and f"now from {feed.name}"]))
    return {"name": sink.name, "about": about, "block": _owner(element, sheet), "isLikely": bool(port and not feed)}


def _output(sheet: Group, feed: Feed) -> dict[str, Any]:
    node = feed.signal.node
    is_main = feed.signal.port in node.main_outputs
    return {"name": feed.name, "about": in_words(feed.type), "block": _owner(node, sheet), "isLikely": is_main}
