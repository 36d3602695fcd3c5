"""Reading a Battery Parameter eXchange (BPX) file as the parameters of an electrochemical cell.

Its formulas stay text here. They go through battflow's own whitelist, as those of a cell file do.
"""

import json
import math
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ...graph.block.fields import Field
from ...graph.block.settings import shown
from ...graph.disk import read_text
from ...graph.errors import InputError, Place, Problems, located, suggest
from ...graph.files.data import Entries
from ...graph.files.reader import MAX_BYTES
from .properties import Property

FARADAY = 96485.33212
NEWEST_VERSION = 1

_ELECTRODE_EXTRAS = {
    "Entropic change coefficient [V.K-1]": "entropic",
    "Diffusivity activation energy [J.mol-1]": "diffusion_energy",
    "Reaction rate constant activation energy [J.mol-1]": "reaction_energy",
}
_ELECTROLYTE = {
    "Cation transference number": "transference",
    "Conductivity [S.m-1]": "electrolyte_conductivity",
    "Diffusivity [m2.s-1]": "electrolyte_diffusivity",
}
_ELECTROLYTE_EXTRAS = {
    "Conductivity activation energy [J.mol-1]": "electrolyte_conduction_energy",
    "Diffusivity activation energy [J.mol-1]": "electrolyte_diffusion_energy",
}


class _Section:
    """One object of the file. It notes what has been read, so that the rest can be named."""

    def __init__(self, name: str, data: dict[str, Any], path: Path, text: str, start: int = 0) -> None:
        self.name, self.unread, self.path, self.text, self.start = name, dict(data), path, text, start
        self.inner: list[_Section] = []

    def __contains__(self, key: str) -> bool:
        return key in self.unread

    def position(self, key: str) -> int:
        return max(self.text.find(f'"{key}"', self.start), self.start)

    def place(self, key: str) -> Place:
        return Place(self.path, self.text.count("\n", 0, self.position(key)) + 1)

    def take(self, key: str) -> Any:
        if key not in self.unread:
            near = suggest(key, self.unread)
            mend = f"It has {near[13:-1]!r}; is that misspelt?" if near.startswith("Did") else "BPX requires it."
            raise InputError(f"{self.name} has no {key!r}.", mend, self.place(self.name))
        return self.unread.pop(key)

    def section(self, key: str, needed: bool = True) -> "_Section":
        data = self.take(key) if needed or key in self else {}
        if not isinstance(data, dict):
            raise InputError(f"{key} should be an object, not {shown(data)}.", "Write {...}.", self.place(key))
        self.inner.append(_Section(key, data, self.path, self.text, self.position(key)))
        return self.inner[-1]

    def number(self, key: str, most: float = 1e30, zero: bool = False) -> float:
        value = self.take(key)
        if type(value) is not float or not (0 < value <= most or (zero and value == 0)):
            mend = f"It must be a number above 0{'' if most > 1e20 else f', and at most {most:g}'}."
            raise InputError(f"{key} of {self.name} is {shown(value)}.", mend, self.place(key))
        return value

    def left_over(self) -> Iterator[str]:
        if self.unread:
            yield f"{self.name}: {', '.join(key[:60] for key in self.unread)}"
        for section in self.inner:
            yield from section.left_over()


def read_bpx(path: Path) -> tuple[Entries, tuple[str, ...]]:
    """The cell's parameters, and a warning for whatever the file gives that the models leave out."""
    return _convert(path, read_text(path, MAX_BYTES))


@lru_cache(maxsize=16)
def _convert(path: Path, text: str) -> tuple[Entries, tuple[str, ...]]:
    file = _Section("the file", _parse(path, text), path, text)
    header = file.section("Header")
    version = str(header.take("BPX"))
    if not (major := re.match(r"\d{1,4}", version)) or int(major[0]) > NEWEST_VERSION:
        raise InputError(
            f"this is BPX version {shown(version)}.", "battflow reads versions 0 and 1.", header.place("BPX")
        )
    header.unread.clear()
    file.unread.pop("Validation", None)
    reader = _Reader(file.section("Parameterisation"), file.section("State", needed=False))
    if left := "; ".join(file.left_over()):
        note = "The models keep one temperature, and have no voltage limits of their own"
        reader.warnings.append(f"these are not modelled, and are left out. {left}. {note}.")
    return reader.values, tuple(f"{path.name}: {warning}" for warning in reader.warnings)


