"""What the EKF and the UKF share: an estimate with a covariance, and the slopes of a model."""

import math

import numpy as np

from ...graph import Matrix, Vector, output, state
from ...graph.block.matrices import clip, copy
from ...graph.block.precision import IS_SINGLE, ByPrecision
from .covariance import Covariance, deviations
from .model_estimator import REPORT, ModelEstimator

OF_VALUE, OF_DEVIATION = ByPrecision(1e-5, single=1e-3), ByPrecision(1e-4, single=3e-2)
OF_RANGE = 1e-4
"""A state is nudged by the larger of these shares of its value and of its standard deviation."""


class ModelFilter(ModelEstimator):
    """A filter that keeps a mean and a covariance. A subclass's `solve` corrects, and its `update` predicts."""

    prior: Vector = state(about="the estimate before this step's measurement")

    def setup(self) -> None:
        start, P0 = self.read_tuning()
        n, m, reported = len(start), len(self.sensor), len(self.of_outputs)
        self.covariance = Covariance(P0, m)
        self.prior, self.point, self.report_slopes = start, np.zeros(n), np.zeros((reported, n))
        self.left_out, self.still_left_out = np.zeros(n), np.zeros(n)
        self.above, self.below = np.zeros(max(n, m, reported)), np.zeros(max(n, m, reported))

    def differentiate(self, function: int, x: Vector, P: Matrix, u: Vector, slopes: Matrix) -> None:
        """Central differences. Each state is nudged on its own scale, and never out of its bounds."""
        copy(x, self.point)
        for j in range(len(x)):
            nudge = max(OF_VALUE * abs(x[j]), OF_DEVIATION * math.sqrt(abs(P[j, j])))
            if IS_SINGLE:  # So wide a nudge would span the corners of a table. A state with tables has a range.
                nudge = min(nudge, OF_RANGE * (self.upper[j] - self.lower[j]))
            high, low = (min(x[j] + nudge, max(self.upper[j], x[j])), max(x[j] - nudge, min(self.lower[j], x[j])))
            matters = P[j, j] != 0 and high > low  # The slope of a state that is known exactly is never used.
            if matters:
                self.point[j] = high
                self.evaluate(function, self.point, u, self.above)
                self.point[j] = low
                self.evaluate(function, self.point, u, self.below)
                self.point[j] = x[j]
            per_unit = 1 / (high - low) if matters else 0.0
            for i in range(len(slopes)):
                slopes[i, j] = (self.above[i] - self.below[i]) * per_unit if matters else 0.0

    def correct_state(self, residual: Vector) -> None:
        """posterior = prior + K residual, within the bounds"""
        for i in range(len(self.prior)):
            # In single precision, small corrections are summed apart, and what the sum then loses is kept for later.
            value = self.left_out[i] if IS_SINGLE else self.prior[i]
            for j in range(len(residual)):
                value += self.covariance.K[i, j] * residual[j]
            self.posterior[i] = clip(self.prior[i] + value if IS_SINGLE else value, self.lower[i], self.upper[i])
            if IS_SINGLE:
                is_free = self.lower[i] < self.posterior[i] < self.upper[i]
                self.still_left_out[i] = value - (self.posterior[i] - self.prior[i]) if is_free else 0.0

    @output
    def estimates(self) -> Vector:
        return self.posterior

    @output
    def estimate_stds(self) -> Vector:
        return deviations(self.covariance.corrected, self.of_states)

    @output
    def outputs(self, u: Vector) -> Vector:
        self.model.report(self.posterior, u, self.of_outputs)
        return self.of_outputs

    @output
    def output_stds(self, u: Vector) -> Vector:
        P, slopes = self.covariance.corrected, self.report_slopes
        self.differentiate(REPORT, self.posterior, P, u, slopes)
        for row in range(len(slopes)):
            variance = 0.0
            for i in range(len(P)):
                for j in range(len(P)):
                    variance += slopes[row, i] * P[i, j] * slopes[row, j]
            self.of_outputs[row] = math.sqrt(abs(variance))
        return self.of_outputs

    @output
    def innovations(self) -> Vector:
        return self.surprise

    @output
    def innovation_stds(self) -> Vector:
        return deviations(self.covariance.S, self.of_measured)

    @output
    def state(self) -> Vector:
        return self.posterior
