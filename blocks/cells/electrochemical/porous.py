"""A DFN's electrode: how the current shares itself among the particles along its thickness."""

import math

import numpy as np

from ....graph import Part
from ....graph.block.matrices import fill
from .blend import Blend
from .electrode import Particles
from .electrolyte import Electrolyte
from .numerics import Ladder, asinh_each, mean

TOLERANCE = 3e-7  # Newton's method leaves the square of its last step: 2e-15 V at most.
ITERATIONS = 60

Row = Particles | Blend


class Pores(Part):
    """The currents along a row of particles. Face f lies between particles f - 1 and f, and carries i_e[f].

    The unknown is `bend`: how far i_e lies from the straight line that a uniform reaction would give.
    Each inner face has one equation, the difference of (2.12) and (2.13), so the Jacobian is a Ladder.
    """

    def __init__(self, thickness: float, count: int, first: int, conductivity: float) -> None:
        """`first` is the electrolyte's volume in which it begins, and `conductivity` is the effective one."""
        self.first, self.width = first, thickness / count
        self.solid_resistance = self.width / conductivity
        self.places = np.arange(count + 1) / count
        self.argument, self.point = np.zeros(count), np.zeros(count)
        self.tangent, self.moved = np.zeros(count), np.zeros(count)
        self.bend, self.last_bend, self.offset = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)
        self.ladder = Ladder(count - 1)
        self.entering = self.gained = self.per_face = self.uniform = 0.0

    def distribute(self, row: Row, entering: float, leaving: float, film: float, electrolyte: Electrolyte) -> None:
        """Find every particle's reaction and potential, given i_e at the two ends, one of which is zero."""
        count, first = len(self.point), self.first
        resistance, push = electrolyte.resistance[first:], electrolyte.push[first:]
        row.expose(electrolyte.salt[first:])
        self.entering, self.gained = entering, leaving - entering
        self.per_face = 1 / (row.specific_area * self.width)
        self.uniform = self.gained * self.per_face / count
        solid = self.solid_resistance
        for f in range(1, count):
            both = solid + resistance[f]
            straight = entering + (leaving - entering) * self.places[f]
            self.ladder.shunts[f] = both
            self.offset[f] = (entering + leaving) * solid + push[f] - both * straight
        for _ in range(2):
            if self.converge(row, film):
                return
            fill(self.bend, 0.0)  # The last answer was a poor start.

    def converge(self, row: Row, film: float) -> bool:
        """Newton's method, from the `bend` that is there."""
        count, bend, ladder, point = len(self.point), self.bend, self.ladder, self.point
        uniform, per_face, thermal = self.uniform, self.per_face, row.thermal
        reaction, potential, side, ease = row.reaction, row.potential, row.side, row.ease
        for k in range(count):
            reaction[k] = uniform + per_face * (bend[k + 1] - bend[k])
            point[k] = self.argument[k] = (reaction[k] - side[k]) * ease[k]
        for _ in range(ITERATIONS):
            # Butler-Volmer (2.22) is overpotential = thermal asinh(argument). Take its tangent at `point`.
            asinh_each(point, potential)
            for k in range(count):
                tangent = self.tangent[k] = 1 / math.sqrt(1 + point[k] * point[k])
                overpotential = thermal * (potential[k] + tangent * (self.argument[k] - point[k]))
                potential[k] = row.open_circuit[k] + overpotential
                ladder.links[k] = (thermal * tangent * ease[k] + film) * per_face
            for f in range(1, count):
                rise = potential[f] - potential[f - 1] + film * (reaction[f] - reaction[f - 1])
                ladder.sources[f] = rise + self.offset[f] - ladder.shunts[f] * bend[f]
            ladder.settle()
            for f in range(1, count):
                bend[f] += ladder.x[f]
            unsettled = 0
            for k in range(count):
                change = per_face * (ladder.x[k + 1] - ladder.x[k])
                reaction[k] = uniform + per_face * (bend[k + 1] - bend[k])
                potential[k] += thermal * self.tangent[k] * ease[k] * change
                argument = self.argument[k] = (reaction[k] - side[k]) * ease[k]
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
        count, bends = len(self.point), mean(self.bend) * len(self.bend)
        return self.solid_resistance * (current * count / 2 - bends)

    def release(self, row: Row, electrolyte: Electrolyte) -> None:
        """Add the salt that this instant's reaction gives to the electrolyte's inflow."""
        inflow, per_reaction = electrolyte.inflow[self.first :], electrolyte.salt_per_charge / self.per_face
        for k in range(len(self.point)):
            inflow[k] += per_reaction * row.reaction[k]

    def look_ahead(self, row: Row, electrolyte: Electrolyte) -> None:
        """Find the intercalation currents to hold over the step.

        Holding those of this instant is unstable where a potential is steep. So one more solve finds the
        currents that are in balance with the surfaces and the salt as they will be later in the step.
        """
        count, ladder, moved, held, first = len(self.point), self.ladder, self.moved, row.held, self.first
        salt, inflow, factors = electrolyte.salt[first:], electrolyte.inflow[first:], electrolyte.factors[first:]
        per_face, push, through_i0 = self.per_face, electrolyte.push_per_log, row.thermal if row.rate > 0 else 0.0
        for k in range(count):
            held[k] = row.reaction[k] - row.side[k]
            row.per_log_i0[k] = -through_i0 * self.point[k] * self.tangent[k]
        row.forecast()
        # Each particle's potential answers to its surface, and to the salt that flows into its volume.
        per_reaction, filling = electrolyte.salt_per_charge / per_face, row.dt / electrolyte.pores[first]
        for k in range(count):
            per_inflow = filling * max(push * factors[k] + row.per_log_i0[k] / 2, 0.0) / salt[k]
            ladder.links[k] += (row.stiffness[k] + per_inflow * per_reaction) * per_face
            moved[k] = row.lift[k] + per_inflow * inflow[k]
        for f in range(1, count):
            ladder.sources[f] = moved[f] - moved[f - 1]
        ladder.settle()
        for k in range(count):
            change = per_face * (ladder.x[k + 1] - ladder.x[k])
            held[k] += change
            inflow[k] += per_reaction * change
        for f in range(1, count):  # The next solve starts from a straight line through the last two answers.
            self.bend[f], self.last_bend[f] = 2 * self.bend[f] - self.last_bend[f], self.bend[f]
