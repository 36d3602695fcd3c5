"""An export as a functional mock-up unit for co-simulation, in FMI 2.0 or 3.0."""

import importlib.util
import platform
import struct
import sys
import uuid
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..block.units import Unit
from ..disk import replacing
from ..engine.c.compiler import EXACT, build, find_compiler
from ..engine.program.fingerprint import digest
from ..engine.program.layout import CannotCompile
from ..errors import InputError, warn
from .checking import by_output, compare, summary
from .library import Field, Library

_BASE_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd")
_ENDINGS = {"linux": "so", "windows": "dll", "darwin": "dylib"}
_ZIG_TARGETS = {
    ("x86_64", "linux"): "x86_64-linux-gnu",
    ("x86_64", "windows"): "x86_64-windows-gnu",
    ("x86_64", "darwin"): "x86_64-macos",
    ("aarch64", "darwin"): "aarch64-macos",
}

Platform = tuple[str, str]
"""A processor and a system, as FMI 3.0 names them."""


@dataclass(frozen=True)
class Variable:
    """One number, as the importing tool sees it."""

    reference: int
    name: str
    causality: str
    field: Field
    element: str
    start: float

    @property
    def type(self) -> str:
        return {bool: "Boolean", int: "Integer"}.get(self.field.port.kind, "Real")

    @property
    def unit(self) -> str:
        return _spelling(self.field.port.unit) if self.type == "Real" else ""


def _spelling(unit: Unit | None) -> str:
    return str(unit or "").replace("·", ".").replace("°", "deg")


def _variables(library: Library) -> list[Variable]:
    """Reference 0 is the time."""
    variables: list[Variable] = []
    taken = {"time"}
    sides = {"input": library.inputs, "output": library.outputs, "parameter": library.parameters}
    for causality, fields in sides.items():
        for field in fields:
            name = field.name
            while name in taken:  # A filter both measures a voltage and estimates it.
                name += f"_{causality}"
            taken.add(name)
            starts = np.resize(field.start, field.port.count)
            for index, (element, start) in enumerate(zip(field.elements, starts, strict=True)):
                own = f"{name}[{index}]" if field.port.count > 1 else name
                variables.append(Variable(len(variables) + 1, own, causality, field, element, float(start)))
    return variables


def _units(variables: list[Variable]) -> dict[str, dict[str, Any]]:
    """Each unit's powers of the SI base units, its factor and its offset. A logarithmic one has only its name."""
    found = {}
    for unit in (variable.field.port.unit for variable in variables if variable.unit):
        assert unit is not None
        powers = dict(unit.dimension) | ({"rad": unit.angles} if unit.angles else {})
        is_si = all(base in (*_BASE_UNITS, "rad") and power % 1 == 0 for base, power in powers.items())
        sizes = {"factor": unit.scale, "offset": unit.offset}
        found[_spelling(unit)] = {base: int(power) for base, power in powers.items()} | sizes if is_si else {}
    return found


def _this_platform() -> Platform:
    processor = platform.machine().lower()
    system = "windows" if sys.platform == "win32" else sys.platform
    return {"amd64": "x86_64", "arm64": "aarch64"}.get(processor, processor), system


def _binaries(glue: str, headers: dict[str, str]) -> dict[Platform, bytes]:
    """For this machine and, with the ziglang package, for the other usual ones."""
    commands: dict[Platform, list[str]] = {}
    if importlib.util.find_spec("ziglang"):
        commands = {
            key: [sys.executable, "-m", "ziglang", "cc", "-target", target, "-s"]
            for key, target in _ZIG_TARGETS.items()
        }
    if own := find_compiler():
        commands[_this_platform()] = [word for word in own if word != "-march=native"]
    if not commands:
        warn("there is no C compiler here, so the FMU holds only its sources. Install one, or the ziglang extra.")
    try:
        return {
            key: build(glue, command, [*EXACT, "-O2"], headers, f".{_ENDINGS.get(key[1], 'so')}")
            for key, command in commands.items()
        }
    except CannotCompile as error:
        raise InputError(f"the FMU does not compile: {error.args[1]}", "Give it another --name.") from error


def _universal(intel: bytes, arm: bytes) -> bytes:
    """FMI 2.0 has one folder for macOS, so both processors go into one file, each at a multiple of 2^14 bytes."""
    header, body = struct.pack(">2I", 0xCAFEBABE, 2), b""
    for processor, variety, binary in ((0x01000007, 3, intel), (0x0100000C, 0, arm)):
        header += struct.pack(">5I", processor, variety, 2**14 + len(body), len(binary), 14)
        body += binary + bytes(-len(binary) % 2**14)
    return header.ljust(2**14, b"\0") + body


def _placed(binaries: dict[Platform, bytes], name: str, version: int) -> dict[str, bytes]:
    if version == 2 and {("x86_64", "darwin"), ("aarch64", "darwin")} <= binaries.keys():
        binaries["x86_64", "darwin"] = _universal(binaries["x86_64", "darwin"], binaries.pop(("aarch64", "darwin")))
    files = {}
    for (processor, system), binary in binaries.items():  # This machine's comes last, and so wins a shared folder.
        folder = f"{processor}-{system}" if version == 3 else f"{'win' if system == 'windows' else system}64"
        files[f"binaries/{folder}/{name}.{_ENDINGS.get(system, 'so')}"] = binary
    return files


def write_fmu(library: Library, file: Path, version: int) -> dict[str, Any]:
    name, variables, comparison = library.name, _variables(library), compare(library)
    file = file if file.suffix.lower() == ".fmu" else file / f"{name}.fmu"
    token = f"{{{uuid.UUID(digest(library.source, version).ljust(32, '0'))}}}"
    facts = {"variables": variables, "token": token, "version": version, "units": _units(variables)}
    sources = {f"{name}.h": library.header, f"{name}.c": library.source}
    glue = library.render(f"fmi{version}.c", **facts)
    texts = {f"sources/{key}": text for key, text in {**sources, f"{name}_fmi.c": glue}.items()}
    texts["modelDescription.xml"] = library.render(f"fmi{version}.xml", **facts)
    if version == 3:
        texts["sources/buildDescription.xml"] = library.render("build.xml")
    binaries = _placed(_binaries(glue, sources), name, version)
    with replacing(file) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in (texts | binaries).items():
            archive.writestr(path, content)
    folders = ", ".join(path.split("/")[1] for path in binaries) or "none"
    report = "\n".join([f"FMI {version}.0 for co-simulation. Binaries: {folders}", *summary(library, comparison, {})])
    differences = by_output(library, comparison.differences) if comparison else {}
    return {"files": [file], "memory": library.memory, "differences": differences, "report": report}
