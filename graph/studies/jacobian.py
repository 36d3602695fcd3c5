"""The slopes of one step of a simulation, by stepping it from slightly different states."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..block.part import parts_of
from ..block.ports import Vector
from ..block.variables import Variable
from ..engine.simulation import Simulation
from ..errors import InputError, RunError, warn
from ..plan.network import Feed, Node
from ..plan.solving import TOLERANCE
from .linear_model import LinearModel
from .sampling import moved_states

MAX_STATES = 5000
ROUNDING = 3e-13
"""The relative error that we allow for in the result of a step."""
LOOSEST = 1e-10
"""Of a solver's tolerance, where its steps are differentiated. It does not follow a change that is smaller."""


def read_row(row: Mapping[str, Any], feed: Feed) -> Vector:
    values = np.array(row[feed.signal.name], float, ndmin=1)
    return values if feed.index is None else values[[feed.index]]


def _states(node: Node, steps: int) -> dict[str, Variable]:
    """Those of the linear model: all but counters or, in continuous time, those that the solver integrates."""
    if steps:
        return {name: state for name, state in node.states().items() if not state.counts}
    return {name: state for name, state in node.states().items() if name in moved_states(node)}


def make_ready(nodes: list[Node], steps: int) -> None:
    """Before the run: a delay must not go round its line, but keep it in order, and a solver must be precise."""
    sizes = {node.path: sum(state.size for state in _states(node, steps).values()) for node in nodes}
    if (total := sum(sizes.values())) > MAX_STATES:
        mend = f"Use a longer dt, or a smaller {max(sizes, key=sizes.__getitem__)}."
        raise InputError(f"the linear model would have {total:,} states, and the most is {MAX_STATES:,}.", mend)
    if not steps:
        return
    for node in nodes:
        for block in node.copies:
            block.straighten()
        if node.solver:
            node.solver.tolerance = min(node.solver.tolerance, LOOSEST)
        if node.feeds and (name := _index_beside_array(node)):
            warn(f"{node.path}.{name} is not a float, so it is held. If it is an index, the model is wrong.")


def _index_beside_array(node: Node) -> str | None:
    for _, part in parts_of(node.copies[0]):
        states = {name: getattr(part, name) for name, field in part.fields.items() if field.role == "state"}
        if any(np.size(value) > 1 for value in states.values()):
            return next((name for name, value in states.items() if type(value) is int), None)
    return None


def unstarted(simulation: Simulation, nodes: list[Node]) -> list[Node]:
    """The blocks that are about to take their first step, and treat it differently from the rest."""

    def waits(node: Node) -> bool:
        counts = [name for name, state in node.states().items() if state.counts]
        counts = ["started"] if "started" in counts else counts
        return not all(np.any(simulation[f"{node.path}.{name}"]) for name in counts)

    return list(filter(waits, nodes)) if simulation.k == 0 else []


@dataclass(frozen=True)
class _Number:
    """One element of a state or of an input."""

    label: str
    source: Feed | str
    """The wire to add to, or the name of a state or a live parameter."""
    element: int
    level: float


class _Probe:
    """Takes the same step again and again, each time with one number changed."""

    def __init__(self, simulation: Simulation, states: list[str], outputs: Iterable[Feed], steps: int) -> None:
        if not steps:
            simulation.stand_still()
        self.simulation, self.states, self.outputs, self.steps = simulation, states, list(outputs), steps
        start = simulation.snapshot()
        self.start = replace(start, rows=start.rows[:0])

    def read(self, name: str) -> Vector:
        return np.array(self.simulation[name], float, ndmin=1)

    def numbers(self, label: str, source: Feed | str) -> list[_Number]:
        self.simulation.restore(self.start)
        if isinstance(source, Feed):
            self.simulation.step()
        levels = np.ravel(self.simulation.wire(source)) if isinstance(source, Feed) else self.read(source)
        labels = _elements(label, len(levels))
        return [_Number(labels[i], source, i, float(level)) for i, level in enumerate(levels)]

    def respond(self, number: _Number | None = None, change: float = 0.0) -> Vector:
        """The next state, or else its rate, and the present outputs."""
        simulation = self.simulation
        simulation.restore(self.start)
        if number and isinstance(feed := number.source, Feed):
            place = number.element + (feed.index or 0)
            simulation.nudge(feed.signal, change * (np.arange(feed.signal.type.count) == place))
        elif number and isinstance(name := number.source, str):
            values = self.read(name)
            values[number.element] += change
            simulation.set(name, values)
        rows = [simulation.step() for _ in range(self.steps or 1)]
        shown = [read_row(rows[0], feed) for feed in self.outputs]
        if self.steps:
            return np.concatenate([*map(self.read, self.states), *shown])
        is_state = number and number.source in self.states
        if number and is_state and self.read(str(number.source))[number.element] != number.level + change:
            raise InputError("the solver has put the state back within its limits.")
        rates = simulation.rates()
        return np.concatenate([*(rates[name] for name in self.states), *shown])

    def is_against_limit(self, state: _Number, rate: float) -> bool:
        """Whether a continuous state cannot go the way of its rate."""
        try:
            if rate:
                self.respond(state, math.copysign(max(1e-14 * abs(state.level), 1e-300), rate))
        except InputError:
            return True
        return False


