"""Writing a schedule as straight-line Python: its calls, its loops and its resets."""

from collections.abc import Iterator

import numpy as np

from ..block.part import follow
from ..block.ports import Annotation, Bundle, width
from ..block.variables import Slot, state_slots
from ..plan.network import Feed, Node, Signal
from ..plan.schedule import Call, Loop, Schedule
from .loops import LoopSolver
from .source import Mark, Writer, scaled


class CallWriter(Writer):
    def outputs(self, order: Schedule) -> Iterator[None]:
        """Write the calls that give a step's signals, pausing wherever the method could be split."""
        for item in order.outputs:
            if isinstance(item, Loop):
                self._loop(item, order)
            else:
                self.call(item, order)
            yield

    def call(self, call: Call, order: Schedule, loop: tuple[Loop, str] | None = None) -> None:
        node = call.node
        if node.is_inlet:
            return
        if call.drives:
            feed, knob = node.feeds[call.name], node.knobs()[call.name].under(node.path)
            self.transfer([knob], lambda place, at: f"{place} = {self.element(feed, at)}")
            return
        conditions = [f"{self.element(feed)} != 0" for feed in call.enables]
        if node.every > 1:
            conditions.insert(0, f"self.k % self.{self._period(node.every)} == 0")
        with (
            self.inside(f"if {' and '.join(conditions)}:" if conditions else ""),
            self.inside(f"for i in range({node.width}):" if node.width > 1 else ""),
        ):
            expression = self._expression(call)
            if call.gives:
                self._store(call, expression, order, loop)
                return
            self.mark(Mark(node, row_is_kept=call.kind in ("done", "update")))
            self.line(*([f"if {expression}:", "    self.finished = True"] if call.kind == "done" else [expression]))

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
        index = "i" if node.block.elementwise else "j"
        values = [
            self.element(feed, index) if feed else f"self.{self.attribute(f'{node.name}_{key}', port.default)}"
            for (key, port), feed in zip(ports.items(), feeds, strict=True)
        ]
        if not note.dimensions:
            return {float: "{}", int: "int({})", bool: "{} != 0"}[note.type].format(values[0])
        if len(feeds) == 1 and feeds[0] and values[0] == f"{self.wire(feeds[0].signal)}[j]":
            return self.wire(feeds[0].signal)
        sizes = [1 if node.block.elementwise else port.size or 1 for port in ports.values()]
        vector, offset = f"self.{self.attribute(f'{node.name}_{name}', np.zeros(sum(sizes)))}", 0
        for size, value in zip(sizes, values, strict=True):
            offset = self.each(size, offset, lambda at, v=value: f"{vector}[{at}] = {v}")
        return vector

    def _store(self, call: Call, expression: str, order: Schedule, loop: tuple[Loop, str] | None) -> None:
        """Put a call's results on their wires or, for the torn wires of a loop, into its residual."""
        node, stage = call.node, call.stage
        guard = "" if node.is_terminal else "finite" if self.guarded and not loop else "real"
        wanted = [signal for signal in call.gives if signal in order.signals]
        if stage.returns_tuple or next(iter(stage.results.values())).dimensions:
            self.mark(Mark(node, wanted[0]))
            self.line(f"{(result := self.name('result'))} = {expression}")
            expression = result
        for position, (name, note) in enumerate(stage.results.items()):
            value = f"{expression}[{position}]" if stage.returns_tuple else expression
            ports: Bundle = {name: node.outputs[name]} if stage.returns_tuple else node.results[stage.name]
            if note.dimensions:
                self.line(f"require_size({value}, {len(ports) if node.block.elementwise else width(ports)})")
            offset = 0
            for key, port in ports.items():
                signal, size = Signal(node, key), 1 if node.block.elementwise else port.size or 1
                if signal in wanted:
                    if not node.is_terminal:
                        self.mark(Mark(node, signal))
                    number = f"{guard}({value}[{{}}])" if note.dimensions else f"{guard}({value})" if guard else value
                    statement = self._assignment(signal, number, loop, stage.kind == "constraint")
                    self.each(size, offset, statement.format)
                offset += size

    def _assignment(self, signal: Signal, number: str, loop: tuple[Loop, str] | None, is_residual: bool) -> str:
        node = signal.node
        index = "i" if node.block.elementwise else "j"
        wire = self.element(Feed(signal), index)
        number = scaled(number, *node.rescaled.get(signal.port, (1.0, 0.0)))
        if signal in self.nudges:
            number = f"{number} + self.{self.nudges[signal]}[{0 if signal.type.size == 1 else index}]"
        if not loop or signal not in loop[0].tears:
            return f"{wire} = {number}"
        tears, solver = loop[0].tears, loop[1]
        offset = sum(tear.type.size or 1 for tear in tears[: tears.index(signal)])
        at = offset if signal.type.size == 1 else f"{offset} + {index}"
        return f"self.{solver}.residual[{at}] = {number}" + ("" if is_residual else f" - {wire}")

    def _loop(self, loop: Loop, order: Schedule) -> None:
        constraints = {signal for call in loop.calls if call.kind == "constraint" for signal in call.gives}
        guess = [np.resize(tear.node.guesses.get(tear.port, 0.0), tear.type.size or 1) for tear in loop.tears]
        is_wire = [np.full(tear.type.size or 1, float(tear not in constraints)) for tear in loop.tears]
        solver = LoopSolver(len(self.loops), np.concatenate(guess), np.concatenate(is_wire))
        name = self.attribute("solver", solver)
        self.loops.append(self.name("loop"))
        answer = self.attribute("answer", solver.guess.copy())
        with self.method(f"{self.loops[-1]}(self)"):
            self.scatter(loop.tears, f"self.{name}.guess[{{}}]")
            if any(call.enables or call.node.every > 1 for call in loop.calls):
                # A torn wire whose block does not run in this step holds its last value.
                with self.inside(f"for j in range({len(solver.guess)}):"):
                    self.line(f"self.{name}.residual[j] = self.{answer}[j] - self.{name}.guess[j]")
            for call in loop.calls:
                self.call(call, order, (loop, name))
        if self.guarded:
            with self.inside(f"if not self.{name}.solve(self):"):
                self.mark(Mark(loop=loop, solver=name))
                self.line("raise LoopFailed")
            for signal in (s for call in loop.calls for s in call.gives if s in order.signals and s not in loop.tears):
                self.mark(Mark(signal.node, signal))
                self.each(signal.type.size, 0, lambda _, s=signal: f"finite({self.element(Feed(s))})")
        else:
            self.line(f"self.{name}.solve(self)")
        self.gather(loop.tears, f"self.{answer}[{{}}]")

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
