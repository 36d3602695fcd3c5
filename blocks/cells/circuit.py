"""The equivalent-circuit cell, and the coulomb counter."""

import logging
import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

import numpy as np

from ...graph import (
    AmpereHours,
    Amperes,
    Block,
    Fraction,
    InputError,
    Ohms,
    OutOfRange,
    Vector,
    Volts,
    output,
    param,
    state,
)
from ...graph.block.matrices import clip
from ...graph.block.settings import split_number
from .curves import Curve, VoltageCurve
from .files import open_cell, read_cell, tell_of_doubts

CELL = "a cell file, or a bundled cell's name; its values are the defaults of the other parameters"


SLOW_TIME = 2000.0
"""For how many seconds a model's lasting errors last."""
FAST_TIME = 100.0
"""And the rest of its error. A filter must not count the rows within this time as separate evidence."""


class Rated(Block):
    """A block that needs to know a cell's capacity."""

    cell: Any = param(None, CELL)
    capacity: AmpereHours = param(above=0, live=True)

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        values = read_cell(settings.get("cell"))
        for name in values.keys() - cls.fields.keys():
            del values[name]
        return values


class CRate(Rated):
    """Turns a C-rate into a current, for a cell: 1 draws its capacity in an hour.

    y = capacity u / 1 h
    """

    @output
    def y(self, u: Fraction) -> Amperes:
        return self.capacity * u


class CoulombCounter(Rated):
    """State of charge from current alone.

    soc[k+1] = soc[k] - dt current[k] / (3600 capacity)
    """

    efficiency: Fraction = param(1.0, "the share of a charging current that is stored", above=0, at_most=1)
    soc0: Fraction = param(1.0, at_least=0, at_most=1)
    soc: Fraction = state(output=True)

    def setup(self) -> None:
        self.soc = self.soc0

    def drawn(self, current: float) -> float:
        """The share of the capacity that leaves in one step."""
        return current * (self.efficiency if current < 0 else 1.0) * self.dt / (3600 * self.capacity)

    def update(self, current: Amperes) -> None:
        self.soc -= self.drawn(current)


