"""A sweep: many runs of one diagram, and a table of their metrics."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..block.paths import Surroundings, within
from ..disk import read_bytes
from ..engine.fingerprint import digest
from ..engine.simulation import Engine, Progress
from ..errors import InputError, Interrupted
from ..plan.library import source_file
from ..plan.planner import Plan
from .design import Design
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
    that folder, and an interrupted sweep goes on from it.
    """
    if "case" in (vary or {}) and not any("case" in (diagram.spec.get(key) or {}) for key in ("parameters", "blocks")):
        raise InputError("a sweep runs one case, so it cannot vary it.", "Make a sweep for each, with --case NAME.")
    job = Job(diagram.spec, diagram.trust, case, as_settings(set), engine=engine)
    plan = _first_plan(job, Design(vary or {}, draws, seeds, 0))
    design = Design(vary or {}, draws, seeds, _own_seed(job, plan))
    if not plan.metrics:
        mend = "Add some under metrics:, such as `peak: {of: plant, reduce: max}`."
        raise InputError("the diagram has no metrics, so a sweep would have nothing to show.", mend, plan.root.place)
    table = Sweep(plan, design)
    folder = None if out is None else Path(out).absolute()
    files = _files_named(job, design) if folder or client else []
    identity = _identity(job, plan, design, files) if folder or client else {}
    is_done = np.zeros(len(design), bool)

    def note(outcome: Outcome) -> None:
        table.fill(outcome)
        is_done[outcome.run] = True

    if folder:
        claim(folder, identity)
        for outcome in finished_runs(folder):
            note(outcome)
    table.resumed = done = int(is_done.sum())
    tasks = ((run, design.settings(run)) for run in map(int, np.flatnonzero(~is_done)))
    if client is None:
        outcomes = on_threads(Runner(job, progress), tasks, jobs)
    else:
        from .cluster import on_cluster

        outcomes = on_cluster(job, files, digest(identity, engine), tasks, len(design) - done, client)
    try:
        with journal_in(folder) as journal, closing(outcomes):  # pyright: ignore[reportArgumentType]
            for done, outcome in enumerate(outcomes, start=table.resumed + 1):
                journal.add(outcome)
                note(outcome)
                if progress:
                    progress("running", done, len(design))
    except KeyboardInterrupt:
        interrupted = Interrupted(f"Interrupted after {done:,} of {len(design):,} runs.")
        interrupted.result = table
        raise interrupted from None
    if folder:
        table.save(folder)
    return table


def _own_seed(job: Job, plan: Plan) -> int:
    """The seed that the diagram has when the sweep does not set one."""
    with suppress(InputError):
        return job.plan({key: value for key, value in plan.settings.items() if key != "seed"}).seed
    return 0


def _first_plan(job: Job, design: Design) -> Plan:
    """One bad value is a failed run. If runs from all over the sweep are refused, the fault is in the sweep."""
    refusals = []
    for run in dict.fromkeys(np.linspace(0, len(design) - 1, 30).astype(int).tolist()):
        try:
            return job.plan(design.settings(run))
        except InputError as error:
            refusals.append(error)
    raise refusals[0]


def _files_named(job: Job, design: Design) -> list[Path]:
    """The files that the diagram reads, with any value that could name one."""
    usual = design.settings(0)
    others = [{a.name: value} for a in design.grid for value in a.values if isinstance(value, str | Path | Mapping)]
    with within(Surroundings()) as surroundings:
        _first_plan(job, design)
        for other in others:
            with suppress(InputError):
                job.plan(usual | other)
    return sorted(path for path in surroundings.named if path.is_file())


def _identity(job: Job, plan: Plan, design: Design, files: list[Path]) -> dict[str, str]:
    """Digests of all that decides the table. A comment in the diagram, or moving its folder, does not."""

    def digest_of(*data: Any) -> str:
        text = json.dumps(
            data, default=lambda v: v.tolist() if hasattr(v, "tolist") else getattr(v, "__name__", str(v))
        )
        return hashlib.sha256(text.encode()).hexdigest()

    own_code = {file for node in plan.root.nodes() if (file := source_file(type(node.block))) and file.is_file()}
    contents = sorted(hashlib.sha256(read_bytes(file)).hexdigest() for file in {*files, *own_code})
    values = [[axis.name, list(axis.values), axis.unit] for axis in design.axes]
    # 10 % may be a share of something, where 0.1 is not.
    values += [axis.written for axis in design.axes if any(str(q.unit) == "%" for q in axis.written or [])]
    return {
        "diagram": digest_of(job.spec),
        "files": digest_of(contents),
        "settings": digest_of(job.case, job.settings),
        "values": digest_of(values, design.shape, list(design.seeds)),
    }
