"""What users write in step methods, in C. Python, which runs the same lines, gives the expected values."""

import logging
import textwrap

import numpy as np
import pytest
from numpy.testing import assert_allclose

from battflow.graph import Diagram, InputError, RunError, load

HEAD = """\
import math
from typing import Annotated
import numpy as np
from battflow.graph import Block, Matrix, Vector, output, param, state

WEIGHTS = np.array([0.5, -1.0, 2.0])

def twice(v, by=2.0):
    return by * v

def both(a):
    return a + 1, a - 1

def limited(v):
    if v[0] > 1:
        return v / v[0]
    return v

def factorial(n):
    return n * factorial(n - 1) if n else 1

class Mine(Block):
    x: Vector = state([1.0, -2.0, 0.5])
    n: int = state(0)
    gains: list[float] = param([1.0, 2.0, 3.0])

    def setup(self):
        self.A = np.array([[0.5, 0.1, 0.0], [-0.2, 0.3, 0.1], [0.0, 0.4, -0.6]])
        self.B = np.array([[1.0, 2.0], [0.0, -1.0], [0.5, 0.25]])
        self.P, self.r, self.M = np.eye(3), 0.0, self.A.copy().view(np.matrix)
        self.swapped = self.shift

    def swapped(self):
        return 0.0

    def count(self):
        self.n += 1
        return self.n

    def shift(self):
        self.x = self.x + 1
        return 1.0

    @output
    def y(self) -> Annotated[Vector, 3]:
        return self.x

    @output
    def z(self):
        return self.r + self.n + self.P[0, 1] + 2 * self.P[2, 0]

    def update(self, u):
"""
FIRST_LINE = HEAD.count("\n") + 1

