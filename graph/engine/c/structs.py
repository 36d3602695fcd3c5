"""A Layout as a C struct, and the numbers of each kind as C writes them."""

import inspect
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...block.base import Block
from ...block.part import annotations
from ...block.settings import element_of
from ...block.stages import reads, stages
from ..program.layout import Layout, Member
from ..program.source import Program
from .names import OF_LIBRARY, Names, comment, snake_case
from .values import KIND_OF_DTYPE, Kind, Number, Rank, whole

Place = tuple[Layout, str]
"""A member of a struct."""

_FLOAT32 = np.finfo(np.float32)


@dataclass
class Target:
    """What the C is for. The engine's structs mirror the Layout word for word; an export's hold only what is used."""

    prefix: str = ""
    is_export: bool = False
    is_single: bool = False
    checks_all: bool = False
    """Whether the library's indices are checked too, as a test of the library."""
    unread: set[Place] = field(default_factory=set)
    """Members that need not be stored."""
    settled: dict[Place, Any] = field(default_factory=dict)
    """Members whose value is the same everywhere and always."""
    summed: set[Place] = field(default_factory=set)
    """In single precision, the states that are added to, and so have a residue beside them."""

    def type_of(self, kind: Kind) -> str:
        return ("bool", "ptrdiff_t", "int64_t", "float" if self.is_single else "double", f"{self.prefix}time")[kind]

    @property
    def suffix(self) -> str:
        """What marks single precision, as in sqrtf."""
        return "f" if self.is_single else ""

    def real(self, value: float) -> str:
        if not math.isfinite(value):
            return {"nan": "NAN", "inf": "INFINITY", "-inf": "-INFINITY"}[repr(value)]
        if not self.is_single:
            return repr(value)
        # A floor such as 1e-300 must stay above 0, and a ceiling such as 1e300 below infinity.
        size = min(max(abs(value), float(_FLOAT32.tiny)), float(_FLOAT32.max)) if value else 0.0
        return f"{np.float32(math.copysign(size, value))!s}f"

    def halves(self, value: float) -> str:
        """The two floats of a wide number."""
        high = float(np.float32(value)) if abs(value) < _FLOAT32.max else value
        return f"{{{self.real(high)}, {self.real(value - high if abs(value - high) > _FLOAT32.tiny else 0.0)}}}"

    def literal(self, value: Any, kind: Kind | None = None) -> Number:
        value = value.item() if isinstance(value, np.generic) else value
        if kind is Kind.WIDE:
            return Number(f"({self.type_of(kind)}){self.halves(float(value))}", kind, Rank.UNARY, float(value))
        if kind is Kind.REAL or isinstance(value, float):
            code = self.real(float(value))
            return Number(code, Kind.REAL, Rank.UNARY if code.startswith("-") else Rank.ATOM, float(value))
        if isinstance(value, bool) and not kind:
            return Number(str(value).lower(), Kind.BOOL, known=value)
        return whole(int(value))


