"""Tables over SOC and temperature, from logs at several temperatures.

The logs nearest the slow test's temperature have given the open-circuit voltage and the hysteresis. With fixed time
constants, what is left of the voltage is linear in every entry of every other table:

    voltage - ocv - hysteresis h = ocv_shift - sum over r0 and the pairs of (r i + kinetic asinh(i / i0)) - sag load^4

In the cold and under load, the knee near empty comes sooner. So the tables are over the SOC of the particles' surface,
where it stays in one place, and the depletion that gives that SOC is searched for.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ....graph import Matrix, Vector
from ..surface import GAS_CONSTANT, ROOM, USUAL_ENERGY
from .errors import Miss
from .fitted import rounded, table
from .regression import INDEPENDENT_ROWS, Solution, rough_resistance, solve_near
from .responses import lagged, loss_soc
from .search import WORTHWHILE
from .starts import Start
from .stretches import Stretch
from .tables import GRID, KNOTS, local_rms, shares, slopes, steps
from .tails import is_light

SOCS = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.7, 0.85, 0.95, 1])
KELVINS_APART = 10.0
"""About how far apart the tables' rows are."""
LONGEST_TAU = 300.0
"""A filter could not tell a slower pair from SOC, in the cold."""
SAG_TIME = 40.0
FITTED_ROWS = 1200
"""Of each log."""
DEPLETIONS = (0.025, 0.05, 0.1)
"""Those that are tried."""
DEPLETION_SHARES, DEPLETION_TIMES = (0.3, 0.7), (100.0, 2000.0)
"""Diffusion has a quick part and a slow one."""


@dataclass(frozen=True)
class Form:
    """All that the voltage is not linear in."""

    pairs: int
    is_linear: bool
    depletion: float = 0.0
    """At a sustained 1C, at 25 °C."""

    def depleted(self, stretch: Stretch, capacity: float) -> Vector:
        """How far the surface's SOC is below the bulk's, at each row."""
        coldness = np.exp(USUAL_ENERGY / GAS_CONSTANT * (1 / stretch.kelvins - 1 / ROOM))
        parts = zip(DEPLETION_SHARES, DEPLETION_TIMES, strict=True)
        draw = sum(share * lagged(stretch.current / capacity, tau, stretch.dt) for share, tau in parts)
        return self.depletion * coldness * draw


