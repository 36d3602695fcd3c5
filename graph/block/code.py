"""Reading and making code: what a method reaches, and functions defined from generated source."""

import dis
import hashlib
import linecache
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

# numba brings its own versions of these packages' functions.
_KNOWN_TO_NUMBA = {"numba", "numpy", "scipy", *sys.stdlib_module_names}


def compiled_as(replacement: Callable[..., Any]) -> Callable[[Function], Function]:
    """Mark a function that only makes Python behave as `replacement` already does when compiled."""

    def mark(function: Function) -> Function:
        setattr(function, "compiled_as", replacement)  # noqa: B010
        return function

    return mark


def is_own(value: Any) -> bool:
    """Whether this is a Python function or a module whose code we compile ourselves."""
    if isinstance(value, ModuleType):
        return value.__name__.partition(".")[0] not in _KNOWN_TO_NUMBA
    return isinstance(value, FunctionType) and str(value.__module__).partition(".")[0] not in _KNOWN_TO_NUMBA


def code_objects(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the comprehensions and functions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_objects(constant)


@lru_cache(maxsize=4096)
def names_in(code: CodeType, *operations: str) -> frozenset[str]:
    """The names that these bytecode operations act on."""
    instructions = (instruction for inner in code_objects(code) for instruction in dis.get_instructions(inner))
    return frozenset(instruction.argval for instruction in instructions if instruction.opname in operations)


def attributes_in(function: FunctionType) -> frozenset[str]:
    return names_in(function.__code__, "LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR", "LOAD_SUPER_ATTR")


@lru_cache(maxsize=4096)
def dotted_globals(code: CodeType) -> list[list[str]]:
    """Each global name that the code reads, with the attributes after it, as in np.random.normal."""
    found: list[list[str]] = []
    for inner in code_objects(code):
        words = []
        for step in dis.get_instructions(inner):
            if step.opname == "LOAD_GLOBAL":
                found.append(words := [step.argval])
            elif step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                words.append(step.argval)
            else:
                words = []
    return found


def outside_values(function: FunctionType) -> dict[str, Any]:
    """What a function takes from outside itself: globals, closure cells and `module.attribute`."""
    names = sorted(names_in(function.__code__, "LOAD_GLOBAL") & function.__globals__.keys())
    found = {name: function.__globals__[name] for name in names}
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    found |= {name: cell.cell_contents for name, cell in cells if name != "__class__"}
    modules = [(name, value) for name, value in found.items() if isinstance(value, ModuleType) and is_own(value)]
    for name, module in modules:  # The list grows as modules inside modules turn up.
        for attribute in sorted(attributes_in(function) & vars(module).keys()):
            value = found[f"{name}.{attribute}"] = vars(module)[attribute]
            if isinstance(value, ModuleType) and is_own(value) and name.count(".") < 3:
                modules.append((f"{name}.{attribute}", value))
    return {name: getattr(value, "compiled_as", value) for name, value in found.items()}


def unwrapped(value: Any) -> Any:
    """The Python function inside one that numba's `njit` or `vectorize` has wrapped. Any other value is itself."""
    if str(type(value).__module__).startswith("numba."):
        return getattr(getattr(value, "_dispatcher", value), "py_func", value)
    return value


def method_of(cls: Any, name: str) -> FunctionType | None:
    """The function behind a method or a property."""
    member = getattr(cls, name, None)
    member = member.fget if isinstance(member, property) else member
    return member if isinstance(member, FunctionType) else None


@lru_cache(maxsize=4096)
def _asked_of_super(code: CodeType) -> tuple[str, ...]:
    """Each `name` in a `super().name`."""
    loads = ("LOAD_GLOBAL", "LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR")
    steps = [step for inner in code_objects(code) for step in dis.get_instructions(inner) if step.opname in loads]
    after = [steps[index:] for index, step in enumerate(steps) if step.argval == "super"]
    return tuple(next((step.argval for step in rest if step.opname != "LOAD_GLOBAL"), "") for rest in after)


def _inherited(function: FunctionType, classes: list[type]) -> list[FunctionType | None]:
    """The methods that a function calls through `super()`, when it runs as a method of one of `classes`."""
    if "__class__" not in function.__code__.co_freevars or not function.__closure__:
        return []
    owner = function.__closure__[function.__code__.co_freevars.index("__class__")].cell_contents
    heirs = [cls for cls in classes if issubclass(cls, owner)]
    return [method_of(super(owner, cls), name) for cls in heirs for name in _asked_of_super(function.__code__)]


@dataclass(frozen=True)
class Reach:
    """The functions that some methods can call, and every attribute name in them."""

    functions: tuple[FunctionType, ...]
    attributes: frozenset[str]


def reach(starts: Iterable[FunctionType], classes: Iterable[type]) -> Reach:
    """Follow calls from `starts` into plain functions, and into methods of `classes` and their bases by name."""
    classes = list(classes)
    functions = list(dict.fromkeys(starts))
    attributes: set[str] = set()
    for function in functions:  # The list grows as calls are found.
        new = sorted(attributes_in(function) - attributes)
        attributes.update(new)
        called = [unwrapped(value) for value in outside_values(function).values()]
        bases = [value for value in called if any(value is base for cls in classes for base in cls.__mro__)]
        called += [method_of(base, name) for base in bases for name in sorted(attributes_in(function))]
        called += [method_of(cls, name) for name in new for cls in classes]
        called += _inherited(function, classes)
        for other in called:
            if isinstance(other, FunctionType) and is_own(other) and other not in functions:
                functions.append(other)
    return Reach(tuple(functions), frozenset(attributes))


def define(source: str, namespace: dict[str, Any]) -> dict[str, Any]:
    """Run source that battflow generated, and keep its text for tracebacks and debuggers."""
    name = f"<battflow {hashlib.sha256(source.encode()).hexdigest()[:12]}>"
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    defined = {"__name__": "battflow.generated", **namespace}
    exec(compile(source, name, "exec"), defined)
    return defined