class Structs:
    def __init__(self, target: Target, names: Names) -> None:
        self.target, self.names = target, names
        self._names: dict[Layout, str] = {}
        self._members: dict[Layout, tuple[Names, dict[str, str]]] = {}
        self.overlapping: set[Layout] = set()
        """Those that a function is given beside another struct, which may hold them, as a diagram holds its solver.

        That is sound C, but GCC 12 at -O2 can then move a store out of a loop that reads it by the other way.
        """

    def title(self, layout: Layout) -> str:
        if issubclass(layout.cls, Program):
            return "model" if "purpose" in layout.members else "diagram"
        return snake_case(layout.cls.__name__)

    def call_it(self, layout: Layout, name: str) -> None:
        self._names[layout] = name

    def name(self, layout: Layout) -> str:
        if layout not in self._names:
            self._names[layout] = self.names.new(f"{self.target.prefix}{self.title(layout)}_t")
        return self._names[layout]

    def member(self, layout: Layout, name: str, ending: str = "") -> str:
        """With an `ending`, a member that goes with that one, such as a table's length."""
        if layout not in self._members:
            names = Names(name for name in OF_LIBRARY if name.endswith("_t"))
            self._members[layout] = names, {key: names.new(key) for key in layout.members}
        names, known = self._members[layout]
        if (key := f"{name} {ending}".strip()) not in known:
            known[key] = names.new(key)
        return known[key]

    def kind(self, layout: Layout, name: str) -> Kind:
        member, cls = layout.members[name], layout.cls
        kind = KIND_OF_DTYPE[member.dtype]
        if not (self.target.is_single and kind is Kind.REAL and member.kind == "number"):
            return kind
        if issubclass(cls, Program):
            return Kind.WIDE if name in ("time", "dt") else kind
        if issubclass(cls, Block) and (name == "time" or "time" in reads((cls,), *stages(cls))):
            # Whatever is compared with the time, or multiplies it, needs as many digits.
            is_timing = (
                name in cls.fields and cls.fields[name].role == "param" and unit_of(layout, name) in ("s", "Hz", "1")
            )
            return Kind.WIDE if is_timing or name in ("time", "dt") else kind
        return Kind.WIDE if name in getattr(cls, "times", ()) else kind

    def definitions(self, root: Layout, used: set[Place] | None = None) -> list[str]:
        """Every struct, each after those that it holds. With `used`, only those members."""
        texts: dict[Layout, str] = {}

        def define(layout: Layout) -> None:
            members = kept(layout, used)
            for member in members.values():
                if member.layout and member.layout not in texts:
                    define(member.layout)
            lines = [line for name, member in members.items() for line in self._declared(layout, name, member)]
            heading = comment(_summary(layout.cls)) if self.target.is_export else []
            is_marked = self.target.is_export and layout in self.overlapping
            opening = f"typedef struct {self.target.prefix.upper()}MAY_ALIAS {{" if is_marked else "typedef struct {"
            texts[layout] = "\n".join([*heading, opening, *lines, f"}} {self.name(layout)};"])

        define(root)
        return list(texts.values())

    def _declared(self, layout: Layout, name: str, member: Member) -> list[str]:
        target, own, count = self.target, self.member(layout, name), math.prod(member.shape)
        kind = self.name(member.layout) if member.layout else target.type_of(self.kind(layout, name))
        if member.kind == "table":
            lines = [f"const {kind} *{own};"]
            lines += [f"ptrdiff_t {self.member(layout, name, f'length {axis}')};" for axis in range(len(member.shape))]
        elif member.dtype == "bool" and not target.is_export and not member.layout:
            padding = 8 * member.words - count
            kind = "volatile bool" if name == "pause" else "bool"
            lines = [f"bool {own}[{count}];" if member.shape else f"{kind} {own};"]
            lines += [f"char {self.member(layout, name, 'padding')}[{padding}];"] if padding else []
        else:
            lines = [f"{kind} {own}[{' * '.join(map(str, member.shape))}];" if member.shape else f"{kind} {own};"]
        if (layout, name) in target.summed:
            lines.append(f"{kind} {self.member(layout, name, 'residue')}{f'[{count}]' if member.shape else ''};")
        if target.is_export and (remark := comment(_about(layout, name), 10_000)):
            lines[0] += f" {remark[0]}"
        return [f"    {line}" for line in lines]


def kept(layout: Layout, used: set[Place] | None) -> dict[str, Member]:
    """The members that take room in the struct."""
    members = {name: member for name, member in layout.members.items() if member.words}
    if used is None:
        return members
    return {n: m for n, m in members.items() if (kept(m.layout, used) if m.layout else (layout, n) in used)}


def unit_of(layout: Layout, name: str) -> str:
    if issubclass(layout.cls, Program) or not (note := annotations(layout.cls).get(name)):
        return ""
    if name in layout.cls.fields and layout.cls.fields[name].numbered and note.type is not float:
        note = element_of(note)
    return "" if note.same else note.unit_text or ""


def _about(layout: Layout, name: str) -> str:
    declared, unit = layout.cls.fields.get(name), "s" if name in ("dt", "time") else unit_of(layout, name)
    role = {"param": "parameter", "scratch": ""}.get(declared.role, declared.role) if declared else ""
    facts = ", ".join(filter(None, [role, unit if unit != "1" else ""]))
    return ": ".join(filter(None, [facts, " ".join(declared.about.split()) if declared else ""]))


def _summary(cls: type) -> str:
    if issubclass(cls, Program):
        return "Blocks, and the wires between them."
    return inspect.cleandoc(next(filter(None, (vars(base).get("__doc__") for base in cls.__mro__)), ""))
