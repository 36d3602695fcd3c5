"""Writing a Program: an object whose attributes are the blocks and the wires, and whose methods
pass values between them. Only names that we make, and numbers, enter the source.
"""

import keyword
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..block.code import define
from ..block.part import Part, Route, clone, follow, parts_of
from ..block.stages import reads, stages
from ..block.variables import Slot, Variable
from ..errors import OutOfRange
from ..plan.models import PlannedModel
from ..plan.network import Feed, Group, Node, Signal
from ..plan.schedule import Call, Loop
from . import guards
from .loops import LoopFailed

_RESERVED = (
    "at k time dt finished pause run load observe report advance evaluate_loop fields shared source blocks purpose"
    " stray unsolved"
)
_GUARDS = (guards.finite, guards.real, guards.require_none, guards.require_room, guards.require_size)
_NAMESPACE = {thing.__name__: thing for thing in (*_GUARDS, LoopFailed, OutOfRange)} | {"nan": np.nan}


class Program(Part):
    """The base of every generated class."""

    shared = ("blocks",)
    source: str
    blocks: dict[str, str]
    """The attribute that holds each block, by the block's path."""

    def __init__(self, attributes: dict[str, Any]) -> None:
        for name, value in attributes.items():
            setattr(self, name, value)


@lru_cache(maxsize=256)
def _program_class(source: str) -> type[Program]:
    cls = define(source, {**_NAMESPACE, "Program": Program})["Generated"]
    cls.source = source
    return cls


@dataclass(frozen=True)
class Mark:
    """What the program was doing when it stopped. The source keeps its number in `self.at`."""

    node: Node | None = None
    signal: Signal | None = None
    loop: Loop | None = None
    solver: str = ""
    row_is_kept: bool = False
    driven: str = ""
    """The parameter to which a wire gave `self.stray`, a value out of its range."""


def spelt(path: Route) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)


def position_in(size: int, offset: int) -> str:
    """Where element `j` of a wire lies in a longer vector, if the wire starts at `offset`."""
    if size == 1:
        return str(offset)
    return f"{offset} + j" if offset else "j"


def scaled(expression: str, factor: float, shift: float) -> str:
    expression = expression if factor == 1 else f"{factor!r} * {expression}"
    return expression if shift == 0 else f"({expression} + {shift!r})"


