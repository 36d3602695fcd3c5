"""A sweep: many runs of one diagram, and a table of their metrics."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..engine.choice import Engine
from ..engine.simulation import Progress
from ..errors import InputError, Interrupted, RunError
from ..plan.planner import Plan
from .design import Design
from .identity import Identity, first_plan
from .journal import Outcome, claim, finished_runs, journal_in
from .parameters import as_settings
from .runner import AnyDiagram, Job, Runner
from .sweep_table import Sweep
from .workers import on_threads


def sweep(
    diagram: AnyDiagram,
    vary: Mapping[str, Any] | None = None,
    *,
    seeds: int | Sequence[int] | None = None,
    draws: int | None = None,
    set: Mapping[str, Any] | None = None,
    case: str | None = None,
    engine: Engine = "auto",
    jobs: int | None = None,
    client: Any = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run every combination of the values in `vary`, for each draw and each seed.

    A value of `vary` is a list, or text: "1 mV, 5 mV", "linspace(0, 1, 11)", "logspace(1 mV, 1 V, 4)",
    or one of "uniform(a, b)", "loguniform(a, b)" and "normal(mean, std)", drawn `draws` times.
    `client` is a Dask client or a scheduler's address. With `out`, the tables and a plot are saved in
    that folder, and an interrupted sweep goes on from it. If the sweep is interrupted or its cluster fails,
    the error's `result` holds the finished rows.
    """
    if "case" in (vary or {}) and not any("case" in (diagram.spec.get(key) or {}) for key in ("parameters", "blocks")):
        raise InputError("a sweep runs one case, so it cannot vary it.", "Make a sweep for each, with --case NAME.")
    job = Job(diagram.spec, diagram.trust, case, as_settings(set), engine=engine)
    plan = first_plan(job, Design(vary or {}, draws, seeds, 0))
    design = Design(vary or {}, draws, seeds, _own_seed(job, plan))
    if not plan.metrics:
        mend = "Add some under metrics:, such as `peak: {of: plant, reduce: max}`."
        raise InputError("the diagram has no metrics, so a sweep would have nothing to show.", mend, plan.root.place)
    table = Sweep(plan, design)
    folder = None if out is None else Path(out).absolute()
    identity = Identity(job, design) if folder or client else None
    left = _resume(table, folder, identity) if folder and identity else np.arange(len(design))
    tasks = ((run, design.settings(run)) for run in map(int, left))
    if client and identity and len(left):
        from .cluster import on_cluster

        outcomes = on_cluster(identity, tasks, len(left), client)
    else:
        outcomes = on_threads(Runner(job, progress), tasks, jobs)
    _collect(outcomes, table, folder, None if client else identity, progress)  # A cluster has copies of the files.
    if folder:
        table.save(folder)
    return table


def _resume(table: Sweep, folder: Path, identity: Identity) -> np.ndarray:
    """Fill in the runs that the folder holds, and return the numbers of the others."""
    claim(folder, identity)
    is_done = np.zeros(len(table.design), bool)
    for outcome in finished_runs(folder):
        table.fill(outcome)
        is_done[outcome.run] = True
    table.resumed = int(is_done.sum())
    return np.flatnonzero(~is_done)


def _collect(
    outcomes: Iterator[Outcome], table: Sweep, folder: Path | None, identity: Identity | None, progress: Progress | None
) -> None:
    """Write each outcome into the journal and the table. With `identity`, stop if a file changes meanwhile."""
    done, total = table.resumed, len(table.design)
    try:
        with journal_in(folder) as journal, closing(outcomes):  # pyright: ignore[reportArgumentType]
            for done, outcome in enumerate(outcomes, start=table.resumed + 1):
                if identity:
                    identity.check_files()
                journal.add(outcome)
                table.fill(outcome)
                if progress:
                    progress("running", done, total)
    except KeyboardInterrupt:
        interrupted = Interrupted(f"Interrupted after {done:,} of {total:,} runs.")
        interrupted.result = table
        raise interrupted from None
    except RunError as error:
        error.result = table
        raise


def _own_seed(job: Job, plan: Plan) -> int:
    """The seed that the diagram has when the sweep does not set one."""
    with suppress(InputError):
        return job.plan({key: value for key, value in plan.settings.items() if key != "seed"}).seed
    return 0
