"""Reading from a function's code what it writes to."""

import ast
import dis
import inspect
from functools import lru_cache
from itertools import pairwise
from types import FunctionType

from .code import is_own, names_in, outside_values

_CHANGING_METHODS = ("fill", "sort", "append", "extend", "pop")


@lru_cache(maxsize=4096)
def assigned(function: FunctionType) -> frozenset[str]:
    """Each `name` in a `self.name = ...` or a `self.name += ...`."""
    steps = [step for step in dis.get_instructions(function) if step.opname != "COPY"]
    of_self = {step.argval for before, step in pairwise(steps) if "ATTR" in step.opname and _loads_self(before)}
    return names_in(function.__code__, "STORE_ATTR") & of_self


def _loads_self(step: dis.Instruction) -> bool:
    """Python 3.13 may load two variables in one step."""
    return step.argval == "self" or (isinstance(step.argval, tuple) and step.argval[-1:] == ("self",))


@lru_cache(maxsize=4096)
def written(function: FunctionType) -> frozenset[str]:
    """The attributes that a function sets, and those whose elements it sets, itself or through a plain function."""
    filled = {target.attr for target in _filled(function, ()) if isinstance(target, ast.Attribute)}
    return names_in(function.__code__, "STORE_ATTR") | filled


def _filled(function: FunctionType, callers: tuple[FunctionType, ...]) -> list[ast.expr]:
    """The expressions for the arrays that a function writes into. There are none if its source is not to be had."""
    try:
        source = inspect.getsource(function)
        nodes = list(ast.walk(ast.parse(f"if True:\n{source}" if source[0].isspace() else source)))
    except (OSError, SyntaxError):
        return []
    targets: list[ast.expr] = []
    aliases: dict[str, ast.expr] = {}
    for node in nodes:
        match node:
            case ast.Subscript(ctx=ast.Store()):
                targets.append(node)
            case ast.Assign(targets=[ast.Name(id=name)]):
                aliases[name] = _whole(node.value)
            case ast.Call():
                targets += _filled_by(node, function, callers)
    arrays = [_whole(target) for target in targets]
    return [aliases.get(array.id, array) if isinstance(array, ast.Name) else array for array in arrays]


def _filled_by(call: ast.Call, caller: FunctionType, callers: tuple[FunctionType, ...]) -> list[ast.expr]:
    callee = outside_values(caller).get(ast.unparse(call.func))
    given = {keyword.arg: keyword.value for keyword in call.keywords}
    if isinstance(callee, FunctionType) and is_own(callee) and callee not in callers:
        given |= dict(zip(callee.__code__.co_varnames, call.args, strict=False))
        names = [target.id for target in _filled(callee, (*callers, callee)) if isinstance(target, ast.Name)]
        return [given[name] for name in names if name in given]
    if isinstance(call.func, ast.Attribute) and call.func.attr in _CHANGING_METHODS and "out" not in given:
        return [call.func.value]
    return [given["out"]] if "out" in given else []


def _whole(node: ast.expr) -> ast.expr:
    """`self.A` for `self.A[i][j]`."""
    while isinstance(node, ast.Subscript):
        node = node.value
    return node
