"""Translating Python's statements."""

import ast
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from types import FunctionType
from typing import Any, cast

from . import arrays, scalars
from .body import Translator
from .expressions import SIGNS, Expressions, arithmetic, in_memory, pieces
from .functions import FUNCTIONS, array, number
from .names import comment
from .scalars import convert, to_store
from .sources import Definition, comments_of, is_generated
from .values import (
    NONE,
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
    whole,
)

_JUMPS = ast.Break | ast.Continue | ast.Return | ast.Raise

Variables = dict[str, Value | None]


@dataclass
class Findings:
    """What one pass over a function finds out that the lines before needed to know. Passes go on until it is stable."""

    kinds: dict[str, Kind] = field(default_factory=dict)
    origins: dict[str, frozenset[Origin]] = field(default_factory=dict)
    gives_by_pointer: bool = False


def _names(trees: Sequence[ast.AST], context: type) -> list[str]:
    nodes = (node for tree in trees for node in ast.walk(tree))
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, context)]


def _seen_outside(value: Array) -> frozenset[Origin]:
    """The arrays of the function's caller that this one may be."""
    originals = (origin[1] if origin[0] == "copy" else origin for origin in value.origins)
    return frozenset(origin for origin in originals if origin[0] in ("member", "argument"))


def _outliving(tree: Definition) -> list[str]:
    """The names that a loop may assign on one turn, and that are read when it has gone on to others."""
    loads, found = Counter(_names([tree], ast.Load)), []
    loops = (node for node in ast.walk(tree) if isinstance(node, ast.For | ast.While))
    for node in {node for loop in loops for node in ast.walk(loop) if isinstance(node, ast.For | ast.While | ast.If)}:
        for block in (node.body, node.orelse):
            lines = [line for line in block if isinstance(line, ast.Assign | ast.AnnAssign)]
            inside = Counter(_names(block, ast.Load) if lines else [])
            found += [name for name in _names(lines, ast.Store) if loads[name] > inside[name]]
    return found


