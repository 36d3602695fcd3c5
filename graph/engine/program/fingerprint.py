"""Digests of code, which change whenever anything that the code can reach does."""

import dis
import hashlib
import logging
import sys
import sysconfig
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import cache, cached_property, lru_cache
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path, PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, get_type_hints

import numpy as np

from ...block.code import code_objects, is_own, outside_values, unwrapped
from ...block.fields import Field
from ...block.part import Part

_SHOWN_IN_FULL = (int, float, complex, str, bytes, type(None), type(...), slice, range, np.number, np.bool_, np.dtype)
_LOADS = ("LOAD_ATTR", "LOAD_METHOD")
_strangers: dict[int, tuple[Any, str]] = {}


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()[:24]


@cache
def digest_of_engine() -> str:
    """Changes with the code that decides how numba compiles any block."""
    files = sorted(Path(__file__).parents[1].glob("numba/*.py"))
    return digest([file.read_bytes() for file in files], sys.version, sys.platform)


@cache
def battflow_version() -> str:
    """Its number, and a digest of the code and bundled files that decide a result. It is the same on every system."""
    root = Path(__file__).parents[3]
    files = [file for folder in ("graph", "blocks", "diagrams") for file in (root / folder).rglob("[!.]*")]
    texts = {
        file.relative_to(root).as_posix(): _text(file) for file in files if file.suffix in (".py", ".yaml", ".csv")
    }
    return f"{version('battflow')} ({digest(sorted(texts.items()))[:12]})"


def _text(file: Path) -> str:
    """A digest of a file, whatever its line ends."""
    return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def digest_of_code(things: Iterable[Any]) -> str:
    """Covers all that these classes and functions reach, in any method. Other processes and machines agree on it."""
    return digest(sorted({digest(_Survey().of(thing)) for thing in things}))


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


class _Survey:
    """Turns a user's code, and the data that it uses, into plain data in which no path and no comment shows.

    Compiled code can use only what `_value` knows. `setup` and the like can use any object.
    """

    def __init__(self) -> None:
        self.met: dict[int, Any] = {}
        """The classes, functions and modules met so far, and the data that is being looked into."""
        self.packages: set[str] = {"__main__"}
        """Packages that hold blocks. They are the user's own, even if they are installed."""

    def of(self, value: Any) -> Any:
        value = unwrapped(value)
        if isinstance(value, PurePath):
            return value.as_posix()
        if isinstance(value, np.ndarray) and value.dtype.kind == "f":
            mantissas, exponents = np.frexp(value)  # The last bits of a computed table differ between processors.
            return _value(np.ldexp(np.round(mantissas.astype(float) * 2**36), exponents - 36))
        if isinstance(value, _SHOWN_IN_FULL) or (isinstance(value, np.ndarray) and not value.dtype.hasobject):
            return _value(value)
        if id(value) in self.met:
            return list(self.met).index(id(value))
        self.met[id(value)] = value
        if isinstance(value, type | FunctionType | ModuleType):
            return self._code(value)
        found = self._data(value)
        del self.met[id(value)]
        return found

    def _data(self, value: Any) -> Any:
        if isinstance(value, Enum):
            return self.of(type(value)), value.name, self.of(value.value)
        if isinstance(value, set | frozenset):
            return digest_of_code(item for item in value if id(item) not in self.met)
        if isinstance(value, list | tuple | dict):
            items = value.items() if isinstance(value, dict) else value
            return self.of(type(value)), [self.of(item) for item in items]
        if isinstance(value, Field):  # Only what is set counts, so that a later battflow may add options.
            plain = vars(Field("param", value.default, value.about))
            options = {key: item for key, item in vars(value).items() if item is not plain[key] and item != plain[key]}
            return self.of([value.default, options])
        if isinstance(value, property | cached_property):
            return self.of([value.fget, value.fset] if isinstance(value, property) else value.func)
        if isinstance(value, logging.Logger) or type(value).__module__.startswith("numba."):
            return None
        with suppress(Exception):  # Any other object is what it wraps, or else what pickle would keep of it.
            kept = getattr(value, "__wrapped__", None) or value.__reduce_ex__(4)
            if isinstance(kept, tuple):
                kept = [list(part) if isinstance(part, Iterator) else part for part in kept]
            return self.of(kept)
        return self.of(type(value))

    def _code(self, thing: type | FunctionType | ModuleType) -> Any:
        name = thing.__name__ if isinstance(thing, ModuleType) else str(thing.__module__)
        package = name.partition(".")[0]
        if package == "battflow":
            return thing.__name__
        if isinstance(thing, type) and issubclass(thing, Part):
            self.packages.add(package)
        if package not in self.packages and _is_installed(name):
            if not is_own(sys.modules[name]):
                return package, thing.__name__
            return name, thing.__name__, str(getattr(sys.modules.get(package), "__version__", "")), _source(name)
        if isinstance(thing, FunctionType):
            return self._function(thing)
        # battflow puts attributes of its own in the place of fields, and Python has its own in dunders and _sunders_.
        fields = thing.fields if isinstance(thing, type) and issubclass(thing, Part) else {}
        members = {
            key: value
            for key, value in sorted(vars(thing).items())
            if key not in fields and (isinstance(value, FunctionType) or not (key[0] == "_" == key[-1]))
            if not key.startswith("__annotate")  # Python 3.14 adds it, and pickle drops it. `_hints` has what it gives.
            if not isinstance(value, ModuleType) or not value.__name__.startswith(f"{name}.")
        }
        methods = [getattr(value, "__func__", value) for value in members.values()]
        memory = {key for method in methods if isinstance(method, FunctionType) for key in _changed(method, "")}
        found = self._values(members, memory, name)
        return found if isinstance(thing, ModuleType) else (found, self.of([_hints(thing), thing.__bases__]))

    def _function(self, function: FunctionType) -> Any:
        steps = [step for code in code_objects(function.__code__) for step in dis.get_instructions(code)]
        # Of a module, only what the function names counts, unless it hands the module on.
        whole = {str(step.argval) for step, after in pairwise(steps) if after.opname not in _LOADS}
        used = {
            key: value.__name__ if isinstance(value, ModuleType) and key.rpartition(".")[2] not in whole else value
            for key, value in outside_values(function).items()
            if not key.endswith("__")
        }
        memory = _changed(function, "GLOBAL")
        rest = [function.__defaults__, function.__kwdefaults__, _hints(function), getattr(function, "stage", None)]
        rest += _imported_inside(function, steps)
        return _code(function.__code__), self._values(used, memory, function.__module__), self.of(rest)

    def _values(self, named: Mapping[str, Any], memory: set[str], module: str) -> list[Any]:
        """What code changes as it runs, such as a memo, counts as the file that gave it its first value."""
        found = []
        for name, value in named.items():
            if name in memory and isinstance(value, dict | list | set | int | float | None):
                value = _source(module)
            elif isinstance(value, str | PurePath):  # A path that is made from __file__ moves with the folder.
                file = _file_of(module)
                value = str(value).replace("\\", "/").removeprefix(file.parent.as_posix() if file else "")
            found.append((name, self.of(value)))
        return found


