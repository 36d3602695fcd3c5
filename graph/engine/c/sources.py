"""Finding the syntax tree of a function, and making sure that it is the code that Python would run."""

import ast
import builtins
import io
import linecache
import tokenize
import warnings
from functools import cached_property, lru_cache
from types import CodeType, FunctionType
from typing import Any

from ...block.code import code_objects, unwrapped
from .values import Untranslatable

Definition = ast.FunctionDef | ast.Lambda


class _File:
    def __init__(self, text: str) -> None:
        self.text = text
        with warnings.catch_warnings(action="ignore"):
            self.tree = ast.parse(text)

    @cached_property
    def definitions(self) -> dict[int, list[Definition]]:
        """By the line on which each starts, with its decorators."""
        found: dict[int, list[Definition]] = {}
        for node in ast.walk(self.tree):
            if isinstance(node, Definition):
                lines = [each.lineno for each in (node, *getattr(node, "decorator_list", []))]
                found.setdefault(min(lines), []).append(node)
        return found

    @cached_property
    def codes(self) -> list[CodeType]:
        with warnings.catch_warnings(action="ignore"):
            return list(code_objects(compile(self.tree, "", "exec", dont_inherit=True)))

    @cached_property
    def comments(self) -> dict[int, str]:
        tokens = tokenize.generate_tokens(io.StringIO(self.text).readline)
        texts = {token.start[0]: token.string.lstrip("# ") for token in tokens if token.type == tokenize.COMMENT}
        return {line: text for line, text in texts.items() if not text.startswith(("noqa", "pyright", "fmt"))}


@lru_cache(maxsize=128)
def _parsed(text: str) -> _File:
    return _File(text)


def _file_of(function: FunctionType) -> _File:
    return _parsed("".join(linecache.getlines(function.__code__.co_filename, function.__globals__)))


def _essence(code: CodeType) -> Any:
    """What a function does, whichever way its calls were compiled: that depends on the imports around it."""
    constants = [(_essence(c) if isinstance(c, CodeType) else repr(c)) for c in code.co_consts]
    return code.co_name, code.co_firstlineno, code.co_names, code.co_varnames, constants, _operations(code)


def _operations(code: CodeType) -> list[tuple[str, str]]:
    import dis

    steps = (step for step in dis.get_instructions(code) if step.opname not in ("PUSH_NULL", "EXTENDED_ARG"))
    plain = ((step.opname.replace("LOAD_METHOD", "LOAD_ATTR"), step) for step in steps)
    return [
        (name, "" if step.opcode in dis.hasjrel or isinstance(step.argval, CodeType) else repr(step.argval))
        for name, step in plain
    ]


def is_generated(function: FunctionType) -> bool:
    """Whether battflow wrote it, as it does a diagram's own lines. It then has no file for a message to name."""
    return function.__code__.co_filename.startswith("<battflow")


def definition_of(function: FunctionType) -> Definition:
    """The file may have been edited since it was imported, so its text counts only if it compiles to the same code."""
    code = function.__code__
    for _ in range(2):
        try:
            file = _file_of(function)
            alike = [
                other
                for other in file.codes
                if (other.co_name, other.co_firstlineno) == (code.co_name, code.co_firstlineno)
            ]
        except (SyntaxError, ValueError):
            file, alike = None, []
        if file and any(
            other.replace(co_filename=code.co_filename) == code or _essence(other) == _essence(code) for other in alike
        ):
            found = [node for node in file.definitions[code.co_firstlineno] if _encloses(node, code)]
            if found:
                return found[-1]
        linecache.checkcache(code.co_filename)
    cause = f"the source of {function.__qualname__} cannot be found, or has changed since it was loaded"
    raise Untranslatable(cause, "Keep it in a file or a notebook, and load it again.")


def _encloses(node: Definition, code: CodeType) -> bool:
    """Several lambdas may stand on one line."""
    if isinstance(node, ast.FunctionDef):
        return node.name == code.co_name
    body = node.body
    first, last = (body.lineno, body.col_offset), (body.end_lineno or 0, body.end_col_offset or 0)
    spots = [(line, start) for line, _, start, end in code.co_positions() if line and start is not None and end]
    return code.co_name == "<lambda>" and all(first <= spot <= last for spot in spots)


def comments_of(function: FunctionType) -> dict[int, str]:
    return _file_of(function).comments


def outside(function: FunctionType, name: str) -> Any:
    """What a name that is not a local stands for."""
    code = function.__code__
    if name in code.co_freevars and function.__closure__:
        return function.__closure__[code.co_freevars.index(name)].cell_contents
    for namespace in (function.__globals__, vars(builtins)):
        if name in namespace:
            return namespace[name]
    raise Untranslatable(f"{name} has no value here", "Give it one on every way to this line.")


def as_compiled(value: Any) -> Any:
    """The function to translate in place of one that only suits Python, or that numba has wrapped."""
    if (inner := unwrapped(value)) is not value and (
        hasattr(value, "ufunc") or not getattr(value, "_can_compile", True)
    ):
        raise Untranslatable(f"{inner.__name__} has types that only numba knows", "Use a plain function.")
    return getattr(inner, "compiled_as", inner) if isinstance(inner, FunctionType) else inner
