"""The lumped body, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy import signal

from battflow.graph import Diagram, InputError

HEAT = 2 + 3 * np.sin(0.3 * np.arange(40))


def body(dt=50, **settings):
    diagram = Diagram(dt=dt, inputs=["heat"]).add("body", "Thermal", **settings).wire("heat -> body")
    return diagram.record("body.temperature", "body.surface_temperature", "body.cooling")


@pytest.mark.parametrize("cooling", [{"conductance": 0.1}, {"heat_transfer": "20 W/m^2/K", "cooling_area": "50 cm^2"}])
def test_one_body(cooling):
    diagram = body(heat_capacity=40, ambient="25 degC", initial="0 degC", **cooling)
    result = diagram.run(engine="python", inputs={"heat": np.full(40, 2.0)})
    assert result["body.temperature"] == pytest.approx(318.15 - 45 * np.exp(-result.time / 400), abs=1e-10)
    assert result["body.surface_temperature"] == pytest.approx(result["body.temperature"])


def test_a_surface_that_stores_nothing_divides_the_fall():
    result = body(heat_capacity=40, conductance=0.3, core_conductance=0.6).run(
        engine="python", inputs={"heat": [2] * 9}
    )
    rise = 10 * (1 - np.exp(-result.time / 200))
    assert result["body.temperature"] - 298.15 == pytest.approx(rise)
    assert result["body.surface_temperature"] - 298.15 == pytest.approx(rise * 2 / 3)
    assert result["body.cooling"] == pytest.approx(0.2 * rise)


@pytest.mark.parametrize("outer", [0.3, 0.0])
@pytest.mark.parametrize("dt", [0.1, 500])
def test_core_and_surface(dt, outer):
    A = np.array([[-0.5 / 60, 0.5 / 60], [0.5 / 5, -(0.5 + outer) / 5]])
    system = signal.cont2discrete((A, np.array([[1 / 60], [0]]), np.eye(2), np.zeros((2, 1))), dt)
    expected = 290 + signal.dlsim(system, HEAT, x0=[10, 10])[1]
    settings = {"heat_capacity": 65, "surface_heat_capacity": 5, "core_conductance": 0.5, "conductance": outer}
    result = body(dt, ambient=290, initial=300, **settings).run(engine="python", inputs={"heat": HEAT})
    assert result["body.temperature"] == pytest.approx(expected[:, 0], abs=1e-8)
    assert result["body.surface_temperature"] == pytest.approx(expected[:, 1], abs=1e-8)


def test_a_wire_drives_the_ambient(caplog):
    diagram = body(heat_capacity=40, conductance=0.1).add("air", "Constant", value="0 degC").wire("air -> body.ambient")
    result = diagram.run(engine="python", inputs={"heat": np.zeros(9)})
    assert result["body.temperature"] == pytest.approx(273.15 + 25 * np.exp(-result.time / 400))
    assert "Give it an initial" in caplog.text


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"heat_capacity": 40}, "how well it is cooled"),
        ({"cell": "lfp", "conductance": 1}, "needs a value for heat_capacity"),
        ({"heat_capacity": 40, "heat_transfer": 10}, "no area"),
        ({"heat_capacity": 40, "conductance": 1, "ambient": 25}, "25 is out of range"),
        ({"heat_capacity": 40, "conductance": 1, "surface_heat_capacity": 4}, "Add core_conductance"),
        ({"heat_capacity": 4, "conductance": 1, "surface_heat_capacity": 4, "core_conductance": 1}, "of the whole"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(InputError, match=words):
        body(**settings).run(engine="python", inputs={"heat": HEAT})
