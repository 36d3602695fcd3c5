"""Translating a Python expression. Whatever must be a statement in C is written to the Body first."""

import ast
import inspect
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from types import FunctionType, ModuleType
from typing import Any, get_origin

import numpy as np

from ...block.code import is_own
from ...block.part import annotations
from ...block.precision import ByPrecision, residue
from ...plan.library import is_ours
from . import arrays, scalars
from .arrays import each
from .body import Body
from .calls import Calls, in_memory
from .functions import FUNCTIONS, IN_PYTHON, METHODS, array, number
from .scalars import both, choose, compare, operate, truth
from .sources import as_compiled, outside
from .values import (
    NONE,
    OUTDATED,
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
    form_of,
    whole,
)

SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%", ast.Pow: "**"}
SIGNS |= {ast.LShift: "<<", ast.RShift: ">>", ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^", ast.MatMult: "@"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_LOOPS = "Write a loop over numbers."


def _is_a_list(value: Value) -> bool:
    """Or a tuple. A parameter that is a list in Python is an array in C."""
    return isinstance(value, Group) or (isinstance(value, Array) and value.is_list)


def arithmetic(body: Body, sign: str, left: Value, right: Value) -> Value:
    has_array = any(isinstance(side, Array | Formula) and not _is_a_list(side) for side in (left, right))
    if not has_array and (_is_a_list(left) or _is_a_list(right)):
        raise Untranslatable("it does arithmetic on a list or a tuple", "Use np.array.")
    if has_array and all(getattr(side, "kind", None) is Kind.BOOL for side in (left, right)):
        sign = {"+": "|", "*": "&"}.get(sign, sign)  # In NumPy, they stay bools.
    if sign == "*" and body.checked and isinstance(left, Number) and isinstance(right, Number):
        left = scalars.lengthened(left, right)
    return arrays.product(body, left, right) if sign == "@" else each(body, partial(operate, body, sign), left, right)


class Expressions(Calls):
    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant():
                return self.lift(node.value, "")
            case ast.Name(id=name):
                return self.named(name)
            case ast.Attribute():
                return self.attribute(self.value(node.value), node.attr)
            case ast.Subscript():
                return self.item(*self.subscript(node))
            case ast.Tuple() | ast.List():
                return Group(tuple(self.values(node.elts)))
            case ast.UnaryOp(op=ast.Not()):
                return scalars.negation(self, self.test(node.operand))
            case ast.UnaryOp(op=ast.USub()):
                return each(self, partial(scalars.negative, self), self.value(node.operand))
            case ast.UnaryOp(op=ast.UAdd()):
                return each(self, lambda x: x, self.value(node.operand))
            case ast.BinOp():
                return arithmetic(self, SIGNS[type(node.op)], *self.values([node.left, node.right]))
            case ast.Compare():
                return self.comparison(self.value(node.left), list(zip(node.ops, node.comparators, strict=True)))
            case ast.BoolOp():
                return self.either(node, node.values, as_test=False)
            case ast.IfExp():
                return self.conditional(node)
            case ast.Call():
                return self.call(node)
        raise Untranslatable(f"`{ast.unparse(node)[:60]}` has no form in C", _LOOPS)

    def values(self, nodes: Sequence[ast.expr]) -> list[Value]:
        return self.in_order([partial(self.value, node) for node in nodes])

    def test(self, node: ast.expr) -> Number:
        value = self.either(node, node.values, as_test=True) if isinstance(node, ast.BoolOp) else self.value(node)
        return self.truth_of(value)

    def truth_of(self, value: Value) -> Number:
        if isinstance(value, Thing | Group):
            return self.target.literal(bool(value.value if isinstance(value, Thing) else value.items))
        return self.target.literal(value.count != 0) if isinstance(value, Instance) else truth(self, number(value))

    # Names and attributes.

    def named(self, name: str) -> Value:
        if name not in self.variables:
            if name in self.function.__code__.co_varnames:
                raise Untranslatable(f"{name} is used before it is given a value", "Give it one before the loop.")
            return self.lift(outside(self.function, name), name)
        if (value := self.variables[name]) is None:
            raise Untranslatable(f"{name} holds different kinds of thing, depending on the way here", "Use two names.")
        if value is OUTDATED:
            raise Untranslatable(
                f"{name} may be the very array that has been changed since a function returned it", "Take a .copy()."
            )
        return value

    def lift(self, value: Any, name: str) -> Value:
        """A Python object that is settled before the run."""
        if isinstance(value, ByPrecision):
            value = value.single if self.target.is_single else float(value)
        if isinstance(value, bool | int | float | np.bool_ | np.integer | np.floating) and (
            type(value).__module__ in ("builtins", "numpy")
        ):
            return replace(self.target.literal(value), is_label=bool(name) and isinstance(value, int))
        if isinstance(value, tuple):
            return Group(tuple(self.lift(item, "") for item in value), getattr(value, "_fields", ()))
        if type(value) is np.ndarray and value.dtype.name in ("float64", "int64", "bool") and value.ndim:
            return self.unit.constant_table(value, name)
        return NONE if value is None else Thing(as_compiled(value))

    def attribute(self, owner: Value, name: str) -> Value:
        match owner:
            case Instance(count=None):
                return self.member(owner, name)
            case Group() if name in owner.fields:
                return owner.items[owner.fields.index(name)]
            case Array() | Formula() if name in ("shape", "size", "ndim", "T", *METHODS):
                return self.of_array(owner, name)
            case Thing(value=super() as parent, owner=Instance()) if isinstance(
                getattr(parent, name, None), FunctionType
            ):
                return Thing(getattr(parent, name), owner.owner)
            case Thing(value=ModuleType() | type()) if hasattr(owner.value, name):
                found = self.lift(getattr(owner.value, name), name)
                # The cache sees a class's functions, but would not see a change to one of its numbers.
                if isinstance(owner.value, ModuleType) or isinstance(found, Thing):
                    return found
        raise Untranslatable(f"`.{name}` of {described(owner)} has no form in C", _LOOPS)

    def of_array(self, owner: Array | Formula, name: str) -> Value:
        match name:
            case "shape":
                return Group(tuple(map(as_number, owner.shape)))
            case "size":
                return arrays.size_of(self, owner.shape)
            case "ndim":
                return whole(len(owner.shape))
            case "T":
                return arrays.transposed(self, owner)
        return Thing(METHODS[name], owner)

    def member(self, part: Instance, name: str) -> Value:
        layout, structs = part.layout, self.unit.structs
        if (member := layout.members.get(name)) is None:
            found = None if name in layout.left_out else inspect.getattr_static(layout.cls, name, None)
            if isinstance(found, property) and found.fget:
                return self.invoke(as_compiled(found.fget), [part], {})
            if isinstance(found, staticmethod | FunctionType):
                return Thing(as_compiled(getattr(layout.cls, name)), part if isinstance(found, FunctionType) else None)
            cause = f"is {layout.left_out[name]}" if name in layout.left_out else "is not declared, or set in setup"
            raise Untranslatable(f"self.{name} {cause}", "Keep to numbers, arrays and parts.")
        if member.kind == "constant":
            return self.lift(member.constant, name)
        code = part.member(structs.member(layout, name))
        if member.layout:
            count = member.shape[0] if member.kind == "parts" else None
            if not member.words:  # It takes no room, so the struct does not have it.
                return Instance(f"(({structs.name(member.layout)} *)0)", member.layout, True, count)
            return Instance(code, member.layout, count is not None, count)
        kind, place = structs.kind(layout, name), (layout, name)
        if member.kind == "number":
            if place in self.target.settled:
                return self.target.literal(self.target.settled[place])
            self.effects.reads.add(place)
            return Number(code, kind)
        origins = frozenset({Origin("member", place)})
        if member.kind == "array":
            note = annotations(layout.cls).get(name) if name in layout.cls.fields else None
            is_list = bool(note) and get_origin(note.type) is list
            return Array(code if member.words else "NULL", kind, member.shape, origins, is_list=is_list)
        self.effects.reads.add(place)
        lengths = (part.member(structs.member(layout, name, f"length {axis}")) for axis in range(len(member.shape)))
        return Array(code, kind, tuple(Number(length, Kind.INDEX) for length in lengths), origins, is_read_only=True)

    # Elements.

    def subscript(self, node: ast.Subscript) -> tuple[Value, list[arrays.Index]]:
        parts, indices = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice], []
        nodes = [node.value]
        for part in parts:
            nodes += filter(None, [part.lower, part.upper, part.step]) if isinstance(part, ast.Slice) else [part]
        values = dict(zip(nodes, self.values(nodes), strict=True))
        for part in parts:
            if isinstance(part, ast.Slice):
                start, stop, step = (end and number(values[end]) for end in (part.lower, part.upper, part.step))
                if step and not step.known:
                    raise Untranslatable("the step of a slice is not fixed", _LOOPS)
                indices.append(arrays.Slice(start, stop, step.known if step else 1))
            elif not (isinstance(part, ast.Constant) and part.value is ...):
                if isinstance(index := values[part], Array | Formula):
                    raise Untranslatable("it indexes with an array", "Write a loop, or use np.where.")
                indices.append(None if index is NONE else number(index))
            elif isinstance(node.slice, ast.Tuple):
                raise Untranslatable("it has ... among other indices", "Write a : for each axis.")
        return values[node.value], indices

    def item(self, owner: Value, indices: list[arrays.Index]) -> Value:
        index = indices[0] if len(indices) == 1 else None
        if isinstance(owner, Instance) and owner.count is not None and isinstance(index, Number):
            index = arrays.checked_index(self, index, owner.count)
            if owner.count and owner.layout.words:
                return Instance(f"{owner.code}[{index.code}]", owner.layout, False)
            return replace(owner, count=None)
        if isinstance(owner, Group) and isinstance(index, arrays.Slice):
            if any(end and end.known is None for end in (index.start, index.stop)):
                raise Untranslatable("a slice of a list or a tuple has ends that are not fixed", "Use np.array.")
            return Group(owner.items[index.start and index.start.known : index.stop and index.stop.known : index.step])
        if isinstance(owner, Group) and isinstance(index, Number):
            if index.known is not None and -len(owner.items) <= index.known < len(owner.items):
                return owner.items[index.known]
            if all(isinstance(item, Number) and item.known is not None for item in owner.items):
                owner = self.unit.constant_table(np.array([number(item).known for item in owner.items]), "choices")
        return arrays.pick(self, array(self, owner), indices)

    # Decisions. A part that needs statements may be worked out only if Python would come to it.

    def comparison(self, left: Value, rest: list[tuple[ast.cmpop, ast.expr]]) -> Value:
        (operator, node), *rest = rest
        left, right = self.in_order([lambda: left, partial(self.value, node)])
        right = self.simple(right) if rest and isinstance(right, Number) else right
        result = self.compared(operator, left, right)
        is_empty = isinstance(right, Number) and right.known == 0 and ast.unparse(node).startswith("len(")
        if is_empty and isinstance(operator, ast.Lt) and not self.checked:  # The library's indices are never negative.
            result = self.target.literal(False)
        if not rest:
            return result
        with self.aside() as lines:
            further = number(self.comparison(right, rest))
        return self.joined("&&", number(result), lines, further)

    def compared(self, operator: ast.cmpop, left: Value, right: Value) -> Value:
        is_denied = isinstance(operator, ast.NotEq | ast.IsNot | ast.NotIn)
        if isinstance(operator, ast.In | ast.NotIn) and isinstance(right, Group):
            found = self.target.literal(False)
            for item in right.items:
                found = both(self, "||", found, number(self.compared(ast.Eq(), left, item)))
            return scalars.negation(self, found) if is_denied else found
        are_plain = all(not isinstance(side, Thing) or isinstance(side.value, str | None) for side in (left, right))
        is_of_things = isinstance(left, Thing) or isinstance(right, Thing)
        if is_of_things and are_plain and isinstance(operator, ast.Eq | ast.NotEq | ast.Is | ast.IsNot):
            return self.target.literal((form_of(left) == form_of(right)) != is_denied)
        if type(operator) not in _COMPARISONS:
            raise Untranslatable("it uses `in` or `is` on something that changes", "Compare numbers with ==.")
        return each(self, partial(compare, self, _COMPARISONS[type(operator)]), left, right)

    def joined(self, sign: str, first: Number, lines: list[str], second: Number) -> Number:
        """first && second, or first || second, where `lines` lead up to the second."""
        if first.known is not None and first.known != (sign == "||"):  # The second decides.
            self.line(*lines)
        if not lines or first.known is not None:
            return both(self, sign, first, second)
        result = self.hold(first, "holds")
        with self.inside(f"if (!{result.code})" if sign == "||" else f"if ({result.code})"):
            self.line(*lines, f"{result.code} = {second.code};")
        return result

    def either(self, node: ast.BoolOp, nodes: list[ast.expr], as_test: bool) -> Value:
        sign = "&&" if isinstance(node.op, ast.And) else "||"
        work_out = self.test if as_test else self.value
        result = work_out(nodes[0])
        for following in nodes[1:]:
            if (known := self.truth_of(result).known) is not None:
                result = result if known == (sign == "||") else work_out(following)
                continue
            first = number(result)
            with self.aside() as lines:
                second = number(work_out(following))
            if first.kind is second.kind is Kind.BOOL:
                result = self.joined(sign, first, lines, second)
            else:  # In Python, `a or b` is one of the two, and not merely true or false.
                first = self.simple(first)
                sides = [(lines, second), ([], first)]
                result = self.branched(truth(self, first), *(sides if sign == "&&" else sides[::-1]))
        return result

    def conditional(self, node: ast.IfExp) -> Value:
        test, sides = self.test(node.test), []
        if test.known is not None:
            return self.value(node.body if test.known else node.orelse)
        for side in (node.body, node.orelse):
            with self.aside() as lines:
                sides.append((lines, in_memory(self, self.value(side))))
        return self.branched(test, *sides)

    def branched(self, test: Number, first: tuple[list[str], Value], second: tuple[list[str], Value]) -> Value:
        (before_a, a), (before_b, b) = first, second
        if isinstance(a, Number) and isinstance(b, Number) and not before_a and not before_b:
            return choose(self, test, a, b)
        test = self.hold(test, "chosen")
        for condition, lines in ((test, before_a), (scalars.negation(self, test), before_b)):
            with self.inside(f"if ({condition.code})"):
                self.line(*lines)
        return self.chosen(test, a, b)

    def chosen(self, test: Number, a: Value, b: Value) -> Value:
        match a, b:
            case Number(), Number():
                return choose(self, test, a, b)
            case Group(), Group() if len(a.items) == len(b.items):
                return Group(tuple(map(partial(self.chosen, test), a.items, b.items)), a.fields)
            case Array(), Array() if (a.kind, a.shape, a.steps) == (b.kind, b.shape, b.steps):
                code = f"({test.code} ? {arrays.address(self, a)} : {arrays.address(self, b)})"
                return Array(code, a.kind, a.shape, a.origins | b.origins, a.steps, a.is_read_only or b.is_read_only)
            case Instance(), Instance() if form_of(a) == form_of(b):
                return Instance(f"({test.code} ? {a.address} : {b.address})", a.layout, True, a.count)
        raise Untranslatable(
            f"it chooses between {described(a)} and {described(b)} that differ in form", "Use if and else."
        )

    # Calls.

    def call(self, node: ast.Call) -> Value:
        if any(isinstance(item, ast.Starred) for item in node.args) or any(word.arg is None for word in node.keywords):
            raise Untranslatable("it passes arguments with * or **", "Name each.")
        callee = self.value(node.func)
        if not isinstance(callee, Thing):
            raise Untranslatable(f"it calls {described(callee)}")
        function = callee.value
        if function is super and not node.args:
            own = self.named(self.function.__code__.co_varnames[0])
            return Thing(super(outside(self.function, "__class__"), own.layout.cls), own)  # pyright: ignore
        if function is residue:
            return self.residue_of(node.args[0])
        given = self.values([*node.args, *(word.value for word in node.keywords)])
        arguments = [*([callee.owner] if callee.owner else []), *given[: len(node.args)]]
        keywords = {str(word.arg): value for word, value in zip(node.keywords, given[len(node.args) :], strict=True)}
        return self.apply(node, function, arguments, keywords)

    def apply(self, node: ast.Call, function: Any, arguments: list[Value], keywords: dict[str, Value]) -> Value:
        """A NamedTuple, a function that has a form in C, or one that is translated in its turn."""
        if isinstance(function, type) and (fields := getattr(function, "_fields", None)):
            defaults = {name: self.lift(value, "") for name, value in getattr(function, "_field_defaults", {}).items()}
            named = defaults | dict(zip(fields, arguments, strict=False)) | keywords
            if named.keys() == set(fields):
                return Group(tuple(named[name] for name in fields), fields)
        is_known = callable(function) and getattr(function, "__hash__", None)
        if is_known and (handler := FUNCTIONS.get(function)):
            try:
                return handler(self, *arguments, **keywords)
            except TypeError:
                raise Untranslatable(
                    f"`{ast.unparse(node)[:60]}` has arguments that have no form in C", _LOOPS
                ) from None
        function = IN_PYTHON.get(function, function) if is_known else function
        if not (isinstance(function, FunctionType) and is_own(function)):
            raise Untranslatable(f"`{ast.unparse(node.func)}` has no form in C", "Write it out, or move it to setup.")
        return self.invoke(function, arguments, keywords)

    def residue_of(self, node: ast.expr) -> Number:
        if isinstance(node, ast.Attribute) and isinstance(part := self.value(node.value), Instance):  # noqa: SIM102
            if (part.layout, node.attr) in self.target.summed:
                return Number(part.member(self.unit.structs.member(part.layout, node.attr, "residue")), Kind.REAL)
        return self.target.literal(0.0)

    def invoke(self, function: FunctionType, arguments: list[Value], keywords: dict[str, Value]) -> Value:
        """Call a function of Python's, which is translated for these types."""
        try:
            signature = inspect.signature(function, follow_wrapped=False)
            bound = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise Untranslatable(f"it calls {function.__name__} wrongly: {error}") from None
        if any(each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD) for each in signature.parameters.values()):
            raise Untranslatable(f"{function.__name__} takes * or ** arguments", "Name each.")
        named = {
            name: in_memory(self, bound[name]) if name in bound else self.lift(parameter.default, "")
            for name, parameter in signature.parameters.items()
        }
        # As with numba, an array of a user's is checked in a plain function of the library too.
        is_method = bool(arguments) and isinstance(arguments[0], Instance)
        callee = self.unit.function(function, named, not is_ours(function) or (self.checked and not is_method))
        return self.use(callee, named)
