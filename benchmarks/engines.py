"""The C engine beside numba.

Each bundled diagram, from an empty cache, in a new process for each engine. "Compiling" is all from the checked plan
to a simulation that is ready to step, with the C compiler's own time, and without the time to import numba. A run is
cut at 100,000 steps, and is the best of five. Processor time. The rows of the two engines are compared.
"""

import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from typing import Any

import numpy as np

from battflow.graph import Simulation, load
from battflow.graph.engine.c.compiler import find_compiler
from battflow.graph.files.spec import bundled_diagrams


def clock() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def measure(name: str, engine: str) -> tuple[float, float, Any]:
    import numba  # noqa: F401

    plan = load(name).plan()
    plan = replace(plan, steps=min(plan.steps or 100_000, 100_000))
    find_compiler()
    began = clock()
    simulation = Simulation(plan, engine)
    compiling, start, runs = clock() - began, simulation.snapshot(), []
    for _ in range(5):
        simulation.restore(start)
        began = time.process_time()
        simulation.run()
        runs.append(time.process_time() - began)
    return compiling, min(runs), simulation.recording.rows


def in_new_process(name: str, engine: str) -> tuple[float, float, Any]:
    with tempfile.TemporaryDirectory() as cache:
        command, environment = (
            [sys.executable, __file__, json.dumps([name, engine])],
            os.environ | {"BATTFLOW_CACHE": cache},
        )
        return pickle.loads(subprocess.check_output(command, env=environment, stderr=subprocess.DEVNULL))


def main(names: list[str]) -> None:
    print("| Diagram | Compiling: C | numba | Times sooner | A run: C | numba | C / numba | Largest difference |")
    print("|---|---|---|---|---|---|---|---|")
    for name in names or bundled_diagrams():
        (c, c_run, ours), (other, other_run, theirs) = (in_new_process(name, engine) for engine in ("c", "compiled"))
        gap = (np.abs(ours - theirs) / np.maximum(np.abs(theirs).max(axis=0), 1e-300)).max()
        runs = f"{1e3 * c_run:,.2f} ms | {1e3 * other_run:,.2f} ms | {c_run / other_run:.2f}"
        print(
            f"| {name} | {c:.2f} s | {other:.1f} s | {other / c:.1f} | {runs} | {f'{gap:.0e}' if gap else 'none'} |",
            flush=True,
        )


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1].startswith("["):
        sys.stdout.buffer.write(pickle.dumps(measure(*json.loads(sys.argv[1]))))
    else:
        main(sys.argv[1:])
