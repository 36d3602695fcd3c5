"""What the page works on: a document, what its text amounts to, the page's wishes, and the runs so far."""

import math
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...graph import InputError
from ...graph.editing import Document, Fault
from ...graph.errors import Place, Problem, suggest
from ...graph.plan.connect import find_signal
from .controls import Control
from .notes import noting
from .pins import Pins
from .plots import Comparison
from .reading import Reading, read, with_controls
from .runs import Conditions, Run, Stamps, signal_names, stamps_of

MAX_WATCHED = 12


@dataclass(frozen=True)
class Wishes:
    """What the page has asked for."""

    case: str | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    """What each moved control sent."""
    watched: tuple[str, ...] = ()


class Workspace:
    """Any thread may read the attributes, holding `changed`, make a wish, or edit."""

    def __init__(self, file: Path, trust: bool, case: str | None, settings: Mapping[str, Any]) -> None:
        self.document = Document(file, trust, settings)
        self.changed = threading.Condition()
        self.planning = threading.RLock()
        """Held, before `changed`, by whichever thread plans the diagram or changes its text."""
        self.version = self.plan_version = self.result_version = 0
        self.wishes, self.pins = Wishes(case), Pins()
        self.reading: Reading | None = None
        """Of the last text that could be read."""
        self.is_readable, self.has_conflict = True, False
        self.faults: list[Fault] = []
        """In the text. While there are none, `problems` has those of the run."""
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.run: Run | None = None
        self.ghost: Run | None = None
        self.stage, self.share = "loading", None
        self._stamps: Stamps = {}
        self._untuned: Reading | None = None
        self._conditions: Conditions | None = None
        self._is_due, self._is_cancelled, self._is_closed = True, False, False
        self._in_drag = self._keeps_ghost = False
        self._edited_at = -math.inf

    @property
    def file(self) -> Path:
        return self.document.file

    @property
    def controls(self) -> dict[str, Control]:
        return self.reading.controls if self.reading else {}

    @property
    def cases(self) -> Mapping[str, Any]:
        return self.reading.cases if self.reading else {}

    def last_reading(self) -> Reading:
        if not self.reading:
            raise InputError("the diagram has not been read yet." if self.is_readable else "the text does not parse.")
        return self.reading

    def comparison(self) -> Comparison | None:
        with self.changed:
            shown = [replace(pin) for pin in self.pins if pin.is_shown]
            return self.run and Comparison(self.run, self.ghost, shown, self.wishes.watched)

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
            self._check_cases([] if case is None else [case])
            self._wish(replace(self.wishes, case=case, values={}), _keeps_ghost=False)

    def set_watched(self, names: list[str]) -> None:
        """Plot these signals besides the diagram's own plots."""
        with self.changed:
            root, old = self.last_reading().sketch.plan.root, self.wishes.watched
            found = [name if name in old else find_signal(root, name, Place()).signal.name for name in names]
            wishes = replace(self.wishes, watched=tuple(dict.fromkeys(found))[-MAX_WATCHED:])
            runs = [self.run, *(pin.run for pin in self.pins if pin.case)]
            if all(run and name in run.result.recording for run in runs for name in wishes.watched):
                self._update(wishes=wishes, result_version=self.result_version + 1)
            else:
                self.pins.follow(list(self.cases))
                self._wish(wishes, result_version=self.result_version + 1)

    def pin(self, name: str = "") -> None:
        """Keep the run that is shown."""
        with self.comparing() as pins:
            if not self.run:
                raise InputError("there is no run to pin yet.")
            pins.add(name or self.run.name, self.run)

    def overlay(self, cases: list[str]) -> None:
        with self.comparing() as pins:
            self._check_cases(cases)
            for case in cases:
                pins.add(case, case=case)

    def rerun(self) -> None:
        self._wish(self.wishes)

    def cancel(self) -> None:
        self._update(_is_cancelled=True, _is_due=False, stage="cancelled" if self._is_due else self.stage)

    def wait(self, version: int, seconds: float) -> None:
        """Return once something has changed since `version`, or after so long."""
        with self.changed:
            self.changed.wait_for(lambda: self.version != version or self._is_closed, seconds)

    @contextmanager
    def comparing(self) -> Iterator[Pins]:
        """For changing the pins."""
        with self.changed:
            try:
                yield self.pins
            finally:
                stage = "running" if self._has_work() and self.stage == "ready" else self.stage
                self._update(stage=stage, result_version=self.result_version + 1)

    @contextmanager
    def editing(self) -> Iterator[Document]:
        """For changing the document. It is read again at once, so that the drawing need not wait for a run."""
        with self.planning, self.changed, noting(lambda _: None):
            before = self._conditions
            yield self.document
            self._read()
            self.has_conflict = self.document.is_dirty and self.document.changed_on_disk()
            if self._conditions is before:
                self._update()
            else:
                self._wish(self.wishes, _edited_at=time.monotonic())

    def _check_cases(self, cases: list[str]) -> None:
        for case in cases:
            if case not in self.cases:
                raise InputError(f"the diagram has no case {case!r}.", suggest(case, self.cases))

    def _wish(self, wishes: Wishes, **changes: Any) -> None:
        stage = "compiling" if self.stage == "compiling" else "running"
        self._update(wishes=wishes, _is_due=True, stage=stage, **changes)

    def _update(self, **changes: Any) -> None:
        with self.changed:
            vars(self).update(changes)
            self.version += 1
            self.changed.notify_all()

    def _read(self) -> None:
        """Bring the reading up to date. A control that the text has changed gives way to the text."""
        wishes, document, old = self.wishes, self.document, self._conditions
        now = Conditions(document.text, document.file, stamps_of(self._stamps), wishes.case, wishes.values)
        if now == old:
            return
        if not self._untuned or not old or replace(now, values=old.values) != old:
            self._keeps_ghost = False
            try:
                self._untuned = read(document, wishes.case)
            except InputError as error:
                self._untuned = None
                faults = [Fault(problem) for problem in error.problems]
                self._update(faults=faults, is_readable=False, _conditions=now, _stamps=now.stamps)
                return
        untuned = self._untuned
        with self.changed:
            if wishes.case in self.cases and wishes.case not in untuned.cases:
                self.wishes = replace(self.wishes, case=None)
                self._read()
                return
            same = {name for name, control in self.controls.items() if untuned.controls.get(name) == control}
            self.wishes = replace(self.wishes, values={k: v for k, v in self.wishes.values.items() if k in same})
            values = self.wishes.values
        reading = with_controls(untuned, document, values)
        stamps = stamps_of(reading.files) | now.stamps
        with self.changed:
            if not old or (now.text, stamps) != (old.text, old.stamps):
                self.pins.follow(list(reading.cases))
            if reading.sketch.is_sound:
                known = signal_names(reading.sketch.plan)
                self.wishes = replace(self.wishes, watched=tuple(n for n in self.wishes.watched if n in known))
            self._update(
                reading=reading,
                faults=reading.faults,
                is_readable=True,
                plan_version=self.plan_version + 1,
                _conditions=replace(now, stamps=stamps, values=values),
                _stamps=stamps,
            )

    def _has_work(self) -> bool:
        return self._is_due or bool(self.pins.due() and self.stage in ("ready", "running") and not self.faults)
