"""The C function that is being written, and what is known of one that is finished."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from types import FunctionType
from typing import Any, Protocol

from .helpers import HELPERS
from .names import OF_LIBRARY, Names
from .structs import Place, Structs, Target
from .values import (
    OUTDATED,
    Array,
    Formula,
    Group,
    Kind,
    Length,
    Number,
    Origin,
    Untranslatable,
    Value,
    fixed_size,
    origins_of,
)

MAX_LOCAL_NUMBERS = 20_000

_SETS = re.compile(r"^(?P<indent> *)(?P<name>\w+)(?P<index>\[.*?\])? [-+*/]?= (?P<value>.*\n?)", re.MULTILINE)


def without_comments(code: str) -> str:
    return re.sub(r"(?s)/\*.*?\*/", "", code)


def words_in(code: str) -> set[str]:
    """The names in some C, but for those of members and those in comments."""
    return set(re.findall(r"(?<![\w.])(?<!->)\w+", without_comments(code)))


@dataclass
class Effects:
    """What a function does, with all that it calls."""

    reads: set[Place] = field(default_factory=set)
    writes: set[Place] = field(default_factory=set)
    sums: set[Place] = field(default_factory=set)
    """The states that it changes with += or -=."""
    replaces: set[Place] = field(default_factory=set)
    """The arrays to which it gives a new value as a whole."""
    can_fail: bool = False

    def include(self, other: "Effects") -> None:
        self.reads |= other.reads
        self.writes |= other.writes
        self.sums |= other.sums
        self.replaces |= other.replaces
        self.can_fail |= other.can_fail


@dataclass(eq=False)
class Function:
    """A finished C function. Until the file is put together, `token` stands for its name."""

    token: str
    wish: str
    text: str
    effects: Effects
    parameters: list[tuple[int, Kind | None]]
    """Those that it uses: each one's place among the pieces of its arguments, and its kind if it is a number."""
    written: set[str]
    """The arguments whose elements it changes."""
    result: Value
    gives_by_pointer: bool
    """Whether its result is a tuple or a new array, for which the caller makes room."""
    calls: list["Function"]
    sizes: str = ""
    """Those of its arrays, which tell it from other functions of the same wish."""


class Translator(Protocol):
    target: Target
    structs: Structs

    def function(self, function: FunctionType, arguments: dict[str, Value], checked: bool) -> Function: ...

    def fault(self, error: type, arguments: tuple[Any, ...]) -> str: ...

    def constant_table(self, values: Any, wish: str) -> Array: ...


