"""Reducing a recorded signal to one number. It is read in pieces, so a long run needs no more memory."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..plan.metrics import Metric
from ..plan.network import Feed
from ..plan.planner import last_step
from .recording import Recording
from .responses import Response


def _window(metric: Metric, recording: Recording) -> range:
    dt, end = recording.dt, recording.length
    first = max(0, math.ceil(min(max(metric.after / dt, 0), end) * (1 - 1e-14) - 1e-9))
    return range(first, min(end, max(0, last_step(min(max(metric.before, -dt), end * dt), dt) + 1)))


def _values(metric: Metric, piece: Recording) -> np.ndarray:
    values = piece.read(metric.of)
    if isinstance(metric.minus, Feed):
        return (values.T - piece.read(metric.minus).T).T
    return values - metric.minus if metric.minus else values


def _pieces(metric: Metric, recording: Recording) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The numbers of the rows that a metric looks at, and its signal in them. No piece is empty."""
    for first, piece in recording.pieces(_window(metric, recording)):
        rows, values = np.arange(first, first + piece.length), _values(metric, piece)
        chosen = piece.read(metric.where) != 0 if metric.where else slice(None)
        if len(rows[chosen]):
            yield rows[chosen], values[chosen]


def rows_of(metric: Metric, recording: Recording) -> tuple[np.ndarray, np.ndarray]:
    """The same, all at once."""
    rows, values = list(zip(*_pieces(metric, recording), strict=True)) or ([np.zeros(0, int)], [np.zeros(0)])
    return np.concatenate(rows), np.concatenate(values)


def measure(metric: Metric, recording: Recording) -> float:
    """The metric's value: NaN if its window holds no row, or it has no meaning on this run."""
    name, of_magnitudes = metric.reduce.removesuffix("_abs"), metric.reduce.endswith("_abs")

    def values() -> Iterator[np.ndarray]:
        return (np.abs(piece) if of_magnitudes else piece for _, piece in _pieces(metric, recording))

    def each(function: Callable[[np.ndarray], float]) -> list[float]:
        return [float(function(piece)) for piece in values()]

    def mean(function: Callable[[np.ndarray], np.ndarray]) -> float:
        total, count = np.sum([(function(piece).sum(), piece.size) for piece in values()] or [(math.nan, 1)], axis=0)
        return float(total / count)

    with np.errstate(all="ignore"):
        match name:
            case "min":
                return float(np.min(each(np.min) or math.nan))
            case "max":
                return float(np.max(each(np.max) or math.nan))
            case "mean":
                return mean(lambda x: x)
            case "rms":
                return math.sqrt(mean(np.square))
            case "std":
                centre = mean(lambda x: x)
                return math.sqrt(mean(lambda x: np.square(x - centre)))
            case "median":
                return _median(values)
        ends = [(float(piece[0]), float(piece[-1])) for piece in values()]
        if not ends:
            return math.nan
        first, final = ends[0][0], ends[-1][1]
        if name == "integral":  # Each row holds for one step, and the last row has none.
            last = _window(metric, recording)[-1]
            return sum(float(piece[rows < last].sum()) for rows, piece in _pieces(metric, recording)) * recording.dt
        simple = {"first": first, "final": final, "change": final - first}
        return simple[name] if name in simple else _of_step_response(metric, recording)


def _median(values: Callable[[], Iterator[np.ndarray]]) -> float:
    sizes = [piece.size for piece in values()]
    if len(sizes) < 2:
        return float(np.median(next(values()))) if sizes else math.nan
    return (_ranked(values, (sum(sizes) - 1) // 2) + _ranked(values, sum(sizes) // 2)) / 2


def _ranked(values: Callable[[], Iterator[np.ndarray]], rank: int) -> float:
    """The value that has `rank` others below it, found 16 bits at a time by counting."""
    sign, found = np.uint64(1 << 63), 0
    for shift in (48, 32, 16, 0):
        counts = np.zeros(1 << 16, int)
        for piece in values():
            bits = np.ascontiguousarray(piece).ravel().view(np.uint64)
            keys = np.where(bits >= sign, ~bits, bits | sign) >> np.uint64(shift)  # These sort as the floats do.
            counts += np.bincount((keys[keys >> 16 == found] & 0xFFFF).astype(int), minlength=len(counts))
        digit = int(np.searchsorted(counts.cumsum(), rank, side="right"))
        rank, found = rank - int(counts[:digit].sum()), found << 16 | digit
    key = np.uint64(found)
    return float(np.array(key ^ sign if key >= sign else ~key).view(np.float64))


def _of_step_response(metric: Metric, recording: Recording) -> float:
    level = _level_before(metric, recording) if metric.level is None else metric.level
    response = Response(lambda: _pieces(metric, recording), level, metric.target, metric.band)
    if metric.reduce == "overshoot":
        return response.overshoot()
    return recording.dt * (response.rise_time() if metric.reduce == "rise_time" else response.settling_time())


def _level_before(metric: Metric, recording: Recording) -> float:
    """The signal just before the window, whose first row may show a part of the step already."""
    first = int(next(_pieces(metric, recording))[0][0])
    row = recording.before
    if first > 0 or row is None:
        row = recording.rows_between(max(first - 1, 0), max(first, 1))
    return float(_values(metric, Recording(recording.dt, recording.types, np.atleast_2d(row), max(first - 1, 0)))[0])
