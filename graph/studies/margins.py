"""Stability margins: how much more gain, phase lag or delay a loop could take."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..block.ports import Vector

if TYPE_CHECKING:
    from .open_loop import OpenLoop

LEAST_GAIN, MOST_GAIN = 1e-10, 1e6
"""Where |L| is beyond these, L is at a zero or a pole, and its phase means nothing."""
NOISE = 1e-8
"""A phase or a logarithm of gain that is this near its level is on neither side of it."""
MAX_CROSSINGS = 10


@dataclass(frozen=True)
class Margins:
    """Of several crossings, each margin is the one nearest to 0. With none it is infinite, and its frequency NaN."""

    gain_margin_dB: float
    """The change of gain that puts L on -1. It is negative where that takes less gain."""
    phase_crossover_rad_s: float
    phase_margin_deg: float
    """The further lag that puts L on -1, from -180 to 180."""
    gain_crossover_rad_s: float
    delay_margin_s: float
    """The further delay that makes the closed loop unstable, which is 0 if it is already."""
    gain_margins: list[tuple[float, float]]
    """(rad/s, dB) for each phase crossover. Of many, as after a delay, the ten nearest to 0 dB on either side."""
    phase_margins: list[tuple[float, float]]
    """(rad/s, degrees) for each gain crossover."""

    @property
    def phase_crossover_Hz(self) -> float:
        return self.phase_crossover_rad_s / (2 * math.pi)

    @property
    def gain_crossover_Hz(self) -> float:
        return self.gain_crossover_rad_s / (2 * math.pi)

    @property
    def gain_range_dB(self) -> tuple[float, float]:
        """How far the gain can fall and rise before a pole of the closed loop crosses the border of stability."""
        margins = [margin for _, margin in self.gain_margins]
        below, above = [m for m in margins if m <= 0], [m for m in margins if m >= 0]
        return max(below, default=-math.inf), min(above, default=math.inf)


def find_margins(loop: "OpenLoop") -> Margins:
    """From the frequency response, which stays accurate at a short step and with a delay, as polynomials do not."""
    w = frequencies_for(loop)
    L = loop.gain_at(w)
    crossovers = [_root(loop, _log_gain, span) for span in _brackets(loop, _log_gain, w, L)]
    phases = [(at, math.degrees(np.angle(loop.gain_at([at])[0])) % 360 - 180) for at in crossovers]
    gains = _gain_margins(loop, w, L)
    delay = min((math.radians(margin % 360) / at for at, margin in phases), default=math.inf)
    never_falls = np.abs(L).min() > 1 if loop.dt else abs(loop.D[0, 0]) > 1
    if never_falls or not loop.is_stable:
        delay = 0.0
    phase_crossover, gain = _smallest(gains)
    gain_crossover, phase = _smallest(phases)
    return Margins(gain, phase_crossover, phase, gain_crossover, delay, gains, phases)


def _smallest(margins: list[tuple[float, float]]) -> tuple[float, float]:
    """The frequency and the size of the margin that is nearest to 0."""
    return min(margins, key=lambda pair: abs(pair[1]), default=(math.nan, math.inf))


def frequencies_for(loop: "OpenLoop") -> Vector:
    """In rad/s: close enough that no resonance, and no turn of a delay's phase, falls between two."""
    roots = loop.in_s(np.concatenate([loop.poles, loop.zeros]))
    corners = np.abs(np.concatenate([roots, loop.in_s(loop.closed_loop_poles), 1 / np.array(loop.delays)]))
    corners = corners[np.isfinite(corners) & (corners > loop.resolution)]
    high = math.pi / loop.dt if loop.dt else 1000 * corners.max(initial=1e-3)
    low = corners.min(initial=high) / 1000
    pieces = [np.geomspace(low, high, round(40 * math.log10(high / low))), high * (1 - np.geomspace(1e-6, 0.1, 6))]
    for root in roots[np.isfinite(roots) & (np.imag(roots) > 3 * np.abs(np.real(roots)))]:
        away = np.geomspace(max(abs(root.real) / 10, 1e-7 * root.imag), 0.2 * root.imag, 20)
        pieces += [root.imag - away, root.imag + away]
    if lag := sum(loop.delays) or loop.dt * len(loop.A):
        pieces.append(np.arange(1, 800) * math.pi / (4 * lag))
    w = np.unique(np.concatenate(pieces))
    return w[(w >= low) & (w <= high)]


