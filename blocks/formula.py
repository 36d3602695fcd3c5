"""A block from a line of arithmetic."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..graph import Block, Icon, InputError, Port, Ports, Vector, Wired, param
from ..graph.authoring import (
    Expression,
    Unit,
    doubts_of_formula,
    parse_expression,
    read_quantities,
    read_words,
    subclass_with,
)


def read_formula(text: Any) -> tuple[Expression, dict[str, str], Vector]:
    """The expression; how to spell each `$name` in it; and the constants, which `self.constants` is to hold."""
    expression = parse_expression(getattr(text, "raw", None) or str(read_words(text)))
    known = getattr(text, "values", {})
    spelling, constants = {}, []
    for name in (name for name in expression.names if name.startswith("$")):
        if name == "$dt" and "dt" not in known:
            spelling[name] = "self.dt"
            continue
        if name[1:] not in known:
            raise InputError(f"there is no parameter {name[1:]!r}.", "Add it under parameters:.")
        quantities, shape = read_quantities(known[name[1:]])
        for index in sorted(expression.indices[name]):
            check_index(name, index, shape)
            spelling[name + (str(list(index)) if index else "")] = f"self.constants[{len(constants)}]"
            constants.append(quantities[np.arange(len(quantities)).reshape(shape)[index]].to(None))
    return expression, spelling, np.array(constants)


def check_index(name: str, index: tuple[int, ...], shape: tuple[int, ...]) -> None:
    if len(index) < len(shape):
        raise InputError(f"{name} is a list.", f"Pick one number, as in {name}{[0] * len(shape)}, or use a Gain.")
    if len(index) > len(shape) or any(not -n <= i < n for i, n in zip(index, shape, strict=True)):
        size = " by ".join(map(str, shape or [1]))
        raise InputError(f"there is no {name}{list(index)}: its size is {size}.", "Elements count from 0.")


class Formula(Block):
    """Arithmetic on its inputs. Each free name in the expression is an input, and `$name` is a parameter.

    y = expression

    On vectors it works element by element, unless it picks elements itself, as with x[0]. `$dt` is its step.
    """

    elementwise = True
    port_names = ("one for each free name", "y")
    drawn_as = Icon("{expression}")
    expression: str = param(about="such as cos(x) or $gain * (a - b) if a > 0 else 0")

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        if settings.get("expression") is None:
            return cls
        expression, constants, _ = read_formula(settings["expression"])
        arguments, picked = _arguments(expression), _picked(expression)
        body = expression.source(constants | arguments)
        taken = ", ".join(f"{local}: Vector" if name in picked else local for name, local in arguments.items())
        return subclass_with(PickingFormula if picked else cls, f"@output\ndef y(self, {taken}):\n    return {body}")

    def ports(self, wired: Wired) -> Ports:
        expression = read_formula(self.expression)[0]
        sizes = dict.fromkeys(_picked(expression))
        return {argument: {name: Port(size=sizes.get(name, 1))} for name, argument in _arguments(expression).items()}

    def setup(self) -> None:
        expression, _, self.constants = read_formula(self.expression)
        for name in _picked(expression):
            for index in expression.indices[name]:
                check_index(name, index, (self.wired.size(name),))

    def doubts(self, stated: Mapping[str, Unit]) -> Iterable[str]:
        expression = read_formula(self.expression)[0]
        known = {"dt": f"{self.dt!r} s", **getattr(self.expression, "values", {})}
        values = {name: read_quantities(known[name[1:]])[0][0] for name in expression.names if name.startswith("$")}
        wires = {name: port.unit for name, port in self.wired.inputs.items()}
        return doubts_of_formula(expression, wires, values, stated.get("y"))


class PickingFormula(Formula):
    elementwise = False


def _picked(expression: Expression) -> list[str]:
    """The inputs that are taken as vectors."""
    return [name for name, indices in expression.indices.items() if any(indices) and not name.startswith("$")]


def _arguments(expression: Expression) -> dict[str, str]:
    names = [name for name in expression.names if not name.startswith("$")]
    return {name: f"x{index}" for index, name in enumerate(names)}
