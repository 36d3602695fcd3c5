"""Rise time, settling time and overshoot. Where one has no meaning on a run, it is infinite or NaN."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..block.ports import Vector

AT_REST = 0.2
"""A signal has come to rest if it stays within its band for this share of the time since it began to move."""

Pieces = Callable[[], Iterator[tuple[np.ndarray, Vector]]]
"""Gives the numbers of some rows and the signal in them, a few at a time."""


@dataclass(frozen=True)
class Response:
    """A signal's answer to a step, from the `level` that it had before. Times are counted in rows."""

    pieces: Pieces
    level: float
    given_target: float | None
    given_band: float | None

    @cached_property
    def end(self) -> tuple[int, float]:
        """The last row, and the value in it."""
        return max((int(rows[-1]), float(values[-1])) for rows, values in self.pieces())

    @property
    def target(self) -> float:
        return self.end[1] if self.given_target is None else self.given_target

    @property
    def band(self) -> float:
        return 0.02 * abs(self.target - self.level) if self.given_band is None else self.given_band

    def first(self, test: Callable[[Vector], np.ndarray], after: float = -1) -> float:
        """The first row that passes a test."""
        passing = (rows[test(values) & (rows > after)] for rows, values in self.pieces())
        return float(next(filter(len, passing), [math.inf])[0])

    def last(self, test: Callable[[Vector], np.ndarray]) -> float:
        passing = (rows[test(values)] for rows, values in self.pieces())
        return float(max((rows[-1] for rows in filter(len, passing)), default=-1))

    def entry(self, centre: float) -> float:
        """The row from which it stays in the band around a value."""
        return self.first(np.isfinite, after=self.last(lambda x: np.abs(x - centre) > self.band))

    @cached_property
    def began(self) -> float:
        """The last row before it began to move."""
        moved = self.first(lambda x: np.abs(x - self.level) > self.band)
        return max(moved - 1, self.first(np.isfinite))

    def rests_near(self, centre: float) -> bool:
        entry, end = self.entry(centre), self.end[0]
        return entry <= end and end - entry >= AT_REST * (end - self.began) - 1e-9

    def share(self, values: Vector) -> Vector:
        """How much of the step has been made."""
        return (values - self.level) / (self.target - self.level)

    def settling_time(self) -> float:
        entry, (end, final) = self.entry(self.target), self.end
        if self.rests_near(self.target):
            return entry
        # The run ends soon after the signal enters the band, so it may only be passing through.
        is_first_entry = entry == self.first(lambda x: np.abs(x - self.target) <= self.band)
        if self.given_target is None or entry > end or not is_first_entry:
            return math.inf
        row, value = max((rows[rows < end][-1:].tolist(), values[rows < end][-1:]) for rows, values in self.pieces())
        ahead = final + (final - value[0]) / (end - row[0]) * AT_REST / 2 * (end - self.began) if row else final
        return entry if abs(ahead - self.target) <= self.band else math.inf

    @property
    def is_a_step(self) -> bool:
        """Without a target, the final value is one only if the signal has come to rest."""
        return self.target != self.level and (self.given_target is not None or self.rests_near(self.target))

    def rise_time(self) -> float:
        if not self.is_a_step:
            return math.nan
        low, high = (self.first(lambda x, s=s: self.share(x) >= s) for s in (0.1, 0.9))
        return high - low if high < math.inf else math.inf

    def overshoot(self) -> float:
        if not self.is_a_step:
            return math.nan
        end, final = self.end
        peak = max(float(self.share(values).max()) for _, values in self.pieces())
        if not self.rests_near(final) and self.settling_time() == math.inf:
            furthest = max(float(np.abs(self.share(values) - 1).max()) for _, values in self.pieces())
            is_late = self.first(lambda x: np.abs(self.share(x) - 1) >= furthest) > (self.began + end) / 2
            if self.share(np.array(final)) >= peak or (is_late and furthest > 1.05):
                return math.nan  # It is still on its way up, or it is swinging ever wider.
        return max(0.0, max(float(((x - self.target) / (self.target - self.level)).max()) for _, x in self.pieces()))
