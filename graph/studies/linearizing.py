"""Linearising a diagram, one of its blocks or one of its loops, at a point of its run."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, overload

import numpy as np

from ..block.settings import read_number
from ..block.units import parse_unit
from ..engine.choice import Engine
from ..engine.simulation import Simulation
from ..errors import InputError, Place, warn
from ..plan.cautions import upstream
from ..plan.connect import find_signal
from ..plan.isolate import find_element, isolate, outputs_of
from ..plan.network import Feed, Node, Signal
from ..plan.planner import Plan, last_step
from ..plan.schedule import producer
from .jacobian import differentiate, make_ready, read_row
from .linear_model import LinearModel
from .open_loop import OpenLoop
from .opening import open_at
from .parameters import as_settings
from .runner import AnyDiagram, Job
from .sampling import is_continuous, period_of

RunUp = Callable[[Plan], Simulation]
"""Runs a plan up to the time of the linearisation."""


@overload
def linearize(diagram: AnyDiagram, *, loop: str, **options: Any) -> OpenLoop: ...
@overload
def linearize(diagram: AnyDiagram, inputs: Any = None, outputs: Any = None, **options: Any) -> LinearModel: ...


def linearize(  # pyright: ignore[reportInconsistentOverload]
    diagram: AnyDiagram,
    inputs: str | Sequence[str] | None = None,
    outputs: str | Sequence[str] | None = None,
    *,
    loop: str | None = None,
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

    With `loop`, the wire of that signal is cut, and the model is the loop gain L, with its margins. Every other
    loop stays closed or, with `block`, every other one within that subsystem.
    """
    job = Job(diagram.spec, diagram.trust, case, as_settings(set))
    inputs, outputs = ([names] if isinstance(names, str) else list(names or []) for names in (inputs, outputs))

    def run_up(plan: Plan) -> Simulation:
        return _run_until(plan, at, given or {}, engine)

    if loop is not None:
        if inputs or outputs:
            raise InputError("a loop's input and output are the signal at which it is opened.", "Give only the loop.")
        return open_at(job.plan(), loop, block, run_up)
    if block is None:
        return _of_diagram(job, inputs, outputs, run_up)
    return _of_block(job, block, inputs, outputs, run_up)


def _of_diagram(job: Job, inputs: list[str], outputs: list[str], run_up: RunUp) -> LinearModel:
    plan = job.plan()
    inputs, outputs = inputs or list(plan.root.inputs), outputs or list(plan.root.outputs)
    if not outputs:
        raise InputError(
            "the diagram has no outputs of its own.", "Name some signals, a block to take alone, or a loop."
        )
    live = {f"{node.path}.{name}" for node in plan.root.nodes() for name in node.knobs() if name not in node.feeds}
    wires = [name for name in inputs if name not in live]
    plan = replace(job, record=(*wires, *outputs)).plan()
    sources = {name: find_signal(plan.root, name, Place()) for name in wires}
    shown = {name: find_signal(plan.root, name, Place()) for name in outputs}
    for name, feed in sources.items():
        if producer(feed.signal).kind == "constraint":
            warn(f"{name} takes whatever value solves its loop, so the input is added to its residual.")
    plan.nudged = [feed.signal for feed in sources.values()]
    changed = {name: sources.get(name, name) for name in inputs}
    steps = _steps(plan, changed, shown)
    make_ready(_upstream(shown.values()), steps)
    return _model(run_up(plan), changed, shown, steps)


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
    changed, shown = {name: inlets[name] for name in inputs}, {name: outlets[name] for name in outputs}
    steps = _steps(alone, changed, shown)
    paths = {node.path for node in _upstream(shown.values())}
    for each in (plan, alone):
        make_ready([node for node in each.root.nodes() if node.path in paths], steps)
    whole = run_up(plan)
    simulation = Simulation(alone, whole.engine)
    simulation.go_on_from(whole)
    row = whole.step()
    simulation.give({name: read_row(row, feed).squeeze() for name, feed in cut.items()})
    return _model(simulation, changed, shown, steps)


def _run_until(plan: Plan, at: Any, given: Mapping[str, Any], engine: Engine) -> Simulation:
    """A simulation that is about to take the step at that time, or the last before it on which every block ticks."""
    time = read_number(at, parse_unit("s"))
    if not 0 <= time < math.inf or last_step(time, plan.dt) > (math.inf if plan.steps is None else plan.steps):
        raise InputError(f"t = {time:g} s is not within the run.", "Choose a time from 0 to its duration.")
    period = period_of(plan.root.nodes())
    step = last_step(time, plan.dt) // period * period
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


def _entries(inputs: Mapping[str, Feed | str], nodes: list[Node]) -> list[Node]:
    """The blocks that an input changes first. With no input, a change may start in any state."""
    if not inputs:
        return [node for node in nodes if any(not state.counts for state in node.states().values())]
    signals = [source.signal for source in inputs.values() if isinstance(source, Feed)]
    return [
        node
        for node in nodes
        if any(feed.signal in signals for feed in node.feeds.values())
        or any(f"{node.path}.{name}" in inputs.values() for name in node.knobs())
    ]


def _steps(plan: Plan, inputs: Mapping[str, Feed | str], outputs: Mapping[str, Feed]) -> int:
    """How many of the diagram's steps one of the model's is, or 0 in continuous time."""
    nodes = _upstream(outputs.values())
    return 0 if is_continuous(nodes, _entries(inputs, nodes)) else period_of(plan.root.nodes())


def _model(
    simulation: Simulation, inputs: Mapping[str, Feed | str], outputs: Mapping[str, Feed], steps: int
) -> LinearModel:
    model = differentiate(simulation, _upstream(outputs.values()), inputs, outputs, steps)
    if inputs and not (model.B.any() or model.D.any()):
        warn(f"nothing answers to a small change of {' or '.join(inputs)} here, as past a limit or a relay.")
    elif not (model.C.any() or model.D.any()):
        warn(f"no small change shows in {' or '.join(outputs)} here, as past a limit or a relay.")
    return model
