"""Counting a log's charge, across its gaps where that can be done."""

import numpy as np

from ....graph import InputError, Vector
from ...logs import Measurements


def held_charge(log: Measurements) -> Vector:
    """In Ah, for each interval, if each row's current holds until the next."""
    return log.columns["current"][:-1] * np.diff(log.time) / 3600


def find_gaps(time: Vector) -> np.ndarray:
    """Whether each interval is over a minute, and far longer than those on both sides of it."""
    spans = np.diff(time)
    padded = np.pad(spans, 3)
    before, after = (np.max([padded[k : k + len(spans)] for k in side], axis=0) for side in ((0, 1, 2), (4, 5, 6)))
    return (spans > 60) & (spans > 10 * np.maximum(before, after))


def find_counter(log: Measurements, moved: Vector, gaps: np.ndarray) -> Vector | None:
    """The charge drawn in Ah, from a column that follows the current wherever that is logged."""
    for name, values in log.columns.items():
        scale = {"Ah": 1.0, "mAh": 1e-3}.get(log.units.get(name, ""))
        if scale and gaps.any() and np.isfinite(values).all():
            ours = np.cumsum(moved * ~gaps)
            for signed in (scale * values, -scale * values):
                if np.abs(np.cumsum(np.diff(signed) * ~gaps) - ours).max() < 0.1 * np.abs(ours).max():
                    return signed
    return None


def charge_drawn(name: str, log: Measurements) -> Vector:
    """In Ah, before each row. It refuses a log that plainly moved charge in its gaps, with no count of how much."""
    moved, gaps = held_charge(log), find_gaps(log.time)
    if (counter := find_counter(log, moved, gaps)) is not None:
        return counter - counter[0]
    current, voltage = log.columns["current"], log.columns["voltage"]
    logged = np.cumsum(moved * ~gaps)
    # A current that changed in a gap may have flowed for any part of it.
    doubt = np.abs(np.diff(current)) * np.diff(log.time) / 3600 * (gaps & (current[:-1] != 0))
    # At rest the voltage recovers. If it goes on the way that the test is going, so did the charge.
    went_on = gaps & (np.abs(moved) < 0.001 * np.ptp(logged))
    went_on &= np.diff(voltage) * np.sign(voltage[-1] - voltage[0]) > 0.003 * np.abs(voltage).mean()
    if went_on.sum() >= 2 or doubt.sum() > 0.05 * np.ptp(logged) > 0:
        cause = f"charge moved in {name} during gaps in its time, and no column counts it."
        mend = "Export the cycler's count of Ah too. Or give a slow test, or a table of voltage and a capacity, as ocv."
        raise InputError(cause, mend)
    return np.r_[0.0, np.cumsum(moved)]
