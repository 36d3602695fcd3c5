"""The header and the source of an export: the translated step, with the functions that a caller needs round it."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..block.part import Route, follow
from ..block.ports import Port
from ..block.variables import Variable
from ..engine.c.body import Function
from ..engine.c.names import Names, comment
from ..engine.c.structs import Place, Target
from ..engine.c.unit import Unit
from ..engine.c.values import Kind, Untranslatable
from ..engine.faults import explain_refusal
from ..engine.prelude import primed
from ..engine.program.fingerprint import digest
from ..engine.program.guards import NotFinite
from ..engine.program.layout import layout_of
from ..engine.program.programs import assemble_step
from ..engine.program.solvers.loops import LoopFailed
from ..engine.program.solvers.time import SolverFailed
from ..engine.program.source import route_in
from ..errors import InputError, OutOfRange
from ..plan.network import Node, Signal
from .members import Leaf, bytes_of, flat, leaves, located, looped, rounded_up, size_of
from .subject import Subject
from .templating import render

STATUSES = {
    "OK": "The step was taken.",
    "FINISHED": "The step was taken, and a block has ended the run.",
    "NOT_FINITE": "An input or a signal is a NaN or an infinity. If it is an input, the state is as it was.",
    "OUT_OF_RANGE": "A block, or a parameter that a wire drives, has left its valid range.",
    "NO_SOLUTION": "An algebraic loop has no solution.",
    "SOLVER_FAILED": "A solver could not cross the step within its tolerance.",
    "BLOCK_FAILED": "A block raised an error of its own, or an index was out of bounds.",
    "REFUSED": "A parameter is out of its range, or a saved state is damaged or of another export. Nothing changed.",
}
_STATUS_OF = {
    NotFinite: "NOT_FINITE",
    OutOfRange: "OUT_OF_RANGE",
    LoopFailed: "NO_SOLUTION",
    SolverFailed: "SOLVER_FAILED",
}
_PUBLIC = "t inputs outputs parameters saved status init step get_parameters set_parameters save restore checksum"


@dataclass(frozen=True)
class Field:
    """An input, an output or a parameter, as a member of one of the caller's structs."""

    name: str
    member: str
    port: Port
    type: str
    places: list[str]
    """The C for it inside the export: one array or number or, for copies of a block, one for each."""
    is_array: bool
    """Whether each of `places` is an array."""
    start: Any = 0.0
    lower: float = -math.inf
    upper: float = math.inf
    about: str = ""
    is_wide: bool = False

    @property
    def elements(self) -> list[str]:
        return [self.member] if self.port.count == 1 else [f"{self.member}[{i}]" for i in range(self.port.count)]

    @property
    def declaration(self) -> str:
        remarks = [self.name if self.name != self.member else "", str(self.port.unit or ""), self.about]
        size = f"[{self.port.count}]" if self.port.count > 1 else ""
        return " ".join([f"{self.type} {self.member}{size};", *comment(", ".join(filter(None, remarks)), 10_000)])


def _free_knobs(node: Node) -> dict[str, Variable]:
    """A block's live parameters that neither a wire nor a filter sets, each under its shortest name."""
    knobs = node.knobs()
    taken: list[Route] = [knobs[key].slots[0].path for key in node.driven]
    first_copy = (0,) if node.is_listed else ()
    for attribute, model in vars(node.copies[0]).items():
        for variable in getattr(model, "chosen", [[]])[0]:
            taken += [(*first_copy, attribute, *slot.path) for slot in variable.slots]
    free, seen = {}, set()
    for key, knob in sorted(knobs.items(), key=lambda item: item[0].count(".")):
        first = knob.slots[0]
        if knob.size and first not in seen and not any(path[: len(first.path)] == first.path for path in taken):
            free[key] = knob
            seen.add(first)
    return free


