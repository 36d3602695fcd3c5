"""A diagram in motion: run it to its end, or take one step at a time."""

import copy
import time as clock
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, Self

from ..block.ports import Matrix
from ..errors import InputError, Interrupted, Problem, RunError, located
from ..plan.planner import Plan
from ..plan.revise import Revision
from .choice import Engine as Engine  # Its released import path.
from .choice import check_engine, quickest_first, seconds_to_compile, try_to_compile
from .faults import describe
from .inputs import Inputs
from .prelude import Prelude
from .program.programs import with_blocks
from .recording import Recording
from .snapshots import Snapshot, StoredSnapshot, origin_of
from .spool import Spool
from .ticker import pausing
from .workings import Workings

Progress = Callable[[str, int, int | None], None]
"""Told ("compiling" or "running", rows done, rows in all if known) ten times a second. It may raise to cancel."""

MAX_OPEN_STEPS = 20_000_000
"""How long a run with no duration may wait for a block to stop it."""


class Simulation(Workings):
    """`k` is the number of the next step, and `recording` holds the rows before it."""

    def __init__(
        self, plan: Plan, engine: str = "auto", progress: Progress | None = None, spool: Path | None = None
    ) -> None:
        """With `spool`, the rows are kept on that folder's disk, and not in memory."""
        check_engine(engine)
        super().__init__(plan)
        types = {signal.name: signal.type for signal in plan.recorded}
        self.recording = Spool(plan.dt, types, spool) if spool else Recording(plan.dt, types)
        self._prelude = Prelude(plan, self._assembly.program)
        self._progress: Progress = progress or (lambda *_: None)
        self._inputs = Inputs(plan.root)
        self._widths = self._inputs.row.shape[1], self.recording.width
        self._may_compile = engine == "auto"
        if engine in ("compiled", "c"):
            self._try(engine, insist=True)

    @property
    def engine(self) -> str:
        return self._machine.name

    @property
    def time(self) -> float:
        """The time of the next step."""
        return self.k * self.plan.dt

    @property
    def finished(self) -> bool:
        """Whether the duration is over, or a block has stopped the run."""
        return self._machine.root.finished or (self.plan.steps is not None and self.k > self.plan.steps)

    def compile(self, insist: bool = False) -> None:
        """Change to the quickest engine that takes the diagram, or say which block prevents that."""
        self._may_compile = False
        for engine in quickest_first():
            self._try(engine, insist and engine == "compiled")

    def _try(self, engine: str, insist: bool) -> None:
        if self.engine == "python":
            announce = partial(self._progress, "compiling", 0, None)
            compiled = try_to_compile(engine, self._machine.root, self._widths, self.plan.root, announce, insist)
            self._machine = compiled or self._machine

    def run(self, inputs: Mapping[str, Any] | None = None) -> None:
        """Take all the steps that are left. `inputs` gives each input a value, or an array with a row for each step."""
        series = self._inputs.series(inputs or {})
        last = self.plan.steps if series is None or self.plan.steps is not None else self.k + len(series) - 1
        if last is None and not self.plan.can_stop:
            mend = "Add a duration, such as duration: 10 s, or a Log or a Stop block."
            raise InputError("nothing ends this run.", mend, self.plan.root.place)
        end = self.k + MAX_OPEN_STEPS if last is None else last + 1
        if series is not None and len(series) != end - self.k:
            raise InputError(
                f"the inputs have {len(series)} rows, and the run has {end - self.k}.", "Give one for each."
            )
        for engine in quickest_first() if self._may_compile else ():
            if self.engine == "python" and self._is_worth_compiling(engine, series, end, last is None):
                self._try(engine, insist=False)
                self._may_compile = False
        if last is not None and not self.plan.can_stop:
            with located(self.plan.root.place):
                self.recording.expect(end - self.k)
        for _ in self._chunks(series, end):
            self._progress("running", self.k, None if last is None else end)
        if last is None and not self.finished:
            raise RunError(Problem(f"nothing stopped the run in {MAX_OPEN_STEPS:,} steps.", "Give it a duration."))

    def _chunks(self, series: Matrix | None, end: int) -> Iterator[None]:
        """Step up to `end`, pausing at least ten times a second. The last row of `series` is for step `end - 1`."""
        program, most = self._machine.root, self.recording.piece_rows
        # Python starts with a few steps, which tell the auto engine its pace.
        count = 1 if self.engine == "python" else most
        while self.k < end and not program.finished:
            count = min(count, end - self.k, most)
            with pausing(program):
                self._advance(self._inputs.held(count) if series is None else series[self.k - end :][:count])
            count *= 4
            yield

    def _is_worth_compiling(self, engine: str, series: Matrix | None, end: int, is_open: bool) -> bool:
        """Go on in Python until the rest would take longer than compiling.

        If it would, go back to the start, so that one engine gives the whole run.
        """
        program, start, began = self._assembly.program, self.snapshot(), clock.thread_time()
        cost = cache(lambda: seconds_to_compile(engine, program, self._widths))
        for _ in self._chunks(series, end):
            taken, spent = self.k - start.k, clock.thread_time() - began
            # Where a block ends the run, guess that it lasts ten times as long as it has.
            left = spent * (10 if is_open else (end - self.k) / taken)
            if taken > 2 and spent > 0.005 and left > 0.05 and not self.finished and left > cost():
                self.restore(start)
                return True
            self._progress("running", self.k, None if is_open else end)
        return False

    def _advance(self, given: Matrix) -> None:
        """Take one step for each row of inputs."""
        if self.k == 0:
            self.recording.before = self._prelude.play(self._machine, given[:1], self.recording.width)
        try:
            rows = self.recording.room(len(given))
            start, self._machine.root.k = self.k, self.k
            try:
                self._take_steps(given, rows)
            finally:
                self.recording.add(self.k - start)
        except InputError as error:  # Memory or the disk is full.
            raise RunError(error.problems[0]) from None

    def _take_steps(self, given: Matrix, rows: Matrix) -> None:
        program = self._machine.root
        try:
            self.k = self._machine.run(self.k, self.k + len(given), given, rows)
        except KeyboardInterrupt:
            self.k = program.k
            raise Interrupted from None
        except Exception as error:
            mark = self._assembly.marks[program.at]
            self.k = program.k + mark.row_is_kept
            raise RunError(describe(error, mark, program.time, program)) from error

    def step(self, **inputs: Any) -> dict[str, Any]:
        """Take one step, and return the recorded signals at its start. An input holds until it is given again."""
        if self.plan.data_ends is not None and self.k > self.plan.data_ends:
            raise RunError(Problem(f"a block runs out of data at t = {self.time:g} s.", "Let it hold, or repeat."))
        self._inputs.give(inputs)
        self._advance(self._inputs.row)
        return self.recording.last_row()

    def give(self, inputs: Mapping[str, Any]) -> None:
        """Set inputs for the steps to come, without taking one."""
        self._inputs.give(inputs)

    def variant(self, revision: Revision, progress: Progress | None = None) -> Self:
        """A new simulation with other values, which shares the work of making this one. This one must not have run."""
        program = with_blocks(self._assembly.program, revision.changed)
        twin = copy.copy(self)
        twin._machine = self._machine.variant(program, [program.blocks[path] for path in revision.changed])
        twin.plan, twin._inputs, twin._progress = revision.plan, copy.copy(self._inputs), progress or self._progress
        twin._may_compile, twin._revised = False, revision.changed
        twin._inputs.row, twin.recording = self._inputs.row.copy(), self.recording.so_far()
        return twin

    def snapshot(self) -> Snapshot:
        machine, rows = self._machine, self.recording
        given = self._inputs.row.copy()
        return Snapshot(machine, self._assembly.program, self.k, machine.save(), given, rows.rows, rows.before)

    def restore(self, snapshot: Snapshot | StoredSnapshot) -> None:
        """Return to a snapshot, with the rows that led to it."""
        if isinstance(snapshot, StoredSnapshot):
            if snapshot.origin != origin_of(self._assembly.program):
                cause = "the snapshot is of another diagram, or of other settings, files or versions."
                raise InputError(cause, "Start the same diagram with the same set, case and record.")
            snapshot.write_into(self._machine.root)
        elif snapshot.owner is self._machine:
            self._machine.restore(snapshot.state)
        else:
            raise InputError("the snapshot is of another simulation.", "Restore it where it was taken, or pickle it.")
        self.k, self._inputs.row = snapshot.k, snapshot.given.copy()
        self.recording.restore(snapshot.rows)
        self.recording.before = snapshot.before
