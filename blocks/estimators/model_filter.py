"""What the EKF and the UKF share: their parameters, their ports and their use of a model."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...graph import Block, Bundle, InputError, Matrix, Model, Ports, Vector, Wired, output, param, scratch, state
from ...graph.block.matrices import clip, copy
from ...graph.block.ports import Port, width
from ...graph.block.units import Unit
from ...graph.errors import located, suggest
from ...graph.files.data import place_of
from .covariance import COVARIANCE, Covariance, covariance_matrix, deviations
from .naming import by_name, contents, owner_of, state_vector
from .tuning import read_estimate, read_measure

OBSERVE, ADVANCE, REPORT = 0, 1, 2


def _suffixed(ports: Mapping[str, Port], suffix: str) -> Bundle:
    def unit(port: Port) -> Unit | None:  # A spread or a difference of temperatures in °C is in K.
        return port.unit.si() if suffix and port.unit and port.unit.offset else port.unit

    return {name + suffix: Port(unit(port), port.size) for name, port in ports.items()}


class ModelFilter(Block):
    """A filter over any model. A subclass gives `solve`, which corrects, and `update`, which predicts."""

    shared = (*Block.shared, "estimate", "measure")
    port_names = (
        "the model's inputs, and each measured output",
        "each state, estimated parameter and model output by name, and with _std; "
        "each measurement with _innovation and _innovation_std; state",
    )
    model: Model = param(about="a block or a diagram; its inputs are the filter's too")
    estimate: Any = param(
        {},
        "parameters to estimate, and states to tune: a list, or each as {start, std, drift, lower, upper}; "
        "drift is how far it may wander, as a random walk, in one second",
    )
    measure: Any = param(
        about="the model's outputs that are measured: a list, or each with its std; they become inputs"
    )
    P0: Matrix | None = param(None, f"in place of each std under estimate: {COVARIANCE}")
    Q: Matrix | None = param(None, "in place of each drift, and added at each step")
    R: Matrix | None = param(None, "in place of each std under measure")
    prior: Vector = state(about="the estimate before this step's measurement")
    posterior: Vector = scratch()
    surprise: Vector = scratch()

    def ports(self, wired: Wired) -> Ports:
        model = self.model
        self.estimate, self.measure = by_name(self.estimate, "estimate"), by_name(self.measure, "measure")
        with located(place_of(self.estimate), f"{owner_of(model)}.estimate"):
            vector = state_vector(model, list(self.estimate))
        estimates = {name: variable.port for name, variable in vector.items()}
        for name in self.measure:
            if name not in model.outputs or name in model.inputs:
                mend = suggest(name, model.outputs.keys() - model.inputs.keys(), "Its outputs")
                raise InputError(f"the model has no output {name!r} to measure.", mend, place_of(self.measure, name))
        if not estimates or not self.measure:
            raise InputError("it has nothing to estimate, or nothing to measure.", "Fill in estimate: and measure:.")
        measured = _suffixed({name: model.outputs[name] for name in self.measure}, "")
        outputs = {name: port for name, port in model.outputs.items() if name not in estimates}
        return {
            "u": model.inputs,
            "y": measured,
            "estimates": estimates,
            "estimate_stds": _suffixed(estimates, "_std"),
            "outputs": _suffixed(outputs, ""),
            "output_stds": _suffixed(outputs, "_std"),
            "innovations": _suffixed(measured, "_innovation"),
            "innovation_stds": _suffixed(measured, "_innovation_std"),
            "state": Port(size=width(estimates), names=contents(model, vector)),
        }

    def setup(self) -> None:
        model = self.model
        vector = model.vector(list(self.estimate))
        outputs = {name: port for name, port in model.outputs.items() if name not in vector}
        unused = [name for name in outputs if not {name, f"{name}_std"} & self.wired.used]
        model.use(vector, list(self.measure), list(outputs), unused)
        tuning = read_estimate(model, vector, self.estimate, self.P0 is not None or self.Q is not None)
        n, m = len(tuning.start), sum(model.outputs[name].count for name in self.measure)
        P0 = np.diag(tuning.std**2) if self.P0 is None else covariance_matrix(self.P0, n, "P0")
        self.process = np.diag(tuning.drift**2 * self.dt) if self.Q is None else covariance_matrix(self.Q, n, "Q")
        self.sensor = (
            np.diag(read_measure(model, self.measure) ** 2) if self.R is None else covariance_matrix(self.R, m, "R")
        )
        if not P0.any() and not self.process.any():
            mend = f"Give a std or a drift under estimate: to one of {', '.join(contents(model, vector))}."
            raise InputError("it is sure of every state, so it would ignore its measurements.", mend)
        self.covariance = Covariance(P0, m)
        self.lower, self.upper = tuning.lower, tuning.upper
        self.prior, self.posterior, self.surprise = tuning.start, tuning.start, np.zeros(m)
        self.of_states, self.of_measured, self.point = np.zeros(n), np.zeros(m), np.zeros(n)
        reported = width(outputs)
        self.of_outputs, self.report_slopes = np.zeros(reported), np.zeros((reported, n))
        self.above, self.below = np.zeros(max(n, m, reported)), np.zeros(max(n, m, reported))

    def evaluate(self, function: int, x: Vector, u: Vector, out: Vector) -> None:
        if function == OBSERVE:
            self.model.observe(x, u, out)
        elif function == ADVANCE:
            self.model.advance(x, u, out)
        else:
            self.model.report(x, u, out)

    def differentiate(self, function: int, x: Vector, P: Matrix, u: Vector, slopes: Matrix) -> None:
        """Central differences. Each state is nudged on its own scale, and never out of its bounds."""
        copy(x, self.point)
        for j in range(len(x)):
            nudge = max(1e-5 * abs(x[j]), 1e-4 * math.sqrt(abs(P[j, j])))
            high, low = (min(x[j] + nudge, max(self.upper[j], x[j])), max(x[j] - nudge, min(self.lower[j], x[j])))
            matters = P[j, j] != 0 and high > low  # The slope of a state that is known exactly is never used.
            if matters:
                self.point[j] = high
                self.evaluate(function, self.point, u, self.above)
                self.point[j] = low
                self.evaluate(function, self.point, u, self.below)
                self.point[j] = x[j]
            per_unit = 1 / (high - low) if matters else 0.0
            for i in range(len(slopes)):
                slopes[i, j] = (self.above[i] - self.below[i]) * per_unit if matters else 0.0

    def correct_state(self, residual: Vector) -> None:
        """posterior = prior + K residual, within the bounds"""
        for i in range(len(self.prior)):
            value = self.prior[i]
            for j in range(len(residual)):
                value += self.covariance.K[i, j] * residual[j]
            self.posterior[i] = clip(value, self.lower[i], self.upper[i])

    @output
    def estimates(self) -> Vector:
        return self.posterior

    @output
    def estimate_stds(self) -> Vector:
        return deviations(self.covariance.corrected, self.of_states)

    @output
    def outputs(self, u: Vector) -> Vector:
        self.model.report(self.posterior, u, self.of_outputs)
        return self.of_outputs

    @output
    def output_stds(self, u: Vector) -> Vector:
        P, slopes = self.covariance.corrected, self.report_slopes
        self.differentiate(REPORT, self.posterior, P, u, slopes)
        for row in range(len(slopes)):
            variance = 0.0
            for i in range(len(P)):
                for j in range(len(P)):
                    variance += slopes[row, i] * P[i, j] * slopes[row, j]
            self.of_outputs[row] = math.sqrt(abs(variance))
        return self.of_outputs

    @output
    def innovations(self) -> Vector:
        return self.surprise

    @output
    def innovation_stds(self) -> Vector:
        return deviations(self.covariance.S, self.of_measured)

    @output
    def state(self) -> Vector:
        return self.posterior
