"""A DFN's electrode: how the current shares itself among the particles along its thickness."""

import math

import numpy as np

from ....graph import Vector, state
from ....graph.block.matrices import fill
from .electrode import Electrode, exchange, steepness
from .electrolyte import Electrolyte
from .numerics import Ladder, asinh_each, mean
from .parameters import Material
from .splines import SplineRow

TOLERANCE = 3e-7  # Newton's method leaves the square of its last step: 2e-15 V at most.
ITERATIONS = 60
IMPLICIT = 0.55  # A little past the middle of a step, so that stiff modes die out and do not ring.


class PorousElectrode(Electrode):
    """A row of particles. Face f lies between particles f - 1 and f, and carries the ionic current i_e[f].

    The unknown is `bend`: how far i_e lies from the straight line that a uniform reaction would give.
    Each inner face has one equation, the difference of (2.12) and (2.13), so the Jacobian is a Ladder.
    A loop over the particles vectorises only if it takes its constants from local names, and not from `self`.
    """

    excess: Vector = state(about="each particle's mean stoichiometry, less that of the whole electrode")

    def __init__(self, material: Material, order: int, count: int, first: int, conductivity: float) -> None:
        """`first` is the electrolyte's volume in which it begins, and `conductivity` is the effective one."""
        super().__init__(material, order, count)
        self.first, self.width = first, material.thickness / count
        self.solid_resistance = self.width / conductivity
        self.places = np.arange(count + 1) / count
        self.excess = np.zeros(count)
        self.side, self.open_circuit = np.zeros(count), np.zeros(count)
        self.argument, self.point, self.work = np.zeros(count), np.zeros(count), np.zeros(count)
        self.bend, self.last_bend, self.offset = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)
        self.tangent, self.held = np.zeros(count), np.zeros(count)
        self.ocp_row = SplineRow(material.ocp, count)
        self.ladder = Ladder(count - 1)
        self.entering = self.gained = self.per_face = self.uniform = 0.0

    def distribute(self, bulk: float, entering: float, leaving: float, film: float, electrolyte: Electrolyte) -> None:
        """Find every particle's reaction and potential, given i_e at the two ends, one of which is zero."""
        surface, count, first = self.surface, len(self.surface), self.first
        salt, resistance, push = electrolyte.salt[first:], electrolyte.resistance[first:], electrolyte.push[first:]
        for k in range(count):
            surface[k] = bulk + self.excess[k]
        for m in range(len(self.modes)):
            for k in range(count):
                surface[k] += self.modes[m, k]
        self.ocp_row.read_row(surface, self.open_circuit, self.slope)
        i0, rate = self.i0, self.rate
        for k in range(count):
            self.ease[k] = 0.5 / exchange(i0, rate, surface[k], salt[k])

        self.entering, self.gained = entering, leaving - entering
        self.per_face = 1 / (self.specific_area * self.width)
        self.uniform = self.gained * self.per_face / count
        solid = self.solid_resistance
        for f in range(1, count):
            both = solid + resistance[f]
            straight = entering + (leaving - entering) * self.places[f]
            self.ladder.shunts[f] = both
            self.offset[f] = (entering + leaving) * solid + push[f] - both * straight
        for _ in range(2):
            if self.converge(film):
                return
            fill(self.bend, 0.0)  # The last answer was a poor start.

    def converge(self, film: float) -> bool:
        """Newton's method, from the `bend` that is there."""
        count, bend, ladder, point = len(self.surface), self.bend, self.ladder, self.point
        uniform, per_face, thermal = self.uniform, self.per_face, self.thermal
        for k in range(count):
            self.reaction[k] = uniform + per_face * (bend[k + 1] - bend[k])
            point[k] = self.argument[k] = (self.reaction[k] - self.side[k]) * self.ease[k]
        for _ in range(ITERATIONS):
            # Butler-Volmer (2.22) is overpotential = thermal asinh(argument). Take its tangent at `point`.
            asinh_each(point, self.potential)
            for k in range(count):
                tangent = self.tangent[k] = 1 / math.sqrt(1 + point[k] * point[k])
                overpotential = thermal * (self.potential[k] + tangent * (self.argument[k] - point[k]))
                self.potential[k] = self.open_circuit[k] + overpotential
                ladder.links[k] = (thermal * tangent * self.ease[k] + film) * per_face
            for f in range(1, count):
                rise = self.potential[f] - self.potential[f - 1] + film * (self.reaction[f] - self.reaction[f - 1])
                ladder.sources[f] = rise + self.offset[f] - ladder.shunts[f] * bend[f]
            ladder.settle()
            for f in range(1, count):
                bend[f] += ladder.x[f]
            unsettled = 0
            for k in range(count):
                change = per_face * (ladder.x[k + 1] - ladder.x[k])
                self.reaction[k] = uniform + per_face * (bend[k + 1] - bend[k])
                self.potential[k] += thermal * self.tangent[k] * self.ease[k] * change
                argument = self.argument[k] = (self.reaction[k] - self.side[k]) * self.ease[k]
                unsettled += not abs(argument - point[k]) * self.tangent[k] <= TOLERANCE
                # From far out on one arm of asinh, a tangent overshoots to the other. From zero it never does.
                point[k] = 0.0 if argument * point[k] < -1 else argument
            if unsettled == 0:
                return True
        return False

    def ionic(self, face: int) -> float:
        return self.entering + self.gained * self.places[face] + self.bend[face]

    def solid_drop(self, current: float) -> float:
        """The fall of phi_s between the current collector and the particle next to the separator."""
        count, bends = len(self.surface), mean(self.bend) * len(self.bend)
        return self.solid_resistance * (current * count / 2 - bends)

    def release(self, electrolyte: Electrolyte) -> None:
        """Add the salt that this instant's reaction gives to the electrolyte's inflow."""
        inflow, per_reaction = electrolyte.inflow[self.first :], electrolyte.salt_per_charge / self.per_face
        for k in range(len(self.reaction)):
            inflow[k] += per_reaction * self.reaction[k]

    def look_ahead(self, electrolyte: Electrolyte) -> None:
        """Find the intercalation currents to hold over the step.

        Holding those of this instant is unstable where a potential is steep. So one more solve finds the
        currents that are in balance with the surfaces and the salt as they will be later in the step.
        """
        count, ladder, moved, held, first = len(self.surface), self.ladder, self.work, self.held, self.first
        salt, inflow, push = electrolyte.salt[first:], electrolyte.inflow[first:], electrolyte.push_per_log
        gain = 3 * self.dt
        for m in range(len(self.modes)):
            gain += self.gains[m]
        gain *= self.drain
        for k in range(count):
            held[k] = self.reaction[k] - self.side[k]
            moved[k] = gain * held[k]
        for m in range(len(self.modes)):
            fading = self.decays[m] - 1
            for k in range(count):
                moved[k] += fading * self.modes[m, k]
        # How each particle's potential answers to its surface, and to the salt that flows into its volume.
        per_reaction, filling = electrolyte.salt_per_charge / self.per_face, self.dt / electrolyte.pores[first]
        per_face, through_i0 = self.per_face, self.thermal if self.rate > 0 else 0.0
        for k in range(count):
            per_log_i0 = -through_i0 * self.point[k] * self.tangent[k]
            per_surface = -IMPLICIT * steepness(self.slope[k], self.surface[k], per_log_i0)
            per_inflow = filling * max(push + per_log_i0 / 2, 0.0) / salt[k]
            ladder.links[k] += (per_surface * gain + per_inflow * per_reaction) * per_face
            moved[k] = per_surface * moved[k] + per_inflow * inflow[k]
        for f in range(1, count):
            ladder.sources[f] = moved[f] - moved[f - 1]
        ladder.settle()
        for k in range(count):
            change = per_face * (ladder.x[k + 1] - ladder.x[k])
            held[k] += change
            inflow[k] += per_reaction * change

    def advance(self) -> None:
        """Step the particles, exactly for the held currents."""
        count, held = len(self.surface), self.held
        average, filling = mean(held), 3 * self.dt * self.drain
        for k in range(count):
            self.excess[k] += filling * (held[k] - average)
        for m in range(len(self.modes)):
            decay, rise = self.decays[m], self.gains[m] * self.drain
            for k in range(count):
                self.modes[m, k] = decay * self.modes[m, k] + rise * held[k]
        for f in range(1, count):  # The next solve starts from a straight line through the last two answers.
            self.bend[f], self.last_bend[f] = 2 * self.bend[f] - self.last_bend[f], self.bend[f]
