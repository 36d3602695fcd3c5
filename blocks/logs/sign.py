"""Making positive current mean discharge, from a state column, a maker's habit or the voltage."""

from dataclasses import dataclass, replace

import numpy as np

from ...graph.errors import InputError
from .report import Report, counted, listed
from .scales import typical
from .vocabulary import Maker, state_of

SIGN_OF = {"discharge_positive": 1, "charge_positive": -1}
_MEANING = {1: "discharge", -1: "charge"}
_OPTION = "the option sign to discharge_positive or charge_positive."

HINT, FAIR, STRONG = 1, 2, 3


@dataclass(frozen=True)
class Evidence:
    """What the voltage says: `sign` is 1 if positive is discharge, -1 if it is charge, and else 0."""

    sign: int = 0
    strength: int = 0
    words: str = ""
    both_ways: bool = False  # The voltage answers some steps as a charge and some as a discharge.


def directions(states: list[str]) -> np.ndarray:
    """For each cell of a state column: 1 for discharge, -1 for charge, and 0 for anything else."""
    meaning = {text: {"discharge": 1, "charge": -1}.get(state_of(text) or "", 0) for text in set(states)}
    return np.fromiter(map(meaning.__getitem__, states), np.int8, len(states))


def discharge_positive(
    time: np.ndarray,
    current: np.ndarray,
    voltage: np.ndarray | None,
    direction: np.ndarray | None,
    lines: np.ndarray,
    maker: Maker | None,
    given: str | None,
    report: Report,
) -> np.ndarray:
    """The current with discharge positive. `direction` comes from the state column, if there is one."""
    if not current.any():
        report.decisions.append("Sign: the current is zero throughout.")
        return np.abs(current)
    by_state = None if direction is None else _signed_by_state(current, direction)
    if by_state is not None and direction is not None and not given:
        report.decisions.append("Sign: the current has none, and takes it from the state column.")
        _warn_of_unmarked(current, direction, lines, report)
        evidence = what_voltage_says(time, by_state, voltage)
        if evidence.sign < 0 and evidence.strength >= FAIR:
            report.warnings.append("The voltage contradicts the state column. Check the sign of the current.")
        return by_state

    evidence = what_voltage_says(time, current, voltage)
    if given:
        sign, why = SIGN_OF[given], "as the option sign says"
        if evidence.sign == -sign and evidence.strength >= FAIR:
            report.warnings.append(f"The voltage contradicts the option sign: {evidence.words}.")
        if by_state is not None and by_state.min() < 0 < by_state.max():
            report.warnings.append("The option sign overrules the state column, which has both directions.")
    else:
        if evidence.both_ways and _has_one_sign(current) and (direction is None or not direction.any()):
            _suspect_unsigned(maker, report)
        sign, why = _weigh(_expected(current, direction, maker), evidence, voltage is not None, report)
    turned = "" if sign > 0 else " It is turned, so that positive is discharge."
    report.decisions.append(f"Sign: in the file, positive is {_MEANING[sign]}, {why}.{turned}")
    return current if sign > 0 else 0.0 - current  # Unlike -current, this makes no -0.0.


def what_voltage_says(time: np.ndarray, current: np.ndarray, voltage: np.ndarray | None) -> Evidence:
    """A cell's voltage falls when its discharge steps up, and more slowly as the discharge goes on."""
    if voltage is None or len(current) < 2:
        return Evidence()
    jumps, answers = np.diff(current), np.diff(voltage)
    is_step = np.abs(jumps) > 0.1 * np.abs(current).max()
    noise = typical(answers[~is_step]) if not is_step.all() else 0.0
    steps = np.flatnonzero(is_step)
    # A change that only carries on a larger one is the tail of an earlier step, and no answer to this one.
    now, before = answers[steps], answers[np.maximum(steps - 1, 0)]
    steps = steps[~((now * before > 0) & (np.abs(now) < np.abs(before)))]
    clear = steps[np.abs(answers[steps]) > max(3 * noise, 2e-4 * typical(voltage))]
    if 2 * len(clear) >= len(steps) > 0:
        resistances = -answers[clear] / jumps[clear]
        evidence = _from_steps(resistances)
        if _turns_unseen(time, evidence.sign * current, answers, is_step, typical(resistances)):
            return replace(evidence, both_ways=True)
        return evidence
    return _from_trend(time, current, voltage, noise)


def _from_steps(resistances: np.ndarray) -> Evidence:
    """With the right sign of current, every step shows a positive resistance."""
    sign = 1 if 2 * (resistances > 0).sum() > len(resistances) else -1
    agreeing, others = resistances[sign * resistances > 0], resistances[sign * resistances < 0]
    if len(agreeing) < 3 * len(others):
        return Evidence(both_ways=True)
    opposed = (np.abs(others) > 0.5 * typical(agreeing)).sum()
    words = (
        f"the voltage moves {'against' if sign > 0 else 'with'} the current "
        f"in {len(agreeing):,} of {counted(len(resistances), 'step')}"
    )
    strength = STRONG if len(agreeing) >= max(3, 4 * len(others)) else FAIR
    return Evidence(sign, strength, words, both_ways=opposed >= max(2, 0.05 * len(resistances)))


