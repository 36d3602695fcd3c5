"""A linearised diagram, and what control theory asks of one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..block.ports import Matrix, Vector

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
    """x[k+1] = A x[k] + B u[k],  y[k] = C x[k] + D u[k],  in departures from one point of a run."""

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

        return StateSpace(self.A, self.B, self.C, self.D, dt=self.dt)

    def to_control(self) -> Any:
        """As a python-control system, whose names have _ for our dots."""
        import control

        groups = {"states": self.states, "inputs": self.inputs, "outputs": self.outputs}
        names: dict[str, Any] = {key: [name.replace(".", "_") for name in group] for key, group in groups.items()}
        return control.ss(self.A, self.B, self.C, self.D, self.dt, **names)

    @property
    def poles(self) -> np.ndarray:
        """In z, slowest first."""
        poles = np.linalg.eigvals(self.A)
        return poles[np.argsort(-np.abs(poles), kind="stable")]

    @property
    def continuous_poles(self) -> np.ndarray:
        """In s, per second: log(z) / dt. A pure delay has -inf."""
        with np.errstate(divide="ignore"):
            return np.log(np.abs(self.poles)) / self.dt + 1j * np.angle(self.poles) / self.dt

    def markov(self, count: int) -> np.ndarray:
        """D, CB, CAB, ...: the response to a unit pulse, with shape (count, outputs, inputs)."""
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
        return Observability(
            len(basis), [name for name, share in zip(self.states, unseen, strict=True) if share > 1e-6]
        )

    def frequency_response(self, frequencies: Vector) -> np.ndarray:
        """C (zI - A)⁻¹ B + D at these frequencies in Hz, with shape (frequencies, outputs, inputs).

        It is infinite at a pole, unless the input does not reach that pole or the output does not show it.
        """
        points = np.exp(2j * np.pi * np.atleast_1d(frequencies) * self.dt)
        return np.array([self._response_at(z) for z in points])

    def _response_at(self, z: complex) -> np.ndarray:
        def at(point: complex) -> np.ndarray:
            return self.C @ np.linalg.solve(point * np.eye(len(self.A)) - self.A, self.B) + self.D

        try:
            return at(z)
        except np.linalg.LinAlgError:  # On a pole, take the limit from beside it.
            near, nearer = at(z * (1 + 1e-10)), at(z * (1 + 1e-12))
            return np.where(np.abs(nearer) > 10 * np.abs(near), np.inf, nearer)

    def bode(self, frequencies: Vector | None = None) -> "Figure":
        """By default from well below the slowest pole to half the sampling rate."""
        from .plots import plot_bode

        if frequencies is None:
            corners = np.abs(self.continuous_poles) / (2 * np.pi)
            slowest = min(corners[corners > 1e-8 / self.dt], default=np.inf)
            frequencies = np.geomspace(min(slowest / 30, 5e-4 / self.dt), 0.499 / self.dt, 300)
        return plot_bode(frequencies, self.frequency_response(frequencies), self.inputs, self.outputs)
