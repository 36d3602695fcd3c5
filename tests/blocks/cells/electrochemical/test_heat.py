"""Cells whose temperature changes: against PyBaMM on fine meshes, and against the first law."""

import json

import numpy as np
import pytest

from battflow.graph import Diagram, InputError, RunError

FARADAY, GAS = 96485.33212, 8.314462618
DOCUMENTED = {  # Voltage in mV, RMS and largest, and temperature in mK. The tests allow twice these.
    "ai2020_dfn_1C_45degC": (0.008, 0.08, 0),
    "chen2020_dfn_1C_0degC": (0.010, 0.02, 0),
    "chen2020_dfn_fast_charge": (0.040, 0.10, 0),
    "ai2020_dfn_lumped_3C": (0.029, 0.11, 3),
    "ai2020_dfn_lumped_pulse": (0.011, 0.03, 3),
    "chen2020_dfn_lumped_1C": (0.009, 0.02, 1),
    "chen2020_dfn_lumped_2C": (0.075, 0.16, 12),
    "chen2020_dfn_lumped_2C_mixing": (0.083, 0.19, 12),
    "ai2020_spm_lumped_2C": (0.008, 0.08, 6),
    "chen2020_spme_1C": (0.016, 0.02, 0),
    "ecker2015_dfn_1C": (0.015, 0.28, 0),
    "ecker2015_dfn_lumped_2C_cold_start": (0.020, 0.13, 1),
    "ecker2015_spm_3C": (0.059, 0.20, 0),
    "blend_dfn_1C": (0.008, 0.02, 0),
}
LINEAR = {
    "cell": "lg_m50",
    "soc0": 0.5,
    "anode_ocp": "0.6 - 0.5 * x",
    "cathode_ocp": "4.5 - x",
    "anode_entropic": 2e-4,
    "cathode_entropic": -1e-4,
    "anode_diffusivity": 1e-13,
    "cathode_diffusivity": 1e-13,
}
SMALL = {"DFN": {"particles": 3}, "SPMe": {"particles": 3}, "SPM": {}, "ReducedSPM": {}}
ENERGIES = {
    "anode_diffusion_energy": 3e4,
    "cathode_diffusion_energy": 2e4,
    "electrolyte_conduction_energy": 1e4,
    "electrolyte_diffusion_energy": 1.5e4,
}


def heated(model, body, dt=0.2, **settings):
    diagram = Diagram(dt=dt, inputs=["i"]).add("cell", model, **settings).add("body", "Thermal", **body)
    diagram.wire("i -> cell.current", "cell.heat -> body", "body.temperature -> cell.temperature")
    return diagram.record("cell.voltage", "cell.heat", "cell.anode_potential", "body.temperature")


def replay(folder, name, cell=None):
    case = json.loads((folder / "cases.json").read_text())[name]
    theirs, every = np.genfromtxt(folder / case["file"], delimiter=",", names=True), round(case["sample_step_s"] / 0.2)
    cell = cell or folder / case["bpx"]
    body = {"cell": cell, "heat_transfer": case["h_W_per_m2K"] or 0, "ambient": case["ambient_K"]}
    body |= {"initial": case["initial_K"]} | ({"heat_capacity": 1e20} if case["thermal"] == "isothermal" else {})
    settings = {"cell": cell, "soc0": case["soc0"], "heat_of_mixing": case["heat_of_mixing"]}
    settings |= {"electrolyte_conductivity": np.inf} if case["model"] == "SPM" else {}
    current = np.repeat(theirs["current_A"], every)[: (len(theirs) - 1) * every + 1]
    parts = [f"cell.{part}" for part in ("heat_ohmic", "heat_reaction", "heat_reversible", "anode_materials")]
    result = heated(case["model"], body, **settings).run(engine="auto", inputs={"i": current}, record=parts)
    return {name: result[name][::every] for name in result}, theirs


def check(ours, theirs, rms, largest, millikelvins):
    error = 1e3 * (ours["cell.voltage"] - theirs["voltage_V"])
    assert np.sqrt(np.mean(error**2)) < 2 * rms and np.abs(error).max() < 2 * largest
    assert ours["body.temperature"] == pytest.approx(theirs["temperature_K"], abs=2e-3 * millikelvins + 1e-9)
    for name in (name for name in theirs.dtype.names if name.startswith("heat") and "mixing" not in name):
        assert ours[f"cell.{name[:-2]}"] == pytest.approx(theirs[name], abs=6e-3 * theirs["heat_W"].max())
    if "anode_potential_V" in theirs.dtype.names:
        assert ours["cell.anode_potential"] == pytest.approx(theirs["anode_potential_V"], abs=2 * 0.09e-3)
    if "silicon_mean" in theirs.dtype.names:
        expected = np.column_stack([theirs["graphite_mean"], theirs["silicon_mean"]])
        assert ours["cell.anode_materials"] == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("name", DOCUMENTED)
