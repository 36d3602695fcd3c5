"""Plain functions as blocks, against the same functions called directly."""

import functools
import importlib
import math
import sys
from typing import Annotated, Any, NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

from battflow.graph import (
    Amperes,
    Block,
    Diagram,
    InputError,
    Ohms,
    RunError,
    Vector,
    Volts,
    Watts,
    load,
    output,
    param,
)

TIME = np.arange(4.0)


def on_clock(function, **settings):
    return Diagram(dt=1, duration=3).add("t", "Clock").add("f", function, **settings).wire("t -> f").record("f")


def values(diagram, engine="python", **options):
    return diagram.run(engine=engine, **options)["f"]


def line(x, slope=2, *, offset=1.0, shape="straight"):
    return slope * x + offset if shape == "straight" else -x


class Loss(NamedTuple):
    drop: Volts
    heat: Watts


def resistor(current: Amperes, resistance: Ohms) -> Loss:
    return Loss(resistance * current, resistance * current**2)


def turned(v: Vector, matrix) -> Vector:
    return np.array([matrix[0, 1] * v[1], matrix[1, 0] * v[0]])


def test_ports_units_parameters_and_defaults(engine):
    d = Diagram(dt=1, duration=3).add("t", "Clock").add("load", "Constant", value=500, unit="mA")
    d.add("r", resistor, resistance="20 mohm").add("line", line, slope=3).add("both", "Mux", inputs=2)
    d.add("turned", turned, matrix=[[0, -1], [2, 0]]).add("root", lambda y, on=True: math.cos(y) if on else 0.0)
    d.wire("load -> r", "t -> line -> both.u1", "root -> root.y, both.u2", "both -> turned")
    simulation = d.record("r.drop", "r.heat", "line", "turned").start(engine=engine)
    simulation.step()
    simulation.set("r.resistance", "40 mohm")
    simulation.run()
    result = simulation.result()
    assert_allclose(result["r.drop"], [0.01, 0.02, 0.02, 0.02])
    assert_allclose(result["r.heat"], [0.005, 0.01, 0.01, 0.01])
    assert_allclose(result["turned"], np.c_[np.full(4, -0.7390851332151607), 2 * (3 * TIME + 1)])


def test_any_argument_can_be_set_or_wired():
    assert_allclose(values(on_clock(line), set={"f.offset": "5 m"}), 2 * TIME + 5)
    assert_allclose(values(on_clock(line, shape="other")), -TIME)
    assert_allclose(values(on_clock(line).wire("t -> f.offset")), 3 * TIME)
    assert_allclose(values(on_clock(line, slope=7).wire("t -> f.slope")), TIME**2 + 1)


def test_a_changed_function_never_runs_stale_code():
    scope = {"__name__": "notebook", "gain": 2.0}
    exec("def f(x): return gain * x", scope)
    d = on_clock(scope["f"])
    assert_allclose(values(d, "compiled"), 2 * TIME)
    scope["gain"] = 3.0
    assert_allclose(values(d, "compiled"), 3 * TIME)
    first = scope["f"]
    exec("def f(x, more=4): return gain + x + more", scope)
    assert_allclose(values(on_clock(scope["f"]), "compiled"), TIME + 7)
    first.__code__, first.__defaults__ = scope["f"].__code__, (5,)  # As a notebook's autoreload does.
    assert_allclose(values(d, "compiled"), TIME + 8)


def test_what_cannot_be_compiled_runs_in_python(caplog):
    simulation = on_clock(lambda x: float(f"{x}5")).start()
    simulation.run()
    assert_allclose(simulation.result()["f"], TIME + 0.05)
    assert "f cannot be compiled" in caplog.text


def test_a_function_is_a_model_whose_parameters_can_be_estimated():
    u, y = np.array([1.0, 2, 3]), np.array([2.1, 3.9, 6.2])
    model = {"type": lambda u, k: k * u, "k": 1}
    d = Diagram(dt=1, inputs=["u", "y"]).add("f", "EKF", model=model, estimate={"k": {"std": 10}}, measure={"y": 0.1})
    d.wire("u -> f.u", "y -> f.y").record("f.k")
    for settings, x in (({}, u), ({"f.model.type": lambda u, k: k * u**2}, u**2)):
        found = d.run(set=settings, engine="python", inputs={"u": u, "y": y})["f.k"][-1]
        assert found == pytest.approx((1 / 100 + x @ y / 0.01) / (1 / 100 + x @ x / 0.01))


