"""Writing a schedule as straight-line Python: its calls, its loops and its resets."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ...block.part import clone, follow
from ...block.ports import Annotation, Bundle, Port, width
from ...block.stages import stages_of_kind
from ...block.variables import Slot, Variable, state_slots
from ...plan.library import is_ours
from ...plan.network import Feed, Node, Signal
from ...plan.schedule import CLOSING, Call, Loop, Schedule
from .solvers.loops import LoopSolver
from .source import Mark, Writer, position_in, scaled

_EVALUATE = "evaluate_loop(self, number)"


class Solving(NamedTuple):
    """The loop that a call is part of, and how the source speaks of its solver."""

    loop: Loop
    solver: str


def _index(node: Node) -> str:
    """What counts along a node's wires: `i` over the copies of an elementwise block, or else `j` within one call."""
    return "i" if node.block.elementwise else "j"


def _per_call(node: Node, port: Port) -> int:
    """How many of a port's numbers one call takes or gives."""
    return 1 if node.block.elementwise else port.count


def _untorn(calls: list[Call], loop: Loop, order: Schedule) -> list[Signal]:
    """The wires that these calls of a loop set."""
    return [signal for call in calls for signal in call.gives if signal in order.signals and signal not in loop.tears]


def _own(signal: Signal) -> Feed:
    """A wire as the copies of the block that gives it see it."""
    return Feed(signal, shares=signal.node.repeats)


