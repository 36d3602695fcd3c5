"""A linearised diagram, and what control theory asks of one."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..block.ports import Matrix, Vector
from ..errors import InputError, suggest
from .roots import eigenvalues, on_loop, zeros_of

if TYPE_CHECKING:
    from ..figure import Plots

FrequencyUnit = Literal["Hz", "rad/s"]

DENSE = 80
"""A model with more states than this mostly holds delays, and is solved as a sparse one."""


def per_hertz(unit: str) -> float:
    if unit not in ("Hz", "rad/s"):
        raise InputError(f"a frequency cannot be shown in {unit!r}.", "Give Hz or rad/s.")
    return 1.0 if unit == "Hz" else 2 * np.pi


@dataclass(frozen=True)
class Observability:
    rank: int
    """How many independent combinations of the states the outputs reveal."""
    hidden: list[str]
    """The states that take part in some motion that the outputs never show."""

    def __bool__(self) -> bool:
        return not self.hidden


@dataclass(frozen=True)
class LinearModel:
    """x[k+1] = A x[k] + B u[k],  y[k] = C x[k] + D u[k],  in departures from one point of a run.

    If dt is 0, it is in continuous time:  x' = A x + B u.
    """

    A: Matrix
    B: Matrix
    C: Matrix
    D: Matrix
    dt: float
    states: list[str]
    inputs: list[str]
    outputs: list[str]

    def to_scipy(self) -> Any:
        """As a scipy.signal.StateSpace."""
        from scipy.signal import StateSpace

        return StateSpace(self.A, self.B, self.C, self.D, **({"dt": self.dt} if self.dt else {}))

    def to_control(self) -> Any:
        """As a python-control system, whose names have _ for our dots."""
        import control

        groups = {"states": self.states, "inputs": self.inputs, "outputs": self.outputs}
        names: dict[str, Any] = {key: [name.replace(".", "_") for name in group] for key, group in groups.items()}
        return control.ss(self.A, self.B, self.C, self.D, self.dt, **names)

    def between(self, input: str, output: str) -> "LinearModel":
        """The way from one input to one output, with only the states that lie on it."""
        for name, names in ((input, self.inputs), (output, self.outputs)):
            if name not in names:
                raise InputError(f"the model has no such port as {name!r}.", suggest(name, names))
        j, i = [self.inputs.index(input)], [self.outputs.index(output)]
        B, C, D = self.B[:, j], self.C[i], self.D[np.ix_(i, j)]
        kept = on_loop(np.block([[self.A, B], [C, D]]), len(self.A))[:-1]
        states = [self.states[k] for k in kept]
        return LinearModel(self.A[kept][:, kept], B[kept], C[:, kept], D, self.dt, states, [input], [output])

    @cached_property
    def poles(self) -> np.ndarray:
        """In z or, in continuous time, in s. The slowest comes first."""
        return eigenvalues(self.A, self.dt)

    @property
    def continuous_poles(self) -> np.ndarray:
        return self.in_s(self.poles)

    @cached_property
    def zeros(self) -> np.ndarray:
        """Those of the transfer function from its only input to its only output, in z or in s as `poles` are."""
        if self.D.shape != (1, 1):
            raise InputError("zeros are for one input and one output.", "Choose them with between(input, output).")
        way = self.between(self.inputs[0], self.outputs[0])
        return zeros_of(way.A, way.B[:, 0], way.C[0], way.D[0, 0], self.dt)

    def in_s(self, roots: np.ndarray) -> np.ndarray:
        """Poles or zeros per second: log(z) / dt, if they are in z. A pure delay has -inf."""
        if not self.dt:
            return roots + 0j
        with np.errstate(divide="ignore"):
            return np.log(np.abs(roots)) / self.dt + 1j * np.angle(roots) / self.dt

    @property
    def resolution(self) -> float:
        """A pole nearer to s = 0 than this, per second, cannot be told from an integrator."""
        return 1e-11 / self.dt if self.dt else 1e-11 * float(np.abs(self.poles).max(initial=0.0) or 1.0)

    def markov(self, count: int) -> np.ndarray:
        """D, CB, CAB, ..., with shape (count, outputs, inputs): the response to a unit pulse.

        In continuous time, those after D are the impulse response and its derivatives at time 0.
        """
        parameters, reached = [self.D], self.B
        for _ in range(count - 1):
            parameters.append(self.C @ reached)
            reached = self.A @ reached
        return np.array(parameters[:count])

    @property
    def observability_matrix(self) -> Matrix:
        """C, CA, CA², ..., stacked."""
        rows = [self.C]
        for _ in range(len(self.A) - 1):
            rows.append(rows[-1] @ self.A)
        return np.vstack(rows)

    def observability(self, tolerance: float = 1e-7) -> Observability:
        """Grows an orthonormal basis of what the outputs reveal.

        The rank of the observability matrix would be lost in rounding: at a short step, A is nearly I.
        """
        if not self.dt:
            return self._stepped().observability(tolerance)
        sizes = np.abs(self.observability_matrix).max(axis=0, initial=0)
        sizes = np.where(sizes > 0, sizes, 1)  # Each state is measured by its effect, and not in its own unit.
        motion = (self.A - np.eye(len(self.A))) * sizes[:, None] / sizes
        motion /= np.abs(motion).max(initial=0) or 1
        new = self.C / sizes
        new = new / np.maximum(np.linalg.norm(new, axis=1, keepdims=True), 1e-300)
        basis = new[:0]
        while new.size and len(basis) < len(self.A):
            for _ in range(2):  # Twice, to leave no trace of the basis.
                new = new - new @ basis.T @ basis
            _, strengths, directions = np.linalg.svd(new, full_matrices=False)
            basis = np.vstack([basis, directions[strengths > tolerance]])
            new = directions[strengths > tolerance] @ motion
        unseen = 1 - (basis**2).sum(axis=0)
        hidden = [name for name, share in zip(self.states, unseen, strict=True) if share > 1e-6]
        return Observability(len(basis), hidden)

    def _stepped(self) -> "LinearModel":
        """By backward Euler, which hides just the same states, at a step midway between the fast and the slow ones."""
        poles = eigenvalues(self.A, 0.0)
        rates = np.abs(poles[np.abs(poles) > 1e3 * self.resolution])
        middle = 1 / np.sqrt(rates.min() * rates.max()) if len(rates) else 1 / (np.abs(self.A).max(initial=0.0) or 1.0)
        step = max(middle * np.array([1, 0.3, 0.1]), key=lambda step: np.abs(1 - step * poles).min(initial=0.5))
        A = np.linalg.inv(np.eye(len(self.A)) - step * self.A)
        return LinearModel(A, step * A @ self.B, self.C, self.D, step, self.states, self.inputs, self.outputs)

    def frequency_response(self, frequencies: Vector) -> np.ndarray:
        """C (zI - A)⁻¹ B + D, or the same in s, at these frequencies in Hz, with shape (frequencies, outputs, inputs).

        It is infinite at a pole, unless the input does not reach that pole or the output does not show it.
        """
        s = 2j * np.pi * np.atleast_1d(frequencies)
        return np.array([self._response_at(point) for point in (np.expm1(s * self.dt) if self.dt else s)])

    @cached_property
    def _motion(self) -> Any:
        """A, or A - I: at a short step, z - 1 keeps the digits that z would lose."""
        from scipy.sparse import csc_array

        motion = self.A - np.eye(len(self.A)) if self.dt else self.A
        return motion if len(motion) <= DENSE else csc_array(motion)

    def _response_at(self, point: complex) -> np.ndarray:
        def at(point: complex) -> np.ndarray:
            if len(self.A) <= DENSE:
                return self.C @ np.linalg.solve(point * np.eye(len(self.A)) - self._motion, self.B) + self.D
            from scipy.sparse import eye_array
            from scipy.sparse.linalg import splu

            factors = splu(point * eye_array(len(self.A), format="csc") - self._motion)
            return self.C @ factors.solve(self.B + 0j) + self.D

        try:
            return at(point)
        except (np.linalg.LinAlgError, RuntimeError):  # On a pole, take the limit from beside it.
            step = 10 * self.resolution * (self.dt or 1.0)
            near, nearer = at(point + step), at(point + step / 100)
            return np.where(np.abs(nearer) > 10 * np.abs(near), np.inf, nearer)

    def bode(self, frequencies: Vector | None = None, unit: FrequencyUnit = "Hz") -> "Plots":
        """By default from well below the slowest pole to half the sampling rate, or well above the fastest pole.

        `unit` is that of the axis, and of the frequencies if they are given.
        """
        from .plots import plot_bode

        scale = per_hertz(unit)
        frequencies = scale * self._span() if frequencies is None else np.asarray(frequencies, float)
        return plot_bode(frequencies, self.frequency_response(frequencies / scale), self.inputs, self.outputs, unit)

    def _span(self) -> Vector:
        """Frequencies in Hz that show every corner and resonance."""
        roots = self.in_s(np.concatenate([self.poles, self.zeros if self.D.shape == (1, 1) else []]))
        roots = roots[np.isfinite(roots) & (np.abs(roots) > 1e3 * self.resolution)] / (2 * np.pi)
        corners = np.abs(roots) if len(roots) or self.dt else np.ones(1)
        if self.dt:
            low, high = min(corners.min(initial=np.inf) / 30, 5e-4 / self.dt), 0.499 / self.dt
        else:
            low, high = corners.min() / 30, corners.max() * 30
        peaks = 1.001 * roots.imag[(roots.imag > low) & (roots.imag < high / 1.001)]
        return np.union1d(np.geomspace(low, high, 300), peaks)