def differentiate(
    simulation: Simulation, nodes: list[Node], inputs: Mapping[str, Feed | str], outputs: Mapping[str, Feed], steps: int
) -> LinearModel:
    """The model of these blocks over so many `steps` or, with none, in continuous time.

    An input is a wire to add to, or the name of a live parameter.
    """
    _smooth(simulation, nodes)
    if waiting := unstarted(simulation, nodes):
        warn(f"{waiting[0].path} treats its first step differently from the rest. Linearise at a later time.")
    names = [f"{node.path}.{name}" for node in nodes for name in _states(node, steps)]
    probe = _Probe(simulation, names, outputs.values(), steps)
    states = [number for name in names for number in probe.numbers(name, name)]
    numbers = states + [number for label, source in inputs.items() for number in probe.numbers(label, source)]
    n, centre = len(states), probe.respond()
    precision = np.where(np.arange(len(centre)) < n, _precision(nodes) if steps else ROUNDING, ROUNDING)
    whole, corner = np.zeros((len(centre), len(numbers))), None
    for column, number in enumerate(numbers):
        whole[:, column], is_corner = _slopes(partial(probe.respond, number), centre, abs(number.level), precision)
        corner = number.label if is_corner else corner
    for i, state in enumerate(states):
        if not steps and probe.is_against_limit(state, centre[i]):
            whole[i], whole[:, i] = 0.0, 0.0
    if corner:
        warn(
            f"at t = {probe.start.k * simulation.plan.dt:g} s the diagram is on a corner or a jump, as when it is just "
            f"at a limit, so the slope by {corner} is that of neither side. Linearise at another time."
        )
    labels = [number.label for number in numbers]
    shown = [label for name, feed in outputs.items() for label in _elements(name, feed.type.count)]
    matrices = whole[:n, :n], whole[:n, n:], whole[n:, :n], whole[n:, n:]
    return LinearModel(*matrices, steps * simulation.plan.dt, labels[:n], labels[n:], shown)


def _elements(name: str, size: int) -> list[str]:
    return [name] if size == 1 else [f"{name}[{i}]" for i in range(size)]


def _smooth(simulation: Simulation, nodes: list[Node]) -> None:
    """Take a staircase, such as a sensor's, as the line that it follows."""
    for node in nodes:
        for name, value in node.block.smoothed.items():
            if name in node.feeds:
                warn(f"a wire drives {node.path}.{name}, so the block's steps may show as a gain of 0.")
            else:
                simulation.set(f"{node.path}.{name}", value)


def _precision(nodes: list[Node]) -> float:
    """A solver that chooses its own steps gives a state only to within its tolerance."""
    solvers = [node.solver for node in nodes if node.flows and not (node.solver and node.solver.method == "rk4")]
    return max([ROUNDING, *(3 * (solver.tolerance if solver else TOLERANCE) for solver in solvers)])


def _slopes(respond: Callable[[float], Vector], centre: Vector, level: float, precision: Vector) -> tuple[Vector, bool]:
    """Central differences, with a step for each result: the longest that agrees with the shorter ones.

    Rounding spoils a short step and curvature a long one, and states differ in size by twenty orders.
    Also whether this is a corner, where the two sides differ as much at any step, or a jump.

    For each result, `doubt` is the rounding error of its slope, and `bend` is the difference between the slopes of
    the two sides. Its step is `growing` until it is long enough, or the slope moves by more than its doubt.
    """
    best, doubt, bend = np.zeros(len(centre)), np.full(len(centre), np.inf), np.zeros(len(centre))
    growing, suspect, is_corner = np.ones(len(centre), bool), np.zeros(len(centre), bool), False
    # A solver measures a small state against its past size, up to 1.
    least = np.where(precision > ROUNDING, 1.0, 0.0)
    if not level < math.inf:
        return best, False

    def side(change: float) -> tuple[float, Vector]:
        try:
            return change, respond(change)
        except (InputError, RunError):  # Past a limit, where only the other side is of use.
            return 0.0, centre

    for step in (1e-7 * level or 1e-10) * 30.0 ** np.arange(11):
        (high, above), (low, below) = side(step), side(-step)
        if high == low:
            break
        slopes = (above - below) / (high - low)
        earlier, bend = bend, np.abs(above - 2 * centre + below) / step * bool(high and low)
        # Across a jump, a step that is 30 times as long gives a thirtieth of the slope.
        is_jump = (np.abs(slopes) < 0.04 * np.abs(best)) & (np.abs(slopes) > 0.03 * np.abs(best))
        is_corner = is_corner or bool(np.any(suspect & (is_jump | (np.abs(bend - earlier) < 0.2 * earlier))))
        growing &= np.abs(slopes - best) <= doubt
        best[growing] = slopes[growing]
        doubt = precision * np.maximum(np.maximum(np.abs(above), np.abs(below)), least) / step
        is_odd = (bend > 10 * doubt + 1e-3 * np.abs(slopes)) | (np.abs(slopes) > 10 * doubt + 1e3)
        suspect = growing & is_odd
        growing &= doubt > np.maximum(1e-10, 30 * precision) * np.abs(best)
        if not (growing | suspect).any():
            break
    return best, is_corner
