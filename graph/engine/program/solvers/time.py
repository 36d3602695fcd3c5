"""Carrying continuous states across one step of a diagram, and finding the events inside that step."""

import math
from typing import Any

import numpy as np

from ....block.code import compiled_as
from ....block.matrices import clip, copy, fill
from ....block.part import Part
from ....block.ports import Vector
from ....block.precision import ByPrecision
from ..guards import is_arithmetic
from .radau import Radau
from .runge_kutta import CLASSICAL, DORMAND_PRINCE, RungeKutta

MAX_STEPS = 200_000
MAX_REJECTIONS = 5_000
"""Each between two rows."""
SMALLEST = 1e-6
"""A state is held to the tolerance times its own size, or its past size up to 1, but at least times this."""
TIGHTEST = ByPrecision(1e-14, single=1e-6)
CROWDED = 1e-3
"""Where events keep coming within this share of a step, what they reset stays put until the step's end."""
MOST_CROWDED = 3

TOO_SHORT, TOO_MANY, NOT_FINITE = 1, 2, 3


class SolverFailed(ArithmeticError):
    """A time solver cannot get across a step."""


def _find_rates(solver: "TimeSolver", diagram: Any, time: float, rates: Vector) -> None:
    diagram.find_rates(solver.number, time, rates)


@compiled_as(_find_rates)
def find_rates(solver: "TimeSolver", diagram: Any, time: float, rates: Vector) -> None:
    """A state that a block cannot take gives NaN, as it does when compiled."""
    try:
        diagram.find_rates(solver.number, time, rates)
    except (ArithmeticError, ValueError) as error:
        if not is_arithmetic(error):
            raise
        fill(rates, math.nan)


