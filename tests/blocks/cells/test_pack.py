import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from battflow.graph import Diagram, InputError, RunError
from battflow.graph.engine.c.compiler import find_compiler
from battflow.graph.studies import sweep

FAST = "c" if find_compiler() else "compiled"
LINEAR = {"type": "Circuit", "capacity": "1 Ah", "ocv": {"soc": [0, 1], "values": [3, 4]}, "r0": 0.02}
LFP = {
    "soc": [0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.7, 0.9, 0.95, 0.98, 1],
    "values": [2.0, 2.55, 2.99, 3.2, 3.27, 3.3, 3.3, 3.35, 3.38, 3.45, 3.6],
}
WARM = {
    "inputs": {"current": "A", "ambient": {"unit": "K", "default": 298.15}},
    "outputs": {"voltage": "battery.voltage", "temperature": "body.temperature", "heat": "battery.heat"},
    "blocks": {
        "battery": {"type": "SPM", "cell": "lg_m50", "soc0": 0.8},
        "body": {"type": "Thermal", "cell": "lg_m50", "heat_transfer": 30, "initial": 298.15},
    },
    "wires": [
        "current -> battery.current",
        "ambient -> body.ambient",
        "battery.heat -> body.heat",
        "body.temperature -> battery.temperature",
    ],
}
SIGNALS = ["pack.voltage", "pack.voltages", "pack.currents", "pack.cell_voltages"]


def loaded(current, dt=1, duration=60, record=("pack.soc",), **pack):
    d = Diagram(dt=dt, duration=duration, record=[*SIGNALS, *record])
    return d.add("load", "Constant", value=current).add("pack", "Pack", **pack).wire("load -> pack.current")


def test_two_cells_in_parallel_follow_their_closed_form(engine):
    each = {"soc0": [0.9, 0.6], "capacity": [1, 2]}
    d = loaded(3, 0.5, 300, model=LINEAR, parallel=2, each=each, link_resistance=[0.01, 0.04], bus_resistance=0.005)
    result = d.run(engine=engine)
    # The first cell's current relaxes to its share of the capacity, by one factor in each step.
    first, factor = (0.3 + 0.06 * 3) / 0.09, 1 - 0.5 * (1 / 3600 + 1 / 7200) / 0.09
    expected = 1 + (first - 1) * factor ** np.arange(601)
    assert result["pack.currents"] == pytest.approx(np.c_[expected, 3 - expected], abs=1e-9)
    cell = 3 + result["pack.soc"][:, 0] - 0.02 * expected
    assert result["pack.cell_voltages"][:, 0] == pytest.approx(cell, abs=1e-9)
    assert result["pack.voltage"] == pytest.approx(cell - 0.01 * expected - 0.015, abs=1e-9)


def test_it_is_the_pack_written_out_with_constraints():
    socs, ambients = [0.9, 0.8, 0.6, 0.65], [280, 290, 300, 310]
    d = loaded(12, 1, 100, ["pack.temperature"], model=WARM, series=2, parallel=2, each={"battery.soc0": socs})
    d.add("air", "Constant", value=ambients).wire("air -> pack.ambient")
    result = d.run(engine="python", set={"pack.link_resistance": 0.003})
    for group in (0, 1):
        by_hand = Diagram(dt=1, duration=100, record=["split", "a.voltage", "a.temperature", "b.temperature"])
        for name, k in (("a", 2 * group), ("b", 2 * group + 1)):
            by_hand.add(name, Diagram(**WARM), **{"battery.soc0": socs[k]})
            by_hand.add(f"air_{name}", "Constant", value=ambients[k]).wire(f"air_{name} -> {name}.ambient")
        by_hand.add("split", "Constraint").add("rest", "Formula", expression="12 - i")
        by_hand.add("gap", "Formula", expression="a - 0.003 * i - b + 0.003 * (12 - i)")
        by_hand.wire("split -> a.current, rest.i, gap.i", "rest -> b.current", "gap -> split")
        expected = by_hand.wire("a.voltage -> gap.a", "b.voltage -> gap.b").run(engine="python")
        assert result["pack.currents"][:, 2 * group] == pytest.approx(expected["split"], abs=1e-5)
        level = expected["a.voltage"] - 0.003 * expected["split"]
        assert result["pack.voltages"][:, group] == pytest.approx(level, abs=1e-7)
        assert result["pack.temperature"][:, 2 * group + 1] == pytest.approx(expected["b.temperature"], abs=1e-5)


def test_two_dfns_in_parallel_meet_the_reference(shared):
    folder = shared / "thermal"
    rows = np.genfromtxt(folder / "chen2020_dfn_parallel.csv", delimiter=",", names=True)
    cell = json.loads((folder / "chen2020.json").read_text(encoding="utf-8"))["Parameterisation"]["Cell"]
    area = cell["Electrode area [m2]"] * cell["Number of electrode pairs connected in parallel to make a cell"]
    d = Diagram(dt=0.2, inputs={"current": "A"}, record=SIGNALS).wire("current -> pack.current")
    model, each = {"type": "DFN", "cell": folder / "chen2020.json"}, {"soc0": [0.9, 0.8], "area": [area, 0.8 * area]}
    d.add("pack", "Pack", model=model, parallel=2, each=each, link_resistance=[0, 0.01])
    result = d.run(inputs={"current": np.repeat(rows["current_A"], 10)}, engine=FAST)
    error = result["pack.voltage"][::10] - rows["voltage_V"]
    assert np.sqrt(np.mean(error**2)) < 0.5e-3
    assert np.abs(error).max() < 3e-3
    assert result["pack.currents"][::10, 0] == pytest.approx(rows["current_a_A"], abs=0.01)


