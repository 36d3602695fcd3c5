"""The inspector's markup for what is selected, with the line at which that is written."""

from dataclasses import replace
from typing import Any

from ...graph import InputError
from ...graph.errors import Place
from ...graph.plan.appearance import diagram_in
from ...graph.plan.network import Group, Node
from ...graph.view.reference import BlockHelp, describe
from ...graph.view.schema import help_on_keys
from ..facts import class_of
from ..pages import render
from . import ports
from .block_form import BlockForm
from .diagram_form import DiagramForm
from .forms import Field, Part, setting
from .reading import Reading


def _shown(title: str, kind: str, line: int | None = None, **values: Any) -> dict[str, Any]:
    usual = {"summary": "", "faults": [], "parts": [], "signals": [], "inside": "", "commands": {}}
    usual |= {"equations": None, "remarks": None}
    return {"html": render("inspector.html", title=title, kind=kind, **(usual | values)), "line": line}


def _line(reading: Reading, place: Place) -> int | None:
    return place.line if place.file == reading.sketch.plan.root.place.file else None


def _signals(element: Node | Group) -> list[tuple[str, str]]:
    """Its outputs, each with its words. Those in a model are not recorded."""
    if element.lineage[-1].path:
        return []
    outputs = ports.output_types(element).items()
    words = [(name, name.removeprefix(f"{element.path}."), ports.in_words(port)) for name, port in outputs]
    return [(name, f"{short} ({about})" if about else short) for name, short, about in words]


def _name_field(element: Node | Group) -> list[Part]:
    """A model has no name of its own."""
    if not element.parent or "" in element.parent.children:
        return []
    is_port = isinstance(element, Node) and element.is_terminal
    return [Field("name", element.name, {"op": "rename", "block": element.path, "port": is_port, "into": "name"})]


def of_path(reading: Reading, path: str) -> dict[str, Any]:
    """A block, a subsystem, a port of one or, with no path, the diagram."""
    if not path:
        return _shown("Diagram", "settings", parts=DiagramForm(reading).parts())
    element = reading.sketch.catalogue.element(path)
    if isinstance(element, Node) and element.is_terminal:
        return _of_terminal(reading, element)
    form, inner = BlockForm(reading, element), diagram_in(element)
    parts, values = [*_name_field(element), *form.parts()], {"summary": element.label}
    if isinstance(element, Node):
        parts.insert(len(parts) - 1, form.type_field())
        if cls := class_of(element):
            help = describe(cls)
            values = {"summary": " ".join(filter(None, [element.label and f"{element.label}.", help.summary]))}
            values |= _split(help)
    elif inner:
        values = {"summary": element.label or element.title or f"Its blocks: {', '.join(element.children) or 'none'}."}
        values["inside"] = path
    return _shown(
        path,
        element.type_name if isinstance(element, Node) else "subsystem",
        _line(reading, element.place),
        parts=parts,
        faults=form.other_faults(),
        signals=_signals(element),
        **values,
    )


def _split(help: BlockHelp) -> dict[str, BlockHelp]:
    """The equations that a description starts with stand over the fields. The rest is folded away."""
    first, _, rest = help.details.partition("\n\n")
    if next(help.paragraphs(), ("", ""))[1] != "equations":
        first, rest = "", help.details
    return {key: replace(help, details=text) for key, text in (("equations", first), ("remarks", rest)) if text}


def _of_terminal(reading: Reading, node: Node) -> dict[str, Any]:
    sheet = node.parent
    is_input, parts = bool(sheet and node in sheet.inputs.values()), _name_field(node)
    if sheet and is_input:
        data = reading.sketch.data(sheet.path).get("inputs")
        entry = data.get(node.name) if isinstance(data, dict) else None
        texts = {"unit": entry} if isinstance(entry, str) else {}
        texts |= reading.sketch.written(sheet.path, ["inputs", node.name]) if isinstance(entry, dict) else {}
        about = help_on_keys("port")
        parts += [
            Field(key, texts.get(key, ""), setting(sheet.path, "inputs", node.name, key), about[key]) for key in about
        ]
    faults = [fault.text for fault in reading.faults if fault.block == node.path]
    kind = "input" if is_input else "output"
    return _shown(node.path, kind, _line(reading, node.place), parts=parts, faults=faults, signals=_signals(node))


def of_several(paths: list[str]) -> dict[str, Any]:
    commands = {"group": "Group into a subsystem", "remove": "Delete"}
    return _shown(f"{len(paths)} blocks", "", summary=", ".join(paths), commands=commands)


def of_wire(reading: Reading, sink: str) -> dict[str, Any]:
    sheet, end = reading.sketch.catalogue.sink(sink)
    if not (feed := ports.feed_of(end)):
        raise InputError(f"no wire ends at {sink}.")
    carries = ports.in_words(feed.type)
    return _shown(
        feed.name,
        "wire",
        _line(reading, feed.place),
        summary=f"From {feed.name} to {sink}{carries and f' ({carries})'}.",
        faults=[fault.text for fault in reading.faults if fault.wire == sink],
        signals=[] if sheet.lineage[-1].path else [(feed.signal.name, feed.signal.name)],
        commands={"insert": "Insert a block…", "remove": "Delete the wire"},
    )
