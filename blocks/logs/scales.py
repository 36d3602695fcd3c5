"""The units of a log's columns: as given, as written, or as the numbers show."""

import numpy as np

from ...graph import InputError
from .header import Header
from .options import Options
from .report import Report
from .series import thinned, typical
from .table import Rows, Table
from .vocabulary import Unit, unit_of, units_of_kind, vocabulary

# Beyond these, a number with no unit is as likely to be in thousandths.
MOST_VOLTS = 1500
MOST_AMPERES = 2000
MOST_CELL_AMPERES = 200
MOST_CELL_VOLTS = 5.5
# Beyond these, even a stated unit is doubted.
USUAL_VOLTS = 1000
USUAL_CELL_AMPERES = 500

_TEMPERATURE_UNITS = ("degC", "degF", "K")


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
    return _unit_called(symbol)


def overruled(role: str, header: Header, stated: Unit, shown: Unit, witness: str, report: Report) -> Unit:
    """The unit that the numbers show in place of the stated one, with a warning."""
    report.warnings.append(
        f"{header.text!r} is said to be in {stated.symbol}, but {witness}. It is read in {shown.symbol}. "
        f"If wrongly, set the option units to {role}={stated.symbol}."
    )
    return shown


def in_volts(values: np.ndarray, table: Table, options: Options, report: Report) -> np.ndarray:
    header = table.layout.headers[table.roles["voltage"]]
    unit = stated_unit("voltage", header, table, options)
    level = typical(values)
    if unit is None and _is_one_cell(level):
        report.decisions.append(f"Voltage: {header.text!r} in V, going by its size.")
        return values
    by_size = _unit_called("uV" if level > 1000 * MOST_VOLTS else "mV" if level > MOST_VOLTS else "V")
    unit = unit or assumed_unit("voltage", header, by_size.symbol, report)
    if "voltage" not in options.units:
        too_high = level * unit.size > MOST_VOLTS and unit.symbol != "kV"
        too_low = unit.size < 1 and _is_one_cell(level)
        # With no current beside it, the voltage need not be a cell's.
        is_battery = "current" in table.roles or (too_high and _is_one_cell(level * by_size.size))
        if (too_high or too_low) and is_battery:
            unit = overruled("voltage", header, unit, by_size, f"it holds about {level:.4g}", report)
        elif too_low or level * unit.size > USUAL_VOLTS:
            report.warnings.append(f"The voltage is about {level * unit.size:.4g} V. {_mend('voltage', 'If not, set')}")
    report.decisions.append(f"Voltage: {header.text!r} in {unit.symbol}.")
    return scaled(values, unit)


def in_amperes(
    values: np.ndarray, time: np.ndarray, rows: Rows, table: Table, options: Options, report: Report
) -> np.ndarray:
    """The current of the table's `rows`, which have the given times."""
    header = table.layout.headers[table.roles["current"]]
    unit, why = stated_unit("current", header, table, options), ""
    counters = _sizes_by_counters(values, time, rows, table)
    volts = typical(table.numbers[table.roles["voltage"]][rows]) if "voltage" in table.roles else 12
    largest = np.abs(values).max()
    if unit and "current" not in options.units:
        is_one_cell = _is_one_cell(volts / 1000 if volts > MOST_VOLTS else volts)
        is_huge = is_one_cell and largest * unit.size > USUAL_CELL_AMPERES
        unit = _checked_current(header, unit, counters, largest if is_huge else 0, report)
    for name, size in counters.items():
        if unit is None and (unit := nearest_unit("current", size)):
            why = f", going by {name!r}"
    if unit is None:
        if volts > MOST_VOLTS or largest > (MOST_CELL_AMPERES if volts < MOST_CELL_VOLTS else MOST_AMPERES):
            cause = f"{header.text!r} has no unit, and values up to {largest:g} could be in A or mA."
            raise InputError(cause, "Set the option units to current=A or current=mA.")
        unit = assumed_unit("current", header, "A", report)
    report.decisions.append(f"Current: {header.text!r} in {unit.symbol}{why}.")
    return scaled(values, unit)


