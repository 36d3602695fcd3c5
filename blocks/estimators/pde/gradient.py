"""The normalised gradient law of adaptive control."""

import math

import numpy as np

from ....graph import Block, Port, Ports, Vector, Wired, output, param, state
from ....graph.authoring import numbered
from ....graph.block.matrices import cholesky, cholesky_solve, clip, fill
from ..common.bounds import bounds_around, for_each


class GradientLaw(Block):
    """Fits y = theta[0] phi1 + theta[1] phi2 + ... by gradient descent on the squared error.

    error = y - thetaᵀ phi,  theta' = gain pace ⟨error, phi⟩ / m²,  m² = 1 + |phi1|² + |phi2|² + ...
    (Moura, Chaturvedi and Krstic, 2012, equations 19 to 22, where pace is the estimate of the diffusivity)

    The signals are numbers, or profiles over 0 <= r <= 1, for which ⟨, ⟩ is an integral. Projection stops an
    estimate at its bound. The step is implicit in theta, so no gain can make it overshoot.
    """

    port_names = ("y; phi1, phi2, ..., one for each parameter; pace (1 if unwired)", "theta, error")
    initial: Vector = param(about="the initial estimate of each parameter", alias="start")
    gain: Vector = param(about="one number, or one for each parameter; 0 holds it", at_least=0)
    lower: Vector = param(-math.inf, "a bound on the estimate: one number, or one for each parameter")
    upper: Vector = param(math.inf, "the estimate's upper bounds")
    theta: Vector = state(output=True)

    def ports(self, wired: Wired) -> Ports:
        regressors = dict.fromkeys(numbered("phi", len(self.initial)), Port(size=wired.size("y")))
        return {
            "phi": regressors,
            "theta": Port(size=len(self.initial)),
            "error": Port(wired["y"].unit, wired.size("y")),
        }

    def setup(self) -> None:
        n, points = len(self.initial), self.wired.size("y")
        self.least, self.most = bounds_around(self.initial, self.lower, self.upper)
        self.theta, self.gain = self.initial, for_each(self.gain, n, "gain")
        self.weights = np.ones(points)
        if points > 1:  # The trapezoid rule.
            self.weights[[0, -1]] = 0.5
            self.weights /= points - 1
        self.misfit, self.step, self.free = np.zeros(points), np.zeros(n), np.zeros(n)
        self.system, self.root = np.zeros((n, n)), np.zeros((n, n))

    def inner(self, a: Vector, i: int, b: Vector, j: int) -> float:
        """<a_i, b_j>, where a and b each hold profiles end to end."""
        points, total = len(self.weights), 0.0
        for k in range(points):
            total += self.weights[k] * a[i * points + k] * b[j * points + k]
        return total

    @output
    def error(self, y: Vector, phi: Vector) -> Vector:
        for k in range(len(y)):
            self.misfit[k] = y[k]
            for i in range(len(self.theta)):
                self.misfit[k] -= self.theta[i] * phi[i * len(y) + k]
        return self.misfit

    def update(self, y: Vector, phi: Vector, pace: float = 1.0) -> None:
        """(m² / (gain pace dt) + <phi, phi>) step = <error, phi>"""
        if not pace > 0:
            return
        error, theta, m_squared = self.error(y, phi), self.theta, 1.0
        fill(self.free, 1.0)
        for i in range(len(theta)):
            m_squared += self.inner(phi, i, phi, i)
            push = self.step[i] = self.inner(error, 0, phi, i)
            is_stopped = (theta[i] <= self.least[i] and push < 0) or (theta[i] >= self.most[i] and push > 0)
            if is_stopped or self.gain[i] == 0:
                self.step[i], self.free[i] = 0.0, 0.0
        for i in range(len(theta)):
            for j in range(i + 1):
                self.system[i, j] = self.free[i] * self.free[j] * self.inner(phi, i, phi, j)
            self.system[i, i] += m_squared / (self.gain[i] * pace * self.dt) if self.free[i] else 1.0
        cholesky(self.system, self.root)
        cholesky_solve(self.root, self.step)
        for i in range(len(theta)):
            theta[i] = clip(theta[i] + self.step[i], self.least[i], self.most[i])
