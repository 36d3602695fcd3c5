"""Saying what stopped a run, in the same words from either engine."""

from typing import Any

from ..errors import OutOfRange, Problem
from ..plan.library import place_of_error, source_file
from .guards import NotFinite, is_arithmetic
from .source import Mark


def describe(error: Exception, mark: Mark, time: float, program: Any) -> Problem:
    when = f"at t = {time:.10g} s"
    if mark.loop:
        left = getattr(program, mark.solver).left_over
        return Problem(
            f"no solution was found {when} for the algebraic loop {mark.loop}: its residual stays at {left:.3g}.",
            "If it has one, put a guess: near it on a block of the loop. If it is not meant, break it with a Delay.",
            mark.loop.tears[0].node.place,
        )
    node = mark.node
    if node is None:
        return Problem(f"the run failed {when}: {error!r}.")
    if isinstance(error, OutOfRange):
        return Problem(f"{node.path} is out of its range {when}: {error}", "The rows up to then are kept.", node.place)
    file = source_file(type(node.block))
    line = place_of_error(error, file)
    origin = f" It comes from {line}." if file and line.line else ""
    if is_arithmetic(error):
        what = mark.signal.name if mark.signal else f"a value inside {node.path}"
        detail = "" if isinstance(error, NotFinite) else f" ({error})"
        mend = "Look for a division by zero, a root or logarithm of a negative number, or an unstable loop."
        return Problem(f"{what} is not a finite number {when}{detail}.", mend + origin, node.place)
    mend = origin.strip() or "The Python engine shows the line."
    return Problem(f"{node.path} failed {when}: {type(error).__name__}: {error}", mend, node.place)
