"""Calling `Diagram.run` again and again, as a user's own optimiser does, without planning each time.

A rerun remakes only the blocks whose settings differ from those of a remembered run. It must give what a fresh
plan would, so it also looks for changes in files and in a user's code, and always sets up a user's blocks again.
"""

import copy
import io
import pickle
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..block.base import Block
from ..block.paths import Surroundings, within
from ..disk import stamp
from ..engine.program.layout import step_code
from ..engine.simulation import Progress, Simulation
from ..plan.revise import Restructured, Reviser
from .runner import Job

WORTH_COMPILING = 0.3
"""Seconds. Short runs stay in Python until they have taken about as long together as compiling would."""
COARSEST_CLOCK = 2.0
"""Seconds. A file that is younger than this could change again, and keep its time stamp."""

S = TypeVar("S", bound=Simulation)


@dataclass(frozen=True)
class _Remembered(Generic[S]):
    reviser: Reviser
    first: S
    stamps: Mapping[Path, Any]
    code: list[Any]

    def revised(self, settings: Mapping[str, Any], progress: Progress | None) -> S:
        if any(stamp(file) != earlier for file, earlier in self.stamps.items()):
            raise Restructured
        if _own_code(self.reviser) != self.code:
            raise Restructured
        revision = self.reviser.revise(settings)
        simulation = self.first.variant(revision, progress)
        self.reviser.caution(revision)
        return simulation


@dataclass
class _Series(Generic[S]):
    """Calls that differ only in the values that they set."""

    form: Any
    seconds: float = 0.0
    is_warm: bool = False
    remembered: _Remembered[S] | None = None


class Reruns(Generic[S]):
    def __init__(self, kind: type[S]) -> None:
        self._kind, self._series = kind, _Series[S](None)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy of a diagram, or one that is sent to another process, starts afresh."""
        return Reruns, (self._kind,)

    def start(self, job: Job, progress: Progress | None) -> S:
        form, series = _form(job), self._series
        if form is None or form != series.form:
            series = self._series = _Series(form)
        elif remembered := series.remembered:
            with suppress(Restructured):
                return remembered.revised(job.settings, progress)
            series = self._series = _Series(form)
        if not series.is_warm or (settings := _own_copy(job.settings)) is None:
            return self._kind(job.plan(), job.engine, progress)
        with within(Surroundings()) as surroundings:
            plan = replace(job, settings=settings).plan()
        stamps = {file: stamp(file) for file in surroundings.named.values()}
        if not all(map(_is_settled, stamps)):
            return self._kind(plan, job.engine, progress)
        first = self._kind(plan, job.engine)
        if job.engine == "auto":
            first.compile()
        reviser = Reviser(plan, renews_own=True)
        series.remembered = _Remembered(reviser, first, stamps, _own_code(reviser))
        return first.variant(reviser.unchanged(), progress)

    def note(self, job: Job, simulation: S, seconds: float) -> None:
        """Hear how a run went, to know when the next is worth remembering."""
        series = self._series
        series.seconds += seconds
        series.is_warm = job.engine != "auto" or simulation.engine != "python" or series.seconds > WORTH_COMPILING


class _Describer(pickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        """A user's block is known by its identity, since one that is made from a function has no name to import."""
        is_block = isinstance(obj, type) and issubclass(obj, Block)
        return (int, (id(obj),)) if is_block else NotImplemented


def _form(job: Job) -> Any:
    """All that a call depends on, but for its values and its files. None if that cannot be written down."""
    with suppress(pickle.PicklingError, AttributeError, TypeError, OSError, RecursionError):
        _Describer(spec := io.BytesIO()).dump(job.spec)
        return spec.getvalue(), list(job.settings), job.trust, job.case, job.record, job.engine, Path.cwd()
    return None


def _own_code(reviser: Reviser) -> list[Any]:
    """Compiled code holds the values of the global names that it reads."""
    return [step_code(node.copies[0]) for node in reviser.own]


def _own_copy(settings: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """The caller may go on to change an array in place. None if they hold what cannot be copied."""
    with suppress(TypeError, copy.Error):
        return copy.deepcopy(settings)
    return None


def _is_settled(file: Path) -> bool:
    changed, *_ = stamp(file) or (0,)
    return not file.is_dir() and time.time() - changed / 1e9 > COARSEST_CLOCK
