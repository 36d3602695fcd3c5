"""An electrode's particles: the lithium that they hold, and the reaction at their surface."""

import math

import numpy as np

from ....graph import Matrix, Part, Vector, scratch, state
from .materials import Material, rest_potentials, window_of
from .numerics import mean
from .parameters import CellParameters
from .spheres import Shells, Sphere
from .spheres import pade_modes as pade_modes
from .splines import SplineRow

TINY = 1e-30
NEARLY_EMPTY = 1e-8  # The least x (1 - x) that an exchange current sees, so that it never vanishes.
IMPLICIT = 0.55  # A little past the middle of a step, so that stiff modes die out and do not ring.


def exchange(i0: float, rate: float, surface: float, salt: float) -> float:
    """The exchange current density: a constant, or (2.23)."""
    # The abs tells the compiler that the root cannot fail, which lets a loop around it vectorise.
    return max(i0 + rate * math.sqrt(abs(salt * max(surface * (1 - surface), NEARLY_EMPTY))), TINY)


def steepness(slope: float, surface: float, per_log_i0: float) -> float:
    """How fast a particle's potential falls as its surface fills, given dU/dx and how it answers to ln(i0)."""
    return max(per_log_i0 * (surface - 0.5) / max(surface * (1 - surface), NEARLY_EMPTY) - slope, 0.0)


class Electrode(Part):
    """A row of surfaces with Butler-Volmer kinetics, (2.22). The cell tells it how much lithium lies behind them.

    potential = open_circuit + thermal asinh((reaction - side) ease),  ease = 1 / (2 i0)

    Concentrations are stoichiometries, and currents are per area of particle surface, positive as lithium leaves.
    A loop over the row vectorises only if it takes its constants from local names, and not from `self`.
    """

    surface: Vector = scratch()
    reaction: Vector = scratch()
    """Intercalation and side reaction together."""
    potential: Vector = scratch()
    """phi_s - phi_e without the film's drop: the open-circuit potential and the overpotential."""

    def __init__(self, cell: CellParameters, volume: float, materials: list[Material], count: int) -> None:
        self.volume, self.dt, self.faraday = volume, cell.dt, cell.faraday_constant
        self.empty, self.full = window_of(materials)
        # The table holds at the first temperature, so that a cell which stays there reads no second one.
        ocp, entropic = rest_potentials(materials, cell.temperature - cell.reference_temperature)
        self.ocp, self.entropic = SplineRow(ocp, count), SplineRow(entropic, count)
        self.tabled_at, self.has_entropy = cell.temperature, bool(entropic.cubics.any())
        self.surface, self.reaction, self.potential = np.zeros(count), np.zeros(count), np.zeros(count)
        self.open_circuit, self.slope, self.ease = np.zeros(count), np.zeros(count), np.zeros(count)
        self.side, self.held = np.zeros(count), np.zeros(count)  # The intercalation that is held over a step.
        self.per_log_i0, self.lift, self.stiffness = np.zeros(count), np.zeros(count), np.zeros(count)
        self.specific_area = self.surface_area = self.sites = self.drain = self.i0 = self.rate = 0.0
        self.kelvins = self.thermal = self.warming = 0.0

    def take_temperature(self, kelvins: float, thermal: float) -> None:
        self.kelvins, self.thermal = kelvins, thermal
        self.warming = kelvins - self.tabled_at if self.has_entropy else 0.0

    def rest_potential(self, x: float) -> float:
        potential = self.ocp.value_and_slope(x)[0]
        return potential + self.warming * self.entropic.value_and_slope(x)[0] if self.warming != 0 else potential

    def overflow(self, margin: float) -> int:
        """1 if its mean surface is more than `margin` above the range of its potential, -1 if below, or else 0."""
        surface = mean(self.surface)
        return 1 if surface > self.ocp.highest + margin else -1 if surface < self.ocp.lowest - margin else 0

    def react(self, reaction: float, side: float) -> None:
        """Set a lone surface's potential. `side` is the side reaction's part."""
        self.reaction[0], self.side[0] = reaction, side
        self.potential[0] = self.open_circuit[0] + self.thermal * math.asinh((reaction - side) * self.ease[0])

    def work(self) -> float:
        """The power that crosses its surfaces, in watts."""
        total = 0.0
        for k in range(len(self.surface)):
            total += self.reaction[k] * self.potential[k]
        return total * self.surface_area / len(self.surface)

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


