"""The body of a cell, which its heat warms and its surroundings cool."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from ...graph import Block, InputError, Kelvins, Watts, output, param, state
from ...graph.authoring import Unit
from .circuit import CELL
from .files import open_cell
from .values import THERMAL_KEYS

Conductance = Annotated[float, "W/K"]
HeatCapacity = Annotated[float, "J/K"]
HUGE = 1e30


def relaxed(rate: float, time: float) -> float:
    """How far a unit slope carries a first-order lag in this time: (1 - exp(-rate time)) / rate."""
    return -math.expm1(-rate * time) / rate if rate * time > 1e-12 else time


class Thermal(Block):
    """A lumped body. Wire a cell's `heat` to it, and its `temperature` back to the cell.

    heat_capacity temperature' = heat - (conductance + heat_transfer cooling_area) (surface_temperature - ambient)

    With a `core_conductance` the heat crosses that from the core, which is at `temperature`, to the surface,
    which may store some. Without one the two are the same. Each step is exact for a held heat.
    """

    cell: Any = param(None, CELL)
    heat_capacity: HeatCapacity = param(about="of the whole body", above=0, below=HUGE, live=True)
    conductance: Conductance = param(0.0, "from the surface to the surroundings", at_least=0, below=HUGE, live=True)
    heat_transfer: Annotated[float, "W/(m^2 K)"] = param(0.0, "or that for each m²", at_least=0, below=HUGE, live=True)
    cooling_area: Annotated[float, "m^2"] = param(
        0.0, "on which heat_transfer acts", at_least=0, below=HUGE, live=False
    )
    ambient: Kelvins = param(298.15, "the temperature of the surroundings", at_least=150, at_most=1500, live=True)
    initial: Kelvins | None = param(None, "the initial temperature; if left out, ambient", at_least=150, at_most=1500)
    core_conductance: Conductance = param(math.inf, "from the core to the surface", above=0, live=True)
    surface_heat_capacity: HeatCapacity = param(0.0, "the surface's part of heat_capacity", at_least=0, live=False)
    temperature: Kelvins = state(about="that of the core", output=True)

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        cell = open_cell(settings.get("cell"), only=(*THERMAL_KEYS, "temperature"))
        given = {name for name, value in settings.items() if value is not None}
        needed = ["heat_capacity", "cooling_area"] if "heat_transfer" in given else ["heat_capacity"]
        cell.lacking(needed, settings).raise_any()
        values = cell.values
        if "temperature" in values:  # The file's own start holds only in the file's own surroundings.
            place, start = values.places["temperature"], values.pop("temperature")
            if "ambient" not in given:
                values.put("initial" if "ambient" in values else "ambient", start, place)
        if given & {"conductance", "heat_transfer"}:
            for name in {"conductance", "heat_transfer"} & values.keys():
                del values[name]
        elif not values.keys() & {"conductance", "heat_transfer"}:
            mend = "Add heat_transfer: 10 W/m^2/K for still air, or a conductance in W/K. 0 insulates it."
            raise InputError("nothing says how well it is cooled.", mend)
        return values

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return CoreAndSurface if settings.get("surface_heat_capacity") else cls

    def setup(self) -> None:
        if (self.heat_transfer or "heat_transfer" in self.wired) and not self.cooling_area:
            raise InputError("its heat_transfer has no area to act on.", "Add cooling_area, or give a conductance.")
        self.temperature = self.ambient if self.initial is None else self.initial

    def doubts(self, stated: Mapping[str, Unit]) -> Iterable[str]:
        if "ambient" in self.wired and self.initial is None:
            yield f"starts at {self.ambient:g} K, whatever the wire into its ambient says. Give it an initial."

    def tuning(self) -> Mapping[str, Mapping[str, float]]:
        return {"temperature": {"std": 2.0, "drift": 1e-3}, "surface_temperature": {"std": 0.1}}

    def outer_conductance(self) -> float:
        return self.conductance + self.heat_transfer * self.cooling_area

    def surface_share(self) -> float:
        """How much of the fall from the core to the surroundings lies outside the surface."""
        return 1 / (1 + self.outer_conductance() / self.core_conductance)

    @output
    def surface_temperature(self) -> Kelvins:
        return self.ambient + self.surface_share() * (self.temperature - self.ambient)

    @output
    def cooling(self) -> Watts:
        """The heat that leaves for the surroundings."""
        return self.outer_conductance() * (self.surface_temperature() - self.ambient)

    def update(self, heat: Watts) -> None:
        rate = self.outer_conductance() * self.surface_share() / self.heat_capacity
        self.temperature += (heat - self.cooling()) / self.heat_capacity * relaxed(rate, self.dt)


class CoreAndSurface(Thermal):
    """A Thermal whose surface stores heat, and so has a state of its own."""

    shell: Kelvins = state(about="the temperature of the surface")

    def setup(self) -> None:
        super().setup()
        if self.core_conductance == math.inf:
            raise InputError(
                "its surface has a heat capacity, but is not parted from the core.", "Add core_conductance."
            )
        if not 0 < self.surface_heat_capacity < self.heat_capacity:
            cause = f"its surface holds {self.surface_heat_capacity:g} J/K of the whole {self.heat_capacity:g} J/K."
            raise InputError(cause, "Keep surface_heat_capacity between 0 and heat_capacity, or leave it out.")
        self.shell = self.temperature

    def tuning(self) -> Mapping[str, Mapping[str, float]]:
        return {**super().tuning(), "shell": {"std": 2.0, "drift": 1e-3}}

    @output
    def surface_temperature(self) -> Kelvins:
        return self.shell

    def update(self, heat: Watts) -> None:
        skin, inner = self.surface_heat_capacity, self.core_conductance
        core = max(self.heat_capacity - skin, 1e-9 * skin)
        crossing = inner * (self.temperature - self.shell)
        core_slope, shell_slope = (heat - crossing) / core, (crossing - self.cooling()) / skin
        # The slopes s obey s' = -A s, with A = [[a, -a], [-b, b + c]]. Sylvester's formula integrates that.
        a, b, c = inner / core, inner / skin, self.outer_conductance() / skin
        fast = (a + b + c + math.sqrt((a - c) * (a - c) + b * (b + 2 * (a + c)))) / 2
        slow = a * c / fast
        lasting = relaxed(slow, self.dt)
        fading = (relaxed(fast, self.dt) - lasting) / (fast - slow)
        self.temperature += lasting * core_slope + fading * ((a - slow) * core_slope - a * shell_slope)
        self.shell += lasting * shell_slope + fading * ((b + c - slow) * shell_slope - b * core_slope)