class Circuit(CoulombCounter):
    """An equivalent circuit: a voltage source, a series resistance, RC pairs and hysteresis.

    voltage = ocv(soc) - r0 current - v1 - v2 - ... + hysteresis h
    v1' = (r1 current - v1) / tau1,   h' = -hysteresis_rate |soc'| (h + sign(current))

    Each step is exact for a held current. Resistances, time constants and hysteresis are numbers, or
    tables such as {soc: [0, 0.5, 1], values: [...]}. Each has a live multiplier, such as `r0_scale`.
    The hysteresis model is the one-state model of Plett (2004). With the linear law, h' = hysteresis_rate soc'
    between -1 and 1, so that a brief charge in a discharge leaves no trace.

    With `uncertain`, the voltage gains  slow_error offset - excess (r0 current + v1 + ...),  where `offset` and
    `excess` are states that fade. A filter then takes a lasting error of the model for what it is, not for SOC.
    """

    ocv: Annotated[VoltageCurve, "V"] = param(about="a table, or a formula in soc")
    r0: Annotated[Curve, "ohm"] = param(0.0, at_least=0)
    r: list[Annotated[Curve, "ohm"]] = param(about="the resistance of each RC pair", at_least=0, numbered=True)
    tau: list[Annotated[Curve, "s"]] = param(about="the time constant of each pair", above=0, numbered=True)
    c: list[Annotated[Curve, "F"]] = param(about="or else the capacitance of each", above=0, numbered=True)
    hysteresis: Annotated[Curve, "V"] = param(0.0, "half the gap between charge and discharge", at_least=0)
    hysteresis_rate: Fraction = param(0.0, "h moves 63 % of its way in 1 / rate of the capacity", at_least=0, live=True)
    hysteresis_law: Literal["exponential", "linear"] = param("exponential")
    h0: Annotated[Curve, "1"] = param(
        0.0,
        "1 after a long charge, -1 after a long discharge; a table is read at soc0",
        at_least=-1,
        at_most=1,
        live=False,
    )
    voltage_error: Volts = param("10 mV", "the model's RMS error, which a filter takes as its default", above=0)
    slow_error: Annotated[Curve, "V"] = param(0.0, "the part of it that lasts; 0 stands for half of it", at_least=0)
    uncertain: bool = param(False, "for a filter's model: add two states that stand for the model's own error")
    v: Annotated[Vector, "V"] = state(numbered=True)
    h: Annotated[Vector, "1"] = state()
    offset: Annotated[Vector, "1"] = state(about="the lasting error of the voltage, in units of slow_error")
    excess: Annotated[Vector, "1"] = state(about="the share by which the voltage losses exceed the model's")

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        values = open_cell(settings.get("cell"), "circuit").under(settings)
        for stem, last in map(split_number, [*values, *settings]):
            for pair in range(1, last if stem in ("tau", "c") else 0):  # Each pair has one of the two.
                values.setdefault(f"{stem}{pair}", None)
        return values

    def setup(self) -> None:
        super().setup()
        self.check_pairs()
        tell_of_doubts(self.cell, _doubts(self))
        has_gap = bool(self.hysteresis.constant or self.hysteresis.values.any())
        if has_gap and not self.hysteresis_rate:
            raise InputError("it has a hysteresis but no hysteresis_rate.", "Add one; 10 to 100 is usual.")
        self.v, self.last_tau, self.decay = np.zeros((3, len(self.r)))
        self.h = np.full(1 if self.hysteresis_rate else 0, self.h0.at(self.soc0))
        self.is_linear = self.hysteresis_law == "linear"
        self.offset, self.excess = np.zeros(int(self.uncertain)), np.zeros(int(self.uncertain))
        self.fading = math.exp(-self.dt / SLOW_TIME)
        if self.uncertain and not (self.slow_error.constant or self.slow_error.values.any()):
            self.slow_error.constant = self.voltage_error / 2

    def check_pairs(self) -> None:
        lists = {"r": self.r, "tau": self.tau, "c": self.c}
        for pair in range(max(map(len, lists.values()))):
            given = [stem for stem, curves in lists.items() if pair < len(curves) and curves[pair].is_given()]
            if given not in (["r", "tau"], ["r", "c"]):
                names = " and ".join(f"{stem}{pair + 1}" for stem in given) or "no values"
                mend = "Give each pair its r and its tau (r1, tau1), or its r and its c (r2, c2)."
                raise InputError(f"its RC pair {pair + 1} has {names}.", mend)

    def looped(self, inputs: frozenset[str]) -> None:
        if "current" not in inputs:
            return
        # How far one step at 1 A moves the voltage. If that exceeds r0, the next current overcorrects this one.
        soc = clip(self.soc0, 0.01, 0.99)
        moved = (self.ocv.at(soc + 0.01) - self.ocv.at(soc - 0.01)) / 0.02 * self.drawn(1.0)
        for pair, resistance in enumerate(self.r):
            moved -= resistance.at(soc) * math.expm1(-self.dt / max(self.time_constant(pair, soc), 1e-300))
        if moved > self.r0.at(soc) > 0:
            logging.getLogger("battflow").warning(
                f"A Circuit's current is solved from its voltage, but one step of {self.dt:g} s moves that voltage "
                f"{moved / self.r0.at(soc):.2g} times as far as r0 does, so the current may ring or grow. "
                "Shorten dt, or move the fastest pair's resistance into r0."
            )

    def time_constant(self, pair: int, soc: float) -> float:
        if pair < len(self.c) and self.c[pair].is_given():
            return self.r[pair].at(soc) * self.c[pair].at(soc)
        return self.tau[pair].at(soc)

    def tuning(self) -> Mapping[str, Mapping[str, float]]:
        if self.uncertain:
            return self.wary_tuning()
        return {
            "soc": {"std": 0.2, "drift": 1e-5, "lower": 0.0, "upper": 1.0},
            "h": {"std": 0.3, "drift": 1e-3, "lower": -1.0, "upper": 1.0},
            **{f"v{pair + 1}": {"std": 0.01, "drift": 1e-4} for pair in range(len(self.r))},
            "voltage": {"std": self.voltage_error},
        }

    def wary_tuning(self) -> Mapping[str, Mapping[str, float]]:
        """For a real cell, whose log may start anywhere, and which the model fits only so well."""
        renewal = math.sqrt(2 / SLOW_TIME)  # The drift that keeps a fading state at a deviation of 1.
        # Unless h0 is stated, lean to the discharge branch, where a cell in use spends most of its time.
        h0 = self.h0.constant or -0.5
        return {
            "soc": {"std": 0.25, "drift": 5e-5, "lower": 0.0, "upper": 1.0},
            "h": {"start": h0, "std": 0.7, "drift": 1e-3, "lower": -1.0, "upper": 1.0},
            **{  # A pair may start with what a current of C/2 leaves in it.
                f"v{pair}": {"std": resistance.at(0.5) * self.capacity / 2, "drift": self.voltage_error / 100}
                for pair, resistance in enumerate(self.r, 1)
            },
            "offset": {"std": 2.0, "drift": 2.0 * renewal},  # A new log is fitted less well than the old ones.
            "excess": {"std": 0.1, "drift": 0.1 * renewal},
            "voltage": {"std": self.voltage_error * math.sqrt(max(FAST_TIME / self.dt, 1))},
        }

    def check(self) -> None:
        # A little room, since a real cell's capacity is known only to a few percent.
        if self.soc < -0.05:
            raise OutOfRange("the cell is past empty. Draw less charge, or end the run with a Stop.")
        if self.soc > 1.05:
            raise OutOfRange("the cell is past full. Start from a lower soc0; positive current is discharge.")

    @output
    def open_circuit_voltage(self) -> Volts:
        return self.ocv.at(self.soc)

    @output
    def series_resistance(self) -> Ohms:
        return self.r0.at(self.soc) * (1 + self.excess[0] if len(self.excess) else 1.0)

    @output
    def voltage(self, current: Amperes) -> Volts:
        loss = self.r0.at(self.soc) * current
        for pair in range(len(self.v)):
            loss += self.v[pair]
        voltage = self.ocv.at(self.soc) - loss
        if len(self.h):
            voltage += self.hysteresis.at(self.soc) * self.h[0]
        if len(self.offset):
            voltage += self.slow_error.at(self.soc) * self.offset[0] - self.excess[0] * loss
        return voltage

    def update(self, current: Amperes) -> None:
        for pair in range(len(self.v)):
            resistance = self.r[pair].at(self.soc)
            tau = self.time_constant(pair, self.soc)
            if tau != self.last_tau[pair]:  # A filter steps its model many times, nearly always with the same tau.
                self.last_tau[pair], self.decay[pair] = tau, math.exp(-self.dt / tau) if tau > 0 else 0.0
            self.v[pair] = self.decay[pair] * self.v[pair] + (1 - self.decay[pair]) * resistance * current
        drawn = self.drawn(current)
        if len(self.h) and self.is_linear:
            self.h[0] = clip(self.h[0] - self.hysteresis_rate * drawn, -1.0, 1.0)
        elif len(self.h):
            decay = math.exp(-abs(self.hysteresis_rate * drawn))
            self.h[0] = decay * self.h[0] - math.copysign(1 - decay, current)
        if len(self.offset):
            self.offset[0] *= self.fading
            self.excess[0] *= self.fading
        self.soc -= drawn


