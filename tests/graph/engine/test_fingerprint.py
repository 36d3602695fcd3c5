"""Two versions of a block that compile differently never share a digest."""

import enum
import math
from collections import namedtuple

import numba
import numpy as np
import pytest

from battflow.graph import Block, Diagram, output, param
from battflow.graph.engine.program.fingerprint import digest_of_value


def vectorized(factor):
    names = {"numba": numba, "__name__": __name__}
    exec(f"@numba.vectorize\ndef scale(x): return {factor} * x", names)
    return names["scale"]


@pytest.mark.parametrize(
    "make",
    [
        lambda n: enum.Enum("Level", {"HIGH": n}),
        lambda n: enum.Enum("Level", {"HIGH": n})["HIGH"],
        lambda n: namedtuple("Pair", "a b" if n == 1 else "b a")(1.0, 2.0),
        lambda n: (np.array([1 + 1e-12 * n]),),
        lambda n: (math.sin, np.cos, np.sum)[n],
        vectorized,
    ],
)
def test_a_digest_follows_the_value(make):
    assert digest_of_value(make(1)) == digest_of_value(make(1)) != digest_of_value(make(2))


def test_an_unknown_object_equals_only_itself():
    class Opaque:
        def __repr__(self):
            return "the same"

    one = Opaque()
    assert digest_of_value(one) == digest_of_value(one) != digest_of_value(Opaque())


class KeepsATuple(Block):
    height: float = param(1.0)

    def setup(self):
        self.curve = (np.arange(2000.0), self.height * (np.arange(2000) == 1000))

    @output
    def y(self):
        return self.curve[1][1000]


def test_arrays_in_a_tuple_are_told_apart():
    d = Diagram(dt=1, duration=0, metrics={"top": {"of": "mine"}}).add("mine", KeepsATuple)
    assert list(d.sweep({"mine.height": [1, 2]}, engine="compiled")["top"]) == [1, 2]