@pytest.mark.parametrize("dt", [1, 30])
def test_a_cell_that_empties_first_on_a_flat_curve(dt):
    """With no link resistance, and a plateau that has no slope at all."""
    capacities, start = np.array([1.0, 1.0, 2.0]), [0.15, 0.5, 0.8]
    d = loaded(2, dt, 3900, model=LINEAR | {"ocv": LFP}, parallel=3, each={"soc0": start, "capacity": capacities})
    result = d.run(engine=FAST)

    def rates(_, soc):
        ocv = np.interp(soc, LFP["soc"], LFP["values"])
        return -((ocv - ocv.mean()) / 0.02 + 2 / 3) / (3600 * capacities)

    exact = solve_ivp(rates, (0, 3900), start, t_eval=result.time, rtol=1e-8, atol=1e-10).y.T
    # The method is of first order: it may be out by what the pack's current moves a cell in one step.
    assert result["pack.soc"] == pytest.approx(exact, abs=2 * dt / 3600)
    assert result["pack.currents"].sum(axis=1) == pytest.approx(2, abs=1e-12)
    drawn = np.cumsum(result["pack.currents"], axis=0)[:-1] * dt / 3600
    assert result["pack.soc"][1:] == pytest.approx(start - drawn / capacities, abs=1e-12)


@pytest.mark.parametrize(("dt", "r0"), [(600, 0.02), (1, 1e-4), (1, 0)])
def test_currents_do_not_ring_at_a_step_far_longer_than_the_cells_take_to_level(dt, r0):
    d = loaded(0, dt, 20 * dt, model=LINEAR | {"r0": r0}, parallel=2, each={"soc0": [0.8, 0.4]})
    result = d.run(engine="python")
    assert np.all(result["pack.currents"][:, 0] > -1e-9)
    assert result["pack.soc"][-1] == pytest.approx(0.6, abs=1e-9)
    assert result["pack.voltage"] == pytest.approx(3.6, abs=1e-9)


def test_a_fast_rc_pair_does_not_make_them_ring():
    model = LINEAR | {"r0": 0.002, "r1": 0.03, "tau1": 0.5, "capacity": 1e6, "soc0": 0.5}
    result = loaded(3, 5, 100, model=model, parallel=2, each={"r1": [0.03, 0.06]}).run(engine="python")
    assert result["pack.currents"][:, 0] == pytest.approx(3 * 0.062 / 0.094, abs=0.02)
    assert result["pack.currents"][-1, 0] == pytest.approx(3 * 0.062 / 0.094, abs=1e-5)


def held(dt, volts, **pack):
    d = Diagram(dt=dt, record=[*SIGNALS, "pack.soc", "cycler.current"]).add("pack", "Pack", **pack)
    d.add("cycler", "Cycler", steps=[f"Hold at {volts} V until 0.05 A"])
    return d.wire("cycler.current -> pack.current", "pack.voltage -> cycler.voltage")


@pytest.mark.parametrize("parallel", [1, 2])
def test_a_hold_of_the_packs_voltage(parallel):
    socs = np.linspace(0.4, 0.6, 96 * parallel)
    d = held(1, 96 * 3.7, model=LINEAR, series=96, parallel=parallel, each={"soc0": socs})
    result = d.run(engine=FAST)
    assert result["pack.voltage"] == pytest.approx(96 * 3.7, abs=1e-8)
    expected = -parallel * 0.2 / 0.02 * (1 - 1 / 72) ** result.time
    assert result["cycler.current"] == pytest.approx(expected, abs=1e-8)
    long = d.run(engine=FAST, set={"dt": 600})
    assert np.all(np.diff(long["cycler.current"]) > 0)
    assert np.all(long["pack.soc"].mean(axis=1) < 0.7)


def test_a_constraint_holds_a_pack_of_spms():
    d = (
        Diagram(dt=2, duration=20, record=SIGNALS)
        .add("current", "Constraint")
        .add("gap", "Formula", expression="v - 8")
    )
    d.add("pack", "Pack", model=WARM, series=2, parallel=2, each={"battery.soc0": [0.7, 0.72, 0.6, 0.66]})
    result = d.wire("current -> pack.current", "pack.voltage -> gap -> current").run(engine="python")
    assert result["pack.voltage"] == pytest.approx(8, abs=1e-9)
    assert result["pack.cell_voltages"][:, ::2] == pytest.approx(result["pack.cell_voltages"][:, 1::2], abs=1e-9)


