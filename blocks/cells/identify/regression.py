"""The linear part of the fit.

Once the time constants, the hysteresis rate and the starts are chosen, the voltage is linear in every
entry of every table. So is the open-circuit voltage, which is what the slow test measured plus what the
same circuit loses under the slow test's load:

    voltage = slow(soc) + correction(soc) + (response to the log - response to the slow test) entries
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag, cholesky, solve_triangular
from scipy.optimize import nnls

from ....graph import Matrix, Vector
from .responses import Hysteresis, lagged, loss_soc
from .slow import Branch, SlowTest
from .stretches import Stretch
from .tables import CORRECTION_KNOTS, GRID, KNOTS, above_cutoff, local_rms, rising, shares, slopes, steps
from .tails import load_factors

INDEPENDENT_ROWS = 300
"""A model's errors last for many rows, so against the priors each log counts as only this many."""
_MIDDLE = (GRID >= 0.05) & (GRID <= 0.95)
_RISES = np.maximum(np.eye(len(KNOTS)), np.triu(np.outer(KNOTS <= 0.2, KNOTS <= 0.2)))
"""A resistance is a sum of these columns, so below an SOC of 0.2 it can only rise towards empty."""


@dataclass(frozen=True)
class Shape:
    """All that the voltage is not linear in."""

    taus: tuple[float, ...]
    hysteresis: Hysteresis | None
    soc0: tuple[float, ...]
    """For each stretch, as is h0."""
    h0: tuple[float, ...]


@dataclass(frozen=True)
class Solution:
    shape: Shape
    ocv: Vector
    """On GRID."""
    correction: Vector
    """On GRID: the part of `ocv` that comes from the logs."""
    tables: Matrix
    """On KNOTS: r0, each pair's resistance, and then any hysteresis."""
    errors: list[Vector]
    """At the fitted rows of each stretch."""
    residuals: Vector
    """Of the rows and the priors, each in units of its standard deviation."""
    misfit: float
    """The RMS of the logs' weighted errors."""


