"""Pulse tests that do not log a long discharge.

Their slowest losses show only in the tail after each pulse, as a millivolt or two. A circuit's errors under the pulses
are ten times that, and would swamp the tails if every row counted alike.
"""

from collections.abc import Sequence

import numpy as np

from ....graph import Vector
from .responses import lagged
from .stretches import Stretch


def is_light(stretches: Sequence[Stretch], capacity: float) -> bool:
    """Whether no log holds a strong current for long."""
    return max(np.abs(lagged(stretch.current, 600, stretch.dt)).max() for stretch in stretches) <= 0.2 * capacity


def has_only_pulses(stretches: Sequence[Stretch], capacity: float) -> bool:
    current = np.abs(np.concatenate([stretch.current for stretch in stretches]))
    return is_light(stretches, capacity) and bool(np.median(current) < 0.01 * current.max())


def load_factors(stretches: Sequence[Stretch], errors: Vector, least: float) -> list[Vector]:
    """For each fitted row, how many times larger its error is likely to be than at rest, where it is `least` or more.

    The error grows in step with the current, and with that of the last ten seconds.
    """
    loads = [(np.abs(s.current) + lagged(np.abs(s.current), 10, s.dt))[s.rows] for s in stretches]
    load, size = np.concatenate(loads), np.abs(errors)
    is_loaded, is_idle = load > 0.1 * load.max(), load <= np.quantile(load, 0.25)
    per_ampere = np.median(size[is_loaded] / load[is_loaded]) if is_loaded.any() else 0.0
    return [np.hypot(1, per_ampere * each / max(np.median(size[is_idle]), least)) for each in loads]
