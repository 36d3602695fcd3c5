"""Cell files of our own format."""

import numpy as np
import pytest

from battflow.blocks.cells.files import bundled_cells, read_cell
from battflow.graph import Diagram, InputError


def test_a_cell_based_on_another(drive, write):
    path = write("based_on: lmo\nparameters:\n  anode_c_max: $(0.96 * 16100)\n  cathode_c_max: 37720", "aged.yaml")
    result = drive("ReducedSPM", [0, 0], engine="python", record=["n_li"], cell=path, soc0=0)
    assert result["cell.n_li"][0] == pytest.approx(
        1.0452 * (5e-5 * 0.58 * 15456 * 0.126 + 2.54e-5 * 0.5 * 37720 * 0.936)
    )


def test_a_misspelt_value_is_refused(drive, write):
    path = write("based_on: lmo\nparameters:\n  anode_cmax: 15000", "cell.yaml")
    with pytest.raises(InputError, match=r"(?s)cell.yaml:3.*Did you mean anode_c_max"):
        drive("SPM", [0, 0], engine="python", cell=path)


@pytest.mark.parametrize(("cell", "ends"), [("lfp", [2.0008, 3.5983]), ("lmo", [3.3792, 3.8911])])
def test_the_bundled_cells_rest_at_their_stated_voltages(drive, cell, ends):
    results = [drive("SPM", np.zeros(2), engine="python", cell=cell, soc0=soc0) for soc0 in (0, 1)]
    assert [result["cell.voltage"][0] for result in results] == pytest.approx(ends, abs=1e-4)


def at_10_amperes(drive, cell="lmo", model="SPM", **settings):
    return drive(model, [10, 10], engine="python", cell=cell, soc0=0.5, **settings)["cell.voltage"]


def test_either_way_to_give_a_value_replaces_the_other(drive, write):
    # With i0 = k sqrt(c_e c (c_max - c)) at a stoichiometry of 0.401, this is the cell's own 36 A/m².
    rate = 36 / (16100 * np.sqrt(1200 * 0.401 * 0.599))
    same = {"anode_rate_constant": float(rate), "separator_transport_efficiency": 0.5**1.5}
    expected = pytest.approx(at_10_amperes(drive)[0], abs=1e-12)
    path = write(f"based_on: lmo\nparameters: {same}", "cell.yaml")
    assert at_10_amperes(drive, path)[0] == expected
    assert at_10_amperes(drive, **same)[0] == expected
    assert at_10_amperes(drive, anode_rate_constant=0)[0] == expected
    described = write("based_on: lmo\nparameters: {anode_rate_constant: {value: 0, about: unused}}", "zero.yaml")
    assert at_10_amperes(drive, described)[0] == expected
    open_path = at_10_amperes(drive, separator_transport_efficiency=1)
    assert at_10_amperes(drive, path, separator_bruggeman=0)[0] == pytest.approx(open_path[0], abs=1e-12)
    assert open_path[0] > at_10_amperes(drive)[0] + 1e-4


def test_a_base_is_found_beside_its_file_and_its_formulas_see_the_new_values(write):
    write("parameters: {capacity: 2, r0: $(0.1 / capacity), efficiency: 0.9}", "cells/base.yaml")
    values = read_cell(write("based_on: base.yaml\nparameters: {capacity: {value: 4}}", "cells/large.yaml"))
    assert values == {"capacity": 4, "r0": 0.025, "efficiency": 0.9}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("based_on: cell.yaml\nparameters: {}", "based on itself"),
        ("based_on: example\nparameters: {}", "cell.yaml:1: example.yaml is a cell of kind circuit"),
        ("format: 2\nbased_on: lmo\nparameters: {}", "format"),
        ("base_on: lmo\nparameters: {}", "Did you mean based_on"),
        ("based_on: lmo\nparameters: {anode_ocp: {x: [0, 1], y: [1 A, 0 A]}}", "anode_ocp: .*wrong unit"),
        ("based_on: lmo\nparameters: {electrolyte_conductivity: 1 V}", "electrolyte_conductivity: .*wrong unit"),
        ("capacity: 2", "not a cell file"),
    ],
)
def test_faulty_cell_files(drive, write, text, words):
    with pytest.raises(InputError, match=words):
        at_10_amperes(drive, write(text, "cell.yaml"))


def test_a_formula_takes_the_files_other_values(drive, write):
    potentials = {"anode_ocp": "0.2 - 0.1 * x", "cathode_ocp": "10 * $side_potential - $transference * x"}
    text = f"based_on: lmo\nparameters: {potentials}"
    result = drive("SPM", [0, 0], engine="python", cell=write(text, "cell.yaml"))
    assert result["cell.voltage"] == pytest.approx(4 - 0.363 * 0.442827 - 0.2 + 0.0676, abs=1e-9)


def test_a_table_may_run_either_way(drive):
    for order in (1, -1):
        table = {"x": [0, 0.5, 1][::order], "y": ["4500 mV", "4 V", "3 V"][::order]}
        result = drive("SPM", [0, 0], engine="python", cell="lmo", anode_ocp="0.2 - 0.1 * x", cathode_ocp=table)
        assert result["cell.voltage"] == pytest.approx(4.5 - 0.442827 - 0.2 + 0.0676, abs=1e-9)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cathode_ocp": {"x": [0, 1], "y": [3, 4]}}, "cathode_ocp rises from 3.443 V at x = 0.442827 to 3.936 V"),
        ({"anode_ocp": "0.1 + 0.2 * x"}, "anode_ocp rises"),
        ({"anode_ocp": "4 - x", "cathode_ocp": "1 - x"}, "cathode_ocp is below its anode_ocp"),
        ({"anode_radius": 1}, "anode_radius is 1 m"),
        ({"cathode_thickness": 25.4}, "cathode holds 7.19e+06 Ah"),
        ({"anode_c_max": 16.1}, "anode holds 0.00719 Ah"),
        ({"electrolyte_concentration": 1.2}, "write 1.2 mol/L"),
        ({"electrolyte_conductivity": {"x": [0, 1, 2], "y": [0.1, 1, 0.8]}}, "tabled from 0 to 2"),
        ({"cathode_ocp": {"x": [0, 1], "y": [4.5, "3000 mV"]}}, "Give each number its unit"),
    ],
)
def test_values_typed_backwards_or_in_another_unit_are_warned_of(settings, words, caplog):
    cell = Diagram(dt=1, duration=1).add("i", "Constant", value=0).add("cell", "SPM", cell="lmo", **settings)
    cell.wire("i -> cell.current").plan()
    assert words in caplog.text


@pytest.mark.parametrize("name", ["cathode_ocp", "anode_entropic"])
def test_a_stoichiometry_in_percent_is_refused(drive, name):
    with pytest.raises(InputError, match=f"{name}: its table goes up to x = 100"):
        at_10_amperes(drive, **{name: {"x": [0, 50, 100], "y": [4.5, 4, 3]}})


@pytest.mark.parametrize("cell", bundled_cells())
def test_no_bundled_cell_is_warned_of(drive, cell, caplog):
    assert (at_10_amperes(drive, cell, "Circuit" if "ocv" in read_cell(cell) else "SPM") > 2).all()
    assert not caplog.text
