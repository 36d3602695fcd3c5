"""Fitting y = phi' theta by least squares, in a batch or recursively."""

import math

import numpy as np

from ....graph import Block, Fraction, Matrix, Port, Ports, Vector, Wired, output, param, scratch, state
from ....graph.block.matrices import cholesky, cholesky_solve, copy, copy_matrix, dot
from ...math import greatest
from ..common.bounds import for_each
from ..common.covariance import COVARIANCE, covariance_matrix


class LeastSquares(Block):
    """The theta that best fits y = phi' theta over all the steps so far.

    theta = R⁻¹ f,  R = ∑ phi phiᵀ,  f = ∑ phi y   (Zhao and de Callafon, 2013, equation 6)

    To train on part of a run, wire `enable`: theta then holds. An element that the data leave open is 0.
    """

    R: Matrix = state()
    f: Vector = state()

    def ports(self, wired: Wired) -> Ports:
        return {"theta": Port(size=wired.size("phi"))}

    def setup(self) -> None:
        n = self.wired.size("phi")
        self.R, self.f, self.root, self.best = np.zeros((n, n)), np.zeros(n), np.zeros((n, n)), np.zeros(n)
        self.normal = np.zeros((n, n))

    @output
    def theta(self, phi: Vector, y: float) -> Vector:
        for i in range(len(phi)):
            self.best[i] = self.f[i] + phi[i] * y
            for j in range(i + 1):
                self.normal[i, j] = self.R[i, j] + phi[i] * phi[j]
        cholesky(self.normal, self.root)
        cholesky_solve(self.root, self.best)
        return self.best

    def update(self, phi: Vector, y: float) -> None:
        for i in range(len(phi)):
            self.f[i] += phi[i] * y
            for j in range(i + 1):  # R is symmetric, so one triangle will do.
                self.R[i, j] += phi[i] * phi[j]


class RLS(Block):
    """Recursive least squares: fits y = phi' theta one sample at a time.

    error = y - phiᵀ theta,  P = P - P phi phiᵀ P / (1 + phiᵀ P phi) + random_walk I,  theta = theta + P phi error
    (Zhao and de Callafon, 2013, equations 19 to 21 and 25)

    With `forgetting`, P is also divided by it between steps. theta is the estimate after this step's sample, and
    `prediction` and `error` are from before it.
    """

    role_in_loop = "sensor"
    initial: Vector = param(0.0, "the initial estimate: one number, or one for each element of phi", alias="theta0")
    P0: Matrix = param(1e6, f"the initial covariance: {COVARIANCE}")
    forgetting: Fraction = param(1.0, "it remembers about 1 / (1 - forgetting) steps", above=0, at_most=1)
    random_walk: float = param(0.0, "the paper's lambda; it is unstable above about 1 / |phi|²", at_least=0)
    max_variance: float = param(1e15, "forgetting pauses here, so that a long rest cannot overflow P", above=0)
    prior: Vector = state()
    S: Matrix = state(about="a square root of P = S S'")
    posterior: Vector = scratch()
    corrected: Matrix = scratch()

    def ports(self, wired: Wired) -> Ports:
        of_theta, of_y = Port(size=wired.size("phi")), Port(wired["y"].unit)
        return {"theta": of_theta, "variance": of_theta, "prediction": of_y, "error": of_y}

    def setup(self) -> None:
        n = self.wired.size("phi")
        self.prior, self.posterior, self.diagonal = for_each(self.initial, n, "initial"), np.zeros(n), np.zeros(n)
        self.P, self.projected = covariance_matrix(self.P0, n, "P0"), np.zeros(n)
        self.S, self.corrected = np.zeros((n, n)), np.zeros((n, n))
        cholesky(self.P, self.S)

    @output
    def prediction(self, phi: Vector) -> float:
        return dot(phi, self.prior)

    @output
    def error(self, phi: Vector, y: float) -> float:
        return y - dot(phi, self.prior)  # (19), which the paper calls a posteriori.

    def solve(self, phi: Vector, y: float) -> None:
        """(20) in Potter's square-root form. Past voltages are so alike that P itself would be lost to rounding."""
        S, projected, error = self.S, self.projected, self.error(phi, y)
        for j in range(len(phi)):
            projected[j] = 0.0
            for i in range(len(phi)):
                projected[j] += S[i, j] * phi[i]
        share = 1 / (1 + dot(projected, projected))
        for i in range(len(phi)):
            gain = share * dot(S[i], projected)  # The new P times phi, to which (25) adds.
            self.posterior[i] = self.prior[i] + (gain + self.random_walk * phi[i]) * error  # (21)
            for j in range(len(phi)):
                self.corrected[i, j] = S[i, j] - gain * projected[j] / (1 + math.sqrt(share))

    @output
    def theta(self) -> Vector:
        return self.posterior

    @output
    def variance(self) -> Vector:
        """The diagonal of P. Times the variance of the noise in y, it is that of theta."""
        for i in range(len(self.diagonal)):
            self.diagonal[i] = dot(self.corrected[i], self.corrected[i]) + self.random_walk
        return self.diagonal

    def update(self) -> None:
        copy(self.posterior, self.prior)
        n = len(self.prior)
        if self.random_walk > 0:
            for i in range(n):
                for j in range(i + 1):
                    self.P[i, j] = dot(self.corrected[i], self.corrected[j]) + (self.random_walk if i == j else 0.0)
                    self.S[j, i] = 0.0
            cholesky(self.P, self.S)
        else:
            copy_matrix(self.corrected, self.S)
        if self.forgetting < 1 and greatest(self.variance()) < self.max_variance:
            for i in range(n):
                for j in range(n):
                    self.S[i, j] /= math.sqrt(self.forgetting)
