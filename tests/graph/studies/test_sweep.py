import csv
import json
import shutil
import socket
import subprocess
import sys
import time

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from battflow.graph import InputError, Interrupted, load
from battflow.graph.engine import compiler
from battflow.graph.files.spec import bundled_folder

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


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback, each a process of its own in an empty folder."""
    distributed = pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [[*dask, "scheduler", "--port", str(port), *local]]
    commands += [[*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local]] * 2
    (tmp_path / "elsewhere").mkdir()
    processes = [subprocess.Popen(c, cwd=tmp_path / "elsewhere", stderr=subprocess.DEVNULL) for c in commands]
    try:
        with distributed.Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
            yield address, client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_rows_even_when_a_worker_is_killed(file, cluster, monkeypatch):
    address, client, workers = cluster
    monkeypatch.chdir(file.parent)
    options = {"vary": {**VARY, "battery.cell": ["data/cell.yaml", "example"]}, "draws": 4, "seeds": 3}
    diagram = load(file)
    expected = diagram.sweep(**options)
    assert_same(diagram.sweep(**options, client=address), expected)

    def sabotage(stage, done, total):
        if done == 1:  # From now on the workers can have the files only from the job.
            monkeypatch.chdir(file.parent.parent)
            shutil.rmtree(file.parent)
        if done == 20:
            workers[0].kill()
            time.sleep(0.2)

    assert_same(diagram.sweep(**options, client=client, progress=sabotage), expected)
    assert len(client.nthreads()) == 1
