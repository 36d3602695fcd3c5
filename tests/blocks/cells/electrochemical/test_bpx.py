"""BPX files, against closed forms and the standard's own package."""

import copy
import json
import math
import tempfile
import warnings
from typing import get_args

import pytest
import yaml

from battflow.blocks.cells.files import read_cell
from battflow.graph import Diagram, InputError

with warnings.catch_warnings(action="ignore"):
    import bpx as oracle

FARADAY, GAS = 96485.33212, 8.314462618
ELECTRODES = ("Negative electrode", "Positive electrode")
GONE = object()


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
            "Lower voltage cut-off [V]": 3,
            "Upper voltage cut-off [V]": 4.5,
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


START, SURROUNDINGS = "State/Initial conditions/", "State/Thermal environment/"
SALT = "Initial electrolyte concentration [mol.m-3]"
VERSION_1 = {
    "Header/BPX": "1.1.0",
    "Cell/Ambient temperature [K]": GONE,
    "Electrolyte/Initial concentration [mol.m-3]": GONE,
    START + SALT: 1100,
}
NO_PORES = {"Electrolyte": GONE, "Separator": GONE} | {
    f"{title}/{key}": GONE
    for title in ELECTRODES
    for key in ("Porosity", "Transport efficiency", "Conductivity [S.m-1]")
}
WARM = {"Cell/Reference temperature [K]": 298.15}
REACTIONS = WARM | {f"{title}/Reaction rate constant activation energy [J.mol-1]": 4e4 for title in ELECTRODES}


@pytest.fixture
def bpx(write, tmp_path, monkeypatch):
    """bpx(changes) writes that cell, with values replaced by "section/key". The `bpx` package must accept it."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))  # The package leaves a file behind for each formula.

    def bpx(changes=None, valid=True, name="cell.json"):
        data = copy.deepcopy(BPX)
        for path, value in (changes or {}).items():
            *sections, key = path.split("/")
            owner = data if path.startswith(("Header", "State", "Validation")) else data["Parameterisation"]
            for section in sections:
                owner = owner.setdefault(section, {})
            owner[key] = copy.deepcopy(value)
            if value is GONE:
                del owner[key]
        path = write(json.dumps(data, indent=2) if name.endswith("json") else yaml.safe_dump(data), name)
        if valid:
            parsed(path)
        return path

    return bpx


def parsed(path):
    with warnings.catch_warnings(action="ignore"):
        return oracle.parse_bpx_file(path)


def first_voltage(drive, cell, current=3.0, model="SPM", **settings):
    return drive(model, [current, 0], engine="python", cell=cell, soc0=0.5, **settings)["cell.voltage"][0]


def by_hand(current, kelvins=298.15, rate=1e-5, ohms=(5e-5 / 0.15 + 2e-5 / 0.4) / 0.2):
    overpotential = 2 * GAS * kelvins / FARADAY * math.asinh(current / (0.2 * 5e-5 * 3e5) / (2 * FARADAY * rate * 0.5))
    return 4.0 - 0.1 - 0.5 * math.exp(-10) - 2 * overpotential - current * ohms


def arrhenius(energy, kelvins):
    return math.exp(energy / GAS * (1 / 298.15 - 1 / kelvins))


def blend(title, *materials):
    """The changes that move an electrode's particle under Particle."""
    own = BPX["Parameterisation"][title]
    outer = ("Thickness [m]", "Porosity", "Transport efficiency", "Conductivity [S.m-1]")
    inner = {key: value for key, value in own.items() if key not in outer}
    return {title: {key: own[key] for key in outer} | {"Particle": dict.fromkeys(materials, inner)}}


def test_a_bpx_file(drive, bpx, caplog):
    path = bpx({"Cell/Lower voltage cut-off [V]": GONE, "Cell/Upper voltage cut-off [V]": GONE}, valid=False)
    assert first_voltage(drive, path) == pytest.approx(by_hand(3), abs=1e-9)
    assert first_voltage(drive, path, 0, "DFN", particles=3) == pytest.approx(by_hand(0), abs=1e-9)
    assert not caplog.text


