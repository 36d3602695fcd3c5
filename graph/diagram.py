"""A diagram: load one or build one, then check, run, step or save it."""

import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

from . import studies
from .adapters import adapted, adapted_at, adapted_settings, check_can_be_saved
from .disk import replacing, write_text
from .engine import simulation
from .engine.choice import Engine
from .engine.simulation import Progress
from .errors import InputError, Interrupted, RunError, warn
from .export import export
from .files.bases import with_base
from .files.data import Entries, place_of
from .files.spec import FORMAT, KEYS, Spec, check_name, find_diagram, read_spec
from .files.writer import to_yaml
from .plan.library import source_file
from .plan.planner import Plan
from .result import Result
from .studies.parameters import as_settings
from .studies.reruns import Reruns
from .studies.runner import Job


class Simulation(simulation.Simulation):
    """A diagram that is stepped from Python."""

    def result(self, stopped: str = "") -> Result:
        """The rows so far."""
        return Result(self.plan, self.recording.so_far(), self.engine, stopped)

    def run(self, inputs: Mapping[str, Any] | None = None) -> None:
        super().run(inputs)
        for remark in self.remarks():
            warn(remark)


def load(source: str | Path, trust: bool = False) -> "Diagram":
    """Read a diagram file, or a bundled diagram by name. With `trust`, its `python:` files may run."""
    return Diagram.from_spec(read_spec(find_diagram(source)), trust)


