"""Wherever a number with a unit goes, it keeps its meaning or is refused."""

import math

import numpy as np
import pytest

from battflow.graph import Diagram, InputError, load


def run(blocks, wires, **more):
    spec = {"dt": 1, "duration": 3, "blocks": blocks, "wires": wires}
    settings, inputs = more.pop("set", None), more.pop("given", None)
    return Diagram.from_spec(spec | more).run(set=settings, inputs=inputs, engine="python")


def constants(**values):
    return {name: {"type": "Constant", "value": value} for name, value in values.items()}


KELVINS = {"k": {"type": "Saturation", "unit": "K"}}


def test_charge_over_capacity_is_a_fraction():
    blocks = constants(i="2 A", q="2 Ah") | {"charge": "Integrator", "share": {"type": "Product", "operations": "*/"}}
    result = run(blocks, ["i -> charge -> share.u1", "q -> share.u2"], duration=900)
    assert result["share.y"][-1] == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("a", "signs", "b", "kelvins"),
    [
        ("25 degC", "++", "5 K", 303.15),
        ("5 K", "++", "25 degC", 303.15),
        ("30 degC", "+-", "25 degC", 5),
        ("30 degC", "+-", 25, 5),
        ("25 degC", "+-", "300 K", -1.85),
        ("25 degC", "++", "5 degC", 303.15),
    ],
)
def test_sums_of_temperatures(a, signs, b, kelvins):
    blocks = constants(a=a, b=b) | {"s": {"type": "Sum", "signs": signs}} | KELVINS
    assert run(blocks, ["a -> s.u1", "b -> s.u2", "s -> k"])["k.y"][0] == pytest.approx(kelvins)


def test_a_thermal_mass_cools_towards_an_ambient_in_celsius():
    blocks = constants(ambient="25 degC") | {
        "gap": {"type": "Sum", "signs": "+-"},
        "rate": {"type": "Gain", "gain": "0.5 /s"},
        "mass": {"type": "Integrator", "initial": "45 degC"},
    }
    result = run(blocks, ["ambient -> gap.u1", "mass -> gap.u2", "gap -> rate -> mass"])
    assert result["mass.y"] == pytest.approx(298.15 + 20 * 0.5 ** np.arange(4))


def test_entropic_heat_takes_the_absolute_temperature():
    blocks = constants(t="25 degC", i="10 A", d="0.1 mV/K") | {"p": {"type": "Product", "operations": "***"}}
    assert run(blocks, ["t -> p.u1", "i -> p.u2", "d -> p.u3"])["p.y"][0] == pytest.approx(0.29815)


def test_an_amplitude_in_kelvins_fits_a_wire_in_celsius():
    wave = {"type": "Sine", "offset": "25 degC", "amplitude": "2 K", "frequency": 0.25}
    assert run({"t": wave} | KELVINS, ["t -> k"])["k.y"][1] == pytest.approx(300.15)


def test_a_bare_setting_keeps_the_unit_that_it_replaces():
    assert run(constants(t="25 degC") | KELVINS, ["t -> k"], set={"t.value": 30})["k.y"][0] == pytest.approx(303.15)


def test_an_inputs_default_keeps_its_unit():
    assert run(KELVINS, ["t -> k"], inputs={"t": {"default": "25 degC"}})["k.y"][0] == pytest.approx(298.15)


@pytest.mark.parametrize(
    ("value", "metric", "holds"),
    [
        ("400 K", {"expect": {"near": "25 degC", "within": "0.5 degC"}}, False),
        ("298.5 K", {"expect": {"near": "25 degC", "within": "0.5 degC"}}, True),
        ("400 K", {"minus": "25 degC", "expect": {"below": "1 degC"}}, False),
        ("46 mV", {"unit": "mV", "expect": {"below": 10}}, False),
        ("46 mV", {"unit": "mV", "expect": {"above": 10}}, True),
    ],
)
def test_bounds_on_metrics(value, metric, holds):
    result = run(constants(a=value), [], metrics={"m": {"of": "a", **metric}})
    assert result.plan.metrics[0].expect.hold(result.metrics["m"]) == holds


def test_a_pid_gain_with_a_unit_does_not_depend_on_the_wires_scale():
    blocks = {"e": {"type": "Constant", "value": "1 V", "unit": "mV"}, "c": {"type": "PID", "kp": "2 A/V"}}
    assert run(blocks, ["e -> c"], set={"c.upper": "5000 A"})["c.y"][0] == pytest.approx(2)
    for settings in ({"c.upper": "3 V"}, {"c.ki": "10 min"}, {"c.kd": "1 V"}):
        with pytest.raises(InputError, match=r"its (limits|ki|kd)"):
            run(blocks, ["e -> c"], set=settings)


