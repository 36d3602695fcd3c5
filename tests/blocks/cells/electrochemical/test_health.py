"""The side reaction in its loop with a cell, and the film."""

import numpy as np
import pytest

from battflow.graph import Diagram
from battflow.graph.studies import sweep

THERMAL = 2 * 8.314 * 298.15 / 96487
SPECIFIC_AREA, VOLUME = 3 * 0.381 / 3.5961e-6, 0.3108 * 2.8853e-5
CURRENT = -2.5 + 20 * np.sin(0.3 * np.arange(25))


def looped(model, y_phi="y_phi", reaction=None, **settings):
    diagram = Diagram(dt=0.2, inputs=["current"]).add("cell", model, cell="lfp", soc0=0.7, **settings)
    diagram.add("soh", "SideReaction", cell="lfp", **(reaction or {}))
    diagram.wire("current -> cell.current", f"cell.{y_phi} -> soh.y_phi", "soh.side_current -> cell.side_current")
    return diagram.record("cell.voltage", "cell.y_phi", "cell.n_li", "cell.soc", "soh.side_current", "soh.k_soh")


def run(diagram, *record):
    return diagram.run(engine="python", inputs={"current": CURRENT}, record=record)


def test_the_loop_equals_the_closed_form():
    result = run(looped("SPM"), "cell.anode_surface")
    x = result["cell.anode_surface"]
    ocp = 0.6379 + 0.5416 * np.exp(-305.5309 * x) - 0.044 * np.tanh((x - 0.1958) / 0.1088)
    ocp -= 0.1978 * np.tanh((x - 1.0571) / 0.0854) + 0.6875 * np.tanh((x + 0.0117) / 0.0529)
    ocp -= 0.0175 * np.tanh((x - 0.5692) / 0.0875)
    exchange = SPECIFIC_AREA * 8.6963e-7 * 29482 * np.sqrt(1266.9 * x * (1 - x))
    k1, k2, k4 = exchange / np.exp(ocp / THERMAL), -exchange * np.exp(ocp / THERMAL), CURRENT / VOLUME
    k3 = -1.5e-6 * SPECIFIC_AREA * np.exp(0.4 / THERMAL)
    assert result["soh.k_soh"] == pytest.approx(-1146.18, abs=0.005)
    assert result["cell.y_phi"] == pytest.approx(
        (k4 - np.sqrt(k4**2 - 4 * k1 * (k2 + k3))) / (2 * (k2 + k3)), rel=1e-10
    )


@pytest.mark.parametrize(
    ("model", "y_phi", "settings"),
    [
        ("SPM", "y_phi", {}),
        ("SPM", "y_phi", {"hold": "first_order"}),
        ("DFN", "y_phi", {}),
        ("DFN", "y_phi_profile", {}),
    ],
)
def test_the_lithium_lost_is_the_side_reactions_integral(model, y_phi, settings):
    diagram = looped(model, y_phi, {"side_i0": 1e-4}, particles=4, **settings)
    result = run(diagram, "cell.anode_bulk_profile", "cell.cathode_bulk_profile")
    side = result["soh.side_current"].reshape(len(CURRENT), -1).mean(1)
    lost, drawn = (np.append(0, np.cumsum(amperes)[:-1]) * 0.2 / 96487 for amperes in (-side * VOLUME, CURRENT))
    anode = VOLUME * 0.381 * 29482 * result["cell.anode_bulk_profile"].mean(1)
    cathode = 0.3108 * 6.5205e-5 * 0.48 * 10355 * result["cell.cathode_bulk_profile"].mean(1)
    assert lost[-1] > 1e-6
    assert result["cell.n_li"][0] - result["cell.n_li"] == pytest.approx(lost, abs=1e-15)
    assert anode[0] - anode == pytest.approx(drawn + lost, abs=1e-15)
    assert cathode - cathode[0] == pytest.approx(drawn, abs=1e-15)


def test_each_particle_may_have_its_own_rate():
    rates = np.array([0, 1e-6, 2e-6, 5e-6])
    result = run(looped("DFN", "y_phi_profile", {"side_i0": list(rates)}, particles=4), "cell.y_phi_profile")
    expected = -rates * SPECIFIC_AREA * np.exp(0.4 / THERMAL) * result["cell.y_phi_profile"]
    assert result["soh.side_current"] == pytest.approx(expected, rel=1e-10)
    assert result["cell.y_phi"] == pytest.approx(result["cell.y_phi_profile"].mean(1), rel=1e-12)


def test_reactions_add():
    two = Diagram(dt=0.2, inputs=["current"]).add("cell", "SPM", cell="lfp", soc0=0.7).add("sum", "Sum")
    two.add("a", "SideReaction", cell="lfp", side_i0=1e-6).add("b", "SideReaction", cell="lfp", side_i0=5e-7)
    two.wire("current -> cell.current", "cell.y_phi -> a, b", "sum -> cell.side_current")
    two.wire("a.side_current -> sum.u1", "b.side_current -> sum.u2")
    assert run(two, "sum")["sum"] == pytest.approx(run(looped("SPM"))["soh.side_current"], rel=1e-11)


