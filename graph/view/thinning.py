"""Cutting a long signal down to what a screen can show, without losing a peak."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

Read = Callable[[slice | np.ndarray], np.ndarray]
"""Gives a signal's values in some rows. A long signal is read a stretch at a time, and never copied whole."""


def stretches(rows: range, count: int, log: bool, longest: int) -> list[slice]:
    """Rows in `count` stretches, equally wide on a linear or a logarithmic axis, or in more if need be."""
    spaced = (
        np.geomspace(max(rows.start, 1), rows.stop, count) if log else np.linspace(rows.start, rows.stop, count + 1)
    )
    edges = np.unique(np.concatenate([[rows.start], spaced.round(), [rows.stop]]).astype(int))
    return [
        slice(at, min(at + longest, stop))
        for start, stop in pairwise(edges.tolist())
        for at in range(start, stop, longest)
    ]


def telling_rows(read: Read, rows: range, parts: list[slice]) -> np.ndarray:
    """The first and last row, and those of each stretch's lowest and highest value."""
    if len(rows) <= 2 * len(parts):
        return np.arange(rows.start, rows.stop)
    kept = {rows[0], rows[-1]}
    for stretch in parts:
        values = read(stretch)
        kept |= {stretch.start + int(values.argmin()), stretch.start + int(values.argmax())}
    return np.array(sorted(kept))


def extremes(read: Read, parts: list[slice]) -> np.ndarray:
    """A row for each stretch of a vector signal: each element's value that lies furthest from its usual one."""
    lows, highs = np.array([(values.min(0), values.max(0)) for values in map(read, parts)]).swapaxes(0, 1)
    usual = np.median(lows / 2 + highs / 2, axis=0)
    return np.where(highs - usual >= usual - lows, highs, lows)
