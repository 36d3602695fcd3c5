"""Which way the signals run on a sheet: the column of each block, and which blocks face backward."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import networkx as nx

from .sheets import Link, Sheet

STATIC, PLANT, SENSOR = "static", "plant", "sensor"


@dataclass(frozen=True)
class Traits:
    """What the flow needs to know of a block."""

    role: str = STATIC
    is_junction: bool = False
    inputs: Collection[str] = ("u",)
    """Wires may also drive its parameters, but those are no part of the way that the signal takes."""
    is_watched: bool = False
    faces_backward: bool | None = None
    """None leaves that to the wires."""


@dataclass(frozen=True)
class Flow:
    column: dict[str, int]
    """Of each terminal, and each block that has a wire."""
    backward: set[str]
    """The blocks on a return path."""
    loop: dict[str, int]
    """A number that the blocks of one loop share."""
    depth: dict[str, int]
    """How many blocks lie on the longest way to each."""
    reach: dict[str, int]
    """And on the longest way from it."""
    ends: list[str]
    """The blocks that give a loop's output, if it is only fed back."""
    sources: set[str]
    """The blocks that no signal passes through."""
    onward: nx.DiGraph
    """The blocks and their wires, without those that close the loops."""

    def returns(self, link: Link) -> bool:
        source, sink = link.source[0], link.sink[0]
        return sink not in self.backward and (source in self.backward or self.column[sink] <= self.column[source])

    def is_on_a_loop(self, one: str, other: str) -> bool:
        return one in self.loop and self.loop[one] == self.loop.get(other)


def flow_of(sheet: Sheet, traits: Mapping[str, Traits]) -> Flow:
    """Signals flow to the right, from the inlets in the first column to the outlets in the last."""
    graph = _Graph(sheet, traits)
    backward = graph.return_paths()
    while True:
        column = graph.columns(backward)
        # A return path that is longer than the way there starts to the right, and turns later.
        late = {name for name in backward if graph.starts_too_late(name, backward, column)}
        if not late:
            break
        backward -= late
    onward, order = graph.onward, graph.order
    ends = [
        name for name in order if name in graph.loop and name not in backward and backward >= set(onward.succ[name])
    ]
    is_any_watched = any(each.is_watched for each in traits.values())
    ends = [name for name in ends if (traits[name].is_watched if is_any_watched else traits[name].role == PLANT)]
    sources = {name for name in graph.whole if name in traits and not graph.feeders[name]}
    depth, reach = _longest(onward.pred, order), _longest(onward.succ, order[::-1])
    return Flow(column, backward, graph.loop, depth, reach, ends, sources, onward)


