"""What a run gives: its signals and its metrics."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .block.ports import Vector
from .engine.metrics import measure
from .engine.recording import Recording
from .errors import InputError, Place, suggest
from .plan.connect import find_signal
from .plan.infer import check_index
from .plan.planner import Plan

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class NotRecorded(InputError, KeyError):
    """A result was asked for a signal that it does not hold."""


class Result(Mapping[str, np.ndarray]):
    """The recorded signals by name, each with a row for every entry of `time`."""

    def __init__(self, plan: Plan, recording: Recording, engine: str, stopped: str = "") -> None:
        self.plan, self.recording, self.engine = plan, recording, engine
        self.stopped = stopped
        """Why the run ended early. Empty if it did not."""

    @property
    def time(self) -> Vector:
        return self.recording.time

    def __getitem__(self, name: str) -> np.ndarray:
        """A signal, named as in a wire: `battery.voltage`, `gain` or `filter.state[0]`."""
        if name in self.recording:
            return self.recording[name]
        try:
            feed = find_signal(self.plan.root, name, Place())
            check_index(feed)
        except InputError as error:
            raise NotRecorded(error.problems[0].cause, suggest(name, self, "The recorded signals")) from None
        if feed.signal.name not in self.recording:
            raise NotRecorded(f"{name} was not recorded.", f"List it under record:, or run with record=[{name!r}].")
        values = self.recording[feed.signal.name]
        return values if feed.index is None or values.ndim == 1 else values[:, feed.index]

    def __iter__(self) -> Iterator[str]:
        return iter(self.recording)

    def __len__(self) -> int:
        return len(self.recording)

    def __repr__(self) -> str:
        return f"<Result of {self.plan.title or 'a diagram'}: {self.recording.length} rows of {', '.join(self)}>"

    @property
    def units(self) -> dict[str, str]:
        """Each signal's unit. Empty where it has none, or none is known."""
        return {name: str(port.unit or "") for name, port in self.recording.types.items()}

    @cached_property
    def metrics(self) -> dict[str, float]:
        """Each metric's value, in its signal's unit: 1 % is 0.01."""
        return {metric.name: measure(metric, self.recording) for metric in self.plan.metrics}

    @property
    def failed(self) -> list[str]:
        """The metrics that miss what the diagram expects of them."""
        return [m.name for m in self.plan.metrics if m.expect and not m.expect.hold(self.metrics[m.name])]

    def summary(self) -> dict[str, Any]:
        """The run in brief, as plain data for JSON, in which a value that is not finite is None."""
        plan = self.plan
        return {
            "format": 1,
            "title": plan.title,
            "case": plan.case,
            "engine": self.engine,
            "dt": plan.dt,
            "seed": plan.seed,
            "rows": self.recording.length,
            "stopped": self.stopped or None,
            "set": plain(plan.settings),
            "parameters": plain(plan.parameters),
            "units": self.units,
            "metrics": plain(self.metrics),
            "failed": self.failed,
        }

    def plot(self, *panels: Any) -> "Figure":
        """A figure of the diagram's plots, or of these panels, each written as under `plots:`."""
        from .view.plots import plot

        return plot(self.plan, self.recording, panels)

    def save(self, folder: str | Path) -> None:
        """Write signals.csv, summary.json and plots.png."""
        from .view.export import write_folder

        write_folder(Path(folder), self.plan, self.recording, self.summary())


def plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, int | None) else getattr(value, "__name__", None) or str(value)
