"""Writing a Program: an object whose attributes are the blocks and the wires, and whose methods
pass values between them. Only names that we make, and numbers, enter the source.
"""

import keyword
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...block.code import define
from ...block.part import Part, Route, clone, follow, parts_of
from ...block.precision import residue
from ...block.stages import reads, stages
from ...block.variables import Slot, Variable
from ...errors import OutOfRange
from ...plan.continuous import System
from ...plan.models import PlannedModel
from ...plan.network import Feed, Group, Node, Signal
from ...plan.schedule import Call, Loop
from . import guards
from .solvers.loops import LoopFailed
from .solvers.time import SolverFailed

_RESERVED = (
    "at k time dt finished pause run load observe report advance evaluate_loop fields shared source blocks purpose"
    " stray unsolved astray lane branch copy find_rates find_jump apply_resets add_residues step"
    " recall check"
)
_GUARDS = (guards.finite, guards.real, guards.require_none, guards.require_room, guards.require_size)
_NAMESPACE = {thing.__name__: thing for thing in (*_GUARDS, residue, LoopFailed, SolverFailed, OutOfRange)} | {
    "nan": np.nan
}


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
    system: System | None = None
    solver: str = ""
    row_is_kept: bool = False
    driven: str = ""
    """The parameter to which a wire gave `self.stray`, a value out of its range."""
    block: str = ""
    """The attribute that holds the node's block."""


def spelt(path: Route) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)


