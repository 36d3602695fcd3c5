"""Saying what stopped a run, in the same words from either engine."""

from typing import Any

from ..block.part import parts_of
from ..errors import OutOfRange, Problem
from ..plan.library import place_of_error, source_file
from ..plan.models import PlannedModel
from ..plan.network import Node
from ..plan.schedule import field_of
from .guards import NotFinite, is_arithmetic
from .source import Mark, Program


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
    if mark.driven:
        return _out_of_range(node, mark.driven, program.stray, when)
    if isinstance(error, OutOfRange):
        return Problem(f"{node.path} is out of its range {when}: {error}", "The rows up to then are kept.", node.place)
    file = source_file(type(node.block))
    line = place_of_error(error, file)
    origin = f" It comes from {line}." if file and line.line else ""
    if is_arithmetic(error):
        what = mark.signal.name if mark.signal else f"a value inside {node.path}"
        detail = "" if isinstance(error, NotFinite) else f" ({error})"
        mend = "Look for a division by zero, a root or logarithm of a negative number, or an unstable loop."
        if any(isinstance(part, PlannedModel) and part.has_loops for _, part in parts_of(node.block)):
            mend += " An algebraic loop with no solution in its model does this too."
        return Problem(f"{what} is not a finite number {when}{detail}.", mend + origin, node.place)
    if isinstance(program, Program):
        mend = origin.strip() or f"Look at {type(node.block).__name__}{f' in {line}' if file else ''}."
    else:
        mend = "The Python engine shows where."
    return Problem(f"{node.path} failed {when}: {type(error).__name__}: {error}", mend, node.place)


def _out_of_range(node: Node, name: str, value: float, when: str) -> Problem:
    feed, field = node.feeds[name], node.block.fields[field_of(node.knobs()[name])]
    limits = {"above": field.above, "at least": field.at_least, "below": field.below, "at most": field.at_most}
    allowed = " and ".join(f"{words} {limit:g}" for words, limit in limits.items() if limit is not None)
    cause = f"{node.path}.{name} is out of its range {when}: the wire from {feed.name} gives it {value:g}."
    return Problem(cause, f"It must be {allowed}. A Saturation on the wire can keep it so.", feed.place)
