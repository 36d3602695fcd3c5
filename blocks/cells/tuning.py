"""What a filter assumes of a Circuit, unless it is told otherwise."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ...graph import Vector
from .surface import COLDEST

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
DOUBLING = 22.0
"""The kelvins of cooling that double a usual cell's losses."""
EXCESS_BEYOND, OFFSET_BEYOND, KNEE_BEYOND = 5.0, 0.01, 0.3
"""For a cell that is colder than any that was measured: how the doubt in its losses grows, how that in its voltage
does, and how the lower half of its SOC shrinks. Each is for a chill of 1, at which a usual cell's losses double."""
SUSTAINED = 300.0
"""The seconds over which a current is averaged to count as sustained."""
LAG_BEYOND, PAIRS_BEYOND = 0.05, 0.4
"""The doubt in the slow losses, for each 1C that is sustained beyond any that was measured. Diffusion in the particles
holds their surface's SOC back by about the first. That in the electrolyte adds about this share to the RC pairs."""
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


def trusted_currents(sustained_range: Vector) -> Vector:
    """Losses are much alike each way, so a sustained discharge vouches for a charge half as strong, and the reverse."""
    charge, discharge = sustained_range
    return np.array([min(charge, -discharge / 2), max(discharge, -charge / 2)])


def widest_error(ocv: Callable[[float], float], soc: float) -> float:
    """Where the voltage is steep, the offset at its bound may stand for four points of SOC."""
    return max(WIDEST_ERROR * abs(ocv(0.5)), (ocv(soc + 0.04) - ocv(soc)) / 4)


def widen_slow_error(cell: "Circuit", bias: float) -> None:
    """A sensor's bias misstates the losses too, and on a flat cell that alone passes for several points of SOC."""
    error = cell.slow_error
    by_bias = bias / 2 * sum(cell.resistance(number, 0.5) for number in range(len(cell.r) + 1))
    error.constant = math.hypot(cell.voltage_error / 2 if error.is_zero() else error.constant, by_bias)
    widest = [widest_error(cell.ocv.at, soc) for soc in error.points.tolist()]
    error.values = np.minimum(np.hypot(error.values, by_bias), np.resize(widest, len(error.values)))


def wary_tuning(cell: "Circuit") -> Tuning:
    """For a real cell, whose log may start anywhere, and which the model fits only so well."""
    renewal = math.sqrt(2 / SLOW_TIME)  # The drift that keeps a fading state at a deviation of 1.
    # Unless h0 is stated, lean to the discharge branch, where a cell in use spends most of its time.
    h0 = cell.h0.constant or -0.5
    noise = cell.voltage_error * math.sqrt(max(FAST_TIME / cell.dt, 1))
    # A pair may start with what C/2 leaves in it. The log's temperature is not known yet, so take the coldest.
    held = [cell.resistance(pair + 1, 0.5, at_most=COLDEST) * cell.capacity / 2 for pair in range(len(cell.r))]
    span = cell.empty_error / 2
    return {
        # A blind guess is 0.41 from the truth, in RMS. With a smaller std, a wrong one would linger in the estimate.
        # With the tangent, an EKF would take each corner of the tables for a landmark, and grow too sure.
        "soc": {"std": 0.4, "drift": 1e-4, "lower": 0.0, "upper": 1.0, "secant": math.sqrt(3), "span": span},
        "h": {"initial": h0, "std": 0.7, "drift": 1e-3, "lower": -1.0, "upper": 1.0},
        **{f"v{pair}": {"std": volts, "drift": cell.voltage_error / 100} for pair, volts in enumerate(held, 1)},
        "draw": {"initial": 1 / 3, "std": 0.25},  # A log may start at rest, or part of the way through a drive.
        # A new load is fitted less well than any that the fit left out. Unbounded, it could explain any voltage.
        "offset": {"std": 2.0, "drift": 2.0 * renewal, "lower": -4.0, "upper": 4.0},
        "excess": {"std": 0.1, "drift": 0.1 * renewal},
        "sustained_current": {"initial": cell.capacity / 3, "std": cell.capacity / 4},
        "slow_excess": {"std": 1.0, "drift": renewal},
        "voltage": {"std": noise, "usual": 2 * cell.voltage_error},
    }
