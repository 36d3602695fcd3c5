"""The order of work within a step, and the algebraic loops that have none."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import networkx as nx

from ..block.part import parts_of
from ..block.stages import Stage, reads, stages, stages_of_kind
from ..block.variables import Variable, state_slots
from .declarations import declared_as, written_by
from .network import Feed, Group, Node, Signal


@dataclass(frozen=True)
class Call:
    """One stage of one block or, with `drives`, the passing of a wire to a live parameter."""

    node: Node
    name: str
    drives: bool = False

    @property
    def stage(self) -> Stage:
        return stages(type(self.node.block))[self.name]

    @property
    def kind(self) -> str:
        return "drive" if self.drives else self.stage.kind

    @property
    def rank(self) -> tuple[bool, str, str]:
        # A range check goes as early as it can, so that it speaks before a NaN does.
        return self.kind != "check", self.node.path, self.name

    @property
    def gives(self) -> list[Signal]:
        return [] if self.drives else [Signal(self.node, port) for port in self.node.results.get(self.name, {})]

    def _reads(self, method: str) -> frozenset[str]:
        classes = dict.fromkeys(type(part) for _, part in parts_of(self.node.copies[0]))
        return reads(tuple(classes), method)

    @cached_property
    def prerequisites(self) -> list["Call"]:
        """The calls on the same block that come first: its driven parameters, and its `solve`."""
        node = self.node
        if self.drives or self.kind == "state":
            return []
        read, live = self._reads(self.name) | set(self.stage.limits), node.knobs_of_one() if node.driven else {}
        calls = [Call(node, name, True) for name in sorted(node.driven) if field_of(live[name]) in read]
        if "solve" in stages(type(node.block)) and self.kind != "solve":
            block = node.copies[0]
            solved = (declared_as(block, "scratch") & self._reads("solve")) | written_by(block, "solve")
            if self.kind == "update" or solved & read:
                calls.append(Call(node, "solve"))
        return calls

    @cached_property
    def enables(self) -> list[Feed]:
        """The wires that can switch this call off. An output of the state alone needs no holding."""
        enables = self.node.controlled_by("enable")
        if (
            not enables
            or self.drives
            or self.kind in ("state", "reset")
            or (self.node.is_terminal and not self.node.passes_through)
        ):
            return []
        moves = self.kind != "output" or self.stage.arguments or self.prerequisites
        return enables if moves or "time" in self._reads(self.name) else []

    @property
    def operands(self) -> list[Feed]:
        node = self.node
        if self.drives:
            return [node.feeds[self.name]]
        ports = [port for name in self.stage.arguments for port in node.arguments.get(name, {})]
        return [node.feeds[port] for port in ports if port in node.feeds]

    @property
    def takes(self) -> list[Feed]:
        """Every wire that must have its value before this call."""
        return self.operands + self.enables


def field_of(variable: Variable) -> str:
    return next(step for step in variable.slots[0].path if isinstance(step, str))


@dataclass(frozen=True)
class Loop:
    """Calls that depend on each other. With values guessed for `tears`, they run in this order."""

    calls: list[Call]
    tears: list[Signal]
    cycles: list[list[Signal]]
    """For each tear, the wires that lead from it back to itself."""

    @cached_property
    def lanes(self) -> int:
        """Into how many separate loops it falls: one for each copy, where the copies do not meet."""
        inside = {signal for call in self.calls for signal in call.gives}
        shares = [feed.shares for call in self.calls for feed in call.takes if feed.signal in inside]
        return math.gcd(*shares, *(call.node.repeats for call in self.calls))

    def __str__(self) -> str:
        return "; ".join(" -> ".join(signal.name for signal in [*cycle, cycle[0]]) for cycle in self.cycles)


@dataclass(frozen=True)
class Schedule:
    outputs: list[Call | Loop]
    """What gives the step's signals, in order."""
    closing: list[Call]
    """The calls that give no signal, such as `done` and `update`, and follow once the row is recorded."""
    signals: frozenset[Signal]
    """The signals that something needs. No other is computed."""

    @property
    def loops(self) -> list[Loop]:
        return [item for item in self.outputs if isinstance(item, Loop)]


def producer(signal: Signal) -> Call:
    return Call(signal.node, next(name for name, ports in signal.node.results.items() if signal.port in ports))


CLOSING = ("done", "update", "derivative", "ending", "reset")


def schedule(root: Group, wanted: Iterable[Signal], kinds: tuple[str, ...] = ()) -> Schedule:
    """Order the work that gives the `wanted` signals and runs every stage of these `kinds`."""
    nodes = root.nodes()
    signals = set(wanted)
    if "update" in kinds:
        signals |= {feed.signal for node in nodes for feed in node.controlled_by("reset")}
    return in_order([call for node in nodes for call in calls_of(node, kinds)], signals)