class Statements(Expressions):
    def __init__(
        self, unit: Translator, function: FunctionType, checked: bool, tree: Definition, found: Findings
    ) -> None:
        super().__init__(unit, function, checked)
        self.found, self.tree = found, tree
        arguments = [node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)]
        self.stores = Counter([*_names([tree], ast.Store), *arguments])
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
        late = [
            name
            for name in self.found.origins
            if self.found.origins[name] != origins.get(name) and self.stores[name] > 1
        ]
        return self.has_widened or bool(late) or gives_by_pointer != self.found.gives_by_pointer

    def block(self, statements: Sequence[ast.stmt]) -> bool:
        """Returns whether its end is never reached."""
        for node in statements:
            for line in range(self.last_line + 1, node.lineno + 1):
                self.line(*comment(self.comments.get(line, ""), 10_000))
            self.last_line = max(self.last_line, node.lineno)
            try:
                if self.statement(node):
                    return True
            except Untranslatable as error:
                if error.place is None and not is_generated(self.function):
                    error.place = self.function.__code__.co_filename, node.lineno
                raise
        return False

    def statement(self, node: ast.stmt) -> bool:
        match node:
            case ast.Expr():
                self.value(node.value)
            case ast.Assign(targets=[target]) | ast.AnnAssign(target=target) if node.value:
                self.assign(target, self.value(node.value))
            case ast.Assign():
                value = in_memory(self, self.value(node.value))
                value = self.hold(value) if isinstance(value, Number) else self.held(value)
                with self.keeping([value]):
                    for target in node.targets:
                        self.assign(target, value)
            case ast.AugAssign():
                self.augment(node.target, SIGNS[type(node.op)], node.value)
            case ast.If():
                return self.decide(node)
            case ast.While(orelse=[]):
                return self.repeat(node)
            case ast.For(orelse=[]):
                self.iterate(node)
            case ast.Return():
                self.give(self.value(node.value) if node.value else NONE)
                return True
            case ast.Raise(exc=ast.expr() as raised):
                error, *arguments = (
                    self.value(part)
                    for part in ([raised.func, *raised.args] if isinstance(raised, ast.Call) else [raised])
                )
                if not all(isinstance(part, Thing) for part in (error, *arguments)):
                    raise Untranslatable("it raises an error whose text is not fixed", "Give it a plain text.")
                self.fail(*(part.value for part in (error, *arguments) if isinstance(part, Thing)))
                return True
            case ast.Assert():
                text = [node.msg.value] if isinstance(node.msg, ast.Constant) else []
                self.fail_if(scalars.negation(self, self.test(node.test)), AssertionError, *text)
            case ast.Break() | ast.Continue() if (jumps := self.jumps[-1]) is not None:
                jumps.append((node, dict(self.variables)))
                self.line("break;" if isinstance(node, ast.Break) else "continue;")
                return True
            case ast.Pass() | ast.AnnAssign():
                pass
            case _:
                raise Untranslatable(
                    f"`{ast.unparse(node).splitlines()[0][:60]}` has no form in C",
                    "Keep to if, for, while and assignments.",
                )
        return False

    # Assignment.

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
            names, fields = _names(targets[:place], ast.Store), self.fields_among(targets[:place])
            at_risk = {slot for key, slot in self.slots.items() if key[0].partition(" ")[0] in names}
            codes = " ".join(
                [
                    *(p.code for p in pieces(self, item)),
                    item.start.code if isinstance(item, Array) and item.start else "",
                ]
            )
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
            items = (
                self.bind(f"{name} {key}", item, is_only, must_copy)
                for key, item in zip(value.fields or range(len(value.items)), value.items, strict=True)
            )
            return Group(tuple(items), value.fields)
        if isinstance(value, Number):
            return value if is_only and value.known is not None else self.bind_number(name, value, is_only)
        if isinstance(value, Thing):
            if value.owner:
                return Thing(value.value, self.bind(name, value.owner, is_only))
            return value
        assert not isinstance(value, Formula)
        is_fixed = isinstance(value, Instance) or all(
            self.is_fixed(n) for n in (*value.shape, value.start) if isinstance(n, Number)
        )
        if (
            is_only
            and is_fixed
            and not must_copy
            and re.fullmatch(r"[\w.>-]+", value.code)
            and re.findall(r"\w+", value.code)[0] not in self.changing
        ):
            return value
        return (
            self.bind_part(name, value, is_only)
            if isinstance(value, Instance)
            else self.bind_array(name, value, is_only)
        )

    def is_fixed(self, number: Number) -> bool:
        """Whether its code is sure to mean the same on every later line."""
        return number.known is not None or bool(re.fullmatch(r"[\w.>-]+_length_\d", number.code))

    def slot(self, name: str, form: Any, is_only: bool) -> str:
        if (name, form) not in self.slots:
            self.slots[name, form] = self.names.new(name)
        self.changing |= set() if is_only else {self.slots[name, form]}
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
        self.declared[variable] = lambda: f"{'const ' * (not self.effects.writes)}{kind} *{variable} = NULL;"
        self.line(f"{variable} = {part.address};")
        return replace(part, code=variable, is_pointer=True)

    def bind_array(self, name: str, value: Array, is_only: bool) -> Array:
        """A pointer. A loop makes an array in the same place on each turn, so two names cannot share it."""
        is_remade = any(origin[0] == "fresh" and origin[2] for origin in value.origins)
        is_named = any(origin[0] == "local" for origin in value.origins) or value.code in (
            getattr(other, "code", "") for other in self.variables.values()
        )
        if is_remade and is_named and (not is_only or value.code in self.changing):
            raise Untranslatable(f"{name} is another name for an array that a loop makes afresh", "Take a .copy().")
        if is_remade and not is_only:
            shared = {("copy", origin) for origin in _seen_outside(value)}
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
        origins = self.found.origins[name] = (
            value.origins | self.found.origins.get(name, frozenset()) | {("local", variable)}
        )
        return replace(value, code=variable, shape=tuple(shape), start=None, origins=origins)

    def store(self, part: Instance, name: str, value: Value) -> None:
        layout, member = part.layout, part.layout.members.get(name)
        is_kept = member and name in layout.cls.fields and layout.cls.fields[name].role in ("state", "scratch")
        # Any other attribute would, in Python, go on sharing its numbers with whatever else holds them.
        held = {origin for other in (*self.variables.values(), *self.waiting) for origin in origins_of(other)}
        is_unshared = all(origin[0] == "fresh" and origin not in held for origin in origins_of(value))
        if member and member.kind == "array" and (is_kept or (is_unshared and name not in layout.cls.fields)):
            value = array(self, value)
            own = array(self, self.member(part, name))
            if value.shape != own.shape or not isinstance(own, Array):
                raise Untranslatable(f"self.{name} is given another shape than it has", "Give it that shape in setup.")
            self.effects.replaces.add((layout, name))
            self.check_aliases({(layout, name)}, list(self.variables.values()))
            arrays.fill(self, own, value)
            return
        if not member or member.kind != "number":
            mend = (
                f"Write into it, as in `self.{name}[:] = new`."
                if member and member.kind == "array"
                else "Keep to numbers."
            )
            raise Untranslatable(f"self.{name} is neither a number nor a state, and cannot be replaced", mend)
        structs = self.unit.structs
        stored = to_store(self, number(value), structs.kind(layout, name), f"self.{name}")
        if (layout, name) not in self.target.unread:
            self.effects.writes.add((layout, name))
            self.line(f"{part.member(structs.member(layout, name))} = {stored.code};")
            self.line(
                *(
                    [f"{part.member(structs.member(layout, name, 'residue'))} = 0;"]
                    if (layout, name) in self.target.summed
                    else []
                )
            )
            self.changes += 1

    def augment(self, target: ast.expr, sign: str, node: ast.expr) -> None:
        where = self.view(target) if isinstance(target, ast.Subscript) else None
        present = self.value(target) if where is None else where if where.shape else arrays.element(self, where, [])
        old, term = self.in_order([lambda: present, lambda: self.value(node)])
        if isinstance(term, Number) and term.known == 0 and isinstance(node, ast.Call) and sign == "+":
            return  # The residue of a state that has none.
        new = arithmetic(self, sign, old, term)
        if isinstance(present, Array):
            self.store_in(present, new)
            return
        if (
            sign in "+-"
            and isinstance(present, Number)
            and self.add_to_state(target, where, present, sign, number(term))
        ):
            return
        count = len(self.lines)
        self.assign(target, new) if where is None else self.store_in(where, new)
        # Where C can say it as Python did, let it.
        if (
            isinstance(new, Number)
            and isinstance(present, Number)
            and len(self.lines) == count + 1
            and sign in ("+", "-", "*", "/")
        ):
            operand = convert(self, number(term), new.kind)
            if (
                self.lines[-1].strip() == f"{present.code} = {new.code};"
                and old is present
                and new.kind is present.kind is not Kind.WIDE
            ):
                self.lines[-1] = self.lines[-1].replace(f"= {new.code};", f"{sign}= {operand.code};")

    def add_to_state(self, target: ast.expr, where: Array | None, present: Number, sign: str, term: Number) -> bool:
        """In single precision, a state that is a running sum keeps what rounding leaves out."""
        owner = target.value if isinstance(target, ast.Subscript) else target
        if not (isinstance(owner, ast.Attribute) and present.kind is Kind.REAL and self.target.is_single):
            return False
        if not isinstance(part := self.value(owner.value), Instance) or (where and where.code == "NULL"):
            return False
        place, declared = (part.layout, owner.attr), part.layout.cls.fields.get(owner.attr)
        self.effects.sums |= {place} if declared and declared.role == "state" else set()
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
        is_new = isinstance(value, Array) and (value.steps or any(origin[0] == "fresh" for origin in value.origins))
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
        else:
            is_address = isinstance(value, Array) and not self.found.gives_by_pointer
            self.line(
                f"return {arrays.address(self, value)};" if is_address and isinstance(value, Array) else "return;"
            )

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
                keys = value.fields or range(len(value.items))
                return Group(
                    tuple(self.as_result(item, f"{key} {k}") for k, item in zip(keys, value.items, strict=True)),
                    value.fields,
                )
            case Thing(owner=None):
                return value
        raise Untranslatable(f"it returns {described(value)} that has no fixed size", "Return numbers, or a field.")

    # Control.

    def branch(self, statements: Sequence[ast.stmt]) -> tuple[list[str], Variables | None]:
        """Its lines, and the locals at its end if that is reached."""
        before, self.variables = self.variables, dict(self.variables)
        with self.aside() as lines:
            after = None if self.block(statements) else self.variables
        self.variables = before
        return lines, after

    def decide(self, node: ast.If) -> bool:
        test = self.test(node.test)
        if test.known is not None:
            self.last_line = self.last_line if test.known else node.body[-1].end_lineno or 0
            has_ended = self.block(node.body if test.known else node.orelse)
            self.last_line = node.end_lineno or 0
            return has_ended
        (first, after_first), (second, after_second) = self.branch(node.body), self.branch(node.orelse)
        self.line(f"if ({test.code}) {{", *(f"    {line}" for line in first))
        if second and second[0].startswith("if (") and sum(line == "}" for line in second) == 1 and second[-1] == "}":
            self.line(f"}} else {second[0]}", *second[1:])
        else:
            self.line(*(["} else {", *(f"    {line}" for line in second)] if second else []), "}")
        ends = [variables for variables in (after_first, after_second) if variables is not None]
        self.join(ends)
        return not ends

    def join(self, ways: list[Variables]) -> None:
        """Take the locals as they are where these ways meet."""
        for name in {name for variables in ways for name in variables}:
            *others, last = (variables[name] for variables in ways if name in variables)
            if isinstance(last, Array) and any(isinstance(x, Array) and x.is_read_only for x in others):
                last = replace(last, is_read_only=True)
            self.variables[name] = last if all(self.identity(x) == self.identity(last) for x in others) else None

    def identity(self, value: Value | None) -> Any:
        return value and (form_of(value), [piece.code for piece in pieces(self, value)])

    def loop(self, header: str, start: Callable[[], None], statements: Sequence[ast.stmt]) -> bool:
        """Returns whether it has a `break`."""
        before, jumps, filled, self.filled = dict(self.variables), [], self.filled, set()
        self.loops, self.jumps = self.loops + 1, [*self.jumps, jumps]
        with self.inside(header):
            start()
            self.block(statements)
        self.loops, self.jumps = self.loops - 1, self.jumps[:-1]
        self.join([before, *(variables for _, variables in jumps), dict(self.variables)])
        for name, value in before.items():
            if isinstance(after := self.variables[name], Array) and ("local", after.code) in self.filled:
                self.check_writable(after)  # The next turn may write into what this one has left.
            if value and after is None:
                mend = "Start it as a number, such as math.nan." if value is NONE else "Use two names."
                raise Untranslatable(f"{name} changes its kind or its shape within a loop", mend)
        self.filled |= filled
        return any(isinstance(jump, ast.Break) for jump, _ in jumps)

    def repeat(self, node: ast.While) -> bool:
        with self.aside() as lines:
            test = self.test(node.test)

        def start() -> None:
            self.line(*lines)
            with self.inside(f"if ({scalars.negation(self, test).code})"):
                self.line("break;")

        if lines:
            self.loop("while (true)", start, node.body)
            return False
        return not self.loop(f"while ({test.code})", lambda: None, node.body) and bool(test.known)

    def iterate(self, node: ast.For) -> None:
        callee = self.value(node.iter.func) if isinstance(node.iter, ast.Call) else None
        function = callee.value if isinstance(callee, Thing) else None
        is_special = isinstance(node.iter, ast.Call) and any(function is each for each in (range, enumerate, zip))
        sources = self.values(node.iter.args if is_special and isinstance(node.iter, ast.Call) else [node.iter])
        if function is range:
            bounds = [number(source) for source in sources]
            start, stop, step, *_ = (*[whole(0)] * (len(bounds) == 1), *bounds, whole(1))
            self.count(node, start, stop, step, lambda i: i)
            return
        if function is enumerate and (len(sources) > 1 or node.iter.keywords):  # pyright: ignore[reportAttributeAccessIssue]
            raise Untranslatable("enumerate is given a start", "Add it to the count.")
        sources = [self.bind(self.names.new("items"), source, True) for source in sources]

        def item_at(index: Number) -> Value:
            items = [self.item(source, [index]) for source in sources]
            return (
                Group((index, *items))
                if function is enumerate
                else Group(tuple(items))
                if function is zip
                else items[0]
            )

        length = number(FUNCTIONS[min](self, Group(tuple(FUNCTIONS[len](self, source) for source in sources))))
        if not any(isinstance(source, Group) for source in sources):
            with self.keeping(sources):
                self.count(node, whole(0), length, whole(1), item_at)
            return
        # The items of a tuple may differ in type, so each gets the lines of its own.
        self.stores.update(_names([node], ast.Store))
        self.jumps.append(None)
        with self.keeping(sources):
            for index in range(length.known):
                self.assign(node.target, item_at(whole(index)))
                self.block(node.body)
        self.jumps.pop()

    def count(
        self, node: ast.For, start: Number, stop: Number, step: Number, item_at: Callable[[Number], Value]
    ) -> None:
        if max(start.kind, stop.kind, step.kind) >= Kind.REAL or not step.known:
            raise Untranslatable(
                "range is given a float, or a step that is not fixed", "Use int(...), or a while loop."
            )
        turns = None if None in (start.known, stop.known) else len(range(start.known, stop.known, step.known))
        if turns == 0:
            self.last_line = node.end_lineno or 0
            return
        if re.search(r"[(\[]|->", stop.code) or self.changing & set(re.findall(r"\w+", stop.code)):
            stop = self.hold(stop, "count")
        own = node.target.id if isinstance(node.target, ast.Name) and self.is_only_a_counter(node.target.id) else ""
        is_counter = bool(own) and isinstance(node.iter, ast.Call) and ast.unparse(node.iter.func) == "range"
        if turns == 1 and is_counter and not any(isinstance(inner, _JUMPS) for inner in ast.walk(node)):
            self.variables[own] = start
            self.block(node.body)
            del self.variables[own]
            return
        counter = Number(self.names.new(own or "turn"), Kind.INDEX)

        def begin() -> None:
            if is_counter:
                self.variables[own] = counter
            else:
                self.assign(node.target, item_at(counter))

        name, test = counter.code, scalars.compare(self, "<" if step.known > 0 else ">", counter, stop).code
        change = {1: f"{name}++", -1: f"{name}--"}.get(step.known, f"{name} += {step.code}")
        self.loop(f"for (ptrdiff_t {name} = {start.code}; {test}; {change})", begin, node.body)
        if is_counter:
            del self.variables[own]
        self.names.taken.remove(name)

    def is_only_a_counter(self, name: str) -> bool:
        """Whether a name is used nowhere but in loops that count with it, none of which is within another."""

        def uses(tree: ast.AST, *kinds: type) -> int:
            return sum(isinstance(n, ast.Name) and n.id == name and isinstance(n.ctx, kinds) for n in ast.walk(tree))

        loops = [node for node in ast.walk(self.tree) if isinstance(node, ast.For) and ast.unparse(node.target) == name]
        inside = sum(uses(loop, ast.Load, ast.Store) for loop in loops)
        is_argument = name in self.function.__code__.co_varnames[: self.function.__code__.co_argcount]
        return (
            not is_argument
            and inside == uses(self.tree, ast.Load, ast.Store)
            and all(uses(loop, ast.Store) == 1 for loop in loops)
        )


def unlabelled(value: Value) -> Value:
    if isinstance(value, Group):
        return Group(tuple(map(unlabelled, value.items)), value.fields)
    return replace(value, is_label=False) if isinstance(value, Number) else value
