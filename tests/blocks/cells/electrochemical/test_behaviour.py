"""Conservation, stability, the valid range, and the internal profiles."""

import numpy as np
import pytest

from battflow.graph import Diagram, InputError, RunError

PROFILES = [
    f"{name}_profile"
    for name in (
        "anode_bulk",
        "cathode_bulk",
        "anode_current",
        "cathode_current",
        "concentration",
        "electrolyte_potential",
    )
]
LMO_SITES = 1.0452 * np.array([5e-5 * 0.58 * 16100, 2.54e-5 * 0.5 * 41000])


@pytest.mark.parametrize("model", ["DFN", "SPM"])
def test_lithium_and_salt_are_conserved(drive, model):
    current = 10 + 50 * np.sin(0.02 * np.arange(3000))
    engine = "auto" if model == "DFN" else "python"
    result = drive(model, current, engine=engine, record=[*PROFILES, "n_li", "soc"], cell="lmo", soc0=0.8, particles=10)
    anode, cathode, into, out_of, salt, potential = (result[f"cell.{name}"] for name in PROFILES)
    moved = np.append(0, np.cumsum(current)[:-1]) * 0.2 / 96487
    assert LMO_SITES[0] * anode.mean(1) == pytest.approx(LMO_SITES[0] * 0.566 - moved, rel=1e-11)
    assert np.column_stack([anode.mean(1), cathode.mean(1)]) @ LMO_SITES == pytest.approx(
        result["cell.n_li"], rel=1e-11
    )
    assert result["cell.n_li"] == pytest.approx(0.570893, abs=1e-6)
    assert result["cell.soc"] == pytest.approx((anode.mean(1) - 0.126) / 0.55, abs=1e-11)
    assert into.mean(1) * 1.0452 * 5e-5 == pytest.approx(current, abs=1e-9)
    assert out_of.mean(1) * 1.0452 * 2.54e-5 == pytest.approx(-current, abs=1e-9)
    pores = np.repeat([5e-5 * 0.332 / 10, 3.64e-5 * 0.5 / 5, 2.54e-5 * 0.33 / 10], [10, 5, 10])
    assert salt @ pores / pores.sum() == pytest.approx(1200, rel=1e-11)
    # At first the salt is even, so the separator's drop is Ohm's law alone.
    assert np.diff(potential[0, 10:15]) == pytest.approx(-10 / 1.0452 * 3.64e-5 / 5 / (0.632914 * 0.5**1.5), rel=1e-5)


def test_spm_and_dfn_have_the_same_ports():
    def ports(model):
        diagram = Diagram(dt=1, inputs=["i"]).add("cell", model, cell="lfp", particles=8).wire("i -> cell.current")
        node = next(node for node in diagram.plan().root.nodes() if node.path == "cell")
        return node.inputs, node.outputs

    assert ports("SPM") == ports("DFN") == ports("ReducedSPM")


