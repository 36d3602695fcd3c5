"""Signals that depend on time alone."""

import math
from collections.abc import Iterable
from typing import Annotated, Literal

import numpy as np

from ..graph import (
    Block,
    Fraction,
    Hertz,
    Icon,
    InputError,
    Ports,
    Same,
    SameDifference,
    SamePerSecond,
    Seconds,
    Switching,
    Vector,
    Wired,
    output,
    param,
    state,
    table,
)
from ..graph.authoring import graph_of, stage, stairs
from .tables import check_one_unit, check_table, segment

Radians = Annotated[float, "rad"]


def is_multiple(time: float, period: float) -> bool:
    return not math.isfinite(time) or abs(math.remainder(time, period)) < 1e-6 * period


class Constant(Block):
    """A fixed number or vector.

    y = value
    """

    elementwise = True
    drawn_as = Icon("{value.value}")
    value: Same = param(about="its output", live=True)

    def setup(self) -> None:
        if math.isinf(self.value):
            raise InputError("a signal cannot be infinite.", "Give it a finite value.")

    @output
    def y(self) -> Same:
        return self.value


class Clock(Block):
    """The time.

    y = t
    """

    drawn_as = Icon("t")

    @output
    def y(self) -> Seconds:
        return self.time


class Step(Switching):
    """A jump from one level to another.

    y = before if t < at, else after
    """

    elementwise = True
    drawn_as = Icon(curves=[stairs(-0.8, 0.8)])
    at: Seconds = param(0.0, "the time of the jump")
    before: Same = param(0.0, "the output until then")
    after: Same = param(1.0, "the output from then on")

    def is_steady_over(self, period: float) -> bool:
        return is_multiple(self.at, period)

    @output
    def y(self) -> Same:
        return self.after if self.instant() >= self.at else self.before

    @stage("jump")
    def next_jump(self) -> float:
        return self.at if self.instant() < self.at else math.inf


class Ramp(Switching):
    """A level that starts to rise steadily.

    y = initial + slope max(t - at, 0)
    """

    elementwise = True
    drawn_as = Icon(curves=[[(-1, -0.8), (-0.3, -0.8), (1, 0.9)]])
    slope: SamePerSecond = param(1.0, "the change in one second")
    at: Seconds = param(0.0, "when it starts to rise")
    initial: Same = param(0.0, "the output until then")

    @output
    def y(self) -> Same:
        return self.initial + self.slope * max(self.time - self.at, 0.0)

    @stage("jump")
    def next_jump(self) -> float:
        return self.at if self.instant() < self.at else math.inf


class Sine(Block):
    """A sine wave.

    y = offset + amplitude sin(2 pi frequency t + phase)
    """

    elementwise = True
    drawn_as = Icon(curves=[graph_of(lambda t: -math.sin(math.pi * t))])
    amplitude: SameDifference = param(1.0, "half of the peak-to-peak value")
    frequency: Hertz = param(1.0, "in Hz, or with a unit such as rad/s")
    phase: Radians = param(0.0, "in radians, or as in 90 deg")
    offset: Same = param(0.0, "the level about which it oscillates")

    def doubts_when_sampled(self) -> Iterable[str]:
        if abs(self.frequency) >= 0.5 / self.dt and "frequency" not in self.wired:
            yield (
                f"is aliased: its {self.frequency:g} Hz is not below {0.5 / self.dt:g} Hz, which is half the sample "
                "rate. Shorten dt, or write rad/s if that was meant."
            )

    @output
    def y(self) -> Same:
        return self.offset + self.amplitude * math.sin(2 * math.pi * self.frequency * self.time + self.phase)


class Chirp(Block):
    """A sine wave whose frequency moves from `start` to `end`, and then stays there.

    y = amplitude sin(2 pi ∫ f dt)
    """

    elementwise = True
    drawn_as = Icon(curves=[graph_of(lambda t: math.sin(1.5 * math.pi * (t + 1) ** 2), 96)])
    amplitude: SameDifference = param(1.0, "half of the peak-to-peak value")
    start: Hertz = param(about="the first frequency", at_least=0)
    end: Hertz = param(about="the last frequency", at_least=0)
    over: Seconds = param(about="how long the sweep takes", above=0)
    logarithmic: bool = param(False, "spend as long on each decade")

    def setup(self) -> None:
        if self.logarithmic and not (self.start > 0 and self.end > 0):
            raise InputError("a logarithmic sweep cannot reach 0 Hz.", "Make start and end positive.")

    @output
    def y(self) -> Same:
        t = min(self.time, self.over)
        if self.logarithmic and self.start != self.end:
            rate = math.log(self.end / self.start) / self.over
            cycles = self.start * math.expm1(rate * t) / rate
        else:
            cycles = self.start * t + (self.end - self.start) * t * t / (2 * self.over)
        return self.amplitude * math.sin(2 * math.pi * (cycles + self.end * (self.time - t)))


