"""Cell files and BPX files."""

import copy
import json
import math

import numpy as np
import pytest

from battflow.blocks.cells.files import read_cell
from battflow.graph import InputError

FARADAY, GAS = 96485.33212, 8.314462618


def electrode(ocp, low, high):
    return {
        "Thickness [m]": 5e-5,
        "Particle radius [m]": 5e-6,
        "Diffusivity [m2.s-1]": 1e-14,
        "OCP [V]": ocp,
        "Conductivity [S.m-1]": 1,
        "Surface area per unit volume [m-1]": 3e5,
        "Porosity": 0.3,
        "Transport efficiency": 0.15,
        "Reaction rate constant [mol.m-2.s-1]": 1e-5,
        "Minimum stoichiometry": low,
        "Maximum stoichiometry": high,
        "Maximum concentration [mol.m-3]": 30000,
    }


# A made-up cell with round numbers.
BPX = {
    "Header": {"BPX": "0.4.0", "Model": "DFN"},
    "Parameterisation": {
        "Cell": {
            "Ambient temperature [K]": 298.15,
            "Nominal cell capacity [A.h]": 3,
            "Electrode area [m2]": 0.1,
            "Number of electrode pairs connected in parallel to make a cell": 2,
        },
        "Electrolyte": {
            "Initial concentration [mol.m-3]": 1100,
            "Cation transference number": 0.3,
            "Conductivity [S.m-1]": "x / 1100",
            "Diffusivity [m2.s-1]": 3e-10,
        },
        "Negative electrode": electrode("0.1 + 0.5 * exp(-20 * x)", 0.1, 0.9),
        "Positive electrode": electrode({"x": [0, 1], "y": [4.5, 3.5]}, 0.1, 0.9),
        "Separator": {"Thickness [m]": 2e-5, "Porosity": 0.5, "Transport efficiency": 0.4},
    },
}


@pytest.fixture
def bpx(write):
    """bpx(changes) writes that cell, with values replaced by "section/key". None removes one."""

    def bpx(changes=None, **top):
        data = copy.deepcopy(BPX) | top
        for path, value in (changes or {}).items():
            *sections, key = path.split("/")
            owner = data["Parameterisation"][sections[0]] if sections else data["Parameterisation"]
            owner[key] = value
            if value is None:
                del owner[key]
        return write(json.dumps(data, indent=2), "cell.json")

    return bpx


def first_voltage(drive, cell, current=3.0, model="SPM", **settings):
    return drive(model, [current, 0], engine="python", cell=cell, soc0=0.5, **settings)["cell.voltage"][0]


def by_hand(current, kelvins=298.15, rate=1e-5, ohms=(5e-5 / 0.15 + 2e-5 / 0.4) / 0.2):
    overpotential = 2 * GAS * kelvins / FARADAY * math.asinh(current / (0.2 * 5e-5 * 3e5) / (2 * FARADAY * rate * 0.5))
    return 4.0 - 0.1 - 0.5 * math.exp(-10) - 2 * overpotential - current * ohms


def test_a_bpx_file(drive, bpx, caplog):
    assert first_voltage(drive, bpx()) == pytest.approx(by_hand(3), abs=1e-9)
    assert first_voltage(drive, bpx(), 0, "DFN", particles=3) == pytest.approx(by_hand(0), abs=1e-9)
    assert not caplog.text


def test_temperature(drive, bpx):
    changes = {
        "Cell/Reference temperature [K]": 298.15,
        "Positive electrode/Entropic change coefficient [V.K-1]": -1e-4,
    }
    for title in ("Negative", "Positive"):
        changes[f"{title} electrode/Reaction rate constant activation energy [J.mol-1]"] = 4e4
    expected = by_hand(3, 273.15, 1e-5 * math.exp(4e4 / GAS * (1 / 298.15 - 1 / 273.15))) + 25e-4
    assert first_voltage(drive, bpx(changes), temperature="0 degC") == pytest.approx(expected, abs=1e-9)
    cold = bpx(changes | {"Cell/Initial temperature [K]": 273.15})
    assert first_voltage(drive, cold) == pytest.approx(expected, abs=1e-9)


