"""A Program as one file of C: its structs, its constant tables, and every function that its steps can reach."""

import ast
import inspect
import re
import textwrap
from collections import Counter
from dataclasses import replace
from types import FunctionType
from typing import Any

import numpy as np

from ...block.base import Block
from ..program.layout import Layout
from .assignments import Findings
from .body import Function, without_comments, words_in
from .calls import handed_back, pieces
from .helpers import HELPERS, helpers_for
from .names import OF_LIBRARY, Names, comment
from .sources import definition_of, is_generated
from .statements import Statements
from .structs import Structs, Target
from .values import (
    KIND_OF_DTYPE,
    NONE,
    Array,
    Group,
    Instance,
    Kind,
    Number,
    Origin,
    Thing,
    Untranslatable,
    Value,
    form_of,
    pointer_to,
)

INCLUDES = ["#include <math.h>", "#include <stdbool.h>", "#include <stddef.h>", "#include <stdint.h>"]
MAX_PASSES = 20


class Unit:
    def __init__(self, target: Target, taken: tuple[str, ...] = ()) -> None:
        self.target = target
        self.names = Names([*HELPERS, *OF_LIBRARY, *taken, target.type_of(Kind.WIDE), "fault"])
        self.structs = Structs(target, self.names)
        self.faults: list[tuple[type, tuple[Any, ...]]] = []
        """The error that each status from 1 up stands for."""
        self._functions: dict[Any, Function | None] = {}
        self._by_text: dict[Any, Function] = {}
        self._tables: dict[Any, tuple[str, np.ndarray]] = {}

    def fault(self, error: type, arguments: tuple[Any, ...]) -> str:
        if not (isinstance(error, type) and issubclass(error, Exception)):
            raise Untranslatable("it raises something that is not a class of errors")
        if (error, arguments) not in self.faults:
            self.faults.append((error, arguments))
        return f"@fault {self.faults.index((error, arguments)) + 1}@"

    def constant_table(self, values: np.ndarray, wish: str) -> Array:
        key = values.dtype.name, values.tobytes()
        if key not in self._tables:
            self._tables[key] = self.names.new(f"{self.target.prefix}{wish.lower()}_table"), values
        name = self._tables[key][0] if values.size else "NULL"
        return Array(name, KIND_OF_DTYPE[values.dtype.name], values.shape, is_read_only=True)

    def function(self, function: FunctionType, arguments: dict[str, Value], checked: bool) -> Function:
        """The C function for these types of argument."""
        key = function, checked, tuple(map(_type_of, arguments.values()))
        if key not in self._functions:
            self._functions[key] = None
            try:
                self._functions[key] = self._translate(function, arguments, checked)
            except Exception as raised:
                error = raised if isinstance(raised, Untranslatable) else _unforeseen(raised)
                owner = next(iter(arguments.values()), None)
                error.place = error.place or _start_of(function)
                if isinstance(owner, Instance) and issubclass(owner.layout.cls, Block):
                    error.layout = owner.layout  # The outermost block is the one that the diagram names.
                raise error from raised.__cause__ if error is raised else raised
        if (found := self._functions[key]) is None:
            raise Untranslatable(f"{function.__name__} calls itself", "Write a loop.")
        return found

    def _translate(self, function: FunctionType, arguments: dict[str, Value], checked: bool) -> Function:
        tree, found = definition_of(function), Findings()
        statements = tree.body if isinstance(tree.body, list) else [ast.copy_location(ast.Return(tree.body), tree)]
        for _ in range(MAX_PASSES):
            before = dict(found.origins), found.gives_by_pointer
            body = Statements(self, function, checked, tree, found)
            taken = [piece for name, value in arguments.items() for piece in pieces(body, _take(body, name, value))]
            if not body.block(statements):
                body.give(NONE)
            if not body.is_stale(*before):
                return self._finish(body, taken, next(iter(arguments.values()), None))
        raise Untranslatable(f"the types of the variables in {function.__name__} do not settle", "Use more names.")

    def _finish(self, body: Statements, taken: list[Number | Array | Instance], first: Value | None) -> Function:
        lines = body.tidy()
        lines = lines[:-1] if lines[-1:] == ["return;"] else lines
        used = words_in("\n".join(lines))
        needed = {place: piece for place, piece in enumerate(taken) if piece.code in used}
        parts = [piece.layout for piece in needed.values() if isinstance(piece, Instance)]
        if len(parts) > 1:
            self.structs.overlapping.update(parts)
        text = self._definition(body, [self._declaration(body, piece) for piece in needed.values()], lines, used)
        name = body.function.__name__.strip("_<>")
        wish = f"{self.structs.title(first.layout)}_{name}" if isinstance(first, Instance) else name
        # Many types of argument lead to the same text, which then serves them all.
        same = self._by_text.setdefault(
            (wish, text), Function(f"@{len(self._by_text)}@", wish, text, body.effects, [], set(), NONE, False, [])
        )
        shapes = [piece.shape for piece in needed.values() if isinstance(piece, Array)]
        sizes = ["x".join(str(n) if isinstance(n, int) else "n" for n in shape) for shape in shapes]
        same.sizes = "_".join(dict.fromkeys(sizes[:2] if len(sizes) > 2 and len(shapes[0]) == 2 else sizes))
        same.calls = [callee for callee in body.calls if callee.token in text]
        written = {origin.which for origin in body.filled if origin.kind == "argument"}
        return replace(
            same,
            effects=body.effects,
            parameters=[(place, piece.kind if isinstance(piece, Number) else None) for place, piece in needed.items()],
            written=written,
            result=body.result or NONE,
            gives_by_pointer=body.found.gives_by_pointer,
        )

    def _definition(self, body: Statements, declarations: list[str], lines: list[str], used: set[str]) -> str:
        """A function's text. After its own arguments, it takes room for its result and for a fault."""
        target, result, by_pointer = self.target, body.result or NONE, body.found.gives_by_pointer
        for room in handed_back(body, result, by_pointer):
            declarations.append(f"{target.type_of(room.kind)} *{room.code}")
            if room.code not in used:
                lines.append(f"(void){room.code};")
        if body.effects.can_fail:
            declarations.append("int *fault")
            if "fault" not in used:
                lines.insert(0, "(void)fault;")
        gives, nothing = "void ", ""
        if isinstance(result, Number) and not by_pointer:
            gives, nothing = f"{target.type_of(result.kind)} ", f" {target.literal(0, result.kind).code}"
        elif isinstance(result, Array) and not by_pointer:
            gives, nothing = f"const {target.type_of(result.kind)} *", " NULL"
        inside = "".join(f"    {line}".rstrip().replace(" @nothing@", nothing) + "\n" for line in lines)
        about = comment(inspect.getdoc(body.function) or "") if target.is_export else []
        return "\n".join([*about, f"static {gives}@name@({', '.join(declarations) or 'void'})\n{{\n{inside}}}"])

    def _declaration(self, body: Statements, piece: Number | Array | Instance) -> str:
        if isinstance(piece, Instance):
            return pointer_to(self.structs.name(piece.layout), piece.code, bool(body.effects.writes))
        if isinstance(piece, Array):
            return pointer_to(self.target.type_of(piece.kind), piece.code, bool(piece.origins & body.filled))
        return f"{self.target.type_of(piece.kind)} {piece.code}"

    def method(self, layout: Layout, name: str, **arguments: Value) -> Function:
        return self.function(getattr(layout.cls, name), {"self": Instance("self", layout), **arguments}, False)

    def text(self, entries: list[Function], ending: str, statuses: list[str] | None = None) -> str:
        """All but the includes and the structs. `ending` calls the `entries`, and `statuses` name the faults."""
        ordered: dict[str, Function] = {}

        def include(function: Function) -> None:
            for callee in function.calls:
                if callee.token not in ordered:
                    include(callee)
            ordered[function.token] = function

        for entry in entries:
            include(entry)
        texts = [function.text.replace("@name@", token) for token, function in ordered.items()]
        code = "\n\n".join([*texts, ending])
        # A local of the same name would hide a function.
        self.names.taken |= words_in(code)
        wishes = Counter(function.wish for function in ordered.values())
        names = {}
        for token, function in ordered.items():
            sizes = function.sizes if wishes[function.wish] > 1 else ""
            names[token.strip("@")] = self.names.new(f"{function.wish} {sizes}")
        names |= {f"fault {n}": statuses[n - 1] if statuses else str(n) for n in range(1, len(self.faults) + 1)}
        code = re.sub(r"@(\d+|fault \d+)@", lambda match: names.get(match[1], ""), code)
        tables = [self.table(name, values) for name, values in self._tables.values() if re.search(rf"\b{name}\b", code)]
        types = self.target.type_of(Kind.REAL), self.target.type_of(Kind.WIDE)
        helpers = helpers_for(without_comments(code), *types, self.target.suffix)
        return "\n\n".join([*tables, *helpers, code])

    def table(self, name: str, values: np.ndarray) -> str:
        numbers = ", ".join(self.target.literal(value).code for value in values.ravel().tolist())
        rows = textwrap.fill(numbers, 120, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False)
        kind = self.target.type_of(KIND_OF_DTYPE[values.dtype.name])
        return f"static const {kind} {name}[{values.size}] = {{\n{rows}\n}};"


