"""What a filter assumes of a Circuit, unless it is told otherwise."""

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .circuit import Circuit

Tuning = dict[str, dict[str, float]]

SLOW_TIME = 2000.0
"""For how many seconds a model's lasting errors last."""
FAST_TIME = 100.0
"""And the rest of its error. A filter must not count the rows within this time as separate evidence."""
WIDEST_ERROR = 0.015
"""The most that slow_error may be, as a share of the voltage. With more, a filter can explain any voltage as that of
an empty cell, and never leaves it."""
MISCOUNT = {"std": 0.5, "drift": 0.5 / math.sqrt(10 * 3600)}
"""The stated errors are two standard deviations. They may change by one in ten hours, as the load does."""


def plain_tuning(cell: "Circuit") -> Tuning:
    """For a model that is the cell."""
    return {
        "soc": {"std": 0.2, "drift": 1e-5, "lower": 0.0, "upper": 1.0},
        "h": {"std": 0.3, "drift": 1e-3, "lower": -1.0, "upper": 1.0},
        **{f"v{pair + 1}": {"std": 0.01, "drift": 1e-4} for pair in range(len(cell.r))},
        "voltage": {"std": cell.voltage_error},
    }


def widen_slow_error(cell: "Circuit", bias: float) -> None:
    """A sensor's bias misstates the losses too, and on a flat cell that alone passes for several points of SOC."""
    error = cell.slow_error
    by_bias = bias / 2 * sum(cell.resistance(number, 0.5) for number in range(len(cell.r) + 1))
    error.constant = math.hypot(cell.voltage_error / 2 if error.is_zero() else error.constant, by_bias)
    error.values = np.minimum(np.hypot(error.values, by_bias), WIDEST_ERROR * abs(cell.ocv.at(0.5)))


def wary_tuning(cell: "Circuit") -> Tuning:
    """For a real cell, whose log may start anywhere, and which the model fits only so well."""
    renewal = math.sqrt(2 / SLOW_TIME)  # The drift that keeps a fading state at a deviation of 1.
    # Unless h0 is stated, lean to the discharge branch, where a cell in use spends most of its time.
    h0 = cell.h0.constant or -0.5
    noise = cell.voltage_error * math.sqrt(max(FAST_TIME / cell.dt, 1))
    return {
        "soc": {"std": 0.25, "drift": 1e-4, "lower": 0.0, "upper": 1.0},
        "h": {"start": h0, "std": 0.7, "drift": 1e-3, "lower": -1.0, "upper": 1.0},
        **{  # A pair may start with what a current of C/2 leaves in it.
            f"v{pair}": {"std": cell.resistance(pair, 0.5) * cell.capacity / 2, "drift": cell.voltage_error / 100}
            for pair in range(1, len(cell.r) + 1)
        },
        # A new load is fitted less well than any that the fit left out. Unbounded, it could explain any voltage.
        "offset": {"std": 2.0, "drift": 2.0 * renewal, "lower": -4.0, "upper": 4.0},
        "excess": {"std": 0.1, "drift": 0.1 * renewal},
        "voltage": {"std": noise, "usual": 2 * cell.voltage_error},
    }
