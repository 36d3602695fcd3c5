"""Digests of code, which change whenever anything that the code can reach does."""

import hashlib
import sys
import uuid
from collections.abc import Iterable
from enum import Enum
from functools import cache, lru_cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..block.code import outside_values, unwrapped

_SHOWN_IN_FULL = (int, float, complex, str, bytes, type(None), type(...), slice, range, np.number, np.bool_, np.dtype)
_strangers: dict[int, tuple[Any, str]] = {}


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


def digest_of_value(value: Any) -> str:
    return digest(_value(value))


@lru_cache(maxsize=4096)
def _code(code: CodeType) -> str:
    return digest(code.co_code, code.co_names, code.co_varnames, code.co_argcount, _value(code.co_consts))


def _name(thing: Any) -> str:
    return f"{thing.__module__}.{thing.__qualname__}"


def _value(value: Any) -> Any:
    """Plain data that differs between any two values that would compile differently."""
    if isinstance(value, Enum):
        return _value(type(value)), value.name
    if isinstance(value, _SHOWN_IN_FULL):
        return type(value).__name__, repr(value)
    if isinstance(value, CodeType):
        return _code(value)
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, FunctionType):
        return _name(value), _code(value.__code__)
    if isinstance(value, type) and issubclass(value, Enum):
        return _name(value), [(name, _value(member.value)) for name, member in value.__members__.items()]
    if isinstance(value, type) and not hasattr(value, "class_type"):  # A jitclass has that, and code of its own.
        return _name(value), getattr(value, "_fields", None), _value(getattr(value, "_field_defaults", None))
    if isinstance(value, np.ndarray):
        return value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, dict):
        return [(key, _value(item)) for key, item in value.items()]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, tuple):
        return getattr(value, "_fields", None), [_value(item) for item in value]
    return _other(value)


def _other(value: Any) -> Any:
    if (function := unwrapped(value)) is not value:
        is_typed = getattr(value, "_frozen", False) or not getattr(value, "_can_compile", True)
        signatures = (getattr(value, "types", None) or value.signatures) if is_typed else None
        return _value(function), repr(signatures), repr(getattr(value, "targetoptions", None))
    module = str(getattr(value, "__module__", ""))
    if isinstance(value, BuiltinFunctionType | np.ufunc) or (callable(value) and module.startswith("numpy")):
        return module, getattr(value, "__name__", None) or repr(value)
    # We cannot see inside it, so it equals only itself, and no other process finds its code in the cache.
    return _strangers.setdefault(id(value), (value, uuid.uuid4().hex))[1]
