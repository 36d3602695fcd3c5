"""Resolving the names in wires to ports."""

from contextlib import suppress
from typing import Any

from ..block.model import Model
from ..errors import InputError, Place, Problems, suggest
from ..files.wires import End, parse_end, parse_wire
from .network import CONTROLS, Feed, Group, Node, Signal


class AlreadyNoted(Exception):
    """A name leads to a block that could not be made, so there is nothing more to say of it."""


def follow_path(group: Group, path: str, as_source: bool) -> tuple[Node | Group, str]:
    """The block or subsystem that a dotted path leads to, and what is left of the path."""
    here: Node | Group = group
    rest = path
    while isinstance(here, Group) and rest:
        head, _, after = rest.partition(".")
        is_output = as_source and here is not group and not after and head in here.namesakes
        if head in here.children and not is_output:
            child = here.children[head]
            if child is None:
                raise AlreadyNoted
            here, rest = child, after
        elif not after and (terminal := here.inputs.get(head) or here.outputs.get(head)):
            # From inside, wires run from inputs to outputs; from outside, the other way.
            if not as_source and (head in here.inputs) == (here is group):
                side = "an input of this diagram" if here is group else f"an output of {here.path}"
                raise InputError(f"{path} is {side}, so a wire cannot end there.", "Turn the arrow round.")
            return terminal, ""
        elif here is not group and rest in CONTROLS and not as_source:
            break
        else:
            inside = f" in {here.path}" if here.path else ""
            mend = suggest(head, [*here.inputs, *here.outputs, *here.children], "The names")
            raise InputError(f"there is no block or port named {head!r}{inside}.", mend)
    return here, rest


def _only(element: Node | Group, ports: list[str], side: str) -> str:
    if len(ports) == 1:
        return ports[0]
    if not ports:
        raise InputError(f"{element.path} has no {side}.", "Check the direction of the arrow.")
    choices = ", ".join(f"{element.path}.{port}" for port in ports[:12])
    raise InputError(f"{element.path} has several {side}s.", f"Name one: {choices}.")


def find_source(group: Group, end: End, place: Place) -> Feed:
    element, port = follow_path(group, end.path, as_source=True)
    port = port or _only(
        element, element.main_outputs if isinstance(element, Node) else list(element.outputs), "output"
    )
    if isinstance(element, Group):
        element, port = element.outputs[port], "y"
    if port not in element.outputs and f"{port}_{end.index}" in element.outputs:  # One estimated entry of a vector.
        return Feed(Signal(element, f"{port}_{end.index}"), None, place)
    if port not in element.outputs:
        what = "an input, not an output" if port in element.inputs else "not an output"
        raise InputError(f"{end.path} is {what}.", suggest(port, element.outputs, "Its outputs"))
    return Feed(Signal(element, port), end.index, place)


def find_signal(group: Group, name: Any, place: Place) -> Feed:
    """A signal that is recorded, plotted or measured."""
    return find_source(group, parse_end(name), place)


def find_sink(group: Group, end: End) -> tuple[Node | Group, str]:
    """The input, live parameter or control at which a wire ends."""
    element, port = follow_path(group, end.path, as_source=False)
    if not port:
        ports = {name: item.inputs["u"] if isinstance(item, Node) else item for name, item in element.inputs.items()}
        required = [name for name, item in ports.items() if item.default is None]
        port = _only(element, required if len(required) == 1 else list(ports), "input")
    if isinstance(element, Group) and port in element.inputs:
        element, port = element.inputs[port], "u"
    if isinstance(element, Node) and port not in (*element.inputs, *CONTROLS) and port not in element.knobs_of_one():
        raise _not_an_input(element, port)
    return element, port


def _wires_into(element: Node | Group, port: str) -> dict[str, Feed]:
    """Where the wire into this port is kept."""
    if isinstance(element, Node) and (port in element.inputs or port not in CONTROLS):
        return element.feeds
    return element.controls


def _attach(group: Group, end: End, feed: Feed | None, age: int) -> tuple[Node | Group, str]:
    """The wires of a diagram come before those of its base, which have an `age`, and overrule them."""
    element, port = find_sink(group, end)
    wires = _wires_into(element, port)
    if port in wires:
        earlier = wires[port]
        if earlier.age < age:
            return element, port
        line = f" on line {earlier.place.line}" if earlier.place.line else ""
        cause = f"{end.path} already has a wire, from {earlier.name}{line}."
        raise InputError(cause, "An input takes one wire. To add two signals, use a Sum.")
    if feed:
        wires[port], feed.age = feed, age
    return element, port


def _not_an_input(node: Node, port: str) -> InputError:
    live = list(node.knobs_of_one())
    head, _, inner = port.partition(".")
    if inner and isinstance(model := getattr(node.block, head, None), Model):
        mend = suggest(port, [name for name in live if name.startswith(f"{head}.")], "Its live parameters")
        if model.short_names.get(inner, inner) in model.states:
            return InputError(f"{node.path}.{port} is a state, so a wire cannot drive it.", mend)
        return InputError(f"{node.path}.{port} is not a live parameter of one of the model's blocks.", mend)
    if port in node.block.fields and node.block.fields[port].role == "param":
        mend = f"Only live parameters can be driven: {', '.join(live)}." if live else "Give it a fixed value."
        return InputError(f"{node.path}.{port} is used up when the block is set up, so a wire cannot drive it.", mend)
    what = "an output, not an input" if port in node.outputs else "not an input"
    return InputError(f"{node.path}.{port} is {what}.", suggest(port, [*node.inputs, *live, *CONTROLS], "Its inputs"))


def connect(root: Group, problems: Problems) -> None:
    """Attach every wire, and note each input that is left without one."""
    all_understood = True
    reached = set()
    for group in root.groups():
        for text, place in sorted(group.wires, key=lambda wire: getattr(wire[0], "age", 0)):
            pairs = []
            with problems.at(place):
                pairs = parse_wire(text)
            all_understood &= bool(pairs)
            for source, destination in pairs:
                feed, attached, sink = None, False, group.inside(destination.path)
                with problems.at(place, wire=sink), suppress(AlreadyNoted):
                    feed = find_source(group, source, place)
                with problems.at(place, wire=sink), suppress(AlreadyNoted):
                    reached.add(_attach(group, destination, feed, getattr(text, "age", 0)))
                    attached = True
                all_understood &= attached
        for name, signal in group.namesakes.items():
            terminal = group.outputs[name]
            reached.add((terminal, "u"))
            with problems.at(terminal.place), suppress(AlreadyNoted):
                terminal.feeds["u"] = find_signal(group, signal, terminal.place)
        for terminal in group.outputs.values():
            if terminal.passes_through:  # No block lies on this wire to hold it between the subsystem's steps.
                terminal.every = group.every
    if not all_understood:  # A wire that went astray was probably meant for whichever input now looks unwired.
        return
    for node in root.nodes():
        for name, port in node.inputs.items():
            if port.default is None and name not in node.feeds and (node, name) not in reached and not node.is_inlet:
                full = node.input_name(name)
                clock = " A Clock block gives the time." * (name in ("t", "time"))
                problems.add(f"{full} has no wire.", f"Add one under wires: `... -> {full}`.{clock}", node.place, full)
