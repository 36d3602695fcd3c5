"""An electrode of several materials, which share one potential at each place."""

import math

import numpy as np

from ....graph import Vector
from ....graph.block.matrices import clip, fill
from .electrode import NEARLY_EMPTY, Electrode, Particles, particles_of
from .materials import rest_stoichiometries, shares_of
from .numerics import LARGEST_EXPONENT, mean
from .parameters import CellParameters
from .splines import BLEND_WALL, REACH

OVERFLOW = -REACH / BLEND_WALL
NEAR_END = 0.02  # Within this of the end of its range, a material's tangents may not hold for a whole step.
ASTRAY = 0.005  # V


def electrode_of(cell: CellParameters, name: str, count: int = 1) -> "Particles | Blend":
    rows = particles_of(cell, name, count)
    return rows[0] if len(rows) == 1 else Blend(cell, name, rows)


class Blend(Electrode):
    """The materials' currents add, and a sum of Butler-Volmer terms is again one such term:

    sum of g sinh((potential - U) / thermal) = sqrt(A B) sinh((potential - mixed) / thermal)

    with g = 2 i0 for each one's share of the surface, A and B the sums of g exp(∓U / thermal), and
    mixed = thermal ln(B / A) / 2. So to the cell a blend is one material. Its stoichiometry is the mean over
    all its room for lithium, and a material's `excess` is its distance from the same place in its own window.
    """

    materials: list[Particles]

    def __init__(self, cell: CellParameters, name: str, rows: list[Particles]) -> None:
        values, count = cell.materials_in(name), len(rows[0].surface)
        super().__init__(cell, cell.volume_of(name), values, count)
        self.materials, self.shares = rows, shares_of(values)
        self.stretches = np.array([(row.full - row.empty) / (self.full - self.empty) for row in rows])
        self.given = np.array([[m.solid_fraction, m.c_max, m.diffusivity.level, m.i0, m.rate_constant] for m in values])
        self.falling, self.rising = np.zeros(count), np.zeros(count)
        self.admittances, self.admittance = np.zeros((len(rows), count)), np.zeros(count)
        self.planned, self.risen, self.around = np.zeros(count), np.zeros(count), np.zeros(count)

    def settle(self, cell: CellParameters, name: str, bulk: float) -> None:
        """Start with the materials at one potential."""
        places = rest_stoichiometries(cell.materials_in(name), cell.temperature - cell.reference_temperature, bulk)
        for m, place in enumerate(places):
            self.materials[m].excess[:] = place - self.in_window(bulk, m)

    def warm(self, kelvins: float, thermal: float, warmth: float) -> None:
        self.take_temperature(kelvins, thermal)
        for m in range(len(self.materials)):
            self.materials[m].warm(kelvins, thermal, warmth)

    def adopt(self, solid_fraction: float, c_max: float, diffusivity: float, i0: float, rate_constant: float) -> None:
        """The cell's live parameters are those of the first material."""
        given = self.given
        given[0, 2], given[0, 3], given[0, 4] = diffusivity, i0, rate_constant
        self.specific_area = self.sites = 0.0
        for m in range(len(self.materials)):
            material = self.materials[m]
            material.adopt(given[m, 0], given[m, 1], given[m, 2], given[m, 3], given[m, 4])
            self.specific_area += material.specific_area
            self.sites += material.sites
        self.surface_area, self.rate = self.specific_area * self.volume, self.materials[0].rate
        self.drain = -self.surface_area / (3 * self.faraday * self.sites)

    def discretise(self, dt: float) -> None:
        self.dt = dt
        for m in range(len(self.materials)):
            self.materials[m].discretise(dt)

    def in_window(self, bulk: float, m: int) -> float:
        return self.materials[m].empty + self.stretches[m] * (bulk - self.empty)

    def bulk_of(self, bulk: float, k: int) -> float:
        for m in range(len(self.materials)):
            bulk += self.shares[m] * self.materials[m].excess[k]
        return bulk

    def list_materials(self, bulk: float, out: Vector) -> None:
        for m in range(len(self.materials)):
            out[m] = self.in_window(bulk, m) + mean(self.materials[m].excess)

    def find_surfaces(self, bulk: float) -> None:
        fill(self.surface, 0.0)
        for m in range(len(self.materials)):
            material = self.materials[m]
            material.find_surfaces(self.in_window(bulk, m))
            for k in range(len(self.surface)):
                self.surface[k] += self.shares[m] * material.surface[k]

    def past_end(self) -> int:
        """One material may rest against the end of its range while the others go on, but only so far."""
        for m in range(len(self.materials)):
            if self.materials[m].overflow(OVERFLOW) != 0:
                return self.materials[m].overflow(OVERFLOW)
        return self.overflow(1e-12)

    def expose(self, salt: Vector) -> None:
        first, falling, rising = self.materials[0], self.falling, self.rising
        fill(falling, 0.0)
        fill(rising, 0.0)
        for m in range(len(self.materials)):
            material = self.materials[m]
            material.expose(salt)
            share = material.specific_area / self.specific_area
            for k in range(len(self.surface)):
                apart = (material.open_circuit[k] - first.open_circuit[k]) / self.thermal
                factor = math.exp(clip(apart, -LARGEST_EXPONENT, LARGEST_EXPONENT))
                falling[k] += share / (material.ease[k] * factor)
                rising[k] += share * factor / material.ease[k]
        for k in range(len(self.surface)):
            self.open_circuit[k] = first.open_circuit[k] + self.thermal * math.log(rising[k] / falling[k]) / 2
            self.ease[k], self.around[k] = 1 / math.sqrt(falling[k] * rising[k]), salt[k]
        self.ocp.read_row(self.surface, self.planned, self.slope)

    def share_out(self) -> None:
        """Give each material its part of the intercalation."""
        for k in range(len(self.surface)):
            argument = (self.reaction[k] - self.side[k]) * self.ease[k]
            shared = self.open_circuit[k] + self.thermal * math.asinh(argument)
            for m in range(len(self.materials)):
                material = self.materials[m]
                over = clip((shared - material.open_circuit[k]) / self.thermal, -LARGEST_EXPONENT, LARGEST_EXPONENT)
                material.reaction[k], material.potential[k] = math.sinh(over) / material.ease[k], self.potential[k]

    def swing(self) -> float:
        total = 0.0
        for m in range(len(self.materials)):  # As if each took current by its share of the surface.
            material = self.materials[m]
            total += self.shares[m] * material.swing() * material.specific_area / self.specific_area
        return total

    def rise(self, shift: float, current: float, salt: float) -> float:
        surface = mean(self.surface)
        return self.rest_potential(surface + shift) - self.rest_potential(surface)

    def reaction_heat(self) -> float:
        self.share_out()
        total = 0.0
        for m in range(len(self.materials)):
            total += self.materials[m].reaction_heat()
        return total

    def reversible_heat(self) -> float:
        self.share_out()
        total = 0.0
        for m in range(len(self.materials)):
            total += self.materials[m].reversible_heat()
        return total

    def mixing_heat(self) -> float:
        total = 0.0
        for m in range(len(self.materials)):
            total += self.materials[m].mixing_heat()
        return total

    def forecast(self) -> None:
        """Each material is a source, its `lift`, behind a resistance. The blend is all of those in parallel."""
        self.share_out()
        prompt, admittance, thermal = self.falling, self.admittance, self.thermal
        for k in range(len(self.surface)):
            prompt[k] = admittance[k] = self.lift[k] = self.planned[k] = 0.0
        for m in range(len(self.materials)):
            material, own = self.materials[m], self.admittances[m]
            share = material.specific_area / self.specific_area
            for k in range(len(self.surface)):
                argument = material.reaction[k] * material.ease[k]
                tangent = 1 / math.sqrt(1 + argument * argument)
                material.held[k], own[k] = material.reaction[k], thermal * tangent * material.ease[k]
                i0_moves = self.rate > 0 and material.surface[k] * (1 - material.surface[k]) > NEARLY_EMPTY
                material.per_log_i0[k] = -thermal * argument * tangent if i0_moves else 0.0
            material.forecast()
            for k in range(len(self.surface)):
                prompt[k] += share / own[k]
                own[k] = 1 / (own[k] + material.stiffness[k])
                admittance[k] += share * own[k]
                self.lift[k] += share * own[k] * material.lift[k]
                self.planned[k] += share * material.held[k]
        for k in range(len(self.surface)):
            self.lift[k] /= admittance[k]
            self.stiffness[k] = 1 / admittance[k] - 1 / prompt[k]

    def advance(self) -> None:
        for k in range(len(self.surface)):
            self.risen[k] = self.lift[k] + (self.held[k] - self.planned[k]) / self.admittance[k]
        for m in range(len(self.materials)):
            material = self.materials[m]
            for k in range(len(self.surface)):
                material.held[k] += self.admittances[m, k] * (self.risen[k] - material.lift[k])
        for m in range(len(self.materials)):
            material = self.materials[m]
            for k in range(len(self.surface)):
                now, then = material.surface[k], material.surface_after(k, material.held[k])
                if min(now, then) < material.ocp.lowest + NEAR_END or max(now, then) > material.ocp.highest - NEAR_END:
                    self.rebalance(m, k)
        flux = self.drain * mean(self.held)
        for m in range(len(self.materials)):
            self.materials[m].move(self.stretches[m] * flux)

    def rebalance(self, m: int, k: int) -> None:
        """If material m would end the step far from the others' potential, move current between them by bisection."""
        material, others = self.materials[m], 0.0
        for n in range(len(self.materials)):
            others += self.materials[n].specific_area * self.admittances[n, k] if n != m else 0.0
        give = material.specific_area / others  # How far their potential falls for each unit that it takes over.
        shared = self.open_circuit[k] + self.thermal * math.asinh(self.planned[k] * self.ease[k]) + self.risen[k]
        gap = self.potential_after(m, k, 0.0) - shared
        if not abs(gap) > ASTRAY:
            return
        near, far = 0.0, -gap / give
        for _ in range(50):
            middle = (near + far) / 2
            if (self.potential_after(m, k, middle) - shared + give * middle) * gap > 0:
                near = middle
            else:
                far = middle
        for n in range(len(self.materials)):
            self.materials[n].held[k] += near if n == m else -give * near * self.admittances[n, k]
        self.risen[k] -= give * near

    def potential_after(self, m: int, k: int, more: float) -> float:
        """That of material m at the end of the step, under `more` than its held current."""
        material = self.materials[m]
        held = material.held[k] + more
        return material.potential_at(material.surface_after(k, held), held, self.around[k])

    def diffuse(self, intercalation: float) -> None:
        self.held[0] = intercalation
        self.forecast()
        self.advance()
