"""Continuous time, beside `solve_ivp` and PathSim.

Each side must be within 1e-6 of a reference, relative to each state's largest value, at 201 rows. It gets the loosest
tolerance that does so, in half decades, and the peers get the fastest of their methods: RK45, DOP853, LSODA, Radau and
BDF in SciPy; RKDP54 and RKV65, or ESDIRK43, ESDIRK54 and GEAR52A, in PathSim, which is checked at its own steps and has
the equations in one block. Ours is a diagram of integrators and formulas. No side is given a Jacobian. Processor time,
best of three, without compilation or set-up.
"""

import importlib.metadata
import math
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from battflow.graph import Diagram, Matrix, Vector

ACCURACY = 1e-6
TOLERANCES = 10 ** np.arange(-4, -12.1, -0.5)


class Problem(NamedTuple):
    solver: str
    formulas: dict[str, str]
    rates: Callable[[float, Vector], list[float]]
    start: list[float]
    duration: float


def van_der_pol(mu: float, solver: str, duration: float) -> Problem:
    formulas = {"x": "v", "v": f"{mu} * (1 - x * x) * v - x"}
    return Problem(solver, formulas, lambda t, y: [y[1], mu * (1 - y[0] * y[0]) * y[1] - y[0]], [2, 0], duration)


def robertson(t: float, y: Vector) -> list[float]:
    slow, fast = 0.04 * y[0] - 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]
    return [-slow, slow - fast, fast]


KINETICS = {"a": "-0.04 * a + 1e4 * b * c", "b": "0.04 * a - 1e4 * b * c - 3e7 * b * b", "c": "3e7 * b * b"}
PROBLEMS = {
    "Pendulum, 100 s": Problem(
        "adaptive", {"q": "w", "w": "-9.81 * sin(q)"}, lambda t, y: [y[1], -9.81 * math.sin(y[0])], [1, 0], 100
    ),
    "Van der Pol, mu = 1, 100 s": van_der_pol(1, "adaptive", 100),
    "Van der Pol, mu = 1000, 3000 s": van_der_pol(1000, "stiff", 3000),
    "Robertson, 1e5 s": Problem("stiff", KINETICS, robertson, [1, 0, 0], 1e5),
}

Timed = tuple[float, Vector, Matrix]
"""Seconds; the times of the rows; and a row for each state."""


def timed(run: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = run()
    return time.process_time() - start, result


def ours(problem: Problem, tolerance: float) -> Timed:
    d = Diagram(dt=problem.duration / 200, duration=problem.duration, solver=problem.solver, tolerance=tolerance)
    for (name, formula), first in zip(problem.formulas.items(), problem.start, strict=True):
        d.add(name, "Integrator", initial=first).add(f"d{name}", "Formula", expression=formula).record(name)
        d.wire(f"d{name} -> {name}", *(f"{other} -> d{name}.{other}" for other in problem.formulas if other in formula))
    simulation = d.start(engine="compiled")
    seconds, result = timed(simulation.run)[0], simulation.result()
    return seconds, result.time, np.array([result[name] for name in problem.formulas])


def scipys(method: str, problem: Problem, tolerance: float) -> Timed:
    span, rows = (0, problem.duration), np.linspace(0, problem.duration, 201)
    options = {"rtol": tolerance, "atol": tolerance * 1e-3}
    seconds, solution = timed(lambda: solve_ivp(problem.rates, span, problem.start, method, rows, **options))
    return seconds, solution.t, solution.y


def pathsims(method: str, problem: Problem, tolerance: float) -> Timed:
    from pathsim import Connection, Simulation, blocks, solvers

    system = blocks.ODE(lambda x, u, t: np.array(problem.rates(t, x)), np.array(problem.start, float))
    scope = blocks.Scope()
    wires = [Connection(system[i], scope[i]) for i in range(len(problem.start))]
    options = {"tolerance_lte_rel": tolerance, "tolerance_lte_abs": tolerance * 1e-3, "dt": 1e-4, "log": False}
    simulation = Simulation([system, scope], wires, Solver=getattr(solvers, method), **options)
    seconds = timed(lambda: simulation.run(problem.duration))[0]
    times, values = map(np.array, scope.read())
    rows = np.unique(np.searchsorted(times, np.linspace(0, problem.duration, 201)).clip(max=len(times) - 1))
    return seconds, times[rows], values[:, rows]


def best(problem: Problem, runs: Iterable[Callable[[Problem, float], Timed]]) -> float:
    """The time of the fastest of these that reaches the accuracy. One that falls behind is not tried further."""
    options = {"rtol": 1e-13, "atol": 1e-16, "dense_output": True}
    truth = solve_ivp(problem.rates, (0, 1.1 * problem.duration), problem.start, "Radau", **options)
    sizes, fastest = np.abs(truth.y).max(axis=1, keepdims=True), math.inf
    for run in runs:
        for tolerance in TOLERANCES:
            seconds, times, values = run(problem, float(tolerance))
            if (np.abs(values - truth.sol(times)) / sizes).max() < ACCURACY and times[-1] > 0.999 * problem.duration:
                fastest = min(fastest, seconds, *(run(problem, float(tolerance))[0] for _ in range(2)))
                break
            if seconds > 2 * fastest:
                break
    return fastest


def main() -> None:
    versions = {name: importlib.metadata.version(name) for name in ("scipy", "pathsim")}
    print(
        f"| Problem | Solver | battflow | SciPy {versions['scipy']} | Ratio | PathSim {versions['pathsim']} | Ratio |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, problem in PROBLEMS.items():
        is_stiff = problem.solver == "stiff"
        of_scipy = ["LSODA", "Radau", "BDF"] if is_stiff else ["LSODA", "DOP853", "RK45"]
        of_pathsim = ["GEAR52A", "ESDIRK43", "ESDIRK54"] if is_stiff else ["RKV65", "RKDP54"]
        mine = best(problem, [ours])
        peers = [best(problem, [partial(f, m) for m in ms]) for f, ms in ((scipys, of_scipy), (pathsims, of_pathsim))]
        cells = " | ".join(f"{1e3 * peer:,.1f} ms | {peer / mine:,.0f}" for peer in peers)
        print(f"| {name} | {problem.solver} | {1e3 * mine:.2f} ms | {cells} |", flush=True)


if __name__ == "__main__":
    main()
