"""The pictures of an open loop: Bode, Nyquist and root locus."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from ..block.ports import Vector
from ..errors import InputError
from ..figure import Plots
from .linear_model import per_hertz
from .margins import frequencies_for
from .open_loop import OpenLoop
from .plots import phase_of

BLUE, RED, GREEN, INK, GREY = "#0072B2", "#D55E00", "#009E73", "#1f2933", "#9aa1ab"
GUIDE: dict[str, Any] = {"color": GREY, "linewidth": 0.9, "zorder": 1}
MAX_LOCUS_STATES = 200


def _figure(loop: OpenLoop, kind: str, remark: str, rows: int = 1) -> tuple[Plots, Any]:
    figure = Plots(figsize=(8, 6.2) if rows > 1 else (7, 7), layout="constrained")
    title = f"{kind} of the loop at {loop.inputs[0]}"
    figure.suptitle(title, x=0.02, ha="left", weight="bold", color=INK, parse_math=False)
    panels = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    panels[0].set_title(remark, loc="left", fontsize="medium", color=INK)
    for axes in panels:
        axes.grid(color="#e4e7eb")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(GREY)
    return figure, panels


def _legend(figure: Plots) -> None:
    if any(axes.get_legend_handles_labels()[1] for axes in figure.axes):
        figure.legend(loc="outside lower center", ncols=2, frameon=False)


def _verdict(loop: OpenLoop) -> str:
    return f"The closed loop is {'stable' if loop.is_stable else 'not stable'}."


def _labels(loop: OpenLoop, unit: str) -> tuple[str, str]:
    """The gain margin and the phase margin in words."""
    margins, scale = loop.margins, per_hertz(unit) / (2 * math.pi)
    return (
        f"gain margin {margins.gain_margin_dB:.1f} dB at {scale * margins.phase_crossover_rad_s:.3g} {unit}",
        f"phase margin {margins.phase_margin_deg:.1f}° at {scale * margins.gain_crossover_rad_s:.3g} {unit}",
    )


def _crossovers(loop: OpenLoop) -> Vector:
    """The frequencies that decide the margins or, with none, those of the poles."""
    margins = loop.margins
    gains = [at for at, margin in margins.gain_margins if margin in margins.gain_range_dB]
    for w in (np.array([*gains, *(at for at, _ in margins.phase_margins)]), np.abs(loop.continuous_poles)):
        usable = w[np.isfinite(w) & (w > loop.resolution)]
        if len(usable):
            return usable
    return np.array([0.1 / loop.dt if loop.dt else 1.0])


def _bode_span(loop: OpenLoop) -> Vector:
    crossovers, corners = _crossovers(loop), np.abs(loop.in_s(np.concatenate([loop.poles, loop.zeros])))
    corners = corners[(corners > crossovers.min() / 1000) & (corners < crossovers.max() * 100)]
    low, high = corners.min(initial=crossovers.min()) / 20, corners.max(initial=crossovers.max()) * 20
    if lag := sum(loop.delays) or loop.dt * np.sum(loop.poles == 0):  # Its phase would dwarf the rest.
        high = min(high, max(2 * crossovers.max(), 2 * math.pi / lag))
    high = min(high, math.pi / loop.dt) if loop.dt else high
    low, w = min(low, high / 150), frequencies_for(loop)
    return np.union1d(np.geomspace(low, high, 400), w[(w > low) & (w < high)])


def plot_loop_bode(loop: OpenLoop, w: Vector | None, unit: str) -> Plots:
    """`w` is in rad/s, whatever the unit of the axis."""
    w = _bode_span(loop) if w is None else w
    margins, scale, L = loop.margins, per_hertz(unit) / (2 * math.pi), loop.gain_at(w)
    figure, (gain, phase) = _figure(loop, "Bode plot", _verdict(loop), rows=2)
    angles = phase_of(w, L)
    gain.semilogx(scale * w, 20 * np.log10(np.maximum(np.abs(L), 1e-15)), color=BLUE)
    phase.semilogx(scale * w, angles, color=BLUE)
    gain.axhline(0, **GUIDE)

    def critical_phase(at: float) -> float:
        return 360 * round((np.interp(at, w, angles) + 180) / 360) - 180

    def mark(axes: Axes, at: float, ends: list[float], colour: str, label: str) -> None:
        at = float(np.clip(at, w.min(), w.max())) if at in (0, math.inf) else at
        phase.axhline(critical_phase(at), **GUIDE)
        for each in (gain, phase):
            each.axvline(scale * at, color=colour, linestyle=":", linewidth=1)
        style = {"marker": "o" if axes is phase else "s", "markevery": [1], "markersize": 5, "clip_on": False}
        if w.min() <= at * (1 + 1e-9) and at * (1 - 1e-9) <= w.max():
            axes.plot([scale * at] * 2, ends, color=colour, linewidth=2.5, label=label, **style)

    gain_label, phase_label = _labels(loop, unit)
    for at, margin in margins.gain_margins:
        if at == margins.phase_crossover_rad_s:
            mark(gain, at, [0, -margin], RED, gain_label)
        elif margin in margins.gain_range_dB and margin * margins.gain_margin_dB < 0:
            mark(gain, at, [0, -margin], RED, f"gain margin {margin:.1f} dB at {scale * at:.3g} {unit}")
    if margins.phase_margins:
        level = critical_phase(margins.gain_crossover_rad_s)
        mark(phase, margins.gain_crossover_rad_s, [level, level + margins.phase_margin_deg], GREEN, phase_label)
    gain.set_ylabel("gain (dB)")
    phase.set(xlabel=f"frequency ({unit})", ylabel="phase (degrees)", xlim=(scale * w.min(), scale * w.max()))
    span = np.ptp(phase.get_ylim())
    spacing = 15 if span < 130 else 45 * 2 ** math.ceil(math.log2(max(span / 360, 1)))
    phase.yaxis.set_major_locator(ticker.MultipleLocator(spacing))
    _legend(figure)
    return figure


def _arrow(axes: Axes, curve: np.ndarray, inside: np.ndarray) -> None:
    """Halfway along the part of a curve that shows."""
    lengths = np.where(inside[1:] & inside[:-1], np.abs(np.diff(curve)), 0.0)
    if lengths.any():
        i = np.searchsorted(np.cumsum(lengths), 0.4 * lengths.sum())
        head, tail = ((np.real(point), np.imag(point)) for point in (curve[i + 1], curve[i]))
        axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": BLUE, "mutation_scale": 18})


def _plane(axes: Axes, points: np.ndarray, labels: tuple[str, str]) -> Any:
    """A square window round these points and their mirror images. Returns the test of what lies inside it."""
    middle = (np.real(points).min() + np.real(points).max()) / 2
    half = 1.2 * max(np.ptp(np.real(points)) / 2, np.abs(np.imag(points)).max()) or 1.0
    axes.set(xlim=(middle - half, middle + half), ylim=(-half, half), xlabel=labels[0], ylabel=labels[1], aspect=1)
    axes.axhline(0, **GUIDE)
    axes.axvline(0, **GUIDE)
    return lambda z: (np.abs(z.real - middle) < half) & (np.abs(z.imag) < half)


def _unit_circle(axes: Axes) -> None:
    circle = np.exp(1j * np.linspace(0, 2 * math.pi, 400))
    axes.plot(np.real(circle), np.imag(circle), linestyle=":", color=INK, linewidth=0.9)


def _encirclements(loop: OpenLoop) -> str:
    """Nyquist's criterion, in words."""
    P, Z = (int(np.sum(np.real(loop.in_s(poles)) > loop.resolution)) for poles in (loop.poles, loop.closed_loop_poles))
    has_arcs = np.any(np.abs(np.real(loop.continuous_poles)) <= loop.resolution)
    arcs, turns = ", with the arcs at infinity" if has_arcs else "", str(Z - P).replace("-", "−")
    return f"Unstable poles: P = {P} open and Z = {Z} closed.\nClockwise turns round −1{arcs}: Z − P = {turns}."