def _start_of(function: FunctionType) -> tuple[str, int] | None:
    code = function.__code__
    return None if is_generated(function) else (code.co_filename, code.co_firstlineno)


def _type_of(value: Value) -> Any:
    if isinstance(value, Number):
        return value.kind, value.known if value.is_label else None
    if isinstance(value, Array):
        return form_of(value), value.is_list
    if isinstance(value, Group):
        return tuple(map(_type_of, value.items)), value.fields
    return form_of(value), value.owner and _type_of(value.owner) if isinstance(value, Thing) else None


def _take(body: Statements, name: str, value: Value) -> Value:
    """An argument as the function sees it, under names of its own."""
    is_only = body.stores[name] == 1

    def renamed(value: Value, key: str) -> Value:
        match value:
            case Number(is_label=False):
                return Number(body.slot(key, "number", is_only), body.widened(key, value.kind))
            case Array():
                shape = tuple(
                    n if isinstance(n, int) else Number(body.names.new(f"{key} length {axis}"), Kind.INDEX)
                    for axis, n in enumerate(value.shape)
                )
                origins = frozenset({Origin("argument", name)})
                return Array(body.names.new(key), value.kind, shape, origins, value.steps, is_list=value.is_list)
            case Instance():
                return Instance(body.names.new(key), value.layout, True, value.count)
            case Group():
                return Group(tuple(renamed(item, f"{key} {k}") for k, item in value.named_items()), value.fields)
            case Thing(owner=owner) if owner:
                return Thing(value.value, renamed(owner, key))
        return value

    own = renamed(value, name)
    body.variables[name] = own if is_only else body.bind(name, own, False)
    return own


def _unforeseen(error: Exception) -> Untranslatable:
    """Python can be written in more ways than the translator knows. numba, or Python itself, may still run it."""
    return Untranslatable(
        f"the translator cannot follow it ({type(error).__name__}: {error})", "Write it more plainly."
    )
