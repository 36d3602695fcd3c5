"""The implicit method for stiff systems: Radau IIA, which is L-stable and of order 5.

It follows Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.8.
"""

import math
from typing import Any

import numpy as np

from ....block.matrices import copy, invert, matmul, matvec
from ....block.part import Part
from ....block.precision import ByPrecision

_ROOT = math.sqrt(6)
NODES = np.array([(4 - _ROOT) / 10, (4 + _ROOT) / 10, 1.0])
ERRORS = np.array([-13 - 7 * _ROOT, -13 + 7 * _ROOT, -1]) / 3
NUDGE = ByPrecision(1e-8, single=1e-3)
ITERATIONS = 7
CONVERGED = 0.02
"""Newton's method stops when it is this share of the tolerance from its answer."""


def _decoupling() -> tuple[np.ndarray, np.ndarray]:
    """T and L in A^-1 = T L T^-1, where L is one real eigenvalue and a 2 by 2 block for the complex pair."""
    powers = np.arange(1, 4)
    # A collocation method integrates 1, t and t^2 exactly from 0 to each node.
    inverse = NODES[:, None] ** (powers - 1) @ np.linalg.inv(NODES[:, None] ** powers / powers)
    values, vectors = np.linalg.eig(inverse)
    vectors = vectors / vectors[2]
    real, pair = vectors[:, np.argmin(abs(np.imag(values)))], vectors[:, np.argmax(np.imag(values))]
    T = np.column_stack([real.real, pair.real, pair.imag])
    return T, np.linalg.solve(T, inverse @ T)


