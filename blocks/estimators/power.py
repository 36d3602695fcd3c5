"""State of power: how hard a cell may be discharged or charged."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from ...graph import (
    Amperes,
    Block,
    Fraction,
    InputError,
    Port,
    Ports,
    Seconds,
    Vector,
    Volts,
    Watts,
    Wired,
    output,
    param,
    state,
)
from ...graph.authoring import parse_unit, suggest, warn, width
from ...graph.block.matrices import copy
from .common.naming import check_order, contents
from .common.tunable import Tunable

CURRENT, VOLTAGE, SOC, PEAK = 0, 1, 2, 3
"""The limit that binds."""
DISCHARGE, CHARGE = 1.0, -1.0
HAIR = 1e-10
"""The search aims this far inside a limit of voltage or SOC, so that rounding cannot cross it."""
GOLDEN = (math.sqrt(5) - 1) / 2


class Discharge(NamedTuple):
    discharge_power: Watts
    discharge_current: Amperes
    discharge_limit: int


class Charge(NamedTuple):
    charge_power: Watts
    charge_current: Amperes
    charge_limit: int


class StateOfPower(Tunable):
    """The greatest steady current that a cell can give or take over a horizon, and the power at that current.

    current = the largest that keeps any `model` within its limits,  power = current times the worst voltage on the way

    Charge is negative. Each `_limit` output names the active limit: 0 the current, 1 the voltage, 2 the SOC, or 3 the
    peak of the power, beyond which more current gives less. Wire a filter's `state` to it, and give it the filter's
    `model` and `estimate`. With no `state`, it follows `current` with a model of its own.

    `form: one_step` is Wei and Benosman (2016), (11) to (14): the lesser of two powers at the next step. It has no
    horizon and no SOC limits, and past the peak it can name a current that breaks a limit.
    """

    port_names = (
        "state or current; theta; the model's other inputs, which are held over the horizon",
        "discharge_power (W), discharge_current (A), discharge_limit, and the same for charge",
    )
    estimate: Any = param(None, "the model's parameters that `state` or `theta` holds: a list, or the filter's mapping")
    horizon: Seconds = param(
        10.0, "how long the current must last; 0 for this instant", at_least=0, at_most=1e6, live=True
    )
    min_voltage: Volts = param(about="the limit in discharge", live=True)
    max_voltage: Volts = param(about="the limit in charge", live=True)
    min_current: Amperes = param(-math.inf, "the strongest charge", at_most=0, live=True)
    max_current: Amperes = param(math.inf, "the strongest discharge", at_least=0, live=True)
    min_soc: Fraction = param(0.0, "the limit in discharge", at_most=1, live=True)
    max_soc: Fraction = param(1.0, "the limit in charge", at_least=0, live=True)
    form: Literal["feasible", "one_step"] = param("feasible", "how the limits are applied")
    own: Vector = state(about="the model's state, if no wire gives it")

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return OneStepPower if settings.get("form") == "one_step" else cls

    def ports(self, wired: Wired) -> Ports:
        for name, unit, ports in (("current", "A", self.model.inputs), ("voltage", "V", self.model.outputs)):
            if name not in ports:
                raise InputError(f"the model has no port {name!r}.", suggest(name, ports, "It has"))
            if ports[name].size != 1 or ports[name].unit not in (None, parse_unit(unit)):
                raise InputError(f"the model's {name} is {ports[name]}.", f"It must be one number, in {unit}.")
        return {
            "held": {name: port for name, port in self.model.inputs.items() if name != "current"},
            "current": Port(default=0.0),
            "state": Port(size=None, default=0.0),
            "theta": self.theta_port(default=0.0),
        }

    def setup(self) -> None:
        inputs, has_soc = self.model.inputs, "soc" in self.model.outputs
        self.own = self.lay_out(["voltage", "soc"] if has_soc else ["voltage"])
        self.has_state_wire = "state" in self.wired
        self.check_wires()
        self.check_limits(has_soc)
        self.current_at = width({name: inputs[name] for name in list(inputs)[: list(inputs).index("current")]})
        self.start, self.x, self.u = self.own.copy(), self.own.copy(), np.zeros(width(inputs))
        self.y = np.array([0.0, 0.5])  # The voltage, and an SOC that stays clear of its limits if the model has none.
        self.worst_voltage, self.last_soc, self.steps = 0.0, 0.0, 0

    def check_wires(self) -> None:
        if self.has_state_wire and self.wired.size("state") != len(self.own):
            names = ", ".join(self.variables())
            cause = f"its state input has {self.wired.size('state')} numbers, and it expects {len(self.own)}: {names}."
            raise InputError(cause, "Give it the same model: and estimate: as the filter.")
        check_order(self.wired["state"], contents(self.model, self.variables()))
        if "current" not in self.wired and (self.form == "one_step" or not self.has_state_wire):
            mend = "Wire the cell's current to it" + ("." if self.form == "one_step" else ", or a filter's state.")
            raise InputError("it cannot follow the cell.", mend)
        if self.names() and not (self.has_state_wire or "theta" in self.wired):
            raise InputError("nothing gives the parameters under estimate:.", "Wire theta, or a filter's state.")
        if "theta" in self.wired and not self.names():
            raise InputError("it does not know what theta holds.", "List the parameters: estimate: [r0, capacity].")

    def check_limits(self, has_soc: bool) -> None:
        beyond = -self.horizon % self.dt if self.form == "feasible" else 0.0
        if beyond > max(0.05 * self.horizon, 1e-9 * self.dt) and beyond < 0.999 * self.dt:
            warn(f"A horizon of {self.horizon:g} s becomes {self.horizon + beyond:g} s, a whole number of steps.")
        if self.min_voltage >= self.max_voltage or self.min_soc >= self.max_soc:
            raise InputError("a lower limit of voltage or SOC is not below the upper.", "Exchange them.")
        if not has_soc and (self.min_soc > 0 or self.max_soc < 1 or "min_soc" in self.wired or "max_soc" in self.wired):
            raise InputError("it has SOC limits, and the model has no output soc.", "Add that output to the model.")

    @output
    def discharge(self, state: Vector, theta: Vector, held: Vector) -> Discharge:
        self.begin(state, theta, held)
        power, current, limit = self.greatest(DISCHARGE, self.max_current)
        return Discharge(power, current, limit)

    @output
    def charge(self, state: Vector, theta: Vector, held: Vector) -> Charge:
        self.begin(state, theta, held)
        power, current, limit = self.greatest(CHARGE, -self.min_current)
        return Charge(power, current, limit)

    def update(self, state: Vector, theta: Vector, held: Vector, current: Amperes) -> None:
        if not self.has_state_wire:
            self.begin(state, theta, held)
            self.u[self.current_at] = current
            self.model.advance(self.start, self.u, self.own)

    def begin(self, state: Vector, theta: Vector, held: Vector) -> None:
        """Set where every trial starts from."""
        for i in range(len(self.start)):
            self.start[i] = state[i] if self.has_state_wire else self.own[i]
        self.insert(theta, self.start)
        for i in range(len(held)):
            self.u[i if i < self.current_at else i + 1] = held[i]
        self.steps = math.ceil(min(self.horizon, 1e6) / self.dt - 1e-9) if self.horizon > 0 else 0

    def greatest(self, sign: float, allowed: float) -> tuple[float, float, int]:
        """Limit the current first, and then take the power. Within the search, currents are magnitudes."""
        size, limit = self.within_reach(sign, allowed), CURRENT
        self.attempt(sign, size)
        for kind in (SOC, VOLTAGE):
            if not self.margin(sign, kind) >= 0:
                size, limit = self.edge(sign, size, kind), kind
        power = size * self.worst_voltage
        if sign == DISCHARGE and self.power_at(size * (1 - 1e-6)) > power:
            size, limit = self.peak(size), PEAK
            power = self.power_at(size)
        return sign * power + 0.0, sign * size + 0.0, limit  # Adding 0 turns -0 into 0.

    def attempt(self, sign: float, size: float) -> None:
        """Hold a current over the horizon, and note the voltage nearest its limit, and the last SOC."""
        copy(self.start, self.x)
        self.u[self.current_at] = sign * size
        for step in range(self.steps + 1):
            self.model.time = self.time + step * self.dt
            self.model.observe(self.x, self.u, self.y)
            if step == 0 or sign * self.y[0] < sign * self.worst_voltage or math.isnan(self.y[0]):
                self.worst_voltage = self.y[0]
            if step < self.steps:
                self.model.advance(self.x, self.u, self.x)
        self.last_soc, self.model.time = self.y[1], self.time

    def margin(self, sign: float, kind: int) -> float:
        """How far the last attempt stayed inside one limit."""
        if kind == SOC:
            return self.last_soc - self.min_soc if sign == DISCHARGE else self.max_soc - self.last_soc
        return self.worst_voltage - self.min_voltage if sign == DISCHARGE else self.max_voltage - self.worst_voltage

    def power_at(self, size: float) -> float:
        self.attempt(DISCHARGE, size)
        return size * self.worst_voltage

    def within_reach(self, sign: float, allowed: float) -> float:
        """The current limit or, if there is none, some current that is too large."""
        if allowed < math.inf:
            return max(allowed, 0.0)
        size = 1.0
        while size < 1e9:
            self.attempt(sign, size)
            if not (self.margin(sign, VOLTAGE) >= 0 and self.margin(sign, SOC) >= 0):
                break
            size *= 4
        return size

    def edge(self, sign: float, high: float, kind: int) -> float:
        """The current that just meets a limit which `high`, the last attempt, broke. It errs on the safe side.

        This is false position between the margins `inside` and `outside`. By the Illinois rule, the margin at an end
        that stays twice is halved, so that both ends close in.
        """
        low, outside = 0.0, self.margin(sign, kind) - HAIR
        last_moved = 0  # 1 for the low end, and -1 for the high end.
        self.attempt(sign, low)
        inside = self.margin(sign, kind) - HAIR
        if not inside > 0:
            return low
        for _ in range(100):
            size = low + (high - low) * inside / (inside - outside)
            if not (low < size < high and outside > -1e3):
                size = (low + high) / 2  # Far beyond its range, a model says nothing of where the limit lies.
            self.attempt(sign, size)
            margin = self.margin(sign, kind) - HAIR
            if abs(margin) < HAIR / 2:
                return size
            if margin > 0:
                if last_moved > 0:
                    outside /= 2
                low, inside, last_moved = size, margin, 1
            else:
                if last_moved < 0:
                    inside /= 2
                high, outside, last_moved = size, margin, -1
            if high - low <= 1e-12 * high:
                break
        self.attempt(sign, low)
        return low

    def peak(self, high: float) -> float:
        """The discharge current that gives the most power, by golden-section search."""
        low, left, right = 0.0, (1 - GOLDEN) * high, GOLDEN * high
        at_left, at_right = self.power_at(left), self.power_at(right)
        for _ in range(35):
            if at_left < at_right:
                low, left, at_left = left, right, at_right
                right = low + GOLDEN * (high - low)
                at_right = self.power_at(right)
            else:
                high, right, at_right = right, left, at_left
                left = high - GOLDEN * (high - low)
                at_left = self.power_at(left)
        return left


class OneStepPower(StateOfPower):
    """The paper's own form, which looks one step ahead of the present current."""

    @output
    def discharge(self, state: Vector, theta: Vector, held: Vector, current: Amperes = 0.0) -> Discharge:
        self.step_ahead(state, theta, held, current)
        power, size, limit = self.lesser(DISCHARGE, self.max_current)
        return Discharge(power, size, limit)

    @output
    def charge(self, state: Vector, theta: Vector, held: Vector, current: Amperes = 0.0) -> Charge:
        self.step_ahead(state, theta, held, current)
        power, size, limit = self.lesser(CHARGE, -self.min_current)
        return Charge(power, size, limit)

    def step_ahead(self, state: Vector, theta: Vector, held: Vector, current: float) -> None:
        """The first three lines of (12) and of (14)."""
        self.begin(state, theta, held)
        self.u[self.current_at], self.steps = current, 0
        self.model.advance(self.start, self.u, self.start)

    def lesser(self, sign: float, allowed: float) -> tuple[float, float, int]:
        """(11). The last line of (12) is solved by search, so that the model may be any."""
        size = 1.0
        self.attempt(sign, size)
        while size < 1e9 and self.margin(sign, VOLTAGE) >= 0:
            size *= 4
            self.attempt(sign, size)
        size = self.edge(sign, size, VOLTAGE) if size < 1e9 else size
        by_voltage = size * self.worst_voltage  # (13)
        if allowed < math.inf:
            self.attempt(sign, allowed)
            by_current = allowed * self.worst_voltage  # (15), printed as a second (13)
            if by_current < by_voltage:
                return sign * by_current, sign * allowed, CURRENT
        return sign * by_voltage, sign * size, VOLTAGE