Measure = Callable[[np.ndarray], Vector]
"""A function of L that is 0 at a crossover."""


def _log_gain(L: np.ndarray) -> Vector:
    return np.log(np.clip(np.abs(L), 1e-300, 1e300))


def _sine_of_phase(L: np.ndarray) -> Vector:
    return np.sin(np.angle(L))


def _brackets(loop: "OpenLoop", measure: Measure, w: Vector, L: np.ndarray) -> list[tuple[float, float]]:
    """Pairs of frequencies between which the measure changes its sign."""
    from scipy.optimize import minimize_scalar

    values = measure(L)
    w, values = w[np.abs(values) > NOISE], values[np.abs(values) > NOISE]
    sign, size = np.sign(values), np.abs(values)
    spans = [(w[i], w[i + 1]) for i in np.flatnonzero(sign[1:] != sign[:-1])]
    # Where it comes near 0 and turns away, it may have crossed twice between two frequencies.
    is_dip = (size[1:-1] < np.minimum(size[:-2], size[2:])) & (2 * size[1:-1] < np.maximum(size[:-2], size[2:]))
    dips = 1 + np.flatnonzero(is_dip & (sign[:-2] == sign[1:-1]) & (sign[2:] == sign[1:-1]))
    for i in dips[:MAX_CROSSINGS]:
        least = minimize_scalar(
            lambda x, side=sign[i]: side * measure(loop.gain_at([x]))[0],
            bounds=(w[i - 1], w[i + 1]),
            options={"xatol": 1e-6 * (w[i + 1] - w[i - 1])},
        )
        if least["fun"] < -NOISE:  # pyright: ignore[reportIndexIssue]
            spans += [(w[i - 1], least["x"]), (least["x"], w[i + 1])]  # pyright: ignore[reportIndexIssue]
    return sorted(spans)


def _root(loop: "OpenLoop", measure: Measure, span: tuple[float, float]) -> float:
    from scipy.optimize import brentq

    return brentq(lambda x: measure(loop.gain_at([x]))[0], *span, xtol=1e-14 * span[0])  # pyright: ignore[reportReturnType]


def _gain_margins(loop: "OpenLoop", w: Vector, L: np.ndarray) -> list[tuple[float, float]]:
    """Wherever L is real and negative, which it may also be at rest and at the highest frequency."""
    spans = _brackets(loop, _sine_of_phase, w, L)
    if len(spans) > 8 * MAX_CROSSINGS:  # A delay gives endlessly many. Only those near 0 dB are worth refining.
        rough = np.interp([math.sqrt(low * high) for low, high in spans], w, _log_gain(L))
        order = np.argsort(np.abs(rough), kind="stable")
        spans = [spans[i] for side in (rough[order] > 0, rough[order] <= 0) for i in order[side][: 4 * MAX_CROSSINGS]]
    found = [_root(loop, _sine_of_phase, span) for span in spans]
    has_integrator = np.any(np.abs(loop.continuous_poles) <= loop.resolution)
    if not has_integrator:
        found.append(0.0)
    if loop.dt:
        found.append(math.pi / loop.dt)
    crossings = list(zip(found, loop.gain_at(found) if found else [], strict=True))
    if not (loop.dt or loop.delays):
        crossings.append((math.inf, complex(loop.D[0, 0])))
    margins = [
        (float(at), -20 * math.log10(-value.real))
        for at, value in crossings
        if LEAST_GAIN < -value.real < MOST_GAIN and abs(value.imag) < 1e-4 * -value.real
    ]
    margins.sort(key=lambda pair: (round(abs(pair[1]), 9), pair[0]))
    below, above = [pair for pair in margins if pair[1] < 0], [pair for pair in margins if pair[1] >= 0]
    return sorted(below[:MAX_CROSSINGS] + above[:MAX_CROSSINGS])
