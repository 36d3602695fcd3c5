"""`battflow reproduce`"""

import json
import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from ..graph import InputError, load
from ..graph.disk import write_text
from ..graph.files.spec import find_diagram
from ..graph.result import plain
from .claims import Outcome, outcomes, paper_diagrams
from .claims_table import HEADINGS, around_table, as_data, as_markdown, failures, sections, tally
from .options import AsJson, Jobs, Trust
from .terminal import print_table, progress_bar

_WRITE = "Also write the table into this Markdown file, such as docs/papers.md. The text around it stays."
_REFIT = "Instead, fit the dissertation's 16 parameters again, and write the cell files here."


def reproduce(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Diagrams or files. By default, all the papers'.")
    ] = None,
    every_metric: Annotated[bool, typer.Option("--all", help="Also show the metrics that no paper speaks of.")] = False,
    write: Annotated[Path | None, typer.Option(metavar="FILE", help=_WRITE)] = None,
    refit: Annotated[Path | None, typer.Option(metavar="DIR", help=_REFIT)] = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    trust: Trust = False,
) -> None:
    """Run every case of the papers' diagrams, and show each published claim beside our value."""
    if refit:
        if names or write or as_json:
            raise InputError("--refit runs no claims, so it takes no NAME, --write or --json.", "Leave one out.")
        return _refit(refit, jobs)
    page = around_table(write) if write else None
    found = _run([find_diagram(name) for name in names] if names else paper_diagrams(), jobs, trust)
    if as_json:
        print(json.dumps(plain(as_data(found)), indent=2))
    else:
        _print_claims(found, every_metric)
    for failure in failures(found):
        print(failure, file=sys.stderr)
    if write and page:
        write_text(write.absolute(), as_markdown(found).join(page))
        print(f"Wrote the table in {write}", file=sys.stderr)
    raise typer.Exit(0 if all(outcome.holds for outcome in found) else 1)


def _run(files: list[Path], jobs: int | None, trust: bool) -> list[Outcome]:
    """The outcomes, in the order of the files and of their cases."""
    diagrams = {file: load(file, trust) for file in files}
    for diagram in diagrams.values():
        diagram.plan()  # A faulty file is refused before the wait.
    cases = {file: [None, *diagram.cases] for file, diagram in diagrams.items()}
    order = [(file, case) for file, names in cases.items() for case in names]
    found: dict[tuple[Path, str | None], Outcome] = {}
    with progress_bar("cases") as progress:
        print(f"Running {len(order)} cases. The first time, compiling them takes longest.", file=sys.stderr)
        for outcome in outcomes(cases, jobs, trust):
            found[outcome.file, outcome.case] = outcome
            progress("running", len(found), len(order))
    return [found[key] for key in order]


def _print_claims(found: list[Outcome], every_metric: bool) -> None:
    for first, table, remarks in sections(found, every_metric):
        print(f"{first.file.stem}: {first.title}")
        if table:  # The paper's words are the longest cell, so they go last.
            print_table([[*cells[:4], cells[5], cells[4]] for cells in (HEADINGS, *table)], "  ")
        for number, remark in enumerate(remarks, 1):
            print(textwrap.fill(f"[{number}] {remark}", 120, initial_indent="  ", subsequent_indent="      "))
        print()
    failed = sum(not outcome.holds for outcome in found)
    print(tally(found))
    print(
        f"Our own expectations fail in {failed} of {len(found)} cases." if failed else "Our own expectations all hold."
    )


def _refit(folder: Path, jobs: int | None) -> None:
    from .preparation import write_fitted_cells

    with progress_bar("runs") as progress:
        paths = write_fitted_cells(folder.absolute(), jobs, progress)
    print(*paths, sep="\n")
