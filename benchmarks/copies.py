"""Copies of a block.

A Circuit with a first SOC and a capacity of its own for each copy, from an empty cache, each size in a new process that
has imported numba already. "Compiling" is all from the checked plan to a simulation that is ready to step. Processor
time, best of three.
"""

import os
import subprocess
import sys
import tempfile
import time

from battflow.graph import Diagram, Simulation


def measure(count: int) -> None:
    import numba  # noqa: F401

    d = Diagram(dt=1, duration=1000, record=["total"]).add("load", "Sine", amplitude="1 A").add("total", "Reduce")
    each = {"soc0": "uniform(0.5, 0.9)", "capacity": "normal(3 Ah, 0.03 Ah)"}
    d.add("cells", "Circuit", cell="example", copies=count, each=each).wire("load -> cells", "cells.voltage -> total")
    d.plan({"cells.copies": 1})  # Starts pint.
    began = time.process_time()
    plan = d.plan()
    planned = time.process_time()
    simulation = Simulation(plan, "compiled")
    compiled = time.process_time()
    simulation.run()
    print(planned - began, compiled - planned, (time.process_time() - compiled) / 1001 / count)


def in_new_process(count: int) -> list[float]:
    with tempfile.TemporaryDirectory() as cache:
        command, environment = [sys.executable, __file__, str(count)], os.environ | {"BATTFLOW_CACHE": cache}
        return list(map(float, subprocess.check_output(command, env=environment).split()))


def main() -> None:
    rows = {n: list(map(min, zip(*(in_new_process(n) for _ in range(3)), strict=True))) for n in (1, 1000)}
    print("| Copies | Planning | Compiling | Times that for one | A step of one copy |\n|---|---|---|---|---|")
    for count, (planning, compiling, step) in rows.items():
        print(
            f"| {count:,} | {planning:.2f} s | {compiling:.2f} s | {compiling / rows[1][1]:.2f} | {1e9 * step:.0f} ns |"
        )


if __name__ == "__main__":
    measure(int(sys.argv[1])) if sys.argv[1:] else main()
