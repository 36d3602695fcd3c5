"""Recursive least squares for parameters that enter a model nonlinearly."""

import math
from typing import Literal

import numpy as np

from ....graph import Seconds, Vector, param, state
from ....graph.block.matrices import copy_matrix
from ..common.model_estimator import ADVANCE, OBSERVE
from ..common.model_filter import ModelFilter


class NonlinearLeastSquares(ModelFilter):
    """Fits the parameters of any model to its measured outputs, linearising about the estimate at each step.

    theta' = P Phi e / m²,  P' = -P Phi Phiᵀ P / m²,  m² = 1 + gamma Phiᵀ Phi,  Phi = the slopes of the output
    (Moura, Chaturvedi and Krstic, 2012, equations 39 to 41)

    Stepped exactly, that is an EKF whose R is m² / dt, so it has the EKF's ports and tuning, and multiplies the
    R that it is given by m². In m², each parameter is measured in units of its initial estimate.

    P shrinks while the linearisation is still wrong, which leaves a bias. `restart` removes it. So, more slowly,
    does `normalise: covariance`, which is (40) as printed: theta' = P Phi e, so later samples outweigh early ones.
    """

    gamma: float = param(1.0, "how strongly large slopes are normalised", at_least=0)
    normalise: Literal["both", "covariance"] = param("both", "m² divides the change of theta and of P, or only of P")
    restart: Seconds = param(math.inf, "how often P is reset to its initial value", above=0)
    age: Seconds = state(about="the time since it did")

    def setup(self) -> None:
        super().setup()
        states = sum(variable.size for variable in self.model.states.values())
        self.scales = np.where(self.prior == 0, 1.0, self.prior)
        self.scales[:states] = 0.0  # Only the parameters count in m².
        self.first_P, self.normalised = self.covariance.P.copy(), self.sensor.copy()
        self.normalises_theta = self.normalise == "both"
        n, m = len(self.prior), len(self.surprise)
        self.F, self.H = np.zeros((n, n)), np.zeros((m, n))

    def solve(self, u: Vector, y: Vector) -> None:
        # As printed, (39) lacks the factors omega, and (40) moves the error in place of the estimate.
        self.model.observe(self.prior, u, self.surprise)
        self.differentiate(OBSERVE, self.prior, self.covariance.P, u, self.H)
        m_squared = 1.0
        for i in range(len(y)):
            self.surprise[i] = y[i] - self.surprise[i]
            for j in range(len(self.scales)):
                m_squared += self.gamma * (self.H[i, j] * self.scales[j]) ** 2
        for i in range(len(y)):
            for j in range(len(y)):
                self.normalised[i, j] = m_squared * self.sensor[i, j]
        if not self.normalises_theta:
            self.covariance.find_gain(self.H, self.sensor)
            self.correct_state(self.surprise)
        self.covariance.find_gain(self.H, self.normalised)
        if self.normalises_theta:
            self.correct_state(self.surprise)
        self.covariance.correct(self.H, self.normalised)

    def update(self, u: Vector) -> None:
        self.differentiate(ADVANCE, self.posterior, self.covariance.corrected, u, self.F)
        self.model.advance(self.posterior, u, self.prior)
        self.covariance.predict(self.F, self.process)
        self.age += self.dt
        if self.age > self.restart - self.dt / 2:
            self.age = 0.0
            copy_matrix(self.first_P, self.covariance.P)
