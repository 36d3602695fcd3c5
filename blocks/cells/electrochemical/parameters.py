"""The values that describe an electrochemical cell. A cell file gives their defaults."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from ....graph import AmpereHours, Block, Fraction, InputError, Kelvins, Metres, param
from ....graph.errors import NOWHERE, located
from ..circuit import CELL
from ..files import find_cell, open_cell, warn_once
from ..properties import Property
from ..values import LIMIT_KEYS, THERMAL_KEYS
from .splines import Spline, potential_table

Concentration = Annotated[float, "mol/m^3"]
Conductivity = Annotated[float, "S/m"]
CurrentPerArea = Annotated[float, "A/m^2"]
CurrentPerVolume = Annotated[float, "A/m^3"]
Diffusivity = Annotated[float, "m^2/s"]
FilmResistance = Annotated[float, "ohm m^2"]
MolarEnergy = Annotated[float, "J/mol"]
RateConstant = Annotated[float, "A m^2.5/mol^1.5"]

ELECTRODES = ("anode", "cathode")
REGIONS = ("anode", "separator", "cathode")
HEALTH_KEYS = ("side_i0", "side_potential", "film_molar_mass", "film_density", "film_conductivity")
"""What a cell file may hold for the health blocks alone."""
LAYER_KEYS = ("separator_thickness", *(f"{region}_porosity" for region in REGIONS))
LIQUID_KEYS = ("electrolyte_conductivity", "electrolyte_diffusivity", "transference")
HUGE = 1e30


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
    temperature: Kelvins = param(298.15, "fixed through the run", at_least=200, at_most=500, live=False)
    faraday_constant: Annotated[float, "C/mol"] = param(96485.33212, at_least=9e4, at_most=1e5, live=False)
    gas_constant: Annotated[float, "J/(mol K)"] = param(8.314462618, at_least=8, at_most=9, live=False)

    @property
    def thermal_voltage(self) -> float:
        """R T / (alpha F), with alpha = 1/2 for every reaction."""
        return 2 * self.gas_constant * self.temperature / self.faraday_constant


@dataclass(frozen=True)
class Material:
    """What stays fixed about one electrode. The factors are those of the cell's temperature."""

    volume: float
    thickness: float
    radius: float
    ocp: Spline
    diffusion_factor: float
    reaction_factor: float
    faraday: float
    thermal_voltage: float
    dt: float


