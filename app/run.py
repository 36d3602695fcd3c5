"""`battflow run`"""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from ..graph import Interrupted, Result, RunError, load
from ..graph.view.scores import Score, run_in_brief, scores_of
from .options import AsJson, Case, DiagramName, EngineName, Settings, Trust, read_settings
from .terminal import print_table, progress_bar


def run(
    diagram: DiagramName,
    case: Case = None,
    settings: Settings = None,
    engine: EngineName = "auto",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the signals, summary, plots and report here.")
    ] = None,
    as_json: AsJson = False,
    trust: Trust = False,
) -> None:
    """Run a diagram and print its metrics."""
    chosen: Any = engine
    loaded = load(diagram, trust)
    try:
        with progress_bar() as progress:
            result = loaded.run(read_settings(settings), case, chosen, progress=progress, spool=out)
        status = 1 if result.failed else 0
    except (RunError, Interrupted) as error:
        result, status = error.result, 130 if isinstance(error, Interrupted) else 1
        print(result.stopped, file=sys.stderr)
    if as_json:
        print(json.dumps(result.summary(), indent=2))
    else:
        print_result(result)
    if out:
        from .report import save_with_report

        save_with_report(out, loaded, result, settings or ())
        print(f"Saved in {out}; open {out / 'report.html'}", file=sys.stderr)
    raise typer.Exit(status)


def print_result(result: Result) -> None:
    plan, rows = result.plan, result.recording.length
    if heading := " ".join(filter(None, [plan.title, plan.case and f"(case {plan.case})"])):
        print(heading)
    ending = "; the run did not finish" if result.stopped else ""
    print(run_in_brief(plan, rows, result.engine) + ending)
    if result.stopped:  # Metrics of part of a run would pass for those of the whole.
        return
    if not plan.metrics:
        print("Last row:")
        scalars = {name: value for name, value in result.recording.last_row().items() if np.ndim(value) == 0}
        print_table([[name, f"{value:.6g} {result.units[name]}"] for name, value in scalars.items()][:30], "  ")
        if len(scalars) > 30:
            print(f"  and {len(scalars) - 30} more, which --out saves")
    scores = scores_of(plan, result.metrics)
    print_table([_score_row(score) for score in scores], "  ")
    for score in scores:
        for remark in score.remarks:
            print(f"Note on {score.name}: {remark}")


def _score_row(score: Score) -> list[str]:
    expected = f"{'ok' if score.holds else 'FAILED'}: expected {score.expected}" if score.expected else ""
    published = f"published: {score.published}" if score.published else ""
    return [score.name, score.value, expected, f"{published} ({score.verdict})" if score.verdict else published]
