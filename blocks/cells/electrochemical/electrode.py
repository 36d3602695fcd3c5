"""An electrode's particles: diffusion inside them, and the reaction at their surface."""

import math
from functools import cache

import numpy as np

from ....graph import Matrix, Part, Vector, scratch, state
from .numerics import mean
from .parameters import Material

TINY = 1e-30
NEARLY_EMPTY = 1e-8  # The least x (1 - x) that an exchange current sees, so that it never vanishes.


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


def exchange(i0: float, rate: float, surface: float, salt: float) -> float:
    """The exchange current density: a constant, or (2.23)."""
    # The abs tells the compiler that the root cannot fail, which lets a loop around it vectorise.
    return max(i0 + rate * math.sqrt(abs(salt * max(surface * (1 - surface), NEARLY_EMPTY))), TINY)


def steepness(slope: float, surface: float, per_log_i0: float) -> float:
    """How fast a particle's potential falls as its surface fills, given dU/dx and how it answers to ln(i0)."""
    return max(per_log_i0 * (surface - 0.5) / max(surface * (1 - surface), NEARLY_EMPTY) - slope, 0.0)


class Electrode(Part):
    """Spherical particles with Butler-Volmer kinetics. The cell tells it how much lithium they hold on average.

    Concentrations are stoichiometries, and currents are per area of particle surface, positive as lithium leaves.
    """

    modes: Matrix = state(about="each Padé mode's part in the gap between surface and bulk, for each particle")
    surface: Vector = scratch()
    reaction: Vector = scratch()
    """Intercalation and side reaction together."""
    potential: Vector = scratch()
    """phi_s - phi_e without the film's drop: the open-circuit potential and the overpotential."""

    def __init__(self, material: Material, order: int, count: int = 1) -> None:
        self.volume, self.radius, self.ocp, self.dt = material.volume, material.radius, material.ocp, material.dt
        self.diffusion_factor, self.reaction_factor = material.diffusion_factor, material.reaction_factor
        self.faraday, self.thermal = material.faraday, material.thermal_voltage
        self.poles, self.weights = pade_modes(order)
        self.modes = np.zeros((order - 1, count))
        self.surface, self.reaction, self.potential = np.zeros(count), np.zeros(count), np.zeros(count)
        self.slope, self.ease = np.zeros(count), np.zeros(count)  # dU/dx, and 1 / (2 i0)
        self.decays, self.gains = np.zeros(order - 1), np.zeros(order - 1)
        self.specific_area = self.surface_area = self.sites = self.drain = self.i0 = self.rate = self.pace = 0.0

    def adopt(self, solid_fraction: float, c_max: float, diffusivity: float, i0: float, rate_constant: float) -> None:
        """Take up the parameters that may change during a run."""
        solid_fraction, c_max = max(solid_fraction, TINY), max(c_max, TINY)
        self.specific_area = 3 * solid_fraction / self.radius
        self.surface_area, self.sites = self.specific_area * self.volume, solid_fraction * c_max * self.volume
        self.drain = -1 / (self.faraday * c_max * self.radius)
        self.i0, self.rate = i0 * self.reaction_factor, rate_constant * c_max * self.reaction_factor
        pace = max(diffusivity, TINY) * self.diffusion_factor / (self.radius * self.radius)
        if pace != self.pace:
            self.pace = pace
            self.discretise(self.dt)

    def discretise(self, dt: float) -> None:
        """Each mode's decay over a step, and its gain from a held current."""
        self.dt = dt
        for m in range(len(self.poles)):
            speed = self.poles[m] * self.pace
            self.decays[m] = math.exp(-speed * dt)
            self.gains[m] = -self.weights[m] * math.expm1(-speed * dt) / speed

    def surface_of(self, bulk: float) -> float:
        """The surface stoichiometry of a lone particle."""
        for m in range(len(self.modes)):
            bulk += self.modes[m, 0]
        return bulk

    def react(self, surface: float, reaction: float, side: float, salt: float) -> None:
        """Set a lone particle's potential by Butler-Volmer, (2.22). `side` is the side reaction's part."""
        open_circuit, self.slope[0] = self.ocp.value_and_slope(surface)
        self.surface[0], self.reaction[0] = surface, reaction
        self.ease[0] = 0.5 / exchange(self.i0, self.rate, surface, salt)
        self.potential[0] = open_circuit + self.thermal * math.asinh((reaction - side) * self.ease[0])

    def swing(self) -> float:
        """How far the surface swings, per ampere of a current that changes its sign at every step."""
        total = 1.5 * self.dt
        for m in range(len(self.gains)):
            total += self.gains[m] / (1 + self.decays[m])
        return -self.drain * total / self.surface_area

    def resistances(self, current: float, swing: float) -> tuple[float, float]:
        """The ohms of its reaction at this current, and those that a swing of its surfaces adds."""
        alone = together = 0.0
        for k in range(len(self.surface)):
            argument = current / self.surface_area * self.ease[k]
            root = math.sqrt(1 + argument * argument)
            resistance = self.thermal * self.ease[k] / (root * self.surface_area)
            alone += 1 / resistance
            per_log_i0 = -self.thermal * argument / root if self.rate > 0 else 0.0
            together += 1 / (resistance + swing * steepness(self.slope[k], self.surface[k], per_log_i0))
        return len(self.surface) / alone, len(self.surface) * (1 / together - 1 / alone)

    def rise(self, shift: float, current: float, salt: float) -> float:
        """What its potential would gain at this current, if its surfaces filled by `shift`."""
        surface, reaction = mean(self.surface), current / self.surface_area
        return self.potential_at(surface + shift, reaction, salt) - self.potential_at(surface, reaction, salt)

    def potential_at(self, surface: float, reaction: float, salt: float) -> float:
        overpotential = self.thermal * math.asinh(0.5 * reaction / exchange(self.i0, self.rate, surface, salt))
        return self.ocp.value_and_slope(surface)[0] + overpotential

    def diffuse(self, intercalation: float) -> None:
        """Advance a lone particle's modes, exactly for a held current."""
        for m in range(len(self.modes)):
            self.modes[m, 0] = self.decays[m] * self.modes[m, 0] + self.gains[m] * self.drain * intercalation
