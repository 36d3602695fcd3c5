"""Translating what gives a value a place: a local, a field, an element, or the function's result."""

import ast
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from types import FunctionType
from typing import Any, cast

from . import arrays, scalars
from .body import Translator
from .calls import in_memory, pieces
from .expressions import Expressions, arithmetic
from .functions import array, number
from .scalars import convert, to_store
from .sources import Definition, comments_of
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
    as_number,
    described,
    fixed_size,
    form_of,
    origins_of,
    pointer_to,
    whole,
)

Variables = dict[str, Value | None]


@dataclass
class Findings:
    """What one pass over a function finds out that the lines before needed to know. Passes go on until it is stable."""

    kinds: dict[str, Kind] = field(default_factory=dict)
    origins: dict[str, frozenset[Origin]] = field(default_factory=dict)
    gives_by_pointer: bool = False


def names_in(trees: Sequence[ast.AST], context: type) -> list[str]:
    nodes = (node for tree in trees for node in ast.walk(tree))
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, context)]


def _seen_outside(value: Array) -> frozenset[Origin]:
    """The arrays of the function's caller that this one may be."""
    originals = (origin.which if origin.kind == "copy" else origin for origin in value.origins)
    return frozenset(origin for origin in originals if origin.kind in ("member", "argument"))


def _outliving(tree: Definition) -> list[str]:
    """The names that a loop may assign on one turn, and that are read when it has gone on to others."""
    loads, found = Counter(names_in([tree], ast.Load)), []
    loops = (node for node in ast.walk(tree) if isinstance(node, ast.For | ast.While))
    for node in {node for loop in loops for node in ast.walk(loop) if isinstance(node, ast.For | ast.While | ast.If)}:
        for block in (node.body, node.orelse):
            lines = [line for line in block if isinstance(line, ast.Assign | ast.AnnAssign)]
            inside = Counter(names_in(block, ast.Load) if lines else [])
            found += [name for name in names_in(lines, ast.Store) if loads[name] > inside[name]]
    return found


