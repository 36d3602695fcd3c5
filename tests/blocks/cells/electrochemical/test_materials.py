"""Varying diffusivities, blends, the SPMe, the SEI parts and starts at a voltage."""

import json

import numpy as np
import pytest
from scipy import integrate, optimize

from battflow.graph import Diagram, InputError, RunError

FARADAY, GAS = 96485.33212, 8.314462618
PULSES = np.repeat([10.0, 0.0, -5.0], 20)
LINEAR = {"cell": "lg_m50", "anode_ocp": "0.6 - 0.5 * x", "anode_empty": 0.0, "anode_full": 1.0}
SECOND = {"radius": 2e-6, "solid_fraction": 0.1, "c_max": 60000, "diffusivity": 1e-13, "rate_constant": 1e-6}
SECOND |= {"ocp": "0.5 - 0.25 * x", "empty": 0.0, "full": 1.0}


def test_shells_with_one_diffusivity_are_the_pade_particle(drive):
    runs = [
        drive("SPM", PULSES, 0.1, "python", ["anode_surface"], cell="lg_m50", soc0=0.5, **given)["cell.anode_surface"]
        for given in ({"pade_order": 6}, {"shells": 6, "anode_diffusivity": "3.3e-14 + 0 * x"})
    ]
    assert runs[1] == pytest.approx(runs[0], abs=1e-3 * np.ptp(runs[0]))


def test_a_varying_diffusivity_against_fine_even_shells(drive):
    edges, flux = np.linspace(0, 5.86e-6, 401), 10 / (0.1027 * 85.2e-6 * 3 * 0.75 / 5.86e-6 * FARADAY * 33133)

    def diffusivity(x):
        return 1e-14 + 1e-12 * np.exp(-8 * x)

    def rates(_, c):
        outward = np.r_[0, -diffusivity((c[1:] + c[:-1]) / 2) * np.diff(c) / edges[1], flux]
        return -3 * np.diff(edges**2 * outward) / np.diff(edges**3)

    times = [100, 400, 800]
    c = integrate.solve_ivp(
        rates, (0, 800), np.full(400, 0.8), "LSODA", times, rtol=1e-9, atol=1e-11, lband=1, uband=1
    ).y
    expected = 1.5 * c[-1] - 0.5 * c[-2]
    settings = {**LINEAR, "soc0": 0.8, "anode_diffusivity": "1e-14 + 1e-12 * exp(-8 * x)"}
    result = drive("SPM", [10] * 801, 1, "python", ["anode_surface"], **settings)
    assert result["cell.anode_surface"][times] == pytest.approx(expected, abs=1e-4)


def test_a_blend_against_its_two_rates(drive):
    """With fast diffusion each material is one number, and SciPy finds the potential that they share."""
    areas = 0.1027 * 85.2e-6 * np.array([3 * 0.75 / 5.86e-6, 3 * 0.1 / 2e-6])
    sites = 0.1027 * 85.2e-6 * np.array([0.75 * 33133, 0.1 * 60000])

    def currents(x, potential):
        i0 = np.array([6.48e-7 * 33133, 1e-6 * 60000]) * np.sqrt(1000 * x * (1 - x))
        return 2 * areas * i0 * np.sinh((potential - [0.6, 0.5] + x * [0.5, 0.25]) * FARADAY / (2 * GAS * 298.15))

    def potential(x):
        return optimize.brentq(lambda trial: currents(x, np.array(trial)).sum() - 5, -1, 2, xtol=1e-14)

    def rates(_, x):
        return -currents(x, np.array(potential(x))) / (FARADAY * sites)

    x = integrate.solve_ivp(rates, (0, 600), [0.8, 0.8], rtol=1e-10, atol=1e-12).y[:, -1]
    settings = {**LINEAR, "soc0": 0.8, "pade_order": 1, "anode_blend": {"second": SECOND}}
    result = drive("SPM", [5] * 301, 2, "python", ["anode_materials", "anode_potential", "soc"], **settings)
    assert result["cell.anode_materials"][-1] == pytest.approx(x, abs=2e-5)
    assert result["cell.anode_potential"][-1] == pytest.approx(potential(x), abs=1e-5)
    assert result["cell.anode_materials"] @ sites == pytest.approx(0.8 * sites.sum() - 5 * result.time / FARADAY)


