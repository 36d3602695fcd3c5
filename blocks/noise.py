"""Noise, and the faults of a real sensor."""

import math

from ..graph import Block, Icon, Random, Same, SameDifference, output, param, state
from ..graph.authoring import graph_of
from ..graph.block.matrices import clip


class Noise(Block):
    """Adds Gaussian white noise. With no input, it is the noise alone.

    y = u + std n,  with n drawn once a step from N(0, 1)
    """

    elementwise = True
    role_in_loop = "sensor"
    drawn_as = Icon(
        curves=[graph_of(lambda t: math.sin(90 * t * t + 31 * t) * math.cos(7 * t), 17)], note="std {std.value}"
    )
    std: SameDifference = param(about="the standard deviation", at_least=0)
    random: Random

    def setup(self) -> None:
        self.draw = self.random.normal()

    @output
    def y(self, u: Same = 0.0) -> Same:
        return u + self.std * self.draw

    def update(self) -> None:
        self.draw = self.random.normal()


class Sensor(Block):
    """A measurement with gain error, bias, drift, noise, quantisation and a limited range.

    x = gain u + bias + wander + std n,  y = clip(resolution round(x / resolution), lower, upper)
    """

    elementwise = True
    role_in_loop = "sensor"
    smoothed = {"resolution": 0.0}  # noqa: RUF012
    std: SameDifference = param(0.0, "of the white noise", at_least=0)
    bias: SameDifference = param(0.0, "added to the reading")
    gain: float = param(1.0, "multiplies the true value")
    drift: SameDifference = param(0.0, "how far the bias wanders, as a random walk, in one second", at_least=0)
    resolution: SameDifference = param(0.0, "the size of one count; 0 for none", at_least=0)
    lower: Same = param(-math.inf, "the lowest reading")
    upper: Same = param(math.inf, "the highest reading")
    wander: SameDifference = state(0.0)
    random: Random

    def setup(self) -> None:
        self.draw = self.random.normal()

    @output
    def y(self, u: Same) -> Same:
        reading = self.gain * u + self.bias + self.wander + self.std * self.draw
        if self.resolution > 0:
            reading = self.resolution * ((reading / self.resolution + 0.5) // 1)
        return clip(reading, self.lower, self.upper)

    def update(self) -> None:
        self.wander += self.drift * math.sqrt(self.dt) * self.random.normal()
        self.draw = self.random.normal()