def test_a_function_stands_wherever_a_block_does():
    d = Diagram(dt=1, duration=3, blocks={"t": "Clock", "f": {"type": line, "slope": 4}}, wires=["t -> f"])
    assert_allclose(values(d), 4 * TIME + 1)
    assert_allclose(values(d, set={"f": lambda x: -x}), -TIME)
    assert_allclose(values(d, set={"f.type": lambda x, slope: slope - x}), 4 - TIME)
    inner = Diagram(inputs=["u"], outputs={"y": "g"}, blocks={"g": line}, wires=["u -> g"])
    assert_allclose(values(on_clock(inner), set={"f.g": lambda x: x * x}), TIME**2)


def test_a_blocks_own_parameter_still_takes_a_function_as_it_is():
    class Applies(Block):
        model: Any = param()

        @output
        def y(self, u):
            return self.model(u)

    assert_allclose(values(on_clock(Applies, model=math.sin)), np.sin(TIME))
    assert_allclose(values(on_clock(Applies, model=math.sin), set={"f.model": line}), 2 * TIME + 1)


def test_a_function_of_a_file_is_saved_by_name_and_read_anew(write, tmp_path, monkeypatch):
    write("def scaled(x, k=1.0):\n    return k * x\n\ndef helper(*things): pass\n", "my_maths.py")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "my_maths", importlib.import_module("my_maths"))
    d = on_clock(sys.modules["my_maths"].scaled, k=3).metric("last", of="f")
    d.save(tmp_path / "saved.yaml")
    assert_allclose(values(load(tmp_path / "saved.yaml", trust=True)), 3 * TIME)
    with pytest.raises(InputError, match="--trust"):
        load(tmp_path / "saved.yaml").plan()
    sweep = {"vary": {"f.k": [1, 2]}, "engine": "python", "out": tmp_path / "swept"}
    assert_allclose(load(tmp_path / "saved.yaml", trust=True).sweep(**sweep)["last"], [3, 6])
    write("def scaled(x, k=1.0):\n    return k + x\n", "my_maths.py")
    assert_allclose(values(load(tmp_path / "saved.yaml", trust=True)), 3 + TIME)
    with pytest.raises(InputError, match="has changed"):
        load(tmp_path / "saved.yaml", trust=True).sweep(**sweep)


def Gain(x):
    return x


def test_saving_is_refused_if_the_file_would_name_something_else():
    def line(x):
        return x

    for function in (line, lambda x: x, Gain):
        with pytest.raises(InputError, match="cannot be saved"):
            on_clock(function).to_yaml()


def in_volts(x: Annotated[float, "V"]):
    return x


def gives_text(x) -> str:
    return str(x)


@pytest.mark.parametrize(
    ("function", "settings", "message"),
    [
        (line, {"slop": 1}, "(?s)no argument 'slop'.*Did you mean slope"),
        (lambda *x: 0, {}, r"test_functions.py:\d+: the function <lambda> takes \*x"),
        (lambda x, dt=0.1: x * dt, {"dt": 2}, "argument named dt"),
        (lambda x, time: x, {"time": 2}, "argument named time"),
        (in_volts, {}, r"cannot feed f.x \(V\)"),
        (gives_text, {}, "returns str"),
        (np.sin, {}, "block f: sin is not a plain function"),
        (functools.partial(line, slope=1), {}, "a partial is not a plain function"),
    ],
)
def test_refusals(function, settings, message):
    with pytest.raises(InputError, match=message):
        on_clock(function, **settings).plan()


def test_a_failure_names_the_block_and_the_line():
    with pytest.raises(RunError, match=r"(?s)f.y is not a finite number at t = 2 s.*test_functions.py:\d+"):
        values(on_clock(lambda x: 1 / (x - 2)))
    with pytest.raises(RunError, match="annotate its result"):
        values(on_clock(lambda x: (x, x)))
