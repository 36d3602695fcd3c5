"""The blocks and ports of a sketch by their full names: how a wire names them, and which of them fit each other."""

import copy
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from ..block.part import clone
from ..block.ports import Port
from ..block.units import ONE
from ..errors import NOWHERE, InputError, suggest
from ..files.wires import End, parse_end
from ..plan.appearance import diagram_in, model_of
from ..plan.connect import find_sink, find_source
from ..plan.copies import share_out
from ..plan.infer import declare_ports, fit_wire, wired_of
from ..plan.network import CONTROLS, Feed, Group, Node
from ..plan.prepare import convert_parameters
from ..plan.stand_ins import StandIn


@dataclass(frozen=True)
class Sink:
    """An input, a live parameter or a control."""

    element: Node | Group
    port: str

    @property
    def name(self) -> str:
        return self.element.input_name(self.port)


def relative(path: str, outer: str) -> str:
    return path[len(outer) + 1 :] if outer else path


def joined(*parts: str) -> str:
    return ".".join(filter(None, parts))


class Catalogue:
    def __init__(self, root: Group) -> None:
        self.elements: dict[str, Node | Group] = {}
        """Every block and subsystem, also those in models, and the ports of subsystems."""
        self._list(root)

    def _list(self, group: Group) -> None:
        self.elements[group.path] = group
        self.elements |= {
            node.path: node for node in (*group.inputs.values(), *group.outputs.values()) if "" not in group.children
        }
        for child in filter(None, group.children.values()):
            self.elements[child.path] = child
            if inner := diagram_in(child):
                self._list(inner)

    def nearest(self, name: str) -> tuple[Node | Group, str]:
        """The deepest element that a name leads to, and what is left of the name."""
        path = name
        while path not in self.elements:
            path = path.rpartition(".")[0]
        return self.elements[path], relative(name, path)

    def element(self, path: str) -> Node | Group:
        if path not in self.elements:
            raise InputError(f"there is no block {path!r}.", suggest(path, filter(None, self.elements), "The blocks"))
        return self.elements[path]

    def sheet(self, path: str) -> Group:
        if not isinstance(element := self.element(path), Group):
            raise InputError(f"{path} is a block, and not a diagram.", "Choose a subsystem, or a model that is one.")
        return element

    def sheets_around(self, name: str) -> Iterator[Group]:
        """Those from which a port might be named, the innermost first."""
        while name:
            name = name.rpartition(".")[0]
            if isinstance(group := self.elements.get(name), Group):
                yield group

    def source(self, name: str) -> tuple[Group, Feed]:
        """An output by its full name, and the sheet on which its wires start."""
        end = parse_end(name)
        sheet = next(self.sheets_around(end.path))
        if sheet.parent and relative(end.path, sheet.path) in sheet.outputs:
            sheet = sheet.parent
        return sheet, find_source(sheet, End(relative(end.path, sheet.path), end.index), NOWHERE)

    def sink(self, name: str) -> tuple[Group, Sink]:
        """Likewise for an input."""
        path = parse_end(name).path
        sheet = next(self.sheets_around(path))
        if sheet.parent and relative(path, sheet.path) in (*sheet.inputs, *CONTROLS):
            sheet = sheet.parent
        if relative(path, sheet.path) in sheet.namesakes:
            return sheet, Sink(sheet.outputs[relative(path, sheet.path)], "u")
        return sheet, Sink(*find_sink(sheet, End(relative(path, sheet.path))))

    @staticmethod
    def bare_input(element: Node | Group) -> str:
        """The input that its bare name stands for, if any."""
        with suppress(InputError):
            sink, port = find_sink(Group(path="", parent=None, dt=1.0, children={"it": element}), End("it"))
            return port if sink is element else sink.name
        return ""

    def fitting(self, name: str, side: str) -> list[str]:
        """The ports of a sheet that a wire from this output, or into this input, could join."""
        if side in ("output", "out"):
            sheet, feed = self.source(name)
            return [sink.name for sink in _sinks(sheet) if _fits(feed, sink)]
        sheet, sink = self.sink(name)
        return [feed.name for feed in _sources(sheet) if _fits(feed, sink)]


