"""The `plots:` of a diagram: which signals share a panel, and how they are shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..block.settings import read_array, read_flag, read_options, read_words
from ..block.units import Quantity, Unit, parse_unit
from ..errors import InputError
from .network import Feed

PANEL_KEYS = ["signals", "title", "unit", "log", "range", "band"]


@dataclass(frozen=True)
class Panel:
    signals: list[Feed]
    title: str = ""
    unit: Unit | None = None
    """The unit to show the signals in, if not their own."""
    log: bool = False
    """Whether to show magnitudes on a logarithmic axis."""
    range: tuple[float, float] | None = None
    bands: dict[str, Feed] = field(default_factory=dict)
    """For a signal's name, the standard deviation to shade around it."""

    @property
    def feeds(self) -> list[Feed]:
        return [*self.signals, *self.bands.values()]


def read_panel(entry: Any, find: Callable[[Any], Feed]) -> Panel:
    options = read_options(entry, PANEL_KEYS, "a plot") if isinstance(entry, Mapping) else {"signals": entry}
    names = options.get("signals")
    if not names:
        raise InputError("the plot names no signal.", "Write [a.y, b.y], or {signals: [a.y, b.y], ...}.")
    signals = [find(name) for name in (names if isinstance(names, list | tuple) else [names])]
    unit = parse_unit(read_words(options["unit"])) if "unit" in options else None
    for feed in signals if unit else []:
        Quantity(1.0, unit).to(feed.type.unit)  # Refuses a unit of another kind.
    limits = read_array(options["range"], unit or signals[0].type.unit) if "range" in options else None
    if limits is not None and not (len(limits) == 2 and -1e300 < limits[0] < limits[1] < 1e300):
        raise InputError("a plot's range is its lowest and its highest value.", "Write range: [0, 1].")
    bands = options.get("band", {})
    bands = bands if isinstance(bands, Mapping) else {signals[0].name: bands}
    return Panel(
        signals,
        title=read_words(options.get("title", "")),
        unit=unit,
        log=read_flag(options.get("log", False)),
        range=None if limits is None else (float(limits[0]), float(limits[1])),
        bands={find(name).name: find(std) for name, std in bands.items()},
    )
