"""The ARX model A(q) y = B(q) u + e: simulating it, its regressor, and predicting with it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....graph import Block, Fraction, InputError, Port, Ports, Same, Vector, Wired, output, param, state
from ....graph.authoring import read_whole
from ....graph.block.matrices import copy, dot, fill, shift_in

DELAY = "the steps before u first acts; with 0 it acts at once, as a current does on a voltage"
LONGEST = 1000


def is_direct(settings: Mapping[str, Any]) -> bool:
    return settings.get("delay") is not None and read_whole(settings["delay"]) == 0


class ARX(Block):
    """A linear model with an autoregressive part, an input u and an equation error e.

    y[t] = -a1 y[t-1] - a2 y[t-2] - ... + b1 u[t-delay] + b2 u[t-delay-1] + ... + offset + e[t]
    (Zhao and de Callafon, 2013, equation 1)
    """

    a: Vector = param(0.0, "a1, a2, ...: A(q) without its leading 1", live=True)
    b: Vector = param(about="b1, b2, ...", live=True)
    delay: int = param(1, DELAY, at_least=0, at_most=LONGEST)
    offset: Same = param(0.0, "a constant term")
    initial: Same = param(0.0, "y before the start, which matters for ever if A has a root at 1")
    past_y: Vector = state()
    past_u: Vector = state()

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return DirectARX if is_direct(settings) else cls

    def setup(self) -> None:
        self.past_y, self.past_u = np.full(len(self.a), self.initial), np.zeros(max(self.delay + len(self.b) - 1, 1))

    def respond(self, u: float, e: float) -> float:
        total = self.offset + e - dot(self.a, self.past_y)
        for i in range(len(self.b)):
            lag = self.delay + i
            total += self.b[i] * (self.past_u[lag - 1] if lag else u)
        return total

    @output
    def y(self, e: Same = 0.0) -> Same:
        return self.respond(0.0, e)

    def update(self, u: float, e: Same = 0.0) -> None:
        shift_in(self.past_y, self.respond(u, e))
        shift_in(self.past_u, u)


class DirectARX(ARX):
    @output
    def y(self, u: float, e: Same = 0.0) -> Same:
        return self.respond(u, e)


class Structured(Block):
    """A block that knows the structure of an ARX model, and keeps the past that it needs."""

    na: int = param(about="the number of past outputs", at_least=0, at_most=LONGEST)
    nb: int = param(about="the number of inputs", at_least=1, at_most=LONGEST)
    delay: int = param(1, DELAY, at_least=0, at_most=LONGEST)
    intercept: bool = param(False, "end the regressor with a 1, so that theta ends with an offset")
    past_y: Vector = state(about="newest first")
    past_u: Vector = state()
    seen: int = state(0)

    def size(self) -> int:
        return self.na + self.nb + self.intercept

    def keep(self, further: int) -> None:
        """Make room for the past of one regressor, and `further` steps before that."""
        self.reach = max(self.na, self.delay + self.nb - 1) + further
        self.past_y, self.past_u = np.zeros(max(self.reach, 1)), np.zeros(max(self.reach, 1))
        self.regressor = np.zeros(self.size())

    def regress(self, outputs: Vector, u: float, back: int) -> None:
        """(4), for the step `back` steps ago, from these past outputs."""
        for i in range(self.na):
            self.regressor[i] = -outputs[back + i]
        for i in range(self.nb):
            lag = back + self.delay + i
            self.regressor[self.na + i] = self.past_u[lag - 1] if lag else u
        if self.intercept:
            self.regressor[-1] = 1.0

    def update(self, u: float, y: Same) -> None:
        shift_in(self.past_y, y)
        shift_in(self.past_u, u)
        self.seen += 1


class Regressor(Structured):
    """The past outputs and inputs from which an ARX model computes y, so that y = phi' theta + e.

    phi = [-y[t-1], ..., -y[t-na], u[t-delay], ..., u[t-delay-nb+1]]   (Zhao and de Callafon, 2013, equation 4)

    It is all zeros until it has seen enough of the past. Least squares learns nothing from such a row.
    """

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return DirectRegressor if is_direct(settings) else cls

    def ports(self, wired: Wired) -> Ports:
        return {"phi": Port(size=self.size())}

    def setup(self) -> None:
        self.keep(0)

    def row(self, u: float) -> Vector:
        self.regress(self.past_y, u, 0)
        if self.seen < self.reach:
            fill(self.regressor, 0.0)
        return self.regressor

    @output
    def phi(self) -> Vector:
        return self.row(0.0)


class DirectRegressor(Regressor):
    @output
    def phi(self, u: float) -> Vector:
        return self.row(u)


class Predictor(Structured):
    """Predicts y with the ARX model `theta`, from every input so far but only the outputs of `steps` ago and before.

    prediction = H(q) B(q) u + (1 - H(q) A(q)) y,  with H the first `steps` terms of 1 / A
    (Zhao and de Callafon, 2013, equation 10)

    It runs the model forward from the last output that it may see, which gives the same. Until it has seen enough
    of the past, `ready` is false and it repeats y.
    """

    steps: int = param(1, "how far ahead", at_least=1, at_most=100_000)

    def setup(self) -> None:
        if self.wired.size("theta") != self.size():
            cause = f"theta has {self.wired.size('theta')} numbers, and this structure has {self.size()}."
            raise InputError(cause, "Give it the na, nb, delay and intercept of the Regressor.")
        self.keep(self.steps - 1)
        self.imagined = self.past_y.copy()

    @output
    def ready(self) -> bool:
        return self.seen >= self.reach

    @output
    def prediction(self, theta: Vector, u: float, y: Same) -> Same:
        if not self.ready():
            return y
        copy(self.past_y, self.imagined)
        for back in range(self.steps - 1, 0, -1):
            self.regress(self.imagined, u, back)
            self.imagined[back - 1] = dot(self.regressor, theta)
        self.regress(self.imagined, u, 0)
        return dot(self.regressor, theta)


class FitRatio(Block):
    """How much of a signal's variation a prediction explains, over all the steps so far.

    fit = 1 - |predicted - measured| / |measured - mean(measured)|   (Zhao and de Callafon, 2013, equation 11)

    1 is perfect, and 0 is no better than the mean. It is also 0 until the signal has varied. To score part of a
    run, wire `enable`.
    """

    count: float = state()
    mean: Same = state()
    variation: float = state(about="the sum of squares about the mean, kept by Welford's rule")
    misfit: float = state()

    def variation_with(self, measured: float) -> float:
        return self.variation + (measured - self.mean) ** 2 * self.count / (self.count + 1)

    @output
    def fit(self, predicted: Same, measured: Same) -> Fraction:
        variation, error = self.variation_with(measured), predicted - measured
        return 1 - math.sqrt((self.misfit + error * error) / variation) if variation > 0 else 0.0

    def update(self, predicted: Same, measured: Same) -> None:
        self.variation = self.variation_with(measured)
        self.misfit += (predicted - measured) * (predicted - measured)
        self.count += 1
        self.mean += (measured - self.mean) / self.count