def source_name(sheet: Group, end: End) -> str:
    """The full name of what a wire starts at. A name that leads nowhere stays as it is written."""
    with suppress(InputError):
        return find_source(sheet, end, NOWHERE).name
    return sheet.inside(str(end))


def sink_name(sheet: Group, end: End) -> str:
    with suppress(InputError):
        return Sink(*find_sink(sheet, end)).name
    return sheet.inside(end.path)


def short_name(sheet: Group, name: str, as_source: bool) -> End:
    """A port as a person names it in a wire: by its block alone, where that leaves no doubt."""
    end = parse_end(relative(name, sheet.path))
    bare = end.path.rpartition(".")[0]
    meaning = source_name if as_source else sink_name
    block = sheet.children.get(bare)
    if block is None or end.index is not None or meaning(sheet, End(bare)) != name:
        return end
    has_one_output = len(block.main_outputs if isinstance(block, Node) else block.outputs) <= 1
    if isinstance(block, Node) and isinstance(block.block, StandIn) and block.block.meant:  # It may yet get more.
        has_one_output &= not any(block.block.meant.port_names)
    return End(bare) if has_one_output else end


def telling_names(name: str) -> list[str]:
    """What a port's name says of its signal, if anything. One such as u1 says nothing, and then its block's may."""
    parts = reversed(name.partition("[")[0].split("."))
    return [part for part in parts if part.isidentifier() and not re.fullmatch(r"[uy]\d*", part)][:1]


def _sources(sheet: Group) -> Iterator[Feed]:
    names = list(sheet.inputs)
    names += [f"{name}.{port}" for name, child in sheet.children.items() if child for port in child.outputs]
    return (find_source(sheet, End(name), NOWHERE) for name in names)


def _sinks(sheet: Group) -> list[Sink]:
    elements = filter(None, [*sheet.children.values(), *sheet.outputs.values()])
    return [sink for element in elements for sink in sinks_of(element)]


def sinks_of(element: Node | Group) -> list[Sink]:
    """Its inputs, then its live parameters, and last enable and reset."""
    if isinstance(element, Group):
        inputs = [Sink(node, "u") for node in element.inputs.values()]
    elif element.is_terminal:
        return [Sink(element, "u")]
    else:
        inputs = [Sink(element, port) for port in {**element.inputs, **element.knobs_of_one()}]
    return inputs + [Sink(element, control) for control in CONTROLS if control not in element.inputs]


def _fits(feed: Feed, sink: Sink, met: tuple[Sink, ...] = ()) -> bool:
    node, feed = sink.element, replace(feed, shares=1)
    try:
        if isinstance(node, Group) or (sink.port in CONTROLS and sink.port not in node.inputs):
            share_out(feed, node, 1)
            fit_wire(feed, "", Port(ONE, kind=bool), None)
        else:
            _try_wire(feed, node, sink.port)
    except InputError:
        return False
    if isinstance(node, Node) and node.is_terminal and node.parent and node.repeats == 1 and sink not in met:
        # An input of a subsystem takes what the blocks behind it take.
        behind = [(other, port) for other in node.parent.nodes() for port in other.feeds]
        behind = [Sink(other, port) for other, port in behind if other.feeds[port].name == node.path]
        return all(_fits(feed, other, (*met, sink)) for other in behind)
    return True


def _try_wire(feed: Feed, node: Node, port: str) -> None:
    """A generic block takes its unit from its wires, so its ports are worked out again, on a copy, with this wire."""
    trial = copy.copy(node)
    trial.feeds = {name: other for name, other in node.feeds.items() if name != port} | {port: feed}
    if node.repeats > 1:
        share_out(feed, node, node.own_sizes.get(port, 1))
    if not model_of(node):
        trial.common, trial.inputs, trial.results = None, {}, {}
        declare_ports(trial, wired_of(trial))
    if trial.common and node.block.written:  # Its settings may have units too.
        trial.block, trial.others = clone(node.block), []
        convert_parameters(trial)
    for name, wire in trial.feeds.items() if trial.common else [(port, feed)]:
        wanted = trial.inputs.get(name) or trial.knobs_of_one()[name].port
        wanted = replace(wanted, size=trial.width) if trial.block.elementwise else wanted
        fit_wire(replace(wire), "", wanted, trial)