class CellParameters(Electrochemical):
    """The parameters of SPM, ReducedSPM and DFN. Those that only the DFN needs default to nothing."""

    needs_electrolyte: ClassVar[bool] = False

    soc0: Fraction = param(1.0, "the cell starts at rest", at_least=-1, at_most=2)
    capacity: AmpereHours | None = param(None, "the rating, which only says what 1C is", above=0)
    area: Annotated[float, "m^2"] = positive("of all the electrode pairs together")
    film_resistance: FilmResistance = optional("on the anode's particles", live=True)

    anode_thickness: Metres = positive()
    anode_radius: Metres = positive("of a particle")
    anode_solid_fraction: Fraction = share("the active material's share of the volume", live=True)
    anode_c_max: Concentration = positive("the most lithium that the material holds", live=True)
    anode_diffusivity: Diffusivity = positive("in a particle", live=True)
    anode_i0: CurrentPerArea = optional("a constant exchange current density", live=True)
    anode_rate_constant: RateConstant = optional("or else k in i0 = k sqrt(c_e c (c_max - c))", live=True)
    anode_ocp: Annotated[Property, "V"] = param(about="the open-circuit potential at stoichiometry x", live=False)
    anode_empty: Fraction = param(about="the stoichiometry at an SOC of 0", at_least=0, at_most=1, live=False)
    anode_full: Fraction = param(about="and at an SOC of 1", at_least=0, at_most=1, live=False)
    anode_porosity: Fraction | None = share("the electrolyte's share of the volume", None)
    anode_bruggeman: Fraction = param(
        1.5, "transport in the pores goes as porosity to this power", at_least=0, below=50
    )
    anode_transport_efficiency: Fraction | None = share("or else the share of that transport which is left", None)
    anode_conductivity: Conductivity = param(math.inf, "of the solid, before its fraction multiplies it", above=0)

    separator_thickness: Metres | None = positive("", None)
    separator_porosity: Fraction | None = share("", None)
    separator_bruggeman: Fraction = param(1.5, at_least=0, below=50)
    separator_transport_efficiency: Fraction | None = share("", None)

    cathode_thickness: Metres = positive()
    cathode_radius: Metres = positive()
    cathode_solid_fraction: Fraction = share(live=True)
    cathode_c_max: Concentration = positive(live=True)
    cathode_diffusivity: Diffusivity = positive(live=True)
    cathode_i0: CurrentPerArea = optional(live=True)
    cathode_rate_constant: RateConstant = optional(live=True)
    cathode_ocp: Annotated[Property, "V"] = param(live=False)
    cathode_empty: Fraction = param(about="the stoichiometry at an SOC of 0", at_least=0, at_most=1, live=False)
    cathode_full: Fraction = param(at_least=0, at_most=1, live=False)
    cathode_porosity: Fraction | None = share("", None)
    cathode_bruggeman: Fraction = param(1.5, at_least=0, below=50)
    cathode_transport_efficiency: Fraction | None = share("", None)
    cathode_conductivity: Conductivity = param(math.inf, above=0)

    electrolyte_concentration: Concentration = positive("at rest", 1000.0)
    electrolyte_conductivity: Annotated[Property, "S/m"] = param(math.inf, "at concentration c", above=0, live=True)
    electrolyte_diffusivity: Annotated[Property, "m^2/s"] | None = param(None, "at concentration c", above=0, live=True)
    transference: Fraction | None = param(None, "the cation's transference number", at_least=0, at_most=1, live=False)

    reference_temperature: Kelvins = param(298.15, "at which the values above hold", at_least=200, at_most=500)
    anode_entropic: Annotated[Property, "V/K"] = param(0.0, "how the potential moves with temperature", live=False)
    anode_diffusion_energy: MolarEnergy = activation("each energy is that of an Arrhenius law")
    anode_reaction_energy: MolarEnergy = activation()
    cathode_entropic: Annotated[Property, "V/K"] = param(0.0, live=False)
    cathode_diffusion_energy: MolarEnergy = activation()
    cathode_reaction_energy: MolarEnergy = activation()
    electrolyte_conduction_energy: MolarEnergy = activation()
    electrolyte_diffusion_energy: MolarEnergy = activation()

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        if settings.get("cell") is None and settings.get("area") is None:
            raise InputError("it needs a cell.", "Add cell: lfp, cell: lmo, or the path of a cell file or a BPX file.")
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

    def arrhenius(self, energy: float) -> float:
        exponent = energy / self.gas_constant * (1 / self.reference_temperature - 1 / self.temperature)
        if abs(exponent) > 50:
            raise InputError(f"an activation energy of {energy:g} J/mol is too large.", "They are usually below 1e5.")
        return math.exp(exponent)

    def material(self, name: str) -> Material:
        def own(key: str) -> Any:
            return getattr(self, f"{name}_{key}")

        if (own("i0") > 0) == (own("rate_constant") > 0):
            cause = f"it needs one of {name}_i0 and {name}_rate_constant."
            raise InputError(cause, "Give one of them, and leave the other out or at 0.")
        low, high = (own("empty"), own("full")) if name == "anode" else (own("full"), own("empty"))
        if low >= high:
            mend = "As the cell charges, the anode's stoichiometry rises and the cathode's falls."
            raise InputError(f"{name}_empty is {own('empty'):g} and {name}_full is {own('full'):g}.", mend)
        warming = self.temperature - self.reference_temperature
        with located(NOWHERE, f"{name}_entropic"):
            own("entropic").check_stoichiometry()
        with located(NOWHERE, f"{name}_ocp"):
            own("ocp").check_stoichiometry()
            if own("ocp").constant is not None:
                raise InputError("it is a constant.", "Give a formula in x, or a table {x: [...], y: [...]}.")
            ocp = Spline(*potential_table(own("ocp").function, own("entropic").function, warming, low, high))
        factors = self.arrhenius(own("diffusion_energy")), self.arrhenius(own("reaction_energy"))
        geometry = self.area * own("thickness"), own("thickness"), own("radius")
        return Material(*geometry, ocp, *factors, self.faraday_constant, self.thermal_voltage, self.dt)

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

    def at_rest(self, name: str, energy: float) -> float:
        """A property of the electrolyte at its first concentration, and at the cell's temperature."""
        value = getattr(self, name).value_at(self.electrolyte_concentration)
        if not 0 < value < HUGE:
            cause = f"{name} is {value:g} at {self.electrolyte_concentration:g} mol/m^3."
            raise InputError(cause, "It must be above 0. A formula takes the concentration in mol/m^3.")
        return value * self.arrhenius(energy)

    def anode_at(self, soc: float) -> float:
        """The mean stoichiometry of the anode, (2.11)."""
        return self.anode_empty + soc * (self.anode_full - self.anode_empty)

    def sites(self, name: str) -> float:
        """The moles of lithium that would fill an electrode."""
        return self.area * math.prod(getattr(self, f"{name}_{key}") for key in ("thickness", "solid_fraction", "c_max"))

    def first_stoichiometries(self, lithium: float | None = None) -> tuple[float, float]:
        """Both electrodes at `soc0`. Given an amount of lithium, the cathode has what the anode does not."""
        anode = self.anode_at(self.soc0)
        cathode = self.cathode_empty + self.soc0 * (self.cathode_full - self.cathode_empty)
        if lithium is not None:
            cathode = (lithium - self.sites("anode") * anode) / self.sites("cathode")
        for name, value in zip(ELECTRODES, (anode, cathode), strict=True):
            if not -1e-12 <= value <= 1 + 1e-12:
                mend = "Bring soc0 nearer to one half." if lithium is None else "Change soc0 or n_li0."
                raise InputError(f"the {name} would start at a stoichiometry of {value:.4g}, outside 0 to 1.", mend)
        return anode, cathode

    def first_lithium(self, lithium: float | None = None) -> float:
        """The cyclable lithium at the start, (2.29)."""
        anode, cathode = self.first_stoichiometries(lithium)
        return self.sites("anode") * anode + self.sites("cathode") * cathode
