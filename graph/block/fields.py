"""The four kinds of field that a block declares: parameters, state, scratch and tables."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

REQUIRED: Any = object()
BARELY = 1e-30
"""The least value of a parameter that must be above 0. Its square and its inverse are still floats."""


@dataclass
class Field:
    role: Literal["param", "state", "scratch", "table"]
    default: Any = REQUIRED
    about: str = ""
    above: float | None = None
    below: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    live: bool | None = None
    numbered: bool = False
    output: bool = False
    counts: bool = False
    is_level: bool = False
    alias: str = ""

    @property
    def bounds(self) -> tuple[float, float]:
        """The closed range of allowed values."""
        lower = self.at_least if self.above is None else self.above + BARELY
        upper = self.at_most if self.below is None else math.nextafter(self.below, -math.inf)
        return -math.inf if lower is None else lower, math.inf if upper is None else upper


def param(
    default: Any = REQUIRED,
    about: str = "",
    *,
    above: float | None = None,
    below: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
    live: bool | None = None,
    numbered: bool = False,
    is_level: bool = False,
    alias: str = "",
) -> Any:
    """A value that the diagram sets.

    A number that the step methods read and `setup` does not is *live*: a wire may drive it and a
    filter may estimate it. `live` overrules that. A `numbered` parameter `r` is a list, written in
    the diagram as r1, r2, ... In the library, a plain number given as 20 dB is a factor of 10, unless it
    `is_level`: a value for an output, which stays in dB. A diagram may also give it by its `alias`.
    """
    return Field(
        "param", default, about, above, below, at_least, at_most, live, numbered, is_level=is_level, alias=alias
    )


def state(
    initial: Any = 0.0, about: str = "", *, output: bool = False, numbered: bool = False, counts: bool = False
) -> Any:
    """What a block remembers from step to step. Only `update` may change it.

    With `output`, the state is also an output port of the same name. A filter knows the elements
    of a `numbered` vector `v` as v1, v2, ... A state that `counts` is a counter or a flag, kept as
    a float so that the block can be in a model; a linearisation leaves it out.
    """
    return Field("state", initial, about, output=output, numbered=numbered, counts=counts)


def scratch(initial: Any = 0.0) -> Any:
    """Working space that any method may overwrite."""
    return Field("scratch", initial)


def table() -> Any:
    """A read-only array that `setup` prepares. Its length may change without a new compilation."""
    return Field("table", None)


class OwnCopy:
    """Makes `self.x = u` copy the array, since the engine reuses the memory of `u` on the next step."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __set__(self, part: object, value: Any) -> None:
        part.__dict__[self.name] = np.array(value, dtype=float, ndmin=1, order="C")
