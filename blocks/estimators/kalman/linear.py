"""The linear Kalman filter."""

import math

import numpy as np

from ....graph import Block, InputError, Matrix, Port, Ports, Vector, Wired, output, param, scratch, state
from ....graph.block.matrices import add_matvec, clip, copy, matvec
from ...linear import DOMAIN, Domain, hold_equivalent, initial_state, system_matrices
from ..common.covariance import COVARIANCE, Covariance, covariance_matrix, deviations


class KalmanFilter(Block):
    """The best linear estimate of a linear system's state, from its input u and its measured output y.

    x[k+1] = A x + B u + w,  y = C x + D u + v,  with cov w = Q and cov v = R   (Kalman, 1960)

    Its outputs are the estimate after this step's measurement.
    """

    role_in_loop = "sensor"
    A: Matrix = param(about="the state matrix")
    B: Matrix | None = param(None, "if left out, the system has no input")
    C: Matrix = param(about="the output matrix")
    D: Matrix | None = param(None, "the feedthrough matrix")
    domain: Domain = param("z", DOMAIN)
    Q: Matrix = param(about=f"added at each step: {COVARIANCE}")
    R: Matrix = param(about=COVARIANCE)
    initial: Vector = param(0.0, "the initial estimate", alias="x0")
    P0: Matrix = param(1.0, COVARIANCE)
    lower: Vector = param(-math.inf, "a bound on the estimate: one number, or one for each state")
    upper: Vector = param(math.inf, "the estimate's upper bounds")
    prior: Vector = state()
    estimate: Vector = scratch()
    surprise: Vector = scratch()
    """The innovation: the measurement less its prediction."""

    def matrices(self) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        return system_matrices(self.A, np.zeros((len(self.A), 1)) if self.B is None else self.B, self.C, self.D)

    def ports(self, wired: Wired) -> Ports:
        outputs, inputs = self.matrices()[3].shape
        of_states, of_outputs = Port(size=len(self.A)), Port(wired["y"].unit, outputs)
        return {
            "u": Port(size=inputs, default=0.0 if self.B is None else None),
            "y": Port(size=outputs),
            **dict.fromkeys(["state", "std"], of_states),
            **dict.fromkeys(["filtered", "innovation", "innovation_std"], of_outputs),
        }

    def setup(self) -> None:
        A, B, self.Cd, self.Dd = self.matrices()
        self.Ad, self.Bd = hold_equivalent(A, B, self.dt) if self.domain == "s" else (A, B)
        n, m = len(A), len(self.Cd)
        self.process, self.sensor = covariance_matrix(self.Q, n, "Q"), covariance_matrix(self.R, m, "R")
        self.covariance = Covariance(covariance_matrix(self.P0, n, "P0"), m)
        if {len(self.lower), len(self.upper)} - {1, n}:
            raise InputError(f"its bounds do not match its {n} states.", "Give one number, or one for each.")
        self.least, self.most = np.resize(self.lower, n), np.resize(self.upper, n)
        self.prior, self.estimate, self.surprise = initial_state(self.initial, n), np.zeros(n), np.zeros(m)
        self.of_states, self.of_outputs = np.zeros(n), np.zeros(m)

    def solve(self, y: Vector, u: Vector) -> None:
        matvec(self.Cd, self.prior, self.surprise)
        add_matvec(self.Dd, u, self.surprise)
        for i in range(len(y)):
            self.surprise[i] = y[i] - self.surprise[i]
        self.covariance.find_gain(self.Cd, self.sensor)
        self.covariance.correct(self.Cd, self.sensor)
        copy(self.prior, self.estimate)
        add_matvec(self.covariance.K, self.surprise, self.estimate)
        for i in range(len(self.estimate)):
            self.estimate[i] = clip(self.estimate[i], self.least[i], self.most[i])

    def update(self, u: Vector) -> None:
        matvec(self.Ad, self.estimate, self.prior)
        add_matvec(self.Bd, u, self.prior)
        self.covariance.predict(self.Ad, self.process)

    @output
    def state(self) -> Vector:
        return self.estimate

    @output
    def std(self) -> Vector:
        return deviations(self.covariance.corrected, self.of_states)

    @output
    def filtered(self, u: Vector) -> Vector:
        matvec(self.Cd, self.estimate, self.of_outputs)
        add_matvec(self.Dd, u, self.of_outputs)
        return self.of_outputs

    @output
    def innovation(self) -> Vector:
        return self.surprise

    @output
    def innovation_std(self) -> Vector:
        return deviations(self.covariance.S, self.of_outputs)
