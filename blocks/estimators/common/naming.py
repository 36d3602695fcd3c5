"""The names of what a block estimates in its model, and their order on a `state` wire."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ....graph import InputError, Model, Port
from ....graph.authoring import NOWHERE, Entries, Place, Variable, place_of, read_words, suggest


def _as_port(name: Any) -> str:
    """The entry A[1, 0] gives its name to ports as A_1_0."""
    return re.sub(r" *(?:\[|,) *(\d+) *\]?", r"_\1", read_words(name))


def by_name(given: Any, what: str) -> Mapping[str, Any]:
    """A mapping from names to their options. A list of names, or one name, gives no options."""
    entries = Entries(place_of(given))
    if isinstance(given, Mapping):
        for name, options in given.items():
            entries.put(_as_port(name), options, place_of(given, name))
        return entries
    if given is None:
        return entries
    for index, name in enumerate(given if isinstance(given, list | tuple) else [given]):
        if _as_port(name) in entries:
            raise InputError(f"{what} names something twice: {name}.", "Name each once.")
        entries.put(_as_port(name), None, place_of(given, index))
    return entries


def state_vector(model: Model, names: Sequence[str]) -> dict[str, Variable]:
    if len({model.short_names.get(name, name) for name in names}) < len(names):
        raise InputError("it names something twice.", "Name each state or parameter once.")
    return model.vector(names)


def contents(model: Model, vector: Mapping[str, Variable]) -> tuple[str, ...]:
    """What each part of a state vector is, by its full name."""
    return tuple(model.short_names.get(name, name) for name in vector)


def check_measurable(model: Model, name: str, place: Place = NOWHERE) -> None:
    if name not in model.outputs or name in model.inputs:
        mend = suggest(name, model.outputs.keys() - model.inputs.keys(), "Its outputs")
        raise InputError(f"the model has no output {name!r} to measure.", mend, place)


def check_order(wire: Port, wanted: Sequence[str]) -> None:
    """A filter's `state` says what it holds, and must start with what is wanted. Any other wire is trusted."""

    def agree(theirs: str, ours: str) -> bool:  # One model may be the other inside a subsystem.
        return theirs == ours or theirs.endswith(f".{ours}") or ours.endswith(f".{theirs}")

    if wire.names and not all(map(agree, wire.names, wanted)):
        cause = f"its state input holds {', '.join(wire.names)}, and it expects {', '.join(wanted)}."
        raise InputError(cause, "Give it the filter's model, and name the same parameters in the same order.")
