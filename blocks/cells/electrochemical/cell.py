"""What SPM, ReducedSPM and DFN have in common: their ports, their range and their count of lithium."""

import math
from collections.abc import Mapping
from typing import Annotated

import numpy as np

from ....graph import Fraction, Moles, OutOfRange, Port, Ports, Vector, Volts, Wired, output, param, state
from ....graph.block.units import parse_unit
from ..files import tell_of_doubts
from .doubts import doubts
from .electrode import Electrode
from .numerics import mean, spread
from .parameters import CellParameters

LARGEST_EXPONENT = 200.0
MARGIN = 2.0  # A loop through the voltage is kept this far from the edge of stability.


class Cell(CellParameters):
    """Two electrodes. A subclass's `solve` fills in their surfaces, reactions and potentials, and the voltage.

    Each `_profile` runs from the anode's current collector towards the cathode's.
    """

    particles: int = param(
        1, "it has one particle an electrode; this is the length of its profiles", at_least=1, at_most=2000
    )
    pade_order: int = param(12, "the states of a particle; the dissertation has 2", at_least=1, at_most=100)
    anode: Electrode
    cathode: Electrode

    @property
    def separator_volumes(self) -> int:
        return max(self.particles // 2, 1)

    def ports(self, wired: Wired) -> Ports:
        profiles = {name: Port(size=self.particles) for name in dir(type(self)) if name.endswith("_profile")}
        across = Port(size=2 * self.particles + self.separator_volumes)
        side = Port(parse_unit("A/m^3"), size=self.particles if wired.size("side_current") > 1 else 1, default=0.0)
        return profiles | {
            "concentration_profile": across,
            "electrolyte_potential_profile": across,
            "side_current": side,
        }

    def setup(self) -> None:
        self.along, self.across = np.zeros(self.particles), np.zeros(2 * self.particles + self.separator_volumes)
        self.regulated, self.last_current = False, 0.0
        tell_of_doubts(self.cell, doubts(self))

    def looped(self, inputs: frozenset[str]) -> None:
        self.regulated = self.regulated or "current" in inputs

    def tuning(self) -> Mapping[str, Mapping[str, float]]:
        return {"voltage": {"std": 0.01}}

    def refresh(self) -> None:
        """Hand the live parameters to the electrodes."""
        self.anode.adopt(
            self.anode_solid_fraction, self.anode_c_max, self.anode_diffusivity, self.anode_i0, self.anode_rate_constant
        )
        self.cathode.adopt(
            self.cathode_solid_fraction,
            self.cathode_c_max,
            self.cathode_diffusivity,
            self.cathode_i0,
            self.cathode_rate_constant,
        )

    def cathode_with(self, lithium: float, anode: float) -> float:
        """The stoichiometry of the cathode, which holds the lithium that the anode does not, (4.38)."""
        return (lithium - self.anode.sites * anode) / self.cathode.sites

    def soc_change(self, intercalation: float) -> float:
        """What one step of the anode's mean intercalation current adds to the SOC."""
        return 3 * self.anode.drain * intercalation * self.anode.dt / (self.anode_full - self.anode_empty)

    def bulks(self) -> tuple[float, float]:
        """The mean stoichiometries of anode and cathode."""
        raise NotImplementedError

    def cathode_swing(self) -> float:
        return self.cathode.swing()

    def anticipation(self, current: float, resistance: float) -> float:
        """The part of this step's fall in voltage that counts at once. `resistance` is the cell's ohmic one.

        The voltage is that at the start of a step, before the surfaces move. If a loop picks the current
        from it, as a voltage hold does, the scheme is explicit, and it diverges where one step moves the
        potentials more than the resistance does. There, and only there, this term makes it implicit.
        """
        if not self.regulated or current == self.last_current:
            return 0.0
        before, salt = self.last_current, self.electrolyte_concentration
        anode_swing, cathode_swing = MARGIN * self.anode.swing(), MARGIN * self.cathode_swing()
        anode, cathode = self.anode.resistances(before, anode_swing), self.cathode.resistances(-before, cathode_swing)
        prompt, delayed = resistance + anode[0] + cathode[0], anode[1] + cathode[1]
        if delayed <= prompt:
            return 0.0
        early = (1 - prompt / delayed) * (current - before)
        return self.anode.rise(-early * anode_swing, before, salt) - self.cathode.rise(
            early * cathode_swing, -before, salt
        )

    def check_surfaces(self) -> None:
        anode, cathode = mean(self.anode.surface), mean(self.cathode.surface)
        if anode < self.anode.ocp.lowest - 1e-12:
            raise OutOfRange(
                "the cell is past empty: its anode has no lithium left at the surface. End the discharge sooner."
            )
        if cathode > self.cathode.ocp.highest + 1e-12:
            raise OutOfRange(
                "the cell is past empty: its cathode has no room left at the surface. End the discharge sooner."
            )
        if anode > self.anode.ocp.highest + 1e-12:
            raise OutOfRange("the cell is past full: its anode has no room left at the surface. End the charge sooner.")
        if cathode < self.cathode.ocp.lowest - 1e-12:
            raise OutOfRange(
                "the cell is past full: its cathode has no lithium left at the surface. End the charge sooner."
            )

    def y_phi_at(self, k: int) -> float:
        return math.exp(min(-self.anode.potential[k] / self.anode.thermal, LARGEST_EXPONENT))

    @output
    def y_phi(self) -> Fraction:
        """What drives the side reaction, (2.58), averaged over the anode, (2.65)."""
        total = 0.0
        for k in range(len(self.anode.potential)):
            total += self.y_phi_at(k)
        return total / len(self.anode.potential)

    @output
    def open_circuit_voltage(self) -> Volts:
        """The voltage to which the cell would relax."""
        self.refresh()
        anode, cathode = self.bulks()
        return self.cathode.ocp.value_and_slope(cathode)[0] - self.anode.ocp.value_and_slope(anode)[0]

    @output
    def anode_potential(self) -> Volts:
        """phi_s - phi_e inside the film, next to the separator. Lithium can plate where it is below zero."""
        return self.anode.potential[len(self.anode.potential) - 1]

    @output
    def anode_surface(self) -> Fraction:
        return mean(self.anode.surface)

    @output
    def cathode_surface(self) -> Fraction:
        return mean(self.cathode.surface)

    @output
    def y_phi_profile(self) -> Annotated[Vector, "1"]:
        for k in range(len(self.along)):
            self.along[k] = self.y_phi_at(min(k, len(self.anode.potential) - 1))
        return self.along

    @output
    def anode_surface_profile(self) -> Annotated[Vector, "1"]:
        return spread(self.anode.surface, 1.0, self.along)

    @output
    def cathode_surface_profile(self) -> Annotated[Vector, "1"]:
        return spread(self.cathode.surface, 1.0, self.along)

    @output
    def anode_current_profile(self) -> Annotated[Vector, "A/m^3"]:
        return spread(self.anode.reaction, self.anode.specific_area, self.along)

    @output
    def cathode_current_profile(self) -> Annotated[Vector, "A/m^3"]:
        return spread(self.cathode.reaction, self.cathode.specific_area, self.along)


class CountedCell(Cell):
    """A cell whose lithium is held as two states that a filter can name: the SOC, and the total."""

    n_li0: Moles | None = param(None, "the lithium at the start, if not that of the stoichiometry windows", above=0)
    soc: Fraction = state(about="the anode's place in its window, (2.11)", output=True)
    n_li: Moles = state(about="the cyclable lithium, (2.29)", output=True)

    def setup(self) -> None:
        super().setup()
        self.soc, self.n_li = self.soc0, self.first_lithium(self.n_li0)

    def tuning(self) -> Mapping[str, Mapping[str, float]]:
        bounds = {"lower": min(self.soc0, 0.0), "upper": max(self.soc0, 1.0)}
        return {**super().tuning(), "soc": {"std": 0.2, "drift": 1e-5, **bounds}}

    def bulks(self) -> tuple[float, float]:
        anode = self.anode_at(self.soc)
        return anode, self.cathode_with(self.n_li, anode)

    def count_lithium(self, current: float, side_current: float) -> None:
        """One step of the cell's current and of the anode's mean side current, which takes lithium for good."""
        lost = side_current * self.anode.volume
        self.soc += self.soc_change((current - lost) / self.anode.surface_area)
        self.n_li += lost * self.anode.dt / self.faraday_constant
