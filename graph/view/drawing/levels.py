"""The height of every block, port and lane. A box with several ports may stretch, so that more wires run straight."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from .grid import Approach, Joint, Lane, Thing
from .heights import Gap, Tie, heights_of
from .placement import Placement
from .sheets import End, Link
from .symbols import PITCH, Symbol

GAP = 4
"""The least room between two things in a column. With it, lanes and terminals stand as close as ports do."""
PADDING = 6
"""The further room above and below a block."""
MAX_STRETCH = 80
_THIN = PITCH - GAP


class _Port(NamedTuple):
    block: str
    name: str
    is_input: bool


class _Bottom(NamedTuple):
    block: str


class Levels:
    def __init__(self, placement: Placement, symbols: Mapping[str, Symbol]) -> None:
        """`symbols` are at their least size. This tells the outlines how far to stretch."""
        self.placement, self.symbols = placement, symbols
        self.approaches: dict[End, Thing] = {}
        self.padding = {name: PADDING if symbol.height > _THIN else 0 for name, symbol in symbols.items()}
        self.ports = {name: self._ports(name) for name in symbols if self._may_stretch(name)}
        """For the boxes that may stretch: the usual height of each port."""
        columns = self._columns()
        gaps = [gap for column in columns for gap in self._gaps(column)]
        things = [*(thing for column in columns for thing in column), *(gap.lower for gap in gaps)]
        heights = heights_of(things, gaps, self._wire_ties(), list(self._shape_ties()))

        self.tops = {name: heights[name] + self.padding[name] for name in symbols}
        joints = {joint for steps in placement.grid.steps.values() for step in steps for joint in step[1:]}
        spots = {joint: self._spot(joint) for joint in joints}
        self.joints = {joint: heights[thing] + below for joint, (thing, below) in spots.items()}
        for name, ports in self.ports.items():
            outline = placement.outlines[name]
            outline.stretch = heights[_Bottom(name)] - heights[name] - self._room(name)
            outline.shifts = {port[1:]: heights[port] - heights[name] - usual for port, usual in ports.items()}

    def _may_stretch(self, name: str) -> bool:
        outline = self.placement.outlines[name]
        is_plain = outline.shape == "box" and not outline.inside and not outline.face
        return is_plain and max(len(outline.inputs), len(outline.outputs)) > 1

    def _ports(self, name: str) -> dict[_Port, float]:
        sides = {True: self.symbols[name].inputs, False: self.symbols[name].outputs}
        return {
            _Port(name, port, side): y + self.padding[name] for side in sides for port, (_, y) in sides[side].items()
        }

    def _room(self, thing: Thing) -> float:
        return self.symbols[thing].height + 2 * self.padding[thing] + GAP if isinstance(thing, str) else PITCH

    def _spot(self, joint: Joint) -> tuple[Hashable, float]:
        """What a joint moves with, and how far below that it lies."""
        thing, port, is_input, _ = joint
        if isinstance(thing, Lane):
            return thing, _THIN / 2
        if is_input and (thing, port) in self.approaches:
            return self.approaches[thing, port], _THIN / 2
        if thing in self.ports:
            return _Port(thing, port, is_input), 0
        symbol = self.symbols[thing]
        return thing, self.padding[thing] + (symbol.inputs if is_input else symbol.outputs)[port][1]

    def _columns(self) -> list[list[Thing]]:
        """The things in each column from the top. An upright input is approached by its wire's lane, if it has one."""
        grid, rank = self.placement.grid, self.placement.rank
        columns: list[list[Thing]] = [[*sorted(column, key=rank.__getitem__)] for column in grid.columns]
        for link in grid.links:
            if side := self.placement.sides.get(link.sink):
                name = link.sink[0]
                column, lane = columns[grid.column[name]], Lane(link.source, grid.column[name])
                if ((lane, name) if side == "top" else (name, lane)) in pairwise(column):
                    self.approaches[link.sink] = lane
                else:
                    self.approaches[link.sink] = Approach(link.sink)
                    column.insert(column.index(name) + (side != "top"), Approach(link.sink))
        return columns

    def _gaps(self, column: list[Thing]) -> Iterator[Gap]:
        for thing, under in zip(column, [*column[1:], None], strict=False):
            upper, room = thing, self._room(thing)
            if isinstance(thing, str) and (ports := self.ports.get(thing)):
                upper, first, last = _Bottom(thing), min(ports.values()), max(ports.values())
                for side in filter(None, ([port for port in ports if port.is_input is flag] for flag in (True, False))):
                    yield Gap(thing, side[0], first)
                    yield from (Gap(*pair, PITCH) for pair in pairwise(side))
                    yield Gap(side[-1], upper, room - last)
                yield Gap(upper, thing, -room - MAX_STRETCH)
                room = 0
            if under is not None:
                yield Gap(upper, under, room)

    def _wire_ties(self) -> list[Tie]:
        steps = [(link, *step[1:]) for link, steps in self.placement.grid.steps.items() for step in steps]
        ties = []
        for _, coming, going in sorted(steps, key=lambda step: self._priority(*step)):
            (tail, leaves), (head, arrives) = self._spot(coming), self._spot(going)
            ties.append(Tie(tail, head, leaves - arrives, coming.is_left != going.is_left))
        ties += [Tie(name, thing, self._room(name) // 2, False) for (name, _), thing in self.approaches.items()]
        return list(dict.fromkeys(ties))

    def _priority(self, link: Link, coming: Joint, going: Joint) -> tuple:
        """Long wires are straightened first, then a loop's forward path, and then the longest chains."""
        flow, turns, source, sink = self.placement.flow, self.placement.turns, link.source[0], link.sink[0]
        lanes = isinstance(coming.thing, Lane) + isinstance(going.thing, Lane)
        is_forward = source not in flow.backward and sink not in flow.backward and not flow.returns(link)
        is_in_line = is_forward and link.sink not in self.approaches
        length = flow.depth[source] + flow.reach.get(sink, 0)
        return (
            lanes < 2,
            not is_in_line,
            not flow.is_on_a_loop(source, sink),
            lanes,
            -length,
            turns[sink],
            turns[source],
        )

    def _shape_ties(self) -> Iterator[Tie]:
        """Where the wires allow it, a box keeps its size, and its ports their places."""
        for name in self.ports:
            yield Tie(name, _Bottom(name), self._room(name))
        for name, ports in self.ports.items():
            yield from (Tie(name, port, usual) for port, usual in ports.items())
            yield from (Tie(one, other, PITCH) for one, other in pairwise(ports) if one.is_input == other.is_input)
