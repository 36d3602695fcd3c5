"""Carrying a diagram, or one block of it, out of Python: as C files for a controller, or as an FMU."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest
from ..studies.parameters import as_settings
from ..studies.runner import AnyDiagram, Job


@dataclass(frozen=True)
class Export:
    """What was written, and what was found out about it."""

    files: list[Path]
    inputs: list[str]
    outputs: list[str]
    memory: dict[str, int] = field(default_factory=dict)
    """Bytes, by what they are for."""
    differences: dict[str, float] = field(default_factory=dict)
    """Each output's largest difference from the simulation, in its unit. Empty where there is no C compiler."""
    report: str = ""


def export(
    diagram: AnyDiagram,
    out: str | Path,
    to: str | None = None,
    *,
    block: str | None = None,
    outputs: str | Sequence[str] | None = None,
    float32: bool = False,
    name: str | None = None,
    fmi: int | str = 2,
    inputs: Mapping[str, Any] | None = None,
    set: Mapping[str, Any] | None = None,
    case: str | None = None,
) -> Export:
    """Write C files into the folder `out` or, with `to="fmu"` or a name that ends so, an FMU.

    With `block`, only that block or subsystem is taken, with its wired ports. `outputs` chooses other outputs.
    The export is checked against a run of the diagram, whose own `inputs` can be given as for `run`.
    """
    from .c_files import write_c
    from .fmu import write_fmu
    from .library import Library
    from .subject import subject_of

    out, to = Path(out).absolute(), to or ("fmu" if Path(out).suffix.lower() == ".fmu" else "c")
    if to not in ("c", "fmu"):
        raise InputError(f"there is no export to {to!r}.", suggest(to, ["c", "fmu"]))
    if (version := str(fmi).removesuffix(".0")) not in ("2", "3"):
        raise InputError(f"there is no FMI version {fmi}.", "Choose 2 or 3.")
    job = Job(diagram.spec, diagram.trust, case, as_settings(set))
    subject = subject_of(job, block, [outputs] if isinstance(outputs, str) else list(outputs or []), inputs or {}, name)
    library = Library(subject, float32)
    findings = write_c(library, out) if to == "c" else write_fmu(library, out, int(version))
    return Export(inputs=list(subject.inputs), outputs=list(subject.outputs), **findings)
