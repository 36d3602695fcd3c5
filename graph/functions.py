"""A plain Python function as a block."""

import inspect
from collections.abc import Mapping
from functools import lru_cache
from numbers import Real
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, ClassVar, get_type_hints

import numpy as np

from .block.base import Block, output
from .block.code import compiled_as, define
from .block.fields import param
from .block.ports import Annotation, Matrix, Vector
from .errors import InputError, Place, suggest

_KEYS = ("self", "type", "dt", "solver", "unit", "guess", "label", "enable", "reset")
"""Names that mean something else on every block."""
_MEMBERS = ("y", "time", "wired", "written", "check", "solve", "done", "update", *dir(Block))
"""Names that an input may have, but not a parameter, which is an attribute of the block."""


class FunctionBlock(Block):
    """Stands for a function until the settings say which of its arguments are parameters. The rest are inputs."""

    function: ClassVar[FunctionType]
    port_names = ("each argument that is given no value", "y, or each field of a NamedTuple")

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type[Block]:
        function = cls.function
        arguments, hints = inspect.signature(function).parameters, _hints(function)
        for name, argument in arguments.items():
            if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
                raise _refusal(function, f"takes {argument}.", "Name each input, or take a Vector.")
            if name in _KEYS or name.startswith("_") or (name in settings and name in _MEMBERS):
                cause = f"has an argument named {name}, which a block keeps for itself."
                raise _refusal(function, cause, "Rename that argument.")
        for name in settings:
            if name not in (*arguments, *_KEYS):
                cause = f"{cls.__name__} has no argument {name!r}."
                raise InputError(cause, suggest(name, arguments, "Its arguments"))
        given = {name: _type_of(settings[name], arguments[name], hints) for name in arguments if name in settings}
        # A notebook that reloads a module changes the function in place.
        version = function.__code__, repr([*arguments.values(), hints])
        return _with_parameters(function, tuple(given.items()), version)


@lru_cache(maxsize=1024)
def block_of(function: FunctionType) -> type[Block]:
    """The type of block that calls this function. Its signature is checked only once a diagram uses it."""
    names = inspect.signature(function).parameters
    cls = _class_for(function, FunctionBlock, function=staticmethod(function))
    cls.fields, cls.__annotations__ = {name: param(None) for name in names}, dict.fromkeys(names, Any)  # For its help.
    return cls


def _class_for(origin: FunctionType, base: type[Block], /, **members: Any) -> type[Block]:
    """It belongs to the function's module, so that it is checked and blamed as the user's own code."""
    identity = {"__module__": origin.__module__ or "__main__", "__doc__": origin.__doc__}
    return type(origin.__name__.strip("<>"), (base,), identity | members)


def _refusal(function: FunctionType, cause: str, mend: str) -> InputError:
    place = Place(Path(function.__code__.co_filename), function.__code__.co_firstlineno)
    return InputError(f"the function {function.__name__} {cause}", mend, place)


def _hints(function: FunctionType) -> dict[str, Any]:
    try:
        return get_type_hints(function, include_extras=True)
    except (NameError, SyntaxError, TypeError) as error:
        mend = 'Annotate with a type, such as Volts or Annotated[float, "mV"], and import it at the top of the file.'
        raise _refusal(function, f"has an annotation that cannot be read: {error}.", mend) from None


def _type_of(value: Any, argument: inspect.Parameter, hints: Mapping[str, Any]) -> Any:
    """A parameter's type: as annotated, or else as its value suggests. Text is a number with a unit."""
    if argument.name in hints:
        return hints[argument.name]
    if isinstance(value, list | tuple | np.ndarray) and (depth := np.array(value, dtype=object).ndim):
        return Vector if depth == 1 else Matrix
    if isinstance(value, bool | np.bool_):
        return bool
    if isinstance(argument.default, str):
        return str
    return Any if callable(value) or isinstance(value, Mapping) else float


def _same(value: Any) -> Any:
    return value


@compiled_as(_same)
def _one_number(value: Any) -> Any:
    if isinstance(value, tuple | list) or np.ndim(value):
        raise TypeError("it returns several numbers, so annotate its result with a NamedTuple or a Vector")
    return value


def _positional(function: FunctionType) -> FunctionType:
    """The same function without the `*` in its signature, which numba cannot call."""
    code = function.__code__
    if not code.co_kwonlyargcount or hasattr(function, "__wrapped__"):
        return function
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    return FunctionType(code, function.__globals__, function.__name__, None, function.__closure__)


@lru_cache(maxsize=1024)
def _with_parameters(
    function: FunctionType, parameters: tuple[tuple[str, Any], ...], version: tuple[CodeType, str]
) -> type[Block]:
    """The block whose one output method is such as `def y(self, speed): return _function(speed, self.area)`."""
    hints, given = _hints(function), dict(parameters)
    called = _positional(function)
    namespace = {"__name__": function.__module__ or "__main__", "_function": called, "_one_number": _one_number}
    required, optional, values = [], {}, []
    for name, argument in inspect.signature(function).parameters.items():
        value = name
        if name in given:
            value = f"self.{name}"
        elif argument.default is argument.empty:
            required.append(name)
        elif isinstance(argument.default, Real):
            optional[name] = float(argument.default)
            hints.setdefault(name, bool if isinstance(argument.default, bool) else float)
        else:  # No wire could carry it.
            value = f"_default_{name}"
            namespace[value] = argument.default
        values.append(f"{name}={value}" if argument.kind is argument.KEYWORD_ONLY and called is function else value)
    inputs, call = [*required, *optional], f"_function({', '.join(values)})"
    for name in (*inputs, "return"):
        _check_port(function, name, hints.get(name, float))
    result = call if "return" in hints else f"_one_number({call})"
    method = define(f"def y({', '.join(['self', *inputs])}):\n    return {result}\n", namespace)["y"]
    method.__defaults__ = tuple(optional.values())
    method.__annotations__ = {name: hints[name] for name in (*inputs, "return") if name in hints}
    fields = {name: param() for name in given}
    return _class_for(function, Block, y=output(method), __annotations__=given, **fields)


def _check_port(function: FunctionType, name: str, hint: Any) -> None:
    note = Annotation.of(hint)
    if (note.type in (float, int, bool) and note.dimensions < 2) or (name == "return" and hasattr(hint, "_fields")):
        return
    shown = "Matrix" if note.dimensions else inspect.formatannotation(note.type)
    if name == "return":
        raise _refusal(function, f"returns {shown}.", "Return a float, an int, a bool, a Vector or a NamedTuple.")
    mend = f"Give {name} a value, or make it a float, an int, a bool or a Vector."
    raise _refusal(function, f"takes {name} as {shown}, which no wire carries.", mend)
