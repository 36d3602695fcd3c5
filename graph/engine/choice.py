"""Choosing an engine: which are there, what each would cost, and what to say when one refuses a diagram."""

import logging
import os
import sys
from collections.abc import Callable
from typing import Literal, get_args

from .. import cache
from ..errors import InputError, suggest
from ..plan.network import Group
from .c import compiler as c_compiler
from .faults import explain_refusal
from .machines import CompiledMachine
from .program.layout import CannotCompile, Layout, layout_of
from .program.source import Program

Engine = Literal["auto", "python", "compiled", "c"]

log = logging.getLogger("battflow")


def check_engine(engine: str) -> None:
    if engine not in get_args(Engine):
        raise InputError(f"there is no engine {engine!r}.", suggest(engine, get_args(Engine)))


def why_not_numba() -> str:
    """What keeps numba from compiling anything in this process, if something does."""
    try:
        from numba import config
    except Exception as error:  # It refuses a NumPy that is too new, and may lack its LLVM.
        return f"numba cannot be imported ({type(error).__name__}: {error})"
    return "NUMBA_DISABLE_JIT is set" if getattr(config, "DISABLE_JIT", False) else ""


def quickest_first() -> list[str]:
    """The engines that `auto` tries. Whoever switches numba off wants breakpoints to work, and so wants no C either."""
    is_debugging = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
    return ["c", "compiled"] if not is_debugging and c_compiler.find_compiler() else ["compiled"]


def seconds_to_compile(engine: str, program: Program, widths: tuple[int, int]) -> float:
    """A rough figure for what an engine costs before its first step."""

    def kinds(layout: Layout) -> set[Layout]:
        return {layout}.union(*(kinds(member.layout) for member in layout.members.values() if member.layout))

    layout = layout_of(program)
    with_numba = 0.5 + 0.15 * len(kinds(layout)) + 0.004 * program.source.count("\n")
    if engine == "c":
        return 0.0 if c_compiler.is_cached(layout, widths) else with_numba / 6
    return (0.0 if "numba" in sys.modules else 0.3) + (0.0 if cache.holds(layout.cache_name) else with_numba)


def try_to_compile(
    engine: str, program: Program, widths: tuple[int, int], root: Group, announce: Callable[[], None], insist: bool
) -> CompiledMachine | None:
    """If the engine cannot take the program, say which block prevents that. With `insist`, that is an error."""
    if engine == "compiled" and (reason := why_not_numba()):
        log.warning("The Python engine is used, since %s.", reason)
        return None
    try:
        return CompiledMachine(engine, program, widths, announce)
    except CannotCompile as error:
        problem = explain_refusal(error, root, program, "translated to C" if engine == "c" else "compiled")
        if insist:
            raise InputError(problem.cause, problem.mend, problem.place) from error
        if engine == "c":
            log.debug("%s It goes to numba.", problem.cause)
        else:
            log.warning("%s It runs on the Python engine.", problem.cause)
        return None
