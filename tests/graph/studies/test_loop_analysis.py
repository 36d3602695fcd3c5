"""Loops that are opened at a signal, against closed forms and python-control."""

import math

import control
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import lambertw

from battflow.graph import Diagram, InputError, load

s = control.tf("s")
CUBIC = 1 / (s * (s + 1) * (s + 2))


def block(system):
    domain = "z" if system.dt else "s"
    return {
        "type": "TransferFunction",
        "domain": domain,
        "numerator": system.num[0][0],
        "denominator": system.den[0][0],
    }


def series(*blocks, solver="adaptive", dt=0.01, reference=1, **header):
    """Negative feedback round the blocks a, b, c, ..., each a gain, a system or an entry."""
    d = Diagram(dt=dt, duration=100, solver=solver, **header)
    d.add("r", "Constant", value=reference).add("e", "Sum", signs="+-")
    for name, entry in zip("abcd", blocks, strict=False):
        entry = block(entry) if isinstance(entry, control.LTI) else entry
        entry = dict(entry) if isinstance(entry, dict) else {"type": "Gain", "gain": entry}
        d.add(name, entry.pop("type"), **entry) if "type" in entry else d.add(name, Diagram(**entry))
    return d.wire("r -> e.u1", " -> ".join(["e", *"abcd"[: len(blocks)], "e.u2"]))


def opened(diagram, signal="e", engine="python", **options):
    return diagram.linearize(loop=signal, engine=engine, **options)


def assert_is(loop, system, rtol=1e-7):
    w = np.geomspace(0.02, 3, 7)
    assert loop.dt == pytest.approx(system.dt)
    assert_allclose(loop.gain_at(w), system(np.exp(1j * w * system.dt) if system.dt else 1j * w), rtol=rtol)


def assert_same_roots(found, expected, **tolerances):
    assert_allclose(*(np.sort_complex(np.round(roots, 9)) for roots in (found, expected)), **tolerances)


def dB(gain):
    return 20 * math.log10(gain)


@pytest.mark.parametrize(("signal", "at"), [("e", 0), ("a", 0), ("b", 0), ("b.y", 1.5)])
def test_the_textbook_loop_is_the_same_wherever_it_is_opened(signal, at):
    loop = opened(series(2, CUBIC), signal, at=at)
    crossover = brentq(lambda w: w * math.hypot(w, 1) * math.hypot(w, 2) - 2, 0.1, 2)
    phase = 90 - math.degrees(math.atan(crossover) + math.atan(crossover / 2))
    found = loop.margins
    assert_allclose([found.gain_margin_dB, found.phase_crossover_rad_s], [dB(3), math.sqrt(2)], rtol=1e-8)
    assert_allclose([found.phase_margin_deg, found.gain_crossover_Hz], [phase, crossover / (2 * math.pi)], rtol=1e-8)
    assert found.delay_margin_s == pytest.approx(math.radians(phase) / crossover)
    assert_allclose(loop.poles, [0, -1, -2], atol=1e-8)
    assert_same_roots(loop.closed_loop_poles, np.roots([1, 3, 2, 2]), rtol=1e-7)
    assert loop.is_stable
    assert len(loop.zeros) == 0


@pytest.mark.parametrize("dt", [1e-3, 1e-6])
def test_a_short_step_costs_the_delay_of_its_hold(dt):
    found = opened(series(2, CUBIC, solver="sampled", dt=dt)).margins
    expected = opened(series(2, CUBIC)).margins
    lag = math.degrees(expected.gain_crossover_rad_s * dt / 2)
    assert expected.phase_margin_deg - found.phase_margin_deg == pytest.approx(lag, rel=1e-3)
    assert expected.gain_margin_dB - found.gain_margin_dB == pytest.approx(dB(1 + 1.5 * dt), rel=1e-2)


def random_loop(rng):
    def roots(count, share_unstable):
        found = []
        while len(found) < count:
            size = 10 ** rng.uniform(-1, 1) * (1 if rng.random() < share_unstable else -1)
            angle = math.acos(10 ** rng.uniform(-2, 0))
            is_pair = count - len(found) > 1 and rng.random() < 0.5
            found += [size * np.exp(1j * angle), size * np.exp(-1j * angle)] if is_pair else [size]
        return found

    poles = roots(rng.integers(1, 5), 0.15) + [0] * rng.integers(0, 3)
    shape = control.tf(np.poly(roots(rng.integers(0, len(poles)), 0.15)), np.poly(poles))
    return shape / abs(shape(1j)) * 10 ** rng.uniform(-1, 1) * rng.choice([1, 1, 1, -1])


