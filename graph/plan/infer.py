"""Working out the type, size and unit of every port, and holding each wire against them."""

from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from ..block.part import annotations
from ..block.ports import Annotation, Bundle, Port, Ports, Wired
from ..block.stages import Stage, stages
from ..block.units import ONE, Unit, parse_unit
from ..errors import InputError, Problems, suggest, warn
from .copies import check_shares, share_out
from .create import ONLY_OUTPUT, own_code
from .network import Feed, Group, Node, Terminal

MAX_SIZE = 100_000


def wired_of(node: Node, used: frozenset[str] = frozenset(), in_model: bool = False) -> Wired:
    return Wired({name: feed.type for name, feed in node.feeds.items()}, used, in_model)


def declare_ports(node: Node, wired: Wired) -> None:
    """Set a node's ports from its annotations, its `ports` hook and what is known of its wires."""
    given, methods = _ports_by_hook(node, wired), list(stages(type(node.block)).values())
    unknowns = {stage.name for stage in methods if stage.kind == "constraint"}
    arguments = {name: note for stage in methods for name, note in stage.arguments.items() if name not in unknowns}
    node.common = node.common or _common_unit(node, wired, arguments, given)
    if node.block.elementwise:
        node.width = _width(node, wired)
    _declare_inputs(node, methods, arguments, given, wired)
    _declare_outputs(node, methods, arguments, given)
    _check_sizes(node)
    _restate_units(node)


def _ports_by_hook(node: Node, wired: Wired) -> Ports:
    with own_code(type(node.block)):
        given = node.block.ports(wired)
        if any(other is not node.block and other.ports(wired) != given for other in dict.fromkeys(node.others)):
            raise InputError("its copies differ in their ports.", "Let each: change values, and not sizes or units.")
    return given


def _bundle(node: Node, name: str, note: Annotation, given: Ports, earlier: Bundle) -> Bundle:
    """The ports behind one argument or result: one of that name, unless the `ports` hook gives several."""
    found = given.get(name, Port(size=note.size))
    ports = {name: replace(found, kind=note.type)} if isinstance(found, Port) else dict(found)
    for key, port in ports.items():
        # A unit once known is kept, so that inference around a feedback loop comes to rest.
        # Only °C may yet give way, to kelvins.
        known = earlier.get(key, port).unit
        unit = (port.unit if known and known.offset else None) or known or port.unit or note.unit(node.common)
        ports[key] = replace(port, unit=unit, size=node.width if node.block.elementwise else port.size)
    return ports


def _declare_inputs(
    node: Node, methods: list[Stage], arguments: dict[str, Annotation], given: Ports, wired: Wired
) -> None:
    """An input with no size of its own has that of its wire."""
    defaults = {name: value for stage in methods for name, value in stage.defaults.items()}
    node.arguments = {name: _bundle(node, name, note, given, node.inputs) for name, note in arguments.items()}
    for name, bundle in node.arguments.items():
        for key, port in bundle.items():
            default = defaults.get(name) if port.default is None else port.default
            bundle[key] = replace(port, size=port.size or wired.size(key), default=default)
    node.inputs = {key: port for bundle in node.arguments.values() for key, port in bundle.items()}


def _declare_outputs(node: Node, methods: list[Stage], arguments: dict[str, Annotation], given: Ports) -> None:
    """An output with no size of its own has that of the first vector input."""
    sizes = [port.size for name, note in arguments.items() if note.dimensions for port in node.arguments[name].values()]
    earlier, node.results = node.own_outputs, {}
    for stage in methods:
        for name, note in stage.results.items():
            for key, port in _bundle(node, name, note, given, earlier).items():
                if port.size is None and not sizes:
                    mend = "Annotate it: Annotated[Vector, 3]."
                    raise InputError(f"the size of its output {key} is not known.", mend)
                node.results.setdefault(stage.name, {})[key] = replace(port, size=port.size or sizes[0])
    node.outputs = node.own_outputs


def _restate_units(node: Node) -> None:
    """An output is in the unit that the diagram states for it. Failing that, a ratio of units is a plain number."""
    ratios = {key: port.unit.si() for key, port in node.outputs.items() if port.unit and port.unit.is_ratio}
    for key, unit in (ratios | by_output(node, node.stated_units, "unit")).items():
        node.outputs[key] = replace(node.outputs[key], unit=unit)


