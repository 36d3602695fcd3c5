"""The unscented Kalman filter."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....graph import Block, InputError, Matrix, Vector, param
from ....graph.block.matrices import add_symmetric, cholesky, clip, copy, copy_matrix, dot, matmul
from ..common.covariance import scale
from ..common.model_estimator import ADVANCE, OBSERVE
from .bank import Bank, Splittable


class UKF(Splittable):
    """The unscented Kalman filter, over any model, which it evaluates at 2n + 1 sigma points.

    points = x ± alpha sqrt(n + kappa) S,  for each column S of sqrt(P)
    (Julier and Uhlmann, 1997; weights of van der Merwe)

    Its ports and its tuning are those of the EKF.
    """

    alpha: float = param(1.0, "the spread of the sigma points", above=0)
    beta: float = param(2.0, "2 suits a Gaussian")
    kappa: float = param(0.0, "a further spread of the points; usually 0")

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return cls.split_into(UKFBank) if settings.get("split") else cls

    def setup(self) -> None:
        super().setup()
        n, m = len(self.prior), len(self.surprise)
        if n + self.kappa <= 0:
            raise InputError(f"kappa must be above -{n}, since there are {n} states.", "Leave it at 0.")
        self.spread = self.alpha * math.sqrt(n + self.kappa)
        self.centre_weight = 2 - n / self.spread**2 - self.alpha**2 + self.beta
        self.root, self.state_slopes, self.output_slopes = (np.zeros((n, n)), np.zeros((n, n)), np.zeros((m, n)))
        self.noise, self.bends = np.zeros((m, m)), np.zeros((max(n, m), n))
        self.inside, self.centre, self.mirrored = np.zeros(n), np.zeros(max(n, m)), np.zeros(max(n, m))

    def evaluate_point(self, function: int, u: Vector, out: Vector, size: int) -> None:
        """The model at `point`. Beyond a bound it is continued from inside, so the mean is not pulled in."""
        strays = False
        for j in range(len(self.point)):
            self.inside[j] = clip(self.point[j], self.lower[j], self.upper[j])
            strays = strays or self.inside[j] != self.point[j]
        self.evaluate(function, self.inside, u, out)
        if strays:
            self.extrapolate(function, u, out, size)

    def extrapolate(self, function: int, u: Vector, out: Vector, size: int) -> None:
        """Carry `out` on from the bound to `point`, along the line from the point's mirror image."""
        share = 1.0  # How much of the mirror image fits within the bounds.
        for j in range(len(self.point)):
            beyond = abs(self.point[j] - self.inside[j])
            if beyond:
                share = min(share, (self.upper[j] - self.lower[j]) / beyond)
        for j in range(len(self.point)):
            self.inside[j] -= share * (self.point[j] - self.inside[j])
        self.evaluate(function, self.inside, u, self.mirrored)
        if share > 0:
            for i in range(size):
                out[i] += (out[i] - self.mirrored[i]) / share

    def try_sigma_points(self, function: int, x: Vector, u: Vector, slopes: Matrix, size: int) -> None:
        """The model at x is `centre`. Each pair of points about x gives a column of `slopes` and one of `bends`."""
        copy(x, self.point)
        self.evaluate_point(function, u, self.centre, size)
        for column in range(len(x)):
            for j in range(len(x)):
                self.point[j] = x[j] + self.spread * self.root[j, column]
            self.evaluate_point(function, u, self.above, size)
            for j in range(len(x)):
                self.point[j] = x[j] - self.spread * self.root[j, column]
            self.evaluate_point(function, u, self.below, size)
            for i in range(size):
                slopes[i, column] = (self.above[i] - self.below[i]) / (2 * self.spread)
                self.bends[i, column] = (self.above[i] + self.below[i]) / 2 - self.centre[i]

    def transform(self, function: int, x: Vector, u: Vector, mean: Vector, slopes: Matrix, extra: Matrix) -> None:
        """The unscented transform about x, along the columns of `root`.

        The covariance of the result is slopes slopes', plus what the model's curvature adds to `extra`.
        Keeping the two apart lets the correction be in Joseph's form.
        """
        n, size = len(x), len(mean)
        self.try_sigma_points(function, x, u, slopes, size)
        weight = 1 / self.spread**2
        for i in range(size):
            mean[i] = 0.0  # Until the end, measured from the centre.
            for column in range(n):
                mean[i] += weight * self.bends[i, column]
        for i in range(size):
            for j in range(i + 1):
                total = extra[i, j] + self.centre_weight * mean[i] * mean[j]
                for column in range(n):
                    total += weight * (self.bends[i, column] - mean[i]) * (self.bends[j, column] - mean[j])
                extra[i, j] = extra[j, i] = total
        for i in range(size):
            mean[i] += self.centre[i]

    def solve(self, u: Vector, y: Vector) -> None:
        covariance, slopes = self.covariance, self.output_slopes
        cholesky(covariance.P, self.root)
        copy_matrix(self.sensor, self.noise)
        self.transform(OBSERVE, self.prior, u, self.surprise, slopes, self.noise)
        copy_matrix(self.noise, covariance.S)
        add_symmetric(slopes, slopes, covariance.S)
        for j in range(len(y)):
            self.surprise[j] = y[j] - self.surprise[j]
            for i in range(len(self.prior)):
                covariance.K[i, j] = dot(self.root[i], slopes[j])
        covariance.divide_gain()
        self.correct_state(self.surprise)
        # corrected = (root - K slopes)(root - K slopes)' + K noise K', which equals P - K S K'.
        left = covariance.left
        matmul(covariance.K, slopes, left)
        for i in range(len(left)):
            for j in range(len(left)):
                left[i, j] = self.root[i, j] - left[i, j]
        covariance.correct_from_root(left, self.noise)

    def predict(self, u: Vector) -> None:
        covariance = self.covariance
        cholesky(covariance.corrected, self.root)
        copy_matrix(self.process, covariance.P)
        scale(covariance.P, self.inflation.factor)
        self.transform(ADVANCE, self.posterior, u, self.prior, self.state_slopes, covariance.P)
        add_symmetric(self.state_slopes, self.state_slopes, covariance.P)


class UKFBank(Bank, UKF):
    correct = UKF.solve
