"""An electrode's active materials: their values, and the potential at which they rest together."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any

import numpy as np

from ....graph import Block, InputError, Vector
from ....graph.authoring import NOWHERE, located, place_of, shown
from ..properties import Level, Property
from ..values import read_like
from .splines import FINE_PIECES, REACH, Spline, entropic_table, integral_table, potential_table, tables_of

MOST_MATERIALS = 8


@dataclass(frozen=True)
class Material:
    """The values of one material. Each is named in a message as `prefix` and its key."""

    prefix: str
    rises: bool
    """Whether it fills as the cell charges."""
    is_blended: bool
    radius: float
    solid_fraction: float
    c_max: float
    diffusivity: Level
    i0: float
    rate_constant: float
    ocp: Property
    empty: float
    full: float
    entropic: Property
    diffusion_energy: float
    reaction_energy: float

    def __post_init__(self) -> None:
        name = self.prefix
        if (self.i0 > 0) == (self.rate_constant > 0):
            cause = f"it needs one of {name}i0 and {name}rate_constant."
            raise InputError(cause, "Give one of them, and leave the other out or at 0.")
        if self.window[0] >= self.window[1]:
            mend = "As the cell charges, the anode's stoichiometry rises and the cathode's falls."
            raise InputError(f"{name}empty is {self.empty:g} and {name}full is {self.full:g}.", mend)
        for key in ("entropic", "ocp", "diffusivity"):
            with located(NOWHERE, name + key):
                getattr(self, key).check_stoichiometry()
                if key == "ocp" and self.ocp.constant is not None:
                    raise InputError("it is a constant.", "Give a formula in x, or a table {x: [...], y: [...]}.")

    @property
    def window(self) -> tuple[float, float]:
        """Its least and greatest stoichiometry between empty and full."""
        return (self.empty, self.full) if self.rises else (self.full, self.empty)

    @property
    def room(self) -> float:
        """The lithium that would fill it, in each m³ of electrode."""
        return self.solid_fraction * self.c_max

    @property
    def specific_area(self) -> float:
        return 3 * self.solid_fraction / self.radius

    def potentials(self, warming: float) -> tuple[Spline, Spline]:
        """Its open-circuit potential this far above the reference temperature, and dU/dT."""
        entropic = self.entropic.function
        with located(NOWHERE, f"{self.prefix}ocp"):
            ocp = Spline(*potential_table(self.ocp.function, entropic, warming, *self.window, self.is_blended))
        with located(NOWHERE, f"{self.prefix}entropic"):
            return ocp, Spline(*entropic_table(entropic, ocp.lowest, ocp.highest, *self.window))

    def diffusion(self) -> tuple[Spline, float]:
        """The integral over x of what multiplies `diffusivity.level`, and the least of that."""
        with located(NOWHERE, f"{self.prefix}diffusivity"):
            cubics, least = integral_table(self.diffusivity.shape, *self.window)
        return Spline(0.0, 1.0, cubics), least


KEYS = [field.name for field in fields(Material)][3:]
_VALUES = {name: attrgetter(*(f"{name}_{key}" for key in KEYS)) for name in ("anode", "cathode")}


def materials_of(cell: Block, name: str) -> list[Material]:
    """The material that the cell's own parameters describe, and then those of `anode_blend` or `cathode_blend`."""
    others = read_blend(type(cell), name, getattr(cell, f"{name}_blend") or {})
    first = Material(f"{name}_", name == "anode", bool(others), *_VALUES[name](cell))
    found = [first, *others]
    if len({material.i0 > 0 for material in found}) > 1:
        raise InputError(f"the {name}'s materials have both i0 and rate_constant.", "Give them all the same one.")
    if (solid := sum(material.solid_fraction for material in found)) > 1 + 1e-9:
        raise InputError(f"the {name}'s materials fill {solid:.3g} times its volume.", "Lower a solid_fraction.")
    return found


def count_materials(cell: Block, name: str) -> int:
    return len(materials_of(cell, name)) if getattr(cell, f"{name}_blend") else 1


def read_blend(cls: type[Block], name: str, blend: Any) -> list[Material]:
    """A further material takes the keys of the first, under the rules that `cls` has for them."""
    if not isinstance(blend, Mapping) or len(blend) >= MOST_MATERIALS:
        cause = f"{name}_blend should name up to {MOST_MATERIALS - 1} further materials, and is {shown(blend)}."
        raise InputError(cause, "Write {silicon: {radius: ..., solid_fraction: ..., ...}}.")
    found = []
    for label, given in blend.items():
        with located(place_of(blend, label)):
            values = read_like(cls, given, KEYS, f"{name}_blend.{label}", f"{name}_")
            found.append(Material(f"{name}_blend.{label}.", name == "anode", True, **values))
    return found


def shares_of(materials: list[Material]) -> Vector:
    """Each one's share of the room for lithium. An electrode's stoichiometry is the mean with these weights."""
    room = np.array([material.room for material in materials])
    return room / room.sum()


def window_of(materials: list[Material]) -> tuple[float, float]:
    """The electrode's stoichiometries at empty and at full."""
    if len(materials) == 1:
        return materials[0].empty, materials[0].full
    empty, full = shares_of(materials) @ [(material.empty, material.full) for material in materials]
    return float(empty), float(full)


def rest_potentials(materials: list[Material], warming: float) -> tuple[Spline, Spline]:
    """The electrode's potential at rest against its stoichiometry, and dU/dT."""
    if len(materials) == 1:
        return materials[0].potentials(warming)
    curves = [_balance(materials, warming + more) for more in (0.0, 1.0)]
    tables = [material.potentials(warming)[0] for material in materials]
    lowest, highest = (shares_of(materials) @ [(table.lowest, table.highest) for table in tables]).tolist()
    grid = np.linspace(lowest, highest, FINE_PIECES + 1)
    ocp, warmer = (np.interp(grid, bulk, potential) for bulk, potential, _ in curves)
    return tables_of(lowest, highest, ocp, warmer - ocp)


def rest_stoichiometries(materials: list[Material], warming: float, bulk: float) -> list[float]:
    """How the materials share out the electrode's lithium at rest."""
    bulks, _, each = _balance(materials, warming)
    return [float(np.interp(bulk, bulks, own)) for own in each]


def _balance(materials: list[Material], warming: float) -> tuple[Vector, Vector, Vector]:
    """Along falling potentials: the electrode's stoichiometry, the potential, and each material's stoichiometry."""
    knots = [material.potentials(warming)[0].knots(2 * REACH) for material in materials]
    falls = [np.maximum.accumulate(-potential) for _, potential in knots]  # A fit may wiggle on a plateau.
    grid = np.unique(np.concatenate(falls))
    each = np.array([np.interp(grid, fall, x) for fall, (x, _) in zip(falls, knots, strict=True)])
    return shares_of(materials) @ each, -grid, each
