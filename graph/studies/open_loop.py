"""A feedback loop that has been opened at one signal: its loop gain L, and what L says of the closed loop."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..block.ports import Vector
from ..errors import InputError, warn
from .linear_model import FrequencyUnit, LinearModel, per_hertz
from .margins import Margins, find_margins
from .roots import eigenvalues, on_loop, zeros_of

if TYPE_CHECKING:
    from ..figure import Plots

PADE_ORDER, PADE_ANGLE, MAX_SECTIONS = 8, 4.0, 20
"""A Padé approximant of this order is right to 1e-8 up to this lag in radians. A long delay is several in a row."""


@dataclass(frozen=True)
class OpenLoop(LinearModel):
    """The loop gain L, with the sign that makes the closed loop 1 + L = 0. For negative feedback, L = G C.

    In continuous time, a delay is exact in the frequency response, and a Padé approximant in the matrices.
    """

    delays: list[float] = field(default_factory=list)
    undelayed: LinearModel | None = None
    """L with its delays cut out. After the loop's own, it has an input from each of them, and an output to each."""
    reach: float = math.inf
    """Up to this distance from 0, in rad/s, the poles of the approximants are those of the delays."""

    def frequency_response(self, frequencies: Vector) -> np.ndarray:
        if self.undelayed is None:
            return super().frequency_response(frequencies)
        frequencies = np.atleast_1d(frequencies)
        G = self.undelayed.frequency_response(frequencies)
        lags = np.exp(-2j * np.pi * np.outer(frequencies, self.delays))[:, None, :]
        with np.errstate(invalid="ignore"):
            entering = np.linalg.solve(np.eye(len(self.delays)) - G[:, 1:, 1:] * lags, G[:, 1:, :1])
            response = G[:, :1, :1] + (G[:, :1, 1:] * lags) @ entering
        on_a_pole = ~np.isfinite(response[:, 0, 0])
        if on_a_pole.any():
            response[on_a_pole] = super().frequency_response(frequencies[on_a_pole])
        return response

    def gain_at(self, w: Vector | list[float]) -> np.ndarray:
        """L at these frequencies in rad/s."""
        return self.frequency_response(np.asarray(w) / (2 * np.pi))[:, 0, 0]

    @cached_property
    def poles(self) -> np.ndarray:
        return self._genuine(eigenvalues(self.A, self.dt))

    @cached_property
    def zeros(self) -> np.ndarray:
        zeros = zeros_of(self.A, self.B[:, 0], self.C[0], self.D[0, 0], self.dt)
        if self.undelayed is None:
            return zeros
        A, B, C, D = (getattr(self.undelayed, name) for name in "ABCD")
        parts = [zeros_of(A, B[:, j], C[i], D[i, j], 0.0) for i, j in np.ndindex(D.shape)]
        return zeros[(np.abs(zeros) < self.reach) | _is_among(zeros, np.concatenate(parts))]

    @cached_property
    def closed_loop_poles(self) -> np.ndarray:
        """In s or in z, as `poles` are. A continuous delay gives endlessly many, and these are the slower ones."""
        return self._genuine(self.poles_at_gain(1.0))

    def poles_at_gain(self, gain: float) -> np.ndarray:
        """The roots of 1 + gain L = 0."""
        if 1 + gain * self.D[0, 0] == 0:
            cause = (
                f"the loop through {self.inputs[0]} passes fast changes back unchanged, so it has no closed-loop poles."
            )
            raise InputError(cause, "Check the sign of the feedback.")
        return eigenvalues(self.A - self.B @ self.C * (gain / (1 + gain * self.D[0, 0])), self.dt)

    def _genuine(self, poles: np.ndarray) -> np.ndarray:
        """Without the fast poles that come from the approximants."""
        if self.undelayed is None:
            return poles
        return poles[(np.abs(poles) < self.reach) | (np.real(poles) > 0) | _is_among(poles, self.undelayed.poles)]

    @cached_property
    def is_stable(self) -> bool:
        """Whether the closed loop is. A pole on the border counts as unstable."""
        return bool(np.all(np.real(self.in_s(self.closed_loop_poles)) < -self.resolution))

    @cached_property
    def margins(self) -> Margins:
        return find_margins(self)

    def bode(self, frequencies: Vector | None = None, unit: FrequencyUnit = "Hz") -> "Plots":
        """With the margins marked. `unit` is that of the axis, and of the frequencies if they are given."""
        from .loop_plots import plot_loop_bode

        scale = 2 * np.pi / per_hertz(unit)
        return plot_loop_bode(self, None if frequencies is None else scale * np.asarray(frequencies, float), unit)

    def nyquist(self, unit: FrequencyUnit = "Hz") -> "Plots":
        """L in the complex plane, around -1."""
        from .loop_plots import plot_nyquist

        return plot_nyquist(self, unit)

    def root_locus(self) -> "Plots":
        """The closed loop's poles as the gain of the loop goes from 0 to infinity."""
        from .loop_plots import plot_root_locus

        return plot_root_locus(self)