@pytest.mark.parametrize(("cell", "current", "seconds"), [("lmo", 60, 240), ("lfp", 25, 350)])
def test_long_steps_stay_stable(drive, cell, current, seconds):
    fine = drive("DFN", np.full(5 * seconds + 1, current), cell=cell)["cell.voltage"]
    for dt, most in ((1, 2e-3), (10, 20e-3)):
        coarse = drive("DFN", np.full(seconds // dt + 1, current), dt=dt, cell=cell)["cell.voltage"]
        assert coarse == pytest.approx(fine[:: 5 * dt], abs=most)


def test_the_voltage_is_repeatable_to_rounding_error():
    """It must not matter from where Newton's method starts."""
    diagram = Diagram(dt=0.2, inputs=["current"]).add("cell", "DFN", cell="lfp", soc0=0.3)
    diagram.wire("current -> cell.current").record("cell.voltage")
    node = next(node for node in diagram.plan().root.nodes() if node.path == "cell")
    cell, side, voltages = node.copies[0], np.zeros(1), []
    for _ in range(5):
        cell.solve(25.0, side)
        cell.update(25.0, side)
    for before in (-2.5, -2.500001, 500.0, -1e5, 0.0, float("nan")):
        cell.solve(before, side)
        cell.solve(-2.5, side)
        voltages.append(cell.voltage())
    assert np.ptp(voltages) < 1e-14


@pytest.mark.parametrize("model", ["DFN", "SPM"])
@pytest.mark.parametrize(
    ("cell", "soc0", "current", "words"),
    [
        ("lfp", 0.1, 2.5, "past empty: its anode"),
        ("lfp", 0.9, -25, "past full: its anode"),
        ("lmo", 0.1, 6, "past empty: its cathode"),
        ("lmo", 0.9, -60, "past full: its anode"),
    ],
)
def test_a_cell_driven_too_far_stops(drive, model, cell, soc0, current, words):
    with pytest.raises(RunError, match=words) as caught:
        drive(model, np.full(20_000, current), cell=cell, soc0=soc0)
    result = caught.value.result
    assert len(result.time) > 100 and np.isfinite(result["cell.voltage"]).all()
    assert f"at t = {result.time[-1] + 0.2:.10g} s" in str(caught.value)


def test_a_drained_electrolyte(drive):
    settings = {"cell": "lfp", "electrolyte_diffusivity": 1e-11}
    with pytest.raises(RunError, match="electrolyte in its cathode") as caught:
        drive("DFN", np.full(2000, 40), **settings)
    coarse = caught.value.result["cell.voltage"]
    coarse = coarse[: np.argmax(coarse < 2.7)]  # Below that the voltage falls almost straight down.
    fine = drive("DFN", np.full(20 * len(coarse) - 19, 40), dt=0.01, **settings)["cell.voltage"]
    assert coarse == pytest.approx(fine[::20], abs=10e-3)


def held(model, cell, soc0, steps, dt):
    diagram = Diagram(dt=dt).add("cycler", "Cycler", cell=cell, steps=steps).add("cell", model, cell=cell, soc0=soc0)
    diagram.wire("cycler.current -> cell.current", "cell.voltage -> cycler.voltage")
    result = diagram.record("cycler.current", "cycler.step", "cell.voltage", "cell.soc").run()
    return (result[name][result["cycler.step"] == 2] for name in ("cycler.current", "cell.voltage", "cell.soc"))


@pytest.mark.parametrize("model", ["DFN", "SPM"])
@pytest.mark.parametrize(
    ("cell", "verb", "volts"), [("lfp", "Charge", 3.6), ("lmo", "Charge", 4.0), ("lmo", "Discharge", 3.0)]
)
def test_a_voltage_hold(model, cell, verb, volts):
    steps = [f"{verb} at 1C until {volts} V", f"Hold at {volts} V until C/20"]
    soc0 = 0.9 if verb == "Charge" else 0.1
    current, voltage, soc = held(model, cell, soc0, steps, 1)
    assert np.abs(voltage - volts).max() < 1e-9
    assert (np.diff(np.abs(current[10:])) < 0).all()
    fine, _, fine_soc = held(model, cell, soc0, steps, 0.05)
    assert len(current) == pytest.approx(len(fine) / 20, rel=0.02)
    assert soc[-1] == pytest.approx(fine_soc[-1], abs=2e-4)


def loop_gap(drive, cell, soc0, steps, dt):
    """In mV, from the second step on: how far the voltage in a loop is from that of its current played back."""
    diagram = Diagram(dt=dt).add("cycler", "Cycler", cell=cell, steps=steps).add("cell", "DFN", cell=cell, soc0=soc0)
    diagram.wire("cycler.current -> cell.current", "cell.voltage -> cycler.voltage")
    result = diagram.record("cycler.current", "cycler.step", "cell.voltage", "cell.soc").run()
    played = drive("DFN", result["cycler.current"], dt, cell=cell, soc0=soc0)["cell.voltage"]
    return 1e3 * np.abs(played - result["cell.voltage"])[result["cycler.step"] > 1].max()


@pytest.mark.parametrize(
    ("cell", "soc0", "steps", "documented"),
    [
        ("lfp", 0.1, ["Discharge at 2.5C until 2.0 V", "Hold at 2.0 V until C/20"], (0.005, 2.1)),
        ("lfp", 0.9, ["Charge at 2.5C until 3.6 V", "Hold at 3.6 V until C/20"], (0.005, 0.2)),
        ("lmo", 0.9, ["Charge at 1C until 4.0 V", "Hold at 4.0 V until C/20"], (0.03, 0.3)),
        ("lmo", 0.1, ["Discharge at 1C until 3.0 V", "Hold at 3.0 V until C/20"], (1.7, 7.8)),
        ("lmo", 0.9, ["Charge at 1C until 4.0 V", "Hold at 4.0 V until C/20", "Discharge at 1C for 2 s"], (2.7, 7.0)),
    ],
)
def test_a_loop_moves_the_voltage_no_more_than_is_documented(drive, cell, soc0, steps, documented):
    assert (np.divide([loop_gap(drive, cell, soc0, steps, dt) for dt in (0.2, 1)], documented) < 2).all()


def test_a_loop_on_a_nearly_vertical_potential(drive, shared):
    steps = ["Rest for 1 s", "Discharge at 1C for 10 s", "Hold at 3.3 V for 2 s"]
    gaps = [loop_gap(drive, shared / "bpx/lfp_18650_cell_BPX.json", 1, steps, dt) for dt in (0.2, 1)]
    assert (np.divide(gaps, (190, 300)) < 2).all()


@pytest.mark.parametrize(("particles", "order"), [(1, 1), (2, 2), (7, 30)])
def test_any_size_rests_at_its_open_circuit_voltage(drive, particles, order):
    result = drive("DFN", [0, 6, 0], engine="python", cell="lmo", soc0=0, particles=particles, pade_order=order)
    assert result["cell.voltage"][0] == pytest.approx(3.3792, abs=1e-4)
    assert (result["cell.voltage"][1:] < result["cell.voltage"][0]).all()


@pytest.mark.parametrize("model", ["DFN", "SPM", "ReducedSPM"])
@pytest.mark.parametrize(
    ("name", "value"),
    [("film_resistance", 0.01), ("anode_diffusivity", 1e-15), ("anode_i0", 3), ("electrolyte_conductivity_scale", 0.5)],
)
def test_a_wire_drives_a_parameter(drive, model, name, value):
    settings = {"cell": "lmo", "soc0": 0.5, "particles": 4}
    diagram = Diagram(dt=0.2, duration=1).add("i", "Constant", value=30).add("knob", "Constant", value=value)
    diagram.add("cell", model, **settings).wire("i -> cell.current", f"knob -> cell.{name}").record("cell.voltage")
    driven = diagram.run(engine="python")["cell.voltage"]
    assert driven == pytest.approx(drive(model, [30] * 6, engine="python", **settings, **{name: value})["cell.voltage"])
    assert abs(driven - drive(model, [30] * 6, engine="python", **settings)["cell.voltage"]).max() > 1e-4


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cell": None}, "needs a cell"),
        ({"cell": "example"}, "kind circuit"),
        ({"soc0": -0.5}, "anode would start"),
        ({"n_li0": "2 mol"}, "cathode would start"),
        ({"anode_full": 0.001}, "anode_empty is 0.008"),
        ({"anode_i0": 1, "anode_rate_constant": 1e-6}, "one of anode_i0 and anode_rate_constant"),
        ({"anode_ocp": "sqrt(0.5 - x)"}, "anode_ocp: it has no sensible value"),
        ({"anode_ocp": "0.1 + y"}, "uses y"),
        ({"anode_ocp": "0.1 V"}, "constant"),
        ({"anode_ocp": {"x": [0.4, 0.6], "y": [0.2, 0.1]}}, "does not cover"),
        ({"electrolyte_conductivity": "1 - c"}, "must be above 0"),
        ({"anode_radius": "1 V"}, "wrong unit"),
        ({"hold": "first_order", "pade_order": 3}, "pade_order 2"),
    ],
)
def test_refusals(drive, settings, words):
    with pytest.raises(InputError, match=words):
        drive("SPM", [0, 0], engine="python", **{"cell": "lfp", **settings})
