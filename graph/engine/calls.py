"""Writing a schedule as straight-line Python: its calls, its loops and its resets."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..block.part import follow
from ..block.ports import Annotation, Bundle, Port, width
from ..block.variables import Slot, state_slots
from ..plan.library import is_ours
from ..plan.network import Feed, Node, Signal
from ..plan.schedule import Call, Loop, Schedule
from .loops import LoopSolver
from .source import Mark, Writer, position_in, scaled


class Solving(NamedTuple):
    """The loop that a call is part of, and the attribute that holds its solver."""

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


class CallWriter(Writer):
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
        if call.drives:
            feed, knob = node.feeds[call.name], node.knobs()[call.name].under(node.path)
            self.transfer([knob], lambda place, at: f"{place} = {self.element(feed, at)}")
            return
        if not solving:
            self._check_ranges(call)
        with (
            self.inside(self._if_running(call)),
            self.inside(f"for i in range({node.width}):" if node.width > 1 else ""),
        ):
            expression = self._expression(call)
            if call.gives:
                self._store(call, expression, order, solving)
                return
            self.mark(Mark(node, row_is_kept=call.kind in ("done", "update")))
            if call.kind == "done":
                self.line(f"if {expression}:", "    self.finished = True")
            else:
                self.line(expression if is_ours(call.stage.function) else f"require_none({expression})")

    def _if_running(self, call: Call) -> str:
        """The `if` that skips a call between its block's ticks and while it is disabled, where it needs one."""
        conditions = [f"{self.element(feed)} != 0" for feed in call.enables]
        if call.node.every > 1:
            conditions.insert(0, f"self.k % self.{self._period(call.node.every)} == 0")
        return f"if {' and '.join(conditions)}:" if conditions else ""

    def _check_ranges(self, call: Call) -> None:
        """Stop the run if a wire has put a parameter that this call reads out of its range."""
        if not self.guarded or self.nudges:  # A model and a linearisation try values on both sides of a bound.
            return
        node = call.node
        for drive in (before for before in call.prerequisites if before.drives and before not in self.ranges_checked):
            self.ranges_checked.add(drive)
            knob, value = node.knobs()[drive.name], self.element(node.feeds[drive.name])
            tests = [f"{value} < {float(knob.lower)!r}"] if knob.lower > -math.inf else []
            tests += [f"{value} > {float(knob.upper)!r}"] if knob.upper < math.inf else []
            if tests:
                with (
                    self.inside(self._if_running(call)),
                    self.inside(f"for j in range({knob.size}):" if knob.size > 1 else ""),
                    self.inside(f"if {' or '.join(tests)}:"),
                ):
                    self.mark(Mark(node, driven=drive.name, row_is_kept=call.kind in ("done", "update")))
                    self.attributes["stray"] = 0.0
                    self.line(f"self.stray = {value}", "raise OutOfRange")

    def _period(self, every: int) -> str:
        if every not in self.periods:
            self.periods[every] = self.attribute("period", every)
        return self.periods[every]

    def _expression(self, call: Call) -> str:
        node = call.node
        arguments = [self._argument(node, name, note) for name, note in call.stage.arguments.items()]
        if node.is_terminal:
            return arguments[0]
        member = f"self.{self.blocks[node.path]}{'[i]' if node.width > 1 else ''}.{call.name}"
        return member if call.kind == "state" else f"{member}({', '.join(arguments)})"

    def _argument(self, node: Node, name: str, note: Annotation) -> str:
        if name in node.arguments:
            ports = node.arguments[name]
            feeds = [node.feeds.get(port) for port in ports]
        else:  # The value that a constraint is trying.
            ports = node.results[name]
            feeds = [Feed(Signal(node, port)) for port in ports]
        values = [
            self.element(feed, _index(node)) if feed else f"self.{self.attribute(f'{node.name}_{key}', port.default)}"
            for (key, port), feed in zip(ports.items(), feeds, strict=True)
        ]
        if not note.dimensions:
            return {float: "{}", int: "int({})", bool: "{} != 0"}[note.type].format(values[0])
        # The library reads a wire where it lies. A user's block gets a copy, since it may write into its argument.
        only = feeds[0] if len(feeds) == 1 and not node.block.elementwise else None
        if only and only.type.size != 1 and (only.factor, only.shift) == (1, 0) and is_ours(type(node.block)):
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
            self.mark(Mark(node, wanted[0]))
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
            self.mark(Mark(call.node, signal))
            number = f"finite({number})" if self.guarded and not solving else f"real({number})"
        self.each(_per_call(call.node, signal.type), 0, lambda _: self._assignment(call, signal, number, solving))

    def _assignment(self, call: Call, signal: Signal, number: str, solving: Solving | None) -> str:
        index = _index(call.node)
        wire = self.element(Feed(signal), index)
        number = scaled(number, *call.node.rescaled.get(signal.port, (1.0, 0.0)))
        if signal in self.nudges:
            number = f"{number} + self.{self.nudges[signal]}[{0 if signal.type.size == 1 else index}]"
        if not solving or signal not in solving.loop.tears:
            return f"{wire} = {number}"
        tears = solving.loop.tears
        offset = sum(tear.type.count for tear in tears[: tears.index(signal)])
        at = offset if signal.type.size == 1 else f"{offset} + {index}"
        residual = number if call.kind == "constraint" else f"{number} - {wire}"
        return f"self.{solving.solver}.residual[{at}] = {residual}"

    def _loop(self, loop: Loop, order: Schedule) -> None:
        constraints = {signal for call in loop.calls if call.kind == "constraint" for signal in call.gives}
        guess = [np.resize(tear.node.guesses.get(tear.port, 0.0), tear.type.count) for tear in loop.tears]
        is_wire = [np.full(tear.type.count, float(tear not in constraints)) for tear in loop.tears]
        name = self.attribute("solver", LoopSolver(len(self.loops), np.concatenate(guess), np.concatenate(is_wire)))
        self._pass_round(Solving(loop, name), order)
        with self.inside(f"if not self.{name}.solve(self):"):
            self.mark(Mark(loop=loop, solver=name))
            self.line("raise LoopFailed" if self.guarded else "self.unsolved = True")
        if self.guarded:
            for call in loop.calls:
                self._check_ranges(call)
            for signal in _untorn(loop.calls, loop, order):
                self.mark(Mark(signal.node, signal))
                self.each(signal.type.size, 0, lambda _, s=signal: f"finite({self.element(Feed(s))})")

    def _pass_round(self, solving: Solving, order: Schedule) -> None:
        """Write the method that goes once round a loop. A block that does not run holds the last step's outputs."""
        loop, solver = solving.loop, f"self.{solving.solver}"
        inside = {signal for call in loop.calls for signal in call.gives}
        # These blocks may run at one guess and not at the next.
        switched = [call for call in loop.calls if any(feed.signal in inside for feed in call.enables)]
        held, place = _untorn(switched, loop, order), ""
        if held:
            place = f"self.{self.attribute('held', np.zeros(sum(signal.type.count for signal in held)))}[{{}}]"
            self.gather(held, place)
        self.loops.append(self.name("loop"))
        with self.method(f"{self.loops[-1]}(self)"):
            self.scatter(loop.tears, f"{solver}.guess[{{}}]")
            self.scatter(held, place)
            if any(map(self._if_running, loop.calls)):
                with self.inside(f"for j in range(len({solver}.guess)):"):
                    self.line(f"{solver}.residual[j] = {solver}.answer[j] - {solver}.guess[j]")
            for call in loop.calls:
                self.call(call, order, solving)

    def closing(self, order: Schedule) -> Iterator[None]:
        """Write the calls that end a step, and then the resets, which overrule them."""
        for call in order.closing:
            self.call(call, order)
            yield
        for node in self.nodes.values():
            resets = [f"{self.element(feed)} != 0" for feed in node.controlled_by("reset")]
            if resets and state_slots(node.copies[0]):
                with self.inside(f"if {' or '.join(resets)}:"):
                    self._reset(node)
                yield

    def _reset(self, node: Node) -> None:
        for index, block in enumerate(node.copies):
            for slot in state_slots(block).values():
                first = follow(block, slot.path)
                saved = f"self.{self.attribute(f'{node.name}_first', np.ravel(first).copy() if slot.shape else first)}"
                whole = Slot((node.path, *([index] if node.width > 1 else []), *slot.path), slot.shape)
                if slot.size:
                    value = f"{saved}[{{}}]" if slot.shape else saved
                    self.each(slot.size, 0, f"{self.slot(whole)} = {value}".format)
