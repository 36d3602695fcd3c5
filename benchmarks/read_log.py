"""Reading a log, beside `numpy.loadtxt`.

The logs are clean CSV files, which is all that `loadtxt` reads. Times are the least of three, by the processor.
Memory is the peak that `tracemalloc` sees.
"""

import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from battflow.blocks.logs import read_log

REPEATS = 3


def write_log(path: Path, rows: int) -> None:
    """A 10 Hz drive log, whose current changes every second."""
    random = np.random.default_rng(0)
    current = np.repeat(random.uniform(-3, 3, rows // 10 + 1), 10)[:rows]
    voltage = 3.7 - 0.03 * current + random.normal(0, 2e-4, rows)
    table = np.column_stack([np.arange(rows) / 10, current, voltage])
    np.savetxt(path, table, "%.1f,%.5f,%.5f", header="time_s,current_A,voltage_V", comments="")


def seconds(read: Callable[[], object]) -> float:
    start = time.process_time()
    read()
    return time.process_time() - start


def peak_megabytes(read: Callable[[], object]) -> float:
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main(most_rows: int) -> None:
    print("| Rows | `read_log` | `numpy.loadtxt` | Ratio | Peak memory | `loadtxt`'s | Ratio |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        for rows in (most_rows // 10, most_rows):
            write_log(path, rows)
            ours, theirs = partial(read_log, path), partial(np.loadtxt, path, delimiter=",", skiprows=1)
            found = ours()
            assert np.array_equal(np.column_stack([found.time, *found.columns.values()]), theirs())
            # In turns, so that a busy spell of the machine falls on both.
            took = np.min([(seconds(ours), seconds(theirs)) for _ in range(REPEATS)], axis=0)
            peak = peak_megabytes(ours), peak_megabytes(theirs)
            print(
                f"| {rows:,} | {took[0]:.2f} s | {took[1]:.2f} s | {took[0] / took[1]:.1f} "
                f"| {peak[0]:.0f} MB | {peak[1]:.0f} MB | {peak[0] / peak[1]:.1f} |"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5_000_000)