class Body:
    def __init__(self, unit: Translator, function: FunctionType, checked: bool) -> None:
        """Indices are `checked` in a user's code."""
        self.unit, self.target, self.function, self.checked = unit, unit.target, function, checked
        self.names = Names([*HELPERS, *OF_LIBRARY - {"time", "index"}, "fault", self.target.type_of(Kind.WIDE)])
        self.lines: list[str] = []
        self.depth = 0
        self.declared: dict[str, Callable[[], str]] = {}
        """The declaration of each variable, which can be written only when its uses are known."""
        self.variables: dict[str, Value | None] = {}
        """What each Python local stands for. None if that depends on the way by which this line was reached."""
        self.effects = Effects()
        self.filled: set[Origin] = set()
        self.calls: list[Function] = []
        self.changes = 0
        """How many statements so far may have changed memory."""
        self.bound: set[Origin] = set()
        """The arrays that a local has stood for."""
        self.waiting: list[Value] = []
        """Values that have no name, and are still to be used."""
        self.loops = 0
        self.buffers: set[str] = set()
        self.results: set[str] = set()
        """The variables that take the result of a call with effects."""

    def line(self, *texts: str) -> None:
        self.lines += ["    " * self.depth + text for text in texts]

    @contextmanager
    def inside(self, header: str) -> Iterator[None]:
        self.line(f"{header} {{")
        self.depth += 1
        yield
        self.depth -= 1
        self.line("}")

    @contextmanager
    def aside(self) -> Iterator[list[str]]:
        """Keep the lines that are written meanwhile apart, for the caller to place."""
        outer, self.lines, self.depth = (self.lines, self.depth), [], 0
        try:
            yield self.lines
        finally:
            self.lines, self.depth = outer

    @contextmanager
    def keeping(self, values: Sequence[Value]) -> Iterator[None]:
        before, self.waiting = self.waiting, [*self.waiting, *values]
        yield
        self.waiting = before

    @contextmanager
    def counting(self, length: Length) -> Iterator[Number]:
        """A loop from 0 up to a length."""
        if length == 1:
            yield Number("0", Kind.INDEX, known=0)
            return
        name = self.names.new("ijklmn"[min(self.loops, 5)])
        self.loops += 1
        count = length if isinstance(length, int) else length.code
        with self.inside(f"for (ptrdiff_t {name} = 0; {name} < {count}; {name}++)"):
            yield Number(name, Kind.INDEX)
        self.loops -= 1
        self.names.taken.remove(name)

    def variable(self, wish: str, kind: Kind) -> Number:
        name = self.names.new(wish)
        self.declared[name] = lambda: f"{self.target.type_of(kind)} {name} = {self.zero(kind)};"
        return Number(name, kind)

    def zero(self, kind: Kind) -> str:
        return {Kind.WIDE: "{0, 0}", Kind.BOOL: "false"}.get(kind, "0")

    def hold(self, number: Number, wish: str = "value") -> Number:
        """The same number in a variable of its own, so that it is worked out here, and once."""
        if number.known is not None:
            return number
        held = self.variable(wish, number.kind)
        self.line(f"{held.code} = {number.code};")
        return held

    def simple(self, number: Number, wish: str = "value") -> Number:
        """A number whose code may be repeated."""
        return number if re.fullmatch(r"[\w.>-]+", number.code) else self.hold(number, wish)

    def buffer(self, shape: Sequence[Length], kind: Kind, wish: str = "array") -> Array:
        """Room on the stack for a new array."""
        if (size := fixed_size(shape)) is None or size > MAX_LOCAL_NUMBERS:
            cause = "it makes an array " + ("whose size is not fixed" if size is None else f"of {size:,} numbers")
            raise Untranslatable(cause, "Take its size from len() of a field, or make it in setup and write into it.")
        name, kind = self.names.new(wish), Kind.INT if kind is Kind.INDEX else min(kind, Kind.REAL)
        self.declared[name] = lambda: f"{self.target.type_of(kind)} {name}[{max(size, 1)}] = {{0}};"
        self.buffers.add(name)
        return Array(name, kind, tuple(shape), frozenset({Origin("fresh", name, self.loops > 0)}))

    def note_read(self, array: Array) -> None:
        self.effects.reads |= {origin.which for origin in array.origins if origin.kind == "member"}

    def check_writable(self, array: Array) -> None:
        if array.is_read_only:
            raise Untranslatable(
                "it writes into a table, a constant or a function's result", "Write into a field, or a .copy()."
            )

    def note_write(self, array: Array) -> None:
        self.check_writable(array)
        self.outdate(set(array.origins))
        self.filled |= array.origins
        self.effects.writes |= {origin.which for origin in array.origins if origin.kind == "member"}
        # Filling an array that has no name yet changes nothing that an earlier operand could read.
        self.changes += any(origin.kind != "fresh" or origin in self.bound for origin in array.origins)

    def outdate(self, changed: set[Origin]) -> None:
        copies = {Origin("copy", origin) for origin in changed}
        for name, value in self.variables.items():
            if (origins := origins_of(value)) & copies and not changed <= origins:
                self.variables[name] = OUTDATED

    def leave(self) -> None:
        """Return after a fault. What is returned then is settled with the function's type."""
        self.effects.can_fail = True
        self.line("return @nothing@;")

    def fail(self, error: type, *arguments: Any) -> None:
        self.line(f"*fault = {self.unit.fault(error, arguments)};")
        self.leave()

    def fail_if(self, test: Number, error: type, *arguments: Any) -> None:
        if test.known is None:
            with self.inside(f"if ({test.code})"):
                self.fail(error, *arguments)
        elif test.known:
            self.fail(error, *arguments)

    def in_order(self, steps: Sequence[Callable[[], Value]]) -> list[Value]:
        """Python works operands out from left to right, and C in any order. So one is held before a later change."""
        values: list[Value] = []
        for step in steps:
            end, changes = len(self.lines), self.changes
            with self.keeping(values):
                value = step()
            if self.changes != changes:
                with self.aside() as lines:
                    values = [self.settle(earlier) for earlier in values]
                self.lines[end:end] = ["    " * self.depth + line for line in lines]
            values.append(value)
        return values

    def settle(self, value: Value) -> Value:
        """A value that later statements cannot change."""
        if isinstance(value, Group):
            return Group(tuple(map(self.settle, value.items)), value.fields)
        if isinstance(value, Formula):
            raise Untranslatable(
                "it does arithmetic on arrays, and changes the block in the same line", "Split the line."
            )
        return self.hold(value) if isinstance(value, Number) and not value.code.isidentifier() else value

    def tidy(self) -> list[str]:
        """The declarations and the statements, without the variables that nothing reads or the blocks left empty."""
        text, before = "\n".join(self.lines), ""
        while text != before:
            before, unread = text, self.declared.keys() - words_in(_SETS.sub(self._right_side, text))
            text = _SETS.sub(partial(self._dropped, unread), text)
            text = re.sub(r"(?m)^( *)(?:for|if) \(.*\) \{\n(?: */\*.*\n)*\1\}$\n?", "", text)
            text = re.sub(r"(?m)^( *)\} else \{\n\1\}$", r"\1}", text)
        used = words_in(text)
        declarations = [declare() for name, declare in self.declared.items() if name in used]
        return [*declarations, "", *text.splitlines()] if declarations else text.splitlines()

    def _right_side(self, statement: re.Match[str]) -> str:
        """What an assignment reads. Writing through a pointer reads that pointer."""
        name, is_element = statement["name"], bool(statement["index"])
        is_own = name in self.buffers or (name in self.declared and not is_element)
        return re.sub(rf"(?<![\w.>]){name}\b", "", statement[0]) if is_own else statement[0]

    def _dropped(self, unread: set[str], statement: re.Match[str]) -> str:
        if statement["name"] not in unread:
            return statement[0]
        return f"{statement['indent']}(void){statement['value']}" if statement["name"] in self.results else ""
