"""Plotting recorded signals with matplotlib: one panel under another, on a shared time axis."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colors, ticker
from matplotlib.axes import Axes

from ..engine.recording import Recording
from ..errors import InputError, Place
from ..figure import Plots
from ..plan.derived import find_watched, recorded_for
from ..plan.network import Feed
from ..plan.panels import Panel, read_panel
from ..plan.planner import Plan
from .charts import HUGE, Axis, Chart, Clock, Map, Pen, charts_of, default_panels
from .words import one_line

# The layout, in inches. It is fixed, since matplotlib's own would draw everything twice.
LEFT, WIDTH, HEIGHT = 1.1, 6.8, 1.8
LEGEND_ROW, MAX_LEGEND = 0.2, 16
INK = "#1f2933"


def plot(plan: Plan, recording: Recording, entries: Sequence[Any] = ()) -> Plots:
    """The diagram's own panels or, if there are `entries`, those."""

    def find(name: Any) -> Feed:
        feed = find_watched(plan.root, name, Place())
        for needed in (each.signal.name for each in recorded_for([feed])):
            if needed not in recording:
                mend = f"List it under record:, or run with record=[{needed!r}]."
                raise InputError(f"{needed} was not recorded.", mend)
        return feed

    panels = [read_panel(entry, find) for entry in entries] or default_panels(plan)
    return plot_panels(panels, recording, plan.title, plan.case)


def plot_panels(panels: list[Panel], recording: Recording, title: str | None, case: str | None) -> Plots:
    clock = Clock.for_panels(panels, recording)
    charts = [chart for panel in panels for chart in charts_of(panel, recording, clock)]
    return figure_of(", case ".join(filter(None, [title, case])), charts)


def _legend(chart: Chart) -> list[str]:
    return [*(curve.name for curve in chart.curves if curve.name), *(name for name, _, _ in chart.levels)][:MAX_LEGEND]


def figure_of(title: str, charts: list[Chart]) -> Plots:
    longest = max((len(name) for chart in charts for name in _legend(chart)), default=0)
    width = LEFT + WIDTH + max(1.3, 0.87 + 0.072 * longest)
    heading = textwrap.wrap(one_line(title), 80)
    y, boxes = 0.15 + 0.25 * len(heading), []
    for number, chart in enumerate(charts):
        height = max(HEIGHT * (1 if chart.over_time else 1.3), LEGEND_ROW * len(_legend(chart)))
        names_x = not all(other.over_time for other in charts[number : number + 2]) or number == len(charts) - 1
        y += 0.36 if chart.title else 0.2
        boxes.append((y, height, names_x))
        y += height + (0.52 if names_x else 0.04)
    total = max(y + 0.08, 1)
    figure = Plots(figsize=(width, total))
    figure.suptitle(
        "\n".join(heading), x=LEFT / width, y=1 - 0.14 / total, ha="left", size=12, weight="bold", color=INK
    ).set_parse_math(False)
    shared = None
    for chart, (top, height, names_x) in zip(charts, boxes, strict=True):
        box = (LEFT / width, 1 - (top + height) / total, WIDTH / width, height / total)
        axes = figure.add_axes(box, sharex=shared if chart.over_time else None)
        shared = shared or (axes if chart.over_time else None)
        if chart.map:
            bar = axes.inset_axes((1.02, 0, 0.02, 1))
            _draw_map(axes, bar, chart.map)
        else:
            _draw_curves(axes, chart)
        _dress(axes, chart, names_x)
    return figure


def _stroke(pen: Pen) -> dict[str, Any]:
    dashes = (0, tuple(length / pen.width for length in pen.dashes)) if pen.dashes else "-"
    return {"color": pen.colour, "linewidth": pen.width * 0.9, "linestyle": dashes}


def _drawable(values: np.ndarray, axis: Axis) -> np.ndarray:
    """Gaps in place of what the axis has no room for."""
    return np.where((np.abs(values) < HUGE) & ((values > 1 / HUGE) | (not axis.log)), values, np.nan)


