"""Fitting a diagram's parameters to measured signals, or to a metric."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..block.units import Unit
from ..disk import write_text
from ..engine.choice import Engine
from ..engine.simulation import Progress
from ..errors import InputError, Place, located, suggest, without_warnings
from ..files.writer import to_yaml
from .information import Information
from .objective import Objective
from .parameters import Values, as_settings, parameters_of
from .runner import AnyDiagram, Job, threads
from .search import Search
from .tuned import read_tuned

METHODS = ("least_squares", "evolution")


@dataclass(frozen=True)
class Fit:
    values: Values
    """The best values, in `units`. `diagram.run(set=fit.values)` runs with them."""
    units: dict[str, Unit | None]
    cost: float
    """The RMS of what is left over (in units of the noise, if that was given), or the metric's mean over the cases."""
    start_cost: float
    """Infinite if the run failed at the start, or the metric had no value there."""
    runs: int
    converged: bool
    """Whether the cost depends on the values, and the search ended because it could not lower it further."""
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
        values = {}
        for name, value in self.values.items():
            unit = self.units[name]
            values[name] = f"{value!r} {unit}" if unit and unit.text else value
        write_text(Path(path).absolute(), to_yaml(values))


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
    """Find the values of the parameters in `tune` that best match some signals, or that minimise a metric.

    `tune` lists names, or maps each to (lower, upper) or {start, lower, upper, log}. `match` maps a
    signal to another signal, to an array with a value for each row, or to such arrays by case.
    `noise` is the standard deviation of the measurements, or one for each signal; without it, the
    standard errors take it from what is left over. "evolution" first searches between the bounds,
    with `population` members for each parameter. The search stops once it gains less than the share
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
            tuned[name] = read_tuned(name, tune[name] if isinstance(tune, Mapping) else None, known)
    with threads(jobs, objective.stop) as pool:
        search = Search(objective, tuned, objective.has_residuals(first), tolerance, pool)
        with without_warnings():  # What is odd about values that a search only passes through is of no concern.
            if method == "evolution":
                search.evolve(seed, generations, population)
            found = _result(search, search.settle(seed), noise is not None)
        search.run_at(search.x)  # For the warnings that the result itself draws.
    return replace(found, runs=objective.runs)


def _result(search: Search, converged: bool, knows_noise: bool) -> Fit:
    values, scale, remarks = search.values(search.x), search.scale(), []
    if not search.varies:
        remarks.append("No value that was tried changes the cost. Tune something that it depends on, or give bounds.")
    elif not converged:
        remarks.append("The search stopped before it had converged.")
    at_bound = np.abs(scale.bounds - 1).min(axis=0) <= 1e-6 * np.minimum(np.ptp(scale.bounds, 0), 1)
    remarks += [f"{name} ended on a bound." for name, stuck in zip(values, at_bound, strict=True) if stuck]
    if not search.is_clear_minimum():
        at_edge = [name for name, costs in search.costs_beside(1e-4).items() if math.inf in costs]
        remarks += [f"{name} ended beside values at which the run fails or the cost has no value." for name in at_edge]
    information = None
    if search.has_residuals:
        residuals, slopes = search.linearised()
        degrees_of_freedom = max(len(residuals) - len(values), 1)
        noise = 1.0 if knows_noise else max(math.sqrt(residuals @ residuals / degrees_of_freedom), 1e-100)
        information = Information(list(values), slopes / scale.sizes / noise)
        remarks += information.remarks()
        is_exact = search.least <= 1e-8 * np.abs(slopes).max()
        is_autocorrelated = residuals[1:] @ residuals[:-1] > 0.5 * residuals @ residuals
        if is_autocorrelated and not is_exact:
            remarks.append("What is left over is not white noise, so the true errors are larger than those given.")
    elif search.varies:
        remarks += [f"{name} ended on a plateau: other values give the same cost." for name in search.flat()]
    runs = search.objective.runs
    return Fit(values, dict(values.units), search.least, search.start_cost, runs, converged, information, remarks)
