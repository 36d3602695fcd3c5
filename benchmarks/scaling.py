"""How time and memory grow with ten times the work.

Times are of the processor. The blocks are a chain of gains and delays, with every tenth one recorded. Memory is the
peak resident size of a whole `battflow run --out`, in a process of its own (measured where there is `resource`).
"""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

os.environ["BATTFLOW_CACHE"] = (_cache := tempfile.TemporaryDirectory()).name

from battflow.graph import Diagram, load

PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def seconds(work: Callable[[], Any]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def running(diagram: Diagram, **settings: Any) -> float:
    return min(seconds(diagram.start(settings, engine="compiled").run) for _ in range(3))


def chain(blocks: int) -> Diagram:
    diagram = Diagram(dt=1, duration=20_000).add("b0", "Sine", frequency=0.01)
    for n in range(1, blocks):
        diagram.add(f"b{n}", "Gain" if n % 2 else "Delay").wire(f"b{n - 1} -> b{n}")
    return diagram.record(*(f"b{n}" for n in range(9, blocks, 10)))


def dfn(particles: int) -> Diagram:
    diagram = Diagram(dt=0.2, duration=600).add("load", "Sine", amplitude="5 A", frequency=0.02)
    return (
        diagram.add("cell", "DFN", cell="lfp", soc0=0.5, particles=particles)
        .wire("load -> cell")
        .record("cell.voltage")
    )


def megabytes(steps: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run = ["-m", "battflow.app", "run", "feedback", "--engine", "compiled", "--set", f"duration={steps / 100}"]
        return float(subprocess.check_output([sys.executable, "-c", PEAK, sys.executable, *run, "--out", folder]))


def main() -> None:
    chain(10).start(engine="compiled")  # So that numba's own start is in none of the figures.
    works: dict[str, tuple[int, str, Callable[[int], float]]] = {
        "Steps": (1_000_000, "s", lambda n: running(load("feedback"), duration=n / 100)),
        "Blocks: planning": (100, "s", lambda n: min(seconds(chain(n).plan) for _ in range(3))),
        "Blocks: compiling": (100, "s", lambda n: seconds(lambda: chain(n).start(engine="compiled"))),
        "Blocks: running": (100, "s", lambda n: running(chain(n))),
        "DFN particles": (20, "s", lambda n: running(dfn(n))),
    }
    if importlib.util.find_spec("resource"):
        megabytes(10)
        works["Steps: memory with `--out`"] = (1_000_000, "MB", megabytes)
    print("| Work | Size | At that size | At ten times | Ratio |\n|---|---|---|---|---|")
    for name, (size, unit, measure) in works.items():
        small, large = measure(size), measure(10 * size)
        print(f"| {name} | {size:,} | {small:.3g} {unit} | {large:.3g} {unit} | {large / small:.1f} |", flush=True)


if __name__ == "__main__":
    main()
