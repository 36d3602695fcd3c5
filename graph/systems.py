"""A linear system of scipy.signal or python-control, as the entry of a library block.

Neither package is imported until one of its objects turns up: they take about a second to load.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from .block.ports import Matrix, Vector
from .errors import InputError, warn

Matrices = tuple[Matrix, Matrix, Matrix, Matrix]


def _kinds(thing: Any) -> set[str]:
    """The names of its classes that come from either package."""
    return {cls.__name__ for cls in type(thing).__mro__ if cls.__module__.startswith(("scipy.signal.", "control."))}


def is_system(thing: Any) -> bool:
    return bool(_kinds(thing) & {"LinearTimeInvariant", "InputOutputSystem"})


def entry_of(system: Any) -> dict[str, Any]:
    """A TransferFunction or a StateSpace in plain numbers or, for matrices with no state, a Gain."""
    kinds = _kinds(system)
    is_scipy = "LinearTimeInvariant" in kinds
    step = system.dt or 0  # True stands for a step that is not stated, which is then the diagram's.
    is_discrete = bool(step)
    if "StateSpace" in kinds:
        entry = _state_space((system.A, system.B, system.C, system.D))
    elif "ZerosPolesGain" in kinds:
        entry = _from_roots(system.zeros, system.poles, system.gain)
    elif "TransferFunction" in kinds and is_scipy:
        rows = [[top] for top in np.atleast_2d(system.num)]
        entry = _from_ratios(rows, [[system.den]] * len(rows), is_discrete)
    elif "TransferFunction" in kinds:
        entry = _from_ratios(system.num, system.den, is_discrete)
    elif "FrequencyResponseData" in kinds:
        raise InputError(
            "a frequency response has no equations to step.", "Fit a transfer function to it, and add that."
        )
    else:
        mend = "Add its linearisation, system.linearize(x0, u0), or write its equations as a Block."
        raise InputError(f"a {type(system).__name__} is not a linear system, so it cannot be a block.", mend)
    if system.dt is None and not is_scipy and ("A" in entry or len(entry.get("denominator", ())) > 1):
        cause = "the system has dt=None, so it could be continuous or discrete."
        raise InputError(cause, "Make it with dt=0 for continuous time, or with its step.")
    if entry["type"] != "Gain":
        entry = {"type": entry["type"], "domain": "z" if is_discrete else "s"} | entry
    return entry | ({"dt": float(step)} if is_discrete and step is not True else {})


def _real(numbers: Any) -> Vector:
    array = np.asarray(numbers)
    if not np.isfinite(array).all() or (np.abs(np.imag(array)) > 1e-12 * np.abs(array)).any():
        mend = "A wire carries real numbers: give each complex pole or zero its conjugate, and look for a NaN."
        raise InputError("the system has a coefficient that is complex, or not finite.", mend)
    return np.real(array).astype(float)


def _check_proper(top: Any, bottom: Any) -> None:
    if len(np.trim_zeros(top, "f")) > len(np.trim_zeros(bottom, "f")):
        raise InputError("the system has more zeros than poles, so it would need its future input.", "Add a fast pole.")


def _state_space(matrices: Matrices) -> dict[str, Any]:
    A, B, C, D = map(_real, matrices)
    if not D.size:
        raise InputError("the system has no input, or no output.", "Give B a column and C a row, of zeros if need be.")
    if not A.size:
        return {"type": "Gain", "gain": D.item() if D.size == 1 else D.tolist()}
    return {"type": "StateSpace", "A": A.tolist(), "B": B.tolist(), "C": C.tolist(), "D": D.tolist()}


def _transfer_function(top: Any, bottom: Any) -> dict[str, Any]:
    _check_proper(top, bottom)
    return {"type": "TransferFunction", "numerator": _real(top).tolist(), "denominator": _real(bottom).tolist()}


def _realised(tops: Sequence[Any], bottom: Any) -> Matrices:
    """The controllable canonical form of one input, and of outputs that share a denominator."""
    bottom = np.trim_zeros(_real(bottom), "f")
    n, rows = len(bottom) - 1, np.zeros((len(tops), len(bottom)))
    for row, top in zip(rows, tops, strict=True):
        _check_proper(top, bottom)
        top = np.trim_zeros(_real(top), "f")
        row[n + 1 - len(top) :] = top / bottom[0]
    feedback, B, D = bottom[None, 1:] / bottom[0], np.eye(n, 1), rows[:, :1]
    return np.eye(n, k=-1) - B @ feedback, B, rows[:, 1:] - D @ feedback, D


def _from_roots(zeros: Any, poles: Any, gain: Any) -> dict[str, Any]:
    """Sections of second order in series. One long polynomial would lose the poles of a sharp filter to rounding."""
    if np.ndim(zeros) > 1:
        raise InputError("the system has zeros for several outputs.", "Add system.to_ss(), or one system for each.")
    entry = _transfer_function(gain * np.atleast_1d(np.poly(zeros)), np.atleast_1d(np.poly(poles)))
    if len(poles) <= 2:
        return entry
    from scipy.signal import zpk2sos

    A, B, C, D = np.zeros((0, 0)), np.zeros((0, 1)), np.zeros((1, 0)), np.ones((1, 1))
    for section in zpk2sos(zeros, poles, 1.0, analog=True):  # Plain factors, highest power first, in z as in s.
        a, b, c, d = _realised([section[:3]], section[3:])
        A = np.block([[A, np.zeros((len(A), len(a)))], [b @ C, a]])
        B, C, D = np.vstack([B, b @ D]), np.hstack([d @ C, c]), d @ D
    return _state_space((A, B, gain * C, gain * D))


def _from_ratios(tops: Any, bottoms: Any, is_discrete: bool) -> dict[str, Any]:
    """`tops[i][j] / bottoms[i][j]` leads from input j to output i. Each denominator of a column has its own states."""
    outputs, inputs = len(tops), len(tops[0])
    if outputs == inputs == 1:
        return _transfer_function(tops[0][0], bottoms[0][0])
    from scipy.linalg import block_diag

    As, Bs, Cs, D = [], [], [], np.zeros((outputs, inputs))
    for j in range(inputs):
        column = [tuple(bottoms[i][j]) for i in range(outputs)]
        for bottom in dict.fromkeys(column):
            a, b, c, d = _realised([tops[i][j] if column[i] == bottom else [0] for i in range(outputs)], bottom)
            As, Bs, Cs = [*As, a], [*Bs, b @ np.eye(1, inputs, j)], [*Cs, c]
            D[:, j] += d[:, 0]
    _tell_of_repeated_poles(As, is_discrete)
    return _state_space((np.asarray(block_diag(*As)), np.vstack(Bs), np.hstack(Cs), D))


def _tell_of_repeated_poles(pieces: list[Matrix], is_discrete: bool) -> None:
    poles = [np.linalg.eigvals(A) for A in pieces if A.size]
    unstable = [some[np.abs(some) > 1 + 1e-6 if is_discrete else some.real > 1e-6 * np.abs(some)] for some in poles]
    if any(np.isclose(one[:, None], other, rtol=1e-4, atol=0).any() for one, other in combinations(unstable, 2)):
        warn(
            "Several elements of a transfer matrix have the same unstable pole, and each gets a state for it, "
            "which feedback may be unable to hold. Add a minimal state-space system in its place."
        )
