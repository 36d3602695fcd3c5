"""Extremum seeking: finding the best parameters from the value of a cost alone."""

import math
from typing import Annotated, Literal

import numpy as np

from ....graph import Block, Fraction, InputError, Port, Ports, Vector, Wired, output, param, state
from ....graph.authoring import warn
from ....graph.block.matrices import clip, dot, fill
from ..common.bounds import bounds_around, for_each
from .dither import clashes, harmonics
from .eigen import diagonalise


class Seeker(Block):
    """What the two laws share. `theta` is the estimate with its dither, and `cost` must be that of this theta."""

    initial: Vector = param(about="the initial estimate of each parameter", alias="start")
    seek: Literal["minimum", "maximum"] = param("minimum", "which extreme of the cost to find")
    lower: Vector = param(-math.inf, "a bound on the estimate: one number, or one for each parameter")
    upper: Vector = param(math.inf, "the estimate's upper bounds")
    estimate: Vector = state(output=True)
    iteration: int = state(0, output=True)

    def ports(self, wired: Wired) -> Ports:
        units = {quantity.unit and quantity.unit.working() for quantity in self.written["initial"]}
        return dict.fromkeys(["theta", "estimate"], Port(units.pop() if len(units) == 1 else None, len(self.initial)))

    def setup(self) -> None:
        self.least, self.most = bounds_around(self.initial, self.lower, self.upper)
        self.estimate, self.shaken = self.initial, self.initial.copy()
        self.downhill = -1.0 if self.seek == "minimum" else 1.0


class ExtremumSeeking(Seeker):
    """Finds the parameters that minimise a cost, by dithering each at a frequency of its own.

    theta = estimate + amplitude sin(omega t),  estimate' = -gain amplitude sin(omega t) cost
    (Wei and Benosman, 2016, equations 3 to 6)

    The cost must be that of this step's theta. Nothing moves while `ready` is false. It warns of frequencies that
    clash, also where only sampling makes them do so. NewtonSeeking has the same ports, and needs no tuning.
    """

    amplitude: Vector = param(about="of each dither", above=0, below=math.inf)
    omega: Annotated[Vector, "rad/s"] = param(about="no two alike, nor the sum of two others", above=0, below=math.inf)
    gain: Vector = param(about="per second: one number, or one for each parameter", at_least=0, below=math.inf)
    washout: Annotated[float, "rad/s"] = param(0.0, "the corner of a high-pass filter on the cost", at_least=0)
    lag: bool = param(False, "theta has the dither of the step before, as (6) is printed")
    level: float = state(about="the slow part of the cost, which the washout removes")

    def setup(self) -> None:
        super().setup()
        self.amplitude = for_each(self.amplitude, len(self.initial), "amplitude")
        self.omega = for_each(self.omega, len(self.initial), "omega")
        self.gain = for_each(self.gain, len(self.initial), "gain")
        if found := clashes(self.omega.tolist(), self.dt):
            advice = "Their effects on the cost cannot be told apart: choose other frequencies."
            warn(f"Dither frequencies clash at a step of {self.dt:g} s: {'; '.join(found)}. {advice}")

    def dither(self, i: int, iteration: int) -> float:
        return self.amplitude[i] * math.sin(self.omega[i] * iteration * self.dt)

    @output
    def theta(self) -> Vector:
        # The lag of (6) scales each gain by cos(omega dt), which can reverse it.
        iteration = max(self.iteration - 1, 0) if self.lag else self.iteration
        for i in range(len(self.shaken)):
            self.shaken[i] = self.estimate[i] + self.dither(i, iteration)
        return self.shaken

    def update(self, cost: float, ready: bool = True) -> None:
        if not ready:
            return
        if self.washout > 0 and self.iteration == 0:
            self.level = cost
        for i in range(len(self.estimate)):
            # As printed, (3) and (5) have a plus here, which climbs the cost.
            step = self.downhill * self.gain[i] * self.dt * self.dither(i, self.iteration) * (cost - self.level)
            self.estimate[i] = clip(self.estimate[i] + step, self.least[i], self.most[i])
        self.level -= math.expm1(-self.washout * self.dt) * (cost - self.level)
        self.iteration += 1


