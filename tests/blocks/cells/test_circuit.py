import numpy as np
import pytest

from battflow.graph import Diagram, InputError, RunError

LINE = {"capacity": 2, "ocv": [3, 4], "r0": 0.05}
PAIRS = {"r1": 0.02, "tau1": 10, "r2": 0.03, "tau2": 200}
GAP = {"hysteresis": "20 mV", "hysteresis_rate": 50}


def run(current, engine="python", dt=1, **settings):
    current = np.asarray(current, float)
    diagram = Diagram(dt=dt, duration=dt * (len(current) - 1), inputs={"current": "A"})
    diagram.add("cell", "Circuit", **settings).wire("current -> cell.current").record("cell.voltage", "cell.soc")
    result = diagram.run(engine=engine, inputs={"current": current})
    return result.time, result["cell.soc"], result["cell.voltage"]


@pytest.mark.parametrize("dt", [0.1, 25])
def test_a_held_current_gives_the_closed_form_at_any_step(engine, dt):
    t, soc, voltage = run(np.full(60, 3), engine, dt, **LINE, **PAIRS, **GAP, h0=0.5)
    drawn = 3 * t / 7200
    pairs = 0.02 * (1 - np.exp(-t / 10)) + 0.03 * (1 - np.exp(-t / 200))
    assert soc == pytest.approx(1 - drawn, abs=1e-12)
    assert voltage == pytest.approx(4 - drawn - 3 * (0.05 + pairs) + 0.02 * (1.5 * np.exp(-50 * drawn) - 1), abs=1e-12)


def test_linear_hysteresis_follows_the_net_charge_between_its_branches(engine):
    current = np.r_[np.full(400, 2), np.full(20, -2), np.full(50, 2), np.zeros(10)]
    settings = LINE | PAIRS | GAP | {"r0": 0, "r1": 0, "r2": 0, "hysteresis_law": "linear", "h0": 1}
    t, soc, voltage = run(current, engine, **settings)
    h = np.interp(t, [0, 144, 400, 420, 440], [1, -1, -1, -1 + 20 / 72, -1])
    assert voltage == pytest.approx(3 + soc + 0.02 * h, abs=1e-12)


def test_tables_are_level_beyond_their_ends_and_the_voltage_is_not(engine):
    tables = {"ocv": {"soc": [0.2, 0.9], "values": [3.2, 3.9]}, "r0": {"soc": [0.8, 0.3], "values": ["10 mohm", 0.06]}}
    _, soc, voltage = run(
        np.full(90, 2), engine, 40, **LINE | PAIRS | GAP | tables | {"r1": 0, "r2": 0, "hysteresis": 0}
    )
    assert voltage == pytest.approx(3 + soc - 2 * np.interp(soc, [0.3, 0.8], [0.06, 0.01]), abs=1e-12)


def test_a_formula_with_no_value_at_empty_stays_finite(engine):
    _, soc, voltage = run(np.full(103, 2), engine, 36, capacity=2, ocv="3.7 + 0.4 * soc + 0.1 * log(soc)")
    assert voltage[:99] == pytest.approx(3.7 + 0.4 * soc[:99] + 0.1 * np.log(soc[:99]), abs=1e-12)
    assert np.all(np.diff(voltage) < 0)


def test_a_capacitance_stands_for_a_time_constant():
    current = np.sin(np.arange(50))
    assert run(current, **LINE, r1=0.02, c1=500)[2] == pytest.approx(run(current, **LINE, r1=0.02, tau1=10)[2])


MIXED = "kind: circuit\nparameters: {capacity: 2, ocv: [3, 4], r1: 15 mohm, tau1: 20, r2: 0.01, c2: 12000}"


def step_response(t, *pairs):
    return 4 - t / 3600 - sum(2 * r * (1 - np.exp(-t / tau)) for r, tau in pairs)


def test_each_pair_has_its_time_constant_or_its_capacitance(engine, write):
    t, _, voltage = run(np.full(40, 2), engine, 5, cell=write(MIXED, "cell.yaml"))
    assert voltage == pytest.approx(step_response(t, (0.015, 20), (0.01, 120)), abs=1e-12)


@pytest.mark.parametrize(
    ("settings", "pairs"),
    [
        ({"c1": 2000}, [(0.015, 30), (0.01, 120)]),
        ({"tau2": 50}, [(0.015, 20), (0.01, 50)]),
        ({"c1": 2000, "tau2": 50, "r3": 0.02, "c3": [100, 100]}, [(0.015, 30), (0.01, 50), (0.02, 2)]),
    ],
)
def test_a_block_or_a_derived_file_replaces_one_pairs_tau_or_c(write, settings, pairs):
    base = write(MIXED, "base.yaml")
    derived = write(f"based_on: base.yaml\nparameters: {settings}", "derived.yaml")
    for t, _, voltage in (run(np.full(40, 2), cell=base, **settings), run(np.full(40, 2), cell=derived)):
        assert voltage == pytest.approx(step_response(t, *pairs), abs=1e-12)


@pytest.mark.parametrize("name", ["c1", "c1_scale"])
def test_a_wire_cannot_drive_what_a_pair_does_not_have(write, name):
    diagram = Diagram(dt=1, duration=1).add("one", "Constant", value=1)
    diagram.add("cell", "Circuit", cell=write(MIXED, "cell.yaml")).wire(f"one -> cell.current, cell.{name}")
    with pytest.raises(InputError, match=name):
        diagram.plan()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"ocv": [4.2, 3.7, 3.0]}, "ocv falls from 4.15 V at an SOC of 0.05 to 3.07 V at 0.95"),
        ({"ocv": {"soc": [1, 0], "values": [3.29, 3.3]}}, "from empty to full"),
        ({"ocv": "4.2 - soc"}, "ocv falls"),
        ({"ocv": [3, 0, 3, 4, 3, 7]}, "ocv falls"),
        ({"ocv": [3000, 4200]}, "not millivolts"),
        ({"r0": 30}, "60 V at 1C"),
        ({"capacity": 2500}, "2500 mAh"),
        ({"r0": [0.1, 0.06, "50 mohm"]}, "Give each number its unit"),
    ],
)
def test_values_typed_backwards_or_in_another_unit_are_warned_of(settings, words, caplog):
    run([0, 0], **LINE | settings)
    assert words in caplog.text


