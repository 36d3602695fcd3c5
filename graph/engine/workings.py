"""The inside of a simulation: its states, live parameters, wires and solvers, read and set in any engine."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..block.base import Block
from ..block.part import follow
from ..block.ports import Vector
from ..block.settings import read_array
from ..block.variables import Slot, Variable
from ..errors import InputError, Place, located, suggest
from ..plan.connect import find_signal
from ..plan.continuous import System
from ..plan.network import Feed, Node, Signal
from ..plan.planner import Plan
from .machines import Machine, PythonMachine
from .prelude import copy_states, ways_to
from .program.programs import assemble
from .program.source import route_in


class Workings:
    """A plan's program in a machine. `k` is the number of the next step."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.k = plan, 0
        self._assembly = assemble(plan)
        self._machine: Machine = PythonMachine(self._assembly.program)
        self._revised: Mapping[str, Node] = {}

    @property
    def source(self) -> str:
        """The generated step loop."""
        return self._assembly.program.source

    def __getitem__(self, name: str) -> Any:
        """The present value of a state or a live parameter, or else that of a signal in the last step."""
        if variable := self.variables.get(name):
            return variable.read(self._machine.root)
        feed = find_signal(self.plan.root, name, Place())
        if feed.signal not in self._assembly.wires:
            raise InputError(f"{name} is not computed, since nothing uses it.", f"Start with record=[{name!r}].")
        return self.wire(feed)

    def wire(self, feed: Feed) -> Any:
        """What was on a wire in the last step."""
        value = getattr(self._machine.root, self._assembly.wires[feed.signal])
        return np.array(value) if feed.type.size != 1 else feed.type.kind(np.ravel(value)[feed.index or 0])

    def set(self, name: str, value: Any) -> None:
        """Change a state or a live parameter, such as `battery.r0`, from this step on."""
        variables = self.variables
        with located(Place(label=f"set {name}")):
            if name not in variables:
                raise InputError("this is not a state or a live parameter.", suggest(name, variables))
            values = read_array(value, variables[name].unit, 2).ravel()
            if len(values) not in (1, variables[name].size):
                raise InputError(f"it has size {variables[name].size}.", "Give one number, or one for each.")
            variables[name].assign(self._machine.root, values)

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """Every state and live parameter, by its full name."""
        found = {}
        for node in self.plan.root.nodes():
            for key, variable in ({} if node.is_terminal else node.knobs() | node.states()).items():
                routes = (route_in(self._assembly.program, (node.path, *slot.path)) for slot in variable.slots)
                slots = tuple(Slot(route, variable.slots[0].shape) for route in routes)
                found[f"{node.path}.{key}"] = replace(variable, slots=slots)
        return found

    def remarks(self) -> list[str]:
        """What the blocks have to say of the run so far, such as that a log is colder than its cell file."""
        said = []
        for node in (self._revised.get(node.path, node) for node in self.plan.root.nodes()):
            if type(node.block).remarks is not Block.remarks and len(node.copies) == 1:
                block = follow(self._machine.root, (self._assembly.program.blocks[node.path],))
                said += node.copies[0].remarks({name: state.read(block) for name, state in node.states().items()})
        return said

    def rates(self) -> dict[str, Vector]:
        """How fast each continuous state changed at the start of the last step, once `stand_still` has been called."""
        return {
            f"{moved.node.path}.{moved.name}": np.concatenate([solver.rates[moved.span] for solver in solvers])
            for system, solvers in self._solvers()
            for moved in system.states
        }

    def stand_still(self) -> None:
        """From now on, have the solvers work out the rates at each row, and move nothing."""
        for solver in (solver for _, solvers in self._solvers() for solver in solvers):
            solver.stands_still = True

    def _solvers(self) -> Iterator[tuple[System, list[Any]]]:
        for system, name in self._assembly.solvers:
            found = getattr(self._machine.root, name)
            yield system, found if system.lanes > 1 else [found]

    def nudge(self, signal: Signal, amount: Vector) -> None:
        """From now on, add this to a wire. The plan must list it as nudged."""
        getattr(self._machine.root, self._assembly.nudges[signal])[:] = amount

    def go_on_from(self, other: "Workings") -> None:
        """Take over the time of another simulation, and the states of the blocks that both have."""
        self.k = other.k
        for node in self.plan.root.nodes():
            if not node.is_terminal:
                ours, theirs = (ways_to(node, each._assembly.program) for each in (self, other))
                for way, their_way in zip(ours, theirs, strict=True):
                    copy_states(node, follow(other._machine.root, their_way), follow(self._machine.root, way))
