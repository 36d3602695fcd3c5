"""Continuous time, against SciPy and closed forms."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal
from scipy.integrate import solve_ivp
from scipy.special import ellipj, ellipk

from battflow.graph import Block, Diagram, InputError, RunError, Vector, derivative, param, state

TOLERANCE = 1e-8
ADAPTIVE = ["adaptive", "stiff"]
SOLVERS = ["rk4", *ADAPTIVE]


def ode(rates, start, solver, dt, duration, **more):
    """An Integrator for each state, with a Formula for its rate."""
    d = Diagram(dt=dt, duration=duration, solver=solver, record=list(rates), **more)
    for (name, rate), first in zip(rates.items(), start, strict=True):
        d.add(name, "Integrator", **(first if isinstance(first, dict) else {"initial": first}))
        d.add(f"d{name}", "Formula", expression=rate).wire(f"d{name} -> {name}")
        d.wire(*(f"{other} -> d{name}.{other}" for other in rates if other in rate.replace("exp", "")))
    return d


def pendulum(solver, dt, duration=20):
    return ode({"q": "w", "w": "-9.81 * sin(q)"}, [1, 0], solver, dt, duration)


def swing(time):
    m = math.sin(0.5) ** 2
    return 2 * np.arcsin(math.sqrt(m) * ellipj(ellipk(m) - math.sqrt(9.81) * time, m)[0])


@pytest.mark.parametrize("solver", ADAPTIVE)
@pytest.mark.parametrize("dt", [0.05, 2])
def test_a_pendulum(solver, dt):
    result = pendulum(solver, dt).run(engine="python")
    assert_allclose(result["q"], swing(result.time), rtol=0, atol=100 * TOLERANCE)


def test_rk4_is_of_fourth_order():
    errors = [abs(pendulum("rk4", dt, 2).run(engine="python")["q"][-1] - swing(2)) for dt in (0.02, 0.01, 0.005)]
    assert -np.diff(np.log2(errors)) == pytest.approx([4, 4], abs=0.1)


@pytest.mark.parametrize(
    ("solver", "mu", "dt", "duration"), [("adaptive", 1, 0.5, 20), ("stiff", 1, 0.5, 20), ("stiff", 1000, 10, 3000)]
)
def test_van_der_pol(solver, mu, dt, duration):
    d = ode({"x": "v", "v": "$mu * (1 - x^2) * v - x"}, [2, 0], solver, dt, duration, parameters={"mu": mu})
    result = d.run()

    def rates(t, y):
        return [y[1], mu * (1 - y[0] ** 2) * y[1] - y[0]]

    peer = solve_ivp(rates, (0, duration), [2, 0], "LSODA", result.time, rtol=1e-13, atol=1e-14)
    assert_allclose([result["x"], result["v"]], peer.y, rtol=0, atol=100 * TOLERANCE)


@pytest.mark.parametrize(("dt", "duration"), [(1, 40), (1e5, 4e6)])
def test_robertsons_kinetics(dt, duration):
    rates = {"a": "-0.04 * a + 1e4 * b * c", "b": "0.04 * a - 1e4 * b * c - 3e7 * b^2", "c": "3e7 * b^2"}
    result = ode(rates, [1, 0, 0], "stiff", dt, duration).run(engine="python")

    def peers(t, y):
        slow, fast = 0.04 * y[0] - 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [-slow, slow - fast, fast]

    peer = solve_ivp(peers, (0, duration), [1, 0, 0], "LSODA", result.time, rtol=1e-12, atol=1e-18)
    assert_allclose([result[name] for name in "abc"], peer.y, rtol=100 * TOLERANCE)


def test_a_small_state_is_held_to_its_own_size():
    result = ode({"x": "-x"}, [1e-6], "adaptive", 5, 5).run(engine="python")
    assert result["x"][-1] == pytest.approx(1e-6 * math.exp(-5), rel=1e-5)


def ball(solver, dt, duration, height=10, floor=0, hit="h <= 0 and v < 0"):
    d = Diagram(dt=dt, duration=duration, solver=solver, record=["h", "v"]).add("g", "Constant", value=-9.81)
    d.add("v", "Integrator").add("h", "Integrator", initial=height, lower=floor).add("hit", "Formula", expression=hit)
    d.add("rebound", "Gain", gain=-0.8).wire("g -> v -> h -> hit.h", "hit -> v.reset", "v -> rebound -> v.reset_to")
    return d.wire("v -> hit.v") if "v" in hit else d


def bounces(time, height):
    speed = math.sqrt(2 * 9.81 * height)
    since = time + speed / 9.81
    while since > 2 * speed / 9.81 and speed > 1e-12:
        since, speed = since - 2 * speed / 9.81, 0.8 * speed
    return max(speed * since - 9.81 * since**2 / 2, 0)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "settings", [{}, {"floor": -math.inf}, {"hit": "h <= 0"}, {"height": 4.905, "hit": "h <= 0"}], ids=str
)
def test_a_bouncing_ball(solver, settings):
    result = ball(solver, 0.25, 8, **settings).run(engine="python")
    expected = [bounces(time, settings.get("height", 10)) for time in result.time]
    assert_allclose(result["h"], expected, rtol=0, atol=100 * TOLERANCE)


@pytest.mark.parametrize(("solver", "dt"), [("rk4", 0.01), ("adaptive", 0.1)])
def test_a_ball_comes_to_lie_still(solver, dt):
    result = ball(solver, dt, 30).run()
    assert np.abs(result["v"][result.time > 14]).max() < 1e-3
    assert_allclose(result["h"], [bounces(time, 10) for time in result.time], rtol=0, atol=1e-3)


@pytest.mark.parametrize("solver", ADAPTIVE)
def test_limits_are_met_and_left_inside_a_step(solver):
    d = Diagram(dt=0.7, duration=4.2, solver=solver).add("u", "Sine", frequency="1 rad/s")
    d.add("x", "Integrator", upper=1).add("area", "Integrator").wire("u -> x -> area")
    result = d.run(engine="python")
    assert result["x"][-1] == pytest.approx(-math.cos(4.2), abs=1e-7)
    assert result["area"][-1] == pytest.approx(math.pi - 1 - math.sin(4.2), abs=1e-6)


def test_a_tank_runs_dry():
    result = ode({"h": "-sqrt(h)"}, [{"initial": 1, "lower": 0}], "adaptive", 0.3, 3).run(engine="python")
    assert_allclose(result["h"], np.maximum(1 - result.time / 2, 0) ** 2, atol=1e-7)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("source", "area"),
    [
        ({"type": "Step", "at": 1}, [0, 0, 1]),
        ({"type": "Step", "at": 0.37}, [0, 0.63, 1.63]),
        ({"type": "Ramp", "at": 0.4}, [0, 0.18, 1.28]),
        ({"type": "Pulse", "period": 0.1, "duty": 0.01, "delay": 0.55}, [0, 0.005, 0.015]),
        ({"type": "Table", "times": [0, 0.2, 0.8], "values": [1, 3, 0], "repeat": True}, [0, 2.2, 4.8]),
        ({"type": "Table", "times": [0, 0.5, 0.5, 2], "values": [0, 1, 3, 0], "between": "linear"}, [0, 1.5, 2.5]),
    ],
)
def test_sources_jump_when_they_say(solver, source, area):
    d = Diagram(dt=1, duration=2, solver=solver, blocks={"u": source, "x": "Integrator"}, wires=["u -> x"])
    assert d.run(engine="python")["x"] == pytest.approx(area, abs=1e-9)


def control_loop(controller, dt=0.1, duration=6, solver="adaptive", delay=None, top=(1,), **more):
    d = Diagram(dt=dt, duration=duration, solver=solver, **more).add("r", "Step").add("e", "Sum", signs="+-")
    d.add("c", "PID", **controller).add("p", "TransferFunction", domain="s", numerator=top, denominator=[1, 1, 0])
    d.wire("r -> e.u1", "e -> c", "p -> e.u2")
    return d.add("late", "Delay", seconds=delay).wire("c -> late -> p") if delay else d.wire("c -> p")


@pytest.mark.parametrize("every", [1, 3])
def test_a_sampled_controller_on_a_continuous_plant(every, engine):
    period = 0.1 * every
    top, bottom, _ = signal.cont2discrete(([2], [1, 1, 0]), period)
    result = control_loop({"kp": 2, "dt": period}).run(engine=engine)["p"][::every]
    assert_allclose(result, signal.lfilter(top[0], bottom + top[0], np.ones(len(result))), atol=1e-9)


@pytest.mark.parametrize("top", [(1,), (0.5, 0, 1)], ids=["plain", "an algebraic loop"])
def test_a_continuous_controller(top):
    result = control_loop({"kp": 2, "ki": 0.5, "kd": 0.3, "smoothing": 0.05}, top=top).run(engine="python")
    loop = np.polymul(np.polyadd(np.polymul([2, 0.5], [0.05, 1]), [0.3, 0, 0]), top)
    closed = loop, np.polyadd(np.polymul([0.05, 1, 0], [1, 1, 0]), loop)
    assert_allclose(result["p"], signal.step(closed, T=result.time)[1], atol=1e-7)


@pytest.mark.parametrize("method", ["clamp", "back_calculation", "none"])
def test_anti_windup_is_the_limit_of_the_sampled_one(method):
    controller = {"kp": 1, "ki": 0.6, "upper": 0.3, "lower": -0.3, "anti_windup": method}
    fine = control_loop(controller, 0.001, 12, "sampled").run(engine="python")["p"]
    assert_allclose(control_loop(controller, 0.01, 12).run(engine="python")["p"], fine[::10], atol=3e-3)


def test_a_held_input_is_delayed_exactly_by_a_part_of_a_step():
    fine = control_loop({"kp": 1, "dt": 0.2}, 0.01, solver="sampled", delay=0.27).run(engine="python")["p"]
    assert_allclose(control_loop({"kp": 1, "dt": 0.2}, delay=0.27).run(engine="python")["p"], fine[::10], atol=1e-9)


@pytest.mark.parametrize(("solver", "seconds"), [("sampled", 0.25), ("sampled", 0.03), ("rk4", 0.25), ("rk4", 3.52)])
def test_a_delay_that_is_no_whole_number_of_steps(solver, seconds):
    d = Diagram(dt=0.1, duration=9, solver=solver).add("u", "Ramp").add("late", "Delay", seconds=seconds)
    result = d.wire("u -> late").run(engine="python")
    assert_allclose(result["late"], np.maximum(result.time - seconds, 0), atol=1e-12)


def test_a_delay_equation_converges_at_second_order():
    def error(dt):  # x' = -x(t - 1), from a past of 1, is -1/6 at t = 3.
        d = (
            Diagram(dt=dt, duration=3, solver="adaptive")
            .add("x", "Integrator", initial=1)
            .add("minus", "Gain", gain=-1)
        )
        d.add("late", "Delay", seconds=1, initial=1).wire("x -> late -> minus -> x")
        return abs(d.run(engine="python")["x"][-1] + 1 / 6)

    assert error(0.1) < 1e-3
    assert error(0.1) / error(0.05) == pytest.approx(4, rel=0.01)


def test_only_a_subsystem_is_solved():
    inner = Diagram(solver="adaptive", inputs=["u"], outputs={"y": "x"}).add("v", "Integrator").add("x", "Integrator")
    d = Diagram(dt=1, duration=3).add("t", "Clock").add("plant", inner.wire("u -> v -> x")).wire("t -> plant")
    assert d.run(engine="python")["plant.y"] == pytest.approx([0, 0, 0.5, 2.5])  # The clock is held outside it.
    assert d.run({"solver": "rk4"}, engine="python")["plant.y"] == pytest.approx(np.arange(4) ** 3 / 6)


def test_enable_and_a_held_reset():
    d = Diagram(dt=1, duration=6, solver="adaptive").add("one", "Constant", value=1).add("x", "Integrator", reset_to=9)
    d.add("on", "Table", times=[0, 1, 2], values=[1, 0, 1]).add(
        "clear", "Table", times=[0, 3, 5], values=[0, 1, 0], dt=1
    )
    d.wire("one -> x", "on -> x.enable", "clear -> x.reset")
    for solver in ("adaptive", "sampled"):
        assert d.run({"solver": solver}, engine="python")["x"] == pytest.approx([0, 1, 1, 2, 9, 9, 10])


class Spring(Block):
    stiffness: float = param(4.0)
    position: float = state(1.0, output=True)
    speed: Vector = state([0.0])

    @derivative("position", upper="stiffness")
    def velocity(self) -> float:
        return self.speed[0]

    @derivative("speed")
    def acceleration(self, force: float = 0.0) -> Vector:
        return np.array([force - self.stiffness * self.position])


@pytest.mark.parametrize("solver", ["sampled", "stiff"])
def test_a_users_block_gives_its_derivatives(solver):
    result = Diagram(dt=0.5, duration=5, solver=solver).add("s", Spring).run(engine="python")
    assert_allclose(result["s"], np.cos(2 * result.time), atol=1e-7)


@pytest.mark.parametrize("solver", ["rk4", "adaptive"])
def test_a_filter_on_a_model_with_a_solver(solver):
    def model(gravity):
        d = Diagram(outputs={"angle": "q"}).add("w", "Integrator").add("q", "Integrator", initial=1)
        return (
            d.add("sine", "Formula", expression="-sin(q)")
            .add("g", "Gain", gain=gravity)
            .wire("q -> sine -> g -> w -> q")
        )

    d = Diagram(dt=0.1, duration=15, solver=solver).add("plant", model(9.81)).add("sensor", "Noise", std=0.01)
    d.add("filter", "EKF", model=model(9), estimate={"g.gain": {"std": 1}}, measure={"angle": 0.01})
    result = d.wire("plant -> sensor -> filter").run()
    assert abs(result["filter.g.gain"][-1] - 9.81) < 3 * result["filter.g.gain_std"][-1] < 0.005


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_engines_agree(solver):
    d = ball(solver, 0.25, 8).add("wind", "Sine").add("drift", "Integrator").add("late", "Delay", seconds=0.6)
    d.wire("wind -> late -> drift").record("drift")
    python, compiled = (d.run(engine=engine).recording.rows for engine in ("python", "compiled"))
    assert_allclose(python, compiled, rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize(
    ("solver", "rate", "words", "rows"),
    [
        ("adaptive", "x^2", r"cannot keep x\.y .* at t = (0\.99999|1)", 4),
        ("stiff", "x^2", r"x\.y .* at t = (0\.99999|1)", 4),
        ("adaptive", "-sign(x)", r"x\.y .* at t = 1.*too many steps.*\n.*chatters", 4),
        ("rk4", "-sqrt(x - 0.5)", r"no finite rate for x\.y .* at t = 1\.2", 5),
    ],
)
def test_a_solver_that_fails_says_where_and_keeps_the_rows(solver, rate, words, rows, monkeypatch):
    monkeypatch.setattr("battflow.graph.engine.program.solvers.time.MAX_STEPS", 5000)
    with pytest.raises(RunError, match=words) as caught:
        ode({"a": "-a", "x": rate}, [1, 1], solver, 0.3, 3).run(engine="python")
    assert len(caught.value.result.time) == rows


def test_a_loop_of_continuous_blocks_says_that_it_is_sampled(caplog):
    pendulum("sampled", 0.01).plan()
    control_loop({"kp": 1, "dt": 0.1}, solver=None).plan()
    assert not caplog.text
    pendulum(None, 0.01).plan()
    assert caplog.text.count("\n") == 1
    assert "the loop through q, w is sampled every 0.01 s" in caplog.text
    assert "solver: adaptive" in caplog.text


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"solver": "ode45"}, "Here that is adaptive"),
        ({"solver": "stif"}, "Did you mean stiff"),
        ({"tolerance": 1e-20}, "from 1e-13"),
        ({"solver": None, "tolerance": 1e-6}, "no solver for it"),
        ({"late.seconds": 0.01}, "shorter than the step"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(InputError, match=words):
        control_loop({"kp": 1}, delay=1).plan(settings)


def test_a_study_keeps_the_solver():
    d = ode({"x": "-$k * x"}, [1], "adaptive", 1, 1, parameters={"k": 1}).metric("last", of="x")
    rows = d.sweep({"k": [1, 2], "tolerance": [1e-9, 1e-10]}, engine="python")
    assert rows["last"] == pytest.approx(np.exp([-1, -1, -2, -2]), abs=1e-9)


def test_it_linearises_to_continuous_time():
    model = pendulum("adaptive", 0.1).linearize("dw", "q")
    assert model.dt == 0
    assert_allclose(np.c_[model.A, model.B], [[0, 1, 0], [-9.81 * math.cos(1), 0, 1]], atol=1e-8)
    assert control_loop({"kp": 2}).linearize("r", "p").dt == 0
    assert control_loop({"kp": 2, "dt": 0.2}).linearize("r", "p").dt == pytest.approx(0.2)
