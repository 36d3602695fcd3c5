"""The single-particle model, and its reduction to one electrode."""

from collections.abc import Mapping
from typing import Any

from ....graph import Amperes, Block, Fraction, Vector, state
from .blend import Blend, electrode_of
from .cell import CountedCell
from .electrode import Particles
from .numerics import mean
from .raw import RawReducedSPM, RawSPM
from .single import Reduced, Resistive
from .spheres import Sphere


class SPM(Resistive, CountedCell):
    """The single-particle model: each electrode is one sphere, and the electrolyte is a resistance.

    voltage = U_p - U_n + (2 R T / F) (asinh(xi_p) - asinh(xi_n)) - film_resistance I / (A L_n a_n) - R_e I

    Zhou's dissertation, (2.48). It has the ports of the DFN. `side_current` (A/m³, negative) takes
    lithium from the anode, and `y_phi` is what drives it. With constant diffusivities each step is exact
    for a held current.
    """

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return RawSPM if settings.get("hold") == "first_order" else cls

    def update(self, current: Amperes, side_current: Vector) -> None:
        self.diffuse()
        self.count_lithium(current, mean(side_current))
        self.last_current = current


class ReducedSPM(Reduced):
    """The SPM with the anode's states alone. The cathode holds the rest of `n_li`, which a filter can estimate.

    theta_p = (n_li - sites_n theta_n) / sites_p,  with theta the surface stoichiometries

    Zhou's dissertation, (4.37) to (4.40). `side_current` acts on the voltage, and not on the state.
    """

    soc: Fraction = state(about="the anode's place in its window, (2.11)", output=True)

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return RawReducedSPM if settings.get("hold") == "first_order" else cls

    def setup(self) -> None:
        super().setup()
        self.soc = self.first_soc(self.n_li)

    def electrodes(self) -> tuple[Particles | Blend, Particles | Blend]:
        cathode = Particles(self, self.volume_of("cathode"), self.materials_in("cathode")[0], Sphere(1), 1)
        return electrode_of(self, "anode"), cathode

    def bulks(self) -> tuple[float, float]:
        anode = self.anode_at(self.soc)
        return anode, self.cathode_with(self.lithium(), anode)

    def find_surfaces(self, anode_current: float, cathode_current: float, side: float) -> None:
        self.anode.find_surfaces(self.anode_at(self.soc))
        self.cathode.surface[0] = self.cathode_with(self.lithium(), self.anode.surface[0])

    def cathode_swing(self) -> float:
        return self.anode.swing() * self.anode.sites / self.cathode.sites

    def update(self, current: Amperes) -> None:
        self.last_current = current
        self.anode.diffuse(self.anode.reaction[0])
        self.soc += self.soc_change(self.anode.reaction[0])
