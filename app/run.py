"""`battflow run`"""

import json
import math
import sys
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from ..graph import Interrupted, Result, RunError, load
from ..graph.plan.metrics import Metric
from .options import AsJson, Case, DiagramName, EngineName, Settings, Trust, read_settings
from .terminal import print_table, progress_bar


def run(
    diagram: DiagramName,
    case: Case = None,
    settings: Settings = None,
    engine: EngineName = "auto",
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the signals, summary and plots here.")] = None,
    as_json: AsJson = False,
    trust: Trust = False,
) -> None:
    """Run a diagram and print its metrics."""
    chosen: Any = engine
    try:
        with progress_bar() as progress:
            result = load(diagram, trust).run(read_settings(settings), case, chosen, progress=progress)
        status = 1 if result.failed else 0
    except (RunError, Interrupted) as error:
        result, status = error.result, 130 if isinstance(error, Interrupted) else 1
        print(result.stopped, file=sys.stderr)
    if as_json:
        print(json.dumps(result.summary(), indent=2))
    else:
        print_result(result)
    if out:
        result.save(out)
        print(f"Saved in {out}", file=sys.stderr)
    raise typer.Exit(status)


def print_result(result: Result) -> None:
    plan, rows = result.plan, result.recording.length
    if heading := " ".join(filter(None, [plan.title, plan.case and f"(case {plan.case})"])):
        print(heading)
    ending = "; the run did not finish" if result.stopped else ""
    print(f"{rows:,} rows, to t = {max(rows - 1, 0) * plan.dt:g} s, on the {result.engine} engine{ending}")
    if result.stopped:  # Metrics of part of a run would pass for those of the whole.
        return
    if not plan.metrics:
        print("Last row:")
        scalars = {name: value for name, value in result.recording.last_row().items() if np.ndim(value) == 0}
        print_table([[name, f"{value:.6g} {result.units[name]}"] for name, value in scalars.items()][:30], "  ")
    print_table([_metric_row(metric, result.metrics[metric.name]) for metric in plan.metrics], "  ")
    for metric in plan.metrics:
        for remark in filter(None, (metric.correction, metric.note)):
            print(f"{metric.name}: {' '.join(remark.split())}")


def _metric_row(metric: Metric, value: float) -> list[str]:
    expected = published = ""
    if metric.expect:
        expected = f"{'ok' if metric.expect.hold(value) else 'FAILED'}: expected {metric.expect.text}"
    if metric.published:
        verdict = metric.verdict(value)
        published = f"published: {metric.published.text}" + (f" ({verdict})" if verdict else "")
    return [metric.name, "no rows in its window" if math.isnan(value) else metric.show(value), expected, published]
