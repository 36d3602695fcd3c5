"""The values that describe an electrochemical cell. A cell file gives their defaults."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, cast

from ....graph import AmpereHours, Block, Fraction, InputError, Kelvins, Metres, param
from ....graph.block.matrices import clip
from ..circuit import CELL
from ..files import find_cell, open_cell, warn_once
from ..properties import Level, Property
from ..values import LIMIT_KEYS, THERMAL_KEYS
from .materials import Material, materials_of, rest_potentials, window_of
from .start import RestVoltage, Start, soc_at_rest

Concentration = Annotated[float, "mol/m^3"]
Conductivity = Annotated[float, "S/m"]
CurrentPerArea = Annotated[float, "A/m^2"]
CurrentPerVolume = Annotated[float, "A/m^3"]
Diffusivity = Annotated[Level, "m^2/s"]
FilmResistance = Annotated[float, "ohm m^2"]
MolarEnergy = Annotated[float, "J/mol"]
RateConstant = Annotated[float, "A m^2.5/mol^1.5"]

ELECTRODES = ("anode", "cathode")
REGIONS = ("anode", "separator", "cathode")
HEALTH_KEYS = (
    *("side_i0", "side_potential", "side_energy", "film_molar_mass", "film_density", "film_conductivity"),
    *("film_thickness", "solvent_concentration", "solvent_diffusivity", "solvent_energy"),
)
"""What a cell file may hold for the health blocks alone."""
LAYER_KEYS = ("separator_thickness", *(f"{region}_porosity" for region in REGIONS))
LIQUID_KEYS = ("electrolyte_conductivity", "electrolyte_diffusivity", "transference")
HUGE = 1e30
COLDEST, HOTTEST = 200, 500  # K


def positive(about: str = "", *default: Any, live: bool = False) -> Any:
    """A parameter above zero, which is needed unless it has a default."""
    return param(*default, about=about, above=0, below=HUGE, live=live)


def share(about: str = "", *default: Any, live: bool = False) -> Any:
    return param(*default, about=about, above=0, at_most=1, live=live)


def optional(about: str = "", live: bool = False) -> Any:
    """A parameter that does nothing at its default of zero."""
    return param(0.0, about, at_least=0, below=HUGE, live=live)


def activation(about: str = "") -> Any:
    return param(0.0, about, above=-HUGE, below=HUGE, live=False)


class Electrochemical(Block):
    """What the cells and the health blocks share."""

    cell: Any = param(None, CELL)
    temperature: Kelvins = param(298.15, "a Thermal can drive it", at_least=COLDEST, at_most=HOTTEST, live=True)
    reference_temperature: Kelvins = param(
        298.15, "at which the other values hold", at_least=COLDEST, at_most=HOTTEST, live=False
    )
    faraday_constant: Annotated[float, "C/mol"] = param(96485.33212, "F", at_least=9e4, at_most=1e5, live=False)
    gas_constant: Annotated[float, "J/(mol K)"] = param(8.314462618, "R", at_least=8, at_most=9, live=False)

    def setup(self) -> None:
        self.warmed = math.nan  # The temperature for which its factors were last worked out.
        for name in self.fields:
            if name.endswith("_energy"):
                self.check_energy(name, getattr(self, name))

    def check_energy(self, name: str, energy: float) -> None:
        if abs(energy * self.warmth()) > 50 or abs(energy) > 1e6:
            cause = f"{name} is {energy:g} J/mol, which is too large for an activation energy."
            raise InputError(cause, "They are usually below 1e5.")

    def kelvins(self) -> float:
        """The temperature, which a filter's trial may have put out of its range."""
        return clip(self.temperature, COLDEST, HOTTEST)

    def thermal_voltage(self) -> float:
        """R T / (alpha F), with alpha = 1/2 for every reaction."""
        return 2 * self.gas_constant * self.kelvins() / self.faraday_constant

    def warmth(self) -> float:
        """Arrhenius's law makes a rate exp(energy warmth) times that at the reference temperature."""
        return (1 / self.reference_temperature - 1 / self.kelvins()) / self.gas_constant


