"""Reducing a recorded signal to one number."""

import math
from collections.abc import Callable

import numpy as np

from ..block.ports import Vector
from ..plan.metrics import Metric
from ..plan.network import Feed
from ..plan.planner import last_step
from .recording import Recording

_OF_VALUES: dict[str, Callable[[np.ndarray], float | np.floating]] = {
    "final": lambda x: x[-1],
    "first": lambda x: x[0],
    "change": lambda x: x[-1] - x[0],
    "mean": np.mean,
    "median": np.median,
    "rms": lambda x: np.sqrt(np.mean(np.square(x))),
    "std": np.std,
    "min": np.min,
    "max": np.max,
    "max_abs": lambda x: max(x.max(), -x.min()),
    "min_abs": lambda x: np.abs(x).min(),
    "mean_abs": lambda x: np.abs(x).mean(),
    "median_abs": lambda x: np.median(np.abs(x)),
}


def _window(metric: Metric, recording: Recording) -> slice:
    dt, end = recording.dt, recording.length
    first = max(0, math.ceil(min(max(metric.after / dt, 0), end) * (1 - 1e-14) - 1e-9))
    return slice(first, min(end, max(0, last_step(min(max(metric.before, -dt), end * dt), dt) + 1)))


def rows_of(metric: Metric, recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of the rows that a metric looks at, and its signal in them."""
    window = _window(metric, recording)
    rows, values = np.arange(window.start, window.stop), recording.read(metric.of, window)
    if isinstance(metric.minus, Feed):
        values = (values.T - recording.read(metric.minus, window).T).T
    elif metric.minus:
        values = values - metric.minus
    chosen = recording.read(metric.where, window) != 0 if metric.where else slice(None)
    return rows[chosen], values[chosen]


def measure(metric: Metric, recording: Recording) -> float:
    """The metric's value: NaN if its window holds no row."""
    rows, values = rows_of(metric, recording)
    if not len(values):
        return math.nan
    with np.errstate(all="ignore"):
        if metric.reduce in _OF_VALUES:
            return float(_OF_VALUES[metric.reduce](values))
        if metric.reduce == "integral":  # Each row holds for one step, and the last row has none.
            return float(values[rows < _window(metric, recording).stop - 1].sum() * recording.dt)
        return _of_step_response(metric, rows * recording.dt, values)


def _of_step_response(metric: Metric, time: Vector, values: Vector) -> float:
    target = values[-1] if metric.target is None else metric.target
    distance = target - values[0]
    if metric.reduce == "settling_time":
        band = 0.02 * abs(distance) if metric.band is None else metric.band
        outside = np.flatnonzero(np.abs(values - target) > band)
        settled = outside[-1] + 1 if len(outside) else 0
        return float(time[settled]) if settled < len(time) else math.inf
    progress = (values - values[0]) / distance
    if distance == 0:
        return math.nan
    if metric.reduce == "overshoot":
        return max(0.0, float(progress.max()) - 1)
    return (
        float(time[np.argmax(progress >= 0.9)] - time[np.argmax(progress >= 0.1)])
        if progress.max() >= 0.9
        else math.inf
    )
