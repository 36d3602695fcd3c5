"""Retrospective-cost subsystem identification."""

import numpy as np

from ....graph import Block, InputError, Matrix, Port, Ports, Vector, Wired, output, param, state
from ....graph.block.matrices import cholesky, cholesky_solve, copy, dot, fill, shift_in
from ...linear import initial_state
from ..common.covariance import COVARIANCE, Covariance, covariance_matrix


class RCSI(Block):
    """Identifies a subsystem u = thetaᵀ y that cannot be measured, from the error z of the whole model.

    U^* = argmin(R_z |Z - H U + H U^*|² + R_u |U^*|²),  then a Kalman filter fits u^* = thetaᵀ y
    (Zhou's dissertation, 3.18 to 3.33)

    z is the model's output minus the measured one. u and y are the output and the regressor of the
    subsystem model; y may be a vector, as for an ARX model. The reset a(k) of (3.32) is the `reset` input.
    """

    role_in_loop = "sensor"
    markov: Vector = param(about="H: the effect on z of u now, one step ago, ...", live=True)
    delay: int = param(0, "the lag of the first Markov parameter", at_least=0, at_most=1000)
    window: int = param(1, "how many steps of z to look back over", at_least=1, at_most=100)
    R_z: float = param(1.0, "the weight on the error", above=0)
    R_u: float = param(0.0, "the weight on the size of u*", at_least=0, live=True)
    initial: Vector = param(0.0, "the initial theta", alias="theta0")
    P0: Matrix = param(100.0, COVARIANCE)
    Q: Matrix = param(0.1, "added to P before each correction")
    R_k: float = param(0.5, "the variance of u*", at_least=0)
    R_1: Matrix = param(0.0, "added to P after each correction")
    theta: Vector = state(output=True)
    past_z: Vector = state()
    past_u: Vector = state()
    past_y: Matrix = state()
    seen: float = state(about="the steps since the start or a reset", counts=True)

    def ports(self, wired: Wired) -> Ports:
        return {"theta": Port(size=wired.size("y")), "u_star": Port(wired["u"].unit)}

    def setup(self) -> None:
        unknowns, size = len(self.markov) + self.window - 1, self.wired.size("y")
        if len(self.markov) > 1 and self.R_u == 0:
            mend = "Give R_u a positive value, small beside R_z times the square of the Markov parameters."
            raise InputError("with several Markov parameters, z alone cannot settle u*.", mend)
        self.lag = self.delay + unknowns - 1
        self.theta = initial_state(self.initial, size)
        self.past_z, self.past_u = np.zeros(self.window), np.zeros(self.lag + 1)
        self.past_y = np.zeros((self.lag + 1, size))
        self.normal, self.root, self.best = (np.zeros((unknowns,) * 2), np.zeros((unknowns,) * 2), np.zeros(unknowns))
        self.regressor, self.noise = np.zeros((1, size)), np.zeros((1, 1))
        # Q enters before each correction, so P is kept with it added already.
        Q = covariance_matrix(self.Q, size, "Q")
        self.growth = Q + covariance_matrix(self.R_1, size, "R_1")
        self.covariance = Covariance(covariance_matrix(self.P0, size, "P0") + Q, 1)

    @output
    def u_star(self, z: float, u: float) -> float:
        """(3.28): what u should have been. Of the steps in U*, this is the oldest, whose estimate is now final."""
        H = self.markov
        fill(self.best, 0.0)
        for i in range(len(self.best)):
            fill(self.normal[i], 0.0)
            self.normal[i, i] = self.R_u
        for back in range(len(self.past_z)):
            unexplained = self.past_z[back - 1] if back else z
            for i in range(len(H)):
                lag = self.delay + back + i
                unexplained -= H[i] * (self.past_u[lag - 1] if lag else u)
            for i in range(len(H)):
                self.best[back + i] -= H[i] * self.R_z * unexplained
                for j in range(len(H)):
                    self.normal[back + i, back + j] += H[i] * self.R_z * H[j]
        cholesky(self.normal, self.root)
        cholesky_solve(self.root, self.best)
        return self.best[-1]

    def update(self, z: float, u: float, y: Vector) -> None:
        target = self.u_star(z, u)
        shift_in(self.past_z, z)
        shift_in(self.past_u, u)
        for lag in range(self.lag, 0, -1):
            copy(self.past_y[lag - 1], self.past_y[lag])
        copy(y, self.past_y[0])
        self.seen += 1
        if self.seen <= self.lag:
            return
        # As printed, (3.32) and (3.33) lack the regressor in the update of P. This is the usual Kalman filter.
        copy(self.past_y[self.lag], self.regressor[0])
        self.noise[0, 0] = self.R_k
        self.covariance.find_gain(self.regressor, self.noise)
        error = target - dot(self.regressor[0], self.theta)
        for i in range(len(self.theta)):
            self.theta[i] += self.covariance.K[i, 0] * error
        self.covariance.correct(self.regressor, self.noise)
        self.covariance.carry(self.growth, 1.0)
