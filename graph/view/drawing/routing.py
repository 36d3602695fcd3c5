"""Wires at right angles. In a channel, each changes height on a track of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .grid import Grid, Joint
from .marks import Point
from .sheets import Link
from .symbols import Symbol

TRACK = 12
"""The distance between two upright wires."""
MARGIN = 16
_NEAR = 5
_CLASH = 100
_SIDESTEP = 10


@dataclass(eq=False)
class Riser:
    """The upright part of a wire in one channel, with the heights at which it is joined from each side."""

    lefts: set[float]
    rights: set[float]
    track: int = 0
    x: float = 0
    sidesteps: dict[float, float] = field(default_factory=dict)
    """Where a wire on the left would run along another: the height to which it steps aside."""

    def __post_init__(self) -> None:
        self.top, self.bottom = min(self.lefts | self.rights), max(self.lefts | self.rights)

    def covers(self, y: float) -> bool:
        return self.top - _NEAR < y < self.bottom + _NEAR

    def clashes(self, other: "Riser") -> list[tuple[float, float]]:
        return [(mine, theirs) for mine in self.rights for theirs in other.lefts if abs(mine - theirs) < _NEAR]

    def cost_before(self, other: "Riser") -> int:
        """How many crossings there are if this one stands on the left."""
        crossings = sum(map(other.covers, self.rights)) + sum(map(self.covers, other.lefts))
        return crossings + _CLASH * len(self.clashes(other)) if crossings else 0


class Router:
    """Sets the columns apart by as much as their wires need, and finds each wire's path."""

    def __init__(self, grid: Grid, symbols: Mapping[str, Symbol], levels: Mapping[Joint, float]) -> None:
        self.grid, self.symbols, self.levels = grid, symbols, levels
        self.risers = [{source: self._riser(joints) for source, joints in each.items()} for each in grid.channels]
        self.edges: list[tuple[float, float]] = []
        """The left and right edge of each column."""
        widths, x = [0.0] * grid.count, 0.0
        for thing, column in grid.column.items():
            widths[column] = max(widths[column], symbols[thing].width if isinstance(thing, str) else 0)
        for channel, risers in enumerate(self.risers):
            tracks = _assign_tracks([riser for riser in risers.values() if riser.top != riser.bottom])
            if any(riser.sidesteps for riser in risers.values()):
                x += _SIDESTEP
            for riser in risers.values():
                riser.x = x + MARGIN + TRACK * riser.track
            if tracks or 0 < channel < grid.count:
                x += 2 * MARGIN + TRACK * (tracks - 1) if tracks else 2 * MARGIN - 4
            if channel < grid.count:
                self.edges.append((x, x + widths[channel]))
                x += widths[channel]
        self.width = x

    def _riser(self, joints: list[Joint]) -> Riser:
        lefts, rights = ({self.levels[joint] for joint in joints if joint.is_left is side} for side in (True, False))
        return Riser(lefts, rights)

    def path(self, link: Link, corners: Mapping[str, Point]) -> list[Point]:
        """The wire's corners, given the top left corner of each symbol."""
        steps = self.grid.steps[link]
        start = corners[link.source[0]][0] + self.symbols[link.source[0]].outputs[link.source[1]][0]
        points = [(start, self.levels[steps[0][1]])]
        for channel, coming, going in steps:
            points += self._leg(link, channel, coming) + self._leg(link, channel, going)[::-1]
        (x, y), (dx, dy) = self.symbols[link.sink[0]].inputs[link.sink[1]], corners[link.sink[0]]
        return _simplified([*points, (x + dx, points[-1][1]), (x + dx, y + dy)])

    def _leg(self, link: Link, channel: int, joint: Joint) -> list[Point]:
        """From a joint to its riser."""
        riser, y = self.risers[channel][link.source], self.levels[joint]
        if not joint.is_left or y not in riser.sidesteps:
            return [(riser.x, y)]
        aside = self.edges[channel - 1][1] + _SIDESTEP + 2
        return [(aside, y), (aside, riser.sidesteps[y]), (riser.x, riser.sidesteps[y])]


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
        beside = [
            other for other in order[:number] if other.top < riser.bottom + TRACK and riser.top < other.bottom + TRACK
        ]
        riser.track = max((other.track + 1 for other in beside), default=0)
        for theirs, mine in (clash for other in beside for clash in other.clashes(riser)):
            riser.sidesteps[mine] = theirs + (7 if mine == riser.top else -7)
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