def _check_sizes(node: Node) -> None:
    """Copies get more room, since each may have long outputs that nothing reads."""
    most, mend = MAX_SIZE, "Look for a Mux that feeds itself."
    if not node.block.elementwise and (node.repeats > 1 or node.block.copies_of_model()):
        most, mend = 10 * MAX_SIZE, "Use fewer copies, or smaller ones."
    if any(port.count * node.repeats > most for port in node.outputs.values()):
        raise InputError(f"its output would hold over {most:,} numbers.", mend)


def by_output(node: Node, values: dict[str, Any], what: str) -> dict[str, Any]:
    """The values of `unit:` or `guess:`, each under the name of its port."""
    for key in values:
        if key not in node.outputs and (key != ONLY_OUTPUT or len(node.main_outputs) != 1):
            mend = f"Write {what}: {{port: ...}}. {suggest(key, node.outputs, 'Its outputs')}"
            raise InputError(f"its {what} does not name one of its outputs.", mend)
    return {key or node.main_outputs[0]: value for key, value in values.items()}


def _common_unit(node: Node, wired: Wired, arguments: dict[str, Annotation], given: Ports) -> Unit | None:
    """The unit of the `Same` ports: that of a wire, or else the stated one, or else a parameter's."""

    def plainly_same(note: Annotation) -> bool:
        return note.same and not note.unit_text

    inputs = []
    for name in (name for name, note in arguments.items() if plainly_same(note)):
        found = given.get(name)
        inputs += list(found) if isinstance(found, dict) else [name]
    notes = annotations(type(node.block))
    parameters = [name for name, note in notes.items() if plainly_same(note)]
    parameters += [name for name, note in notes.items() if note.same and note.unit_text == "difference"]
    units = [wired.common_unit([*inputs, *parameters])]
    results = [note for stage in stages(type(node.block)).values() for note in stage.results.values()]
    if all(map(plainly_same, results)):
        units += node.stated_units.values()
    units += [node.block.unit_of(name) for name in parameters]
    rates = [node.block.unit_of(name) for name, note in notes.items() if note.same and note.unit_text == "1/s"]
    units += [rate * parse_unit("s") for rate in rates if rate and rate.dimension]
    return next((unit for unit in units if unit), None)


def _width(node: Node, wired: Wired) -> int:
    if isinstance(node.block, Terminal) and node.block.declared.size:
        return node.block.declared.size
    lists = [np.size(getattr(node.block, name)) for name in vector_parameters(node)]
    return max([1, *lists, *map(wired.size, wired.inputs)])


def vector_parameters(node: Node) -> list[str]:
    """The scalar parameters of an elementwise block that were given a list."""
    notes = annotations(type(node.block))
    names = [name for name, field in node.block.fields.items() if field.role == "param"]
    return [name for name in names if not notes[name].dimensions and isinstance(getattr(node.block, name), np.ndarray)]


def infer_types(root: Group, problems: Problems) -> None:
    """Sweep along the wires, sources first, until nothing changes."""
    nodes = root.nodes()
    _adopt_units(nodes)
    upstream = nx.DiGraph()
    upstream.add_nodes_from(nodes)
    upstream.add_edges_from((node, node.feeds[name].signal.node) for node in nodes for name in sorted(node.feeds))
    order = list(nx.dfs_postorder_nodes(upstream))
    for node in order:  # Units from parameters alone were provisional: a wire's unit comes first.
        ports = ({name: knob.port for name, knob in node.knobs_of_one().items()} if node.driven else {}) | node.inputs
        node.own_sizes = {name: port.count for name, port in ports.items()}
        node.common, node.inputs, node.results = None, {}, {}
        node.outputs = {name: replace(port, unit=None) for name, port in node.outputs.items()}
    seen: dict[Node, Wired] = {}
    changed: list[Node] = []
    for _ in range(len(nodes) + 2):
        changed = []
        for node in order:
            for name, feed in node.feeds.items() if node.repeats > 1 else ():
                share_out(feed, node, node.own_sizes.get(name, 1))
            wired = wired_of(node)
            if seen.get(node) != wired:
                seen[node] = wired
                changed.append(node)
                with problems.at(node.place, node.path):
                    declare_ports(node, wired)
                    continue
                problems.raise_any()  # With this block's ports unknown, nothing more can be checked.
        if not changed:
            return
    names = ", ".join(node.path for node in changed[:5])
    problems.add(
        f"the vectors through {names} grow without end.", "Look for a Mux that feeds itself.", changed[0].place
    )
    problems.raise_any()


