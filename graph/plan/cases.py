"""The `cases:` of a diagram: named settings, each with its own expectations."""

from collections.abc import Mapping
from typing import Any

from ..block.settings import read_options, shown
from ..errors import InputError, located, suggest
from ..files.data import Entries, place_of
from ..files.spec import Spec

CASE_KEYS = ["about", "set", "expect", "metrics", "plots"]

# What a paper says of one experiment is not what it says of another.
_NOT_INHERITED = ("published", "correction", "note")


def apply_case(spec: Spec, name: str | None) -> tuple[Spec, Entries]:
    """The diagram with this case's metrics and plots, and the case's settings."""
    if name is None:
        return spec, Entries()
    cases = spec.get("cases", {})
    if name not in cases:
        mend = suggest(name, cases, "Its cases") if cases else "It has no cases."
        raise InputError(f"the diagram has no case {name!r}.", mend, place_of(spec, "cases"))
    with located(place_of(cases, name)):
        case = read_options(cases[name] or {}, CASE_KEYS, f"the case {name}")
        settings, expectations, changes = (_mapping(case, key) for key in ("set", "expect", "metrics"))
    metrics = Entries.of(spec.get("metrics", {}))
    for key, entry in metrics.items():
        if isinstance(entry, Mapping):
            metrics[key] = Entries.of(entry, dict.fromkeys(_NOT_INHERITED))
    for key, change in changes.items():
        if isinstance(change, Mapping) and isinstance(metrics.get(key), Mapping):
            change = Entries.of(metrics[key], change)
        metrics.put(key, change, place_of(changes, key))
    for key, bounds in expectations.items():
        place = place_of(expectations, key)
        if not isinstance(metrics.get(key), Mapping):
            raise InputError(f"there is no metric {key!r} to expect anything of.", suggest(key, metrics), place)
        metrics.put(key, Entries.of(metrics[key], {"expect": bounds}), place)
    spec = spec.copy()
    spec["metrics"] = metrics
    if "plots" in case:
        spec["plots"] = case["plots"] if isinstance(case["plots"], list) else [case["plots"]]
    return spec, settings


def _mapping(case: Mapping[str, Any], key: str) -> Entries:
    value = case.get(key) or {}
    if not isinstance(value, Mapping):
        raise InputError(f"{key} should be a mapping, not {shown(value)}.", f"Write {key}: {{name: value}}.")
    return Entries.of(value)