class Regression:
    def __init__(self, slow: SlowTest, stretches: Sequence[Stretch]) -> None:
        self.slow, self.stretches = slow, stretches
        self.volt = float(np.median(slow.main.curve)) / 3.6
        """Priors are written for one lithium cell, and grow with the voltage of a pack."""
        self.resistance = rough_resistance(stretches)
        self.unrested = [stretch for stretch in stretches if not stretch.rested]
        rows = sum(len(stretch.rows) for stretch in stretches)
        self.worth = np.sqrt(min(INDEPENDENT_ROWS * len({stretch.name for stretch in stretches}) / rows, 1))
        self.weights = [np.full(len(stretch.rows), 100 / self.volt) for stretch in stretches]
        # A search changes one number at a time, so most columns can be used again.
        keep = lru_cache(maxsize=8 * len(stretches) + 16)
        self._drop, self._swing = keep(self._drop), keep(self._swing)
        self._slow_drop, self._place = keep(self._slow_drop), keep(self._place)
        self._drive = lru_cache(maxsize=len(stretches) + 1)(self._drive)

    def reweigh(self, solution: Solution, most: float, by_load: bool = False) -> None:
        """Trust each SOC as far as the model fits there, so that the knee near empty does not bend the rest.

        No row counts less than the usual one over `most`. With `by_load`, rows under load count for less too.
        """
        socs = [soc0 - s.fall[s.rows] for s, soc0 in zip(self.stretches, solution.shape.soc0, strict=True)]
        errors, factors = np.concatenate(solution.errors), [np.ones(len(soc)) for soc in socs]
        if by_load:
            factors = load_factors(self.stretches, errors, 1e-4 * self.volt)
        errors /= np.concatenate(factors)
        usual = max(1.5 * float(np.median(np.abs(errors))), 1e-4 * self.volt)
        spread = np.clip(local_rms(np.concatenate(socs), errors, usual), usual, most * usual)
        self.weights = [1 / (factor * np.interp(soc, KNOTS, spread)) for soc, factor in zip(socs, factors, strict=True)]

    def _drive(self, stretch: Stretch, soc0: float) -> Matrix:
        """The current, shared among the knots. Each column lies in one piece, which makes filtering it quick."""
        return np.asfortranarray(
            shares(loss_soc(soc0 - stretch.fall, stretch.current), KNOTS) * stretch.current[:, None]
        )

    def _drop(self, stretch: Stretch, soc0: float, tau: float) -> Matrix:
        """The voltage that one ohm at each knot takes from a log. A `tau` of 0 is the series resistance."""
        drive = self._drive(stretch, soc0)
        return (lagged(drive, tau, stretch.dt) if tau else drive)[stretch.rows]

    def _swing(self, stretch: Stretch, soc0: float, h0: float, hysteresis: Hysteresis) -> Matrix:
        soc = soc0 - stretch.fall
        return shares(soc[stretch.rows], KNOTS) * hysteresis.along(soc, h0)[stretch.rows, None]

    def _place(self, stretch: Stretch, soc0: float) -> tuple[Matrix, Matrix]:
        soc = soc0 - stretch.fall[stretch.rows]
        return shares(soc, GRID, extend=True), shares(soc, CORRECTION_KNOTS)

    def _slow_drop(self, which: int, tau: float) -> Matrix:
        branch = self.slow.branches[which]
        drop = shares(loss_soc(branch.soc, branch.current), KNOTS) * branch.current[:, None]
        if tau:  # The branch's steps are long, so take the pair's mean over each.
            drop += (lagged(drop, tau, branch.dt) - drop) * -np.expm1(-branch.dt / tau) * tau / branch.dt
        return branch.tabled(drop, np.zeros(len(KNOTS)))

    def _slow_response(self, which: int, shape: Shape) -> Matrix:
        columns = [-self._slow_drop(which, tau) for tau in (0, *shape.taus)]
        if shape.hysteresis:
            columns.append(_slow_swing(self.slow.branches[which], shape.hysteresis))
        return np.hstack(columns)

    def _prior(self, shape: Shape) -> Matrix:
        """Rows that are about 1 for a believable cell. They keep tables smooth, and level where nothing was seen."""
        # The slow test may be off by some millivolts, or by a point of SOC, which is far more where it is steep.
        shift = 0.01 * (1 - CORRECTION_KNOTS) * slopes(self.slow.main.curve, CORRECTION_KNOTS)
        leeway = np.hypot(0.005 * self.volt, shift)
        changes = steps(CORRECTION_KNOTS) / np.maximum(leeway[1:], leeway[:-1])[:, None]
        correction = np.vstack([np.diag(0.3 / leeway), changes])
        # A resistance changes by some 5 % over a tenth of the SOC, but may multiply near empty.
        freedom = 1 + 200 * np.exp(-KNOTS[1:] / 0.05)
        smooth = np.vstack([steps(KNOTS) / freedom[:, None], 1e-3 * np.eye(len(KNOTS))])
        # A gap of 20 mV is usual. Without this, logs that never change branch would let it grow without end.
        gap = np.vstack([steps(KNOTS) / 0.005, np.eye(len(KNOTS)) / 0.04]) / self.volt
        at_one_c = self.resistance * max(self.slow.capacity, *(s.current.std() for s in self.stretches))
        held = np.eye(len(self.unrested) * len(shape.taus)) / at_one_c
        resistances = [smooth / (0.05 * self.resistance)] * (1 + len(shape.taus))
        return np.asarray(block_diag(correction, held, *resistances, *[gap] * bool(shape.hysteresis)))

    def solve(self, shape: Shape, kept: Sequence[np.ndarray] | None = None) -> Solution:
        """`kept` says, for each stretch, which of its fitted rows count. By default all do."""
        slow_response, prior = self._slow_response(0, shape), self._prior(shape)
        pairs = len(shape.taus)
        free = len(CORRECTION_KNOTS) + len(self.unrested) * pairs
        blocks, targets = [], []
        for stretch, soc0, h0 in zip(self.stretches, shape.soc0, shape.h0, strict=True):
            on_grid, correction = self._place(stretch, soc0)
            columns = [-self._drop(stretch, soc0, tau) for tau in (0, *shape.taus)]
            columns += [self._swing(stretch, soc0, h0, shape.hysteresis)] if shape.hysteresis else []
            # What the pairs hold at the start of a log that begins under load is unknown too.
            held = np.zeros((len(stretch.rows), len(self.unrested), pairs))
            if not stretch.rested:
                held[:, self.unrested.index(stretch)] = np.exp(-stretch.rows[:, None] * stretch.dt / shape.taus)
            response = np.hstack(columns) - on_grid @ slow_response
            blocks.append(np.hstack([correction, held.reshape(len(held), -1), response]))
            targets.append(stretch.voltage[stretch.rows] - on_grid @ self.slow.main.curve)
        weights = np.concatenate(self.weights) * (1 if kept is None else np.concatenate(kept))
        rows = [np.vstack(blocks) * (self.worth * weights[:, None]), prior]
        wanted = [np.concatenate(targets) * self.worth * weights, np.zeros(len(prior))]
        if shape.hysteresis and self.slow.other:
            # The gap between the two branches is the hysteresis, once the resistances have taken their part.
            gap = (self._slow_response(1, shape) - slow_response)[_MIDDLE]
            rows.append(np.pad(gap, ((0, 0), (free, 0))) / (0.02 * self.volt))
            wanted.append((self.slow.other.curve - self.slow.main.curve)[_MIDDLE] / (0.02 * self.volt))
        matrix, target = np.vstack(rows), np.concatenate(wanted)
        gaps = [np.eye(len(KNOTS))] * bool(shape.hysteresis)
        basis = np.asarray(block_diag(np.eye(free), *[_RISES] * (1 + pairs), *gaps))
        entries = basis @ solve_normal(basis.T @ (matrix.T @ matrix) @ basis, basis.T @ (matrix.T @ target), free)
        correction = np.interp(GRID, CORRECTION_KNOTS, entries[: len(CORRECTION_KNOTS)])
        fitted = self.slow.main.curve + correction - slow_response @ entries[free:]
        lowest = min(soc0 - stretch.fall.max() for stretch, soc0 in zip(self.stretches, shape.soc0, strict=True))
        ocv = rising(above_cutoff(fitted, self.slow.main.curve, lowest))
        errors = [
            block @ entries - voltage + self._place(stretch, soc0)[0] @ (ocv - fitted)
            for block, voltage, stretch, soc0 in zip(blocks, targets, self.stretches, shape.soc0, strict=True)
        ]
        weighted = np.concatenate(errors) * weights
        return Solution(
            shape=shape,
            ocv=ocv,
            correction=correction,
            tables=entries[free:].reshape(-1, len(KNOTS)),
            errors=errors,
            residuals=np.r_[self.worth * weighted, (matrix @ entries - target)[len(weighted) :]],
            misfit=float(np.sqrt(np.mean(weighted**2))),
        )


