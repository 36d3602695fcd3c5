"""Reading a BPX file as the parameters of an electrochemical cell.

Its formulas stay text here. They go through battflow's own whitelist, as those of a cell file do.
"""

import math
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ....graph import InputError
from ....graph.authoring import MAX_BYTES, Entries, Field, Place, Problem, Problems, located, read_text, shown
from ..properties import Property
from ..values import CellValues
from .sections import Section, open_file

FARADAY = 96485.33212
NEWEST_VERSION = 1
USUAL_SALT = 1000.0  # mol/m³

_ELECTRODES = {"anode": "Negative electrode", "cathode": "Positive electrode"}
_SOLID = ("thickness", "radius", "c_max", "solid_fraction", "diffusivity", "ocp", "empty", "full")
_ELECTRODE_WARMING = {
    "Entropic change coefficient [V.K-1]": "entropic",
    "Diffusivity activation energy [J.mol-1]": "diffusion_energy",
    "Reaction rate constant activation energy [J.mol-1]": "reaction_energy",
}
_ELECTROLYTE = {
    "Conductivity [S.m-1]": "electrolyte_conductivity",
    "Diffusivity [m2.s-1]": "electrolyte_diffusivity",
    "Cation transference number": "transference",
}
_ELECTROLYTE_WARMING = {
    "Conductivity activation energy [J.mol-1]": "electrolyte_conduction_energy",
    "Diffusivity activation energy [J.mol-1]": "electrolyte_diffusion_energy",
}
_CUTOFFS = {"Lower voltage cut-off [V]": "lower_cutoff", "Upper voltage cut-off [V]": "upper_cutoff"}
_HEAT_CAPACITY = ("Specific heat capacity [J.K-1.kg-1]", "Density [kg.m-3]", "Volume [m3]")
_RADIUS, _C_MAX = "Particle radius [m]", "Maximum concentration [mol.m-3]"
_SURFACE, _RATE = "Surface area per unit volume [m-1]", "Reaction rate constant [mol.m-2.s-1]"
_BRANCHES = ("OCP (lithiation) [V]", "OCP (delithiation) [V]")


def read_bpx(path: Path) -> tuple[CellValues, tuple[str, ...]]:
    """The cell's parameters, and a warning for whatever the models assume or leave out."""
    return _convert(path, read_text(path, MAX_BYTES))


@lru_cache(maxsize=16)
def _convert(path: Path, text: str) -> tuple[CellValues, tuple[str, ...]]:
    file = open_file(path, text)
    header = file.section("Header")
    version = str(header.take("BPX"))
    if not (major := re.match(r"\d{1,4}", version)) or int(major[0]) > NEWEST_VERSION:
        raise InputError(
            f"this is BPX version {shown(version)}.", "battflow reads versions 0 and 1.", header.place("BPX")
        )
    header.unread.clear()
    file.unread.pop("Validation", None)
    reader = _Reader(file.section("Parameterisation"), file.section("State", needed=False), int(major[0]))
    if left := "; ".join(file.left_over()):
        reader.warnings.append(f"these are not modelled, and are left out. {left}.")
    return CellValues(reader.values, reader.gaps), tuple(f"{path.name}: {warning}" for warning in reader.warnings)


