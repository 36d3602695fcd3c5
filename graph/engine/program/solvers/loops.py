"""Solving an algebraic loop: Broyden's method, damped, from the last step's answer and Jacobian."""

import math
from typing import Any

import numpy as np

from ....block.code import compiled_as
from ....block.matrices import copy, dot, fill, invert, matvec
from ....block.part import Part
from ....block.ports import Vector
from ....block.precision import ByPrecision
from ..guards import is_arithmetic

# Each tolerance bounds the Newton step relative to the wire's own size, whatever its unit.
TOLERANCE = ByPrecision(1e-13, single=3e-7)
ROUNDING = ByPrecision(1e-10, single=1e-5)  # Below this, a step that does not help has met rounding error.
ROUGH = ByPrecision(1e-7, single=1e-3)  # The most that is accepted from blocks whose arithmetic is noisier than that.
PROBE = ByPrecision(1e-5, single=1e-2)  # How far from an answer in doubt we look, to see the residual grow.
NUDGE = ByPrecision(1e-7, single=1e-3)
NOISE = ByPrecision(1e-12, single=1e-6)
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

    A short Newton step alone proves nothing: the slope behind it may be out of date, or have been
    measured across a jump. So an answer also needs a residual that `is_negligible`, or a look at its
    surroundings in `is_root`.
    """

    def __init__(self, number: int, guess: Vector, is_wire: Vector) -> None:
        size = len(guess)
        self.number, self.guess, self.is_wire = number, guess, is_wire
        self.residual, self.origin, self.residual_before = np.zeros(size), np.zeros(size), np.zeros(size)
        self.step, self.next_step, self.scale, self.work = (np.zeros(size) for _ in range(4))
        self.jacobian, self.inverse = np.zeros((size, size)), np.zeros((size, size))
        self.has_inverse = False
        self.answer, self.answer_residual, self.peak = guess.copy(), np.zeros(size), np.abs(guess)
        self.noise = np.zeros(size)  # Residuals that `is_root` has shown to be rounding error.
        self.negligible = np.zeros(size)
        self.has_stepped = False
        self.left_over = 0.0

    def solve(self, diagram: Any) -> bool:
        """Start from the last answer, and then from a few other numbers."""
        self.has_stepped = False
        for attempt in range(len(OTHER_STARTS) + 1):
            if attempt > 0:
                fill(self.guess, OTHER_STARTS[attempt - 1])
                self.has_inverse = False
            evaluate(self, diagram)
            if attempt == 0:
                self.set_negligible()
            if self.converge(diagram, 1e-14 * abs(self.guess[0]) if attempt else 0.0):
                for i in range(len(self.guess)):
                    self.answer[i], self.answer_residual[i] = self.guess[i], self.residual[i]
                    self.peak[i] = max(self.peak[i], abs(self.guess[i]))
                return True
            if attempt == 0 or not self.left_over <= self.residual_norm():
                self.left_over = self.residual_norm()
        copy(self.answer, self.guess)  # A model goes on after a failure, and should keep to its root.
        self.has_inverse = False
        return False

    def converge(self, diagram: Any, shortest: float) -> bool:
        """Take Newton steps. One below `shortest` counts as short even where the answer is near zero."""
        for _ in range(ITERATIONS):
            if not 0 < self.residual_norm() < math.inf:
                return self.residual_norm() == 0 and not (self.has_stepped and self.has_faded())
            copy(self.guess, self.origin)
            copy(self.residual, self.residual_before)
            fresh = not self.has_inverse
            if fresh and not self.measure_jacobian(diagram):
                return False
            size, self.has_stepped = self.newton_step(), True
            if size > TOLERANCE and self.line_search(diagram, size, fresh):
                continue
            # There is no more to gain from this inverse.
            if size <= ROUNDING and self.is_negligible():
                return True
            if fresh:
                return self.is_root(diagram, size, shortest)
            self.move(diagram, 0.0)
            self.has_inverse = False
        return False

    def line_search(self, diagram: Any, size: float, fresh: bool) -> bool:
        """Halve the step until the next would be shorter (Deuflhard's natural monotonicity test). False if none is."""
        if size <= ROUNDING:
            return self.size_after(diagram, 1.0) <= 0.5 * size
        fraction = 1.0
        while not self.size_after(diagram, fraction) < (1 - 1e-4 * fraction) * size:
            if not fresh or fraction < 1e-9:
                return False
            fraction /= 2
        self.has_inverse = fraction == 1
        if self.has_inverse and size > 10 * ROUNDING:
            self.update_inverse()
        return True

    def size_after(self, diagram: Any, fraction: float) -> float:
        """Take this much of the step, and return the relative size of the one that would follow."""
        self.move(diagram, fraction)
        matvec(self.inverse, self.residual, self.next_step)
        return self.relative(self.next_step)

    def set_negligible(self) -> None:
        """From the first pass: a residual must fall far below this one, unless it is the last answer's still."""
        for i in range(len(self.guess)):
            first = abs(self.residual[i]) if abs(self.residual[i]) < math.inf else 0.0
            share = 1.0 if self.residual[i] == self.answer_residual[i] else ROUGH
            self.negligible[i] = max(share * first, self.noise[i])

    def is_small(self, i: int, residual: float) -> bool:
        return abs(residual) <= max(self.negligible[i], self.is_wire[i] * ROUNDING * self.scale[i])

    def is_negligible(self) -> bool:
        """Whether every residual is small by a measure that does not rest on the Jacobian."""
        small = True
        for i in range(len(self.guess)):
            small = small and self.is_small(i, self.residual[i])
        return small

    def is_root(self, diagram: Any, size: float, shortest: float) -> bool:
        """Back away from the origin. Beside a root the residual grows manyfold; beside a jump it stays as it is."""
        length = math.sqrt(dot(self.step, self.step))
        if not (size <= ROUGH or length <= shortest):
            return False
        steps_back = max(PROBE / max(size, 1e-100), 10 * shortest / max(length, 1e-100))
        self.move(diagram, -max(steps_back, 1000.0))
        grows = True
        for i in range(len(self.guess)):
            before = self.residual_before[i]
            if abs(self.residual[i]) < 100 * abs(before) and not self.is_small(i, before):
                grows = False
        self.move(diagram, 0.0)
        if grows:
            for i in range(len(self.guess)):
                self.noise[i] = max(self.noise[i], 4 * abs(self.residual[i]))
        return grows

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

    def has_faded(self) -> bool:
        """Whether the last step was long though its residual was mere rounding, as far out on y = y + exp(-y)."""
        size = self.relative(self.step)
        faded = size > 0.01 and self.relative(self.residual_before) < NOISE * size
        for i in range(len(self.step)):
            faded = faded and self.is_wire[i] != 0
        return faded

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
            nudge = NUDGE * (size if size > 0 else 1.0)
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
            noise = NOISE * (abs(self.residual[i]) + self.is_wire[i] * abs(self.guess[i]))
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
