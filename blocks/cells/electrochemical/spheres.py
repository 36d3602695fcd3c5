"""Diffusion inside a row of spherical particles: by Padé modes where it is linear, and by shells where it is not.

Either way a particle's states are `modes`, which add up to the gap between its surface and its mean stoichiometry.
`flux` is a third of the rate at which that mean rises, and `pace` is D / R².
"""

import math
from functools import cache

import numpy as np

from ....graph import Matrix, Part, Vector
from .splines import Spline

GAMMA = 1 - math.sqrt(0.5)  # Of the two-stage, L-stable SDIRK method.
FADED = 40.0  # Time constants after which a mode is below rounding error.
ALIKE = 1e-6  # Stoichiometries closer than this have one diffusivity.


@cache
def pade_modes(order: int) -> tuple[Vector, Vector]:
    """The poles p and weights w of the Padé approximation to diffusion in a sphere.

    With x = s R² / D, surface concentration answers to surface flux as
    -(R / D) (3 + x / (5 + x / (7 + ...))) / x = -(R / D) (3 / x + sum of w / (x + p)).
    Ending the fraction at 4 order - 1 gives that order; order 2 is (2.30), with p = 35 and w = 7.
    """
    if order == 1:
        return np.zeros(0), np.zeros(0)
    # The fraction is a corner of the inverse of a tridiagonal matrix, whose eigenvalues come in pairs ±1/sqrt(p).
    terms = np.arange(5.0, 4 * order, 2)
    values, vectors = np.linalg.eigh(np.diag((terms[:-1] * terms[1:]) ** -0.5, -1))
    poles = values[: order - 1] ** -2.0
    return poles, 2 / 5 * vectors[0, : order - 1] ** 2 * poles


@cache
def pade_shells(order: int) -> tuple[Vector, Vector]:
    """The shells' shares of the volume, and the links between them, from the centre outwards.

    These are the finite volumes whose surface answers just as the Padé approximation's does. They are
    thin near the surface. Lanczos's method finds them, as the tridiagonal matrix with those poles.
    """
    poles, weights = pade_modes(order)
    poles, basis = np.append(0.0, poles), np.sqrt(np.append(3.0, weights) / (3 + weights.sum()))[None]
    for _ in range(order - 1):
        new = poles * basis[0]
        for _ in range(2):
            new -= basis.T @ (basis @ new)
        basis = np.vstack([new / np.linalg.norm(new), basis])
    roots, neighbours = np.abs(basis[:, 0]), np.abs(np.diag(basis * poles @ basis.T, 1))
    return roots**2, neighbours * roots[:-1] * roots[1:]


class Sphere(Part):
    """A constant diffusivity. Each Padé mode is stepped exactly for a held flux."""

    def __init__(self, order: int) -> None:
        self.poles, self.weights = pade_modes(order)
        self.decays, self.gains = np.zeros(order - 1), np.zeros(order - 1)

    def discretise(self, pace: float, dt: float) -> None:
        """Each mode's decay over a step, and its gain from a held flux."""
        for m in range(len(self.poles)):
            speed = self.poles[m] * pace
            if speed * dt > FADED:
                self.decays[m], self.gains[m] = 0.0, self.weights[m] / speed
            else:
                self.decays[m] = math.exp(-speed * dt)
                self.gains[m] = -self.weights[m] * math.expm1(-speed * dt) / speed

    def swing(self, surface: float) -> float:
        """How far the gap swings under a unit flux that changes its sign at every step."""
        total = 0.0
        for m in range(len(self.gains)):
            total += self.gains[m] / (1 + self.decays[m])
        return total

    def prepare(self, modes: Matrix, surface: Vector) -> None:
        """Work that `forecast` and `advance` share."""

    def forecast(self, modes: Matrix, drift: Vector, gain: Vector) -> None:
        """Over this step each particle's gap will grow by drift + gain flux."""
        total = 0.0
        for m in range(len(self.gains)):
            total += self.gains[m]
        for k in range(len(drift)):
            drift[k], gain[k] = 0.0, total
        for m in range(len(self.gains)):
            fading = self.decays[m] - 1
            for k in range(len(drift)):
                drift[k] += fading * modes[m, k]

    def advance(self, modes: Matrix, drain: float, current: Vector) -> None:
        """One step under the flux `drain current`."""
        for m in range(len(self.gains)):
            decay, rise = self.decays[m], self.gains[m] * drain
            for k in range(len(current)):
                modes[m, k] = decay * modes[m, k] + rise * current[k]


