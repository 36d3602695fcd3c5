"""The C agrees with Python however it is built. With BATTFLOW_THOROUGH=1, on every diagram and not on a sample.

Each build runs this file as a program, since a sanitiser must be loaded before Python is.
"""

import logging
import os
import runpy
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from battflow.graph import Simulation, load
from battflow.graph.files.spec import bundled_diagrams

SANITISED = "-O1 -g -DCHECK_INDICES -fsanitize=address,undefined -fno-sanitize-recover=all"
BUILDS = [(cc, flags) for cc in ("gcc", "clang") for flags in ("-O0", "-O2", SANITISED)]
SAMPLES = ["cccv", "kalman_soc", "bouncing_ball", "arx_power", "cccv", "pendulum"]
STEPS = 50


def disagreements(names):
    random_diagram = runpy.run_path(str(Path(__file__).parents[1] / "test_agreement.py"))["random_diagram"]
    for name in names:
        plan = (random_diagram(int(name)) if name.isdigit() else load(name)).plan()
        python, c = (Simulation(replace(plan, steps=min(plan.steps or STEPS, STEPS)), e) for e in ("python", "c"))
        python.run()
        c.run()
        expected = python.recording.rows
        if not (np.abs(c.recording.rows - expected) <= 1e-11 * np.abs(expected).max(axis=0) + 1e-13).all():
            yield name


@pytest.mark.parametrize(("build", "sample"), list(zip(BUILDS, SAMPLES, strict=True)), ids=str)
def test_every_build_agrees_with_python(build, sample):
    compiler, flags = build
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    environment = os.environ | {"CC": compiler, "BATTFLOW_CFLAGS": flags}
    if flags == SANITISED:
        name = "libasan.so" if compiler == "gcc" else f"libclang_rt.asan-{os.uname().machine}.so"
        runtime = subprocess.check_output([compiler, f"-print-file-name={name}"], text=True).strip()
        if sys.platform != "linux" or not Path(runtime).is_file():
            pytest.skip(f"needs Linux and {name}")
        # The sanitiser can catch what C++ throws only if that library is there from the start.
        environment |= {"LD_PRELOAD": f"{runtime} libstdc++.so.6", "ASAN_OPTIONS": "detect_leaks=0"}
    names = [sample, str(BUILDS.index(build))]  # A number is the seed of a random diagram.
    if os.environ.get("BATTFLOW_THOROUGH"):
        names = [*bundled_diagrams(), *map(str, range(40))]
    done = subprocess.run([sys.executable, __file__, *names], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, f"{len(names)} run; these disagree: []"), done.stderr[-2000:]


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    print(f"{len(sys.argv) - 1} run; these disagree: {list(disagreements(sys.argv[1:]))}")
