"""Warnings about a diagram that can run, but probably does not do what was meant."""

import math
from collections.abc import Iterator

import networkx as nx

from ..block.part import annotations
from ..block.stages import reads, stages
from ..block.units import Unit, parse_unit
from ..errors import warn
from .create import own_code
from .declarations import unseeded_draws
from .infer import by_output
from .library import users_class
from .network import Feed, Group, Node


def caution(root: Group) -> None:
    for node in root.nodes():
        caution_block(node)
    _tell_of_sampled_loop(root)


def caution_block(node: Node) -> None:
    with own_code(type(node.block)):
        doubts = list(node.copies[0].doubts(by_output(node, node.stated_units, "unit")))
        doubts += () if node.solver else node.copies[0].doubts_when_sampled()
    if type(node.block).when_disabled and node.controlled_by("enable"):
        doubts.append(type(node.block).when_disabled)
    if users_class(type(node.block)) and (draw := next(unseeded_draws(node.copies[0]), None)):
        doubts.append(
            f"calls {draw}, which the diagram's seed does not govern, so its runs will not repeat. "
            "Give a block the field `random: Random`, and call self.random.normal() or uniform() in `update`."
        )
    for doubt in doubts:
        warn(f"{node.path} {doubt}", node.place)
    _tell_of_lost_charge(node)
    _tell_of_hours_by_hand(node)
    _tell_of_kelvins_on_celsius(node)


def _tell_of_sampled_loop(root: Group) -> None:
    """A loop of integrators is forward Euler, and an undamped one grows. The user may not have meant that."""
    nodes = [node for node in root.nodes() if node.may_be_solved and not node.solver]
    nodes = {node for node in nodes if node.is_memoryless or node.is_continuous}
    wires = nx.DiGraph((feed.signal.node, node) for node in nodes for feed in node.feeds.values())
    wires = wires.subgraph(nodes)
    looped = [part for part in nx.strongly_connected_components(wires) if len(part) > 1]
    looped += [{node} for node in nx.nodes_with_selfloops(wires)]
    if found := sorted({node for part in looped for node in part if not node.is_memoryless}, key=lambda n: n.path):
        names = ", ".join(node.path for node in found[:4]) + ", ..." * (len(found) > 4)
        warn(
            f"the loop through {names} is sampled every {found[0].dt:g} s, with each input held in between. "
            "For continuous time write `solver: adaptive`, or to keep this, `solver: sampled`.",
            found[0].place,
        )


def upstream(node: Node) -> list[Node]:
    """A block, and every block that can affect it."""
    nodes, seen = [node], {node}
    for each in nodes:  # The list grows as it is read.
        for feed in (*each.feeds.values(), *each.controlled_by("enable"), *each.controlled_by("reset")):
            if feed.signal.node not in seen:
                seen.add(feed.signal.node)
                nodes.append(feed.signal.node)
    return nodes


def _has_memory(node: Node) -> bool:
    return "update" in stages(type(node.block))


def _is_flow(unit: Unit | None) -> bool:
    return unit is not None and (unit.fits(parse_unit("A")) or unit.fits(parse_unit("W")))


def _tell_of_lost_charge(node: Node) -> None:
    """A slow block takes one sample for its whole step, so what it adds up is not what flowed."""
    if not _has_memory(node) or (node.flows and node.every == 1):
        return
    block = node.block
    is_integrator = any(note.same and note.unit_text == "s" for note in annotations(type(block)).values())
    taken = [port for name in stages(type(block))["update"].arguments for port in node.arguments.get(name, {})]
    for port in filter(node.feeds.__contains__, taken):
        is_flow = _is_flow(node.inputs[port].unit or node.feeds[port].type.unit)
        if not (is_integrator or (is_flow and not block.elementwise)):
            continue
        for sampler, feed in _samplings(node, node.feeds[port], {node}):
            # A controller that samples its error is ordinary.
            if is_flow or sampler not in upstream(feed.signal.node):
                how = "integrates that" if sampler is node else f"{node.path} integrates that"
                warn(
                    f"{sampler.path} samples {feed.name} only every {sampler.dt:g} s and {how}, so whatever happens "
                    f"between the samples is lost. To give it the mean, put {{type: Average, over: {sampler.dt:g} s}} "
                    "on the wire, and on those that are compared with it.",
                    feed.place,
                )


