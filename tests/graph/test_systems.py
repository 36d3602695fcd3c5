"""Systems of scipy.signal and python-control as blocks, against those packages' own simulations."""

import subprocess
import sys

import control
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from battflow.graph import Diagram, InputError, load

DT = 0.1
U = np.random.default_rng(0).normal(size=(300, 2))
TIME = DT * np.arange(len(U))
MATRICES = ([[-0.5, 0.2], [0, -0.3]], [[1, 0], [0.5, 2]], [[1, 0], [1, -1], [0, 3]], [[0, 0], [0.1, 0], [0, 0]])
TOPS, BOTTOMS = [[[1], [2, 1]], [[3, 0], [4]], [[0], [1]]], [[[2, 1], [1, 0.2, 0.5]], [[2, 1], [1]], [[1], [3, 1]]]


def around(system, width=1, **settings):
    return Diagram(dt=DT, inputs={"u": {"size": width}}).add("g", system, **settings).wire("u -> g").record("g")


def response(diagram, width=1, **options):
    inputs = {"u": U if width == 2 else U[:, 0]}
    return diagram.run(engine="python", inputs=inputs, **options)["g"]


@pytest.mark.parametrize(
    "system",
    [
        signal.lti([1, 2], [1, 3, 5]),
        signal.lti([[1, 2, 0], [0, 0, 1]], [2, 3, 5]),
        signal.lti([-1], [-2 + 1j, -2 - 1j], 3),
        signal.lti([-1 + 2j, -1 - 2j, 4], [-1, -2, -3], 0.5),
        signal.lti([2j, -2j], [-1, -2 + 1j, -2 - 1j, -4, -5], 7),
        signal.lti(*MATRICES),
        signal.dlti([1], [1, -0.5, 0.1]),
        signal.dlti([0.2], [0.5, 0.1 + 0.3j, 0.1 - 0.3j], 2, dt=DT),
        signal.dlti(*MATRICES, dt=DT),
    ],
)
def test_scipy_systems_respond_as_in_scipy_and_save(system, tmp_path):
    width = system.to_ss().B.shape[1]
    is_discrete = isinstance(system, signal.dlti)
    u = U[:, :width]
    expected = signal.dlsim(system, u)[1] if is_discrete else signal.lsim(system, u, TIME, interp=False)[1]
    around(system, width).save(tmp_path / "saved.yaml")
    assert_allclose(response(load(tmp_path / "saved.yaml"), width), expected.squeeze(), atol=1e-11)


def test_a_sharp_filter_keeps_its_poles():
    roots = signal.butter(12, 0.02, output="zpk")
    expected = signal.sosfilt(signal.zpk2sos(*roots), U[:, 0])
    assert_allclose(response(around(signal.dlti(*roots))), expected, atol=1e-10)


@pytest.mark.parametrize(
    "system",
    [
        control.tf([1, 2], [1, 3, 5]),
        control.tf([1, 0], [1, -0.5], DT),
        control.tf(3, 2),
        control.tf(TOPS, BOTTOMS),
        control.tf(TOPS, BOTTOMS, True),
        control.ss(*MATRICES),
        control.ss(*MATRICES, DT),
        control.ss([], [], [], [[1, 2], [3, 4], [5, 6]]),
        control.ss([], [], [], [[1, 2]]),
        control.ss([], [], [], [[1], [2]]),
    ],
)
def test_control_systems_respond_as_their_elements_do_in_control(system):
    expected = np.zeros((len(U), system.noutputs))
    for i, j in np.ndindex(system.noutputs, system.ninputs):
        element = control.ss(system[i, j])
        element = element if system.dt or not element.nstates else control.c2d(element, DT)
        expected[:, i] += control.forced_response(element, TIME, U[:, j]).outputs
    assert_allclose(response(around(system, system.ninputs), system.ninputs), expected.squeeze(), atol=1e-11)


def test_a_discrete_system_brings_its_step():
    slow = signal.lfilter([0, 1], [1, -0.5], U[::3, 0])
    assert_allclose(response(around(signal.dlti(1, [1, -0.5], dt=0.3))), np.repeat(slow, 3))
    assert_allclose(response(around(control.tf(1, [1, -0.5], True), dt="0.3 s")), np.repeat(slow, 3))


@pytest.mark.parametrize("name", ["g", "g.type"])
def test_set_replaces_a_block_with_a_system(name):
    found = response(around("Gain", gain=2), set={name: control.tf(1, [1, -0.5], DT)})
    assert_allclose(found, signal.lfilter([0, 1], [1, -0.5], U[:, 0]))


def test_a_system_is_a_model():
    d = Diagram(dt=DT, duration=20).add("one", "Constant", value=1)
    d.add("f", "EKF", model=control.ss(0.9, 0, 1, 0, DT), measure="y", P0=1, Q=0.2, R=0.5)
    result = d.wire("one -> f.u, f.y").record("f.y_innovation_std").run(engine="python")
    steady = control.dlqe(0.9, 1, 1, 0.2, 0.5)[1].item()
    assert result["f.y_innovation_std"][-1] ** 2 == pytest.approx(steady + 0.5)


def test_an_unstable_pole_that_gets_two_states_is_told_of(caplog):
    around(control.tf([[[1]], [[2]]], [[[1, -1]], [[1, -1]]]))
    assert not caplog.text
    around(control.tf([[[1], [2]]], [[[1, -1], [1, 0, -1]]]), 2)
    assert "same unstable pole" in caplog.text


@pytest.mark.parametrize(
    ("system", "settings", "message"),
    [
        (control.frd([1, 2], [1, 2]), {}, "block g: a frequency response"),
        (control.nlsys(lambda t, x, u, p: -x, states=1, inputs=1), {}, "not a linear system"),
        (control.tf([1, 0], [1]), {}, "more zeros than poles"),
        (control.tf(1, [1, 1], None), {}, "continuous or discrete"),
        (signal.lti([], [-1 + 1j], 1), {}, "complex"),
        (signal.dlti(1, [1, 0], dt=0.2), {"dt": 0.1}, "its own dt, 0.2"),
        (signal.dlti(1, [1, 0], dt=0.15), {}, "not a whole multiple"),
        (signal.lti(1, [1, 0]), {"domain": "z"}, "its own domain"),
    ],
)
def test_refusals(system, settings, message):
    with pytest.raises(InputError, match=message):
        around(system, **settings).plan()


def test_neither_package_is_imported_for_other_blocks():
    code = "import sys, battflow.graph as g; g.Diagram(dt=1).add('f', lambda: 1.0).plan(); print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "battflow.graph.systems" in imported
    assert not {"control", "scipy.signal"} & set(imported)
