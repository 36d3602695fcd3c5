"""What a block type declares, in words: for `battflow blocks`, the block reference and the editor schema."""

import inspect
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args, get_origin

from ..block.base import Block
from ..block.fields import REQUIRED, Field
from ..block.model import Model
from ..block.part import annotations
from ..block.ports import Annotation
from ..block.settings import Setting, element_of
from ..block.stages import is_live, stages

_KINDS = {float: "number", int: "whole number", bool: "true or false", str: "text", Path: "file", Model: "block"}
_SOURCE = re.compile(r"(?:\n|   )(\([A-Z][a-z]+\b[^=]*\))$")
"""Where equations come from, in brackets after them."""


@dataclass(frozen=True)
class ParameterHelp:
    name: str
    kind: str
    default: str
    """Empty if it is optional with no default, and "required" if it must be given."""
    about: str
    is_live: bool

    @property
    def lines(self) -> list[str]:
        """Its kind and default, and then its meaning."""
        default = self.default if self.default in ("", "required") else f"default {self.default}"
        facts = "; ".join(filter(None, [self.kind, default]))
        return list(filter(None, [facts, self.about]))


@dataclass(frozen=True)
class BlockHelp:
    name: str
    summary: str
    details: str
    """The equation, and whatever else the docstring says."""
    parameters: list[ParameterHelp]
    inputs: list[str]
    outputs: list[str]
    has_own_defaults: bool = False
    """Whether something else, such as a cell file, may give what is required."""

    def paragraphs(self) -> Iterator[tuple[str, Literal["prose", "equations", "verbatim"]]]:
        """Each paragraph of the details. Prose ends in a full stop. In anything else, the lines must stay apart."""
        for paragraph in filter(None, self.details.split("\n\n")):
            if paragraph.endswith(".") and not paragraph.endswith("..."):
                yield paragraph.replace("\n", " "), "prose"
            elif "=" in paragraph and not re.search(r"(?m)^ *(>>>|[-*] |\w+:$|:\w|`{3})", paragraph.partition("\n")[0]):
                equations, *source = _SOURCE.split(paragraph.strip())
                yield equations, "equations"
                if source:
                    yield source[0].replace("\n", " "), "prose"
            else:
                yield paragraph, "verbatim"


def describe(cls: type[Block]) -> BlockHelp:
    summary, _, details = inspect.cleandoc(cls.__doc__ or "").partition("\n\n")
    parameters = [describe_parameter(cls, name, field) for name, field in cls.fields.items() if field.role == "param"]
    # A block's own parameters come before those that it inherits, if it needs them.
    parameters.sort(key=lambda parameter: parameter.default != "required")
    methods = stages(cls).values()
    own = {stage.name for stage in methods if stage.kind == "constraint"}
    defaults = {name: value for stage in methods for name, value in stage.defaults.items()}
    arguments = {name: note for stage in methods for name, note in stage.arguments.items() if name not in own}
    inputs = [_port(name, note, defaults.get(name)) for name, note in arguments.items()]
    outputs = [_port(name, note) for stage in methods for name, note in stage.results.items()]
    named_inputs, named_outputs = cls.port_names
    return BlockHelp(
        cls.__name__,
        " ".join(summary.split()),
        details,
        parameters,
        [named_inputs] if named_inputs else inputs,
        [named_outputs] if named_outputs else outputs,
        inspect.getattr_static(cls, "defaults") is not vars(Block)["defaults"],
    )


def _unit(note: Annotation) -> str:
    if note.same:
        return "the wire's unit" + {"1/s": " / s", "s": " × s"}.get(note.unit_text or "", "")
    return "" if note.unit_text in (None, "1") else note.unit_text or ""


def _port(name: str, note: Annotation, default: float | None = None) -> str:
    remarks = ["" if note.same else _unit(note), "vector" if note.dimensions else ""]
    remarks += ["" if note.type is float else note.type.__name__, "" if default is None else f"{default:g} if unwired"]
    return f"{name} ({', '.join(filter(None, remarks))})" if any(remarks) else name


def describe_parameter(cls: type[Block], name: str, field: Field) -> ParameterHelp:
    note = annotations(cls)[name]
    note = element_of(note) if field.numbered else note
    is_setting = isinstance(note.type, type) and issubclass(note.type, Setting)
    if get_origin(note.type) is Literal:
        kind = " | ".join(map(str, get_args(note.type)))
    else:
        plain = {list: "list", dict: "mapping"}.get(get_origin(note.type)) or _KINDS.get(note.type, "")
        kind = ("", "vector", "matrix")[note.dimensions] or (note.type.described_as if is_setting else plain)
    limits = {">": field.above, "≥": field.at_least, "<": field.below, "≤": field.at_most}
    # A limit that only keeps a number finite is not worth telling.
    told = [f"{sign} {limit:g}" for sign, limit in limits.items() if limit is not None and abs(limit) < 1e30]
    remarks = [kind, _unit(note), *told]
    live = field.live is not False if is_setting else note.type is float and is_live(cls, name)
    about = "; ".join(filter(None, [field.about, field.alias and f"also called {field.alias}"]))
    label = f"{name}1, {name}2, ..." if field.numbered else name
    return ParameterHelp(label, ", ".join(filter(None, remarks)), _default(field), about, live)


def _default(field: Field) -> str:
    if field.default is REQUIRED:
        return "" if field.numbered else "required"
    match field.default:
        case bool():
            return str(field.default).lower()
        case float():
            return f"{field.default:g}"
        case list():
            return f"[{', '.join(map(str, field.default))}]"
    return "" if field.default in (None, {}) else str(field.default)