def _is_among(roots: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.isclose(roots[:, None], others, rtol=1e-4).sum(axis=1) > 0


def open_loop(cut: LinearModel, signal: str, delays: list[float]) -> OpenLoop | None:
    """L from the model of a cut loop, or None if nothing comes back round it.

    The model's first input goes on from the cut, and its first output comes back to it. Each further output goes
    through one of the `delays` to the input of the same number.
    """
    n = len(cut.A)
    joined = np.block([[cut.A, cut.B], [cut.C, cut.D]])
    joined[n] *= -1
    kept = on_loop(joined, n)
    states, channels = kept[kept < n], kept[kept >= n]
    if not joined[kept][:, kept].any():
        return None
    A, B, C, D = (joined[rows][:, columns] + 0.0 for rows in (states, channels) for columns in (states, channels))
    names, delays = [cut.states[i] for i in states], [delays[i - n - 1] for i in channels[1:]]
    ports = [signal, *(f"delay {number}" for number in range(len(delays)))]
    if not delays:
        return OpenLoop(A, B, C, D, cut.dt, names, ports, ports)
    return _with_delays(LinearModel(A, B, C, D, 0.0, names, ports, ports), delays)


def _with_delays(undelayed: LinearModel, delays: list[float]) -> OpenLoop:
    import control

    fastest = _fastest_with_gain(undelayed, min(delays))
    counts = [max(math.ceil(fastest * delay / PADE_ANGLE), 2) for delay in delays]
    if max(counts) > MAX_SECTIONS:
        warn("the loop has gain where its delay is many turns long, so only its slower poles are known.")
    counts = [min(count, MAX_SECTIONS) for count in counts]
    unit: Any = control.ss(control.tf(*control.pade(1.0, PADE_ORDER)))
    lines: list[Any] = []
    for delay, count in zip(delays, counts, strict=True):
        section = control.ss(unit.A * count / delay, unit.B * count / delay, unit.C, unit.D)
        lines.append(control.series(*[section] * count))
    rest: Any = control.ss(undelayed.A, undelayed.B, undelayed.C, undelayed.D)
    whole = rest.lft(control.append(*lines), len(delays), len(delays))
    names = [*undelayed.states, *(f"delay[{i}]" for i in range(len(whole.A) - len(undelayed.A)))]
    reach = min(1.5 * PADE_ANGLE * count / delay for delay, count in zip(delays, counts, strict=True))
    port = undelayed.inputs[:1]
    return OpenLoop(whole.A, whole.B, whole.C, whole.D, 0.0, names, port, port, delays, undelayed, reach)


def _fastest_with_gain(undelayed: LinearModel, shortest: float) -> float:
    """The frequency in rad/s above which no phase of the delays could make the loop, or an inner one, unstable."""
    if np.abs(np.linalg.eigvals(np.abs(undelayed.D))).max() > 0.9:  # The fastest changes come back as they are.
        return 0.0
    w = np.concatenate([np.geomspace(1e-3, 1e3, 200) / shortest, 1.000001 * np.abs(undelayed.poles)])
    w = w[w > 0]
    gains = np.abs(np.linalg.eigvals(np.abs(undelayed.frequency_response(w / (2 * np.pi))))).max(axis=1)
    return float(w[gains > 0.9].max(initial=0.0))
