"""Fitting a diagram's parameters to measured signals, or to a metric."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..block.fields import BARELY
from ..block.ports import Vector
from ..block.settings import read_flag, read_number, read_options, read_quantity
from ..block.units import Unit
from ..disk import write_text
from ..engine.simulation import Engine, Progress
from ..errors import InputError, Place, RunError, located, suggest
from ..files.writer import to_yaml
from .differences import cannot_move, slopes_at, to_length
from .information import Information
from .objective import Objective
from .parameters import Parameter, Values, as_settings, find_parameter, parameters_of
from .runner import AnyDiagram, Job, threads

METHODS = ("least_squares", "evolution")


@dataclass(frozen=True)
class Fit:
    values: Values
    """The best values, in `units`. `diagram.run(set=fit.values)` runs with them."""
    units: dict[str, Unit | None]
    cost: float
    """The RMS of what is left over (in units of the noise, if that was given), or the metric's mean over the cases."""
    start_cost: float
    runs: int
    converged: bool
    information: Information | None = None
    """None for a metric that is not an RMS, which has no residuals to judge by."""
    remarks: list[str] = field(default_factory=list)

    @property
    def std(self) -> dict[str, float]:
        """Standard errors, which take the residuals for white noise."""
        return self.information.std if self.information else {}

    @property
    def confounded(self) -> list[list[str]]:
        return self.information.confounded if self.information else []

    def save(self, path: str | Path) -> None:
        """Write the values as a file that `--set` takes."""
        values = {name: f"{value!r} {unit}" if (unit := self.units[name]) and unit.text else value
                  for name, value in self.values.items()}  # fmt: skip
        write_text(Path(path).absolute(), to_yaml(values))


@dataclass(frozen=True)
class _Tuned:
    """One parameter as the optimiser sees it: near 1 in size, or a logarithm."""

    parameter: Parameter
    log: bool

    @property
    def size(self) -> float:
        span = self.parameter.upper - self.parameter.lower
        return abs(self.parameter.value) or (span if math.isfinite(span) else 1.0)

    def inward(self, value: float) -> float:
        return value / self.size if not self.log else 1 + math.log(value / self.size) if value > 0 else -math.inf

    def outward(self, z: float) -> float:
        value = self.size * (math.exp(min(z - 1, 700)) if self.log else float(z))
        return min(max(value, self.parameter.lower), self.parameter.upper)


def _read_tuned(name: str, entry: Any, known: dict[str, Parameter]) -> _Tuned:
    if isinstance(entry, list | tuple) and len(entry) == 2:
        entry = {"lower": entry[0], "upper": entry[1]}
    entry = read_options(entry or {}, ["start", "lower", "upper", "log"], "a tuned parameter")
    if name not in known and "start" in entry:  # A number deep inside a setting, such as a table's.
        unit = read_quantity(entry["start"]).unit
        known = {name: Parameter(0.0, unit and unit.working())}
    own = find_parameter(known, name)
    start, lower, upper = (
        read_number(entry.get(key, default), own.unit)
        for key, default in (("start", own.value), ("lower", own.lower), ("upper", own.upper))
    )
    log = read_flag(entry.get("log", False))
    if not lower < upper or ("start" in entry and not lower <= start <= upper):
        raise InputError(f"it needs lower < upper, and start between: {lower:g}, {upper:g}, {start:g}.", "Change one.")
    start = min(max(start, lower), upper)
    if not math.isfinite(start) or (log and start <= 0):
        raise InputError(f"it cannot start from {start:g}.", "Give a start that is finite and, for log, positive.")
    return _Tuned(Parameter(start, own.unit, lower, upper), log)


