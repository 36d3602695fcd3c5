"""What the report and the live page tell of a plan: its blocks, its parameters and its files."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from os.path import isfile
from pathlib import Path
from typing import Any

from ..graph import Block, Diagram, InputError
from ..graph.block.part import annotations
from ..graph.block.settings import read_path
from ..graph.files.scope import described
from ..graph.plan.appearance import diagram_in
from ..graph.plan.library import block_types, is_ours, source_file
from ..graph.plan.network import Group, Node
from ..graph.plan.planner import Plan
from ..graph.plan.stand_ins import StandIn
from ..graph.view.reference import BlockHelp, describe
from ..graph.view.words import as_written, in_words, one_line


@dataclass(frozen=True)
class Parameter:
    name: str
    value: str
    about: str
    is_given: bool
    """Whether it was set, and so is not at its default."""


@dataclass(frozen=True)
class BlockFacts:
    path: str
    type_name: str
    help: BlockHelp
    parameters: list[Parameter]


def elements(group: Group) -> Iterator[Node | Group]:
    """Every block and subsystem in the order of the file, with those inside models."""
    for child in filter(None, group.children.values()):
        yield child
        if inner := diagram_in(child):
            yield from elements(inner)


def diagram_parameters(diagram: Diagram, plan: Plan) -> list[Parameter]:
    written = diagram.whole.get("parameters") or {}
    return [
        Parameter(name, in_words(value), str(described(written[name]).get("about", "")), name in plan.settings)
        for name, value in plan.parameters.items()
    ]


def class_of(node: Node) -> type[Block] | None:
    """A variant, such as the Gain that takes a matrix, is known by the type that the diagram names."""
    cls = node.block.meant if isinstance(node.block, StandIn) else type(node.block)
    return block_types().get(node.type_name, cls) if cls and is_ours(cls) else cls


def block_facts(node: Node) -> BlockFacts:
    help = describe(class_of(node) or type(node.block))
    given = {name: _setting(value) for name, value in node.settings.items() if value is not None}
    given |= {name: f"{given[name]} in the first copy, and others differ" for name in node.varied & given.keys()}
    given |= {name: f"from {node.feeds[name].name}" for name in node.driven}
    parameters = [
        Parameter(p.name, given.get(p.name) or in_effect(node, p.name, p.default), p.about, p.name in given)
        for p in help.parameters
    ]
    listed = {parameter.name for parameter in parameters}
    parameters += [Parameter(name, value, "", True) for name, value in given.items() if name not in listed]
    return BlockFacts(node.path, node.type_name, help, [p for p in parameters if p.value])


def _setting(value: Any) -> str:
    return one_line(in_words(value), 300)


def in_effect(node: Node, name: str, default: str) -> str:
    """The value of a parameter that the diagram leaves alone, which a cell file may have given."""
    value = getattr(node.block, name, None)
    if isinstance(value, float):
        return f"{as_written(value)} {annotations(type(node.block))[name].unit(node.common) or ''}".strip()
    if isinstance(value, int | str):
        return _setting(value)
    # A curve or a matrix does not say how it was written, and its declared default may have been overruled.
    has_own_defaults = any("defaults" in vars(cls) for cls in type(node.block).__mro__ if cls is not Block)
    return "" if has_own_defaults or default == "required" else default


def files_of(plan: Plan) -> list[Path]:
    """The files that a plan was made from: diagrams, cells, logs and the user's own blocks."""
    found: list[Path | None] = [plan.root.place.file, *(place.file for place in plan.spec.places.values())]
    found += [place.file for group in plan.root.groups() for _, place in group.wires]
    for element in elements(plan.root):
        found.append(element.place.file)
        if isinstance(element, Node):
            found += named_files(element.settings)
            found += [] if is_ours(type(element.block)) else [source_file(type(element.block))]
    return list(dict.fromkeys(file.resolve() for file in dict.fromkeys(found) if file))


def named_files(value: Any) -> Iterator[Path]:
    """The files that exist, of those that any text in a setting could name."""
    if isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from named_files(item)
    elif isinstance(value, str | Path):
        with suppress(InputError):
            yield from filter(isfile, [read_path(value)])