def test_a_full_material_takes_no_more_while_the_other_goes_on(drive):
    settings = {**LINEAR, "soc0": "3.7 V", "anode_blend": {"second": SECOND | {"ocp": "0.7 - 0.1 * x"}}}
    result = drive("SPM", [-5] * 60 + [0] * 30, 5, "python", ["anode_materials"], **settings)
    assert result["cell.anode_materials"][:, 1] == pytest.approx(1, abs=3e-3)
    assert (np.diff(result["cell.voltage"][:60]) > 0).all() and (np.diff(result["cell.voltage"][60:]) < 0).all()


@pytest.mark.parametrize("model", ["DFN", "SPMe"])
@pytest.mark.parametrize(("factor", "integral"), [(2.5, lambda c: 2.5 * np.log(c)), ("c / 500", lambda c: c / 500)])
def test_the_diffusion_potential_at_rest(drive, model, factor, integral):
    record = ["concentration_profile", "electrolyte_potential_profile"]
    settings = {"cell": "lg_m50", "particles": 8, "thermodynamic_factor": factor, "electrolyte_conductivity": 1e9}
    result = drive(model, [3] * 6, 5, "python", record, **settings)
    salt, potential = (result[f"cell.{name}"][-1] for name in record)
    expected = 2 * GAS * 298.15 / FARADAY * (1 - 0.2594) * (integral(salt) - integral(salt[0]))
    assert potential == pytest.approx(expected, rel=1e-3, abs=1e-9)


def test_an_spme_is_the_dfn_where_the_reaction_is_uniform(drive):
    """A slow reaction between flat potentials spreads evenly."""
    settings = {"cell": "lg_m50", "soc0": 0.5, "particles": 20, "anode_i0": 1e-3, "cathode_i0": 1e-3}
    record = ["anode_potential", "heat_ohmic"]
    dfn, spme, spm = (drive(model, [0.2] * 6, 5, "python", record, **settings) for model in ("DFN", "SPMe", "SPM"))
    for name in ("cell.voltage", "cell.anode_potential", "cell.heat_ohmic"):
        assert np.abs(spme[name] - dfn[name]).max() < 0.03 * np.abs(spm[name] - dfn[name]).max()


def test_an_spme_stops_when_its_salt_is_gone(drive):
    with pytest.raises(RunError, match="Use a DFN"):
        drive("SPMe", [25] * 30, 2, "python", cell="lg_m50", particles=4)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("DFN", {"particles": 2, "temperature": 273.0, "cathode_entropic": 1e-3}),
        ("SPMe", {"anode_blend": {"second": SECOND | {"entropic": 1e-3}}, "temperature": 273.0}),
        ("SPM", {"n_li0": 0.25}),
        ("SPM", {"hold": "first_order"}),
        ("ReducedSPM", {"n_li": 0.25}),
        ("ReducedSPM", {"hold": "first_order"}),
    ],
)
def test_a_cell_starts_at_a_voltage_and_rests_there(drive, model, settings):
    result = drive(model, [0] * 4, 100, "python", ["open_circuit_voltage"], cell="lg_m50", soc0="3650 mV", **settings)
    assert result["cell.voltage"] == pytest.approx(3.65, abs=1e-6)
    assert result["cell.open_circuit_voltage"] == pytest.approx(3.65, abs=1e-6)


