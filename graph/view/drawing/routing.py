"""Wires at right angles.

A wire runs level through the columns, where it has a lane of its own, and changes height only in the
channels between them, on a track of its own. So it cannot meet a block. Feedback returns underneath.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from .marks import Point
from .placement import Heights
from .sheets import End, Link
from .symbols import Symbol

TRACK = 12
"""The distance between two upright wires."""
MARGIN = 14
_NEAR = 5
_CLASH = 100


@dataclass(eq=False)
class Riser:
    """The upright part of a wire in one channel, with the heights at which it is joined from each side."""

    lefts: set[float] = field(default_factory=set)
    rights: set[float] = field(default_factory=set)
    reaches: set[float] = field(default_factory=set)
    track: int = 0
    x: float = 0
    sidestep: float = 0
    """How far the wire steps aside on entering the channel, where it would run along another."""

    @property
    def span(self) -> tuple[float, float]:
        heights = self.lefts | self.rights | self.reaches
        return min(heights), max(heights)

    def covers(self, y: float) -> bool:
        top, bottom = self.span
        return top - _NEAR < y < bottom + _NEAR

    def cost_before(self, other: "Riser") -> int:
        """How many crossings there are if this one stands on the left."""
        clashes = sum(abs(mine - theirs) < _NEAR for mine in self.rights for theirs in other.lefts)
        return sum(map(other.covers, self.rights)) + sum(map(self.covers, other.lefts)) + _CLASH * clashes


class Router:
    """Sets the columns apart by as much as their wires need, and finds each wire's path."""

    def __init__(
        self, links: list[Link], symbols: Mapping[str, Symbol], column: Mapping[str, int], heights: Heights
    ) -> None:
        self.symbols, self.column, self.heights = symbols, column, heights
        self.count = max(column.values()) + 1
        # Channel n is on the left of column n. A riser belongs to a source, on its way out or back.
        self.risers: list[dict[tuple[End, bool], Riser]] = [defaultdict(Riser) for _ in range(self.count + 1)]
        self.approaches = {link.sink: y for link in links if (y := self._clear_approach(link)) is not None}
        self.floors = [self._floor(number) for number in range(self.count)]
        self.returns = self._return_heights([link for link in links if self._is_feedback(link)])
        for link in links:
            self._join(link)
        self.edges, self.width = self._spread()

    def _is_feedback(self, link: Link) -> bool:
        return self.column[link.sink[0]] <= self.column[link.source[0]]

    def _floor(self, number: int) -> float:
        tops = self.heights.tops
        bottoms = [tops[name] + self.symbols[name].height for name in tops if self.column[name] == number]
        return max([*bottoms, *self._levels(number)], default=-1e9)

    def _comes_from_below(self, link: Link) -> bool:
        path = self.symbols[link.sink[0]].inputs[link.sink[1]]
        return path[0][1] > path[-1][1]

    def _clear_approach(self, link: Link) -> float | None:
        """The height of a wire that can run on until it is under a junction, and so reach it with one bend."""
        if self._is_feedback(link) or not self._comes_from_below(link):
            return None
        tops, lanes, number = self.heights.tops, self.heights.lanes, self.column[link.sink[0]]
        own, y = tops[link.sink[0]], lanes.get((link.source, number - 1), self._start_height(link))
        others = [top for name, top in tops.items() if self.column[name] == number]
        others += [level for (_, at), level in lanes.items() if at == number]
        is_clear = not any(own < other < y + TRACK for other in others)
        return y if is_clear and y > own + self.symbols[link.sink[0]].inputs[link.sink[1]][0][1] else None

    def _start_height(self, link: Link) -> float:
        name, port = link.source
        return self.heights.tops[name] + self.symbols[name].outputs[port][1]

    def _end_height(self, link: Link) -> float:
        name, port = link.sink
        return self.approaches.get(link.sink, self.heights.tops[name] + self.symbols[name].inputs[port][0][1])

    def _return_heights(self, feedback: list[Link]) -> dict[End, float]:
        """Each fed-back signal runs under all that it passes, and the shorter ones run inside the longer."""
        spans: dict[End, tuple[int, int, float]] = {}
        for link in feedback:
            first = min(self.column[link.sink[0]], spans.get(link.source, (self.count,))[0])
            spans[link.source] = first, self.column[link.source[0]], self._start_height(link)
        heights: dict[End, float] = {}
        for source, (first, last, _) in sorted(spans.items(), key=lambda item: (item[1][1] - item[1][0], -item[1][2])):
            above = [y for other, y in heights.items() if spans[other][0] <= last + 1 and first <= spans[other][1] + 1]
            y = max([*self.floors[first : last + 1], *above]) + MARGIN
            beside = self._levels(first - 1) + self._levels(last + 1)
            while any(abs(y - level) < 2 * _NEAR for level in beside):
                y += _NEAR
            heights[source] = y
        return heights

    def _levels(self, number: int) -> list[float]:
        """The heights at which wires enter, leave or pass a column."""
        levels = [y for (_, at), y in self.heights.lanes.items() if at == number]
        levels += [y for (name, _), y in self.approaches.items() if self.column[name] == number]
        for name, symbol in self.symbols.items():
            if self.column[name] == number:
                ends = [*symbol.outputs.values(), *(path[0] for path in symbol.inputs.values())]
                levels += [self.heights.tops[name] + y for _, y in ends]
        return levels

    def _rises_straight(self, link: Link) -> bool:
        """Whether feedback can come straight up into a junction, with nothing in its way."""
        name = link.sink[0]
        bottom = self.heights.tops[name] + self.symbols[name].height
        return self._comes_from_below(link) and bottom == self.floors[self.column[name]]

    def _steps(self, link: Link) -> list[tuple[int, bool, float, float]]:
        """Each channel in which a wire changes height, whether it is on its way back, and the two heights."""
        source, start, end = link.source, self.column[link.source[0]], self.column[link.sink[0]]
        if start < end:
            lanes = [self.heights.lanes[source, number] for number in range(start + 1, end)]
            levels = pairwise([self._start_height(link), *lanes, self._end_height(link)])
            return [(channel, False, *pair) for channel, pair in enumerate(levels, start + 1)]
        down = (start + 1, False, self._start_height(link), self.returns[source])
        up = (end, True, self.returns[source], self._end_height(link))
        return [down] if self._rises_straight(link) else [down, up]

    def _join(self, link: Link) -> None:
        for channel, is_back, before, after in self._steps(link):
            riser = self.risers[channel][link.source, is_back]
            (riser.rights if is_back else riser.lefts).add(before)
            (riser.lefts if self._is_feedback(link) and not is_back else riser.rights).add(after)

    def _spread(self) -> tuple[list[tuple[float, float]], float]:
        """The left and right edge of each column, and the whole width."""
        edges, x = [], 0.0
        for channel, risers in enumerate(self.risers):
            tracks = _assign_tracks([riser for riser in risers.values() if riser.span[0] != riser.span[1]])
            for riser in risers.values():
                riser.x = x + MARGIN + TRACK * riser.track
            if tracks or 0 < channel < self.count:
                x += 2 * MARGIN + TRACK * max(tracks - 1, 0) + (4 if tracks else 0)
            if channel < self.count:
                widths = [symbol.width for name, symbol in self.symbols.items() if self.column[name] == channel]
                edges.append((x, x := x + max(widths, default=0)))
        return edges, x

    def path(self, link: Link, corners: Mapping[str, Point]) -> list[Point]:
        """The wire's corners, given the top left corner of each symbol."""
        (x, y), (dx, dy) = self.symbols[link.source[0]].outputs[link.source[1]], corners[link.source[0]]
        points = [(x + dx, y + dy)]
        for channel, is_back, before, after in self._steps(link):
            riser = self.risers[channel][link.source, is_back]
            if riser.sidestep and not is_back:
                aside = self.edges[channel - 1][1] + _NEAR
                points += [(aside, before), (aside, before := before + riser.sidestep)]
            points += [(riser.x, before), (riser.x, after)]
        dx, dy = corners[link.sink[0]]
        end = [(x + dx, y + dy) for x, y in self.symbols[link.sink[0]].inputs[link.sink[1]]]
        if link.sink in self.approaches or (self._is_feedback(link) and self._rises_straight(link)):
            end[0] = (end[0][0], points[-1][1])
        return _simplified(points + end)


