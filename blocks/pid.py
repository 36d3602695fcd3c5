"""The PID controller, sampled and continuous."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np

from ..graph import (
    Block,
    Icon,
    InputError,
    Port,
    Ports,
    Seconds,
    Vector,
    Wired,
    Written,
    derivative,
    output,
    param,
    scratch,
    state,
)
from ..graph.authoring import Unit, parse_unit, sum_of
from ..graph.block.matrices import clip
from .integrating import check_limits, smoothed_slope
from .tables import check_one_unit


class Controller(Block):
    """What the two forms of the PID share. Each gives its own `slope` of the error."""

    elementwise = True
    role_in_loop = "controller"
    kp: float = param(0.0, "the proportional gain")
    ki: float = param(0.0, "the integral gain, per second")
    kd: float = param(0.0, "the derivative gain, in seconds", live=True)
    smoothing: Seconds = param(0.0, "the time constant of the derivative's filter", at_least=0, live=True)
    lower: float = param(-math.inf, "the output's lower limit", live=True)
    upper: float = param(math.inf, "the output's upper limit", live=True)
    anti_windup: Literal["clamp", "back_calculation", "none"] = param(
        "clamp", "conditional integration, back-calculation, or no anti-windup"
    )
    tracking: Seconds = param(1.0, "the time constant of back_calculation", above=0)
    initial: float = param(0.0, "the integral term at the start")
    bumpless: bool = param(
        False, "start the derivative from the first error, and not from rest, so that it gives no kick"
    )
    integral: float = state(output=True)
    started: float

    @classmethod
    def drawn_as(cls, written: Written) -> Icon:
        law = sum_of([(written["kp"], ""), (written["ki"], " / s"), (written["kd"], " * s")])
        return Icon('"PID"' if law == "0" else law)

    def ports(self, wired: Wired) -> Ports:
        error, gain = wired["u"].unit, self.unit_of_gain()
        if error and not error.offset and any(map(self.unit_of, ("kp", "ki", "kd"))):
            error = error.si()  # As the gains are.
        check_one_unit(self, "lower", "upper", "initial")
        limit = self.unit_of("upper") or self.unit_of("lower") or self.unit_of("initial")
        demand = error and gain and gain * error
        if limit and demand and (limit.scale, limit.dimension) != (demand.scale, demand.dimension):
            raise InputError(f"its limits are in {limit}, and kp u is in {demand}.", "Give both in one unit.")
        return {"u": Port(error), **dict.fromkeys(["y", "demand", "integral"], Port(limit or demand))}

    def unit_of_gain(self) -> Unit | None:
        """The unit of kp, as any of the three gains shows it. `ki: 2 /s` alone says nothing of the output."""
        kp, ki, kd, second = self.unit_of("kp"), self.unit_of("ki"), self.unit_of("kd"), parse_unit("s")
        if ki and ki.fits(second) and not kp:
            raise InputError("its ki is a time.", "For an integral time Ti, give ki as kp / Ti.")
        implied = [unit for unit in (ki and ki * second, kd and kd / second) if unit and unit.dimension]
        gain = kp or next(iter(implied), None)
        for name, unit, wanted in (("ki", ki, gain and gain / second), ("kd", kd, gain and gain * second)):
            if unit and wanted and not unit.fits(wanted):
                raise InputError(f"its {name} is in {unit}, and its kp in {gain}.", f"Give {name} in {wanted}.")
        return gain

    def setup(self) -> None:
        check_limits(self.lower, self.upper)
        self.integral, self.started = self.initial, float(not self.bumpless)
        self.clamps, self.bleeds = self.anti_windup == "clamp", self.anti_windup == "back_calculation"

    def is_continuous(self) -> bool:
        return True

    def slope(self, u: float) -> float:
        raise NotImplementedError

    @output
    def demand(self, u: float) -> float:
        """What it would give with no limits."""
        return self.kp * u + self.integral + self.kd * self.slope(u)

    @output
    def y(self, u: float) -> float:
        return clip(self.demand(u), self.lower, self.upper)


class PID(Controller):
    """A PID controller on the error u, with output limits and anti-windup.

    y = clip(kp u + ∫ ki u dt + kd u', lower, upper)

    Under a solver it is continuous, unless it has a dt of its own. Its derivative is then smoothed over one
    step if `smoothing` is 0.
    """

    previous: float = state()
    rate: float = state()
    started: float = state(counts=True)

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return ContinuousPID if settings.get("solver") and cls is PID else cls

    def slope(self, u: float) -> float:
        return smoothed_slope(self, u)

    def update(self, u: float) -> None:
        excess, growth = self.demand(u) - self.y(u), self.dt * self.ki * u
        if self.clamps and excess * growth > 0:
            growth = 0.0
        if self.bleeds:
            growth -= excess * min(self.dt / self.tracking, 1.0)
        self.integral += growth
        self.rate = self.slope(u)
        self.previous, self.started = u, 1.0


class ContinuousPID(Controller):
    """slope = (u - lagging) / smoothing,  where lagging' = slope"""

    lagging: Vector = state(about="the error, smoothed; empty if there is no derivative action")
    first: float = state(about="the error that a bumpless start takes as its past", counts=True)
    started: float = state(counts=True)
    lag_rate: Vector = scratch()

    def setup(self) -> None:
        super().setup()
        has_derivative = self.kd != 0 or self.smoothing > 0 or "kd" in self.wired
        self.lagging = self.lag_rate = np.zeros(int(has_derivative))

    def set_in_stone(self) -> Iterable[str]:
        return () if len(self.lagging) else ("kd",)

    def doubts(self, stated: Mapping[str, Unit]) -> Iterable[str]:
        if self.kd and not self.smoothing:
            yield f"has no smoothing, which a continuous derivative needs, so it takes {self.dt:g} s. State smoothing:."

    def slope(self, u: float) -> float:
        if len(self.lagging) == 0:
            return 0.0
        return self.started * (u - self.first - self.lagging[0]) / (self.smoothing if self.smoothing > 0 else self.dt)

    @derivative("lagging")
    def lag(self, u: float) -> Vector:
        self.lag_rate[0] = self.slope(u)
        return self.lag_rate

    @derivative("integral")
    def growth(self, u: float) -> float:
        excess, growth = self.demand(u) - self.y(u), self.ki * u
        if self.clamps:
            # A sharp switch would chatter without end along the limit. This one closes over one step's growth.
            return growth - clip(excess / self.dt, min(growth, 0.0), max(growth, 0.0))
        return growth - excess / self.tracking if self.bleeds else growth

    def update(self, u: float) -> None:
        if self.started < 0.5:
            self.first, self.started = u, 1.0
