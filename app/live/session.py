"""Keeping a result up to date with a diagram's text, its files and its controls."""

import threading
import time
import traceback
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...graph import InputError, RunError, Simulation
from ...graph.errors import Problem
from .notes import noting
from .pins import Pin
from .reading import Reading, read
from .runs import Conditions, Run, recording_more, stamps_of
from .workspace import Workspace

POLL_SECONDS = 0.2
PATIENCE_SECONDS = 0.4
"""A run this young is left to finish when a control moves again, so that a drag shows as it goes."""
REDRAW_SECONDS = 0.15
"""After an edit, the run waits so long. Translating a diagram holds Python's lock, and would slow the drawing."""


class _Cancelled(Exception):
    pass


class Session(Workspace):
    """A workspace with the thread that runs its diagram."""

    def __init__(self, file: Path, trust: bool, case: str | None, settings: Mapping[str, Any], engine: str) -> None:
        super().__init__(file, trust, case, settings)
        self.engine = engine
        self._worker = threading.Thread(target=self._work, daemon=True)

    def __enter__(self) -> "Session":
        self._worker.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._update(_is_closed=True)
        self._worker.join(1)  # A compilation cannot be interrupted, and is not waited for.

    def _work(self) -> None:
        while not self._is_closed:
            with self.changed:
                self.changed.wait_for(lambda: self._has_work() or self._is_closed, POLL_SECONDS)
            time.sleep(max(0, self._edited_at + REDRAW_SECONDS - time.monotonic()))
            problems, stage = [], "ready"
            try:
                self._follow_files()
                with self.changed:
                    if self._is_closed or not (self._has_work() or self.stage == "running"):
                        continue
                stage = self._refresh()
            except _Cancelled:
                stage = "cancelled"
            except (InputError, RunError) as error:
                problems, stage = _problems_of(error), "failed"
            except Exception as error:  # The page outlives even a fault of ours.
                traceback.print_exc()
                stage = "failed"
                problems = [Problem(f"{type(error).__name__}: {error}", "The terminal has the details.")]
            with self.changed:
                goes_on = self._is_due or (stage == "ready" and self.pins.due())
                self._update(problems=problems, stage="running" if goes_on else stage)

    def _follow_files(self) -> None:
        """Take what another program has saved, unless that would cost the page's own changes."""
        if self.document.changed_on_disk() != self.has_conflict or (self.has_conflict and not self.document.is_dirty):
            with self.editing() as document:
                if document.changed_on_disk() and not document.is_dirty:
                    document.reload()
        if stamps_of(self._stamps) != self._stamps:
            self._wish(self.wishes)

    def _refresh(self) -> str:
        """Run the diagram or, if that is up to date, the next case that is overlaid. Returns the stage to show."""
        with self.changed:
            pin = None if self._is_due else self.pins.due()
            if not (pin or self._is_due):  # The case that was due has been removed.
                return "ready"
            self._update(_is_due=False, _is_cancelled=False, stage="running", share=None)
        with self.planning:
            self._read()
            reading, conditions, revision = self.reading, self._conditions, self.document.revision
            if self.faults or not reading or not conditions:
                return "failed"
        if reading.is_empty:
            self._update(run=None, ghost=None, notes=[], result_version=self.result_version + 1)
            return "empty"
        if pin and self.run and self.run.conditions == conditions:
            self._run_case(pin, conditions, revision)
            return "ready"
        self._update(notes=list(dict.fromkeys(reading.notes))[:20])
        with noting(lambda note: self._update(notes=list(dict.fromkeys([*self.notes, note]))[:20])):
            run, error = self._simulate(reading, conditions, revision)
        # With no good result to keep, a run that fails shows how far it came.
        if not error or not self.run or self.run.result.stopped:
            self._show(run)
        if error:
            raise error
        return "ready"

    def _run_case(self, pin: Pin, conditions: Conditions, revision: int) -> None:
        run = None
        try:
            with self.planning:
                reading = read(self.document, pin.case)
            if not (fault := " ".join(problem.cause for problem in reading.sketch.problems)):
                with noting(lambda _: None):
                    run, error = self._simulate(reading, replace(conditions, case=pin.case, values={}), revision)
                fault = error.cause if error else ""
        except InputError as refusal:
            fault = refusal.cause
        with self.comparing():
            pin.run, pin.fault = run, fault
            pin.is_due = self._conditions is not conditions or bool(run and run.missed(self.wishes.watched))

    def _simulate(self, reading: Reading, conditions: Conditions, revision: int) -> tuple[Run, RunError | None]:
        began = time.monotonic()

        def progress(stage: str, done: int, total: int | None) -> None:
            if is_old := time.monotonic() - began > PATIENCE_SECONDS and done != total:
                self._follow_files()
            if self._is_cancelled or self._is_closed or (is_old and self._is_due):
                raise _Cancelled
            if is_old or stage != self.stage:
                self._update(stage=stage, share=done / total if total else None)

        with self.planning, self.document.confined():
            plan = recording_more(reading.sketch.plan, reading.settings, watched := self.wishes.watched)
        simulation, error = Simulation(plan, self.engine, progress), None
        if self.engine == "auto":  # Compiling costs more than one short run, and makes every later one instant.
            simulation.compile()
        try:
            simulation.run()
        except RunError as caught:
            error = caught
        return Run(simulation.result(str(error or "")), conditions, reading.sketch.plan, revision, watched), error

    def _show(self, run: Run) -> None:
        with self.changed:
            if self.run and not self._keeps_ghost and not run.repeats(self.run):
                self.ghost, self._keeps_ghost = self.run, True
            self._update(run=run, result_version=self.result_version + 1)
            self._is_due |= run.missed(self.wishes.watched)


def _problems_of(error: InputError | RunError) -> list[Problem]:
    if isinstance(error, InputError):
        return error.problems
    return [error.args[0] if isinstance(error.args[0], Problem) else Problem(str(error))]
