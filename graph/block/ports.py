"""Port types, and the annotations that declare them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from .units import ONE, Unit, parse_unit

Vector = Annotated[NDArray[np.float64], "vector"]
Matrix = Annotated[NDArray[np.float64], "matrix"]

Amperes = Annotated[float, "A"]
AmpereHours = Annotated[float, "Ah"]
Farads = Annotated[float, "F"]
Fraction = Annotated[float, "1"]
Hertz = Annotated[float, "Hz"]
Kelvins = Annotated[float, "K"]
Metres = Annotated[float, "m"]
Moles = Annotated[float, "mol"]
Ohms = Annotated[float, "ohm"]
Seconds = Annotated[float, "s"]
Volts = Annotated[float, "V"]
Watts = Annotated[float, "W"]

# A generic block has no unit of its own: all that it marks `Same` share the unit of its wires.
Same = Annotated[float, "same"]
SameDifference = Annotated[float, "same difference"]
SamePerSecond = Annotated[float, "same 1/s"]
SameTimesSeconds = Annotated[float, "same s"]


@dataclass(frozen=True)
class Port:
    """The type of one input or output. A unit or size of None is unknown, and matches any."""

    unit: Unit | None = None
    size: int | None = 1
    kind: type = float
    default: float | None = None
    names: tuple[str, ...] = ()
    """What a vector holds, in order, where its block says."""

    @property
    def count(self) -> int:
        """How many numbers it holds: 1 while its size is unknown."""
        return self.size or 1

    def __str__(self) -> str:
        kind = self.kind.__name__ + ("" if self.size == 1 else f"[{self.size or 'n'}]")
        return f"{kind}, {self.unit}" if self.unit and self.unit.text else kind


Bundle = dict[str, Port]
"""Several ports that a method takes or returns as one vector, in this order."""

Ports = Mapping[str, Port | Bundle]
"""What `Block.ports` returns: types by the name of an argument or of an output method."""


@dataclass(frozen=True)
class Annotation:
    """What a type annotation says: `Annotated[Vector, "V", 3]` is three voltages."""

    type: Any
    unit_text: str | None = None
    size: int | None = 1
    dimensions: int = 0
    same: bool = False

    @classmethod
    def of(cls, hint: Any) -> "Annotation":
        if get_origin(hint) in (Union, UnionType):
            hint = next(option for option in get_args(hint) if option is not NoneType)
        base, *notes = get_args(hint) if get_origin(hint) is Annotated else (hint,)
        is_array = base is np.ndarray or get_origin(base) in (np.ndarray, NDArray)
        dimensions = 2 if "matrix" in notes else int(is_array)
        size = next((note for note in notes if isinstance(note, int)), None if is_array else 1)
        texts = [note for note in notes if isinstance(note, str) and note not in ("vector", "matrix")]
        same = bool(texts) and texts[-1].startswith("same")
        unit_text = texts[-1].removeprefix("same").strip() if texts else None
        return cls(float if is_array else base, unit_text, size, dimensions, same)

    def unit(self, common: Unit | None = None) -> Unit | None:
        """The unit meant, given the one that the block's `Same` ports share."""
        if self.unit_text is None:
            return ONE if self.type is bool else None
        if not self.same:
            return parse_unit(self.unit_text)
        if self.unit_text == "difference":
            return common and common.difference()
        return common * parse_unit(self.unit_text) if common and self.unit_text else common


@dataclass(frozen=True)
class Wired:
    """What the planner knows of a block's wires. `wired["u"]` is the type of the wire into `u`."""

    inputs: Mapping[str, Port] = field(default_factory=dict)
    used: frozenset[str] = frozenset()
    """The outputs that are wired or recorded."""
    in_model: bool = False
    """Whether the block is part of a `model:`, whose owner may change any live parameter."""

    def __getitem__(self, name: str) -> Port:
        return self.inputs.get(name, Port())

    def __contains__(self, name: str) -> bool:
        return name in self.inputs

    def size(self, name: str) -> int:
        return self[name].count

    def common_unit(self, names: list[str]) -> Unit | None:
        """The first known unit among these inputs."""
        return next((unit for name in names if (unit := self[name].unit)), None)


def numbered(prefix: str, count: int) -> list[str]:
    """Port names such as u1, u2, u3."""
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def width(bundle: Mapping[str, Port]) -> int:
    """The length of the vector that holds a bundle."""
    return sum(port.count for port in bundle.values())
