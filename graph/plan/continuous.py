"""The blocks that each solver moves, and the work that it repeats at every stage within a step."""

import math
from dataclasses import dataclass

from ..block.stages import Stage, reads, stages, stages_of_kind
from ..block.variables import Slot, state_slots
from ..errors import InputError
from .network import Group, Node, Solver
from .schedule import Call, Schedule, calls_of, in_order
from .solving import TOLERANCE

MAX_STIFF_STATES = 1000


@dataclass(frozen=True)
class Moved:
    """A continuous state. In the solver's vector, those of all its node's blocks lie together from `offset` on."""

    node: Node
    stage: Stage
    slot: Slot
    offset: int
    blocks: int
    """How many of the node's blocks one solver has."""

    @property
    def name(self) -> str:
        return self.stage.moves

    @property
    def span(self) -> slice:
        return slice(self.offset, self.offset + self.slot.size * self.blocks)


@dataclass(frozen=True)
class System:
    """All that one solver integrates."""

    solver: Solver
    states: list[Moved]
    moving: list[Node]
    """The blocks whose outputs change within a step. Every other wire holds the value that it has in the row."""
    order: Schedule
    lanes: int
    """Copies that do not meet within a step each have a solver of their own."""

    @property
    def size(self) -> int:
        return self.states[-1].span.stop if self.states else 0

    def state_at(self, position: int, lane: int) -> tuple[str, Node]:
        moved = next(moved for moved in self.states if position < moved.span.stop)
        size = moved.span.stop - moved.offset
        index = f"[{lane * size + position - moved.offset}]" if size * self.lanes > 1 else ""
        return f"{moved.node.path}.{moved.name}{index}", moved.node


def systems_of(root: Group) -> list[System]:
    nodes = root.nodes()
    flowing = [node for node in nodes if node.flows]
    solvers = dict.fromkeys(node.solver for node in flowing if node.solver)
    systems = [_system(solver, [node for node in nodes if node.solver is solver]) for solver in solvers]
    # Where time is sampled, a block that has derivatives and no update is integrated alone, with its inputs held.
    alone = [node for node in flowing if not node.solver]
    return systems + [_system(Solver("adaptive", TOLERANCE, n.dt, n.every, n.place), [n]) for n in alone]


def _system(solver: Solver, nodes: list[Node]) -> System:
    flowing, moving = [node for node in nodes if node.flows], _moving(nodes)
    calls = [call for node in flowing for call in calls_of(node, ("update",)) if call.kind != "update"]
    resets = [feed for node in flowing for feed in node.controlled_by("reset") if feed.signal.node in moving]
    order = in_order(calls, (feed.signal for feed in resets), moving)
    calls = [*_calls_in(order), *order.closing]
    wires = [*resets, *(feed for call in calls for feed in call.operands if feed.signal.node in moving)]
    lanes = math.gcd(*(call.node.repeats for call in calls), *(feed.shares for feed in wires))
    states: list[Moved] = []
    for node in flowing:
        for stage in stages_of_kind(type(node.block), "derivative"):
            if any(moved.node is node and moved.name == stage.moves for moved in states):
                raise InputError(f"{node.path} has two derivatives of {stage.moves}.", "Keep one.", node.place)
            if (slot := state_slots(node.copies[0])[stage.moves]).size:
                states.append(
                    Moved(node, stage, slot, states[-1].span.stop if states else 0, len(node.copies) // lanes)
                )
    called = {call.node for call in calls}
    system = System(solver, states, [node for node in nodes if node in called], order, lanes)
    if solver.method == "stiff" and system.size > MAX_STIFF_STATES:
        cause = f"the stiff solver would have {system.size:,} states, and the most is {MAX_STIFF_STATES:,}."
        raise InputError(cause, "Use solver: adaptive, or give each subsystem a solver of its own.", solver.place)
    return system


def _calls_in(order: Schedule) -> list[Call]:
    return [call for item in order.outputs for call in ([item] if isinstance(item, Call) else item.calls)]


def _moving(nodes: list[Node]) -> set[Node]:
    """The continuous blocks, the sources of time, and the blocks with no memory that these reach."""

    def tells_time(node: Node) -> bool:
        return "time" in reads((type(node.block),), *stages(type(node.block)))

    memoryless = [node for node in nodes if node.is_memoryless and not node.is_inlet]
    moving = [node for node in nodes if node.flows] + list(filter(tells_time, memoryless))
    readers: dict[Node, list[Node]] = {}
    for node in memoryless:
        for feed in node.feeds.values():
            readers.setdefault(feed.signal.node, []).append(node)
    for node in moving:  # The list grows as it is read.
        moving += readers.pop(node, [])
    return set(moving)