def _doubts(cell: Circuit) -> Iterator[str]:
    """Values that it can run on, but that were probably typed backwards or in another unit."""
    socs = np.linspace(0.05, 0.95, 19)  # A fitted formula may turn at its very ends.
    volts = np.array([cell.ocv.at(soc) for soc in socs.tolist()])
    middle, falls = abs(cell.ocv.at(0.5)), np.maximum.accumulate(volts) - volts
    if volts[-1] < volts[0] or falls.max() > 0.02 * middle:
        high, low = np.argmax(volts[: np.argmax(falls)]), np.argmax(falls)
        yield (
            f"ocv falls from {volts[high]:.4g} V at an SOC of {socs[high]:.2f} to {volts[low]:.4g} V at "
            f"{socs[low]:.2f}. Lists run from empty to full: reverse any that do not, or write "
            "{soc: [1, ..., 0], values: [...]}."
        )
    if middle > 2000:
        yield f"ocv is {middle:.4g} V. A bare number is in volts, not millivolts."
    ohms = cell.r0.at(0.5) + sum(resistance.at(0.5) for resistance in cell.r)
    if ohms * cell.capacity > 3 * middle > 0 and cell.capacity < 1e6:  # More than that stands for no end.
        yield (
            f"resistance of {ohms:.3g} ohm would take {ohms * cell.capacity:.3g} V at 1C, which is "
            f"{cell.capacity:g} A. Bare numbers are in ohm and Ah: write 30 mohm, or 2500 mAh."
        )
