"""How high each thing stands, once each column is in order: so that wires are straight, or else short."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

SWEEPS = 12
KINK = 16
"""A smaller step than this looks like a slip, and is worth stretching a box past its limit."""


class Gap(NamedTuple):
    """The lower thing must lie at least this far below the upper. A negative distance limits a box's stretch."""

    upper: Hashable
    lower: Hashable
    least: float


class Tie(NamedTuple):
    """A wire, or the like, which is straight if its `head` is `offset` below its `tail`."""

    tail: Hashable
    head: Hashable
    offset: float
    may_be_straight: bool = True
    """False for a wire that turns back, and only pulls."""


def heights_of(
    things: Iterable[Hashable], gaps: list[Gap], wires: list[Tie], shapes: list[Tie]
) -> dict[Hashable, float]:
    """The gaps are listed from the top down, and the ties from the one that matters most."""
    stack, ties = _Stack(things, gaps), wires + shapes
    wires = [tie for tie in wires if tie.may_be_straight]
    for tie in wires:
        stack.straighten(tie)
    stack.give = KINK
    for tie in [*(tie for tie in wires if abs(stack.step(tie)) < KINK), *shapes]:
        stack.straighten(tie)
    for _ in range(SWEEPS):
        if not stack.draw_together(ties):
            break
    return stack.heights


class _Stack:
    """Things start as high as they can be. Those that straight ties join move as one body."""

    def __init__(self, things: Iterable[Hashable], gaps: list[Gap]) -> None:
        self.heights: dict[Hashable, float] = dict.fromkeys(things, 0.0)
        self.under: dict[Hashable, list[Gap]] = defaultdict(list)
        self.over: dict[Hashable, list[Gap]] = defaultdict(list)
        for gap in gaps:
            self.under[gap.upper].append(gap)
            self.over[gap.lower].append(gap)
            self.heights[gap.lower] = max(self.heights[gap.lower], self.heights[gap.upper] + gap.least)
        self.body = {thing: [thing] for thing in self.heights}
        self.give = 0

    def step(self, tie: Tie) -> float:
        return self.heights[tie.tail] + tie.offset - self.heights[tie.head]

    def pushed(self, thing: Hashable, distance: float) -> dict[Hashable, float]:
        """How far each thing goes down, or up, if this one is moved."""
        found, pending = {}, {thing: abs(distance)}
        while pending:
            thing = max(pending, key=pending.__getitem__)
            if (far := pending.pop(thing)) <= found.get(thing, 0):
                continue
            for member in self.body[thing]:
                found[member] = far
                for upper, lower, least in (self.under if distance > 0 else self.over)[member]:
                    other = lower if distance > 0 else upper
                    slack = self.heights[lower] - self.heights[upper] - least + (self.give if least < 0 else 0)
                    if far - slack > pending.get(other, 0):
                        pending[other] = far - slack
        return {member: far if distance > 0 else -far for member, far in found.items()}

    def move(self, moves: Mapping[Hashable, float]) -> None:
        for thing, distance in moves.items():
            self.heights[thing] += distance

    def straighten(self, tie: Tie) -> None:
        """Push the higher end down, unless that pushes the other end too."""
        step = self.step(tie)
        higher, lower = (tie.head, tie.tail) if step > 0 else (tie.tail, tie.head)
        if self.body[higher] is not self.body[lower] and lower not in (moves := self.pushed(higher, abs(step))):
            self.move(moves)
            joined = self.body[higher] + self.body[lower]
            self.body |= dict.fromkeys(joined, joined)

    def draw_together(self, ties: list[Tie]) -> bool:
        """Move each body, with all that it pushes, as far as that shortens the wires. Returns whether any moved."""
        bent = [tie for tie in ties if self.body[tie.tail] is not self.body[tie.head]]
        own: dict[int, list[Tie]] = defaultdict(list)
        for tie in bent:
            own[id(self.body[tie.tail])].append(tie)
            own[id(self.body[tie.head])].append(tie)
        has_moved = False
        for body in {id(body): body for body in self.body.values() if id(body) in own}.values():
            pulls = sorted(self.step(tie) * (1 if self.body[tie.head] is body else -1) for tie in own[id(body)])
            # Anywhere between the two middle pulls is as good, so it goes no further than it must.
            wanted = min(max(0, pulls[(len(pulls) - 1) // 2]), pulls[len(pulls) // 2])
            if not wanted:
                continue
            moves = self.pushed(body[0], wanted)
            # It may stop where it would start to push any one of the others.
            for distance in sorted({wanted, *(wanted - far for far in moves.values())} - {0}, key=abs)[:3]:
                moves = self.pushed(body[0], distance)
                steps = [(self.step(tie), moves.get(tie.tail, 0) - moves.get(tie.head, 0)) for tie in bent]
                if sum(abs(step) - abs(step + change) for step, change in steps) > 0:
                    self.move(moves)
                    has_moved = True
                    break
        return has_moved
