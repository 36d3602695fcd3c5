"""The poles and zeros of a state-space model, from its matrices and their pattern of zeros.

A polynomial would lose them: at a short step all its roots crowd round z = 1.
"""

import numpy as np

from ..block.ports import Matrix, Vector

CANCELLED = 1e-8
"""A sum that is this small beside its terms is taken for 0."""


def _groups(matrix: Matrix) -> np.ndarray:
    """A number for each row, which is the same for those that affect each other."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    return connected_components(csr_array(matrix != 0), connection="strong")[1] if len(matrix) else np.zeros(0, int)


def on_loop(matrix: Matrix, row: int) -> np.ndarray:
    """This row of a square matrix, and those that it both affects and is affected by."""
    groups = _groups(matrix)
    return np.flatnonzero(groups == groups[row])


def eigenvalues(A: Matrix, dt: float) -> np.ndarray:
    """Slowest first. Group by group, so that an integrator or a delay in series stays exactly where it is."""
    groups = _groups(A)
    blocks = (A[np.ix_(groups == group, groups == group)] for group in np.unique(groups))
    values = np.concatenate([np.zeros(0), *map(np.linalg.eigvals, blocks)])
    return values[np.argsort(-np.abs(values) if dt else -values.real, kind="stable")]


def zeros_of(A: Matrix, b: Vector, c: Vector, d: float, dt: float) -> np.ndarray:
    """The poles of the motion that is left when the input keeps the output at 0."""
    from scipy.linalg import matrix_balance

    rest = 1.0 if dt else 0.0
    joined = np.block([[A - rest * np.eye(len(A)), b[:, None]], [c, d]])
    with np.errstate(invalid="ignore"):
        joined = matrix_balance(joined, permute=False)[0]
    A, b, c = joined[:-1, :-1], joined[:-1, -1], joined[-1, :-1]
    while d == 0:
        if not c.any():
            return np.zeros(0)
        # y = 0 gives one state in terms of the others. The rate of y must be 0 too, and is the next output.
        j = int(np.argmax(np.abs(c)))
        c, others = c / c[j], np.arange(len(c)) != j
        size, rate = np.abs(c) @ np.abs(A), c @ A
        d = _cleaned(c @ b, np.abs(c) @ np.abs(b)).item()
        c, fixed = c[others], A[others, j]
        A, b = np.delete(A[others], j, axis=1), b[others]
        A[fixed != 0] -= np.outer(fixed[fixed != 0], c)
        c = _cleaned(rate[others] - rate[j] * c, size[others] + size[j] * np.abs(c))
    return eigenvalues(A - np.outer(b, c) / d + rest * np.eye(len(A)), dt)


def _cleaned(sums: Vector, terms: Vector) -> Vector:
    return np.where(np.abs(sums) > CANCELLED * terms, sums, 0.0)