def test_reference_traces(shared, name, caplog):
    check(*replay(shared / "thermal", name), *DOCUMENTED[name])
    assert not caplog.text


def test_the_bundled_lg_m50_is_chens(shared):
    name = "chen2020_dfn_lumped_2C"
    check(*replay(shared / "thermal", name, "lg_m50"), *DOCUMENTED[name])


@pytest.mark.parametrize("model", SMALL)
def test_a_wire_does_what_a_fixed_temperature_does(drive, model):
    settings, current = {**LINEAR, **ENERGIES, **SMALL[model]}, [10, 10, -4, 0, 3]
    body = {"heat_capacity": 1e20, "conductance": 0, "ambient": 268}
    wired = heated(model, body, 5, **settings).run(engine="python", inputs={"i": current})["cell.voltage"]
    cold, warm = (drive(model, current, 5, "python", temperature=t, **settings)["cell.voltage"] for t in (268, 298.15))
    assert wired == pytest.approx(cold, abs=1e-12)
    assert warm[0] - cold[0] > 0.05


@pytest.mark.parametrize("model", ["DFN", "SPMe", "SPM"])
def test_the_work_lost_round_a_cycle_becomes_heat(drive, model):
    current = np.repeat([5.0, -2.5, 0.0], [100, 200, 300])
    settings = {**LINEAR, **SMALL[model], "heat_of_mixing": True, "shells": 8, "film_resistance": 0.01}
    result = drive(model, current, 0.5, "python", ["heat", "heat_mixing", "heat_reversible", "n_li"], **settings)
    # The voltage is that at the start of a step. Over the step, it falls with the open-circuit voltage.
    falling = (0.5 * (0.910618 - 0.0263458) + (0.8539747 - 0.2638452)) / (5.153 * 3600)
    work = -current @ (result["cell.voltage"] - falling * current * 0.5 / 2)
    assert result["cell.heat"].sum() == pytest.approx(work, rel=1e-3)
    assert result["cell.heat_mixing"].sum() > 0.02 * work
    assert result["cell.heat_reversible"] == pytest.approx(current * 298.15 * 3e-4, abs=1e-12)
    assert np.ptp(result["cell.n_li"]) == 0


def test_a_temperature_out_of_range_stops_the_run():
    diagram = heated("SPM", {"heat_capacity": 0.01, "conductance": 0}, 1, cell="lg_m50")
    with pytest.raises(RunError, match="temperature"):
        diagram.run(engine="python", inputs={"i": [10] * 9})


def reacting(**settings):
    diagram = heated("SPM", {"heat_capacity": 1, "conductance": 0}, 1, cell="lg_m50")
    diagram.add("side", "SideReaction", cell="lg_m50", side_energy=4e4, **settings).record("side.k_soh")
    return diagram.wire("cell.y_phi -> side", "side.side_current -> cell.side_current")


def test_a_reaction_shares_the_wire_into_its_cells_temperature(caplog):
    result = reacting().run(engine="python", inputs={"i": [10] * 9})
    kelvins = result["body.temperature"]
    exponent = 0.4 * FARADAY / (2 * GAS * kelvins) + 4e4 / GAS * (1 / 298.15 - 1 / kelvins)
    assert result["side.k_soh"] == pytest.approx(-1.5e-7 * 3 * 0.75 / 5.86e-6 * np.exp(exponent), rel=1e-12)
    assert np.ptp(kelvins) > 5 and not caplog.text


def test_a_reaction_that_keeps_its_own_temperature_is_warned_of(caplog):
    reacting(temperature=298.15).plan()
    assert "A wire drives cell.temperature, but side.temperature stays at 298.15" in caplog.text


def test_a_shared_temperature_cannot_be_set_in_one_block_alone():
    diagram = Diagram(dt=1, inputs=["current"]).add("battery", "parts/battery.yaml", model="SPM")
    simulation = diagram.wire("current -> battery").start(engine="python")
    with pytest.raises(InputError, match="temperature"):
        simulation.set("battery.soc_model.temperature", 273.0)
