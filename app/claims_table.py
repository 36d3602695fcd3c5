"""The table of claims: as text, as data, and as a part of a Markdown page."""

import math
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..graph import InputError
from ..graph.disk import read_text
from ..graph.plan.claims import Experiment, Verdict
from ..graph.studies.verdicts import Finding
from .claims import UNCHECKED, Outcome, Row

START, END = "<!-- battflow reproduce: start -->", "<!-- battflow reproduce: end -->"
METRIC_HEADINGS = ["Case", "Metric", "Window", "Ours", "Published", "Verdict"]
COUNTED = [verdict for verdict in Verdict if verdict is not Verdict.beyond]
_OF_ONE_RUN = ("reproduced", "reproduced with a correction", "not reproduced")
"""What a metric's own `published` gives. It rests on one run, so it does not earn a claim's verdicts."""


def tally(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(finding.verdict.value for outcome in outcomes for finding in outcome.findings)
    del counts[Verdict.beyond.value]
    kinds = [verdict.value for verdict in COUNTED] if counts else []
    of_metrics = [row.verdict for outcome in outcomes for rows in outcome.rows.values() for row in rows if row.verdict]
    if of_metrics:
        kinds += _OF_ONE_RUN
    if UNCHECKED in of_metrics:
        kinds.append(UNCHECKED)
    counts.update(of_metrics)
    parts = ", ".join(f"{counts[kind]} {kind}" for kind in dict.fromkeys(kinds))
    return f"{counts.total()} claims: {parts}." if parts else "No claims."


class Remarks(list[str]):
    """The numbered notes under a table. One that is made twice keeps its number."""

    def marks(self, texts: Iterable[str]) -> list[str]:
        texts = list(dict.fromkeys(" ".join(text.split()) for text in texts if text))
        self += [text for text in texts if text not in self]
        return [f"[{self.index(text) + 1}]" for text in texts]


def _departures(experiment: Experiment) -> list[str]:
    misprint, settings = experiment.misprint, experiment.settings
    return [
        misprint and f"Misprint: {misprint}",
        settings and f"Ours: {settings} Varied: {', '.join(experiment.vary)}.",
    ]


def _notes(finding: Finding) -> list[str]:
    return [finding.claim.beyond, finding.claim.note]


def _ours(outcome: Outcome, finding: Finding, remarks: Remarks) -> Iterator[str]:
    """A line for each experiment that was tried: its values, and whether a seed or a setting undoes it."""
    for experiment, fault in finding.faults.items():
        rows = outcome.rows_of(finding, experiment)
        rows = [row for row in rows if finding.verdict is Verdict.size or row.metric.name in finding.claim.published]
        cases = []
        for case in experiment.cases:
            values = [f"{row.metric.name} {_brief(row)}" for row in rows if row.case == case]
            cases.append(f"{case or 'default'}: {', '.join(values) or 'did not run'}")
        said = [f"({fault})"] if fault not in ("", "misses") else []
        yield " ".join(["; ".join(cases), *said, *remarks.marks(_departures(experiment))])


def _brief(row: Row) -> str:
    return row.score.value if math.isnan(row.value) else row.metric.show(row.value, digits=4)


def metric_table(outcome: Outcome, every_metric: bool, remarks: Remarks) -> list[list[str]]:
    """The cells under METRIC_HEADINGS. A metric that has no `published` of its own is shown only if it fails."""
    table = []
    for case, rows in outcome.rows.items():
        if case in outcome.failures:
            table.append([case or "(default)", "", "", "FAILED to run", "", ""])
        for row in (row for row in rows if every_metric or row.verdict or not row.score.holds):
            score, metric = row.score, row.metric
            marks = remarks.marks([metric.correction and f"Correction: {metric.correction}", metric.note])
            published = f"{score.published} ({score.where})" if score.where else score.published
            ours = score.value if score.holds else f"{score.value} FAILED"
            verdict = " ".join(filter(None, [row.verdict, *marks]))
            table.append([case or "(default)", score.name, row.window, ours, " ".join(published.split()), verdict])
    return table


def claims_as_text(outcome: Outcome, remarks: Remarks) -> Iterator[str]:
    for finding in outcome.findings:
        claim = finding.claim
        where = f" ({claim.where})" if claim.where else ""
        yield wrapped(f"{claim.name}: {claim.says}{where}", 2)
        yield from (wrapped(line, 6) for line in _ours(outcome, finding, remarks))
        verdict = finding.verdict.value if finding.holds else f"{finding.verdict.value} (FAILED: not as expected)"
        yield wrapped(" ".join(["=>", verdict, *remarks.marks(_notes(finding))]), 6)


def wrapped(text: str, indent: int) -> str:
    return textwrap.fill(text, 120, initial_indent=" " * indent, subsequent_indent=" " * (indent + 4))


def as_data(outcomes: Sequence[Outcome]) -> list[dict[str, Any]]:
    """`holds` is whether our own expectation holds. How the value stands to the paper is `verdict`."""
    entries = []
    for outcome in outcomes:
        own = []
        for case, rows in outcome.rows.items():
            if case in outcome.failures:
                empty = dict.fromkeys(["metric", "published", "value"])
                own.append({"case": case, **empty, "holds": False, "failure": outcome.failures[case]})
            own += map(_metric_entry, rows)
        own += [_claim_entry(outcome, finding) for finding in outcome.findings]
        entries += [{"diagram": outcome.name, "paper": outcome.paper or None} | entry for entry in own]
    return entries


def _metric_entry(row: Row) -> dict[str, Any]:
    score, metric = row.score, row.metric
    published, where = (score.published, score.where) if metric.published else ("", "")
    texts = {
        "published": published,
        "verdict": row.verdict,
        "where": where,
        "expected": score.expected,
        "unit": str(metric.unit or ""),
        "window": row.window,
        "correction": metric.correction,
        "note": metric.note,
    }
    entry = {"case": row.case, "metric": score.name, "value": row.value, "holds": score.holds}
    return entry | {key: " ".join(text.split()) or None for key, text in texts.items()}


def _claim_entry(outcome: Outcome, finding: Finding) -> dict[str, Any]:
    """It has a metric's keys, filled from the first value of the last experiment that was tried."""
    claim, last = finding.claim, list(finding.faults)[-1]
    rows = outcome.rows_of(finding, last)
    runs = [
        {"misprint": experiment.misprint or None, "settings": experiment.settings or None, "vary": experiment.vary}
        | {"fault": fault or None, "values": [*map(_metric_entry, outcome.rows_of(finding, experiment))]}
        for experiment, fault in finding.faults.items()
    ]
    return (_metric_entry(rows[0]) if rows else {"case": last.cases[0], "metric": None, "value": None}) | {
        "claim": claim.name,
        "published": claim.says,
        "where": claim.where or None,
        "verdict": finding.verdict.value,
        "holds": finding.holds and all(row.score.holds for row in rows),
        "correction": " ".join(filter(None, [last.misprint, last.settings])) or None,
        "note": " ".join(filter(None, _notes(finding))) or None,
        "runs": runs,
    }


def as_markdown(outcomes: Sequence[Outcome]) -> str:
    lines = [tally(outcomes)]
    for outcome in outcomes:
        lines += ["", f"### {_escaped(outcome.title or outcome.name)}", "", f"`battflow run {outcome.name}`"]
        remarks = Remarks()
        claims = [_claim_cells(outcome, finding, remarks) for finding in outcome.findings]
        metrics = [[*map(_escaped, cells)] for cells in metric_table(outcome, not claims, remarks)]
        lines += markdown_table(["Published", "Where", "Ours", "Verdict"], claims)
        lines += markdown_table(METRIC_HEADINGS, metrics)
        if remarks:
            lines += ["", *(f"{number}. {_escaped(text)}" for number, text in enumerate(remarks, 1))]
    return "\n".join(lines)


def _claim_cells(outcome: Outcome, finding: Finding, remarks: Remarks) -> list[str]:
    ours = "<br>".join(map(_escaped, _ours(outcome, finding, remarks)))
    verdict = " ".join([finding.verdict.value, *remarks.marks(_notes(finding))])
    return [_escaped(finding.claim.says), _escaped(finding.claim.where), ours, verdict]


def markdown_table(headings: list[str], rows: list[list[str]]) -> list[str]:
    lines = ["| " + " | ".join(cells) + " |" for cells in (headings, ["---"] * len(headings), *rows)]
    return ["", *lines] if rows else []


def _escaped(text: str) -> str:
    """A diagram's words stay words: they open no cell, tag, link or emphasis."""
    return re.sub(r"[\\|*`]|<(?! )|(?<=\])\(", r"\\\g<0>", " ".join(text.split()))


def around_table(path: Path) -> tuple[str, str]:
    """What a page holds before and after its table. A new page holds nothing else."""
    if not path.exists():
        return f"{START}\n", f"\n{END}\n"
    before, start, rest = read_text(path).partition(START)
    _, end, after = rest.partition(END)
    if not (start and end):
        raise InputError(f"{path} has no place for the table.", f"Name a new file, or add the lines {START} and {END}.")
    return f"{before}{START}\n", f"\n{END}{after}"
