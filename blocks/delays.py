"""Blocks that remember their past inputs: a delay, and a moving average."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from ..graph import (
    Block,
    Icon,
    InputError,
    Part,
    Same,
    Seconds,
    Switching,
    Vector,
    Written,
    output,
    param,
    scratch,
    state,
)
from ..graph.authoring import parse_unit, read_array, stage
from ..graph.block.matrices import fill, shift_in
from .math import total
from .sources import is_multiple

LONG = 32
"""A line of more steps than this is not shifted."""
MAX_STEPS = 10_000_000


def whole_steps(seconds: float, dt: float) -> int:
    steps = seconds / dt
    if not 0.5 < steps <= MAX_STEPS or abs(steps - round(steps)) > 1e-6:
        raise InputError(f"that is {steps:g} steps of {dt:g} s.", "Give a whole number of them, up to 1e7.")
    return round(steps)


class Shifting(Part):
    """A shift register. It keeps a line in the order of age, as a filter or a linear model needs."""

    def last(self, line: Vector, but: int = 0) -> float:
        """The oldest value or, with `but`, the one that is so many steps newer."""
        return line[len(line) - 1 - but]

    def push(self, line: Vector, value: float) -> None:
        shift_in(line, value)


class Circling(Part):
    """A ring buffer, in which a step costs the same however long the line is."""

    oldest: int = state(0)

    def last(self, line: Vector, but: int = 0) -> float:
        return line[(self.oldest + but) % len(line) if but else self.oldest]

    def push(self, line: Vector, value: float) -> None:
        line[self.oldest] = value
        self.oldest = (self.oldest + 1) % len(line)


class Delay(Block):
    """Delays its input by a number of steps, or by a time.

    y[k] = u[k - steps],  or  y(t) = u(t - seconds)

    A time that is not a whole number of steps is interpolated linearly between two rows. Under a solver, a
    delay in seconds is a transport delay, of at least one step: it follows each past step from its start to its end.
    """

    elementwise = True
    role_in_loop = "sensor"
    steps: int = param(1, "the delay, as a number of steps", at_least=1, at_most=MAX_STEPS)
    seconds: Seconds | None = param(None, "in place of steps: a time", above=0)
    initial: Same = param(0.0, "the output until then")
    line: Annotated[Vector, "same"] = state()

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        if settings.get("seconds") is not None and "steps" in settings:
            raise InputError("it is given both steps and seconds.", "Keep one.")
        if settings.get("seconds") is None or cls is not Delay:
            return cls
        steps = read_array(settings["seconds"], parse_unit("s")) / settings.get("dt", 1.0)
        if settings.get("solver"):
            return TransportDelay
        if np.allclose(steps, np.round(steps), rtol=0, atol=1e-6) and steps.min() > 0.5:
            return cls
        return ShortDelay if steps.min() < 1 else FractionalDelay

    @classmethod
    def drawn_as(cls, written: Written) -> Icon:
        steps, seconds = written["steps"], written["seconds"]
        if seconds and steps.number == 1:
            return Icon(f"e^(-{seconds.factor} * s)")
        return Icon("z⁻¹" if steps.number == 1 else f"z^(-{steps.factor})")

    def setup(self) -> None:
        self.line = np.full(self.steps if self.seconds is None else whole_steps(self.seconds, self.dt), self.initial)
        self.order = Circling() if len(self.line) > LONG else Shifting()

    def straighten(self) -> None:
        self.order = Shifting()

    @output
    def y(self) -> Same:
        return self.order.last(self.line)

    def update(self, u: Same) -> None:
        self.order.push(self.line, u)


class FractionalDelay(Delay):
    """y[k] = (1 - fraction) u[k - n] + fraction u[k - n - 1]"""

    def setup(self) -> None:
        steps = (self.seconds or 0.0) / self.dt
        if steps >= MAX_STEPS:
            raise InputError(f"that is {steps:g} steps of {self.dt:g} s.", "Give a delay of under 1e7 steps.")
        whole = math.floor(steps + 1e-6)
        self.fraction, self.line = max(steps - whole, 0.0), np.full(whole + 1, self.initial)
        self.order = Circling() if len(self.line) > LONG else Shifting()

    def between(self, newer: float) -> float:
        return newer + self.fraction * (self.order.last(self.line) - newer)

    @output
    def y(self) -> Same:
        return self.between(self.order.last(self.line, 1))


class ShortDelay(FractionalDelay):
    """Under one step, the output depends on the present input."""

    @output
    def y(self, u: Same) -> Same:
        return self.between(self.order.last(self.line, 1) if len(self.line) > 1 else u)


class TransportDelay(FractionalDelay, Switching):
    """Keeps the input at both ends of each step, so that a staircase stays one, and a smooth signal stays smooth."""

    delays_by = "seconds"
    finals: Annotated[Vector, "same"] = state()
    at_end: Same = scratch()

    def setup(self) -> None:
        super().setup()
        if len(self.line) < 2:
            raise InputError(f"it is shorter than the step of {self.dt:g} s.", "Under a solver, shorten dt to match.")
        self.finals, self.order_of_finals = self.line, type(self.order)()

    def straighten(self) -> None:
        self.order, self.order_of_finals = Shifting(), Shifting()

    def is_continuous(self) -> bool:
        return True

    def row_time(self) -> float:
        return math.floor(self.instant() / self.dt) * self.dt

    @stage("jump")
    def next_jump(self) -> float:
        handover = self.row_time() + self.fraction * self.dt
        return handover if self.instant() < handover else math.inf

    @output
    def y(self) -> Same:
        handover = self.row_time() + self.fraction * self.dt
        newer = 1 if self.instant() >= handover else 0
        start, end = self.order.last(self.line, newer), self.order_of_finals.last(self.finals, newer)
        return start + (end - start) * ((self.time - handover) / self.dt + 1 - newer)

    @stage("ending")
    def note(self, u: Same) -> None:
        self.at_end = u

    def update(self, u: Same) -> None:
        self.order.push(self.line, u)
        self.order_of_finals.push(self.finals, self.at_end)


class Summing(Shifting):
    def sum(self, line: Vector) -> float:
        return total(line)

    def start(self, line: Vector) -> None:
        pass


class Tallying(Circling):
    """Keeps the sum as it goes, and adds it up afresh on each lap so that rounding errors do not gather."""

    tally: float = state()

    def sum(self, line: Vector) -> float:
        return self.tally

    def start(self, line: Vector) -> None:
        self.tally = total(line)

    def push(self, line: Vector, value: float) -> None:
        self.tally += value - line[self.oldest]
        line[self.oldest] = value
        self.oldest = (self.oldest + 1) % len(line)
        if self.oldest == 0:
            self.start(line)


class Average(Block):
    """The mean of its input over the latest steps. Before a slower block, it keeps the charge that a sample would lose.

    y[k] = (u[k] + u[k-1] + ... + u[k-n+1]) / n,  n = over / dt

    The steps before time 0 count as having had the input of just before then.
    """

    elementwise = looks_back = True
    role_in_loop = "sensor"
    over: Seconds = param(about="a whole number of steps, such as the dt of the block that it feeds", above=0)
    line: Annotated[Vector, "same"] = state()
    started: float = state(counts=True)

    def setup(self) -> None:
        self.line = np.zeros(whole_steps(self.over, self.dt))
        self.order = Tallying() if len(self.line) > LONG else Summing()

    def straighten(self) -> None:
        self.order = Summing()

    def is_steady_over(self, period: float) -> bool:
        return is_multiple(self.over, period)

    @output
    def y(self, u: Same) -> Same:
        if self.started < 0.5:
            return u
        return (self.order.sum(self.line) - self.order.last(self.line) + u) / len(self.line)

    def update(self, u: Same) -> None:
        if self.started < 0.5:
            fill(self.line, u)
            self.order.start(self.line)
            self.started = 1.0
        self.order.push(self.line, u)
