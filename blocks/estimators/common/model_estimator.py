"""What every filter over a model shares: its parameters, its ports and the reading of its tuning."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....graph import Block, Bundle, InputError, Matrix, Model, Port, Ports, Vector, Wired, param, scratch, table
from ....graph.authoring import Unit, located, place_of, width
from .covariance import COVARIANCE, covariance_matrix
from .naming import by_name, check_measurable, contents, state_vector
from .tuning import read_estimate, read_measure

OBSERVE, ADVANCE, REPORT = 0, 1, 2
"""The model's functions: h, which gives what is measured; f, the next state; and its other outputs."""


def _suffixed(ports: Mapping[str, Port], suffix: str) -> Bundle:
    def unit(port: Port) -> Unit | None:  # A spread or a difference of temperatures in °C is in K.
        return port.unit.si() if suffix and port.unit and port.unit.offset else port.unit

    return {name + suffix: Port(unit(port), port.size) for name, port in ports.items()}


class ModelEstimator(Block):
    """An estimator over any model. A subclass gives an output method for each group that `ports` names."""

    role_in_loop = "sensor"
    shared = (*Block.shared, "estimate", "measure")
    port_names = (
        "the model's inputs, and each measured output",
        "each state, estimated parameter and model output by name, and with _std; "
        "each measurement with _innovation and _innovation_std; state",
    )
    model: Model = param(about="a block or a diagram; its inputs are the filter's too")
    estimate: Any = param(
        {},
        "parameters to estimate, and states to tune: a list, or each as "
        "{initial, std, drift, lower, upper, secant, span}; "
        "drift is the process noise: the std of its random walk after one second; "
        "an EKF takes the slope of a measurement over `secant` standard deviations each way",
    )
    measure: Any = param(
        about="the model's outputs that are measured: a list, or each with its std; they become inputs. "
        "An EKF or a UKF trusts its model less while the innovations exceed a measurement's `usual`"
    )
    P0: Matrix | None = param(None, f"in place of each std under estimate: {COVARIANCE}")
    Q: Matrix | None = param(None, "in place of each drift, and added at each step")
    R: Matrix | None = param(None, "in place of each std under measure")
    process: Matrix = table()
    """Q, the covariance of the process noise. `sensor` is R, that of the measurement noise."""
    secants: Vector = table()
    posterior: Vector = scratch()
    """The estimate after this step's measurement."""
    surprise: Vector = scratch()
    """The innovation: the measurement less its prediction."""

    def ports(self, wired: Wired) -> Ports:
        model = self.model
        self.estimate, self.measure = by_name(self.estimate, "estimate"), by_name(self.measure, "measure")
        with located(place_of(self.estimate), f"{model.owner}.estimate"):
            vector = state_vector(model, list(self.estimate))
        estimates = {name: variable.port for name, variable in vector.items()}
        for name in self.measure:
            check_measurable(model, name, place_of(self.measure, name))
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

    def read_tuning(self) -> tuple[Vector, Matrix]:
        """Choose the state, set the noises and the bounds, and return the first guess with its covariance."""
        model = self.model
        vector = model.vector(list(self.estimate))
        outputs = {name: port for name, port in model.outputs.items() if name not in vector}
        unused = [name for name in outputs if not {name, f"{name}_std"} & self.wired.used]
        model.use(vector, list(self.measure), list(outputs), unused)
        tuning = read_estimate(model, vector, self.estimate, self.P0 is not None or self.Q is not None)
        n, m = len(tuning.start), sum(model.outputs[name].count for name in self.measure)
        P0 = np.diag(tuning.std**2) if self.P0 is None else covariance_matrix(self.P0, n, "P0")
        self.process = np.diag(tuning.drift**2 * self.dt) if self.Q is None else covariance_matrix(self.Q, n, "Q")
        if self.R is None:
            deviations, self.usual = read_measure(model, self.measure)
            self.sensor = np.diag(deviations**2)
        else:
            self.sensor, self.usual = covariance_matrix(self.R, m, "R"), np.zeros(m)
        if not P0.any() and not self.process.any():
            mend = f"Give a std or a drift under estimate: to one of {', '.join(contents(model, vector))}."
            raise InputError("it is sure of every state, so it would ignore its measurements.", mend)
        self.lower, self.upper, self.secants = tuning.lower, tuning.upper, tuning.secant
        self.spans = tuning.span if tuning.span.any() else np.zeros(0)
        self.posterior, self.surprise = tuning.start, np.zeros(m)
        # Room for the output methods to answer in.
        self.of_states, self.of_measured, self.of_outputs = np.zeros(n), np.zeros(m), np.zeros(width(outputs))
        return tuning.start, P0

    def add_spans(self, stds: Vector) -> None:
        """No measurement can show that a scale is wrong, so that doubt is added to what the filter reports."""
        for i in range(len(self.spans)):
            if self.spans[i] > 0:
                stds[i] = math.hypot(stds[i], self.spans[i] * (self.upper[i] - self.posterior[i]))

    def evaluate(self, function: int, x: Vector, u: Vector, out: Vector) -> None:
        if function == OBSERVE:
            self.model.observe(x, u, out)
        elif function == ADVANCE:
            self.model.advance(x, u, out)
        else:
            self.model.report(x, u, out)