def test_it_starts_where_the_package_says(drive, bpx):
    changes = {"Negative electrode/Minimum stoichiometry": 0, "Positive electrode/Maximum stoichiometry": 0.95}
    changes |= {"Positive electrode/Maximum concentration [mol.m-3]": 45000, "Positive electrode/OCP [V]": "4.4 - x**2"}
    path = bpx(VERSION_1 | changes | {START + "Initial state-of-charge": 0.25})
    theirs = parsed(path)
    x, y = oracle.get_electrode_stoichiometries(0.25, theirs)
    anode, cathode = theirs.parameterisation.negative_electrode, theirs.parameterisation.positive_electrode
    result = drive("SPM", [0, 0], engine="python", record=["n_li"], cell=path)
    volts = cathode.ocp.to_python_function()(y) - anode.ocp.to_python_function()(x)
    assert result["cell.voltage"] == pytest.approx(volts, abs=1e-9)
    assert result["cell.n_li"] == pytest.approx(
        0.2 * 5e-5 * 0.5 * sum(oracle.get_electrode_concentrations(0.25, theirs))
    )
    assert read_cell(path)["capacity"] == 3


def test_the_dfn_takes_the_files_transport(drive, bpx):
    path = bpx({"Positive electrode/Conductivity [S.m-1]": 0.25})
    record = ["concentration_profile", "electrolyte_potential_profile"]
    result = drive("DFN", [0.03] * 60, 10, "python", record, cell=path, soc0=0.5, particles=4)
    salt, potential = (result[f"cell.{name}"] for name in record)
    # Across half of the separator: Ohm's law while the salt is even, and Fick's once it is steady.
    assert potential[0, 4] - potential[0, 5] == pytest.approx(0.15 * 1e-5 / 0.4, rel=1e-6)
    assert salt[-1, 4] - salt[-1, 5] == pytest.approx(0.7 * 0.15 / FARADAY * 1e-5 / (0.4 * 3e-10), rel=1e-4)
    # A lone volume's current crosses half of its solid.
    better = first_voltage(drive, path, model="DFN", particles=1, cathode_conductivity=1e30)
    assert better - first_voltage(drive, path, model="DFN", particles=1) == pytest.approx(15 * 2.5e-5 / 0.25)


@pytest.mark.parametrize(
    "changes",
    [
        {"Cell/Ambient temperature [K]": 273.15},
        {"Cell/Initial temperature [K]": 273.15},
        {"Cell/Ambient temperature [K]": 273.15, "Cell/Initial temperature [K]": None},
        VERSION_1 | {START + "Initial temperature [K]": 273.15},
        VERSION_1 | {START + "Initial temperature [K]": 273.15, SURROUNDINGS + "Ambient temperature [K]": 310},
        VERSION_1 | {START + "Initial temperature [K]": None, SURROUNDINGS + "Ambient temperature [K]": 273.15},
        VERSION_1 | {START + "Initial temperature [K]": 273.15, SURROUNDINGS + "Ambient temperature [K]": None},
    ],
)
def test_wherever_the_file_says_that_it_is_cold(drive, bpx, changes):
    path = bpx(REACTIONS | {"Positive electrode/Entropic change coefficient [V.K-1]": -1e-4} | changes)
    assert first_voltage(drive, path) == pytest.approx(
        by_hand(3, 273.15, 1e-5 * arrhenius(4e4, 273.15)) + 25e-4, abs=1e-9
    )
    assert first_voltage(drive, path, temperature="25 degC") == pytest.approx(by_hand(3), abs=1e-9)


@pytest.mark.parametrize(
    "changes",
    [
        VERSION_1 | {"Cell/Reference temperature [K]": 310},
        {"Cell/Reference temperature [K]": GONE, "Cell/Ambient temperature [K]": 310},
    ],
)
def test_one_temperature_stands_for_the_other(drive, bpx, changes):
    assert first_voltage(drive, bpx(REACTIONS | changes)) == pytest.approx(by_hand(3, 310), abs=1e-9)


@pytest.mark.parametrize("energy", [2e4, -5e3])
def test_a_cold_electrolyte_conducts_and_diffuses_by_arrhenius(drive, bpx, energy):
    energies = {"Conductivity": energy, "Diffusivity": 1e4}
    path = bpx(WARM | {f"Electrolyte/{key} activation energy [J.mol-1]": value for key, value in energies.items()})
    ohms = (5e-5 / 0.15 + 2e-5 / 0.4) / 0.2 / arrhenius(energy, 273.15)
    assert first_voltage(drive, path, temperature=273.15) == pytest.approx(by_hand(3, 273.15, ohms=ohms), abs=1e-9)
    record = ["concentration_profile", "electrolyte_potential_profile"]
    result = drive("DFN", [0.03] * 60, 10, "python", record, cell=path, soc0=0.5, particles=4, temperature=273.15)
    salt, potential = (result[f"cell.{name}"] for name in record)
    assert potential[0, 4] - potential[0, 5] == pytest.approx(0.15 * 1e-5 / 0.4 / arrhenius(energy, 273.15), rel=1e-6)
    diffusivity = 0.4 * 3e-10 * arrhenius(1e4, 273.15)
    assert salt[-1, 4] - salt[-1, 5] == pytest.approx(0.7 * 0.15 / FARADAY * 1e-5 / diffusivity, rel=1e-4)


