"""A sweep's folder goes on only with the code that began it."""

import hashlib
import json
import os
import subprocess
import sys

import pytest

from battflow.graph import Diagram, InputError, RunError, load

DIAGRAM = "dt: 1\nduration: 0\npython: [own.py]\nblocks: {own: Own}\nmetrics: {y: {of: own}}\n"
BLOCK = """
from battflow.graph import Block, output, param
{imports}

class Own(Block):
    gain: float = param(1.0)

    def setup(self):
        {setup}

    @output
    def y(self) -> float:
        return self.gain * self.factor
"""
OPTIONS = {"vary": {"own.gain": [1, 10]}, "engine": "python", "jobs": 1}
WAYS = {
    "a constant": ("from helper import X", "self.factor = X", "X = 2"),
    "a module's function": ("import helper", "self.factor = helper.f()", "def f(): return 2"),
    "a module that is handed on": ("import helper", "self.factor = getattr(helper, 'X')", "X = 2"),
    "a list in a dict": ("from helper import X", "self.factor = X['a'][0]", "X = {'a': [2]}"),
    "an array": ("from helper import X", "self.factor = X[0]", "import numpy\nX = numpy.ones(3) * 2"),
    "a class": ("from helper import C", "self.factor = C().f", "class C:\n  @property\n  def f(self): return 2"),
    "an object": ("from helper import X", "self.factor = X.a", "import types\nX = types.SimpleNamespace(a=2)"),
    "a cached function": (
        "from helper import f",
        "self.factor = f()",
        "import functools\nf = functools.cache(lambda: 2)",
    ),
    "a partial": ("from helper import f", "self.factor = f(0)", "import functools\nf = functools.partial(max, 2)"),
    "a keyword's default": ("from helper import f", "self.factor = f()", "def f(*, x=2): return x"),
    "a memo": ("from helper import f", "self.factor = f()", "M = [2]\ndef f():\n  M.append(0)\n  return M[0]"),
    "an import in setup": ("__import__('helper')", "import helper; self.factor = helper.X", "X = 2"),
}


def project(write, imports, setup, helper):
    write(BLOCK.format(imports=imports, setup=setup), "project/own.py")
    return write(DIAGRAM, "project/diagram.yaml"), write(helper, "project/helper.py")


def edit(file, old, new):
    """As quick as an edit can be: the file keeps its time."""
    status = file.stat()
    file.write_text(file.read_text().replace(old, new))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.fixture(autouse=True)
def no_tables(monkeypatch):
    """Drawing the plot would take most of the time."""
    monkeypatch.setattr("battflow.graph.studies.Sweep.save", lambda *_: None)


@pytest.mark.parametrize("way", WAYS)
def test_an_edit_to_an_imported_module_is_refused(write, tmp_path, way):
    file, helper = project(write, *WAYS[way])
    assert load(file, trust=True).sweep(**OPTIONS, out=tmp_path / "out")["y"].tolist() == [2, 20]
    assert load(file, trust=True).sweep(**OPTIONS, out=tmp_path / "out").resumed == 2
    edit(helper, "2", "3")
    with pytest.raises(InputError, match="cannot go on: the Python code"):
        load(file, trust=True).sweep(**OPTIONS, out=tmp_path / "out")
    assert load(file, trust=True).sweep(**OPTIONS, out=tmp_path / "new")["y"].tolist() == [3, 30]


def test_another_process_goes_on_after_a_comment_and_a_move(write, tmp_path):
    helper = """
        import dataclasses, enum, logging, pathlib
        from scipy.interpolate import CubicSpline

        HERE, NAMES, log = pathlib.Path(__file__).parent, {"a", "b", "c", "d"}, logging.getLogger(__name__)
        CURVE, Kind = CubicSpline([0, 1], [2, 2]), enum.Enum("Kind", "A B")

        @dataclasses.dataclass
        class Point:
            kind: Kind = Kind.A

        def f():
            log.debug("%s", (HERE, NAMES, Point()))
            return float(CURVE(0))
    """
    file, _ = project(write, "from helper import f", "self.factor = f()", helper)
    load(file, trust=True).sweep(**OPTIONS, out=file.parent / "out")
    moved = file.parent.rename(tmp_path / "moved")
    for name in ("own.py", "helper.py"):
        (moved / name).write_text("# A comment.\n" + (moved / name).read_text())
    command = [sys.executable, "-m", "battflow.app", "sweep", "diagram.yaml", "--vary", "own.gain=1,10", "--trust"]
    done = subprocess.run([*command, "--out", "out"], cwd=moved, capture_output=True, text=True)
    assert "2 of them found finished" in done.stdout, done.stderr


