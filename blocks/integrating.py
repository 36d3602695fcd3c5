"""The integral and the derivative of a signal."""

import math
from collections.abc import Mapping
from typing import Any

from ..graph import (
    Block,
    Icon,
    InputError,
    Same,
    SamePerSecond,
    SameTimesSeconds,
    Seconds,
    Written,
    derivative,
    output,
    param,
    state,
)
from ..graph.authoring import stage
from ..graph.block.matrices import clip


def check_limits(lower: float, upper: float) -> None:
    if lower > upper:
        raise InputError(f"its lower limit, {lower:g}, is above its upper, {upper:g}.", "Exchange them.")


class Integrator(Block):
    """Integrates its input: with the diagram's solver or, where time is sampled, by forward Euler.

    y' = u,  or  y[k+1] = y[k] + dt u[k],  with y kept between lower and upper
    """

    elementwise = True
    drawn_as = Icon("1/s")
    initial: SameTimesSeconds = param(0.0, "the initial output")
    lower: SameTimesSeconds = param(-math.inf, "the lower limit", live=True)
    upper: SameTimesSeconds = param(math.inf, "the upper limit", live=True)
    reset_to: SameTimesSeconds | None = param(None, "the value that a reset gives it; if left out, initial", live=True)
    y: SameTimesSeconds = state(output=True)

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        return {"reset_to": 0.0 if settings.get("initial") is None else settings["initial"]}

    def setup(self) -> None:
        check_limits(self.lower, self.upper)
        self.y = clip(self.initial, self.lower, self.upper)
        self.reset_to = self.initial if self.reset_to is None else self.reset_to

    @derivative("y", "lower", "upper")
    def rate(self, u: Same) -> float:
        return u

    def update(self, u: Same) -> None:
        self.y += self.dt * u
        if not self.lower <= self.y <= self.upper:
            self.y = clip(self.y, self.lower, self.upper)

    @stage("reset")
    def restart(self) -> None:
        self.y = clip(self.reset_to, self.lower, self.upper)  # pyright: ignore[reportArgumentType]


def smoothed_slope(block: Any, u: float) -> float:
    """s / (smoothing s + 1) by backward Euler, for a block that keeps its `previous` input and its last `rate`."""
    return block.started * (block.smoothing * block.rate + u - block.previous) / (block.smoothing + block.dt)


class Derivative(Block):
    """The rate of change of its input, optionally smoothed.

    y[k] = (smoothing y[k-1] + u[k] - u[k-1]) / (smoothing + dt)

    It starts from its input just before time 0, so it is 0 on the first step unless a source jumps then.
    """

    elementwise = looks_back = True
    role_in_loop = "sensor"
    smoothing: Seconds = param(0.0, "the time constant of a low-pass filter", at_least=0)
    previous: Same = state()
    rate: SamePerSecond = state()
    started: float = state(counts=True)

    @classmethod
    def drawn_as(cls, written: Written) -> Icon:
        smoothing = written["smoothing"]
        return Icon("s" if smoothing.number == 0 else f"s / ({smoothing.factor} * s + 1)")

    @output
    def y(self, u: Same) -> SamePerSecond:
        return smoothed_slope(self, u)

    def update(self, u: Same) -> None:
        self.rate = self.y(u)
        self.previous, self.started = u, 1.0
