"""What a log holds once it is read, and how it is put on a diagram's time step."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...graph import InputError
from .series import filled

MOST_STEPS = 200_000_000


@dataclass(frozen=True)
class Measurements:
    """A log's signals at the file's own time stamps.

    `time` is in seconds and never decreases. In `columns`, `current` is in A (positive is discharge) and
    `voltage` in V. The other columns are as the file has them, with NaN for an empty cell.
    """

    time: np.ndarray
    columns: dict[str, np.ndarray]
    units: dict[str, str] = field(default_factory=dict)
    decisions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def resample(self, dt: float) -> dict[str, np.ndarray]:
        """Every column on the rows k = 0..floor(span / dt), counted from the first time stamp.

        A row of the file holds until the next one, and row k is the mean of that over [k dt, (k + 1) dt).
        So charge is conserved, and V = E - R I holds for the means if it holds for the file's rows.
        """
        position = self._in_steps(dt)
        rows = math.floor(position[-1]) + 1
        # Cut time at every stamp and every step, so that each piece has one source row and one target row.
        cuts = np.union1d(position, np.arange(rows + 1.0))
        source = np.searchsorted(position, cuts[:-1], side="right") - 1
        first_piece = np.searchsorted(cuts, np.arange(rows))
        share = np.diff(cuts)
        return {
            name: np.add.reduceat(filled(values, np.isfinite(values))[source] * share, first_piece)
            for name, values in self.columns.items()
        }

    def _in_steps(self, dt: float) -> np.ndarray:
        """The time stamps in steps from the first. One that misses a step only by rounding is put on it."""
        if not 0 < dt < math.inf:
            raise InputError(f"a log cannot be resampled to a step of {dt:g} s.", "Give a dt above zero.")
        span = float(self.time[-1] - self.time[0])
        if span > MOST_STEPS * dt:
            cause = f"the log's {span:g} s make more than {MOST_STEPS:,} steps of {dt:g} s."
            raise InputError(cause, "Use a longer dt, or check the unit of the log's time.")
        position = (self.time - self.time[0]) / dt
        nearest = np.rint(position)
        rounding = 1e-6 + 4 * np.spacing(np.abs(self.time[[0, -1]]).max()) / dt
        return np.where(np.abs(position - nearest) <= rounding, nearest, position)