def _file_of(module: str) -> Path | None:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file) if file and module != "__main__" else None


def _source(module: str) -> str:
    return _text(file) if (file := _file_of(module)) and file.suffix == ".py" and file.is_file() else ""


def _is_installed(module: str) -> bool:
    if not (file := _file_of(module)):
        return module in sys.modules and not is_own(sys.modules[module])
    return bool({"site-packages", "dist-packages"} & {*file.parts}) or file.is_relative_to(sysconfig.get_path("stdlib"))


def _hints(thing: Any) -> dict[str, Any]:
    """Its annotations, which hold the units."""
    with suppress(Exception):
        hints = get_type_hints(thing, include_extras=True)
        return {name: hints[name] for name in thing.__annotations__}
    with suppress(NameError):  # From Python 3.14 on, they may name what is imported only for a type checker.
        return dict(thing.__annotations__)
    return {}


def _changed(function: FunctionType, kind: str) -> set[str]:
    """The names in the targets of its assignments: `memo` in `memo[key] = ...` or `memo.append(...)`."""
    steps = [step for code in code_objects(function.__code__) for step in dis.get_instructions(code)]
    starts = [step.positions and (step.positions.lineno, step.positions.col_offset) for step in steps]
    changes = ("STORE_SUBSCR", "STORE_GLOBAL", "append", "add", "setdefault")
    words = [step.argval if step.opname in _LOADS else step.opname for step in steps]
    targets = {at for word, at in zip(words, starts, strict=True) if word in changes}
    return {str(step.argval) for step, at in zip(steps, starts, strict=True) if at in targets and kind in step.opname}


def _imported_inside(function: FunctionType, steps: list[dis.Instruction]) -> list[Any]:
    """The modules that a function imports when it runs."""
    modules = []
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with suppress(Exception):
                module = __import__(step.argval, function.__globals__, None, names.argval or ["*"], level.argval)
                modules += [module, *(getattr(module, name) for name in names.argval or [])]
    return modules
