"""The health subsystem: the side reaction that takes lithium, and the film that it leaves."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from ....graph import Fraction, Metres, OutOfRange, Vector, Volts, output, param, state
from ....graph.authoring import place_of
from ..files import open_cell
from .materials import read_blend
from .numerics import mean
from .parameters import (
    HUGE,
    CellParameters,
    Concentration,
    Conductivity,
    CurrentPerArea,
    CurrentPerVolume,
    Electrochemical,
    FilmResistance,
    MolarEnergy,
    activation,
    optional,
    positive,
    share,
)

SURFACE = ("faraday_constant", "anode_radius", "anode_solid_fraction", "blend_area")
WARMTH = ("temperature", "reference_temperature", "gas_constant")


class AnodeSurface(Electrochemical):
    """Something that happens on the surface of the anode's particles."""

    anode_radius: Metres = positive("of a particle")
    anode_solid_fraction: Fraction = share("the active material's volume fraction")
    blend_area: Annotated[float, "1/m"] = optional("the surface in each m³ of a blend's further materials")

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        cell = open_cell(settings.get("cell"), "electrochemical", only=(*cls.fields, "anode_blend"))
        cell.lacking(cls.fields, settings).raise_any()
        if blend := cell.values.pop("anode_blend", None):
            materials = read_blend(CellParameters, "anode", blend)
            cell.values.put("blend_area", sum(one.specific_area for one in materials), place_of(blend))
        return cell.values

    @property
    def specific_area(self) -> float:
        return 3 * self.anode_solid_fraction / self.anode_radius + self.blend_area


class SideReaction(AnodeSurface):
    """An irreversible reaction on the anode, which takes cyclable lithium. Wire it in a loop with an SPM or a DFN.

    side_current = k_soh y_phi,  k_soh = -side_i0 a exp(F side_potential / (2 R T))

    Arora's model, as Zhou's (2.56) and (2.57), with Arrhenius's law on `side_i0`. Given a cell's `y_phi_profile`
    it acts on each particle, (2.61), and `side_i0` may then be a list. Several reactions add, through a Sum, (2.60).
    It takes its temperature, its constants and the anode's surface from the cell that feeds it, and a wire into
    that cell's temperature drives its own too.
    """

    elementwise = True
    follows = (*SURFACE, *WARMTH)
    follows_live = ("temperature",)
    side_i0: CurrentPerArea = param(about="its exchange current density", at_least=0, below=HUGE)
    side_potential: Volts = param(about="its equilibrium potential", at_least=-5, at_most=5, live=False)
    side_energy: MolarEnergy = activation("the activation energy of side_i0")

    def setup(self) -> None:
        super().setup()
        self.per_i0 = 0.0

    @output
    def k_soh(self) -> CurrentPerVolume:
        if self.temperature != self.warmed:
            exponent = self.side_potential / self.thermal_voltage() + self.side_energy * self.warmth()
            self.warmed, self.per_i0 = self.temperature, -self.specific_area * math.exp(exponent)
        return self.side_i0 * self.per_i0

    @output
    def side_current(self, y_phi: Fraction) -> CurrentPerVolume:
        return self.k_soh() * y_phi


class SolventDiffusion(AnodeSurface):
    """A side reaction that takes all the solvent which diffuses through the film, whatever the potential.

    side_current = -a F solvent_diffusivity solvent_concentration / thickness

    The diffusivity follows Arrhenius's law. Wire `thickness` from a FilmGrowth, which then grows as the root of
    time. It takes its temperature, its constants and the anode's surface from the cell that it feeds.
    """

    follows = (*SURFACE, *WARMTH)
    follows_live = ("temperature",)
    follows_downstream = True
    solvent_diffusivity: Annotated[float, "m^2/s"] = param(about="in the film", at_least=0, below=HUGE)
    solvent_concentration: Concentration = param(about="outside the film", at_least=0, below=HUGE)
    solvent_energy: MolarEnergy = activation("the activation energy of solvent_diffusivity")

    def check(self, thickness: Metres) -> None:
        if thickness <= 0:
            raise OutOfRange("its film has no thickness, so nothing limits it. Give the FilmGrowth a film_thickness.")

    @output
    def side_current(self, thickness: Metres) -> CurrentPerVolume:
        diffusivity = self.solvent_diffusivity * math.exp(self.solvent_energy * self.warmth())
        return -self.specific_area * self.faraday_constant * diffusivity * self.solvent_concentration / thickness


class FilmGrowth(AnodeSurface):
    """The film that the side reaction builds on the anode. Wire its `resistance` to a cell's `film_resistance`.

    thickness' = -side_current film_molar_mass / (a film_density F)
    resistance = film_resistance + thickness / film_conductivity

    Ramadass's model, as Zhou's (B.1) and (B.2). The film is uniform: it grows with the mean side current.
    It takes its initial resistance and the anode's surface from the cell whose side reaction feeds it.
    """

    follows = ("film_resistance", *SURFACE)
    film_resistance: FilmResistance = optional("at the start, besides that of film_thickness", live=True)
    film_thickness: Metres = optional("at the start")
    # Appendix B prints 7.3e4 with no unit, and its figures take that as kg/mol.
    film_molar_mass: Annotated[float, "kg/mol"] = positive("of what the side reaction deposits", 0.073, live=True)
    film_density: Annotated[float, "kg/m^3"] = positive("of that deposit", 2100.0, live=True)
    film_conductivity: Conductivity = positive("of that deposit, for ions", 1.0, live=True)
    thickness: Metres = state(about="film_thickness, and what has grown in this run", output=True)

    def setup(self) -> None:
        self.thickness = self.film_thickness

    @output
    def resistance(self) -> FilmResistance:
        return self.film_resistance + self.thickness / self.film_conductivity

    def update(self, side_current: Annotated[Vector, "A/m^3"]) -> None:
        moles = -mean(side_current) * self.dt / (self.specific_area * self.faraday_constant)
        self.thickness += moles * self.film_molar_mass / self.film_density
