"""Properties as smooth tables. Every cell then runs the same compiled code, whatever its formulas."""

from functools import lru_cache
from typing import Any

import numpy as np

from ....graph import InputError, Matrix, Part, Vector, table
from ..properties import Function, Tabulated

POTENTIAL_PIECES = 2048
FINE_PIECES = 32768
TRANSPORT_PIECES = 1000
REACH = 2.0  # V. A fitted potential is trusted this far beyond its value at the end of the window.
TURN = 0.05  # V. One that turns back by more than this has left the range in which it was fitted.
LARGEST_ENTROPIC = 0.1  # V/K. Real ones are under a hundredth of this.
WALL = -5.0  # V. Beyond its range a potential is at least this steep, which pushes a stray particle back.
BLEND_WALL = -200.0  # V. In a blend, another material may hold it out there, so it must take up next to nothing.


class Spline(Part):
    """Cubics on an even grid, joined with no jump in value or slope. It is straight beyond its ends."""

    cubics: Matrix = table()

    def __init__(self, lowest: float, highest: float, cubics: Matrix) -> None:
        """`cubics` has a row of coefficients for each piece, and one before and after for the straight ends."""
        self.lowest, self.highest, self.cubics = lowest, highest, cubics
        self.last = len(cubics) - 1.0
        self.density = (self.last - 1) / (highest - lowest)

    def value_and_slope(self, x: float) -> tuple[float, float]:
        piece, t = _locate(x, self.lowest, self.density, self.last)
        row = self.cubics[int(piece)]
        return _cubic(row[0], row[1], row[2], row[3], t, self.density)

    def knots(self, reach: float) -> tuple[Vector, Vector]:
        """Its grid and its values there, with a point further out on each sloping end, `reach` away in value."""
        x, y = np.linspace(self.lowest, self.highest, len(self.cubics) - 1), self.cubics[1:, 0]
        before, after = self.cubics[[0, -1], 1] * self.density
        return np.r_[x[0] + reach / before, x, x[-1] - reach / after], np.r_[y[0] + reach, y, y[-1] - reach]


class SplineRow(Spline):
    """A Spline that is read at a row of points. Each keeps its cubic until it moves on, so the loops vectorise."""

    def __init__(self, spline: Spline, count: int) -> None:
        super().__init__(spline.lowest, spline.highest, spline.cubics)
        self.pieces, self.kept_pieces, self.offsets = np.zeros(count), np.full(count, -1.0), np.zeros(count)
        self.kept = np.zeros((4, count))

    def read_row(self, x: Vector, values: Vector, slopes: Vector) -> None:
        if len(self.pieces) == 1:
            values[0], slopes[0] = self.value_and_slope(x[0])
            return
        lowest, density, last, kept = self.lowest, self.density, self.last, self.kept
        moved = 0
        for k in range(len(self.pieces)):
            self.pieces[k], self.offsets[k] = _locate(x[k], lowest, density, last)
            moved += self.pieces[k] != self.kept_pieces[k]
        if moved:
            for k in range(len(self.pieces)):
                if self.pieces[k] != self.kept_pieces[k]:
                    self.kept_pieces[k] = self.pieces[k]
                    for power in range(4):
                        kept[power, k] = self.cubics[int(self.pieces[k]), power]
        for k in range(len(self.pieces)):
            values[k], slopes[k] = _cubic(kept[0, k], kept[1, k], kept[2, k], kept[3, k], self.offsets[k], density)


def _locate(x: float, lowest: float, density: float, last: float) -> tuple[float, float]:
    """The piece that x lies in, and how far along it."""
    position = (x - lowest) * density + 1
    above_zero = position if position > 0 else 0.0  # A NaN fails the test, and so is never an index.
    piece = float(int(above_zero if above_zero < last else last))
    return piece, position - piece


def _cubic(a: float, b: float, c: float, d: float, t: float, density: float) -> tuple[float, float]:
    return a + t * (b + t * (c + t * d)), (b + t * (2 * c + t * 3 * d)) * density


def _cubics(values: Vector, steepest_end: float | None = None) -> Matrix:
    """Hermite cubics through evenly spaced values. The ends are level, or at least as steep as `steepest_end`."""
    slopes = np.gradient(values, edge_order=2)
    slopes[2:-2] = (8 * (values[3:-1] - values[1:-3]) - (values[4:] - values[:-4])) / 12
    before, after = (0, 0) if steepest_end is None else np.minimum(slopes[[0, -1]], steepest_end)
    return _hermite(values, slopes, before, after)


