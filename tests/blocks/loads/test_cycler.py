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


def watching(steps, name, signal, **settings):
    diagram = Diagram(dt=1).add("c", "Cycler", steps=steps, **settings).add("signal", "Ramp", **signal)
    result = diagram.wire(f"signal -> c.{name}").record("c.step", "c.reason", "c.current").run(engine="python")
    return result["c.step"].tolist(), result["c.reason"].tolist()


def test_a_step_ends_on_a_temperature():
    steps = ["Charge at 1 A for 1 h or until 27.5 degC", "Rest for 2 s or until < -5 °C"]
    signal = {"slope": "1 K/s", "initial": "298.15 K"}
    assert watching(steps, "temperature", signal) == ([1, 1, 1, 1, 2, 2, 2], [0, 0, 0, 5, 5, 1, 1])


def test_a_step_ends_on_any_signal():
    steps = ["Charge at 1 A until anode < -15 mV", "Rest until anode < -0.035 V"]
    assert watching(steps, "anode", {"slope": "-10 mV/s"}) == ([1, 1, 1, 2, 2], [0, 0, 5, 5, 5])
    assert watching(["Rest until flag > 0"], "flag", {"slope": 1, "at": 2})[0] == [1, 1, 1, 1]
    with pytest.raises(InputError, match=r"cannot feed c\.anode"):
        watching(steps, "anode", {"slope": "1 A/s"})
    with pytest.raises(InputError, match=r"c\.anode has no wire"):
        alone(steps)


def test_each_step_gives_its_reason():
    steps = ["Charge at 0.1 A until cut-off", "Hold at upper cut-off until 5C", "Discharge at 0.1 A until 50 % SOC"]
    diagram = on_a_cell([*steps, "Discharge at 0.1 A for 1 h or until cut-off"]).record("c.reason")
    result = diagram.run({"c.lower_cutoff": 3.3, "c.upper_cutoff": 3.7}, engine="python")
    ends = np.flatnonzero(np.diff(result["c.step"], append=0))
    assert result["c.reason"][ends].tolist() == [2, 3, 4, 2]
    assert result["cell.voltage"][ends[[0, 1, 3]]] == pytest.approx([3.7, 3.7, 3.3], abs=2e-4)
    with pytest.raises(InputError, match="gives no upper_cutoff"):
        diagram.run(engine="python")


def test_a_profile_starts_with_its_step(engine):
    profiles = {
        "other": {"durations": 9, "currents": [7]},
        "pulses": {"durations": [0.15, 0.15], "currents": ["2C", "-1C"]},
    }
    steps = ["Rest for 0.1 s", "Play pulses", "Play pulses for 0.4 s"]
    currents = alone(steps, engine, capacity=2, profiles=profiles)["current"]
    assert currents[:-1] == pytest.approx([0, 4, 1, -2, 4, 1, -2, 4])


def test_a_drive_cycle_and_a_log_as_profiles(write):
    car = {"schedule": "us06", "peak": "2C", "mass": 2000}
    expected = Diagram(dt=0.1).add("car", "DriveCycle", capacity=3, **car).record("car.current").run(engine="python")
    log = write("time (s),current (A)\n0,1\n0.2,3\n0.3,2\n", "log.csv")
    profiles = {"car": car, "log": {"file": log, "sign": "discharge_positive"}}
    currents = alone(["Play log", "Play car"], capacity=3, profiles=profiles)["current"]
    assert currents[:-1] == pytest.approx([1, 1, 3, 2, *expected["car.current"][:-1]], abs=1e-9)


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        (None, "no profile 'city'"),
        ("udds", "should be a mapping"),
        ({"schedule": "udds"}, "one of peak and depth"),
        ({"schedule": "udds", "peek": "1 A"}, "Did you mean peak"),
        ({"durations": [1, 2], "currents": [1, 2, 3]}, "3 currents and 2 durations"),
        ({"durations": 0, "currents": [1]}, "not above 0"),
    ],
)
def test_faulty_profiles(profile, words):
    with pytest.raises(InputError, match=words):
        alone("Play city", profiles=profile and {"city": profile})


def test_a_disabled_cycler_is_warned_of(caplog):
    diagram = (
        Diagram(dt=1, duration=2).add("c", "Cycler", steps="Discharge at 1 A for 9 s").add("on", "Constant", value=0)
    )
    diagram.wire("on -> c.enable").plan()
    assert "c goes on drawing its last current" in caplog.text
