"""The capacity and the open-circuit voltage without a slow test: from a table, a pulse test's rests, or a drive."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import isotonic_regression, least_squares

from ....graph import InputError, Vector
from ...logs import Measurements
from ...logs.report import Report, counted
from ..surface import ROOM
from ..watching import DOUBTFUL_EMPTY
from .charge import charge_drawn
from .regression import solve_normal
from .responses import drawn_before, lagged
from .slow import Branch, SlowTest
from .tables import CORRECTION_KNOTS, shares, steps

SHORTEST_REST = 280.0
"""In seconds: five minutes, less a row or two."""
KNEE = 0.05
"""Near empty, the voltage falls e times as steeply with each such share of the capacity."""
TAUS = (1.0, 60.0)
"""In a lone drive, a slower pair could not be told from the open-circuit voltage."""
ROUGH_EMPTY, GUESSED_EMPTY = 0.08, 0.3
"""How far from the true empty a log may end, as a share of the capacity: with a knee in its voltage, and without."""
PER_KELVIN = 0.01
"""What each kelvin below 25 °C adds to that. A cold cell meets its knee with much charge left."""
PLAIN_KNEE = 0.04
"""A knee takes at least this share of the voltage."""


def from_table(name: str, soc: Vector, volts: Vector, capacity: float | None, report: Report) -> SlowTest:
    if capacity is None:
        raise InputError(f"{name} is a table of voltage, which gives no capacity.", "Give the option capacity: 2.9Ah.")
    soc, first = np.unique(soc, return_index=True)
    if len(soc) < 3 or not (-0.05 <= soc[0] <= 0.2 and 0.8 <= soc[-1] <= 1.05):
        raise InputError(f"the SOC in {name} runs from {soc[0]:g} to {soc[-1]:g}.", "Give it from empty to full.")
    report.decisions.append(
        f"Open-circuit voltage: {counted(len(soc), 'point')} in {name}, with {capacity:.4g} Ah as given. "
        "It is uncertain between those points, and says nothing of hysteresis."
    )
    return _at_rest(name, soc, volts[first], capacity)


def from_logs(logs: Mapping[str, Measurements], capacity: float | None, report: Report) -> SlowTest:
    """From the log that moves most charge near room temperature, which is taken to reach full."""
    moved = {name: float(np.ptp(charge_drawn(name, log))) for name, log in logs.items()}
    whole = [name for name in logs if moved[name] >= 0.8 * max(moved.values())]
    name = min(whole, key=lambda name: (_tens_from_room(logs[name]), rests(name, logs[name]) is None, -moved[name]))
    log = logs[name]
    if not moved[name]:
        raise InputError(f"no charge moves in {name}.", "Give a pulse test or a drive from full to empty.")
    if found := rests(name, log):
        report.decisions.append(
            f"Open-circuit voltage: from the rests at {counted(len(found[0]), 'level')} of charge in {name}. "
            "It is uncertain between them, and says nothing of hysteresis."
        )
    else:
        report.warnings.append(
            f"With no slow test and few rests, the open-circuit voltage is fitted to {name}. It cannot be told from "
            "the slowest losses, so expect errors of SOC at rest, on charge, and under a load unlike that log's."
        )
    drawn, volts = found or _behind_the_losses(name, log)
    if volts[0] - volts[-1] < 0.04 * abs(volts[0]):
        cause = f"in {name}, the voltage is {volts[0]:.4g} V at the full end and {volts[-1]:.4g} V at the empty end."
        raise InputError(cause, "With no slow test, a log must run from full to empty. Check the sign of its current.")
    return _down_to_empty(name, log, drawn - drawn[0], volts, capacity, report)


def _tens_from_room(log: Measurements) -> int:
    return round(abs(np.nanmedian(log.columns.get("kelvins", ROOM)) - ROOM) / 10)


def rests(name: str, log: Measurements) -> tuple[Vector, Vector] | None:
    """The charge drawn and the voltage at the end of each long rest, if there are such rests all the way down."""
    drawn, current = charge_drawn(name, log), np.abs(log.columns["current"])
    is_idle = current <= min(np.ptp(drawn) / 100, 0.05 * current.max())
    # A rest ends with a load, which may lie in a gap.
    ends = is_idle & np.r_[~is_idle[1:] | (np.abs(np.diff(drawn)) > 0.01 * np.ptp(drawn)), True]
    last_load = np.maximum.accumulate(np.where(is_idle, -np.inf, np.r_[log.time[1:], np.inf]))
    rows = np.flatnonzero(ends & (log.time - last_load >= SHORTEST_REST))
    if len(rows) < 5 or np.ptp(drawn[rows]) <= 0.8 * np.ptp(drawn):
        return None
    # The pulses of one set leave nearly the same charge, and a curve through each of their rests would wiggle.
    level = np.unique(np.round((drawn[rows] - drawn[rows].min()) / np.ptp(drawn) * 50), return_inverse=True)[1]
    charge, volts = (np.bincount(level, each[rows]) / np.bincount(level) for each in (drawn, log.columns["voltage"]))
    fullest = rows[np.argmin(drawn[rows])]
    charge[0], volts[0] = drawn[fullest], log.columns["voltage"][fullest]
    return (charge, volts) if len(charge) >= 5 and np.diff(charge).max() < 0.3 * np.ptp(charge) else None


def _behind_the_losses(name: str, log: Measurements) -> tuple[Vector, Vector]:
    """The charge drawn and the voltage with which a rough circuit fits a drive best."""
    dt = max(float(np.ptp(log.time)) / 50_000, 1.0)
    rows = Measurements(log.time, {signal: log.columns[signal] for signal in ("current", "voltage")}).resample(dt)
    current, drawn = rows["current"], drawn_before(rows["current"], dt)
    if not np.ptp(drawn) or abs(np.ptp(drawn) / np.ptp(charge_drawn(name, log)) - 1) > 0.03:
        raise InputError(f"{name} has gaps, and too few rests.", "Give a slow test, or a table of voltage, as ocv.")
    soc = 1 - (drawn - drawn.min()) / np.ptp(drawn)
    shared = shares(soc, np.array([0, 0.1, 0.2, 0.5, 1])) * current[:, None]
    some = slice(None, None, 1 + len(soc) // 3000)
    curve, measured = shares(soc[some], CORRECTION_KNOTS), rows["voltage"][some]

    def fitted(log_taus: Vector) -> tuple[Vector, Vector]:
        """The errors and the curve. Whatever a wrong time constant leaves over would go into the curve."""
        losses = np.hstack([shared, *(lagged(shared, tau, dt) for tau in np.exp(log_taus))])[some]
        smooth = np.pad(steps(CORRECTION_KNOTS) * 1e-2, ((0, 0), (0, losses.shape[1])))
        matrix, target = np.vstack([np.c_[curve, -losses], smooth]), np.r_[measured, np.zeros(len(smooth))]
        entries = solve_normal(matrix.T @ matrix + 1e-12 * np.eye(matrix.shape[1]), matrix.T @ target, curve.shape[1])
        return matrix @ entries - target, entries[: curve.shape[1]]

    best = least_squares(lambda x: fitted(x)[0], np.log([3, 12, 48]), bounds=np.log(TAUS), ftol=1e-3, max_nfev=15)
    volts = fitted(best.x)[1]
    return (1 - CORRECTION_KNOTS[::-1]) * np.ptp(drawn), volts[::-1]


def _down_to_empty(
    name: str, log: Measurements, drawn: Vector, volts: Vector, capacity: float | None, report: Report
) -> SlowTest:
    """A strong current meets the cut-off with charge left in the cell, so the curve is carried on to that voltage."""
    moved, lowest = float(np.ptp(charge_drawn(name, log))), int(np.argmin(log.columns["voltage"]))
    if capacity is not None and moved > 1.045 * capacity:
        raise InputError(f"{name} moves {moved:.4g} Ah, and the capacity is {capacity:.4g} Ah.", "Check both.")
    volts = isotonic_regression(volts, increasing=False).x
    knee, left = KNEE * moved, max(volts[-1] - log.columns["voltage"][lowest], 0.0)
    error = 0.0
    if capacity is None:
        capacity, error = moved, _empty_error(name, log, drawn, volts, report)
        if log.columns["current"][lowest] > moved / 5:
            last_fall = max(np.interp(drawn[-1] - knee, drawn, volts) - volts[-1], 1e-6) / -np.expm1(-1)
            capacity = float(max(drawn[-1] + knee * min(np.log1p(left / last_fall), 2.5), moved))
        report.warnings.append(
            f"No slow test measured the capacity. {name} is taken to run from full to its cut-off: it moves "
            f"{moved:.4g} Ah, and its voltage points to {capacity:.4g} Ah. If you know it, give the option capacity."
        )
    if (tail := capacity - drawn[-1]) > 0.002 * capacity:
        along = np.linspace(0, 1, 11)[1:]
        bend = min(tail / knee, 2.5)
        drawn, volts = (
            np.r_[drawn, drawn[-1] + tail * along],
            np.r_[volts, volts[-1] - left * np.expm1(bend * along) / np.expm1(bend)],
        )
    return replace(_at_rest(name, 1 - drawn[::-1] / capacity, volts[::-1], capacity), empty_error=error)


def _empty_error(name: str, log: Measurements, drawn: Vector, volts: Vector, report: Report) -> float:
    has_knee = _knee(name, log, drawn, volts) >= PLAIN_KNEE * volts[0]
    chill = max(ROOM - float(np.nanmedian(log.columns.get("kelvins", ROOM))), 0.0)
    error = round(min((ROUGH_EMPTY if has_knee else GUESSED_EMPTY) + PER_KELVIN * chill, 1.0), 2)
    if error > DOUBTFUL_EMPTY:
        why = "the cell is cold" if has_knee else "its voltage does not fall away at the end"
        report.warnings.append(
            f"{name} seems to stop well short of empty, since {why}. The capacity may be far larger than it shows. "
            "Give the option capacity, a slow test, or a log that reaches the cut-off at room temperature."
        )
    return error


def _knee(name: str, log: Measurements, drawn: Vector, volts: Vector) -> float:
    """How far the voltage falls in the last 15 % of a log's charge, beyond what the load takes higher up."""
    charge, voltage = charge_drawn(name, log), log.columns["voltage"]
    charge, moved = charge - charge.min(), np.ptp(charge)
    loss = (np.interp(charge, drawn, volts) - voltage)[(charge > 0.1 * moved) & (charge < 0.7 * moved)]
    return float(np.interp(0.85 * moved, drawn, volts) - voltage.min() - loss.max(initial=0.0))


def _at_rest(name: str, soc: Vector, volts: Vector, capacity: float) -> SlowTest:
    """These points as a test so slow that it loses nothing. Beyond them it goes on in a straight line."""
    if volts[-1] - volts[0] < 0.02 * abs(volts[-1]):
        cause = f"in {name}, the voltage is {volts[0]:.4g} V at the empty end and {volts[-1]:.4g} V at the full end."
        raise InputError(cause, "It must rise with the SOC.")
    steps_down, hours = np.linspace(1, 0, 2001), 1e5
    curve, inside = PchipInterpolator(soc, volts), np.clip(steps_down, soc[0], soc[-1])
    voltage = curve(inside) + curve(inside, 1) * (steps_down - inside)
    current, dt = np.full(len(voltage), capacity / hours), 3600 * hours / len(voltage)
    return SlowTest(Branch(name, capacity, dt, steps_down, current, voltage, voltage[0], None), None, is_measured=False)