class Assignments(Expressions):
    def __init__(
        self, unit: Translator, function: FunctionType, checked: bool, tree: Definition, found: Findings
    ) -> None:
        super().__init__(unit, function, checked)
        self.found, self.tree = found, tree
        arguments = [node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)]
        self.stores = Counter([*names_in([tree], ast.Store), *arguments])
        self.outliving = _outliving(tree)
        self.slots: dict[Any, str] = {}
        """The C variable behind each local."""
        self.changing: set[str] = set()
        self.has_widened = False
        self.result: Value | None = None
        self.comments = comments_of(function) if self.target.is_export else {}
        self.last_line = tree.lineno
        self.jumps: list[list[tuple[ast.stmt, Variables]] | None] = []
        """For each loop around this line, every `break` and `continue` and the locals there. None if it is unrolled."""
        self.returned: dict[str, frozenset[Origin]] = {}
        """The caller's arrays that each array of the result may be."""

    def is_stale(self, origins: dict[str, frozenset[Origin]], gives_by_pointer: bool) -> bool:
        """Whether this pass, which began with these findings, has found out something after it was needed."""
        is_late = any(now != origins.get(name) and self.stores[name] > 1 for name, now in self.found.origins.items())
        return self.has_widened or is_late or gives_by_pointer != self.found.gives_by_pointer

    def assign(self, target: ast.expr, value: Value) -> None:
        match target:
            case ast.Name(id=name):
                if isinstance(value, Group) and name in self.variables:  # As in t = t[1], t[0].
                    value = self.held(value)
                is_left_behind = name in self.outliving and self.has_a_name(value)
                self.variables[name] = self.bind(name, value, self.stores[name] == 1 and not is_left_behind)
            case ast.Attribute() if isinstance(part := self.value(target.value), Instance):
                self.store(part, target.attr, value)
            case ast.Subscript():
                value, where = self.in_order([lambda: value, lambda: self.view(target)])
                self.store_in(cast(Array, where), value)
            case ast.Tuple() | ast.List():
                self.unpack(target.elts, value)
            case _:
                raise Untranslatable(
                    f"it assigns to `{ast.unparse(target)}`", "Assign to a name, a field or an element."
                )

    def has_a_name(self, value: Value) -> bool:
        """Whether it may be an array or a part that a local stands for."""
        return any(
            isinstance(piece, Instance) or (isinstance(piece, Array) and piece.origins & self.bound)
            for piece in pieces(self, value)
        )

    def view(self, target: ast.Subscript) -> Array:
        owner, indices = self.subscript(target)
        if not isinstance(owner, Array):
            raise Untranslatable(f"it assigns to an element of {described(owner)}", "Use a NumPy array.")
        return arrays.view_of(self, owner, indices)

    def store_in(self, where: Array, value: Value) -> None:
        if where.code == "NULL":
            return
        if where.shape:
            arrays.fill(self, where, value)
        else:
            arrays.put(self, where, [], number(value))

    def unpack(self, targets: list[ast.expr], value: Value) -> None:
        if isinstance(value, Array | Formula) and value.shape[0] == len(targets):
            source = arrays.stored(self, value)
            value = Group(tuple(arrays.pick(self, source, [whole(i)]) for i in range(len(targets))))
        if not isinstance(value, Group) or len(value.items) != len(targets):
            raise Untranslatable(
                f"it unpacks {described(value)} into {len(targets)} names", "Make the two counts equal."
            )
        items = [in_memory(self, item) for item in value.items]
        for place, item in enumerate(items):  # As in a, b = b, a: all are worked out before any is stored.
            names, fields = names_in(targets[:place], ast.Store), self.fields_among(targets[:place])
            at_risk = {slot for key, slot in self.slots.items() if key[0].partition(" ")[0] in names}
            codes = " ".join(piece.code for piece in pieces(self, item))
            if isinstance(item, Array) and item.start:
                codes += f" {item.start.code}"
            reads_memory = isinstance(item, Number | Group) and re.search(r"[(\[]|->", codes)
            writes_memory = not all(isinstance(target, ast.Name) for target in targets[:place])
            if isinstance(item, Array) and item.code in fields:
                items[place] = arrays.copied(self, item)
            elif at_risk & set(re.findall(r"\w+", codes)) or (writes_memory and reads_memory):
                items[place] = self.held(item)
        for place, target in enumerate(targets):
            with self.keeping(items[place + 1 :]):
                self.assign(target, items[place])

    def fields_among(self, targets: list[ast.expr]) -> set[str]:
        """The code of each member that is among these and is plainly written, as in `self.x`."""
        return {
            part.member(self.unit.structs.member(part.layout, target.attr))
            for target in targets
            if isinstance(target, ast.Attribute)
            and isinstance(part := self.variables.get(ast.unparse(target.value)), Instance)
        }

    def held(self, value: Value) -> Value:
        """The same value under a name to which nothing else assigns."""
        return self.bind(self.names.new("held"), value, True, must_copy=True)

    def bind(self, name: str, value: Value, is_only: bool, must_copy: bool = False) -> Value:
        """What a local stands for once it is given this value. `is_only` if nothing else assigns to it."""
        value = in_memory(self, value)
        self.bound |= origins_of(value)
        if isinstance(value, Group):
            items = (self.bind(f"{name} {key}", item, is_only, must_copy) for key, item in value.named_items())
            return Group(tuple(items), value.fields)
        if isinstance(value, Number):
            return value if is_only and value.known is not None else self.bind_number(name, value, is_only)
        if isinstance(value, Thing):
            if value.owner:
                return Thing(value.value, self.bind(name, value.owner, is_only))
            return value
        assert not isinstance(value, Formula)
        if is_only and not must_copy and self.stays_put(value):
            return value
        if isinstance(value, Instance):
            return self.bind_part(name, value, is_only)
        return self.bind_array(name, value, is_only)

    def stays_put(self, value: Array | Instance) -> bool:
        """Whether its code leads to the same memory on every later line, so that it needs no pointer."""
        numbers = [n for n in (*value.shape, value.start) if isinstance(n, Number)] if isinstance(value, Array) else []
        is_plain = re.fullmatch(r"[\w.>-]+", value.code) and re.findall(r"\w+", value.code)[0] not in self.changing
        return bool(is_plain) and all(map(self.is_fixed, numbers))

    def is_fixed(self, number: Number) -> bool:
        """Whether its code is sure to mean the same on every later line."""
        return number.known is not None or bool(re.fullmatch(r"[\w.>-]+_length_\d", number.code))

    def slot(self, name: str, form: Any, is_only: bool) -> str:
        if (name, form) not in self.slots:
            self.slots[name, form] = self.names.new(name)
        if not is_only:
            self.changing.add(self.slots[name, form])
        return self.slots[name, form]

    def widened(self, name: str, kind: Kind) -> Kind:
        self.has_widened |= kind > self.found.kinds.get(name, kind)
        self.found.kinds[name] = max(kind, self.found.kinds.get(name, kind))
        return self.found.kinds[name]

    def bind_number(self, name: str, value: Number, is_only: bool) -> Number:
        is_new = (name, "number") not in self.slots
        variable = Number(self.slot(name, "number", is_only), self.widened(name, value.kind))
        if is_new:
            self.declared[variable.code] = lambda: (
                f"{self.target.type_of(variable.kind)} {variable.code} = {self.zero(variable.kind)};"
            )
        if value.code != variable.code:
            self.line(f"{variable.code} = {convert(self, value, variable.kind).code};")
        return variable

    def bind_part(self, name: str, part: Instance, is_only: bool) -> Instance:
        variable, kind = self.slot(name, form_of(part), is_only), self.unit.structs.name(part.layout)
        self.declared[variable] = lambda: f"{pointer_to(kind, variable, bool(self.effects.writes))} = NULL;"
        self.line(f"{variable} = {part.address};")
        return replace(part, code=variable, is_pointer=True)

    def bind_array(self, name: str, value: Array, is_only: bool) -> Array:
        """A pointer. A loop makes an array in the same place on each turn, so two names cannot share it."""
        is_remade = any(origin.is_in_loop for origin in value.origins)
        named = [getattr(other, "code", "") for other in self.variables.values()]
        is_named = value.code in named or any(origin.kind == "local" for origin in value.origins)
        if is_remade and is_named and (not is_only or value.code in self.changing):
            raise Untranslatable(f"{name} is another name for an array that a loop makes afresh", "Take a .copy().")
        if is_remade and not is_only:
            shared = {Origin("copy", origin) for origin in _seen_outside(value)}
            value = arrays.copied(self, value)
            value = replace(value, origins=value.origins | shared, is_read_only=bool(shared))
        variable = self.slot(name, form_of(value), is_only)
        self.declare_pointer(variable, value.kind)
        shape = [n if isinstance(n, int) else self.hold(n, "length") for n in value.shape]
        self.line(f"{variable} = {arrays.address(self, value)};")
        shape = [
            n if isinstance(n, int) else self.bind_number(f"{name} length {axis}", n, is_only)
            for axis, n in enumerate(shape)
        ]
        origins = value.origins | self.found.origins.get(name, frozenset()) | {Origin("local", variable)}
        self.found.origins[name] = origins
        return replace(value, code=variable, shape=tuple(shape), start=None, origins=origins)

    def store(self, part: Instance, name: str, value: Value) -> None:
        layout, member = part.layout, part.layout.members.get(name)
        is_kept = member and name in layout.cls.fields and layout.cls.fields[name].role in ("state", "scratch")
        # Any other attribute would, in Python, go on sharing its numbers with whatever else holds them.
        held = {origin for other in (*self.variables.values(), *self.waiting) for origin in origins_of(other)}
        is_unshared = all(origin.kind == "fresh" and origin not in held for origin in origins_of(value))
        if member and member.kind == "array" and (is_kept or (is_unshared and name not in layout.cls.fields)):
            self.store_array(part, name, array(self, value))
        elif member and member.kind == "number":
            self.store_number(part, name, number(value))
        else:
            is_array = member and member.kind == "array"
            mend = f"Write into it, as in `self.{name}[:] = new`." if is_array else "Keep to numbers."
            raise Untranslatable(f"self.{name} is neither a number nor a state, and cannot be replaced", mend)

    def store_array(self, part: Instance, name: str, value: Array | Formula) -> None:
        own = array(self, self.member(part, name))
        if value.shape != own.shape or not isinstance(own, Array):
            raise Untranslatable(f"self.{name} is given another shape than it has", "Give it that shape in setup.")
        self.effects.replaces.add((part.layout, name))
        self.check_aliases({(part.layout, name)}, list(self.variables.values()))
        arrays.fill(self, own, value)

    def store_number(self, part: Instance, name: str, value: Number) -> None:
        structs, place = self.unit.structs, (part.layout, name)
        stored = to_store(self, value, structs.kind(*place), f"self.{name}")
        if place in self.target.unread:
            return
        self.effects.writes.add(place)
        self.line(f"{part.member(structs.member(*place))} = {stored.code};")
        if place in self.target.summed:
            self.line(f"{part.member(structs.member(*place, 'residue'))} = 0;")
        self.changes += 1

    def augment(self, target: ast.expr, sign: str, node: ast.expr) -> None:
        if isinstance(target, ast.Subscript):
            where = self.view(target)
            present = where if where.shape else arrays.element(self, where, [])
        else:
            where, present = None, self.value(target)
        old, term = self.in_order([lambda: present, lambda: self.value(node)])
        if isinstance(term, Number) and term.known == 0 and isinstance(node, ast.Call) and sign == "+":
            return  # The residue of a state that has none.
        new = arithmetic(self, sign, old, term)
        if isinstance(present, Array):
            self.store_in(present, new)
            return
        is_sum = sign in "+-" and isinstance(present, Number)
        if is_sum and self.add_to_state(target, where, number(present), sign, number(term)):
            return
        count = len(self.lines)
        if where is None:
            self.assign(target, new)
        else:
            self.store_in(where, new)
        is_one_line = len(self.lines) == count + 1 and old is present
        if is_one_line and isinstance(new, Number) and isinstance(present, Number) and sign in ("+", "-", "*", "/"):
            self.shorten(present, sign, number(term), new)

    def shorten(self, present: Number, sign: str, term: Number, new: Number) -> None:
        """Write the last line, x = x + y, as x += y, as Python had it."""
        is_plain = self.lines[-1].strip() == f"{present.code} = {new.code};"
        if is_plain and new.kind is present.kind and new.kind is not Kind.WIDE:
            operand = convert(self, term, new.kind)
            self.lines[-1] = self.lines[-1].replace(f"= {new.code};", f"{sign}= {operand.code};")

    def add_to_state(self, target: ast.expr, where: Array | None, present: Number, sign: str, term: Number) -> bool:
        """In single precision, a state that is a running sum keeps what rounding leaves out."""
        owner = target.value if isinstance(target, ast.Subscript) else target
        if not (isinstance(owner, ast.Attribute) and present.kind is Kind.REAL and self.target.is_single):
            return False
        if not isinstance(part := self.value(owner.value), Instance) or (where and where.code == "NULL"):
            return False
        place, declared = (part.layout, owner.attr), part.layout.cls.fields.get(owner.attr)
        if declared and declared.role == "state":
            self.effects.sums.add(place)
        if place not in self.target.summed:
            return False
        residue = part.member(self.unit.structs.member(*place, "residue"))
        residue += present.code.removeprefix(where.code) if where else ""
        term = scalars.real(self, term if sign == "+" else scalars.negative(self, term))
        self.line(f"add_carefully(&{present.code}, &{residue}, {term.code});")
        self.effects.writes.add(place)
        self.changes += 1
        return True

    def give(self, value: Value) -> None:
        value = in_memory(self, value)
        is_new = isinstance(value, Array) and (value.steps or any(origin.kind == "fresh" for origin in value.origins))
        self.found.gives_by_pointer |= isinstance(value, Group) or bool(is_new)
        result = self.as_result(value, "return")
        if self.result is not None and form_of(self.result) != form_of(result):
            raise Untranslatable("it returns different kinds or shapes of thing", "Return the same on every way.")
        self.result = result
        if self.found.gives_by_pointer:
            for room, piece in zip(pieces(self, result), pieces(self, unlabelled(value)), strict=True):
                if isinstance(room, Number) and isinstance(piece, Number):
                    self.line(f"*{room.code} = {convert(self, piece, room.kind).code};")
                elif isinstance(room, Array) and isinstance(piece, Array):
                    with arrays.every(self, room.shape) as indices:
                        arrays.put(self, room, indices, arrays.element(self, piece, indices))
        elif isinstance(result, Array) and isinstance(value, Array):
            lengths = zip(result.shape, value.shape, strict=True)
            self.line(*(f"*{room.code} = {as_number(n).code};" for room, n in lengths if isinstance(room, Number)))
        if isinstance(result, Number) and isinstance(value, Number):
            self.line(f"return {convert(self, value, result.kind).code};")
        elif isinstance(value, Array) and not self.found.gives_by_pointer:
            self.line(f"return {arrays.address(self, value)};")
        else:
            self.line("return;")

    def as_result(self, value: Value, key: str) -> Value:
        """The form in which a value is handed back, with the names of the pointers that it goes through."""
        match value:
            case Number():
                return Number(self.slot(key.replace("return", "result", 1), "out", True), self.widened(key, value.kind))
            case Array() if fixed_size(value.shape) is not None or not self.found.gives_by_pointer:
                shape = (
                    self.as_result(n, f"{key} n{i}") if isinstance(n, Number) else n for i, n in enumerate(value.shape)
                )
                value = replace(value, shape=tuple(n if isinstance(n, int) else number(n) for n in shape))
                self.returned[key] = _seen_outside(value) | self.returned.get(key, frozenset())
                name = self.slot(key.replace("return", "result", 1), "out", True)
                return Array(name, value.kind, value.shape, self.returned[key])
            case Group():
                return Group(tuple(self.as_result(item, f"{key} {k}") for k, item in value.named_items()), value.fields)
            case Thing(owner=None):
                return value
        raise Untranslatable(f"it returns {described(value)} that has no fixed size", "Return numbers, or a field.")


def unlabelled(value: Value) -> Value:
    if isinstance(value, Group):
        return Group(tuple(map(unlabelled, value.items)), value.fields)
    return replace(value, is_label=False) if isinstance(value, Number) else value