class Writer:
    """Gathers the attributes and the methods of one Program."""

    def __init__(self, root: Group, guarded: bool, build_model: Callable[[PlannedModel], Program]) -> None:
        """A `guarded` program stops at the first signal that is not finite. A model does not."""
        self.guarded = guarded
        self.attributes: dict[str, Any] = {"time": 0.0, "at": 0}
        self.taken: set[str] = set(_RESERVED.split())
        self.methods: dict[str, list[str]] = {}
        self.lines: list[str] = []
        self.depth = 0
        self.marks = [Mark()]
        self.loops: list[str] = []
        self.wires: dict[Signal, str] = {}
        self.nodes = {node.path: node for node in root.nodes() if not node.is_terminal}
        self.blocks: dict[str, str] = {}
        self.clocks: list[str] = []
        self.nudges: dict[Signal, str] = {}
        self.periods: dict[int, str] = {}
        self.ranges_checked: set[Call] = set()
        for node in self.nodes.values():
            self._add_block(node, node.path.removeprefix(root.path) or "block", build_model)

    def _add_block(self, node: Node, name: str, build_model: Callable[[PlannedModel], Program]) -> None:
        copies = clone(node.copies)
        self.blocks[node.path] = name = self.attribute(name, copies if node.width > 1 else copies[0])
        classes = tuple(dict.fromkeys(type(part) for _, part in parts_of(copies[0])))
        for index, block in enumerate(copies):
            own = f"self.{name}[{index}]" if node.width > 1 else f"self.{name}"
            if "time" in reads(classes, *stages(type(block))):
                self.clocks.append(f"{own}.time = self.time")
            for path, part in list(parts_of(block)):
                if isinstance(part, PlannedModel):
                    setattr(follow(block, path[:-1]), str(path[-1]), build_model(part))
                    self.clocks.append(f"{own}{spelt(path)}.time = self.time")

    def program(self) -> Program:
        if self.loops:
            with self.method("evaluate_loop(self, number)"):
                for number, name in enumerate(self.loops):
                    with self.inside(f"if number == {number}:"):
                        self.line(f"self.{name}()")
        lines = ["class Generated(Program):"]
        for signature, body in self.methods.items():
            lines += [f"    def {signature}:", *(f"        {line}" for line in body or ["pass"]), ""]
        return _program_class("\n".join(lines))({**self.attributes, "blocks": self.blocks})

    def name(self, wish: str) -> str:
        base = re.sub(r"\W+", "_", wish, flags=re.ASCII).strip("_")[:60]
        base = base if base[:1].isalpha() else f"x{base}"
        name, count = base, 1
        while name in self.taken or keyword.iskeyword(name):
            count += 1
            name = f"{base}_{count}"
        self.taken.add(name)
        return name

    def attribute(self, wish: str, value: Any) -> str:
        name = self.name(wish)
        self.attributes[name] = value
        return name

    def line(self, *texts: str) -> None:
        self.lines += ["    " * self.depth + text for text in texts]

    @contextmanager
    def inside(self, header: str) -> Iterator[None]:
        """Indent what follows under an `if` or a `for`. With no header, do nothing."""
        if header:
            self.line(header)
        self.depth += bool(header)
        yield
        self.depth -= bool(header)

    @contextmanager
    def method(self, signature: str) -> Iterator[None]:
        outer = self.lines, self.depth
        self.lines, self.depth = self.methods.setdefault(signature, []), 0
        yield
        self.lines, self.depth = outer

    def mark(self, mark: Mark) -> None:
        if self.guarded:
            self.line(f"self.at = {len(self.marks)}")
            self.marks.append(mark)

    def wire(self, signal: Signal) -> str:
        if signal not in self.wires:
            size = signal.type.count
            self.wires[signal] = self.attribute(signal.name, np.zeros(size) if size > 1 else 0.0)
        return f"self.{self.wires[signal]}"

    def element(self, feed: Feed, index: str = "j") -> str:
        """One number of a wire. `index` says which, if the wire is a vector."""
        value = self.wire(feed.signal)
        if feed.signal.type.size != 1:
            value += f"[{index if feed.index is None else feed.index}]"
        return scaled(value, feed.factor, feed.shift)

    def each(self, size: int | None, offset: int, statement: Callable[[str], str]) -> int:
        """Write a statement for each element `j` of a wire, given its position in some longer vector."""
        size = size or 1
        with self.inside(f"for j in range({size}):" if size > 1 else ""):
            self.line(statement(position_in(size, offset)))
        return offset + size

    def gather(self, signals: list[Signal], target: str, offset: int = 0) -> int:
        """Copy wires into consecutive places of a vector. `target` has {} for the position."""
        for signal in signals:
            value = self.element(Feed(signal))
            offset = self.each(signal.type.size, offset, lambda at, v=value: f"{target.format(at)} = {v}")
        return offset

    def scatter(self, signals: list[Signal], origin: str, checked: bool = False) -> None:
        """The reverse of `gather`. If `checked`, a number that is not finite stops the run."""
        offset = 0
        for signal in signals:
            if checked:
                self.mark(Mark(signal.node, signal))
            statement = f"{self.element(Feed(signal))} = {f'finite({origin})' if checked else origin}"
            offset = self.each(signal.type.size, offset, statement.format)

    def slot(self, slot: Slot) -> str:
        """Element `j` of a slot whose path starts with the path of its node."""
        place = f"self.{self.blocks[str(slot.path[0])]}{spelt(slot.path[1:])}"
        if slot.size == 1:
            return place + (f"[{', '.join('0' for _ in slot.shape)}]" if slot.shape else "")
        strides = [int(np.prod(slot.shape[axis + 1 :])) for axis in range(len(slot.shape))]
        indices = [f"j // {stride} % {length}" for stride, length in zip(strides, slot.shape, strict=True)]
        return f"{place}[{', '.join(indices) if len(indices) > 1 else 'j'}]"

    def transfer(self, variables: list[Variable], statement: Callable[[str, str], str]) -> None:
        """Write a statement for each number of these variables, given it and its position among them."""
        offset = 0
        for slot in (slot for variable in variables for slot in variable.slots if slot.size):
            offset = self.each(slot.size, offset, lambda at, s=slot: statement(self.slot(s), at))
