"""The health subsystem: the side reaction that takes lithium, and the film that it leaves."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from ....graph import Fraction, Metres, Vector, Volts, output, param, state
from ..files import open_cell
from .numerics import mean
from .parameters import (
    HUGE,
    Conductivity,
    CurrentPerArea,
    CurrentPerVolume,
    Electrochemical,
    FilmResistance,
    optional,
    positive,
    share,
)


class AnodeSurface(Electrochemical):
    """Something that happens on the surface of the anode's particles."""

    anode_radius: Metres = positive("of a particle")
    anode_solid_fraction: Fraction = share("the active material's share of the volume")

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        cell = open_cell(settings.get("cell"), "electrochemical", only=cls.fields)
        cell.lacking(cls.fields, settings).raise_any()
        return cell.values

    @property
    def specific_area(self) -> float:
        return 3 * self.anode_solid_fraction / self.anode_radius


class SideReaction(AnodeSurface):
    """An irreversible reaction on the anode, which takes cyclable lithium. Wire it in a loop with an SPM or a DFN.

    side_current = k_soh y_phi,  k_soh = -side_i0 a exp(F side_potential / (2 R T))

    Arora's model, as Zhou's (2.56) and (2.57). Given a cell's `y_phi_profile` it acts on each particle,
    (2.61), and `side_i0` may then be a list. Several reactions add, through a Sum, (2.60).
    It takes its temperature, its constants and the anode's surface from the cell that feeds it.
    """

    elementwise = True
    follows = ("temperature", "faraday_constant", "gas_constant", "anode_radius", "anode_solid_fraction")
    side_i0: CurrentPerArea = param(about="its exchange current density", at_least=0, below=HUGE)
    side_potential: Volts = param(about="its equilibrium potential", at_least=-5, at_most=5)

    def setup(self) -> None:
        self.per_i0 = -self.specific_area * math.exp(self.side_potential / self.thermal_voltage)

    @output
    def k_soh(self) -> CurrentPerVolume:
        return self.side_i0 * self.per_i0

    @output
    def side_current(self, y_phi: Fraction) -> CurrentPerVolume:
        return self.k_soh() * y_phi


class FilmGrowth(AnodeSurface):
    """The film that the side reaction builds on the anode. Wire its `resistance` to a cell's `film_resistance`.

    thickness' = -side_current film_molar_mass / (a film_density F)
    resistance = film_resistance + thickness / film_conductivity

    Ramadass's model, as Zhou's (B.1) and (B.2). The film is even: it grows with the mean side current.
    It takes its first resistance and the anode's surface from the cell whose side reaction feeds it.
    """

    follows = ("film_resistance", "faraday_constant", "anode_radius", "anode_solid_fraction")
    film_resistance: FilmResistance = optional("at the start", live=True)
    # Appendix B prints 7.3e4 with no unit, and its figures take that as kg/mol.
    film_molar_mass: Annotated[float, "kg/mol"] = positive("", 0.073, live=True)
    film_density: Annotated[float, "kg/m^3"] = positive("", 2100.0, live=True)
    film_conductivity: Conductivity = positive("", 1.0, live=True)
    thickness: Metres = state(about="what has grown in this run", output=True)

    @output
    def resistance(self) -> FilmResistance:
        return self.film_resistance + self.thickness / self.film_conductivity

    def update(self, side_current: Annotated[Vector, "A/m^3"]) -> None:
        moles = -mean(side_current) * self.dt / (self.specific_area * self.faraday_constant)
        self.thickness += moles * self.film_molar_mass / self.film_density