class CallWriter(Writer):
    is_trial = False
    """Whether these lines try a state that a solver may reject, so that a NaN is no fault."""

    @property
    def is_strict(self) -> bool:
        return self.guarded and not self.is_trial

    def outputs(self, order: Schedule) -> Iterator[None]:
        """Write the calls that give a step's signals, pausing wherever the method could be split."""
        for item in order.outputs:
            if isinstance(item, Loop):
                self._loop(item, order)
            else:
                self.call(item, order)
            yield

    def call(self, call: Call, order: Schedule, solving: Solving | None = None) -> None:
        node = call.node
        if node.is_inlet:
            return
        lanes = solving.loop.lanes if solving else 1
        if call.drives:
            with self.each_copy(node.repeats, lanes), self.each_element(node):
                knob, value = node.knobs_of_one()[call.name], self.element(node.feeds[call.name], _index(node))
                self.each(knob.size, 0, lambda _: f"{self._knob(node, knob)} = {value}")
            return
        if not solving:
            self.check_ranges(call)
        with self.running(call, lanes):
            expression = self.expression(call)
            if call.gives:
                self._store(call, expression, order, solving)
                return
            self.mark(Mark(node, row_is_kept=call.kind in CLOSING or self.is_trial, block=self.blocks[node.path]))
            if call.kind == "check" and not self.guarded and node.repeats > 1:
                own = node.repeats // node.lineage[-1].repeats
                self.line(f"self.copy = c // {own}")  # So that the model's owner can say which one failed.
            if call.kind == "done":
                self.line(f"if {expression}:", "    self.finished = True")
            else:
                self.line(expression if is_ours(call.stage.function) else f"require_none({expression})")

    def _knob(self, node: Node, knob: Variable) -> str:
        """Element `j` of a live parameter. In a model that has copies, each copy holds one."""
        place = self.place(node, self.block(node), knob.slots[0])
        for fork in knob.forks:
            copies = self.place(node, self.block(node), Slot(knob.slots[0].path[:fork]))
            place = place.replace(f"{copies}[0]", f"{copies}[j]")
        return place

    @contextmanager
    def running(self, call: Call, lanes: int = 1) -> Iterator[None]:
        """Go through those of a node's blocks that run in this step."""
        with (
            self.each_copy(call.node.repeats, lanes),
            self.inside(self._if_running(call)),
            self.each_element(call.node),
        ):
            yield

    def _if_running(self, call: Call) -> str:
        """The `if` that skips a call between its block's ticks and while it is disabled, where it needs one."""
        conditions = [f"{self.element(feed, held=True)} != 0" for feed in call.enables]
        if call.node.every > 1:
            conditions.insert(0, self.ticks(call.node.every))
        return f"if {' and '.join(conditions)}:" if conditions else ""

    def check_ranges(self, call: Call) -> None:
        """Stop the run if a wire has put a parameter that this call reads out of its range."""
        if not self.is_strict or self.nudges:  # A model and a linearisation try values on both sides of a bound.
            return
        node = call.node
        for drive in (before for before in call.prerequisites if before.drives and before not in self.ranges_checked):
            self.ranges_checked.add(drive)
            knob = node.knobs_of_one()[drive.name]
            tests = [f"< {float(knob.lower)!r}"] if knob.lower > -math.inf else []
            tests += [f"> {float(knob.upper)!r}"] if knob.upper < math.inf else []
            if not tests:
                continue
            with self.running(call), self.inside(f"for j in range({knob.size}):" if knob.size > 1 else ""):
                value = self.element(node.feeds[drive.name], _index(node))
                with self.inside(f"if {' or '.join(f'{value} {test}' for test in tests)}:"):
                    self.mark(Mark(node, driven=drive.name, row_is_kept=call.kind in CLOSING))
                    self.attributes["stray"] = 0.0
                    self.line(f"self.stray = {value}", "raise OutOfRange")

    def ticks(self, every: int) -> str:
        """The test for a step on which a slower block runs."""
        if every not in self.periods:
            self.periods[every] = self.attribute("period", every)
        return f"self.k % self.{self.periods[every]} == 0"

    def expression(self, call: Call) -> str:
        node = call.node
        arguments = [self._argument(node, name, note) for name, note in call.stage.arguments.items()]
        if node.is_terminal:
            return arguments[0]
        member = f"{self.block(node)}.{call.name}"
        return member if call.kind == "state" else f"{member}({', '.join(arguments)})"

    def _argument(self, node: Node, name: str, note: Annotation) -> str:
        if name in node.arguments:
            ports = node.arguments[name]
            feeds = [node.feeds.get(port) for port in ports]
        else:  # The value that a constraint is trying.
            ports = node.results[name]
            feeds = [_own(Signal(node, port)) for port in ports]
        values = [
            self.element(feed, _index(node)) if feed else f"self.{self.attribute(f'{node.name}_{key}', port.default)}"
            for (key, port), feed in zip(ports.items(), feeds, strict=True)
        ]
        if not note.dimensions:
            return {float: "{}", int: "int({})", bool: "{} != 0"}[note.type].format(values[0])
        # The library reads a wire where it lies. A user's block gets a copy, since it may write into its argument.
        only = feeds[0] if len(feeds) == 1 and not node.block.elementwise else None
        is_whole = only and only.type.size != 1 and (only.factor, only.shift, only.shares) == (1, 0, 1)
        if only and is_whole and is_ours(type(node.block)):
            return self.wire(only.signal)
        sizes = [_per_call(node, port) for port in ports.values()]
        vector, offset = f"self.{self.attribute(f'{node.name}_{name}', np.zeros(sum(sizes)))}", 0
        for size, value in zip(sizes, values, strict=True):
            offset = self.each(size, offset, lambda at, v=value: f"{vector}[{at}] = {v}")
        return vector

    def _store(self, call: Call, expression: str, order: Schedule, solving: Solving | None) -> None:
        """Put a call's results on their wires or, for the torn wires of a loop, into its residual."""
        node, stage = call.node, call.stage
        wanted = [signal for signal in call.gives if signal in order.signals]
        if stage.returns_tuple or next(iter(stage.results.values())).dimensions:
            self.mark(Mark(node, wanted[0], row_is_kept=self.is_trial))
            self.line(f"{(result := self.name('result'))} = {expression}")
            expression = result
        for place, (name, note) in enumerate(stage.results.items()):
            value = f"{expression}[{place}]" if stage.returns_tuple else expression
            ports: Bundle = {name: node.outputs[name]} if stage.returns_tuple else node.results[stage.name]
            if note.dimensions:
                self.line(f"require_size({value}, {len(ports) if node.block.elementwise else width(ports)})")
            offset = 0
            for key, port in ports.items():
                signal = Signal(node, key)
                if signal in wanted:
                    element = f"{value}[{position_in(_per_call(node, port), offset)}]" if note.dimensions else value
                    self._put(call, signal, element, solving)
                offset += _per_call(node, port)

    def _put(self, call: Call, signal: Signal, number: str, solving: Solving | None) -> None:
        if not call.node.is_terminal:  # What passes through one of those has been checked already.
            self.mark(Mark(call.node, signal, row_is_kept=self.is_trial))
            number = f"finite({number})" if self.is_strict and not solving else f"real({number})"
        size = _per_call(call.node, call.node.outputs[signal.port])
        self.each(size, 0, lambda _: self._assignment(call, signal, number, solving))

    def _assignment(self, call: Call, signal: Signal, number: str, solving: Solving | None) -> str:
        node, size = call.node, call.node.outputs[signal.port].count
        wire = self.element(_own(signal), _index(node))
        number = scaled(number, *node.rescaled.get(signal.port, (1.0, 0.0)))

        def position(copy: str, offset: int = 0) -> str:
            terms = [offset, f"{copy} * {size}" if node.repeats > 1 else "", _index(node) if size > 1 else ""]
            return " + ".join(map(str, filter(None, terms))) or "0"

        if signal in self.nudges:
            number = f"{number} + self.{self.nudges[signal]}[{position('c')}]"
        if not solving or signal not in solving.loop.tears:
            return f"{wire} = {number}"
        tears, lanes = solving.loop.tears, solving.loop.lanes
        at = position(f"c % {node.repeats // lanes}", sum(t.type.count for t in tears[: tears.index(signal)]) // lanes)
        return f"{solving.solver}.residual[{at}] = {number if call.kind == 'constraint' else f'{number} - {wire}'}"

    def _loop(self, loop: Loop, order: Schedule) -> None:
        constraints = {signal for call in loop.calls if call.kind == "constraint" for signal in call.gives}
        sizes = {tear: tear.type.count // loop.lanes for tear in loop.tears}
        guess = np.concatenate([np.resize(tear.node.guesses.get(tear.port, 0.0), n) for tear, n in sizes.items()])
        is_wire = np.concatenate([np.full(n, float(tear not in constraints)) for tear, n in sizes.items()])
        one = LoopSolver(len(self.dispatched.get(_EVALUATE, [])), guess, is_wire)
        name = self.attribute("solver", [clone(one) for _ in range(loop.lanes)] if loop.lanes > 1 else one)
        solver = f"self.{name}[self.lane]" if loop.lanes > 1 else f"self.{name}"
        with self.each_copy(loop.lanes):
            if loop.lanes > 1:
                self.attributes["lane"] = 0
                self.line("self.lane = c")
            self._pass_round(Solving(loop, solver), order)
            with self.inside(f"if not {solver}.solve(self):"):
                self.mark(Mark(loop=loop, solver=name))
                failure = "self.astray = True" if self.is_trial else "self.unsolved = True"
                self.line("raise LoopFailed" if self.is_strict else failure)
        if self.is_strict:
            for call in loop.calls:
                self.check_ranges(call)
            for signal in _untorn(loop.calls, loop, order):
                with self.each_copy(signal.node.repeats):
                    self.mark(Mark(signal.node, signal))
                    self.each(_own(signal).share_size, 0, lambda _, s=signal: f"finite({self.element(_own(s))})")

    def _pass_round(self, solving: Solving, order: Schedule) -> None:
        """Write the method that goes once round a loop. A block that does not run holds the last step's outputs."""
        loop, solver, lanes = solving.loop, solving.solver, solving.loop.lanes
        inside = {signal for call in loop.calls for signal in call.gives}
        # These blocks may run at one guess and not at the next.
        switched = [call for call in loop.calls if any(feed.signal in inside for feed in call.enables)]
        held, place = _untorn(switched, loop, order), ""
        if held:
            place = f"self.{self.attribute('held', np.zeros(sum(signal.type.count for signal in held)))}[{{}}]"
            self.gather(held, place, 0, lanes)
        if self.is_trial:  # Of several solutions, keep to the one that the row has.
            offset = 0
            for feed in (Feed(tear, shares=lanes) for tear in loop.tears):
                statement = f"{solver}.guess[{{0}}] = {solver}.answer[{{0}}] = {self.element(feed, held=True)}"
                offset = self.each(feed.share_size, offset, statement.format)
        with self.method(self.dispatch(_EVALUATE, "loop")):
            with self.each_copy(lanes, lanes):
                self.scatter(loop.tears, f"{solver}.guess[{{}}]", shares=lanes)
                self.scatter(held, place, shares=lanes)
            if any(map(self._if_running, loop.calls)):
                with self.inside(f"for j in range(len({solver}.guess)):"):
                    self.line(f"{solver}.residual[j] = {solver}.answer[j] - {solver}.guess[j]")
            for call in loop.calls:
                self.call(call, order, solving)

    def updates(self, order: Schedule) -> Iterator[None]:
        """Write the calls that end a step."""
        for call in order.closing:
            if call.kind in ("done", "update"):
                self.call(call, order)
                yield

    def reset_test(self, node: Node) -> str:
        return " or ".join(f"{self.element(feed)} != 0" for feed in node.controlled_by("reset"))

    def reset(self, node: Node) -> None:
        """Return the block for copy `c` and element `i` to its first state."""
        for slot in filter(lambda slot: slot.size, state_slots(node.copies[0]).values()):
            firsts = np.array([np.ravel(follow(block, slot.path)) for block in node.copies])
            saved = f"self.{self.attribute(f'{node.name}_first', firsts)}[{self.number_of_block(node)}, {{}}]"
            self.each(slot.size, 0, f"{self.place(node, self.block(node), slot)} = {saved}".format)
        for stage in stages_of_kind(type(node.block), "reset"):
            self.line(self.expression(Call(node, stage.name)))