@pytest.mark.parametrize("seed", range(40))
def test_margins_equal_python_controls_on_random_loops(seed):
    system = random_loop(np.random.default_rng(seed))
    loop = opened(series(system), at=0.02 * (seed % 2))
    gains, phases, _, phase_crossovers, gain_crossovers, _ = control.stability_margins(system, returnall=True)
    expected = [(w, dB(gain)) for w, gain in zip(phase_crossovers, gains, strict=True) if 1e-6 < gain < 1e10]
    assert_allclose(loop.margins.gain_margins, expected, rtol=1e-5, atol=1e-5)
    assert_allclose(loop.margins.phase_margins, list(zip(gain_crossovers, phases, strict=True)), rtol=1e-5, atol=1e-5)
    gain, phase, *_ = control.margin(system)
    assert loop.margins.phase_margin_deg == pytest.approx(phase, abs=1e-5)
    assert loop.margins.gain_margin_dB == pytest.approx(dB(gain) if expected else math.inf, abs=1e-5)
    assert loop.is_stable == (control.feedback(system).poles().real.max() < 0)
    assert_same_roots(loop.zeros, system.zeros(), rtol=1e-5)


@pytest.mark.parametrize("seed", range(15))
def test_random_sampled_loops_are_on_the_border_at_each_margin(seed):
    system = control.ss(random_loop(np.random.default_rng(seed))).sample(0.1)
    loop = opened(series(random_loop(np.random.default_rng(seed)), solver="sampled", dt=0.1))

    def unstable_poles(decibels):
        return np.sum(np.abs(control.feedback(system * 10 ** (decibels / 20)).poles()) > 1)

    margins = np.array([margin for _, margin in loop.margins.gain_margins])
    assert all(unstable_poles(margin - 1e-3) != unstable_poles(margin + 1e-3) for margin in margins)
    sweep = np.arange(-40, 41, 4)
    changes = np.flatnonzero(np.diff([unstable_poles(decibels) for decibels in sweep]))
    assert all(np.any((margins > sweep[i]) & (margins < sweep[i + 1])) for i in changes)
    assert loop.is_stable == (unstable_poles(0) == 0)
    assert_is(loop, system, rtol=1e-6)


def test_an_unstable_plant_has_its_gain_margin_at_rest():
    loop = opened(series(4, 1 / (s - 1)))
    assert (loop.margins.gain_margin_dB, loop.margins.phase_crossover_rad_s) == pytest.approx((dB(1 / 4), 0))
    assert loop.is_stable
    assert not opened(series(0.5, 1 / (s - 1))).is_stable


def test_a_sampled_integrator_has_its_gain_margin_at_the_nyquist_frequency():
    found = opened(series(5, {"type": "Integrator"}, solver="sampled", dt=0.1)).margins
    assert (found.gain_margin_dB, found.phase_crossover_Hz) == pytest.approx((dB(2 / 0.5), 5))


def test_a_conditionally_stable_loop_has_a_margin_on_each_side():
    loop = opened(series(2, (s + 1) ** 2 / s**3, 100 / (s + 10) ** 2))
    # The phase is -180 degrees where w² - 9 w + 10 = 0.
    limits = [w**3 * (1 + w**2 / 100) / (2 * (1 + w**2)) for w in sorted(np.roots([1, -9, 10]))]
    assert loop.margins.gain_range_dB == pytest.approx([dB(limit) for limit in limits])
    assert loop.margins.gain_margin_dB == pytest.approx(dB(limits[0]))


def test_a_peak_that_barely_passes_0_dB_is_found():
    damping = 0.4
    found = opened(series(1.00001 * 2 * damping * math.sqrt(1 - damping**2), 1 / (s**2 + 2 * damping * s + 1))).margins
    assert_allclose([w for w, _ in found.phase_margins], [math.sqrt(1 - 2 * damping**2)] * 2, rtol=0.01)


def test_an_undamped_loop_is_not_stable():
    loop = opened(series(4, 1 / s**2))
    assert (loop.is_stable, loop.margins.delay_margin_s, loop.margins.gain_margin_dB) == (False, 0, math.inf)
    assert loop.margins.phase_margin_deg == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("signal", ["e", "b"])
def test_direct_feedthrough(signal):
    system = 0.5 * (1 - s) / (s + 2)
    loop = opened(series(1, system), signal, at=0.1)
    assert_is(loop, system)
    assert loop.margins.gain_margins == [(math.inf, pytest.approx(dB(2)))]
    assert loop.closed_loop_poles == pytest.approx([-5])


@pytest.mark.parametrize("solver", ["sampled", "adaptive"])
def test_a_loop_whose_gain_never_falls_below_1_takes_no_delay(solver):
    loop = opened(series(2, (s + 2) / (s + 1), solver=solver))
    assert (loop.is_stable, loop.margins.phase_margin_deg, loop.margins.delay_margin_s) == (True, math.inf, 0)


