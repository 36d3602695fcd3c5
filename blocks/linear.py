"""Linear systems, given by their matrices or their transfer function."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Literal

import numpy as np

from ..graph import (
    Block,
    Icon,
    InputError,
    Matrix,
    Part,
    Port,
    Ports,
    Vector,
    Wired,
    Written,
    derivative,
    output,
    param,
    scratch,
    state,
)
from ..graph.authoring import Wording, read_array, sum_of
from ..graph.block.matrices import add_matvec, copy, exponential, matvec
from .integrating import Derivative as Derivative  # These three keep their released import paths.
from .integrating import Integrator as Integrator
from .pid import PID as PID

Domain = Literal["s", "z"]
DOMAIN = "s for a continuous system, or z for a discrete one. Where time is sampled, s is exact for a held input"


def hold_equivalent(A: Matrix, B: Matrix, dt: float) -> tuple[Matrix, Matrix]:
    """The zero-order hold: the discrete A and B that match x' = Ax + Bu exactly when u is held over each step."""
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


def initial_state(given: Vector, size: int) -> Vector:
    if len(given) not in (1, size):
        raise InputError(f"initial has {len(given)} numbers, and the system has {size} states.", "Give one for each.")
    return np.resize(given, size)


class Fixed(Part):
    """The parameters of a linear system as they nearly always are: set once."""

    def follow(self, system: Any) -> None:
        pass


class Changing(Part):
    """Keeps a linear system up with parameters that a wire or a filter changes."""

    def __init__(self, A: Matrix, B: Matrix) -> None:
        size = len(A) + B.shape[1]
        self.joined, self.stepped, self.term, self.spare = (np.zeros((size, size)) for _ in range(4))
        self.joined[: len(A)] = np.hstack([A, B])

    def follow(self, system: Any) -> None:
        system.refill()
        A, B, has_changed = system.Ac, system.Bc, False
        n, size = len(A), len(self.joined)
        for i in range(n):
            for j in range(size):
                value = A[i, j] if j < n else B[i, j - n]
                has_changed = has_changed or value != self.joined[i, j]
                self.joined[i, j] = value
        if has_changed and system.is_in_s:  # As in `hold_equivalent`.
            exponential(self.joined, system.dt, self.stepped, self.term, self.spare)
            _split(self.stepped, system.Ad, system.Bd)
        elif has_changed:
            _split(self.joined, system.Ad, system.Bd)


def _split(joined: Matrix, A: Matrix, B: Matrix) -> None:
    """[A B] = the first rows of `joined`"""
    n = len(A)
    for i in range(n):
        for j in range(n):
            A[i, j] = joined[i, j]
        for j in range(B.shape[1]):
            B[i, j] = joined[i, n + j]


class LinearSystem(Block):
    """What StateSpace and TransferFunction share. Here y does not depend on u, so it breaks loops."""

    coefficients: ClassVar[tuple[str, ...]] = ()
    domain: Domain = param(about=DOMAIN)
    x: Vector = state()
    following: Vector = scratch()
    outputs: Vector = scratch()

    def matrices(self) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        raise NotImplementedError

    def refill(self) -> None:
        """Write the present parameters into the four matrices."""

    def ports(self, wired: Wired) -> Ports:
        outputs, inputs = self.matrices()[3].shape
        return {"u": Port(size=inputs), "y": Port(size=outputs)}

    def is_continuous(self) -> bool:
        return self.domain == "s"

    def setup(self) -> None:
        self.Ac, self.Bc, self.Cd, self.Dd = (matrix.copy() for matrix in self.matrices())
        A, B, self.is_in_s = self.Ac, self.Bc, self.domain == "s"
        self.Ad, self.Bd = hold_equivalent(A, B, self.dt) if self.is_in_s else (A.copy(), B.copy())
        self.x, self.following, self.outputs = np.zeros(len(A)), np.zeros(len(A)), np.zeros(len(self.Cd))
        may_change = self.wired.in_model or any(name in self.wired for name in self.coefficients)
        self.parameters = Changing(A, B) if may_change else Fixed()

    def set_in_stone(self) -> Iterable[str]:
        return self.coefficients if isinstance(self.parameters, Fixed) else ()

    @output
    def y(self) -> Vector:
        self.parameters.follow(self)
        matvec(self.Cd, self.x, self.outputs)
        return self.outputs

    @derivative("x")
    def rates(self, u: Vector) -> Vector:
        self.parameters.follow(self)
        matvec(self.Ac, self.x, self.following)
        add_matvec(self.Bc, u, self.following)
        return self.following

    def update(self, u: Vector) -> None:
        self.parameters.follow(self)
        matvec(self.Ad, self.x, self.following)
        add_matvec(self.Bd, u, self.following)
        copy(self.following, self.x)


class Feedthrough(LinearSystem):
    """A linear system whose D is not zero, so that y depends on u within the step."""

    @output
    def y(self, u: Vector) -> Vector:
        self.parameters.follow(self)
        matvec(self.Cd, self.x, self.outputs)
        add_matvec(self.Dd, u, self.outputs)
        return self.outputs