def _hermite(values: Vector, slopes: Vector, before: float, after: float) -> Matrix:
    """Slopes are the rise over one piece. `before` and `after` are those of the straight ends."""
    rise, left, right = np.diff(values), slopes[:-1], slopes[1:]
    pieces = np.column_stack([values[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise])
    return np.vstack([[values[0] - before, before, 0, 0], pieces, [values[-1], after, 0, 0]])


@lru_cache(maxsize=64)
def potential_table(
    ocp: Function, entropic: Function, warming: float, low: float, high: float, is_blended: bool = False
) -> tuple[float, float, Matrix]:
    """An open-circuit potential, over all the stoichiometries around the window `low` to `high` where it makes sense.

    Fitted formulas go wild near 0 and 1: (A.3) gives -85 V at 1, and (A.4) turns over below 0.004.
    """
    first, last = (max(ocp.points[0], 0.0), min(ocp.points[-1], 1.0)) if isinstance(ocp, Tabulated) else (0.0, 1.0)
    if not (first <= low + 0.01 and high - 0.01 <= last):
        raise InputError(f"its table does not cover the window from {low:g} to {high:g}.", "Give a row at each end.")
    lowest, highest = _sensible_end(ocp, max(low, first), first, 1), _sensible_end(ocp, min(high, last), last, -1)
    # In a blend, another material can hold this one far out on the steep end of its curve.
    pieces, wall = (FINE_PIECES, BLEND_WALL) if is_blended else (POTENTIAL_PIECES, WALL)
    grid = np.linspace(lowest, highest, pieces + 1)
    values = ocp(grid) + warming * entropic(grid) if warming else ocp(grid)
    if not (np.abs(values) < 100).all():
        where = grid[np.argmin(np.abs(values) < 100)]
        raise InputError(f"it has no sensible value at x = {where:.4g}.", "It is in volts, from empty to full.")
    return lowest, highest, _cubics(values, wall * (grid[1] - grid[0]))


@lru_cache(maxsize=64)
def entropic_table(
    entropic: Function, lowest: float, highest: float, low: float, high: float
) -> tuple[float, float, Matrix]:
    """dU/dT over the range of its potential, in which the window is `low` to `high`."""
    grid = np.linspace(lowest, highest, POTENTIAL_PIECES + 1)
    values = entropic(grid)
    is_sound = np.abs(values) < LARGEST_ENTROPIC
    return lowest, highest, _cubics(_mended(grid, values, is_sound, low, high, "It is in V/K, and seldom over 0.001."))


def tables_of(lowest: float, highest: float, potentials: Vector, entropics: Vector) -> tuple[Spline, Spline]:
    """A potential and its dU/dT, from their values on an even grid."""
    wall = WALL * (highest - lowest) / (len(potentials) - 1)
    return Spline(lowest, highest, _cubics(potentials, wall)), Spline(lowest, highest, _cubics(entropics))


@lru_cache(maxsize=64)
def integral_table(diffusivity: Function, low: float, high: float) -> tuple[Matrix, float]:
    """The integral of a particle's diffusivity over its stoichiometry from 0 to 1, and the least diffusivity."""
    grid = np.linspace(0, 1, 2 * POTENTIAL_PIECES + 1)
    values = diffusivity(grid)
    values = _mended(grid, values, (values > 1e-30) & (values <= 1), low, high, "It is in m^2/s, and above 0.")
    slopes, middles = values[::2] / POTENTIAL_PIECES, values[1::2] / POTENTIAL_PIECES
    integral = np.append(0.0, np.cumsum(slopes[:-1] + 4 * middles + slopes[1:]) / 6)  # Simpson's rule.
    return _hermite(integral, slopes, slopes[0], slopes[-1]), float(values.min())


def _mended(grid: Vector, values: Vector, is_sound: Any, low: float, high: float, mend: str) -> Vector:
    """Inside the window a value must be sound. Outside, where a fit may go wild, its neighbours stand in for it."""
    faults = np.flatnonzero(~is_sound & (grid > low) & (grid < high))
    if len(faults) or not is_sound.any():
        first = faults[0] if len(faults) else 0
        raise InputError(f"it is {values[first]:.4g} at x = {grid[first]:.4g}.", mend)
    return np.interp(grid, grid[is_sound], values[is_sound])


def _sensible_end(ocp: Function, start: float, end: float, sign: int) -> float:
    """How far the potential can be followed from `start` to `end`. On that way it should move as `sign` does."""
    way = np.linspace(start, end, 400)
    with np.errstate(invalid="ignore"):
        values = ocp(way)
        gain = sign * (values - values[0])
        too_far, turned = ~(np.abs(gain) < REACH), gain < np.fmax.accumulate(gain) - TURN
    if not (too_far | turned).any():
        return end
    stop = max(int(np.argmax(too_far | turned)), 1)
    return float(way[np.argmax(gain[:stop]) if turned[stop] else stop - 1])


@lru_cache(maxsize=64)
def transport_table(function: Function, concentration: float) -> tuple[float, float, Matrix]:
    """A property of the electrolyte as a share of its value at rest, up to five times that concentration."""
    grid = np.linspace(0, 5 * concentration, TRANSPORT_PIECES + 1)
    shares = function(grid) / function(np.array([concentration]))
    return 0.0, grid[-1], _cubics(np.clip(np.nan_to_num(shares), 0, 1e3))
