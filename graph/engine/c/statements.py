"""Translating Python's statements, with their branches and loops."""

import ast
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from . import scalars
from .assignments import Assignments, Variables, names_in
from .calls import in_memory, pieces
from .expressions import SIGNS
from .functions import FUNCTIONS, number
from .names import comment
from .sources import is_generated
from .values import (
    NONE,
    Array,
    Group,
    Kind,
    Number,
    Origin,
    Thing,
    Untranslatable,
    Value,
    form_of,
    whole,
)

_JUMPS = ast.Break | ast.Continue | ast.Return | ast.Raise


class Statements(Assignments):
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
                self.assign_to_all(node.targets, in_memory(self, self.value(node.value)))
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
                self.raise_error(raised)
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

    def assign_to_all(self, targets: list[ast.expr], value: Value) -> None:
        """a = b = value"""
        value = self.hold(value) if isinstance(value, Number) else self.held(value)
        with self.keeping([value]):
            for target in targets:
                self.assign(target, value)

    def raise_error(self, raised: ast.expr) -> None:
        nodes = [raised.func, *raised.args] if isinstance(raised, ast.Call) else [raised]
        parts = [self.value(node) for node in nodes]
        fixed = [part.value for part in parts if isinstance(part, Thing)]
        if len(fixed) < len(parts):
            raise Untranslatable("it raises an error whose text is not fixed", "Give it a plain text.")
        self.fail(*fixed)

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
        elif second:
            self.line("} else {", *(f"    {line}" for line in second), "}")
        else:
            self.line("}")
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
            if isinstance(after := self.variables[name], Array) and Origin("local", after.code) in self.filled:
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
            start, stop = (whole(0), bounds[0]) if len(bounds) == 1 else bounds[:2]
            self.count(node, start, stop, bounds[2] if len(bounds) > 2 else whole(1), lambda i: i)
            return
        if function is enumerate and (len(sources) > 1 or node.iter.keywords):  # pyright: ignore[reportAttributeAccessIssue]
            raise Untranslatable("enumerate is given a start", "Add it to the count.")
        sources = [self.bind(self.names.new("items"), source, True) for source in sources]

        def item_at(index: Number) -> Value:
            items = [self.item(source, [index]) for source in sources]
            if function is enumerate:
                return Group((index, *items))
            return Group(tuple(items)) if function is zip else items[0]

        length = number(FUNCTIONS[min](self, Group(tuple(FUNCTIONS[len](self, source) for source in sources))))
        if not any(isinstance(source, Group) for source in sources):
            with self.keeping(sources):
                self.count(node, whole(0), length, whole(1), item_at)
            return
        # The items of a tuple may differ in type, so each gets the lines of its own.
        self.stores.update(names_in([node], ast.Store))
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