def test_a_bleed_current_drains_its_own_group():
    d = loaded(1, 1, 36, model=LINEAR, series=3, parallel=2).add("bleed", "Constant", value=[0, 1, 3])
    result = d.wire("bleed -> pack.bleed_currents").run(engine="python")
    assert result["pack.soc"][-1] == pytest.approx(1 - np.repeat([0.005, 0.01, 0.02], 2))


@pytest.mark.parametrize("values", [[300], [300, 310], [300, 305, 310, 315]])
def test_an_input_serves_the_pack_a_group_or_a_cell(values):
    model = Diagram(inputs={"air": "K", "current": "A"}, outputs={"voltage": "cell.voltage", "felt": "air"})
    model.add("cell", "Circuit", cell="example").wire("current -> cell.current")
    d = loaded(1, 1, 1, ["pack.felt"], model=model, series=2, parallel=2).add("air", "Constant", value=values)
    assert list(d.wire("air -> pack.air").run(engine="python")["pack.felt"][0]) == list(
        np.repeat(values, 4 // len(values))
    )


@pytest.mark.parametrize("capacities", [[2], [1, 2, 4]])
def test_a_wire_reaches_a_live_parameter_of_each_cell(capacities):
    d = loaded(1, 1, 36, model=LINEAR, series=3).add("size", "Constant", value=capacities)
    result = d.wire("size -> pack.model.capacity").run(engine="python")
    assert result["pack.soc"][-1] == pytest.approx(1 - 0.01 / np.resize(capacities, 3))


def test_a_state_of_the_cells_closes_no_algebraic_loop():
    d = loaded(1, model=WARM, series=3, record=()).add("mean", "Reduce", to="mean")
    assert not d.wire("pack.temperature -> mean -> pack.ambient").plan().order.loops


def test_modules_in_a_pack_are_one_larger_pack():
    module = {"type": "Pack", "model": LINEAR, "series": 2}
    inner = Diagram(inputs=["current"], outputs={"voltage": "module.voltage"}, blocks={"module": module})
    nested = loaded(2, record=(), model=inner.wire("current -> module.current"), parallel=2).run(engine="python")
    assert nested["pack.voltage"] == pytest.approx(2 * (4 - nested.time / 3600 - 0.02))


def test_settings_a_sweep_and_a_reset_reach_the_cells():
    d = loaded(0, model=LINEAR, series=2, each={"soc0": [0.2, 0.4]})
    assert d.run(engine="python", set={"pack.each.soc0.1": 0.9})["pack.voltage"][0] == pytest.approx(7.1)
    assert d.run(engine="python", set={"pack.model.soc0": 0.5})["pack.voltage"][0] == pytest.approx(7.0)
    d.metric("volts", of="pack.voltage")
    table = sweep(d, {"pack.each.soc0.0": [0.1, 0.6], "pack.link_resistance": [0.0]}, engine="python")
    assert list(table["volts"]) == pytest.approx([6.5, 7.0])
    d.add("again", "Step", at=30).wire("again -> pack.reset")
    assert d.run(engine="python", set={"load.value": 3})["pack.soc"][-1] == pytest.approx([0.2, 0.4])


@pytest.mark.parametrize("engine", ["python", FAST])
def test_the_cell_that_runs_out_is_named(engine):
    with pytest.raises(RunError, match=r"t = 271 s, in copy 2 of its model: the cell is past empty"):
        loaded(2.001, 1, 600, model=LINEAR, series=3, each={"soc0": [0.5, 0.5, 0.1005]}).run(engine=engine)


def test_sources_with_no_slope_cannot_be_in_parallel():
    model = Diagram(inputs=["current"], outputs={"voltage": "source"}).add("source", "Constant", value="3 V")
    with pytest.raises(RunError, match="no currents give its parallel cells one voltage"):
        loaded(1, record=(), model=model, parallel=2, each={"source.value": ["3 V", "4 V"]}).run(engine="python")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": {"type": "Gain", "gain": 2}}, "no input named current"),
        ({"model": {"type": "CoulombCounter", "capacity": 1}}, "no output named voltage"),
        ({"model": LINEAR | {"copies": 2}}, "the block makes the copies"),
        ({"each": {"soc0": [0.5, 0.6]}}, "2 values for 6 copies"),
        ({"each": {"capcity": "normal(3, 0.1)"}}, "Did you mean capacity"),
        ({"link_resistance": [0.1, 0.2]}, "2 values for 6 cells"),
        ({"model": "Circuit", "each": {"cell": ["polymer", "example"] * 3}}, "differ in their states"),
        ({"parallel": 0}, "at least 1"),
        ({"model": WARM | {"inputs": WARM["inputs"] | {"current": "mA"}}}, "current is in mA"),
        (
            {
                "model": WARM
                | {
                    "blocks": WARM["blocks"] | {"end": "Stop", "no": {"type": "Constant", "value": 0}},
                    "wires": [*WARM["wires"], "no -> end"],
                }
            },
            "can end the run",
        ),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        loaded(1, record=(), **{"model": LINEAR, "series": 3, "parallel": 2} | settings).plan()
