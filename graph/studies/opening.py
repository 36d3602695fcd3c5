"""Opening a feedback loop at a signal: finding the loop, and cutting its wire at one moment of a run."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import networkx as nx
import numpy as np

from ..block.base import Block, output
from ..block.fields import param
from ..block.ports import Same
from ..block.stages import stages_of_kind
from ..engine.simulation import Simulation
from ..errors import InputError, Place, located
from ..plan.connect import find_signal
from ..plan.infer import declare_ports, wired_of
from ..plan.isolate import find_element
from ..plan.network import Feed, Node, Signal
from ..plan.planner import Plan
from ..plan.prepare import set_up
from ..plan.schedule import schedule
from .jacobian import differentiate, make_ready, read_row, unstarted
from .open_loop import OpenLoop, open_loop
from .sampling import is_continuous_loop, is_transport_delay, period_of, unsampled_wires, wiring_of


class Cut(Block):
    """Passes its wire on until it is opened, and from then on gives a level in its place."""

    elementwise = True
    is_open: float = param(0.0, live=True)
    level: float = param(0.0, live=True)

    @output
    def y(self, u: Same) -> Same:
        return self.level if self.is_open != 0 else u


def open_at(plan: Plan, name: str, block: str | None, run_up: Callable[[Plan], Simulation]) -> OpenLoop:
    """The loop through this signal, with every other loop closed. With `block`, only those within it count.

    `run_up` runs a plan to the time of the linearisation.
    """
    everything, place = plan.root.nodes(), Place(label=f"loop {name}")
    element = find_element(plan.root, block) if block else plan.root
    with located(place):
        signal = find_signal(plan.root, name, place)
    nodes = _loop_through(signal, name, [node for node in everything if element in node.lineage], place)
    steps = 0 if is_continuous_loop(nodes) else period_of(nodes)
    signal = _where_sampled(signal, name, nodes, steps * plan.dt, place) if steps else signal
    _check_constraints(signal, name, nodes, place)
    delays = [] if steps else list(filter(is_transport_delay, nodes))

    # The outer loops are opened for good where they come into the block.
    outer = next(loop for loop in _loops(everything) if signal.signal.node in loop)
    entering = {feed.signal for node in nodes for feed in node.feeds.values() if feed.signal.node in outer}
    cuts = [_insert_cut(plan, each, nodes) for each in entering if each.node not in nodes]
    # What leaves a delay is an input of the model, and what enters it an output. So the delay itself stays exact.
    after_delays = [_insert_cut(plan, Signal(delay, "y"), nodes) for delay in delays]
    if signal.signal.node in delays:
        signal = replace(signal, signal=Signal(after_delays[delays.index(signal.signal.node)], "y"))
    cut = _insert_cut(plan, signal.signal, nodes)
    lags = [lag for delay in delays for lag in _lags(delay)]
    outputs = {name: signal} | {f"delay {number}": feed for number, (feed, _, _) in enumerate(lags)}
    cuts += [*after_delays, cut]
    shown = [*outputs.values(), *(each.feeds["u"] for each in cuts)]
    plan.recorded = list(dict.fromkeys([*plan.recorded, *(feed.signal for feed in shown)]))
    plan.order = schedule(plan.root, plan.recorded, ("check", "done", "update"))

    nodes = [node for node in nodes if node not in delays]
    make_ready(nodes, steps)
    simulation = run_up(plan)
    if unstarted(simulation, nodes):
        for _ in range(period_of(everything)):
            simulation.step()
    time = simulation.time
    _open(simulation, cuts, cut, signal.index or 0)
    inputs = {name.partition("[")[0]: f"{cut.path}.level"}
    for delay, after in zip(delays, after_delays, strict=True):
        inputs[f"{delay.path}.y'"] = f"{after.path}.level"
    model = differentiate(simulation, nodes, inputs, outputs, steps)
    columns = [signal.index or 0, *range(signal.signal.type.count, len(model.inputs))]
    factors = np.array([[1.0], *([factor] for _, factor, _ in lags)])
    model = replace(model, B=model.B[:, columns], C=factors * model.C, D=factors * model.D[:, columns])
    if found := open_loop(model, name, [seconds for _, _, seconds in lags]):
        return found
    cause = f"at t = {time:g} s no small change of {name} comes back round the loop."
    raise InputError(cause, "If a limit binds or a relay holds then, choose another time with `at`.", place)


def _open(simulation: Simulation, cuts: list[Node], own: Node, element: int) -> None:
    """Hold each cut at the value that its wire is about to have. The loop's own is opened at one element only."""
    start = simulation.snapshot()
    row = simulation.step()
    simulation.restore(start)
    for cut in cuts:
        levels = read_row(row, cut.feeds["u"])
        simulation.set(f"{cut.path}.level", levels)
        simulation.set(f"{cut.path}.is_open", np.eye(len(levels))[element] if cut is own else 1)


def _loops(nodes: list[Node]) -> list[set[Node]]:
    """Each set of blocks in which every one affects every one."""
    wiring = wiring_of(nodes)
    parts = nx.strongly_connected_components(wiring)
    return [part for part in parts if len(part) > 1 or any(wiring.has_edge(node, node) for node in part)]


def _wires(nodes: list[Node] | set[Node]) -> list[tuple[Feed, Node]]:
    """The wires among these blocks, each with the block that reads it."""
    return [(feed, node) for node in nodes for feed in node.feeds.values() if feed.signal.node in nodes]


def _carries(wire: Feed, signal: Feed) -> bool:
    return wire.signal == signal.signal and (None in (wire.index, signal.index) or wire.index == signal.index)