class _Reader:
    def __init__(self, parameters: Section, state: Section, version: int) -> None:
        self.parameters, self.values = parameters, Entries(Place(parameters.path))
        self.gaps: dict[str, Problem] = {}
        self.warnings: list[str] = []
        self.salt = USUAL_SALT  # With no electrolyte any value serves, since it cancels in the exchange current.
        self.start = state.section("Initial conditions", needed=False)
        self.own = parameters.section("User-defined", needed=False)
        self.own.unread.pop("description", None)
        has_cell, cell, problems = self.has("Cell", ["area"]), parameters.section("Cell", needed=False), Problems()
        with problems.at():
            if has_cell:
                self.cell(cell)
        with problems.at():
            self.electrolyte(version)
        with problems.at():
            if self.has("Separator", ["separator_thickness", "separator_porosity"]):
                self.layer(parameters.section("Separator"), "separator")
        for name, title in _ELECTRODES.items():
            with problems.at():
                if self.has(title, [f"{name}_{key}" for key in (*_SOLID, "porosity")]):
                    self.electrode(parameters.section(title), name)
        problems.raise_any()
        self.copy(self.start, {"Initial state-of-charge": "soc0"}, needed=False)
        surroundings = state.section("Thermal environment", needed=False)
        self.temperatures(cell, surroundings)
        self.body(cell, surroundings)
        self.degradation(state.section("Degradation", needed=False))

    def has(self, key: str, names: list[str], section: Section | None = None) -> bool:
        """Whether the file has an entry that some kinds of file leave out. If not, these parameters have no value."""
        section = section or self.parameters
        if key not in section:
            part = (key if section is self.parameters else section.name).lower()
            mend = f"This model's {part} needs values for {', '.join(names)}. Add the entry, or give them on the block."
            self.gaps |= dict.fromkeys(names, section.missing(key, mend).problems[0])
        return key in section

    def copy(self, section: Section, names: dict[str, str], prefix: str = "", needed: bool = True) -> None:
        for key, name in names.items():
            if needed or key in section:
                self.values.put(prefix + name, section.function(key), section.place(key))

    def cell(self, cell: Section) -> None:
        self.copy(cell, {"Nominal cell capacity [A.h]": "capacity"})
        pairs = cell.number("Number of electrode pairs connected in parallel to make a cell")
        self.values.put("area", pairs * cell.number("Electrode area [m2]"), cell.place("Electrode area [m2]"))
        self.copy(cell, _CUTOFFS, needed=False)

    def body(self, cell: Section, surroundings: Section) -> None:
        """What a Thermal takes."""
        self.copy(surroundings, {"Heat transfer coefficient [W.m-2.K-1]": "heat_transfer"}, needed=False)
        if self.has("External surface area [m2]", ["cooling_area"], cell):
            self.copy(cell, {"External surface area [m2]": "cooling_area"})
        factors = [cell.number(key, zero=True) for key in _HEAT_CAPACITY if self.has(key, ["heat_capacity"], cell)]
        if len(factors) == len(_HEAT_CAPACITY):
            self.values.put("heat_capacity", math.prod(factors), cell.place(_HEAT_CAPACITY[0]))
        cell.unread.pop("Thermal conductivity [W.m-1.K-1]", None)  # It says nothing without the body's shape.

    def temperatures(self, cell: Section, surroundings: Section) -> None:
        values, key = self.values, "Reference temperature [K]"
        for section in (cell, surroundings):  # Version 0 has them in the first place, and version 1 in the second.
            self.copy(section, {"Ambient temperature [K]": "ambient"}, needed=False)
        for section in (cell, self.start):
            self.copy(section, {"Initial temperature [K]": "temperature"}, needed=False)
        if "ambient" in values and "temperature" not in values:
            values.put("temperature", values["ambient"], values.places["ambient"])
        own, ambient = values.get("temperature"), values.get("ambient")
        if ambient not in (None, own):
            self.warnings.append(
                f"the cell starts at {own} K, and drifts to the ambient {ambient} K only if a Thermal is wired to it."
            )
        self.copy(cell, {key: "reference_temperature"}, needed=False)
        blends = [one for name in _ELECTRODES for one in values.get(f"{name}_blend", {}).values()]
        entries = [entry for owner in (values, *blends) for entry in owner.items()]
        depends = any(value for name, value in entries if name.endswith(("_energy", "entropic")))
        if depends and "reference_temperature" not in values:
            self.warnings.append(f"Cell has no {key!r}, so the file's values are taken to hold at {own or 298.15} K.")
        for name, other in (("temperature", "reference_temperature"), ("reference_temperature", "temperature")):
            if name not in values and other in values:
                values.put(name, values[other], values.places[other])

    def degradation(self, section: Section) -> None:
        """BPX does not say of what its losses are shares, so they cannot be applied."""
        losses = {key: section.take(key) for key in list(section.unread)}
        if names := [key for key, loss in losses.items() if any(loss.values() if isinstance(loss, dict) else [loss])]:
            self.warnings.append(
                f"the cell runs as new, without its Degradation: {', '.join(names)}. "
                "To age it, give the block n_li0, anode_solid_fraction and cathode_solid_fraction."
            )

    def electrolyte(self, version: int) -> None:
        is_given = self.has("Electrolyte", [*_ELECTROLYTE.values()])
        section = self.parameters.section("Electrolyte", needed=False)
        homes = [
            (section, "Initial concentration [mol.m-3]"),
            (self.start, "Initial electrolyte concentration [mol.m-3]"),
        ]
        for owner, key in homes:
            if key in owner:
                self.salt = owner.number(key)
                self.values.put("electrolyte_concentration", self.salt, owner.place(key))
        if not is_given:
            return
        if "electrolyte_concentration" not in self.values:
            where = ("Electrolyte", "State: Initial conditions")[version]
            self.warnings.append(f"there is no {homes[version][1]!r} under {where}, so {USUAL_SALT:g} is assumed.")
        self.copy(section, _ELECTROLYTE)
        self.copy(section, _ELECTROLYTE_WARMING, needed=False)

    def layer(self, section: Section, name: str) -> None:
        self.values.put(f"{name}_thickness", section.number("Thickness [m]"), section.place("Thickness [m]"))
        if not self.has("Porosity", [f"{name}_porosity"], section):
            return
        key = "Transport efficiency"
        porosity, efficiency = section.number("Porosity", most=1), section.number(key, most=1)
        self.values.put(f"{name}_porosity", porosity, section.place("Porosity"))
        # As a power, it follows a porosity that the diagram changes. No power of a porosity near 1 gives it.
        if efficiency > porosity**40:
            self.values.put(f"{name}_bruggeman", math.log(efficiency) / math.log(porosity), section.place(key))
        else:
            self.values.put(f"{name}_transport_efficiency", efficiency, section.place(key))

    def electrode(self, section: Section, name: str) -> None:
        self.layer(section, name)
        (_, first), *others = _materials(section).items()
        solid = self.material(first, section, self.values, f"{name}_")
        blend = Entries(section.place("Particle"))
        for label, other in others:
            blend.put(label, Entries(section.place(label)), section.place(label))
            solid += self.material(other, section, blend[label], "")
        if blend:
            self.values.put(f"{name}_blend", blend, blend.place)
        key = "Conductivity [S.m-1]"
        if key in section:  # BPX gives the effective value.
            conductivity = section.number(key) / max(solid, 1e-30)
            self.values.put(f"{name}_conductivity", conductivity, section.place(key))

    def material(self, section: Section, electrode: Section, values: Entries, prefix: str) -> float:
        """Put one material's values into `values`, and return its share of the volume."""

        def put(name: str, value: Any, origin: str) -> Any:
            values.put(prefix + name, value, section.place(origin))
            return value

        is_anode = electrode.name == _ELECTRODES["anode"]
        radius = put("radius", section.number(_RADIUS), _RADIUS)
        c_max = put("c_max", section.number(_C_MAX), _C_MAX)
        solid = put("solid_fraction", section.number(_SURFACE) * radius / 3, _SURFACE)
        if solid > 1:
            cause = f"the particles of the {section.name} would fill {solid:.3g} times its volume."
            raise InputError(cause, f"That is {_SURFACE} times {_RADIUS} over 3. Check both.", section.place(_SURFACE))
        # BPX has i0 = F k sqrt(c_e / c_e0 x (1 - x)).
        put("rate_constant", FARADAY * section.number(_RATE) / (c_max * math.sqrt(self.salt)), _RATE)
        low, high = (section.number(f"{end} stoichiometry", 1, zero=True) for end in ("Minimum", "Maximum"))
        if low >= high:
            cause = f"Minimum stoichiometry of {section.name} is {low:g}, and its Maximum stoichiometry {high:g}."
            raise InputError(
                cause, "The minimum is the smaller, in either electrode.", section.place("Minimum stoichiometry")
            )
        put("empty" if is_anode else "full", low, "Minimum stoichiometry")
        put("full" if is_anode else "empty", high, "Maximum stoichiometry")
        put("diffusivity", self.diffusivity(section, low, high), "Diffusivity [m2.s-1]")
        if (ocp := self.potential(section, electrode, f"{prefix}ocp")) is not None:
            put("ocp", ocp, "OCP [V]")
        for key, name in _ELECTRODE_WARMING.items():
            if key in section:
                put(name, section.function(key), key)
        return solid

    def potential(self, section: Section, electrode: Section, name: str) -> Any:
        """A file whose real potentials are elsewhere has a constant here, since BPX requires something."""
        key = "OCP [V]"
        ocp, place = section.function(key), section.place(key)
        branches = [branch for branch in _BRANCHES if section.unread.pop(branch, None) is not None]
        other = next(title for title in _ELECTRODES.values() if title != electrode.name).split()[0].lower()
        own = [each for each in self.own.unread if re.search("OCP|potential", each, re.I) and other not in each.lower()]
        if isinstance(ocp, float) and (branches or own):
            kind = "hysteresis branches" if branches else "user-defined"
            cause = f"the potentials of the {section.name} are {kind} ({', '.join(branches or own)})."
            mend = f"The models take one curve. Put it in {key}, which is now {ocp:g}"
            if name == "ocp":  # No parameter of the block stands for a further material's.
                raise InputError(cause, f"{mend}.", place)
            self.gaps[name] = Problem(cause, f"{mend}, or give the block {name}.", place)
            return None
        if branches:
            self.warnings.append(f"the {section.name} follows {key}, without hysteresis: {', '.join(branches)}.")
        if isinstance(ocp, float):
            self.warnings.append(f"{key} of the {section.name} is {ocp:g} at every stoichiometry.")
            return {"x": [0.0, 1.0], "y": [ocp, ocp]}
        return ocp

    def diffusivity(self, section: Section, low: float, high: float) -> Any:
        """A number, wherever a formula or a table has but one value, so that the particle is stepped exactly."""
        key = "Diffusivity [m2.s-1]"
        with located(section.place(key), f"{key} of {section.name}"):
            written = section.function(key)
            given = Property.read(written, None, Field("param"))
            given.check_stoichiometry()
            values = given.function(np.linspace(low, high, 101))
            if not ((values > 1e-30) & (values < 1)).all():
                raise InputError("it is not above 0 and below 1 all through the window.", "Check its formula or table.")
        return float(values[0]) if values.min() == values.max() else written


def _materials(electrode: Section) -> dict[str, Section]:
    """The sections that hold an electrode's materials. With only one, that may be the electrode itself."""
    if "Particle" not in electrode:
        return {"": electrode}
    particle = electrode.section("Particle")
    materials = {label: particle.section(label) for label in list(particle.unread)}
    if not materials:
        raise InputError(
            f"the {electrode.name} has no material.", "Add one under Particle.", electrode.place("Particle")
        )
    for label, material in materials.items():
        material.name = f"{electrode.name}'s {label[:40]}"
    return materials
