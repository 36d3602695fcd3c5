"""Solving an algebraic loop: Broyden's method, damped, from the last step's answer and Jacobian."""

import math
from typing import Any

import numpy as np

from ..block.code import compiled_as
from ..block.matrices import copy, dot, fill, invert, matvec
from ..block.part import Part
from ..block.ports import Vector
from .guards import is_arithmetic

# Each tolerance bounds the Newton step relative to the wire's own size, whatever its unit.
TOLERANCE = 1e-13
ROUNDING = 1e-10  # Below this, a step that does not help has met rounding error.
ROUGH = 1e-7  # The most that is accepted from blocks whose own arithmetic is noisier than that.
ITERATIONS = 100
OTHER_STARTS = (1.0, -1.0, 0.1, 10.0, -10.0, 1000.0, -1000.0)


class LoopFailed(ArithmeticError):
    """No values satisfy a loop."""


def _evaluate(solver: "LoopSolver", diagram: Any) -> None:
    diagram.evaluate_loop(solver.number)


@compiled_as(_evaluate)
def evaluate(solver: "LoopSolver", diagram: Any) -> None:
    """Go once round the loop. A guess that a block cannot take gives NaN, as it does when compiled."""
    try:
        diagram.evaluate_loop(solver.number)
    except (ArithmeticError, ValueError) as error:
        if not is_arithmetic(error):
            raise
        fill(solver.residual, math.nan)


class LoopSolver(Part):
    """Finds the `guess` for the torn wires at which the diagram's pass round the loop leaves no `residual`.

    A wire's residual is what comes back minus what was guessed; a constraint gives its own. The last
    pass is always at the answer.
    """

    def __init__(self, number: int, guess: Vector, is_wire: Vector) -> None:
        size = len(guess)
        self.number, self.guess, self.is_wire = number, guess, is_wire
        self.residual, self.origin, self.residual_before = np.zeros(size), np.zeros(size), np.zeros(size)
        self.step, self.next_step, self.scale, self.work = (np.zeros(size) for _ in range(4))
        self.jacobian, self.inverse = np.zeros((size, size)), np.zeros((size, size))
        self.has_inverse = False
        self.peak = np.abs(guess)
        self.left_over = 0.0

    def solve(self, diagram: Any) -> bool:
        for attempt in range(len(OTHER_STARTS) + 1):
            if attempt > 0:
                fill(self.guess, OTHER_STARTS[attempt - 1])
                self.has_inverse = False
            if self.converge(diagram, 1e-14 * abs(self.guess[0]) if attempt else 0.0):
                for i in range(len(self.guess)):
                    self.peak[i] = max(self.peak[i], abs(self.guess[i]))
                return True
            if attempt == 0 or not self.left_over <= self.residual_norm():
                self.left_over = self.residual_norm()
        return False

    def converge(self, diagram: Any, negligible: float) -> bool:
        evaluate(self, diagram)
        for _ in range(ITERATIONS):
            if not 0 < self.residual_norm() < math.inf:
                return self.residual_norm() == 0
            copy(self.guess, self.origin)
            copy(self.residual, self.residual_before)
            fresh = not self.has_inverse
            if fresh and not self.measure_jacobian(diagram):
                return False
            size = self.newton_step()
            if size <= TOLERANCE:
                return True
            # Halve the step until the next one would be shorter (Deuflhard's natural monotonicity test).
            fraction, shrunk = 2.0, math.inf
            while not shrunk < 1 - 1e-4 * fraction and fraction > (1e-9 if fresh else 1):
                fraction /= 2
                self.move(diagram, fraction)
                matvec(self.inverse, self.residual, self.next_step)
                shrunk = self.relative(self.next_step) / size
                if size <= ROUNDING and 0.5 < shrunk < 10:
                    return True
            if shrunk < 1 - 1e-4 * fraction:
                self.has_inverse = fraction == 1
                if size > 10 * ROUNDING:
                    self.update_inverse()
            else:
                self.move(diagram, 0.0)
                self.has_inverse = False
                if fresh:
                    return size <= ROUGH or math.sqrt(dot(self.step, self.step)) <= negligible
        return False

    def residual_norm(self) -> float:
        total = 0.0
        for i in range(len(self.residual)):
            total += abs(self.residual[i])
        return total

    def newton_step(self) -> float:
        """Set `step`, which is to be taken away from the guess, and return its relative size."""
        matvec(self.inverse, self.residual, self.step)
        for i in range(len(self.step)):
            here, there = abs(self.origin[i]), abs(self.origin[i] - self.step[i])
            # A wire that passes through zero is held to a tolerance set by its past size.
            self.scale[i] = max(max(here, there), max(1e-3 * self.peak[i], 1e-290))
        return self.relative(self.step)

    def relative(self, step: Vector) -> float:
        total = 0.0
        for i in range(len(step)):
            total += abs(step[i]) / self.scale[i]
        return total / len(step)

    def move(self, diagram: Any, fraction: float) -> None:
        for i in range(len(self.guess)):
            self.guess[i] = self.origin[i] - fraction * self.step[i] if fraction else self.origin[i]
        evaluate(self, diagram)

    def measure_jacobian(self, diagram: Any) -> bool:
        """Forward differences, each lengthened until its effect stands clear of rounding error."""
        for j in range(len(self.guess)):
            size = max(abs(self.origin[j]), max(self.peak[j], self.is_wire[j] * abs(self.residual_before[j])))
            nudge = 1e-7 * (size if size > 0 else 1.0)
            for _ in range(6):
                self.guess[j] = self.origin[j] + nudge
                evaluate(self, diagram)
                if self.residual_norm() < math.inf and self.fill_column(j):
                    break
                nudge *= -100 if self.residual_norm() < math.inf else -1
            self.guess[j] = self.origin[j]
        evaluate(self, diagram)
        self.has_inverse = invert(self.jacobian, self.inverse)
        return self.has_inverse

    def fill_column(self, j: int) -> bool:
        felt = False
        for i in range(len(self.guess)):
            change = self.residual[i] - self.residual_before[i]
            noise = 1e-12 * (abs(self.residual[i]) + self.is_wire[i] * abs(self.guess[i]))
            self.jacobian[i, j] = change / (self.guess[j] - self.origin[j]) if abs(change) > noise else 0.0
            felt = felt or abs(change) > noise
        return felt

    def update_inverse(self) -> None:
        """Broyden's rank-one update after a full step, with each wire measured on its own scale."""
        size = len(self.step)
        denominator = 0.0
        for i in range(size):
            self.work[i] = self.step[i] / self.scale[i] / self.scale[i]
            denominator += self.work[i] * (self.step[i] - self.next_step[i])
        if not 0 < abs(denominator) < math.inf:
            return
        for j in range(size):
            weight = 0.0
            for i in range(size):
                weight += self.work[i] * self.inverse[i, j]
            for i in range(size):
                self.inverse[i, j] += self.next_step[i] * weight / denominator
