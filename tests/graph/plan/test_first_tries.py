"""What a new user writes first with bases, copies and expressions either works, or is told why not."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from battflow.app.facts import block_facts
from battflow.graph import Diagram, InputError
from battflow.graph.files.scope import Scope

SHORT = "dt: 1\nduration: 2\n"
STRING = """
    dt: 1
    duration: 1
    parameters: {charge: 2 Ah, file: a.csv}
    blocks:
      load: {type: Constant, value: 1 A}
      cells: {type: Circuit, cell: example, copies: 2, each: {soc0: [0.5, 0.6]}}
      share: {type: Constant, value: $(1 / charge)}
      filter: {type: EKF, model: {type: Circuit, cell: example, soc0: 0.9, r0: 0.1}, measure: {voltage: 1e6}}
      part: {inputs: [u], outputs: {y: g}, blocks: {g: {type: Gain, gain: 3}}, wires: [u -> g]}
    wires: [load -> cells, load -> filter.current, load -> part, "cells.voltage[0] -> filter.voltage"]
    record: [cells.soc, cells.series_resistance, share, filter.soc, filter.series_resistance, part.y]
"""


@pytest.fixture
def over_string(write, diagram):
    write(STRING, "string.yaml")
    return lambda text="": diagram(f"based_on: string.yaml\n{text}")


def first_row(diagram, name, **settings):
    return diagram.run(set=settings, engine="python")[name][0]


@pytest.mark.parametrize("key", ["r0", "r1", "tau1", "c1", "r3", "capacity", "ocv"])
def test_null_leaves_the_cell_files_value(key):
    d = Diagram(dt=20, duration=20).add("load", "Constant", value="3 A")
    d.add("cell", "Circuit", cell="example", soc0=0.6, **{key: None}).wire("load -> cell")
    drop = 3 * (0.03 + 0.015 * (1 - math.exp(-1)) + 0.02 * (1 - math.exp(-20 / 400)))
    assert d.run(engine="python")["cell.voltage"][1] == pytest.approx(3.77 - 0.9 * 20 / 3600 - drop)


def test_null_undoes_a_setting_in_a_model_and_hides_no_misspelling(over_string):
    assert first_row(over_string(), "filter.series_resistance", **{"filter.model.r0": None}) == pytest.approx(0.03)
    with pytest.raises(InputError, match="no parameter 'sco0'"):
        over_string().plan({"cells.sco0": None})


@pytest.mark.parametrize(
    ("text", "signal", "value"),
    [
        ("parameters: {charge: 4}", "share", 1 / (4 * 3600)),
        ("blocks: {cells: {soc0: 0.3}}", "cells.soc", [0.3, 0.3]),
        ("blocks: {cells: {each: {r0: [1, 2]}}}", "cells.soc", [0.5, 0.6]),
        ("blocks: {cells: {each: {r0: [1, 2]}}}", "cells.series_resistance", [1, 2]),
        ("blocks: {filter: {model: {soc0: 0.4}}}", "filter.soc", 0.4),
        ("blocks: {filter: {model: {soc0: 0.4}}}", "filter.series_resistance", 0.1),
        ("blocks: {filter: {model: {type: Circuit, cell: example}}}", "filter.series_resistance", 0.03),
        ("blocks: {part: {blocks: {g: {gain: 5}}}}", "part.y", 5),
        ("blocks: {part: {blocks: {h: {type: Gain, gain: 2}}, wires: [u -> h -> g]}}", "part.y", 6),
    ],
)
def test_a_change_to_a_base_reaches_what_it_names_and_no_more(over_string, text, signal, value):
    assert_allclose(first_row(over_string(text), signal), value)


def test_a_parameter_of_a_base_may_be_set_to_null(over_string):
    assert over_string("parameters: {file: null}").plan().parameters["file"] is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("blocks: {cels: {soc0: 1}}", "no block cels to change.\n  Did you mean cells?"),
        ("parameters: {chrage: 1 Ah}", "no parameter chrage, and nothing uses it.\n  Did you mean charge?"),
        ("blocks: {cells: {each: {r0: 'normal(1, $(1 / 9))'}}}", "Make it a parameter"),
        ("blocks: {load: {solver: rk4}}", "Put solver: at the top"),
        ("metrics: {m: {of: 'cells[0].soc'}}", "Put the index last"),
    ],
)
def test_slips_are_named(over_string, text, message):
    with pytest.raises(InputError) as caught:
        over_string(text).plan()
    assert message in str(caught.value)


def test_a_new_parameter_may_resemble_one_of_the_base(over_string):
    d = over_string("parameters: {charge2: 7}\nblocks: {share: {value: $charge2}}")
    assert first_row(d, "share") == 7


def test_a_setting_overrules_each(over_string):
    assert_allclose(first_row(over_string(), "cells.soc", **{"cells.soc0": 0.2}), [0.2, 0.2])
    assert_allclose(first_row(over_string(), "cells.soc", **{"cells.each.soc0.1": 0.2}), [0.5, 0.2])


def test_the_report_does_not_give_the_first_copys_value_for_all(over_string):
    shown = {p.name: p.value for p in block_facts(over_string().plan().root.children["cells"]).parameters}
    assert (shown["soc0"], shown["cell"]) == ("0.5 in the first copy, and others differ", "example")


THERMOSTAT = """
    dt: 1
    duration: 2
    parameters: {setpoint: 20 degC}
    blocks:
      rate: {type: Constant, value: 2}
      room: {type: Integrator, initial: 18 degC}
      cooler: {type: Relay, lower: $(setpoint - 0.5), upper: $(setpoint + 0.5)}
    wires: [rate -> room -> cooler]
