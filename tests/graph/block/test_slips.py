"""Slips in a user's block, and sound Python that is easily misread. Neither may give wrong numbers in silence."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from battflow.blocks import Sine
from battflow.graph import Block, Diagram, InputError, Model, RunError, Vector, output, param, scratch, state, table
from battflow.graph.block.matrices import fill, matvec


def alone(block, **settings):
    return Diagram(dt=1, duration=3).add("mine", block, **settings).record("mine")


def fed(block, **settings):
    return alone(block, **settings).add("clock", "Clock").wire("clock -> mine")


class Twice(Sine):
    @output
    def y(self) -> float:
        return 2 * super().y()


class TwiceByName(Sine):
    @output
    def y(self) -> float:
        return 2 * Sine.y(self)


@pytest.mark.parametrize("block", [Twice, TwiceByName])
def test_what_a_base_class_reads_is_seen(block):
    result = alone(block, frequency=0.1).run(engine="python")
    assert_allclose(result["mine"], 2 * np.sin(0.2 * np.pi * result.time))


def test_a_parameter_that_a_base_class_uses_up_is_not_live():
    class Lag(Block):
        tau: float = param(1.0)
        x: float = state(1.0, output=True)

        def setup(self):
            self.decay = math.exp(-self.dt / self.tau)

        def update(self):
            self.x *= self.decay + 0 * self.tau

    class Heir(Lag):
        def setup(self):
            super().setup()

    with pytest.raises(InputError, match="used up"):
        alone(Heir).add("tau", "Constant", value=100).wire("tau -> mine.tau").run()


class SolvesPlainly(Block):
    def setup(self):
        self.number, self.element, self.filled = 0.0, np.zeros(1), np.zeros(1)

    def solve(self, u):
        self.number = self.element[0] = 2 * u
        fill(self.filled, 2 * u)

    @output
    def a(self):
        return self.number

    @output
    def b(self):
        return self.element[0]

    @output
    def c(self):
        return self.filled[0]


def test_an_output_waits_for_whatever_solve_writes():
    d = Diagram(dt=1, duration=3).add("clock", "Clock").add("mine", SolvesPlainly).wire("clock -> mine")
    result = d.run(engine="python")
    assert [result[f"mine.{port}"].tolist() for port in "abc"] == [[0, 2, 4, 6]] * 3


class Hides(Block):
    gain: float = param(1.0)

    def setup(self):
        self.count, self.counts = 0.0, np.zeros(1)

    @output
    def y(self):
        return self.gain * (self.count + self.counts[0])

    def update(self):
        self.count += 1


class HidesInAnArray(Hides):
    def update(self):
        self.counts[0] += 1


@pytest.mark.parametrize("block", [Hides, HidesInAnArray])
def test_a_model_keeps_its_memory_in_its_state(block):
    assert alone(block).run(engine="python")["mine"].tolist() == [0, 1, 2, 3]
    d = Diagram(dt=1, duration=3).add("clock", "Clock")
    d.add("f", "EKF", model={"type": block}, estimate={"gain": {"std": 1}}, measure={"y": {"std": 0.1}})
    with pytest.raises(InputError, match=r"test_slips.py:\d+: .*update changes counts?, which is not a state"):
        d.wire("clock -> f.y").run()


class Holder(Block):
    drop: float = state(output=True)
    of_the_class: float = 0.0


class Misspells(Holder):
    def update(self, u):
        self.dorp = u


class SetsItsClass(Holder):
    def update(self, u):
        self.of_the_class += u


class KeepsAView(Holder):
    x: Vector = state([1.0, 2.0])

    def setup(self):
        self.top = self.x[:1]

    def update(self, u):
        self.drop = self.top[0] + u


@pytest.mark.parametrize(
    ("block", "words"), [(Misspells, "Did you mean drop"), (SetsItsClass, r"state\(0.0\)"), (KeepsAView, "self.top")]
)
def test_slips_that_planning_finds(block, words):
    with pytest.raises(InputError, match=rf"(?s)test_slips.py:\d+: .*{words}"):
        fed(block).plan()


class ReturnsItsState(Holder):
    def update(self, u):
        return self.drop + u


class Overruns(Holder):
    def setup(self):
        self.A, self.x, self.out = np.ones((3, 3)), np.ones(3), np.zeros(2)

    def update(self, u):
        matvec(self.A, self.x, self.out)


@pytest.mark.parametrize(("block", "words"), [(ReturnsItsState, "assign it to self"), (Overruns, "IndexError")])
def test_slips_that_stop_either_engine(block, words, engine):
    with pytest.raises(RunError, match=words):
        fed(block).run(engine=engine)


class StepsAModel(Holder):
    model: Model = param()
    short: Vector = scratch([0.0])

    def setup(self):
        self.model.use(self.model.vector())

    def update(self, u):
        self.model.advance(self.short, self.short, self.short)


def test_a_model_refuses_a_vector_that_is_too_short(engine):
    with pytest.raises(RunError, match="too short"):
        fed(StepsAModel, model={"type": "Integrator", "initial": [0, 0, 0]}).run(engine=engine)


class WritesItsTable(Holder):
    levels: Vector = table()

    def setup(self):
        self.levels = np.zeros(1)

    def update(self, u):
        self.levels[0] += u


class CountsHalves(Holder):
    count: int = state(0)

    def update(self, u):
        self.count += u / 2


@pytest.mark.parametrize(("block", "words"), [(WritesItsTable, "read-only"), (CountsHalves, "cannot hold 0.5")])
def test_slips_that_do_not_compile_and_stop_python(block, words):
    with pytest.raises(InputError, match="cannot be compiled"):
        fed(block).run(engine="compiled")
    with pytest.raises(RunError, match=rf"(?s){words}.*test_slips.py:\d+"):
        fed(block).run(engine="python")


class NegativePower(Block):
    bits: int = param(4)

    @output
    def y(self):
        return self.bits**2 * 2**-self.bits


class CountsInAFlag(Block):
    def setup(self):
        self.count = False

    @output
    def y(self):
        return self.count

    def update(self):
        self.count += 1


@pytest.mark.parametrize(("block", "last"), [(NegativePower, 1), (CountsInAFlag, 3)])
def test_whole_number_arithmetic_that_would_differ_stays_in_python(block, last):
    with pytest.raises(InputError, match=r"cannot be compiled: .*test_slips.py:\d+"):
        alone(block).run(engine="compiled")
    assert alone(block).run(engine="python")["mine"][-1] == last


class DoublesInPlace(Block):
    @output
    def y(self, u: Vector) -> float:
        u *= 2
        return u[1] ** 2 + len(u) ** 2


def test_writing_into_an_argument_leaves_the_wire_alone(engine):
    d = alone(DoublesInPlace).add("pair", "Constant", value=[1, 2]).add("z", "Gain").wire("pair -> mine, z")
    result = d.run(engine=engine, record=["z"])
    assert (result["mine"][-1], result["z"][-1].tolist()) == (20, [1, 2])
