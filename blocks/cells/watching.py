"""Running a cell file on a log: finding the cell's temperature, and warning where the two do not suit each other."""

import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ...graph import Amperes, Fraction, Kelvins, Seconds, Vector, Volts, param, state
from ...graph.authoring import parse_unit, read_array, read_number
from ...graph.block.matrices import clip
from ..logs.block import Log
from ..logs.measurements import Measurements
from .circuit import CELL, EMPTY_ERROR, Rated
from .files import read_cell
from .surface import COLDEST, FREEZING, HOTTEST, INDOORS, ROOM, Surface, check_kelvins

KELVIN = parse_unit("K")
SPARE_KELVINS, SPARE_SOC, SPARE_CURRENT = 5.0, 0.15, 0.25
"""How far beyond its ranges a cell file is still trusted: the last is a share of the strongest current, and an RMS."""
DOUBTFUL_EMPTY = 0.2
"""A file with a larger empty_error has no more than a guess at its capacity."""
CONTRADICTION = 4.0
"""Innovations this many times the model's error are no longer its error."""
PATIENCE = 120.0
"""The seconds over which they are averaged."""
USUAL_SOC = 0.15
"""Below this, a cell's voltage falls away in a manner that no circuit follows well."""


def logged_kelvins(log: Measurements, name: str = "temperature") -> Vector | None:
    """A log's column in kelvin, with NaN where a broken sensor read -999 or the like. None if nothing is left."""
    scales = {"K": (1.0, 0.0), "degC": (1.0, FREEZING), "degF": (5 / 9, FREEZING - 160 / 9)}
    if name not in log.columns or log.units.get(name) not in scales:
        return None
    factor, shift = scales[log.units[name]]
    kelvins = factor * log.columns[name] + shift
    is_sound = (kelvins >= COLDEST) & (kelvins <= HOTTEST)
    return np.where(is_sound, kelvins, np.nan) if is_sound.any() else None


class CellLog(Log):
    """A Log that always has a `temperature`: the stated one, or else the log's, or else the cell file's."""

    port_names = ("", "current (A), voltage (V), temperature, and the other columns")
    cell: Any = param(None, "a circuit cell file, or a bundled cell's name")
    temperature: Kelvins | None = param(None, "the cell's, in place of any that is logged", live=False)

    def load(self) -> Measurements:
        log, kelvins = super().load(), self.temperature
        if kelvins is None and (logged := logged_kelvins(log)) is not None:
            sound = np.where(np.isnan(logged), np.nan, log.columns["temperature"])
            return replace(log, columns=log.columns | {"temperature": sound})
        if kelvins is None:
            cell = read_cell(self.cell, only=("temperature", "temperature_range"))
            kelvins = read_number(cell.get("temperature") or ROOM, KELVIN)
            if self.file and np.ptp(read_array(cell.get("temperature_range") or [ROOM], KELVIN)) > 4 * SPARE_KELVINS:
                logging.getLogger("battflow").warning(
                    f"The cell file depends on temperature, and the log has none, so "
                    f"{kelvins - FREEZING:.3g} °C is assumed. State it, as in temperature=10degC."
                )
        check_kelvins(kelvins)
        columns = log.columns | {"temperature": np.full(len(log.time), kelvins - FREEZING)}
        return replace(log, columns=columns, units=log.units | {"temperature": "degC"})


