import numpy as np
import pytest

from battflow.graph import Diagram, InputError


def driven(dt=1, engine="python", duration=None, **settings):
    diagram = Diagram(dt=dt, **({"duration": duration} if duration else {})).add("car", "DriveCycle", **settings)
    return diagram.record("car.current", "car.speed").run(engine=engine)


@pytest.mark.parametrize(
    ("schedule", "seconds", "miles", "top_mph"),
    [("udds", 1369, 7.45, 56.7), ("US06", 600, 8.01, 80.3), ("hwfet", 765, 10.26, 59.9)],
)
def test_the_schedules_are_the_epas(schedule, seconds, miles, top_mph):
    result = driven(schedule=schedule, peak="3C", cell="example")
    assert result.time[-1] == seconds
    assert result["car.speed"].sum() / 1609.344 == pytest.approx(miles, abs=0.005)
    assert result["car.speed"].max() / 0.44704 == pytest.approx(top_mph, abs=0.05)
    assert result["car.current"].max() == pytest.approx(9)


@pytest.mark.parametrize("dt", [0.2, 0.3, 7.5])
def test_any_step_draws_the_depth(dt, engine):
    result = driven(dt, engine, schedule="us06", depth="30 %", capacity="2 Ah", repeat=2)
    assert result["car.current"][:-1].sum() * dt / 3600 == pytest.approx(1.2, rel=1e-10)


def test_a_car_with_no_losses_only_trades_kinetic_energy():
    ideal = {"drag_area": 0, "rolling": 0, "efficiency": 1, "regeneration": 1, "auxiliary": 0}
    result = driven(peak="1 A", **ideal)
    charge, energy = np.cumsum(result["car.current"])[:-1], result["car.speed"][1:] ** 2
    assert charge / charge.max() == pytest.approx(energy / energy.max(), abs=1e-12)
    with pytest.raises(InputError, match="loses no energy"):
        driven(depth=0.1, capacity=1, **ideal)


def test_it_can_go_on_forever():
    current = driven(schedule="us06", peak="5 A", repeat="forever", duration=1300)["car.current"]
    assert (current[600:] == current[:701]).all()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "one of peak and depth"),
        ({"peak": "1 A", "depth": 0.1}, "one of peak and depth"),
        ({"peak": "2C"}, "capacity"),
        ({"peak": 2}, "2 A or 2C"),
        ({"peak": "1 A", "schedule": "wltp"}, "udds, us06, hwfet"),
        ({"peak": "1 A", "duration": 2000}, "repeat: forever"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(InputError, match=words):
        driven(**settings)