def _listed(feeds: list[Feed]) -> str:
    def short(feed: Feed) -> str:
        node, index = feed.signal.node, feed.index
        name = node.path if node.main_outputs == [feed.signal.port] else feed.signal.name
        if index is not None:
            return f"{name}[{index}]"
        last = feed.signal.type.count - 1
        return f"{name}[0] to {name}[{last}]" if last else name

    names = sorted(set(map(short, feeds)), key=lambda name: (name.count("."), name))
    return ", ".join([*names[:30], "..."] if len(names) > 30 else names)


def _loop_through(signal: Feed, name: str, nodes: list[Node], place: Place) -> list[Node]:
    loops, size = _loops(nodes), signal.signal.type.count
    if signal.index is not None and signal.index >= size:
        raise InputError(f"{signal.signal.name} has only {size} elements.", "They count from 0.", place)
    for loop in loops:
        if any(_carries(wire, signal) for wire, _ in _wires(loop)):
            if signal.index is None and size > 1:
                mend = f"Name one of its elements, {name}[0] to {name}[{size - 1}]. The others stay closed."
                raise InputError(f"{name} is a vector, and a loop is opened at one number.", mend, place)
            return [node for node in nodes if node in loop]
    looped = _listed([wire for loop in loops for wire, _ in _wires(loop)])
    mend = f"These do: {looped}." if looped else "No signal here does. Linearise from an input to an output instead."
    raise InputError(f"{name} lies on no loop.", mend, place)


def _without(signal: Feed, nodes: list[Node]) -> nx.DiGraph:
    """The wiring with this signal cut. A vector that has other elements still gets through."""
    is_whole = signal.signal.type.count == 1
    wiring = nx.DiGraph()
    wiring.add_nodes_from(nodes)
    for wire, reader in _wires(nodes):
        if wire.signal != signal.signal or not (is_whole or wire.index == signal.index):
            wiring.add_edge(wire.signal.node, reader)
    return wiring


def _is_looped(signal: Feed, nodes: list[Node], wiring: nx.DiGraph) -> bool:
    readers = [reader for wire, reader in _wires(nodes) if _carries(wire, signal)]
    return any(nx.has_path(wiring, reader, signal.signal.node) for reader in readers)


def _lie_on_same_loops(one: Feed, other: Feed, nodes: list[Node]) -> bool:
    """Whether cutting either leaves the other on no loop."""
    return not (_is_looped(other, nodes, _without(one, nodes)) or _is_looped(one, nodes, _without(other, nodes)))


def _where_sampled(signal: Feed, name: str, nodes: list[Node], period: float, place: Place) -> Feed:
    """The signal itself if one number stands for it in each period, or else one that lies on just the same loops."""
    unsampled, wires = unsampled_wires(nodes), _wires(nodes)
    unfit = {wire.signal for wire, reader in wires if (wire.signal.node, reader) in unsampled}
    if signal.signal not in unfit:
        return signal
    fit = [Feed(wire.signal, wire.index) for wire, _ in wires if wire.signal not in unfit]
    for other in fit:
        if other.type.count == 1 and _lie_on_same_loops(signal, other, nodes):
            return other
    cause = f"{name} changes between the samples of its loop, {period:g} s apart, so it has no one loop gain."
    mend = f"Open the loop where it is sampled: {_listed(fit)}." if fit else "Give the loop's slow blocks the same dt."
    raise InputError(cause, f"{mend} For an inner loop alone, name its subsystem as `block`.", place)


def _check_constraints(signal: Feed, name: str, nodes: list[Node], place: Place) -> None:
    wiring = _without(signal, nodes)
    for node in nodes:
        if stages_of_kind(type(node.block), "constraint") and not _is_looped(Feed(Signal(node, "y")), nodes, wiring):
            cause = (
                f"{node.path} solves the loop through {name} exactly, so its gain is infinite and it has no margins."
            )
            raise InputError(cause, "Open another loop, or put a controller in its place.", place)


def _insert_cut(plan: Plan, signal: Signal, readers: list[Node]) -> Node:
    """Put a Cut between a signal and these blocks. It has the copies, the step and the solver of the signal's block."""
    source, block = signal.node, Cut()
    block.is_open, block.level, block.dt, block.written = 0.0, 0.0, source.dt, {}
    path = f"cut {len(plan.root.children)}"  # No block of a diagram has a space in its name.
    node = Node(path=path, parent=plan.root, dt=source.dt, every=source.every, place=source.place, block=block)
    node.solver, node.repeats, node.feeds = source.solver, source.repeats, {"u": Feed(signal, shares=source.repeats)}
    block.wired = wired_of(node)
    declare_ports(node, block.wired)
    set_up(node, plan.seed)
    plan.root.children[path] = node
    for reader in readers:
        reader.feeds = {
            port: replace(feed, signal=Signal(node, "y")) if feed.signal == signal else feed
            for port, feed in reader.feeds.items()
        }
    return node


def _lags(delay: Node) -> Iterator[tuple[Feed, float, float]]:
    """For each element of a delay's output: the number that enters, the factor between their units, and the time."""
    feed = delay.feeds["u"]
    factor = feed.factor * delay.rescaled.get("y", (1.0, 0.0))[0]
    for number, block in enumerate(delay.copies):
        copy, element = divmod(number, delay.width)
        share = copy // (delay.repeats // feed.shares)
        within = element % feed.share_size if feed.index is None else feed.index
        yield Feed(feed.signal, share * feed.share_size + within), factor, getattr(block, block.delays_by)