def test_the_reduced_model_loses_nothing():
    reduced, full = run(looped("ReducedSPM")), run(looped("SPM"))
    assert reduced["cell.y_phi"][0] == pytest.approx(full["cell.y_phi"][0], rel=1e-12)
    assert np.ptp(reduced["cell.n_li"]) == 0
    assert reduced["cell.soc"][-1] == pytest.approx(
        0.7 - CURRENT[:-1].sum() * 0.2 / (96487 * VOLUME * 0.381 * 29482 * 0.965)
    )


def test_the_film_grows_and_resists():
    diagram = looped("SPM").add("film", "FilmGrowth", cell="lfp", film_resistance=0.002, film_molar_mass=7.3e4)
    diagram.wire("soh.side_current -> film", "film.resistance -> cell.film_resistance")
    result, bare = run(diagram, "film.resistance"), run(looped("SPM", film_resistance=0))
    grown = -7.3e4 * 0.2 / (SPECIFIC_AREA * 2100 * 96487) * np.append(0, np.cumsum(result["soh.side_current"])[:-1])
    assert result["film.resistance"] == pytest.approx(0.002 + grown, rel=1e-12)
    drop = CURRENT * (0.002 + grown) / (SPECIFIC_AREA * VOLUME)
    assert bare["cell.voltage"] - result["cell.voltage"] == pytest.approx(drop, abs=1e-13)


def test_the_battery_part(diagram):
    result = diagram("""
        dt: 0.2
        inputs: [current]
        blocks:
          battery: {type: parts/battery.yaml, model: SPM, soc0: 0.7}
        wires: [current -> battery]
        record: [battery.side_current]
    """).run(engine="python", inputs={"current": CURRENT})
    assert result["battery.side_current"] == pytest.approx(run(looped("SPM"))["soh.side_current"], rel=1e-11)


def k_soh(kelvins=298.15, area=SPECIFIC_AREA):
    return -1.5e-6 * area * np.exp(0.4 * 96487 / (2 * 8.314 * kelvins))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"temperature": "0 degC"}, k_soh(273.15)),
        ({"anode_radius": 2e-6, "anode_solid_fraction": 0.5}, k_soh(area=7.5e5)),
        ({"gas_constant": 8.5, "faraday_constant": 96000}, k_soh(298.15 * 8.5 / 8.314 * 96487 / 96000)),
    ],
)
def test_a_reaction_follows_its_cell(settings, expected, caplog):
    assert run(looped("SPM", **settings))["soh.k_soh"] == pytest.approx(expected, rel=1e-12)
    assert not caplog.text


def test_a_reaction_keeps_a_value_of_its_own_with_a_warning(caplog):
    run(looped("SPM", reaction={"temperature": "0 degC"}, temperature=273.15))
    assert not caplog.text
    result = run(looped("SPM", reaction={"temperature": 310}, temperature=273.15))
    assert result["soh.k_soh"] == pytest.approx(k_soh(310), rel=1e-12)
    assert "soh has temperature = 310.0, but cell, which feeds it, has 273.15" in caplog.text


AGEING = """
    dt: 1
    duration: 1
    blocks:
      rest: {type: Constant, value: 0 A}
      battery: {type: parts/battery.yaml, model: SPM, soc0: 0.7}
      mean: {type: Reduce, to: mean}
      film: {type: FilmGrowth, cell: lfp}
    wires:
      - rest -> battery
      - battery.side_current -> mean -> film
      - film.resistance -> battery.soc_model.film_resistance
    record: [battery.side_current, film.resistance, film.thickness]
    metrics: {k_soh: {of: battery.k_soh, reduce: first}}
"""


def test_a_film_follows_its_cell_through_other_blocks(diagram, caplog):
    settings = {"battery.soc_model.film_resistance": 0.004, "battery.soc_model.anode_radius": 1.143e-6}
    result = diagram(AGEING).run(settings, engine="python")
    grown = -result["battery.side_current"][0] * 0.073 / (1e6 * 2100 * 96487)
    assert result["film.resistance"][0] == 0.004
    assert result["film.thickness"][1] == pytest.approx(grown, rel=1e-12, abs=0)
    assert not caplog.text


def test_a_reaction_follows_its_cell_in_every_run_of_a_sweep(diagram):
    kelvins = np.array([298.15, 273.15, 318.15])
    table = sweep(diagram(AGEING), {"battery.soc_model.temperature": kelvins.tolist()}, engine="python")
    assert list(table["k_soh"]) == pytest.approx(k_soh(kelvins), rel=1e-12)
    rates = {"battery.soh_model.side_i0": [1.5e-6, 3e-6], "battery.soc_model.temperature": [273.15]}
    assert list(sweep(diagram(AGEING), rates, engine="python")["k_soh"]) == pytest.approx(k_soh(273.15) * np.r_[1, 2])


def test_a_surface_that_a_wire_changes_is_warned_of(caplog):
    run(looped("SPM").add("left", "Constant", value=0.3).wire("left -> cell.anode_solid_fraction"))
    assert "keep the surface that they start with" in caplog.text
