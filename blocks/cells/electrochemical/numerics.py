"""The two pieces of arithmetic in which a DFN spends its time."""

import math

import numpy as np

from ....graph import Part, Vector

LN2 = math.log(2)
LARGEST_EXPONENT = 200.0


class Ladder(Part):
    """A row of nodes 1 to n, each linked to its neighbours and shunted to zero: a symmetric tridiagonal system.

    shunts[k] x[k] + links[k - 1] (x[k] - x[k - 1]) + links[k] (x[k] - x[k + 1]) = sources[k]

    x[0] and x[n + 1] are zero.
    """

    def __init__(self, nodes: int) -> None:
        # One more node, held at zero, gives an even row a middle.
        size = (nodes | 1) + 2
        self.links, self.shunts = np.zeros(size - 1), np.full(size, math.inf)
        self.sources, self.x, self.ratios = np.zeros(size), np.zeros(size), np.zeros(size)

    def settle(self) -> None:
        """Find x. Each division waits for the last, so eliminating from both ends at once is twice as fast."""
        links, shunts, sources, x, ratios = self.links, self.shunts, self.sources, self.x, self.ratios
        end = len(x) - 1
        middle = end // 2
        left = right = left_x = right_x = 0.0
        for i in range(1, middle):
            j = end - i
            left = 1 / (shunts[i] + links[i - 1] + links[i] - links[i - 1] * links[i - 1] * left)
            right = 1 / (shunts[j] + links[j] + links[j - 1] - links[j] * links[j] * right)
            x[i] = left_x = (sources[i] + links[i - 1] * left_x) * left
            x[j] = right_x = (sources[j] + links[j] * right_x) * right
            ratios[i], ratios[j] = links[i] * left, links[j - 1] * right
        before, after = links[middle - 1], links[middle]
        pivot = shunts[middle] + before * (1 - before * left) + after * (1 - after * right)
        x[middle] = left_x = right_x = (sources[middle] + before * left_x + after * right_x) / pivot
        for distance in range(1, middle):
            i, j = middle - distance, middle + distance
            x[i] = left_x = x[i] + ratios[i] * left_x
            x[j] = right_x = x[j] + ratios[j] * right_x


def asinh_each(x: Vector, out: Vector) -> None:
    """out = asinh(x), to rounding error for |x| < 1e19. Unlike a call to `math.asinh`, this loop vectorises."""
    for k in range(len(out)):
        # The logarithm of w: take out powers of 2 until w is near 1, and then sum the series of 2 atanh(s).
        w, twos = abs(x[k]) + math.sqrt(1 + x[k] * x[k]), 0.0
        for power, factor in ((32.0, 2.0**32), (16.0, 65536.0), (8.0, 256.0), (4.0, 16.0), (2.0, 4.0), (1.0, 2.0)):
            w, twos = (w / factor, twos + power) if w > factor else (w, twos)
        w, twos = (w / 2, twos + 1) if w * w > 2 else (w, twos)
        s = (w - 1) / (w + 1)
        q = s * s
        tail = 1 / 11 + q * (1 / 13 + q * (1 / 15 + q * (1 / 17 + q / 19)))
        series = 1 + q * (1 / 3 + q * (1 / 5 + q * (1 / 7 + q * (1 / 9 + q * tail))))
        out[k] = math.copysign(2 * s * series + twos * LN2, x[k])


def mean(x: Vector) -> float:
    total = 0.0
    for k in range(len(x)):
        total += x[k]
    return total / len(x)


def spread(x: Vector, factor: float, out: Vector) -> Vector:
    """out = factor x, where x has one value for each place or one for all of them."""
    for k in range(len(out)):
        out[k] = factor * x[k if len(x) == len(out) else 0]
    return out
