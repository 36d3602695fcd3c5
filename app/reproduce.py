"""`battflow reproduce`"""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..graph import InputError
from ..graph.disk import write_text
from ..graph.files.spec import find_diagram
from ..graph.result import plain
from .claims import Outcome, outcomes, paper_diagrams
from .claims_table import (
    METRIC_HEADINGS,
    Remarks,
    around_table,
    as_data,
    as_markdown,
    claims_as_text,
    metric_table,
    tally,
    wrapped,
)
from .options import AsJson, Jobs, Trust
from .terminal import print_table, progress_bar

_THOROUGH = "Try every claim on ten seeds, and with each setting of ours 10 % higher and lower."
_WRITE = "Also write the table into this Markdown file. The text around it stays."
_REFIT = "Instead, fit the dissertation's 16 parameters again, and write the cell files here."


def reproduce(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Diagrams or files. By default, all the papers'.")
    ] = None,
    every_metric: Annotated[bool, typer.Option("--all", help="Also show every metric, with its window.")] = False,
    thorough: Annotated[bool, typer.Option("--thorough", help=_THOROUGH)] = False,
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
    files = [find_diagram(name) for name in names] if names else paper_diagrams()
    with progress_bar("cases and claims") as progress:
        found = outcomes(list(dict.fromkeys(files)), thorough, jobs, trust, progress)
    complaints = [complaint for outcome in found for complaint in outcome.complaints()]
    if as_json:
        print(json.dumps(plain(as_data(found)), indent=2))
    else:
        _print_claims(found, every_metric)
        print(f"{len(complaints)} of our own expectations fail." if complaints else "Our own expectations all hold.")
    for complaint in complaints:
        print(complaint, file=sys.stderr)
    if write and page:
        before, after = page
        write_text(write.absolute(), before + as_markdown(found) + after)
        print(f"Wrote the table in {write}", file=sys.stderr)
    raise typer.Exit(1 if complaints else 0)


def _print_claims(found: list[Outcome], every_metric: bool) -> None:
    papers: dict[str, list[Outcome]] = {}
    for outcome in found:
        papers.setdefault(outcome.paper, []).append(outcome)
    for outcome in (outcome for group in papers.values() for outcome in group):
        paper = f" ({outcome.paper})" if outcome.paper else ""
        print(f"{outcome.name}: {outcome.title}{paper}")
        remarks = Remarks()
        for line in claims_as_text(outcome, remarks):
            print(line)
        if table := metric_table(outcome, every_metric, remarks):  # The longest cell, the paper's words, goes last.
            print_table([[*cells[:4], cells[5], cells[4]] for cells in (METRIC_HEADINGS, *table)], "  ")
        for number, remark in enumerate(remarks, 1):
            print(wrapped(f"[{number}] {remark}", 2))
        print()
    if len(papers) > 1:
        for paper, group in papers.items():
            print(f"{paper or 'Others'}. {tally(group)}")
    print(tally(found))


def _refit(folder: Path, jobs: int | None) -> None:
    from .preparation import write_fitted_cells

    with progress_bar("runs") as progress:
        paths = write_fitted_cells(folder.absolute(), jobs, progress)
    print(*paths, sep="\n")
