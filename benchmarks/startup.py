"""The wait for a whole `battflow run`, from the command line.

Each bundled diagram is run in a new process on the auto engine: once with an empty cache, and once more. Times are by
the clock. The lessons are also held against `python -c "import numba, matplotlib.pyplot"`, as the best of five.
"""

import json
import os
import subprocess
import sys
import tempfile
import time

from battflow.graph.files.spec import bundled_diagrams

LESSON = "windup"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.


def timed(*arguments: str, cache: str) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments],
        capture_output=True,
        text=True,
        env={**os.environ, "BATTFLOW_CACHE": cache},
        check=True,
    )
    return time.perf_counter() - start, done.stdout


def main() -> None:
    run = ("-m", "battflow.app", "run")
    with tempfile.TemporaryDirectory() as cache:
        commands = {
            "`import numba, matplotlib.pyplot`": ("-c", "import numba, matplotlib.pyplot"),
            "`battflow --help`": ("-m", "battflow.app", "--help"),
            f"`battflow run {LESSON}`": (*run, LESSON),
            "The same with `--engine compiled`": (*run, LESSON, "--engine", "compiled"),
            "The same with `--out`": (*run, LESSON, "--out", cache),
        }
        rounds = [[timed(*command, cache=cache)[0] for command in commands.values()] for _ in range(6)]
    best = [min(times[1:]) for times in zip(*rounds, strict=True)]
    print("| Command | Cached | Times the import |\n|---|---|---|")
    for name, seconds in zip(commands, best, strict=True):
        print(f"| {name} | {seconds:.2f} s | {seconds / best[0]:.2f} |")

    print("\n| Diagram | Empty cache | Again | Engine |\n|---|---|---|---|")
    for name in bundled_diagrams():
        with tempfile.TemporaryDirectory() as cache:
            (first, _), (again, summary) = (timed(*run, name, "--json", cache=cache) for _ in range(2))
        print(f"| {name} | {first:.1f} s | {again:.1f} s | {json.loads(summary)['engine']} |", flush=True)


if __name__ == "__main__":
    main()
