"""Linearising a diagram at a point of its run, by stepping it from slightly different states."""

import logging
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..block.part import parts_of
from ..block.ports import Vector
from ..block.settings import read_number
from ..block.stages import stages_of_kind
from ..block.units import parse_unit
from ..engine.simulation import Engine, Simulation
from ..errors import InputError, Place, RunError
from ..plan.cautions import upstream
from ..plan.connect import find_signal
from ..plan.isolate import find_element, isolate, outputs_of
from ..plan.network import Feed, Node, Signal
from ..plan.planner import Plan, last_step
from .linear_model import LinearModel
from .parameters import as_settings
from .runner import AnyDiagram, Job

MAX_STATES = 5000

RunUp = Callable[[Plan], Simulation]
"""Runs a plan up to the time of the linearisation."""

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
    With several rates, the model's step is the least common one. Under a solver, the model is in continuous time
    and its dt is 0, unless a sampled block or a delay takes part.
    """
    job = Job(diagram.spec, diagram.trust, case, as_settings(set))
    inputs, outputs = ([names] if isinstance(names, str) else list(names or []) for names in (inputs, outputs))

    def run_up(plan: Plan) -> Simulation:
        return _run_until(plan, at, given or {}, engine)

    if block is None:
        return _of_diagram(job, inputs, outputs, run_up)
    return _of_block(job, block, inputs, outputs, run_up)


def _of_diagram(job: Job, inputs: list[str], outputs: list[str], run_up: RunUp) -> LinearModel:
    plan = job.plan()
    inputs, outputs = inputs or list(plan.root.inputs), outputs or list(plan.root.outputs)
    if not outputs:
        raise InputError("the diagram has no outputs of its own.", "Name some signals, or a block to take alone.")
    live = {f"{node.path}.{name}" for node in plan.root.nodes() for name in node.knobs() if name not in node.feeds}
    wires = [name for name in inputs if name not in live]
    plan = replace(job, record=(*wires, *outputs)).plan()
    sources = {name: find_signal(plan.root, name, Place()) for name in wires}
    shown = {name: find_signal(plan.root, name, Place()) for name in outputs}
    plan.nudged = [feed.signal for feed in sources.values()]
    _straighten(_upstream(shown.values()))
    return _differentiate(run_up(plan), {name: sources.get(name) for name in inputs}, shown)


def _of_block(job: Job, block: str, inputs: list[str], outputs: list[str], run_up: RunUp) -> LinearModel:
    """The block alone, in the state and with the inputs that it has at that time of the whole run."""
    # A block may skip the outputs that nothing uses, so all are recorded.
    job = replace(job, record=tuple(signal.name for signal in outputs_of(find_element(job.plan().root, block))))
    alone, cut = isolate(job.plan(), block)
    inlets = {name: Feed(Signal(node, "y")) for name, node in alone.root.inputs.items()}
    outlets = {signal.name.removeprefix(f"{block}."): Feed(signal) for signal in alone.recorded}
    inputs, outputs = inputs or list(inlets), outputs or list(outlets)
    if unknown := [name for name in inputs if name not in inlets] + [name for name in outputs if name not in outlets]:
        ports = f"Its wired inputs are {', '.join(inlets)}; its outputs, {', '.join(outlets)}."
        raise InputError(f"{block} has no such port as {unknown[0]!r}.", ports)
    alone.nudged = [feed.signal for feed in inlets.values()]
    plan = replace(job, record=(*job.record, *(feed.name for feed in cut.values()))).plan()
    paths = {node.path for node in _upstream(outlets[name] for name in outputs)}
    for each in (plan, alone):
        _straighten([node for node in each.root.nodes() if node.path in paths])
    whole = run_up(plan)
    simulation = Simulation(alone, whole.engine)
    simulation.go_on_from(whole)
    row = whole.step()
    simulation.give({name: _read_row(row, feed).squeeze() for name, feed in cut.items()})
    return _differentiate(
        simulation, {name: inlets[name] for name in inputs}, {name: outlets[name] for name in outputs}
    )


def _read_row(row: Mapping[str, Any], feed: Feed) -> Vector:
    values = np.array(row[feed.signal.name], float, ndmin=1)
    return values if feed.index is None else values[[feed.index]]


def _straighten(nodes: list[Node]) -> None:
    """Have each block keep its states in a fixed order, as a delay does not that goes round its line."""
    sizes = {node.path: sum(state.size for state in node.states().values()) for node in nodes}
    if (total := sum(sizes.values())) > MAX_STATES:
        mend = f"Use a longer dt, or a smaller {max(sizes, key=sizes.__getitem__)}."
        raise InputError(f"the linear model would have {total:,} states, and the most is {MAX_STATES:,}.", mend)
    for node in nodes:
        for block in node.copies:
            block.straighten()
        if node.feeds and (name := _index_beside_array(node)):
            log.warning("%s.%s is not a float, so it is held. If it is an index, the model is wrong.", node.path, name)


def _index_beside_array(node: Node) -> str | None:
    for _, part in parts_of(node.copies[0]):
        states = {name: getattr(part, name) for name, field in part.fields.items() if field.role == "state"}
        if any(np.size(value) > 1 for value in states.values()):
            return next((name for name, value in states.items() if type(value) is int), None)
    return None


def _smooth(simulation: Simulation, nodes: list[Node]) -> None:
    """Take a staircase, such as a sensor's, as the line that it follows."""
    for node in nodes:
        for name, value in node.block.smoothed.items():
            if name in node.feeds:
                log.warning("a wire drives %s.%s, so the block's steps may show as a gain of 0.", node.path, name)
            else:
                simulation.set(f"{node.path}.{name}", value)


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