def test_each_electrode_has_its_own_reaction_energy(drive, bpx):
    path = bpx(WARM | {"Positive electrode/Reaction rate constant activation energy [J.mol-1]": 4e4})
    expected = (by_hand(3, 273.15) + by_hand(3, 273.15, 1e-5 * arrhenius(4e4, 273.15))) / 2
    assert first_voltage(drive, path, temperature=273.15) == pytest.approx(expected, abs=1e-9)


def test_cold_particles_diffuse_by_arrhenius(drive, bpx):
    """Under a steady flux j, the surface of a sphere settles j R / (5 D) from its mean."""
    energies = dict(zip(ELECTRODES, (3e4, 2e4), strict=True))
    changes = {f"{title}/Diffusivity activation energy [J.mol-1]": energy for title, energy in energies.items()}
    record = ["anode_surface", "anode_bulk_profile", "cathode_surface", "cathode_bulk_profile"]
    result = drive("SPM", [0.1] * 21, 500, "python", record, cell=bpx(WARM | changes), temperature=273.15)
    ends = [result[f"cell.{name}"][-1] for name in record]
    gaps = [0.1 / (3 * FARADAY * 30000) * 5e-6 / (5e-14 * arrhenius(energy, 273.15)) for energy in (3e4, 2e4)]
    assert [ends[1] - ends[0], ends[2] - ends[3]] == pytest.approx(gaps, rel=1e-6)


@pytest.mark.parametrize("given", ["2e-14", {"x": [0.5], "y": [2e-14]}, "2e-14 + 0 * x"])
def test_a_diffusivity_with_one_value_is_a_number(bpx, given):
    assert read_cell(bpx({"Negative electrode/Diffusivity [m2.s-1]": given}))["anode_diffusivity"] == 2e-14


def test_the_first_order_hold_takes_the_harmonic_mean_of_a_diffusivity(drive, bpx, caplog):
    changes = {"Diffusivity [m2.s-1]": "1e-14 / (1 + 4 * x)", "Maximum stoichiometry": 0.7}
    path = bpx({f"Negative electrode/{key}": value for key, value in changes.items()})
    runs = [
        drive("SPM", [9] * 9, 10, "python", cell=path, hold="first_order", **given)["cell.voltage"]
        for given in ({}, {"anode_diffusivity": 1e-14 / 2.6})
    ]
    assert runs[0] == pytest.approx(runs[1], abs=1e-12)
    assert "takes its harmonic mean" in caplog.text


def test_a_blend_of_two_like_halves(drive, bpx, caplog):
    changes = blend("Negative electrode", "A", "B")
    changes |= {f"Negative electrode/Particle/{name}/Surface area per unit volume [m-1]": 1.5e5 for name in "AB"}
    for model, sizes in (("SPM", {}), ("DFN", {"particles": 3})):
        whole, halves = (
            drive(model, [9, 9, -5, 0], 10, "python", cell=path, soc0=0.2, **sizes)["cell.voltage"]
            for path in (bpx(), bpx(changes, name="blend.json"))
        )
        assert halves == pytest.approx(whole, abs=1e-9)
    assert not caplog.text


def optional_entries():
    """Each entry of State that the package lets be null."""
    schema = oracle.schema
    for path, model in (
        ("State/", schema.State),
        (START, schema.InitialConditions),
        (SURROUNDINGS, schema.ThermalState),
    ):
        yield from (path + f.alias for f in model.model_fields.values() if type(None) in get_args(f.annotation))


