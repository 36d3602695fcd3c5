"""The equivalent-circuit cell, and the coulomb counter."""

import logging
import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np

from ...graph import (
    AmpereHours,
    Amperes,
    Block,
    Fraction,
    InputError,
    Kelvins,
    Ohms,
    OutOfRange,
    Seconds,
    Vector,
    Volts,
    Watts,
    output,
    param,
    state,
)
from ...graph.authoring import split_number
from ...graph.block.matrices import clip
from .curves import Curve, VoltageCurve
from .files import open_cell, read_cell, tell_of_doubts
from .slips import slips
from .surface import INDOORS, ROOM, Surface, arrhenius, check_kelvins
from .tuning import (
    DOUBLING,
    EXCESS_BEYOND,
    KNEE_BEYOND,
    LAG_BEYOND,
    MISCOUNT,
    OFFSET_BEYOND,
    PAIRS_BEYOND,
    SLOW_TIME,
    SUSTAINED,
    plain_tuning,
    trusted_currents,
    wary_tuning,
    widen_slow_error,
)
from .values import THERMAL_KEYS

CELL = "a cell file, or a bundled cell's name; its values are the defaults of the other parameters"
EMPTY_ERROR = "how far from the true empty its SOC of 0 may be, as a share of the capacity"


class Rated(Block):
    """A block that needs to know a cell's capacity."""

    cell: Any = param(None, CELL)
    capacity: AmpereHours = param(about="the charge that 1C moves in an hour", above=0, live=True)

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

    efficiency: Fraction = param(1.0, "the fraction of a charging current that is stored", above=0, at_most=1)
    soc0: Fraction = param(1.0, "the initial state of charge", at_least=0, at_most=1)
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

    voltage = ocv(soc) - r0 current - v1 - v2 - ... + hysteresis h,   heat = current (ocv - voltage - T entropic)
    v1' = (r1 current - v1) / tau1,   h' = -hysteresis_rate |soc'| (h + sign(current))

    Each step is exact for a held current. Resistances, time constants and hysteresis are numbers, or
    tables such as {soc: [0, 0.5, 1], values: [...]}. Each has a live multiplier, such as `r0_scale`.
    The hysteresis model is the one-state model of Plett (2004). With the linear law, h' = hysteresis_rate soc'
    between -1 and 1, so that a brief charge in a discharge leaves no trace.

    A resistance's table may have a row for each temperature. Beyond `temperature_range`, every loss follows
    Arrhenius's law. For a cell that is not linear in current, r1 current gains  kinetic1 asinh(current /
    kinetic_current),  as in Butler-Volmer kinetics, and the voltage loses  sag load^4  under a sustained discharge.
    With a `depletion`, losses are looked up at the SOC of the particles' surface, which lags below that of their bulk.

    With `uncertain`, the voltage gains  slow_error offset - excess (r0 current + v1 + ...),  where `offset` and
    `excess` are states that fade. A filter then takes a lasting error of the model for what it is, not for SOC.
    With a `sustained_range` too, the state `slow_excess` stands for the slow losses of a load beyond that range.
    With `uncertain_charge`, the state `miscount` does the same for errors in the charge that is counted.
    """

    ocv: Annotated[VoltageCurve, "V"] = param(about="a table, or a formula in soc")
    r0: Annotated[Surface, "ohm"] = param(0.0, "the series resistance", at_least=0)
    r: list[Annotated[Surface, "ohm"]] = param(about="the resistance of each RC pair", at_least=0, numbered=True)
    tau: list[Annotated[Curve, "s"]] = param(about="the time constant of each pair", above=0, numbered=True)
    c: list[Annotated[Curve, "F"]] = param(about="or else the capacitance of each", above=0, numbered=True)
    hysteresis: Annotated[Surface, "V"] = param(0.0, "half the gap between charge and discharge", at_least=0)
    hysteresis_rate: Fraction = param(0.0, "h moves 63 % of its way in 1 / rate of the capacity", at_least=0, live=True)
    hysteresis_law: Literal["exponential", "linear"] = param("exponential", "how h moves with the charge")
    h0: Annotated[Curve, "1"] = param(
        0.0,
        "1 after a long charge, -1 after a long discharge; a table is read at soc0",
        at_least=-1,
        at_most=1,
        live=False,
    )
    temperature: Kelvins = param(ROOM, "a Thermal can drive it; 0 stands for unknown", at_least=0, live=True)
    temperature_range: Annotated[Vector, "K"] | None = param(
        None, "the lowest and highest at which the values were measured; if left out, they hold at 25 °C", live=False
    )
    activation_energy: Annotated[float, "J/mol"] = param(0.0, "of the losses", at_least=0, at_most=2e5, live=False)
    ocv_shift: Annotated[Surface, "V"] = param(
        0.0, "added to the voltage, as a table in SOC and temperature", live=False
    )
    entropic: Annotated[Curve, "V/K"] = param(0.0, "d ocv / d temperature, for the heat alone", live=False)
    kinetic0: Annotated[Surface, "V"] = param(
        0.0, "the part of the series loss that is not linear", at_least=0, live=False
    )
    kinetic: list[Annotated[Surface, "V"]] = param(about="and that of each pair", at_least=0, numbered=True)
    kinetic_current: Amperes = param(1.0, "the current above which those grow more slowly", above=0, live=False)
    sag: Annotated[Surface, "V"] = param(
        0.0, "the further loss under a sustained discharge at 1C", at_least=0, live=False
    )
    sag_time: Seconds = param(40.0, "the time over which that load is averaged", above=0, live=False)
    depletion: Annotated[Vector, "1"] | None = param(
        None, "how far a sustained 1C at 25 °C takes the surface's SOC down, in parts", at_least=0, live=False
    )
    depletion_time: Annotated[Vector, "s"] | None = param(None, "the time constant of each part", above=0, live=False)
    depletion_energy: Annotated[float, "J/mol"] = param(
        0.0, "the activation energy with which it grows in the cold", at_least=0, at_most=2e5, live=False
    )
    knee_soc: Fraction = param(
        0.0, "below this, a charging current meets this SOC's losses", at_least=0, at_most=1, live=False
    )
    lowest_voltage: Volts = param(-math.inf, "only the series loss takes the voltage below this", live=False)
    current_range: Annotated[Vector, "A"] | None = param(
        None, "the strongest charge and discharge at which the values were measured", live=False
    )
    sustained_range: Annotated[Vector, "A"] | None = param(
        None, "the same for the current averaged over five minutes", live=False
    )
    soc_range: Annotated[Vector, "1"] | None = param(
        None, "the lowest and highest SOC at which the losses were measured", live=False
    )
    empty_error: Fraction = param(0.0, EMPTY_ERROR, at_least=0, at_most=1, live=False)
    voltage_error: Volts = param("10 mV", "the model's RMS error, which a filter takes as its default", above=0)
    slow_error: Annotated[Surface, "V"] = param(0.0, "the part of it that lasts; 0 stands for half of it", at_least=0)
    uncertain: bool = param(False, "for a filter's model: add two states that stand for the model's own error")
    uncertain_charge: bool = param(False, "and add one for the next three errors, each of which may go either way")
    current_bias: Amperes | None = param(None, "of the current sensor; if left out, C/50", at_least=0, live=False)
    current_gain: Fraction = param(0.02, "the error of that sensor's gain", at_least=0, at_most=1, live=False)
    capacity_error: Fraction = param(0.05, "how far off the capacity may be", at_least=0, at_most=1, live=False)
    v: Annotated[Vector, "V"] = state(numbered=True)
    h: Annotated[Vector, "1"] = state()
    load: Annotated[Vector, "1"] = state(about="the C-rate of discharge, averaged over sag_time")
    draw: Annotated[Vector, "1"] = state(about="the C-rate, averaged over each depletion_time")
    offset: Annotated[Vector, "1"] = state(about="the lasting error of the voltage, in units of slow_error")
    excess: Annotated[Vector, "1"] = state(about="the fraction by which the voltage losses exceed the model's")
    sustained_current: Annotated[Vector, "A"] = state(about="the current, averaged over five minutes")
    slow_excess: Annotated[Vector, "1"] = state(about="the slow losses beyond sustained_range, in units of their doubt")
    miscount: Annotated[Vector, "1"] = state(about="the charge that goes uncounted, in units of what may")

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        values = open_cell(settings.get("cell"), "circuit").under(settings)
        for name in values.keys() & THERMAL_KEYS:
            del values[name]
        for stem, last in map(split_number, [*values, *settings]):
            for pair in range(1, last if stem in ("tau", "c") else 0):  # Each pair has one of the two.
                values.setdefault(f"{stem}{pair}", None)
        return values

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        is_rich = any(name.startswith(("ocv_shift", "kinetic", "sag", "depletion")) for name in settings)
        return RichCircuit if is_rich and cls is Circuit else cls

    def setup(self) -> None:
        super().setup()
        self.check_pairs()
        self.check_ranges()
        tell_of_doubts(self.cell, slips(self))
        if not self.hysteresis.is_zero() and not self.hysteresis_rate:
            raise InputError("it has a hysteresis but no hysteresis_rate.", "Add one; 10 to 100 is usual.")
        self.v, self.last_tau, self.decay = np.zeros((3, len(self.r)))
        self.h = np.full(1 if self.hysteresis_rate else 0, self.h0.at(self.soc0))
        self.is_linear = self.hysteresis_law == "linear"
        self.coldest, self.warmest = (ROOM, ROOM) if self.temperature_range is None else self.temperature_range.tolist()
        self.load, self.draw = np.zeros(0), np.zeros(0)
        self.last_temperature, self.last_coldness = 0.0, 1.0
        self.set_up_errors()

    def set_up_errors(self) -> None:
        self.offset, self.excess = np.zeros(int(self.uncertain)), np.zeros(int(self.uncertain))
        self.fading = math.exp(-self.dt / SLOW_TIME)
        self.sustained_ends = np.zeros(0) if self.sustained_range is None else trusted_currents(self.sustained_range)
        has_ends = int(self.uncertain and self.sustained_range is not None)
        self.sustained_current, self.slow_excess = np.zeros(has_ends), np.zeros(has_ends)
        self.sustained_share = -math.expm1(-self.dt / SUSTAINED)
        self.miscount = np.zeros(int(self.uncertain_charge))
        self.count_error = math.hypot(self.current_gain, self.capacity_error)
        bias = self.capacity / 50 if self.current_bias is None else self.current_bias
        self.drawn_by_bias = self.drawn(bias)
        tabled = [table.temperatures[0] for table in (self.r0, *self.r) if len(table.temperatures)]
        self.chilly = float(min(tabled, default=INDOORS[0]) if self.temperature_range is None else self.coldest)
        if self.uncertain:
            widen_slow_error(self, bias if self.uncertain_charge else 0.0)

    def check_ranges(self) -> None:
        for name in ("temperature_range", "current_range", "sustained_range", "soc_range"):
            if (ends := getattr(self, name)) is not None and not (len(ends) == 2 and ends[0] <= ends[1]):
                raise InputError(f"its {name} is not a range.", "Write [lowest, highest].")
        check_kelvins(np.r_[self.kelvins(), () if self.temperature_range is None else self.temperature_range])

    def check_pairs(self) -> None:
        lists = {"r": self.r, "tau": self.tau, "c": self.c}
        for pair in range(max(map(len, lists.values()))):
            given = [stem for stem, curves in lists.items() if pair < len(curves) and curves[pair].is_given()]
            if given not in (["r", "tau"], ["r", "c"]):
                names = " and ".join(f"{stem}{pair + 1}" for stem in given) or "no values"
                mend = "Give each pair its r and its tau (r1, tau1), or its r and its c (r2, c2)."
                raise InputError(f"its RC pair {pair + 1} has {names}.", mend)
        if len(self.kinetic) > len(self.r):
            raise InputError(f"it has a kinetic{len(self.kinetic)}, and no such RC pair.", "Add its r and its tau.")

    def looped(self, inputs: frozenset[str]) -> None:
        if "current" not in inputs:
            return
        # How far one step at 1 A moves the voltage. If that exceeds r0, the next current overcorrects this one.
        soc = clip(self.soc0, 0.01, 0.99)
        moved = (self.ocv.at(soc + 0.01) - self.ocv.at(soc - 0.01)) / 0.02 * self.drawn(1.0)
        for pair in range(len(self.r)):
            moved -= self.resistance(pair + 1, soc) * math.expm1(-self.dt / max(self.time_constant(pair, soc), 1e-300))
        if moved > (series := self.resistance(0, soc)) > 0:
            logging.getLogger("battflow").warning(
                f"A Circuit's current is solved from its voltage, but one step of {self.dt:g} s moves that voltage "
                f"{moved / series:.2g} times as far as r0 does, so the current may ring or grow. "
                "Shorten dt, or move the fastest pair's resistance into r0."
            )

    def resistance(self, number: int, soc: float, at_most: float = math.inf) -> float:
        """That of r0, r1, ... to a small current, with its kinetic part. Its tables are read `at_most` so warm."""
        kinetics, kelvins = [self.kinetic0, *self.kinetic], min(self.kelvins(), at_most)
        bent = kinetics[number].at(soc, kelvins) / self.kinetic_current if number < len(kinetics) else 0.0
        return self.coldness() * ([self.r0, *self.r][number].at(soc, kelvins) + bent)

    def time_constant(self, pair: int, soc: float) -> float:
        if pair < len(self.c) and self.c[pair].is_given():
            return self.coldness() * self.r[pair].at(soc, self.kelvins()) * self.c[pair].at(soc)
        return self.tau[pair].at(soc)

    def tuning(self) -> Mapping[str, Mapping[str, float]]:
        return (wary_tuning(self) if self.uncertain else plain_tuning(self)) | {"miscount": MISCOUNT}

    def check(self) -> None:
        # A little room, since a real cell's capacity is known only to a few percent.
        if self.soc < -0.05:
            raise OutOfRange("the cell is past empty. Draw less charge, or end the run with a Stop.")
        if self.soc > 1.05:
            raise OutOfRange("the cell is past full. Start from a lower soc0; positive current is discharge.")

    def coldness(self) -> float:
        """Arrhenius's factor on the losses, from the nearest temperature at which they were measured."""
        if self.temperature != self.last_temperature:
            self.last_temperature, self.last_coldness = self.temperature, 1.0
            if self.temperature:
                nearest = clip(self.temperature, self.coldest, self.warmest)
                self.last_coldness = arrhenius(self.activation_energy, self.temperature, nearest)
        return self.last_coldness

    def chill(self) -> float:
        """Roughly the share by which a usual cell's losses would exceed those at the coldest that was measured."""
        below = (self.chilly - self.temperature) / DOUBLING if 0 < self.temperature < self.chilly else 0.0
        return below * (1 + below) / 2

    def kelvins(self) -> float:
        return self.temperature if self.temperature > 0 else ROOM

    def soc_for(self, current: float) -> float:
        """Losses soar near empty because there is little left to draw, which does not hinder a charge."""
        return max(self.surface_soc(), self.knee_soc) if current < 0 and self.knee_soc else self.surface_soc()

    def unseen_load(self) -> float:
        """The C-rate that is sustained beyond any that was measured, times the state that says what that costs."""
        held = self.sustained_current[0]
        return self.slow_excess[0] * (held - clip(held, self.sustained_ends[0], self.sustained_ends[1])) / self.capacity

    def usable_soc(self) -> float:
        """A cold cell meets its knee sooner. A filter that did not expect that would take the cell for an empty one."""
        soc = self.soc
        if len(self.offset) and self.temperature < self.chilly and self.soc < 0.5:
            soc -= KNEE_BEYOND * self.chill() * (0.5 - self.soc)
        if len(self.slow_excess):
            soc -= LAG_BEYOND * self.unseen_load()
        return soc

    def surface_soc(self) -> float:
        return self.usable_soc()

    def series_drop(self, soc: float, current: float) -> float:
        return self.r0.at(soc, self.kelvins()) * current

    def pair_drop(self, pair: int, soc: float, current: float) -> float:
        """The voltage that a pair is heading for."""
        return self.r[pair].at(soc, self.kelvins()) * current

    def further_drop(self) -> float:
        return 0.0

    def follow_load(self, current: float) -> None:
        pass

    def loss(self, series: float) -> float:
        total = series
        for pair in range(len(self.v)):
            total += self.v[pair]
        return total

    def series_loss(self, current: float) -> float:
        return self.coldness() * self.series_drop(self.soc_for(current), current)

    def excess_share(self) -> float:
        """Below the temperatures that were measured, the losses are in more doubt."""
        if len(self.excess) and self.temperature < self.chilly:
            return self.excess[0] * (1 + EXCESS_BEYOND * self.chill() / self.coldness())
        return self.excess[0] if len(self.excess) else 0.0

    def own_error(self, loss: float) -> float:
        size = self.slow_error.at(self.soc, self.kelvins())
        if self.temperature < self.chilly:
            size += OFFSET_BEYOND * self.chill() * abs(self.ocv.at(0.5))
        error = size * self.offset[0] - self.excess_share() * loss
        if len(self.slow_excess):
            soc, share = self.surface_soc(), PAIRS_BEYOND * self.unseen_load() * self.coldness()
            for pair in range(len(self.v)):
                error -= share * self.pair_drop(pair, max(soc, self.knee_soc), self.capacity)
        return error

    @output
    def open_circuit_voltage(self) -> Volts:
        return self.ocv.at(self.soc)

    @output
    def series_resistance(self) -> Ohms:
        """With a kinetic part, it is that to a discharge at 1C."""
        ohms = self.coldness() * self.series_drop(self.surface_soc(), self.capacity) / self.capacity
        return ohms * (1 + self.excess_share())

    @output
    def voltage(self, current: Amperes) -> Volts:
        series = self.series_loss(current)
        loss = self.loss(series)
        voltage = self.ocv.at(self.usable_soc()) - loss - self.further_drop()
        if len(self.h):
            voltage += self.hysteresis.at(self.soc, self.kelvins()) * self.h[0]
        if len(self.offset):  # A filter gets no floor, on which it could not tell which way to go.
            return voltage + self.own_error(loss)
        return max(voltage, self.lowest_voltage - series)

    @output
    def model_error(self, current: Amperes) -> Volts:
        """What the states of an `uncertain` model add to its voltage."""
        return self.own_error(self.loss(self.series_loss(current))) if len(self.offset) else 0.0

    @output
    def heat(self, current: Amperes) -> Watts:
        """All that is lost against the open-circuit voltage, and the reversible heat (Bernardi, 1985)."""
        return current * (self.ocv.at(self.soc) - self.voltage(current) - self.kelvins() * self.entropic.at(self.soc))

    def update(self, current: Amperes) -> None:
        soc, coldness = self.soc_for(current), self.coldness()
        for pair in range(len(self.v)):
            tau = self.time_constant(pair, self.soc)
            if tau != self.last_tau[pair]:  # A filter steps its model many times, nearly always with the same tau.
                self.last_tau[pair], self.decay[pair] = tau, math.exp(-self.dt / tau) if tau > 0 else 0.0
            target = coldness * self.pair_drop(pair, soc, current)
            self.v[pair] = self.decay[pair] * self.v[pair] + (1 - self.decay[pair]) * target
        self.follow_load(current)
        drawn = self.drawn(current)
        if len(self.h) and self.is_linear:
            self.h[0] = clip(self.h[0] - self.hysteresis_rate * drawn, -1.0, 1.0)
        elif len(self.h):
            decay = math.exp(-abs(self.hysteresis_rate * drawn))
            self.h[0] = decay * self.h[0] - math.copysign(1 - decay, current)
        if len(self.offset):
            self.offset[0] *= self.fading
            self.excess[0] *= self.fading
        if len(self.slow_excess):
            self.slow_excess[0] *= self.fading
            self.sustained_current[0] += self.sustained_share * (current - self.sustained_current[0])
        if len(self.miscount):
            # Not at the very top: a filter that holds the SOC at 1 would blame the count for any voltage above full.
            bias, share = self.drawn_by_bias, self.count_error * drawn
            drawn += clip(50 * (1 - self.soc), 0.0, 1.0) * self.miscount[0] * math.sqrt(bias * bias + share * share)
        self.soc -= drawn