def test_a_continuous_pid_with_a_derivative(engine):
    pid = {"type": "PID", "kp": 2, "ki": 0.5, "kd": 1, "smoothing": 0.1}
    assert_is(opened(series(pid, CUBIC), "a", engine, at=0.5), (2 + 0.5 / s + s / (0.1 * s + 1)) * CUBIC)


def test_states_that_take_no_part_do_not_count_against_stability():
    loop = opened(series({"type": "PID", "kp": 2}, CUBIC, {"type": "Sensor", "resolution": 0.1}, solver="sampled"))
    assert (loop.is_stable, len(loop.states)) == (True, 3)


def test_a_derivative_is_taken_once_it_has_started(caplog):
    z = control.tf([1, 0], 1, 0.01)
    loop = opened(series({"type": "Derivative"}, CUBIC, solver="sampled"))
    assert_is(loop, control.ss((1 - 1 / z) / 0.01) * control.ss(CUBIC).sample(0.01))
    assert not caplog.text


def cascade(outer, **header):
    inner = {"inputs": ["u"], "outputs": {"y": "motor"}, "wires": ["u -> e.u1", "e -> motor -> e.u2"]}
    inner["blocks"] = {"e": {"type": "Sum", "signs": "+-"}, "motor": block(5 / s)}
    return series(outer, inner, 1 / s, **header)


def test_other_loops_stay_closed_unless_a_subsystem_is_taken_alone():
    assert_is(opened(cascade(2)), 2 * 5 / (s + 5) / s)
    assert_is(opened(cascade(2), "b.e"), 5 / s * (1 + 2 / s))
    assert_is(opened(cascade(2), "b.e", block="b"), 5 / s)


@pytest.mark.parametrize("solver", ["sampled", "adaptive"])
@pytest.mark.parametrize("signal", ["e", "a", "b", "c"])
def test_a_slow_controller_gives_the_same_loop_wherever_it_is_opened(solver, signal):
    actuator = 4 / (s + 4) if solver == "adaptive" else 1
    d = series({"type": "Gain", "gain": 2, "dt": 0.2}, actuator, CUBIC, solver=solver, dt=0.1)
    assert_is(opened(d, signal, at=1), control.ss(2 * actuator * CUBIC).sample(0.2), rtol=1e-6)


def test_a_solvers_tolerance_does_not_spoil_a_sampled_loop_at_its_set_point():
    plant = 300 / ((s + 1) * (s + 300))
    d = series({"type": "Gain", "gain": 2, "dt": 0.2}, plant, dt=0.2, reference=50)
    assert_is(opened(d, at=10), control.ss(2 * plant).sample(0.2), rtol=1e-5)


@pytest.mark.parametrize("signal", ["late", "plant"])
def test_a_delay_within_the_period_of_a_slow_controller(signal):
    # x[k+1] = x[k] + 0.49 u[k] + 0.01 u[k-1]
    assert_is(opened(load("sampling"), signal), control.tf([3 * 0.49, 3 * 0.01], [1, -1, 0], 0.5))


def test_a_slow_block_outside_the_loop_does_not_set_its_step():
    d = series(2, CUBIC, solver="sampled").add("meter", "Gain", gain=1, dt=1).wire("b -> meter")
    assert opened(d).dt == 0.01


@pytest.mark.parametrize("signal", ["e", "b", "c"])
@pytest.mark.parametrize("delay", [0.305, 4])
def test_a_transport_delay_is_exact(signal, delay):
    loop = opened(series(2, {"type": "Delay", "seconds": delay}, 1 / s, dt=0.001), signal)
    assert (loop.dt, loop.poles.tolist(), len(loop.zeros)) == (0, [0], 0)
    assert loop.margins.phase_margin_deg == pytest.approx((270 - math.degrees(2 * delay)) % 360 - 180)
    assert loop.margins.gain_margins[0] == pytest.approx((math.pi / (2 * delay), dB(math.pi / (4 * delay))))
    assert loop.is_stable == (2 * delay < math.pi / 2)
    assert loop.closed_loop_poles[0].real == pytest.approx(lambertw(-2 * delay).real / delay)


def test_a_smith_predictor_takes_the_delay_out_of_the_closed_loop():
    d = series(3, 1 / (s + 1), {"type": "Delay", "seconds": 1})
    d.spec["wires"] = ["r -> e.u1", "e -> a -> b -> c -> seen.u1", "a -> model -> late -> seen.u2", "seen -> e.u2"]
    d.add("model", "TransferFunction", domain="s", numerator=1, denominator=[1, 1]).add("late", "Delay", seconds=1)
    d.add("seen", "Sum", signs="+-+").wire("model -> seen.u3")
    assert_is(opened(d, "a"), 3 / (s + 1))
    loop, w = opened(d, "c"), np.array([0.3, 2, 7])
    predicted = 3 / (1j * w + 4) * np.exp(-1j * w)
    assert_allclose(loop.gain_at(w), predicted / (1 - predicted), rtol=1e-7)
    assert loop.is_stable


