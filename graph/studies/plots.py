"""The pictures of the studies."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..block.ports import Vector
from ..block.units import Unit
from ..figure import Plots
from ..plan.metrics import Metric
from .design import Axis, Design

_LINES = ["o-", "s--", "^-.", "d:"]


def axis_label(name: str, unit: Unit | None) -> str:
    return f"{name} ({unit})" if unit and unit.text else name


def _panels(rows: int, columns: int, title: str, **shared: Any) -> tuple[Plots, Any]:
    figure = Plots(figsize=(max(7.5, 4 * columns), 0.8 + 2.4 * rows), layout="constrained")
    figure.suptitle(title, parse_math=False)
    panels = figure.subplots(rows, columns, squeeze=False, **shared)
    for axes in panels.flat:
        axes.grid(alpha=0.3)
    return figure, panels


def _spans_decades(values: np.ndarray) -> bool:
    values = values[np.isfinite(values)] if values.dtype != object else np.zeros(0)
    return len(values) > 1 and values.min() > 0 and values.max() >= 50 * values.min()


def plot_sweep(title: str, design: Design, metrics: list[Metric], columns: Mapping[str, np.ndarray]) -> Plots:
    """A row for each metric: against the grid's longest axis and each drawn value or, with seeds alone, a histogram."""
    longest = sorted(design.grid, key=lambda axis: -len(axis.values))[:1]
    across = [*longest, *[axis for axis in design.axes if axis.is_drawn][:4]]
    figure, panels = _panels(len(metrics[:8]), len(across) or 1, title, sharey="row")
    for metric, row in zip(metrics, panels, strict=False):
        unit = metric.shown_in or metric.unit
        factor, shift = (metric.unit or unit.working()).conversion(unit) if unit else (1.0, 0.0)
        values = factor * np.where(np.isfinite(columns[metric.name]), columns[metric.name], np.nan) + shift
        if not across:
            row[0].hist(values[np.isfinite(values)], bins="sqrt", edgecolor="white")
            row[0].set_xlabel(axis_label(metric.name, unit), parse_math=False)
            row[0].set_ylabel("runs")
            continue
        for axis, axes in zip(across, row, strict=True):
            if axis.is_drawn:
                axes.plot(columns[axis.name], values, ".", alpha=0.5)
            else:
                _along_grid(axes, design, axis, values)
            axes.set_xlabel(axis_label(axis.name, axis.unit), parse_math=False)
            if _spans_decades(axis.column()):
                axes.set_xscale("log")
        row[0].set_ylabel(axis_label(metric.name, unit), parse_math=False)
        if _spans_decades(values):
            row[0].set_yscale("log")
    return figure


def _along_grid(axes: Axes, design: Design, axis: Axis, values: Vector) -> None:
    """A line through the medians for each combination of the other axes, and a dot for each draw and seed."""
    others = [other for other in design.grid if other is not axis]
    table = np.moveaxis(values.reshape(*design.shape[:-2], -1), design.grid.index(axis), -2)
    is_text = axis.column().dtype == object
    x = np.arange(len(axis.values)) if is_text else axis.column()
    order = np.argsort(x)
    for position, style in zip(np.ndindex(table.shape[:-2]), cycle(_LINES)):
        repeats = table[position][order]
        name = ", ".join(f"{other.name} = {other.setting(i)}" for other, i in zip(others, position, strict=True))
        medians = np.ma.median(np.ma.masked_invalid(repeats), axis=1)
        (line,) = axes.plot(
            x[order], medians, style[0] if is_text else style, markersize=4, label=name.replace("$", r"\$")
        )
        if repeats.shape[1] > 1:
            axes.plot(np.repeat(x[order], repeats.shape[1]), repeats.ravel(), ".", color=line.get_color(), alpha=0.2)
    if is_text:
        axes.set_xticks(x, [text[-24:] for text in axis.column()], parse_math=False)
        axes.set_xlim(-0.5, len(x) - 0.5)
    if others and len(axes.get_legend_handles_labels()[1]) <= 10:
        axes.legend(fontsize="small", frameon=False)


def phase_of(frequencies: Vector, response: np.ndarray) -> Vector:
    """In degrees and unwrapped, from -90 for each integrator, and a further -180 if the gain is negative."""
    phase = np.degrees(np.unwrap(np.angle(response)))
    with np.errstate(all="ignore"):
        slope = np.diff(np.log(np.abs(response[:2]))) / np.diff(np.log(frequencies[:2]))
    start = 90 * np.round(slope[0]) if np.isfinite(slope).any() else 0.0
    return phase - 360 * np.ceil((phase[0] - start - 90) / 360)


def plot_bode(frequencies: Vector, response: np.ndarray, inputs: list[str], outputs: list[str], unit: str) -> Plots:
    figure, panels = _panels(2, 1, "Frequency response", sharex=True)
    gain, phase = panels[:, 0]
    for (i, j), style in zip(np.ndindex(len(outputs), len(inputs)), cycle(_LINES)):
        if response[:, i, j].any():
            size = 20 * np.log10(np.maximum(np.abs(response[:, i, j]), 1e-300))
            gain.semilogx(frequencies, size, style[1:], label=f"{inputs[j]} → {outputs[i]}")
            phase.semilogx(frequencies, phase_of(frequencies, response[:, i, j]), style[1:])
    gain.set_ylabel("gain (dB)")
    phase.set(xlabel=f"frequency ({unit})", ylabel="phase (degrees)")
    if gain.lines:
        gain.legend(fontsize="small", frameon=False)
    return figure


def plot_over_time(title: str, time: Vector, panels: Mapping[str, Mapping[str, Vector]], log: str = "") -> Plots:
    """`panels` gives the named lines under each axis label. The panel labelled `log` is logarithmic."""
    figure, grid = _panels(len(panels), 1, title, sharex=True)
    for (label, lines), axes in zip(panels.items(), grid[:, 0], strict=True):
        for (name, values), style in zip(lines.items(), cycle(_LINES)):
            axes.plot(time[: len(values)], values, style[1:], linewidth=1.1, label=name)
        axes.set_yscale("log" if label == log else "linear")
        axes.set_ylabel(label, parse_math=False)
        axes.legend(fontsize="small", frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    grid[-1, 0].set_xlabel("time (s)")
    return figure
