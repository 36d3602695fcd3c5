"""A fitted cell: its values as they are written, and its errors as the Circuit block gives them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....graph import Diagram, Vector
from .regression import Solution
from .responses import KNEE_SOC
from .slow import SlowTest
from .stretches import Stretch
from .tables import GRID, KNOTS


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
    heat: Vector

    @property
    def error(self) -> Vector:
        return self.voltage - self.measured


def rms_error(replays: Sequence[Replay], lowest: float = -np.inf) -> float:
    """In volts, over the rows with an SOC of `lowest` or more. NaN if there are none."""
    errors = np.concatenate([replay.error[replay.soc >= lowest] for replay in replays])
    return float(np.sqrt(np.mean(errors**2))) if len(errors) else np.nan


def rounded(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


def table(points: Vector, values: np.ndarray, digits: int = 4, kelvins: Vector | None = None) -> dict[str, list[Any]]:
    """With `kelvins`, `values` has a row for each."""
    axes = {"soc": points.tolist()} | ({} if kelvins is None else {"temperature": kelvins.tolist()})
    return axes | {"values": np.vectorize(rounded)(values, digits).tolist()}


def circuit_values(solution: Solution, slow: SlowTest) -> dict[str, Any]:
    """The parameters of a Circuit, in volts, ohms, seconds and ampere-hours."""
    values: dict[str, Any] = {"capacity": rounded(slow.capacity, 5), "ocv": table(GRID, solution.ocv, 6)}
    values["r0"] = table(KNOTS, solution.tables[0])
    for pair, tau in enumerate(solution.shape.taus, 1):
        values |= {f"r{pair}": table(KNOTS, solution.tables[pair]), f"tau{pair}": rounded(tau)}
    if hysteresis := solution.shape.hysteresis:
        values["hysteresis"] = table(KNOTS, solution.tables[-1])
        values |= {"hysteresis_rate": rounded(hysteresis.rate), "hysteresis_law": hysteresis.law}
        values["h0"] = table(np.array([0.01, 0.05, 0.95, 0.99]), np.array([-1, 0, 0, 1]) * int(hysteresis.at_full))
    return values | {"knee_soc": KNEE_SOC}


def replay(values: dict[str, Any], stretch: Stretch, soc0: float, h0: float) -> Replay:
    soc0, h0 = round(soc0, 4), round(h0, 2)
    duration = (len(stretch.current) - 1) * stretch.dt
    diagram = Diagram(dt=stretch.dt, duration=duration, inputs={"current": "A", "temperature": "K"})
    diagram.add("cell", "Circuit", **values | {"soc0": soc0, "h0": h0})
    diagram.wire("current -> cell.current").wire("temperature -> cell.temperature")
    inputs = {"current": stretch.current, "temperature": stretch.kelvins}
    result = diagram.record("cell.voltage", "cell.soc", "cell.heat").run(inputs=inputs)
    soc, voltage, heat = (result[f"cell.{name}"] for name in ("soc", "voltage", "heat"))
    return Replay(stretch.name, soc0, h0, stretch.begins + result.time, soc, stretch.voltage, voltage, heat)