class Watchdog(Rated):
    """Warns, once the run is over, if a filter's cell file does not suit the log.

    It looks for temperatures, currents and SOCs beyond those that the file has seen, for innovations that, with the
    `model_error` that the filter has taken on, are far above the file's `voltage_error`, and for
    a `miscount` beyond the errors that the filter's Circuit allows for.
    """

    cell: Any = param(None, CELL)
    temperature_range: Annotated[Vector, "K"] | None = param(None, "that the cell was measured over", live=False)
    current_range: Annotated[Vector, "A"] | None = param(None, "that the cell was measured over", live=False)
    soc_range: Annotated[Vector, "1"] | None = param(None, "that the cell was measured over", live=False)
    empty_error: Fraction = param(0.0, EMPTY_ERROR, at_least=0, at_most=1, live=False)
    voltage_error: Volts = param("10 mV", "the model's RMS error", above=0)
    slow_error: Annotated[Surface, "V"] = param(0.0, "the part of that which lasts", at_least=0, live=False)
    temperatures: Annotated[Vector, "K"] = state(about="the lowest and the highest so far")
    currents: Annotated[Vector, "A"] = state(about="likewise")
    socs: Annotated[Vector, "1"] = state(about="likewise")
    overload: Annotated[float, "A^2"] = state(about="the recent mean square of the current beyond current_range")
    worst_overload: Annotated[float, "A^2"] = state()
    misfit: Annotated[float, "V^2"] = state(about="the recent mean square of the innovation plus the model_error")
    worst_misfit: Annotated[float, "V^2"] = state()
    contradicted_at: Seconds = state(-1.0, "when that first grew too large, or -1")
    worst_miscount: Fraction = state()

    def setup(self) -> None:
        self.temperatures, self.currents = np.array([1e4, 0.0]), np.zeros(2)
        self.socs = np.array([1.0, 0.0])
        self.seen_currents = np.array([-math.inf, math.inf]) if self.current_range is None else self.current_range
        self.forgetting = -math.expm1(-self.dt / PATIENCE)
        # A very close fit promises more than any other log, or any voltmeter, can keep.
        self.tolerated = CONTRADICTION * max(self.voltage_error, 0.004)

    def update(
        self,
        current: Amperes,
        temperature: Kelvins,
        soc: Fraction,
        innovation: Volts,
        miscount: Fraction = 0.0,
        model_error: Volts = 0.0,
    ) -> None:
        self.temperatures[0] = min(self.temperatures[0], temperature)
        self.temperatures[1] = max(self.temperatures[1], temperature)
        self.currents[0], self.currents[1] = min(self.currents[0], current), max(self.currents[1], current)
        # A brief peak moves the SOC no more than the rows around it can put right.
        beyond = current - clip(current, self.seen_currents[0], self.seen_currents[1])
        self.overload += self.forgetting * (beyond * beyond - self.overload)
        self.worst_overload = max(self.worst_overload, self.overload)
        self.worst_miscount = max(self.worst_miscount, abs(miscount))
        # The first rows show only how wrong the first guess was.
        if self.time >= PATIENCE / 4:
            self.socs[0], self.socs[1] = min(self.socs[0], soc), max(self.socs[1], soc)
            # Where the file owns up to a large error, as it does in the knee, a misfit counts for less.
            stated = CONTRADICTION * self.slow_error.at(soc, temperature)
            leeway = (1.0 if soc > USUAL_SOC else 0.1) * self.tolerated / max(self.tolerated, stated)
            self.misfit += self.forgetting * ((leeway * (innovation + model_error)) ** 2 - self.misfit)
            self.worst_misfit = max(self.worst_misfit, self.misfit)
            if self.contradicted_at < 0 and self.misfit > self.tolerated**2:
                self.contradicted_at = self.time

    def remarks(self, states: Mapping[str, Any]) -> Iterator[str]:
        if faults := [*self.out_of_range(states), *self.contradictions(states)]:
            yield f"The estimate may be off by more than its band. {' '.join(faults)}"

    def out_of_range(self, states: Mapping[str, Any]) -> Iterator[str]:
        if (seen := self.temperature_range) is not None and _exceeds(states["temperatures"], seen, SPARE_KELVINS):
            ours, theirs = _span(states["temperatures"] - FREEZING), _span(seen - FREEZING)
            yield f"The log's temperature is {ours} °C, and the cell file has seen {theirs} °C."
        if seen is None and _exceeds(states["temperatures"], np.array(INDOORS), SPARE_KELVINS):
            ours = _span(states["temperatures"] - FREEZING)
            yield f"The log's temperature is {ours} °C, and the cell file has no temperature_range that covers it."
        seen = self.current_range
        if seen is not None and math.sqrt(states["worst_overload"]) > SPARE_CURRENT * np.abs(seen).max():
            yield f"The log's current is {_span(states['currents'])} A, and the cell file has seen {_span(seen)} A."
        if (seen := self.soc_range) is not None and _exceeds(states["socs"], seen, SPARE_SOC):
            ours, theirs = _span(np.round(100 * states["socs"])), _span(np.round(100 * seen))
            yield f"The estimated SOC is {ours} %, and the cell file has seen {theirs} % under load."
        if self.empty_error > DOUBTFUL_EMPTY:
            yield (
                "The cell file comes from a log that seems to stop short of empty, so its SOC may read far too low. "
                "Identify it again with a slow test, or with the option capacity."
            )

    def contradictions(self, states: Mapping[str, Any]) -> Iterator[str]:
        if states["contradicted_at"] >= 0:
            yield (
                f"From {states['contradicted_at']:.0f} s on, the voltage contradicts the filter by up to "
                f"{1e3 * math.sqrt(states['worst_misfit']):.0f} mV RMS, where the cell file expects "
                f"{1e3 * self.voltage_error:.3g} mV. Check that it is of this cell, at this temperature and age."
            )
        if states["worst_miscount"] > 1.25:
            yield (
                "The voltage contradicts the counted charge by more than the stated errors allow. "
                "Check the current sensor and the capacity."
            )


def _exceeds(ours: Vector, seen: Vector, spare: float) -> bool:
    return bool(ours[0] < seen[0] - spare or ours[-1] > seen[-1] + spare)


def _span(ends: Vector) -> str:
    return " to ".join(dict.fromkeys(f"{end:.3g}" for end in np.round(ends, 6) + 0.0))
