import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from battflow.graph import Diagram, InputError

DT = 0.05
rng = np.random.default_rng(1)
U = np.r_[0, rng.normal(size=199)]


def response(kind, engine, u=U, **settings):
    d = Diagram(dt=DT, inputs={"u": {"size": u[0].size}}, outputs={"y": "block"}).add("block", kind, **settings)
    return d.wire("u -> block").run(engine=engine, inputs={"u": u})["y"]


@pytest.mark.parametrize("domain", ["s", "z"])
@pytest.mark.parametrize("direct", [0, 1])
def test_state_space(domain, direct, engine):
    A, B, C, D = (
        0.3 * rng.normal(size=(3, 3)),
        rng.normal(size=(3, 2)),
        rng.normal(size=(2, 3)),
        direct * np.ones((2, 2)),
    )
    u, x0 = rng.normal(size=(200, 2)), [1, -1, 2]
    if domain == "s":
        expected = signal.lsim((A, B, C, D), u, np.arange(200) * DT, x0, interp=False)[1]
    else:
        expected = signal.dlsim((A, B, C, D, DT), u, x0=x0)[1]
    y = response("StateSpace", engine, u, domain=domain, A=A, B=B, C=C, D=D, x0=x0)
    assert_allclose(y, expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    ("top", "bottom"), [([2], [2, 1, 0.5]), ([0, 1, -3], [4, 2, 1]), ([1, 0, 2], [2, 1, 0]), ([3], [2])]
)
def test_transfer_function(top, bottom, engine):
    discrete = signal.lfilter(np.pad(top, (len(bottom) - len(top), 0)), bottom, U)
    assert_allclose(
        response("TransferFunction", engine, domain="z", numerator=top, denominator=bottom), discrete, atol=1e-9
    )
    continuous = signal.lsim((np.trim_zeros(top), bottom), U, np.arange(200) * DT, interp=False)[1]
    assert_allclose(
        response("TransferFunction", engine, domain="s", numerator=top, denominator=bottom), continuous, atol=1e-9
    )


@pytest.mark.parametrize(
    ("kind", "settings", "top", "bottom"),
    [
        ("Delay", {"steps": 3}, [0, 0, 0, 1], [1]),
        ("Delay", {"steps": 50}, [0] * 50 + [1], [1]),
        ("Delay", {"seconds": "150 ms"}, [0, 0, 0, 1], [1]),
        ("Integrator", {}, [0, DT], [1, -1]),
        ("Derivative", {}, [1, -1], [DT]),
        ("Derivative", {"smoothing": 0.2}, [1, -1], [0.2 + DT, -0.2]),
    ],
)
def test_against_lfilter(kind, settings, top, bottom, engine):
    assert_allclose(response(kind, engine, **settings), signal.lfilter(top, bottom, U), atol=1e-9)


def test_an_unlimited_pid_is_the_sum_of_three_filters(engine):
    expected = 2 * U + 3 * signal.lfilter([0, DT], [1, -1], U) + 0.5 * signal.lfilter([1, -1], [0.1 + DT, -0.1], U)
    assert_allclose(response("PID", engine, kp=2, ki=3, kd=0.5, smoothing=0.1), expected, atol=1e-9)


@pytest.mark.parametrize(("method", "integral"), [("none", 10), ("clamp", 0.5), ("back_calculation", 0.5 + 0.2)])
def test_anti_windup(method, integral, engine):
    """After 10 s of an error of 1, a large negative error shows how much the integral holds."""
    u = np.r_[np.ones(200), -30]
    y = response("PID", engine, u, kp=0.5, ki=1, upper=1 - 1e-9, anti_windup=method, tracking=0.2)
    assert y[-1] + 15 == pytest.approx(integral, abs=1e-6)


def test_a_derivative_does_not_kick_on_the_first_step():
    assert response("Derivative", "python", np.full(3, 3.7)).tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("kind", "settings", "words"),
    [
        ("StateSpace", {"A": [[1, 2]], "B": 1}, "A is 1 by 2"),
        ("StateSpace", {"A": [[1, 0], [0, 1]], "B": [1, 2], "C": [1, 2, 3]}, "C is 1 by 3, and should be 1 by 2"),
        ("TransferFunction", {"numerator": [1, 0], "denominator": 1}, "higher degree"),
    ],
)
def test_refusals(kind, settings, words):
    with pytest.raises(InputError, match=words):
        response(kind, "python", domain="z", **settings)
