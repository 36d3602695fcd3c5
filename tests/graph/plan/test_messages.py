"""A bad diagram is refused with its file, its line, the cause and a mend."""

import re

import pytest

from battflow.graph import Diagram, InputError

HEAD = """\
dt: 0.1 s
duration: 1 s
blocks:
  amps: {type: Constant, value: 1 A}
  volts: {type: Constant, value: 1 V}
  pair: {type: Constant, value: [1, 2]}
"""
CELL = "  cell: {type: Circuit, cell: example}\n"
FILTER = "  f: {type: EKF, model: %s, measure: {%s: {std: 1}}, estimate: {%s}}\n"
EXAMPLE = "{type: Circuit, cell: example}"

FAULTS = [
    ("  g: {type: Gian}", 7, "no block type 'Gian'", "Did you mean Gain?"),
    ("  g: {type: gain}", 7, "no block type 'gain'", "Did you mean Gain?"),
    ("  g: {gain: 2}", 7, "has no type", "type: Gain"),
    ("  g: 5", 7, "should be a mapping", "type: Gain"),
    ("  s: {type: Sine, frequncy: 2}", 7, "no parameter 'frequncy'", "Did you mean frequency?"),
    ("  s:\n    type: Sine\n    frequency: 2 V", 9, "2 V has the wrong unit", "in Hz"),
    ("  s:\n    type: Sine\n    amplitude: 0,5", 9, "comma", "point"),
    ("  n: {type: Noise}", 7, "needs a value for std", "battflow blocks Noise"),
    ("  n: {type: Noise, std: -1}", 7, "-1 is out of range", "at least 0"),
    ("  n: {type: Noise, std: $nope}", 7, "no parameter 'nope'", "parameters:"),
    ("  n: {type: Noise, std: 1 mV}\nwires: [amps -> n]", 7, "1 mV has the wrong unit", "in A"),
    ("  d: {type: PRBS, order: 2.5}", 7, "not a whole number", "3"),
    ("  c: {type: Clock, dt: 0.25 s}", 7, "not a whole multiple", "0.2 s"),
    ("  c: {type: Clock, unit: V}", 7, "cannot be given in V", "unit"),
    ("  my-block: Clock", 7, "cannot be a name", "letters"),
    ("  f: {type: Formula, expression: x.real}", 7, "expression", "It may hold"),
    ("  p: {type: nowhere.yaml}", 7, "no file", "folder"),
    ("  p: {type: diagram.yaml}", 7, "includes itself", "own blocks"),
    ("wirs: []", 7, "no key 'wirs'", "Did you mean wires?"),
    (CELL + "wires:\n  - volts -> cell", 9, "volts.y (V) cannot feed cell.current (A)", "Gain"),
    (CELL + "wires:\n  - pair -> cell", 9, "(size 2) cannot feed cell.current (size 1)", "pair.y[0]"),
    (CELL + "wires:\n  - pair[2] -> cell", 9, "no pair.y[2]", "from 0"),
    (CELL + "wires:\n  - amps -> cell.curent", 9, "not an input", "Did you mean current?"),
    (CELL + "wires:\n  - amps -> cell.voltage", 9, "an output, not an input", "current"),
    (CELL + "wires:\n  - amps -> cell\n  - amps -> cell.soc0", 10, "used up when the block is set up", "r0"),
    (CELL + "wires:\n  - amps -> cell\n  - volts -> cell.enable", 10, "cannot feed cell.enable", "Compare"),
    (CELL + "wires:\n  - amps cell", 9, "needs an arrow", "->"),
    (CELL + "wires: [amps -> cell]\nplots: [cell]", 9, "several outputs", "cell.voltage"),
    ("  s: Sum\nwires:\n  - amps -> s.u1\n  - volts -> s.u2", 10, "volts.y (V) cannot feed s.u2 (A)", "Gain"),
    ("  m: Mux\nwires: [pair -> m.u1, m -> m.u2]", 7, "grow without end", "Mux"),
    ("metrics:\n  m: {of: amps, reduce: rsm}", 8, "no reduction", "rms"),
    ("metrics:\n  m: {of: amps, expect: {below: 1 V}}", 8, "wrong unit", "in A"),
    ("metrics:\n  m: {of: amps, afer: 1}", 8, "no key 'afer'", "Did you mean after?"),
    (FILTER % (EXAMPLE, "volts", ""), 7, "no output 'volts'", "voltage"),
    (FILTER % (EXAMPLE, "voltage", "soc0: {}"), 7, "soc0 is used up", "capacity"),
    (FILTER % ("{type: Sensor}", "y", "bias: {std: 1}"), 7, "is random", "drift"),
    (FILTER % ("{type: Integrator, dt: 1}", "y", "y: {std: 1}"), 7, "dt of its own", "filter"),
    (FILTER % ("{type: Relay}", "y", "on: {}"), 7, "not a float", "out of the model"),
    (FILTER % (EXAMPLE, "voltage", "") + "wires:\n  - volts -> f.current, f.voltage", 9,
     "(V) cannot feed f.current (A)", "Did you mean f.voltage?"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "line", "cause", "mend"), FAULTS)
