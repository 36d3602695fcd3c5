"""Planning the block or diagram that another block takes as its `model:`."""

from collections import Counter
from dataclasses import replace

from ..block.model import Model
from ..block.part import follow
from ..block.variables import Variable, state_slots
from ..errors import InputError, Problems
from ..files.data import Entries
from .cautions import caution
from .declarations import check_memory_is_state
from .flatten import Context, add_terminal, open_entry
from .network import Feed, Group, Node, Signal
from .prepare import prepare, random_fields, tell_of_loops
from .schedule import schedule
from .wiring import declare_all, wire_up


class PlannedModel(Model):
    """A model with its network of blocks, from which the engine writes its step methods."""

    shared = (
        "root",
        "signals",
        "changed",
        "fixed",
        "short_names",
        "inputs",
        "outputs",
        "states",
        "knobs",
        "tuning",
        "chosen",
    )

    def __init__(self, root: Group, signals: dict[str, Signal], changed: dict[str, Node] | None = None) -> None:
        """`root` is set up already, and `signals` are the model's outputs. `changed` blocks replace its own."""
        self.root, self.signals, self.changed = root, signals, changed or {}
        self.inputs = {
            name: replace(Signal(node, "y").type, default=node.inputs["u"].default)
            for name, node in root.inputs.items()
        }
        self.outputs = {name: signal.type for name, signal in signals.items()}
        self.states, self.knobs, self.fixed, self.tuning = {}, {}, [], {}
        for node in (self.changed.get(node.path, node) for node in root.nodes()):
            prefix = f"{node.path}.".removeprefix(f"{root.path}.")
            live = {name: knob for name, knob in node.knobs().items() if name not in node.feeds}
            self.states |= _named(node, prefix, node.states())
            self.knobs |= _named(node, prefix, live)
            self.fixed += [prefix + name for name, field in node.block.fields.items() if field.role == "param"]
            self.tuning |= {prefix + name: tuning for name, tuning in node.copies[0].tuning().items()}
        taken = set()
        for name, signal in signals.items():
            while signal.node.is_terminal and "u" in signal.node.feeds:
                signal = signal.node.feeds["u"].signal
            if tuning := self.changed.get(signal.node.path, signal.node).copies[0].tuning().get(signal.port):
                self.tuning.setdefault(name, tuning)
            if signal.port != name or signal.port not in signal.node.block.fields:
                taken.add(name)  # It is not simply the state of that name.
        every = [*self.states, *self.knobs]
        self.short_names = {}
        for names in (every, [name for name in every if name in self.states or not self.knobs[name].gives_way]):
            counts = Counter([*(name.rpartition(".")[2] for name in names), *taken])
            self.short_names |= {last: name for name in names if counts[last := name.rpartition(".")[2]] == 1}

    @property
    def has_loops(self) -> bool:
        return bool(schedule(self.root, self.signals.values(), ("update",)).loops)


def _named(node: Node, prefix: str, variables: dict[str, Variable]) -> dict[str, Variable]:
    return {prefix + name: variable.under(node.path) for name, variable in variables.items()}


def plan_model(entry: Entries, path: str, dt: float, context: Context) -> Model:
    problems = Problems()
    opened = open_entry(entry, path, None, dt, replace(context, problems=problems))
    root = opened if isinstance(opened, Group) else _around(opened, problems)
    wire_up(root, problems)
    problems.raise_any()
    if isinstance(opened, Group):
        signals = {name: Signal(node, "y") for name, node in root.outputs.items()}
    else:
        signals = {name: Signal(opened, name) for name in opened.outputs}
    prepare(root, map(Feed, signals.values()), 0, problems, in_model=True)
    problems.raise_any()
    for node in root.nodes():
        with problems.at(node.place):
            check_fit_for_model(node)
    problems.raise_any()
    if isinstance(opened, Group):
        tell_of_loops(schedule(root, signals.values(), ("update",)))
    caution(root)
    return PlannedModel(root, signals)


def _around(node: Node, problems: Problems) -> Group:
    """A diagram that holds one block, and has that block's inputs."""
    root = node.parent = Group(path=node.path, parent=None, dt=node.dt, place=node.place, children={"": node})
    declare_all(root, problems)
    problems.raise_any()
    for name, port in node.inputs.items():
        node.feeds[name] = Feed(Signal(add_terminal(root, root.inputs, name, port, node.place), "y"))
    return root


def check_fit_for_model(node: Node) -> None:
    """A model is stepped many times from trial states, so all that it remembers must be in the vector."""
    block = node.copies[0]
    if random_fields(node):
        raise InputError(f"{node.path} is random, so it cannot be in a model.", "Tell the filter of noise with drift:.")
    if node.every != 1:
        raise InputError(f"{node.path} has a dt of its own, so it cannot be in a model.", "Put the dt on the filter.")
    if node.controlled_by("enable"):
        raise InputError(f"{node.path} holds its outputs when disabled, so it cannot be in a model.", "Use a Switch.")
    check_memory_is_state(block)
    for name, slot in state_slots(block).items():
        if isinstance(follow(block, slot.path), int):
            cause = f"{node.path} has the state {name}, which is not a float, so it cannot be in a model."
            raise InputError(cause, "Move the block out of the model, and feed its output in as an input.")
