"""Cutting one block or subsystem out of a plan, to study it on its own."""

from dataclasses import replace

from ..block.ports import Wired
from ..errors import InputError, suggest
from .flatten import add_terminal
from .infer import declare_ports
from .network import Feed, Group, Node, Signal
from .planner import Plan
from .prepare import set_up
from .schedule import schedule


def find_element(root: Group, path: str) -> Node | Group:
    elements = {child.path: child for group in root.groups() for child in group.children.values() if child}
    if path not in elements:
        raise InputError(f"there is no block named {path!r}.", suggest(path, elements, "The blocks"))
    return elements[path]


def outputs_of(element: Node | Group) -> list[Signal]:
    if isinstance(element, Group):
        return [Signal(terminal, "y") for terminal in element.outputs.values()]
    return [Signal(element, port) for port in element.outputs]


def isolate(plan: Plan, path: str) -> tuple[Plan, dict[str, Feed]]:
    """A plan of that element alone, in which each wire from outside is an input; and what fed each input.

    This takes `plan` apart. Inputs and outputs have the names of the element's ports.
    """
    element = find_element(plan.root, path)
    root = element.parent = Group(path="", parent=None, dt=plan.dt, children={path: element})
    nodes, cut = root.nodes(), {}
    for item in (*nodes, *root.groups()):
        for wires in (item.controls, *([item.feeds] if isinstance(item, Node) else [])):
            for port, feed in wires.items():
                if feed.signal.node not in nodes or item is element:
                    name = item.input_name(port).removeprefix(f"{path}.")
                    whole = replace(feed, shares=1, factor=1, shift=0)
                    inlet = add_terminal(root, root.inputs, name, whole.type, element.place)
                    declare_ports(inlet, Wired())
                    set_up(inlet, plan.seed)
                    cut[name], wires[port] = whole, replace(feed, signal=Signal(inlet, "y"), index=None)
    outputs = outputs_of(element)
    alone = replace(plan, root=root, metrics=[], panels=[], recorded=outputs)
    alone.order = schedule(root, outputs, ("update",))
    return alone, cut
