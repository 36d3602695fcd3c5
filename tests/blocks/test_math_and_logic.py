import numpy as np
from numpy.testing import assert_allclose

from battflow.graph import Diagram

A = np.array([0.5, -2, 3, 1, -0.2, 0.1, 2.5, 0.8])
B = np.array([1, 4, -1, 1, 2, -3, 2, 5])


def check(engine, cases):
    """Each case is name: (type, settings, {port: source}, expected)."""
    d = Diagram(dt=0.5, inputs=["a", "b"]).add("ab", "Mux").wire("a -> ab.u1", "b -> ab.u2")
    for name, (kind, settings, wires, _) in cases.items():
        d.add(name, kind, **settings).wire(*(f"{source} -> {name}.{port}" for port, source in wires.items()))
    result = d.record(*cases).run(engine=engine, inputs={"a": A, "b": B})
    for name, (*_, expected) in cases.items():
        assert_allclose(result[name], expected, atol=1e-14, err_msg=name)


def test_math(engine):
    one, two, both = {"u": "a"}, {"u1": "a", "u2": "b"}, {"u": "ab"}
    table = {"breakpoints": [0, 1, 1.5, 2], "values": [0, 2, 2, 4]}
    held = np.interp(A, *table.values())
    beyond = 2 * A.clip(max=0) + 4 * (A - 2).clip(0)
    matrix = np.array([[1, 2], [3, 4], [5, 6]])
    cases = {
        "matrix": ("Gain", {"gain": matrix.tolist()}, both, np.c_[A, B] @ matrix.T),
        "row": ("Gain", {"gain": [[1, -1]]}, both, A - B),
        "sum": ("Sum", {"signs": "-+"}, two, B - A),
        "ratio": ("Product", {"operations": "*/"}, two, A / B),
        "formula": ("Formula", {"expression": "p^2 * sin(q) if q > 0 else abs(p)"}, {"p": "a", "q": "b"},
                    np.where(B > 0, A**2 * np.sin(B), abs(A))),
        "held": ("Lookup", table, one, held),
        "extended": ("Lookup", {**table, "outside": "extrapolate"}, one, held + beyond),
        "least": ("Min", {}, two, np.minimum(A, B)),
        "greatest": ("Max", {}, two, np.maximum(A, B)),
        "norm": ("Reduce", {"to": "norm"}, both, np.hypot(A, B)),
        "mean": ("Reduce", {"to": "mean"}, both, (A + B) / 2),
        "joined": ("Mux", {}, {"u1": "ab", "u2": "a"}, np.c_[A, B, A]),
        "picked": ("Select", {"indices": [1, 1, 0]}, both, np.c_[B, B, A]),
        "error": ("RelativeError", {}, {"estimate": "a", "truth": "b"}, A / B - 1),
    }  # fmt: skip
    check(engine, cases)


def test_logic(engine):
    one = {"u": "a"}
    cases = {
        "limited": ("Saturation", {"lower": -1, "upper": 2}, one, A.clip(-1, 2)),
        "slow": ("RateLimit", {"rising": 2, "falling": 1}, one, [0.5, 0, 1, 1, 0.5, 0.1, 1.1, 0.8]),
        "from_rest": ("RateLimit", {"rising": 0.2, "initial": 0}, one, [0.1, -2, -1.9, -1.8, -1.7, -1.6, -1.5, -1.4]),
        "dead": ("DeadZone", {"lower": -1, "upper": 1}, one, [0, -1, 2, 0, 0, 0, 1.5, 0]),
        "relay": ("Relay", {"lower": -0.2, "upper": 2, "off": -1}, one, [-1, -1, 1, 1, -1, -1, 1, 1]),
        "above": ("Compare", {}, {"u": "a", "threshold": "b"}, A > B),
        "at_most": ("Compare", {"test": "<=", "threshold": 1}, one, A <= 1),
        "switch": ("Switch", {}, {"condition": "above", "if_true": "a", "if_false": "b"}, np.maximum(A, B)),
    }
    check(engine, cases)
