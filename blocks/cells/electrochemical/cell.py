"""What the electrochemical models have in common: their ports, their range, their heat and their count of lithium."""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Annotated

import numpy as np

from ....graph import (
    Fraction,
    InputError,
    Moles,
    OutOfRange,
    Port,
    Ports,
    Vector,
    Volts,
    Watts,
    Wired,
    output,
    param,
    scratch,
    state,
)
from ....graph.authoring import parse_unit
from ..files import tell_of_doubts
from .blend import Blend, electrode_of
from .doubts import doubts
from .electrode import Particles
from .materials import count_materials
from .numerics import LARGEST_EXPONENT, mean, spread
from .parameters import ELECTRODES, CellParameters
from .start import RestVoltage

MARGIN = 2.0  # A loop through the voltage is kept this far from the edge of stability.


@cache
def _profiles(cls: type) -> list[str]:
    return [name for name in dir(cls) if name.endswith("_profile")]


class Cell(CellParameters):
    """Two electrodes. A subclass's `solve` fills in their surfaces, reactions and potentials.

    Each `_profile` runs from the anode's current collector towards the cathode's.
    """

    particles: int = param(
        1, "it has one particle an electrode; this is the length of its profiles", at_least=1, at_most=2000
    )
    drawn: float = scratch()
    anode: Particles | Blend
    cathode: Particles | Blend

    @property
    def separator_volumes(self) -> int:
        return max(self.particles // 2, 1)

    def ports(self, wired: Wired) -> Ports:
        profiles = dict.fromkeys(_profiles(type(self)), Port(size=self.particles))
        across = Port(size=2 * self.particles + self.separator_volumes)
        side = Port(parse_unit("A/m^3"), size=self.particles if wired.size("side_current") > 1 else 1, default=0.0)
        materials = {f"{name}_materials": Port(size=count_materials(self, name)) for name in ELECTRODES}
        return (
            profiles
            | materials
            | {
                "concentration_profile": across,
                "electrolyte_potential_profile": across,
                "side_current": side,
            }
        )

    def setup(self) -> None:
        super().setup()
        self.along, self.across = np.zeros(self.particles), np.zeros(2 * self.particles + self.separator_volumes)
        self.in_anode, self.in_cathode = (np.zeros(len(self.materials_in(name))) for name in ELECTRODES)
        self.regulated, self.last_current = False, 0.0
        self.conduction_factor = self.diffusion_factor = 1.0
        for material in (*self.materials_in("anode")[1:], *self.materials_in("cathode")[1:]):
            for key in ("diffusion_energy", "reaction_energy"):
                self.check_energy(material.prefix + key, getattr(material, key))
        for name in self.set_in_stone():
            if name in self.wired:
                raise InputError(f"a wire drives {name}, which is fixed in a blend.", "Give it a value instead.")
        tell_of_doubts(self.cell, doubts(self))
        self.anode, self.cathode = self.electrodes()

    def electrodes(self) -> tuple[Particles | Blend, Particles | Blend]:
        return electrode_of(self, "anode"), electrode_of(self, "cathode")

    def set_in_stone(self) -> Iterable[str]:
        """A blend's curve at rest depends on how much there is of each material."""
        blends = [name for name in ELECTRODES if getattr(self, f"{name}_blend")]
        return [f"{name}_{key}" for name in blends for key in ("solid_fraction", "c_max")]

    def looped(self, inputs: frozenset[str]) -> None:
        self.regulated = self.regulated or "current" in inputs

    def tuning(self) -> Mapping[str, Mapping[str, float]]:
        return {"voltage": {"std": 0.01}}

    def refresh(self) -> None:
        """Hand the live parameters to the electrodes."""
        if self.temperature != self.warmed:
            self.warm()
        self.anode.adopt(
            self.anode_solid_fraction,
            self.anode_c_max,
            self.anode_diffusivity.level,
            self.anode_i0,
            self.anode_rate_constant,
        )
        self.cathode.adopt(
            self.cathode_solid_fraction,
            self.cathode_c_max,
            self.cathode_diffusivity.level,
            self.cathode_i0,
            self.cathode_rate_constant,
        )

    def warm(self) -> None:
        self.warmed, thermal, warmth = self.temperature, self.thermal_voltage(), self.warmth()
        self.anode.warm(self.kelvins(), thermal, warmth)
        self.cathode.warm(self.kelvins(), thermal, warmth)
        self.conduction_factor = math.exp(self.electrolyte_conduction_energy * warmth)
        self.diffusion_factor = math.exp(self.electrolyte_diffusion_energy * warmth)

    def anode_at(self, soc: float) -> float:
        """The mean stoichiometry of the anode, (2.11)."""
        return self.anode.empty + soc * (self.anode.full - self.anode.empty)

    def cathode_with(self, lithium: float, anode: float) -> float:
        """The stoichiometry of the cathode, which holds the lithium that the anode does not, (4.38)."""
        return (lithium - self.anode.sites * anode) / self.cathode.sites

    def soc_change(self, intercalation: float) -> float:
        """What one step of the anode's mean intercalation current adds to the SOC."""
        return 3 * self.anode.drain * intercalation * self.anode.dt / (self.anode.full - self.anode.empty)

    def bulks(self) -> tuple[float, float]:
        """The mean stoichiometries of anode and cathode."""
        raise NotImplementedError

    def terminal_voltage(self) -> float:
        """At the start of the step, with its current flowing."""
        raise NotImplementedError

    def ohms(self) -> float:
        """The resistance that the whole current crosses, outside the reactions."""
        raise NotImplementedError

    def cathode_swing(self) -> float:
        return self.cathode.swing()

    def anticipation(self, current: float) -> float:
        """The part of this step's fall in voltage that counts at once.

        The voltage is that at the start of a step, before the surfaces move. If a loop picks the current
        from it, as a voltage hold does, the scheme is explicit, and it diverges where one step moves the
        potentials more than the resistance does. There, and only there, this term makes it implicit.
        """
        if not self.regulated or current == self.last_current:
            return 0.0
        before, salt = self.last_current, self.electrolyte_concentration
        anode_swing, cathode_swing = MARGIN * self.anode.swing(), MARGIN * self.cathode_swing()
        anode, cathode = self.anode.resistances(before, anode_swing), self.cathode.resistances(-before, cathode_swing)
        prompt, delayed = self.ohms() + anode[0] + cathode[0], anode[1] + cathode[1]
        if delayed <= prompt:
            return 0.0
        early = (1 - prompt / delayed) * (current - before)
        return self.anode.rise(-early * anode_swing, before, salt) - self.cathode.rise(
            early * cathode_swing, -before, salt
        )

    def check_surfaces(self) -> None:
        anode, cathode = self.anode.past_end(), self.cathode.past_end()
        if anode < 0:
            raise OutOfRange(
                "the cell is past empty: its anode has no lithium left at the surface. End the discharge sooner."
            )
        if cathode > 0:
            raise OutOfRange(
                "the cell is past empty: its cathode has no room left at the surface. End the discharge sooner."
            )
        if anode > 0:
            raise OutOfRange("the cell is past full: its anode has no room left at the surface. End the charge sooner.")
        if cathode < 0:
            raise OutOfRange(
                "the cell is past full: its cathode has no lithium left at the surface. End the charge sooner."
            )

    def y_phi_at(self, k: int) -> float:
        return math.exp(min(-self.anode.potential[k] / self.anode.thermal, LARGEST_EXPONENT))

    @output
    def voltage(self) -> Volts:
        return self.terminal_voltage() - self.anticipation(self.drawn)

    @output
    def heat(self) -> Watts:
        """The sum of the four that follow."""
        return self.heat_ohmic() + self.heat_reaction() + self.heat_reversible() + self.heat_mixing()

    @output
    def heat_ohmic(self) -> Watts:
        """In electrolyte, solid and film: the power that leaves the surfaces, and does not reach the terminals."""
        return -self.anode.work() - self.cathode.work() - self.drawn * self.terminal_voltage()

    @output
    def heat_reaction(self) -> Watts:
        return self.anode.reaction_heat() + self.cathode.reaction_heat()

    @output
    def heat_reversible(self) -> Watts:
        return self.anode.reversible_heat() + self.cathode.reversible_heat()

    @output
    def heat_mixing(self) -> Watts:
        """Zero unless `heat_of_mixing` is set."""
        return self.anode.mixing_heat() + self.cathode.mixing_heat()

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
        return self.cathode.rest_potential(cathode) - self.anode.rest_potential(anode)

    @output
    def anode_surface(self) -> Fraction:
        return mean(self.anode.surface)

    @output
    def cathode_surface(self) -> Fraction:
        return mean(self.cathode.surface)

    @output
    def anode_materials(self) -> Annotated[Vector, "1"]:
        """The mean stoichiometry of each material."""
        self.refresh()
        self.anode.list_materials(self.bulks()[0], self.in_anode)
        return self.in_anode

    @output
    def cathode_materials(self) -> Annotated[Vector, "1"]:
        self.refresh()
        self.cathode.list_materials(self.bulks()[1], self.in_cathode)
        return self.in_cathode

    @output
    def anode_bulk_profile(self) -> Annotated[Vector, "1"]:
        self.refresh()
        for k in range(len(self.along)):
            self.along[k] = self.anode.bulk_of(self.bulks()[0], k if self.is_porous else 0)
        return self.along

    @output
    def cathode_bulk_profile(self) -> Annotated[Vector, "1"]:
        self.refresh()
        for k in range(len(self.along)):
            self.along[k] = self.cathode.bulk_of(self.bulks()[1], k if self.is_porous else 0)
        return self.along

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
        self.soc, self.n_li = self.first_soc(self.n_li0), self.first_lithium(self.n_li0)
        starts = zip(ELECTRODES, (self.anode, self.cathode), self.first_stoichiometries(self.n_li0), strict=True)
        for name, electrode, bulk in starts:
            if isinstance(electrode, Blend) and isinstance(self.soc0, RestVoltage):
                electrode.settle(self, name, bulk)

    def tuning(self) -> Mapping[str, Mapping[str, float]]:
        bounds = {"lower": min(self.soc, 0.0), "upper": max(self.soc, 1.0)}
        return {**super().tuning(), "soc": {"std": 0.2, "drift": 1e-5, **bounds}}

    def bulks(self) -> tuple[float, float]:
        anode = self.anode_at(self.soc)
        return anode, self.cathode_with(self.n_li, anode)

    def count_lithium(self, current: float, side_current: float) -> None:
        """One step of the cell's current and of the anode's mean side current, which takes lithium for good."""
        lost = side_current * self.anode.volume
        self.soc += self.soc_change((current - lost) / self.anode.surface_area)
        self.n_li += lost * self.anode.dt / self.faraday_constant
