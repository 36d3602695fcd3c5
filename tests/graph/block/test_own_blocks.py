"""Blocks that users write."""

import logging
import math
from fractions import Fraction as Exact
from typing import Annotated, NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

from battflow.graph import (
    Amperes,
    Block,
    Diagram,
    Farads,
    InputError,
    Ohms,
    OutOfRange,
    RunError,
    Vector,
    Volts,
    load,
    output,
    param,
    scratch,
    state,
)


class RcPair(Block):
    resistance: Ohms = param(above=0)
    capacitance: Farads = param(above=0)
    drop: Volts = state(0.0)

    @output
    def voltage(self) -> Volts:
        return self.drop

    def update(self, current: Amperes) -> None:
        decay = math.exp(-self.dt / (self.resistance * self.capacitance))
        self.drop = decay * self.drop + self.resistance * (1 - decay) * current


def fed(block, value=1, duration=3, **settings):
    d = Diagram(dt=1, duration=duration).add("source", "Constant", value=value)
    return d.add("mine", block, **settings).wire("source -> mine")


def test_an_rc_pair_follows_its_closed_form(engine):
    result = fed(RcPair, "500 mA", 20, resistance="20 mohm", capacitance="0.3 kF").run(engine=engine)
    assert_allclose(result["mine.voltage"], 0.01 * (1 - np.exp(-result.time / 6)), atol=1e-16)


class Several(NamedTuple):
    millivolts: Annotated[float, "mV"]
    is_large: bool
    powers: Annotated[Vector, 3]


def cube(x):
    return x**3


class Busy(Block):
    OFFSET = 0.5
    mode: str = param("plain")
    history: Vector = state([0.0, 0.0])
    work: Vector = scratch([0.0, 0.0, 0.0])

    @property
    def total(self):
        return self.history.sum()

    def solve(self, u: float, extra: float = 10.0) -> None:
        self.work[:] = np.array([u + extra, self.total, cube(u)])

    @output
    def several(self) -> Several:
        return Several(self.work[0] + (self.OFFSET if self.mode == "offset" else 0), self.work[1] > 1, self.work)

    def update(self, u: float) -> None:
        self.history[:] = self.history + u


def test_tuples_vectors_defaults_properties_and_numpy(engine):
    d = fed(Busy, 2, 1, mode="offset").add("volts", "Saturation", unit="V").wire("mine.millivolts -> volts")
    result = d.run(engine=engine, record=["mine.powers"])
    assert result["mine.powers"].tolist() == [[12, 0, 8], [12, 4, 8]]
    assert result["mine.is_large"].tolist() == [False, True]
    assert_allclose(result["volts"], 0.0125)


class UsesFractions(Block):
    @output
    def y(self, u):
        return float(Exact(u) / 3)


class KeepsItsInput(Block):
    last: Vector = state([0.0, 0.0], output=True)

    def update(self, u: Vector):
        self.last = u


class StartsWhole(Block):
    def setup(self):
        self.total = 0

    @output
    def y(self):
        return self.total

    def update(self, u):
        self.total += u


@pytest.mark.parametrize(
    ("block", "value", "why", "last"),
    [
        (UsesFractions, 1, "Exact", 1 / 3),
        (KeepsItsInput, [1, 2], r"self.last\[:\]", [1, 2]),
        (StartsWhole, 0.5, "whole number", 1.5),
    ],
)
def test_what_cannot_be_compiled_falls_back_with_one_line(block, value, why, last, caplog, monkeypatch):
    if block is KeepsItsInput:  # The C engine takes this one.
        monkeypatch.setenv("CC", "none")
    d = fed(block, value).record("mine")
    with pytest.raises(InputError, match=f"mine cannot be compiled: .*{why}"):
        d.run(engine="compiled")
    with caplog.at_level(logging.WARNING, "battflow"):
        simulation = d.start()
    simulation.run()
    assert simulation.engine == "python"
    assert [message.count("\n") for message in caplog.messages] == [0]
    assert_allclose(simulation.result()["mine"][-1], last)


@pytest.mark.parametrize("engine", ["python", "c"], indirect=True)
def test_a_state_that_is_given_an_input_keeps_a_copy(engine):
    d = Diagram(dt=1, inputs={"u": {"size": 2}}).add("mine", KeepsItsInput).wire("u -> mine").record("mine")
    assert d.run(engine=engine, inputs={"u": [[1, 2], [3, 4], [5, 6]]})["mine"].tolist() == [[0, 0], [1, 2], [3, 4]]


class Fragile(Block):
    level: float = state(0.0, output=True)
    slots: Vector = state([0.0, 0.0, 0.0])
    careful: bool = param(True)

    def check(self):
        if self.careful and self.level > 1.5:
            raise OutOfRange("it has overflowed.")

    def update(self, u):
        self.slots[int(self.level)] = u
        self.level += u


def test_a_range_check_stops_the_run_and_keeps_its_rows(engine):
    with pytest.raises(RunError, match="mine is out of its range at t = 2 s: it has overflowed") as caught:
        fed(Fragile, duration=9).run(engine=engine)
    assert caught.value.result["mine.level"].tolist() == [0, 1]


def test_an_index_out_of_range_is_an_error_and_no_crash(engine):
    with pytest.raises(RunError, match="mine failed at t = 3 s: IndexError") as caught:
        fed(Fragile, duration=9, careful=False).run(engine=engine)
    assert caught.value.result["mine.level"].tolist() == [0, 1, 2, 3]


def test_an_output_may_not_change_state():
    class Cheats(Block):
        total: float = state()

        @output
        def y(self, u):
            self.total += u
            return self.total

    with pytest.raises(InputError, match=r"test_own_blocks.py:\d+: Cheats.y changes the state total"):
        fed(Cheats).run()


OWN = """
    from battflow.graph import Block, output

    FACTOR = {factor}

    def helper(u):
        return FACTOR * u + {offset}

    class Mine(Block):
        @output
        def y(self, u):
            return helper(u)
"""
USES_OWN = "dt: 1\nduration: 1\npython: [mine.py]\nblocks: {clock: Clock, mine: Mine}\nwires: [clock -> mine]\n"


def test_python_files_run_only_with_trust(write, tmp_path):
    write(f"open({str(tmp_path / 'ran')!r}, 'w').close()", "mine.py")
    with pytest.raises(InputError, match="--trust"):
        load(write(USES_OWN)).run()
    assert not (tmp_path / "ran").exists()


def test_editing_a_helper_or_a_constant_never_runs_stale_code(write):
    for factor, offset in [(2, 0), (3, 0), (3, 1)]:
        write(OWN.format(factor=factor, offset=offset), "mine.py")
        assert load(write(USES_OWN), trust=True).run(engine="compiled")["mine"][1] == factor + offset


def test_a_fault_in_a_python_file_has_its_line(write):
    write("import math\n\nmath.nothing\n", "mine.py")
    with pytest.raises(InputError, match=r"mine.py:3: .*AttributeError"):
        load(write(USES_OWN), trust=True).run()