def route_in(program: Any, path: Route) -> Route:
    """A path that names blocks as the diagram does, those in models too, as the way through a program's attributes."""
    route: list[str | int] = []
    for step in path:
        route.append(program.blocks[str(step)] if isinstance(program, Program) else step)
        program = follow(program, (route[-1],))
    return tuple(route)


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
        self.dispatched: dict[str, list[str]] = {}
        """For each method that a solver calls with its own number, the method that serves each number."""
        self.repeats = 1
        """How many copies the `c` of the present lines counts through."""
        self.branches = 1
        """The lanes of the system whose lines these are. Those of a loop lie within them."""
        self.wires: dict[Signal, str] = {}
        self.moving: dict[Signal, str] = {}
        self.nodes = {node.path: node for node in root.nodes() if not node.is_terminal}
        self.blocks: dict[str, str] = {}
        self.clocks: dict[Node, list[Route]] = {}
        """The parts of each block that need the time."""
        self.nudges: dict[Signal, str] = {}
        self.periods: dict[int, str] = {}
        self.ranges_checked: set[Call] = set()
        for node in self.nodes.values():
            self._add_block(node, node.path.removeprefix(root.path) or "block", build_model)

    def _add_block(self, node: Node, name: str, build_model: Callable[[PlannedModel], Program]) -> None:
        copies = clone(node.copies)
        self.blocks[node.path] = self.attribute(name, copies if node.is_listed else copies[0])
        models = [path for path, part in parts_of(copies[0]) if isinstance(part, PlannedModel)]
        for path in models:
            first = build_model(follow(copies[0], path))
            for block in copies:
                own = build_model(follow(block, path)) if node.others and block is not copies[0] else clone(first)
                setattr(follow(block, path[:-1]), str(path[-1]), own)
        classes = tuple(dict.fromkeys(type(part) for _, part in parts_of(node.copies[0])))
        self.clocks[node] = [()] * ("time" in reads(classes, *stages(type(copies[0])))) + models

    def set_clocks(self, nodes: Iterable[Node], time: str = "self.time") -> None:
        for node in nodes:
            if paths := self.clocks.get(node):
                with self.each_block(node) as block:
                    self.line(*(f"{block}{spelt(path)}.time = {time}" for path in paths))

    def dispatch(self, signature: str, wish: str) -> str:
        """The signature of a new method, to which the one with this signature hands over for the next number."""
        self.dispatched.setdefault(signature, []).append(name := self.name(wish))
        return name + signature[signature.index("(") :].replace(", number", "")

    def program(self) -> Program:
        for signature, names in self.dispatched.items():
            arguments = signature.partition("number")[2].removeprefix(", ")
            with self.method(signature):
                for number, name in enumerate(names):
                    with self.inside(f"if number == {number}:" if number < len(names) - 1 else ""):
                        self.line(f"return self.{name}({arguments}")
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
        outer = self.lines, self.depth, self.repeats
        self.lines, self.depth, self.repeats = self.methods.setdefault(signature, []), 0, 1
        yield
        self.lines, self.depth, self.repeats = outer

    @contextmanager
    def each_copy(self, repeats: int, lanes: int = 1) -> Iterator[None]:
        """Count through the copies as `c`. Where they fall into lanes, only through those of the present lane."""
        lanes, lane = (lanes, "self.lane") if lanes > 1 else (self.branches, "self.branch")
        each, outer, self.repeats = repeats // lanes, self.repeats, repeats
        if lanes > 1 and each == 1:
            self.line(f"c = {lane}")
        span = f"{lane} * {each}, ({lane} + 1) * {each}" if lanes > 1 else repeats
        with self.inside(f"for c in range({span}):" if each > 1 else ""):
            yield
        self.repeats = outer

    def number_of_block(self, node: Node) -> str:
        """Where the block for copy `c` and element `i` lies among all of a node's."""
        copy = "" if node.repeats == 1 else "c" if node.width == 1 else f"c * {node.width}"
        return " + ".join(filter(None, [copy, "i" if node.width > 1 else ""])) or "0"

    def block(self, node: Node) -> str:
        return f"self.{self.blocks[node.path]}" + (f"[{self.number_of_block(node)}]" if node.is_listed else "")

    def each_element(self, node: Node) -> AbstractContextManager[None]:
        return self.inside(f"for i in range({node.width}):" if node.width > 1 else "")

    @contextmanager
    def each_block(self, node: Node) -> Iterator[str]:
        with self.each_copy(node.repeats), self.each_element(node):
            yield self.block(node)

    def mark(self, mark: Mark) -> None:
        if self.guarded:
            self.line(f"self.at = {len(self.marks)}")
            self.marks.append(mark)
            if mark.node and self.repeats > 1:
                self.attributes["copy"] = 0
                self.line("self.copy = c")

    def wire(self, signal: Signal, held: bool = False) -> str:
        """Within a step, a solver has wires of its own for the signals that move. `held` asks for the row's."""
        wires = self.moving if signal in self.moving and not held else self.wires
        if not wires.get(signal):
            size, name = signal.type.count, signal.name if wires is self.wires else f"{signal.name}_now"
            wires[signal] = self.attribute(name, np.zeros(size) if size > 1 else 0.0)
        return f"self.{wires[signal]}"

    def element(self, feed: Feed, index: str = "j", held: bool = False) -> str:
        """One number of a wire. `index` says which, if the wire, or this copy's share of it, is a vector."""
        value, size = self.wire(feed.signal, held), feed.share_size
        terms = [] if size == 1 else [index if feed.index is None else str(feed.index)]
        if feed.shares > 1:
            share = "c" if feed.shares == self.repeats else f"c // {self.repeats // feed.shares}"
            terms.insert(0, share if size == 1 else f"{share} * {size}")
        return scaled(f"{value}[{' + '.join(terms)}]" if terms else value, feed.factor, feed.shift)

    def each(self, size: int | None, offset: int, statement: Callable[[str], str]) -> int:
        """Write a statement for each element `j` of a wire, given its position in some longer vector."""
        size = size or 1
        with self.inside(f"for j in range({size}):" if size > 1 else ""):
            self.line(statement(position_in(size, offset)))
        return offset + size

    def gather(self, signals: list[Signal], target: str, offset: int = 0, shares: int = 1) -> int:
        """Copy wires, or one copy's share of each, into consecutive places of `target`, which has {} for the place."""
        for feed in (Feed(signal, shares=shares) for signal in signals):
            value = self.element(feed)
            offset = self.each(feed.share_size, offset, lambda at, v=value: f"{target.format(at)} = {v}")
        return offset

    def scatter(self, signals: list[Signal], origin: str, checked: bool = False, shares: int = 1) -> None:
        """The reverse of `gather`. If `checked`, a number that is not finite stops the run."""
        offset = 0
        for feed in (Feed(signal, shares=shares) for signal in signals):
            if checked:
                self.mark(Mark(feed.signal.node, feed.signal))
            statement = f"{self.element(feed)} = {f'finite({origin})' if checked else origin}"
            offset = self.each(feed.share_size, offset, statement.format)

    def place(self, node: Node, block: str, slot: Slot) -> str:
        """Element `j` of a slot of one of a node's blocks."""
        first = self.attributes[self.blocks[node.path]]
        place = block + spelt(route_in(first[0] if node.is_listed else first, slot.path))
        if slot.size == 1:
            return place + (f"[{', '.join('0' for _ in slot.shape)}]" if slot.shape else "")
        strides = [int(np.prod(slot.shape[axis + 1 :])) for axis in range(len(slot.shape))]
        indices = [f"j // {stride} % {length}" for stride, length in zip(strides, slot.shape, strict=True)]
        return f"{place}[{', '.join(indices) if len(indices) > 1 else 'j'}]"

    def transfer(self, variables: list[Variable], statement: Callable[[str, str], str]) -> None:
        """Write a statement for each number of these variables, given it and its position among them."""
        offset = 0
        for variable in filter(lambda variable: variable.size, variables):
            (path, *way), shape, count = variable.slots[0].path, variable.slots[0].shape, len(variable.slots)
            node, size = self.nodes[str(path)], variable.size // count
            block = f"self.{self.blocks[node.path]}"
            if node.is_listed:  # It has a slot in each of the node's blocks, or in just one.
                block, way = f"{block}[{'n' if count > 1 else way[0]}]", way[1:]
            place, start = self.place(node, block, Slot(tuple(way), shape)), f"n * {size} + " if count > 1 else ""
            with self.inside(f"for n in range({count}):" if count > 1 else ""):
                self.each(size, offset, lambda at, p=place, s=start: statement(p, s + at))
            offset += variable.size