class TimeSolver(Part):
    """Integrates x' = f(t, x) with any method.

    The diagram has three methods for it. `find_rates` works out f at `point`, and notes in `resetting` whose reset
    is true there. `find_jump` says when a source next jumps. `apply_resets` changes the elements of x that are `fired`.

    An event is a change in any element's mode: whether it is being reset, and whether it is against a limit.
    The step is cut there by bisection, so no step ever spans a corner.
    """

    times = ("start", "middle")
    """These need all the digits of the time, even in single precision."""

    def __init__(
        self, number: int, method: str, tolerance: float, size: int, has_resets: bool, remembers: bool
    ) -> None:
        """A model's solver never `remembers` a step, since it is asked about unrelated states."""
        self.number, self.has_resets, self.has_events, self.remembers = number, has_resets, has_resets, remembers
        tableau = CLASSICAL if method == "rk4" else DORMAND_PRINCE
        self.method = Radau(size) if method == "stiff" else RungeKutta(tableau, size)
        self.tolerance = tolerance * self.method.caution
        self.x, self.first, self.following, self.point, self.error, self.peak = (np.zeros(size) for _ in range(6))
        self.rates, self.rates_ahead = np.zeros(size), np.zeros(size)
        self.lower, self.upper = np.full(size, -math.inf), np.full(size, math.inf)
        self.resetting, self.held, self.fired, self.stuck, self.modes = (np.zeros(size) for _ in range(5))
        self.start = self.elapsed = self.middle = self.last_event = 0.0
        self.h, self.last_error = math.inf, 1.0
        self.steps = self.rejections = self.crowded = 0
        self.failure = self.worst = 0
        self.stands_still = False
        """For a linearisation: only the rates at the start are wanted."""

    def advance(self, diagram: Any, start: float, dt: float) -> bool:
        """Take x from `start` to `start + dt`. If that fails, `failure`, `worst` and `elapsed` say how."""
        if not self.remembers:
            self.h, self.last_error = math.inf, 1.0
            fill(self.peak, 0.0)
            fill(self.held, 0.0)
            self.method.forget()
        self.start, self.elapsed, self.last_event = start, 0.0, -math.inf
        self.steps = self.rejections = self.crowded = 0
        self.has_events = self.has_resets
        for i in range(len(self.x)):
            self.stuck[i] = 0.0
            self.has_events = self.has_events or self.upper[i] < math.inf or self.lower[i] > -math.inf
        while self.elapsed < dt:
            end = diagram.find_jump(self.number, start, self.elapsed, dt)
            self.settle(diagram)
            if self.stands_still:
                return True
            while self.elapsed < end:
                if not self.step(diagram, end, dt):
                    return False
        return True

    def evaluate(self, diagram: Any, ahead: float, x: Vector, rates: Vector) -> None:
        """The rates a little ahead of the present. The blocks never see a state beyond its limits."""
        for i in range(len(x)):
            self.point[i] = clip(x[i], self.lower[i], self.upper[i])
        find_rates(self, diagram, self.start + (self.elapsed + ahead), rates)
        for i in range(len(x) if self.has_resets else 0):
            rates[i] = 0.0 if self.held[i] or self.stuck[i] else rates[i]

    def settle(self, diagram: Any) -> None:
        """Apply each reset that has turned true, and note the rates and modes from which the next step starts."""
        for turn in range(10):  # One reset may set off another.
            for i in range(len(self.x)):
                self.x[i] = clip(self.x[i], self.lower[i], self.upper[i])
            self.evaluate(diagram, 0.0, self.x, self.rates)
            if not self.has_events:
                return
            has_changed = False
            for i in range(len(self.x)):
                has_changed = has_changed or self.held[i] != self.resetting[i] or (turn == 0 and self.held[i] != 0)
                self.fired[i], self.held[i] = self.resetting[i] * (1 - self.held[i]), self.resetting[i]
                self.stuck[i] += self.fired[i] if self.crowded > MOST_CROWDED else 0.0
                self.modes[i] = self.mode(i, self.x[i], self.rates[i])
            if not has_changed:
                return
            diagram.apply_resets(self.number)
            self.method.forget()

    def mode(self, i: int, x: float, rate: float) -> float:
        """Against a limit, x runs on beyond it unseen, and is brought back when its rate turns round."""
        side = 1.0 if x >= self.upper[i] else -1.0 if x <= self.lower[i] else 0.0
        is_beyond = x > self.upper[i] or x < self.lower[i]
        return 10 * self.resetting[i] + side * (1 if side * rate >= 0 else 2 if is_beyond else 0)

    def meets_event(self) -> bool:
        """Whether the step that was last attempted ends in another mode than it started in."""
        meets = False
        for i in range(len(self.x) if self.has_events else 0):
            meets = meets or self.mode(i, self.following[i], self.rates_ahead[i]) != self.modes[i]
        return meets

    def step(self, diagram: Any, end: float, dt: float) -> bool:
        """Attempt one step toward `end`, and take it if it is good."""
        left = end - self.elapsed
        h = left if self.h > 0.99 * left else left / math.ceil(left / self.h)
        error = self.measure(self.error) if self.method.attempt(self, diagram, h) else math.inf
        self.steps += 1
        if self.method.is_adaptive:
            self.choose_step(h, error)
        if not error <= 1:
            self.rejections += 1
        elif not self.meets_event():
            self.take(h, end if h == left else self.elapsed + h)
        else:
            short = self.locate(diagram, h, dt)
            self.take(short, end if short == left else self.elapsed + short)
            self.settle(diagram)
        if error == math.inf and not self.method.is_adaptive:
            self.failure = NOT_FINITE
        elif self.h < 0.1 * TIGHTEST * max(self.elapsed, 1e-10 * dt):
            self.failure = TOO_SHORT if error < math.inf else NOT_FINITE
        else:
            self.failure = TOO_MANY if self.steps > MAX_STEPS or self.rejections > MAX_REJECTIONS else 0
        return self.failure == 0

    def take(self, h: float, elapsed: float) -> None:
        for i in range(len(self.x)):
            self.x[i] = clip(self.following[i], self.lower[i], self.upper[i])
        copy(self.rates_ahead, self.rates)
        self.method.accept(h)
        self.elapsed = elapsed

    def locate(self, diagram: Any, h: float, dt: float) -> float:
        """Shorten the attempted step until it ends just after its first event."""
        if self.crowded > MOST_CROWDED:  # As for a ball that bounces infinitely often before it lies still.
            return h
        before, after, tried = 0.0, h, h
        while after - before > max(0.01 * self.tolerance, TIGHTEST) * h:
            tried = (before + after) / 2
            if self.method.attempt(self, diagram, tried) and self.meets_event():
                after = tried
            else:
                before = tried
        if tried != after:
            self.method.attempt(self, diagram, after)
        is_close = self.elapsed + after - self.last_event < CROWDED * dt
        self.crowded, self.last_event = self.crowded + 1 if is_close else 0, self.elapsed + after
        return after

    def size_of(self, i: int) -> float:
        return max(abs(self.x[i]), max(self.peak[i], SMALLEST))

    def measure(self, error: Vector) -> float:
        """The largest element of an error, in units of what is allowed. `worst` is that element."""
        largest = 0.0
        for i in range(len(error)):
            reached = abs(self.following[i])
            if not (reached < math.inf and abs(error[i]) < math.inf):
                self.worst = i
                return math.inf
            self.peak[i] = max(self.peak[i], min(reached, 1.0))
            share = abs(error[i]) / (max(self.tolerance, TIGHTEST) * max(self.size_of(i), reached))
            if share > largest:
                largest, self.worst = share, i
        return largest

    def choose_step(self, h: float, error: float) -> None:
        """The next step to try. The last error has a say, which steadies it at the edge of stability (Gustafsson)."""
        error = max(error, 1e-10)
        if error > 1:
            self.h = h * max(0.9 * error ** (-1 / self.method.error_power), 0.2)
        elif h >= 0.5 * self.h or self.h == math.inf or error > 0.01:  # A step that was cut short says little.
            factor = 0.9 * error ** (0.03 - 1 / self.method.error_power) * self.last_error**0.04
            self.h, self.last_error = h * clip(factor, 0.2, 8.0), max(error, 1e-4)
