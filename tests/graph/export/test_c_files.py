"""Exports as C, built and used as firmware would. With BATTFLOW_THOROUGH=1, every bundled diagram is built."""

import math
import os
import re

import numpy as np
import pytest
from typer.testing import CliRunner

from battflow.app.cli import app
from battflow.graph import Diagram, InputError, load
from battflow.graph.files.spec import bundled_diagrams

SAMPLE = ["algebraic_loop", "bouncing_ball", "drive_cycle", "soc_from_log", "windup"]
LAG = """
    title: A lag
    dt: 0.5 s
    duration: 10 s
    inputs: {flow: A}
    outputs: {level: store}
    blocks:
      pump: {type: Gain, gain: 2}
      store: Integrator
    wires: [flow -> pump -> store]
"""


def numbers(text):
    return [float(word) for word in text.split()]


@pytest.fixture
def lag(diagram, tmp_path):
    return diagram(LAG).export(tmp_path / "out", name="lag", inputs={"flow": np.sin(np.arange(21))})


@pytest.mark.parametrize("float32", [False, True])
@pytest.mark.parametrize("name", bundled_diagrams() if os.environ.get("BATTFLOW_THOROUGH") else SAMPLE)
def test_an_export_builds_without_a_warning_and_replays_its_rows(name, float32, run_c, command, tmp_path, caplog):
    export = load(name).export(tmp_path, float32=float32)
    flags = ["-Wdouble-promotion"] * float32
    command("clang", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", *flags, "-fsyntax-only", export.files[1])
    if name in SAMPLE or "the export stops" not in caplog.text:  # Some of the papers' filters need every digit.
        assert "Passed" in run_c(export, *flags)
    assert float32 or "the export" not in caplog.text


def test_it_needs_only_the_maths_library_and_changes_no_global(command, tmp_path):
    source = load("soc_from_log").export(tmp_path, block="filter").files[1]
    command("gcc", "-std=c99", "-c", "-fno-stack-protector", "-fno-pic", source, "-o", "it.o")
    symbols = [line.split()[-2:] for line in command("nm", "it.o").splitlines()]
    assert {kind for kind, _ in symbols} <= set("TtrU")
    assert {name for kind, name in symbols if kind == "U"} <= set(dir(math))
    assert all(name.startswith("filter_") for kind, name in symbols if kind == "T")


def test_the_test_program_notices_a_wrong_number(lag, run_c):
    lag.files[1].write_text(lag.files[1].read_text().replace("gain = 2.0;", "gain = 2.001;"))
    with pytest.raises(AssertionError, match="FAILED: number 0 of the outputs"):
        run_c(lag)


def test_instances_parameters_and_faults(lag, run_c):
    main = """
        lag_t a, b; lag_inputs in = {3}; lag_outputs out; lag_parameters p;
        lag_init(&a), lag_init(&b), lag_get_parameters(&b, &p);
        p.pump_gain = 10;
        printf("%d ", lag_set_parameters(&b, &p) == LAG_OK);
        p.pump_gain = NAN;
        printf("%d ", lag_set_parameters(&b, &p) == LAG_REFUSED);
        for (int k = 0; k < 3; k++) {
            lag_step(&a, &in, &out), printf("%g ", out.level);
            lag_step(&b, &in, &out), printf("%g ", out.level);
        }
        in.flow = NAN;
        printf("%d ", lag_step(&a, &in, &out) == LAG_NOT_FINITE);
        in.flow = 0;
        lag_step(&a, &in, &out), printf("%g %d", out.level, (int)sizeof a);
    """
    assert numbers(run_c(lag, main=main)) == [1, 1, 0, 0, 3, 15, 6, 30, 1, 9, lag.memory["RAM for each instance"]]


def test_a_saved_state_goes_on_and_a_damaged_one_is_refused(lag, run_c):
    main = """
        lag_t a, b; lag_inputs in = {3}; lag_outputs out; lag_saved saved;
        lag_init(&a), lag_init(&b), lag_step(&a, &in, &out), lag_save(&a, &saved);
        printf("%d ", lag_restore(&b, &saved) == LAG_OK);
        saved.numbers[0] += 1;
        printf("%d ", lag_restore(&b, &saved) == LAG_REFUSED);
        lag_step(&b, &in, &out), printf("%g %d", out.level, (int)sizeof saved);
    """
    assert numbers(run_c(lag, main=main)) == [1, 1, 3, lag.memory["A saved state"]]


@pytest.mark.parametrize(
    ("kind", "settings", "expected"),
    [
        ("CoulombCounter", {"capacity": "100 Ah", "soc0": 1}, 1 - 0.1 * 720 / 100),
        ("Integrator", {}, 0.1 * 720 * 3600),
    ],
)
def test_a_month_of_short_steps_loses_neither_time_nor_charge(kind, settings, expected, run_c, tmp_path):
    """One float would stop counting after two days, and each step's charge is a twentieth of its last digit."""
    d = Diagram(dt="10 ms", duration=1, inputs={"current": "A"}, outputs={"sum": "sum", "t": "clock", "on": "late"})
    d.add("sum", kind, **settings).add("clock", "Clock").add("late", "Step", at=720 * 3600 - 0.05).wire(
        "current -> sum"
    )
    main = """
        month_t m; month_inputs in = {0.1f}; month_outputs out; long on = 0;
        month_init(&m);
        for (long k = 0; k <= 720L * 3600 * 100; k++) month_step(&m, &in, &out), on += out.on > 0;
        printf("%.9g %.9g %ld", out.sum, out.t, on);
    """
    export = d.export(tmp_path, name="month", float32=True, inputs={"current": 0.1})
    assert numbers(run_c(export, "-march=native", main=main)) == pytest.approx([expected, 720 * 3600, 6], rel=1e-6)


def test_a_slow_block_is_exported_at_its_own_step_and_in_its_own_units(diagram, run_c, tmp_path):
    d = diagram("""
        dt: 0.1 s
        duration: 20 s
        blocks:
          load: {type: Constant, value: 1800 mA}
          counter: {type: CoulombCounter, capacity: 1 Ah, soc0: 1, dt: 2 s}
        wires: [load -> counter]
    """)
    export = d.export(tmp_path, block="counter")
    main = """
        counter_t c; counter_inputs in = {.current = 1.8}; counter_outputs out;
        counter_init(&c), counter_step(&c, &in, &out), counter_step(&c, &in, &out);
        printf("%g %g", COUNTER_DT, out.soc);
    """
    assert numbers(run_c(export, main=main)) == [2, 0.999]
    assert "Passed: 11 rows" in run_c(export)


def test_text_from_a_diagram_stays_text(run_c, tmp_path):
    nasty = '*/\n#error "out" /* ??/ \\\n é\0 <&> {{ 1/0 }}'
    d = Diagram(dt=1, duration=3, title=nasty, about=nasty, inputs={"int": "A"}, outputs={"for": "θ", "NAN": "auto"})
    d.add("θ", "Gain", gain=2, label=nasty).add("auto", "Formula", expression="3 * double").wire("int -> θ -> auto")
    export = d.export(tmp_path / "out", name="../3 */ x", inputs={"int": 1})
    assert {file.parent for file in export.files} == {tmp_path / "out"}
    assert "Passed" in run_c(export)


def test_single_precision_says_when_it_is_not_enough(tmp_path, caplog):
    d = Diagram(dt=1, duration=9).add("u", "Sine", frequency=0.1).add("f", "Formula", expression="(u + 1e8) - 1e8")
    export = d.wire("u -> f").record("f").export(tmp_path, float32=True)
    assert export.differences["f.y"] == pytest.approx(np.sin(0.4 * np.pi))
    assert "differs from the simulation" in caplog.text
    assert not re.search(r"\bdouble\b", export.files[0].read_text() + export.files[1].read_text())


def test_a_file_of_the_users_is_never_overwritten(diagram, write, tmp_path):
    mine = write("int mine;", "out/lag.c")
    with pytest.raises(InputError, match="not from an export"):
        diagram(LAG).export(tmp_path / "out", name="lag")
    assert [(file, file.read_text()) for file in mine.parent.iterdir()] == [(mine, "int mine;")]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"block": "pmup"}, "Did you mean pump"),
        ({"block": "pump", "outputs": "z"}, "no output 'z'"),
        ({"to": "cpp"}, "no export to 'cpp'"),
        ({"to": "fmu", "fmi": 1}, "Choose 2 or 3"),
    ],
)
def test_refusals(options, words, diagram, tmp_path):
    with pytest.raises(InputError, match=words):
        diagram(LAG).export(tmp_path, **options)


def test_a_block_with_no_form_in_c_is_named(tmp_path):
    def spread(x):
        return float(np.std([x, 1]))

    d = Diagram(dt=1, duration=2).add("t", "Clock").add("f", spread).wire("t -> f")
    with pytest.raises(InputError, match=r"f cannot be exported: .*test_c_files\.py:\d+"):
        d.export(tmp_path)


def test_the_command_takes_inputs_from_a_file(write, tmp_path):
    log = write("time [s],flow [mA]\n0,500\n1,1000\n2,0\n", "flow.csv")
    done = CliRunner().invoke(app, ["export", str(write(LAG)), "--inputs", str(log), "--out", str(tmp_path / "out")])
    assert "over 5 steps" in done.output
    assert "{1.0, 1.0}" in (tmp_path / "out" / "diagram_replay.c").read_text()