LINES = [
    "self.x = self.A @ self.x + u",
    "self.x = self.A.T @ self.x - self.B @ np.array([u, 1])",
    "self.x[:] = self.x @ self.A",
    "self.x = 0.5 * self.x + np.array([u, 0, 1]) * self.x.copy() + twice(self.A @ self.x)",
    "self.x += 0.1 * (self.A @ self.x) * u",
    "self.P = self.A @ self.P @ self.A.T + 0.1 * np.eye(3)",
    "self.P = self.P.T + self.A",
    "self.P[:] = self.P.T + self.A",
    "k = self.P @ self.x / (1 + self.x @ self.P @ self.x)\nself.P -= np.outer(k, self.x @ self.P)\nself.x += k * u",
    "self.x[1:] = self.x[:-1]\nself.x[0] = u",
    "self.x[:] = self.x[::-1] * 0.9",
    "self.x[0], self.x[2] = self.x[2], self.x[0] + u",
    "self.x = np.concatenate((self.x[1:], np.array([u])))",
    "self.r = self.x.sum() + np.sum(self.A * self.A) + sum(self.x[:2]) + self.x.mean()",
    "self.x = self.A.sum(axis=0) * u + np.sum(self.B, axis=1)",
    "self.r = np.dot(self.x, WEIGHTS) + self.x.dot(self.A[1]) + self.A[:, 2] @ self.x + np.trace(self.A)",
    "self.x = np.tanh(self.x) + np.exp(-np.abs(self.x)) - np.sqrt(self.x**2 + u * u)",
    "self.x = np.clip(2 * self.x + u, -1, 1.5) + np.maximum(self.x, 0) * np.sign(self.x)",
    "self.x = np.where(self.x > u, self.x - 1, -self.x)",
    "self.r = self.x.max() - np.min(self.x) + np.linalg.norm(self.x)\nself.n = np.argmax(self.x * u)",
    "self.P = self.A * self.x + self.x[:, None] * u",
    "self.P = np.diag(self.x) + np.ones((3, 3)) * np.diag(self.A)",
    "old = self.x.copy()\nself.x[0] = u\nself.r = old[0]",
    "view = self.x[1:]\nview[0] = u",
    "row = self.P[2]\nrow *= 0.5\nrow += u",
    "self.x = twice(self.x, by=0.4) + twice(u)",
    "a, b = both(u)\nself.r = a * b",
    "self.x[self.n % 3] += u\nself.n += 1",
    "self.n = self.n % 3 + 1\nself.r = self.x[-self.n] + WEIGHTS[self.n - 1]",
    "self.n += 1\nself.r = (3 - self.n) // 2 + (3 - self.n) % 4 + (u * 7) // 0.3 + (u * 7) % -0.3 + self.n / 4",
    "self.n = int(10 * u) + round(10 * u) + math.floor(10 * u) + math.ceil(10 * u) + 2**3",
    "self.r = 1.0 if -0.5 < u <= 0.5 and not self.r else (u or 2.0)",
    "self.r = 0\nfor i, value in enumerate(self.x):\n    if value < 0:\n        continue\n    self.r += i * value + u",
    "self.r = 0\nfor a, b in zip(self.x, WEIGHTS):\n    self.r += a * b * u",
    "r = 1.0 + abs(u)\nwhile abs(r * r - 2 - u) > 1e-9:\n    r = (r + (2 + u) / r) / 2\nself.r = r",
    "for i in range(2, -1, -1):\n    for j in range(i):\n        self.P[i, j] = self.P[j, i] + u",
    "for i in range(1):\n    self.x[i] = u\nself.r = i",
    "double = u\nint_ = 2\nfault, self_ = 3.0, 4.0\nself.r = double * int_ + fault - self_",
    "α = 0.3\nself.r += α * (u - self.r)  # ends a comment */ #error \\\nself.n += 1",
    "self.r = math.atan2(u, 1) + math.hypot(u, 2) + math.log(2 + u, 10) + max(u, 0.1, -u) + math.pi * self.time",
    "if (self.x > u).all() or np.any(self.x > 3):\n    self.n += 1\nself.x = self.x + 0.5",
    "self.r = np.interp(u, np.array([-1.0, 0.0, 0.5]), self.x)",
    "self.x = np.linalg.solve(self.A + np.eye(3), self.x + u)",
    "self.P = np.linalg.inv(self.A + self.P)",
    "new = self.x + u\nself.x = new\nnew[0] = 5",
    "self.x = self.A[0]\nself.x[1] += u",
    "t = u, 1.0\nfor i in range(3):\n    t = t[0] + t[1], t[1] - t[0]\nself.r = t[0] + 2 * t[1:][0]",
    "a, b, c = 1.0, u, 3.0\n(a, b), c = (c, a), b\na, b = d, e = b, a\nself.r = a + 2 * b + 4 * c + 8 * d + 16 * e",
    "self.x, old = self.x + u, self.x\nself.r = old[0]",
    "for row in self.A:\n    if row[0] > 0.1:\n        best = row\nself.r = best[0] * u",
    "while True:\n    self.n += 1\n    if self.n % 3 == 0:\n        found = self.n * u\n        break\nself.r = found",
    "self.r = self.A[self.n % 3, self.count() % 3] + self.x[self.n - 1 : self.count()].sum()",
    "self.r = ((self.x > 0) + (self.x > u)).sum() + np.where(np.eye(3), 1, u).sum() + (1.0, 2.0)[u > 0]",
    "self.r = np.interp(0, [0, 0, 1], self.x) + math.isnan(np.clip(u, float('nan'), 1))\nnew = +self.x\nnew[0] = u",
    "self.r = 3600 * 1000 * (1000 if u > 0 else 1) + (np.asarray(self.gains) * 2 + self.gains * self.x).sum()",
    "for i in range(3):\n    z = np.tanh(self.x + i * u)\n    tail = z[1:]\n    self.r += tail[0]\nself.r += z[0]",
    "self.x[:] = limited(self.x + u)\nnew = limited(self.x)\nself.x = new + 0.5",
]


@pytest.fixture
def with_update(write):
    def with_update(lines):
        write(HEAD + textwrap.indent(lines, " " * 8) + "\n", "mine.py")
        text = """
            python: mine.py
            dt: 0.5
            duration: 5
            blocks: {u: {type: Sine, frequency: 0.17}, mine: Mine}
            wires: [u -> mine]
            record: [mine.y, mine.z]
        """
        return load(write(text), trust=True)

    return with_update


@pytest.mark.parametrize("lines", LINES)
def test_it_does_what_python_does(lines, with_update):
    diagram = with_update(lines)
    expected, found = (diagram.run(engine=engine).recording.rows for engine in ("python", "c"))
    assert np.ptp(expected, axis=0).any() or expected[1, -1]
    assert_allclose(found, expected, rtol=1e-13, atol=1e-14)