def _parse(path: Path, text: str) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{shown(key)} is given twice in one object.", "Remove one of them.", Place(path))
            found[key] = value
        return found

    text = re.sub("[\u00a0\u202f]", " ", text)
    try:
        data = json.loads(text, parse_int=float, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        line = text.split("\n")[error.lineno - 1]
        mend = 'Use straight quotes: "...".' if re.search("[“”‘’]", line) else "Check its commas, quotes and brackets."
        raise InputError(f"this is not valid JSON: {error.msg}.", mend, Place(path, error.lineno)) from None
    except RecursionError:
        data = None
    if not isinstance(data, dict) or "Parameterisation" not in data:
        raise InputError("this is not a BPX file.", "A BPX file has a Header and a Parameterisation.", Place(path))
    return data


class _Reader:
    def __init__(self, parameters: _Section, state: _Section) -> None:
        self.values, self.warnings = Entries(Place(parameters.path)), []
        self.salt = 1000.0  # With no electrolyte any value serves, since it cancels in the exchange current.
        start = state.section("Initial conditions", needed=False)
        problems = Problems()
        with problems.at():
            self.cell(parameters.section("Cell"), start, state.section("Thermal environment", needed=False))
        if "Electrolyte" in parameters:
            with problems.at():
                self.electrolyte(parameters.section("Electrolyte"), start)
            with problems.at():
                separator = parameters.section("Separator")
                self.copy(separator, {"Thickness [m]": "thickness"}, "separator_")
                self.pores(separator, "separator")
        for title, name in (("Negative electrode", "anode"), ("Positive electrode", "cathode")):
            with problems.at():
                self.electrode(parameters.section(title), name)
        problems.raise_any()
        degradation = state.section("Degradation", needed=False)
        degradation.unread = {key: value for key, value in degradation.unread.items() if value}

    def copy(self, section: _Section, names: dict[str, str], prefix: str = "", needed: bool = True) -> None:
        for key, name in names.items():
            if needed or key in section:
                self.values.put(prefix + name, section.take(key), section.place(key))

    def cell(self, cell: _Section, start: _Section, surroundings: _Section) -> None:
        self.copy(cell, {"Nominal cell capacity [A.h]": "capacity"})
        pairs = cell.number("Number of electrode pairs connected in parallel to make a cell")
        self.values.put("area", pairs * cell.number("Electrode area [m2]"), cell.place("Electrode area [m2]"))
        self.copy(start, {"Initial state-of-charge": "soc0"}, needed=False)
        # The last of these that the file gives is the cell's temperature.
        for section, key in ((cell, "Ambient"), (surroundings, "Ambient"), (cell, "Initial"), (start, "Initial")):
            self.copy(section, {f"{key} temperature [K]": "temperature"}, needed=False)
        self.copy(cell, {"Reference temperature [K]": "reference_temperature"}, needed=False)
        for name, other in (("temperature", "reference_temperature"), ("reference_temperature", "temperature")):
            if name not in self.values and other in self.values:
                self.values.put(name, self.values[other], self.values.places[other])

    def electrolyte(self, section: _Section, start: _Section) -> None:
        newer = "Initial electrolyte concentration [mol.m-3]"
        owner, key = (start, newer) if newer in start else (section, "Initial concentration [mol.m-3]")
        self.salt = owner.number(key)
        self.values.put("electrolyte_concentration", self.salt, owner.place(key))
        self.copy(section, _ELECTROLYTE)
        self.copy(section, _ELECTROLYTE_EXTRAS, needed=False)

    def pores(self, section: _Section, name: str) -> None:
        porosity, efficiency = min(section.number("Porosity", 1), 1 - 1e-12), section.number("Transport efficiency", 1)
        self.values.put(f"{name}_porosity", porosity, section.place("Porosity"))
        power = math.log(efficiency) / math.log(porosity)
        self.values.put(f"{name}_bruggeman", power, section.place("Transport efficiency"))

    def electrode(self, section: _Section, name: str) -> None:
        def put(key: str, value: float, origin: str) -> None:
            self.values.put(f"{name}_{key}", value, section.place(origin))

        if "Particle" in section:
            materials = section.take("Particle")
            if not isinstance(materials, dict) or [type(one) for one in materials.values()] != [dict]:
                names = ", ".join(key[:40] for key in materials) if isinstance(materials, dict) else shown(materials)
                cause = f"the {section.name} is a blend ({names}), and the models have one material an electrode."
                raise InputError(cause, "Keep one entry under Particle.", section.place("Particle"))
            section.unread |= next(iter(materials.values()))
        put("thickness", section.number("Thickness [m]"), "Thickness [m]")
        put("radius", radius := section.number("Particle radius [m]"), "Particle radius [m]")
        put("c_max", c_max := section.number(key := "Maximum concentration [mol.m-3]"), key)
        put("solid_fraction", solid := section.number(key := "Surface area per unit volume [m-1]") * radius / 3, key)
        # BPX has i0 = F k sqrt(c_e / c_e0 x (1 - x)).
        rate = section.number(key := "Reaction rate constant [mol.m-2.s-1]")
        put("rate_constant", FARADAY * rate / (c_max * math.sqrt(self.salt)), key)
        low, high = (section.number(f"{end} stoichiometry", 1, zero=True) for end in ("Minimum", "Maximum"))
        put("empty" if name == "anode" else "full", low, "Minimum stoichiometry")
        put("full" if name == "anode" else "empty", high, "Maximum stoichiometry")
        put("diffusivity", self.diffusivity(section, low, high), "Diffusivity [m2.s-1]")
        self.copy(section, {"OCP [V]": "ocp"}, f"{name}_")
        self.copy(section, _ELECTRODE_EXTRAS, f"{name}_", needed=False)
        if "electrolyte_concentration" in self.values:
            self.pores(section, name)
        if "Conductivity [S.m-1]" in section:  # BPX gives the effective value.
            put("conductivity", section.number(key := "Conductivity [S.m-1]") / max(solid, 1e-30), key)

    def diffusivity(self, section: _Section, low: float, high: float) -> float:
        """A Padé particle is linear, so it takes one diffusivity for the whole window."""
        key = "Diffusivity [m2.s-1]"
        with located(section.place(key), f"{key} of {section.name}"):
            given = Property.read(section.take(key), None, Field("param"))
            values = given.function(np.linspace(low, high, 101))
            if not ((values > 1e-30) & (values < 1)).all():
                raise InputError("it is not above 0 and below 1 all through the window.", "Check its formula or table.")
        if values.min() == values.max():
            return float(values[0])
        typical = float(1 / np.mean(1 / values))
        self.warnings.append(
            f"{key} of the {section.name} varies from {values.min():.3g} to {values.max():.3g} with stoichiometry, "
            f"which is not modelled. Its harmonic mean is used: {typical:.3g}."
        )
        return typical
