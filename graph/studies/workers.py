"""Making a sweep's runs on this machine's cores."""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any

from ..errors import InputError, RunError, warn
from .journal import Outcome
from .runner import Runner, count_jobs, metrics_of, threads

Task = tuple[int, dict[str, Any]]
"""A run's number and its settings."""


def attempt(runner: Runner, task: Task) -> Outcome:
    run, settings = task
    try:
        simulation = runner.run(settings)
        if not runner.has_remarked and (remarks := simulation.remarks()):
            runner.has_remarked = True
            warn(f"In run {run} of the sweep, and perhaps in others: {' '.join(remarks)}")
        return Outcome(run, metrics_of(simulation.plan, simulation.recording))
    except (InputError, RunError) as error:
        return Outcome(run, {}, error.cause)


def on_threads(runner: Runner, tasks: Iterable[Task], jobs: int | None) -> Iterator[Outcome]:
    """Outcomes as they come. Only a few runs are queued at a time, so memory does not grow with their number."""
    tasks, queued = iter(tasks), 4 * count_jobs(jobs)
    running: set[Future[Outcome]] = set()
    with threads(jobs, runner.stop) as pool:
        while True:
            running |= {pool.submit(attempt, runner, task) for task in islice(tasks, queued - len(running))}
            if not running:
                return
            done, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