class Diagram:
    """Blocks and wires, held as the same data that a diagram file holds."""

    def __init__(self, title: str | None = None, **header: Any) -> None:
        """`header` takes the other keys of a diagram file: dt, duration, seed, parameters, inputs, ..."""
        header = adapted(_as_data(header))
        self.spec: Spec = Entries.of({"format": FORMAT}, {"title": title} if title else {}, header)
        self.trust = False
        self._reruns = Reruns(Simulation)

    @classmethod
    def from_spec(cls, spec: Mapping[str, Any], trust: bool = False) -> Self:
        """A diagram from the data that a file would hold."""
        diagram = cls()
        diagram.spec, diagram.trust = Entries.of(spec), trust
        return diagram

    def __repr__(self) -> str:
        return f"<Diagram {self.spec.get('title') or self.file or ''}>"

    @property
    def file(self) -> Path | None:
        """The file that it was read from, if any."""
        return place_of(self.spec).file

    @property
    def whole(self) -> Spec:
        """Its data together with that of the diagram that it is `based_on`."""
        return with_base(self.spec)

    @property
    def cases(self) -> list[str]:
        """The names of its cases."""
        cases = self.whole.get("cases")
        return list(cases) if isinstance(cases, Mapping) else []

    def add(self, name: str, type: Any, /, **settings: Any) -> Self:
        """Add a block: a type's name or class, a diagram file, a Diagram, a function or a linear system.

        A function's arguments are inputs, except those that `settings` gives a value, which are live parameters.
        A linear system comes from scipy.signal or python-control.
        """
        check_name(name)
        if name in (self.spec.get("blocks") or {}):
            raise InputError(f"there is already a block named {name}.", "Choose another name.")
        entry = _as_data(type) if isinstance(type, Diagram) else {"type": type}
        return self._put("blocks", name, adapted_at(name, {**entry, **_as_data(settings)}))

    def wire(self, *wires: str) -> Self:
        """Add wires, each written as in a file: "source -> gain -> plant.u"."""
        return self._extend("wires", wires)

    def record(self, *signals: str) -> Self:
        """Keep these signals, besides those that are plotted or measured."""
        return self._extend("record", signals)

    def plot(self, *signals: str, **options: Any) -> Self:
        """Add a panel that shows these signals."""
        return self._extend("plots", [{"signals": list(signals), **options} if options else list(signals)])

    def parameter(self, name: str, value: Any, **description: Any) -> Self:
        """Add a parameter, to use as `$name`. `description` takes about, source, min, max and choices."""
        return self._put("parameters", name, {"value": value, **description} if description else value)

    def metric(self, name: str, **entry: Any) -> Self:
        """Add a metric, with the keys that it has in a file: of, minus, reduce, ..."""
        return self._put("metrics", name, entry)

    def case(self, name: str, **entry: Any) -> Self:
        """Add a case, with the keys that it has in a file: set, expect, ..."""
        return self._put("cases", name, entry)

    def _put(self, section: str, name: str, entry: Any) -> Self:
        self.spec[section] = Entries.of(self.spec.get(section) or {}, {name: entry})
        return self

    def _extend(self, section: str, items: Iterable[Any]) -> Self:
        earlier = self.spec.get(section) or []
        self.spec[section] = [*([earlier] if isinstance(earlier, str) else earlier), *items]
        return self

    def plan(self, set: Mapping[str, Any] | None = None, case: str | None = None, record: Iterable[str] = ()) -> Plan:
        """Check the diagram, and return its Plan. An InputError lists every fault."""
        return self._job(set, case, record).plan()

    def _job(self, set: Mapping[str, Any] | None, case: str | None, record: Iterable[str], engine: str = "auto") -> Job:
        settings = adapted_settings(_as_data(as_settings(set)), self.spec)
        return Job(self.spec, self.trust, case, settings, (record,) if isinstance(record, str) else (*record,), engine)

    def start(
        self,
        set: Mapping[str, Any] | None = None,
        case: str | None = None,
        engine: Engine = "auto",
        *,
        record: Iterable[str] = (),
    ) -> Simulation:
        """A Simulation at time zero, to step from Python. The auto engine compiles it if it can."""
        simulation = Simulation(self.plan(set, case, record), engine)
        if engine == "auto":
            simulation.compile()
        return simulation

    def run(
        self,
        set: Mapping[str, Any] | None = None,
        case: str | None = None,
        engine: Engine = "auto",
        *,
        record: Iterable[str] = (),
        inputs: Mapping[str, Any] | None = None,
        progress: Progress | None = None,
        spool: str | Path | None = None,
    ) -> Result:
        """Run to the end. If the run fails or is interrupted, the error's `result` holds the rows so far.

        `set` changes parameters ("noise") or blocks' settings ("battery.soc0"), after those of `case`.
        `inputs` gives each of the diagram's inputs a number, or an array with a row for each step.
        With `spool`, the rows are kept on that folder's disk, so that memory stays flat however long the run.
        """
        job, began = self._job(set, case, record, engine), time.perf_counter()
        if spool is None:
            simulation = self._reruns.start(job, progress)
        else:
            simulation = Simulation(job.plan(), engine, progress, Path(spool))
        try:
            simulation.run(inputs)
        except RunError as error:
            error.result = simulation.result(str(error))
            raise
        except KeyboardInterrupt:
            interrupted = Interrupted()
            interrupted.result = simulation.result(f"interrupted at t = {simulation.time:.10g} s.")
            raise interrupted from None
        self._reruns.note(job, simulation, time.perf_counter() - began)
        return simulation.result()

    sweep = studies.sweep
    fit = studies.fit
    linearize = studies.linearize
    sensitivity = studies.sensitivity
    export = export

    def draw(
        self, path: str | Path, set: Mapping[str, Any] | None = None, case: str | None = None, **options: Any
    ) -> None:
        """Save a picture: SVG, PNG or PDF, by the file's ending. `options` are `depth`, `open`, `close`, `hidden`."""
        from .view.drawing import draw

        picture = draw(self.plan(set, case), Path(path).suffix[1:].lower(), **options)
        with replacing(Path(path).absolute()) as draft:
            draft.write_bytes(picture)

    def _repr_svg_(self) -> str | None:
        """A notebook shows the picture, once the diagram is complete enough to have one."""
        from .view.drawing import draw

        try:
            return draw(self.plan()).decode()
        except InputError:
            return None

    def to_yaml(self, folder: Path | None = None) -> str:
        """The diagram as the text of a file. Its paths start from `folder`, if one is given."""
        spec = dict(self.spec)
        check_can_be_saved(classes := _classes_in(spec))
        files = [file for cls in classes if (file := source_file(cls))]
        if files:
            spec["python"] = list(dict.fromkeys([*spec.get("python", []), *files]))
        in_order = {key: spec[key] for key in KEYS if key in spec} | spec
        return to_yaml(in_order, folder)

    def save(self, path: str | Path) -> None:
        """Write it as a diagram file."""
        path = Path(path).absolute()
        write_text(path, self.to_yaml(path.parent))


def _as_data(value: Any) -> Any:
    """Settings in which any Diagram stands as its data, without what only the outermost diagram has."""
    if isinstance(value, Diagram):
        outermost = ("format", "duration", "seed", "record", "plots", "metrics", "cases", "claims")
        return {key: item for key, item in value.spec.items() if key not in outermost}
    if type(value) is dict:
        return {key: _as_data(item) for key, item in value.items()}
    return value


def _classes_in(value: Any) -> list[type]:
    if isinstance(value, Mapping):
        return [cls for item in value.values() for cls in _classes_in(item)]
    return [value] if isinstance(value, type) else []
