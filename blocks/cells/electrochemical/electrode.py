"""An electrode's particles: diffusion inside them, and the reaction at their surface."""

import math
from functools import cache

import numpy as np

from ....graph import Matrix, Part, Vector, scratch, state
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
            for m in range(len(self.poles)):
                speed = self.poles[m] * pace
                self.decays[m] = math.exp(-speed * self.dt)
                self.gains[m] = -self.weights[m] * math.expm1(-speed * self.dt) / speed

    def exchange(self, surface: float, salt: float) -> float:
        """The exchange current density, (2.23)."""
        return max(self.i0 + self.rate * math.sqrt(salt * max(surface * (1 - surface), NEARLY_EMPTY)), TINY)

    def surface_of(self, bulk: float) -> float:
        """The surface stoichiometry of a lone particle."""
        for m in range(len(self.modes)):
            bulk += self.modes[m, 0]
        return bulk

    def react(self, surface: float, reaction: float, side: float, salt: float) -> None:
        """Set a lone particle's potential by Butler-Volmer, (2.22). `side` is the side reaction's part."""
        overpotential = self.thermal * math.asinh((reaction - side) / (2 * self.exchange(surface, salt)))
        self.surface[0], self.reaction[0] = surface, reaction
        self.potential[0] = self.ocp.value_and_slope(surface)[0] + overpotential

    def diffuse(self, intercalation: float) -> None:
        """Advance a lone particle's modes, exactly for a held current."""
        for m in range(len(self.modes)):
            self.modes[m, 0] = self.decays[m] * self.modes[m, 0] + self.gains[m] * self.drain * intercalation
