import csv
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import PureWindowsPath

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from battflow.graph import Diagram, InputError, Interrupted, RunError, load
from battflow.graph.block.paths import Surroundings, below_root
from battflow.graph.engine.numba import compiler
from battflow.graph.engine.program.fingerprint import digest_of_code
from battflow.graph.errors import Place
from battflow.graph.files.reader import parse_yaml
from battflow.graph.files.spec import bundled_folder
from battflow.graph.studies.parcel import Parcel, pack, run_batch
from battflow.graph.studies.runner import Job

DIAGRAM = """
    dt: 1 s
    parameters: {noise: 2 mV, guess: 0.7}
    blocks:
      log: {type: Log, file: data/load.csv}
      battery: {type: Circuit, cell: data/cell.yaml, soc0: 0.9}
      sensor: {type: parts/sensor.yaml, std: $noise}
      filter:
        type: EKF
        model: {type: Circuit, cell: data/cell.yaml, soc0: $guess}
        measure: {voltage: {std: $(2 * noise)}}
    wires:
      - log.current -> battery, filter.current
      - battery.voltage -> sensor -> filter.voltage
    metrics:
      error: {of: filter.soc, minus: battery.soc, reduce: rms}
      final: {of: filter.soc}
"""
VARY = {"noise": "1 mV, 5 mV", "battery.capacity": [3, 0.01, -1], "guess": "uniform(0.5, 1)"}


@pytest.fixture
def file(write, tmp_path):
    write("time_s,current_A\n" + "".join(f"{t},{1 + t % 7}\n" for t in range(200)), "project/data/load.csv")
    shutil.copy(bundled_folder() / "cells" / "example.yaml", tmp_path / "project" / "data" / "cell.yaml")
    part = "parameters: {std: 0}\ninputs: [u]\noutputs: {y: n}\nblocks: {n: {type: Noise, std: $std}}\nwires: [u -> n]"
    write(part, "project/parts/sensor.yaml")
    return write(DIAGRAM, "project/diagram.yaml")


def assert_same(one, other):
    assert list(one) == list(other)
    for name in one:
        assert_array_equal(one[name], other[name], err_msg=name)


def test_rows_equal_single_runs_whatever_the_jobs(file):
    diagram = load(file)
    one = diagram.sweep(VARY, draws=2, seeds=2, jobs=1)
    before = compiler.compilations
    assert_same(one, diagram.sweep(VARY, draws=2, seeds=2, jobs=2))
    assert compiler.compilations == before
    assert list(one) == ["noise", "battery.capacity", "guess", "seed", "error", "final", "failure"]
    assert one["noise"].tolist() == [0.001] * 12 + [0.005] * 12
    for run in range(24):
        settings = {name: one[name][run].item() for name in (*VARY, "seed")}
        if settings["battery.capacity"] == 3:
            assert diagram.run(settings, engine="compiled").metrics == {
                name: one[name][run] for name in ("error", "final")
            }
        else:
            assert ("past empty" if settings["battery.capacity"] > 0 else "-1 is out of range") in one["failure"][run]
            assert np.isnan(one["error"][run])
    first = one.statistics()[0]
    assert (first["at"], first["runs"]) == ({"noise": 0.001, "battery.capacity": 3}, 4)
    assert (first["mean"], first["std"]) == (one["error"][:4].mean(), one["error"][:4].std(ddof=1))


def test_values_that_change_the_structure_or_the_length(diagram, engine):
    d = diagram("""
        dt: 1
        duration: 9
        parameters: {from: 0, start: 0, first: 0}
        blocks:
          clock: Clock
          one: {type: Constant, value: 1}
          late: {type: Delay, steps: 1}
          tick: {type: Pulse, period: 4, duty: 0.25}
          total: {type: Integrator, initial: $start}
          inner: {outputs: {y: c}, blocks: {c: {type: Constant, value: $first}}}
          add: {type: Sum, signs: +++}
        wires: [clock -> late -> add.u1, one -> total -> add.u2, tick -> total.reset, inner -> add.u3]
        metrics: {mean: {of: add, reduce: mean, after: $from}}
    """)
    vary = {"late.steps": [1, 3], "duration": [6, 9], "from": [0, 2], "start": [0, 5], "first": [0, 1], "dt": [1, 0.5]}
    table = d.sweep(vary, engine=engine)
    for run, mean in enumerate(table["mean"]):
        assert d.run({name: table[name][run].item() for name in vary}, engine="python").metrics["mean"] == mean