def test_a_long_sampled_delay():
    loop = opened(series(1, {"type": "Delay", "steps": 90}, {"type": "Integrator"}, solver="sampled"))
    assert loop.margins.gain_margin_dB == pytest.approx(dB(2 * math.sin(math.pi / (4 * 90 + 2)) / 0.01))
    assert loop.poles.tolist() == pytest.approx([1] + [0] * 90)


@pytest.mark.parametrize("signal", ["e[0]", "a[0]", "b[0]"])
def test_one_element_is_opened_and_the_others_stay_closed(signal):
    plant = {"type": "StateSpace", "domain": "s", "A": [[-1, 1], [2, -3]], "B": np.eye(2)}
    loop = opened(series({"type": "Gain", "gain": [4, 5]}, plant, reference=[1, 2]), signal, at=0.1)
    assert_is(loop, 4 * (s + 8) / ((s + 1) * (s + 8) - 2))


def test_one_of_several_copies():
    lag = {"type": "Delay", "seconds": 0.1, "copies": 3, "each": {"seconds": [0.1, 0.2, 0.3]}}
    d = series({"type": "Gain", "gain": [1, 2, 3]}, lag, {"type": "Integrator", "copies": 3}, reference=[1, 1, 1])
    loop = opened(d, "c[1]")
    assert loop.margins.phase_margin_deg == pytest.approx(90 - math.degrees(2 * 0.2))


def test_the_loop_is_that_of_its_moment():
    d = series(1, {"type": "Formula", "expression": "u^3"}, 1 / s)  # e' = -e³, so e² = 1 / (1 + 2 t).
    assert_is(opened(d, "b", at=1), 3 / (1 + 2) / s, rtol=1e-6)


def test_a_loop_just_at_a_limit_is_warned_of(caplog):
    opened(series({"type": "Saturation", "lower": 0, "upper": 1}, CUBIC, reference=0))
    assert "on a corner" in caplog.text


def test_a_loop_on_a_jump_is_warned_of(caplog):
    opened(series({"type": "Formula", "expression": "sign(u)"}, CUBIC, reference=0))
    assert "on a corner or a jump" in caplog.text


def constrained():
    d = Diagram(dt=1, duration=1).add("hold", "Constraint", target=2).add("g", "Gain", gain=3)
    return d.wire("hold -> g -> hold")


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (lambda: series(2, CUBIC), {"signal": "r"}, r"r lies on no loop.\n  These do: a, b, e\."),
        (lambda: series(2, CUBIC), {"signal": "ee"}, "loop ee: there is no block"),
        (lambda: series(2, CUBIC), {"signal": "e[1]"}, "only 1"),
        (lambda: series(2, CUBIC), {"outputs": "b"}, "Give only the loop"),
        (lambda: series(2, {"type": "Integrator"}, reference=[1, 2]), {}, r"e\[0\] to e\[1\]"),
        (lambda: load("windup"), {"signal": "error"}, "at t = 0 s no small change of error comes back"),
        (lambda: cascade({"type": "Gain", "gain": 2, "dt": 0.1}), {"signal": "b.e"}, "where it is sampled: a, c, e"),
        (constrained, {"signal": "g"}, "hold solves the loop through g exactly"),
    ],
)
def test_refusals(make, options, words):
    with pytest.raises(InputError, match=words):
        opened(make(), **options)


def marked(figure, label):
    return next(line for axes in figure.axes for line in axes.lines if line.get_label().startswith(label)).get_xydata()


def test_the_pictures_mark_the_margins_and_the_poles():
    loop = opened(series(2, CUBIC))
    assert_allclose(marked(loop.bode(unit="rad/s"), "gain margin 9.5 dB"), [[2**0.5, 0], [2**0.5, -dB(3)]], atol=1e-6)
    phase = marked(loop.bode([0.01, 0.1, 1]), "phase margin 32.6°")
    assert_allclose(phase, [[0.7494 / (2 * math.pi), -180], [0.7494 / (2 * math.pi), -147.387]], rtol=1e-4)
    assert_allclose(marked(loop.nyquist(), "gain margin"), [[-1, 0], [-1 / 3, 0]])
    (axes,) = loop.root_locus().axes
    branches = [line.get_xydata() @ [1, 1j] for line in axes.lines if len(line.get_xdata()) > 20]
    gains = -1 / CUBIC(np.concatenate([branch[np.abs(branch) < 5][1:] for branch in branches]))
    assert len(branches) == 3
    assert_allclose(np.angle(gains), 0, atol=1e-3)
    with pytest.raises(InputError, match="Hz or rad/s"):
        loop.bode(unit="rpm")
