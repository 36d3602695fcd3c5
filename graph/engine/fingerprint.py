"""Digests of code, which change whenever anything that the code can reach does."""

import hashlib
import sys
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..block.code import outside_values


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()[:24]


@cache
def digest_of_engine() -> str:
    """Changes with the code that decides how any block is compiled."""
    names = ("compiler.py", "functions.py", "instances.py", "pipeline.py")
    return digest([Path(__file__).with_name(name).read_bytes() for name in names], sys.version, sys.platform)


def digest_of_functions(functions: Iterable[FunctionType]) -> str:
    """Covers their bytecode, their defaults, and the global values that compiled code freezes."""
    return digest(
        *((_name(f), _code(f.__code__), _value(f.__defaults__), _value(outside_values(f))) for f in functions)
    )


@lru_cache(maxsize=4096)
def _code(code: CodeType) -> str:
    return digest(code.co_code, code.co_names, code.co_varnames, code.co_argcount, _value(code.co_consts))


def _name(thing: Any) -> str:
    return f"{thing.__module__}.{thing.__qualname__}"


def _value(value: Any) -> Any:
    value = getattr(value, "py_func", value)
    if isinstance(value, CodeType):
        return _code(value)
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, FunctionType):
        return _name(value), _code(value.__code__)
    if isinstance(value, type):
        return _name(value), getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, dict):
        return [(key, _value(item)) for key, item in value.items()]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    return [_value(item) for item in value] if isinstance(value, tuple) else repr(value)
