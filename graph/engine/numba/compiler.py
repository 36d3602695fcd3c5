"""Compiling a program with numba, or loading it from the cache."""

import gc
import pickle
import re
import threading
from collections.abc import Callable
from typing import Any

import numba
from numba.core import serialize, types
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime.nrt import rtsys

from ... import cache
from ..program.layout import CannotCompile, Layout

Entry = Callable[..., int]
"""Takes (memory, start, stop, given, rows), and runs the program in that memory."""

_SIGNATURE = (types.float64[::1], types.int64, types.int64, types.float64[:, ::1], types.float64[:, ::1])
_loaded: dict[Layout, CompileResult] = {}
_lock = threading.Lock()

compilations = 0
"""How many programs this process has compiled, as opposed to loaded."""


def entry_for(layout: Layout, announce: Callable[[], None]) -> Entry:
    """`announce` is called before a compilation, which takes seconds."""
    with _lock:
        if layout not in _loaded:
            context: Any = cpu_target.target_context
            machine = repr((numba.__version__, context.codegen().magic_tuple()))
            if stored := cache.read(layout.cache_name, machine):
                rtsys.initialize(context)
                _loaded[layout] = CompileResult._rebuild(context, *pickle.loads(stored))
            else:
                announce()
                result = _loaded[layout] = _compile(layout)
                if not result.library.has_dynamic_globals:
                    cache.write(layout.cache_name, serialize.dumps(result._reduce()), machine)
                    cache.trim()
        return _loaded[layout].entry_point


def _compile(layout: Layout) -> CompileResult:
    global compilations
    from .instances import opener
    from .pipeline import WholeCompiler

    open_memory = opener(layout)

    def enter(memory: Any, start: int, stop: int, given: Any, rows: Any) -> int:
        return open_memory(memory).run(start, stop, given, rows)

    enter.__qualname__ = f"enter_{layout.digest}"
    compilations += 1
    options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True, "pipeline_class": WholeCompiler}
    collects = gc.isenabled()
    gc.disable()  # Compiling makes millions of objects, and searching them for cycles takes a sixth of its time.
    try:
        function: Any = numba.njit(_SIGNATURE, **options)(enter)
    except Exception as error:  # numba fails in many ways on Python that it does not know.
        raise CannotCompile(*_explain(error, layout)) from error
    finally:
        if collects:
            gc.enable()
    return function.overloads[_SIGNATURE]


def _explain(error: Exception, layout: Layout) -> tuple[Layout | None, str, str]:
    """The layout of the block at fault, and the heart of numba's message."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    blamed = [member.layout for member in layout.members.values() if member.layout and member.layout.digest in text]
    chatter = re.compile(r"\s*($|Failed in|- Resolution failure|During:|File )")
    reason = next((line.strip() for line in text.splitlines() if not chatter.match(line)), type(error).__name__)
    place = re.search(r'File "([^"<]+)", line (\d+)', text)
    return blamed[0] if blamed else None, reason.rstrip(".:") + (f" ({place[1]}:{place[2]})" if place else ""), ""
