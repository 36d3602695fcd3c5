"""Limits, switches and decisions."""

import math
from typing import Literal

from ..graph import Block, Icon, Port, Ports, Same, SamePerSecond, Wired, constraint, output, param, state
from ..graph.block.matrices import clip
from .integrating import check_limits
from .tables import check_one_unit


class Saturation(Block):
    """Keeps its input within limits.

    y = clip(u, lower, upper)
    """

    elementwise = True
    drawn_as = Icon(curves=[[(-1, -0.8), (-0.45, -0.8), (0.45, 0.8), (1, 0.8)]], axes=True)
    lower: Same = param(-math.inf, "the lower limit", live=True)
    upper: Same = param(math.inf, "the upper limit", live=True)

    def setup(self) -> None:
        check_limits(self.lower, self.upper)

    @output
    def y(self, u: Same) -> Same:
        return clip(u, self.lower, self.upper)


class RateLimit(Block):
    """Follows its input, with a limited rate of change.

    y[k] = clip(u[k], y[k-1] - falling dt, y[k-1] + rising dt)
    """

    elementwise = looks_back = True
    role_in_loop = "controller"
    drawn_as = Icon(curves=[[(-1, -0.8), (-0.8, -0.8), (-0.3, 0.8), (0.3, 0.8), (0.8, -0.8), (1, -0.8)]])
    rising: SamePerSecond = param(math.inf, "the fastest rise, in one second", at_least=0)
    falling: SamePerSecond = param(math.inf, "the fastest fall, as a positive rate", at_least=0)
    initial: Same | None = param(None, "the output before the first step; if left out, its input just before time 0")
    previous: Same = state()
    started: float = state(counts=True)

    def setup(self) -> None:
        if self.initial is not None:
            self.previous, self.started = self.initial, 1.0

    @output
    def y(self, u: Same) -> Same:
        if self.started < 0.5:
            return u
        return clip(u, self.previous - self.falling * self.dt, self.previous + self.rising * self.dt)

    def update(self, u: Same) -> None:
        self.previous, self.started = self.y(u), 1.0


class DeadZone(Block):
    """Gives zero until its input leaves a band.

    y = u - clip(u, lower, upper)
    """

    elementwise = True
    drawn_as = Icon(curves=[[(-1, -1), (-0.4, 0), (0.4, 0), (1, 1)]], axes=True)
    lower: Same = param(about="where the zone starts", live=True)
    upper: Same = param(about="where it ends", live=True)

    def setup(self) -> None:
        check_limits(self.lower, self.upper)

    @output
    def y(self, u: Same) -> Same:
        return u - clip(u, self.lower, self.upper)


class Relay(Block):
    """A switch with hysteresis.

    y = on if u >= upper, off if u <= lower, and in between as before
    """

    elementwise = True
    role_in_loop = "controller"
    drawn_as = Icon(
        curves=[[(-1, -0.8), (0.35, -0.8), (0.35, 0.8)], [(1, 0.8), (-0.35, 0.8), (-0.35, -0.8)]], axes=True
    )
    lower: Same = param(0.0, "it turns off below this", live=True)
    upper: Same = param(0.0, "it turns on above this", live=True)
    on: float = param(1.0, "the output while on", is_level=True)
    off: float = param(0.0, "the output while off", is_level=True)
    initial: bool = param(False, "whether it starts on", alias="starts_on")
    is_on: bool = state(False)

    def ports(self, wired: Wired) -> Ports:
        check_one_unit(self, "on", "off")
        return {"y": Port(self.unit_of("on") or self.unit_of("off"))}

    def setup(self) -> None:
        check_limits(self.lower, self.upper)
        self.is_on = self.initial

    def turns_on(self, u: float) -> bool:
        return u >= self.upper or (self.is_on and u > self.lower)

    @output
    def y(self, u: Same) -> float:
        return self.on if self.turns_on(u) else self.off

    def update(self, u: Same) -> None:
        self.is_on = self.turns_on(u)


class Switch(Block):
    """Passes one of two inputs.

    y = if_true if condition else if_false
    """

    elementwise = True

    @output
    def y(self, condition: bool, if_true: Same, if_false: Same) -> Same:
        return if_true if condition else if_false


class Compare(Block):
    """Tests its input against a threshold, which a wire may drive.

    y = u > threshold, or another such test
    """

    elementwise = True
    drawn_as = Icon("u {test} {threshold}")
    test: Literal[">", ">=", "<", "<=", "==", "!="] = param(">", "in quotes")
    threshold: Same = param(0.0, "what the input is compared with")

    def setup(self) -> None:
        self.if_equal = self.test in (">=", "<=", "==")
        self.if_above, self.if_below = self.test in (">", ">=", "!="), self.test in ("<", "<=", "!=")

    @output
    def y(self, u: Same) -> bool:
        return self.if_above if u > self.threshold else self.if_below if u < self.threshold else self.if_equal


class Stop(Block):
    """Ends the run. The row in which u is first true is the last."""

    def done(self, u: bool) -> bool:
        return u


class Constraint(Block):
    """Solves for the output that brings its input to `target`, within the same step.

    y such that u(y) = target
    """

    elementwise = True
    target: Same = param(0.0, "the value that the input is to have")

    @constraint
    def y(self, u: Same) -> float:
        return u - self.target