def test_version_1_keeps_its_start_under_state(drive, bpx, caplog):
    start = {"Initial electrolyte concentration [mol.m-3]": 1100, "Initial state-of-charge": 0.25}
    state = {"Initial conditions": start, "Degradation": {"LLI": 0.1, "LAM: Positive electrode": 0}}
    path = bpx({"Electrolyte/Initial concentration [mol.m-3]": None}, Header={"BPX": "1.0.0"}, State=state)
    assert first_voltage(drive, path) == pytest.approx(by_hand(3), abs=1e-9)
    assert read_cell(path)["soc0"] == 0.25
    assert "Degradation: LLI" in caplog.text and "LAM" not in caplog.text


def test_a_file_with_no_electrolyte_serves_only_the_spm(drive, bpx):
    path = bpx({"Electrolyte": None, "Separator": None})
    assert first_voltage(drive, path) == pytest.approx(by_hand(3, ohms=0), abs=1e-9)
    with pytest.raises(InputError, match="electrolyte needs values for electrolyte_conductivity"):
        first_voltage(drive, path, model="DFN")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Negative electrode/OCP (lithiation) [V]": "0.1"}, "OCP (lithiation) [V]"),
        ({"Cell/Thermal conductivity [W.m-1.K-1]": 2}, "Thermal conductivity"),
        ({"User-defined": {"Plating": 1}}, "User-defined"),
        ({"Positive electrode/Diffusivity [m2.s-1]": "1e-14 * (1 + x)"}, "Diffusivity [m2.s-1] of the Positive"),
    ],
)
def test_what_is_not_modelled_is_named(drive, bpx, caplog, changes, words):
    assert first_voltage(drive, bpx(changes)) == pytest.approx(by_hand(3), abs=1e-9)
    assert words in caplog.text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Negative electrode/Particle": {"Graphite": {}, "Silicon": {}}}, r"blend \(Graphite, Silicon\)"),
        ({"Negative electrode/OCP [V]": "exit(x)"}, "exit, which is not a known function"),
        ({"Negative electrode/OCP [V]": "__import__('os').getcwd()"}, "cannot be read"),
        ({"Separator/Porosity": 47}, r"cell.json:\d+: Porosity of Separator is 47"),
        ({"Positive electrode/Thickness [m]": None}, "Positive electrode has no 'Thickness"),
        ({"Positive electrode/Particle radius [m]": "big"}, "must be a number"),
        ({"Cell": []}, "should be an object"),
    ],
)
def test_faulty_bpx_files(drive, bpx, changes, words):
    with pytest.raises(InputError, match=words):
        first_voltage(drive, bpx(changes))


@pytest.mark.parametrize(
    ("text", "words"),
    [('{\n"a": 1,\n}', r"json:\d: this is not valid JSON"), ("[]", "not a BPX file"), ("[" * 10**5, "not a BPX file")],
    ids=["comma", "list", "deep"],
)
def test_what_is_not_bpx(write, text, words):
    with pytest.raises(InputError, match=words):
        read_cell(write(text, "cell.json"))


def test_a_cell_based_on_another(drive, write, bpx):
    path = write("based_on: lmo\nparameters:\n  anode_c_max: $(0.96 * 16100)\n  cathode_c_max: 37720", "aged.yaml")
    result = drive("ReducedSPM", [0, 0], engine="python", record=["n_li"], cell=path, soc0=0)
    assert result["cell.n_li"][0] == pytest.approx(
        1.0452 * (5e-5 * 0.58 * 15456 * 0.126 + 2.54e-5 * 0.5 * 37720 * 0.936)
    )
    filmed = write(f"based_on: {bpx().name}\nparameters: {{film_resistance: 0.003 ohm m^2}}", "filmed.yaml")
    assert first_voltage(drive, filmed) == pytest.approx(by_hand(3) - 0.003, abs=1e-9)


def test_a_misspelt_value_is_refused(drive, write):
    path = write("based_on: lmo\nparameters:\n  anode_cmax: 15000", "cell.yaml")
    with pytest.raises(InputError, match=r"(?s)cell.yaml:3.*Did you mean anode_c_max"):
        first_voltage(drive, path)


@pytest.mark.parametrize(("cell", "ends"), [("lfp", [2.0008, 3.5983]), ("lmo", [3.3792, 3.8911])])
def test_the_bundled_cells_rest_at_their_stated_voltages(drive, cell, ends):
    results = [drive("SPM", np.zeros(2), engine="python", cell=cell, soc0=soc0) for soc0 in (0, 1)]
    assert [result["cell.voltage"][0] for result in results] == pytest.approx(ends, abs=1e-4)
