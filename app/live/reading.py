"""What the text amounts to, under the page's case and controls."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...graph import Block, InputError
from ...graph.editing import Document, Fault, Sketch
from ...graph.editing.spots import listed, section
from ...graph.editing.text.differences import value_at
from ...graph.errors import Place
from ...graph.plan.flatten import own_types
from ..facts import files_of, named_files
from .controls import Control, controls_of
from .notes import noting


@dataclass(frozen=True)
class Reading:
    sketch: Sketch
    notes: list[str]
    """What the planner warned of."""
    case: str | None
    settings: Mapping[str, Any]
    """Those of the command line and of the moved controls."""
    controls: dict[str, Control]
    files: list[Path]
    """The others that it was made from, or that a fault is in."""
    own_types: Mapping[str, type[Block]]

    @property
    def cases(self) -> Mapping[str, Any]:
        return section(self.sketch.plan.spec, "cases")

    @property
    def plots_at(self) -> tuple[str, ...]:
        """The keys that lead to the plots in force. A case may have its own."""
        return ("cases", self.case, "plots") if self.case and "plots" in section(self.cases, self.case) else ("plots",)

    @property
    def panels(self) -> list[tuple[str, Any]]:
        """Each as it is written, after the names of its signals."""
        entries = value_at(self.sketch.plan.spec, self.plots_at)
        return [
            (", ".join(map(str, listed(entry.get("signals") if isinstance(entry, Mapping) else entry))), entry)
            for entry in (entries if isinstance(entries, list) else [])
        ]

    @cached_property
    def faults(self) -> list[Fault]:
        """With the fix that suits a mouse. An empty page has none."""
        return [] if self.is_empty else [_for_the_mouse(fault) for fault in self.sketch.faults]

    @property
    def is_empty(self) -> bool:
        return (
            not self.sketch.spec.get("blocks")
            and "based_on" not in self.sketch.spec
            and all(fault.setting in ("blocks", "dt") for fault in self.sketch.faults)
        )


def lack(fault: Fault) -> tuple[str, str]:
    """("wire", an input), ("set", a parameter) or ("fill", a subsystem), if all that is wrong is that it is empty."""
    if not fault.block:
        return "", ""
    if found := re.fullmatch(r"(\S+) has no wire\.", fault.problem.cause):
        return "wire", found[1]
    if found := re.match(r"(\S+) needs a value for (\w+)", fault.problem.cause):
        return "set", f"{found[1]}.{found[2]}"
    if fault.problem.cause.endswith("has no blocks."):
        return "fill", fault.block
    return "", ""


def _for_the_mouse(fault: Fault) -> Fault:
    verb, name = lack(fault)
    words = {
        "wire": (fault.problem.cause, "Drag one to it."),
        "set": (f"{fault.block} needs a value for {name.rpartition('.')[2]}.", ""),
        "fill": (f"{name} has no blocks.", "Go inside, and add some."),
    }
    cause, mend = words.get(verb, (fault.problem.cause, fault.problem.mend))
    return replace(fault, problem=replace(fault.problem, cause=cause, mend=mend))


def read(document: Document, case: str | None) -> Reading:
    """With every control at the file's value. Raises an InputError only if the text is no YAML mapping."""
    notes: list[str] = []
    with noting(notes.append), document.confined():
        sketch = document.sketch(case=case)
        types = {}
        with suppress(InputError):
            types = own_types({"python": listed(sketch.plan.spec.get("python"))}, document.trust)
        controls = controls_of(sketch.plan)
        return Reading(sketch, notes, case, dict(document.settings), controls, _files(sketch, document), types)


def with_controls(reading: Reading, document: Document, sent: Mapping[str, Any]) -> Reading:
    """The same text with these controls moved."""
    if not sent:
        return reading
    notes: list[str] = []
    values = {name: reading.controls[name].read(value, Place(document.file)) for name, value in sent.items()}
    with noting(notes.append), document.confined():
        sketch = document.sketch(values, reading.case)
        files = reading.files + _files(sketch, document)
    return replace(reading, sketch=sketch, notes=notes, settings={**reading.settings, **values}, files=files)


def _files(sketch: Sketch, document: Document) -> list[Path]:
    found = [*files_of(sketch.plan), *named_files(sketch.spec), *(fault.problem.place.file for fault in sketch.faults)]
    return [file for file in found if file and file.resolve() != document.file.resolve()]