@dataclass(frozen=True)
class Placed:
    """A stretch, with where it starts."""

    stretch: Stretch
    soc0: float
    h0: float
    start: Start

    @property
    def soc(self) -> Vector:
        return self.soc0 - self.stretch.fall

    @property
    def rows(self) -> np.ndarray:
        """Those that are fitted. What the pairs hold is unknown at first, if it begins under load."""
        rows, is_settled = self.stretch.rows, self.stretch.rested or self.soc0 == 1
        rows = rows[:: 1 + len(rows) // FITTED_ROWS]
        return rows if is_settled else rows[rows >= min(LONGEST_TAU / self.stretch.dt, np.median(rows))]


def activation_energy(stretches: Sequence[Stretch]) -> float:
    """From how the voltage's jumps grow in the cold."""
    coldness = [1 / np.mean(stretch.kelvins) for stretch in stretches]
    ohms = [rough_resistance([stretch]) for stretch in stretches]
    return float(np.clip(GAS_CONSTANT * np.polyfit(coldness, np.log(ohms), 1)[0], USUAL_ENERGY / 2, 4 * USUAL_ENERGY))


class Equations(NamedTuple):
    """Those of one stretch: `matrix` times these of the tables' entries is `target`."""

    entries: np.ndarray
    matrix: Matrix
    target: Vector

    def errors(self, all_entries: Vector) -> Vector:
        return self.matrix @ all_entries[self.entries] - self.target


def _both(by_kelvins: Matrix, by_soc: Matrix) -> Matrix:
    return np.asfortranarray((by_kelvins[:, :, None] * by_soc[:, None, :]).reshape(len(by_soc), -1))


class Surfaces:
    """The regression, as normal equations for each log, so that any log can be left out of it."""

    def __init__(self, base: Solution, placed: Sequence[Placed], capacity: float, form: Form) -> None:
        self.base, self.placed, self.capacity, self.form = base, placed, capacity, form
        pairs, self.is_linear = form.pairs, form.is_linear
        stretches = [each.stretch for each in placed]
        kelvins = np.concatenate([stretch.kelvins for stretch in stretches])
        count = max(round(np.ptp(kelvins) / KELVINS_APART), 1) + 1
        self.kelvins = np.round(np.linspace(kelvins.min(), kelvins.max(), count), 2)
        self.taus = np.geomspace(LONGEST_TAU, max(stretches[0].dt, LONGEST_TAU / 6.7 ** (pairs - 1)), pairs)[::-1]
        self.energy, self.kinetic_current = activation_energy(stretches), rounded(capacity / 3)
        self.volt = float(np.median(base.ocv)) / 3.6
        self.size = len(SOCS) * len(self.kelvins)
        self.names = ["ocv_shift", *(f"r{number}" for number in range(pairs + 1))]
        self.names += [] if self.is_linear else [f"kinetic{number}" for number in range(pairs + 1)]
        # Fitted to brief or light loads, a fourth power would take volts from a long and heavy one.
        self.has_sag = not self.is_linear and not is_light(stretches, capacity)
        self.names += ["sag"] * self.has_sag
        self.equations = [self._equations(each) for each in placed]
        self.prior = self._prior()
        self.entries = np.ones(len(self.prior))
        self._weigh([np.full(len(each.rows), 0.02 * self.volt) for each in placed])
        self.entries = self.solve()
        self._weigh(self._spreads(self.entries))
        self.entries = self.solve()

    def _equations(self, placed: Placed) -> Equations:
        stretch, soc, rows = placed.stretch, placed.soc, placed.rows
        surface, by_kelvins = soc - self.form.depleted(stretch, self.capacity), shares(stretch.kelvins, self.kelvins)
        is_reached = by_kelvins.any(axis=0)  # A log reaches few rows of the tables, and the rest would cost time.
        here = _both(by_kelvins[rows][:, is_reached], shares(surface[rows], SOCS))
        near = _both(by_kelvins[:, is_reached], shares(loss_soc(surface, stretch.current), SOCS))
        columns = [here]
        for drive in [stretch.current, np.arcsinh(stretch.current / self.kinetic_current)][: 2 - self.is_linear]:
            shared = near * drive[:, None]
            columns += [-shared[rows], *(-lagged(shared, tau, stretch.dt)[rows] for tau in self.taus)]
        if self.has_sag:
            load = lagged(np.maximum(stretch.current, 0) / self.capacity, SAG_TIME, stretch.dt)
            columns.append(-here * load[rows, None] ** 4)
        known = shares(soc[rows], GRID, extend=True) @ self.base.ocv
        if hysteresis := self.base.shape.hysteresis:
            known += np.interp(soc[rows], KNOTS, self.base.tables[-1]) * hysteresis.along(soc, placed.h0)[rows]
        entries = np.flatnonzero(np.tile(np.repeat(is_reached, len(SOCS)), len(self.names)))
        return Equations(entries, np.hstack(columns), stretch.voltage[rows] - known)

    def _prior(self) -> Matrix:
        """From rows that are about 1 for a believable cell. Where no log went, its losses follow Arrhenius's law."""
        socs, rows = np.eye(len(SOCS)), np.eye(len(self.kelvins))
        freedom = 1 + 30 * np.exp(-SOCS / 0.1)  # The knee, which starts sooner in the cold.
        by_soc = np.kron(rows, steps(SOCS) / freedom[1:, None])
        # Each loss may have an activation energy of its own, so a trend with temperature costs less than a bend.
        by_kelvins = np.kron(np.vstack([np.diff(rows, axis=0), 6 * np.diff(rows, 2, axis=0)]), socs / np.sqrt(freedom))
        size = np.kron(rows, socs / freedom)
        coldness = np.exp(self.energy / GAS_CONSTANT * (1 / self.kelvins - 1 / self.kelvins[-1]))
        warmest = max(self.placed, key=lambda each: each.stretch.kelvins.mean()).stretch
        ohms = rough_resistance([warmest]) * np.repeat(coldness, len(SOCS))
        loss = np.vstack([by_soc / 0.2, by_kelvins / 0.25, size / 3]) / ohms
        shift = np.vstack([by_soc / 0.01, by_kelvins / 0.02, size / 0.05]) / self.volt
        tables = [shift, *[loss] * (1 + len(self.taus))]
        if not self.is_linear:
            tables += [loss / self.kinetic_current] * (1 + len(self.taus)) + [loss / (3 * self.capacity)] * self.has_sag
        return np.asarray(block_diag(*(each.T @ each for each in tables)))

    def _spreads(self, entries: Vector) -> list[Vector]:
        """Trust each log at each SOC as far as the model fits there, so that a knee does not bend the rest."""
        spreads = []
        for placed, equations in zip(self.placed, self.equations, strict=True):
            error, soc = equations.errors(entries), placed.soc[placed.rows]
            usual = max(1.5 * float(np.median(np.abs(error))), 1e-3 * self.volt)
            spreads.append(np.interp(soc, KNOTS, np.clip(local_rms(soc, error, usual), usual, 6 * usual)))
        return spreads

    def _weigh(self, spreads: Sequence[Vector]) -> None:
        size = len(self.prior)
        self.normal = {each.stretch.name: np.zeros((size + 1, size + 1)) for each in self.placed}
        for placed, (entries, matrix, target), spread in zip(self.placed, self.equations, spreads, strict=True):
            name = placed.stretch.name
            rows = sum(len(each.rows) for each in self.placed if each.stretch.name == name)
            weighted = np.c_[matrix, target] * (np.sqrt(min(INDEPENDENT_ROWS / rows, 1)) / spread)[:, None]
            self.normal[name][np.ix_([*entries, size], [*entries, size])] += weighted.T @ weighted

    def solve(self, without: str = "") -> Vector:
        total: Any = sum(normal for name, normal in self.normal.items() if name != without)
        return solve_near(total[:-1, :-1] + self.prior, total[:-1, -1], self.size, guess=self.entries)

    def misses(self, left_out: bool) -> list[Miss]:
        """The errors on each stretch: if `left_out`, those of the tables that the other logs give."""
        entries = {name: self.solve(name) if left_out else self.entries for name in self.normal}
        return [
            Miss(each.stretch, each.rows, each.soc[each.rows], equations.errors(entries[each.stretch.name]))
            for each, equations in zip(self.placed, self.equations, strict=True)
        ]

    def better_placed(self) -> list[Placed]:
        """One Gauss-Newton step for each start that had to be guessed."""
        misses, moves = self.misses(left_out=False), {}
        for start in {id(each.start): each.start for each in self.placed if each.start.source == "fitted"}.values():
            own = [(each, miss) for each, miss in zip(self.placed, misses, strict=True) if each.start is start]
            slope = np.concatenate([slopes(self.base.ocv, miss.soc) for _, miss in own])
            move = np.median(-np.concatenate([miss.error for _, miss in own]) / np.maximum(slope, 0.1 * self.volt))
            moves[id(start)] = float(np.clip(move, start.lowest - own[0][0].soc0, start.highest - own[0][0].soc0))
        return [replace(each, soc0=each.soc0 + moves.get(id(each.start), 0.0)) for each in self.placed]

    def values(self) -> dict[str, Any]:
        """The parameters of a Circuit that these tables replace or add."""
        tables = self.entries.reshape(len(self.names), len(self.kelvins), len(SOCS))
        named = zip(self.names, tables, strict=True)
        values: dict[str, Any] = {name: table(SOCS, rows, 4, self.kelvins) for name, rows in named}
        values |= {f"tau{pair}": rounded(tau) for pair, tau in enumerate(self.taus, 1)}
        values |= {} if self.is_linear else {"kinetic_current": self.kinetic_current}
        values |= {"sag_time": SAG_TIME} if self.has_sag else {}
        if self.form.depletion:
            values["depletion"] = [rounded(share * self.form.depletion) for share in DEPLETION_SHARES]
            values |= {"depletion_time": list(DEPLETION_TIMES), "depletion_energy": USUAL_ENERGY}
        return values | {"activation_energy": rounded(self.energy, 3)}


def place(starts: Sequence[Start], base: Solution) -> list[Placed]:
    """A cell at either end is on that end's branch, and any other on the branch of its last long current."""
    hysteresis, placed = base.shape.hysteresis, []
    for start in starts:
        for stretch, offset in zip(start.stretches, start.offsets, strict=True):
            h0 = start.end * hysteresis.at_full if hysteresis and start.end and not offset else -1.0
            placed.append(Placed(stretch, start.soc - offset, h0 if hysteresis else 0.0, start))
    return placed


Trial = tuple[Surfaces, list[Miss]]
"""Tables, and their errors on logs that are left out."""


def _misfit(trial: Trial) -> float:
    """A geometric mean, so that the warm logs count as much as the cold ones."""
    return float(np.exp(np.mean(np.log([miss.usual_rms + 1e-6 for miss in trial[1]]))))


def best_surfaces(base: Solution, starts: Sequence[Start], capacity: float, pairs: int) -> Trial:
    """The plainest form that a richer one does not clearly beat on logs left out."""
    placed, linear = place(starts, base), Form(pairs, is_linear=True)
    for _ in range(3 * any(start.source == "fitted" for start in starts)):
        placed = Surfaces(base, placed, capacity, linear).better_placed()

    def tried(form: Form) -> Trial:
        surfaces = Surfaces(base, placed, capacity, form)
        return surfaces, surfaces.misses(left_out=True)

    def kept(plain: Trial, richer: Trial) -> Trial:
        return richer if _misfit(richer) < WORTHWHILE * _misfit(plain) else plain

    best = kept(tried(linear), tried(replace(linear, is_linear=False)))
    return kept(best, min((tried(replace(best[0].form, depletion=each)) for each in DEPLETIONS), key=_misfit))
