"""The single-particle model, and its reduction to one electrode."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np

from ....graph import Amperes, Block, Fraction, Moles, Port, Ports, Vector, Volts, Wired, output, param, scratch, state
from ....graph.block.matrices import fill
from ....graph.block.units import parse_unit
from .cell import Cell, CountedCell
from .electrode import TINY, Electrode
from .numerics import mean, spread


class SingleParticle(Cell):
    """One particle for each electrode, in an electrolyte that is only a resistance."""

    hold: Literal["zero_order", "first_order"] = param(
        "zero_order", "first_order gives the dissertation's raw states (2.44 to 2.47), at Padé order 2"
    )
    drawn: float = scratch()

    def setup(self) -> None:
        super().setup()
        self.anode, self.cathode = self.electrodes()
        self.resistance, self.drops = 0.0, np.zeros(len(self.across))
        if not self.electrolyte_conductivity.is_infinite:
            conductance = self.area * self.at_rest("electrolyte_conductivity", self.electrolyte_conduction_energy)
            anode, separator, cathode = (length / (share * conductance) for length, _, share in self.layers())
            self.resistance = anode / 2 + separator + cathode / 2
            # The electrolyte's current rises evenly through the anode, and falls evenly through the cathode.
            x, inside = ((np.arange(n) + 0.5) / n for n in (self.particles, self.separator_volumes))
            ahead = [anode * x**2 / 2, anode / 2 + separator * inside, self.resistance - cathode * (1 - x) ** 2 / 2]
            self.drops = np.concatenate(ahead) - ahead[0][0]

    def electrodes(self) -> tuple[Electrode, Electrode]:
        return Electrode(self.material("anode"), self.pade_order), Electrode(self.material("cathode"), self.pade_order)

    def surfaces(self, anode_current: float, cathode_current: float, side: float) -> tuple[float, float]:
        """The surface stoichiometries, given the currents per area of particle surface."""
        raise NotImplementedError

    def solve(self, current: Amperes, side_current: Vector) -> None:
        self.refresh()
        # (2.39) and (2.40). The second is printed without its minus sign.
        anode_current, cathode_current = current / self.anode.surface_area, -current / self.cathode.surface_area
        side = mean(side_current) / self.anode.specific_area
        anode, cathode = self.surfaces(anode_current, cathode_current, side)
        self.anode.react(anode, anode_current, side, self.electrolyte_concentration)
        self.cathode.react(cathode, cathode_current, 0.0, self.electrolyte_concentration)
        self.drawn = current

    def check(self) -> None:
        self.check_surfaces()

    def ionic_share(self) -> float:
        """The electrolyte's resistance, as a share of that at the start."""
        return 1 / max(self.electrolyte_conductivity.scale, TINY)

    @output
    def voltage(self) -> Volts:
        # (2.48). With a side reaction it is (2.73), where the anode's potential is printed with the wrong sign.
        ohms = self.film_resistance / self.anode.surface_area + self.ionic_share() * self.resistance
        losses = ohms * self.drawn + self.anticipation(self.drawn, ohms)
        return self.cathode.potential[0] - self.anode.potential[0] - losses

    @output
    def anode_bulk_profile(self) -> Annotated[Vector, "1"]:
        self.refresh()
        fill(self.along, self.bulks()[0])
        return self.along

    @output
    def cathode_bulk_profile(self) -> Annotated[Vector, "1"]:
        self.refresh()
        fill(self.along, self.bulks()[1])
        return self.along

    @output
    def concentration_profile(self) -> Annotated[Vector, "mol/m^3"]:
        fill(self.across, self.electrolyte_concentration)
        return self.across

    @output
    def electrolyte_potential_profile(self) -> Annotated[Vector, "V"]:
        return spread(self.drops, -self.ionic_share() * self.drawn, self.across)


class SPM(SingleParticle, CountedCell):
    """The single-particle model: each electrode is one sphere, and the electrolyte is a resistance.

    voltage = U_p - U_n + (2 R T / F) (asinh(xi_p) - asinh(xi_n)) - film_resistance I / (A L_n a_n) - R_e I

    Zhou's dissertation, (2.48). It has the ports of the DFN. `side_current` (A/m³, negative) takes
    lithium from the anode, and `y_phi` is what drives it. Each step is exact for a held current.
    """

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        from .raw import RawSPM

        return RawSPM if settings.get("hold") == "first_order" else cls

    def surfaces(self, anode_current: float, cathode_current: float, side: float) -> tuple[float, float]:
        anode, cathode = self.bulks()
        return self.anode.surface_of(anode), self.cathode.surface_of(cathode)

    def update(self, current: Amperes, side_current: Vector) -> None:
        side = mean(side_current)
        self.anode.diffuse(self.anode.reaction[0] - side / self.anode.specific_area)
        self.cathode.diffuse(self.cathode.reaction[0])
        self.count_lithium(current, side)
        self.last_current = current


class Reduced(SingleParticle):
    """A single-particle model whose cathode has no state, and whose lithium is a parameter."""

    n_li: Moles | None = param(None, "the cyclable lithium; by default that of the windows", at_least=0, live=True)

    def ports(self, wired: Wired) -> Ports:
        if self.n_li is None:  # This comes before setup, since a wire can drive only a parameter that has a value.
            self.n_li = self.first_lithium()
        return {**super().ports(wired), "lithium": {"n_li": Port(parse_unit("mol"))}}

    @output
    def lithium(self) -> Moles:
        return self.n_li  # pyright: ignore[reportReturnType]


class ReducedSPM(Reduced):
    """The SPM with the anode's states alone. The cathode holds the rest of `n_li`, which a filter can estimate.

    theta_p = (n_li - sites_n theta_n) / sites_p,  with theta the surface stoichiometries

    Zhou's dissertation, (4.37) to (4.40). `side_current` acts on the voltage, and not on the state.
    """

    soc: Fraction = state(about="the anode's place in its window, (2.11)", output=True)

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        from .raw import RawReducedSPM

        return RawReducedSPM if settings.get("hold") == "first_order" else cls

    def setup(self) -> None:
        super().setup()
        self.soc = self.soc0

    def electrodes(self) -> tuple[Electrode, Electrode]:
        return Electrode(self.material("anode"), self.pade_order), Electrode(self.material("cathode"), 1)

    def bulks(self) -> tuple[float, float]:
        anode = self.anode_at(self.soc)
        return anode, self.cathode_with(self.lithium(), anode)

    def surfaces(self, anode_current: float, cathode_current: float, side: float) -> tuple[float, float]:
        anode = self.anode.surface_of(self.anode_at(self.soc))
        return anode, self.cathode_with(self.lithium(), anode)

    def cathode_swing(self) -> float:
        return self.anode.swing() * self.anode.sites / self.cathode.sites

    def update(self, current: Amperes) -> None:
        self.last_current = current
        self.anode.diffuse(self.anode.reaction[0])
        self.soc += self.soc_change(self.anode.reaction[0])
