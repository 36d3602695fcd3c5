"""The values that Python gives to a diagram's inputs."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..block.ports import Matrix, Port
from ..block.settings import read_array
from ..errors import InputError, Place, located, suggest
from ..plan.network import Group
from .recording import Recording


class Inputs:
    """`row` holds every input's present value, in order, and NaN for one that has none yet."""

    def __init__(self, root: Group) -> None:
        self.places = {name: node.place for name, node in root.inputs.items()}
        self.ports = {name: node.inputs["u"] for name, node in root.inputs.items()}
        self.starts = Recording(root.dt, self.ports).starts
        defaults = [port.default for port in self.ports.values() for _ in range(port.count)]
        self.row: Matrix = np.array([defaults], dtype=float)

    def _port(self, name: str) -> Port:
        if name not in self.ports:
            mend = suggest(name, self.ports, "Its inputs") if self.ports else "List it under inputs:."
            raise InputError(f"the diagram has no input {name!r}.", mend)
        return self.ports[name]

    def give(self, values: Mapping[str, Any], given_elsewhere: Collection[str] = ()) -> None:
        for name, value in values.items():
            port, start = self._port(name), self.starts[name]
            if isinstance(value, float) and port.size == 1:
                self.row[0, start] = value
                continue
            with located(Place(label=f"input {name}")):
                numbers = read_array(float(value) if isinstance(value, bool | np.bool_) else value, port.unit)
                if len(numbers) != port.size:
                    raise InputError(f"it has size {port.size}, and was given {len(numbers)}.", "Give one for each.")
            self.row[0, start : start + len(numbers)] = numbers
        for name, start in self.starts.items():
            if name not in values and name not in given_elsewhere and np.isnan(self.row[0, start]):
                mend = f"Give it a default under inputs:, or a value from Python: step({name}=...)."
                raise InputError(f"the input {name} has no value.", mend, self.places[name])

    def held(self, steps: int) -> Matrix:
        """The present values, as a row for each of some steps."""
        return np.full((steps, self.row.shape[1]), self.row)

    def series(self, values: Mapping[str, Any]) -> Matrix | None:
        """Take in the inputs that are constant. If some are not, return a row of them all for each step."""
        varying = {name: value for name, value in values.items() if np.ndim(value) > (self._port(name).size != 1)}
        self.give({name: value for name, value in values.items() if name not in varying}, varying)
        if not varying:
            return None
        series = self.held(max(map(len, varying.values())))
        for name, value in varying.items():
            start, size = self.starts[name], self.ports[name].count
            with located(Place(label=f"input {name}")):
                numbers = read_array(value, self.ports[name].unit, 2)
                if numbers.size != len(series) * size:
                    raise InputError("its shape does not match the others'.", f"Give {len(series)} rows of {size}.")
            series[:, start : start + size] = numbers.reshape(-1, size)
        return series
