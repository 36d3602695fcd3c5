"""Linear dynamics."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from ..graph import (
    Block,
    InputError,
    Matrix,
    Port,
    Ports,
    Same,
    SamePerSecond,
    SameTimesSeconds,
    Seconds,
    Vector,
    Wired,
    output,
    param,
    scratch,
    state,
)
from ..graph.block.matrices import add_matvec, clip, copy, matvec
from ..graph.block.settings import read_array
from ..graph.block.units import Unit, parse_unit
from .tables import check_one_unit


def check_limits(lower: float, upper: float) -> None:
    if lower > upper:
        raise InputError(f"its lower limit, {lower:g}, is above its upper, {upper:g}.", "Exchange them.")


class Integrator(Block):
    """Integrates its input, exactly if that is held over each step.

    y[k+1] = clip(y[k] + dt u[k], lower, upper)
    """

    elementwise = True
    initial: SameTimesSeconds = param(0.0)
    lower: SameTimesSeconds = param(-math.inf, live=True)
    upper: SameTimesSeconds = param(math.inf, live=True)
    y: SameTimesSeconds = state(output=True)

    def setup(self) -> None:
        check_limits(self.lower, self.upper)
        self.y = clip(self.initial, self.lower, self.upper)

    def update(self, u: Same) -> None:
        self.y = clip(self.y + self.dt * u, self.lower, self.upper)


class Derivative(Block):
    """The rate of change of its input, optionally smoothed.

    y[k] = (smoothing y[k-1] + u[k] - u[k-1]) / (smoothing + dt)

    It starts from its input just before time 0, so it is 0 on the first step unless a source jumps then.
    """

    elementwise = looks_back = True
    smoothing: Seconds = param(0.0, "the time constant of a low-pass filter", at_least=0)
    previous: Same = state()
    rate: SamePerSecond = state()
    started: float = state(counts=True)

    @output
    def y(self, u: Same) -> SamePerSecond:
        return self.started * (self.smoothing * self.rate + u - self.previous) / (self.smoothing + self.dt)

    def update(self, u: Same) -> None:
        self.rate = self.y(u)
        self.previous, self.started = u, 1.0


Domain = Literal["s", "z"]
DOMAIN = "s for a continuous system, which is discretised exactly for a held input, or z for a discrete one"


def hold_equivalent(A: Matrix, B: Matrix, dt: float) -> tuple[Matrix, Matrix]:
    """The discrete A and B that match x' = Ax + Bu exactly when u is held over each step."""
    from scipy.linalg import expm

    n = len(A)
    joined = np.zeros((n + B.shape[1],) * 2)
    joined[:n] = np.hstack([A, B]) * dt
    with np.errstate(all="ignore"):
        stepped = expm(joined)[:n] if np.isfinite(joined).all() else joined[:n]
    return np.array(stepped[:, :n], float, order="C"), np.array(stepped[:, n:], float, order="C")


def system_matrices(A: Matrix, B: Matrix, C: Matrix | None, D: Matrix | None) -> tuple[Matrix, Matrix, Matrix, Matrix]:
    """The four matrices with their shapes checked. B may be a plain list; C defaults to I, and D to 0."""
    n = len(A)
    B = B.T.copy() if B.shape == (1, n) else B
    C = np.eye(n) if C is None else C
    D = np.zeros((len(C), B.shape[1])) if D is None or not D.any() else D
    wanted = {"A": (A, (n, n)), "B": (B, (n, B.shape[1])), "C": (C, (len(C), n)), "D": (D, (len(C), B.shape[1]))}
    for name, (matrix, shape) in wanted.items():
        if matrix.shape != shape:
            cause = f"{name} is {matrix.shape[0]} by {matrix.shape[1]}, and should be {shape[0]} by {shape[1]}."
            raise InputError(cause, "Write a matrix as a list of its rows: [[1, 2], [3, 4]].")
    return A, B, C, D


def initial_state(x0: Vector, size: int) -> Vector:
    if len(x0) not in (1, size):
        raise InputError(f"x0 has {len(x0)} numbers, and the system has {size} states.", "Give one for each.")
    return np.resize(x0, size)


class LinearSystem(Block):
    """What StateSpace and TransferFunction share. Here y does not depend on u, so it breaks loops."""

    domain: Domain = param(about=DOMAIN)
    x: Vector = state()
    following: Vector = scratch()
    outputs: Vector = scratch()

    def matrices(self) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        raise NotImplementedError

    def ports(self, wired: Wired) -> Ports:
        outputs, inputs = self.matrices()[3].shape
        return {"u": Port(size=inputs), "y": Port(size=outputs)}

    def setup(self) -> None:
        A, B, self.Cd, self.Dd = self.matrices()
        self.Ad, self.Bd = hold_equivalent(A, B, self.dt) if self.domain == "s" else (A, B)
        self.x, self.following, self.outputs = np.zeros(len(A)), np.zeros(len(A)), np.zeros(len(self.Cd))

    @output
    def y(self) -> Vector:
        matvec(self.Cd, self.x, self.outputs)
        return self.outputs

    def update(self, u: Vector) -> None:
        matvec(self.Ad, self.x, self.following)
        add_matvec(self.Bd, u, self.following)
        copy(self.following, self.x)


class Feedthrough(LinearSystem):
    """A linear system whose D is not zero, so that y depends on u within the step."""

    @output
    def y(self, u: Vector) -> Vector:
        matvec(self.Cd, self.x, self.outputs)
        add_matvec(self.Dd, u, self.outputs)
        return self.outputs


