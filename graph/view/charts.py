"""What each panel shows, as numbers and words. Matplotlib and the live page both draw from these."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import cycle

import numpy as np

from ..block.model import Model
from ..block.ports import Matrix, Vector
from ..block.units import Unit, parse_unit
from ..engine.recording import Recording
from ..plan.derived import Derived
from ..plan.network import Feed
from ..plan.panels import MAX_DEFAULT_PANELS, Panel, Space
from ..plan.planner import Plan
from .thinning import Read, extremes, stretches, telling_rows
from .words import one_line, unit_symbol

STRETCHES = 1000
MAP_COLUMNS = 500
FEW = 6
"""A vector of up to this many elements is shown as that many lines."""
MAX_LINES = 50
HUGE = 1e150
"""Larger values are left out, since the arithmetic of an axis would overflow."""

# Okabe and Ito's colours. Each has its own dashes, so that no curve is known by colour alone.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333"]
DASHES = [(), (5, 2.5), (1.2, 2), (7, 2, 1.2, 2), (10, 3), (4, 2, 1.2, 2, 1.2, 2)]
RISING = ["#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725"]
SIGNED = ["#053061", "#2f79b5", "#87beda", "#f7f7f7", "#f09c7b", "#c13639", "#67001f"]


@dataclass(frozen=True)
class Pen:
    colour: str
    dashes: tuple[float, ...] = ()
    width: float = 1.4


TRUTH = Pen("#b4b9c0", width=4)


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Curve:
    name: str
    """Empty if it has no place in the legend."""
    pen: Pen
    x: Vector
    y: Vector
    steps: bool = False
    band: Matrix | None = None
    """Three rows: x, and the lower and upper edge."""


@dataclass(frozen=True)
class Map:
    """A vector signal as colours. `values` has a row between each two of `x`, and a column between each two of `y`."""

    x: Vector
    y: Vector
    values: Matrix
    scale: Axis
    colours: list[str]


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    over_time: bool
    curves: list[Curve] = field(default_factory=list)
    levels: list[tuple[str, float, Pen]] = field(default_factory=list)
    map: Map | None = None


@dataclass(frozen=True)
class Clock:
    """The time axis that the panels share."""

    unit: Unit
    log: bool = False
    window: tuple[float, float] = (0, math.inf)
    """The part of the run to show, in that unit."""

    @classmethod
    def for_panels(cls, panels: Sequence[Panel], recording: Recording) -> "Clock":
        duration = (recording.length - 1) * recording.dt
        unit = next((panel.time_unit for panel in panels if panel.time_unit), _unit_for(duration))
        start, end = next((panel.time_range for panel in panels if panel.time_range), (0, math.inf))
        window = (start / unit.scale, end / unit.scale) if start < duration else (0, math.inf)
        return cls(unit, any(panel.log_time for panel in panels), window)


def _unit_for(seconds: float) -> Unit:
    if seconds <= 15_000:
        return parse_unit("ms" if 0 < seconds < 0.1 else "s")
    return parse_unit("h" if seconds < 2e6 else "day")


def default_panels(plan: Plan) -> list[Panel]:
    """The diagram's plots or, if it has none, its first few signals."""
    return plan.panels or [Panel([Feed(signal)]) for signal in plan.recorded[:MAX_DEFAULT_PANELS]]


def charts_of(panel: Panel, recording: Recording, clock: Clock) -> list[Chart]:
    """One chart or, for maps, one for each signal."""
    maker = _ChartMaker(panel, recording, clock)
    sizes = [feed.type.count for feed in panel.signals]
    is_spatial = min(sizes) > (FEW if panel.over == Space() else 1) and not panel.against
    over_space = "map" if len(sizes) == 1 else "profiles"
    show = panel.show or (over_space if is_spatial else "lines")
    with np.errstate(all="ignore"):
        if show == "lines" or not maker.rows:
            return [maker.lines()]
        return [maker.profiles()] if show == "profiles" else [maker.map(feed) for feed in panel.signals]


def _titled(words: str, unit: Unit | None) -> str:
    words, symbol = one_line(words, 60), unit_symbol(unit)
    return f"{words} ({symbol})" if words and symbol else words or symbol


def _quantity(feed: Feed) -> str:
    """What a signal is, by its port's name or else by its block's."""
    if isinstance(feed.signal, Derived):
        return _kind_of(feed.type.unit)
    return feed.signal.name.removesuffix(".y").rpartition(".")[2]


def _short_name(feed: Feed) -> str:
    """A signal as a wire names it: a block stands for its only output y."""
    node = feed.signal.node
    return node.path.removesuffix(".y") if list(node.outputs) == ["y"] and feed.index is None else feed.name


def _guess_truth(signals: list[Feed]) -> str:
    """The one signal that is called true, or that alone comes from no estimator."""
    called = [feed for feed in signals if feed.name.startswith(("true", "truth"))]
    plain = [f for f in signals if not any(isinstance(value, Model) for value in vars(f.signal.node.block).values())]
    plain = [] if any(isinstance(feed.signal, Derived) for feed in signals) else plain
    return next((found[0].name for found in (called, plain) if len(found) == 1 and len(signals) > 1), "")


