"""The extended Kalman filter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....graph import Block, Vector, param
from ....graph.authoring import IS_SINGLE
from ....graph.block.matrices import copy
from ..common.model_estimator import ADVANCE, OBSERVE
from .bank import Bank, Splittable


class EKF(Splittable):
    """The extended Kalman filter, over any model, which it linearises at each step.

    x = x⁻ + K (y - h(x⁻, u)),  K = P Hᵀ (H P Hᵀ + R)⁻¹,  then  x⁻ = f(x, u),  P = F P Fᵀ + Q

    Its outputs are the estimate after this step's measurement. From a poor initial estimate, it can grow sure
    of a wrong answer: `iterations` or `split` guards against that.
    """

    iterations: int = param(1, "above 1, it linearises again at each corrected estimate", at_least=1, at_most=1000)

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return cls.split_into(EKFBank) if settings.get("split") else cls

    def setup(self) -> None:
        super().setup()
        n, m = len(self.prior), len(self.surprise)
        self.F, self.H, self.residual = np.zeros((n, n)), np.zeros((m, n)), np.zeros(m)

    def solve(self, u: Vector, y: Vector) -> None:
        x, H = self.posterior, self.H
        copy(self.prior, x)
        for iteration in range(self.iterations):
            self.model.observe(x, u, self.residual)
            self.differentiate(OBSERVE, x, self.covariance.P, u, H)
            # The Gauss-Newton step of Bell and Cathey (1993). On the first pass the sum is zero.
            for i in range(len(y)):
                self.residual[i] = y[i] - self.residual[i]
                for j in range(len(x)):
                    self.residual[i] += H[i, j] * (x[j] - self.prior[j])
            if iteration == 0:
                copy(self.residual, self.surprise)
            self.covariance.find_gain(H, self.sensor)
            self.correct_state(self.residual)
        self.covariance.correct(H, self.sensor)

    def predict(self, u: Vector) -> None:
        self.differentiate(ADVANCE, self.posterior, self.covariance.corrected, u, self.F)
        self.model.advance(self.posterior, u, self.prior)
        if IS_SINGLE:
            copy(self.still_left_out, self.left_out)
            self.model.add_residues(self.left_out)
        self.covariance.predict(self.F, self.process, self.inflation.factor)


class EKFBank(Bank, EKF):
    correct = EKF.solve
