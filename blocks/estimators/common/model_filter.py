"""What the EKF and the UKF share: an estimate with a covariance, and the slopes of a model."""

import math

import numpy as np

from ....graph import Matrix, Vector, output, state
from ....graph.authoring import IS_SINGLE, ByPrecision
from ....graph.block.matrices import clip, copy, fill
from .covariance import Covariance, deviations
from .model_estimator import ADVANCE, OBSERVE, REPORT, ModelEstimator

OF_VALUE, OF_DEVIATION = ByPrecision(1e-5, single=1e-3), ByPrecision(1e-4, single=3e-2)
"""A state is nudged by the larger of these shares of its value and of its standard deviation."""
OF_RANGE = 3e-5
"""In single precision, a fraction such as SOC is nudged by at most this share of its range."""


class ModelFilter(ModelEstimator):
    """A filter that keeps a mean and a covariance. A subclass's `solve` corrects, and its `update` predicts."""

    prior: Vector = state(about="the estimate before this step's measurement")

    def setup(self) -> None:
        start, P0 = self.read_tuning()
        n, m, reported = len(start), len(self.sensor), len(self.of_outputs)
        self.covariance = Covariance(P0, m)
        self.prior, self.point, self.report_slopes = start, np.zeros(n), np.zeros((reported, n))
        self.left_out, self.still_left_out = np.zeros(n), np.zeros(n)
        self.above, self.below, self.middle, self.lost = (np.zeros(max(n, m, reported)) for _ in range(4))

    def differentiate(self, function: int, x: Vector, P: Matrix, u: Vector, slopes: Matrix) -> None:
        """Central differences. Each state is nudged on its own scale, and never out of its bounds."""
        copy(x, self.point)
        if IS_SINGLE:
            self.evaluate_middle(function, u)
        for j in range(len(x)):
            low, high = self.nudged(function, j, x[j], math.sqrt(abs(P[j, j])))
            matters = P[j, j] != 0 and high > low  # The slope of a state that is known exactly is never used.
            if matters:
                self.evaluate_at(function, u, j, high, self.above)
                if IS_SINGLE and low == x[j]:
                    fill(self.below, 0.0)
                else:
                    self.evaluate_at(function, u, j, low, self.below)
                self.point[j] = x[j]
            per_unit = 1 / (high - low) if matters else 0.0
            for i in range(len(slopes)):
                slopes[i, j] = (self.above[i] - self.below[i]) * per_unit if matters else 0.0

    def nudged(self, function: int, j: int, value: float, deviation: float) -> tuple[float, float]:
        """The two values of state j between which its slope is taken."""
        lower, upper = self.lower[j], self.upper[j]
        nudge = max(OF_VALUE * abs(value), OF_DEVIATION * deviation)
        # In single precision so wide a nudge would span the corners of a table, which is over some fraction.
        # Any other state is nudged one way only, since rounding outweighs what the other way would gain.
        is_fraction = upper - lower <= 1
        if IS_SINGLE and is_fraction:
            nudge = min(nudge, OF_RANGE * (upper - lower))
        if function == OBSERVE and self.secants[j]:
            nudge = max(nudge, self.secants[j] * deviation)
        low, high = max(value - nudge, min(lower, value)), min(value + nudge, max(upper, value))
        if IS_SINGLE and not is_fraction and high == value + nudge:
            low = value
        return low, high

    def evaluate_middle(self, function: int, u: Vector) -> None:
        self.evaluate(function, self.point, u, self.middle)
        fill(self.lost, 0.0)
        if function == ADVANCE:
            self.model.add_residues(self.lost)

    def evaluate_at(self, function: int, u: Vector, j: int, value: float, out: Vector) -> None:
        """The model with one state changed. In single precision, it is how far that moves the model from `middle`."""
        self.point[j] = value
        self.evaluate(function, self.point, u, out)
        if IS_SINGLE:
            for i in range(len(self.surprise) if function == OBSERVE else len(out)):
                out[i] = out[i] - self.middle[i] - self.lost[i]
            if function == ADVANCE:  # A nudge's effect on a running sum may lie wholly in what rounding left out.
                self.model.add_residues(out)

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
        deviations(self.covariance.corrected, self.of_states)
        self.add_spans(self.of_states)
        return self.of_states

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