@pytest.mark.parametrize("entry", ["State", *optional_entries()])
@pytest.mark.parametrize("nothing", [None, GONE], ids=["null", "absent"])
def test_any_part_of_the_state_may_be_left_out(drive, bpx, entry, nothing):
    changes = VERSION_1 | {"Electrolyte/Conductivity [S.m-1]": 1} | {entry: nothing}
    path = bpx(changes, valid=(entry, nothing) != ("State", None))
    assert first_voltage(drive, path) == pytest.approx(by_hand(3), abs=1e-9)
    assert drive("DFN", [0, 0], engine="python", record=["soc"], cell=path, particles=2)["cell.soc"][0] == 1


@pytest.mark.parametrize(
    "changes",
    [
        VERSION_1,
        {"Header/BPX": 0.1, "Header/Model": "SPMe"},
        {"Header/Model": "Partial"},
        {"Separator/Thickness [m]": "2e-5", "Cell/Electrode area [m2]": "0.1"},
        {"Separator/Porosity": 1},
        {"Separator/Porosity": 0.999},
        {"Separator/Porosity": 1, "Separator/Transport efficiency": 1, "Separator/Thickness [m]": 5e-5},
        {"Positive electrode/OCP [V]": {"x": [1, 0, 0.3], "y": [3.5, 4.5, 4.2], "note": "measured"}},
        {"Positive electrode/OCP [V]": {"x": [0, 0.6, 0.6, 1], "y": [4.5, 3.9, 3.7, 3]}},
        {"Positive electrode/OCP [V]": {"x": [1, 0.6, 0.6, 0], "y": [3, 3.7, 3.9, 4.5]}},
        {"Electrolyte/Conductivity [S.m-1]": {"x": [2200, 0], "y": [2, 0]}},
        blend("Negative electrode", "Graphite"),
        {"Validation": {"Rest": {"Time [s]": [0], "Current [A]": [0], "Voltage [V]": [4]}}},
    ],
)
@pytest.mark.parametrize("name", ["cell.json", "cell.yml"])
def test_other_ways_to_write_the_same_cell(drive, bpx, changes, name, caplog):
    assert first_voltage(drive, bpx(changes, name=name)) == pytest.approx(by_hand(3), abs=1e-9)
    assert not caplog.text


def test_transport_follows_a_porosity_that_the_diagram_changes(drive, bpx):
    ohms = (5e-5 / 0.15 + 2e-5 / 0.4**2) / 0.2
    assert first_voltage(drive, bpx(), separator_porosity=0.25) == pytest.approx(by_hand(3, ohms=ohms), abs=1e-9)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"Electrolyte/Initial concentration [mol.m-3]": GONE}, "'Initial concentration [mol.m-3]' under Electrolyte"),
        (VERSION_1 | {"State": GONE}, f"'{SALT}' under State"),
    ],
)
def test_an_electrolyte_with_no_concentration_is_molar(drive, bpx, caplog, changes, key):
    ohms = 1.1 * (5e-5 / 0.15 + 2e-5 / 0.4) / 0.2
    assert first_voltage(drive, bpx(changes)) == pytest.approx(by_hand(3, ohms=ohms), abs=1e-9)
    assert key in caplog.text


@pytest.mark.parametrize(
    ("changes", "lacking"),
    [
        (NO_PORES | {"Header/Model": "SPM"}, "Negative electrode has no 'Porosity'"),
        (VERSION_1 | NO_PORES | {"Header/Model": "Partial"}, "electrolyte needs values for electrolyte_conductivity"),
        ({"Header/Model": "Partial", "Electrolyte": GONE}, "has no 'Electrolyte'"),
        ({"Header/Model": "Partial", "Separator": GONE}, "has no 'Separator'"),
    ],
)
def test_a_file_with_no_path_for_ions_serves_only_the_spm(drive, bpx, caplog, changes, lacking):
    path = bpx(changes)
    assert first_voltage(drive, path) == pytest.approx(by_hand(3, ohms=0), abs=1e-9)
    assert ("electrolyte's resistance is left out" in caplog.text) == ("Electrolyte" not in changes)
    with pytest.raises(InputError, match=lacking):
        first_voltage(drive, path, model="DFN")


@pytest.mark.parametrize("section", ["Cell", *ELECTRODES])
def test_a_partial_file_is_refused_by_the_name_of_what_it_lacks(drive, bpx, section):
    with pytest.raises(
        InputError, match=rf"cell.json:6: Parameterisation has no '{section}'.\n  This model's"
    ) as caught:
        first_voltage(drive, bpx({"Header/Model": "Partial", section: GONE}))
    assert len(caught.value.problems) == 1


