"""Values that a model can run on, but that were probably typed backwards or in another unit."""

from collections.abc import Iterator

from ..properties import Tabulated
from .materials import window_of
from .parameters import ELECTRODES, CellParameters


def doubts(cell: CellParameters) -> Iterator[str]:
    full = {}
    for name in ELECTRODES:
        materials, thickness = cell.materials_in(name), getattr(cell, f"{name}_thickness")
        full[name] = materials[0].ocp.value_at(materials[0].full)
        for material in materials:
            ocp, radius, (low, high) = material.ocp, material.radius, material.window
            if ocp.value_at(low) < ocp.value_at(high):
                yield (
                    f"{material.prefix}ocp rises from {ocp.value_at(low):.4g} V at x = {low:g} to "
                    f"{ocp.value_at(high):.4g} V at {high:g}, but a potential falls as lithium enters. "
                    "x is the stoichiometry, not the cell's SOC."
                )
            if radius > 10 * thickness:
                yield (
                    f"{material.prefix}radius is {radius:g} m, in an electrode {thickness:g} m thick. "
                    "A bare number is in metres."
                )
        low, high = sorted(window_of(materials))
        held = cell.sites_in(name) * (high - low) * cell.faraday_constant / 3600
        if cell.capacity and not 0.05 < held / cell.capacity < 20:
            yield (
                f"{name} holds {held:.3g} Ah between empty and full, but its capacity is {cell.capacity:g} Ah. "
                f"Check the units of capacity, area, {name}_thickness and {name}_c_max."
            )
    if full["cathode"] < full["anode"]:
        yield "cathode_ocp is below its anode_ocp, so its voltage is negative. The anode is the negative electrode."
    salt = cell.electrolyte_concentration
    if salt < 10:
        yield f"electrolyte_concentration is {salt:g} mol/m^3. For a molar solution, write {salt:g} mol/L."
    for name in ("electrolyte_conductivity", "electrolyte_diffusivity", "thermodynamic_factor"):
        table = getattr(getattr(cell, name), "function", None)
        if isinstance(table, Tabulated) and len(table.points) > 1 and not table.points[0] <= salt <= table.points[-1]:
            yield (
                f"{name} is tabled from {table.points[0]:g} to {table.points[-1]:g}, and stays level from there to "
                f"its concentration of {salt:g}. The table's x is in mol/m^3."
            )
    if "anode_solid_fraction" in cell.wired and "side_current" in cell.wired:
        yield (
            "anode_solid_fraction is driven by a wire, but a SideReaction and a FilmGrowth keep the surface that "
            "they start with. Scale the side current by the same share as the solid fraction."
        )