class Shells(Sphere):
    """A diffusivity that depends on the stoichiometry c, in finite volumes. Face m lies outside shell m.

    volumes[m] c[m]' = q[m] - q[m - 1],  q[m] = pace links[m] (the integral of D from c[m] to c[m + 1])

    The last shell is the surface, and 3 flux enters it. A mode is (c[m + 1] - c[m]) times the volume inside
    its face, so lithium is conserved whatever the modes are. Each face keeps its diffusivity through a step.
    """

    def __init__(self, order: int, count: int, integral: Spline, least: float) -> None:
        """`integral` is that of the diffusivity over c, and `least` is the lowest diffusivity."""
        super().__init__(order)
        self.integral, self.least = integral, least
        volumes, self.links = pade_shells(order)
        self.per_volume, self.inside = 1 / volumes, np.cumsum(volumes)[:-1]
        self.pace = self.dt = 0.0
        self.radial = np.zeros((order, count))
        self.slack, self.pivots = np.zeros((order - 1, count)), np.zeros((order - 1, count))
        self.free, self.forced = np.zeros((order - 1, count)), np.zeros((order - 1, count))
        self.outer, self.flow = np.zeros(count), np.zeros(count)

    def discretise(self, pace: float, dt: float) -> None:
        self.pace, self.dt = pace, dt

    def swing(self, surface: float) -> float:
        pace, total = self.pace * max(self.integral.value_and_slope(surface)[1], self.least), 0.0
        for m in range(len(self.poles)):  # Within a tenth, this is tanh(speed dt / 2) / speed.
            speed = self.poles[m] * pace
            total += self.weights[m] / math.sqrt(speed * speed + 4 / (self.dt * self.dt))
        return total

    def unfold(self, modes: Matrix, surface: Vector) -> None:
        """Find `radial`, each shell's stoichiometry, and `slack`, each face's mode for a unit of q."""
        radial, outer, last = self.radial, self.outer, len(self.links)
        for k in range(len(outer)):
            radial[last, k], outer[k] = surface[k], self.integral.value_and_slope(surface[k])[0]
        for depth in range(last):
            m = last - 1 - depth
            per_mode, ease = 1 / self.inside[m], self.inside[m] / (self.pace * self.links[m])
            for k in range(len(outer)):
                rise = modes[m, k] * per_mode
                radial[m, k] = radial[m + 1, k] - rise
                inner, diffusivity = self.integral.value_and_slope(radial[m, k])
                if abs(rise) > ALIKE:
                    diffusivity = (outer[k] - inner) / rise
                self.slack[m, k], outer[k] = ease / max(diffusivity, self.least), inner

    def prepare(self, modes: Matrix, surface: Vector) -> None:
        """The modes after this step are `free`, and `forced` more for each unit of flux."""
        self.unfold(modes, surface)
        free, forced, pivots, count = self.free, self.forced, self.pivots, len(self.outer)
        for m in range(len(self.links)):
            below, above, per_slack = self.per_volume[m], self.per_volume[m + 1], self.per_mode(m)
            before, coupling = max(m - 1, 0), below * below if m else 0.0
            for k in range(count):
                pivots[m, k] = 1 / (per_slack * self.slack[m, k] + below + above - coupling * pivots[before, k])
                free[m, k], forced[m, k] = modes[m, k], 0.0
        self.stage(free, 0.0)
        self.stage(forced, 3.0)
        for m in range(len(self.links)):
            for k in range(count):
                free[m, k] = modes[m, k] + (1 / GAMMA - 1) * (free[m, k] - modes[m, k])
                forced[m, k] *= 1 / GAMMA - 1
        self.stage(free, 0.0)
        self.stage(forced, 3.0)

    def per_mode(self, m: int) -> float:
        return 1 / (self.inside[m] * GAMMA * self.dt)

    def stage(self, x: Matrix, inflow: float) -> None:
        """Take the modes `x` through GAMMA dt by backward Euler: a tridiagonal system in the flows q."""
        flow, pivots, last = self.flow, self.pivots, len(self.links)
        for k in range(len(flow)):
            flow[k] = 0.0
        for m in range(last):
            below, per_mode = self.per_volume[m], self.per_mode(m)
            for k in range(len(flow)):
                x[m, k] = flow[k] = (per_mode * x[m, k] + below * flow[k]) * pivots[m, k]
        for k in range(len(flow)):
            flow[k] = inflow
        for depth in range(last):
            m = last - 1 - depth
            above = self.per_volume[m + 1]
            for k in range(len(flow)):
                flow[k] = x[m, k] + above * pivots[m, k] * flow[k]
                x[m, k] = self.slack[m, k] * flow[k]

    def forecast(self, modes: Matrix, drift: Vector, gain: Vector) -> None:
        for k in range(len(drift)):
            drift[k] = gain[k] = 0.0
        for m in range(len(self.links)):
            for k in range(len(drift)):
                drift[k] += self.free[m, k] - modes[m, k]
                gain[k] += self.forced[m, k]

    def advance(self, modes: Matrix, drain: float, current: Vector) -> None:
        for m in range(len(self.links)):
            for k in range(len(current)):
                modes[m, k] = self.free[m, k] + self.forced[m, k] * drain * current[k]
