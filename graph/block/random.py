"""Random numbers that are the same in both engines."""

import math

import numpy as np

from .part import Part

_MASK = 0xFFFFFFFF


def _rotate(word: int, bits: int) -> int:
    return ((word << bits) | (word >> (32 - bits))) & _MASK


class Random(Part):
    """A block's own stream, fixed by the diagram's seed and the block's path.

    Annotate a field as `random: Random` and the planner fills it in. The generator is xoshiro128**
    (Blackman and Vigna, 2021), whose 32-bit words overflow neither Python's integers nor a machine's.
    Its words are not `state()`, so a reset does not repeat the noise.
    """

    def __init__(self, seed: int, path: str) -> None:
        words = np.random.SeedSequence(seed, spawn_key=tuple(path.encode())).generate_state(4)
        self.a, self.b, self.c, self.d = map(int, words)
        self.spare = math.nan

    def word(self) -> int:
        result = (_rotate((self.b * 5) & _MASK, 7) * 9) & _MASK
        shifted = (self.b << 9) & _MASK
        self.c ^= self.a
        self.d ^= self.b
        self.b ^= self.c
        self.a ^= self.d
        self.c ^= shifted
        self.d = _rotate(self.d, 11)
        return result

    def uniform(self) -> float:
        """Uniform between 0 and 1, ends excluded."""
        return (self.word() + 0.5) / 4294967296.0

    def normal(self) -> float:
        """Gaussian, with mean 0 and variance 1. Marsaglia's polar method makes two at a time."""
        if not math.isnan(self.spare):
            value, self.spare = self.spare, math.nan
            return value
        while True:
            x, y = 2 * self.uniform() - 1, 2 * self.uniform() - 1
            square = x * x + y * y
            if square < 1:
                stretch = math.sqrt(-2 * math.log(square) / square)
                self.spare = y * stretch
                return x * stretch
