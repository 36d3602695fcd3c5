"""Made-up cells with known answers. Their simulator shares no code with the project."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytest

from battflow.blocks.logs import Measurements

CURVES = {
    "nmc": lambda z: 3.45 + 0.45 * z + 0.28 * z**3 - 0.45 * np.exp(-25 * z),
    "lfp": lambda z: (
        3.26 + 0.04 * z + 0.02 * np.tanh(25 * (z - 0.7)) - 0.7 * np.exp(-14 * z) + 0.25 * np.exp(120 * (z - 1))
    ),
    "lto": lambda z: 2.15 + 0.3 * z + 0.2 * z**6 - 0.4 * np.exp(-30 * z),
}


@dataclass
class Cell:
    """Currents are given as C-rates, and resistances as the volts that they take at 1C."""

    chemistry: str = "nmc"
    capacity: float = 2.0
    pairs: Any = ((0.02, 8.0), (0.03, 120.0))
    gap: float = 0.0
    rate: float = 60.0
    in_series: int = 1

    def ocv(self, soc):
        return self.in_series * CURVES[self.chemistry](soc)

    def r0(self, soc):
        return self.in_series * (0.05 + 0.03 * (1 - soc) ** 2) / self.capacity

    def run(self, rates, spans=1.0, soc0=1.0, h0=0.0, noise=3e-4):
        spans = np.broadcast_to(spans, len(rates))
        soc, h, drops, rows = soc0, h0, [0.0] * len(self.pairs), []
        for rate, span in zip(np.asarray(rates).tolist(), spans.tolist(), strict=True):
            rows.append((soc, self.gap * h - sum(drops)))
            drops = [
                r * rate + (v - r * rate) * math.exp(-span / tau) for v, (r, tau) in zip(drops, self.pairs, strict=True)
            ]
            side = -math.copysign(1, rate)
            h = side + (h - side) * math.exp(-self.rate * abs(rate) * span / 3600)
            soc -= rate * span / 3600
        socs, rest = np.array(rows).T
        current = self.capacity * np.asarray(rates, float)
        voltage = self.ocv(socs) - self.r0(socs) * current + self.in_series * rest
        voltage += np.random.default_rng(1).normal(0, noise, len(socs))
        columns = {"current": current, "voltage": voltage, "soc": socs}
        return Measurements(np.r_[0, np.cumsum(spans[:-1])], columns, {"current": "A", "voltage": "V"})

    def slow(self, steps="rDrC"):
        """Minute rows. r is a rest; D and C run at C/20; V is a C with a tail; G is a D in pulses; f is a 1C charge."""
        tail = 0.05 * 0.95 ** np.arange(60)
        parts = {
            "r": np.zeros(60),
            "D": np.full(1200, 0.05),
            "C": np.full(1200, -0.05),
            "V": -np.r_[np.full(1180, (60 - tail.sum()) / 1180), tail],
            "G": np.tile(np.r_[np.full(30, 0.1), np.zeros(60)], 20),
            "f": np.full(60, -1.0),
        }
        full = steps.lstrip("r")[0] in "DG"
        return self.run(np.concatenate([parts[step] for step in steps]), 60.0, float(full), 1.0 if full else -1.0)

    def drive(self, soc0=1.0, depth=0.85, seed=0, rest=100, dt=1.0, h0=None):
        """Random steps of current, which draw `depth` of the capacity in an hour."""
        random = np.random.default_rng(seed)
        rates = np.repeat(random.normal(0, 1, 400), random.integers(2, 40, 400))[:3600]
        rates = np.r_[np.zeros(rest), rates - rates.mean() + depth]
        return self.run(np.repeat(rates, round(1 / dt)), dt, soc0, float(soc0 == 1) if h0 is None else h0)


@pytest.fixture(scope="session")
def made():
    return Cell


@pytest.fixture(scope="session")
def rows():
    """rows(log, which) keeps those rows."""
    return lambda log, which: Measurements(log.time[which], {n: v[which] for n, v in log.columns.items()}, log.units)


@pytest.fixture
def saved(tmp_path):
    """saved(log, name) writes a log as a CSV file."""

    def saved(log, name, header="time_s,current_A,voltage_V", factor=1.0):
        table = np.column_stack([log.time, factor * log.columns["current"], log.columns["voltage"]])
        np.savetxt(tmp_path / name, table, "%.9g", ",", header=header, comments="")
        return tmp_path / name

    return saved
