"""Slopes by central differences, with the runs made in parallel."""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from ..block.ports import Matrix, Vector


def to_length(values: Vector, length: int) -> Vector:
    """A run that a block ends may be a few rows longer or shorter than another. Its last row fills the gap."""
    return values[:length] if len(values) >= length else np.pad(values, (0, length - len(values)), "edge")


def slopes_at(
    function: Callable[[Vector], Vector], x: Vector, centre: Vector, steps: Vector, bounds: Matrix, pool: Executor
) -> Matrix:
    """`centre` is function(x). A side that is out of `bounds`, or has no finite value, is left out."""
    moves = [(j, sign * step) for j, step in enumerate(steps) for sign in (1, -1)]

    def moved(move: tuple[int, float]) -> tuple[float, Vector]:
        j, step = move
        point = x.copy()
        point[j] += step
        if bounds[0, j] <= point[j] <= bounds[1, j] and np.isfinite(values := function(point)).all():
            return point[j], to_length(values, len(centre))
        return x[j], centre

    sides = list(pool.map(moved, moves))
    pairs = zip(sides[::2], sides[1::2], strict=True)
    return np.column_stack([(above - below) / (high - low or 1.0) for (high, above), (low, below) in pairs])