def fit(
    diagram: AnyDiagram,
    tune: Sequence[str] | Mapping[str, Any],
    *,
    match: Mapping[str, Any] | None = None,
    metric: str | None = None,
    cases: Sequence[str | None] = (None,),
    noise: Any = None,
    after: Any = None,
    before: Any = None,
    method: Literal["least_squares", "evolution"] = "least_squares",
    tolerance: float = 1e-8,
    seed: int = 0,
    generations: int = 100,
    population: int = 15,
    set: Mapping[str, Any] | None = None,
    engine: Engine = "auto",
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Find the values of the parameters in `tune` that best match some signals, or that make a metric least.

    `tune` lists names, or maps each to (lower, upper) or {start, lower, upper, log}. `match` maps a
    signal to another signal, to an array with a value for each row, or to such arrays by case.
    `noise` is the standard deviation of the measurements, or one for each signal; without it, the
    standard errors take it from what is left over. "evolution" first searches between the bounds,
    with `population` members for each parameter. Least squares stops once a step gains less than the share
    `tolerance`.
    """
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}.", suggest(method, METHODS))
    if not tune or seed < 0 or min(generations, population) < 1 or not 1e-15 <= tolerance < 1:
        raise InputError("a fit needs something to tune, positive counts and a small tolerance.", "Check its options.")
    job = Job(diagram.spec, diagram.trust, None, as_settings(set), engine=engine)
    cases = [cases] if isinstance(cases, str) else list(cases) or [None]
    objective = Objective(job, cases, match or {}, metric, noise, {"after": after, "before": before}, progress)
    first = objective.runners[0].start({})
    known, tuned = parameters_of(first.plan), {}
    for name in [tune] if isinstance(tune, str) else tune:
        with located(Place(label=f"tune {name}")):
            tuned[name] = _read_tuned(name, tune[name] if isinstance(tune, Mapping) else None, known)
    search = _Search(objective, tuned, objective.has_residuals(first))
    with threads(jobs, objective.stop) as pool:
        z = search.evolve(seed, generations, population, pool) if method == "evolution" else search.start
        z, converged = search.descend(z, tolerance, pool)
        return search.result(z, converged, noise is not None, pool)


class _Search:
    """The objective as a function of the scaled parameters z."""

    def __init__(self, objective: Objective, tuned: dict[str, _Tuned], has_residuals: bool) -> None:
        self.objective, self.tuned, self.has_residuals = objective, tuned, has_residuals
        scaled = [
            [t.inward(x) for x in (t.parameter.value, t.parameter.lower, t.parameter.upper)] for t in tuned.values()
        ]
        self.start, self.bounds = np.array(scaled)[:, 0], np.array(scaled)[:, 1:].T
        pieces = self.pieces(self.start)
        self.lengths = [len(piece) for piece in pieces]
        if not all(self.lengths) or np.isnan(np.concatenate(pieces)).any():
            raise InputError("there are no rows to fit to.", "Check the window: after, before and where.")
        self.start_cost = self.cost_of(np.concatenate(pieces))

    def values(self, z: Vector) -> Values:
        numbers = {name: tuned.outward(z[j]) for j, (name, tuned) in enumerate(self.tuned.items())}
        return Values.of(numbers, {name: tuned.parameter.unit for name, tuned in self.tuned.items()})

    def pieces(self, z: Vector) -> list[Vector]:
        return self.objective.pieces(as_settings(self.values(z)))

    def run_at(self, z: Vector) -> Vector:
        """The residuals. Raises whatever stops a run."""
        pieces = self.pieces(z)
        if not all(map(len, pieces)):
            raise InputError("there are no rows to fit to.")
        return np.concatenate([to_length(piece, length) for piece, length in zip(pieces, self.lengths, strict=True)])

    def residuals(self, z: Vector) -> Vector:
        """Infinite where a run fails, so that the search turns back."""
        try:
            return self.run_at(z)
        except (InputError, RunError):
            return np.full(sum(self.lengths), np.inf)

    def cost_of(self, residuals: Vector) -> float:
        with np.errstate(over="ignore"):
            cost = float(np.sqrt(np.mean(residuals**2)) if self.has_residuals else np.mean(residuals))
        return math.inf if math.isnan(cost) else cost

    def cost(self, z: Vector) -> float:
        return self.cost_of(self.residuals(z))

    def slopes(self, z: Vector, pool: Executor) -> Any:
        steps = 1e-5 * np.maximum(np.abs(z), 0.1)
        return slopes_at(self.run_at, list(self.tuned), z, self.residuals(z), steps, self.bounds, pool)

    def off_bounds(self, z: Vector) -> Vector:
        """A descent starts from just inside its bounds, where a run may fail that does not on them."""
        margin = np.minimum(1e-7 * np.maximum(np.abs(z), 1), np.diff(self.bounds, axis=0)[0] / 2)
        inside, z = np.clip(z, self.bounds[0] + margin, self.bounds[1] - margin), z.copy()
        for j in np.flatnonzero(inside != z):
            z[j] = inside[j]
            try:
                self.run_at(z)
            except (InputError, RunError) as error:
                raise cannot_move(list(self.tuned)[j], error.cause) from None
        if not math.isfinite(self.cost(z)):
            raise InputError("the search has no start at which the cost is finite.", "Give another start, or bounds.")
        return z

    def evolve(self, seed: int, generations: int, population: int, pool: Executor) -> Vector:
        from scipy.optimize import differential_evolution

        for name, bounds in zip(self.tuned, self.bounds.T, strict=True):
            if not np.isfinite(bounds).all() or self.tuned[name].parameter.lower == BARELY:
                raise InputError(f"evolution searches between bounds, and {name} lacks one.", "Give lower and upper.")
        # A whole generation is judged at once, so the answer does not depend on the number of jobs.
        options: dict[str, Any] = {"seed": seed, "updating": "deferred", "workers": pool.map, "polish": False}
        inside = np.clip(self.start, *(self.bounds + np.diff(self.bounds, axis=0) * [[1e-9], [-1e-9]]))
        with np.errstate(invalid="ignore", over="ignore"):
            return differential_evolution(
                self.cost, self.bounds.T, maxiter=generations, popsize=population, x0=inside, **options
            ).x

    def descend(self, z: Vector, tolerance: float, pool: Executor) -> tuple[Vector, bool]:
        from scipy.optimize import least_squares, minimize

        z = self.off_bounds(z)
        if not self.has_residuals:
            options = {"xatol": 1e-6, "fatol": math.inf, "adaptive": len(z) > 2}
            simplex = minimize(self.cost, z, method="Nelder-Mead", bounds=self.bounds.T, options=options)
            return simplex.x, bool(simplex.success)
        size = self.cost(z) or 1.0  # So that the tolerances mean the same for volts as for microvolts.
        slopes: Any = lambda z: self.slopes(z, pool) / size  # noqa: E731
        found = least_squares(
            lambda z: self.residuals(z) / size, z, slopes, tuple(self.bounds), ftol=tolerance, max_nfev=200
        )
        return found.x, bool(found.success)

    def result(self, z: Vector, converged: bool, knows_noise: bool, pool: Executor) -> Fit:
        values, residuals = self.values(z), self.residuals(z)
        remarks = [] if converged else ["The search stopped before it had converged."]
        at_bound = np.isclose(z, self.bounds, rtol=0, atol=1e-6).T
        remarks += [f"{name} ended on a bound." for name, stuck in zip(values, at_bound, strict=True) if any(stuck)]
        information = None
        if self.has_residuals:
            spare = max(len(residuals) - len(z), 1)
            noise = 1.0 if knows_noise else max(math.sqrt(residuals @ residuals / spare), 1e-100)
            per_unit = [1 / (values[name] if tuned.log else tuned.size) for name, tuned in self.tuned.items()]
            information = Information(list(values), self.slopes(z, pool) * per_unit / noise)
            remarks += information.remarks()
            if (
                residuals[1:] @ residuals[:-1] > 0.5 * residuals @ residuals
                and self.cost_of(residuals) > 1e-8 * self.start_cost
            ):
                remarks.append("What is left over is not white noise, so the true errors are larger than those given.")
        units, cost = dict(values.units), self.cost_of(residuals)
        return Fit(values, units, cost, self.start_cost, self.objective.runs, converged, information, remarks)
