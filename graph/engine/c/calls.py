"""Calling a function that has been translated: how its arguments go in, and how its result comes back."""

from dataclasses import replace
from typing import Any

from . import arrays
from .body import Body, Function
from .scalars import convert
from .sources import is_generated
from .values import (
    Array,
    Formula,
    Group,
    Instance,
    Kind,
    Number,
    Origin,
    Thing,
    Untranslatable,
    Value,
    origins_of,
    pointer_to,
)


def pieces(body: Body, value: Value) -> list[Number | Array | Instance]:
    """What a value is made of in C: numbers and addresses."""
    match value:
        case Number():
            return [] if value.is_label else [value]
        case Array():
            return [value, *(length for length in value.shape if isinstance(length, Number))]
        case Instance():
            return [value]
        case Group():
            return [piece for item in value.items for piece in pieces(body, item)]
    return pieces(body, value.owner) if isinstance(value, Thing) and value.owner else []


def handed_back(body: Body, result: Value, by_pointer: bool) -> list[Number | Array]:
    """The parts of a result that go through pointers: all of it, or else just the length of a table's row."""
    return [piece for piece in pieces(body, result)[0 if by_pointer else 1 :] if not isinstance(piece, Instance)]


def in_memory(body: Body, value: Value) -> Value:
    """With every array in it worked out."""
    if isinstance(value, Group):
        return Group(tuple(in_memory(body, item) for item in value.items), value.fields)
    return arrays.copied(body, value) if isinstance(value, Formula) else value


def _for_the_caller(result: Array, named: dict[str, Value]) -> frozenset[Origin]:
    """The origins of a function's result, with those of each argument in place of its name."""
    origins = set()
    for origin in result.origins:
        origins |= origins_of(named[origin.which]) if origin.kind == "argument" else {origin}
    return frozenset(origins)


class Calls(Body):
    def use(self, callee: Function, named: dict[str, Value]) -> Value:
        """Call it with these arguments."""
        self.take_on_effects(callee, named)
        texts, effects = self.passed(callee, named), callee.effects
        result = self.room_for(callee.result, callee.gives_by_pointer, named)
        rooms = handed_back(self, result, callee.gives_by_pointer)
        texts += [f"&{room.code}" if isinstance(room, Number) else room.code for room in rooms]
        if effects.can_fail:
            texts.append("fault")
        code = f"{callee.token}({', '.join(texts)})"
        is_pure = not (effects.writes or callee.written or effects.can_fail or callee.gives_by_pointer)
        if callee.gives_by_pointer or not isinstance(result, Number | Array):
            if not is_pure:
                self.line(f"{code};")
        elif isinstance(result, Number):
            result = Number(code, result.kind) if is_pure else self.kept(Number(code, result.kind))
        else:
            origins = _for_the_caller(result, named)
            result = self.pointer(callee.wish, replace(result, code=code, origins=origins, is_read_only=True))
            self.results.add(result.code)
        self.changes += bool(effects.writes)
        if effects.can_fail:
            with self.inside("if (*fault)"):
                self.leave()
        return result

    def take_on_effects(self, callee: Function, named: dict[str, Value]) -> None:
        self.calls.append(callee)
        self.effects.include(callee.effects)
        # A diagram's own lines have put each vector on its wire before they go on.
        held = [] if is_generated(self.function) else self.variables.values()
        self.check_aliases(callee.effects.replaces, [*named.values(), *held])
        self.outdate({Origin("member", place) for place in callee.effects.writes})
        for name in callee.written:
            for piece in pieces(self, named[name]):
                if isinstance(piece, Array):
                    self.note_write(piece)

    def passed(self, callee: Function, named: dict[str, Value]) -> list[str]:
        """The code of each argument that it uses."""
        given, texts = [piece for value in named.values() for piece in pieces(self, value)], []
        for place, kind in callee.parameters:
            piece = given[place]
            if isinstance(piece, Number):
                texts.append(convert(self, piece, piece.kind if kind is None else kind).code)
            else:
                texts.append(arrays.address(self, piece) if isinstance(piece, Array) else piece.address)
        return texts

    def kept(self, result: Number) -> Number:
        held = self.hold(result, "result")
        self.results.add(held.code)
        return held

    def room_for(self, result: Value, by_pointer: bool, named: dict[str, Value]) -> Value:
        if isinstance(result, Group):
            return Group(tuple(self.room_for(item, True, named) for item in result.items), result.fields)
        if isinstance(result, Array) and by_pointer:
            room, shared = self.buffer(result.shape, result.kind, "result"), _for_the_caller(result, named)
            shared = {origin for origin in shared if origin.kind != "fresh" or origin in self.bound}
            copies = {origin if origin.kind == "copy" else Origin("copy", origin) for origin in shared}
            return replace(room, origins=room.origins | copies, is_read_only=bool(copies))
        if isinstance(result, Array):
            return replace(
                result, shape=tuple(n if isinstance(n, int) else self.variable("length", n.kind) for n in result.shape)
            )
        return self.variable("result", result.kind) if isinstance(result, Number) and by_pointer else result

    def pointer(self, wish: str, target: Array) -> Array:
        """A variable that points to an array."""
        name = self.names.new(f"{wish} array")
        self.declare_pointer(name, target.kind)
        self.line(f"{name} = {arrays.address(self, target)};")
        return replace(target, code=name, start=None, origins=target.origins | {Origin("local", name)})

    def declare_pointer(self, name: str, kind: Kind) -> None:
        type = self.target.type_of(kind)
        self.declared[name] = lambda: f"{pointer_to(type, name, Origin('local', name) in self.filled)} = NULL;"

    def check_aliases(self, replaced: set[Any], others: list[Value | None]) -> None:
        """After `self.x = new`, another name for the old array keeps the old numbers in Python, and would not in C."""
        for other in [*others, *self.waiting] if replaced else []:
            for origin in origins_of(other):
                if origin.kind == "member" and origin.which in replaced:
                    _, name = origin.which
                    raise Untranslatable(
                        f"self.{name} is replaced while another name holds it", "Take a .copy() first."
                    )
