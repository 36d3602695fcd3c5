"""A flattened diagram sorted back into sheets: one for the diagram, and one for each subsystem."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ...plan.network import Feed, Group, Node, Signal
from ...plan.schedule import Loop, producer

End = tuple[str, str]
"""The name of something on a sheet, and one of its ports."""
NAMESAKE = "'"
"""On a sheet, this follows the name of an output that a block has too, as in `outputs: {soc: soc}`."""
INWARD = "→"
"""And this goes before the name of a wire that reaches in through a wall."""


@dataclass(frozen=True)
class Link:
    """A wire, or the part of it that lies on one sheet."""

    source: End
    sink: End
    signal: Signal
    index: int | None = None
    in_loop: bool = False
    names: tuple[str, str] = ("", "")
    """The two ends of the whole wire, by their full paths."""


@dataclass
class Sheet:
    group: Group
    children: dict[str, Node | Group]
    """Those that are not hidden."""
    inlets: list[str]
    outlets: list[str]
    """The group's own terminals, and one more for each wire that reaches through its wall."""
    links: list[Link] = field(default_factory=list)

    def keep_outlets(self, ports: Collection[str]) -> None:
        """Leave out the others, and the wires to them, unless the sheet itself reads them."""
        read = {link.source[0] for link in self.links}
        gone = {name for name in self.outlets if name.removesuffix(NAMESAKE) not in ports and name not in read}
        self.outlets = [name for name in self.outlets if name not in gone]
        self.links = [link for link in self.links if link.sink[0] not in gone]


def plain_name(name: str) -> str:
    return name.removeprefix(INWARD).removesuffix(NAMESAKE)


def sheets_of(root: Group, loops: list[Loop], hide: Collection[str]) -> dict[Group, Sheet]:
    sheets = {}
    for group in root.groups():
        children = {name: child for name, child in group.children.items() if child and child.path not in hide}
        outlets = [_outlet(group, name) for name, terminal in group.outputs.items() if not _is_hidden(terminal, hide)]
        sheets[group] = Sheet(group, children, list(group.inputs), outlets)
    looped = _looped(loops)
    for target, port, feed in _wires(root):
        if _is_hidden(target, hide) or _is_hidden(feed.signal.node, hide):
            continue
        signal, in_loop = feed.signal, id(feed) in looped
        names = feed.name, target.input_name(port)
        here, source = _end(signal.node, signal.port, "outputs")
        there, sink = _end(target, port, "inputs")
        while here is not there:
            if here.parent and _depth(here) >= _depth(there):
                name = _through(source, sheets[here].outlets)
                sheets[here].links.append(Link(source, (name, "u"), signal, None, in_loop, names))
                here, source = here.parent, (here.name, name)
            elif there.parent:
                name = _through(sink, sheets[there].inlets, INWARD)
                sheets[there].links.append(Link((name, "y"), sink, signal, None, in_loop, names))
                there, sink = there.parent, (there.name, name)
        sheets[here].links.append(Link(source, sink, signal, feed.index, in_loop, names))
    return sheets


def _is_hidden(element: Node | Group, hide: Collection[str]) -> bool:
    """An output of a subsystem goes with the block that feeds it."""
    around = element.lineage
    if isinstance(element, Node) and element.parent and element.parent.outputs.get(element.name) is element:
        around = around[1:] + [outer for feed in element.feeds.values() for outer in feed.signal.node.lineage]
    return any(outer.path in hide for outer in around)


def _wires(root: Group) -> Iterator[tuple[Node | Group, str, Feed]]:
    for node in root.nodes():
        yield from ((node, port, feed) for port, feed in (node.feeds | node.controls).items())
    for group in root.groups():
        yield from ((group, port, feed) for port, feed in group.controls.items())


def _looped(loops: list[Loop]) -> set[int]:
    """The identities of the wires that lie on an algebraic loop."""
    found = set()
    for loop in loops:
        inside = set(loop.calls)
        found |= {id(feed) for call in inside for feed in call.takes if producer(feed.signal) in inside}
    return found


def _end(element: Node | Group, port: str, side: str) -> tuple[Group, End]:
    """The sheet on which a wire meets an element. From outside, a terminal is a port of its subsystem."""
    group = element.parent
    assert group is not None
    if group.parent and getattr(group, side).get(element.name) is element:
        return group.parent, (group.name, element.name)
    is_outlet = group.outputs.get(element.name) is element
    return group, (_outlet(group, element.name) if is_outlet else element.name, port)


def _outlet(group: Group, name: str) -> str:
    return name + NAMESAKE if name in group.children else name


def _depth(group: Group) -> int:
    return 1 + _depth(group.parent) if group.parent else 0


def _through(end: End, terminals: list[str], prefix: str = "") -> str:
    name = f"{prefix}{end[0]}.{end[1]}"
    if name not in terminals:
        terminals.append(name)
    return name