def test_a_partial_file_can_be_completed(drive, bpx, write):
    path = bpx({"Header/Model": "Partial", "Cell": GONE, "Separator": GONE})
    rest = {"area": 0.2, "separator_thickness": 2e-5, "separator_porosity": 0.4, "separator_bruggeman": 1}
    assert first_voltage(drive, path, **rest) == pytest.approx(by_hand(3), abs=1e-9)
    whole = write(f"based_on: cell.json\nparameters: {rest | {'film_resistance': '0.003 ohm m^2'}}", "whole.yaml")
    assert first_voltage(drive, whole) == pytest.approx(by_hand(3) - 0.003, abs=1e-9)
    with pytest.raises(InputError, match="has no 'Cell'"):
        first_voltage(drive, write("based_on: cell.json\nparameters: {}", "still.yaml"))


def degraded(lithium, anode):
    losses = {"LLI": lithium, "LAM: Negative electrode": anode, "LAM: Positive electrode": 0}
    return VERSION_1 | {"State/Degradation": losses}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Negative electrode/OCP (lithiation) [V]": "0.1"}, "without hysteresis: OCP (lithiation) [V]"),
        ({"Negative electrode/OCP hysteresis decay constant": 9}, "Negative electrode: OCP hysteresis decay"),
        (VERSION_1 | {START + "Initial hysteresis state: Negative electrode": 1}, "Initial hysteresis state"),
        ({"User-defined": {"description": "Ours", "Contact resistance [Ohm]": 1}}, "User-defined: Contact resistance"),
        (degraded(0.1, 0), "runs as new, without its Degradation: LLI."),
        (degraded(0, {"C": 0.1}) | blend("Negative electrode", "C"), "Degradation: LAM: Negative electrode."),
        ({"Cell/Initial temperature [K]": 298.15, "Cell/Ambient temperature [K]": 280}, "the ambient 280.0 K"),
        ({"Electrolyte/Diffusivity activation energy [J.mol-1]": 1e4}, "no 'Reference temperature [K]'"),
        ({"Negative electrode/Entropic change coefficient [V.K-1]": 1e-4}, "no 'Reference temperature [K]'"),
        (
            {"Negative electrode/OCP [V]": 0.1 + 0.5 * math.exp(-10), "User-defined": {"Positive OCP [V]": "4 - x"}},
            "is 0.100023 at every stoichiometry",
        ),
    ],
)
def test_what_is_assumed_or_not_modelled_is_named(drive, bpx, caplog, changes, words):
    assert first_voltage(drive, bpx(changes)) == pytest.approx(by_hand(3), abs=1e-9)
    assert words in caplog.text


def test_a_new_cell_is_not_said_to_be_degraded(drive, bpx, caplog):
    first_voltage(drive, bpx(degraded(0, {"C": 0}) | blend("Negative electrode", "C")))
    assert "Degradation" not in caplog.text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"User-defined": {"Negative electrode lithiation OCP [V]": "0.2 - x / 9"}}, "are user-defined .Negative"),
        ({"Negative electrode/OCP (delithiation) [V]": "0.2 - x / 9"}, "are hysteresis branches"),
    ],
)
def test_a_potential_that_only_holds_the_place_of_others(drive, bpx, changes, words):
    path = bpx(changes | {"Negative electrode/OCP [V]": 0})
    with pytest.raises(InputError, match=words):
        first_voltage(drive, path)
    assert first_voltage(drive, path, anode_ocp="0.1 + 0.5 * exp(-20 * x)") == pytest.approx(by_hand(3), abs=1e-9)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (blend("Negative electrode", "A", "B", "C"), "materials fill 1.5 times its volume"),
        (blend("Negative electrode"), "has no material"),
        (
            blend("Negative electrode", "Si") | {"Negative electrode/Particle/Si/Particle radius [m]": GONE},
            "Negative electrode's Si has no 'Particle radius",
        ),
        ({"Header/BPX": "2.0.0"}, "cell.json:3: this is BPX version"),
        ({"Negative electrode/OCP [V]": "exit(x)"}, "exit, which is not a known function"),
        ({"Negative electrode/OCP [V]": "__import__('os').getcwd()"}, "cannot be read"),
        ({"Negative electrode/OCP [V]": {"x": [0, 1], "y": [1]}}, "has 2 of x and 1 of y"),
        ({"Negative electrode/Diffusivity [m2.s-1]": "1e-14 * (0.5 - x)"}, "not above 0"),
        ({"Negative electrode/Diffusivity [m2.s-1]": {"x": [0, 100], "y": [1e-14, 1e-15]}}, "up to x = 100"),
        ({"Separator/Porosity": 47}, r"cell.json:60: Porosity of Separator is 47"),
        ({"Separator/Transport efficiency": 2.5}, "at most 1"),
        ({"Separator/Thickness [m]": 0}, "above 0"),
        ({"Positive electrode/Thickness [m]": GONE}, "Positive electrode has no 'Thickness"),
        ({"Separator/Thickness [m]": GONE, "Separator/thickness [um]": 20}, "is that misspelt"),
        ({"Positive electrode/Particle radius [m]": "big"}, "must be a number"),
        ({"Positive electrode/Particle radius [m]": True}, "must be a number"),
        ({"Positive electrode/Particle radius [m]": 5e-5}, "would fill 5 times its volume"),
        ({"Positive electrode/Minimum stoichiometry": 0.95}, "The minimum is the smaller"),
        ({"Cell/Ambient temperature [K]": 25}, r"cell.json:8: .*25 is out of range"),
        ({"Cell": []}, "should be an object"),
    ],
)
def test_faulty_bpx_files(drive, bpx, changes, words):
    with pytest.raises(InputError, match=words):
        first_voltage(drive, bpx(changes, valid=False))


