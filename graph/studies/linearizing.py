"""Linearising a diagram at a point of its run, by stepping it from slightly different states."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..block.ports import Vector
from ..block.settings import read_number
from ..block.units import parse_unit
from ..engine.simulation import Engine, Simulation
from ..errors import InputError, Place, RunError
from ..plan.connect import find_signal
from ..plan.isolate import isolate
from ..plan.network import Feed, Node, Signal
from ..plan.planner import Plan, last_step
from .linear_model import LinearModel
from .runner import AnyDiagram, Job

log = logging.getLogger("battflow")


def linearize(
    diagram: AnyDiagram,
    inputs: str | Sequence[str] | None = None,
    outputs: str | Sequence[str] | None = None,
    *,
    at: Any = 0,
    block: str | None = None,
    given: Mapping[str, Any] | None = None,
    set: Mapping[str, Any] | None = None,
    case: str | None = None,
    engine: Engine = "auto",
) -> LinearModel:
    """A, B, C and D at the time `at`, with the states that the outputs depend on.

    An input is one of the diagram's own, any signal (the input is then added to that wire), or a live
    parameter. Both default to the diagram's own ports; `given` has the values of its inputs, else 0.
    With `block`, that block or subsystem is taken alone, with every wire into it cut.
    With several rates, the model's step is the least common one.
    """
    job = Job(diagram.spec, diagram.trust, case, dict(set or {}))
    inputs, outputs = ([names] if isinstance(names, str) else names for names in (inputs, outputs))
    if block is None:
        plan = job.plan()
        inputs, outputs = inputs or list(plan.root.inputs), outputs or list(plan.root.outputs)
        if not outputs:
            raise InputError("the diagram has no outputs of its own.", "Name some signals, or a block to take alone.")
        live = {f"{node.path}.{name}" for node in plan.root.nodes() for name in node.knobs() if name not in node.feeds}
        wires = [name for name in inputs if name not in live]
        plan = replace(job, record=(*wires, *outputs)).plan()
        feeds = {name: find_signal(plan.root, name, Place()) for name in (*wires, *outputs)}
        plan.nudged = [feeds[name].signal for name in wires]
        simulation = _run_until(plan, at, given or {}, engine)
    else:
        simulation, own_inputs = _cut_out(job, block, at, given or {}, engine)
        plan = simulation.plan
        feeds = {signal.name.removeprefix(f"{block}."): Feed(signal) for signal in plan.recorded}
        outputs, inputs = outputs or [name for name, feed in feeds.items()], inputs or list(own_inputs)
        for name in {*outputs} - feeds.keys() | {*inputs} - own_inputs.keys():
            ports = f"Its wired inputs are {', '.join(own_inputs)}; its outputs, {', '.join(feeds)}."
            raise InputError(f"{block} has no such port as {name!r}.", ports)
        return _differentiate(
            simulation, {name: own_inputs[name] for name in inputs}, {name: feeds[name] for name in outputs}
        )
    return _differentiate(
        simulation, {name: feeds.get(name) for name in inputs}, {name: feeds[name] for name in outputs}
    )


def _period(plan: Plan) -> int:
    return math.lcm(*(node.every for node in plan.root.nodes()))


def _run_until(plan: Plan, at: Any, given: Mapping[str, Any], engine: Engine) -> Simulation:
    """A simulation that is about to take the step at that time, or the last before it on which every block ticks."""
    time = read_number(at, parse_unit("s"))
    if not 0 <= time < math.inf or last_step(time, plan.dt) > (math.inf if plan.steps is None else plan.steps):
        raise InputError(f"t = {time:g} s is not within the run.", "Choose a time from 0 to its duration.")
    step = last_step(time, plan.dt) // _period(plan) * _period(plan)
    many_states = sum(state.size for node in plan.root.nodes() for state in node.states().values()) > 100
    simulation = Simulation(replace(plan, steps=step - 1), engine)
    if engine == "auto" and many_states:
        simulation.compile()
    unset = {name: np.zeros(n.width) for name, n in plan.root.inputs.items() if n.inputs["u"].default is None}
    simulation.run({**{name: value.squeeze() for name, value in unset.items()}, **given})
    if simulation.k < step:
        raise InputError(f"the run stops at t = {simulation.time - plan.dt:g} s.", "Choose an earlier time.")
    return simulation


def _cut_out(
    job: Job, block: str, at: Any, given: Mapping[str, Any], engine: Engine
) -> tuple[Simulation, dict[str, Feed]]:
    """The block alone, in the state and with the inputs that it has at that time of the whole run."""
    alone, cut = isolate(job.plan(), block)
    whole = _run_until(replace(job, record=tuple(feed.name for feed in cut.values())).plan(), at, given, engine)
    inlets = {name: Feed(Signal(node, "y")) for name, node in alone.root.inputs.items()}
    alone.nudged = [feed.signal for feed in inlets.values()]
    simulation = Simulation(alone, whole.engine)
    simulation.go_on_from(whole)
    row = whole.step()
    simulation.give(
        {
            name: row[feed.signal.name] if feed.index is None else np.ravel(row[feed.signal.name])[feed.index]
            for name, feed in cut.items()
        }
    )
    return simulation, inlets


def _upstream(feeds: list[Feed]) -> list[Node]:
    nodes = list(dict.fromkeys(feed.signal.node for feed in feeds))
    for node in nodes:  # The list grows as it is read.
        wires = [*node.feeds.values(), *node.controlled_by("enable"), *node.controlled_by("reset")]
        nodes += [source for source in dict.fromkeys(feed.signal.node for feed in wires) if source not in nodes]
    return sorted(nodes, key=lambda node: node.path)


def _elements(sizes: Mapping[str, int]) -> list[str]:
    return [name if size == 1 else f"{name}[{i}]" for name, size in sizes.items() for i in range(size)]


def _differentiate(simulation: Simulation, inputs: dict[str, Feed | None], outputs: dict[str, Feed]) -> LinearModel:
    """An input with no feed is a live parameter."""
    period, start = _period(simulation.plan), simulation.snapshot()
    start = replace(start, rows=start.rows[:0])
    variables = {f"{n.path}.{name}": v for n in _upstream(list(outputs.values())) for name, v in n.states().items()}
    states = {name: variable.size for name, variable in variables.items() if not variable.counts}
    if simulation.k == 0 and len(states) < len(variables):
        path = next(name for name in variables if name not in states).rpartition(".")[0]
        log.warning("%s treats its first step differently from the rest. Linearise at a later time.", path)
    input_sizes = {
        name: (feed.type.size or 1) if feed else simulation.variables[name].size for name, feed in inputs.items()
    }

    def read(names: Any) -> Vector:
        return np.concatenate([np.zeros(0), *(np.ravel(simulation[name]) for name in names)])

    def step(name: str = "", element: int = 0, change: float = 0.0) -> Vector:
        """The next state and the present outputs, with one number changed."""
        simulation.restore(start)
        if feed := inputs.get(name):
            simulation.nudge(
                feed.signal, change * (np.arange(feed.signal.type.size or 1) == element + (feed.index or 0))
            )
        elif name:
            simulation.set(name, read([name]) + change * (np.arange(simulation.variables[name].size) == element))
        rows = [simulation.step() for _ in range(period)]
        shown = [
            np.ravel(rows[0][f.signal.name])[slice(None) if f.index is None else [f.index]] for f in outputs.values()
        ]
        return np.concatenate([read(states), *shown])

    centre, columns = step(), []
    levels = {name: np.ravel(simulation.wire(feed)) for name, feed in inputs.items() if feed}
    simulation.restore(start)
    levels |= {name: read([name]) for name in (*states, *inputs) if name not in levels}
    for name in (*states, *inputs):
        for element, level in enumerate(levels[name]):
            columns.append(_slopes(lambda change, n=name, e=element: step(n, e, change), centre, abs(level)))
    n = sum(states.values())
    whole = np.array(columns).reshape(len(columns), len(centre)).T
    names = (
        _elements(states),
        _elements(input_sizes),
        _elements({k: feed.type.size or 1 for k, feed in outputs.items()}),
    )
    return LinearModel(whole[:n, :n], whole[:n, n:], whole[n:, :n], whole[n:, n:], period * simulation.plan.dt, *names)


def _slopes(respond: Callable[[float], Vector], centre: Vector, level: float) -> Vector:
    """Central differences, with a step for each result: the longest that agrees with the shorter ones.

    Rounding spoils a short step and curvature a long one, and states differ in size by twenty orders.
    """
    best, doubt = np.zeros(len(centre)), np.full(len(centre), np.inf)
    growing = np.ones(len(centre), bool)
    for step in (1e-7 * level or 1e-10) * 30.0 ** np.arange(11):
        sides = []
        for change in (step, -step):
            try:
                sides.append((change, respond(change)))
            except (InputError, RunError):  # Past a limit, where only the other side is of use.
                sides.append((0.0, centre))
        (high, above), (low, below) = sides
        if high == low:
            break
        slopes = (above - below) / (high - low)
        growing &= np.abs(slopes - best) <= doubt
        best[growing] = slopes[growing]
        doubt = 3e-13 * np.maximum(np.abs(above), np.abs(below)) / step
        growing &= doubt > 1e-10 * np.abs(best)
        if not growing.any():
            break
    return best
