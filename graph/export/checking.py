"""Building an export here, to see how far it is from the simulation and how much room it takes."""

import ctypes
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..block.ports import Vector
from ..engine.c.compiler import EXACT, build, find_compiler, load
from ..engine.program.layout import CannotCompile
from ..errors import InputError, warn
from .library import STATUSES, Library

CORTEX_M4 = ("-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16")
NOTABLE = 0.01
"""An output that differs by more than this share of its largest value gets a warning."""


@dataclass(frozen=True)
class Comparison:
    rows: int
    """How many steps the export took without a fault."""
    differences: Vector
    """The largest, for each number of the outputs."""


def sizes_of(library: Library) -> Vector:
    return np.abs(library.subject.expected).max(axis=0, initial=0)


def by_output(library: Library, values: Vector) -> dict[str, float]:
    ends = np.cumsum([field.port.count for field in library.outputs])
    return {f.name: float(values[end - f.port.count : end].max()) for f, end in zip(library.outputs, ends, strict=True)}


def compare(library: Library) -> Comparison | None:
    """Run the export over the simulation's inputs. None if there is no C compiler."""
    if (command := find_compiler()) is None:
        warn("there is no C compiler here, so the export has not been compared with the simulation.")
        return None
    name, subject = library.name, library.subject
    try:
        files = {f"{name}.h": library.header, f"{name}.c": library.source}
        enter = load(build(library.render("harness.c"), command, [*EXACT, "-O1"], files))
    except CannotCompile as error:
        raise InputError(f"the export does not compile: {error.args[1]}", "Give it another --name.") from error
    given, rows = np.ascontiguousarray(subject.given), np.zeros_like(subject.expected, order="C")
    status = ctypes.c_int()
    enter.restype, enter.argtypes = ctypes.c_int64, [ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p]
    taken = enter(len(rows), given.ctypes.data, rows.ctypes.data, ctypes.addressof(status))
    # A row whose update fails is kept by a simulation, and is not given by an export.
    if taken < len(rows) - 1:
        when = f"at t = {taken * subject.plan.dt:g} s"
        warn(f"the export stops with {list(STATUSES)[status.value]} {when}, and the simulation does not.")
    found = Comparison(taken, np.abs(rows - subject.expected)[:taken].max(axis=0, initial=0))
    sizes = by_output(library, sizes_of(library))
    if far := [key for key, gap in by_output(library, found.differences).items() if gap > NOTABLE * sizes[key]]:
        warn(f"the export differs from the simulation by over {NOTABLE:.0%} in {', '.join(far)}.")
    return found


def on_cortex_m4(library: Library) -> dict[str, int]:
    """Its code, and a bound on its stack, where Arm's compiler is installed. Neither counts the maths library."""
    compiler, measurer = (shutil.which(f"arm-none-eabi-{tool}") for tool in ("gcc", "size"))
    if not (compiler and measurer):
        return {}
    with tempfile.TemporaryDirectory(prefix="battflow-") as folder:
        Path(folder, f"{library.name}.h").write_text(library.header, encoding="ascii")
        Path(folder, "source.c").write_text(library.source, encoding="ascii")
        command = [compiler, *CORTEX_M4, "-std=c99", "-O2", "-fno-math-errno", "-fstack-usage", "-c", "source.c"]
        if subprocess.run(command, cwd=folder, capture_output=True).returncode:
            return {}
        table = subprocess.run([measurer, "source.o"], cwd=folder, capture_output=True, text=True, check=True).stdout
        frames = [int(line.split("\t")[1]) for line in Path(folder, "source.su").read_text().splitlines()]
    return {"Flash on a Cortex-M4F at -O2": int(table.splitlines()[1].split()[0]), "Stack there, at most": sum(frames)}


def summary(library: Library, comparison: Comparison | None, memory: dict[str, int]) -> list[str]:
    lines = [f"{what}: {size:,} bytes" for what, size in memory.items()]
    if comparison:
        lines.append(f"Largest difference from the simulation, over {comparison.rows:,} steps:")
        units = {field.name: field.port.unit or "" for field in library.outputs}
        lines += [
            f"  {key}: {gap:.2g} {units[key]}".rstrip()
            for key, gap in by_output(library, comparison.differences).items()
        ]
    return lines