def plot_nyquist(loop: OpenLoop, unit: str) -> Plots:
    margins, (gain_label, phase_label) = loop.margins, _labels(loop, unit)
    figure, (axes,) = _figure(loop, "Nyquist plot", f"{_verdict(loop)} {_encirclements(loop)}")
    w = frequencies_for(loop)
    w = w[w < 100 / sum(loop.delays)] if loop.delays else w
    w = np.interp(np.arange(0, len(w) - 0.9, 0.25 if len(loop.A) < 200 else 1), np.arange(len(w)), w)
    L = loop.gain_at(w)
    crossings = -(10 ** (-np.array([margin for margin in margins.gain_range_dB if abs(margin) < 30]) / 20))
    whole = L if np.abs(L).max() < 8 else np.array([-2.0])
    is_inside = _plane(axes, np.concatenate([[-1, 1, 1j], crossings, whole]), ("real part of L", "imaginary part of L"))
    _unit_circle(axes)
    # At a pole on the axis, the curve goes round at infinity, and not straight across.
    L[1:][(np.abs(np.angle(L[1:] * L[:-1].conj())) > 2) & ~is_inside(L[1:]) & ~is_inside(L[:-1])] = np.nan
    axes.plot(np.real(L), np.imag(L), color=BLUE, label="positive frequencies")
    axes.plot(np.real(L), -np.imag(L), color=BLUE, linestyle="--", linewidth=1, label="negative frequencies")
    for curve in (L, L[::-1].conj()):
        _arrow(axes, curve, is_inside(curve))
    heavy: dict[str, Any] = {"linewidth": 2.5, "markevery": [-1], "markersize": 5}
    if margins.gain_margins:
        ends = [-1, -(10 ** (-margins.gain_margin_dB / 20))]
        axes.plot(ends, [0, 0], "s-", color=RED, label=gain_label, **heavy)
    if margins.phase_margins:
        arc = -np.exp(1j * np.linspace(0, math.radians(margins.phase_margin_deg)))
        axes.plot(np.real(arc), np.imag(arc), "o-", color=GREEN, label=phase_label, **heavy)
    axes.plot(-1, 0, "+", color=INK, markersize=14, markeredgewidth=2)
    _legend(figure)
    return figure


