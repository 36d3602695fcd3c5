"""How a signal answers to parameters along a run, and so how well they can be known from it at all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..block.ports import Matrix, Vector
from ..block.settings import read_array, read_difference, read_number, read_quantities
from ..block.units import Unit, parse_unit
from ..engine.choice import Engine
from ..errors import InputError, Place
from ..plan.connect import find_signal
from .differences import slopes_at
from .information import Information
from .parameters import Values, as_settings, find_parameter, parameters_of
from .runner import AnyDiagram, Job, Runner, threads

if TYPE_CHECKING:
    from ..figure import Plots


@dataclass(frozen=True)
class Sensitivity:
    """`sensitivity[name]` is d(signal) / d(parameter) at each time."""

    signal: str
    unit: Unit | None
    time: Vector
    values: Values
    """Each parameter's value. `values.units` has the unit of that value, by which its slope is taken."""
    slopes: Matrix

    def __getitem__(self, name: str) -> Vector:
        return self.slopes[:, list(self.values).index(name)]

    def _noise(self, noise: Any) -> Vector:
        if not isinstance(noise, np.ndarray):
            noise = [read_difference(size, self.unit) for size in read_quantities(noise)[0]]
        sizes = np.abs(read_array(noise))
        if len(sizes) not in (1, len(self.time)):
            raise InputError(f"there are {len(sizes)} errors for {len(self.time)} rows.", "Give one, or one for each.")
        return np.broadcast_to(sizes, len(self.time))

    def information(self, noise: Any, after: Any = 0, before: Any = np.inf) -> Information:
        """Fisher information and the Cramér-Rao bound, for white noise of this standard deviation on each row."""
        start, end = (read_number(time, parse_unit("s")) for time in (after, before))
        rows, std = (start <= self.time) & (self.time <= end), self._noise(noise)
        if not std.all():
            raise InputError("with no noise there is no bound.", "Give the sensor's standard deviation.")
        return Information(list(self.values), self.slopes[rows] / std[rows, None])

    def bound_over_time(self, noise: Any, points: int = 200) -> tuple[Vector, dict[str, Vector]]:
        """Some times, and for each parameter the least standard deviation that the data up to then allow."""
        ends = np.unique(np.linspace(1, len(self.time), points).astype(int))
        pieces = np.split(self.information(noise).slopes, ends[:-1])
        bounds, so_far = [], pieces[0][:0]
        for piece in pieces:
            # The same information in a few rows.
            so_far = np.asarray(np.linalg.qr(np.vstack([so_far, piece]), mode="r"), float)
            bounds.append(list(Information(list(self.values), so_far).std.values()))
        return self.time[ends - 1], dict(zip(self.values, np.array(bounds).T, strict=True))

    def relative_error_bound(self, error: Any) -> dict[str, Vector]:
        """The relative error in each parameter that this error in the signal leaves, at each time.

        |error / (slope × value)|   (Zhou's dissertation, 3.63 and 5.28)

        It holds for any estimator that drives the signal's error to zero. `error` is a number, or one for each row.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return {name: self._noise(error) / np.abs(self[name] * value) for name, value in self.values.items()}

    def plot(self, noise: Any = None) -> "Plots":
        """The effect of 1 % more of each parameter and, given the noise, how its bound falls as data come in."""
        from .plots import axis_label, plot_over_time

        effects = {name: 0.01 * value * self[name] for name, value in self.values.items()}
        panels = {axis_label("change for +1 %", self.unit): effects}
        bound = "Cramér-Rao bound (%)"
        if noise is not None:
            times, bounds = self.bound_over_time(noise)
            panels[bound] = {
                name: np.interp(self.time, times, 100 * bounds[name] / abs(value))
                for name, value in self.values.items()
                if value
            }
        return plot_over_time(f"Sensitivity of {self.signal}", self.time, panels, log=bound)


def sensitivity(
    diagram: AnyDiagram,
    signal: str,
    parameters: str | Sequence[str],
    *,
    set: Mapping[str, Any] | None = None,
    case: str | None = None,
    step: float = 1e-5,
    engine: Engine = "auto",
    jobs: int | None = None,
) -> Sensitivity:
    """The slope of a signal by each parameter along the run, from runs with it moved by the share `step`."""
    names = [parameters] if isinstance(parameters, str) else list(parameters)
    runner = Runner(Job(diagram.spec, diagram.trust, case, as_settings(set), (signal,), engine))
    first = runner.run({})
    feed, known = find_signal(first.plan.root, signal, Place()), parameters_of(first.plan)
    if feed.type.size != 1 or not names:
        raise InputError("a sensitivity is of one number by some parameters.", f"Name some; pick as in {signal}[0].")
    chosen = [find_parameter(known, name) for name in names]
    values = np.array([parameter.value for parameter in chosen])
    units = {name: parameter.unit for name, parameter in zip(names, chosen, strict=True)}

    def trace(x: Vector) -> Vector:
        moved = {name: float(x[j]) for j, name in enumerate(names) if x[j] != values[j]}
        simulation = runner.run(as_settings(Values.of(moved, units)))
        return simulation.recording.read(find_signal(simulation.plan.root, signal, Place()))

    bounds = np.array([[-np.inf] * len(names), [np.inf] * len(names)])
    with threads(jobs, runner.stop) as pool:
        steps = step * np.where(values == 0, 1, np.abs(values))
        slopes = slopes_at(trace, names, values, first.recording.read(feed), steps, bounds, pool)
    centre = Values.of(dict(zip(names, values.tolist(), strict=True)), units)
    return Sensitivity(signal, feed.type.unit, first.recording.time, centre, slopes)
