"""The present value, unit and range of a parameter that a study is to move."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..block.part import annotations
from ..block.settings import read_number, read_quantity
from ..block.units import Quantity, Unit
from ..errors import InputError, suggest
from ..files.scope import described
from ..plan.models import PlannedModel
from ..plan.network import Group, Node
from ..plan.planner import Plan


@dataclass(frozen=True)
class Parameter:
    """Its numbers are in `unit`."""

    value: float
    unit: Unit | None = None
    lower: float = -math.inf
    upper: float = math.inf
    driver: str = ""
    """The signal that overrules its value, if a wire drives it."""


class Values(dict[str, float]):
    """Plain numbers by name. Given to `set`, each goes with its unit."""

    units: Mapping[str, Unit | None]

    @staticmethod
    def of(numbers: Mapping[str, float], units: Mapping[str, Unit | None]) -> "Values":
        values = Values(numbers)
        values.units = units
        return values


def as_settings(given: Mapping[str, Any] | None) -> dict[str, Any]:
    """What a caller passed as `set`."""
    if not isinstance(given, Mapping | None):
        raise InputError("set should be a mapping from names to values.", 'Write set={"cell.r0": "20 mohm"}.')
    settings = dict(given or {})
    if isinstance(given, Values):
        for name, value in given.items():
            if (unit := given.units.get(name)) and isinstance(value, int | float):
                settings[name] = Quantity(value, unit)
    return settings


def all_roots(root: Group) -> list[Group]:
    """A diagram, and the models of its blocks."""
    parts = [part for node in root.nodes() if not node.is_terminal for part in vars(node.block).values()]
    return [root, *(inner for part in parts if isinstance(part, PlannedModel) for inner in all_roots(part.root))]


def all_nodes(root: Group) -> list[Node]:
    """Its blocks, and those of their models."""
    return [node for diagram in all_roots(root) for node in diagram.nodes() if not node.is_terminal]


def _of_block(node: Node) -> dict[str, Parameter]:
    found = {
        name: Parameter(float(knob.start[0]), knob.unit, knob.lower, knob.upper)
        for name, knob in node.knobs_of_one().items()
        if knob.size == 1 and not knob.gives_way and not node.others and node.width == 1
    }
    for name, field in node.block.fields.items():
        if field.role == "param" and not node.others and isinstance(value := getattr(node.block, name), float):
            # As `set` reads a bare number: in the parameter's own unit, or else in the one that it is written in.
            if unit := node.block.unit_of(name):
                value = node.block.written[name][0].to(unit)
            unit = unit or annotations(type(node.block))[name].unit(node.common)
            found[name] = Parameter(value, unit, *field.bounds)
    return found | {name: Parameter(math.nan, driver=node.feeds[name].name) for name in node.driven}


def parameters_of(plan: Plan) -> dict[str, Parameter]:
    """Every single number that `set` can name: of the diagram, its subsystems, its blocks and their models."""
    found = {f"{node.path}.{name}": one for node in all_nodes(plan.root) for name, one in _of_block(node).items()}
    for group in (group for diagram in all_roots(plan.root) for group in diagram.groups()):
        if group.scope is None:
            continue
        for name in group.scope.written:
            with suppress(InputError):
                quantity = read_quantity(group.scope[name])
                unit = quantity.unit and quantity.unit.working()
                entry = described(plan.spec["parameters"][name]) if group is plan.root else {}
                lower = read_number(entry.get("min", -math.inf), unit)
                upper = read_number(entry.get("max", math.inf), unit)
                found[group.inside(name)] = Parameter(quantity.to(unit), unit, lower, upper)
    return found


def find_parameter(known: dict[str, Parameter], name: str) -> Parameter:
    if name not in known:
        free = sorted((other for other in known if not known[other].driver), key=lambda other: other.count("."))
        raise InputError(f"there is no parameter {name!r} that is a single number.", suggest(name, free, "The numbers"))
    if driver := known[name].driver:
        raise InputError(
            f"{name} is driven by {driver}, so its own value has no effect.", f"Name a parameter that decides {driver}."
        )
    return known[name]
