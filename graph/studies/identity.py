"""What decides a sweep's table: the diagram, the files that it names, the code of its blocks, and the values."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..block.frames import digest_of_frame, is_frame
from ..block.paths import Surroundings, within
from ..disk import read_bytes, stamp
from ..engine.program.fingerprint import digest_of_code
from ..errors import InputError, Place, Problem, RunError
from ..plan.library import is_ours, load_blocks, source_file, sources_of, users_class
from ..plan.planner import Plan
from .design import Design
from .parameters import all_nodes
from .runner import Job


class Identity:
    """A comment in the diagram or in its code changes none of its `digests`, nor does moving its folder."""

    def __init__(self, job: Job, design: Design) -> None:
        self.job = job
        with within(Surroundings()) as self.surroundings:
            self.plan = first_plan(job, design)
            classes = own_classes(self.plan)
            for other in _choices(design):
                with suppress(InputError):
                    classes |= own_classes(job.plan(design.settings(0) | other))
        self.named = {path for path in self.surroundings.named.values() if path.is_file()}
        python_files = {path for path in self.named if sources_of(path)}
        self.files = self.named | {source for path in python_files for source in sources_of(path)}
        """All that a worker needs."""
        self._stamps = {file: _time_and_size(file) for file in self.files}

        given = _callables([job.spec, job.settings, [axis.values for axis in design.grid]])
        self.code = [*python_files, *given, *(cls for cls in classes if source_file(cls) not in self.files)]
        """The `python:` files, and the classes and functions that come from elsewhere."""
        values = [[axis.name, list(axis.values), axis.unit] for axis in design.axes]
        # 10 % may be a share of something, where 0.1 is not.
        values += [axis.written for axis in design.axes if any(str(q.unit) == "%" for q in axis.written or [])]
        self.digests = {
            "diagram": _digest_of_data(job.spec),
            "files": _digest_of_files(self.named - python_files),
            "settings": _digest_of_data(job.case, job.settings),
            "values": _digest_of_data(values, design.shape, list(design.seeds)),
            "code": digest_of_blocks(self.code),
        }

    def digests_without_code(self) -> dict[str, str]:
        """As in a folder of version 0.1.0, where the files that define the blocks are among the `files`."""
        own = {file for node in self.plan.root.nodes() if (file := source_file(type(node.block))) and file.is_file()}
        digests = {key: digest for key, digest in self.digests.items() if key != "code"}
        return digests | {"files": _digest_of_files(self.named | own)}

    def check_files(self) -> None:
        """Each run reads them anew, so after an edit the table would hold the rows of two sweeps."""
        for file, earlier in self._stamps.items():
            if _time_and_size(file) != earlier:
                mend = "Undo the change and give the same command, or start again in another folder."
                raise RunError(Problem("this file changed while the sweep was running.", mend, Place(file)))


def _time_and_size(file: Path) -> tuple[int, ...]:
    """The rest of a stamp also changes when a backup marks the file, which should not end a long sweep."""
    return (stamp(file) or ())[:2]


def first_plan(job: Job, design: Design) -> Plan:
    """One bad value is a failed run. If runs from all over the sweep are refused, the fault is in the sweep."""
    refusals = []
    for run in dict.fromkeys(np.linspace(0, len(design) - 1, 30).astype(int).tolist()):
        try:
            return job.plan(design.settings(run))
        except InputError as error:
            refusals.append(error)
    raise refusals[0]


def digest_of_blocks(code: Iterable[Any]) -> str:
    """`code` holds `python:` files, classes and functions."""
    things = [thing for item in code for thing in (load_blocks(item).values() if isinstance(item, Path) else [item])]
    return digest_of_code(thing for thing in things if not is_ours(thing))


def _choices(design: Design) -> list[dict[str, Any]]:
    """Each value that could name a file or a type of block."""
    return [{a.name: value} for a in design.grid for value in a.values if isinstance(value, str | Path | Mapping)]


def own_classes(plan: Plan) -> set[type]:
    """The class of each block or, where battflow has made that, the class that it made it from."""
    return {cls for node in all_nodes(plan.root) if (cls := users_class(type(node.block)))}


def _callables(data: Any) -> list[Any]:
    if isinstance(data, Mapping | list | tuple):
        return [found for item in (data.values() if isinstance(data, Mapping) else data) for found in _callables(item)]
    return [data] if callable(data) else []


def _digest_of_data(*data: Any) -> str:
    return hashlib.sha256(json.dumps(data, default=_as_json).encode()).hexdigest()


def _as_json(value: Any) -> Any:
    if is_frame(value):
        return digest_of_frame(value)
    return value.tolist() if hasattr(value, "tolist") else getattr(value, "__name__", str(value))


def _digest_of_files(files: Iterable[Path]) -> str:
    return _digest_of_data(sorted(hashlib.sha256(read_bytes(file)).hexdigest() for file in files))
