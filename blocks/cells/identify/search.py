"""The nonlinear part of the fit, and the choice of how rich a circuit the logs support."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from ....graph import Vector
from ...logs.report import Report
from ..tuning import SUSTAINED
from .errors import Miss, left_out
from .regression import Regression, Shape, Solution
from .responses import Hysteresis
from .slow import SlowTest
from .starts import Start
from .tables import KNOTS
from .tails import has_only_pulses

WORTHWHILE = 0.93
"""A further pair, or hysteresis, must bring the misfit down to this share."""
RATES = (15.0, 1000.0)
"""A slower hysteresis could not be told from an error in SOC, nor a faster one from a resistance."""
WIDEST_GAP = 0.08
"""In volts for one cell. A wider hysteresis is standing in for something else."""
LONGEST_TAU = 600.0
"""A slower pair could not be told from the open-circuit voltage, in a log that only discharges."""


class Search:
    """Variable projection (Golub and Pereyra, 1973): for each trial Shape, the tables are solved for exactly."""

    def __init__(self, slow: SlowTest, starts: Sequence[Start]) -> None:
        self.slow, self.starts = slow, starts
        stretches = [
            replace(stretch, rested=stretch.rested or (start.source == "full" and stretch is start.stretches[0]))
            for start in starts
            for stretch in start.stretches
        ]
        self.regression = Regression(slow, stretches)
        self.firsts = np.cumsum([0, *(len(start.stretches) for start in starts[:-1])])
        spacing = min(float(np.median(np.diff(stretch.rows)[:19])) * stretch.dt for stretch in stretches)
        longest = max(len(stretch.current) * stretch.dt for stretch in stretches)
        shortest = max(stretches[0].dt, spacing) / 2
        self.taus = shortest, max(min(longest / 4, LONGEST_TAU), 20 * shortest)

    def shape(self, taus: Sequence[float], hysteresis: Hysteresis | None, socs: Vector, hs: Vector) -> Shape:
        """`socs` and `hs` have an entry for each Start. After a counted gap, h follows the charge that moved."""
        soc0 = [soc - offset for start, soc in zip(self.starts, socs, strict=True) for offset in start.offsets]
        if hysteresis:
            hs = np.array([start.end * hysteresis.at_full or h for start, h in zip(self.starts, hs, strict=True)])
        h0 = [
            h if stretch.fallen is None else -1.0 if stretch.fallen > before.fall[-1] else 1.0
            for start, h in zip(self.starts, hs, strict=True)
            for before, stretch in zip([start.stretches[0], *start.stretches], start.stretches, strict=False)
        ]
        return Shape(tuple(map(float, taus)), hysteresis, tuple(map(float, soc0)), tuple(map(float, h0)))

    def first_guess(self) -> Solution:
        socs = np.array([start.soc for start in self.starts])
        return self.settled(self.shape(self.spread(2), None, socs, np.zeros(len(socs))))

    def spread(self, pairs: int) -> tuple[float, ...]:
        return tuple(np.geomspace(*self.taus, 2 * pairs + 1)[1::2])

    def settled(self, shape: Shape, most: float = 15, by_load: bool = False) -> Solution:
        for _ in range(2):
            self.regression.reweigh(self.regression.solve(shape), most, by_load)
        return self.regression.solve(shape)

    def refine(self, shape: Shape, keep_slowest: bool = False) -> Solution:
        """The best Shape near this one."""
        pairs, hysteresis = len(shape.taus), shape.hysteresis
        socs, hs = np.array(shape.soc0)[self.firsts], np.array(shape.h0)[self.firsts]
        numbers = np.r_[np.log([*shape.taus, hysteresis.rate if hysteresis else RATES[0]]), socs, hs]
        bounds = [np.log(self.taus)] * pairs + [np.log(RATES) if hysteresis else (0, 0)]
        bounds += [(start.lowest, start.highest) for start in self.starts]
        bounds += [(-1, 1) if hysteresis and not start.end else (0, 0) for start in self.starts]
        if keep_slowest:
            bounds[pairs - 1] = (0, 0)
        lower, upper = np.array(bounds, float).T
        free = upper > lower + 1e-6
        scale = np.r_[np.ones(pairs + 1), np.full(len(socs), 0.05), np.ones(len(hs))]

        def shaped(values: Vector) -> Shape:
            numbers[free] = values
            *taus, rate = np.exp(numbers[: pairs + 1])
            trial = hysteresis and replace(hysteresis, rate=float(rate))
            return self.shape(sorted(taus), trial, *np.split(numbers[pairs + 1 :], 2))

        if not free.any():
            return self.regression.solve(shape)
        best = least_squares(
            lambda values: self.regression.solve(shaped(values)).residuals,
            np.clip(numbers, lower, upper)[free],
            bounds=(lower[free], upper[free]),
            x_scale=scale[free],
            method="dogbox",
            ftol=3e-3,
            max_nfev=12,
        )
        return self.regression.solve(shaped(best.x))

    def with_hysteresis(self, shape: Shape) -> Solution:
        """The better of the two laws, each from the best of a few rates."""
        solutions, socs = [], np.array(shape.soc0)[self.firsts]
        for law in ("exponential", "linear"):
            kinds = [Hysteresis(law, rate, at_full) for rate in (20, 70, 300) for at_full in (1, -1)]
            trials = [self.regression.solve(self.shape(shape.taus, kind, socs, 0 * socs)) for kind in kinds]
            solutions.append(self.refine(min(trials, key=_cost).shape))
        return min(solutions, key=_cost)

    def with_tails(self, shape: Shape, may_add_pair: bool) -> Solution:
        """The fit again, with the rests counting for more than the pulses, and with a pair for their tails.

        Tails of a few minutes fix only that pair's resistance, so its time constant is not searched for.
        """
        if add_pair := may_add_pair and max(shape.taus) < SUSTAINED / 2:
            shape = replace(shape, taus=(*shape.taus, SUSTAINED))
        shape = self.refine(self.settled(shape, by_load=True).shape, keep_slowest=add_pair).shape
        return self.settled(shape, most=6, by_load=True)


def _cost(solution: Solution) -> float:
    return float(solution.residuals @ solution.residuals)


def best_circuit(
    slow: SlowTest, starts: Sequence[Start], pairs: int | None, hysteresis: bool | None, report: Report
) -> tuple[Solution, list[Miss]]:
    """With `pairs` or `hysteresis` as None, the simplest circuit that a richer one does not clearly beat.

    Also returns its errors on rows that are left out of the fit.
    """
    search = Search(slow, starts)
    best = search.settled(search.refine(search.first_guess().shape).shape)
    if hysteresis is not False:
        trial = search.with_hysteresis(best.shape)
        gap = float(np.median(trial.tables[-1][KNOTS > 0.15]))
        # Logs that only discharge hardly show a gap that the slow test does, and a later charge would meet it.
        is_plain = slow.other is not None and gap > 0.003 * search.regression.volt
        helps = trial.misfit < (1 / WORTHWHILE if is_plain else WORTHWHILE) * best.misfit
        if hysteresis or (helps and gap < WIDEST_GAP * search.regression.volt):
            best = search.settled(trial.shape)
        else:
            report.decisions.append("Hysteresis is left out, since the measurements do not clearly show it.")
    options = [
        search.refine(best.shape if count == 2 else replace(best.shape, taus=search.spread(count)))
        for count in ((1, 2, 3) if pairs is None else (pairs,))
    ]
    least = min(option.misfit for option in options)
    # The knee had next to no say in the structure. Now that only the tables can move, it gets more.
    best = search.settled(next(option for option in options if WORTHWHILE * option.misfit <= least).shape, most=6)
    if has_only_pulses(search.regression.stretches, slow.capacity):
        best = search.with_tails(best.shape, may_add_pair=pairs is None)
    return best, left_out(search.regression, best)