class CellParameters(Electrochemical):
    """The parameters of every electrochemical model. Those of the electrolyte default to nothing."""

    needs_electrolyte: ClassVar[bool] = False
    is_porous: ClassVar[bool] = False
    shared = (*Block.shared, "made_of")
    made_of: Mapping[str, list[Material]] | None = None
    """Each electrode's materials, once it is set up."""

    soc0: Annotated[Start, "1"] = param(1.0, "it starts at rest, at this SOC or voltage", at_least=-1, at_most=2)
    capacity: AmpereHours | None = param(None, "the rating, which only says what 1C is", above=0)
    area: Annotated[float, "m^2"] = positive("of all the electrode pairs together")
    film_resistance: FilmResistance = optional("on the anode's particles", live=True)

    anode_thickness: Metres = positive("of the coating")
    anode_radius: Metres = positive("of a particle")
    anode_solid_fraction: Fraction = share("the active material's volume fraction", live=True)
    anode_c_max: Concentration = positive("the most lithium that the material holds", live=True)
    anode_diffusivity: Diffusivity = positive("in a particle, at stoichiometry x", live=True)
    anode_i0: CurrentPerArea = optional("a constant exchange current density", live=True)
    anode_rate_constant: RateConstant = optional("or else k in i0 = k sqrt(c_e c (c_max - c))", live=True)
    anode_ocp: Annotated[Property, "V"] = param(about="the open-circuit potential at stoichiometry x", live=False)
    anode_empty: Fraction = param(about="the stoichiometry at an SOC of 0", at_least=0, at_most=1, live=False)
    anode_full: Fraction = param(about="and at an SOC of 1", at_least=0, at_most=1, live=False)
    anode_porosity: Fraction | None = share("the electrolyte's volume fraction", None)
    anode_bruggeman: Fraction = param(
        1.5, "transport in the pores goes as porosity to this power", at_least=0, below=50
    )
    anode_transport_efficiency: Fraction | None = share("or else the fraction of that transport which is left", None)
    anode_conductivity: Conductivity = param(math.inf, "of the solid, before its fraction multiplies it", above=0)
    anode_blend: Any = param(None, "further materials by name, each with radius, solid_fraction, c_max and so on")

    separator_thickness: Metres | None = positive("between the electrodes", None)
    separator_porosity: Fraction | None = share("the electrolyte's fraction of the volume", None)
    separator_bruggeman: Fraction = param(1.5, "as for the anode", at_least=0, below=50)
    separator_transport_efficiency: Fraction | None = share("as for the anode", None)

    cathode_thickness: Metres = positive("as for the anode")
    cathode_radius: Metres = positive("as for the anode")
    cathode_solid_fraction: Fraction = share("as for the anode", live=True)
    cathode_c_max: Concentration = positive("as for the anode", live=True)
    cathode_diffusivity: Diffusivity = positive("as for the anode", live=True)
    cathode_i0: CurrentPerArea = optional("as for the anode", live=True)
    cathode_rate_constant: RateConstant = optional("as for the anode", live=True)
    cathode_ocp: Annotated[Property, "V"] = param(about="as for the anode", live=False)
    cathode_empty: Fraction = param(about="the stoichiometry at an SOC of 0", at_least=0, at_most=1, live=False)
    cathode_full: Fraction = param(about="as for the anode", at_least=0, at_most=1, live=False)
    cathode_porosity: Fraction | None = share("as for the anode", None)
    cathode_bruggeman: Fraction = param(1.5, "as for the anode", at_least=0, below=50)
    cathode_transport_efficiency: Fraction | None = share("as for the anode", None)
    cathode_conductivity: Conductivity = param(math.inf, "as for the anode", above=0)
    cathode_blend: Any = param(None, "as for the anode")

    electrolyte_concentration: Concentration = positive("at rest", 1000.0)
    electrolyte_conductivity: Annotated[Property, "S/m"] = param(math.inf, "at concentration c", above=0, live=True)
    electrolyte_diffusivity: Annotated[Property, "m^2/s"] | None = param(None, "at concentration c", above=0, live=True)
    transference: Fraction | None = param(None, "the cation's transference number", at_least=0, at_most=1, live=False)
    thermodynamic_factor: Annotated[Property, "1"] = param(1.0, "1 + dln(f)/dln(c), at c", above=0, live=False)

    anode_entropic: Annotated[Property, "V/K"] = param(0.0, "how the potential moves with temperature", live=False)
    anode_diffusion_energy: MolarEnergy = activation("each energy is that of an Arrhenius law")
    anode_reaction_energy: MolarEnergy = activation("of the exchange current")
    cathode_entropic: Annotated[Property, "V/K"] = param(0.0, "as for the anode", live=False)
    cathode_diffusion_energy: MolarEnergy = activation("as for the anode")
    cathode_reaction_energy: MolarEnergy = activation("as for the anode")
    electrolyte_conduction_energy: MolarEnergy = activation("of its conductivity")
    electrolyte_diffusion_energy: MolarEnergy = activation("of its diffusivity")
    heat_of_mixing: bool = param(False, "whether heat includes that of diffusion inside the particles")

    pade_order: int = param(12, "the states of a particle; the dissertation has 2", at_least=1, at_most=100)
    shells: int = param(48, "the same, with a varying diffusivity or heat_of_mixing", at_least=2, at_most=200)

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        if settings.get("cell") is None and settings.get("area") is None:
            raise InputError(
                "it needs a cell.", "Add cell: lg_m50, lfp or lmo, or the path of a cell file or a BPX file."
            )
        cell = open_cell(settings.get("cell"), "electrochemical")
        values, spared = cell.under(settings), () if cls.needs_electrolyte else (*LAYER_KEYS, *LIQUID_KEYS)
        cell.lacking([name for name in cls.fields if name not in spared], settings).raise_any()
        gaps = cell.lacking(LAYER_KEYS, settings).found if "electrolyte_conductivity" not in settings else []
        if gaps and values.pop("electrolyte_conductivity", None):
            warning = f"{gaps[0].place}: {gaps[0].cause} So the electrolyte's resistance is left out."
            warn_once(find_cell(settings["cell"]), (warning,))
        for name in (*HEALTH_KEYS, *THERMAL_KEYS, *LIMIT_KEYS):
            values.pop(name, None)
        return values

    def setup(self) -> None:
        super().setup()
        self.made_of = {name: materials_of(self, name) for name in ELECTRODES}

    def materials_in(self, name: str) -> list[Material]:
        return self.made_of[name] if self.made_of else materials_of(self, name)

    @property
    def blend_area(self) -> float:
        """The surface in each m³ of the anode's further materials, which the health blocks follow."""
        return sum(material.specific_area for material in self.materials_in("anode")[1:])

    def volume_of(self, name: str) -> float:
        return self.area * getattr(self, f"{name}_thickness")

    def solid_conductivity(self, name: str) -> float:
        """The effective one."""
        return getattr(self, f"{name}_conductivity") * sum(one.solid_fraction for one in self.materials_in(name))

    def require(self, *names: str) -> None:
        values = {name: getattr(self, name) for name in names}
        missing = [name for name, value in values.items() if value is None or getattr(value, "is_infinite", False)]
        if missing:
            cause = f"its electrolyte needs values for {', '.join(missing)}."
            raise InputError(cause, "Add them, or use an SPM with no electrolyte_conductivity.")

    def layers(self) -> list[tuple[float, float, float]]:
        """The thickness, the porosity and the transport efficiency of anode, separator and cathode."""
        self.require(*LAYER_KEYS)
        keys = ("thickness", "porosity", "bruggeman", "transport_efficiency")
        rows = ([getattr(self, f"{region}_{key}") for key in keys] for region in REGIONS)
        return [(length, pores, max(given or pores**power, 1e-12)) for length, pores, power, given in rows]

    def at_rest(self, name: str) -> float:
        """A property of the electrolyte at its first concentration, and at the reference temperature."""
        value = getattr(self, name).value_at(self.electrolyte_concentration)
        if not 0 < value < HUGE:
            cause = f"{name} is {value:g} at {self.electrolyte_concentration:g} mol/m^3."
            raise InputError(cause, "It must be above 0. A formula takes the concentration in mol/m^3.")
        return value

    def sites_in(self, name: str) -> float:
        """The moles of lithium that would fill an electrode."""
        return self.volume_of(name) * sum(material.room for material in self.materials_in(name))

    def stoichiometries(self, lithium: float | None) -> Callable[[float], tuple[float, float]]:
        """Both electrodes against SOC. Given an amount of lithium, the cathode has what the anode does not."""
        (anode_empty, anode_full), (empty, full) = (window_of(self.materials_in(name)) for name in ELECTRODES)
        anode_sites, cathode_sites = map(self.sites_in, ELECTRODES)

        def at(soc: float) -> tuple[float, float]:
            anode = anode_empty + soc * (anode_full - anode_empty)
            if lithium is None:
                return anode, empty + soc * (full - empty)
            return anode, (lithium - anode_sites * anode) / cathode_sites

        return at

    def first_soc(self, lithium: float | None) -> float:
        if not isinstance(self.soc0, RestVoltage):
            return cast(float, self.soc0)
        warming = self.temperature - self.reference_temperature
        anode, cathode = (rest_potentials(self.materials_in(name), warming)[0] for name in ELECTRODES)
        return soc_at_rest(self.soc0.volts, anode, cathode, self.stoichiometries(lithium))

    def first_stoichiometries(self, lithium: float | None = None) -> tuple[float, float]:
        anode, cathode = self.stoichiometries(lithium)(self.first_soc(lithium))
        for name, value in zip(ELECTRODES, (anode, cathode), strict=True):
            if not -1e-12 <= value <= 1 + 1e-12:
                mend = "Bring soc0 nearer to one half." if lithium is None else "Change soc0 or n_li0."
                raise InputError(f"the {name} would start at a stoichiometry of {value:.4g}, outside 0 to 1.", mend)
        return anode, cathode

    def first_lithium(self, lithium: float | None = None) -> float:
        """The cyclable lithium at the start, (2.29)."""
        anode, cathode = self.first_stoichiometries(lithium)
        return self.sites_in("anode") * anode + self.sites_in("cathode") * cathode
