"""Small operations on one column of a log."""

import numpy as np


def thinned(count: int, most: int = 10_000) -> slice:
    """Evenly spaced rows out of so many, since a log may have millions."""
    return slice(None, None, count // most + 1)


def typical(values: np.ndarray) -> float:
    """The median size of the values, from a sample of them."""
    return float(np.median(np.abs(values[thinned(len(values))])))


def first_finite(values: np.ndarray) -> float:
    return values[np.isfinite(values).argmax()]


def filled(values: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """A value that is not known takes the last known one before it, or else the first one after it."""
    if is_known.all():
        return values
    return values[np.maximum.accumulate(np.where(is_known, np.arange(len(values)), is_known.argmax()))]
