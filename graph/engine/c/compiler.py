"""Building a Program with the machine's C compiler, or loading it from the cache."""

import ctypes
import json
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from functools import cache as remembered
from pathlib import Path
from typing import Any

import numpy as np

from ... import cache
from ..program.fingerprint import digest
from ..program.layout import CannotCompile, Layout

EXACT = ("-std=c99", "-ffp-contract=off", "-fwrapv", "-fno-strict-aliasing")
"""No fused multiply-add, so that C rounds as Python does. For aliasing, see `Structs.overlapping`."""
QUICK = ("-O2", "-ftree-vectorize", "-fno-tree-slp-vectorize", "-fpeel-loops", "-fno-trapping-math", "-fno-math-errno")
TUNINGS = (("-march=native", "-fno-ipa-ra"), ("-march=native",), ())
"""The first that the compiler takes. With ipa-ra, GCC leaves its wide registers dirty, and `asinh` then crawls."""
LIBRARY_ENDING = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")

_ENTRY = """
#ifdef _WIN32
__declspec(dllexport)
#endif
int64_t enter({program} *self, int64_t start, int64_t stop, const double *given, double *rows)
{{
    int status = 0, *fault = &status;
    const int64_t next = {call};
    (void)self, (void)given, (void)rows;
    return *fault ? -*fault : next;
}}

typedef char the_struct_matches_its_layout[sizeof({program}) == {size} ? 1 : -1];
"""

_loaded: dict[Any, "Entry"] = {}
_lock = threading.Lock()

compilations = 0
"""How many programs this process has compiled, as opposed to loaded."""


def find_compiler() -> tuple[str, ...] | None:
    """The command in CC, or else the first of cc, gcc and clang that works. CC=none does without."""
    return _working_compiler(os.environ.get("CC", ""), os.environ.get("PATH", ""))


@remembered
def _working_compiler(chosen: str, path: str) -> tuple[str, ...] | None:
    # Without Apple's tools, cc is a stand-in that opens a dialogue.
    may_be_stand_in = sys.platform == "darwin" and not chosen
    if may_be_stand_in and subprocess.run(["xcode-select", "-p"], capture_output=True).returncode:
        return None
    for words in [shlex.split(chosen, posix=os.name != "nt")] if chosen.strip() else [["cc"], ["gcc"], ["clang"]]:
        if not (found := shutil.which(words[0], path=path)):
            continue
        for tuning in TUNINGS:
            command = (found, *words[1:], *tuning)
            name = f"compiler_{digest(command, _identity(command))}"
            if cache.read(name) or _builds(command):
                cache.write(name, b"works")
                return command
    return None


def _builds(command: Sequence[str]) -> bool:
    try:
        return load(build("#include <math.h>\ndouble enter(double x) { return exp(x); }\n", command)) is not None
    except (CannotCompile, OSError):
        return False


@remembered
def _identity(command: tuple[str, ...]) -> str:
    """Of the compiler, the translator and the processor, for which -march=native builds."""
    status, info = Path(command[0]).stat(), Path("/proc/cpuinfo")
    with info.open() if info.exists() else open(os.devnull) as lines:  # noqa: PTH123
        features = next((line for line in lines if line.startswith(("flags", "Features"))), platform.node())
    sources = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    return digest(status.st_size, status.st_mtime_ns, platform.machine(), features, sources)


def flags() -> list[str]:
    return [*EXACT, *(shlex.split(os.environ["BATTFLOW_CFLAGS"]) if "BATTFLOW_CFLAGS" in os.environ else QUICK)]


def build(
    source: str,
    command: Sequence[str],
    options: Sequence[str] = (),
    headers: dict[str, str] | None = None,
    ending: str = LIBRARY_ENDING,
) -> bytes:
    """A shared library. `headers` are the files that the source includes."""
    with tempfile.TemporaryDirectory(prefix="battflow-") as folder:
        for name, text in {"the-program.c": source, **(headers or {})}.items():
            Path(folder, name).write_text(text, encoding="ascii")
        library = f"program{ending}"
        shared = ["-shared"] if ending == ".dll" else ["-shared", "-fPIC"]
        arguments = [*command, *options, *shared, "the-program.c", "-o", library, "-lm"]
        done = subprocess.run(
            arguments, cwd=folder, capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL
        )
        if done.returncode in (-2, 130):
            raise KeyboardInterrupt
        if done.returncode:
            complaint = next((line for line in done.stderr.splitlines() if "error" in line), done.stderr[:300])
            raise CannotCompile(None, f"{Path(command[0]).name} failed: {complaint.strip()}", "")
        return Path(folder, library).read_bytes()


