"""1,000 runs of a 10,000-step EKF diagram, beside the same steps in one long run.

The diagram is a Circuit, a noisy sensor and a three-state EKF, with one metric. Each sweep includes its planning,
and none includes compilation. Times are by the clock, and the best of three. Memory is the most that Python had
allocated at once, beyond the table itself.
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

from battflow.graph import Diagram

RUNS, STEPS = 1000, 10_000
SWEEPS: dict[str, dict[str, Any]] = {
    "Seeds": {"seeds": RUNS},
    "Sensor noise, which also retunes the filter": {"vary": {"noise": "loguniform(1 mV, 10 mV)"}, "draws": RUNS},
    "The first guess, inside the filter's model": {"vary": {"guess": "uniform(0.3, 0.9)"}, "draws": RUNS},
}


def ekf_diagram() -> Diagram:
    d = Diagram(dt=1, duration=STEPS - 1, parameters={"noise": "2 mV", "guess": 0.7})
    d.add("load", "Sine", amplitude="3 A", frequency=0.01).add("cell", "Circuit", cell="example", soc0=0.6)
    model = {"type": "Circuit", "cell": "example", "soc0": "$guess"}
    d.add("sensor", "Noise", std="$noise").add("filter", "EKF", model=model, measure={"voltage": {"std": "$noise"}})
    d.wire("load -> cell, filter.current", "cell.voltage -> sensor -> filter.voltage")
    return d.metric("error", of="filter.soc", minus="cell.soc", reduce="rms")


def seconds(work: Callable[[], Any]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def kilobytes(diagram: Diagram, runs: int) -> float:
    tracemalloc.start()
    table = diagram.sweep(seeds=runs, set={"duration": 999})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - sum(column.nbytes for column in table.values())) / 1e3


def main() -> None:
    diagram = ekf_diagram()
    alone = diagram.run({"seed": 3}, engine="compiled").metrics["error"]
    assert diagram.sweep(seeds=4)["error"][3] == alone, "the answers differ"
    long = seconds(lambda: diagram.run({"duration": RUNS * STEPS - 1}, engine="compiled").metrics)
    print(f"| Varied | One core | Times one long run ({long:.2f} s) | Two cores | Speed-up |\n|---|---|---|---|---|")
    for name, options in SWEEPS.items():
        one, two = (seconds(partial(diagram.sweep, **options, jobs=jobs)) for jobs in (1, 2))
        print(f"| {name} | {one:.2f} s | {one / long:.2f} | {two:.2f} s | {one / two:.2f} |")
    few, many = kilobytes(diagram, 1000), kilobytes(diagram, 10_000)
    print(f"\nMemory beyond the table: {few:,.0f} kB for 1,000 runs, and {many:,.0f} kB for 10,000.")


if __name__ == "__main__":
    main()