def _turns_unseen(
    time: np.ndarray, current: np.ndarray, answers: np.ndarray, is_step: np.ndarray, resistance: float
) -> bool:
    """Whether the voltage leaps as if a steady current had changed direction, that is by about 2 R I."""
    if not _has_one_sign(current):
        return False
    rows = np.flatnonzero(answers[1:-1] * current[1:-2] > 0) + 1
    rows = rows[~(is_step[rows - 1] | is_step[rows] | is_step[rows + 1])]
    rows = rows[time[rows + 1] - time[rows] < 3 * (time[rows] - time[rows - 1])]  # A pause is no turn.
    leap, size = np.abs(answers[rows]), np.abs(current[rows])
    around = np.maximum(np.abs(answers[rows - 1]), np.abs(answers[rows + 1]))
    return bool(((size > 0.1 * np.abs(current).max()) & (leap > resistance * size) & (leap > 3 * around)).any())


def _from_trend(time: np.ndarray, current: np.ndarray, voltage: np.ndarray, noise: float) -> Evidence:
    passed = current[:-1] * np.diff(time)
    change = voltage[-1] - voltage[0]
    one_way = abs(passed.sum()) > 0.8 * np.abs(passed).sum()
    if not one_way or abs(change) <= min(10 * noise, 0.5 * np.abs(np.diff(voltage)).sum()):
        return Evidence()
    # A voltage that only relaxes from an earlier load has all but settled by half time.
    late = voltage[-1] - np.interp((time[0] + time[-1]) / 2, time, voltage)
    strength = FAIR if abs(change) > 0.02 * typical(voltage) and late / change > 0.2 else HINT
    words = f"the voltage {'falls' if change < 0 else 'rises'} by {abs(change):.3g} V over the log"
    return Evidence(-int(np.sign(change) * np.sign(passed.sum())), strength, words)


def _weigh(expected: tuple[int, str] | None, evidence: Evidence, has_voltage: bool, report: Report) -> tuple[int, str]:
    """The file's sign and the reason for it, from what is expected of it and what the voltage says."""
    if expected:
        sign, source = expected
        if evidence.sign == sign:
            return sign, f"by {source}, and {evidence.words}"
        if evidence.strength < FAIR:
            return sign, f"by {source}"
        conflict = f"positive current is {_MEANING[sign]} by {source}, but {evidence.words}"
        if evidence.strength < STRONG:
            raise InputError(f"{conflict}.", f"Set {_OPTION}")
        report.warnings.append(f"In this file {conflict}. The voltage is believed. If wrongly, set {_OPTION}")
    elif not has_voltage:
        report.warnings.append(f"With no voltage to check it by, positive is taken as discharge. If not, set {_OPTION}")
        return 1, "by assumption"
    elif not evidence.sign:
        raise InputError(
            "neither the headers nor the voltage show which sign of current is discharge.", f"Set {_OPTION}"
        )
    elif evidence.strength < FAIR:
        report.warnings.append(f"The sign of the current rests on little: {evidence.words}. To be sure, set {_OPTION}")
    return evidence.sign, f"because {evidence.words}"


def _expected(current: np.ndarray, direction: np.ndarray | None, maker: Maker | None) -> tuple[int, str] | None:
    """The sign that the state column or the maker leads one to expect, and which of them."""
    if direction is not None:
        marked = current * direction
        if abs(marked.sum()) > 0.5 * np.abs(marked).sum() and np.abs(marked).max() > _noise(current):
            return int(np.sign(marked.sum())), "the state column"
    return (SIGN_OF[maker.sign], f"the {maker.name} convention") if maker else None


def _noise(current: np.ndarray) -> float:
    """The most that a sensor's offset is taken to show at rest."""
    return 0.005 * float(np.abs(current).max())


def _has_one_sign(current: np.ndarray) -> bool:
    return min(current.max(), -current.min()) <= _noise(current)


def _signed_by_state(current: np.ndarray, direction: np.ndarray) -> np.ndarray | None:
    """The current with the state column's sign, if it is written without one."""
    flowing = direction[np.abs(current) > _noise(current)]
    discharges, charges = (flowing > 0).any(), (flowing < 0).any()
    # A small discharge can hide below the noise of a large charge, so look at the marked rows too.
    opposed = current[direction > 0].sum() * current[direction < 0].sum()
    if not _has_one_sign(current) or opposed < 0:
        return None
    if not (opposed > 0 or (discharges and (charges or current.sum() > 0))):
        return None
    # A row that ends a step may have a state of its own, and still carries that step's current.
    marked = direction != 0
    last_marked = np.maximum.accumulate(np.where(marked, np.arange(len(direction)), marked.argmax()))
    return np.where(direction[last_marked] > 0, np.abs(current), 0.0 - np.abs(current))


def _warn_of_unmarked(current: np.ndarray, direction: np.ndarray, lines: np.ndarray, report: Report) -> None:
    unmarked = lines[(direction == 0) & (np.abs(current) > _noise(current))]
    if len(unmarked):
        report.warnings.append(
            f"Current flows in {counted(len(unmarked), 'row')} whose state is neither charge nor discharge "
            f"({listed(unmarked)}). The last known direction is kept."
        )


def _suspect_unsigned(maker: Maker | None, report: Report) -> None:
    cause = "current never changes sign, but the voltage seems to show both charge and discharge."
    if maker is None or maker.unsigned:
        mend = "Set the option columns to state=NAME of a column that tells them apart, or the option sign."
        raise InputError(f"the {cause}", mend)
    report.warnings.append(f"The {cause}")
