"""Delays."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from ..graph import Block, InputError, Part, Same, Seconds, Vector, output, param, state
from ..graph.block.matrices import shift_in

LONG = 32
"""A line of more steps than this is not shifted."""


class Shifting(Part):
    """Keeps a line in the order of age, as a filter or a linear model needs."""

    def last(self, line: Vector) -> float:
        return line[-1]

    def push(self, line: Vector, value: float) -> None:
        shift_in(line, value)


class Circling(Part):
    """Goes round a line instead, so a step costs the same however long the line is."""

    oldest: int = state(0)

    def last(self, line: Vector) -> float:
        return line[self.oldest]

    def push(self, line: Vector, value: float) -> None:
        line[self.oldest] = value
        self.oldest = (self.oldest + 1) % len(line)


class Delay(Block):
    """Gives its input back some steps later.

    y[k] = u[k - steps]
    """

    elementwise = True
    steps: int = param(1, at_least=1, at_most=10_000_000)
    seconds: Seconds | None = param(None, "in place of steps: a time, which is a whole number of them", above=0)
    initial: Same = param(0.0, "the output until then")
    line: Annotated[Vector, "same"] = state()

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        if settings.get("seconds") is not None and "steps" in settings:
            raise InputError("it is given both steps and seconds.", "Keep one.")
        return cls

    def setup(self) -> None:
        steps = self.steps if self.seconds is None else self.seconds / self.dt
        if not 0.5 < steps <= 1e7 or abs(steps - round(steps)) > 1e-6:
            raise InputError(f"that is {steps:g} steps of {self.dt:g} s.", "Give a whole number of them, up to 1e7.")
        self.line = np.full(round(steps), self.initial)
        self.order = Circling() if len(self.line) > LONG else Shifting()

    def straighten(self) -> None:
        self.order = Shifting()

    @output
    def y(self) -> Same:
        return self.order.last(self.line)

    def update(self, u: Same) -> None:
        self.order.push(self.line, u)
