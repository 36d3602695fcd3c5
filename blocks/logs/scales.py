"""The units of time, current and voltage: as given, as written, or as the file's other columns show."""

import numpy as np

from ...graph.errors import InputError
from .header import Header
from .options import Options
from .report import Report
from .table import Table
from .vocabulary import Unit, unit_of, units_of_kind

# Beyond these, a number with no unit is as likely to be in thousandths.
MOST_VOLTS = 1500
MOST_AMPERES = 2000
MOST_CELL_AMPERES = 200
MOST_CELL_VOLTS = 5.5


def stated_unit(role: str, header: Header, table: Table, options: Options) -> Unit | None:
    """The unit that the user, the header or the maker gives, in that order."""
    maker = table.layout.maker
    text = options.units.get(role) or header.stated or (maker.units.get(role) if maker else None)
    if not text:
        return None
    unit = unit_of(text)
    if unit is None or unit.kind != role:
        raise InputError(f"{text!r} is not a unit of {role}, for the column {header.text!r}.", _mend(role))
    return unit


def nearest_unit(kind: str, size: float) -> Unit | None:
    """The unit that a measured ratio stands for, if it is near one."""
    return next((unit for unit in units_of_kind(kind) if 0.7 < size / unit.size < 1.4), None)


def assumed_unit(role: str, header: Header, symbol: str, report: Report) -> Unit:
    report.warnings.append(f"{header.text!r} has no unit, and {symbol} is assumed. {_mend(role, 'If not, set')}")
    return next(unit for unit in units_of_kind(role) if unit.symbol == symbol)


def in_volts(values: np.ndarray, table: Table, options: Options, report: Report) -> np.ndarray:
    header = table.layout.headers[table.roles["voltage"]]
    unit = stated_unit("voltage", header, table, options)
    level = typical(values)
    if unit is None and 0.5 < level < MOST_CELL_VOLTS:
        report.decisions.append(f"Voltage: {header.text!r} in V, going by its size.")
        return values
    unit = unit or assumed_unit("voltage", header, "mV" if level > MOST_VOLTS else "V", report)
    is_odd = level * unit.size > MOST_VOLTS or (unit.symbol == "mV" and 0.5 < level < MOST_CELL_VOLTS)
    if is_odd and "voltage" not in options.units:
        report.warnings.append(f"The voltage is about {level * unit.size:.4g} V. {_mend('voltage', 'If not, set')}")
    report.decisions.append(f"Voltage: {header.text!r} in {unit.symbol}.")
    return scaled(values, unit)


def in_amperes(
    values: np.ndarray, time: np.ndarray, rows: np.ndarray | slice, table: Table, options: Options, report: Report
) -> np.ndarray:
    """The current of the table's `rows`, which have the given times."""
    header = table.layout.headers[table.roles["current"]]
    unit, why = stated_unit("current", header, table, options), ""
    for i, counter in table.numbers.items():
        other = table.layout.headers[i]
        if unit is None and other.unit and other.measures("charge"):
            unit = _unit_by_counter(values, time, counter[rows] * other.unit.size)
            why = f", going by {other.text!r}" if unit else ""
    if unit is None:
        volts = typical(table.numbers[table.roles["voltage"]][rows]) if "voltage" in table.roles else 12
        largest = np.abs(values).max()
        one_cell = volts < MOST_CELL_VOLTS
        if volts > MOST_VOLTS or largest > (MOST_CELL_AMPERES if one_cell else MOST_AMPERES):
            cause = f"{header.text!r} has no unit, and values up to {largest:g} could be in A or mA."
            raise InputError(cause, "Set the option units to current=A or current=mA.")
        unit = assumed_unit("current", header, "A", report)
    report.decisions.append(f"Current: {header.text!r} in {unit.symbol}{why}.")
    return scaled(values, unit)


def scaled(values: np.ndarray, unit: Unit) -> np.ndarray:
    if unit.size == 1:
        return values
    # Dividing by 1000 rounds once, where multiplying by 0.001 rounds twice.
    return values * unit.size if unit.size >= 1 else values / round(1 / unit.size)


def _unit_by_counter(current: np.ndarray, time: np.ndarray, coulombs: np.ndarray) -> Unit | None:
    """The unit in which the current adds up to what the cycler's own charge counter shows."""
    passed, counted = np.abs(current[1:]) * np.diff(time), np.abs(np.diff(coulombs))
    both = (passed > 1e-30) & (counted > 0)
    return nearest_unit("current", float(np.median(counted[both] / passed[both]))) if both.sum() > 2 else None


def typical(values: np.ndarray) -> float:
    """The median size of the values, from a sample of them."""
    return float(np.median(np.abs(values[:: len(values) // 10_000 + 1])))


def _mend(role: str, verb: str = "Set") -> str:
    *others, last = [f"{role}={unit.symbol}" for unit in units_of_kind(role) if unit.symbol[0] not in "nk"]
    return f"{verb} the option units to {', '.join(others)} or {last}."
