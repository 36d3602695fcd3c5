"""Plotting recorded signals: one panel under another, on a shared time axis."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..block.units import Unit
from ..engine.recording import Recording
from ..errors import InputError, Place
from ..plan.connect import find_signal
from ..plan.network import Feed
from ..plan.panels import Panel, read_panel
from ..plan.planner import Plan

_STYLES = [("#0072B2", "-"), ("#D55E00", "--"), ("#009E73", "-."), ("#CC79A7", ":")]


def plot(plan: Plan, recording: Recording, entries: Sequence[Any] = ()) -> Figure:
    """The diagram's own panels or, if there are `entries`, those."""

    def find(name: Any) -> Feed:
        feed = find_signal(plan.root, name, Place())
        if feed.signal.name not in recording:
            raise InputError(f"{name} was not recorded.", f"List it under record:, or run with record=[{name!r}].")
        return feed

    panels = [read_panel(entry, find) for entry in entries] or plan.panels
    panels = panels or [Panel([Feed(signal)]) for signal in plan.recorded[:8]]
    figure = Figure(figsize=(9, 1 + 2 * max(len(panels), 1)), layout="constrained")
    axes = figure.subplots(max(len(panels), 1), sharex=True, squeeze=False)[:, 0]
    for panel, panel_axes in zip(panels, axes, strict=False):
        _draw_panel(panel_axes, panel, recording)
    axes[-1].set_xlabel("time (s)")
    figure.suptitle(plan.title, parse_math=False)
    return figure


def _factor(own: Unit | None, shown: Unit | None) -> tuple[float, float]:
    own = own or (shown and shown.working())
    return own.conversion(shown) if own and shown and own.fits(shown) else (1.0, 0.0)


def _draw_panel(axes: Axes, panel: Panel, recording: Recording) -> None:
    unit = panel.unit or panel.signals[0].type.unit
    for feed, (colour, dashes) in zip(panel.signals, cycle(_STYLES)):
        factor, shift = _factor(feed.type.unit, unit)
        values = factor * recording.read(feed) + shift
        lines = axes.plot(recording.time, np.abs(values) if panel.log else values, dashes, color=colour, linewidth=1.2)
        lines[0].set_label(feed.name)
        if (std := panel.bands.get(feed.name)) and values.ndim == 1:
            spread = 2 * factor * recording.read(std)
            axes.fill_between(recording.time, values - spread, values + spread, color=colour, alpha=0.2, linewidth=0)
    axes.set_yscale("log" if panel.log else "linear")
    if panel.range:
        axes.set_ylim(panel.range)
    axes.set_title(panel.title, loc="left", fontsize="medium", parse_math=False)
    axes.set_ylabel(str(unit or ""), parse_math=False)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
