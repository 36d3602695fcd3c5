"""`battflow fit`"""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ..graph import InputError, load
from ..graph.result import plain
from ..graph.studies import Fit
from .options import AsJson, DiagramName, EngineName, Jobs, Settings, Trust, read_settings, split_setting
from .terminal import print_table, progress_bar

_TUNE = "NAME, or NAME=LOWER..UPPER; add ,log for a log scale. It starts from its value in the diagram."


def fit(
    diagram: DiagramName,
    tune: Annotated[list[str], typer.Option(metavar="NAME", help=_TUNE)],
    match: Annotated[list[str] | None, typer.Option(metavar="SIGNAL=SIGNAL", help="A signal and its target.")] = None,
    metric: Annotated[str | None, typer.Option(help="Or else a metric, to minimise.")] = None,
    case: Annotated[list[str] | None, typer.Option(help="Fit over this case. Give it again for more.")] = None,
    noise: Annotated[str | None, typer.Option(help="The measurements' standard deviation, if known.")] = None,
    after: Annotated[str | None, typer.Option(metavar="TIME", help="Match only from this time on.")] = None,
    before: Annotated[str | None, typer.Option(metavar="TIME", help="Match only up to this time.")] = None,
    method: Annotated[str, typer.Option(help="least_squares, or evolution to search widely first.")] = "least_squares",
    tolerance: Annotated[
        float, typer.Option(help="Stop once a step lowers the cost by less than this fraction.")
    ] = 1e-8,
    seed: Annotated[int, typer.Option(help="For evolution.")] = 0,
    generations: Annotated[int, typer.Option(help="For evolution.")] = 100,
    population: Annotated[int, typer.Option(help="For evolution: members for each parameter.")] = 15,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the values as YAML, for --set.")] = None,
    jobs: Jobs = None,
    settings: Settings = None,
    engine: EngineName = "auto",
    as_json: AsJson = False,
    trust: Trust = False,
) -> None:
    """Tune parameters to match measured signals, or to minimise a metric."""
    loaded = load(diagram, trust)
    if out and (out.suffix not in (".yaml", ".yml") or (loaded.file and out.resolve() == loaded.file.resolve())):
        raise InputError(f"the values cannot be saved as {out}.", "Name a new file that ends in .yaml.")
    choices: dict[str, Any] = {"method": method, "engine": engine}  # `fit` checks these texts itself.
    with progress_bar("runs") as progress:
        found = loaded.fit(
            dict(map(_read_tuned, tune)),
            match=dict(split_setting(text, "--match") for text in match or []),
            metric=metric,
            cases=case or [None],
            set=read_settings(settings),
            noise=noise,
            after=after,
            before=before,
            tolerance=tolerance,
            seed=seed,
            generations=generations,
            population=population,
            jobs=jobs,
            progress=progress,
            **choices,
        )
    if as_json:
        keys = ("values", "std", "cost", "start_cost", "runs", "converged", "confounded", "remarks")
        print(json.dumps(plain({key: getattr(found, key) for key in keys}), indent=2))
    else:
        _print_fit(found, metric or ("RMS gap / noise" if noise else "RMS gap"))
    if out:
        found.save(out)
        print(f"Saved. To use the values: battflow run {diagram} --set {out}", file=sys.stderr)
    raise typer.Exit(0 if found.converged else 1)


def _read_tuned(text: str) -> tuple[str, dict[str, Any]]:
    text, log = (text[:-4], True) if text.endswith(",log") else (text, False)
    name, _, span = text.partition("=")
    lower, dots, upper = span.partition("..")
    if span and not dots:
        raise InputError(f"--tune {text} has no range.", f"Write {name}=LOWER..UPPER; give a start with --set.")
    bounds = {key: value.strip() for key, value in (("lower", lower), ("upper", upper)) if value.strip()}
    return name.strip(), {**bounds, "log": log}


def _print_fit(found: Fit, cost: str) -> None:
    print(f"{cost}: {found.start_cost:.4g} at the start, {found.cost:.4g} after {found.runs:,} runs.")
    rows = []
    for name, value in found.values.items():
        error = f"± {found.std[name]:.2g}" if found.std else ""
        rows.append([name, f"{value:.6g}", error, str(found.units[name] or "")])
    print_table(rows, "  ")
    for remark in found.remarks:
        print(remark)