def _adopt_units(nodes: list[Node]) -> None:
    """Give an input of the diagram the unit and size of a port that it feeds, if it states none."""
    for node in nodes:
        for name, feed in sorted(node.feeds.items()):
            inlet = feed.signal.node.block
            if feed.signal.node.is_inlet and isinstance(inlet, Terminal) and name in node.inputs:
                wanted, own = node.inputs[name], inlet.declared
                size = wanted.size if feed.index is None and wanted.size != 1 else None
                inlet.declared = replace(own, unit=own.unit or wanted.unit, size=own.size or size)


def check_wires(root: Group, problems: Problems) -> None:
    """Refuse each wire that does not fit its port, and scale each that differs only in its unit."""
    nodes = root.nodes()
    any_scaled = any(port.unit and port.unit != port.unit.working() for n in nodes for port in n.outputs.values())
    for node in nodes:
        live = node.knobs_of_one() if node.driven else {}
        for name, feed in node.feeds.items():
            port = node.inputs.get(name) or live[name].port
            if name not in node.inputs and node.block.elementwise:
                port = replace(port, size=node.width)
            elif name not in node.inputs and len(live[name].slots) > 1 and feed.type.size == 1:
                port = replace(port, size=1)  # One number serves every copy in a model.
            with problems.at(feed.place, wire=node.input_name(name)):
                check_shares(feed, node, name)
                fit_wire(feed, node.input_name(name), port, node)
            if any_scaled:
                _tell_of_lost_scale(feed, node, port)
    for element in (*root.nodes(), *root.groups()):
        for name, feed in element.controls.items():
            with problems.at(feed.place, wire=f"{element.path}.{name}"):
                share_out(feed, element, 1)
                fit_wire(feed, f"{element.path}.{name}", Port(ONE, kind=bool), None)


def _tell_of_lost_scale(feed: Feed, node: Node, port: Port) -> None:
    """An unknown unit is taken for SI downstream, which milliamperes that were only multiplied are not."""
    source = feed.signal.node
    if feed.type.unit or not port.unit or port.unit.scale != port.unit.working().scale:
        return
    upstream, seen = [source], {source}
    for block in upstream:
        for name, inner in block.feeds.items():
            unit = inner.type.unit
            if not unit and inner.signal.node not in seen:
                seen.add(inner.signal.node)
                upstream.append(inner.signal.node)
            elif unit and unit != unit.working() and name in block.inputs and not block.inputs[name].unit:
                warn(
                    f"{feed.name} has no known unit, so {node.path} takes it as "
                    f"{port.unit.text or 'a plain number'}, but it comes from {inner.name}, which is in {unit}. "
                    f"State unit: on {block.path}.",
                    feed.place,
                )
                return


def check_index(feed: Feed) -> None:
    size = feed.share_size
    if feed.index is not None and feed.index >= size:
        raise InputError(f"there is no {feed.name}: that signal has size {size}.", "Elements count from 0.")


def fit_wire(feed: Feed, name: str, port: Port, node: Node | None) -> None:
    check_index(feed)
    wire = feed.type
    spreads = node is not None and node.block.elementwise and not node.is_terminal
    if wire.size != port.size and not (spreads and wire.size == 1):
        mend = f"Pick one element, as in {feed.name}[0]." if port.size == 1 else "Use a Mux or a Select to match them."
        raise InputError(f"{feed.name} (size {wire.size}) cannot feed {name} (size {port.size}).", mend)
    if port.kind is int and wire.kind is float:
        raise InputError(f"{feed.name} (float) cannot feed {name} (int).", "Wire a signal that is a whole number.")
    if wire.unit and port.unit:
        if not wire.unit.fits(port.unit):
            cause = f"{feed.name} ({wire.unit.text or 'no unit'}) cannot feed {name} ({port.unit.text or 'no unit'})."
            raise InputError(cause, _mend_for_unit(wire.unit, port, node))
        feed.factor, feed.shift = wire.unit.conversion(port.unit)


def _mend_for_unit(unit: Unit, port: Port, node: Node | None) -> str:
    if node and not node.common:
        for name, other in node.inputs.items():
            if other.unit and other.unit.fits(unit):
                return f"Did you mean {node.input_name(name)}?"
    if port.kind is bool:
        return "Make it true or false with a Compare."
    return f"If that is meant, put a Gain in {(port.unit or ONE) / unit} between them."