class Particles(Electrode):
    """An electrode of one material, or one material of a blend."""

    modes: Matrix = state(about="each mode's part in the gap between surface and bulk, for each particle")
    excess: Vector = state(about="each particle's mean stoichiometry, less that of the whole electrode")

    def __init__(self, cell: CellParameters, volume: float, material: Material, sphere: Sphere, count: int) -> None:
        super().__init__(cell, volume, [material], count)
        self.radius, self.sphere = material.radius, sphere
        self.diffusion_energy, self.reaction_energy = material.diffusion_energy, material.reaction_energy
        self.modes = np.zeros((len(sphere.poles), count))
        self.excess = np.zeros(count if cell.is_porous or material.is_blended else 0)
        self.entropy, self.entropy_slope = np.zeros(count), np.zeros(count)
        self.drift, self.gain = np.zeros(count), np.zeros(count)
        self.diffusion_factor = self.reaction_factor = 1.0
        self.pace = 0.0

    def warm(self, kelvins: float, thermal: float, warmth: float) -> None:
        """Take up a new temperature. An Arrhenius factor is exp(energy warmth)."""
        self.take_temperature(kelvins, thermal)
        self.diffusion_factor = math.exp(self.diffusion_energy * warmth)
        self.reaction_factor = math.exp(self.reaction_energy * warmth)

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
        self.dt = dt
        self.sphere.discretise(self.pace, dt)

    def bulk_of(self, bulk: float, k: int) -> float:
        """The mean stoichiometry of one particle, given that of the electrode."""
        return bulk + self.excess[k] if len(self.excess) else bulk

    def list_materials(self, bulk: float, out: Vector) -> None:
        """The mean stoichiometry of each material."""
        out[0] = bulk

    def find_surfaces(self, bulk: float) -> None:
        surface = self.surface
        for k in range(len(surface)):
            surface[k] = self.bulk_of(bulk, k)
        for m in range(len(self.modes)):
            for k in range(len(surface)):
                surface[k] += self.modes[m, k]

    def past_end(self) -> int:
        return self.overflow(1e-12)

    def expose(self, salt: Vector) -> None:
        """Find the open-circuit potential, its slope and the ease of each surface, in this electrolyte."""
        surface, i0, rate, warming = self.surface, self.i0, self.rate, self.warming
        self.ocp.read_row(surface, self.open_circuit, self.slope)
        if warming != 0:
            self.entropic.read_row(surface, self.entropy, self.entropy_slope)
            for k in range(len(surface)):
                self.open_circuit[k] += warming * self.entropy[k]
                self.slope[k] += warming * self.entropy_slope[k]
        for k in range(len(surface)):
            self.ease[k] = 0.5 / exchange(i0, rate, surface[k], salt[k])

    def swing(self) -> float:
        """How far the surface swings, per ampere of a current that changes its sign at every step."""
        return -self.drain * (1.5 * self.dt + self.sphere.swing(mean(self.surface))) / self.surface_area

    def rise(self, shift: float, current: float, salt: float) -> float:
        """What its potential would gain at this current, if its surfaces filled by `shift`."""
        surface, reaction = mean(self.surface), current / self.surface_area
        return self.potential_at(surface + shift, reaction, salt) - self.potential_at(surface, reaction, salt)

    def potential_at(self, surface: float, reaction: float, salt: float) -> float:
        overpotential = self.thermal * math.asinh(0.5 * reaction / exchange(self.i0, self.rate, surface, salt))
        return self.rest_potential(surface) + overpotential

    def reaction_heat(self) -> float:
        """Intercalation times overpotential, in watts."""
        total = 0.0
        for k in range(len(self.surface)):
            total += (self.reaction[k] - self.side[k]) * (self.potential[k] - self.open_circuit[k])
        return total * self.surface_area / len(self.surface)

    def reversible_heat(self) -> float:
        """Intercalation times T dU/dT."""
        total = 0.0
        if self.has_entropy:
            self.entropic.read_row(self.surface, self.entropy, self.entropy_slope)
            for k in range(len(self.surface)):
                total += (self.reaction[k] - self.side[k]) * self.entropy[k]
        return total * self.kelvins * self.surface_area / len(self.surface)

    def mixing_heat(self) -> float:
        return 0.0

    def forecast(self) -> None:
        """Later in the step each potential will have risen by `lift`, and by `stiffness` for more than `held`."""
        self.sphere.prepare(self.modes, self.surface)
        self.sphere.forecast(self.modes, self.drift, self.gain)
        drain, filling = self.drain, 3 * self.dt
        for k in range(len(self.surface)):
            per_surface = -IMPLICIT * steepness(self.slope[k], self.surface[k], self.per_log_i0[k])
            self.stiffness[k] = per_surface * drain * (filling + self.gain[k])
            self.lift[k] = per_surface * self.drift[k] + self.stiffness[k] * self.held[k]

    def surface_after(self, k: int, held: float) -> float:
        """After a forecast: where this current would take a particle's surface in the step."""
        return self.surface[k] + self.drift[k] + self.drain * (3 * self.dt + self.gain[k]) * held

    def advance(self) -> None:
        """After a forecast, step the particles under the held currents."""
        self.move(self.drain * mean(self.held))

    def move(self, counted: float) -> None:
        """`counted` is the part of their flux that the cell keeps count of."""
        drain, filling = self.drain, 3 * self.dt
        for k in range(len(self.excess)):
            self.excess[k] += filling * (drain * self.held[k] - counted)
        self.sphere.advance(self.modes, drain, self.held)

    def diffuse(self, intercalation: float) -> None:
        """Step a lone particle."""
        self.held[0] = intercalation
        self.sphere.prepare(self.modes, self.surface)
        self.sphere.advance(self.modes, self.drain, self.held)


class MixingParticles(Particles):
    """Particles that give off the free energy of the lithium that diffuses in them."""

    sphere: Shells

    def mixing_heat(self) -> float:
        """Each face's flow times the fall of potential across it."""
        sphere, total = self.sphere, 0.0
        sphere.unfold(self.modes, self.surface)
        for k in range(len(self.surface)):
            inner = self.rest_potential(sphere.radial[0, k])
            for m in range(len(self.modes)):
                outer = self.rest_potential(sphere.radial[m + 1, k])
                total += self.modes[m, k] / sphere.slack[m, k] * (inner - outer)
                inner = outer
        return total * self.faraday * self.sites / len(self.surface)


def particles_of(cell: CellParameters, name: str, count: int) -> list[Particles]:
    """A row for each material of an electrode. They compile as one, so if any needs shells all have them."""
    materials, volume = cell.materials_in(name), cell.volume_of(name)
    if not (cell.heat_of_mixing or any(material.diffusivity.varies for material in materials)):
        return [Particles(cell, volume, material, Sphere(cell.pade_order), count) for material in materials]
    kind = MixingParticles if cell.heat_of_mixing else Particles
    return [kind(cell, volume, one, Shells(cell.shells, count, *one.diffusion()), count) for one in materials]
