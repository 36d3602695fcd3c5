"""The table of claims: as text, as data, and as a part of a Markdown page."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from ..graph import InputError
from ..graph.disk import read_text
from .claims import UNCHECKED, VERDICTS, Outcome, Row

START, END = "<!-- battflow reproduce: start -->", "<!-- battflow reproduce: end -->"
HEADINGS = ["Case", "Metric", "Window", "Ours", "Published", "Verdict"]


def tally(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(row.verdict for outcome in outcomes for row in outcome.rows if row.is_claim)
    kinds = [*VERDICTS, *[UNCHECKED] * (UNCHECKED in counts)]
    return f"{counts.total()} claims: {', '.join(f'{counts[kind]} {kind}' for kind in kinds)}."


def failures(outcomes: Sequence[Outcome]) -> Iterator[str]:
    for outcome in outcomes:
        name = outcome.file.stem + (f" --case {outcome.case}" if outcome.case else "")
        if outcome.failure:
            yield f"{name} did not run: {outcome.failure}"
        for score in (row.score for row in outcome.rows if not row.score.holds):
            yield f"{name}: {score.name} is {score.value}, and was expected {score.expected}."


def sections(outcomes: Sequence[Outcome], every_metric: bool) -> Iterator[tuple[Outcome, list[list[str]], list[str]]]:
    """For each diagram: its first outcome, its cells under HEADINGS, and the remarks to which they refer by number."""
    for _, group in groupby(outcomes, lambda outcome: outcome.file):
        cases, table, remarks = list(group), [], []
        for outcome in cases:
            case = outcome.case or "(default)"
            if outcome.failure:
                table.append([case, "", "", "FAILED to run", "", ""])
            shown = [row for row in outcome.rows if every_metric or row.is_claim or not row.score.holds]
            table += [[case, *_cells(row, remarks)] for row in shown]
        yield cases[0], table, remarks


def _cells(row: Row, remarks: list[str]) -> list[str]:
    score = row.score
    own = [f"{kind}{text}" for kind, text in (("Correction: ", row.correction), ("", row.note)) if text]
    remarks += [text for text in own if text not in remarks]
    verdict = " ".join(filter(None, [row.verdict, *(f"[{remarks.index(text) + 1}]" for text in own)]))
    published = f"{score.published} ({score.where})" if score.where else score.published
    ours = score.value if score.holds else f"{score.value} FAILED"
    return [score.name, row.window, ours, " ".join(published.split()), verdict]


def as_data(outcomes: Sequence[Outcome]) -> list[dict[str, Any]]:
    """`holds` is whether our own expectation holds. How the value stands to the paper is `verdict`."""
    entries = []
    for outcome in outcomes:
        place = {"diagram": outcome.file.stem, "case": outcome.case}
        if outcome.failure:
            empty = dict.fromkeys(["metric", "published", "value"])
            entries.append({**place, **empty, "holds": False, "failure": outcome.failure})
        for row in outcome.rows:
            score = row.score
            texts = {"verdict": row.verdict, "where": score.where, "expected": score.expected, "unit": row.unit}
            texts |= {"window": row.window, "correction": row.correction, "note": row.note}
            entries.append(
                {**place, "metric": score.name, "published": score.published or None, "value": row.value}
                | {"holds": score.holds, **{key: text or None for key, text in texts.items()}}
            )
    return entries


def as_markdown(outcomes: Sequence[Outcome]) -> str:
    lines = [tally(outcomes)]
    for first, table, remarks in sections(outcomes, every_metric=True):
        lines += ["", f"### {_escaped(first.title or first.file.stem)}", "", f"`battflow run {first.file.stem}`", ""]
        rows = [HEADINGS, ["---"] * len(HEADINGS), *table]
        lines += ["| " + " | ".join(map(_escaped, cells)) + " |" for cells in rows]
        lines += [""] * bool(remarks) + [f"{number}. {_escaped(text)}" for number, text in enumerate(remarks, 1)]
    return "\n".join(lines)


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
