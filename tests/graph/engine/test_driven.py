"""Wires into parameters are held to the parameters' ranges."""

import pytest
from numpy.testing import assert_allclose

from battflow.graph import Diagram, RunError


def limited(before, after):
    d = Diagram(dt=1, duration=3).add("rate", "Step", at=2, before=before, after=after).add("far", "Constant", value=9)
    return d.add("limit", "RateLimit").wire("far -> limit", "rate -> limit.rising").record("limit")


def test_a_wire_out_of_range_stops_the_run(engine):
    words = r"(?s)limit.rising is out of its range at t = 2 s: the wire from rate.y gives it -1\..*at least 0"
    with pytest.raises(RunError, match=words) as caught:
        limited(1, -1).run(engine=engine)
    assert len(caught.value.result["limit"]) == 2


def test_the_range_of_a_disabled_block_does_not_matter():
    d = limited(-1, 1).add("on", "Step", at=2).wire("on -> limit.enable")
    assert d.run(engine="python")["limit"][:2].tolist() == [0, 0]


@pytest.mark.parametrize("gain", [-0.5, 0.5])
def test_in_a_loop_only_the_answer_is_held_to_the_range(gain):
    d = Diagram(dt=1, duration=0).add("load", "Constant", value=1)
    d.add("cell", "Circuit", capacity=1, ocv="3 + soc", r0=0.1, soc0=0, guess={"voltage": -100})
    d.add("r0", "Formula", expression=f"{gain} * v").wire("load -> cell.current", "cell.voltage -> r0 -> cell.r0")
    if gain > 0:
        assert_allclose(d.run(engine="python")["cell.voltage"], 2)  # v = 3 - 0.5 v
    else:
        with pytest.raises(RunError, match="gives it -3"):
            d.run(engine="python")


def test_compiling_twice_changes_nothing():
    simulation = limited(1, 1).start(engine="compiled")
    simulation.compile()
    assert simulation.engine == "compiled"