class _Graph:
    def __init__(self, sheet: Sheet, traits: Mapping[str, Traits]) -> None:
        wired = {end[0] for link in sheet.links for end in (link.source, link.sink)}
        self.sheet, self.whole = sheet, nx.DiGraph()
        self.whole.add_nodes_from([*sheet.inlets, *(name for name in sheet.children if name in wired), *sheet.outlets])
        self.whole.add_edges_from((link.source[0], link.sink[0]) for link in sheet.links)
        self.whole.remove_edges_from([*nx.selfloop_edges(self.whole), *self.whole.out_edges(sheet.outlets)])
        self.traits = {name: traits.get(name, Traits(faces_backward=False)) for name in self.whole}
        self.loop = {name: number for number, part in enumerate(_loops(self.whole)) for name in part}
        self.feeders: dict[str, set[str]] = {name: set() for name in self.whole}
        for link in sheet.links:
            if link.sink[1] in self.traits[link.sink[0]].inputs:
                self.feeders[link.sink[0]].add(link.source[0])
        self.noise = self._noise()
        self.told = {name for name in self.whole if self.traits[name].faces_backward}
        """The blocks that the diagram's `drawing:` turns backward."""
        self.onward = self.whole.copy()
        """Without the wires that close the loops."""
        self.onward.remove_edges_from([edge for edge in self.whole.out_edges(self.told) if edge[1] not in self.told])
        self.heads = self._open_loops()
        self.order = list(nx.topological_sort(self.onward))

    def _noise(self) -> set[str]:
        """Sources of noise, and the blocks that only shape it."""
        noise = {name for name in self.whole if self.traits[name].role == SENSOR and not self.feeders[name]}
        while True:
            shaping = {name for name, own in self.feeders.items() if own and own <= noise and name not in self.loop}
            if shaping <= noise:
                return noise
            noise |= shaping

    def _open_loops(self) -> set[str]:
        """A loop starts at a source, or else at its first listed block that more than noise feeds from outside."""
        position, heads = {name: number for number, name in enumerate(self.whole)}, set()
        while loops := _loops(self.onward):
            for loop in loops:
                entries = [
                    name for name in loop if (self.feeders[name] & {*self.onward.pred[name]}) - loop - self.noise
                ]
                sources = [name for name in loop if not self.traits[name].inputs]
                head = min(sources or entries or loop, key=position.__getitem__)
                heads.add(head)
                self.onward.remove_edges_from([(name, head) for name in loop])
        return heads

    def return_paths(self) -> set[str]:
        backward = set(self.told)
        for name in reversed(self.order):
            is_free = self.traits[name].faces_backward is None and name not in self.heads
            if is_free and self.whole.succ[name] and backward >= set(self.onward.succ[name]):
                is_their_source = not self.whole.pred[name] or name in self.noise
                if is_their_source or (name in self.loop and self._follows_the_output(name)):
                    backward.add(name)
        return backward

    def _follows_the_output(self, name: str) -> bool:
        """For a block that does nothing but feed back: whether it comes after the loop's output.

        That output is a plant's, and is plotted or led out of the loop.
        """
        members, traits = {other for other in self.loop if self.loop[other] == self.loop[name]}, self.traits

        def leads_out(block: str) -> bool:
            return not members.issuperset(self.whole.succ[block])

        if self.feeders[name] - members - self.noise:
            return False
        before = nx.ancestors(self.onward, name) & members
        # Where estimators feed one another, they are the plants.
        role = PLANT if any(traits[block].role == PLANT for block in members) else SENSOR
        plants = [block for block in before if traits[block].role == role]
        follows_an_output = any(traits[block].is_watched or leads_out(block) for block in plants)
        if traits[name].role == PLANT or (traits[name].role == role and plants):
            return follows_an_output and not traits[name].is_watched
        is_tapped = any(map(leads_out, members.intersection(self.onward.pred[name])))
        return follows_an_output or is_tapped or (bool(plants) and not traits[name].is_watched)

    def _loop_feeding(self, name: str) -> set[str]:
        """What feeds it, without the sources that are only there for it."""
        return {
            before for before in self.onward.pred[name] if before not in self.noise and self.whole.degree(before) != 1
        }

    def starts_too_late(self, name: str, backward: set[str], column: Mapping[str, int]) -> bool:
        """Whether it lies further right than all that feeds it. A source goes with what it feeds."""
        if name in self.told:
            return False
        if name not in self.loop:
            return not backward.issuperset(self.whole.succ[name])
        if (feeding := self._loop_feeding(name)) & backward:
            return False
        return bool(feeding) and all(column[before] < column[name] for before in feeding)

    def columns(self, backward: set[str]) -> dict[str, int]:
        sheet, first = self.sheet, 1 if self.sheet.inlets else 0
        column = self._forward_columns([name for name in self.order if name not in backward], first)
        for name in filter(backward.__contains__, self.order):  # Each stands under what feeds it, if there is room.
            feeding = [column[before] - (before in backward) for before in self._loop_feeding(name)]
            column[name] = max([first, *feeding])
        for name in filter(backward.__contains__, reversed(self.order)):
            for after in set(self.whole.succ[name]) - set(sheet.outlets):
                column[name] = max(column[name], column[after] + (after in backward or self.traits[after].is_junction))
        last = max((column[name] for name in sheet.children if name in column), default=0) + 1
        return column | dict.fromkeys(sheet.outlets, last)

    def _forward_columns(self, order: list[str], first: int) -> dict[str, int]:
        graph, column = self.onward.subgraph(order).copy(), dict.fromkeys(self.sheet.inlets, 0)
        is_loose = dict.fromkeys(column, False)  # Whether all that feeds it can follow it to the right.
        for name in (name for name in order if name not in self.sheet.inlets):
            column[name] = max((column[before] + 1 for before in graph.pred[name]), default=first)
            is_loose[name] = all(is_loose[before] and len(graph.succ[before]) == 1 for before in graph.pred[name])
        for name in reversed(order):  # A source stands just before what it feeds.
            takers = [column[after] for after in graph.succ[name] if after not in self.sheet.outlets]
            if takers and is_loose[name]:
                column[name] = min(takers) - 1
        return column


def _loops(graph: nx.DiGraph) -> list[set[str]]:
    return [part for part in nx.strongly_connected_components(graph) if len(part) > 1]


def _longest(neighbours: Mapping[str, Collection[str]], order: list[str]) -> dict[str, int]:
    lengths: dict[str, int] = {}
    for name in order:
        lengths[name] = max((lengths[other] + 1 for other in neighbours[name]), default=0)
    return lengths
