"""The diffusion equation on 0 <= r <= 1, with its observer. A profile is a vector of values at even steps of r."""

import numpy as np

from ....graph import Block, InputError, OutOfRange, Port, Ports, Vector, Wired, output, param, scratch, state
from ....graph.block.matrices import copy, fill

INTERVALS = "of the grid; a profile has one more point"


class Diffusion(Block):
    """A diffusion equation that is pinned at r = 0 and driven through its surface, r = 1.

    y_t = diffusivity y_rr + source,  y(0) = 0,  y_r(1) = robin y(1) + flux
    (Moura, Chaturvedi and Krstic, 2012, equations 1 to 3, and 10 to 18)

    With robin = 1, y is r times the concentration in a sphere. Each step is backward Euler, so it is stable for any
    dt, and a row's inputs act over the step that ends there.
    """

    intervals: int = param(50, INTERVALS, at_least=3, at_most=10_000)
    diffusivity: float = param(1.0, "the coefficient of the diffusion equation", above=0)
    robin: float = param(1.0, "1 for a sphere; below 1, the profile dies away", at_most=1)
    initial: Vector = param(0.0, "a profile, or the surface value of the straight line from y(0) = 0")
    substeps: int = param(1, "the parts into which each step is cut", at_least=1, at_most=10_000)
    previous: Vector = state()
    started: float = state()
    profile: Vector = scratch()

    def ports(self, wired: Wired) -> Ports:
        unit, size = self.unit_of("initial"), self.intervals + 1
        return {"source": Port(size=size, default=0.0), "y": Port(unit, size), "surface": Port(unit)}

    def setup(self) -> None:
        size = self.intervals + 1
        if len(self.initial) not in (1, size):
            raise InputError(f"initial has {len(self.initial)} numbers.", f"Give one, or a profile of {size}.")
        self.previous = self.initial * np.linspace(0, 1, size) if len(self.initial) == 1 else self.initial
        self.profile, self.above = self.previous, np.zeros(size)

    def check(self) -> None:
        if not self.diffusivity > 0:
            raise OutOfRange("its diffusivity is not positive. Give the estimate that drives it a lower bound.")

    def diffuse(self, y: Vector, source: Vector, flux: float) -> None:
        """Move y on by one substep: central differences inside, and Thomas's algorithm."""
        n, dt = len(y) - 1, self.dt / self.substeps
        pull = self.diffusivity * dt * n * n
        # The surface condition, by a one-sided difference: y[n] = share (4 y[n-1] - y[n-2] + 2 flux / n).
        share = 1 / (3 - 2 * self.robin / n)
        y[0] = 0.0
        for i in range(1, n):
            below, diagonal, known = -pull, 1 + 2 * pull, y[i] + dt * source[i]
            if i == n - 1:
                below += pull * share
                diagonal -= 4 * pull * share
                known += pull * share * 2 * flux / n
            pivot = diagonal - below * self.above[i - 1]
            self.above[i], y[i] = -pull / pivot, (known - below * y[i - 1]) / pivot
        for i in range(n - 2, 0, -1):
            y[i] -= self.above[i] * y[i + 1]
        y[n] = share * (4 * y[n - 1] - y[n - 2] + 2 * flux / n)

    def solve(self, source: Vector, flux: float = 0.0) -> None:
        copy(self.previous, self.profile)
        if self.started:
            for _ in range(self.substeps):
                self.diffuse(self.profile, source, flux)

    @output
    def y(self) -> Vector:
        return self.profile

    @output
    def surface(self) -> float:
        return self.profile[-1]

    def update(self) -> None:
        copy(self.profile, self.previous)
        self.started = 1.0


class BacksteppingObserver(Diffusion):
    """Estimates the whole profile in a diffusing sphere from its value at the surface.

    y_t = diffusivity (y_rr + p1(r) d) + source,  y_r(1) = y(1) + flux + p10 d,  d = measured - y(1)
    p1 = -(shift r / 2z) (I1(z) - 2 shift I2(z) / z),  z² = shift (r² - 1),  p10 = (3 - shift) / 2

    The error dies away as exp(diffusivity (shift - 3.3731) t). The design is that of Moura, Chaturvedi and Krstic
    (2012), Part I, where shift is lambda; the gains are derived anew, and checked against that rate.
    """

    shift: float = param(-5.0, "more negative is faster, and passes more noise", at_least=-1000, at_most=0.25)
    robin: float = param(1.0, "the gains hold only for a sphere", at_least=1, at_most=1, live=False)

    def setup(self) -> None:
        from scipy.special import hyp0f1

        super().setup()
        r = np.linspace(0, 1, self.intervals + 1)
        # I1(z) / z and I2(z) / z² as series in z², which have no trouble at z = 0.
        quarter = self.shift * (r * r - 1) / 4
        self.p1 = -self.shift * r / 2 * (hyp0f1(2, quarter) / 2 - 2 * self.shift * hyp0f1(3, quarter) / 8)
        self.p10 = (3 - self.shift) / 2
        self.injection, self.response = np.zeros(len(r)), np.zeros(len(r))

    def solve(self, measured: float, source: Vector, flux: float = 0.0) -> None:  # pyright: ignore[reportIncompatibleMethodOverride]
        """d is that at the end of the step. The equation is linear, so add d times its response to d = 1."""
        y, response = self.profile, self.response
        copy(self.previous, y)
        if not self.started:
            return
        fill(response, 0.0)
        for i in range(len(y)):
            self.injection[i] = self.diffusivity * self.p1[i]
        self.diffuse(response, self.injection, self.p10)
        for _ in range(self.substeps):
            self.diffuse(y, source, flux)
            d = (measured - y[-1]) / (1 + response[-1])
            for i in range(len(y)):
                y[i] += d * response[i]


class Probe(Block):
    """Reads a profile on a grid of its own, and gives its second derivative there.

    y = u at r = 0, 1 / intervals, ..., 1,  curvature = y_rr

    Between the points of u it follows a cubic. The curvature is a central difference, and 0 at both ends.
    """

    intervals: int = param(50, INTERVALS, at_least=3, at_most=10_000)
    profile: Vector = scratch()

    def ports(self, wired: Wired) -> Ports:
        profile = Port(wired["u"].unit, self.intervals + 1)
        return {"y": profile, "curvature": profile, "surface": Port(profile.unit)}

    def setup(self) -> None:
        size = self.wired.size("u")
        if size < 4:
            raise InputError(f"its input has size {size}.", "Wire a profile of at least 4 points.")
        positions = np.arange(self.intervals + 1) * (size - 1) / self.intervals
        self.first = np.clip(positions.astype(np.int64) - 1, 0, size - 4)
        x = positions - self.first
        lagrange = [np.prod([(x - k) / (j - k) for k in range(4) if k != j], axis=0) for j in range(4)]
        self.weights = np.column_stack(lagrange)
        self.profile, self.bends = np.zeros(len(x)), np.zeros(len(x))

    def solve(self, u: Vector) -> None:
        fill(self.profile, 0.0)
        for i in range(len(self.profile)):
            for j in range(4):
                self.profile[i] += self.weights[i, j] * u[self.first[i] + j]

    @output
    def y(self) -> Vector:
        return self.profile

    @output
    def curvature(self) -> Vector:
        y, n = self.profile, len(self.profile) - 1
        for i in range(1, n):
            self.bends[i] = (y[i - 1] - 2 * y[i] + y[i + 1]) * n * n
        return self.bends

    @output
    def surface(self) -> float:
        return self.profile[-1]