def _shade(share: float) -> str:
    """A colour on the rising scale, short of its pale end."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in RISING[:-2]])
    places = np.linspace(0, 1, len(stops))
    return "#" + bytes(round(np.interp(share, places, channel)) for channel in stops.T).hex()


def _edges(centres: Vector) -> Vector:
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([centres[:1], middles, centres[-1:]])


class _ChartMaker:
    def __init__(self, panel: Panel, recording: Recording, clock: Clock) -> None:
        self.panel, self.recording, self.clock = panel, recording, clock
        self.unit = panel.unit or next((feed.type.unit for feed in panel.signals if feed.type.unit), None)
        self.step = recording.dt / clock.unit.scale
        start, end = (min(max(time / self.step, 0), recording.length) for time in clock.window)
        earliest = 1 if clock.log else 0  # A logarithmic axis has no t = 0.
        self.rows = range(max(math.floor(start), earliest), min(math.ceil(end) + 1, recording.length))
        self.truth = panel.truth or (_guess_truth(panel.signals) if panel.minus is None else "")
        self.title = one_line(panel.title, 90)
        first, last = max(clock.window[0], self.rows.start * self.step), (self.rows.stop - 1) * self.step
        last = min(last, clock.window[1])
        self.time_axis = Axis(_titled("time", clock.unit), clock.log, (first, last) if first < last else None)

    def _fits(self, feed: Feed) -> bool:
        return not (self.unit and feed.type.unit) or feed.type.unit.fits(self.unit)

    def _converted(self, feed: Feed) -> Feed:
        own = feed.type.unit or (self.unit and self.unit.working())
        factor, shift = own.conversion(self.unit) if own and self.unit and self._fits(feed) else (1.0, 0.0)
        return replace(feed, factor=factor, shift=shift)

    def _stretches(self, count: int) -> list[slice]:
        return stretches(self.rows, count, self.clock.log, self.recording.piece_rows) if self.rows else []

    def _reader(self, feed: Feed) -> Read:
        """Reads a signal as the panel shows it."""
        minus = self.panel.minus
        if isinstance(minus, Feed):
            minus = self._converted(minus if minus.type.size == 1 else replace(minus, index=feed.index))

        def read(rows: slice | np.ndarray) -> np.ndarray:
            values = self.recording.read(feed, rows)
            if minus is not None:
                values = (values.T - (self.recording.read(minus, rows).T if isinstance(minus, Feed) else minus)).T
            return np.abs(values) if self.panel.log else values

        return read

    def _name(self, feed: Feed) -> str:
        minus = self.panel.minus
        name = _short_name(feed)
        if minus is not None:
            name += f" − {_short_name(minus)}" if isinstance(minus, Feed) else f" − {minus:g}"
        name = self.panel.names.get(feed.name) or name
        return _titled(name, None if all(map(self._fits, self.panel.signals)) else feed.type.unit)

    def _value_axis(self, signals: list[Feed]) -> Axis:
        panel, quantities = self.panel, {_quantity(feed) for feed in signals}
        words = panel.label or (quantities.pop() if len(quantities) == 1 else _kind_of(self.unit))
        words = words if panel.label or panel.minus is None else f"{words} error".strip()
        words = f"|{words or 'value'}|" if panel.log and not panel.label else words
        units = dict.fromkeys(unit_symbol(self.unit if self._fits(feed) else feed.type.unit) for feed in signals)
        label = (
            _titled(words, self.unit) if len(units) == 1 else _titled(panel.label, Unit(", ".join(filter(None, units))))
        )
        return Axis(label or "value", panel.log, panel.range)

    def _levels(self) -> list[tuple[str, float, Pen]]:
        levels = enumerate(self.panel.levels.items())
        return [
            (one_line(name, 60), abs(y) if self.panel.log else y, Pen("#333333", DASHES[1 + number % 5], 0.9))
            for number, (name, y) in levels
        ]

    def lines(self) -> Chart:
        panel, pens = self.panel, map(Pen, cycle(COLOURS), cycle(DASHES))
        curves = [curve for feed in self._truth_first() for curve in self._curves_of(feed, pens)]
        against = panel.against
        x = Axis(_titled(_short_name(against), against.type.unit)) if against else self.time_axis
        return Chart(self.title, x, self._value_axis(panel.signals), not against, curves, self._levels())

    def _truth_first(self) -> list[Feed]:
        """So that its broad line lies under the others."""
        return sorted(self.panel.signals, key=lambda feed: feed.name != self.truth)

    def _curves_of(self, feed: Feed, pens: Iterator[Pen]) -> Iterator[Curve]:
        """One for each element. Those of the truth or of a long vector share a thinner pen, and one name."""
        panel, size, name = self.panel, feed.type.count, self._name(feed)
        is_compound = feed.name not in panel.names and (isinstance(feed.signal, Derived) or panel.minus is not None)
        std, shared = panel.bands.get(feed.name), None
        if feed.name == self.truth or size > FEW:
            shared = TRUTH if feed.name == self.truth else next(pens)
        for index in np.unique(np.linspace(0, size - 1, MAX_LINES).round().astype(int)).tolist():
            if size == 1:
                label, pen = name, shared or next(pens)
            elif shared:
                label, pen = "" if index else name, replace(shared, width=shared.width * 0.6)
            else:
                label, pen = f"({name})[{index}]" if is_compound else f"{name}[{index}]", next(pens)
            element = replace(feed, index=index) if size > 1 else feed
            spread = replace(std, index=min(index, std.type.count - 1)) if std and std.type.size != 1 else std
            yield self._curve(label, pen, self._converted(element), spread)

    def _curve(self, name: str, pen: Pen, feed: Feed, std: Feed | None) -> Curve:
        read, against = self._reader(feed), self.panel.against
        parts = self._stretches(STRETCHES)
        rows = telling_rows(read, self.rows, parts)
        x = rows * self.step
        if against:
            along = partial(self.recording.read, against)
            rows = np.union1d(rows, telling_rows(along, self.rows, parts))
            x = along(rows)
        band = self._band(feed, std) if std and self.rows and not against else None
        if name and band is not None:
            name += " ± 2σ" if self.panel.minus is None else ", in ± 2σ"
        return Curve(name, pen, x, read(rows), feed.type.kind is not float, band)

    def _band(self, feed: Feed, std: Feed) -> Matrix:
        """Two standard deviations to each side, at their widest in each stretch. Those of an error lie about zero."""
        read, spread, band = self._reader(feed), replace(self._converted(std), shift=0.0), []
        for stretch in self._stretches(STRETCHES):
            values = read(stretch) if self.panel.minus is None else 0
            margin = 2 * np.abs(self.recording.read(spread, stretch))
            time = (stretch.start + stretch.stop - 1) / 2 * self.step
            band.append((time, (values - margin).min(), (values + margin).max()))
        return np.array(band).T

    def _space(self, feed: Feed) -> tuple[Axis, Vector]:
        over, size = self.panel.over, feed.type.count
        ends = over.positions or (0, size - 1)
        positions = np.array(ends, float) if len(ends) == size else np.linspace(ends[0], ends[-1], size)
        return Axis(_titled(over.label, over.unit), range=(ends[0], ends[-1])), positions

    def profiles(self) -> Chart:
        """Each signal over space at a few times. Colour and dashes tell the times apart, and the legend the signals."""
        panel, dt, curves = self.panel, self.recording.dt, []
        asked = [round(min(time / dt, 1e18)) for time in panel.at if 0 <= time / dt < self.recording.length - 0.5]
        rows = list(dict.fromkeys(asked or np.linspace(self.rows[0], self.rows[-1], 5).round().astype(int).tolist()))
        signals = self._truth_first()
        others = [feed for feed in signals if feed.name != self.truth]
        for feed in signals:
            read, positions = self._reader(self._converted(feed)), self._space(feed)[1]
            for number, row in enumerate(rows[:MAX_LINES]):
                when = f"{row * self.step:.4g} {unit_symbol(self.clock.unit)}"
                if feed not in others:
                    name, pen = "" if number else self._name(feed), TRUTH
                else:
                    place = others.index(feed)
                    name = f"{self._name(feed)}, {when}" if len(signals) > 1 else f"t = {when}"
                    name = "" if place and number < len(rows) - 1 else name
                    dashes = DASHES[(place if len(others) > 1 else len(rows) - 1 - number) % len(DASHES)]
                    pen = Pen(_shade(1 - number / max(len(rows) - 1, 1)), dashes)
                curves.append(Curve(name, pen, positions, read(slice(row, row + 1))[0]))
        return Chart(self.title, self._space(signals[0])[0], self._value_axis(signals), False, curves, self._levels())

    def map(self, feed: Feed) -> Chart:
        panel, parts = self.panel, self._stretches(MAP_COLUMNS)
        values = extremes(self._reader(self._converted(feed)), parts)
        shown = values[(np.abs(values) < HUGE) & ((values > 0) | (not panel.log))]
        low, high = panel.range or ((float(shown.min()), float(shown.max())) if shown.size else (1.0, 1.0))
        is_signed = low < 0 < high and min(-low, high) > 0.05 * max(-low, high)
        if not panel.range:
            low, high = (-max(-low, high), max(-low, high)) if is_signed else (low, high)
            low = max(low, high * 1e-8) if panel.log else low
        scale = replace(self._value_axis([feed]), range=(low, high if high > low else low + (abs(low) or 1)))
        times = (np.array([*(part.start for part in parts), parts[-1].stop]) - 0.5) * self.step
        axis, positions = self._space(feed)
        picture = Map(times, _edges(positions), values, scale, SIGNED if is_signed and low == -high else RISING)
        title = ": ".join(
            filter(None, [self.title, self._name(feed) if len(panel.signals) > 1 or not self.title else ""])
        )
        return Chart(title, self.time_axis, axis, True, map=picture)


def _kind_of(unit: Unit | None) -> str:
    kinds = {"V": "voltage", "A": "current", "W": "power", "ohm": "resistance", "K": "temperature", "Ah": "charge"}
    return next((kind for text, kind in kinds.items() if unit and unit.fits(parse_unit(text))), "")
