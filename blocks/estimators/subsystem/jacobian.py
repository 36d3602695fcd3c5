"""The slopes of a model's outputs along a run."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....graph import Block, Bundle, InputError, Model, Port, Ports, Vector, Wired, output, param, scratch, state
from ....graph.authoring import ByPrecision, Variable, located, place_of, read_difference, read_options, suggest, width
from ....graph.block.matrices import copy
from ..common.naming import by_name, check_order, contents, state_vector

NUDGE = ByPrecision(1e-5, single=5e-3)


class Jacobian(Block):
    """Runs any model, and differentiates its outputs with respect to chosen states, inputs and parameters.

    tangent = (h(v + nudge) - h(v - nudge)) / (2 nudge),  secant = (h(v + secant) - h(v)) / secant
    (Zhou's dissertation, 4.59 to 4.64 and 4.75)

    The slopes are those of this instant: a nudge does not carry over to the next step. The model runs
    from its own initial state, unless `state` is wired, as from a filter over the same model.
    """

    port_names = ("the model's inputs; state, if the slopes are wanted there", "NAME_slopes for each NAME under of")
    model: Model = param(about="a block or a diagram; its inputs are this block's too")
    of: list[str] = param(about="the model's outputs; each gives a vector of slopes, in the order of `by`")
    by: Any = param(
        about="a list of names, or each with {nudge} or {secant}; a secant of 0 is the tangent, "
        "and the nudge is by default 1e-5 of the value, or 1e-5 where the value is 0"
    )
    x: Vector = state(about="the model's states, then the parameters under `by`")
    point: Vector = scratch()
    trial: Vector = scratch()

    def options(self) -> Mapping[str, Any]:
        options = by_name(self.by, "by")
        if not options or not self.of or len(set(self.of)) < len(self.of):
            raise InputError("`of` or `by` is empty, or names something twice.", "Name each once, and at least one.")
        return options

    def variables(self) -> dict[str, Variable]:
        with located(place_of(self.by)):
            return state_vector(self.model, [name for name in self.options() if name not in self.model.inputs])

    def ports(self, wired: Wired) -> Ports:
        for name in self.of:
            if name not in self.model.outputs:
                raise InputError(f"the model has no output {name!r}.", suggest(name, self.model.outputs, "Its outputs"))
        known = self.known()
        columns = width({name: known[name] for name in self.options()})
        slopes = {f"{name}_slopes": Port(size=columns * self.model.outputs[name].count) for name in self.of}
        size = sum(variable.size for variable in self.variables().values())
        return {"u": self.model.inputs, "state": Port(size=size or 1, default=0.0), "slopes": slopes}

    def known(self) -> Bundle:
        """All that the outputs depend on, in the order of the model's state and then its inputs."""
        return {name: variable.port for name, variable in self.variables().items()} | self.model.inputs

    def setup(self) -> None:
        variables, known = self.variables(), self.known()
        check_order(self.wired["state"], contents(self.model, variables))
        self.model.use(variables, self.of)
        owners = [name for name, port in known.items() for _ in range(port.count)]
        columns = []
        for name, entry in self.options().items():
            with located(place_of(entry or self.by), name):
                given = read_options(entry or {}, ["nudge", "secant"], f"the slope by {name}")
                nudge, secant = (read_difference(given.get(key, 0), known[name].unit) for key in ("nudge", "secant"))
                if not (0 <= nudge < np.inf and np.isfinite(secant)):
                    raise InputError("its nudge is negative, or a step is infinite.", "Give a small, finite size.")
            columns += [(place, nudge, secant) for place, owner in enumerate(owners) if owner == name]
        places, self.nudges, self.secants = (np.array(column) for column in zip(*columns, strict=True))
        self.places, self.has_state_wire = places.astype(np.int64), "state" in self.wired
        self.x = np.concatenate([np.zeros(0), *(variable.start for variable in variables.values())])
        self.point, self.trial = self.x, np.zeros(len(owners) - len(self.x))
        rows = width({name: self.model.outputs[name] for name in self.of})
        self.above, self.below, self.matrix = np.zeros(rows), np.zeros(rows), np.zeros(rows * len(columns))

    def value_at(self, place: int, u: Vector, state: Vector) -> float:
        if place >= len(self.x):
            return u[place - len(self.x)]
        return state[place] if self.has_state_wire else self.x[place]

    def observe_with(self, place: int, change: float, u: Vector, state: Vector, out: Vector) -> float:
        """The outputs with one number changed. Returns that number as it then was."""
        for i in range(len(self.x)):
            self.point[i] = self.value_at(i, u, state)
        copy(u, self.trial)
        if place < len(self.x):
            value = self.point[place] = self.point[place] + change
        else:
            value = self.trial[place - len(self.x)] = u[place - len(self.x)] + change
        self.model.observe(self.point, self.trial, out)
        return value

    @output
    def slopes(self, u: Vector, state: Vector) -> Vector:
        for j in range(len(self.places)):
            place = self.places[j]
            size = abs(self.value_at(place, u, state))
            nudge = self.nudges[j] if self.nudges[j] > 0 else NUDGE * (size if size > 0 else 1.0)
            ahead, behind = (self.secants[j], 0.0) if self.secants[j] != 0 else (nudge, -nudge)
            span = self.observe_with(place, ahead, u, state, self.above)
            span -= self.observe_with(place, behind, u, state, self.below)
            for i in range(len(self.above)):
                self.matrix[i * len(self.places) + j] = (self.above[i] - self.below[i]) / span
        return self.matrix

    def update(self, u: Vector) -> None:
        if not self.has_state_wire:
            self.model.advance(self.x, u, self.x)
