"""A flattened diagram: its blocks, the subsystems they came from, and the wires between them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..block.base import Block, output
from ..block.model import Model
from ..block.ports import Bundle, Port, Ports, Same, Wired
from ..block.stages import stages, stages_of_kind
from ..block.units import Unit
from ..block.variables import Variable, knobs, states
from ..errors import NOWHERE, Place
from ..files.data import Entries
from ..files.scope import Scope

CONTROLS = ("enable", "reset")


class Terminal(Block):
    """An input or output of a diagram or subsystem. It passes its wire on unchanged."""

    elementwise = True
    declared: Port

    def ports(self, wired: Wired) -> Ports:
        unit = self.declared.unit
        return {"u": Port(unit, default=self.declared.default), "y": Port(unit, names=wired["u"].names)}

    @output
    def y(self, u: Same) -> Same:
        return u


@dataclass(eq=False)
class Solver:
    """How the continuous states of a diagram or a subsystem are carried from one row to the next."""

    method: str
    tolerance: float
    dt: float
    every: int
    place: Place


def is_under(path: str, outer: str) -> bool:
    """Whether a path is the other one, or leads into it."""
    return not outer or path == outer or path.startswith(f"{outer}.")


@dataclass(eq=False, kw_only=True)
class Element:
    """What blocks and subsystems have in common."""

    path: str
    parent: "Group | None"
    dt: float
    every: int = 1
    """It runs on every step whose number is a multiple of this."""
    place: Place = NOWHERE
    label: str = ""
    controls: dict[str, "Feed"] = field(default_factory=dict)
    """The wires into `enable` and `reset`."""
    solver: Solver | None = None
    """None where time is sampled."""
    may_be_solved: bool = True
    """False if the diagram says that it is sampled, by a `dt` of its own or by `solver: sampled`."""
    repeats: int = 1
    """How many of it there are, by its own `copies:` and those of the subsystems around it."""

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    @property
    def lineage(self) -> "list[Element]":
        """Itself, and then each subsystem around it."""
        return [self, *(self.parent.lineage if self.parent else [])]

    def input_name(self, port: str) -> str:
        return f"{self.path}.{port}"

    def controlled_by(self, control: str) -> list["Feed"]:
        """The wires into this control, here and on each enclosing subsystem."""
        own = [self.controls[control]] if control in self.controls else []
        return own + (self.parent.controlled_by(control) if self.parent else [])


@dataclass(eq=False, kw_only=True, repr=False)
class Node(Element):
    """One block of the flattened diagram. If it is repeated, its ports are those of one copy."""

    block: Block
    others: list[Block] = field(default_factory=list)
    """The block for each copy after the first, where `each:` makes them differ."""
    varied: frozenset[str] = frozenset()
    """The settings in which its copies differ."""
    type_name: str = ""
    actual_path: str = ""
    """Its path without the names of virtual subsystems."""
    entry: Entries = field(default_factory=Entries)
    settings: Entries = field(default_factory=Entries)
    """Its parameters as the diagram gives them, with `$` references filled in."""
    as_typed: Mapping[str, Any] = field(default_factory=dict)
    """The same before that, but for those that are set from outside."""
    stated_units: dict[str, Unit] = field(default_factory=dict)
    guesses: dict[str, Any] = field(default_factory=dict)

    arguments: dict[str, Bundle] = field(default_factory=dict)
    """The input ports behind each argument of its methods."""
    results: dict[str, Bundle] = field(default_factory=dict)
    """The output ports that each of its output methods gives."""
    inputs: Bundle = field(default_factory=dict)
    outputs: Bundle = field(default_factory=dict)
    rescaled: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The factor and shift that bring an output to its stated unit."""
    common: Unit | None = None
    """The unit of its `Same` ports."""
    feeds: dict[str, "Feed"] = field(default_factory=dict)
    """The wires into its inputs and its live parameters."""
    looped: frozenset[str] = frozenset()
    """Its inputs that come from within an algebraic loop that it is part of."""
    pinned: frozenset[str] = frozenset()
    """Live parameters that it shares with another block, and that therefore cannot change in one alone."""
    width: int = 1
    copies: list[Block] = field(default_factory=list)
    """The block once it is set up: `width` of them, if it is elementwise on vectors, for each of its `repeats`."""
    own_sizes: dict[str, int] = field(default_factory=dict)
    """The size of each input before any wire is known."""

    def __repr__(self) -> str:
        return f"<{self.path}: {self.type_name}>"

    @property
    def blocks(self) -> list[Block]:
        """Before they are set up: one, or one for each copy."""
        return [self.block, *self.others]

    @property
    def is_listed(self) -> bool:
        """Whether a program holds a list of blocks for it."""
        return self.width * self.repeats > 1

    @property
    def is_continuous(self) -> bool:
        return type(self.block).is_continuous(self.block)

    @property
    def flows(self) -> bool:
        """Whether a solver moves it between the rows."""
        cls = type(self.block)
        if not (stages_of_kind(cls, "derivative", "ending") and self.is_continuous):
            return False
        return self.solver is not None or "update" not in stages(cls)

    @property
    def is_memoryless(self) -> bool:
        """Whether its outputs follow from the time and its inputs alone."""
        cls = type(self.block)
        return not (stages_of_kind(cls, "update", "derivative") or cls.holds_its_outputs)

    @property
    def is_terminal(self) -> bool:
        return isinstance(self.block, Terminal)

    @property
    def is_inlet(self) -> bool:
        """Whether this is an input of the outermost diagram, whose value comes from outside."""
        return self.parent is not None and self.parent.parent is None and self in self.parent.inputs.values()

    @property
    def passes_through(self) -> bool:
        """Whether this is an output of a subsystem that is wired straight from one of its inputs."""
        if not (self.is_terminal and self.parent and "u" in self.feeds):
            return False
        return self.feeds["u"].signal.node in self.parent.inputs.values() and self in self.parent.outputs.values()

    @property
    def own_outputs(self) -> Bundle:
        """Its outputs as its methods give them, before any is brought to a stated unit."""
        return {key: port for bundle in self.results.values() for key, port in bundle.items()}

    @property
    def main_outputs(self) -> list[str]:
        """The outputs that its bare name could stand for. A generic block's is `y`, whatever else it shows."""
        return ["y"] if self.block.elementwise and "y" in self.outputs else list(self.outputs)

    def input_name(self, port: str) -> str:
        return self.path if self.is_terminal else super().input_name(port)

    @property
    def driven(self) -> list[str]:
        return [name for name in self.feeds if name not in self.inputs]

    def knobs(self) -> dict[str, Variable]:
        return self._joined([self.knobs_of(block) for block in self.copies or [self.block]])

    def knobs_of_one(self) -> dict[str, Variable]:
        return self.knobs_of(self.copies[0] if self.copies else self.block)

    def knobs_of(self, block: Block) -> dict[str, Variable]:
        """Its live parameters, and those of its models, as `model.capacity`."""
        found = knobs(block, self.common)
        for name in (*block.set_in_stone(), *self.pinned) if self.copies else ():
            found.pop(name, None)
        for name, model in vars(block).items():
            if isinstance(model, Model):
                names = {**dict(zip(model.knobs, model.knobs, strict=True)), **model.short_names}
                inner = {key: model.knobs[full] for key, full in names.items() if full in model.knobs}
                inner = {key: knob for key, knob in inner.items() if knob.takes_a_wire}
                found |= {f"{name}.{key}": replace(knob.under(name), gives_way=True) for key, knob in inner.items()}
        return found

    def states(self) -> dict[str, Variable]:
        return self._joined([states(block, self.common) for block in self.copies])

    @staticmethod
    def _joined(each: list[dict[str, Variable]]) -> dict[str, Variable]:
        if len(each) == 1:
            return each[0]
        names = [name for name in each[0] if all(name in one for one in each)]
        return {name: Variable.joined([one[name].under(i) for i, one in enumerate(each)]) for name in names}


