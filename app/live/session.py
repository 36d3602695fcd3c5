"""Keeping a result up to date with a diagram's file and its controls."""

import logging
import threading
import time
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...graph import Diagram, InputError, Result, RunError, Simulation, load
from ...graph.errors import Place, Problem, suggest
from ...graph.plan.connect import find_signal
from ...graph.plan.planner import Plan
from ..facts import files_of, named_files
from .controls import Control, controls_of

POLL_SECONDS = 0.2
PATIENCE_SECONDS = 0.4
"""A run this young is left to finish when a control moves again, so that a drag shows as it goes."""
MAX_SPARE_VALUES = 5_000_000
"""Up to this size, a run records every signal that it computes, so that a click on a wire needs no new run."""
MAX_WATCHED = 12

Stamps = dict[Path, tuple[int, int] | None]


class _Cancelled(Exception):
    pass


@dataclass(frozen=True)
class Wishes:
    """What the page has asked for."""

    case: str | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    """What each moved control sent."""
    watched: tuple[str, ...] = ()


@dataclass(frozen=True)
class Run:
    result: Result
    conditions: Any
    """All that decides its values. Two runs with the same conditions differ at most in what they record."""
    planned: Plan
    """Its plan, recording only what the diagram asks for."""


class Session:
    """One thread runs the diagram. Any other may read the attributes, holding `changed`, and make a wish."""

    def __init__(self, file: Path, trust: bool, case: str | None, settings: Mapping[str, Any], engine: str) -> None:
        self.file, self.trust, self.settings, self.engine = file, trust, settings, engine
        self.changed = threading.Condition()
        self.version = self.plan_version = self.result_version = 0
        self.wishes = Wishes(case)
        self.diagram: Diagram | None = None
        self.plan: Plan | None = None
        self.controls: dict[str, Control] = {}
        self.run: Run | None = None
        self.ghost: Run | None = None
        self.stage, self.share = "loading", None
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self._stamps: Stamps = {file: None}
        self._is_due, self._is_cancelled, self._is_closed = True, False, False
        self._in_drag = self._keeps_ghost = False
        self._loaded: Any = None
        self._worker = threading.Thread(target=self._work, daemon=True)

    def __enter__(self) -> "Session":
        logging.getLogger("battflow").addFilter(self._take_note)
        self._worker.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._update(_is_closed=True)
        self._worker.join(1)  # A compilation cannot be interrupted, and is not waited for.
        logging.getLogger("battflow").removeFilter(self._take_note)

    def set_values(self, values: Mapping[str, Any], dragging: bool = False) -> None:
        """Move some controls. One that is given None goes back to the file's value."""
        with self.changed:
            for name, sent in values.items():
                if name not in self.controls:
                    raise InputError(f"the diagram has no parameter {name!r}.", suggest(name, self.controls))
                if sent is not None:
                    self.controls[name].read(sent, Place(self.file))
            merged = {name: sent for name, sent in {**self.wishes.values, **values}.items() if sent is not None}
            # Throughout one drag, the ghost stays the curve from before it.
            self._keeps_ghost &= self._in_drag
            self._wish(replace(self.wishes, values=merged), _in_drag=dragging)

    def set_case(self, case: str | None) -> None:
        with self.changed:
            cases = self.diagram.cases if self.diagram else []
            if case is not None and case not in cases:
                raise InputError(f"the diagram has no case {case!r}.", suggest(case, cases))
            self._wish(replace(self.wishes, case=case, values={}), _keeps_ghost=False)

    def set_watched(self, names: list[str]) -> None:
        """Plot these signals besides the diagram's own plots."""
        with self.changed:
            if not self.plan:
                raise InputError("the diagram has not been read yet.")
            watched = tuple(dict.fromkeys(find_signal(self.plan.root, name, Place()).signal.name for name in names))
            wishes = replace(self.wishes, watched=watched[-MAX_WATCHED:])
            if self.run and all(name in self.run.result.recording for name in watched):
                self._update(wishes=wishes, result_version=self.result_version + 1)
            else:
                self._wish(wishes)

    def rerun(self) -> None:
        self._wish(self.wishes)

    def cancel(self) -> None:
        self._update(_is_cancelled=True, _is_due=False, stage="cancelled" if self._is_due else self.stage)

    def wait(self, version: int, seconds: float) -> None:
        """Return once something has changed since `version`, or after so long."""
        with self.changed:
            self.changed.wait_for(lambda: self.version != version or self._is_closed, seconds)

    def _wish(self, wishes: Wishes, **changes: Any) -> None:
        stage = "compiling" if self.stage == "compiling" else "running"
        self._update(wishes=wishes, _is_due=True, stage=stage, **changes)

    def _update(self, **changes: Any) -> None:
        with self.changed:
            vars(self).update(changes)
            self.version += 1
            self.changed.notify_all()

    def _take_note(self, record: logging.LogRecord) -> bool:
        """What a run warns of goes to the page, and not to the terminal at every move of a control."""
        if threading.current_thread() is not self._worker:
            return True
        self._update(notes=list(dict.fromkeys([*self.notes, record.getMessage()]))[:20])
        return False

    def _work(self) -> None:
        while not self._is_closed:
            with self.changed:
                self.changed.wait_for(lambda: self._is_due or self._is_closed, POLL_SECONDS)
                if self._is_closed or not (self._is_due or self._files_changed()):
                    continue
                self._update(_is_due=False, _is_cancelled=False, stage="running", share=None, notes=[])
            problems, stage = [], "ready"
            try:
                self._refresh()
            except _Cancelled:
                stage = "cancelled"
            except InputError as error:
                problems = error.problems
                self._watch_files([problem.place.file for problem in problems if problem.place.file])
            except RunError as error:
                problems = [error.args[0] if isinstance(error.args[0], Problem) else Problem(str(error))]
            except Exception as error:  # The page outlives even a fault of ours.
                traceback.print_exc()
                problems = [Problem(f"{type(error).__name__}: {error}", "The terminal has the details.")]
            with self.changed:
                self._is_due |= self._files_changed()
                self._update(problems=problems, stage="running" if self._is_due else "failed" if problems else stage)

    def _files_changed(self) -> bool:
        return _stamps_of(list(self._stamps)) != self._stamps

    def _watch_files(self, files: list[Path]) -> None:
        self._stamps = _stamps_of(files) | self._stamps

    def _refresh(self) -> None:
        self._stamps = _stamps_of(list(self._stamps))
        diagram = self._load()
        wishes = self.wishes
        values = {name: self.controls[name].read(sent, Place(self.file)) for name, sent in wishes.values.items()}
        planned = diagram.plan({**self.settings, **values}, wishes.case)
        self._watch_files(files_of(planned))
        self._update(plan=planned, plan_version=self.plan_version + 1)
        plan = _recording_more(planned, [])
        if watched := _known(planned, wishes.watched):
            needs_more = not set(watched) <= {signal.name for signal in planned.order.signals}
            plan = diagram.plan({**self.settings, **values}, wishes.case, watched) if needs_more else planned
            plan = _recording_more(plan, watched)
        began = time.monotonic()

        def progress(stage: str, done: int, total: int | None) -> None:
            is_old = time.monotonic() - began > PATIENCE_SECONDS and done != total
            if self._is_cancelled or self._is_closed or (is_old and (self._is_due or self._files_changed())):
                raise _Cancelled
            if is_old or stage != self.stage:
                self._update(stage=stage, share=done / total if total else None)

        simulation = Simulation(plan, self.engine, progress)
        if self.engine == "auto":  # Compiling costs more than one short run, and makes every later one instant.
            simulation.compile()
        conditions = (wishes.case, dict(wishes.values), self._stamps)
        try:
            simulation.run()
        except RunError as error:
            if not self.run or self.run.result.stopped:  # With no good result to keep, show how far it came.
                self._show(Run(simulation.result(str(error)), conditions, planned))
            raise
        self._show(Run(simulation.result(), conditions, planned))

    def _load(self) -> Diagram:
        """The diagram as its file now stands. A control that the file has changed gives way to the file."""
        if self.diagram and self._loaded == (self._stamps, self.wishes.case):
            return self.diagram
        diagram = load(self.file, self.trust)
        self._watch_files(list(named_files(diagram.whole)))
        case = self.wishes.case
        with self.changed:
            if self.diagram and case in self.diagram.cases and case not in diagram.cases:
                self.wishes = replace(self.wishes, case=(case := None))
        plan = diagram.plan(self.settings, case)
        self._watch_files(files_of(plan))
        controls = controls_of(diagram, plan)
        with self.changed:
            same = {name for name, old in self.controls.items() if name in controls and controls[name] == old}
            values = {name: sent for name, sent in self.wishes.values.items() if name in same}
            self._update(diagram=diagram, controls=controls, wishes=replace(self.wishes, values=values))
        self._loaded, self._keeps_ghost = (self._stamps, case), False
        return diagram

    def _show(self, run: Run) -> None:
        with self.changed:
            if self.run and self.run.conditions != run.conditions and not self._keeps_ghost:
                self.ghost, self._keeps_ghost = self.run, True
            self._update(run=run, result_version=self.result_version + 1)


def _stamps_of(files: list[Path]) -> Stamps:
    stamps: Stamps = {}
    for file in files:
        try:
            stamps[file] = ((status := file.stat()).st_mtime_ns, status.st_size)
        except OSError:
            stamps[file] = None
    return stamps


def _known(plan: Plan, names: tuple[str, ...]) -> list[str]:
    """Those of the signals that the diagram still has."""
    nodes = plan.root.nodes()
    signals = {node.path if node.is_terminal else f"{node.path}.{port}" for node in nodes for port in node.outputs}
    return [name for name in names if name in signals]


def _recording_more(plan: Plan, watched: list[str]) -> Plan:
    """The same plan, recording the watched signals and, if there is room, every other that it computes."""
    computed = sorted(plan.order.signals - set(plan.recorded), key=lambda signal: signal.name)
    size = sum(signal.type.count for signal in computed) * (100_000 if plan.steps is None else plan.steps + 1)
    return replace(
        plan, recorded=plan.recorded + [s for s in computed if size <= MAX_SPARE_VALUES or s.name in watched]
    )
