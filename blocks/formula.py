"""A block from a line of arithmetic."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ..graph import Block, InputError, Port, Ports, Vector, Wired, output, param
from ..graph.block.code import define
from ..graph.block.settings import read_number, read_quantity, read_words
from ..graph.block.units import Unit
from ..graph.files.arithmetic import NAMESPACE
from ..graph.files.doubts import doubts_of_formula
from ..graph.files.expressions import Expression, parse_expression


def read_formula(text: Any) -> tuple[Expression, dict[str, str], Vector]:
    """The expression; how to spell each `$name` in it, as an element of `self.constants`; and those constants."""
    expression = parse_expression(getattr(text, "raw", None) or str(read_words(text)))
    known = getattr(text, "values", {})
    names = [name for name in expression.names if name.startswith("$")]
    for name in names:
        if name[1:] not in known:
            raise InputError(f"there is no parameter {name[1:]!r}.", "Add it under parameters:.")
    spelling = {name: f"self.constants[{index}]" for index, name in enumerate(names)}
    return expression, spelling, np.array([read_number(known[name[1:]]) for name in names])


@lru_cache(maxsize=1024)
def subclass_with(base: type, method: str) -> Any:
    """A subclass of `base` that has one generated method."""
    indented = method.replace("\n", "\n    ")
    return define(f"class {base.__name__}(Base):\n    {indented}\n", {**NAMESPACE, "Base": base, "output": output})[
        base.__name__
    ]


class Formula(Block):
    """Arithmetic on its inputs. Each free name in the expression is an input, and `$name` is a parameter.

    y = expression
    """

    elementwise = True
    port_names = ("one for each free name", "y")
    expression: str = param(about="such as cos(x) or $gain * (a - b) if a > 0 else 0")

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        if settings.get("expression") is None:
            return cls
        expression, constants, _ = read_formula(settings["expression"])
        arguments = _arguments(expression)
        body = expression.source(constants | arguments)
        return subclass_with(cls, f"@output\ndef y(self, {', '.join(arguments.values())}):\n    return {body}")

    def ports(self, wired: Wired) -> Ports:
        arguments = _arguments(read_formula(self.expression)[0])
        return {argument: {name: Port()} for name, argument in arguments.items()}

    def setup(self) -> None:
        self.constants = read_formula(self.expression)[2]

    def doubts(self, stated: Mapping[str, Unit]) -> Iterable[str]:
        expression, constants, _ = read_formula(self.expression)
        values = {name: read_quantity(getattr(self.expression, "values", {})[name[1:]]) for name in constants}
        wires = {name: port.unit for name, port in self.wired.inputs.items()}
        return doubts_of_formula(expression, wires, values, stated.get("y"))


def _arguments(expression: Expression) -> dict[str, str]:
    names = [name for name in expression.names if not name.startswith("$")]
    return {name: f"x{index}" for index, name in enumerate(names)}