def test_a_file_pasted_from_a_web_page(drive, bpx, write):
    changes = blend("Negative electrode", "C") | {
        "Negative electrode/Particle/C/Entropic change coefficient [V.K-1]": None
    }
    text = bpx(changes, valid=False).read_text().replace(" ", "\N{NO-BREAK SPACE}")
    assert first_voltage(drive, write(text, "CELL.JSON")) == pytest.approx(by_hand(3), abs=1e-9)


def test_a_block_that_takes_only_the_rating_is_not_warned(bpx, caplog):
    diagram = Diagram(dt=1, duration=1).add("rate", "Constant", value=2).add("load", "CRate", cell=bpx())
    assert diagram.wire("rate -> load").run(engine="python")["load"] == pytest.approx(6)
    assert not caplog.text


def test_a_body_takes_the_files_thermal_values(bpx, caplog):
    body = {"Density [kg.m-3]": 2000, "Specific heat capacity [J.K-1.kg-1]": 1000, "Volume [m3]": 2e-5}
    changes = {f"Cell/{key}": value for key, value in (body | {"External surface area [m2]": 0.005}).items()}
    changes |= {START + "Initial temperature [K]": 280, SURROUNDINGS + "Ambient temperature [K]": 300}
    changes |= {SURROUNDINGS + "Heat transfer coefficient [W.m-2.K-1]": 20}

    def after_400_s(path, **settings):
        diagram = Diagram(dt=400, duration=400).add("heat", "Constant", value="1 W")
        diagram.add("body", "Thermal", cell=path, **settings).wire("heat -> body").record("body.temperature")
        return diagram.run(engine="python")["body.temperature"][-1]

    path = bpx(VERSION_1 | changes)
    assert after_400_s(path) == pytest.approx(310 - 30 / math.e)
    assert after_400_s(path, ambient=250) == pytest.approx(260 - 10 / math.e)
    assert after_400_s(path, conductance=0) == pytest.approx(290)
    assert not caplog.text
    with pytest.raises(InputError, match=r"Cell has no 'Density"):
        after_400_s(bpx(VERSION_1 | changes | {"Cell/Density [kg.m-3]": GONE}))


def test_a_circuit_does_not_take_a_bpx_file(drive, bpx):
    with pytest.raises(InputError, match="kind electrochemical"):
        first_voltage(drive, bpx(), model="Circuit")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{\n"a": 1,\n}', r"json:\d: this is not valid JSON"),
        ("[]", "not a BPX file"),
        ("[" * 10**5, "not a BPX file"),
        ('{"a": 1, "a": 2}', "given twice"),
        ("{\n// ours\n}", "has no comments"),
        ("```json\n{}\n```", "Remove the ```"),
        ('{"a": 0,5}', "with a point"),
        ("", "not a BPX file"),
    ],
    ids=["comma", "list", "deep", "twice", "comment", "fence", "decimal comma", "empty"],
)
def test_what_is_not_bpx(write, text, words):
    with pytest.raises(InputError, match=words):
        read_cell(write(text, "cell.json"))