class Library:
    def __init__(self, subject: Subject, is_single: bool) -> None:
        self.subject, self.name, self.assembly = subject, subject.name, assemble_step(subject.plan)
        self.program = primed(subject.plan, self.assembly.program)
        self.layout = layout_of(self.program)
        self.target = Target(f"{self.name}_", True, is_single)
        self.unit, self.step = self._translate()
        self.structs, self.real = self.unit.structs, self.target.type_of(Kind.REAL)
        self.used = self.step.effects.reads | self.step.effects.writes | self._of_the_caller()
        self.leaves = list(leaves(self.structs, self.layout, [self.program], self.used))
        self.inputs, self.outputs = (self._ports(side) for side in (subject.inputs, subject.outputs))
        self.parameters = self._parameters()

    def _of_the_caller(self) -> set[Place]:
        """The members that only the functions round the step use."""
        wires = [
            self.assembly.wires[signal] for signal in (*self.subject.inputs.values(), *self.subject.outputs.values())
        ]
        return {(self.layout, name) for name in (*wires, "at", "k", "finished")}

    def _translate(self) -> tuple[Unit, Function]:
        """Each pass shows what need not be stored, and which flags and counts never change. The next drops them."""
        target = self.target
        while True:
            unit = Unit(target, tuple(f"{self.name}_{word}" for word in _PUBLIC.split()))
            unit.structs.call_it(self.layout, f"{self.name}_t")
            try:
                step = unit.method(self.layout, "step")
            except Untranslatable as error:
                problem = explain_refusal(error.refusal(), self.subject.plan.root, self.program, "exported")
                raise InputError(problem.cause, error.mend, problem.place) from error
            effects, values = step.effects, {}
            for leaf in leaves(unit.structs, self.layout, [self.program], None):
                if leaf.member.kind == "number" and leaf.member.dtype != "float64" and leaf.place not in effects.writes:
                    values.setdefault(leaf.place, set()).update(flat(leaf).tolist())
            settled = {
                place: found.pop() for place, found in values.items() if len(found) == 1 and place in effects.reads
            }
            numbers = {(layout, name) for layout, name in effects.writes if layout.members[name].kind == "number"}
            unread = numbers - effects.reads - self._of_the_caller()
            if not settled and not unread and effects.sums <= target.summed:
                return unit, step
            target.settled |= settled
            target.unread |= unread
            target.summed |= effects.sums

    def _ports(self, signals: dict[str, Signal]) -> list[Field]:
        names, fields = Names(), []
        for name, signal in signals.items():
            port, source = signal.type, signal
            while source.node.is_terminal and (feed := source.node.feeds.get("u")) and feed.factor == 1:
                source, port = feed.signal, replace(port, kind=feed.type.kind)
            wire = located(self.structs, self.layout, (self.assembly.wires[signal],))[0]
            kind = {bool: "bool", int: "int32_t"}.get(port.kind, self.real)
            start = signal.node.inputs["u"].default if signal.node.is_inlet else None
            fields.append(Field(name, names.new(name), port, kind, [wire], port.count > 1, start or 0.0))
        return fields

    def _parameters(self) -> list[Field]:
        """The live parameters that the step reads, and that neither a wire nor a filter sets."""
        names, fields = Names(), []
        for node in self.subject.plan.root.nodes():
            if not node.is_terminal:
                found = (self._parameter(node, key, knob, names) for key, knob in _free_knobs(node).items())
                fields += filter(None, found)
        return fields

    def _parameter(self, node: Node, key: str, knob: Variable, names: Names) -> Field | None:
        """None if the step does not read it."""
        routes = [route_in(self.program, (node.path, *slot.path)) for slot in knob.slots]
        try:
            found = [located(self.structs, self.layout, route) for route in routes]
        except KeyError:  # No step method reaches it.
            return None
        layout, member = place = found[0][1]
        if place not in self.step.effects.reads:
            return None
        name, declared = f"{node.path}.{key}".removeprefix(self.subject.prefix), layout.cls.fields.get(member)
        return Field(
            name,
            names.new(name),
            knob.port,
            self.real,
            places=[code for code, _ in found],
            is_array=bool(knob.slots[0].shape),
            start=np.concatenate([np.ravel(follow(self.program, route)) for route in routes]),
            lower=knob.lower,
            upper=knob.upper,
            about=" ".join(declared.about.split()) if declared else "",
            is_wide=self.structs.kind(*place) is Kind.WIDE,
        )

    # The bodies of the functions.

    def moves(self, fields: list[Field], statement: str, of_wide: str = "") -> list[str]:
        """A statement for each number of these fields: {theirs} is the caller's member, and {ours} its place."""
        lines = []
        for field in fields:
            size, template = field.port.count // len(field.places), of_wide if field.is_wide else statement
            cast, real = ("", "") if field.type == self.real else (f"({field.type})", f"({self.real})")
            for number, place in enumerate(field.places):
                at = f"{number * size} + i".removeprefix("0 + ") if size > 1 else number
                theirs = f"{field.member}[{at}]" if field.port.count > 1 else field.member
                ours = f"{place}[i]" if field.is_array else place
                lines += looped((size,), template.format(theirs=theirs, ours=ours, cast=cast, real=real))
        return lines

    def range_checks(self) -> list[str]:
        lines = []
        for field in self.parameters:
            value = f"parameters->{field.member}" + ("[i]" if field.port.count > 1 else "")
            bounds = [
                (sign, bound) for sign, bound in ((">=", field.lower), ("<=", field.upper)) if math.isfinite(bound)
            ]
            tests = " && ".join(f"{value} {sign} {self.target.real(bound)}" for sign, bound in bounds)
            tests = tests or f"!isnan({value})"
            lines += looped((field.port.count,), f"fits = fits && {tests};")
        return lines

    @cached_property
    def first_values(self) -> list[str]:
        """The lines that set whatever does not start at 0."""
        return [
            line
            for leaf in self.leaves
            for line in (self._pointers(leaf) if leaf.member.kind == "table" else self._values(leaf))
        ]

    def _values(self, leaf: Leaf) -> list[str]:
        values, kind, place = flat(leaf), self.structs.kind(*leaf.place), leaf.element(self.structs)
        if not any(values.tobytes()):
            return []
        if len({value.tobytes() for value in values}) == 1:
            return looped(leaf.loops, f"{place} = {self.target.literal(values[0], kind if kind else None).code};")
        table = self.unit.constant_table(values, f"first {leaf.name}").code
        if kind is Kind.WIDE:
            rest = np.nan_to_num(values - values.astype(np.float32))
            lows = self.unit.constant_table(rest, f"rest of {leaf.name}").code
            return looped(leaf.loops, f"{place} = ({self.target.type_of(kind)}){{{table}[{{n}}], {lows}[{{n}}]}};")
        return looped(leaf.loops, f"{place} = {table}[{{n}}];")

    def _pointers(self, leaf: Leaf) -> list[str]:
        def lines(owner: str, values: np.ndarray) -> list[str]:
            lengths = [
                f"{owner}{self.structs.member(*leaf.place, f'length {axis}')} = {n};"
                for axis, n in enumerate(values.shape)
            ]
            return [
                f"{owner}{self.structs.member(*leaf.place)} = {self.unit.constant_table(values, leaf.name).code};",
                *lengths,
            ]

        if all(np.array_equal(values, leaf.values[0]) for values in leaf.values):
            return [line for text in lines(leaf.owner, leaf.values[0]) for line in looped(leaf.counts, text)]
        owners = []
        for indices in np.ndindex(leaf.counts):
            numbers = iter(indices)
            owners.append(re.sub(r"\[\w\]", lambda _, numbers=numbers: f"[{next(numbers)}]", leaf.owner))
        return [line for owner, values in zip(owners, leaf.values, strict=True) for line in lines(owner, values)]

    @cached_property
    def saving(self) -> tuple[list[str], list[str], int, int]:
        """The lines that save all that a step changes, those that restore it, and how many counts and numbers it is."""
        save, restore, sizes = [], [], {"counts": 0, "numbers": 0}
        changed = self.step.effects.writes - {(self.layout, "at")}
        for leaf in (leaf for leaf in self.leaves if leaf.place in changed):
            kind, place = self.structs.kind(*leaf.place), leaf.element(self.structs)
            places = [f"{place}.high", f"{place}.low"] if kind is Kind.WIDE else [place]
            if leaf.place in self.target.summed:
                places.append(leaf.element(self.structs, "residue"))
            store = "numbers" if kind >= Kind.REAL else "counts"
            for code in places:
                slot = f"saved->{store}[{sizes[store]} + {{n}}]"
                save += looped(leaf.loops, f"{slot} = {code};")
                restore += looped(leaf.loops, f"{code} = {slot} != 0;" if kind is Kind.BOOL else f"{code} = {slot};")
                sizes[store] += math.prod(leaf.loops)
        return save, restore, sizes["counts"], sizes["numbers"]

    # The files.

    def render(self, template: str, **more: Any) -> str:
        return render(template, library=self, name=self.name, NAME=self.name.upper(), real=self.real, **more)

    @cached_property
    def signature(self) -> str:
        """Tells a saved state of this export from one of another."""
        return digest(self.saving[0], self.real, self.subject.plan.dt, self.layout.digest)

    @cached_property
    def source(self) -> str:
        arguments = ["self"] if self.step.parameters else []
        if self.step.effects.can_fail:
            arguments.append("&fault")
        ending = self.render("functions.c", step=f"{self.step.token}({', '.join(arguments)})")
        statuses = [f"{self.name.upper()}_{_STATUS_OF.get(error, 'BLOCK_FAILED')}" for error, _ in self.unit.faults]
        return self.render("source.c", functions=self.unit.text([self.step], ending, statuses))

    @cached_property
    def header(self) -> str:
        has_time = (
            any(self.structs.kind(*leaf.place) is Kind.WIDE for leaf in self.leaves)
            or f"{self.name}_time" in self.source
        )
        return self.render(
            "header.h", statuses=STATUSES, structs=self.structs.definitions(self.layout, self.used), has_time=has_time
        )

    @property
    def memory(self) -> dict[str, int]:
        real = bytes_of(self.structs, Kind.REAL)
        _, _, counts, numbers = self.saving
        tables = re.findall(r"(?m)^static const (\w+) \w+\[(\d+)\]", self.source)
        return {
            "RAM for each instance": size_of(self.structs, self.layout, self.used)[0],
            "A saved state": rounded_up(8 * counts + real * max(numbers, 1) + 4, 8),
            "Constant tables": sum(int(count) * {"bool": 1, "int64_t": 8}.get(kind, real) for kind, count in tables),
        }

    @property
    def sites(self) -> dict[int, str]:
        """What the step was doing, by the number that it leaves in `at`."""
        found = {}
        for number, mark in enumerate(self.assembly.marks):
            if mark.node:
                found[number] = (
                    mark.signal.name if mark.signal else ".".join(filter(None, [mark.node.path, mark.driven]))
                )
            elif mark.loop or mark.system:
                found[number] = f"the algebraic loop {mark.loop}" if mark.loop else "the solver"
        return found
