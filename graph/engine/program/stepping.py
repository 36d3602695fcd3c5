"""Writing the end of a step: the solvers, the updates and the resets."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...block.base import Switching
from ...block.part import clone
from ...block.stages import stages_of_kind
from ...block.variables import state_slots
from ...plan.continuous import Moved, System, systems_of
from ...plan.models import PlannedModel
from ...plan.network import Feed, Group, Node
from ...plan.schedule import Call, Schedule, calls_of, producer
from .calls import CallWriter
from .solvers.time import TimeSolver
from .source import Mark, Program

_RATES, _JUMP = "find_rates(self, number, time, rates)", "find_jump(self, number, start, elapsed, dt)"
_RESETS = "apply_resets(self, number)"


class StepWriter(CallWriter):
    def __init__(self, root: Group, guarded: bool, build_model: Callable[[PlannedModel], Program]) -> None:
        super().__init__(root, guarded, build_model)
        self.systems = systems_of(root)
        self.solvers: list[tuple[System, str]] = []

    def closing(self, order: Schedule) -> Iterator[None]:
        """The solvers and the updates all start from the row. A solver overrules an update, and a reset both."""
        for system in self.systems:
            with self._each_lane(system):
                self._solve(system)
            yield
        yield from self.updates(order)
        for system, solver in self.solvers:
            if system.states:
                with self._each_lane(system):
                    self._each_state(system.states, f"{{place}} = {_own(system, solver)}.x[{{at}}]")
            yield
        solved = {moved.node for system in self.systems for moved in system.states}
        for node in self.nodes.values():
            if node.controlled_by("reset") and state_slots(node.copies[0]) and (node not in solved or node.every > 1):
                with self.each_block(node):
                    test = self.reset_test(node)
                    with self.inside(
                        f"if not {self.ticks(node.every)} and ({test}):" if node in solved else f"if {test}:"
                    ):
                        self.reset(node)
                yield

    @contextmanager
    def _each_lane(self, system: System) -> Iterator[None]:
        with (
            self.inside(f"if {self.ticks(system.solver.every)}:" if system.solver.every > 1 else ""),
            self.inside(f"for branch in range({system.lanes}):" if system.lanes > 1 else ""),
        ):
            if system.lanes > 1:
                self.attributes["branch"] = 0
                self.line("self.branch = branch")
            self.branches = system.lanes
            yield
            self.branches = 1

    def _position(self, moved: Moved, element: str = "0") -> str:
        """Where an element of the present block's state lies in the solver's vector."""
        block = self.number_of_block(moved.node) if moved.blocks > 1 else ""
        block = f"({block}) % {moved.blocks}" if block and self.branches > 1 else block
        terms = [moved.offset, f"({block}) * {moved.slot.size}" if block and moved.slot.size > 1 else block, element]
        return " + ".join(str(term) for term in terms if term not in ("", "0", 0)) or "0"

    def _each_number(self, moved: Moved, statement: str) -> None:
        """`statement` has {place} for a number of the present block's state, {at} for its position, and {block}."""
        block = self.block(moved.node)
        place = self.place(moved.node, block, moved.slot)
        self.each(moved.slot.size, 0, lambda j: statement.format(place=place, at=self._position(moved, j), block=block))

    def _each_state(self, states: list[Moved], statement: str) -> None:
        for moved in states:
            with self.each_block(moved.node):
                self._each_number(moved, statement)

    def _solve(self, system: System) -> None:
        """Write the lines that take a system across the step, and leave the blocks as they were at its start."""
        solver, states = system.solver, system.states
        has_resets = any(moved.node.controlled_by("reset") for moved in states)
        part = TimeSolver(len(self.solvers), solver.method, solver.tolerance, system.size, has_resets, self.guarded)
        name = self.attribute(solver.method, [clone(part) for _ in range(system.lanes)] if system.lanes > 1 else part)
        self.solvers.append((system, name))
        own, dt = _own(system, name), self.attribute(f"{name}_dt", solver.dt)
        for call in system.order.closing:
            self.check_ranges(call)
        self._each_state(states, f"{own}.x[{{at}}] = {own}.first[{{at}}] = {{place}}")
        for moved in states:
            for side, limit in zip(("lower", "upper"), moved.stage.limits, strict=True):
                self._each_state([moved] if limit else [], f"{own}.{side}[{{at}}] = {{block}}.{limit}")

        self.moving, self.is_trial = dict.fromkeys(system.order.signals, ""), True
        for signal in sorted((s for s in self.moving if producer(s).enables), key=lambda signal: signal.name):
            feed = Feed(signal, shares=signal.node.repeats)
            with self.each_copy(feed.shares):  # A block that is disabled holds what it has in the row.
                self.each(feed.share_size, 0, lambda _, f=feed: f"{self.element(f)} = {self.element(f, held=True)}")
        self._write_rates(system, own)
        self._write_jump(system, own)
        self._write_resets(system, own)
        with self.inside(f"if not {own}.advance(self, self.time, self.{dt}):"):
            self.mark(Mark(system=system, solver=name, row_is_kept=True))
            self.line("raise SolverFailed" if self.guarded else "self.unsolved = True")
        if endings := [call for call in system.order.closing if call.kind == "ending"]:
            self.line(f"{own}.evaluate(self, 0.0, {own}.x, {own}.rates_ahead)")
            for call in endings:
                self.call(call, system.order)
        self.moving, self.is_trial = {}, False

        if any(
            call.kind in ("update", "done") for node in system.moving for call in calls_of(node, ("update", "done"))
        ):
            self._each_state(states, f"{{place}} = {own}.first[{{at}}]")
            self.set_clocks(system.moving)
        for node in _switches(system):
            with self.each_block(node) as block:
                self.line(f"{block}.lean = {Switching.LEAN!r}")

    def _write_rates(self, system: System, own: str) -> None:
        with self.method(self.dispatch(_RATES, "rates")):
            if system.order.loops:
                self.attributes["astray"] = False
                self.line("self.astray = False")
            self.set_clocks(system.moving, "time")
            for node in _switches(system):
                with self.each_block(node) as block:
                    self.line(f"{block}.lean = ({own}.middle - time) / {block}.dt")
            self._each_state(system.states, f"{{place}} = {own}.point[{{at}}]")
            for _ in self.outputs(system.order):
                pass
            for moved in system.states:
                self._write_derivative(moved)
                if moved.node.controlled_by("reset"):
                    with self.each_block(moved.node):
                        test = self.reset_test(moved.node)
                        self._each_number(moved, f"{own}.resetting[{{at}}] = 1.0 if {test} else 0.0")
            if system.order.loops and system.size:
                with self.inside("if self.astray:"):
                    self.each(system.size, 0, "rates[{}] = nan".format)

    def _write_derivative(self, moved: Moved) -> None:
        call = Call(moved.node, moved.stage.name)
        if call.enables:
            self._each_state([moved], "rates[{at}] = 0.0")
        with self.running(call):
            self.mark(Mark(moved.node, row_is_kept=True))
            rate = self.expression(call)
            if moved.slot.shape:
                self.line(f"{(result := self.name('rate'))} = {rate}", f"require_size({result}, {moved.slot.size})")
                rate = f"{result}[{'j' if moved.slot.size > 1 else 0}]"
            self._each_number(moved, f"rates[{{at}}] = real({rate})")

    def _write_jump(self, system: System, own: str) -> None:
        """Up to the next jump of any source, every source is asked about the middle of that stretch."""
        with self.method(self.dispatch(_JUMP, "jump")):
            self.line("end = dt")
            for node in _switches(system):
                with self.each_block(node) as block:
                    self.line(f"{block}.time, {block}.lean = start + elapsed, {Switching.LEAN!r}")
                    for stage in stages_of_kind(type(node.block), "jump"):
                        self.line(f"end = min(end, {block}.{stage.name}() - start)")
            if _switches(system):
                self.line(f"end = dt if end > {1 - Switching.LEAN!r} * dt or end <= elapsed else end")
                self.line(f"{own}.middle = start + (elapsed + end) / 2")
            self.line("return end")

    def _write_resets(self, system: System, own: str) -> None:
        with self.method(self.dispatch(_RESETS, "resets")):
            for node in dict.fromkeys(moved.node for moved in system.states if moved.node.controlled_by("reset")):
                states = [moved for moved in system.states if moved.node is node]
                with self.each_block(node):
                    fired = f"{own}.fired[{self._position(states[0])}] != 0"
                    # A held wire has no edges within a step. While it is true, each step starts with a reset.
                    held = [feed for feed in node.controlled_by("reset") if feed.signal not in self.moving]
                    with self.inside(f"if {' or '.join([fired, *(f'{self.element(feed)} != 0' for feed in held)])}:"):
                        self.reset(node)
                        for moved in states:
                            self._each_number(moved, f"{own}.x[{{at}}] = {{place}}")


def _own(system: System, solver: str) -> str:
    return f"self.{solver}[self.branch]" if system.lanes > 1 else f"self.{solver}"


def _switches(system: System) -> list[Node]:
    return [node for node in system.moving if isinstance(node.block, Switching)]
