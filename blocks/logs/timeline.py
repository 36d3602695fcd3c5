"""Mending a time that runs backwards, and finding gaps in it."""

import numpy as np

from ...graph import InputError
from .clock import DAY
from .report import Report, at_line, counted, listed
from .series import thinned

LONGEST_GLITCH = 5  # rows
LEAST_PAUSE = 61  # s
GAP = 5  # times as long as the intervals around it


def row_order(time: np.ndarray, voltage: np.ndarray | None, lines: np.ndarray, report: Report) -> np.ndarray | slice:
    """The rows to use, oldest first, and without a stretch that the file has twice."""
    steps = np.diff(time)
    falls = np.flatnonzero(steps < 0) + 1
    if len(falls) == 0:
        return slice(None)
    if len(falls) > 1 and not (steps > 0).any():
        report.decisions.append("The rows run from the newest to the oldest, and are read in reverse.")
        return slice(None, None, -1)
    if voltage is None:
        return slice(None)
    # A copy repeats both the time and the voltage of earlier rows, all the way until it has caught up.
    _, first_seen = np.unique(time + 1j * voltage, return_index=True)
    is_new = np.zeros(len(time), bool)
    is_new[first_seen] = True
    latest = np.maximum.accumulate(time)
    news_before = np.concatenate([[0], np.cumsum(is_new)])
    keep, done = np.ones(len(time), bool), 0
    for start, end in zip(falls, np.searchsorted(latest, latest[falls], side="right"), strict=True):
        if start >= done and news_before[end] == news_before[start] and end - start > 1:
            keep[start:end], done = False, end
    if not keep.all():
        report.warnings.append(
            f"Time runs backwards into {counted(int((~keep).sum()), 'row')} that the file already had "
            f"({listed(lines[~keep])}). They are dropped."
        )
    return np.flatnonzero(keep)


def joined_steps(time: np.ndarray, report: Report) -> np.ndarray:
    """A total time from one that starts again with each step."""
    restarts = np.diff(time) < 0
    report.decisions.append(f"The times of {counted(int(restarts.sum()) + 1, 'step')} are joined end to end.")
    return np.maximum.accumulate(time + np.cumsum(np.concatenate([[0], time[:-1] * restarts])))


def never_falling(time: np.ndarray, lines: np.ndarray, report: Report) -> np.ndarray:
    """The time with its stray stamps put in line, and with a clock that was set back carried on."""
    steps = np.diff(time)
    falls = np.flatnonzero(steps < 0) + 1
    if len(falls) == 0:
        return time
    if len(falls) > max(3, len(time) / 4):
        with at_line(int(lines[falls[0]])):
            raise InputError(
                f"time runs backwards in {len(falls):,} of {len(time):,} rows.",
                "Sort the rows, or set the option columns to time=NAME of the total time.",
            )
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    time, shifts = time.copy(), np.zeros(len(time))
    strays, restarts = [], []
    for row in falls.tolist():
        if time[row] >= time[row - 1]:
            continue  # It was mended with the fall before it.
        if stray := _stray_rows(time, row, usual):
            # With the stamp of the next good row, these rows are kept but last for no time.
            time[stray] = time[stray.stop if stray.stop < len(time) else stray.start - 1]
            strays.append(lines[stray.start])
        else:
            shifts[row] = _shift(time[row - 1], time[row], usual)
            restarts.append(lines[row])
    if strays:
        report.warnings.append(
            f"Time runs backwards at {counted(len(strays), 'stray stamp')} ({listed(strays)}). "
            "Such a row is given the time of the next."
        )
    if restarts:
        report.warnings.append(
            f"Time runs backwards and stays there {counted(len(restarts), 'time')} ({listed(restarts)}). "
            "The later rows are shifted to follow on, so any pause there is lost."
        )
    return np.maximum.accumulate(time + np.cumsum(shifts))


def report_gaps(time: np.ndarray, current: np.ndarray | None, lines: np.ndarray, report: Report) -> None:
    """Warn of intervals far longer than those around them. A change of logging rate is no gap."""
    steps = np.diff(time)
    sample = steps[thinned(len(steps))]
    if len(steps) > 20 and (sample == 0).mean() > 0.4:
        report.warnings.append(
            f"{counted(int((steps == 0).sum()), 'row')} of {len(time):,} repeat the time before. "
            "The stamps may be too coarse: of the rows with one time, only the last counts."
        )
    if len(steps) < 3 or not sample.any():
        return
    long = np.flatnonzero(steps > GAP * np.median(sample[sample > 0]))
    padded = np.pad(steps, 3)
    around = np.max([padded[long + 3 + offset] for offset in (-3, -2, -1, 1, 2, 3)], axis=0)
    gaps = long[steps[long] > GAP * around]
    if len(gaps):
        held = "" if current is None else f", which counts {np.abs(current[gaps]) @ steps[gaps] / 3600:.3g} Ah"
        report.warnings.append(
            f"The time has {counted(len(gaps), 'gap')} of up to {steps[gaps].max():g} s "
            f"(before {listed(lines[gaps + 1])}). The last row is held across a gap{held}."
        )


def report_pauses(test_time: np.ndarray, dates: np.ndarray, lines: np.ndarray, report: Report) -> None:
    """The test's clock stands still while a channel is stopped, and the cell does not. Both are in seconds."""
    with np.errstate(invalid="ignore"):
        ticks = np.diff(test_time)
        lost = np.diff(dates) - ticks
    # A test time that starts again is another fault, and dates with no time of day leap at each midnight.
    pauses = (lost > LEAST_PAUSE) & (ticks >= 0) & bool(np.nan_to_num((dates - dates[0]) % DAY).any())
    if pauses.any():
        report.warnings.append(
            f"The date stamps show {counted(int(pauses.sum()), 'pause')} of up to {lost[pauses].max():.0f} s "
            f"(before {listed(lines[1:][pauses])}) that the test time leaves out. Whatever the cell did then "
            "is not in the log."
        )


def _stray_rows(time: np.ndarray, row: int, usual: float) -> slice | None:
    """The few rows at a fall whose stamps are out of line with those on both sides, if that is the fault."""
    before, fall = time[row - 1], time[row - 1] - time[row]
    for end in range(row + 1, min(row + LONGEST_GLITCH + 1, len(time))):
        if time[end] >= before:  # It catches up: in one leap, or because it had hardly fallen.
            hardly = fall <= LONGEST_GLITCH * usual and time[row] > time[0]
            if hardly or time[end] - time[end - 1] >= 0.9 * fall:
                return slice(row, end)
            break
    if row >= 2 and time[row - 2] < time[row]:
        return slice(row - 1, row)  # The stamp before was too late, and this one is right.
    return slice(row, row + 1) if row == len(time) - 1 else None


def _shift(before: float, after: float, usual: float) -> float:
    """What to add to a clock that fell from `before` to `after`, so that it carries on."""
    for period in (3600, DAY):  # Summer time ends, or a time of day passes midnight.
        if 0 < after + period - before <= 2 * usual:
            return period
    restarted_from_zero = 0 <= after <= 2 * usual
    return before if restarted_from_zero else before - after + usual