def calls_of(node: Node, kinds: tuple[str, ...]) -> list[Call]:
    """An update brings with it whatever else changes the block's state, and gives way to a solver that does all."""
    cls, chosen = type(node.block), set(kinds)
    if "update" in kinds and node.controlled_by("reset"):
        chosen.add("reset")
    if "update" in kinds and node.flows:
        chosen |= {"derivative", "ending"}
        moved = {stage.moves for stage in stages_of_kind(cls, "derivative")}
        if moved >= state_slots(node.copies[0]).keys():
            chosen.remove("update")
    return [Call(node, stage.name) for stage in stages_of_kind(cls, *chosen)]


def in_order(calls: list[Call], wanted: Iterable[Signal], within: Collection[Node] | None = None) -> Schedule:
    """These calls, with all that they and the `wanted` signals need. `within` limits the blocks that take part."""
    signals = set(wanted)
    calls = sorted({*calls, *map(producer, signals)}, key=lambda call: call.rank)
    # An edge runs from a call to one that waits for it, and its key is the signal between them.
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(calls)
    for call in calls:  # The list grows with whatever these calls need.
        earlier, feeds = call.prerequisites, call.takes
        if within is not None:
            earlier = [other for other in earlier if not other.drives or other.operands[0].signal.node in within]
            feeds = [feed for feed in call.operands if feed.signal.node in within]
        needs: list[tuple[Call, Signal | str]] = [(before, "same block") for before in earlier]
        needs += [(producer(feed.signal), feed.signal) for feed in feeds]
        needs += [(call, signal) for signal in call.gives if call.kind == "constraint"]
        for before, through in needs:
            if before not in graph:
                calls.append(before)
            graph.add_edge(before, call, key=through)
            if isinstance(through, Signal):
                signals.add(through)

    closing = sorted((c for c in calls if c.kind in CLOSING), key=lambda c: (c.kind, c.rank))
    graph.remove_nodes_from(closing)
    pieces: Any = nx.condensation(graph)
    members = {piece: sorted(group, key=lambda call: call.rank) for piece, group in pieces.nodes(data="members")}
    outputs: list[Call | Loop] = []
    for piece in nx.lexicographical_topological_sort(pieces, key=lambda piece: members[piece][0].rank):
        first = members[piece][0]
        is_loop = len(members[piece]) > 1 or graph.has_edge(first, first)
        outputs.append(_tear(graph, members[piece]) if is_loop else first)
    return Schedule(outputs, closing, frozenset(signals))


def _tear(graph: nx.MultiDiGraph, calls: list[Call]) -> Loop:
    """Choose few and small wires to guess, so that the rest of the loop can be put in order."""
    inside = set(calls)
    edges = [edge for call in calls for edge in graph.out_edges(call, keys=True) if edge[1] in inside]
    edges.sort(key=lambda edge: (edge[0].rank, edge[1].rank))

    def without(tears: list[Signal]) -> nx.DiGraph:
        rest = nx.DiGraph()
        rest.add_nodes_from(calls)
        rest.add_edges_from((start, end, {"through": key}) for start, end, key in edges if key not in tears)
        return rest

    def preference(signal: Signal) -> tuple[bool, bool, int, bool]:
        port = signal.type
        return (signal.port not in signal.node.guesses, port.kind is not float, port.count, signal.node.is_terminal)

    tears = [signal for call in calls if call.kind == "constraint" for signal in call.gives]
    while not nx.is_directed_acyclic_graph(rest := without(tears)):
        part = {call: n for n, group in enumerate(nx.strongly_connected_components(rest)) for call in group}
        cyclic = [key for start, end, key in edges if isinstance(key, Signal) and part[start] == part[end]]
        options = sorted(set(cyclic) - set(tears), key=lambda s: (preference(s), -cyclic.count(s), s.name))
        best = [signal for signal in options[:30] if preference(signal) == preference(options[0])]
        tears.append(next((s for s in best if nx.is_directed_acyclic_graph(without([*tears, s]))), best[0]))

    whole = without([])
    cycles = []
    for tear in tears:
        start = producer(tear)
        ways = [nx.shortest_path(whole, end, start) for _, end, key in edges if key == tear]
        way = min(ways, key=lambda way: (len(way) == 1, len(way)))
        hops = [whole.edges[before, after]["through"] for before, after in pairwise(way)]
        cycles.append([tear, *(hop for hop in hops if isinstance(hop, Signal))])
    return Loop(list(nx.lexicographical_topological_sort(rest, key=lambda call: call.rank)), tears, cycles)
