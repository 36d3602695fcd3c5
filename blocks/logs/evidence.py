"""What a cell's voltage shows of the sign of its current."""

from dataclasses import dataclass, replace

import numpy as np

from .report import counted
from .series import typical

FAINT, HINT, FAIR, STRONG = 1, 2, 3, 4


@dataclass(frozen=True)
class Evidence:
    """What the voltage says: `sign` is 1 if positive is discharge, -1 if it is charge, and else 0."""

    sign: int = 0
    strength: int = 0
    words: str = ""
    both_ways: int = 0  # How strongly it shows both charge and discharge under a current of one sign.


def sensor_offset(current: np.ndarray) -> float:
    """The most that a sensor is taken to show at rest."""
    return 0.005 * float(np.abs(current).max())


def has_one_sign(current: np.ndarray) -> bool:
    return min(current.max(), -current.min()) <= sensor_offset(current)


def what_voltage_says(time: np.ndarray, current: np.ndarray, voltage: np.ndarray | None) -> Evidence:
    """A cell's voltage falls when its discharge steps up, and more slowly as the discharge goes on."""
    if voltage is None or len(current) < 2:
        return Evidence()
    changes, one_sign = _Changes(time, current, voltage), has_one_sign(current)
    if not one_sign and (steps := _from_steps(changes.resistances())).strength == STRONG:
        return replace(steps, both_ways=0)
    drift = changes.drift()
    if one_sign and drift.strength == FAIR:
        changes.skip_seams(drift.sign)
    resistances = changes.resistances()
    steps = _from_steps(resistances)
    witnesses = [steps, changes.correlation(), drift]
    best = max(witnesses, key=lambda evidence: evidence.strength)
    if any(other.sign == -best.sign and other.strength >= best.strength - 1 >= HINT for other in witnesses):
        # Between coarse rows, the drift can outweigh the answer to a step.
        best = replace(drift if drift.strength == FAIR else best, strength=HINT)
    if not best.sign and np.ptp(voltage) > 0.02 * changes.level:
        best = Evidence(0, HINT, f"the voltage moves by {np.ptp(voltage):.3g} V in no clear relation to the current")
    if not one_sign:
        return replace(best, both_ways=0)
    resistance = steps.sign * typical(resistances) if steps.sign else 0.0
    if steps.both_ways or changes.rises_and_falls() or changes.turns(resistance):
        return replace(best, both_ways=FAIR)
    return replace(best, both_ways=HINT if best.strength >= FAIR and changes.passes_rest(best.sign) else 0)


