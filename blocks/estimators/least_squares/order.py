"""Choosing the order of an ARX model, on data that it was not trained on."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ....graph import InputError, Vector


@dataclass(frozen=True)
class Order:
    """A structure for the Regressor and Predictor blocks, with its parameters and its fit on the validation data."""

    na: int
    nb: int
    theta: Vector
    fit: float
    fits: dict[tuple[int, int], float]
    """The fit of every (na, nb) that was tried."""


def choose_order(
    u: ArrayLike,
    y: ArrayLike,
    *,
    max_na: int = 5,
    max_nb: int = 5,
    delay: int = 1,
    intercept: bool = False,
    steps: int = 5,
    training: float = 0.5,
    tolerance: float = 0.02,
) -> Order:
    """The smallest ARX model that predicts `steps` ahead about as well as the best (Zhao and de Callafon, 2013).

    Each is fitted to the first `training` share of the evenly spaced samples, and scored on the rest. "About as
    well" is a prediction error at most `tolerance` (a share) above the least.
    """
    u, y = np.asarray(u, float), np.asarray(y, float)
    if u.ndim != 1 or u.shape != y.shape or not np.isfinite([u, y]).all():
        raise InputError("u and y must be finite, and of one length.", "Give one number for each sample.")
    if min(max_na, delay, tolerance) < 0 or min(max_nb, steps) < 1 or not 0 < training < 1:
        mend = "max_nb and steps are at least 1; max_na, delay and tolerance at least 0; training between 0 and 1."
        raise InputError("a setting is out of range.", mend)
    split = round(training * len(y))
    if split < 2 * (max_na + max_nb + delay) + steps or len(y) - split < 2:
        raise InputError(f"{len(y)} samples are too few for these orders.", "Give more, or lower max_na and max_nb.")
    scored = np.arange(split, len(y))
    variation = np.linalg.norm(y[scored] - y[scored].mean())
    if not np.ptp(y[scored]):
        raise InputError("y does not vary in the validation data.", "Use a record with some load in each part.")

    def regressors(outputs: list[Vector], times: np.ndarray, nb: int) -> np.ndarray:
        inputs = [u[times - delay - i] for i in range(nb)]
        offset = [np.ones(len(times))] if intercept else []
        return np.column_stack([*(-past for past in outputs), *inputs, *offset])

    thetas, misfits = {}, {}
    for na, nb in product(range(max_na + 1), range(1, max_nb + 1)):
        trained = np.arange(max(na, delay + nb - 1), split)
        phi = regressors([y[trained - 1 - i] for i in range(na)], trained, nb)
        theta = thetas[na, nb] = np.linalg.lstsq(phi, y[trained], rcond=None)[0]
        outputs = [y[scored - steps - i] for i in range(na)]
        with np.errstate(all="ignore"):  # An unstable candidate just scores badly.
            for back in reversed(range(steps)):
                outputs.insert(0, regressors(outputs[:na], scored - back, nb) @ theta)
            misfits[na, nb] = float(np.nan_to_num(np.linalg.norm(outputs[0] - y[scored]) / variation, nan=np.inf))
    enough = (1 + tolerance) * min(misfits.values()) + 1e-9  # Without noise, the least is only rounding.
    na, nb = min((order for order in misfits if misfits[order] <= enough), key=lambda o: (sum(o), misfits[o]))
    return Order(na, nb, thetas[na, nb], 1 - misfits[na, nb], {order: 1 - value for order, value in misfits.items()})