def _assign_tracks(risers: list[Riser]) -> int:
    """Put a channel's risers in the order with fewest crossings, and return how many tracks they take."""
    order: list[Riser] = []
    for riser in risers * 2:  # The second round moves each again, now that all the others are there.
        order = [other for other in order if other is not riser]
        costs = [0]
        for other in order:
            costs.append(costs[-1] + other.cost_before(riser) - riser.cost_before(other))
        order.insert(costs.index(min(costs)), riser)
    for number, riser in enumerate(order):
        top, bottom = riser.span
        beside = [other for other in order[:number] if other.span[0] < bottom + TRACK and top < other.span[1] + TRACK]
        riser.track = max((other.track + 1 for other in beside), default=0)
        if any(other.cost_before(riser) >= _CLASH for other in beside):
            riser.sidestep = 8 if min(riser.lefts) == top else -8
    return max((riser.track + 1 for riser in order), default=0)


def _simplified(points: list[Point]) -> list[Point]:
    """The same path, by its corners alone."""
    kept = points[:1]
    for point in points[1:]:
        if len(kept) > 1 and any(kept[-2][axis] == kept[-1][axis] == point[axis] for axis in (0, 1)):
            kept.pop()
        if point != kept[-1]:
            kept.append(point)
    return kept


def branch_points(paths: list[list[Point]]) -> list[Point]:
    """Where the paths of one signal part."""
    segments = {(min(pair), max(pair)) for path in paths for pair in pairwise(path)}
    found = []
    for point in sorted({point for path in paths for point in path}) if len(paths) > 1 else []:
        through = [(a, b) for a, b in segments if a[0] <= point[0] <= b[0] and a[1] <= point[1] <= b[1]]
        ways = {(a[0] == b[0], end > point) for a, b in through for end in (a, b) if end != point}
        if len(ways) > 2:
            found.append(point)
    return found