class Radau(Part):
    """Finds the changes z[s] at three nodes for which  A^-1 z / h = f(t + c h, x + z).  The result is x + z[2].

    In the coordinates w = T^-1 z, Newton's equations fall apart into one set of size n and one of size 2n.
    """

    def __init__(self, size: int) -> None:
        self.T, self.L = _decoupling()
        self.T_inverse, self.c, self.errors = np.linalg.inv(self.T), NODES.copy(), ERRORS.copy()
        self.z, self.w, self.f, self.residual, self.last_z = (np.zeros((3, size)) for _ in range(5))
        self.jacobian, self.single, self.single_inverse = (np.zeros((size, size)) for _ in range(3))
        self.pair, self.pair_inverse = np.zeros((2 * size, 2 * size)), np.zeros((2 * size, 2 * size))
        self.point, self.change = np.zeros(size), np.zeros(size)
        self.pair_residual, self.pair_change = np.zeros(2 * size), np.zeros(2 * size)
        self.has_jacobian = self.is_fresh = False
        self.inverted_for = self.last_h = 0.0
        self.is_adaptive, self.error_power, self.caution = True, 4.0, 1.0

    def forget(self) -> None:
        self.has_jacobian, self.last_h = False, 0.0

    def accept(self, h: float) -> None:
        for stage in range(3):
            copy(self.z[stage], self.last_z[stage])
        self.last_h, self.is_fresh = h, False

    def attempt(self, solver: Any, diagram: Any, h: float) -> bool:
        """Fill in the solver's `following`, `rates_ahead` and `error`. False if Newton's method fails."""
        while True:
            if not self.has_jacobian:
                self.measure_jacobian(solver, diagram)
            if (abs(h - self.inverted_for) < 1e-9 * h or self.invert_for(h)) and self.converge(solver, diagram, h):
                break
            if self.is_fresh:
                self.last_h = 0.0
                return False
            self.has_jacobian = False
        for i in range(len(self.point)):
            solver.following[i] = solver.x[i] + self.z[2, i]
            self.point[i] = solver.rates[i]
            for stage in range(3):
                self.point[i] += self.errors[stage] * self.z[stage, i] / h
        matvec(self.single_inverse, self.point, solver.error)  # This damps the estimate where the system is stiff.
        solver.evaluate(diagram, h, solver.following, solver.rates_ahead)
        return True

    def measure_jacobian(self, solver: Any, diagram: Any) -> None:
        x = solver.x
        copy(x, self.point)
        for j in range(len(x)):
            nudge = NUDGE * solver.size_of(j)
            self.point[j] = x[j] + nudge if x[j] + nudge <= solver.upper[j] else x[j] - nudge
            solver.evaluate(diagram, 0.0, self.point, self.change)
            for i in range(len(x)):
                self.jacobian[i, j] = (self.change[i] - solver.rates[i]) / (self.point[j] - x[j])
            self.point[j] = x[j]
        self.has_jacobian = self.is_fresh = True
        self.inverted_for = 0.0

    def invert_for(self, h: float) -> bool:
        """Invert L / h - J."""
        n, L = len(self.point), self.L
        for i in range(n):
            for j in range(n):
                per_h = 1 / h if i == j else 0.0
                self.single[i, j] = L[0, 0] * per_h - self.jacobian[i, j]
                self.pair[i, j] = self.pair[n + i, n + j] = L[1, 1] * per_h - self.jacobian[i, j]
                self.pair[i, n + j], self.pair[n + i, j] = L[1, 2] * per_h, L[2, 1] * per_h
        is_regular = invert(self.single, self.single_inverse) and invert(self.pair, self.pair_inverse)
        self.inverted_for = h if is_regular else 0.0
        return is_regular

    def guess(self, h: float) -> None:
        """Continue the polynomial of the last step, if that says anything of this one."""
        is_known, c = 0 < h < 10 * self.last_h, self.c
        for stage in range(3):
            for i in range(len(self.point)):
                self.z[stage, i] = -self.last_z[2, i] if is_known else 0.0
            for node in range(3 if is_known else 0):
                at = 1 + c[stage] * h / self.last_h
                weight = at / c[node]
                for other in range(3):
                    weight *= 1.0 if other == node else (at - c[other]) / (c[node] - c[other])
                for i in range(len(self.point)):
                    self.z[stage, i] += weight * self.last_z[node, i]
        matmul(self.T_inverse, self.z, self.w)

    def converge(self, solver: Any, diagram: Any, h: float) -> bool:
        self.guess(h)
        before = math.inf
        for iteration in range(ITERATIONS):
            for stage in range(3):
                for i in range(len(self.point)):
                    self.point[i] = solver.x[i] + self.z[stage, i]
                solver.evaluate(diagram, self.c[stage] * h, self.point, self.f[stage])
            size = self.improve(solver, h)
            rate, before = size / before, size
            # Small changes alone prove nothing: a Jacobian that is out of date may be holding them back.
            if size == 0 or (iteration > 0 and size * rate < CONVERGED * (1 - rate)):
                self.has_jacobian = iteration < 2 or rate < 0.001
                return True
            if not rate < 1:
                return self.is_fresh and size < CONVERGED  # It may have met rounding error.
        return False

    def improve(self, solver: Any, h: float) -> float:
        """Take one step of Newton's method, and return its size in units of the tolerance."""
        n, L, w, residual = len(self.point), self.L, self.w, self.residual
        matmul(self.T_inverse, self.f, residual)
        for i in range(n):
            residual[0, i] -= L[0, 0] * w[0, i] / h
            self.pair_residual[i] = residual[1, i] - (L[1, 1] * w[1, i] + L[1, 2] * w[2, i]) / h
            self.pair_residual[n + i] = residual[2, i] - (L[2, 1] * w[1, i] + L[2, 2] * w[2, i]) / h
        matvec(self.single_inverse, residual[0], self.change)
        matvec(self.pair_inverse, self.pair_residual, self.pair_change)
        for i in range(n):
            w[0, i] += self.change[i]
            w[1, i] += self.pair_change[i]
            w[2, i] += self.pair_change[n + i]
            self.change[i] = abs(self.change[i]) + abs(self.pair_change[i]) + abs(self.pair_change[n + i])
        matmul(self.T, w, self.z)
        for i in range(n):
            solver.following[i] = solver.x[i] + self.z[2, i]
        return solver.measure(self.change)
