"""Packs beside their cells alone.

Each cell has a first SOC of its own and a link of 1 mΩ, and the pack is on a UDDS drive that peaks at 2C, at a step of
1 s. "Alone" is as many `copies` of the cell, each with an equal share of that current. The SPMe and the DFN have
`particles: 10`. In the hold, a Cycler keeps the pack's voltage fixed. "Compiling" is all from the checked plan to a
simulation that is ready to step, from an empty cache. Memory is the peak of the process or of its compiler. Processor
time, with the compiler's, and the best of two.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time

from battflow.graph import Diagram, Simulation

CELLS = {
    "Circuit": {"type": "Circuit", "cell": "example"},
    "SPMe": {"type": "SPMe", "cell": "lg_m50", "particles": 10},
    "DFN": {"type": "DFN", "cell": "lg_m50", "particles": 10},
}
EACH = {"soc0": "normal(0.7, 0.01)"}
ENGINES = {"c": "C", "compiled": "numba"}


def on_a_drive(model: str, parallel: int, duration: int) -> Diagram:
    d = Diagram(dt=1, duration=duration, record=["total"]).add("total", "Reduce")
    return d.add("load", "DriveCycle", schedule="udds", cell=CELLS[model]["cell"], peak=f"{2 * parallel}C", repeat=3)


def pack(model: str, series: int, parallel: int, duration: int = 1000) -> Diagram:
    d = on_a_drive(model, parallel, duration)
    d.add("pack", "Pack", model=CELLS[model], series=series, parallel=parallel, each=EACH, link_resistance="1 mohm")
    return d.wire("load.current -> pack", "pack.voltage -> total")


def alone(model: str, count: int, duration: int) -> Diagram:
    settings = {key: value for key, value in CELLS[model].items() if key != "type"}
    d = on_a_drive(model, 1, duration).add("cells", model, **settings, copies=count, each=EACH)
    return d.wire("load.current -> cells.current", "cells.voltage -> total")


def hold(model: str, series: int, parallel: int, duration: int) -> Diagram:
    d = Diagram(dt=1, duration=duration, record=["pack.voltage"])
    d.add("cycler", "Cycler", steps=[f"Hold at {4 * series} V for 2 h"], capacity=f"{3 * parallel} Ah")
    d.add("pack", "Pack", model=CELLS[model], series=series, parallel=parallel, each=EACH, link_resistance="1 mohm")
    return d.wire("cycler.current -> pack", "pack.voltage -> cycler.voltage")


def spent() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def compile_once(model: str, series: int, engine: str) -> list[float]:
    if engine == "compiled":
        import numba  # noqa: F401
    pack(model, 1, 1).plan()  # Starts pint.
    began = spent()
    plan = pack(model, series, 2).plan()
    planned = spent()
    Simulation(plan, engine)
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return [planned - began, spent() - planned, peak / (1e6 if sys.platform == "darwin" else 1e3)]


def in_new_process(*arguments: object) -> list[float]:
    with tempfile.TemporaryDirectory() as cache:
        command, environment = [sys.executable, __file__, json.dumps(arguments)], os.environ | {"BATTFLOW_CACHE": cache}
        return json.loads(subprocess.check_output(command, env=environment))


def step(diagram: Diagram) -> float:
    plan, times = diagram.plan(), []
    for _ in range(2):
        simulation = Simulation(plan, "c")
        began = time.process_time()
        simulation.run()
        times.append((time.process_time() - began) / (plan.steps + 1))
    return min(times)


def compiling() -> None:
    print("| Cell | Engine | Compiling 2s2p | 96s2p | Ratio | With planning | Memory |\n" + "|---" * 7 + "|")
    for model, engine in (("Circuit", "c"), ("Circuit", "compiled"), ("DFN", "c"), ("DFN", "compiled")):
        small, large = (
            list(map(min, zip(*(in_new_process(model, series, engine) for _ in range(2)), strict=True)))
            for series in (2, 96)
        )
        print(
            f"| {model} | {ENGINES[engine]} | {small[1]:.2f} s | {large[1]:.2f} s | {large[1] / small[1]:.2f} "
            f"| {sum(large[:2]) / sum(small[:2]):.2f} | {large[2]:.0f} MB |"
        )


def stepping() -> None:
    print("| Cell, in C | Pack | A step of its cells alone | Of the pack | Ratio | In a hold |\n" + "|---" * 6 + "|")
    for model in CELLS:
        for series, parallel in ((96, 2), (960, 2), (96, 20)):
            duration = 4000 if model == "Circuit" else 200
            cells, whole = (
                step(alone(model, series * parallel, duration)),
                step(pack(model, series, parallel, duration)),
            )
            held = step(hold(model, series, parallel, duration // 10))
            print(
                f"| {model} | {series}s{parallel}p | {1e6 * cells:,.1f} µs | {1e6 * whole:,.1f} µs "
                f"| {whole / cells:.1f} | {1e6 * held:,.0f} µs |"
            )


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(compile_once(*json.loads(sys.argv[1]))))
    else:
        compiling()
        print()
        stepping()
