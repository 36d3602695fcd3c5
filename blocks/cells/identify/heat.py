"""The values of a Thermal, from how the logged temperature follows the cell's heat."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from ....graph import Vector
from ...logs.report import Report
from .fitted import Replay, rounded, table
from .responses import lagged
from .stretches import Stretch
from .tables import shares

SENSOR_ERROR = 1.5
"""In kelvin. A first reading this near the chamber's shows the sensor's own error, and not a cell that is cooling."""
SOCS = np.array([0, 0.2, 0.4, 0.6, 0.8, 1])
TAUS = (10.0, 20000.0)


def _ambient(stretch: Stretch, first: Stretch) -> Vector:
    """As the cell's sensor would read it. With no chamber in the log, the cell starts at that temperature."""
    if stretch.chamber is None or first.chamber is None:
        return np.full(len(stretch.current), first.kelvins[0])
    error = first.kelvins[0] - first.chamber[0]
    return stretch.chamber + (error if abs(error) < SENSOR_ERROR else 0.0)


def thermal_values(stretches: Sequence[Stretch], replays: Sequence[Replay], report: Report) -> dict[str, Any]:
    """heat_capacity temperature' = heat - current temperature entropic - conductance (temperature - ambient)

    For a given time constant, that is linear in 1 / conductance and in each entry of entropic / conductance.
    """
    logged = [(stretch, played) for stretch, played in zip(stretches, replays, strict=True) if np.ptp(stretch.kelvins)]
    if not logged:
        return {}
    firsts = {stretch.name: stretch for stretch, _ in reversed(logged)}
    # Only logs at different currents can tell the reversible heat from the rest.
    socs = SOCS if len(firsts) > 1 else SOCS[:0]
    sources = [
        np.c_[played.heat, -(shares(played.soc, SOCS) * (stretch.current * stretch.kelvins)[:, None])[:, : len(socs)]]
        for stretch, played in logged
    ]

    def fitted(log_tau: float) -> tuple[float, Vector, float]:
        """The RMS error, the kelvins for each unit of each source, and the RMS rise."""
        tau, rises = np.exp(log_tau), []
        for stretch, _ in logged:
            start = stretch.kelvins[0]
            rises.append(
                stretch.kelvins - start - lagged(_ambient(stretch, firsts[stretch.name]) - start, tau, stretch.dt)
            )
        rise, heats = np.concatenate(rises), np.vstack([lagged(each, tau, stretches[0].dt) for each in sources])
        gram = heats.T @ heats
        # A little restraint keeps the entries small at the SOCs that the logs hardly reached.
        restraint = np.r_[0, np.full(len(socs), 0.01 * np.diag(gram)[1:].max(initial=0))]
        gains = np.linalg.lstsq(gram + np.diag(restraint), heats.T @ rise, rcond=None)[0]
        return float(np.sqrt(np.mean((rise - heats @ gains) ** 2))), gains, float(np.sqrt(np.mean(rise**2)))

    best: Any = minimize_scalar(lambda log_tau: fitted(log_tau)[0], bounds=np.log(TAUS), method="bounded")
    tau, (error, gains, rise) = np.exp(best.x), fitted(best.x)
    if gains[0] <= 0 or error > rise / 2 or not 1.1 * TAUS[0] < tau < 0.9 * TAUS[1]:
        report.decisions.append("Thermal values are left out, since the temperature does not clearly follow the heat.")
        return {}
    capacity, conductance = rounded(tau / gains[0], 3), rounded(1 / gains[0], 3)
    report.decisions.append(
        f"Thermal: {capacity:g} J/K, and {conductance:g} W/K to the surroundings of the test. "
        f"They give the logged temperature to {error:.2f} K RMS."
    )
    entropic = {"entropic": table(socs, gains[1:] / gains[0], 2)} if len(socs) else {}
    return entropic | {"heat_capacity": capacity, "conductance": conductance}