def _upstream(feeds: Iterable[Feed]) -> list[Node]:
    return sorted({node for feed in feeds for node in upstream(feed.signal.node)}, key=lambda node: node.path)


def _owner(parameter: str, nodes: list[Node]) -> Node | None:
    return next((node for node in reversed(nodes) if parameter.startswith(f"{node.path}.")), None)


def _is_continuous(nodes: list[Node], entries: list[Node]) -> bool:
    """Whether solvers alone carry a change from these `entries`, or from a continuous state, to the outputs."""
    solved = {node for node in nodes if node.flows and node.solver}
    sources = {node: set(upstream(node)) for node in nodes} if solved else {}
    for node, theirs in sources.items():
        moved = {stage.moves for stage in stages_of_kind(type(node.block), "derivative")} if node in solved else ()
        remembers = any(name not in moved and not state.counts for name, state in node.states().items())
        samples = (
            not node.solver and not node.is_terminal and theirs & solved and any(node in sources[n] for n in solved)
        )
        if samples or (remembers and (theirs - {node}) & {*solved, *entries}):
            log.info("%s is sampled, so the linear model is in discrete time.", node.path)
            return False
    return bool(solved)


def _elements(sizes: Mapping[str, int]) -> list[str]:
    return [name if size == 1 else f"{name}[{i}]" for name, size in sizes.items() for i in range(size)]


def _differentiate(simulation: Simulation, inputs: dict[str, Feed | None], outputs: dict[str, Feed]) -> LinearModel:
    """An input with no feed is a live parameter."""
    nodes = _upstream(outputs.values())
    _smooth(simulation, nodes)
    entries = [feed.signal.node if feed else _owner(name, nodes) for name, feed in inputs.items()]
    if is_continuous := _is_continuous(nodes, list(filter(None, entries))):
        simulation.stand_still()
    period, start = _period(simulation.plan), simulation.snapshot()
    start = replace(start, rows=start.rows[:0])
    variables = {f"{n.path}.{name}": v for n in nodes if n.flows or not is_continuous for name, v in n.states().items()}
    states = {name: variable.size for name, variable in variables.items() if not variable.counts}
    unstarted = [name for name in variables if name not in states and not np.any(simulation[name])]
    unstarted = [name for name in unstarted if not is_continuous or name.endswith(".started")]
    if simulation.k == 0 and unstarted:
        path = unstarted[0].rpartition(".")[0]
        log.warning("%s treats its first step differently from the rest. Linearise at a later time.", path)
    input_sizes = {name: feed.type.count if feed else simulation.variables[name].size for name, feed in inputs.items()}

    def read(names: Any) -> Vector:
        return np.concatenate([np.zeros(0), *(np.ravel(simulation[name]) for name in names)])

    def step(name: str = "", element: int = 0, change: float = 0.0) -> Vector:
        """The next state, or else its rate, and the present outputs, with one number changed."""
        simulation.restore(start)
        if feed := inputs.get(name):
            simulation.nudge(feed.signal, change * (np.arange(feed.signal.type.count) == element + (feed.index or 0)))
        elif name:
            simulation.set(name, read([name]) + change * (np.arange(simulation.variables[name].size) == element))
        rows = [simulation.step() for _ in range(period)]
        moved = [simulation.rates()[state] for state in states] if is_continuous else [read(states)]
        return np.concatenate([*moved, *(_read_row(rows[0], feed) for feed in outputs.values())])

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
        _elements({k: feed.type.count for k, feed in outputs.items()}),
    )
    if inputs and not whole[:, n:].any():
        log.warning("nothing answers to a small change of %s here, as past a limit or a relay.", " or ".join(inputs))
    elif not whole[n:].any():
        log.warning("no small change shows in %s here, as past a limit or a relay.", " or ".join(outputs))
    dt = 0.0 if is_continuous else period * simulation.plan.dt
    return LinearModel(whole[:n, :n], whole[:n, n:], whole[n:, :n], whole[n:, n:], dt, *names)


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