def _draw_curves(axes: Axes, chart: Chart) -> None:
    handles = []
    for curve in chart.curves:
        style: dict[str, Any] = {
            "drawstyle": "steps-post" if curve.steps else "default",
            "marker": "o" if len(curve.x) == 1 else "",
        }
        (line,) = axes.plot(_drawable(curve.x, chart.x), _drawable(curve.y, chart.y), **_stroke(curve.pen), **style)
        handle: Any = line
        if curve.band is not None:
            x, lower, upper = curve.band
            lower, upper = np.clip([lower, upper], 1 / HUGE if chart.y.log else -HUGE, HUGE)
            limits = axes.dataLim.frozen()
            handle = (axes.fill_between(x, lower, upper, color=curve.pen.colour, alpha=0.18, linewidth=0), line)
            # A filter's first doubt may be vast, and should not flatten the rest.
            axes.dataLim.set(limits)
            usual = _drawable(np.array([np.percentile(lower, 5), np.percentile(upper, 95)]), chart.y)
            axes.update_datalim([(x[0], y) for y in usual])
        handles += [handle] if curve.name else []
    for _, y, pen in chart.levels:
        handles.append(axes.axhline(y, **_stroke(pen)))
        axes.update_datalim([(0, y)], updatex=False)
    axes.grid(color="#e4e7eb", linewidth=0.7)
    axes.spines[["top", "right"]].set_visible(False)
    if names := _legend(chart):
        place = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0, "borderpad": 0}
        # The texts go in afterwards, since matplotlib takes a leading _ or a $ as an instruction.
        legend = axes.legend(
            handles[: len(names)], ["-"] * len(names), frameon=False, fontsize=9, handlelength=2.8, **place
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, parse_math=False, color=INK)


def _draw_map(axes: Axes, bar: Axes, picture: Map) -> None:
    low, high = picture.scale.range or (0, 1)
    norm = (colors.LogNorm if picture.scale.log else colors.Normalize)(low, high)
    shades = colors.LinearSegmentedColormap.from_list("shades", picture.colours)
    values = np.clip(picture.values.T, low, high)
    mesh = axes.pcolormesh(picture.x, picture.y, values, norm=norm, cmap=shades, rasterized=True)
    axes.figure.colorbar(mesh, cax=bar).set_label(textwrap.fill(picture.scale.label, 26), size=9, parse_math=False)
    bar.tick_params(labelsize=8)
    if not picture.scale.log:
        bar.yaxis.set_major_formatter(_WholeTicks())


def _dress(axes: Axes, chart: Chart, names_x: bool) -> None:
    has_positive = any(np.isfinite(_drawable(curve.y, chart.y)).any() for curve in chart.curves)
    if chart.y.log and (has_positive or chart.y.range):
        axes.set_yscale("log")
        low, high = chart.y.range or axes.dataLim.intervaly
        if high > 30 * low:
            axes.yaxis.set_minor_locator(ticker.NullLocator())
    else:
        axes.yaxis.set_major_formatter(_WholeTicks())
        axes.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10])
    if chart.x.log and chart.x.range:
        axes.set_xscale("log")
    axes.autoscale_view()
    low, high = axes.get_ylim()
    if high - low < 1e-4 * abs(high):  # Rounding noise on a constant would fill the panel, under ticks all alike.
        axes.set_ylim(low - 5e-5 * abs(high), high + 5e-5 * abs(high))
    if chart.x.range:
        axes.set_xlim(chart.x.range)
    if chart.y.range:
        axes.set_ylim(chart.y.range)
    axes.set_ylabel(textwrap.fill(chart.y.label, 26), size=9.5, color=INK, parse_math=False)
    axes.yaxis.set_label_coords(-0.7 / WIDTH, 0.5)
    axes.set_xlabel(chart.x.label if names_x else "", size=9.5, color=INK, parse_math=False)
    axes.tick_params(labelsize=9, color="#9aa5b1", labelcolor=INK, labelbottom=names_x)
    axes.spines[:].set(color="#9aa5b1", zorder=1)
    axes.set_title(chart.title, loc="left", y=1, size=10.5, color=INK, parse_math=False)


class _WholeTicks(ticker.ScalarFormatter):
    """Each tick says its whole value. A factor or an offset in the corner is easily missed."""

    def __init__(self) -> None:
        super().__init__(useOffset=False)
        self.set_scientific(False)

    def format_ticks(self, values: Any) -> list[str]:
        largest = max(np.abs(values), default=0)
        if 1e-3 <= largest < 1e6:
            return super().format_ticks(values)
        texts = [np.format_float_scientific(value, 6, trim="-", exp_digits=1) for value in values]
        plain = [self.fix_minus(text.replace("e+", "e").replace(".e", "e")) for text in texts]
        return [text if abs(value) > 1e-9 * largest else "0" for text, value in zip(plain, values, strict=True)]