def test_a_module_that_was_imported_before_is_read_again_after_an_edit(write, tmp_path, monkeypatch):
    file, helper = project(write, "from early import X", "self.factor = X", "X = 2")
    helper = helper.rename(helper.with_name("early.py"))
    monkeypatch.syspath_prepend(file.parent)
    __import__("early")
    load(file, trust=True).sweep(**OPTIONS, out=tmp_path / "out")
    helper.write_text("X = 30")
    with pytest.raises(InputError, match="cannot go on"):
        load(file, trust=True).sweep(**OPTIONS, out=tmp_path / "out")


@pytest.mark.parametrize("in_model", [False, True])
@pytest.mark.parametrize(("old", "new"), [("= X", "= -X"), ("X = 2", "X = 3"), ("(1.0)", "(2.0)"), ("float:", "int:")])
def test_a_class_from_a_notebook(tmp_path, old, new, in_model):
    def sweep(cell):
        exec(cell, names := {"__name__": "__main__"})
        d = Diagram(dt=1, duration=0).add("one", "Constant", value=1).metric("one", of="one")
        if in_model:
            estimate = {"gain": {"start": 1, "std": 1}}
            d.add("f", "EKF", model={"type": names["Own"]}, estimate=estimate, measure={"y": 1}).wire("one -> f.y")
        else:
            d.add("own", names["Own"])
        return d.sweep(seeds=2, engine="python", out=tmp_path)

    cell = BLOCK.format(imports="X = 2", setup="self.factor = X")
    assert [sweep(cell).resumed, sweep(cell).resumed] == [0, 2]
    with pytest.raises(InputError, match="cannot go on"):
        sweep(cell.replace(old, new))


def test_an_edit_during_a_sweep_stops_it(write, tmp_path):
    file, helper = project(write, *WAYS["a constant"])
    options = {"vary": {"own.gain": list(range(20))}, "engine": "python", "jobs": 1, "out": tmp_path / "out"}
    with pytest.raises(RunError, match=r"helper\.py: this file changed"):
        load(file, trust=True).sweep(**options, progress=lambda *_: helper.write_text("X = 30"))
    helper.write_text("X = 2")
    assert load(file, trust=True).sweep(**options)["y"].tolist() == list(range(0, 40, 2))


def test_a_half_finished_folder_of_the_first_release_goes_on(write, tmp_path, caplog):
    def sha(data):
        return hashlib.sha256(data if isinstance(data, bytes) else json.dumps([data]).encode()).hexdigest()

    file, helper = project(write, *WAYS["a constant"])
    own, out = file.with_name("own.py"), tmp_path / "out"
    label = {"format": 1, "diagram": sha(load(file).spec), "files": sha([sha(own.read_bytes())])}
    label |= {"settings": sha(b"[null, {}]"), "values": sha(b'[[["own.gain", [1, 10], null]], [2, 1, 1], []]')}
    write(json.dumps(label), "out/sweep.json")
    write('{"run": 1, "metrics": {"y": -1.0}, "failure": ""}\n', "out/journal.jsonl")

    edit(own, "= X", "=-X")
    with pytest.raises(InputError, match="cannot go on"):
        load(file, trust=True).sweep(**OPTIONS, out=out)
    edit(own, "=-X", "= X")
    assert load(file, trust=True).sweep(**OPTIONS, out=out)["y"].tolist() == [2, -1]
    assert "another version of battflow began this sweep" in caplog.text
    edit(helper, "2", "3")
    with pytest.raises(InputError, match="cannot go on"):
        load(file, trust=True).sweep(**OPTIONS, out=out)
