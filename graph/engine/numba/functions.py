"""Handing a plain Python function to numba, together with the plain functions that it calls."""

from types import CellType, FunctionType, ModuleType
from typing import Any

import numba

from ...block.code import is_own, outside_values, reach
from ...plan.library import is_ours
from ..program.fingerprint import digest, digest_of_functions
from .pipeline import PieceCompiler, UsersCompiler

_dispatchers: dict[str, Any] = {}


def compiled(function: FunctionType, checked: bool = False) -> Any:
    """A numba function for the same code. It is compiled when other compiled code first calls it.

    Indices are `checked` in a user's function, and in every function that it hands its arrays to.
    """
    checked = checked or not is_ours(function)
    key = digest(digest_of_functions(reach([function], []).functions), checked)
    if key in _dispatchers:
        return _dispatchers[key]
    # The twin has the same bytecode, and globals of its own in which each helper is compiled too.
    names: dict[str, Any] = {"__name__": __name__}  # The cache needs a module that any process can import.
    cells = {name: CellType(None) for name in function.__code__.co_freevars}
    twin = FunctionType(function.__code__, names, None, function.__defaults__, tuple(cells.values()))
    twin.__qualname__ = f"{function.__qualname__}_{key}"  # No two versions may share a symbol.
    options: dict[str, Any] = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    if is_ours(function):
        # Only generated code can be handed an array that a user's block allocated.
        setattr(twin, "counts_references", function.__module__ == "battflow.generated")  # noqa: B010
        options |= {"pipeline_class": PieceCompiler, "boundscheck": checked}
    else:
        options |= {"pipeline_class": UsersCompiler, "boundscheck": True}
    _dispatchers[key] = numba.njit(**options)(twin)
    for name, value in outside_values(function).items():
        if is_own(value):
            value = ModuleType(value.__name__) if isinstance(value, ModuleType) else compiled(value, checked)
        module, _, attribute = name.rpartition(".")
        if module:
            setattr(names[module], attribute, value)
        elif name in cells:
            cells[name].cell_contents = value
        names[name] = value
    return _dispatchers[key]
