"""What is exported: a plan with named inputs and outputs, and a run of it against which to check the export."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..block.ports import Matrix
from ..engine.c.names import identifier
from ..engine.recording import Recording
from ..engine.simulation import Simulation
from ..errors import InputError, Place, RunError, suggest, warn, without_warnings
from ..plan.connect import find_signal
from ..plan.isolate import find_element, isolate, outputs_of
from ..plan.network import Feed, Group, Node, Signal
from ..plan.planner import Plan
from ..plan.schedule import schedule
from ..studies.runner import Job

MAX_ROWS = 1_000_000
ROWS_WITHOUT_AN_END = 1000


@dataclass(frozen=True)
class Subject:
    name: str
    """A C identifier, with which every public name starts."""
    plan: Plan
    prefix: str
    """What stands before a block's path in the diagram, and is left out in the export."""
    inputs: dict[str, Signal]
    outputs: dict[str, Signal]
    given: Matrix
    expected: Matrix
    """The inputs and the outputs at each step of the simulation."""
    about: str


def subject_of(job: Job, block: str | None, wanted: list[str], inputs: Mapping[str, Any], name: str | None) -> Subject:
    plan = job.plan()
    file, title = plan.spec.place.file, plan.title
    if block is None:
        outputs = {key: find_signal(plan.root, key, Place()) for key in wanted or plan.root.outputs}
        if any(feed.index is not None for feed in outputs.values()):
            raise InputError("an output of an export is a whole signal.", "Give the element a name under outputs:.")
        plan = _again(job, *outputs)
        signals = {key: find_signal(plan.root, key, Place()).signal for key in outputs}
        signals, series = signals or {signal.name: signal for signal in plan.recorded}, _with_zeros(plan, inputs)
    else:
        plan, signals, series = _alone(job, plan, block, wanted, inputs)
    plan = replace(plan, recorded=list(dict.fromkeys(signals.values())), metrics=[], panels=[])
    plan.order = schedule(plan.root, plan.recorded, ("check", "done", "update"))
    inlets = {key: Signal(node, "y") for key, node in plan.root.inputs.items()}
    rows = _run(replace(plan, recorded=list(dict.fromkeys([*plan.recorded, *inlets.values()]))), series)
    given, expected = (
        np.column_stack([np.zeros((rows.length, 0)), *(rows.read(Feed(signal)) for signal in side.values())])
        for side in (inlets, signals)
    )
    about = (f"the block {block} of " if block else "") + (f'"{title}"' if title else "a diagram")
    name = identifier(name or block or (Path(file).stem if file else title or "diagram")).lower().rstrip("_")
    return Subject(name, plan, f"{block}." if block else "", inlets, signals, given, expected, about[:200])


def _again(job: Job, *recorded: str) -> Plan:
    with without_warnings():  # The first plan has given them.
        return replace(job, record=recorded).plan()


def _with_zeros(plan: Plan, inputs: Mapping[str, Any]) -> dict[str, Any]:
    unset = {
        key: node for key, node in plan.root.inputs.items() if node.inputs["u"].default is None and key not in inputs
    }
    if unset:
        warn(f"the export is checked with {', '.join(unset)} at 0. For a fuller check, give the inputs as a CSV file.")
    return {**{key: np.zeros(node.width).squeeze() for key, node in unset.items()}, **inputs}


def _run(plan: Plan, inputs: Mapping[str, Any]) -> Recording:
    """As much of a run as there is. One that fails part of the way still has rows to check against."""
    lengths = [
        len(value)
        for key, value in inputs.items()
        if key in plan.root.inputs and np.ndim(value) > (plan.root.inputs[key].width > 1)
    ]
    if lengths:
        steps = max(lengths) - 1
    else:
        usual = MAX_ROWS if plan.can_stop else ROWS_WITHOUT_AN_END
        steps = min(usual if plan.steps is None else plan.steps, MAX_ROWS - 1)
    simulation = Simulation(replace(plan, steps=steps), "auto")
    try:
        simulation.run(inputs)
    except RunError as error:
        warn(f"the export is checked on the first {simulation.recording.length:,} rows only: {error.cause}")
    return simulation.recording


def _alone(
    job: Job, whole: Plan, block: str, wanted: list[str], inputs: Mapping[str, Any]
) -> tuple[Plan, dict[str, Signal], dict[str, Any]]:
    """The block's own plan at its own step; its outputs; and what it is given in a run of the whole diagram."""
    ports = {signal.name.removeprefix(f"{block}."): signal for signal in outputs_of(find_element(whole.root, block))}
    for key in wanted:
        if key not in ports:
            raise InputError(f"{block} has no output {key!r}.", suggest(key, ports, "Its outputs"))
    inside = set(_nodes_of(find_element(whole.root, block)))
    wired = {
        feed.signal
        for item in (*whole.root.nodes(), *whole.root.groups())
        if item not in inside
        for feed in (*getattr(item, "feeds", {}).values(), *item.controls.values())
    }
    used = [key for key, signal in ports.items() if signal in wired or signal in whole.recorded]
    names = wanted or used or list(ports)
    recorded = [f"{block}.{key}" for key in names]
    alone, cut = isolate(_again(job, *recorded), block)
    whole = _again(job, *recorded, *(feed.signal.name for feed in cut.values()))
    rows, element = _run(whole, _with_zeros(whole, inputs)), find_element(alone.root, block)
    series = {key: rows.read(feed)[:: element.every] for key, feed in cut.items()}
    _in_own_units(alone, series)
    alone.steps = None if series else (rows.length - 1) // element.every
    _at_own_step(alone.root, element)
    signals = {signal.name.removeprefix(f"{block}."): signal for signal in outputs_of(element)}
    return alone, {key: signals[key] for key in names}, series


def _nodes_of(element: Node | Group) -> list[Node]:
    return element.nodes() if isinstance(element, Group) else [element]


def _in_own_units(plan: Plan, series: dict[str, Any]) -> None:
    """An input is in the unit of the port that it feeds, whatever that of the wire in the diagram was."""
    for node in plan.root.nodes():
        for port, feed in node.feeds.items():
            if (inlet := feed.signal.node).is_inlet:
                unit = (node.inputs.get(port) or node.knobs_of_one()[port].port).unit or feed.type.unit
                series[inlet.path] = feed.factor * series[inlet.path] + feed.shift
                inlet.inputs["u"] = replace(inlet.inputs["u"], unit=unit)
                inlet.outputs["y"] = replace(inlet.outputs["y"], unit=unit)
                feed.factor, feed.shift = 1.0, 0.0


def _at_own_step(root: Group, element: Node | Group) -> None:
    every, root.dt = element.every, element.dt
    parts = [*_nodes_of(element), *(element.groups() if isinstance(element, Group) else [])]
    for item in (*parts, *{part.solver for part in parts if part.solver}):
        item.every = max(item.every // every, 1)