"""


def test_a_worked_out_temperature_is_converted_or_doubted(diagram, caplog):
    result = diagram(THERMOSTAT).run(set={"room.unit": "degC"}, engine="python")
    assert (list(result["cooler"]), caplog.text) == ([0, 0, 1], "")
    diagram(THERMOSTAT).plan()
    assert "cooler.lower is 292.65 K, but the block's input has no known unit" in caplog.text


def test_a_sum_of_two_temperatures_is_doubted_and_their_mean_is_not(caplog):
    scope = Scope({"a": "20 degC", "b": "2 degC"})
    assert scope.resolve("$((a + b) / 2)").value == pytest.approx(284.15)
    assert not caplog.text
    scope.resolve("$(a + b)")
    assert "adds temperatures" in caplog.text


def test_pow_is_a_power_with_its_unit(diagram, refusal):
    assert str(Scope({"side": "3 m"}).resolve("$(pow(pow(side, 2), 0.5) + side)")) == "6 m"
    text = SHORT + "blocks: {t: Clock, f: {type: Formula, expression: '-pow(1 + x, 3)'}}\nwires: [t -> f]"
    assert list(diagram(text).run(engine="python")["f"]) == [-1, -8, -27]
    assert "gives pow 1 arguments" in refusal(text.replace(", 3)", ")"))


def test_the_matrix_exponential_of_a_rotation():
    turned = Scope({"A": [[0, 1], [-1, 0]]}).resolve("$(expm(A * 0.5))")
    assert_allclose(turned, [[math.cos(0.5), math.sin(0.5)], [-math.sin(0.5), math.cos(0.5)]])


@pytest.mark.parametrize(
    ("text", "message"), [("A - L @ C", "matrix with a number"), ("exp(A)", "write expm"), ("expm(L)", "square")]
)
def test_what_looks_like_matrix_algebra_and_is_not(text, message):
    with pytest.raises(InputError, match=message):
        Scope({"A": [[0, 1], [0, 0]], "L": [1, 2], "C": [1, 0]}).resolve(f"$({text})")


def test_an_expression_may_hold_the_time_alone(diagram):
    metrics = "metrics: {a: {of: r, minus: time^2}, b: {of: r, where: time > 0.5, reduce: min}, c: {of: time}}"
    result = diagram(SHORT + "blocks: {r: {type: Ramp, slope: 5}}\n" + metrics).run(engine="python")
    assert result.metrics == {"a": 6, "b": 5, "c": 2}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("metrics: {m: {of: 2 * small, unit: mV}}", "taken as V, but it comes from small.y, which is in mV"),
        ("metrics: {m: {of: small, minus: 2 * large}}", "taken as mV, but it comes from large.y, which is in V"),
        ("plots: [[large, 2 * small]]", "taken as V, but it comes from small.y, which is in mV"),
        ("metrics: {m: {of: 2 * large, reduce: integral, unit: Wh}}", "is not converted to Wh"),
        ("metrics: {m: {of: 2 * large, unit: mV}, n: {of: 2 * small}}", ""),
    ],
)
def test_a_unit_that_an_expression_loses_is_not_assumed_in_silence(diagram, caplog, text, warning):
    blocks = "blocks: {large: {type: Constant, value: 3 V}, small: {type: Constant, value: 3 V, unit: mV}}\n"
    diagram(SHORT + blocks + text).plan()
    assert warning in caplog.text
    assert bool(warning) == bool(caplog.text)


def test_an_integrated_acceleration_is_a_speed():
    d = Diagram(dt=1, duration=1).add("gravity", "Constant", value="9.81 m/s^2").add("speed", "Integrator")
    assert str(d.wire("gravity -> speed").plan().root.children["speed"].outputs["y"].unit) == "m/s"


def test_a_legend_indexes_the_whole_difference(diagram):
    result = diagram(SHORT + "blocks: {a: {type: Constant, value: [1, 2]}, b: Step}\nplots: [a - b]").run()
    texts = result.plot().axes[0].get_legend().get_texts()
    assert [text.get_text() for text in texts] == ["(a - b)[0]", "(a - b)[1]"]


def test_a_filter_takes_an_integrator_and_a_constant_by_their_names():
    model = Diagram(outputs={"position": "x"}).add("speed", "Constant", value=0).add("x", "Integrator")
    d = Diagram(dt=1, duration=5).add("seen", "Ramp", slope=2, initial=7)
    estimate = {"x": {"std": 10}, "speed": {"std": 10}}
    d.add("filter", "EKF", model=model.wire("speed -> x"), estimate=estimate, measure={"position": 1e-3})
    result = d.wire("seen -> filter.position").run(engine="python")
    assert_allclose(np.r_[result["filter.x"][-1], result["filter.speed"][-1]], [17, 2], rtol=1e-5)
