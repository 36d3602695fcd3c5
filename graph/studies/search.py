"""Finding the values at which an objective is least.

A descent sees only what is near it, on the scale that it was given, so its own word that it has converged is not
taken. It is started again on the scale of its result and, unless the slopes show a clear minimum, each parameter is
then tried across its range. The search has converged once neither finds anything better.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import suppress
from itertools import combinations, product
from typing import Any

import numpy as np

from ..block.fields import BARELY
from ..block.ports import Matrix, Vector
from ..errors import InputError, RunError
from .differences import cannot_move, slopes_at, to_length
from .information import Information
from .objective import Objective
from .parameters import Values, as_settings
from .tuned import Scale, Tuned

MAX_ROUNDS = 12
RUNAWAY = 1e100


class Search:
    """`x` holds the best values so far, in the parameters' own units."""

    def __init__(
        self, objective: Objective, tuned: dict[str, Tuned], has_residuals: bool, tolerance: float, pool: Executor
    ) -> None:
        self.objective, self.tuned, self.has_residuals = objective, tuned, has_residuals
        self.tolerance, self.pool = tolerance, pool
        self.x = np.array([each.start for each in tuned.values()])
        self.lengths: list[int] = []
        """How many rows of each case and signal count."""
        self.varies = False
        """Whether any values have been seen to change the cost."""
        self._failure, self._linearised = "", None
        self.start_cost = self.least = math.inf
        try:
            self.move_to(self.x)
            self.start_cost = self.least
        except (InputError, RunError) as error:
            if isinstance(error, InputError) and objective.can_start(as_settings(self.values(self.x))):
                raise  # The fault is in what is asked for, and no other values would mend it.
            self._failure = f" At the start: {error.cause}"

    def values(self, x: Vector) -> Values:
        numbers = dict(zip(self.tuned, x.tolist(), strict=True))
        return Values.of(numbers, {name: tuned.unit for name, tuned in self.tuned.items()})

    def _pieces(self, x: Vector) -> list[Vector]:
        pieces = self.objective.pieces(as_settings(self.values(x)))
        if not all(map(len, pieces)):
            raise InputError("there are no rows to fit to.", "Check the window: after, before and where.")
        return pieces

    def _joined(self, pieces: list[Vector]) -> Vector:
        return np.concatenate(list(map(to_length, pieces, self.lengths)) if self.lengths else pieces)

    def run_at(self, x: Vector) -> Vector:
        """The residuals. Raises whatever stops a run."""
        return self._joined(self._pieces(x))

    def residuals(self, x: Vector, share: float = 0.0) -> Vector:
        """Infinite where a run fails, or ends before this share of the rows, so that the search turns back."""
        with suppress(InputError, RunError):
            pieces = self._pieces(x)
            if sum(map(len, pieces)) >= share * sum(self.lengths):
                return self._joined(pieces)
        return np.full(sum(self.lengths) or 1, np.inf)

    def cost_of(self, residuals: Vector) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            cost = float(np.sqrt(np.mean(residuals**2)) if self.has_residuals else np.mean(residuals))
        return cost if math.isfinite(cost) else math.inf

    def cost(self, x: Vector, share: float = 0.0) -> float:
        cost = self.cost_of(self.residuals(x, share))
        self.varies |= self.differ(cost, self.least)
        return cost

    def differ(self, one: float, other: float) -> bool:
        return not math.isclose(one, other, rel_tol=max(self.tolerance, 1e-12))

    def move_to(self, x: Vector) -> None:
        """A block may end a run early. Once a longer run is the best, its further rows count too."""
        pieces = self._pieces(x)
        self.lengths = np.maximum([len(piece) for piece in pieces], self.lengths or 0).tolist()
        self.x, self.least, self._linearised = x, self.cost_of(self._joined(pieces)), None

    def linearised(self) -> tuple[Vector, Matrix]:
        """The residuals at x, and their slopes by z."""
        if self._linearised is None:
            residuals = self.residuals(self.x)
            self._linearised = residuals, self._slopes(self.scale(), np.ones(len(self.x)), residuals)
        return self._linearised

    def _slopes(self, scale: Scale, z: Vector, centre: Vector) -> Matrix:
        names, steps = list(self.tuned), 1e-5 * np.maximum(np.abs(z), 0.1)
        return slopes_at(lambda z: self.run_at(scale.outward(z)), names, z, centre, steps, scale.bounds, self.pool)

    def scale(self) -> Scale:
        return Scale(list(self.tuned.values()), self.x)

    def evolve(self, seed: int, generations: int, population: int) -> None:
        from scipy.optimize import differential_evolution

        for name, tuned in self.tuned.items():
            if not math.isfinite(tuned.span) or tuned.lower == BARELY or (tuned.log and tuned.lower <= 0):
                raise InputError(f"evolution searches between bounds, and {name} lacks one.", "Give lower and upper.")
        scale = self.scale()
        # A whole generation is judged at once, so the answer does not depend on the number of jobs.
        options: dict[str, Any] = {"seed": seed, "updating": "deferred", "workers": self.pool.map, "polish": False}
        options |= {"maxiter": generations, "popsize": population, "x0": scale.inside(1e-9 * np.ptp(scale.bounds, 0))}
        with np.errstate(invalid="ignore", over="ignore"):
            found = differential_evolution(lambda z: self.cost(scale.outward(z)), scale.bounds.T, **options)
        if math.isfinite(found.fun):
            self.move_to(scale.outward(found.x))

    def settle(self, seed: int) -> bool:
        """Descend and look around until nothing more is gained. Returns whether that point was reached."""
        if math.isinf(self.least) and not self._look_around(seed):
            aim = self.objective.metric or "the gap"
            cause = f"{aim} is not a finite number for any of the values tried, in {self.objective.runs:,} runs."
            raise InputError(cause + self._failure, "Give a start at which it is, or narrower bounds.")
        for count in range(MAX_ROUNDS):
            has_ended = self._descend()
            if has_ended and self.is_clear_minimum():
                return True
            if not has_ended and count % 3 < 2:  # One that creeps on for ever must not keep us from looking further.
                continue
            if not self._look_around(seed) and has_ended:
                return self.varies
            if np.abs(self.x).max() > RUNAWAY:
                break
        return False

    def is_clear_minimum(self) -> bool:
        """Whether the cost has halved, each parameter has an effect of its own, and no Gauss-Newton step gains."""
        if not self.has_residuals or not self.least < self.start_cost / 2 < math.inf:
            return False
        residuals, slopes = self.linearised()
        effects, size = np.linalg.norm(slopes, axis=0), np.linalg.norm(residuals)
        # Parameters that mimic each other may have run off together, unless narrow bounds hold them.
        mimics = [self.tuned[name] for group in Information(list(self.tuned), slopes).confounded for name in group]
        if (effects <= 1e-4 * size).any() or not all(0 < each.upper < 1e3 * each.lower for each in mimics):
            return False
        steps = np.clip(-(residuals @ slopes) / effects**2, *(self.scale().bounds - 1))
        after = np.linalg.norm(residuals[:, None] + slopes * steps, axis=0)
        return bool(((after >= size * (1 - self.tolerance)) | (np.abs(steps) < 1e-6)).all())

    def _check_that_each_moves(self) -> None:
        for j, (name, tuned) in enumerate(self.tuned.items()):
            reason = ""
            for value in tuned.beside(self.x[j], 1e-5):
                try:
                    self.run_at(self._with(j, value))
                    break
                except (InputError, RunError) as error:
                    reason = error.cause
            else:
                raise cannot_move(name, reason)

    def _with(self, j: int, value: float) -> Vector:
        x = self.x.copy()
        x[j] = value
        return x

    def _descend(self) -> bool:
        """Returns whether there is nothing to gain by starting it again."""
        scale, before, lengths = self.scale(), self.least, self.lengths
        with np.errstate(all="ignore"):
            z, is_sure = self._least_squares(scale) if self.has_residuals else (self._simplex(scale), False)
        # A descent nears a bound, or zero, without ever reaching it.
        x, rounded = scale.outward(z, 1e-12), scale.outward(z, 1e-6)
        cost = self.cost(x)
        if (rounded != x).any():
            other = self.cost(rounded)
            if other < cost or not self.differ(other, cost):
                x, cost = rounded, other
        if cost >= before:
            return True
        self.move_to(x)
        is_in_scale = np.abs(np.log10(self.scale().sizes / scale.sizes)).max() < 2
        has_moved = self.differ(cost, before) and np.abs(z - 1).max() > 1e-6
        return self.lengths == lengths and ((is_sure and is_in_scale) or not has_moved)

    def _least_squares(self, scale: Scale) -> tuple[Vector, bool]:
        from scipy.optimize import least_squares

        size = self.least or 1.0  # So that the tolerances mean the same for volts as for microvolts.
        start = scale.inside(1e-7)  # It cannot start on a bound.
        if (start != 1).any() and math.isinf(self.cost(scale.outward(start))):
            self._check_that_each_moves()
            return np.ones(len(start)), False

        def slopes(z: Vector) -> Matrix:
            return self._slopes(scale, z, self.residuals(scale.outward(z))) / size

        options: dict[str, Any] = {"jac": slopes, "bounds": tuple(scale.bounds), "ftol": self.tolerance}
        found = least_squares(lambda z: self.residuals(scale.outward(z)) / size, start, max_nfev=200, **options)
        return found.x, bool(found.success)

    def _simplex(self, scale: Scale) -> Vector:
        from scipy.optimize import minimize

        self._check_that_each_moves()
        # Its first steps go to the side that has more room. It is mirrored in the bounds: clipped, it would go flat.
        below, above = scale.bounds - 1
        steps = np.where(above >= -below, np.minimum(above / 2, 0.1), np.maximum(below / 2, -0.1))
        corners = 1 + np.vstack([0 * steps, np.diag(steps)])
        options = {"initial_simplex": corners, "xatol": 1e-6 * np.abs(steps).min(), "fatol": math.inf}
        options["adaptive"] = len(steps) > 2

        def cost(z: Vector) -> float:
            return self.cost(scale.outward(scale.mirrored(z)))

        return scale.mirrored(minimize(cost, corners[0], method="Nelder-Mead", options=options).x)

    def _look_around(self, seed: int) -> bool:
        """Move each parameter, then each pair, and on a plateau all at once. Returns whether that gained."""
        for ladders in (self._ladders(), self._ladders_of_pairs()):
            if self._take_best([step for walk in self.pool.map(self._walk, ladders) for step in walk]):
                return True
        if len(self.x) == 1 or not (math.isinf(self.least) or self.flat()):
            return False
        rng, count = np.random.default_rng(seed), 100 * len(self.x)
        points = np.transpose([tuned.draw(self.x[j], rng, count) for j, tuned in enumerate(self.tuned.values())])
        return self._take_best(list(zip(self.pool.map(self._distant_cost, points), points, strict=True)))

    def _ladders(self) -> Iterator[list[Vector]]:
        for j, tuned in enumerate(self.tuned.values()):
            rungs = tuned.rungs(self.x[j])
            for side in (rungs[rungs > self.x[j]], rungs[rungs < self.x[j]][::-1]):
                yield [self._with(j, value) for value in side]

    def _ladders_of_pairs(self) -> Iterator[list[Vector]]:
        """Far from the answer, often only a ratio or a product matters: a slow RC pair is just a capacitor."""
        lower, upper = self.scale().limits
        for pair, signs in product(combinations(np.flatnonzero(self.x), 2), product((1, -1), repeat=2)):
            direction = np.zeros(len(self.x))
            direction[list(pair)] = signs
            with np.errstate(over="ignore"):
                points = [self.x * 10.0 ** (decades * direction) for decades in range(1, 16)]
            yield [x for x in points if ((lower <= x) & (x <= upper)).all()]

    def _distant_cost(self, x: Vector) -> float:
        """A run that ends at once leaves little to mismatch, and is no better for it."""
        return self.cost(x, share=0.5)

    def _walk(self, ladder: list[Vector]) -> list[tuple[float, Vector]]:
        """The costs along a line, over ripples and plateaus, until the cost has doubled."""
        steps, least = [(self.least, self.x)], self.least
        for x in ladder:
            cost = self._distant_cost(x)
            steps.append((cost, x))
            if cost > least + abs(least):
                break
            least = min(least, cost)
        # Where the start's plateau ends in a rise, a valley may lie between two rungs. Bisect for the edge.
        edge = next((k for k, (cost, _) in enumerate(steps) if self.differ(cost, self.least)), 0)
        if edge > 1 and not self.differ(least, self.least):
            on, off = steps[edge - 1][1], steps[edge][1]
            for _ in range(6):
                middle = (on + off) / 2
                cost = self._distant_cost(middle)
                steps.append((cost, middle))
                on, off = (on, middle) if self.differ(cost, self.least) else (middle, off)
        return steps

    def _take_best(self, tried: list[tuple[float, Vector]]) -> bool:
        least = min((cost for cost, _ in tried), default=math.inf)
        if least > self.least or not self.differ(least, self.least):
            return False
        self.move_to(next(x for cost, x in tried if not self.differ(cost, least)))
        return True

    def costs_beside(self, share: float) -> dict[str, list[float]]:
        """The cost on each side of each parameter, at this share of its size."""
        return {
            name: [self.cost(self._with(j, value)) for value in tuned.beside(self.x[j], share)]
            for j, (name, tuned) in enumerate(self.tuned.items())
        }

    def flat(self) -> list[str]:
        """The parameters that can move by a tenth without changing the cost."""
        beside = self.costs_beside(0.1)
        return [name for name, costs in beside.items() if not all(self.differ(cost, self.least) for cost in costs)]
