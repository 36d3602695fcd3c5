"""Running the papers' diagrams, and setting each claim beside what we find."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..graph import InputError, RunError, load
from ..graph.block.settings import read_words
from ..graph.engine.simulation import Progress
from ..graph.files.spec import bundled_diagrams
from ..graph.plan.claims import Experiment, read_claims
from ..graph.plan.metrics import Metric
from ..graph.studies.runner import Job, threads
from ..graph.studies.verdicts import Case, Finding, check, judge
from ..graph.view.scores import Score, scores_of

UNCHECKED = "not checked"
"""For a metric whose `published` has no bounds."""


@dataclass(frozen=True)
class Row:
    """One metric of one case. `value` is in the metric's unit."""

    case: str | None
    metric: Metric
    score: Score
    value: float

    @property
    def verdict(self) -> str:
        """How it stands to its own `published`, if it has one."""
        return self.score.verdict or (UNCHECKED if self.metric.published else "")

    @property
    def window(self) -> str:
        """How the metric reduces its signal, and over which rows."""
        metric = self.metric
        if metric.reduce == "first" and metric.after:
            return f"at {metric.after:g} s"
        start = f"from {metric.after:g} s" if metric.after > 0 else ""
        end = f"to {metric.before:g} s" if metric.before < math.inf else ""
        span = f"{start} {end}".strip()
        if not (span or metric.where or metric.reduce in ("final", "first")):
            span = "whole run"
        rows = f"where {metric.where.name}" if metric.where else ""
        return ", ".join(filter(None, [metric.reduce.replace("_", " "), span, rows]))


@dataclass
class Outcome:
    """What came of one diagram. A case has its rows, or a failure."""

    name: str
    title: str
    paper: str
    rows: dict[str | None, list[Row]] = field(default_factory=dict)
    failures: dict[str | None, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def rows_of(self, finding: Finding, experiment: Experiment) -> list[Row]:
        """The values on which one of a claim's experiments is judged."""
        names = {**finding.claim.published, **finding.claim.size}
        rows = {(row.case, row.metric.name): row for case in experiment.cases for row in self.rows[case]}
        return [rows[case, name] for case in experiment.cases for name in names if (case, name) in rows]

    def complaints(self) -> list[str]:
        """Where our own expectations fail."""
        found = []
        for case, rows in self.rows.items():
            name = self.name + (f" --case {case}" if case else "")
            found += [f"{name} did not run: {self.failures[case]}"] if case in self.failures else []
            for score in (row.score for row in rows if not row.score.holds):
                found.append(f"{name}: {score.name} is {score.value}, and was expected {score.expected}.")
        for finding in self.findings:
            if (expected := finding.claim.expect) and not finding.holds:
                said = f'"{finding.verdict.value}", and was expected "{expected.value}"'
                found.append(f"{self.name}: the claim {finding.claim.name} is {said}.")
        return found


def paper_diagrams() -> list[Path]:
    return [path for path in bundled_diagrams().values() if path.parent.name == "papers"]


class Reproduction:
    """One diagram's cases and claims. Making it refuses a faulty file, before the wait."""

    def __init__(self, file: Path, trust: bool, stop: threading.Event) -> None:
        diagram = load(file, trust)
        self.cases = {name: Case(Job(diagram.spec, trust, name), stop) for name in [None, *diagram.cases]}
        title, paper = self.cases[None].plan.title, read_words(diagram.whole.get("paper") or "")
        self.outcome = Outcome(file.stem, title, paper, {name: [] for name in self.cases})
        self.claims = read_claims(diagram.whole)
        for claim in self.claims:
            check(claim, self.cases)

    def run(self, name: str | None) -> None:
        case = self.cases[name]
        try:
            values = case.run()
        except (InputError, RunError) as error:
            self.outcome.failures[name] = str(error)
            return
        scored = zip(case.plan.metrics, scores_of(case.plan, values), strict=True)
        self.outcome.rows[name] = [Row(name, metric, score, values[metric.name]) for metric, score in scored]


def outcomes(
    files: Sequence[Path],
    thorough: bool = False,
    jobs: int | None = None,
    trust: bool = False,
    progress: Progress | None = None,
) -> list[Outcome]:
    """Run every case of these diagrams, and judge their claims."""
    stop = threading.Event()
    diagrams = [Reproduction(file, trust, stop) for file in files]
    with threads(jobs, stop) as pool:
        runs = [pool.submit(diagram.run, name) for diagram in diagrams for name in diagram.cases]
        judged = [
            (diagram.outcome, pool.submit(judge, claim, diagram.cases, thorough))
            for diagram in diagrams
            for claim in diagram.claims
        ]
        tasks = [*runs, *(task for _, task in judged)]
        for done, task in enumerate(tasks, 1):
            task.result()
            if progress:
                progress("running", done, len(tasks))
        for outcome, task in judged:
            outcome.findings.append(task.result())
    return [diagram.outcome for diagram in diagrams]