@dataclass(eq=False, kw_only=True, repr=False)
class Group(Element):
    """A diagram or a subsystem."""

    title: str = ""
    scope: Scope | None = None
    children: dict[str, "Node | Group | None"] = field(default_factory=dict)
    """None stands for a block that could not be made. Its fault has been noted."""
    inputs: dict[str, Node] = field(default_factory=dict)
    outputs: dict[str, Node] = field(default_factory=dict)
    wires: list[tuple[Any, Place]] = field(default_factory=list)
    namesakes: dict[str, str] = field(default_factory=dict)
    """The signal of each output that has the name of the block that gives it, which no wire could tell apart."""
    outline: list[Any] = field(default_factory=list)
    """Its wires, inputs and outputs as the diagram gives them."""

    def __repr__(self) -> str:
        return f"<subsystem {self.path}>"

    def inside(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path else name

    def groups(self) -> Iterator["Group"]:
        yield self
        for child in self.children.values():
            if isinstance(child, Group):
                yield from child.groups()

    def nodes(self) -> list[Node]:
        """Every block and terminal at any depth, in an order that the file's order does not change."""
        found = [
            node
            for group in self.groups()
            for node in (*group.inputs.values(), *group.outputs.values(), *group.children.values())
            if isinstance(node, Node)
        ]
        return sorted(found, key=lambda node: node.path)


@dataclass(frozen=True)
class Signal:
    """An output port."""

    node: Node
    port: str

    @property
    def name(self) -> str:
        return self.node.path if self.node.is_terminal else f"{self.node.path}.{self.port}"

    @property
    def type(self) -> Port:
        """A repeated block's copies lie on it one after another."""
        port, repeats = self.node.outputs[self.port], self.node.repeats
        return port if repeats == 1 else replace(port, size=port.count * repeats, names=())


@dataclass
class Feed:
    """A signal, or one element of it, as something reads it: factor * value + shift."""

    signal: Signal
    index: int | None = None
    place: Place = NOWHERE
    factor: float = 1.0
    shift: float = 0.0
    shares: int = 1
    """The wire is cut into so many equal parts, and each copy of a repeated block reads its own."""
    age: int = 0
    """How many times `based_on:` has handed the wire down."""

    @property
    def share_size(self) -> int:
        return self.signal.type.count // self.shares

    @property
    def name(self) -> str:
        return self.signal.name if self.index is None else f"{self.signal.name}[{self.index}]"

    @property
    def type(self) -> Port:
        port = self.signal.type
        if self.index is not None:
            return Port(port.unit, 1, port.kind)
        if self.shares > 1:
            is_paired = self.shares == self.signal.node.repeats
            port = self.signal.node.outputs[self.signal.port] if is_paired else replace(port, size=self.share_size)
        return Port(port.unit, port.size, port.kind, names=port.names)
