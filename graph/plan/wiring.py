"""From a flattened diagram to one whose wires are attached, typed and checked."""

from ..block.ports import Wired
from ..errors import Problems
from .connect import connect
from .following import share_wires
from .infer import check_wires, declare_ports, infer_types
from .network import Group, Node


def declare_all(root: Group, problems: Problems) -> None:
    """Learn the names of every block's ports, which its parameters alone decide."""
    for group in root.groups():
        for terminal in (*group.inputs.values(), *group.outputs.values()):
            with problems.at(terminal.place, terminal.path):
                declare_ports(terminal, Wired())
        for name, child in group.children.items():
            if isinstance(child, Node):
                group.children[name] = None
                with problems.at(child.place, child.path):
                    declare_ports(child, Wired())
                    group.children[name] = child


def wire_up(root: Group, problems: Problems) -> None:
    declare_all(root, problems)
    connect(root, problems)
    share_wires(root)
    infer_types(root, problems)
    check_wires(root, problems)
