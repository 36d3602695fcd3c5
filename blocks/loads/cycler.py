"""A battery cycler: a list of steps, each of which holds a current, a voltage, a power or a resistance."""

import logging
import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from ...graph import Amperes, Block, Fraction, InputError, Matrix, Volts, constraint, output, param, state, table
from ...graph.errors import located
from ...graph.files.data import place_of
from .amounts import Load, Repeat, one_c
from .steps import Amount, Step, read_steps

log = logging.getLogger("battflow")

# What a step holds, and what it can wait for.
CURRENT, VOLTAGE, SOC, TICKS, POWER, RESISTANCE = range(6)
_QUANTITIES = {"C": CURRENT, "A": CURRENT, "V": VOLTAGE, "%": SOC, "s": TICKS, "W": POWER, "ohm": RESISTANCE}


class Cycler(Load):
    """Takes a cell through steps such as "Charge at 1C until 3.6 V", "Hold at 3.6 V until C/20" and "Rest for 1 h".

    Charge and Discharge are at a C-rate, a current or a power, and Discharge also at a resistance. A step
    lasts `for` a time `or until` a voltage, a current or an SOC; the row that reaches a limit is its last.
    A voltage, a power or a resistance is met within each step, by solving the loop through the cell.
    """

    steps: Any = param(about="a list of steps, and of groups {repeat: 3, steps: [...]}")
    repeat: Repeat = param(1, "how many cycles of the whole list there are")
    then: Literal["stop", "rest"] = param("stop", "after the last step: end the run, or draw no current")
    held: Matrix = table()
    lower: Matrix = table()
    upper: Matrix = table()
    step: int = state(1, "the place of this step in the list, from 1", output=True)
    cycle: int = state(1, "the number of this cycle, from 1", output=True)
    ticks: int = state(0)
    finished: bool = state(False)

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        if settings.get("steps") is None:
            return cls
        with located(place_of(settings, "steps")):
            holds = {_QUANTITIES[step.held.unit] for step in read_steps(settings["steps"])}
        return cls if holds == {CURRENT} else RegulatingCycler

    def setup(self) -> None:
        steps = read_steps(self.steps)
        rows = {}
        for step in dict.fromkeys(steps):
            with located(step.place):
                self.require_wires(step)
                rows[step] = (_QUANTITIES[step.held.unit], self.number(step.held)), *self.bounds(step)
        self.held, self.lower, self.upper = (np.array([rows[step][i] for step in steps], float) for i in range(3))
        self.cycles, self.stops = self.repeat.times, self.then == "stop"

    def require_wires(self, step: Step) -> None:
        units = {step.held.unit, *(limit.amount.unit for limit in step.limits)}
        for port, needed_by in (("voltage", {"V", "W", "ohm"}), ("soc", {"%"})):
            if units & needed_by and port not in self.wired:
                cause = f"the step {step.text!r} needs the cell's {port}."
                raise InputError(cause, f"Wire the cell's {port} to the cycler's {port}.")

    def number(self, amount: Amount) -> float:
        """An amount as the step methods compare it: in amperes, as a fraction, or as a count of time steps."""
        if amount.unit == "s":
            exact = min(amount.value / self.dt, 1e18)
            ticks = max(math.ceil(exact - 1e-6), 1)
            if ticks > 1.001 * exact:
                log.warning("A step of %g s lasts %g s, since dt is %g s.", amount.value, ticks * self.dt, self.dt)
            return ticks
        return amount.value * (one_c(self.capacity) if amount.unit == "C" else 0.01 if amount.unit == "%" else 1.0)

    def bounds(self, step: Step) -> tuple[list[float], list[float]]:
        """The range of current, voltage, SOC and ticks inside which a step goes on."""
        lower, upper = [-math.inf] * 4, [math.inf] * 4
        for limit in step.limits:
            i, value = _QUANTITIES[limit.amount.unit], self.number(limit.amount)
            lower[i], upper[i] = (lower[i], min(upper[i], value)) if limit.rising else (max(lower[i], value), upper[i])
        return lower, upper

    @output
    def current(self) -> Amperes:
        return 0.0 if self.finished and not self.stops else self.held[self.step - 1, 1]

    @output
    def new_step(self) -> bool:
        """True in the first row of each step."""
        return self.ticks == 0

    @output
    def new_cycle(self) -> bool:
        """True in the first row of each cycle."""
        return self.ticks == 0 and self.step == 1

    def done(self, voltage: Volts = 0.0, soc: Fraction = 0.0) -> bool:
        return self.ends_run(0.0, voltage, soc)

    def update(self, voltage: Volts = 0.0, soc: Fraction = 0.0) -> None:
        self.advance(0.0, voltage, soc)

    def at_limit(self, current: float, voltage: float, soc: float) -> bool:
        lower, upper = self.lower[self.step - 1], self.upper[self.step - 1]
        return not (
            lower[CURRENT] < abs(current) < upper[CURRENT]
            and lower[VOLTAGE] < voltage < upper[VOLTAGE]
            and lower[SOC] < soc < upper[SOC]
        )

    def in_last_step(self) -> bool:
        return self.step == len(self.held) and self.cycle >= self.cycles

    def ends_run(self, current: float, voltage: float, soc: float) -> bool:
        return self.stops and self.in_last_step() and (self.finished or self.at_limit(current, voltage, soc))

    def advance(self, current: float, voltage: float, soc: float) -> None:
        self.ticks += 1
        if self.ticks < self.upper[self.step - 1, TICKS] and not self.at_limit(current, voltage, soc):
            return
        if self.in_last_step():
            self.finished = True
        elif self.step == len(self.held):
            self.ticks, self.step, self.cycle = 0, 1, self.cycle + 1
        else:
            self.ticks, self.step = 0, self.step + 1


class RegulatingCycler(Cycler):
    """A Cycler with a step whose current depends on the cell's voltage at that same instant."""

    def setup(self) -> None:
        super().setup()
        # A typical cell's, so that the loop's slope stays near 1 when a hold begins or ends.
        self.conductance = 20.0 * (self.capacity or 2.5)

    @constraint
    def current(self, current: Amperes, voltage: Volts) -> Amperes:
        quantity, target = self.held[self.step - 1, 0], self.held[self.step - 1, 1]
        if self.finished and not self.stops:
            return current
        if quantity == VOLTAGE:
            return (target - voltage) * self.conductance
        if quantity == POWER:
            return current - target / voltage
        if quantity == RESISTANCE:
            return current - voltage / target
        return current - target

    def done(self, current: Amperes, voltage: Volts, soc: Fraction = 0.0) -> bool:
        return self.ends_run(current, voltage, soc)

    def update(self, current: Amperes, voltage: Volts, soc: Fraction = 0.0) -> None:
        self.advance(current, voltage, soc)