def load(library: bytes) -> Any:
    """A folder for temporary files may forbid running them, so the cache's is tried too."""
    failure = OSError()
    for place in dict.fromkeys([None, cache.private_folder()]):
        try:
            with tempfile.TemporaryDirectory(prefix="battflow-", dir=place, ignore_cleanup_errors=True) as folder:
                (file := Path(folder, f"program{LIBRARY_ENDING}")).write_bytes(library)
                return ctypes.CDLL(str(file)).enter
        except OSError as error:
            failure = error
    raise failure


class Entry:
    """Takes (memory, start, stop, given, rows), and runs the program in that memory. It lets go of the GIL."""

    def __init__(self, stored: bytes) -> None:
        faults, _, library = stored.partition(b"\n")
        self.faults, self.enter = json.loads(faults), load(library)
        self.enter.restype = ctypes.c_int64
        self.enter.argtypes = [ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p]

    def __call__(self, memory: np.ndarray, start: int, stop: int, given: np.ndarray, rows: np.ndarray) -> int:
        following = self.enter(memory.ctypes.data, start, stop, given.ctypes.data, rows.ctypes.data)
        if following < 0:
            module, name, arguments = self.faults[-following - 1]
            raise _error(module, name)(*arguments)
        return following


def _error(module: str, name: str) -> type[Exception]:
    return getattr(sys.modules.get(module), name, None) or type(name, (Exception,), {})


def translate(layout: Layout, widths: tuple[int, int], checks_all: bool = False) -> tuple[str, list[Any]]:
    """The C of a program whose inputs and rows have these widths, and the error behind each of its statuses."""
    from .structs import Target
    from .unit import INCLUDES, Unit
    from .values import Array, Kind, Number, Untranslatable

    unit, count = Unit(Target(checks_all=checks_all), ("enter",)), Number("(stop - start)", Kind.INDEX)
    given, rows = (
        Array(name, Kind.REAL, (count, width)) for name, width in zip(("given", "rows"), widths, strict=True)
    )
    try:
        run = unit.method(
            layout, "run", start=Number("start", Kind.INT), stop=Number("stop", Kind.INT), given=given, rows=rows
        )
    except Untranslatable as error:
        raise error.refusal() from error
    everything = ["self", "start", "stop", "given", count.code, "rows", count.code]
    arguments = [everything[place] for place, _ in run.parameters]
    if run.effects.can_fail:
        arguments.append("fault")
    ending = _ENTRY.format(
        program=unit.structs.name(layout), size=8 * layout.words, call=f"{run.token}({', '.join(arguments)})"
    )
    functions = unit.text([run], ending.strip())
    faults = [(error.__module__, error.__name__, arguments) for error, arguments in unit.faults]
    return "\n\n".join(["\n".join(INCLUDES), *unit.structs.definitions(layout), functions]) + "\n", faults


def _key(layout: Layout, widths: tuple[int, int], command: tuple[str, ...]) -> str:
    return f"c_{digest(layout.digest, widths, command, flags(), _identity(command))}"


def is_cached(layout: Layout, widths: tuple[int, int]) -> bool:
    command = find_compiler()
    return command is not None and ((key := _key(layout, widths, command)) in _loaded or cache.holds(key))


def entry_for(layout: Layout, widths: tuple[int, int], announce: Callable[[], None]) -> Entry:
    global compilations
    if (command := find_compiler()) is None:
        raise CannotCompile(None, "there is no C compiler that works", "Install gcc or clang, or name one in CC.")
    key = _key(layout, widths, command)
    with _lock:
        if key not in _loaded:
            if not (stored := cache.read(key)):
                source, faults = translate(layout, widths, "-DCHECK_INDICES" in flags())
                announce()
                compilations += 1
                stored = json.dumps(faults, default=str).encode() + b"\n" + build(source, command, flags())
                cache.write(key, stored)
                cache.trim()
            _loaded[key] = Entry(stored)
        return _loaded[key]
