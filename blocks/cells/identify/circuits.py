"""Putting a circuit's values together: from logs at one temperature, at several, or from no log at all."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....graph import InputError
from ...logs.report import Report
from ..surface import FREEZING, ROOM
from .errors import error_values
from .fitted import circuit_values, rounded, table
from .limits import seen_values, unseen_loss
from .search import best_circuit
from .slow import SlowTest
from .starts import Start, check_capacity
from .tables import GRID, rising
from .temperatures import Placed, best_surfaces

ALIKE = 8.0
"""Logs whose median temperatures lie within this many kelvin are at one temperature."""
PAIRS_IN_THE_COLD = 4


def fit_circuit(
    slow: SlowTest,
    starts: Sequence[Start],
    kelvins: Mapping[str, float],
    pairs: int | None,
    hysteresis: bool | None,
    report: Report,
) -> tuple[dict[str, Any], list[Placed]]:
    """`kelvins` has the temperature of each log that has one. Also returns where each stretch starts."""
    stretches = [stretch for start in starts for stretch in start.stretches]
    of_logs = {stretch.name: kelvins.get(stretch.name, ROOM) for stretch in stretches}
    mildest = min(of_logs.values(), key=lambda each: abs(each - ROOM))
    is_spread = bool(kelvins) and np.ptp(list(kelvins.values())) > ALIKE
    if is_spread and (unknown := [name for name in of_logs if name not in kelvins]):
        cause = f"the logs are at several temperatures, and {unknown[0]} does not give its own."
        raise InputError(cause, "Give the option temperature for each log in order, or auto for one that has its own.")
    mild = [start for start in starts if not is_spread or abs(of_logs[start.stretches[0].name] - mildest) <= ALIKE]
    if mildest > ROOM - 2 * ALIKE:  # In the cold, the voltage does fall too quickly for the charge.
        for start in mild:
            check_capacity(start, slow)
    base, misses = best_circuit(slow, mild, 2 if is_spread else pairs, hysteresis, report)
    values = circuit_values(base, slow) | seen_values(
        stretches, slow, base.ocv.tolist(), of_logs.keys() <= kelvins.keys()
    )
    unseen = unseen_loss(stretches, slow, report)
    if not is_spread:
        owners = [start for start in starts for _ in start.stretches]
        placed = list(map(Placed, stretches, base.shape.soc0, base.shape.h0, owners))
        return values | error_values(misses, base, unseen), placed
    surfaces, misses = best_surfaces(base, starts, slow.capacity, PAIRS_IN_THE_COLD if pairs is None else pairs)
    for name in ("r1", "tau1", "r2", "tau2"):
        del values[name]
    rows = ", ".join(f"{each - FREEZING:.0f}" for each in surfaces.kelvins)
    form = "linear in current" if surfaces.is_linear else "not linear in current, which fits clearly better"
    report.decisions.append(f"The losses are tabled at {rows} °C, and are {form}.")
    return values | surfaces.values() | error_values(misses, base, unseen, surfaces.kelvins), list(surfaces.placed)


def typical_cell(slow: SlowTest, report: Report) -> dict[str, Any]:
    """A cell of which only the voltage and the capacity are known."""
    if slow.is_measured:
        raise InputError("no log was given.", "A cell needs at least one log under load, besides the slow test.")
    report.warnings.append(
        "With no log under load, the resistances are only typical of a cell of this capacity, and may be several "
        "times off. The cell suits light loads. A pulse test or a drive would measure them."
    )
    at_one_c = 0.02 * float(np.median(slow.main.curve))
    ohms = rounded(at_one_c / slow.capacity, 2)
    values = {"capacity": rounded(slow.capacity, 5), "ocv": table(GRID, rising(slow.main.curve), 6)}
    errors = {"voltage_error": rounded(at_one_c / 2, 2), "slow_error": rounded(at_one_c / 2, 2)}
    errors |= {"empty_error": slow.empty_error} if slow.empty_error else {}
    return values | {"r0": ohms, "r1": rounded(ohms / 2, 2), "tau1": 60.0} | errors
