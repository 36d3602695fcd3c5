import numpy as np
import pytest

from battflow.graph import Diagram, InputError

SIGNALS = ["current", "step", "cycle", "new_step", "new_cycle"]


def alone(steps, engine="python", duration=None, **settings):
    diagram = Diagram(dt=0.1, **({"duration": duration} if duration else {})).add(
        "c", "Cycler", steps=steps, **settings
    )
    result = diagram.record(*(f"c.{name}" for name in SIGNALS)).run(engine=engine)
    return {name: result[f"c.{name}"].tolist() for name in SIGNALS}


def on_a_cell(steps):
    """The cell is a capacitor of 36 F, from 3 V to 4 V, behind 1 ohm."""
    diagram = Diagram(dt=0.05).add("c", "Cycler", capacity=0.01, steps=steps)
    diagram.add("cell", "Circuit", capacity=0.01, ocv=[3, 4], r0=1, soc0=0.5)
    diagram.wire("c.current -> cell.current", "cell.voltage -> c.voltage", "cell.soc -> c.soc")
    return diagram.record("c.current", "c.step", "cell.voltage", "cell.soc")


def test_timed_steps_repeat_and_end_the_run(engine):
    assert alone(["Discharge at 2C for 0.3 s", "Charge at 1 A for 0.1 s"], engine, cell="lfp", repeat=2) == {
        "current": [5, 5, 5, -1, 5, 5, 5, -1, -1],
        "step": [1, 1, 1, 2, 1, 1, 1, 2, 2],
        "cycle": [1, 1, 1, 1, 2, 2, 2, 2, 2],
        "new_step": [1, 0, 0, 1, 1, 0, 0, 1, 0],
        "new_cycle": [1, 0, 0, 0, 1, 0, 0, 0, 0],
    }


def test_after_the_last_step():
    assert alone("Discharge at 1 A for 0.2 s", duration=0.4, then="rest")["current"] == [1, 1, 0, 0, 0]
    assert alone("Discharge at 1 A for 0.2 s", duration=0.4, repeat="forever")["cycle"] == [1, 1, 2, 2, 3]


def test_a_step_that_dt_lengthens_is_warned_of(caplog):
    assert len(alone("Rest for 0.25 s")["current"]) == 4
    assert "0.25 s lasts 0.3 s" in caplog.text


def test_each_kind_of_hold(engine):
    steps = ["Charge at 0.1 A until 3.7 V", "Hold at 3.7 V until 5C", "Discharge at 0.5 W for 2 s"]
    result = on_a_cell([*steps, "Discharge at 20 ohm until 50 % SOC"]).run(engine=engine)
    current, voltage = (
        [result[name][result["c.step"] == n] for n in (1, 2, 3, 4)] for name in ("c.current", "cell.voltage")
    )
    assert current[0] == pytest.approx(-0.1) and voltage[0][-2] < 3.7 <= voltage[0][-1]
    assert voltage[1] == pytest.approx(3.7, abs=1e-12)
    assert 0.05 * len(current[1]) == pytest.approx(36 * np.log(2), abs=0.2)
    assert current[2] * voltage[2] == pytest.approx(np.full(40, 0.5))
    assert voltage[3] / current[3] == pytest.approx(20)
    assert result["cell.soc"][-1] <= 0.5 < result["cell.soc"][-2]


def test_only_a_hold_makes_a_loop():
    assert not on_a_cell(["Charge at 1C until 3.7 V"]).plan().order.loops
    assert on_a_cell(["Hold at 3.7 V for 1 s"]).plan().order.loops


def test_what_it_needs():
    with pytest.raises(InputError, match="capacity"):
        alone("Charge at 1C for 1 s")
    with pytest.raises(InputError, match="needs the cell's voltage"):
        alone("Charge at 1 A until 4 V")
    with pytest.raises(InputError, match="not a count"):
        alone("Rest for 1 s", repeat=0)


def test_each_faulty_step_is_named_with_its_line(refusal):
    message = refusal("""
        dt: 1
        blocks:
          cycler:
            type: Cycler
            steps:
              - Rest for 1 h
              - Rest for ever
              - Float at 3 V
    """)
    assert "diagram.yaml:7" in message and "diagram.yaml:8" in message and "diagram.yaml:6" not in message
