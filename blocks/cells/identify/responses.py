"""What the states of a Circuit do over a whole log at once. Each follows `Circuit.update`."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy.signal import lfilter

from ....graph import Vector

KNEE_SOC = 0.1
"""The losses that soar below this are those of a discharge."""


def drawn_before(current: Vector, dt: float) -> Vector:
    """The charge in Ah that has left before each row."""
    return np.r_[0.0, np.cumsum(current[:-1])] * dt / 3600


def loss_soc(soc: Vector, current: Vector) -> Vector:
    """The SOC at which each row's losses are looked up."""
    return np.where(current < 0, np.maximum(soc, KNEE_SOC), soc)


def lagged(drive: np.ndarray, tau: float, dt: float) -> np.ndarray:
    """The voltage of an RC pair that starts at rest, for each column of resistance times current."""
    decay = np.exp(-dt / tau)
    return np.asarray(lfilter([0, 1 - decay], [1, -decay], drive.T)).T


@dataclass(frozen=True)
class Hysteresis:
    law: str
    rate: float
    at_full: float
    """The state in which a discharge from full begins. A charge from empty begins in its opposite.

    It is 1 if the cell must first cross the gap. It is -1 if the two branches meet at their ends, as those of
    LFP do, so that a full cell is on the discharge branch already.
    """

    def after(self, h: np.ndarray, stored: np.ndarray) -> np.ndarray:
        """The state once a share of the capacity has been stored, with no turn on the way."""
        if self.law == "linear":
            return np.minimum(np.maximum(h + self.rate * stored, -1), 1)
        return np.sign(stored) + (h - np.sign(stored)) * np.exp(-self.rate * np.abs(stored))

    def along(self, soc: Vector, h0: float) -> Vector:
        """The state at each row. Only the rows where the current turns need a loop."""
        turns = np.r_[0, 1 + np.flatnonzero(np.diff(np.diff(soc) > 0))]
        at_turns = np.array(list(accumulate(np.diff(soc[turns]), self.after, initial=np.array(h0))))
        last = np.searchsorted(turns, np.arange(len(soc)), side="right") - 1
        return self.after(at_turns[last], soc - soc[turns[last]])
