"""Where a diagram is sampled, which decides whether its linear model is in continuous or in discrete time."""

import logging
import math
from collections.abc import Collection, Iterable

import networkx as nx

from ..block.stages import stages_of_kind
from ..plan.network import Node

log = logging.getLogger("battflow")


def period_of(nodes: Iterable[Node]) -> int:
    """After how many steps these blocks all tick together again."""
    return math.lcm(*(node.every for node in nodes))


def wiring_of(nodes: Collection[Node]) -> nx.DiGraph:
    """The wires among these blocks. Those into `enable` and `reset` carry no small change, and are left out."""
    wiring = nx.DiGraph()
    wiring.add_nodes_from(nodes)
    wiring.add_edges_from((f.signal.node, n) for n in nodes for f in n.feeds.values() if f.signal.node in wiring)
    return wiring


def _reached(wiring: nx.DiGraph, starts: Iterable[Node]) -> set[Node]:
    return {node for layer in nx.bfs_layers(wiring, [node for node in starts if node in wiring]) for node in layer}


def moved_states(node: Node) -> set[str]:
    """The states that the diagram's solver integrates."""
    stages = stages_of_kind(type(node.block), "derivative") if node.flows and node.solver else ()
    return {stage.moves for stage in stages}


def is_transport_delay(node: Node) -> bool:
    return bool(node.block.delays_by and node.flows and node.solver)


def _is_sampled(node: Node) -> bool:
    if node.is_memoryless:
        return not (node.solver or node.may_be_solved or node.is_terminal)
    moved = moved_states(node)
    return not moved or any(name not in moved and not state.counts for name, state in node.states().items())


def is_continuous(nodes: list[Node], entries: list[Node]) -> bool:
    """Whether nothing is sampled on the way from a continuous state, or from a change that enters at these blocks."""
    wiring, solved = wiring_of(nodes), list(filter(moved_states, nodes))
    after, before = _reached(wiring, solved), _reached(wiring.reverse(), solved)
    sampled = {node for node in _reached(wiring, [*solved, *entries]) if _is_sampled(node)}
    # A wire is held where it leaves a solver.
    sampled |= {b for a, b in wiring.edges if a in after and b in before and a.solver is not b.solver}
    if solved and sampled:
        log.info("%s is sampled, so the linear model is in discrete time.", min(node.path for node in sampled))
    return bool(solved) and not sampled


def is_continuous_loop(nodes: list[Node]) -> bool:
    """Whether one solver carries the whole loop. It may have transport delays."""
    is_one = len({node.solver for node in nodes}) == 1
    solved = [node for node in nodes if is_transport_delay(node) or not _is_sampled(node)]
    return is_one and solved == nodes and any(node.flows for node in nodes)


def unsampled_wires(nodes: list[Node]) -> set[tuple[Node, Node]]:
    """The wires among these blocks that change within their common period, and are read within it.

    One number for each period cannot stand for such a wire, so a loop has no transfer function in z there.
    """
    period = period_of(nodes)

    def is_fast(node: Node) -> bool:
        return (node.solver.every if node.solver else node.every) < period

    wiring = wiring_of(nodes)
    wires = [(a, b) for a, b in wiring.edges if (a.solver and a.solver is b.solver) or (is_fast(a) and is_fast(b))]
    movers = [node for node in nodes if not node.is_memoryless and (node.flows or is_fast(node))]
    changing = {*movers, *_reached(nx.DiGraph((a, b) for a, b in wires if b.is_memoryless), movers)}
    watching = {*movers, *_reached(nx.DiGraph((b, a) for a, b in wires if a.is_memoryless), movers)}
    return {(a, b) for a, b in wires if a in changing and b in watching}
