"""Holding a user's block to what it declares, where a slip would give wrong numbers and no error."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations
from pathlib import Path
from random import Random
from types import FunctionType, ModuleType

import numpy as np

from ..block.base import Block
from ..block.code import dotted_globals, method_of, reach
from ..block.part import Part, parts_of, role_of
from ..block.stages import stages
from ..block.writes import assigned, written
from ..errors import InputError, Place, suggest
from .library import is_ours


@lru_cache(maxsize=4096)
def _users_functions(classes: tuple[type, ...], methods: tuple[str, ...]) -> list[FunctionType]:
    if all(map(is_ours, classes)):
        return []
    starts = filter(None, (method_of(classes[0], name) for name in methods))
    return [function for function in reach(starts, classes).functions if not is_ours(function)]


def users_functions(block: Block, *methods: str) -> list[FunctionType]:
    """The code from outside the library that these methods of a block can run."""
    return _users_functions(tuple(dict.fromkeys(type(part) for _, part in parts_of(block))), methods)


def written_by(block: Block, *methods: str) -> set[str]:
    """The attributes that a user's code writes to, in these methods of a block."""
    return {name for function in users_functions(block, *methods) for name in written(function)}


def declared_as(block: Block, *roles: str) -> set[str]:
    return {name for _, part in parts_of(block) for name, field in part.fields.items() if field.role in roles}


def _refusal(function: FunctionType, cause: str, mend: str) -> InputError:
    place = Place(Path(function.__code__.co_filename), function.__code__.co_firstlineno)
    return InputError(f"{function.__qualname__.rpartition('<locals>.')[2]} {cause}", mend, place)


def check_attributes(block: Block) -> None:
    """Once a block is set up, it has every attribute that its steps set, and each is an array of its own."""
    functions = users_functions(block, *stages(type(block)))
    if not functions:
        return
    parts = [part for _, part in parts_of(block)]
    known = {name for part in parts for name in (*vars(part), *part.fields)}
    for function in functions:
        for name in sorted(assigned(function) - known):
            of_class = [getattr(type(part), name) for part in parts if hasattr(type(part), name)]
            if not any(isinstance(member, property) for member in of_class):
                hint = "" if of_class else suggest(name, sorted(declared_as(block, "state", "scratch")))
                mend = hint if hint.startswith("Did") else f"Declare it, as in `{name}: float = state(0.0)`."
                raise _refusal(function, f"sets self.{name}, which is not a field, and is not set in setup.", mend)
    changing = declared_as(block, "state", "scratch") | written_by(block, *stages(type(block)))
    for function in users_functions(block, "setup"):
        for name, other in _overlaps(parts):
            if name in assigned(function) and changing & {name, other}:
                cause = f"makes self.{name} share its numbers with self.{other}, and a run keeps the two apart."
                raise _refusal(function, cause, "Take the slice where it is used, or take a .copy().")


def _overlaps(parts: list[Part]) -> Iterator[tuple[str, str]]:
    for part in parts:
        arrays = {name: value for name, value in vars(part).items() if isinstance(value, np.ndarray)}
        for name, other in permutations(arrays, 2):
            if role_of(part, name) is None and np.shares_memory(arrays[name], arrays[other]):
                yield name, other


def unseeded_draws(block: Block) -> Iterator[str]:
    """The calls in a user's step methods that draw from a generator outside the block."""
    for function in users_functions(block, *stages(type(block))):
        for first, *attributes in dotted_globals(function.__code__):
            value = function.__globals__.get(first)
            for name in attributes:
                value = getattr(value, name, None) if isinstance(value, ModuleType) else value
            if isinstance(getattr(value, "__self__", value), Random | np.random.RandomState | np.random.Generator):
                yield ".".join([first, *attributes])


def check_memory_is_state(block: Block) -> None:
    """A model is stepped from trial states, which cannot take back what `update` keeps anywhere else."""
    allowed = declared_as(block, "state", "scratch") | {"time"}
    for function in users_functions(block, "update"):
        if hidden := sorted(written(function) - allowed):
            cause = f"changes {hidden[0]}, which is not a state, so the block cannot be in a model."
            raise _refusal(function, cause, "Declare it with state(), or with scratch() if it is only working space.")
