"""The two kinds of Program: a diagram that runs, and a model that a block steps as it likes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate, chain

import numpy as np

from ...block.part import follow, parts_of
from ...block.ports import width
from ...plan.continuous import System
from ...plan.models import PlannedModel
from ...plan.network import Feed, Group, Node, Signal
from ...plan.planner import Plan
from ...plan.revise import Restructured
from ...plan.schedule import Schedule, schedule
from .source import Mark, Program
from .stepping import StepWriter

# The time to compile a function grows faster than its length, so a long step is cut into pieces.
PIECE_LINES = 150


@dataclass(frozen=True)
class Assembly:
    """A diagram's program, with what is needed to read it from outside."""

    program: Program
    marks: list[Mark]
    wires: dict[Signal, str]
    nudges: dict[Signal, str]
    solvers: list[tuple[System, str]]


def _inlets(root: Group) -> list[Signal]:
    return [Signal(node, "y") for node in root.inputs.values()]


def assemble(plan: Plan) -> Assembly:
    """`run(start, stop, given, rows)` takes steps from `start` up to `stop`, and returns the next one's number.

    Row `k - start` of `given` holds the diagram's inputs at step k; that of `rows` gets its recorded signals.
    """
    writer = StepWriter(plan.root, True, model_program)
    writer.attributes |= {"dt": plan.dt, "k": 0, "finished": False, "pause": False}
    writer.nudges = {signal: writer.attribute("nudge", np.zeros(signal.type.count)) for signal in plan.nudged}

    def start() -> Iterator[None]:
        writer.line("self.time = self.k * self.dt")
        writer.set_clocks(writer.clocks)
        writer.scatter(_inlets(plan.root), "given[row, {}]", checked=True)
        for signal in filter(writer.nudges.__contains__, _inlets(plan.root)):
            wire = writer.element(Feed(signal))
            writer.each(signal.type.size, 0, f"{wire} += self.{writer.nudges[signal]}[{{}}]".format)
        yield

    def record() -> Iterator[None]:
        offset = 0
        for signal in plan.recorded:
            offset = writer.gather([signal], "rows[row, {}]", offset)
            yield

    pieces: list[list[str]] = []
    for _ in chain(start(), writer.outputs(plan.order), record(), writer.closing(plan.order)):
        if len(writer.lines) > PIECE_LINES:
            pieces.append(writer.lines)
            writer.lines = []
    last = writer.lines
    with writer.method("run(self, start, stop, given, rows)"):
        with writer.inside("for k in range(start, stop):"):
            writer.line("self.k, row = k, k - start")
            for piece in pieces:
                name = writer.name("piece")
                writer.methods[f"{name}(self, row, given, rows)"] = piece
                writer.line(f"self.{name}(row, given, rows)")
            writer.line(*last)
            writer.line("if self.pause or self.finished:" if plan.can_stop else "if self.pause:", "    return k + 1")
        writer.line("return stop")
    return Assembly(writer.program(), writer.marks, writer.wires, writer.nudges, writer.solvers)


def assemble_step(plan: Plan) -> Assembly:
    """For an export: `step()` takes one step. Its caller writes the inputs and reads the outputs on their wires."""
    writer = StepWriter(plan.root, True, model_program)
    writer.attributes |= {"dt": plan.dt, "k": 0, "finished": False}
    with writer.method("step(self)"):
        for signal in _inlets(plan.root):
            writer.mark(Mark(signal.node, signal))
            writer.each(signal.type.size, 0, lambda _, s=signal: f"finite({writer.element(Feed(s))})")
        writer.line("self.time = self.k * self.dt")
        writer.set_clocks(writer.clocks)
        for _ in chain(writer.outputs(plan.order), writer.closing(plan.order)):
            pass
        writer.line("self.k += 1")
    return Assembly(writer.program(), writer.marks, writer.wires, writer.nudges, writer.solvers)


def model_program(model: PlannedModel) -> Program:
    """The `observe`, `report` and `advance` of a model. Each loads the state from `x` before it starts."""
    root = model.root
    writer = StepWriter(root, False, model_program)
    variables, observed, reported, skipped, recalled = model.chosen
    writer.attributes["purpose"] = _purpose(model)
    size = sum(variable.size for variable in variables)
    writer.attributes["unsolved"] = False
    with writer.method("load(self, x, u)"):
        writer.line(f"require_room(x, {size})", f"require_room(u, {width(model.inputs)})", "self.unsolved = False")
        writer.transfer(variables, lambda place, at: f"{place} = x[{at}]")
        writer.scatter(_inlets(root), "u[{}]")
        writer.set_clocks(writer.clocks)
    for method, places in (("observe", observed), ("report", reported), ("recall", recalled)):
        names = [name for name in places if method == "observe" or name not in skipped]
        with writer.method(f"{method}(self, x, u, y)"):
            if not names:
                continue
            order = schedule(root, [model.signals[name] for name in names])
            starts = [0, *accumulate(model.outputs[name].count for name in places)]
            with _giving(writer, order, "y", starts[-1]):
                for name, start in zip(places, starts, strict=False):
                    if name in names:
                        writer.gather([model.signals[name]], "y[{}]", start)
    closings: dict[str, tuple[str, ...]] = {"advance": ("update",)}
    if model.copies:  # The checks need the same work as the updates, so one method does both.
        closings["check"], writer.attributes["copy"] = ("check", "update"), -1
    for method, kinds in closings.items():
        with writer.method(f"{method}(self, x, u, following)"):
            with _giving(writer, schedule(root, [], kinds), "following", size, closes=True):
                writer.transfer(variables, lambda place, at: f"following[{at}] = {place}")
            if method == "check":
                writer.line("self.copy = -1")
    with writer.method("add_residues(self, out)"):
        writer.transfer(variables, lambda place, at: f"out[{at}] += residue({place})")
    return writer.program()


@contextmanager
def _giving(writer: StepWriter, order: Schedule, result: str, size: int, closes: bool = False) -> Iterator[None]:
    """Write a model's method round the lines that fill its `result`, which is NaN if a loop or a solver failed."""
    writer.line(f"require_room({result}, {size})", "self.load(x, u)")
    for _ in chain(writer.outputs(order), writer.closing(order) if closes else []):
        pass  # A model's method is never cut into pieces.
    yield
    if (order.loops or (closes and writer.solvers)) and size:
        with writer.inside("if self.unsolved:"):
            writer.each(size, 0, f"{result}[{{}}] = nan".format)


def with_blocks(program: Program, changed: dict[str, Node]) -> Program:
    """The same program over some other blocks. It shares the rest with the original, and is not to be run itself."""
    attributes = dict(vars(program))
    for path, node in changed.items():
        name = program.blocks[path]
        earlier, attributes[name] = attributes[name], node.copies if node.is_listed else node.copies[0]
        has_model = any(isinstance(value, PlannedModel) for value in vars(node.block).values())
        for index, block in enumerate(node.copies if has_model else ()):
            for way, model in list(parts_of(block)):
                if isinstance(model, PlannedModel):
                    written = follow(earlier[index] if node.is_listed else earlier, way)
                    if written.purpose != _purpose(model):
                        raise Restructured
                    setattr(follow(block, way[:-1]), str(way[-1]), with_blocks(written, model.changed))
    return type(program)(attributes)


def _purpose(model: PlannedModel) -> str:
    """What the block that holds a model has asked of it."""
    variables, *outputs = model.chosen
    return repr([[variable.slots for variable in variables], outputs])