def _slow_swing(branch: Branch, hysteresis: Hysteresis) -> Matrix:
    soc0, h0 = (1, hysteresis.at_full) if branch.discharges else (0, -hysteresis.at_full)
    h = hysteresis.after(np.array(h0), branch.soc - soc0)
    return branch.tabled(shares(branch.soc, KNOTS) * h[:, None], h0 * (soc0 == KNOTS))


def rough_resistance(stretches: Sequence[Stretch]) -> float:
    """From how the voltage jumps with the current, or else 50 mV a cell at the largest current."""
    rise = np.concatenate([np.diff(stretch.current) for stretch in stretches])
    jump = np.concatenate([np.diff(stretch.voltage) for stretch in stretches])
    largest = max(np.abs(stretch.current).max() for stretch in stretches)
    usual = 0.05 * abs(np.median(stretches[0].voltage)) / 3.6 / largest
    return max(-(rise @ jump) / (rise @ rise), usual / 20) if np.abs(rise).max() > 0.1 * largest else usual


def solve_normal(gram: Matrix, moments: Vector, free: int) -> Vector:
    """Least squares from its normal equations. Only the first `free` unknowns may be negative."""
    scale = np.sqrt(np.diag(gram))
    root = cholesky(gram / np.outer(scale, scale) + 1e-12 * np.eye(len(gram)))
    reduced = solve_triangular(root.T, moments / scale, lower=True)
    bounded = nnls(root[free:, free:], reduced[free:], maxiter=50 * len(gram))[0] if free < len(gram) else []
    rest = solve_triangular(root[:free, :free], reduced[:free] - root[:free, free:] @ bounded)
    return np.r_[rest, bounded] / scale


def solve_near(gram: Matrix, moments: Vector, free: int, guess: Vector) -> Vector:
    """The same, but sooner: the unknowns that are positive in `guess` go without their bound until they cross it."""
    is_signed = np.arange(len(gram)) < free
    is_loose, entries = is_signed | (guess > 0), np.zeros(len(gram))
    while True:
        order = np.argsort(~is_loose, kind="stable")
        entries[order] = solve_normal(gram[np.ix_(order, order)], moments[order], int(is_loose.sum()))
        if not (has_crossed := (entries < 0) & ~is_signed).any():
            return entries
        is_loose &= ~has_crossed
