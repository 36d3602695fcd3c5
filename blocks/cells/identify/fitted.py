"""A fitted cell: its values as they are written, and its errors as the Circuit block gives them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....graph import Diagram, Vector
from .regression import Solution
from .responses import lagged
from .slow import SlowTest
from .stretches import Stretch
from .tables import GRID, KNOTS, local_rms, slopes

USUAL_SOC = 0.15
"""Below this, a cell's voltage falls away in a manner that no linear circuit follows well."""


@dataclass(frozen=True)
class Replay:
    """A stretch of a log, beside what a Circuit with these `soc0` and `h0` gives for its current."""

    name: str
    soc0: float
    h0: float
    time: Vector
    soc: Vector
    measured: Vector
    voltage: Vector

    @property
    def error(self) -> Vector:
        return self.voltage - self.measured


def rms_error(replays: Sequence[Replay], lowest: float = -np.inf) -> float:
    """In volts, over the rows with an SOC of `lowest` or more. NaN if there are none."""
    errors = np.concatenate([replay.error[replay.soc >= lowest] for replay in replays])
    return float(np.sqrt(np.mean(errors**2))) if len(errors) else np.nan


def rounded(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


def _table(points: Vector, values: Vector, digits: int = 4) -> dict[str, list[float]]:
    return {"soc": points.tolist(), "values": [rounded(value, digits) for value in values]}


def circuit_values(solution: Solution, slow: SlowTest) -> dict[str, Any]:
    """The parameters of a Circuit, in volts, ohms, seconds and ampere-hours."""
    values: dict[str, Any] = {"capacity": rounded(slow.capacity, 5), "ocv": _table(GRID, solution.ocv, 6)}
    values["r0"] = _table(KNOTS, solution.tables[0])
    for pair, tau in enumerate(solution.shape.taus, 1):
        values |= {f"r{pair}": _table(KNOTS, solution.tables[pair]), f"tau{pair}": rounded(tau)}
    if hysteresis := solution.shape.hysteresis:
        values["hysteresis"] = _table(KNOTS, solution.tables[-1])
        values |= {"hysteresis_rate": rounded(hysteresis.rate), "hysteresis_law": hysteresis.law}
        values["h0"] = _table(np.array([0.01, 0.05, 0.95, 0.99]), np.array([-1, 0, 0, 1]) * int(hysteresis.at_full))
    return values


def replay(values: dict[str, Any], stretch: Stretch, soc0: float, h0: float) -> Replay:
    soc0, h0 = round(soc0, 4), round(h0, 2)
    diagram = Diagram(dt=stretch.dt, duration=(len(stretch.current) - 1) * stretch.dt, inputs={"current": "A"})
    diagram.add("cell", "Circuit", **values | {"soc0": soc0, "h0": h0}).wire("current -> cell.current")
    result = diagram.record("cell.voltage", "cell.soc").run(engine="python", inputs={"current": stretch.current})
    time = stretch.begins + result.time
    return Replay(stretch.name, soc0, h0, time, result["cell.soc"], stretch.voltage, result["cell.voltage"])


def error_values(solution: Solution, stretches: Sequence[Stretch], replays: Sequence[Replay]) -> dict[str, Any]:
    """What a filter should expect of the model: the RMS error, and by SOC the part that averaging does not remove."""
    socs, errors, lasting = [], [], []
    for stretch, played in zip(stretches, replays, strict=True):
        # A replay starts its pairs at rest, so its first rows may be wrong through no fault of the model.
        unsettled = 0 if stretch.rested or played.soc0 == 1 else 3 * max(solution.shape.taus, default=0) / stretch.dt
        rows = slice(min(int(unsettled), len(played.soc) // 2), None)
        socs.append(played.soc[rows])
        errors.append(played.error[rows])
        lasting.append(lagged(played.error[rows], 60, stretch.dt))
    soc, error = np.concatenate(socs), np.concatenate(errors)
    usual = soc >= min(USUAL_SOC, np.median(soc))
    floor = 1e-4 * float(np.median(solution.ocv))
    overall = max(float(np.sqrt(np.mean(error[usual] ** 2))), floor)
    typical = max(float(np.sqrt(np.mean(np.concatenate(lasting)[usual] ** 2))), floor)
    # Where no log went, the slow test stands alone, and may be as far off as it proved to be elsewhere.
    unseen = max(3 * overall, float(np.sqrt(np.mean(np.interp(soc, GRID, solution.correction) ** 2))))
    slow_error = np.maximum(local_rms(soc, np.concatenate(lasting), unseen), typical)
    # Under load, the voltage collapses some way before empty. Logs that stop short of that cannot say where.
    knee = 0.3 * np.median(solution.ocv) * np.exp(-KNOTS / 0.05)
    slow_error = np.hypot(slow_error, knee * (soc.min() > KNOTS))
    # Capacity differs from run to run, which shifts the curve by more the further it is from full.
    slow_error = np.hypot(slow_error, 0.004 * (1 - KNOTS) * slopes(solution.ocv, KNOTS))
    return {"voltage_error": rounded(overall, 3), "slow_error": _table(KNOTS, slow_error, 2)}
