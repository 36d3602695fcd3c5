import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from battflow.graph import Block, Diagram, InputError, Vector, load, output, param, state


@pytest.mark.parametrize(("at", "scale"), [(0, 1), (0.7, 1), (0.7, 1e9)])
def test_a_linear_diagram_with_an_algebraic_loop_gives_its_exact_matrices(at, scale, engine):
    rng = np.random.default_rng(0)
    A, B, C, D, K = (0.4 * rng.normal(size=shape) for shape in [(3, 3), (3, 2), (2, 3), (2, 2), (2, 2)])
    T = np.array([scale, 1, 1 / scale])
    d = (
        Diagram(dt=0.1, inputs={"r": {"size": 2}}, outputs={"y": "plant"})
        .add("e", "Sum", signs="+-")
        .add("K", "Gain", gain=K)
    )
    d.add("plant", "StateSpace", domain="z", A=T[:, None] * A / T, B=T[:, None] * B, C=C / T, D=D)
    d.wire("r -> e.u1", "e -> K -> plant -> e.u2")
    assert d.plan().order.loops
    model = d.linearize(at=at, given={"r": [1, -2]}, engine=engine)
    G = np.linalg.solve(np.eye(2) + K @ D, K)  # u = G (r - C x)
    assert_allclose(model.A * T / T[:, None], A - B @ G @ C, atol=1e-7)
    assert_allclose(model.B / T[:, None], B @ G, atol=1e-7)
    assert_allclose(model.C * T, C - D @ G @ C, atol=1e-7)
    assert_allclose(model.D, D @ G, atol=1e-7)
    assert (model.states, model.inputs) == ([f"plant.x[{i}]" for i in range(3)], ["r[0]", "r[1]"])
    assert model.observability().rank == 3


def test_a_limit_opens_the_loop_while_it_binds():
    d = load("feedback")
    free, bound = (d.linearize("reference", "plant", at=time) for time in (0, 2))
    assert_allclose([free.poles[0], free.B[0, 0], bound.poles[0], bound.B[0, 0]], [0.982, 0.008, 0.99, 0], atol=1e-9)
    frequencies = np.array([0.01, 1, 30])
    assert_allclose(free.frequency_response(frequencies).ravel(), 0.008 / (np.exp(0.02j * np.pi * frequencies) - 0.982))
    assert_allclose(free.markov(4).ravel(), signal.dimpulse(free.to_scipy(), n=4)[1][0].ravel())
    assert [axes.get_ylabel() for axes in free.bode().axes] == ["gain (dB)", "phase (degrees)"]
    assert free.to_control().state_labels == ["plant_x"]
    assert free.to_control().dcgain() == pytest.approx(0.008 / 0.018)


def cell(ocv):
    d = Diagram(dt=0.1, duration=100).add("hold", "Constraint", target="3.5 V").add("noise", "Noise", std="1 mV")
    d.add("cell", "Circuit", capacity=1, soc0=0.5, ocv=ocv, r0=0.05, r1=0.02, tau1=10, r2=0.01, tau2=900)
    return d.wire("hold -> cell", "cell.voltage -> noise -> hold")


def test_a_block_alone_at_a_point_of_the_run(engine):
    d = cell("3 + soc^2")
    soc = d.run(engine="python")["cell.soc"][600]
    model = d.linearize(block="cell", outputs="voltage", at="1 min", engine=engine)
    assert (model.states, model.inputs) == (["cell.soc", "cell.v1", "cell.v2"], ["current"])
    assert_allclose(model.continuous_poles, [0, -1 / 900, -0.1], atol=1e-8)
    assert_allclose([*model.C[0], model.D[0, 0], model.B[0, 0]], [2 * soc, -1, -1, -0.05, -0.1 / 3600], rtol=1e-7)
    assert model.observability()


def test_a_flat_voltage_hides_the_state_of_charge():
    hidden = cell("3.3 V").linearize(block="cell", outputs="voltage").observability()
    assert (hidden.rank, hidden.hidden) == (2, ["cell.soc"])


def test_a_parameter_as_an_input_and_several_rates():
    d = Diagram(dt=1, duration=20).add("u", "Constant", value=2).add("g", "Gain", gain=5).add("fast", "Integrator")
    d.add("slow", "Integrator", dt=3).add("other", "Integrator").wire("u -> g -> fast -> slow", "u -> other")
    model = d.linearize("g.gain", "slow", at=7)
    assert (model.dt, model.states) == (3, ["fast.y", "slow.y"])
    assert_allclose(np.c_[model.A, model.B], [[1, 0, 6], [3, 1, 0]], atol=1e-8)


@pytest.mark.parametrize(("length", "steps"), [({"seconds": 3}, 3), ({"steps": 40}, 40), ({"seconds": 40}, 40)])
@pytest.mark.parametrize("block", [None, "d"])
def test_a_delay_of_any_length_is_that_power_of_z(length, steps, block):
    d = Diagram(dt=1, duration=60, inputs=["u"], outputs=["y"]).add("d", "Delay", **length).wire("u -> d -> y")
    model = d.linearize(at=7, block=block, engine="python")
    assert_allclose(model.markov(45).ravel(), np.arange(45) == steps, atol=1e-9)