@pytest.mark.filterwarnings("error")
def test_a_title_that_the_font_lacks_is_saved_with_no_warning(tmp_path):
    blocks, metrics = {"level": {"type": "Constant", "value": 1}}, {"last": {"of": "level"}}
    diagram = Diagram(title="电池", dt=1, duration=1, blocks=blocks, metrics=metrics)
    diagram.sweep({"level.value": [1, 2]}, engine="python", jobs=1, out=tmp_path)
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")


def test_ranges_and_draws():
    d = load("feedback")
    vary = {"gain": "logspace(0.1, 10, 3)", "reference.frequency": "linspace(0 Hz, 1 kHz, 2)"}
    table = d.sweep(vary, set={"duration": 0})
    assert (table["gain"].tolist(), table["reference.frequency"].tolist()) == ([0.1, 0.1, 1, 1, 10, 10], [0, 1000] * 3)
    table = d.sweep({"gain": "normal(5, 2)", "limit.upper": "loguniform(1, 100)"}, draws=500, set={"duration": 0})
    assert stats.kstest(table["gain"], stats.norm(5, 2).cdf).pvalue > 0.01
    assert stats.kstest(table["limit.upper"], stats.loguniform(1, 100).cdf).pvalue > 0.01


def test_an_interrupted_sweep_goes_on_without_repeating_runs(file, tmp_path):
    def interrupt(stage, done, total):
        if done == 10:
            raise KeyboardInterrupt

    out, options = tmp_path / "out", {"vary": {"noise": [0.001, 0.002]}, "seeds": 15}
    with pytest.raises(Interrupted):
        load(file).sweep(**options, out=out, progress=interrupt)
    assert not (out / "runs.csv").exists()
    with (out / "journal.jsonl").open("a") as journal:
        journal.write('{"run": 29, "metr')
    file.write_text("# A comment changes nothing.\n" + file.read_text())
    resumed = load(file).sweep(**options, out=out)
    assert resumed.resumed == 10
    assert_same(resumed, load(file).sweep(**options))
    lines = [line for line in (out / "journal.jsonl").read_text().splitlines() if line.endswith("}")]
    assert sorted(json.loads(line)["run"] for line in lines) == list(range(30))
    rows = list(csv.DictReader((out / "runs.csv").read_text().splitlines()))
    assert [float(row["error"]) for row in rows] == resumed["error"].tolist()
    assert (out / "sweep.png").stat().st_size > 0