def test_fault(refusal, text, line, cause, mend):
    first, second = refusal(HEAD + text + "\n").splitlines()
    assert re.match(rf".*diagram\.yaml:{line}: ", first)
    assert cause in first
    assert mend in second


def test_all_faults_come_at_once_and_none_is_an_echo(diagram):
    text = (
        HEAD
        + "  a: Gian\n  b: {type: Sine, phase: x}\n  c: Sum\nwires:\n  - a -> c.u1\nplots: [a, nothing]\nseed: -1\n"
    )
    with pytest.raises(InputError) as caught:
        diagram(text).plan()
    assert [problem.place.line for problem in caught.value.problems] == [7, 8, 9, 12, 13]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"set": {"amp.value": 1}}, "Did you mean amps?"),
        ({"set": {"amps.valu": 1}}, "set amps.valu: amps: Constant has no parameter 'valu'"),
        ({"set": {"dt": "0 s"}}, "a step cannot be 0 s"),
        ({"case": "cold"}, "no case 'cold'"),
        ({"record": ["amps.z"]}, "amps.z is not an output"),
        ({"set": {"duration": None}}, "nothing ends this run"),
        ({"set": {"duration": 1e10}}, "would take over"),
    ],
)
def test_faulty_options(refusal, options, words):
    assert words in refusal(HEAD, **options)


def test_a_fault_in_a_subsystem_file_is_placed_in_that_file(refusal, write):
    write("outputs: [y]\nblocks:\n  a: {type: Sine, amplitud: 1}\nwires: [a -> y]\n", "parts/wave.yaml")
    assert "wave.yaml:3: p.a: Sine has no parameter 'amplitud'" in refusal(HEAD + "  p: parts/wave.yaml\n")


