"""A bank of filters, for a first guess that is too wide for one."""

import math
from functools import cache
from typing import Any, ClassVar

import numpy as np

from ....graph import Block, InputError, Matrix, Vector, param, scratch, state
from ....graph.authoring import read_whole
from ....graph.block.matrices import cholesky, cholesky_solve, copy, copy_matrix, dot, fill
from ..common.model_filter import ModelFilter
from .inflation import Inflation

NEGLIGIBLE = -25.0
"""The logarithm of the weight at which a member is dropped."""
AGREED = 0.05
"""Members become one when this share of the variance, or less, lies between them."""


def _blend(values: Matrix, covariances: np.ndarray, shares: Vector, mean: Vector, covariance: Matrix) -> None:
    """The mean and covariance of a mixture."""
    for i in range(len(mean)):
        mean[i] = 0.0
        fill(covariance[i], 0.0)
        for member in range(len(shares)):
            mean[i] += shares[member] * values[member, i]
    for member in range(len(shares)):
        if not shares[member]:  # A dropped member may hold a NaN.
            continue
        for i in range(len(mean)):
            for j in range(len(mean)):
                apart = (values[member, i] - mean[i]) * (values[member, j] - mean[j])
                covariance[i, j] += shares[member] * (covariances[member, i, j] + apart)


class Splittable(ModelFilter):
    """A filter that corrects in `solve`, and can `predict`. With `split`, its `variant` is a Bank of its own kind."""

    split: dict[str, Any] | None = param(
        None, "such as {soc: 21}: split that state's prior among so many filters, and weight them by their fit"
    )
    noise_scale: float = param(1.0, "multiplies each measurement's std, from the next step on", above=0, live=True)

    @classmethod
    def split_into(cls, bank: type[Block]) -> type[Block]:
        """A user's subclass needs a bank of its own, which keeps its methods."""
        return bank if issubclass(bank, cls) else _bank_of(cls)

    def setup(self) -> None:
        super().setup()
        self.inflation = Inflation(self.usual, self.dt)

    def predict(self, u: Vector) -> None:
        raise NotImplementedError

    def update(self, u: Vector) -> None:
        self.inflation.follow(self.surprise, self.covariance.S, self.sensor, self.noise_scale)
        self.predict(u)


@cache
def _bank_of(kind: Any) -> type[Block]:
    return type(f"{kind.__name__}Bank", (Bank, kind), {"correct": kind.solve})


class Bank(Splittable):
    """The Gaussian sum filter of Alspach and Sorenson (1972).

    weight[i] ∝ weight[i] N(innovation[i]; 0, S[i]),   x = sum of weight[i] x[i]

    One filter trusts the slope at its own estimate, so on a curve with plateaus it can grow sure of a wrong
    answer. Here each member covers so little of the curve that its slope holds, and the measurements decide
    between them. `correct` is the `solve` of one filter.
    """

    priors: Matrix = state()
    spreads: Matrix = state(about="each member's P")
    weights: Vector = state(about="0 for a member that is dropped")
    shares: Vector = scratch()
    correct: ClassVar[Any]

    def setup(self) -> None:
        super().setup()
        self.axis, count = self._read_split()
        P, start = self.covariance.P, self.prior[self.axis]
        variance = P[self.axis, self.axis]
        reach = 4 * math.sqrt(variance)
        ends = max(start - reach, self.lower[self.axis]), min(start + reach, self.upper[self.axis])
        if not ends[0] < ends[1]:
            raise InputError("split names a state that is known exactly.", "Give it a std under estimate:.")
        centres, spacing = np.linspace(*ends, count, retstep=True)
        # Members overlap enough for their sum to be smooth, and that sum is the first guess again.
        between = variance - min((0.6 * spacing) ** 2, variance / 2)
        along = P[self.axis] / variance
        self.priors = np.clip(self.prior + np.outer(centres - start, along), self.lower, self.upper)
        self.spreads = np.tile(P - between * np.outer(along, along), (count, 1, 1))
        weights = np.exp(-((centres - start) ** 2) / (2 * between))
        self.weights = self.shares = weights / weights.sum()
        m = len(self.surprise)
        self.posteriors, self.corrected = self.priors.copy(), self.spreads.copy()
        self.surprises, self.expected = np.zeros((count, m)), np.zeros((count, m, m))
        self.factor, self.scaled = np.zeros((m, m)), np.zeros(m)

    def _read_split(self) -> tuple[int, int]:
        sizes = {name: variable.size for name, variable in self.model.vector(list(self.estimate)).items()}
        scalars = [name for name, size in sizes.items() if size == 1]
        if not self.split or len(self.split) > 1 or (name := next(iter(self.split))) not in scalars:
            raise InputError("split must name one state.", f"Write {{name: 21}} with one of {', '.join(scalars)}.")
        if not 5 <= (count := read_whole(self.split[name])) <= 200:
            raise InputError(f"it cannot be split into {count} filters.", "Choose from 5 to 200.")
        return sum(list(sizes.values())[: list(sizes).index(name)]), count

    def solve(self, u: Vector, y: Vector) -> None:
        covariance, shares, best = self.covariance, self.shares, -math.inf
        for member in range(len(shares)):
            shares[member] = -math.inf
            if self.weights[member] != 0:
                self.correct_member(member, u, y)
                shares[member] = math.log(self.weights[member]) + self.log_likelihood()
                best = max(best, shares[member])
        total = 0.0
        for member in range(len(shares)):
            shares[member] = 0.0 if shares[member] - best < NEGLIGIBLE else math.exp(shares[member] - best)
            total += shares[member]
        for member in range(len(shares)):
            shares[member] /= total
        _blend(self.posteriors, self.corrected, shares, self.posterior, covariance.corrected)
        _blend(self.surprises, self.expected, self.weights, self.surprise, covariance.S)

    def log_likelihood(self) -> float:
        cholesky(self.covariance.S, self.factor)
        copy(self.surprise, self.scaled)
        cholesky_solve(self.factor, self.scaled)
        total = -dot(self.surprise, self.scaled) / 2
        for i in range(len(self.scaled)):
            total -= math.log(max(self.factor[i, i], 1e-150))
        return total

    def update(self, u: Vector) -> None:
        covariance, within = self.covariance, 0.0
        self.inflation.follow(self.surprise, covariance.S, self.sensor, self.noise_scale)
        copy(self.shares, self.weights)
        for member in range(len(self.weights)):
            within += self.weights[member] * self.corrected[member, self.axis, self.axis]
        if within > (1 - AGREED) * covariance.corrected[self.axis, self.axis]:
            fill(self.weights, 0.0)
            self.weights[0] = 1.0
            copy(self.posterior, self.posteriors[0])
            copy_matrix(covariance.corrected, self.corrected[0])
        for member in range(len(self.weights)):
            if self.weights[member] != 0:
                self.predict_member(member, u)

    # The one filter's own fields are working space, which each member takes in turn.

    def correct_member(self, member: int, u: Vector, y: Vector) -> None:
        copy(self.priors[member], self.prior)
        copy_matrix(self.spreads[member], self.covariance.P)
        self.correct(u, y)
        copy(self.posterior, self.posteriors[member])
        copy_matrix(self.covariance.corrected, self.corrected[member])
        copy(self.surprise, self.surprises[member])
        copy_matrix(self.covariance.S, self.expected[member])

    def predict_member(self, member: int, u: Vector) -> None:
        copy(self.posteriors[member], self.posterior)
        copy_matrix(self.corrected[member], self.covariance.corrected)
        self.predict(u)
        copy(self.prior, self.priors[member])
        copy_matrix(self.covariance.P, self.spreads[member])
