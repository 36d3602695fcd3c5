"""Reading a filter's `estimate:` and `measure:` into a first guess, covariances and bounds."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from ....graph import InputError, Model, Vector
from ....graph.authoring import ONE, Unit, Variable, located, place_of, read_difference, read_options, read_quantities

ESTIMATE_KEYS = ["initial", "std", "drift", "lower", "upper", "secant", "span"]
ALIASES = {"start": "initial"}
MEASURE_KEYS = ["std", "usual"]


@dataclass(frozen=True)
class Tuning:
    """One number of each for every element of the filter's state."""

    start: Vector
    std: Vector
    drift: Vector
    lower: Vector
    upper: Vector
    secant: Vector
    span: Vector


def _numbers(value: Any, unit: Unit | None, base: Vector, key: str) -> Vector:
    """One number for each element. A percentage of a quantity that has a unit is a share of `base`."""
    quantities = read_quantities(value)[0]
    if len(quantities) not in (1, len(base)):
        raise InputError(f"{key} has {len(quantities)} numbers.", f"Give one, or {len(base)}.")
    if unit and unit.dimension and base.all() and all(str(quantity.unit) == "%" for quantity in quantities):
        return np.abs(base) * [quantity.value / 100 for quantity in quantities]
    is_spread = key in ("std", "drift", "usual", "secant", "span")
    for quantity in quantities:
        if unit and quantity.unit and not quantity.unit.fits(unit):
            raise InputError(f"its {key}, {quantity}, has the wrong unit.", _mend_for_unit(key, quantity.unit, unit))
    numbers = np.resize([read_difference(q, unit) if is_spread else q.to(unit) for q in quantities], len(base))
    if is_spread and not ((numbers >= 0) & (numbers < 1e150)).all():
        raise InputError(f"{key} cannot be {numbers.min():g}.", "It is a standard deviation: finite, and 0 or more.")
    return numbers


def _mend_for_unit(key: str, given: Unit, unit: Unit) -> str:
    mend = f"Give it in {unit}" if unit.dimension else "Give it as a plain number"
    if str(given) == "%":
        return f"{mend}: there is nothing here to take a share of."
    if key == "drift":
        return f"{mend}. It is not a rate: a random walk that goes d in an hour goes d / 60 in one second."
    return f"{mend}."


def read_estimate(
    model: Model, vector: Mapping[str, Variable], estimate: Mapping[str, Any], has_matrices: bool
) -> Tuning:
    """What the diagram says comes first, then what the model suggests. Any other state is taken as known.

    With `has_matrices`, P0 or Q may give the doubt that std and drift do not.
    """
    parts = []
    for name, variable in vector.items():
        with located(place_of(estimate, name), f"{model.owner}.estimate.{name}"):
            parts.append(_read_one(model, name, variable, estimate, has_matrices))
    return Tuning(*(np.concatenate(column) for column in zip(*map(astuple, parts), strict=True)))


def _read_one(model: Model, name: str, variable: Variable, estimate: Mapping[str, Any], has_matrices: bool) -> Tuning:
    entry, full_name = estimate.get(name), model.short_names.get(name, name)
    if not isinstance(entry, Mapping | None):
        raise InputError("it does not say what this value is.", f"Write {name}: {{initial: ..., std: ...}}.")
    options = read_options(entry or {}, [*ESTIMATE_KEYS, *ALIASES], "an estimate")
    suggested = model.tuning.get(full_name, {})
    given = {ALIASES.get(key, key): value for key, value in [*suggested.items(), *options.items()]}
    is_parameter = full_name not in model.states

    start = _numbers(given.get("initial", variable.start), variable.unit, variable.start, "initial")
    std = _numbers(given.get("std", 0.1 * np.abs(start) if is_parameter else 0.0), variable.unit, start, "std")
    drift = _numbers(given.get("drift", 0.0), variable.unit, start, "drift")
    lower = _numbers(given.get("lower", variable.lower), variable.unit, start, "lower")
    upper = _numbers(given.get("upper", variable.upper), variable.unit, start, "upper")
    if not ((lower <= start) & (start <= upper) & np.isfinite(start)).all():
        cause = f"it starts at {start[0]:g}, outside its bounds of {lower[0]:g} and {upper[0]:g}."
        raise InputError(cause, "Change initial, lower or upper.")
    # A state may be named only to give it a start or bounds. Anything else that is named is meant to move.
    should_move = name in estimate and "std" not in given and (is_parameter or not given)
    if should_move and not has_matrices and not (std + drift).all():
        why = "it starts at 0 and has no std" if is_parameter else "it has no std"
        raise InputError(f"{why}, so the filter would never move it.", f"Write {name}: {{std: ...}}.")
    secant, span = (_numbers(given.get(key, 0.0), ONE, start, key) for key in ("secant", "span"))
    if not np.isfinite(upper[span > 0]).all():
        raise InputError("its span is a share of the distance to an upper bound, and it has none.", "Add upper.")
    return Tuning(start, std, drift, lower, upper, secant, span)


def read_measure(model: Model, measure: Mapping[str, Any]) -> tuple[Vector, Vector]:
    """The standard deviation of each measured number, and its `usual` innovation, which is 0 if none is given."""
    deviations, usual = [], []
    for name, entry in measure.items():
        with located(place_of(measure, name), f"{model.owner}.measure.{name}"):
            options = entry if isinstance(entry, Mapping) else {} if entry is None else {"std": entry}
            given = read_options(options, MEASURE_KEYS, "a measurement")
            given = given if "std" in given else {**model.tuning.get(name, {}), **given}
            if "std" not in given:
                raise InputError("the filter does not know how noisy this is.", f"Write {name}: {{std: ...}}.")
            port = model.outputs[name]
            deviations.append(_numbers(given["std"], port.unit, np.zeros(port.count), "std"))
            usual.append(_numbers(given.get("usual", 0.0), port.unit, np.zeros(port.count), "usual"))
    return np.concatenate(deviations), np.concatenate(usual)