def test_radians_per_second_in_a_formula_and_as_a_frequency():
    blocks = {
        "t": "Clock",
        "formula": {"type": "Formula", "expression": "sin($w * t)"},
        "sine": {"type": "Sine", "frequency": "$w"},
        "halved": {"type": "Sine", "frequency": "$(w / 2)"},
        "turns": {"type": "Sine", "frequency": "$(w / (2 * pi))"},
    }
    result = run(blocks, ["t -> formula"], parameters={"w": "10 rad/s"})
    expected = [math.sin(10), math.sin(10), math.sin(5), math.sin(10)]
    assert [result[f"{name}.y"][1] for name in list(blocks)[1:]] == pytest.approx(expected)


def test_a_mux_brings_its_inputs_to_one_scale():
    blocks = constants(a="1 V") | {"b": {"type": "Constant", "value": "5 mV", "unit": "mV"}, "m": "Mux"}
    assert run(blocks, ["a -> m.u1", "b -> m.u2"], record=["m"])["m.y"][0] == pytest.approx([1, 0.005])


def test_a_scale_that_a_bare_gain_loses_is_told(caplog):
    blocks = {
        "i": {"type": "Constant", "value": 500, "unit": "mA"},
        "g": {"type": "Gain", "gain": 2},
        "c": {"type": "CoulombCounter", "capacity": 100},
    }
    run(blocks, ["i -> g -> c"], set={"g.unit": "mA"})
    assert not caplog.text
    run(blocks, ["i -> g -> c"])
    assert "comes from i.y, which is in mA. State unit: on g." in caplog.text


@pytest.mark.parametrize("text", ["q + 1", "max(q, 3)", "round(q)", "q^n", "1 if q > 3 else 0", "min(T, 30)"])
def test_arithmetic_refuses_a_bare_number_beside_a_unit_that_is_not_si(text):
    with pytest.raises(InputError, match="with a plain number"):
        run(constants(a=f"$({text})"), [], parameters={"q": "2 Ah", "n": 1, "T": "25 degC"})


@pytest.mark.parametrize(("text", "value"), [("max(q, 0)", 2), ("q + q / 2", 3), ("T + 5", 303.15), ("abs(q)", 2)])
def test_arithmetic_that_is_plain_goes_through(text, value):
    result = run(constants(a=f"$({text})"), [], parameters={"q": "2 Ah", "T": "25 degC"})
    assert result["a.y"][0] == pytest.approx(value)


def test_ambiguous_numbers_do_not_pass_in_silence(caplog):
    run({"t": {"type": "Table", "times": [0, 1, 2], "values": [0, 500, "800 mA"]}}, [])
    assert "t.values: 800 mA has a unit, and 500 beside it has none" in caplog.text
    with pytest.raises(InputError, match="unit of the block's input is not known"):
        run(constants(a=1) | {"q": {"type": "Integrator", "initial": "2 Ah"}}, ["a -> q"])


@pytest.mark.parametrize(("dt", "wires", "held"), [(2, [], [0, 0, 2, 2]), (1, ["early -> s.enable"], [0, 1, 1, 1])])
def test_a_wire_straight_through_a_subsystem_is_held(dt, wires, held):
    blocks = {
        "t": "Clock",
        "early": {"type": "Compare", "test": "<", "threshold": 2},
        "s": {"dt": dt, "inputs": ["u"], "outputs": ["y"], "blocks": {"idle": "Clock"}, "wires": ["u -> y"]},
    }
    assert list(run(blocks, ["t -> s.u", "t -> early", *wires], record=["s.y"])["s.y"]) == held


def test_each_python_file_imports_its_own_neighbours_as_they_are_now(write):
    def value(folder, number):
        write(f"NUMBER = {number}\n", f"{folder}/numbers_beside.py")
        source = """
            from battflow.graph import Block, output
            from numbers_beside import NUMBER

            class Own(Block):
                @output
                def y(self) -> float:
                    return NUMBER
        """
        write(source, f"{folder}/own.py")
        path = write("dt: 1\nduration: 1\npython: [own.py]\nblocks: {a: Own}\n", f"{folder}/d.yaml")
        return load(path, trust=True).run(engine="python")["a.y"][0]

    assert [value("one", 1), value("two", 2), value("one", 300)] == [1, 2, 300]


@pytest.mark.parametrize(("dt", "warned"), [(1, True), (0.01, False)])
def test_a_circuit_held_at_a_voltage_warns_of_too_long_a_step(caplog, dt, warned):
    cell = {"type": "Circuit", "capacity": 5, "ocv": "3 + soc", "soc0": 0.5, "r0": 0.01, "r1": 0.025, "tau1": 0.5}
    blocks = {"cell": cell, "hold": {"type": "Constraint", "target": 3.51}}
    run(blocks, ["cell.voltage -> hold -> cell.current"], dt=dt)
    assert ("may ring or grow" in caplog.text) == warned
