"""From measurements to a cell: the steps, in order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

import numpy as np

from ....graph import InputError
from ....graph.block.frames import is_frame
from ....graph.disk import write_text
from ...logs import Measurements, read_log
from ...logs.report import Report, counted
from .fitted import USUAL_SOC, Replay, circuit_values, error_values, replay, rms_error
from .regression import Solution
from .search import best_circuit
from .slow import SlowTest, read_slow_test
from .starts import Start, find_starts
from .stretches import cut_log
from .writer import cell_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Source = Union[str, Path, "DataFrame", Measurements]
MOST_PAIRS = 5
_SOURCES = {
    "given": "as given",
    "full": "since its first voltage is that of a full cell",
    "fitted": "by the fit, which may be a few points off. If you know it, give the option soc0",
}


@dataclass(frozen=True)
class IdentifiedCell:
    values: dict[str, Any]
    """The parameters of a Circuit, in volts, ohms, seconds and ampere-hours."""
    replays: dict[str, list[Replay]]
    """By the name of each log: one, or more if the log was cut at its gaps."""
    slow_test: SlowTest
    dt: float
    decisions: list[str]
    warnings: list[str]

    def error(self, log: str, lowest_soc: float = -math.inf) -> float:
        """The RMS error in volts on one of the logs, over the rows at or above an SOC."""
        return rms_error(self.replays[log], lowest_soc)

    def scores(self) -> list[str]:
        """A line for each log, on how closely the Circuit block replays it."""
        lines = []
        for name, replays in self.replays.items():
            soc, usual = np.concatenate([played.soc for played in replays]), self.error(name, USUAL_SOC)
            upper = "" if math.isnan(usual) else f"{1e3 * usual:.2f} mV RMS at an SOC of 15 % and up, "
            span = f"SOC {round(100 * soc.min())} to {round(100 * soc.max())} %"
            lines.append(f"{name}: {upper}{1e3 * self.error(name):.2f} mV RMS over all rows ({span}).")
        return lines

    def save(self, path: str | Path) -> None:
        """Write the cell file."""
        notes = [*self.decisions, *self.warnings, f"Errors of a Circuit with a step of {self.dt:g} s:", *self.scores()]
        write_text(Path(path), cell_text(f"A cell fitted to {', '.join(self.replays)}", notes, self.values))

    def plot(self) -> "Figure":
        from .plot import plot_fit

        return plot_fit(self.values, self.replays, self.slow_test)


def identify_cell(
    ocv: Source | Sequence[Source],
    logs: Source | Sequence[Source],
    *,
    soc0: float | Sequence[float | None] | None = None,
    pairs: int | None = None,
    hysteresis: bool | None = None,
    dt: float = 1.0,
    **reading: Any,
) -> IdentifiedCell:
    """Fit a Circuit to a slow test and to logs under load, each a file, a DataFrame or what `read_log` returns.

    ocv: the slow test, in one file or more.
    soc0: where the logs start: one value for all, or one for each. None is worked out.
    pairs, hysteresis: the number of RC pairs, and whether there is hysteresis. None lets the fit choose.
    dt: the step at which the logs are replayed, in seconds.
    reading: options of `read_log`, for every file.
    """
    if pairs is not None and pairs not in range(MOST_PAIRS + 1):
        raise InputError(f"{pairs} RC pairs cannot be fitted.", f"Choose from 0 to {MOST_PAIRS}.")
    if not 0 < dt < math.inf:
        raise InputError(f"the step cannot be {dt:g} s.", "Give a dt above zero.")
    report = Report()
    slow_files, dynamic = _read(ocv, "slow test", reading, report), _read(logs, "log", reading, report)
    slow = read_slow_test(slow_files, report)
    starts = [
        start
        for (name, log), given in zip(dynamic.items(), _given_starts(soc0, len(dynamic)), strict=True)
        for start in find_starts(cut_log(name, log, slow.capacity, dt, report), slow, given)
    ]
    solution = best_circuit(slow, starts, pairs, hysteresis, report)
    values = circuit_values(solution, slow)
    stretches = [stretch for start in starts for stretch in start.stretches]
    played = [replay(values, *each) for each in zip(stretches, solution.shape.soc0, solution.shape.h0, strict=True)]
    values |= error_values(solution, stretches, played)
    replays = {name: [each for each in played if each.name == name] for name in dynamic}
    _describe(solution, starts, replays, report)
    return IdentifiedCell(values, replays, slow, dt, report.decisions, report.warnings)


def _read(
    sources: Source | Sequence[Source], kind: str, reading: dict[str, Any], report: Report
) -> dict[str, Measurements]:
    sources = [sources] if isinstance(sources, str | Path | Measurements) or is_frame(sources) else list(sources)
    if not sources:
        raise InputError(f"no {kind} was given.", "A cell needs a slow test, and at least one log under load.")
    found: dict[str, Measurements] = {}
    for number, source in enumerate(sources, 1):
        name = Path(source).name if isinstance(source, str | PathLike) else f"{kind} {number}"
        name += f" ({number})" if name in found else ""
        log = found[name] = source if isinstance(source, Measurements) else read_log(source, **reading)
        for signal in ("current", "voltage"):
            if signal not in log.columns:
                raise InputError(f"{name} has no {signal}.", f"Name its column with the option columns: {signal}=NAME.")
            if len(log.time) < 2 or not np.isfinite(log.columns[signal]).all():
                raise InputError(f"{name} needs two or more rows, each with a {signal}.", "Check that it is whole.")
        report.warnings += [f"{name}: {warning}" for warning in log.warnings]
    return found


def _given_starts(soc0: float | Sequence[float | None] | None, count: int) -> list[float | None]:
    given: list[float | None] = [soc0] if soc0 is None or isinstance(soc0, int | float) else list(soc0)
    if len(given) not in (1, count):
        cause = f"there are {len(given)} starting SOCs for {counted(count, 'log')}."
        raise InputError(cause, "Give one for all the logs, or one for each in order.")
    for value in given:
        if value is not None and not 0 <= value <= 1:
            raise InputError(f"a log cannot start at an SOC of {value:g}.", "SOC is a fraction: write 0.8, or 80%.")
    return given * (count // len(given))


def _describe(solution: Solution, starts: Sequence[Start], replays: dict[str, list[Replay]], report: Report) -> None:
    shape = solution.shape
    taus = ", ".join(f"{tau:.3g} s" for tau in shape.taus)
    gap = f", and {shape.hysteresis.law} hysteresis" if shape.hysteresis else ""
    report.decisions.append(f"Circuit: {counted(len(shape.taus), 'RC pair')}{taus and f' ({taus})'}{gap}.")
    for name, played in replays.items():
        first = played[0]
        error = np.median(np.abs(np.concatenate([each.error for each in played])))
        if error > 0.01 * np.abs(solution.ocv).max():
            report.warnings.append(
                f"The fit to {name} is poor: half its rows are over {1e3 * error:.0f} mV off. "
                "Check the sign of its current, and that it is of the same cell as the slow test."
            )
        start = next(start for start in starts if start.stretches[0].name == name)
        h0 = f" with h0 = {first.h0:g}" if shape.hysteresis else ""
        report.decisions.append(f"{name} starts at soc0 = {first.soc0:g}{h0}, {_SOURCES[start.source]}.")
        if start.source != "full" and not start.stretches[0].rested:
            report.decisions.append(f"{name} may not start from rest, as a replay does. That adds to its error below.")