def _samplings(node: Node, feed: Feed, seen: set[Node]) -> Iterator[tuple[Node, Feed]]:
    """Where the quantity on a wire, or one that it is passed on from, is read less often than it changes."""
    source = feed.signal.node
    if not node.is_terminal and node.every > 1 and not _is_steady(source, node, set()):
        while source.is_terminal and "u" in source.feeds:  # Name the wire as it is outside the subsystem.
            feed, source = source.feeds["u"], source.feeds["u"].signal.node
        yield node, feed
    elif source.block.elementwise and not source.feeds.keys() - source.inputs.keys() and source not in seen:
        unit = feed.type.unit
        for inner in source.feeds.values():
            theirs = inner.type.unit
            is_passed_on = unit is None or theirs is None or theirs.fits(unit)
            if is_passed_on and len(source.feeds) == 1 and (node.every > 1 or _is_flow(theirs)):
                yield from _samplings(source, inner, seen | {source})


def _is_steady(source: Node, sampler: Node, seen: set[Node]) -> bool:
    """Whether a block's outputs lose nothing by being read at the sampler's rate."""
    if source in seen or source.every % sampler.every == 0:
        return True
    seen.add(source)
    if all(block.is_steady_over(sampler.dt) for block in source.copies) and not source.driven:
        return True
    cls = type(source.block)
    if source.is_inlet or _has_memory(source) or "time" in reads((cls,), *stages(cls)):
        return False
    return all(_is_steady(feed.signal.node, sampler, seen) for feed in source.feeds.values())


def _tell_of_kelvins_on_celsius(node: Node) -> None:
    """A threshold of 293 K is taken as 293 on a wire of unknown unit, though that wire may carry °C."""
    kelvin = parse_unit("K")
    given = [(name, q) for name, each in node.block.written.items() for q in each if q.unit == kelvin and q.value > 200]
    given = [(name, q) for name, q in given if annotations(type(node.block))[name].same]
    if not given or any(feed.type.unit for feed in node.feeds.values()):
        return
    for source in upstream(node)[1:]:
        units = [port.unit for port in source.outputs.values()]
        units += [quantity.unit for each in source.block.written.values() for quantity in each]
        if any(unit and unit.offset for unit in units):
            name, quantity = given[0]
            warn(
                f"{node.path}.{name} is {quantity}, but the block's input has no known unit, and comes from "
                f"{source.path}, which is in degC. State unit: on the block that feeds it.",
                node.place,
            )
            return


def _tell_of_hours_by_hand(node: Node) -> None:
    """A bare gain of 1/3600 in line with a block whose units have turned Ah into A·s already."""

    def converts_hours(other: Node) -> bool:
        per_charge = parse_unit("1/C")
        given = [quantity.unit for quantities in other.block.written.values() for quantity in quantities]
        has_ratio = any(port.unit and port.unit.is_ratio and port.unit.in_hours for port in other.own_outputs.values())
        return has_ratio or any(unit and unit.fits(per_charge) for unit in given)

    def is_per_hour(other: Node) -> bool:
        given = [quantity for quantities in other.block.written.values() for quantity in quantities]
        return any(not q.unit and math.isclose(abs(q.value), 1 / 3600, rel_tol=1e-2) for q in given)

    line = [node]
    while len(line) < 3 and len(line[-1].feeds) == 1:
        line.append(next(iter(line[-1].feeds.values())).signal.node)
    for earlier in line[1:]:
        for by_hand, by_units in ((node, earlier), (earlier, node)):
            if by_hand.type_name == "Gain" and is_per_hour(by_hand) and converts_hours(by_units):
                cause = f"{by_hand.path} seems to convert hours a second time: the units of {by_units.path} do that"
                warn(f"{cause} already. Take the 1/3600 away.", by_hand.place)
