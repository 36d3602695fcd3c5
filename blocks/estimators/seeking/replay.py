"""The cost of a set of parameters: how badly a model with them replays what was measured."""

from dataclasses import replace

import numpy as np

from ....graph import InputError, Matrix, Port, Ports, Seconds, Vector, Wired, output, param, state
from ....graph.authoring import width
from ....graph.block.matrices import copy
from ..common.naming import check_measurable, check_order
from ..common.tunable import Tunable


class ReplayCost(Tunable):
    """Keeps a window of measurements, and at each step replays it through any model with the parameters `theta`.

    cost = weight ∫ (measured - modelled)² dt over the window   (Wei and Benosman, 2016, equation 8)

    The cost is 0, and `ready` false, until the window is full. A replay starts from the model's own initial state
    or, if a filter's `state` is wired, from the states that it held when the window began.
    """

    port_names = ("theta, the model's inputs, each measured output, and optionally state", "cost, ready")
    measure: list[str] = param(["voltage"], "the model's outputs that are measured; they become inputs")
    window: Seconds = param(about="how much of the past is replayed", above=0)
    sliding: bool = param(False, "keep the latest window, and not the first")
    weight: float = param(1.0, "the paper's K_p", at_least=0)
    inputs: Matrix = state()
    measured: Matrix = state()
    origins: Matrix = state(about="the filter's state at each row; else only that at the oldest")
    seen: int = state(0)

    def ports(self, wired: Wired) -> Ports:
        model = self.model
        if not self.names() or not self.measure:
            raise InputError("it has nothing to vary, or nothing to measure.", "Write estimate: [r0, capacity].")
        for name in self.measure:
            check_measurable(model, name)
        return {
            "u": model.inputs,
            "y": {name: replace(model.outputs[name], kind=float, default=None) for name in self.measure},
            "theta": self.theta_port(),
            "state": Port(size=None, default=0.0),
        }

    def setup(self) -> None:
        self.first = self.lay_out(list(dict.fromkeys(self.measure)))
        self.state_count = sum(variable.size for variable in self.model.states.values())
        self.has_state_wire = "state" in self.wired
        if self.has_state_wire and self.wired.size("state") < self.state_count:
            cause = f"its state input has {self.wired.size('state')} numbers, and the model has {self.state_count}."
            raise InputError(cause, "Give it the same model: as the filter.")
        check_order(self.wired["state"], list(self.model.states))
        if not 0.5 < self.window / self.dt <= 1e6:
            raise InputError("its window must hold from one step to a million.", "Change window or dt.")
        rows, outputs = round(self.window / self.dt), width({name: self.model.outputs[name] for name in self.measure})
        self.inputs, self.measured = np.zeros((rows, width(self.model.inputs))), np.zeros((rows, outputs))
        self.origins = np.tile(self.first, (rows if self.has_state_wire and self.sliding else 1, 1))
        self.x, self.modelled = self.first.copy(), np.zeros(outputs)

    @output
    def ready(self) -> bool:
        return self.seen >= len(self.inputs)

    @output
    def cost(self, theta: Vector) -> float:
        if not self.ready():
            return 0.0
        rows, total = len(self.inputs), 0.0
        row = self.seen % rows  # The oldest.
        copy(self.origins[row % len(self.origins)], self.x)
        self.insert(theta, self.x)
        for k in range(self.seen - rows, self.seen):
            self.model.time = k * self.dt
            self.model.observe(self.x, self.inputs[row], self.modelled)
            for i in range(len(self.modelled)):
                total += (self.measured[row, i] - self.modelled[i]) ** 2
            self.model.advance(self.x, self.inputs[row], self.x)
            row = row + 1 if row + 1 < rows else 0
        return self.weight * total * self.dt

    def update(self, theta: Vector, u: Vector, y: Vector, state: Vector) -> None:
        if self.ready() and not self.sliding:
            return
        row = self.seen % len(self.inputs)
        if self.has_state_wire and row < len(self.origins):
            for i in range(self.state_count):
                self.origins[row, i] = state[i]
        elif self.ready():  # The oldest row is about to be lost, so the start of the replay moves past it.
            self.insert(theta, self.origins[0])
            self.model.time = (self.seen - len(self.inputs)) * self.dt
            self.model.advance(self.origins[0], self.inputs[row], self.origins[0])
        copy(u, self.inputs[row])
        copy(y, self.measured[row])
        self.seen += 1