@pytest.mark.parametrize(
    ("model", "settings", "words"),
    [
        ("SPM", {"soc0": "5 V"}, "rests at 2.5 V to 4.2 V"),
        ("SPM", {"soc0": 3.7}, "write 3.7 V"),
        ("SPM", {"anode_diffusivity": "1e-14 * (0.5 - x)"}, "anode_diffusivity: it is 0 at x = 0.5"),
        ("SPM", {"anode_entropic": 0.3}, "It is in V/K"),
        ("SPM", {"anode_reaction_energy": "35000 kJ/mol"}, "too large"),
        ("SPM", {"anode_blend": [SECOND]}, "should name"),
        ("SPM", {"anode_blend": {"si": SECOND | {"radius": None}}}, "radius of anode_blend.si: it has no value"),
        ("SPM", {"anode_blend": {"si": SECOND | {"radios": 1}}}, "Did you mean radius"),
        ("SPM", {"anode_blend": {"si": SECOND | {"i0": 1, "rate_constant": 0}}}, "both i0 and rate_constant"),
        ("ReducedSPM", {"anode_blend": {"si": SECOND}}, "its anode is a blend"),
        ("SPM", {"heat_of_mixing": True, "hold": "first_order"}, "no heat of mixing"),
        ("SPMe", {"thermodynamic_factor": "1 - c / 500"}, "must be above 0"),
    ],
)
def test_refusals(drive, model, settings, words):
    with pytest.raises(InputError, match=words):
        drive(model, [0, 0], engine="python", cell="lg_m50", **settings)


def with_sei(kind, dt, cell=(), **settings):
    diagram = Diagram(dt=dt).add("cell", "SPM", cell="lg_m50", **dict(cell))
    diagram.add("sei", f"parts/sei_{kind}.yaml", **settings).record("sei.thickness", "cell.n_li")
    return diagram.wire(
        "cell.y_phi -> sei.y_phi", "sei.side_current -> cell.side_current", "sei.resistance -> cell.film_resistance"
    )


def test_a_film_that_solvent_limits_grows_as_the_root_of_time(caplog):
    cell = {"temperature": 320, "anode_radius": 4e-6, "anode_blend": {"second": SECOND}, "soc0": "3.7 V"}
    diagram = with_sei("solvent", 10, cell, diffusivity=1e-21, energy=4e4)
    result = (
        diagram.add("load", "Cycler", steps="Rest for 1 h").wire("load.current -> cell.current").run(engine="python")
    )
    rate = 1e-21 * np.exp(4e4 / GAS * (1 / 298.15 - 1 / 320)) * 2636 * 9.585e-5
    assert result["sei.thickness"] == pytest.approx(np.sqrt(25e-18 + rate * result.time), rel=1e-4, abs=0)
    film = (result["sei.thickness"] - 5e-9) * 0.1027 * 85.2e-6 * (3 * 0.75 / 4e-6 + 3 * 0.1 / 2e-6)
    assert result["cell.n_li"][0] - result["cell.n_li"] == pytest.approx(2 * film / 9.585e-5, rel=1e-6)
    assert not caplog.text


@pytest.mark.parametrize(("kind", "rate"), [("reaction", {"i0": 1.5e-6}), ("solvent", {"diffusivity": 2.5e-20})])
def test_sei_references(shared, kind, rate):
    case = json.loads((shared / "thermal/cases.json").read_text())[f"chen2020_spm_sei_{kind}"]
    theirs = np.genfromtxt(shared / "thermal" / case["file"], delimiter=",", names=True)
    diagram = with_sei(kind, 1, {"electrolyte_conductivity": np.inf}, **rate).record("cycler.current", "cycler.cycle")
    diagram.add("cycler", "Cycler", cell="lg_m50", steps=case["cycle"], repeat=case["cycles"])
    result = diagram.wire("cycler.current -> cell.current", "cell.voltage -> cycler.voltage").run(engine="auto")
    cycle = result["cycler.cycle"].astype(int)
    capacities = np.bincount(cycle, np.maximum(result["cycler.current"], 0))[1:] / 3600
    films = result["sei.thickness"][np.flatnonzero(np.diff(cycle, append=0))]
    assert capacities == pytest.approx(theirs["discharge_capacity_Ah"], abs=3e-3)
    assert films * 1e9 == pytest.approx(theirs["sei_thickness_nm"], abs=0.1)
