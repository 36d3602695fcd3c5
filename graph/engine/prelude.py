"""The moment before time 0, so that a step at 0 has the effect of a step at any other time.

A Derivative or a RateLimit starts from the input that it had then, and a step response is measured from there.
"""

from typing import Any

import numpy as np

from ..block.base import Switching
from ..block.part import Route, follow
from ..block.ports import Matrix, Vector
from ..block.variables import state_slots
from ..plan.cautions import upstream
from ..plan.metrics import OF_STEP_RESPONSE
from ..plan.network import Node
from ..plan.planner import Plan
from .machines import Machine, PythonMachine
from .program.programs import assemble
from .program.source import Program


def ways_to(node: Node, program: Program) -> list[Route]:
    """The way from a program to each copy of a block."""
    return [(program.blocks[node.path], *([index] if node.is_listed else [])) for index in range(len(node.copies))]


def copy_states(node: Node, source: Any, target: Any) -> None:
    """From one copy of a node's block to another, in either engine."""
    for slot in state_slots(node.copies[0]).values():
        setattr(follow(target, slot.path[:-1]), str(slot.path[-1]), follow(source, slot.path))


class Prelude:
    def __init__(self, plan: Plan, program: Program) -> None:
        nodes = [node for node in plan.root.nodes() if not node.is_terminal]
        self.switches = [way for node in nodes if isinstance(node.block, Switching) for way in ways_to(node, program)]
        self.lookers = [(node, way) for node in nodes if type(node.block).looks_back for way in ways_to(node, program)]
        self.is_measured = any(metric.reduce in OF_STEP_RESPONSE for metric in plan.metrics)

    def play(self, machine: Machine, given: Matrix, width: int) -> Vector | None:
        """Take the first step on a copy in which nothing has switched yet, and return its row."""
        if not self.switches or not (self.lookers or self.is_measured):
            return None
        twin, rows = machine.variant(machine.root, []), np.zeros((1, width))
        for way in self.switches:
            follow(twin.root, way).lean = -Switching.LEAN
        try:
            twin.run(0, 1, given, rows)
        except Exception:  # The diagram need not make sense then: it may divide by a step that is still 0.
            return None
        for node, way in self.lookers:
            if not follow(machine.root, way).started:
                copy_states(node, follow(twin.root, way), follow(machine.root, way))
        return rows[0]


def primed(plan: Plan, program: Program) -> Program:
    """For an export, which takes no step before its first: `program` as the prelude leaves it.

    A block that looks back at an input of the diagram cannot be told of that yet, and starts from its first.
    """
    prelude = Prelude(plan, program)
    known = [(node, way) for node, way in prelude.lookers if not any(other.is_inlet for other in upstream(node))]
    if prelude.switches and known:
        machine = PythonMachine(assemble(plan).program)
        given = np.zeros((1, sum(node.width for node in plan.root.inputs.values())))
        prelude.play(machine, given, sum(signal.type.count for signal in plan.recorded))
        for node, way in known:
            copy_states(node, follow(machine.root, way), follow(program, way))
    return program
