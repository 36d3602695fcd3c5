"""The present value, unit and range of a parameter that a study is to move."""

import math
from contextlib import suppress
from dataclasses import dataclass

from ..block.part import annotations
from ..block.settings import read_number, read_quantity
from ..block.units import Unit
from ..errors import InputError, suggest
from ..files.scope import described
from ..plan.models import PlannedModel
from ..plan.network import Group, Node
from ..plan.planner import Plan


@dataclass(frozen=True)
class Parameter:
    """A plain number given to `set` under its name is in `unit`."""

    value: float
    unit: Unit | None = None
    lower: float = -math.inf
    upper: float = math.inf


def _nodes(root: Group) -> list[Node]:
    nodes = [node for node in root.nodes() if not node.is_terminal]
    models = [part for node in nodes for part in vars(node.block).values() if isinstance(part, PlannedModel)]
    return nodes + [inner for model in models for inner in _nodes(model.root)]


def parameters_of(plan: Plan) -> dict[str, Parameter]:
    """Every single number that `set` can name: of the diagram, its subsystems, its blocks and their models."""
    found: dict[str, Parameter] = {}
    for node in _nodes(plan.root):
        for name, field in node.block.fields.items():
            if field.role == "param" and isinstance(value := getattr(node.block, name), float):
                unit = annotations(type(node.block))[name].unit(node.common) or node.block.unit_of(name)
                found[f"{node.path}.{name}"] = Parameter(value, unit, *field.bounds)
        for name, knob in node.knobs().items():
            if knob.size == 1 and f"{node.path}.{name}" not in found:
                found[f"{node.path}.{name}"] = Parameter(float(knob.start[0]), knob.unit, knob.lower, knob.upper)
    for group in plan.root.groups():
        for name in group.scope.written if group.scope else []:
            with suppress(InputError):
                quantity = read_quantity(group.scope[name] if group.scope else None)
                unit = quantity.unit and quantity.unit.working()
                entry = described(plan.spec["parameters"][name]) if group is plan.root else {}
                lower, upper = (read_number(entry.get(k, v), unit) for k, v in (("min", -math.inf), ("max", math.inf)))
                found[group.inside(name)] = Parameter(quantity.to(unit), unit, lower, upper)
    return found


def find_parameter(known: dict[str, Parameter], name: str) -> Parameter:
    if name not in known:
        mend = suggest(name, sorted(known, key=lambda other: other.count(".")), "The numbers")
        raise InputError(f"there is no parameter {name!r} that is a single number.", mend)
    return known[name]
