"""What a block type declares, in words: for `battflow blocks`, the block reference and the editor schema."""

import inspect
import re
from collections.abc import Iterator, Mapping, Sequence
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
MANY_SHARED = 12
"""With so many parameters in common, the reference points to the earlier block and does not repeat them."""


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

    def paragraphs(self) -> Iterator[tuple[str, bool]]:
        """Each paragraph of the details, and whether it is equations, whose lines must stay apart."""
        for paragraph in filter(None, self.details.split("\n\n")):
            is_prose = paragraph.endswith(".") and not paragraph.endswith("...")
            yield (paragraph.replace("\n", " "), False) if is_prose else (paragraph, True)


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
    if field.default is REQUIRED:
        default = "" if field.numbered else "required"
    elif isinstance(field.default, bool | float):
        default = str(field.default).lower() if isinstance(field.default, bool) else f"{field.default:g}"
    elif isinstance(field.default, list):
        default = f"[{', '.join(map(str, field.default))}]"
    else:
        default = "" if field.default in (None, {}) else str(field.default)
    live = field.live is not False if is_setting else note.type is float and is_live(cls, name)
    label = f"{name}1, {name}2, ..." if field.numbered else name
    return ParameterHelp(label, ", ".join(filter(None, remarks)), default, field.about, live)


def as_markdown(groups: Mapping[str, Sequence[type[Block]]]) -> str:
    """An index of these blocks, and then a section for each."""
    lines = ["| Group | Blocks |", "|---|---|"]
    for heading, group in groups.items():
        lines.append(f"| {heading} | {', '.join(_link(cls.__name__) for cls in group)} |")
    earlier: list[BlockHelp] = []
    for heading, group in groups.items():
        lines += ["", f"## {heading}"]
        for block in map(describe, group):
            lines += ["", "\n\n".join(_section(block, earlier))]
            earlier.append(block)
    return "\n".join(lines)


def _section(block: BlockHelp, earlier: list[BlockHelp]) -> Iterator[str]:
    yield f"### {block.name}"
    yield _escaped(block.summary)
    for text, is_equation in block.paragraphs():
        yield f"```text\n{text}\n```" if is_equation else _escaped(text)
    sides = {"Inputs": block.inputs, "Outputs": block.outputs}
    yield "\n".join(f"- {side}: {_escaped(', '.join(ports)) or 'none'}" for side, ports in sides.items())
    own = block.parameters
    like = max(earlier, key=lambda other: len({*other.parameters} & {*own}), default=None)
    if like and len({*like.parameters} & {*own}) >= MANY_SHARED:
        names = [parameter.name for parameter in own]
        lacking = ", ".join(f"`{parameter.name}`" for parameter in like.parameters if parameter.name not in names)
        own = [parameter for parameter in own if parameter not in like.parameters]
        yield f"It takes the parameters of {_link(like.name)}{lacking and f' (but not {lacking})'}" + (
            ", with these added or changed:" if own else "."
        )
    if own:
        yield "\n".join(["| Parameter | Takes | Default | Meaning |", "|---|---|---|---|", *map(_row, own)])


def _row(parameter: ParameterHelp) -> str:
    cells = [f"`{parameter.name}`" + " *" * parameter.is_live, parameter.kind, parameter.default, parameter.about]
    return "| " + " | ".join(_escaped(cell).replace("|", "\\|") for cell in cells) + " |"


def _link(name: str) -> str:
    return f"[{name}](#{name.lower()})"


def _escaped(text: str) -> str:
    """Text that Markdown leaves as it is. What stands in backticks is safe already."""
    return re.sub(r"`[^`]*`|([*$]|<(?=\w)|(?<!\w)_)", lambda match: "\\" * bool(match[1]) + match[0], text)
