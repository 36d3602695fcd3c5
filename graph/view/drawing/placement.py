"""Where things stand on a sheet: the side and the order of the ports, and the order in each column."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from itertools import permutations, takewhile

import networkx as nx

from .flow import Flow
from .grid import Grid, Joint, Lane
from .ordering import Offsets, order_of, port_order
from .outlines import MORE, Outline
from .sheets import End, Link

MAX_TRIALS = 6
"""On a sheet with more junctions of three inputs than this, none is tried the other way up."""
_CROSSED_OUTSIDE, _WRONG_SIDE = 90, 40
"""In hundredths of a crossing: for terminals out of order, and in each column for feedback that returns overhead."""


def upright_inputs(outlines: Mapping[str, Outline], links: list[Link], flow: Flow) -> dict[End, str]:
    """The inputs that lie on the "top" or the "bottom" of their blocks, or on "either".

    A junction takes in line what comes down the forward path: the reference, and not the feedback.
    """
    into, sides = {link.sink: link for link in links}, {}

    def span(end: End) -> int:
        """For feedback, how far down the forward path it comes from. Otherwise 0."""
        link = into.get(end)
        return 1 + flow.depth[link.source[0]] if link and flow.returns(link) else 0

    def claim(end: End, ends: list[End]) -> tuple:
        (name, port), source = end, into[end].source[0] if end in into else ""
        is_positive = outlines[name].signs.get(port) not in ("−", "÷") or name in flow.backward
        main = not span(end), is_positive, flow.is_on_a_loop(source, name)
        # Of parallel paths, the longest goes in line, or else the middle one.
        return main if any(map(span, ends)) else (*main, flow.depth.get(source, 0), end == ends[len(ends) // 3])

    for name, outline in outlines.items():
        ends = [(name, port) for port in outline.inputs]
        if outline.shape == "triangle":
            sides |= dict.fromkeys(ends[1:], "either")
        elif outline.shape == "circle":
            ends.remove(max(ends, key=partial(claim, ends=ends)))
            sides |= zip(sorted(ends, key=span), ["top", "bottom"] if len(ends) == 2 else ["either"], strict=False)
    return sides


class Placement:
    def __init__(
        self,
        grid: Grid,
        flow: Flow,
        outlines: Mapping[str, Outline],
        sides: Mapping[End, str],
        terminals: Mapping[str, int],
    ) -> None:
        """`outlines` are in the order of the file. This puts their ports in order, and on their sides.

        `terminals` has the order that they should keep if wires are not to cross outside the sheet.
        """
        self.terminals = terminals
        self.grid, self.flow, self.outlines, self.sides = grid, flow, outlines, dict(sides)
        self.out_of: dict[str, list[Link]] = defaultdict(list)
        for link in grid.links:
            self.out_of[link.source[0]].append(link)
        self.turns = self._turns()
        self.unit = 1000 * 4 ** len(outlines)
        """A hundredth of a crossing. Costs are whole numbers, so that the least of them is not lost in rounding."""
        self.rank, cost = self._ordered()
        # The inputs on a junction's top and bottom change places if that saves a crossing.
        tops = [name for (name, _), side in sides.items() if side == "top"]
        for name in tops if len(tops) <= MAX_TRIALS else ():
            if cost < 100 * self.unit:
                break
            self._turn_over(name)
            rank, other = self._ordered()
            if other < cost - 50 * self.unit:
                self.rank, cost = rank, other
            else:
                self._turn_over(name)
        self._arrange_ports(port_order(grid, self.rank, self._offsets(), self._declared))

    def _ordered(self) -> tuple[dict[str | Lane, int], int]:
        return order_of(self.grid, self._offsets(), self._file_order() | self._sides_in_columns(), 100 * self.unit)

    def _turn_over(self, name: str) -> None:
        self.sides |= {
            end: "top" if side == "bottom" else "bottom" for end, side in self.sides.items() if end[0] == name
        }

    def _offsets(self) -> Offsets:
        offsets: dict[tuple[str | Lane, str, bool], float] = {
            (*end, True): {"top": -0.4, "bottom": 0.4}[side] for end, side in self.sides.items() if side != "either"
        }
        for name, outline in self.outlines.items():
            offsets |= {(name, *port): share - 0.5 for port, share in outline.fixed.items()}
        return offsets

    def _turns(self) -> dict[str | Lane, float]:
        """Each thing's place in the file. A lane has that of the first block that it leads to."""
        turns: dict[str | Lane, float] = {name: number for number, name in enumerate(self.outlines)}
        for name, links in self.out_of.items():
            # A disturbance comes from above, and the noise on a return path from below.
            entries = {link.sink for link in links if link.sink[0] in self.flow.loop}
            if name in self.flow.sources and entries and entries <= self.sides.keys():
                turns[name] += len(self.outlines) * (1 if name in self.flow.backward else -1)
        for link, steps in self.grid.steps.items():
            for _, _, joint in steps[:-1]:
                turn = turns[link.source[0] if joint.is_left else link.sink[0]] + 0.5
                turns[joint.thing] = min(turn, turns.get(joint.thing, turn))
        return turns

    def _leanings(self) -> dict[str | Lane, bool]:
        """What lies on a return path, and whether that is overhead, as it is to the top of a junction."""
        flow, overhead = self.flow, {}

        def rises(link: Link) -> bool:
            return overhead.get(link.sink[0], False) or (flow.returns(link) and self.sides.get(link.sink) == "top")

        for name in sorted(flow.backward, key=lambda name: (flow.reach[name], name)):
            overhead[name] = all(map(rises, self.out_of[name]))
        for link, steps in self.grid.steps.items():
            for _, _, joint in steps[:-1]:
                if joint.is_left:
                    overhead[joint.thing] = overhead.get(joint.thing, True) and rises(link)
        return overhead

    def _file_order(self) -> dict[tuple[str | Lane, str | Lane], int]:
        """Blocks on parallel paths keep the order of the file, in whatever columns they are.

        Each block counts for a fraction of the one before it, so one that is added at the end turns nothing over.
        """
        onward, names = self.flow.onward, [name for name in self.outlines if name in self.flow.onward]
        later, costs = {name: nx.descendants(onward, name) for name in names}, {}
        for number, name in enumerate(names):
            weight = self.unit // 4 ** (number + 1)
            for other in names[:number]:
                if other not in later[name] and name not in later[other]:
                    costs[(name, other) if self.turns[name] > self.turns[other] else (other, name)] = weight
        return costs

    def _sides_in_columns(self) -> dict[tuple[str | Lane, str | Lane], int]:
        leanings, pairs = self._leanings(), (pair for column in self.grid.columns for pair in permutations(column, 2))
        return {pair: cost for pair in pairs if (cost := self._cost_above(*pair, leanings)) is not None}

    def _cost_above(self, upper: str | Lane, lower: str | Lane, leanings: Mapping[str | Lane, bool]) -> int | None:
        """None leaves it to the order of the file."""
        if isinstance(upper, str) and isinstance(lower, str) and {upper, lower} <= self.terminals.keys():
            return _CROSSED_OUTSIDE * self.unit if self.terminals[upper] > self.terminals[lower] else 0
        for thing, other, is_above in ((upper, lower, True), (lower, upper, False)):
            if thing in leanings and other not in leanings and isinstance(other, str):
                name = thing.source[0] if isinstance(thing, Lane) else thing
                if name == other or self.flow.is_on_a_loop(name, other):
                    return 0 if leanings[thing] == is_above else _WRONG_SIDE * self.unit
        is_block = [thing in self.flow.onward for thing in (upper, lower)]
        return None if all(is_block) else int(self.turns[upper] > self.turns[lower])

    def _declared(self, joint: Joint) -> int:
        outline = self.outlines[str(joint.thing)]
        ports = outline.inputs if joint.is_input else outline.outputs
        is_in_line = joint.port in ports and (joint.thing, joint.port) not in self.sides
        return ports.index(joint.port) if is_in_line else len(ports)

    def _arrange_ports(self, found: dict[tuple[str, bool], list[Joint]]) -> None:
        for (name, _), joints in found.items():
            outline = self.outlines[name]
            for joint in joints:
                if joint.is_input and self.sides.get((name, joint.port)) == "either":
                    self.sides[name, joint.port] = "top" if self._comes_from_above(joint, joints) else "bottom"
            if outline.shape == "box":  # Wired ports change places among themselves.
                ports, wired = outline.inputs if joints[0].is_input else outline.outputs, [j.port for j in joints]
                places = [number for number, port in enumerate(ports) if port in wired]
                for number, port in zip(places, wired, strict=False):
                    ports[number] = port
                # A wire that returns underneath leaves last, and does not shut in the outputs that have no wire.
                last = [joint.port for joint in takewhile(self._returns_underneath, reversed(joints))]
                ports.sort(key=lambda port: (port == MORE, port in last))
        for (name, port), side in self.sides.items():
            self.outlines[name].sides[port] = "bottom" if side == "either" else side

    def _returns_underneath(self, joint: Joint) -> bool:
        onward = [steps[0][2] for steps in self.grid.steps.values() if steps[0][1] == joint]
        is_under = [to.is_left == joint.is_left and self.rank[to.thing] > self.rank[joint.thing] for to in onward]
        return bool(is_under) and all(is_under)

    def _comes_from_above(self, joint: Joint, beside: list[Joint]) -> bool:
        if len(beside) > 1:
            return joint == beside[0]
        coming = next(steps[-1][1] for steps in self.grid.steps.values() if steps[-1][2] == joint)
        return self.rank[coming.thing] < self.rank[joint.thing]