@pytest.mark.parametrize("ocv", [3.7, [3, 3.3, 3.299, 3.6], {"soc": [1, 0], "values": [4, 3]}, [600, 800]])
def test_a_sound_voltage_is_not_warned_of(ocv, caplog):
    run([0, 0], **LINE | {"ocv": ocv})
    assert not caplog.text


@pytest.mark.parametrize("ocv", [[3, 4], "3 + soc", {"soc": ["0 %", "100 %"], "values": ["3000 mV", "4 V"]}])
def test_each_form_of_the_voltage_has_a_multiplier(ocv):
    assert run([0, 0], capacity=2, ocv=ocv, ocv_scale=96, soc0=0.25)[2] == pytest.approx(96 * 3.25)


def test_a_counter_takes_all_that_it_can_use_of_a_cell(write):
    cell = write("parameters: {capacity: 2, efficiency: 0.9, soc0: 0.5, ocv: [3, 4]}", "cell.yaml")
    diagram = Diagram(dt=360, duration=360).add("i", "Constant", value=-2).add("count", "CoulombCounter", cell=cell)
    assert diagram.wire("i -> count").run(engine="python")["count.soc"] == pytest.approx([0.5, 0.59])


def test_efficiency_applies_to_charge_alone():
    assert run([2, -2, 0], dt=360, **LINE, efficiency=0.9)[1] == pytest.approx([1, 0.9, 0.99])


@pytest.mark.parametrize(("soc0", "h"), [(1, 1), (0.5, 0), (0, -1)])
def test_a_table_for_h0_is_read_at_the_start(soc0, h):
    assert run([0, 0], **LINE, **GAP, soc0=soc0, h0=[-1, 1])[2] == pytest.approx(3 + soc0 + 0.02 * h)


def test_a_wire_may_drive_the_multiplier_of_a_table(diagram, engine):
    result = diagram("""
        format: 1
        dt: 1
        duration: 3
        blocks:
          load: {type: Constant, value: 2 A}
          growth: {type: Table, times: [0, 1, 2, 3], values: [1, 2, 3, 4]}
          cell: {type: Circuit, capacity: 1e9, ocv: [3, 4], r0: [0.5, 0.1]}
        wires: [load -> cell.current, growth -> cell.r0_scale]
        record: [cell.voltage, cell.series_resistance]
    """).run(engine=engine)
    assert result["cell.series_resistance"] == pytest.approx([0.1, 0.2, 0.3, 0.4])
    assert result["cell.voltage"] == pytest.approx([3.8, 3.6, 3.4, 3.2])


def test_the_error_states_are_there_only_when_asked_for_and_change_no_replay():
    def states(**settings):
        model = {"type": "Circuit", "cell": "example", **settings}
        diagram = Diagram(dt=1, duration=1).add("load", "Constant", value=1).add("meter", "Constant", value=4)
        diagram.add("filter", "EKF", model=model, measure={"voltage": {}}).record("filter.state")
        return diagram.wire("load -> filter.current", "meter -> filter.voltage").run()["filter.state"].shape[1]

    assert (states(), states(uncertain=True)) == (3, 5)
    assert run([1, 2, 3], cell="example", uncertain=True)[2] == pytest.approx(run([1, 2, 3], cell="example")[2])


@pytest.mark.parametrize(("current", "words"), [(2, "past empty"), (-2, "past full")])
def test_running_out_of_range_stops_the_run(current, words):
    with pytest.raises(RunError, match=words):
        run(np.full(70, current), dt=60, **LINE)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"capacity": 0}, "above 0"),
        ({"r0": [0.1, -0.1]}, "at least 0"),
        ({"r0": "3 V"}, "ohm"),
        ({"r1": 0.1}, "its r and its tau"),
        ({"r1": 0.1, "tau1": 1, "c1": 1}, "its r and its tau"),
        ({"r1": 0.1, "tau1": 1, "c2": 1}, "pair 2 has c2"),
        ({"r1": 0.1, "r2": 0.1, "c2": 1}, "pair 1 has r1"),
        ({"ocv": {"soc": ["0 Ah", "1 Ah"], "values": [3, 4]}}, "wrong unit"),
        ({"ocv": {"soc": [0, 100], "values": [3, 4]}}, "SOC is a fraction"),
        ({"ocv": {"soc": [0, 0.5, 0.4], "values": [3, 3.5, 4]}}, "must rise"),
        ({"ocv": {"soc": [0, 1], "values": [3, 3.5, 4]}}, "a value for each"),
        ({"ocv": {"soc": [0, 1]}}, "both soc and values"),
        ({"ocv": "3 + soc * x"}, "uses x"),
        ({"ocv": "3 + sqrt(soc - 0.5)"}, "no value at"),
        ({"hysteresis": 0.01}, "no hysteresis_rate"),
        ({"hysteresis_law": "lineal"}, "linear"),
        ({"h0": 2}, "at most 1"),
        ({"cell": "exampel"}, "example"),
    ],
)
def test_bad_values_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        run([0, 0], **LINE | settings)
