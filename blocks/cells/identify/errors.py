"""What a filter should expect of the model, from its errors on rows that were left out of the fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....graph import Vector
from ..tuning import widest_error
from ..watching import USUAL_SOC
from .fitted import rounded, table
from .regression import Regression, Solution
from .stretches import Stretch
from .tables import GRID, KNOTS, local_rms, shares, slopes

LASTING = 120.0
"""The seconds over which an error must hold to count as lasting."""
ALIKE_SOC = 0.4
"""Over this much SOC, the fit stops telling anything of the losses."""
FOLDS, SPELLS = 4, 24
"""A lone log is cut into this many spells, and every fourth is left out in turn."""


@dataclass(frozen=True)
class Miss:
    """The model less the measured voltage, at some rows of a stretch."""

    stretch: Stretch
    rows: np.ndarray
    soc: Vector
    error: Vector

    @property
    def is_usual(self) -> np.ndarray:
        return self.soc >= min(USUAL_SOC, np.median(self.soc))

    @property
    def usual_rms(self) -> float:
        return _rms(self.error[self.is_usual])

    @property
    def lasting(self) -> Vector:
        """At each row, the mean error of the rows about it."""
        window = (self.rows * self.stretch.dt // LASTING).astype(int)
        return np.bincount(window, self.error)[window] / np.bincount(window)[window]


def _rms(values: Vector) -> float:
    return float(np.sqrt(np.mean(values**2)))


def left_out(regression: Regression, solution: Solution) -> list[Miss]:
    """Cross-validation. Each log is left out in turn, except at the SOCs that it alone reached."""
    stretches = regression.stretches
    socs = [soc0 - stretch.fall[stretch.rows] for stretch, soc0 in zip(stretches, solution.shape.soc0, strict=True)]
    names, folds = list(dict.fromkeys(stretch.name for stretch in stretches)), []
    for stretch, soc in zip(stretches, socs, strict=True):
        others = np.concatenate([[], *(z for s, z in zip(stretches, socs, strict=True) if s.name != stretch.name)])
        is_shared = (soc >= others.min(initial=np.inf)) & (soc <= others.max(initial=-np.inf))
        spell = stretch.rows * max(SPELLS // len(stretches), FOLDS) // len(stretch.current)
        folds.append(np.where(is_shared, FOLDS + names.index(stretch.name), spell % FOLDS))
    errors = [np.zeros(len(soc)) for soc in socs]
    for fold in np.unique(np.concatenate(folds)):
        trial = regression.solve(solution.shape, [each != fold for each in folds])
        for error, found, each in zip(errors, trial.errors, folds, strict=True):
            error[each == fold] = found[each == fold]
    return [Miss(s, s.rows, soc, error) for s, soc, error in zip(stretches, socs, errors, strict=True)]


def error_values(
    misses: Sequence[Miss], base: Solution, unseen_loss: float, kelvins: Vector | None = None
) -> dict[str, Any]:
    """The SOCs that were reached, the RMS error, and the part of it that averaging does not remove.

    That part is by SOC, and with `kelvins` by temperature too.
    unseen_loss: the volts that a load unlike the logs' may take.
    """
    soc, error, lasting, usual = (
        np.concatenate([getattr(miss, name) for miss in misses]) for name in ("soc", "error", "lasting", "is_usual")
    )
    usual &= soc >= min(USUAL_SOC, np.median(soc))
    usual &= soc <= max(0.95, np.median(soc))  # The last points before full are as steep as the knee.
    floor = 1e-4 * float(np.median(base.ocv))
    overall, typical = max(_rms(error[usual]), floor), max(_rms(lasting[usual]), floor)
    # Where no log went, the slow test stands alone, and may be as far off as it proved to be elsewhere.
    unseen = max(3 * overall, _rms(np.interp(soc, GRID, base.correction)))
    slow_error = local_rms(soc, lasting, unseen)
    # Above the knee, that doubt grows by degrees. On a flat cell, a filter would take a step in it for a landmark.
    beyond = np.abs(KNOTS - np.clip(KNOTS, soc.min(), soc.max()))
    slow_error *= np.where((beyond > 0) & (KNOTS >= USUAL_SOC), np.minimum(beyond / ALIKE_SOC, 1), 1)
    slow_error = np.maximum(slow_error, typical)
    if kelvins is not None:
        near = shares(np.concatenate([miss.stretch.kelvins[miss.rows] for miss in misses])[usual], kelvins).T
        # A row of the table that few readings reach stays near what is typical.
        by_row = np.sqrt((near @ lasting[usual] ** 2 + 100 * typical**2) / (near.sum(axis=1) + 100))
        slow_error = np.outer(by_row / typical, slow_error)
    # Under load, the voltage collapses some way before empty. Logs that stop short of that cannot say where.
    knee = 0.3 * np.median(base.ocv) * np.exp(-KNOTS / 0.05) * (soc.min() > KNOTS)
    # Capacity differs from run to run, which shifts the curve by more the further it is from full.
    stretched = 0.01 * (1 - KNOTS) * slopes(base.ocv, KNOTS)
    slow_error = np.sqrt(slow_error**2 + knee**2 + stretched**2 + unseen_loss**2)
    widest = [widest_error(lambda soc: float(np.interp(soc, GRID, base.ocv)), knot) for knot in KNOTS]
    values = table(KNOTS, np.minimum(slow_error, widest), 2, kelvins)
    reached = [round(float(np.clip(end, 0, 1)), 2) for end in (soc.min(), soc.max())]
    return {"soc_range": reached, "voltage_error": rounded(np.hypot(overall, unseen_loss), 3), "slow_error": values}