class StateSpace(LinearSystem):
    """A linear system given by its matrices.

    x[k+1] = A x[k] + B u[k] (or x' = A x + B u),  y = C x + D u
    """

    A: Matrix = param()
    B: Matrix = param()
    C: Matrix | None = param(None, "if left out, y is the state")
    D: Matrix | None = param(None, "if left out, 0")
    x0: Vector = param(0.0)

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return DirectStateSpace if settings.get("D") is not None and read_array(settings["D"], None, 2).any() else cls

    def matrices(self) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        return system_matrices(self.A, self.B, self.C, self.D)

    def setup(self) -> None:
        super().setup()
        self.x = initial_state(self.x0, len(self.x))


class DirectStateSpace(Feedthrough, StateSpace):
    pass


class TransferFunction(LinearSystem):
    """A linear system given as a ratio of polynomials, highest power first. It starts at rest.

    Y / U = numerator(s) / denominator(s), or the same in z
    """

    numerator: Vector = param()
    denominator: Vector = param()

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        top, bottom = (np.trim_zeros(read_array(settings.get(key, 0)), "f") for key in ("numerator", "denominator"))
        return DirectTransferFunction if len(top) == len(bottom) else cls

    def matrices(self) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        """The controllable canonical form."""
        top, bottom = np.trim_zeros(self.numerator, "f"), np.trim_zeros(self.denominator, "f")
        if not len(bottom) or len(top) > len(bottom):
            raise InputError("its numerator is of higher degree than its denominator.", "Add a fast pole.")
        top, bottom = np.pad(top, (len(bottom) - len(top), 0)) / bottom[0], bottom / bottom[0]
        A = np.eye(len(bottom) - 1, k=-1)
        A[:1] = -bottom[1:]
        return A, np.eye(len(A), 1), np.array([top[1:] - top[0] * bottom[1:]]), np.array([top[:1]])


class DirectTransferFunction(Feedthrough, TransferFunction):
    pass


class PID(Block):
    """A PID controller on the error u, with output limits and anti-windup.

    y = clip(kp u + integral of ki u + kd u', lower, upper)
    """

    elementwise = True
    kp: float = param(0.0)
    ki: float = param(0.0, "per second")
    kd: float = param(0.0, "in seconds")
    smoothing: Seconds = param(0.0, "the time constant of the derivative's filter", at_least=0)
    lower: float = param(-math.inf, live=True)
    upper: float = param(math.inf, live=True)
    anti_windup: Literal["clamp", "back_calculation", "none"] = param(
        "clamp", "stop integrating against a limit, bleed the excess off, or wind up"
    )
    tracking: Seconds = param(1.0, "the time constant of back_calculation", above=0)
    initial: float = param(0.0, "the integral term at the start")
    bumpless: bool = param(
        False, "start the derivative from the first error, and not from rest, so that it gives no kick"
    )
    integral: float = state(output=True)
    previous: float = state()
    rate: float = state()
    started: float = state(counts=True)

    def ports(self, wired: Wired) -> Ports:
        error, gain = wired["u"].unit, self.unit_of_gain()
        if error and not error.offset and any(map(self.unit_of, ("kp", "ki", "kd"))):
            error = error.si()  # As the gains are.
        check_one_unit(self, "lower", "upper", "initial")
        limit = self.unit_of("upper") or self.unit_of("lower") or self.unit_of("initial")
        demand = error and gain and gain * error
        if limit and demand and (limit.scale, limit.dimension) != (demand.scale, demand.dimension):
            raise InputError(f"its limits are in {limit}, and kp u is in {demand}.", "Give both in one unit.")
        return {"u": Port(error), **dict.fromkeys(["y", "demand", "integral"], Port(limit or demand))}

    def unit_of_gain(self) -> Unit | None:
        """The unit of kp, as any of the three gains shows it. `ki: 2 /s` alone says nothing of the output."""
        kp, ki, kd, second = self.unit_of("kp"), self.unit_of("ki"), self.unit_of("kd"), parse_unit("s")
        if ki and ki.fits(second) and not kp:
            raise InputError("its ki is a time.", "For an integral time Ti, give ki as kp / Ti.")
        implied = [unit for unit in (ki and ki * second, kd and kd / second) if unit and unit.dimension]
        gain = kp or next(iter(implied), None)
        for name, unit, wanted in (("ki", ki, gain and gain / second), ("kd", kd, gain and gain * second)):
            if unit and wanted and not unit.fits(wanted):
                raise InputError(f"its {name} is in {unit}, and its kp in {gain}.", f"Give {name} in {wanted}.")
        return gain

    def setup(self) -> None:
        check_limits(self.lower, self.upper)
        self.integral, self.started = self.initial, float(not self.bumpless)
        self.clamps, self.bleeds = self.anti_windup == "clamp", self.anti_windup == "back_calculation"

    def slope(self, u: float) -> float:
        return self.started * (self.smoothing * self.rate + u - self.previous) / (self.smoothing + self.dt)

    @output
    def demand(self, u: float) -> float:
        """What it would give with no limits."""
        return self.kp * u + self.integral + self.kd * self.slope(u)

    @output
    def y(self, u: float) -> float:
        return clip(self.demand(u), self.lower, self.upper)

    def update(self, u: float) -> None:
        excess, growth = self.demand(u) - self.y(u), self.dt * self.ki * u
        if self.clamps and excess * growth > 0:
            growth = 0.0
        if self.bleeds:
            growth -= excess * min(self.dt / self.tracking, 1.0)
        self.integral += growth
        self.rate = self.slope(u)
        self.previous, self.started = u, 1.0
