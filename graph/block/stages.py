"""What a block class declares through its methods: the stages of a step, and their ports."""

import inspect
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from types import FunctionType
from typing import Any, get_type_hints

import numpy as np

from ..errors import InputError, Place, suggest
from .base import Block
from .code import method_of, names_in, reach
from .part import annotations
from .ports import Annotation

_NAMED_STAGES = ("check", "solve", "done", "update")
_HOOKS = ("ports", "setup", "ends")


@dataclass(frozen=True)
class Stage:
    """One method that runs at each step, or a state that is an output."""

    name: str
    kind: str
    """check, solve, done, update, output, constraint, state, derivative, reset, ending or jump."""
    function: FunctionType | None = None
    arguments: dict[str, Annotation] = field(default_factory=dict)
    defaults: dict[str, float] = field(default_factory=dict)
    results: dict[str, Annotation] = field(default_factory=dict)
    returns_tuple: bool = False
    moves: str = ""
    """The state of which this is the derivative."""
    limits: tuple[str, str] = ("", "")
    """The parameters that that state is kept between."""


@lru_cache(maxsize=1024)
def stages(cls: type[Block]) -> dict[str, Stage]:
    found: dict[str, Stage] = {}
    for name in dict.fromkeys(name for base in reversed(cls.__mro__) for name in vars(base)):
        function = method_of(cls, name)
        kind = name if name in _NAMED_STAGES else getattr(function, "stage", None)
        if function and kind:
            found[name] = _read_method(cls, name, kind, function)
    for name, declared in cls.fields.items():
        if declared.output:
            annotation = annotations(cls)[name]
            if annotation.size is None and np.ndim(declared.default) == 1:
                annotation = Annotation(float, annotation.unit_text, len(declared.default), 1, annotation.same)
            found[name] = Stage(name, "state", results={name: annotation})
    return found


def _read_method(cls: type[Block], name: str, kind: str, function: FunctionType) -> Stage:
    def refuse(cause: str, mend: str) -> InputError:
        place = Place(Path(function.__code__.co_filename), function.__code__.co_firstlineno)
        return InputError(f"{cls.__name__}.{name} {cause}", mend, place)

    def port(hint: Any) -> Annotation:
        annotation = Annotation.of(hint)
        if annotation.type not in (float, int, bool) or annotation.dimensions > 1:
            raise refuse(f"has a port of type {hint}.", "A port is a float, an int, a bool or a Vector.")
        return annotation

    try:
        hints = get_type_hints(function, include_extras=True)
    except NameError as error:
        raise refuse(f"has an annotation that cannot be read: {error}.", "Import that name.") from None
    parameters = list(inspect.signature(function).parameters.values())[1:]
    if any(parameter.kind is not parameter.POSITIONAL_OR_KEYWORD for parameter in parameters):
        raise refuse("takes * or ** arguments.", "Name each input, or take a Vector and declare it in `ports`.")
    if name in cls.fields:
        raise refuse("has the name of a field.", "Rename one, or declare the field as state(output=True).")
    written = names_in(function.__code__, "STORE_ATTR")
    changed = [other for other in sorted(written) if other in cls.fields and cls.fields[other].role == "state"]
    if changed and kind not in ("update", "reset"):
        raise refuse(f"changes the state {changed[0]}.", "It may be called many times a step: do that in `update`.")

    arguments = {parameter.name: port(hints.get(parameter.name, float)) for parameter in parameters}
    defaults = {p.name: float(p.default) for p in parameters if isinstance(p.default, int | float)}
    returned = hints.get("return", float)
    returns_tuple = kind == "output" and hasattr(returned, "_fields")
    if returns_tuple:
        members = get_type_hints(returned, include_extras=True)
        results = {member: port(members.get(member, float)) for member in returned._fields}
    else:
        results = {name: port(returned)} if kind in ("output", "constraint") else {}
    moves, lower, upper = getattr(function, "moves", ("", "", ""))
    states = [other for other, declared in cls.fields.items() if declared.role == "state"]
    if kind == "derivative" and (moves not in states or annotations(cls)[moves].type is not float):
        raise refuse(f"is the derivative of {moves!r}, which is no float state.", suggest(moves, states, "Its states"))
    for limit in {lower, upper} - {"", *cls.fields}:
        raise refuse(f"has the limit {limit!r}, which is not a parameter.", suggest(limit, cls.fields, "Its fields"))
    return Stage(name, kind, function, arguments, defaults, results, returns_tuple, moves, (lower, upper))


def stages_of_kind(cls: type[Block], *kinds: str) -> list[Stage]:
    return [stage for stage in stages(cls).values() if stage.kind in kinds]


@lru_cache(maxsize=4096)
def reads(classes: tuple[type, ...], *methods: str) -> frozenset[str]:
    """The attributes that these methods of `classes[0]` can reach, through its parts' classes too."""
    starts = [function for name in methods if (function := method_of(classes[0], name))]
    return reach(starts, classes).attributes


def is_live(cls: type[Block], name: str) -> bool:
    """Whether changing this parameter during a run has its full effect."""
    declared = cls.fields[name]
    if declared.live is not None:
        return declared.live
    is_limit = any(name in stage.limits for stage in stages(cls).values())
    return (is_limit or name in reads((cls,), *stages(cls))) and name not in reads((cls,), *_HOOKS)
