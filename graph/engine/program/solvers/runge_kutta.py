"""Explicit Runge-Kutta methods. Each is its tableau."""

from typing import Any, NamedTuple

import numpy as np

from ....block.matrices import copy
from ....block.part import Part


class Tableau(NamedTuple):
    rows: list[list[float]]
    """The weights for each stage after the first. The last row gives the step's result."""
    errors: list[float] | None = None
    """The weights that give the difference from a result of lower order, if the method has one."""


CLASSICAL = Tableau([[1 / 2], [0, 1 / 2], [0, 0, 1], [1 / 6, 1 / 3, 1 / 3, 1 / 6]])

DORMAND_PRINCE = Tableau(
    [
        [1 / 5],
        [3 / 40, 9 / 40],
        [44 / 45, -56 / 15, 32 / 9],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ],
    [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],
)
"""Orders 5 and 4 (Dormand and Prince, 1980)."""


class RungeKutta(Part):
    """k[s] = f(t + c[s] h, x + h sum of a[s, r] k[r]),  where the last stage is at the step's result."""

    def __init__(self, tableau: Tableau, size: int) -> None:
        stages = len(tableau.rows) + 1
        self.a = np.array([np.pad(np.array(row, float), (0, stages - len(row))) for row in [[], *tableau.rows]])
        self.c = np.append(self.a[:-1].sum(axis=1), 1.0)
        self.errors = np.array(tableau.errors or np.zeros(stages))
        self.k = np.zeros((stages, size))
        self.is_adaptive = tableau.errors is not None
        self.error_power = 5.0
        # The estimate is of one step's error, and those of many steps add up.
        self.caution = 0.1

    def forget(self) -> None:
        pass

    def accept(self, h: float) -> None:
        pass

    def attempt(self, solver: Any, diagram: Any, h: float) -> bool:
        """Fill in the solver's `following`, `rates_ahead` and `error` for a step of length h."""
        x, trial, k = solver.x, solver.following, self.k
        copy(solver.rates, k[0])
        for stage in range(1, len(k)):
            for i in range(len(x)):
                slope = 0.0
                for earlier in range(stage):
                    slope += self.a[stage, earlier] * k[earlier, i]
                trial[i] = x[i] + h * slope
            if stage < len(k) - 1 or self.is_adaptive or solver.has_events:
                solver.evaluate(diagram, self.c[stage] * h, trial, k[stage])
        copy(k[len(k) - 1], solver.rates_ahead)
        for i in range(len(x) if self.is_adaptive else 0):
            slope = 0.0
            for stage in range(len(k)):
                slope += self.errors[stage] * k[stage, i]
            solver.error[i] = h * slope
        return True