class Pulse(Switching):
    """A square wave.

    y = high for the first `duty` of each period after `delay`, and low otherwise
    """

    elementwise = True
    drawn_as = Icon(curves=[stairs(-0.8, 0.8, -0.8, 0.8, -0.8)])
    period: Seconds = param(about="of one cycle", above=0)
    duty: Fraction = param(0.5, "the fraction of it that is high", at_least=0, at_most=1)
    high: Same = param(1.0, "the output in that part")
    low: Same = param(0.0, "the output in the rest")
    delay: Seconds = param(0.0, "the time before the first pulse")

    def is_steady_over(self, period: float) -> bool:
        return all(is_multiple(time, period) for time in (self.delay, self.period, self.duty * self.period))

    def doubts_when_sampled(self) -> Iterable[str]:
        high, low = self.duty * self.period, (1 - self.duty) * self.period
        is_off = any(time < 10 * self.dt and not is_multiple(time, self.dt) for time in (high, low))
        if is_off and high and low and "duty" not in self.wired and "period" not in self.wired:
            yield (
                f"is high for {high:g} s and low for {low:g} s, but its edges move to the rows, which are "
                f"{self.dt:g} s apart. Choose a dt that divides both times."
            )

    @output
    def y(self) -> Same:
        elapsed = self.instant() - self.delay
        return self.high if elapsed >= 0 and elapsed % self.period < self.duty * self.period else self.low

    @stage("jump")
    def next_jump(self) -> float:
        elapsed = self.instant() - self.delay
        if elapsed < 0:
            return self.delay
        phase, high_for = elapsed % self.period, self.duty * self.period
        return self.delay + (elapsed // self.period) * self.period + (high_for if phase < high_for else self.period)


# For each order, the stages whose sum modulo 2 gives a sequence of the greatest length.
_TAPS = {
    2: (2, 1), 3: (3, 2), 4: (4, 3), 5: (5, 3), 6: (6, 5), 7: (7, 6), 8: (8, 6, 5, 4), 9: (9, 5), 10: (10, 7),
    11: (11, 9), 12: (12, 6, 4, 1), 13: (13, 4, 3, 1), 14: (14, 5, 3, 1), 15: (15, 14), 16: (16, 15, 13, 4),
}  # fmt: skip


class PRBS(Block):
    """A pseudo-random binary sequence from a shift register that starts as all ones.

    y = offset ± amplitude,  and it repeats after 2^order - 1 bits
    """

    drawn_as = Icon(curves=[stairs(*(0.8 if bit == "1" else -0.8 for bit in "0111010011"))])
    order: int = param(7, "the bits of its shift register", at_least=2, at_most=16)
    hold: int = param(1, "the steps that each bit lasts", at_least=1)
    amplitude: SameDifference = param(1.0, "half of the peak-to-peak value")
    offset: Same = param(0.0, "the level about which it oscillates")
    bits: Vector = table()
    count: int = state(0)

    def setup(self) -> None:
        bits = [1] * self.order
        while len(bits) < 2**self.order - 1:
            bits.append(sum(bits[-tap] for tap in _TAPS[self.order]) % 2)
        self.bits = 2.0 * np.array(bits) - 1

    def is_steady_over(self, period: float) -> bool:
        return is_multiple(self.hold * self.dt, period)

    @output
    def y(self) -> Same:
        return self.offset + self.amplitude * self.bits[self.count // self.hold % len(self.bits)]

    def update(self) -> None:
        self.count += 1


class Table(Switching):
    """Values at given times. Before the first and after the last, it holds the nearest value.

    y = values[i] from times[i] to times[i + 1], or the straight line that joins them
    """

    drawn_as = Icon(curves=[stairs(-0.8, 0.2, 0.9, -0.3)])
    times: Annotated[Vector, "s"] = param(about="in rising order")
    values: Annotated[Vector, "same"] = param(about="one for each time")
    between: Literal["hold", "linear"] = param("hold", "what the output does from one time to the next")
    repeat: bool = param(False, "start again at the last time")
    points: Vector = table()
    levels: Vector = table()

    def setup(self) -> None:
        check_table(self.times, self.values, "times", repeats=True)
        if self.times[-1] == self.times[0]:
            raise InputError("the times are all the same.", "Let the last be later than the first.")
        self.points, self.levels, self.linear = self.times, self.values, self.between == "linear"

    def ports(self, wired: Wired) -> Ports:
        check_one_unit(self, "values")
        return {}

    def is_steady_over(self, period: float) -> bool:
        return not self.linear and all(is_multiple(time, period) for time in self.times)

    def laps(self) -> float:
        """The time that whole repeats of the table have taken."""
        first, last, now = self.points[0], self.points[-1], self.instant()
        return math.floor((now - first) / (last - first)) * (last - first) if self.repeat and now > first else 0.0

    @output
    def y(self) -> Same:
        points, levels, laps = self.points, self.levels, self.laps()
        now = self.instant() - laps
        if now >= points[-1]:
            return levels[-1]
        i = segment(points, now)
        if not self.linear or now < points[0]:
            return levels[i]
        along = max(self.time - laps, points[i]) - points[i]
        return levels[i] + (levels[i + 1] - levels[i]) * along / (points[i + 1] - points[i])

    @stage("jump")
    def next_jump(self) -> float:
        laps = self.laps()
        now = self.instant() - laps
        if now >= self.points[-1]:
            return math.inf
        return laps + self.points[0 if now < self.points[0] else segment(self.points, now) + 1]
