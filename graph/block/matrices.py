"""Small-matrix algebra for step methods. Each function writes into an array that the caller owns.

Compiled, these loops run several times faster than `A @ x` on small arrays, and compile sooner.
"""

import math

from .ports import Matrix, Vector
from .precision import ByPrecision

ROUNDING = ByPrecision(1e-15, single=5e-7)
NOTHING = -0.0
"""Where a sum starts. The compiler may drop x + -0.0, but not x + 0.0, which changes the sign of a zero."""


def clip(value: float, lower: float, upper: float) -> float:
    """Like min(max(...)), but a NaN stays a NaN in both engines."""
    return lower if value < lower else upper if value > upper else value


def fill(out: Vector, value: float) -> None:
    for i in range(len(out)):
        out[i] = value


def copy(x: Vector, out: Vector) -> None:
    for i in range(len(out)):
        out[i] = x[i]


def copy_matrix(A: Matrix, out: Matrix) -> None:
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            out[i, j] = A[i, j]


def shift_in(line: Vector, value: float) -> None:
    """Move every element one place on, and put `value` first."""
    for i in range(len(line) - 1, 0, -1):
        line[i] = line[i - 1]
    line[0] = value


def dot(x: Vector, y: Vector) -> float:
    total = NOTHING
    for i in range(len(x)):
        total += x[i] * y[i]
    return total


def add_matvec(A: Matrix, x: Vector, out: Vector) -> None:
    """out += A x"""
    for i in range(A.shape[0]):
        total = out[i]
        for j in range(A.shape[1]):
            total += A[i, j] * x[j]
        out[i] = total


def matvec(A: Matrix, x: Vector, out: Vector) -> None:
    """out = A x"""
    fill(out, NOTHING)
    add_matvec(A, x, out)


def matmul(A: Matrix, B: Matrix, out: Matrix) -> None:
    """out = A B"""
    for i in range(A.shape[0]):
        for j in range(B.shape[1]):
            total = 0.0
            for k in range(A.shape[1]):
                total += A[i, k] * B[k, j]
            out[i, j] = total


def add_symmetric(A: Matrix, B: Matrix, out: Matrix) -> None:
    """out += A B', where that product is known to be symmetric. `out` stays exactly so."""
    for i in range(A.shape[0]):
        for j in range(i + 1):
            total = out[i, j]
            for k in range(A.shape[1]):
                total += A[i, k] * B[j, k]
            out[i, j] = out[j, i] = total


def exponential(A: Matrix, time: float, out: Matrix, term: Matrix, spare: Matrix) -> None:
    """out = exp(A time), by a Taylor series at a fraction of that time, squared up again. The last two are scratch."""
    n, norm, halvings = A.shape[0], 0.0, 0
    for i in range(n):
        for j in range(n):
            norm += abs(A[i, j] * time)
            out[i, j], term[i, j] = 0.0, 1.0 if i == j else 0.0
    while norm > 0.5 and halvings < 200:
        norm, time, halvings = norm / 2, time / 2, halvings + 1
    for power in range(1, 15):  # Until the end, out lacks its I, beside which small terms would lose their digits.
        matmul(term, A, spare)
        for i in range(n):
            for j in range(n):
                term[i, j] = spare[i, j] * time / power
                out[i, j] += term[i, j]
    for _ in range(halvings):
        matmul(out, out, spare)
        for i in range(n):
            for j in range(n):
                out[i, j] = 2 * out[i, j] + spare[i, j]
    for i in range(n):
        out[i, i] += 1.0


def cholesky(A: Matrix, L: Matrix) -> None:
    """The lower triangle L with L L' = A. A direction with no variance gets a column of zeros."""
    for j in range(A.shape[0]):
        for i in range(j, A.shape[0]):
            total = A[i, j]
            for k in range(j):
                total -= L[i, k] * L[j, k]
            if i == j:
                L[j, j] = 0.0 if total <= ROUNDING * A[j, j] else math.sqrt(total)
            else:
                L[i, j] = 0.0 if L[j, j] == 0 else total / L[j, j]


def cholesky_solve(L: Matrix, x: Vector) -> None:
    """Replace x by the solution of L L' x = x."""
    n = len(x)
    for i in range(n):
        for k in range(i):
            x[i] -= L[i, k] * x[k]
        x[i] = 0.0 if L[i, i] == 0 else x[i] / L[i, i]
    for i in range(n - 1, -1, -1):
        for k in range(i + 1, n):
            x[i] -= L[k, i] * x[k]
        x[i] = 0.0 if L[i, i] == 0 else x[i] / L[i, i]


def invert(A: Matrix, out: Matrix) -> bool:
    """out = the inverse of A, by Gauss-Jordan elimination, which destroys A. False if A is singular."""
    n = A.shape[0]
    for i in range(n):
        for j in range(n):
            out[i, j] = 1.0 if i == j else 0.0
    for j in range(n):
        best = j
        for i in range(j + 1, n):
            if abs(A[i, j]) > abs(A[best, j]):
                best = i
        pivot = A[best, j]
        if not 0 < abs(pivot) < math.inf:
            return False
        for k in range(n):
            left, right = A[best, k] / pivot, out[best, k] / pivot
            A[best, k], out[best, k] = A[j, k], out[j, k]
            A[j, k], out[j, k] = left, right
        for i in range(n):
            factor = A[i, j]
            if i != j and factor != 0:
                for k in range(n):
                    A[i, k] -= factor * A[j, k]
                    out[i, k] -= factor * out[j, k]
    return True
