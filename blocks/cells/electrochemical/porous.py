"""A DFN's electrode: how the current shares itself among the particles along its thickness."""

import math

import numpy as np

from ....graph import Vector, state
from ....graph.block.matrices import fill
from .electrode import NEARLY_EMPTY, Electrode
from .electrolyte import Electrolyte
from .numerics import Ladder, asinh_each, mean
from .parameters import Material

TOLERANCE = 3e-7  # Newton's method leaves the square of its last step: 2e-15 V at most.
ITERATIONS = 60
IMPLICIT = 0.55  # A little past the middle of a step, so that stiff modes die out and do not ring.


class PorousElectrode(Electrode):
    """A row of particles. Face f lies between particles f - 1 and f, and carries the ionic current i_e[f].

    The unknown is `bend`: how far i_e lies from the straight line that a uniform reaction would give.
    Each inner face has one equation, the difference of (2.12) and (2.13), so the Jacobian is a Ladder.
    """

    excess: Vector = state(about="each particle's mean stoichiometry, less that of the whole electrode")

    def __init__(self, material: Material, order: int, count: int, first: int, conductivity: float) -> None:
        """`first` is the electrolyte's volume in which it begins, and `conductivity` is the effective one."""
        super().__init__(material, order, count)
        self.first, self.width = first, material.thickness / count
        self.solid_resistance = self.width / conductivity
        self.places = np.arange(count + 1) / count
        self.excess = np.zeros(count)
        self.side, self.open_circuit, self.slope, self.ease = (np.zeros(count) for _ in range(4))
        self.argument, self.point, self.work = np.zeros(count), np.zeros(count), np.zeros(count)
        self.bend, self.last_bend, self.offset = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)
        self.ladder = Ladder(count - 1)
        self.entering = self.gained = self.per_face = self.uniform = 0.0

    def distribute(self, bulk: float, entering: float, leaving: float, film: float, electrolyte: Electrolyte) -> None:
        """Find every particle's reaction and potential, given i_e at the two ends, one of which is zero."""
        surface, count, first = self.surface, len(self.surface), self.first
        for k in range(count):
            surface[k] = bulk + self.excess[k]
        for m in range(len(self.modes)):
            for k in range(count):
                surface[k] += self.modes[m, k]
        for k in range(count):
            self.open_circuit[k], self.slope[k] = self.ocp.value_and_slope(surface[k])
        for k in range(count):
            self.ease[k] = 0.5 / self.exchange(surface[k], electrolyte.salt[first + k])

        self.entering, self.gained = entering, leaving - entering
        self.per_face = 1 / (self.specific_area * self.width)
        self.uniform = self.gained * self.per_face / count
        for f in range(1, count):
            both = self.solid_resistance + electrolyte.resistance[first + f]
            straight = entering + self.gained * self.places[f]
            self.ladder.shunts[f] = both
            self.offset[f] = (
                (entering + leaving) * self.solid_resistance + electrolyte.push[first + f] - both * straight
            )
        for _ in range(2):
            if self.converge(film):
                return
            fill(self.bend, 0.0)  # The last answer was a poor start.

    def converge(self, film: float) -> bool:
        """Newton's method, from the `bend` that is there."""
        count, bend, ladder, point = len(self.surface), self.bend, self.ladder, self.point
        per_face, thermal = self.per_face, self.thermal
        for k in range(count):
            self.reaction[k] = self.uniform + per_face * (bend[k + 1] - bend[k])
            point[k] = self.argument[k] = (self.reaction[k] - self.side[k]) * self.ease[k]
        for _ in range(ITERATIONS):
            # Butler-Volmer (2.22) is overpotential = thermal asinh(argument). Take its tangent at `point`.
            asinh_each(point, self.potential)
            for k in range(count):
                tangent = self.work[k] = 1 / math.sqrt(1 + point[k] * point[k])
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
                self.reaction[k] += change
                self.potential[k] += thermal * self.work[k] * self.ease[k] * change
                argument = self.argument[k] = (self.reaction[k] - self.side[k]) * self.ease[k]
                unsettled += not abs(argument - point[k]) * self.work[k] <= TOLERANCE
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

    def advance(self, electrolyte: Electrolyte) -> None:
        """Step the particles, and tell the electrolyte what they released.

        Holding this instant's currents over the step is unstable where a potential is steep. So one more
        solve finds the currents that are in balance with the surfaces as they will be part-way through it.
        """
        count, ladder, moved, held = len(self.surface), self.ladder, self.work, self.argument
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
        # The potential moves with the surface through its open-circuit part, and through the exchange current.
        kinetic = self.thermal if self.rate > 0 else 0.0
        for k in range(count):
            x, argument = self.surface[k], self.point[k]
            squeeze = (x - 0.5) / max(x * (1 - x), NEARLY_EMPTY) * argument / math.sqrt(1 + argument * argument)
            slope = IMPLICIT * min(self.slope[k] + kinetic * squeeze, 0.0)
            ladder.links[k] += slope * gain * self.per_face
            moved[k] *= slope
        for f in range(1, count):
            ladder.sources[f] = moved[f] - moved[f - 1]
        ladder.settle()
        for k in range(count):
            held[k] += self.per_face * (ladder.x[k + 1] - ladder.x[k])
            electrolyte.released[self.first + k] = (held[k] + self.side[k]) / self.per_face

        average, filling = mean(held), 3 * self.dt * self.drain
        for k in range(count):
            self.excess[k] += filling * (held[k] - average)
        for m in range(len(self.modes)):
            decay, rise = self.decays[m], self.gains[m] * self.drain
            for k in range(count):
                self.modes[m, k] = decay * self.modes[m, k] + rise * held[k]
        for f in range(1, count):  # The next step starts from a straight line through the last two answers.
            self.bend[f], self.last_bend[f] = 2 * self.bend[f] - self.last_bend[f], self.bend[f]
