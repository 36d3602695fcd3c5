"""Saying what stopped a run, in the same words from either engine."""

import math
from typing import Any

from ..block.fields import BARELY
from ..block.part import parts_of
from ..errors import OutOfRange, Problem
from ..plan.continuous import System
from ..plan.library import place_of_error, source_file
from ..plan.models import PlannedModel
from ..plan.network import Group, Node
from ..plan.schedule import field_of
from .program.guards import NotFinite, is_arithmetic
from .program.layout import CannotCompile, layout_of
from .program.solvers.time import NOT_FINITE, TOO_MANY
from .program.source import Mark, Program


def describe(error: Exception, mark: Mark, time: float, program: Any) -> Problem:
    when = f"at t = {time:.10g} s"
    if mark.system:
        solver, lane = getattr(program, mark.solver), program.branch if mark.system.lanes > 1 else 0
        return _unsolved(mark.system, solver[lane] if mark.system.lanes > 1 else solver, lane)
    if mark.node and mark.node.repeats > 1:
        when += f" in copy {program.copy}"
    if mark.loop:
        solver = getattr(program, mark.solver)
        left = (solver[program.lane] if mark.loop.lanes > 1 else solver).left_over
        when += f" in copy {program.lane}" if mark.loop.lanes > 1 else ""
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
        when += _copy_in_model(node, mark, program)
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


def _copy_in_model(node: Node, mark: Mark, program: Any) -> str:
    """Which copy of a block's model was being checked, if one was."""
    for name, model in vars(node.block).items():
        if isinstance(model, PlannedModel) and model.copies > 1 and mark.block:
            block = getattr(program, mark.block)
            copy = getattr(block[program.copy] if node.repeats > 1 else block, name).copy
            return f", in copy {copy} of its {name}" if copy >= 0 else ""
    return ""


def explain_refusal(error: CannotCompile, root: Group, program: Program, done: str) -> Problem:
    """Why a diagram cannot be compiled or translated, and at which of its blocks."""
    blamed, reason, mend = error.args
    members = layout_of(program).members
    held = {node: members.get(program.blocks.get(node.path, "")) for node in root.nodes() if not node.is_terminal}
    element = next((node for node, member in held.items() if blamed and member and member.layout == blamed), root)
    mend = (
        f"{mend} Or use the python or auto engine." if mend else "Use the python or auto engine, or rewrite that line."
    )
    return Problem(f"{element.path or 'the diagram'} cannot be {done}: {reason}.", mend, element.place)


def _out_of_range(node: Node, name: str, value: float, when: str) -> Problem:
    feed, knob = node.feeds[name], node.knobs_of_one()[name]
    limits = [f"at least {knob.lower:g}" if knob.lower != BARELY else "above 0"] if knob.lower > -math.inf else []
    limits += [f"at most {knob.upper:g}"] if knob.upper < math.inf else []
    if "." not in name:
        field = node.block.fields[field_of(knob)]
        given = {"above": field.above, "at least": field.at_least, "below": field.below, "at most": field.at_most}
        limits = [f"{words} {limit:g}" for words, limit in given.items() if limit is not None]
    cause = f"{node.path}.{name} is out of its range {when}: the wire from {feed.name} gives it {value:g}."
    return Problem(cause, f"It must be {' and '.join(limits)}. A Saturation on the wire can keep it so.", feed.place)


def _unsolved(system: System, solver: Any, lane: int) -> Problem:
    method, tolerance = system.solver.method, system.solver.tolerance
    name, node = system.state_at(solver.worst, lane)
    when = f"at t = {solver.start + solver.elapsed:.10g} s"
    state = f"{name} (now {solver.x[solver.worst]:.6g})"
    if solver.failure == NOT_FINITE:
        mend = "Look for a division by zero, a root or logarithm of a negative number, or an unstable loop."
        mend += " A fast state makes rk4 unstable: shorten dt, or use solver: stiff." if method == "rk4" else ""
        return Problem(f"the {method} solver finds no finite rate for {state} {when}.", mend, node.place)
    mend = "It may grow without bound there. If not, loosen tolerance:."
    if solver.failure == TOO_MANY:
        mend = "If a sign() or a Switch chatters, give that block a dt or smooth it. If not, shorten dt"
        mend += ", or use solver: stiff." if method == "adaptive" else "."
    why = "it takes too many steps" if solver.failure == TOO_MANY else "its step has shrunk to nothing"
    return Problem(f"the {method} solver cannot keep {state} within {tolerance:g} {when}: {why}.", mend, node.place)