class _Changes:
    """The changes from each row to the next: `jumps` in the current, and the `answers` of the voltage."""

    def __init__(self, time: np.ndarray, current: np.ndarray, voltage: np.ndarray) -> None:
        self.time, self.current, self.voltage = time, current, voltage
        self.jumps, self.answers = np.diff(current), np.diff(voltage)
        self.level, self.largest = typical(voltage), float(np.abs(current).max())
        # Anything may have happened in a pause, even a whole charge, so nothing is learnt across one.
        intervals = np.diff(time)
        self.is_pause = intervals > 3 * typical(intervals)
        if self.is_pause.any():
            self.is_pause &= intervals > 3 * _around(intervals)
        self.jumps[self.is_pause] = self.answers[self.is_pause] = 0
        self.is_step = np.abs(self.jumps) > 0.1 * self.largest
        # Between coarse rows the voltage drifts a long way, but smoothly, and that is not noise.
        calm = self.answers[~(self.is_step | self.is_pause)]
        self.noise = min(typical(calm), typical(np.diff(calm))) if len(calm) > 2 else 0.0

    def skip_seams(self, sign: int) -> None:
        """Pass over the leaps back to the start, where one discharge is joined to the next, or one charge."""
        back = self.answers * sign * np.sign(self.current[1:]) > min(0.1 * self.level, 0.6 * np.ptp(self.voltage))
        is_seam = back & (np.abs(self.current[1:]) > np.maximum(0.9 * np.abs(self.current[:-1]), 0.1 * self.largest))
        self.jumps[is_seam] = self.answers[is_seam] = self.is_step[is_seam] = 0

    def resistances(self) -> np.ndarray:
        """-ΔV / ΔI at each step with a clear answer, or none if most steps lack one."""
        steps = np.flatnonzero(self.is_step)
        now, before = self.answers[steps], np.where(steps > 0, self.answers[steps - 1], 0)
        # A change that only carries on the one before it is a tail or a drift, and no answer to this step.
        margin = np.where(self.is_step[steps - 1], 1, 1.5)
        steps = steps[(now * before <= 0) | (np.abs(now) >= margin * np.abs(before))]
        clear = steps[np.abs(self.answers[steps]) > max(3 * self.noise, 2e-4 * self.level)]
        return -self.answers[clear] / self.jumps[clear] if 2 * len(clear) >= len(steps) else np.empty(0)

    def correlation(self) -> Evidence:
        """For a current that changes smoothly, or by steps that are each lost in the noise."""
        if np.count_nonzero(self.jumps) < 5 or np.ptp(self.current) < 0.1 * self.largest:
            return Evidence()
        jumps, answers = (self.jumps - self.jumps.mean()) / self.largest, self.answers - self.answers.mean()
        spread = np.linalg.norm(jumps) * np.linalg.norm(answers)
        r = float(jumps @ answers / spread) if spread > 1e-9 * self.level else 0.0
        if abs(r) < max(0.4, 3 / np.sqrt(len(jumps))):
            return Evidence()
        is_broad = np.abs(jumps).max() < 0.4 * np.linalg.norm(jumps)  # It does not rest on a few large jumps.
        is_sure = is_broad and abs(r) > min(0.6, 10 / np.sqrt(len(jumps)))
        words = f"the voltage moves {'against' if r < 0 else 'with'} the current, with a correlation of {r:.2f}"
        return Evidence(-int(np.sign(r)), STRONG if is_sure else FAIR, words)

    def drift(self) -> Evidence:
        """How the voltage moves during the stretches of load between the steps."""
        time, current, voltage = self.time, self.current, self.voltage
        ends = np.flatnonzero(self.is_step | self.is_pause)
        first = np.append(0, ends + 1)
        # Once the current eases, the voltage recovers for that reason alone, so the stretch ends there.
        at_first = np.repeat(current[first], np.diff(first, append=len(current)))
        is_load = (np.abs(at_first) > 0.1 * self.largest) & (current * np.sign(at_first) > 0.9 * np.abs(at_first))
        last = np.maximum.reduceat(np.arange(len(current)) * is_load, first)
        first, last = first[last > first], last[last > first]
        falls = np.sign(current[first]) * (voltage[first] - voltage[last])
        total = falls.sum()
        by_chance = min(5 * self.noise * np.sqrt(len(falls)), 0.5 * np.abs(self.answers).sum())
        if abs(total) <= max(by_chance, 0.6 * np.abs(falls).sum()):
            return Evidence()
        # A voltage that only relaxes from an earlier load has all but settled by half time.
        halfway = np.interp((time[first] + time[last]) / 2, time, voltage)
        late = np.sign(current[first]) @ (halfway - voltage[last]) / total
        is_plain = late > 0.2 and abs(total) > 0.02 * self.level and (last - first).mean() >= min(2, len(current) - 1)
        strength = FAIR if is_plain else HINT if late > 0.02 else FAINT
        words = f"the voltage drifts {'against' if total > 0 else 'with'} the current by {abs(total):.3g} V"
        return Evidence(int(np.sign(total)), strength, words)

    def rises_and_falls(self) -> bool:
        """Whether the voltage goes a long way up under a steady current, and also a long way down."""
        size = np.abs(self.current[1:])
        path = np.cumsum(self.answers * ((np.abs(self.jumps) < 0.01 * size) & (size > 0.1 * self.largest)))
        rise, fall = path - np.minimum.accumulate(path), np.maximum.accumulate(path) - path
        return bool(min(rise.max(), fall.max()) > 0.08 * np.abs(self.voltage).max())

    def turns(self, resistance: float) -> bool:
        """Whether the voltage leaps as if a steady current had changed direction, that is by about 2 R I."""
        size, jumps = np.abs(self.current[:-1]), np.abs(self.jumps)
        is_steady = (np.maximum(jumps, _around(jumps)) < 0.1 * size) & (size > 0.1 * self.largest)
        leaps = self.answers * np.sign(resistance * self.current[:-1])
        least = np.maximum(abs(resistance) * size, 3 * np.maximum(_around(np.abs(self.answers)), 2 * self.noise))
        return bool((is_steady & (leaps > least))[1:-1].any())

    def passes_rest(self, sign: int) -> bool:
        """Whether the voltage of a supposed discharge stands above that of the rests both before and after it."""
        size = np.abs(self.current)
        height = sign * np.sign(self.current.sum()) * np.append(0, np.cumsum(self.answers))
        is_rest = (size < 0.05 * self.largest) | (size < np.minimum(np.roll(size, 1), np.roll(size, -1)))
        rests, loads = np.flatnonzero(is_rest), np.flatnonzero(~is_rest)
        if not len(rests) or not self.jumps.any():
            return False
        resistance = abs(self.jumps @ self.answers) / (self.jumps @ self.jumps)
        at_rest = height[rests] + resistance * size[rests]
        ceilings = np.maximum(at_rest[:-1], at_rest[1:])
        ceilings[np.diff(np.append(0, np.cumsum(self.is_pause))[rests]) > 0] = np.inf
        above = height[loads] - np.pad(ceilings, 1, constant_values=np.inf)[np.searchsorted(rests, loads)]
        return bool((above > max(0.03 * resistance * self.largest, 4 * self.noise)).sum() > 1)


def _around(values: np.ndarray) -> np.ndarray:
    """The larger of each value's two neighbours."""
    padded = np.pad(values, 1)
    return np.maximum(padded[:-2], padded[2:])


def _from_steps(resistances: np.ndarray) -> Evidence:
    """With the right sign of current, every step shows a positive resistance."""
    if not len(resistances):
        return Evidence()
    sign = 1 if 2 * (resistances > 0).sum() > len(resistances) else -1
    agreeing, others = resistances[sign * resistances > 0], resistances[sign * resistances < 0]
    if len(agreeing) < 3 * len(others):
        return Evidence(both_ways=FAIR)
    words = (
        f"the voltage moves {'against' if sign > 0 else 'with'} the current "
        f"in {len(agreeing):,} of {counted(len(resistances), 'step')}"
    )
    strength = STRONG if len(agreeing) >= max(3, 4 * len(others)) else FAIR
    opposed = (np.abs(others) > 0.5 * typical(agreeing)).sum()
    return Evidence(sign, strength, words, FAIR if opposed >= max(2, 0.05 * len(resistances)) else 0)
