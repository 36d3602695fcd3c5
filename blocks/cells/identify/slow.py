"""Finding the slow discharge and the slow charge among whatever else a slow test holds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ....graph import InputError, Matrix, Vector
from ...logs import Measurements
from ...logs.report import Report
from .tables import GRID, shares

STEPS = 2000


@dataclass(frozen=True)
class Branch:
    """One sweep between empty and full, as means over equal steps of time."""

    name: str
    charge: float
    """In Ah, and positive for a discharge."""
    dt: float
    soc: Vector
    current: Vector
    voltage: Vector
    first_voltage: float
    rest_voltage: float | None
    """Just before the sweep, if the cell was at rest."""

    @property
    def discharges(self) -> bool:
        return self.charge > 0

    @property
    def hours(self) -> float:
        """How long a sweep would take at its usual current."""
        size = np.abs(self.current)
        return abs(self.charge) * size.sum() / (size @ size)

    @cached_property
    def _smoother(self) -> tuple[Matrix, Vector]:
        near = shares(self.soc, GRID)
        weighted = near.T * (np.abs(self.current) / np.abs(self.current).max())  # Rests have no weight.
        bends = np.diff(np.diff(np.eye(len(GRID)), axis=0) / np.diff(GRID)[:, None], axis=0) * 1e-4
        start = np.zeros(len(GRID))
        start[-1 if self.discharges else 0] = 0 if self.rest_voltage is None else 100
        inverse = np.linalg.inv(weighted @ near + bends.T @ bends + np.diag(start))
        return inverse @ weighted, inverse @ start

    def tabled(self, values: np.ndarray, at_rest: np.ndarray | float) -> np.ndarray:
        """The table on GRID that is closest to `values`, which have a row for each step."""
        of_rows, of_rest = self._smoother
        return of_rows @ values + np.multiply.outer(of_rest, at_rest)

    @cached_property
    def curve(self) -> Vector:
        """The voltage on GRID, under the test's own load."""
        return self.tabled(self.voltage, self.rest_voltage or 0.0)


@dataclass(frozen=True)
class SlowTest:
    main: Branch
    """The branch that gives the capacity and the shape of the voltage: the discharge, if it is whole."""
    other: Branch | None
    is_measured: bool = True
    """False if `main` only stands for a table of the open-circuit voltage."""
    empty_error: float = 0.0
    """As a share, if the capacity is only an estimate."""

    @property
    def capacity(self) -> float:
        return abs(self.main.charge)

    @property
    def branches(self) -> list[Branch]:
        return [self.main, self.other] if self.other else [self.main]


def read_slow_test(files: Mapping[str, Measurements], report: Report) -> SlowTest:
    sweeps = [sweep for name, log in files.items() for sweep in _sweeps(name, log)]
    if not sweeps:
        cause = f"there is no steady discharge or charge in {' or '.join(files)}."
        raise InputError(cause, "The slow test runs the cell from full to empty, or back, at about C/20.")
    largest = max(abs(sweep.charge) for sweep in sweeps)
    whole = [sweep for sweep in sweeps if abs(sweep.charge) > 0.8 * largest]
    slowest = max(sweep.hours for sweep in whole)
    # A fast charge that only prepares the cell is no branch.
    whole = sorted((sweep for sweep in whole if sweep.hours > slowest / 4), key=lambda sweep: -sweep.hours)
    main, *others = [
        found[0] for way in (True, False) if (found := [sweep for sweep in whole if sweep.discharges == way])
    ]
    test = SlowTest(main, others[0] if others else None)
    for branch in test.branches:
        _describe(branch, report)
    if test.other and abs(abs(test.other.charge) / test.capacity - 1) > 0.03:
        report.warnings.append(
            f"The slow charge counts {-test.other.charge:.4g} Ah and the discharge {test.capacity:.4g} Ah. "
            "Each is taken to run from end to end."
        )
    return test