def temperature_unit(values: np.ndarray, header: Header, options: Options, report: Report) -> Unit | None:
    """The unit of a cell's temperature. The ranges of °C and K in which cells are used do not overlap."""
    if text := options.units.get("temperature"):
        unit = unit_of(text) or unit_of(f"deg{text}")
        if unit is None or unit.symbol not in _TEMPERATURE_UNITS:
            mend = "Set the option units to temperature=degC, temperature=degF or temperature=K."
            raise InputError(f"{text!r} is not a unit of temperature.", mend)
        return unit
    known = values[np.isfinite(values)]
    unit, (least, most) = header.unit, np.percentile(known[thinned(len(known))], [5, 95])
    if unit is None or unit.symbol not in _TEMPERATURE_UNITS:
        return unit
    witness = f"it holds {least:.4g} to {most:.4g}"
    if unit.symbol != "K" and 220 < least <= most < 380:
        return overruled("temperature", header, unit, _unit_called("K"), witness, report)
    if unit.symbol == "K" and most < 120:
        return overruled("temperature", header, unit, _unit_called("degC"), witness, report)
    if least > (400 if unit.symbol == "K" else 150):
        report.warnings.append(f"{header.text!r} is said to be in {unit.symbol}, but {witness}. Check its scale.")
    return unit


def scaled(values: np.ndarray, unit: Unit) -> np.ndarray:
    if unit.size == 1:
        return values
    # Dividing by 1000 rounds once, where multiplying by 0.001 rounds twice.
    return values * unit.size if unit.size >= 1 else values / round(1 / unit.size)


def _checked_current(header: Header, unit: Unit, counters: dict[str, float], huge: float, report: Report) -> Unit:
    """The stated unit, unless a charge counter disputes it and makes the `huge` current of one cell ordinary."""
    if any(1 / 20 < size / unit.size < 20 for size in counters.values()):
        return unit
    for name, size in counters.items():
        if huge and size < unit.size and (shown := nearest_unit("current", size)):
            return overruled("current", header, unit, shown, f"{name!r} counts it as {shown.symbol}", report)
        # The fault may as well lie in the time or in the counter.
        report.warnings.append(
            f"{name!r} counts {size / unit.size:.3g} times the charge that the current and the time give. "
            "If the unit of either is wrong, set the option units, such as current=mA or time=ms."
        )
        return unit
    if huge:
        amperes = huge * unit.size
        report.warnings.append(f"The current of one cell reaches {amperes:.4g} A. {_mend('current', 'If not, set')}")
    return unit


def _sizes_by_counters(current: np.ndarray, time: np.ndarray, rows: Rows, table: Table) -> dict[str, float]:
    """By each of the cycler's own charge counters, how many amperes one unit of the current is."""
    sample = np.arange(1, len(time), len(time) // 10_000 + 1)
    passed = np.abs(current[sample]) * (time[sample] - time[sample - 1])
    is_load = (passed > 1e-30) & (np.abs(current[sample]) > 0.01 * np.abs(current).max())
    sizes = {}
    for i, values in table.numbers.items():
        header = table.layout.headers[i]
        if header.unit and header.measures("charge"):
            counter = values[rows]
            counted = np.abs(counter[sample] - counter[sample - 1]) * header.unit.size
            both = is_load & (counted > 0)
            # A column that seldom changes is too coarse, or is a capacity and no counter.
            if both.sum() > max(2, 0.1 * is_load.sum()):
                sizes[header.text] = float(np.median(counted[both] / passed[both]))
    return sizes


def _is_one_cell(volts: float) -> bool:
    return 0.5 < volts < MOST_CELL_VOLTS


def _unit_called(symbol: str) -> Unit:
    return vocabulary().units[symbol.lower()]


def _mend(role: str, verb: str = "Set") -> str:
    *others, last = [f"{role}={unit.symbol}" for unit in units_of_kind(role) if unit.symbol[0] not in "nk"]
    return f"{verb} the option units to {', '.join(others)} or {last}."
