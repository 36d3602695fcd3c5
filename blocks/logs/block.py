"""The block that plays a log into a diagram."""

from contextvars import ContextVar
from typing import Any

import numpy as np

from ...graph import Block, InputError, Matrix, Port, Ports, Seconds, Vector, Wired, load, output, param, table
from ...graph.authoring import Unit, find_file, parse_unit, read_options, read_path, warn
from .measurements import Measurements
from .report import at_line
from .source import LogSource, read_once

READER_OPTIONS = ("columns", "units", "sign", "sheet", "decimal", "encoding", "delimiter", "header", "dates")
_OVERRIDE = "overrides what the reader works out; see `battflow log`"

_simulating = ContextVar("simulating", default=False)


def _unit(text: str) -> Unit | None:
    try:
        return parse_unit(text) if text else None
    except InputError:
        return None


class Log(Block):
    """Plays a cycler's export, or any table over time.

    The log's first row is at t = 0. Rows are resampled onto the step so that charge is conserved, and
    a run with no duration ends with the log.
    """

    shared = (*Block.shared, "measurements")
    holds_its_outputs = True
    port_names = ("", "current (A), voltage (V), and the other columns")
    file: LogSource | None = param(None, "the cycler's export", live=False)
    start: Seconds = param(0.0, "how much of the log to skip", at_least=0)
    hold: bool = param(False, "keep the last row if the run is longer than the log")
    simulate: dict[str, Any] | None = param(None, "{diagram, set}: with no file, play the outputs of this diagram")
    columns: dict[str, str] | None = param(None, f"such as {{current: Amps}}; this and each below {_OVERRIDE}")
    units: dict[str, str] | None = param(None, "such as {time: h}")
    sign: str | None = param(None, "discharge_positive or charge_positive")
    sheet: str | None = param(None, "of a workbook")
    decimal: str | None = param(None, "point or comma")
    encoding: str | None = param(None, "of a text file, if the guess is wrong")
    delimiter: str | None = param(None, "between its columns, if the guess is wrong")
    header: int | None = param(None, "the line of the column names")
    dates: str | None = param(None, "day_first or month_first")
    samples: Matrix = table()
    measurements: Measurements

    def load(self) -> Measurements:
        if self.file is None:
            return self.simulated()
        options = {name: value for name in READER_OPTIONS if (value := getattr(self, name)) is not None}
        for name in options.keys() & {"columns", "units"}:
            options[name] = tuple((role, str(value)) for role, value in options[name].items())
        return read_once(self.file, tuple(options.items()))

    def simulated(self) -> Measurements:
        if self.simulate is None or "diagram" not in read_options(self.simulate, ["diagram", "set"], "simulate"):
            raise InputError("it has no file to read.", "Add file: my_log.csv.")
        if _simulating.get():
            raise InputError("a diagram that makes a simulated log cannot simulate one itself.", "Give it a file.")
        source, settings = self.simulate["diagram"], self.simulate.get("set")
        if not isinstance(settings, dict | None):
            raise InputError("simulate: set should be a mapping.", "Write set: {name: value, ...}.")
        diagram = load(find_file(read_path(source), str(source)))
        outer = _simulating.set(True)
        try:
            result = diagram.run(settings, engine="python")
        finally:
            _simulating.reset(outer)
        if not result.plan.root.outputs:
            raise InputError(f"{source} has no outputs to play.", "List them: outputs: {current: ..., voltage: ...}.")
        warn(f"No log was given, so this run uses a simulated one: {result.plan.title or source}.")
        names = list(result.plan.root.outputs)
        columns = {name: np.array(result[name], float) for name in names}
        return Measurements(result.time, columns, {name: result.units[name] for name in names}, [], [])

    def ports(self, wired: Wired) -> Ports:
        if not hasattr(self, "measurements"):
            self.measurements = self.load()
        return {"row": {name: Port(_unit(self.measurements.units[name])) for name in self.measurements.columns}}

    def setup(self) -> None:
        with at_line(None, self.file and self.file.content):
            rows = np.column_stack(list(self.measurements.resample(self.dt).values()))
        self.samples = rows[round(min(self.start / self.dt, len(rows))) :]
        if not len(self.samples):
            cause = f"it is to start at {self.start:g} s, and the log lasts {(len(rows) - 1) * self.dt:g} s."
            raise InputError(cause, "Start earlier.")

    def ends(self) -> float | None:
        return None if self.hold else (len(self.samples) - 1) * self.dt

    @output
    def row(self) -> Vector:
        return self.samples[min(int(self.time / self.dt + 0.5), len(self.samples) - 1)]
