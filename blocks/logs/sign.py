"""Making positive current mean discharge, from a state column, a maker's habit or the voltage."""

import numpy as np

from ...graph import InputError
from .evidence import FAIR, HINT, STRONG, Evidence, has_one_sign, sensor_offset, what_voltage_says
from .report import Report, counted, listed
from .series import filled
from .vocabulary import Maker, state_of

SIGN_OF = {"discharge_positive": 1, "charge_positive": -1}
_MEANING = {1: "discharge", -1: "charge"}
_OPTION = "the option sign to discharge_positive or charge_positive."

MOST_AT_REST = 0.01  # A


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
    expected = _expected(current, direction, maker)
    if given:
        sign, why = SIGN_OF[given], "as the option sign says"
        if evidence.sign == -sign and evidence.strength >= FAIR:
            report.warnings.append(f"The voltage contradicts the option sign: {evidence.words}.")
        if by_state is not None and by_state.min() < 0 < by_state.max():
            report.warnings.append("The option sign overrules the state column, which has both directions.")
    elif _is_rest(current, voltage, evidence):
        sign, source = expected or (evidence.sign or 1, "assumption")
        why = f"by {source}"
        if not expected or evidence.sign == -sign:
            report.warnings.append(
                f"The log seems to be a rest, whose {np.abs(current).max():.3g} A is too little to show its sign. "
                f"Positive is taken as {_MEANING[sign]}. If not, set {_OPTION}"
            )
    else:
        if evidence.both_ways and (direction is None or not direction.any()):
            _suspect_unsigned(evidence, maker, report)
        sign, why = _weigh(expected, evidence, voltage is not None, bool(maker and maker.is_own), report)
    turned = "" if sign > 0 else " It is turned, so that positive is discharge."
    report.decisions.append(f"Sign: in the file, positive is {_MEANING[sign]}, {why}.{turned}")
    return current if sign > 0 else 0.0 - current  # Unlike -current, this makes no -0.0.


def _is_rest(current: np.ndarray, voltage: np.ndarray | None, evidence: Evidence) -> bool:
    """Whether the current is only a sensor's noise or offset: it is tiny, and the voltage takes no notice."""
    largest = np.abs(current).max()
    if voltage is None or largest >= MOST_AT_REST or evidence.strength == STRONG:
        return False
    is_erratic = np.count_nonzero(np.abs(np.diff(current)) > 0.02 * largest) > 0.2 * len(current)
    return bool(is_erratic or not (evidence.sign or evidence.both_ways))


def _weigh(
    expected: tuple[int, str] | None, evidence: Evidence, has_voltage: bool, is_plain: bool, report: Report
) -> tuple[int, str]:
    """The file's sign and the reason for it, from what is expected of it and what the voltage says."""
    if expected:
        sign, source = expected
        if evidence.sign == sign:
            return sign, f"by {source}, and {evidence.words}"
        conflict = f"positive current is {_MEANING[sign]} by {source}, but {evidence.words}"
        # Anyone may have typed the plain headers, so they are doubted sooner than a maker's.
        if evidence.strength == HINT and (evidence.sign or is_plain):
            report.warnings.append(f"In this file {conflict}. That is too little to go by. To be sure, set {_OPTION}")
        if evidence.strength < FAIR:
            return sign, f"by {source}"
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
        if abs(marked.sum()) > 0.5 * np.abs(marked).sum() and np.abs(marked).max() > sensor_offset(current):
            return int(np.sign(marked.sum())), "the state column"
    return (SIGN_OF[maker.sign], f"the {maker.name} convention") if maker else None


def _signed_by_state(current: np.ndarray, direction: np.ndarray) -> np.ndarray | None:
    """The current with the state column's sign, if it is written without one."""
    flowing = direction[np.abs(current) > sensor_offset(current)]
    discharges, charges = (flowing > 0).any(), (flowing < 0).any()
    # A small discharge can hide below the noise of a large charge, so look at the marked rows too.
    opposed = current[direction > 0].sum() * current[direction < 0].sum()
    if not has_one_sign(current) or opposed < 0:
        return None
    if not (opposed > 0 or (discharges and (charges or current.sum() > 0))):
        return None
    # A row that ends a step may have a state of its own, and still carries that step's current.
    return np.where(filled(direction, direction != 0) > 0, np.abs(current), 0.0 - np.abs(current))


def _warn_of_unmarked(current: np.ndarray, direction: np.ndarray, lines: np.ndarray, report: Report) -> None:
    unmarked = lines[(direction == 0) & (np.abs(current) > sensor_offset(current))]
    if len(unmarked):
        report.warnings.append(
            f"Current flows in {counted(len(unmarked), 'row')} whose state is neither charge nor discharge "
            f"({listed(unmarked)}). The last known direction is kept."
        )


def _suspect_unsigned(evidence: Evidence, maker: Maker | None, report: Report) -> None:
    cause = "current never changes sign, but the voltage seems to show both charge and discharge."
    mend = "Set the option columns to state=NAME of a column that tells them apart, or the option sign."
    if evidence.both_ways >= FAIR and (maker is None or maker.unsigned):
        raise InputError(f"the {cause}", mend)
    report.warnings.append(f"The {cause} {mend}")