@pytest.mark.parametrize(
    "lines",
    [
        "self.n += 1\nself.x[self.n] = u",
        "self.n += 1\nself.r = self.x[-1 - self.n]",
        "self.n += 1\nself.r = self.B[0, self.n - 1]",
        "self.n += 1\nfor i in range(self.n + 1):\n    self.r = WEIGHTS[i]",
    ],
)
def test_an_index_out_of_bounds_stops_the_run(lines, with_update):
    with pytest.raises(RunError, match=r"(?s)mine.*t = 1 s.*IndexError"):
        with_update(lines).run(engine="c")


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("self.r = u\nself.r = float(np.linalg.eigvalsh(self.P)[0])", "eigvalsh"),
        ("self.r = u\nself.r = self.x[self.x > 0].sum()", "use np.where"),
        ("self.r = u\ntry:\n    self.r = 1 / u\nexcept Exception:\n    pass", "Keep to if, for, while"),
        ("self.r = u\nself.r = sum(value * u for value in self.x)", "Write a loop"),
        ("old = self.x\nself.x = old + u\nself.r = old[0]", "Take a .copy()"),
        ("self.r = u\nself.P = self.A", "self.P[:] = new"),
        ("self.r = u\nself.r = len(str(u))", "str"),
        ("first = None\nfor v in self.x:\n    if v < u:\n        first = v\n        break", "Start it as a number"),
        ("t = [u, 1.0]\nself.r = sum(t[1:] + t[:1])", "arithmetic on a list"),
        ("t = [u, 1.0]\nself.r = sum(2 * t)", "arithmetic on a list"),
        ("for i in range(3):\n    v = self.x * i; best = v\nself.r = best[0]", "Take a .copy()"),
        ("self.r = u\nself.r = sum(self.gains[1:] + [u])", "arithmetic on a list"),
        ("v = self.x\nfor i in range(2):\n    v[0] = u\n    v = WEIGHTS", "a constant"),
        ("self.r = u\nself.r = self.swapped()", "self.swapped is a method"),
        ("for i in range(2):\n    v = self.x; v = self.x if u > 0 else -self.x; v[0] = u", "a .copy()"),
        ("v = limited(self.x)\nv[1] = u", "a function's result"),
        ("v = limited(self.x); self.x[1] = u\nself.r = v[1]", "Take a .copy()"),
        ("self.r = u\nself.r = self.x @ (self.x * self.shift())", "Take a .copy()"),
        ("for v in self.x:\n    self.x = self.x + v", "Take a .copy()"),
        ("self.r = u\nself.r = (self.M * self.M)[0, 0]", "a matrix"),
        ("self.r = u\nself.r = np.round(u, 2)", "arguments"),
    ],
)
def test_what_has_no_form_in_c_is_named_with_its_line(lines, words, with_update):
    with pytest.raises(InputError, match=rf"(?s)mine cannot be translated to C.*mine\.py:{FIRST_LINE + 1}\)") as caught:
        with_update(lines).run(engine="c")
    assert words in str(caught.value)


def test_an_int_divided_by_zero_stops_the_run(with_update):
    with pytest.raises(RunError, match=r"(?s)mine.*t = 1 s.*by zero"):
        with_update("self.r = 7 // (2 - self.n)\nself.n += 1").run(engine="c")


def test_recursion_is_refused(with_update):
    with pytest.raises(InputError, match=r"(?s)factorial calls itself.*Write a loop"):
        with_update("self.r = factorial(self.n) * u").run(engine="c")


def test_auto_goes_on_to_numba_without_a_word(with_update, caplog):
    simulation = with_update("self.r = np.median(self.x) + u").start()
    with caplog.at_level(logging.WARNING):
        simulation.compile()
    assert (simulation.engine, caplog.text) == ("compiled", "")


def test_names_that_c_keeps_for_itself():
    names = ["double", "static", "NAN", "errno", "linux", "main", "θ", "self", "time_t", "A" * 300, "A" * 301]
    d = Diagram(dt=1, duration=2).add("clock", "Clock")
    for before, name in zip(["clock", *names], names, strict=False):
        d.add(name, "Gain", gain=2, label="*/ #error").wire(f"{before} -> {name}")
    assert d.run(engine="c")[names[-1]].tolist() == [0, 2**11, 2**12]
