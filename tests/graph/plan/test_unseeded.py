"""Noise that the diagram's seed does not govern draws a warning."""

import random
from random import gauss

import numpy as np
import pytest

from battflow.graph import Block, Diagram, Random, output, state

GENERATOR = np.random.default_rng(0)


def by_numpy(u):
    return u + np.random.randn()


def by_module(u):
    return u + random.random()


def by_name(u):
    return gauss(u, 1.0)


def by_generator(u):
    return sum(GENERATOR.normal() for _ in range(3)) + u


class Seeded(Block):
    random: Random
    level: float = state(0.0)

    @output
    def y(self) -> float:
        return self.level

    def update(self, u: float) -> None:
        self.level = np.sqrt(u) + self.random.normal()


def plan(kind):
    Diagram(dt=1, duration=1).add("one", "Constant", value=1).add("noisy", kind).wire("one -> noisy").plan()


@pytest.mark.parametrize(
    ("function", "call"),
    [
        (by_numpy, "np.random.randn"),
        (by_module, "random.random"),
        (by_name, "gauss"),
        (by_generator, "GENERATOR.normal"),
    ],
)
def test_a_generator_outside_the_block(function, call, caplog):
    plan(function)
    assert f"noisy calls {call}, which the diagram's seed does not govern" in caplog.text


def test_a_blocks_own_generator(caplog):
    plan(Seeded)
    assert not caplog.text
