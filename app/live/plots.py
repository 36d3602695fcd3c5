"""The page's charts and metrics: those of the last run, with the run before and the pinned runs laid over them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle

from ...graph.errors import Place
from ...graph.plan.connect import find_signal
from ...graph.plan.panels import Panel
from ...graph.view.charts import DASHES, TRUTH, Chart, Clock, Curve, Pen, charts_of, default_panels
from ..pages import render
from .pins import Pin
from .runs import Run

MAX_NAMED = 4

Window = tuple[float, float] | None


@dataclass(frozen=True)
class Overlaid:
    chart: Chart
    watched: str
    """The signal that was clicked, if this is not one of the diagram's own panels."""
    ghosts: list[Curve]
    pinned: list[Curve]


@dataclass(frozen=True)
class Comparison:
    run: Run
    ghost: Run | None
    pins: list[Pin]
    watched: tuple[str, ...]

    def charts(self, window: Window) -> list[Overlaid]:
        """The latest clicked signal comes first. `window` is in the charts' time."""
        recording = self.run.result.recording
        clock = Clock.for_panels(default_panels(self.run.planned), recording)
        clock = replace(clock, window=window) if window else clock
        overlaid = []
        for clicked, panel in self._panels():
            for index, chart in enumerate(charts_of(panel, recording, clock)):
                ghosts = _counterparts(self.ghost, panel, clock, index, chart)
                others = [(pin, _counterparts(pin.run, panel, clock, index, chart)) for pin in self.pins]
                pinned = _fitting_legend([list(_in_pins_colour(pin, curves, chart)) for pin, curves in others])
                overlaid.append(Overlaid(_widened(chart, pinned), clicked, ghosts, pinned))
        return overlaid

    def _panels(self) -> Iterator[tuple[str, Panel]]:
        result, planned = self.run.result, self.run.planned
        names = [name for name in reversed(self.watched) if name in result.recording]
        yield from ((name, Panel([find_signal(result.plan.root, name, Place())])) for name in names)
        # A diagram with no plots shows its first few signals, but only until one is chosen.
        yield from (("", panel) for panel in (planned.panels if names else default_panels(planned)))

    def table(self) -> str:
        """The metrics, with a column for each other run."""
        others = [("Before", self.ghost), *((pin.name, pin.run) for pin in self.pins)]
        columns = [
            (name, {score.name: score.value for score in run.scores}) for name, run in others if run and run.scores
        ]
        return render("scores.html", scores=self.run.scores, others=columns) if self.run.scores else ""


def _names(panel: Panel) -> list[str]:
    return [feed.name for feed in panel.signals]


def _counterparts(other: Run | None, panel: Panel, clock: Clock, index: int, chart: Chart) -> list[Curve]:
    """The curves of another run that belong on a chart: from its own like panel, or else from its like signals."""
    if other is None:
        return []
    recording = other.result.recording
    candidates = [own for own in other.planned.panels if _names(own) == _names(panel) and _is_alike(own, panel)]
    kept = [feed for feed in panel.signals if recording.types.get(feed.signal.name) == feed.signal.type]
    needed = replace(panel, signals=[], bands={}).feeds
    if kept and all(recording.types.get(feed.signal.name) == feed.signal.type for feed in needed):
        candidates.append(replace(panel, signals=kept))
    for candidate in candidates:
        for found in charts_of(replace(candidate, bands={}), recording, clock)[index : index + 1]:
            if found.x.label == chart.x.label:
                return found.curves
    return []


def _is_alike(one: Panel, other: Panel) -> bool:
    """Whether two panels of the same signals show the same thing of them, in the same unit."""

    def manner(panel: Panel) -> tuple[object, ...]:
        units = [feed.type.unit for feed in panel.signals]
        return units, panel.unit, panel.log, panel.show, getattr(panel.minus, "name", panel.minus)

    return manner(one) == manner(other)


def _in_pins_colour(pin: Pin, curves: list[Curve], chart: Chart) -> Iterator[Curve]:
    """A pinned run has one colour, and each of its curves the dashes of the one that it stands beside."""
    for curve, dashes in zip(curves, cycle(DASHES[2:])):
        if curve.pen == TRUTH and any(_coincide(curve, own) for own in chart.curves):
            continue
        name = curve.name and (pin.name if len(chart.curves) == 1 else f"{pin.name}: {curve.name}")
        yield replace(curve, name=name, pen=Pen(pin.colour, dashes if curve.pen == TRUTH else curve.pen.dashes, 1.2))


def _fitting_legend(runs: list[list[Curve]]) -> list[Curve]:
    """All their curves. A crowded legend names only the first of each run, and the dashes tell which the rest are."""
    is_crowded = sum(map(len, runs)) > MAX_NAMED
    return [
        replace(curve, name="") if is_crowded and number > 0 else curve
        for curves in runs
        for number, curve in enumerate(curves)
    ]


def _coincide(one: Curve, other: Curve) -> bool:
    return one.y.shape == other.y.shape and bool((one.x == other.x).all() and (one.y == other.y).all())


def _widened(chart: Chart, pinned: list[Curve]) -> Chart:
    """With room in time for a pinned run that lasts longer."""
    if not (chart.over_time and chart.x.range and pinned):
        return chart
    last = max(chart.x.range[1], *(float(curve.x[-1]) for curve in pinned if len(curve.x)))
    return replace(chart, x=replace(chart.x, range=(chart.x.range[0], last)))
