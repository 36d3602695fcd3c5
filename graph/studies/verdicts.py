"""One rule for every claim, so that none passes by a lucky seed or a lucky setting."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..block.settings import read_quantity
from ..block.units import Quantity
from ..errors import InputError, RunError, located, suggest
from ..plan.claims import Claim, Experiment, Verdict
from ..plan.metrics import Bounds, Metric
from ..plan.planner import Plan
from .parameters import find_parameter, parameters_of
from .runner import Job, Runner, metrics_of

SEEDS, SEEDS_NEEDED = 10, 8
CHANGES = {"10 % higher": 1.1, "10 % lower": 0.9}

Values = Mapping[str, float]


class Case:
    """The runs of one case. Each is made once, however many claims ask for it. Threads may share it."""

    def __init__(self, job: Job, stop: threading.Event | None = None) -> None:
        self._runner = Runner(job, stop=stop)
        self._made: dict[str, Values | RunError] = {}
        self._lock = threading.Lock()

    @cached_property
    def plan(self) -> Plan:
        return self._runner.job.plan()

    def run(self, settings: Mapping[str, Any] | None = None, draw: int = 0) -> Values:
        """Its metrics, with the seed `draw` places after the diagram's own."""
        settings = {**(settings or {}), **({"seed": self.plan.seed + draw} if draw else {})}
        with self._lock:
            if (key := repr(settings)) not in self._made:
                try:
                    simulation = self._runner.run(settings)
                    self._made[key] = metrics_of(simulation.plan, simulation.recording)
                except RunError as error:
                    self._made[key] = error.with_traceback(None)
        if isinstance(made := self._made[key], RunError):
            raise made
        return made

    def values(self, settings: Mapping[str, Any] | None = None, draw: int = 0) -> Values:
        """The same, but a run that fails has no values, and so meets no bounds."""
        with suppress(RunError):
            return self.run(settings, draw)
        return {metric.name: math.nan for metric in self.plan.metrics}

    @property
    def has_noise(self) -> bool:
        return repr(self.values()) != repr(self.values(draw=1))

    def metric(self, name: str) -> Metric:
        known = {metric.name: metric for metric in self.plan.metrics}
        if name not in known:
            owner = f"the case {self.plan.case}" if self.plan.case else "the diagram"
            raise InputError(f"{owner} has no metric {name!r}.", suggest(name, known, "Its metrics"))
        return known[name]

    def changed(self, name: str, factor: float) -> dict[str, Any]:
        """A setting times a factor. One that must be a whole number moves by at least as much."""
        value = _present_value(self.plan, name)
        with suppress(InputError):
            settings = {name: _scaled(value, lambda x: x * factor)}
            self._runner.start(settings)
            return settings
        outwards = math.ceil if factor > 1 else math.floor
        settings = {name: _scaled(value, lambda x: outwards(round(x * factor, 9)))}
        self._runner.start(settings)
        return settings


def _present_value(plan: Plan, name: str) -> Any:
    if isinstance(plan.parameters.get(name), list):
        return plan.parameters[name]
    parameter = find_parameter(parameters_of(plan), name)
    if not parameter.value:
        raise InputError(f"{name} is 0, so 10 % changes nothing.", "Take it out of vary:.")
    return Quantity(parameter.value, parameter.unit)


def _scaled(value: Any, change: Callable[[float], float]) -> Any:
    if isinstance(value, list):
        return [_scaled(item, change) for item in value]
    quantity = read_quantity(value)
    number = float(f"{change(quantity.value):.12g}")
    return Quantity(number, quantity.unit) if quantity.unit else number


Cases = Mapping[str | None, Case]


@dataclass(frozen=True)
class Test:
    """Bounds on the metrics of one case, or on their magnitudes."""

    case: Case
    bounds: Mapping[str, Bounds]
    of_magnitudes: bool = False

    def count(self, settings: Mapping[str, Any], seeds: int) -> int:
        """On how many seeds it holds."""
        size = abs if self.of_magnitudes else float
        runs = (self.case.values(settings, draw) for draw in range(seeds))
        return sum(all(bounds.hold(size(run[name])) for name, bounds in self.bounds.items()) for run in runs)

    def fault(self, vary: tuple[str, ...], thorough: bool) -> str:
        """Why it is not met, or nothing if it is."""
        seeds, needed = (SEEDS, SEEDS_NEEDED) if thorough and self.case.has_noise else (1, 1)
        for change, settings in self._changes(vary if thorough else ()):
            if (count := self.count(settings, seeds)) < needed:
                return (f"holds on {count} of {seeds} seeds" if seeds > 1 else "misses") + change
        return ""

    def _changes(self, vary: tuple[str, ...]) -> Iterator[tuple[str, Mapping[str, Any]]]:
        yield "", {}
        for name in vary:
            for words, factor in CHANGES.items():
                yield f" with {name} {words}", self.case.changed(name, factor)


@dataclass(frozen=True)
class Finding:
    claim: Claim
    verdict: Verdict
    faults: Mapping[Experiment, str]
    """The experiments that were tried, each with why it misses the published bounds."""

    @property
    def holds(self) -> bool:
        """Whether the verdict is the one that the file expects."""
        return self.claim.expect in (None, self.verdict)


def tests_of(claim: Claim, experiment: Experiment, cases: Cases, of_size: bool = False) -> list[Test]:
    written = {name: {"order": size} for name, size in claim.size.items()} if of_size else claim.published
    return [
        Test(case, {name: case.metric(name).read_bounds(bounds) for name, bounds in written.items()}, of_size)
        for case in (cases[name] for name in experiment.cases)
    ]


def check(claim: Claim, cases: Cases) -> None:
    """Refuse a claim that names what its cases do not have, before anything runs."""
    with located(claim.place, claim.name):
        for experiment in claim.experiments:
            for test in tests_of(claim, experiment, cases) + tests_of(claim, experiment, cases, of_size=True):
                if test.of_magnitudes and any(bounds.upper <= 0 for bounds in test.bounds.values()):
                    raise InputError("a size has no sign.", "Give its magnitude.")
            for case in experiment.cases:
                for name in experiment.vary:
                    _present_value(cases[case].plan, name)


def judge(claim: Claim, cases: Cases, thorough: bool) -> Finding:
    """Unless `thorough`, one run of each case will do where it gives the verdict that the file expects."""
    with located(claim.place, claim.name):
        finding = _judge(claim, cases, thorough)
        return finding if thorough or finding.verdict == claim.expect else _judge(claim, cases, True)


def _judge(claim: Claim, cases: Cases, thorough: bool) -> Finding:
    def fault(experiment: Experiment, of_size: bool = False) -> str:
        faults = (test.fault(experiment.vary, thorough) for test in tests_of(claim, experiment, cases, of_size))
        return next(filter(None, faults), "")

    if claim.beyond:
        return Finding(claim, Verdict.beyond, dict.fromkeys(claim.experiments, ""))
    faults = {}
    for experiment in claim.experiments:
        faults[experiment] = fault(experiment)
        if not faults[experiment]:
            return Finding(claim, experiment.earns, faults)
    has_the_size = claim.size and any(not fault(experiment, of_size=True) for experiment in claim.experiments)
    return Finding(claim, Verdict.size if has_the_size else Verdict.fails, faults)
