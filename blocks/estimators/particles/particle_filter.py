"""The particle filter."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ....graph import Fraction, InputError, Random, Vector, output, param, scratch, state
from ....graph.authoring import Unit, compiled_as, is_arithmetic
from ....graph.block.matrices import cholesky, clip, fill
from ..common.model_estimator import ADVANCE, OBSERVE, REPORT, ModelEstimator
from .cloud import Cloud, moments

MAX_STAGES = 50
"""Of one progressive correction. What is left of the measurement after these is not used."""
BIAS_STEPS = 50
"""The memory of the mean innovation. In a sound filter, that mean has a standard deviation of 0.1."""
MAX_NUMBERS = 10_000_000
UNUSED = "has no effect; it lets a diagram for an EKF change its type"


def _evaluate(estimator: ModelEstimator, function: int, x: Vector, u: Vector, out: Vector) -> None:
    estimator.evaluate(function, x, u, out)


@compiled_as(_evaluate)
def _try(estimator: ModelEstimator, function: int, x: Vector, u: Vector, out: Vector) -> None:
    """The model at one particle. Python raises at the root of a negative number, where compiled code gives a NaN."""
    try:
        _evaluate(estimator, function, x, u, out)
    except Exception as error:
        if not is_arithmetic(error):
            raise
        fill(out, math.nan)


class ParticleFilter(ModelEstimator):
    """The bootstrap particle filter, over any model, which it runs once for each particle.

    weight[i] ∝ weight[i] N(y; h(x[i], u), R),   x = ∑ weight[i] x[i],   then  x[i] = f(x[i], u) + N(0, Q)
    (Gordon, Salmond and Smith, 1993)

    Its ports and its tuning are those of the EKF. A measurement that would leave few particles with any weight is
    taken in stages, with a resampling after each: the progressive correction of Musso, Oudjane and Le Gland (2001).
    """

    port_names = (ModelEstimator.port_names[0], f"{ModelEstimator.port_names[1]}; effective_particles")
    particles: int = param(1000, "the sampling error falls as 1 / sqrt(particles)", at_least=2, at_most=1_000_000)
    resample_below: Fraction = param(
        0.5, "resample when the effective number falls below this fraction of the particles", at_least=0, at_most=1
    )
    roughening: float = param(1.0, "scales the jitter after a resampling; 0 for none", at_least=0)
    outlier: float = param(5.0, "a measurement further off than so many standard deviations counts for less", above=0)
    restart_above: float = param(
        1.0,
        "a lasting mean innovation of so many standard deviations widens the particles to the prior; 3 for never",
        above=0,
    )
    split: dict[str, Any] | None = param(None, UNUSED)
    iterations: int | None = param(None, UNUSED)
    bias: Vector = state(about="the running mean of each innovation, in its standard deviations")
    trust: float = scratch()
    """The share of this step's measurement that counts: 1, or less for an outlier."""
    effective: float = scratch()
    expected_std: Vector = scratch()
    of_states: Vector = scratch()
    random: Random

    def setup(self) -> None:
        start, P0 = self.read_tuning()
        count, n, m = self.particles, len(start), len(self.sensor)
        if count * (size := n + m + len(self.of_outputs)) > MAX_NUMBERS:
            cause = f"its particles would hold over {MAX_NUMBERS:,} numbers."
            raise InputError(cause, f"Use at most {MAX_NUMBERS // size:,} particles, or a smaller model.")
        self.process_root, self.sensor_root = np.zeros((n, n)), np.zeros((m, m))
        cholesky(self.process, self.process_root)
        cholesky(self.sensor, self.sensor_root)
        if not self.sensor_root.diagonal().all():
            cause = "a measurement has no noise, so no particle could ever fit it."
            raise InputError(cause, "Give each a std above 0 under measure:, or an R that is positive definite.")
        self.cloud = Cloud(count, start, P0, self.lower, self.upper, self.random)
        self.bias = np.zeros(m)
        self.predicted, self.reported = np.zeros((count, m)), np.zeros((count, len(self.of_outputs)))
        self.expected_std, self.residual, self.spare = np.zeros(m), np.zeros(m), np.zeros(len(self.of_outputs))

    def doubts(self, stated: Mapping[str, Unit]) -> Iterator[str]:
        if self.particles < (enough := max(100, 20 * np.count_nonzero(self.cloud.first_std))):
            yield f"has few particles for its states, so it may grow sure of a wrong answer. Give it {enough} or more."

    def compare(self, u: Vector, y: Vector) -> float:
        """misfit[i] = e' R⁻¹ e / 2, with e = y - h(x[i], u). Returns the least."""
        cloud, root, least = self.cloud, self.sensor_root, math.inf
        for i in range(self.particles):
            _try(self, OBSERVE, cloud.points[i], u, self.predicted[i])
            misfit = 0.0 if cloud.log_weights[i] > -math.inf else math.inf
            for j in range(len(y)):
                error = y[j] - self.predicted[i, j]
                for k in range(j):
                    error -= root[j, k] * self.residual[k]
                self.residual[j] = clip(error / root[j, j], -1e100, 1e100)  # Its square must not overflow.
                misfit += self.residual[j] * self.residual[j] / 2 if math.isfinite(error) else math.inf
            cloud.misfits[i], least = misfit, min(least, misfit)
        return least

    def solve(self, u: Vector, y: Vector) -> None:
        cloud = self.cloud
        nearest = math.sqrt(2 * self.compare(u, y))
        cloud.weigh(0.0)
        moments(self.predicted, cloud.weights, self.surprise, self.expected_std)
        furthest = 0.0
        for j in range(len(y)):
            self.surprise[j] = y[j] - self.surprise[j]
            self.expected_std[j] = math.sqrt(self.expected_std[j] * self.expected_std[j] + self.sensor[j, j])
            furthest = max(furthest, abs(self.surprise[j]) / self.expected_std[j])
        # An outlier is far from the prediction and from every particle. Its noise is taken to be what explains that.
        excess = max(min(furthest, nearest) / self.outlier, 1.0)
        self.trust = 1 / (excess * excess)
        self.effective = cloud.weigh(self.trust)
        # Nothing is drawn here, so that a loop sees a smooth function. If the weight would fall on a handful of
        # particles, this row shows only a share of the measurement, and `update` takes in the whole.
        fewest = min(math.sqrt(self.particles), self.fewest())
        if self.effective < fewest:
            cloud.temper(self.trust, fewest, 52)
        moments(cloud.points, cloud.weights, self.posterior, self.of_states)
        self.add_spans(self.of_states)

    def fewest(self) -> float:
        """The effective number of particles that one stage of a correction must leave."""
        return self.resample_below * self.particles / 2

    def update(self, u: Vector, y: Vector) -> None:
        self.correct(u, y)
        self.restart_if_lost()
        self.predict(u)

    def correct(self, u: Vector, y: Vector) -> None:
        """Take in the measurement, in as many stages as it needs. Nearly always that is one."""
        cloud, left, stage = self.cloud, self.trust, 0
        share = cloud.temper(left, self.fewest(), 3)
        while share < left and stage < MAX_STAGES:
            cloud.renew(self.roughening, stage, self.random)
            self.compare(u, y)
            left, stage = left - share, stage + 1
            share = cloud.temper(left, self.fewest(), 3)
        if cloud.weigh(share) < self.resample_below * self.particles:
            cloud.renew(self.roughening, 0, self.random)
        else:
            cloud.keep_weights()

    def restart_if_lost(self) -> None:
        """Innovations that keep to one side show that the truth has left the cloud, which cannot follow by itself."""
        is_lost = False
        for j in range(len(self.bias)):
            surprise = clip(self.surprise[j] / self.expected_std[j], -3.0, 3.0)  # So that one outlier is not enough.
            self.bias[j] += (surprise - self.bias[j]) / BIAS_STEPS
            is_lost = is_lost or abs(self.bias[j]) > self.restart_above
        if is_lost:
            self.cloud.widen(self.random)
            fill(self.bias, 0.0)

    def predict(self, u: Vector) -> None:
        cloud = self.cloud
        for i in range(self.particles):
            x = cloud.points[i]
            _try(self, ADVANCE, x, u, x)
            for j in range(len(x)):
                if not math.isfinite(x[j]):
                    cloud.log_weights[i] = -math.inf
                x[j] = clip(x[j], self.lower[j], self.upper[j])
        cloud.scatter(self.process_root, 1.0, self.random)

    def report(self, u: Vector, mean: Vector, std: Vector) -> None:
        for i in range(self.particles):
            if self.cloud.weights[i] > 0:
                _try(self, REPORT, self.cloud.points[i], u, self.reported[i])
        moments(self.reported, self.cloud.weights, mean, std)

    @output
    def estimates(self) -> Vector:
        return self.posterior

    @output
    def estimate_stds(self) -> Vector:
        return self.of_states

    @output
    def outputs(self, u: Vector) -> Vector:
        self.report(u, self.of_outputs, self.spare)
        return self.of_outputs

    @output
    def output_stds(self, u: Vector) -> Vector:
        self.report(u, self.spare, self.of_outputs)
        return self.of_outputs

    @output
    def innovations(self) -> Vector:
        return self.surprise

    @output
    def innovation_stds(self) -> Vector:
        return self.expected_std

    @output
    def effective_particles(self) -> Fraction:
        return self.effective

    @output
    def state(self) -> Vector:
        return self.posterior