def _copy_flat(source: Matrix, out: Matrix) -> None:
    """Row by row, so that a B that was written as a list fills a column."""
    for k in range(out.shape[0] * out.shape[1]):
        out[k // out.shape[1], k % out.shape[1]] = source[k // source.shape[1], k % source.shape[1]]


class StateSpace(LinearSystem):
    """A linear system given by its matrices.

    x[k+1] = A x[k] + B u[k],  or  x' = A x + B u,  y = C x + D u

    A wire or a filter may change the matrices, except a D that is zero.
    """

    coefficients = ("A", "B", "C", "D")
    A: Matrix = param(about="the state matrix", live=True)
    B: Matrix = param(about="the input matrix", live=True)
    C: Matrix | None = param(None, "if left out, y is the state", live=True)
    D: Matrix | None = param(None, "if left out, 0")
    initial: Vector = param(0.0, "the initial state", alias="x0")

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        return DirectStateSpace if settings.get("D") is not None and read_array(settings["D"], None, 2).any() else cls

    @classmethod
    def drawn_as(cls, written: Written) -> Icon:
        change = "x[k+1]" if written["domain"] == "z" else "x'"
        result = ("C x" if written["C"] else "x") + (" + D u" if issubclass(cls, Feedthrough) else "")
        return Icon(f"{change} = A x + B u\ny = {result}")

    def matrices(self) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        return system_matrices(self.A, self.B, self.C, self.D)

    def setup(self) -> None:
        super().setup()
        self.x, self.C, self.D = initial_state(self.initial, len(self.x)), self.Cd.copy(), self.Dd.copy()

    def refill(self) -> None:
        _copy_flat(self.A, self.Ac)
        _copy_flat(self.B, self.Bc)
        _copy_flat(self.C, self.Cd)  # pyright: ignore[reportArgumentType]
        _copy_flat(self.D, self.Dd)  # pyright: ignore[reportArgumentType]


class DirectStateSpace(Feedthrough, StateSpace):
    D: Matrix | None = param(None, live=True)


def polynomial(coefficients: Wording, variable: str) -> str:
    """As it is printed, 2 s^2 - s + 1, or by its name if that would be long."""
    items = coefficients.items or [coefficients]
    powers = ["", f" * {variable}", *(f" * {variable}^{power}" for power in range(2, len(items)))]
    text = sum_of(zip(items, powers[len(items) - 1 :: -1], strict=True))
    is_known = coefficients.items or coefficients.is_scalar
    return text if is_known and len(text) <= 56 else f"{coefficients.name}({variable})"


class TransferFunction(LinearSystem):
    """A linear system given as a ratio of polynomials, highest power first. It starts at rest.

    Y(s) / U(s) = numerator(s) / denominator(s),  or the same in z

    A wire or a filter may change the coefficients, except leading zeros.
    """

    coefficients = ("numerator", "denominator")
    numerator: Vector = param(about="its coefficients, from the highest power down", live=True)
    denominator: Vector = param(about="its coefficients, from the highest power down", live=True)

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        top, bottom = (np.trim_zeros(read_array(settings.get(key, 0)), "f") for key in ("numerator", "denominator"))
        return DirectTransferFunction if len(top) == len(bottom) else cls

    @classmethod
    def drawn_as(cls, written: Written) -> Icon:
        variable = "z" if written["domain"] == "z" else "s"
        top, bottom = (polynomial(written[name], variable) for name in cls.coefficients)
        return Icon(top if bottom == "1" else f"({top}) / ({bottom})")

    def matrices(self) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        """The controllable canonical form."""
        top, bottom = np.trim_zeros(self.numerator, "f"), np.trim_zeros(self.denominator, "f")
        if not len(bottom) or len(top) > len(bottom):
            raise InputError("its numerator is of higher degree than its denominator.", "Add a fast pole.")
        top, bottom = np.pad(top, (len(bottom) - len(top), 0)) / bottom[0], bottom / bottom[0]
        A = np.eye(len(bottom) - 1, k=-1)
        A[:1] = -bottom[1:]
        return A, np.eye(len(A), 1), np.array([top[1:] - top[0] * bottom[1:]]), np.array([top[:1]])

    def refill(self) -> None:
        n, top, bottom = len(self.x), self.numerator, self.denominator
        lead = bottom[len(bottom) - 1 - n]
        self.Dd[0, 0] = top[len(top) - 1 - n] / lead if len(top) > n else 0.0
        for j in range(n):  # Column j goes with the power n - 1 - j.
            self.Ac[0, j] = -(bottom[len(bottom) - n + j] / lead)
            self.Cd[0, j] = (top[len(top) - n + j] / lead if len(top) >= n - j else 0.0) + self.Dd[0, 0] * self.Ac[0, j]


class DirectTransferFunction(Feedthrough, TransferFunction):
    pass