class RichCircuit(Circuit):
    """A Circuit with an ocv_shift, kinetics, a sag or a depletion. It stands apart so that others export smaller."""

    def setup(self) -> None:
        super().setup()
        self.depths, times = (np.zeros(0) if each is None else each for each in (self.depletion, self.depletion_time))
        if len(self.depths) != len(times):
            cause = f"its depletion has {len(self.depths)} parts, and its depletion_time {len(times)}."
            raise InputError(cause, "Give a time for each part.")
        self.draw, self.draw_shares = np.zeros(len(times)), -np.expm1(-self.dt / times)
        self.load, self.load_share = np.zeros(int(not self.sag.is_zero())), -math.expm1(-self.dt / self.sag_time)
        self.slowness_at, self.slowness = ROOM, 1.0

    def surface_soc(self) -> float:
        if self.kelvins() != self.slowness_at:
            self.slowness_at, self.slowness = self.kelvins(), arrhenius(self.depletion_energy, self.kelvins(), ROOM)
        soc = self.usable_soc()
        for part in range(len(self.draw)):
            soc -= self.slowness * self.depths[part] * self.draw[part]
        return soc

    def follow_load(self, current: float) -> None:
        if len(self.load):
            self.load[0] += self.load_share * (max(current, 0.0) / self.capacity - self.load[0])
        for part in range(len(self.draw)):
            self.draw[part] += self.draw_shares[part] * (current / self.capacity - self.draw[part])

    def bent(self, current: float) -> float:
        return math.asinh(current / self.kinetic_current)

    def series_drop(self, soc: float, current: float) -> float:
        return self.r0.at(soc, self.kelvins()) * current + self.kinetic0.at(soc, self.kelvins()) * self.bent(current)

    def pair_drop(self, pair: int, soc: float, current: float) -> float:
        drop = self.r[pair].at(soc, self.kelvins()) * current
        if pair < len(self.kinetic):
            drop += self.kinetic[pair].at(soc, self.kelvins()) * self.bent(current)
        return drop

    def further_drop(self) -> float:
        squared = self.load[0] * self.load[0] if len(self.load) else 0.0
        sag = self.coldness() * self.sag.at(self.surface_soc(), self.kelvins()) * squared * squared
        return sag - self.ocv_shift.at(self.surface_soc(), self.kelvins())