def test_a_delay_too_long_for_a_matrix_is_refused():
    d = Diagram(dt=1, inputs=["u"], outputs=["y"]).add("d", "Delay", seconds="1 day").wire("u -> d -> y")
    with pytest.raises(InputError, match="86,400 states"):
        d.linearize()


class Ring(Block):
    line: Vector = state([0.0, 0.0])
    place: int = state(0)

    @output
    def y(self) -> float:
        return self.line[self.place]

    def update(self, u: float) -> None:
        self.line[self.place], self.place = u, 1 - self.place


@pytest.mark.parametrize(
    ("kind", "settings", "words"),
    [(Ring, {}, "b.place is not a float"), ("Formula", {"expression": "floor(x + 0.5)"}, "nothing answers")],
)
def test_it_warns_of_what_has_no_linear_model(kind, settings, words, caplog):
    Diagram(dt=1, inputs=["u"], outputs=["y"]).add("b", kind, **settings).wire("u -> b -> y").linearize(engine="python")
    assert words in caplog.text


def test_a_quantised_sensor_keeps_its_gain():
    d = Diagram(dt=1, duration=9, inputs=["r"], outputs={"y": "sensor"}).add("e", "Sum", signs="+-")
    d.add("plant", "Integrator").add("sensor", "Sensor", gain=0.5, resolution=0.01)
    model = d.wire("r -> e.u1", "e -> plant -> sensor -> e.u2").linearize(at=3, given={"r": 1}, engine="python")
    assert_allclose(model.markov(4).ravel(), [0, 0.5, 0.25, 0.125], atol=1e-8)
    # The sensor's wander is a pole at z = 1 that r does not reach.
    assert_allclose(model.frequency_response([0]), 1, rtol=1e-6)


def test_the_gain_of_an_integrator_at_rest_is_infinite():
    d = Diagram(dt=1, inputs=["u"], outputs=["y"]).add("i", "Integrator").wire("u -> i -> y")
    assert_allclose(abs(d.linearize(engine="python").frequency_response([0, 0.5])).ravel(), [np.inf, 0.5])


class Resistor(Block):
    r: float = param(1.0)

    @output
    def v(self, i: float) -> float:
        return self.r * i

    @output
    def p(self, i: float) -> float:
        return self.r * i * i


def test_a_block_alone_gives_outputs_that_the_diagram_does_not_use():
    d = Diagram(dt=1, duration=1).add("i", "Constant", value=3).add("v", "Constant", value=3).record("f.r")
    d.add("f", "EKF", model={"type": Resistor}, estimate={"r": {"std": 1}}, measure={"v": 3})
    model = d.wire("i -> f.i", "v -> f.v").linearize("v", "p", block="f", engine="python")
    assert_allclose(model.D, 3**2 * 3 / (3**2 + 3**2), rtol=1e-6)  # i² times the Kalman gain