def test_a_later_format_asks_for_an_upgrade(refusal):
    assert "Upgrade" in refusal("format: 2\n" + HEAD)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("  a: {type: PDI}", ":4: a: there is no block type 'PDI'.\n  Did you mean PID?"),
        ("  a: Clock\nwires\n\n  # Here.\n  - a -> b\nplots: [a]", ":5: there is no colon and space after wires"),
        ("  a: Clock\nmetrics\n  m: {of: a}", ":5: there is no colon and space after metrics"),
        ("  a\n    type: Clock", ":4: there is no colon and space after a"),
        ("  a: Clock\n  b Clock\n  c: Clock", ":5: there is no colon and space after b"),
        ("  a: Clock\nseed:1\nplots: [a]", ":5: there is no colon and space after seed"),
        ("  a: {type: Constant, value: $(9**9**9**9)}", ":4: the expression '(9**9**9**9)' is too large"),
        ("  a: {type: Constant, value: .inf}", ":4: a: a signal cannot be infinite"),
        ("  a: {type: Integrator, zzz: 1}", "Its keys are: initial, lower, upper, "),
        ("  a: {type: Constant, value: [10 1]}", ":4: a.value: '10 1' is several numbers with no comma"),
        ("  a: {type: Constant, value: [1 -2]}", "'1 -2' is several numbers"),
        ("  a: {type: Constant, value: [0 0.5 A]}", "'0 0.5 A' is several numbers"),
        ("  a: {type: Constant, value: [0; 1]}", "'0; 1' is several numbers"),
        ("  a: {type: Constant, value: 1 - 2}", "To compute it, write $(1 - 2)."),
        ("  a: {type: Constant, value: 2*$x}\nparameters: {x: 3 m}", "To compute it, write $(2*x)."),
        ("  a: {type: Constant, value: $x^2}\nparameters: {x: 3 m}", "To compute it, write $(x^2)."),
        ("  a: {type: Constant, value: $x mv}\nparameters: {x: 3}", "'mv' is not a unit"),
        ("  a: {type: Constant, value: 1, unit: %}", 'needs quotes, as in unit: "%"'),
        ("  a: {type: Formula, expression: sin(t)}", "`... -> a.t`. A Clock block gives the time."),
        ("  a: {<<: 3, type: Clock}", ":4: << merges mappings"),
    ],
)
def test_a_slip_is_named_on_its_own_line(refusal, lines, words):
    message = refusal(f"dt: 1\nduration: 1\nblocks:\n{lines}\n")
    assert words in message
    assert message.count("upper") <= 1


@pytest.mark.parametrize(("text", "value"), [("2 1/s", 2), ("2 1 / s", 2), ("-$x", -3), ("1e-$x", 1e-3), ("$x m^2", 3)])
def test_what_only_resembles_a_slip_is_read(diagram, text, value):
    constant = diagram(f"dt: 1\nduration: 1\nparameters: {{x: 3}}\nblocks:\n  a: {{type: Constant, value: {text}}}")
    assert constant.run(engine="python")["a"][0] == value


def test_a_missing_extension_is_suggested(refusal, write):
    write("", "motor.png")
    write("", "motor.yaml")
    assert "Did you mean motor.yaml?" in refusal("based_on: motor\n")


def test_merge_keys_and_other_bases(diagram):
    result = diagram("""
        dt: 1
        duration: 1
        blocks:
          a: &low {type: Step, at: 1, before: 0x10, after: 0o17}
          b: &high {type: Step, before: 5, after: 7}
          c: {after: 2, <<: *low}
          d: {<<: [*high, *low]}
    """).run()
    assert [result[name].tolist() for name in "acd"] == [[16, 15], [16, 2], [5, 7]]


def test_an_output_may_have_the_name_of_its_block(diagram):
    result = diagram("""
        dt: 1
        duration: 1
        blocks:
          part:
            outputs: {pid: pid.integral}
            blocks: {one: Step, pid: {type: PID, kp: 5, ki: 2}}
            wires: [one -> pid]
        record: [part.pid, part.pid.y]
    """).run()
    assert (result["part.pid"].tolist(), result["part.pid.y"].tolist()) == ([0, 2], [5, 7])


def test_a_block_that_is_built_in_python_is_named_once():
    with pytest.raises(InputError) as caught:
        Diagram(dt=1, duration=1).add("double", "Gain", gain="x").run()
    assert caught.value.cause == "double.gain: 'x' is not a number."


def test_a_power_of_a_parameter_is_refused_though_the_same_text_was_read_before():
    def cell(area):
        diagram = Diagram(dt=1, duration=1, parameters={"side": "0.3 m"}).add("load", "Constant", value=1)
        return diagram.add("cell", "SPM", cell="lg_m50", area=area).wire("load -> cell.current")

    cell("0.3 m^2").plan()
    with pytest.raises(InputError, match=r"write \$\(side\^2\)"):
        cell("$side^2").plan()
