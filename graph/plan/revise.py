"""Planning a diagram again with other values, by remaking only the blocks that they touch.

A study runs one diagram thousands of times. While its structure stays the same, the wiring, the
order and the compiled code of the first plan serve for every run.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..block.model import Model
from ..block.part import annotations, parts_of
from ..block.ports import Port
from ..errors import InputError, Problems
from ..files.data import Entries, same
from .cautions import caution_block
from .flatten import Context, open_entry
from .infer import declare_ports, wired_of
from .library import users_class
from .models import PlannedModel, check_copies_have_like_states
from .network import Group, Node, is_under
from .planner import Plan, count_steps, open_diagram
from .prepare import convert_parameters, random_fields, set_up


class Restructured(Exception):
    """The new values change more than numbers, so the diagram needs a plan of its own."""


@dataclass(frozen=True)
class Revision:
    plan: Plan
    """The first plan's network, with the new seed, parameters and length."""
    changed: dict[str, Node]
    """The blocks to use in place of the first plan's, by path."""


class Reviser:
    def __init__(self, plan: Plan, renews_own: bool = False) -> None:
        """With `renews_own`, a user's blocks are remade every time, in case their `setup` would now do otherwise."""
        self.first, self.nodes = plan, plan.root.nodes()
        self.models: dict[str, PlannedModel] = {}
        self.earlier: dict[str, Node] = {}
        self._remember(self.nodes)
        self.own = [node for node in self.earlier.values() if users_class(type(node.block))]
        # A block that holds a model is set up again with it.
        renewed = [node.path for node in self.own if renews_own]
        self._reusable = {
            path: node for path, node in self.earlier.items() if not any(is_under(own, path) for own in renewed)
        }

    def _remember(self, nodes: list[Node]) -> None:
        for node in nodes:
            self.earlier[node.path] = node
            for _, part in parts_of(node.block):
                if isinstance(part, PlannedModel):
                    self.models[part.root.path] = part
                    self._remember(part.root.nodes())

    def unchanged(self) -> Revision:
        return Revision(self.first, {})

    def revise(self, settings: Mapping[str, Any]) -> Revision:
        first, problems = self.first, Problems()
        context = Context(self._revise_model, first.trust, problems, earlier=self._reusable)
        try:
            plan = open_diagram(first.spec, settings, first.case, context)
            if problems.found or plan.dt != first.dt or not same(plan.watched, first.watched):
                raise Restructured
            changed = _changes(first.root, plan.root, plan.seed, plan.seed != first.seed)
            steps, data_ends = count_steps([changed.get(n.path, n) for n in self.nodes], plan.dt, plan.duration)
        except InputError:  # Planning it afresh will say what is wrong, if anything is.
            raise Restructured from None
        values = {"seed": plan.seed, "settings": plan.settings, "parameters": plan.parameters}
        return Revision(replace(first, duration=plan.duration, steps=steps, data_ends=data_ends, **values), changed)

    def caution(self, revision: Revision) -> None:
        """Warn of what the new values bring. Where they matter to a slower block, only a fresh plan can tell."""
        slow = {node.dt for node in self.nodes if node.every > 1}
        for path, new in revision.changed.items():
            before, after = self.earlier[path].copies[0], new.copies[0]
            if any(before.is_steady_over(dt) != after.is_steady_over(dt) for dt in slow):
                raise Restructured
            caution_block(new)

    def _revise_model(self, entry: Entries, path: str, dt: float, context: Context) -> Model:
        model, opened = self.models.get(path), open_entry(entry, path, None, dt, context)
        if model is None or context.problems.found:
            raise Restructured
        changed = _changes(model.root.children.get("", model.root), opened, 0, False)
        for node in changed.values():
            check_copies_have_like_states(node)
        return PlannedModel(model.root, model.signals, changed, model.copies) if changed else model


def _changes(old: Node | Group | None, new: Node | Group | None, seed: int, reseed: bool) -> dict[str, Node]:
    if isinstance(old, Group) and isinstance(new, Group):
        if not same(_outline(old), _outline(new)):
            raise Restructured
        pairs = zip(old.children.values(), new.children.values(), strict=True)
        return {path: node for pair in pairs for path, node in _changes(*pair, seed, reseed).items()}
    if not (isinstance(old, Node) and isinstance(new, Node)):
        raise Restructured
    if new is old:
        if not (reseed and random_fields(old)):
            return {}
        new = replace(old)
    else:
        _take_place(old, new)
    set_up(new, seed)
    if old.driven and _driven_ports(old) != _driven_ports(new):
        raise Restructured
    if old.flows and _state_sizes(old) != _state_sizes(new):  # Its solver has room for just so many.
        raise Restructured
    return {new.path: new}


def _state_sizes(node: Node) -> dict[str, int]:
    return {name: state.size for name, state in node.states().items()}


def _outline(group: Group) -> list[Any]:
    solver = group.solver and [group.solver.method, group.solver.tolerance]
    return [group.every, group.repeats, solver, group.outline, list(group.children)]


def _driven_ports(node: Node) -> dict[str, Port]:
    return {name: knob.port for name, knob in node.knobs_of_one().items() if name in node.feeds}


def _has_same_ports(old: Node, new: Node) -> bool:
    """A quick test, for a block whose values can reach its ports only through its `ports` hook."""
    cls, wired = type(new.block), wired_of(old)
    if cls.elementwise or new.others or any(note.same or note.type is Model for note in annotations(cls).values()):
        return False
    if users_class(cls):  # Its hook may not give the same answer twice.
        return False
    return new.block.ports(wired) == old.block.ports(wired)


def _take_place(old: Node, new: Node) -> None:
    def form(node: Node) -> list[Any]:
        guesses = {key: value for key, value in node.entry.items() if key.startswith("guess")}
        return [
            type(node.block),
            node.every,
            node.repeats,
            node.may_be_solved,
            node.is_continuous,
            node.stated_units,
            guesses,
        ]

    # The program keeps its own copy of the state that a reset returns to.
    if not same(form(old), form(new)) or old.controlled_by("reset"):
        raise Restructured
    new.feeds, new.parent, new.looped, new.pinned = old.feeds, old.parent, old.looped, old.pinned
    if _has_same_ports(old, new):
        new.arguments, new.results, new.common = old.arguments, old.results, old.common
        new.inputs, new.outputs = old.inputs, old.outputs
    else:
        declare_ports(new, wired_of(old))
    if (new.arguments, new.results, new.common) != (old.arguments, old.results, old.common):
        raise Restructured
    for block in new.blocks:
        block.wired = old.block.wired
    convert_parameters(new)