@pytest.mark.parametrize(
    ("options", "words"),
    [({}, "no outputs"), ({"outputs": "plant", "at": "1 h"}, "not within the run"), ({"block": "plat"}, "plant")],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        load("feedback").linearize(**options)


def solved(*wires, solver="adaptive", **blocks):
    blocks = {"u": {"type": "Constant", "value": 1}, "lag": LAG} | blocks
    return Diagram(dt=0.1, duration=10, solver=solver, blocks=blocks, wires=list(wires))


LAG = {"type": "TransferFunction", "domain": "s", "numerator": 3, "denominator": [1, 2]}


def test_a_continuous_model_answers_in_s():
    system = {**LAG, "numerator": [2, 6], "denominator": [1, 5, 4, 0]}
    model = solved("u -> lag", lag=system).linearize("u", "lag", at=1, engine="python")
    assert model.dt == model.to_control().dt == 0
    assert_allclose([model.poles, model.continuous_poles], [[0, -1, -4]] * 2, atol=1e-8)
    assert model.zeros == pytest.approx([-3])
    hertz = np.array([0.01, 1, 300])
    expected = signal.freqs([2, 6], [1, 5, 4, 0], 2 * np.pi * hertz)[1]
    assert_allclose(model.frequency_response(hertz).ravel(), expected, rtol=1e-7)
    assert np.isinf(model.frequency_response([0])).all()
    assert_allclose(model.markov(4).ravel(), [0, 0, 2, -4], atol=1e-7)
    assert isinstance(model.to_scipy(), signal.lti)
    gain = model.bode(2 * np.pi * hertz, unit="rad/s").axes[0].lines[0]
    assert_allclose(gain.get_ydata(), 20 * np.log10(abs(expected)), rtol=1e-6)
    shown = model.bode().axes[0].lines[0].get_xdata()
    assert shown[0] < 0.1 / (2 * np.pi) < 40 / (2 * np.pi) < shown[-1]


@pytest.mark.parametrize(("poles", "hidden"), [([0, -1e-4, -1e4], []), ([1, -1, 0], []), ([-5, -5, -1e4], [0, 1])])
def test_observability_in_continuous_time(poles, hidden):
    system = {"type": "StateSpace", "domain": "s", "A": np.diag(poles), "B": [1, 1, 1], "C": [[1, 1, 1]]}
    found = solved("u -> lag", lag=system).linearize("u", "lag", engine="python").observability()
    assert found.hidden == [f"lag.x[{i}]" for i in hidden]


def test_zeros_are_for_one_way_through():
    model = solved("u -> lag -> g", g={"type": "PID", "kp": 1, "ki": 7}).linearize("u", ["lag", "g"], engine="python")
    assert model.between("u", "g").zeros == pytest.approx([-7])
    assert model.between("u", "lag").states == ["lag.x"]
    with pytest.raises(InputError, match="between"):
        _ = model.zeros


def test_sampling_adds_the_zero_that_theory_says():
    d = solved("u -> lag", solver="sampled", lag={**LAG, "denominator": [1, 0, 0, 0]})
    zeros = d.linearize("u", "lag", set={"dt": 1e-4}, engine="python").zeros
    assert zeros == pytest.approx([-2 - 3**0.5, -2 + 3**0.5])


@pytest.mark.parametrize(("initial", "upper", "gain"), [(0, 1, 0), (2, 100, 1)])
def test_an_integrator_against_its_limit_passes_nothing(initial, upper, gain):
    d = solved("u -> i -> lag", i={"type": "Integrator", "initial": initial, "upper": upper})
    assert_allclose(d.linearize("u", "lag", at=2, engine="python").markov(3).ravel(), [0, 0, 3 * gain], atol=1e-8)


def test_an_integrator_that_leaves_its_limit_has_its_whole_gain():
    d = solved("u -> i -> lag", i={"type": "Integrator", "lower": 0})
    assert_allclose(d.linearize("u", "lag", engine="python").markov(3).ravel(), [0, 0, 3], atol=1e-8)


SLOW = {"type": "Gain", "gain": 1, "dt": 0.2}
SOLVED = {"solver": "adaptive", "inputs": ["u"], "outputs": {"y": "lag"}, "blocks": {"lag": LAG}, "wires": ["u -> lag"]}


@pytest.mark.parametrize(
    ("d", "start", "end", "dt"),
    [
        (solved("u -> g -> lag", g=SLOW), "u", "lag", 0.2),
        (solved("u -> lag -> g", g=SLOW), "u", "g", 0.2),
        (solved("u -> g -> lag", g=SLOW), "g", "lag", 0),
        (solved("u -> d -> lag", d={"type": "Delay", "seconds": 0.25}), "d", "lag", 0),
        (solved("u -> d -> lag", d={"type": "Delay", "seconds": 0.25}), "u", "lag", 0.1),
        (solved("d -> g -> d", "d -> lag", d="Delay", g={"type": "Gain", "gain": 0.5}), "d", "lag", 0.1),
        (solved("u -> i -> lag", i={"type": "Integrator", "dt": 0.1}), "i.upper", "lag", 0.1),
        (solved("u -> lag", lag=SOLVED, solver=None), "u", "lag", 0),
        (solved("u -> a -> lag", a=SOLVED, lag=SOLVED, solver=None), "u", "lag", 0.1),
    ],
)
def test_the_model_is_discrete_just_where_a_change_is_sampled(d, start, end, dt):
    model = d.linearize(start, end, engine="python")
    assert model.dt == pytest.approx(dt)
    assert pytest.approx(-2) in model.continuous_poles.tolist()


def test_copies_of_a_subsystem_alone_in_continuous_time(engine):
    pendulum = {"inputs": ["u"], "outputs": {"y": "angle"}, "parameters": {"g": 1}, "copies": 2, "each": {"g": [4, 9]}}
    pendulum["blocks"] = {"pull": {"type": "Formula", "expression": "u - $g * angle"}, "speed": "Integrator"}
    pendulum["blocks"]["angle"] = "Integrator"
    pendulum["wires"] = ["u -> pull.u", "pull -> speed -> angle -> pull.angle"]
    model = solved("u -> lag -> p", "u -> g", p=pendulum, g=SLOW).linearize(block="p", at=1, engine=engine)
    assert model.dt == 0
    assert_allclose(model.frequency_response([0.5 / np.pi]).ravel(), [1 / 3, 1 / 8], rtol=1e-7)


def test_an_input_at_a_constraint_is_said_to_move_its_residual(caplog):
    model = cell("3 + soc").linearize("hold", "cell.voltage", engine="python")
    assert_allclose(model.D, -1)
    assert "added to its residual" in caplog.text