def plot_root_locus(loop: OpenLoop) -> Plots:
    if len(loop.A) > MAX_LOCUS_STATES:
        cause = f"a root locus is drawn for up to {MAX_LOCUS_STATES} states, and this loop has {len(loop.A):,}."
        raise InputError(cause, "If a delay makes them, use a longer dt, or a solver.")
    fastest = _crossovers(loop).max()
    in_z = fastest * loop.dt > 0.2  # At a shorter step, all that matters would crowd round z = 1.

    def placed(roots: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return roots + 0j if in_z else np.nan_to_num(loop.in_s(roots), neginf=-1e3 * fastest)

    remark = f"{_verdict(loop)} The gain runs from 0 to ∞ times its own."
    figure, (axes,) = _figure(loop, "Root locus", remark)
    poles, zeros, closed = map(placed, (loop.poles, loop.zeros, loop.closed_loop_poles))
    points = np.concatenate([poles, zeros, closed])
    if in_z:
        points, labels = [*points[np.abs(points) < 4], -1, 1, 1j], ("real part of z", "imaginary part of z")
        _unit_circle(axes)
    else:
        points = [*points[np.abs(points) < 6 * fastest], 0.5 * fastest, 1.2j * fastest, -fastest]
        name = "log(z) / dt" if loop.dt else "s"
        labels = f"real part of {name} (1/s)", f"imaginary part of {name} (rad/s)"
    is_inside = _plane(axes, np.array(points), labels)
    for branch in _branches(loop, placed, is_inside, np.ptp(axes.get_xlim()) / 80).T:
        axes.plot(branch.real, branch.imag, color=BLUE)
    marks: dict[str, Any] = {"linestyle": "", "markersize": 8, "markeredgewidth": 1.8}
    axes.plot(np.real(poles), np.imag(poles), marker="x", color=INK, label="open-loop poles", **marks)
    if is_inside(zeros).any():
        axes.plot(
            np.real(zeros), np.imag(zeros), marker="o", color=INK, markerfacecolor="white", label="zeros", **marks
        )
    axes.plot(np.real(closed), np.imag(closed), "s", color=RED, markersize=6, label="closed-loop poles")
    for at, margin in loop.margins.gain_margins:
        if margin in loop.margins.gain_range_dB and at < math.inf:
            point = np.exp(1j * at * loop.dt) if in_z else 1j * at
            label = f"on the border at {10 ** (margin / 20):.3g} times the gain"
            style = "D" if margin > 0 else "v"
            axes.plot([point.real] * 2, [point.imag, -point.imag], style, color=GREEN, markersize=6, label=label)
    _legend(figure)
    return figure


def _branches(loop: OpenLoop, placed: Any, is_inside: Any, longest: float) -> np.ndarray:
    """A column for each pole, and a row for each gain. No step that shows is longer than `longest`."""
    from scipy.optimize import linear_sum_assignment

    rows, gain = [placed(loop.poles_at_gain(0.0))], 0.0
    waiting = list(np.geomspace(1.01e8, 1.01e-6, 29))
    while waiting:
        poles = placed(loop.poles_at_gain(waiting[-1]))
        poles = poles[linear_sum_assignment(np.abs(rows[-1][:, None] - poles))[1]]
        breaks_away = (poles.imag == 0) != (rows[-1].imag == 0)
        shows = is_inside(poles) | is_inside(rows[-1])
        is_long = shows & (np.abs(poles - rows[-1]) > np.where(breaks_away, 0.1, 1) * longest)
        if is_long.any() and waiting[-1] - gain > 1e-7 * waiting[-1] and len(rows) + len(waiting) < 1000:
            waiting.append((gain + waiting[-1]) / 2)
            continue
        # A pole that passes through infinity is not joined up across the picture.
        is_leap = np.abs(poles - rows[-1]) > 20 * longest
        if is_leap.any():
            rows.append(np.where(is_leap, np.nan, poles))
        rows.append(poles)
        gain = waiting.pop()
    return np.array(rows)