def _describe(branch: Branch, report: Report) -> None:
    low, high = branch.curve[0], branch.curve[-1]
    if high - low < 0.02 * abs(high):
        cause = f"in {branch.name}, the voltage is {low:.4g} V at the empty end and {high:.4g} V at the full end."
        raise InputError(cause, "Check that it is a whole slow test, and the sign of its current (the option sign).")
    way = "discharge" if branch.discharges else "charge"
    report.decisions.append(
        f"Slow {way}: {abs(branch.charge):.5g} Ah at C/{branch.hours:.3g} in {branch.name}, "
        f"between {low:.3f} and {high:.3f} V."
    )
    if branch.hours < 4:
        report.warnings.append(f"The slow {way} is faster than C/4, so the open-circuit voltage is only rough.")


def _sweeps(name: str, log: Measurements) -> list[Branch]:
    """The long runs of one sign of current. A rest, or a brief pulse the other way, does not end one."""
    time, current = log.time, log.columns["current"]
    moved = current[:-1] * np.diff(time) / 3600
    drawn = np.r_[0.0, np.cumsum(moved)]
    if not np.ptp(drawn):
        return []
    sweeps = []
    ends = _turning_points(drawn, 0.02 * np.ptp(drawn))
    for first, last in pairwise(ends):
        along = current[first:last] * np.sign(drawn[last] - drawn[first])
        share = np.abs(moved[first:last])
        order = np.argsort(along)
        usual = along[order[np.searchsorted(np.cumsum(share[order]), share.sum() / 2)]]
        loaded = first + np.flatnonzero(along > 0.02 * usual)
        steady = share[along < 0].sum() < 0.05 * share.sum()
        if steady and len(loaded) >= 10 and share.sum() > 0.5 * np.ptp(drawn):
            # It starts in earnest: a sensor's offset during the rest before is not the sweep.
            begin = first + int(np.argmax(along > 0.2 * usual))
            branch = _branch(name, log, drawn, begin, loaded[-1] + 1)
            rested = begin > 0 and abs(current[begin - 1]) < 0.2 * usual
            sweeps.append(replace(branch, rest_voltage=log.columns["voltage"][begin - 1]) if rested else branch)
    return sweeps


def _turning_points(values: Vector, margin: float) -> list[int]:
    """The rows of the peaks and troughs from which `values` go back by more than `margin`."""
    rises = np.diff(values) > 0
    points, high, low, way = [], 0, 0, 0
    for row in [*(1 + np.flatnonzero(rises[1:] != rises[:-1])).tolist(), len(values) - 1]:
        high, low = row if values[row] > values[high] else high, row if values[row] < values[low] else low
        if way <= 0 and values[row] > values[low] + margin:
            points.append(low)
            way, high = 1, row
        elif way >= 0 and values[row] < values[high] - margin:
            points.append(high)
            way, low = -1, row
    return [*points, high if way > 0 else low]


def _branch(name: str, log: Measurements, drawn: Vector, begin: int, end: int) -> Branch:
    """The rows from `begin` up to `end`, whose time stamp closes the last of them."""
    time, drawn = log.time[begin : end + 1], drawn[begin : end + 1] - drawn[begin]
    voltage = log.columns["voltage"][np.r_[begin:end, end - 1]]
    if time[-1] == time[0] or not drawn[-1]:
        raise InputError(f"the sweep in {name} takes no time.", "Check the file's column of time.")
    edges, dt = np.linspace(time[0], time[-1], STEPS + 1, retstep=True)
    at_edges = np.interp(edges, time, drawn)
    share = (at_edges[:-1] + at_edges[1:]) / 2 / drawn[-1]
    cuts = np.union1d(time, edges)
    area = cumulative_trapezoid(np.interp(cuts, time, voltage), cuts, initial=0)
    return Branch(
        name=name,
        charge=float(drawn[-1]),
        dt=float(dt),
        soc=1 - share if drawn[-1] > 0 else share,
        current=np.diff(at_edges) * 3600 / dt,
        voltage=np.diff(np.interp(edges, cuts, area)) / dt,
        first_voltage=float(voltage[0]),
        rest_voltage=None,
    )
