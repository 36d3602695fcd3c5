"""Tables over SOC as linear algebra: a table's value at any SOC is a weighted sum of its entries."""

import numpy as np
from scipy.optimize import isotonic_regression

from ....graph import Matrix, Vector

KNOTS = np.array([0, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
"""Where resistances are tabled. They change fastest near empty."""

CORRECTION_KNOTS = np.round(np.r_[0:0.1:0.0125, 0.1:0.96:0.05, 0.98, 0.99, 1], 4)
"""Where the logs may correct the slow test's voltage."""

_END = np.array([0, 0.001, 0.002, 0.004, 0.006, 0.008, 0.01, 0.0125, 0.015, 0.02, 0.025, 0.03, 0.04, 0.05])
GRID = np.round(np.r_[_END, 0.0625:0.94:0.0125, 1 - _END[::-1]], 4)
"""Where the open-circuit voltage is tabled. It bends sharply at both ends."""


def shares(soc: Vector, knots: Vector, extend: bool = False) -> Matrix:
    """The matrix that turns a table's entries into its values at `soc`.

    Beyond its ends the table stays level or, with `extend`, goes on in a straight line.
    """
    left = np.clip(np.searchsorted(knots, soc) - 1, 0, len(knots) - 2)
    along = (soc - knots[left]) / (knots[left + 1] - knots[left])
    along = along if extend else np.clip(along, 0, 1)
    matrix, rows = np.zeros((len(soc), len(knots))), np.arange(len(soc))
    matrix[rows, left], matrix[rows, left + 1] = 1 - along, along
    return matrix


def steps(knots: Vector) -> Matrix:
    """The matrix that gives a table's change from each knot to the next, as for knots a tenth apart."""
    return np.diff(np.eye(len(knots)), axis=0) * np.sqrt(0.1 / np.diff(knots))[:, None]


def rising(ocv: Vector) -> Vector:
    """The nearest table on GRID that rises everywhere, if only by a little, as a filter needs it to."""
    least = 0.002 * np.median(ocv) * GRID
    return isotonic_regression(ocv - least, weights=np.gradient(GRID)).x + least


def above_cutoff(ocv: Vector, slow: Vector, lowest_soc: float) -> Vector:
    """`ocv`, which may not end below the slow test. If it would, it takes that test's shape where no log went."""
    edge = max(int(np.searchsorted(GRID, lowest_soc)) - 1, 0)
    if ocv[0] >= slow[0] or slow[edge] <= slow[0]:
        return np.maximum(ocv, min(slow[0], np.median(ocv)))
    squeezed = slow[0] + (slow[:edge] - slow[0]) * (ocv[edge] - slow[0]) / (slow[edge] - slow[0])
    return np.maximum(np.r_[squeezed, ocv[edge:]], slow[0])


def slopes(ocv: Vector, knots: Vector) -> Vector:
    """The slope of a table on GRID, over a point of SOC on either side of each knot."""
    return (np.interp(knots + 0.01, GRID, ocv) - np.interp(knots - 0.01, GRID, ocv)) / 0.02


def local_rms(soc: Vector, values: Vector, unseen: float) -> Vector:
    """The RMS of `values` around each knot, or `unseen` at a knot with too few of them."""
    near = shares(soc, KNOTS).T
    count = near.sum(axis=1)
    return np.where(count > 2, np.sqrt(near @ values**2 / np.maximum(count, 2)), unseen)
