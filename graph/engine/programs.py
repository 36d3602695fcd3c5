"""The two kinds of Program: a diagram that runs, and a model that a block steps as it likes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from ..plan.models import PlannedModel
from ..plan.network import Group, Signal
from ..plan.planner import Plan
from ..plan.schedule import schedule
from .calls import CallWriter
from .source import Mark, Program

# The time to compile a function grows faster than its length, so a long step is cut into pieces.
PIECE_LINES = 150


@dataclass(frozen=True)
class Assembly:
    """A diagram's program, with what is needed to read it from outside."""

    program: Program
    marks: list[Mark]
    blocks: dict[str, str]
    """The attribute that holds each block, by the block's path."""
    wires: dict[Signal, str]


def _inlets(root: Group) -> list[Signal]:
    return [Signal(node, "y") for node in root.inputs.values()]


def assemble(plan: Plan) -> Assembly:
    """`run(start, stop, given, rows)` takes steps `start` to `stop - 1`, and returns the next one's number.

    Row `k - start` of `given` holds the diagram's inputs at step k; that of `rows` gets its recorded signals.
    """
    writer = CallWriter(plan.root, True, model_program)
    writer.attributes |= {"dt": plan.dt, "k": 0, "finished": False}

    def start() -> Iterator[None]:
        writer.line("self.time = self.k * self.dt", *writer.clocks)
        writer.scatter(_inlets(plan.root), "finite(given[row, {}])")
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
            if plan.can_stop:
                writer.line("if self.finished:", "    return k + 1")
        writer.line("return stop")
    return Assembly(writer.program(), writer.marks, writer.blocks, writer.wires)


def model_program(model: PlannedModel) -> Program:
    """The `observe`, `report` and `advance` of a model. Each loads the state from `x` before it starts."""
    root = model.root
    writer = CallWriter(root, False, model_program)
    variables, observed, reported, skipped = model.chosen
    needed = [name for name in reported if name not in skipped]
    with writer.method("load(self, x, u)"):
        writer.transfer(variables, lambda place, at: f"{place} = x[{at}]")
        writer.scatter(_inlets(root), "u[{}]")
        writer.line(*writer.clocks)
    for method, names, places in (("observe", observed, observed), ("report", needed, reported)):
        with writer.method(f"{method}(self, x, u, y)"):
            if names:
                writer.line("self.load(x, u)")
                list(writer.outputs(schedule(root, [model.signals[name] for name in names])))
            offset = 0
            for name in places:
                if name in names:
                    writer.gather([model.signals[name]], "y[{}]", offset)
                offset += model.outputs[name].size or 1
    order = schedule(root, [], ("update",))
    with writer.method("advance(self, x, u, following)"):
        writer.line("self.load(x, u)")
        list(chain(writer.outputs(order), writer.closing(order)))
        writer.transfer(variables, lambda place, at: f"following[{at}] = {place}")
    return writer.program()
