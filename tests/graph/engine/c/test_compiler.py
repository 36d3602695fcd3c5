"""Finding a compiler, the cache, and threads."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy.testing import assert_array_equal

from battflow.graph import Diagram, InputError, load
from battflow.graph.engine.c import compiler


def clock():
    return Diagram(dt=1, duration=2).add("clock", "Clock")


@pytest.mark.parametrize("command", ["none", "false"])
def test_without_a_compiler_that_works_auto_takes_numba(command, monkeypatch):
    monkeypatch.setenv("CC", command)
    with pytest.raises(InputError, match=r"(?s)no C compiler.*Install gcc or clang"):
        clock().run(engine="c")
    simulation = clock().start()
    simulation.compile()
    assert simulation.engine == "compiled"


def test_changing_parameters_does_not_recompile():
    load("kalman_soc").run(engine="c")
    before, settings = compiler.compilations, {"seed": 4, "duration": 50, "battery.r0": 0.05}
    changed = load("kalman_soc").run(settings, engine="c")
    assert compiler.compilations == before
    assert_array_equal(changed.recording.rows, load("kalman_soc").run(settings, engine="python").recording.rows)


@pytest.mark.parametrize("damage", ["none", "truncated", "unwritable"])
def test_the_disk_cache_serves_a_later_process_and_damage_costs_only_time(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("BATTFLOW_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(compiler, "_loaded", {})
    if damage == "unwritable":
        (tmp_path / "cache").write_text("a file where the folder should be")
    clock().run(engine="c")
    for file in (tmp_path / "cache").glob("*.cached") if damage == "truncated" else ():
        file.write_bytes(file.read_bytes()[:100])
    compiler._loaded.clear()
    before = compiler.compilations
    assert clock().run(engine="c")["clock"].tolist() == [0, 1, 2]
    assert compiler.compilations - before == (damage != "none")


def test_threads_share_the_code_and_nothing_else():
    def run(seed):
        return load("kalman_soc").run({"seed": seed}, engine="c").recording.rows

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(run, range(8)))
    assert_array_equal(together, [run(seed) for seed in range(8)])
    assert (together[0] != together[1]).any()
