"""A battery cycler: a list of steps, each of which holds a current, a voltage, a power or a resistance."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from ...graph import (
    Amperes,
    Block,
    Fraction,
    InputError,
    Matrix,
    Port,
    Ports,
    Vector,
    Volts,
    Wired,
    constraint,
    output,
    param,
    state,
    table,
)
from ...graph.authoring import located, parse_unit, place_of, suggest, warn
from .amounts import Load, Repeat, one_c
from .profiles import read_profile
from .steps import Amount, Step, read_steps

# What a step can wait for, in the order of the `reason` that it gives, and then what else it can hold.
TICKS, VOLTAGE, CURRENT, SOC, SIGNALS, POWER, RESISTANCE = range(7)
_QUANTITIES = {"C": CURRENT, "A": CURRENT, "V": VOLTAGE, "%": SOC, "s": TICKS, "W": POWER, "ohm": RESISTANCE}


# The columns of a cycler's `held`.
QUANTITY, LEVEL, FIRST_ROW, ROW_COUNT = range(4)


class Cycler(Load):
    """Takes a cell through steps such as "Charge at 1C until 3.6 V", "Hold at 3.6 V until C/20" and "Rest for 1 h".

    Charge and Discharge are at a C-rate, a current or a power, and Discharge also at a resistance. "Play city"
    goes through one of the `profiles`. A step lasts `for` a time `or until` a voltage, the cut-off, a current,
    an SOC, a temperature or a test such as "anode < 10 mV" on an input. The row that reaches a limit is its last.
    A voltage, a power or a resistance is met within each step, by solving the loop through the cell.
    """

    port_names = ("voltage (V), soc, and any that the steps name, such as temperature", "")
    steps: Any = param(about="a list of steps, and of groups {repeat: 3, steps: [...]}")
    repeat: Repeat = param(1, "how many cycles of the whole list there are")
    then: Literal["stop", "rest"] = param("stop", "after the last step: end the run, or draw no current")
    profiles: dict[str, Any] | None = param(None, "by name: a DriveCycle's keys, a Log's, or {durations, currents}")
    lower_cutoff: Volts | None = param(None, 'the voltage that "until cut-off" means in a discharge', at_least=0)
    upper_cutoff: Volts | None = param(None, "and in a charge", at_least=0)
    held: Matrix = table()
    """For each step: what it holds, at what value, and the start and the length of its part of `played`."""
    played: Vector = table()
    lower: Matrix = table()
    upper: Matrix = table()
    step: int = state(1, "the place of this step in the list, from 1", output=True)
    cycle: int = state(1, "the number of this cycle, from 1", output=True)
    ticks: int = state(0)
    ended: int = state(0)
    finished: bool = state(False)

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        if settings.get("steps") is None:
            return cls
        with located(place_of(settings, "steps")):
            holds = {_QUANTITIES[step.held.unit] for step in read_steps(settings["steps"])}
        return cls if holds == {CURRENT} else RegulatingCycler

    def ports(self, wired: Wired) -> Ports:
        return {"signals": {name: Port(parse_unit(unit) if unit else None) for name, unit in self.watched().items()}}

    def watched(self) -> dict[str, str]:
        """The further inputs that the steps name, each with its unit."""
        found: dict[str, str] = {}
        for step in dict.fromkeys(read_steps(self.steps)):
            for limit in (limit for limit in step.limits if limit.signal):
                if found.setdefault(limit.signal, limit.amount.unit) != limit.amount.unit:
                    cause = f"the steps test {limit.signal} in different units."
                    raise InputError(cause, "Write each of its limits with the same unit.", step.place)
        return found

    def setup(self) -> None:
        steps, signals, profiles = read_steps(self.steps), list(self.watched()), {}
        for name, given in (self.profiles or {}).items():
            with located(place_of(self.profiles, name), f"profiles.{name}"):
                profiles[str(name)] = read_profile(given, self.dt, self.capacity)
        self.played, rows = np.concatenate([np.zeros(1), *profiles.values()]), {}
        for step in dict.fromkeys(steps):
            with located(step.place):
                self.require_wires(step)
                held, (lower, upper) = self.holding(step.held, profiles), self.bounds(step, signals)
                if not step.limits:  # A profile with no limit is played once.
                    upper[TICKS] = held[ROW_COUNT]
                rows[step] = held, lower, upper
        self.held, self.lower, self.upper = (np.array([rows[step][i] for step in steps], float) for i in range(3))
        self.cycles, self.stops = self.repeat.times, self.then == "stop"

    def holding(self, amount: Amount, profiles: dict[str, Vector]) -> tuple[int, float, int, int]:
        if amount.unit != "A" or not amount.name:
            return _QUANTITIES[amount.unit], self.number(amount), 0, 1
        if amount.name not in profiles:
            mend = suggest(amount.name, profiles, "The profiles") if profiles else ""
            raise InputError(f"there is no profile {amount.name!r}.", mend or "Add it under the cycler's profiles.")
        before = list(profiles.values())[: list(profiles).index(amount.name)]
        return CURRENT, 0.0, 1 + sum(map(len, before)), len(profiles[amount.name])

    def require_wires(self, step: Step) -> None:
        units = {step.held.unit, *(limit.amount.unit for limit in step.limits if not limit.signal)}
        for port, needed_by in (("voltage", {"V", "W", "ohm"}), ("soc", {"%"})):
            if units & needed_by and port not in self.wired:
                cause = f"the step {step.text!r} needs the cell's {port}."
                raise InputError(cause, f"Wire the cell's {port} to the cycler's {port}.")

    def number(self, amount: Amount) -> float:
        """An amount as the step methods compare it: in amperes, as a fraction, or as a count of time steps."""
        if amount.name:
            if (cutoff := getattr(self, amount.name)) is None:
                raise InputError(f"its cell gives no {amount.name}.", "Give the cycler one, or write a voltage.")
            return cutoff
        if amount.unit == "s":
            exact = min(amount.value / self.dt, 1e18)
            ticks = max(math.ceil(exact - 1e-6), 1)
            if ticks > 1.001 * exact:
                warn(f"A step of {amount.value:g} s lasts {ticks * self.dt:g} s, since dt is {self.dt:g} s.")
            return ticks
        if amount.unit == "C":
            return amount.value * one_c(self.capacity)
        return amount.value * 0.01 if amount.unit == "%" else amount.value

    def bounds(self, step: Step, signals: list[str]) -> tuple[list[float], list[float]]:
        """The range of ticks, voltage, current, SOC and each further signal inside which a step goes on."""
        lower, upper = [-math.inf] * (SIGNALS + len(signals)), [math.inf] * (SIGNALS + len(signals))
        for limit in step.limits:
            if limit.signal:
                i, value = SIGNALS + signals.index(limit.signal), limit.amount.value
            else:
                i, value = _QUANTITIES[limit.amount.unit], self.number(limit.amount)
            if limit.rising:
                upper[i] = min(upper[i], value)
            else:
                lower[i] = max(lower[i], value)
        return lower, upper

    def target(self) -> float:
        held = self.held[self.step - 1]
        return held[LEVEL] + self.played[int(held[FIRST_ROW]) + self.ticks % int(held[ROW_COUNT])]

    @output
    def current(self) -> Amperes:
        return 0.0 if self.finished and not self.stops else self.target()

    @output
    def new_step(self) -> bool:
        """True in the first row of each step."""
        return self.ticks == 0

    @output
    def new_cycle(self) -> bool:
        """True in the first row of each cycle."""
        return self.ticks == 0 and self.step == 1

    @output
    def reason(self, signals: Vector, voltage: Volts = 0.0, soc: Fraction = 0.0) -> int:
        """Why the latest step ended, from its last row on: 1 time, 2 voltage, 3 current, 4 SOC, 5 and up a signal."""
        return self.latest_reason(0.0, voltage, soc, signals)

    def done(self, signals: Vector, voltage: Volts = 0.0, soc: Fraction = 0.0) -> bool:
        return self.ends_run(0.0, voltage, soc, signals)

    def update(self, signals: Vector, voltage: Volts = 0.0, soc: Fraction = 0.0) -> None:
        self.advance(0.0, voltage, soc, signals)

    def limit_met(self, current: float, voltage: float, soc: float, signals: Vector) -> int:
        """The reason for this row's values to end the step, or 0."""
        lower, upper = self.lower[self.step - 1], self.upper[self.step - 1]
        if not lower[VOLTAGE] < voltage < upper[VOLTAGE]:
            return 1 + VOLTAGE
        if not lower[CURRENT] < abs(current) < upper[CURRENT]:
            return 1 + CURRENT
        if not lower[SOC] < soc < upper[SOC]:
            return 1 + SOC
        for i in range(len(signals)):
            if not lower[SIGNALS + i] < signals[i] < upper[SIGNALS + i]:
                return 1 + SIGNALS + i
        return 0

    def ending(self, current: float, voltage: float, soc: float, signals: Vector) -> int:
        """The same, or else that its time is up."""
        reason = self.limit_met(current, voltage, soc, signals)
        return 1 + TICKS if reason == 0 and self.ticks + 1 >= self.upper[self.step - 1, TICKS] else reason

    def latest_reason(self, current: float, voltage: float, soc: float, signals: Vector) -> int:
        reason = 0 if self.finished else self.ending(current, voltage, soc, signals)
        return reason if reason > 0 else self.ended

    def in_last_step(self) -> bool:
        return self.step == len(self.held) and self.cycle >= self.cycles

    def ends_run(self, current: float, voltage: float, soc: float, signals: Vector) -> bool:
        if not (self.stops and self.in_last_step()):
            return False
        return self.finished or self.limit_met(current, voltage, soc, signals) > 0

    def advance(self, current: float, voltage: float, soc: float, signals: Vector) -> None:
        reason = 0 if self.finished else self.ending(current, voltage, soc, signals)
        self.ticks += 1
        if reason == 0:
            return
        self.ended = reason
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
        quantity, target = self.held[self.step - 1, QUANTITY], self.target()
        if self.finished and not self.stops:
            return current
        if quantity == VOLTAGE:
            return (target - voltage) * self.conductance
        if quantity == POWER:
            return current - target / voltage
        if quantity == RESISTANCE:
            return current - voltage / target
        return current - target

    @output
    def reason(self, current: Amperes, voltage: Volts, signals: Vector, soc: Fraction = 0.0) -> int:
        return self.latest_reason(current, voltage, soc, signals)

    def done(self, current: Amperes, voltage: Volts, signals: Vector, soc: Fraction = 0.0) -> bool:
        return self.ends_run(current, voltage, soc, signals)

    def update(self, current: Amperes, voltage: Volts, signals: Vector, soc: Fraction = 0.0) -> None:
        self.advance(current, voltage, soc, signals)
