"""Delays."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from ..graph import Block, InputError, Same, Seconds, Vector, output, param, state
from ..graph.block.matrices import shift_in
from ..graph.block.settings import read_whole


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
        is_long = settings.get("seconds") is not None or read_whole(settings.get("steps") or 1) > 32
        return LongDelay if is_long else cls

    def setup(self) -> None:
        steps = self.steps if self.seconds is None else self.seconds / self.dt
        if not 0.5 < steps <= 1e7 or abs(steps - round(steps)) > 1e-6:
            raise InputError(f"that is {steps:g} steps of {self.dt:g} s.", "Give a whole number of them, up to 1e7.")
        self.line = np.full(round(steps), self.initial)

    @output
    def y(self) -> Same:
        return self.line[-1]

    def update(self, u: Same) -> None:
        shift_in(self.line, u)


class LongDelay(Delay):
    """Goes round its line instead of shifting it, so a step costs the same however long the delay is."""

    oldest: int = state(0)

    @output
    def y(self) -> Same:
        return self.line[self.oldest]

    def update(self, u: Same) -> None:
        self.line[self.oldest] = u
        self.oldest = (self.oldest + 1) % len(self.line)
