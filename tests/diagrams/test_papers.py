"""Every case of every paper meets our own expectations, and docs/papers.md gives today's verdict on each claim."""

from pathlib import Path

import pytest

from battflow.app.claims import paper_diagrams, run_case
from battflow.graph import load

PAGE = (Path(__file__).parents[2] / "docs" / "papers.md").read_text(encoding="utf-8")


def documented_verdicts(name):
    section = PAGE.split(f"`battflow run {name}`\n")[1].split("\n### ")[0]
    rows = [line.strip("| ").split(" | ") for line in section.splitlines() if line.startswith("| ")]
    return {(row[0], row[1]): row[-1].partition(" [")[0] for row in rows}


@pytest.mark.parametrize("file", paper_diagrams(), ids=lambda file: file.stem)
def test_paper(file):
    documented = documented_verdicts(file.stem)
    for case in [None, *load(file).cases]:
        outcome = run_case(file, case)
        assert outcome.holds, (case, outcome.failure, [row.score for row in outcome.rows if not row.score.holds])
        for row in outcome.rows:
            assert not row.is_claim or documented[case or "(default)", row.score.name] == row.verdict
