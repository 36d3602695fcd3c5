"""Where a fitted cell's knowledge ends, as its file records it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...logs.report import Report
from ..surface import ROOM, USUAL_ENERGY
from ..tuning import SUSTAINED
from .fitted import rounded
from .regression import rough_resistance
from .responses import lagged
from .slow import SlowTest
from .stretches import Stretch
from .tails import is_light


def seen_values(
    stretches: Sequence[Stretch], slow: SlowTest, ocv: Sequence[float], has_kelvins: bool
) -> dict[str, Any]:
    """The ranges of current, voltage and temperature that the measurements cover."""
    current = np.concatenate([[0.0], *(each.current for each in (*stretches, *slow.branches))])
    lowest = min(ocv[0], *(stretch.voltage.min() for stretch in stretches))
    held = np.concatenate([lagged(stretch.current, SUSTAINED, stretch.dt) for stretch in stretches])
    values = {
        "current_range": [rounded(current.min(), 3), rounded(current.max(), 3)],
        "sustained_range": [rounded(held.min(), 3), rounded(held.max(), 3)],
        "lowest_voltage": rounded(lowest),
    }
    if has_kelvins:
        kelvins = np.concatenate([stretch.kelvins for stretch in stretches])
        ends = [round(float(kelvins.min()), 2), round(float(kelvins.max()), 2)]
        values |= {"temperature": min(max(ROOM, ends[0]), ends[1]), "temperature_range": ends}
        values["activation_energy"] = USUAL_ENERGY
    return values | ({"empty_error": slow.empty_error} if slow.empty_error else {})


def unseen_loss(stretches: Sequence[Stretch], slow: SlowTest, report: Report) -> float:
    """In volts: what a long discharge at C/2 may lose beyond the fitted circuit, if the logs hold only pulses.

    A filter allows for more, by how far a log's sustained current lies beyond the `sustained_range`.
    """
    if not is_light(stretches, slow.capacity):
        return 0.0
    report.decisions.append(
        "No log holds a strong current for long, so the losses that build up in a long discharge are uncertain. "
        "The stated errors allow for that. A drive would measure them."
    )
    return 0.1 * rough_resistance(stretches) * slow.capacity / 2