@pytest.mark.parametrize("changed", ["diagram.yaml", "data/cell.yaml", "data/load.csv", "parts/sensor.yaml", "seeds"])
def test_a_changed_sweep_refuses_to_go_on(file, tmp_path, changed):
    load(file).sweep(seeds=2, out=tmp_path / "out", engine="python")
    table = (tmp_path / "out" / "runs.csv").read_text()
    if changed != "seeds":
        (file.parent / changed).write_text(
            (file.parent / changed).read_text().replace("0", "00", 1).replace("0.9}", "0.8}")
        )
    with pytest.raises(InputError, match="cannot go on"):
        load(file).sweep(seeds=3 if changed == "seeds" else 2, out=tmp_path / "out", engine="python")
    assert (tmp_path / "out" / "runs.csv").read_text() == table


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {"gian": [1, 2]}}, "Did you mean gain"),
        ({"vary": {"gain": []}}, "list of values"),
        ({"vary": {"gain": "uniform(0, 1)"}}, "draws"),
        ({"vary": {"gain": "logspace(0, 1, 5)"}}, "positive"),
        ({"vary": {"gain": "linespace(0, 1, 5)"}}, "linspace"),
        ({"vary": {"gain": "linspace(0, 1, 10000)"}, "seeds": 10000}, "The most is"),
        ({"seeds": 0}, "0 seeds"),
        ({"seeds": 2, "jobs": 0}, "0 jobs"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        load("feedback").sweep(**options)


NOTEBOOK = """
from battflow.graph import Block, output, param
{imports}

class Own(Block):
    gain: float = param(1.0)

    def setup(self):
        self.factor = {factor}

    @output
    def y(self) -> float:
        return self.gain * self.factor
"""
GAINS = {"vary": {"own.gain": [1, 10]}, "engine": "python"}
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """A real scheduler and workers on loopback, each a process of its own with an empty folder as its home."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.address, self.folder, self.processes = f"tcp://127.0.0.1:{port}", folder, []
        self.scheduler = self.start("scheduler", "--port", str(port))

    def start(self, *arguments, **variables):
        command = [sys.executable, "-m", "dask", *arguments, *LOCAL]
        environment = {**os.environ, "HOME": str(self.folder), "USERPROFILE": str(self.folder), **variables}
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self, **variables):
        return self.start("worker", self.address, "--nthreads", "1", "--no-nanny", **variables)

    def wait_for(self, count):
        deadline = time.monotonic() + 90
        while len(self.client.nthreads()) != count:
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """It has one worker. Only the last test of this file leaves it otherwise."""
    distributed = pytest.importorskip("distributed")
    cluster = Cluster(tmp_path_factory.mktemp("elsewhere"))
    try:
        cluster.add_worker()
        with distributed.Client(cluster.address, timeout=90, set_as_default=False) as cluster.client:
            cluster.wait_for(1)
            yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_rows_even_when_a_worker_is_killed(file, cluster, monkeypatch):
    second = cluster.add_worker()
    monkeypatch.chdir(file.parent)
    options = {"vary": {**VARY, "battery.cell": ["data/cell.yaml", "example"]}, "draws": 4, "seeds": 3}
    diagram = load(file)
    expected = diagram.sweep(**options)
    cluster.wait_for(2)
    assert_same(diagram.sweep(**options, client=cluster.address), expected)

    def sabotage(stage, done, total):
        if done == 1:  # From now on the workers can have the files only from the job.
            monkeypatch.chdir(file.parent.parent)
            shutil.rmtree(file.parent)
        if done == 20:
            second.kill()
            time.sleep(0.2)

    assert_same(diagram.sweep(**options, client=cluster.client, progress=sabotage), expected)
    assert len(cluster.client.nthreads()) == 1


def from_notebook(factor, imports=""):
    exec(NOTEBOOK.format(imports=imports, factor=factor), names := {"__name__": "__main__"})
    return Diagram(dt=1, duration=0).add("own", names["Own"]).metric("y", of="own"), names


def test_a_class_that_is_defined_again_gives_new_rows(cluster):
    for factor in (2, 3):
        assert from_notebook(factor)[0].sweep(**GAINS, client=cluster.client)["y"].tolist() == [factor, 10 * factor]
    imports = "import dataclasses, enum\nKind = enum.Enum('Kind', 'A B')\n@dataclasses.dataclass\nclass P: x: float = 2"
    diagram, names = from_notebook("X * P().x * Kind.A.value", imports)
    for names["X"] in (2, 3):
        assert diagram.sweep(**GAINS, client=cluster.client)["y"][0] == 2 * names["X"]


def test_the_neighbours_of_a_python_file_travel(write, cluster):
    write(NOTEBOOK.format(imports="from tools.outer import factor", factor="factor()"), "own.py")
    write("from . import inner\ndef factor(): return inner.X", "tools/outer.py")
    file = write("dt: 1\nduration: 0\npython: [own.py]\nblocks: {own: Own}\nmetrics: {y: {of: own}}")
    for factor in (2, 3):
        write(f"X = {factor}", "tools/inner.py")
        assert load(file, trust=True).sweep(**GAINS, client=cluster.client)["y"].tolist() == [factor, 10 * factor]


def test_a_module_that_a_worker_lacks_or_has_otherwise_is_refused(write, cluster, monkeypatch):
    monkeypatch.syspath_prepend(write("def factor(): return 2", "installed.py").parent)
    diagram, _ = from_notebook("installed.factor()", "import installed")
    with pytest.raises(InputError, match="No module named 'installed'"):
        diagram.sweep(**GAINS, client=cluster.client)
    (cluster.folder / "installed.py").write_text("def factor(): return 3")
    with pytest.raises(InputError, match="your blocks use other code"):
        diagram.sweep(**GAINS, client=cluster.client)


def test_a_home_folder_and_a_link_mean_what_they_do_here(write, tmp_path, cluster, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    cell = "parameters: {{capacity: 1 Ah, ocv: {} V, r0: 0}}"
    (cluster.folder / "mine.yaml").write_text(cell.format(1))
    write(cell.format(3), "mine.yaml")
    write(cell.format(4), "library/beside.yaml")
    part = "inputs: [i]\noutputs: {v: c.voltage}\nblocks: {c: {type: Circuit, cell: beside.yaml}}\nwires: [i -> c]"
    (tmp_path / "part.yaml").symlink_to(write(part, "library/part.yaml"))
    d = Diagram(dt=1, duration=0).add("load", "Constant", value="0 A").add("home", "Circuit", cell="~/mine.yaml")
    d.add("part", tmp_path / "part.yaml").wire("load -> home, part").metric("a", of="home.voltage").metric(
        "b", of="part"
    )
    table = d.sweep(seeds=1, engine="python", client=cluster.client)
    assert (table["failure"][0], table["a"][0], table["b"][0]) == ("", 3, 4)


def test_a_parcel_from_windows_opens_here():
    pytest.importorskip("cloudpickle")
    folder, cell = PureWindowsPath(r"C:\Users\Ann\project"), "parameters: {{capacity: 1 Ah, ocv: {} V, r0: 0}}"
    text = r"""
        dt: 1
        duration: 0
        blocks: {load: {type: Constant, value: 0 A}, c: {type: Circuit, cell: ..\cells\aged.yaml}}
        wires: [load -> c]
        metrics: {v: {of: c.voltage}}
    """
    aged, other = folder / r"..\cells\aged.yaml", PureWindowsPath(r"\\server\share\b.yaml")
    base = PureWindowsPath(r"C:\Users\Ann\base.yaml")
    files = {aged: "based_on: ~\\base.yaml\nparameters: {}", base: cell.format(3), other: cell.format(4)}
    named = {("../cells/aged.yaml", folder / "d.yaml"): aged, ("~/base.yaml", aged): base}
    named["//server/share/b.yaml", None] = other
    job = Job(parse_yaml(text, Place(folder / "d.yaml")), engine="python")
    contents = {path: (below_root(path), content.encode()) for path, content in files.items()}
    packed = pack(Parcel(pack((job, [])), digest_of_code([]), contents, Surroundings(named, folder)))
    assert b"WindowsPath" not in packed
    outcomes = run_batch(packed, "from windows", pack([(0, {}), (1, {"c.cell": other})]))
    assert outcomes == [(0, {"v": 3}, ""), (1, {"v": 4}, "")]


def test_a_worker_with_another_battflow_is_refused(tmp_path, cluster):
    for name in ("graph", "blocks", "diagrams"):
        shutil.copytree(bundled_folder().parent / name, tmp_path / "battflow" / name)
    (tmp_path / "battflow" / "__init__.py").touch()
    with (tmp_path / "battflow" / "blocks" / "math.py").open("a") as source:
        source.write("Gain.y = output(lambda self, u: 0.0)\n")
    other = cluster.add_worker(PYTHONPATH=str(tmp_path))
    try:
        cluster.wait_for(2)
        with pytest.raises(InputError, match=r"the worker tcp://\S+ has battflow .* could differ"):
            load("feedback").sweep(seeds=2, client=cluster.client)
    finally:
        other.kill()
        cluster.wait_for(1)


def test_the_finished_rows_outlive_the_workers_and_the_scheduler(tmp_path, cluster, monkeypatch, caplog):
    diagram, _ = from_notebook(2)
    options = {"vary": {"own.gain": list(range(40))}, "engine": "python", "out": tmp_path}

    def lose(process):
        def progress(*_):
            process.kill()
            process.wait()

        return progress

    monkeypatch.setattr("battflow.graph.studies.cluster.PATIENCE", 0.0)
    with pytest.raises(RunError, match="has no workers") as caught:
        diagram.sweep(**options, client=cluster.client, progress=lose(cluster.processes[1]))
    assert "has no workers. Waiting" in caplog.text
    first = np.isfinite(caught.value.result["y"]).sum()
    monkeypatch.undo()

    cluster.add_worker()
    with pytest.raises(RunError, match="scheduler no longer answers") as caught:
        diagram.sweep(**options, client=cluster.address, progress=lose(cluster.scheduler))
    table = diagram.sweep(**options)
    assert 0 < first < np.isfinite(caught.value.result["y"]).sum() == table.resumed < 40
    assert table["y"].tolist() == list(range(0, 80, 2))


def test_a_sweep_tells_once_what_a_block_says_of_its_runs(caplog):
    cold = {"temperature": "-20 degC", "duration": 200}
    load("soc_from_log").metric("last", of="filter.soc").sweep({"soc_guess": [0.5, 0.6, 0.7]}, set=cold, jobs=1)
    assert caplog.text.count("of the sweep, and perhaps in others") == 1
