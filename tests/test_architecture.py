import ast
import subprocess
import sys
from pathlib import Path

import pytest

from battflow import graph
from battflow.graph import authoring
from battflow.graph.block import matrices

ROOT = Path(__file__).parents[1]
LAYERS = [
    *(
        f"graph/{name}"
        for name in (
            "errors",
            "disk",
            "cache",
            "figure",
            "moved",
            "block",
            "files",
            "functions",
            "systems",
            "plan",
            "adapters",
            "engine",
            "studies",
            "export",
            "view",
            "result",
            "diagram",
            "authoring",
            "editing",
        )
    ),
    *("graph", "blocks", "app"),
]


def layer_of(parts):
    two = "/".join(parts[:2]).removesuffix(".py")
    return LAYERS.index(two if two in LAYERS else parts[0])


@pytest.mark.parametrize("folder", ["graph", "blocks", "app"])
def test_imports_run_one_way(folder):
    checked = 0
    for file in (ROOT / folder).rglob("*.py"):
        parts = file.relative_to(ROOT).parts
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not (node.level == 0 and node.module.startswith("battflow")), f"{file} imports absolutely"
                if node.level:
                    target = [*parts[: -node.level], *(node.module or node.names[0].name).split(".")]
                    assert layer_of(target) <= layer_of(parts), f"{file} imports {'.'.join(target)}"
                    checked += 1
    assert checked > 10


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["blocks"], ["check", "feedback"]])
def test_light_commands_import_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "battflow.app", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "yaml" in imported or "typer" in imported
    assert not imported & {"numba", "matplotlib"}


def test_released_import_paths_lead_to_the_same_classes():
    script = """
from battflow.blocks.estimators.adaptive.least_squares import RLS
from battflow.blocks.estimators.adaptive import choose_order
from battflow.blocks.estimators.kalman import KalmanFilter
from battflow.blocks.linear import PID, Derivative, Integrator
from battflow.graph.engine import fingerprint, program
assert fingerprint is program.fingerprint
import battflow.blocks.estimators.ekf, battflow.blocks as blocks
assert (PID, Derivative, Integrator) == (blocks.PID, blocks.Derivative, blocks.Integrator)
assert (RLS, KalmanFilter, battflow.blocks.estimators.ekf.EKF) == (blocks.RLS, blocks.KalmanFilter, blocks.EKF)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_library_imports_only_what_users_may():
    public = {"graph": graph.__all__, "graph.authoring": authoring.__all__, "graph.block.matrices": dir(matrices)}
    used = set()
    for file in (ROOT / "blocks").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(file.relative_to(ROOT).parts):
                names = {alias.name for alias in node.names}
                assert names <= set(public.get(node.module, [])), f"{file} imports {names} from {node.module}"
                used |= names
    assert not set(authoring.__all__) - used, "nothing needs these"
