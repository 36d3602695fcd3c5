"""The two-step filter."""

import numpy as np

from ....graph import Block, Matrix, Port, Ports, Wired, output, param, state
from ..common.covariance import COVARIANCE, Covariance, covariance_matrix


class TwoStepFilter(Block):
    """Identifies a hidden subsystem u = theta y together with a lasting error d in one state of the model.

    In the first step, ũ = -G (z - E2 u),  with G = E2 R_z / (E2² R_z + R_u)
    In the second, a Kalman filter with forgetting fits
    ũ = theta (y - D u - C d) / (1 - D theta) - G E1 d
    (Zhou, Ersal, Stein and Bernstein, equations 22 and 28 to 36)

    z is the model's output minus the measured one, and u and y are those of the subsystem model.
    For a system that varies in time, drive C, D, E1 and E2 by wires.
    """

    role_in_loop = "sensor"
    C: float = param(about="the effect on y of the state that is in error")
    D: float = param(about="the effect on y of u")
    E1: float = param(about="the effect on the measured output of that state")
    E2: float = param(about="the effect on the measured output of u")
    R_z: float = param(1.0, "the weight on the error", above=0)
    R_u: float = param(0.0, "the weight on the size of u", at_least=0)
    theta0: float = param(0.0, "the initial estimate of theta")
    d0: float = param(0.0, "the initial estimate of d")
    P0: Matrix = param(10.0, f"of (theta, d): {COVARIANCE}")
    Q: Matrix = param(0.01, "the process noise's covariance")
    R: float = param(100.0, "the variance of u~", at_least=0)
    alpha: float = param(0.01, "P grows by this fraction at each step, so that the past is forgotten", at_least=0)
    theta: float = state(output=True)
    d: float = state(output=True)

    def ports(self, wired: Wired) -> Ports:
        return dict.fromkeys(["u_tilde", "u_corrected"], Port(wired["u"].unit))

    def setup(self) -> None:
        self.theta, self.d = self.theta0, self.d0
        self.covariance = Covariance(covariance_matrix(self.P0, 2, "P0"), 1)
        self.process, self.H, self.noise = (covariance_matrix(self.Q, 2, "Q"), np.zeros((1, 2)), np.zeros((1, 1)))

    def G(self) -> float:
        return self.E2 * self.R_z / (self.E2 * self.E2 * self.R_z + self.R_u)

    @output
    def u_tilde(self, z: float, u: float) -> float:
        return -self.G() * (z - self.E2 * u)

    @output
    def u_corrected(self, y: float) -> float:
        """(36): the subsystem's output, with the state error taken out of y."""
        return self.theta * (y - self.C * self.d / (1 - self.D * self.theta))

    def update(self, z: float, u: float, y: float) -> None:
        loop = 1 - self.D * self.theta
        drive = y - self.D * u - self.C * self.d
        error = self.u_tilde(z, u) - (self.theta * drive / loop - self.G() * self.E1 * self.d)  # (30)
        self.H[0, 0] = drive / (loop * loop)  # (31)
        self.H[0, 1] = -self.C * self.theta / loop - self.G() * self.E1
        self.noise[0, 0] = self.R
        self.covariance.find_gain(self.H, self.noise)  # (32)
        self.theta += self.covariance.K[0, 0] * error  # (28)
        self.d += self.covariance.K[1, 0] * error
        self.covariance.correct(self.H, self.noise)
        self.covariance.carry(self.process, 1 + self.alpha)  # (29)
