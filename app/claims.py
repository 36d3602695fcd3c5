"""Running the papers' diagrams, and setting each metric beside what was published."""

import math
import signal
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from dataclasses import dataclass, field
from multiprocessing import get_context
from pathlib import Path

from ..graph import InputError, RunError, load
from ..graph.errors import Problem
from ..graph.files.spec import bundled_diagrams
from ..graph.plan.metrics import Metric
from ..graph.studies.runner import count_jobs
from ..graph.view.scores import Score, scores_of

VERDICTS = ("reproduced", "reproduced with a correction", "not reproduced")
UNCHECKED = "not checked"
"""For a claim that has no bounds."""
_END_ON_INTERRUPT = (signal.SIGINT, signal.SIG_DFL)


@dataclass(frozen=True)
class Row:
    """One metric of one case. `value` is in `unit`."""

    score: Score
    value: float
    unit: str
    window: str
    correction: str
    note: str

    @property
    def is_claim(self) -> bool:
        return bool(self.score.published or self.score.where)

    @property
    def verdict(self) -> str:
        return self.score.verdict or (UNCHECKED if self.is_claim else "")


@dataclass(frozen=True)
class Outcome:
    """One case of one diagram: its rows, or why it has none."""

    file: Path
    title: str
    case: str | None
    rows: list[Row] = field(default_factory=list)
    failure: str = ""

    @property
    def holds(self) -> bool:
        return not self.failure and all(row.score.holds for row in self.rows)


def paper_diagrams() -> list[Path]:
    return [path for path in bundled_diagrams().values() if path.parent.name == "papers"]


def window_of(metric: Metric) -> str:
    """How a metric reduces its signal, and over which rows."""
    if metric.reduce == "first" and metric.after:
        return f"at {metric.after:g} s"
    limits = [f"from {metric.after:g} s"] * (metric.after > 0) + [f"to {metric.before:g} s"] * (
        metric.before < math.inf
    )
    span = " ".join(limits) or ("" if metric.reduce in ("final", "first") or metric.where else "whole run")
    rows = f"where {metric.where.name}" if metric.where else ""
    return ", ".join(filter(None, [metric.reduce.replace("_", " "), span, rows]))


def run_case(file: Path, case: str | None, trust: bool = False) -> Outcome:
    diagram = load(file, trust)
    title = str(diagram.whole.get("title", ""))
    try:
        # Compiled from the first case on, since the later ones share the code.
        simulation = diagram.start(case=case)
        simulation.run()
    except (InputError, RunError) as error:
        return Outcome(file, title, case, failure=str(error))
    result = simulation.result()
    rows = []
    for metric, score in zip(result.plan.metrics, scores_of(result.plan, result.metrics), strict=True):
        remarks = (" ".join(text.split()) for text in (metric.correction, metric.note))
        rows.append(Row(score, result.metrics[metric.name], str(metric.unit or ""), window_of(metric), *remarks))
    return Outcome(file, title, case, rows)


def _run_cases(file: Path, cases: list[str | None], trust: bool) -> list[Outcome]:
    return [run_case(file, case, trust) for case in cases]


def outcomes(cases: dict[Path, list[str | None]], jobs: int | None = None, trust: bool = False) -> Iterator[Outcome]:
    """Each case's outcome, as it comes.

    Compiling takes longer than running, and holds the GIL. So the work goes to processes, and a diagram's
    cases stay together, where they share their compiled code. They are split only if cores would stand idle.
    """
    workers = count_jobs(jobs)
    shares = math.ceil(workers / len(cases))
    tasks = [(file, names[i::shares]) for file, names in cases.items() for i in range(min(shares, len(names)))]
    if min(workers, len(tasks)) == 1:
        yield from (run_case(file, case, trust) for file, names in tasks for case in names)
        return
    tasks.sort(key=lambda task: -len(task[1]))  # The longest first, so that none is left to run alone.
    # With the default handler, Ctrl-C ends the workers at once and without a traceback.
    pool = ProcessPoolExecutor(min(workers, len(tasks)), get_context("spawn"), signal.signal, _END_ON_INTERRUPT)
    try:
        for finished in as_completed([pool.submit(_run_cases, file, names, trust) for file, names in tasks]):
            yield from finished.result()
    except BrokenExecutor:
        raise RunError(Problem("a process ended while it ran some cases.", "Try --jobs 1.")) from None
    finally:
        pool.shutdown(cancel_futures=True)
