"""`battflow check`"""

from ..graph import Model, load
from ..graph.block.part import parts_of
from ..graph.errors import Problems
from ..graph.plan.claims import read_claims
from ..graph.plan.continuous import systems_of
from ..graph.plan.network import Signal
from ..graph.plan.planner import Plan
from ..graph.plan.schedule import Call, Loop, Schedule, schedule
from ..graph.studies import verdicts
from ..graph.studies.runner import Job
from .options import Case, DiagramName, Settings, Trust, read_settings
from .terminal import print_table


def check(diagram: DiagramName, case: Case = None, settings: Settings = None, trust: Trust = False) -> None:
    """List every error in a diagram, its cases and its claims, or else its execution order, port types and loops."""
    loaded, given, problems = load(diagram, trust), read_settings(settings), Problems()
    plan = loaded.plan(given, case)
    for name in loaded.cases if case is None else []:
        with problems.at():
            loaded.plan(given, name)
    with problems.at():
        cases = {name: verdicts.Case(Job(loaded.spec, trust, name, given)) for name in [None, *loaded.cases]}
        for claim in read_claims(plan.spec) if loaded.spec.get("claims") and case is None else []:
            with problems.at():
                verdicts.check(claim, cases)
    if plan.steps is None and not plan.can_stop and not plan.root.inputs:
        problems.add("nothing ends this run.", "Add a duration, such as duration: 10 s.", plan.root.place)
    problems.raise_any()
    print_plan(plan)


def print_plan(plan: Plan) -> None:
    nodes = plan.root.nodes()
    length = "until it is stopped" if plan.steps is None else f"{plan.steps + 1:,} rows"
    print(f"{plan.title or 'The diagram'}: no faults.")
    print(f"{sum(not node.is_terminal for node in nodes)} blocks, dt = {plan.dt:g} s, {length}.")
    # Show every loop, even one whose wires nothing records.
    wired = {feed.signal for node in nodes for feed in node.feeds.values()}
    order = schedule(plan.root, {*wired, *plan.recorded}, ("check", "done", "update"))
    _print_order(order)
    _print_solvers(plan)
    _print_models(plan)
    _print_loops(order)


def _print_order(order: Schedule) -> None:
    print("\nEach step computes, in this order:")
    rows = []
    for item in order.outputs:
        calls = item.calls if isinstance(item, Loop) else [item]
        remark = f"loop {order.loops.index(item) + 1}" if isinstance(item, Loop) else ""
        rows += [row for call in calls for row in _rows(call, order.signals, remark)]
    print_table(rows, "  ")
    if updated := [call.node.path for call in order.closing if call.kind == "update"]:
        print(f"It then records, and updates {', '.join(updated)}.")


def _print_solvers(plan: Plan) -> None:
    for system in systems_of(plan.root):
        solver, moved = system.solver, dict.fromkeys(moved.node.path for moved in system.states)
        within = "" if solver.method == "rk4" else f", to within {solver.tolerance:g},"
        print(f"Between the rows, the {solver.method} solver{within} integrates {', '.join(moved) or 'nothing'}.")
        if others := [node.path for node in system.moving if node.path not in moved and not node.is_terminal]:
            print(f"  At each of its stages it computes {', '.join(others)}. Every other wire is held.")


def _print_models(plan: Plan) -> None:
    for node in plan.root.nodes():
        for _, model in parts_of(node.copies[0]):
            if isinstance(model, Model):
                print(f"The state of {node.path}'s model: {', '.join(model.state_names) or 'none'}.")


def _print_loops(order: Schedule) -> None:
    print("\nAlgebraic loops:" if order.loops else "\nThere is no algebraic loop.")
    for number, loop in enumerate(order.loops, start=1):
        print(f"  {number}. {loop}")
        print(f"     solved for {', '.join(tear.name for tear in loop.tears)}")


def _rows(call: Call, needed: frozenset[Signal], remark: str) -> list[list[str]]:
    node = call.node
    rate = f"every {node.dt:g} s" if node.every > 1 else ""
    if node.is_terminal and not node.is_inlet:
        return []
    kind = (node.type_name or "input") + (f" × {node.repeats}" if node.repeats > 1 else "")
    return [[signal.name, str(signal.type), kind, rate, remark] for signal in call.gives if signal in needed]