class NewtonSeeking(Seeker):
    """Extremum seeking by Newton's method, for a cost that answers within the step.

    theta = estimate exp(a sin(omega t)),  and after each whole period,  ln estimate -= slope / |curvature|

    Over a period the sines and their products are orthogonal, so the costs give both the slope and the curvature.
    The dither a shrinks with the steps. It works on logarithms, so it needs no scales, and no parameter can change
    its sign. Nothing moves while `ready` is false.
    """

    spread: Fraction = param(0.05, "the largest dither, as a fraction of each parameter", above=0, below=1)
    max_step: Fraction = param(0.5, "the largest step in a logarithm", above=0, at_most=10)
    costs: Vector = state(about="those of this period")
    shake: float = state(about="the present dither")

    def setup(self) -> None:
        super().setup()
        n = len(self.initial)
        if not self.initial.all():
            raise InputError("Newton's law works on logarithms, so nothing can start at 0.", "Start from a guess.")
        if n > 16:
            raise InputError(f"{n} parameters would need a very long dither.", "Seek at most 16 at once.")
        period, cycles = harmonics(n)
        self.sines = np.sin(2 * np.pi * np.outer(cycles, np.arange(period)) / period)
        self.costs, self.shake = np.zeros(period), self.spread
        self.slope, self.step = np.zeros(n), np.zeros(n)
        self.curvature, self.directions = np.zeros((n, n)), np.zeros((n, n))

    @output
    def theta(self) -> Vector:
        phase = self.iteration % len(self.costs)
        for i in range(len(self.shaken)):
            self.shaken[i] = self.estimate[i] * math.exp(self.shake * self.sines[i, phase])
        return self.shaken

    def update(self, cost: float, ready: bool = True) -> None:
        if not ready:
            return
        self.costs[self.iteration % len(self.costs)] = cost
        self.iteration += 1
        if self.iteration % len(self.costs) == 0:
            self.demodulate()
            longest = self.newton_step()
            share = self.max_step / max(longest, self.max_step)
            for i in range(len(self.step)):
                self.estimate[i] = clip(self.estimate[i] * math.exp(share * self.step[i]), self.least[i], self.most[i])
            self.shake = clip(share * longest / 10, self.spread / 50, self.spread)

    def demodulate(self) -> None:
        """slope = 2/a mean(s_i cost),  curvature = 4/a² mean(s_i s_j cost), and four times that on the diagonal"""
        period, mean, s = len(self.costs), 0.0, self.sines
        for k in range(period):
            mean += self.costs[k] / period
        for k in range(period):
            self.costs[k] -= mean
        for i in range(len(s)):
            self.slope[i] = 2 / self.shake * dot(s[i], self.costs) / period
            for j in range(len(s)):
                total = 0.0
                for k in range(period):
                    total += s[i, k] * s[j, k] * self.costs[k]
                self.curvature[i, j] = (16 if i == j else 4) / self.shake**2 * total / period

    def newton_step(self) -> float:
        """step = -slope / |curvature|, which goes downhill even from a saddle. Returns its longest element."""
        diagonalise(self.curvature, self.directions)
        n, floor, longest = len(self.step), 0.0, 0.0
        for i in range(n):
            floor = max(floor, 1e-4 * abs(self.curvature[i, i]))
        fill(self.step, 0.0)
        if not floor > 0:  # The cost is flat.
            return 0.0
        for i in range(n):
            along = self.downhill * dot(self.directions[i], self.slope) / max(abs(self.curvature[i, i]), floor)
            for j in range(n):
                self.step[j] += along * self.directions[i, j]
        for j in range(n):
            longest = max(longest, abs(self.step[j]))
        return longest
