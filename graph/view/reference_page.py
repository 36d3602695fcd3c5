"""The block reference as a Markdown page."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence

from ..block.base import Block
from .equations import as_latex
from .reference import BlockHelp, ParameterHelp, describe

MANY_SHARED = 12
"""With so many parameters in common, the reference points to the earlier block and does not repeat them."""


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
    for text, kind in block.paragraphs():
        if kind == "equations":
            yield f"```math\n{as_latex(text, block)}\n```"
        else:
            yield _escaped(text) if kind == "prose" else textwrap.indent(text, "    ")
    sides = {"Inputs": block.inputs, "Outputs": block.outputs}
    yield "\n".join(f"- {side}: {_escaped(', '.join(ports)) or 'none'}" for side, ports in sides.items())
    own = block.parameters
    like = max(earlier, key=lambda other: len({*other.parameters} & {*own}), default=None)
    if like and len({*like.parameters} & {*own}) >= MANY_SHARED:
        names = [parameter.name for parameter in own]
        lacking = ", ".join(f"`{parameter.name}`" for parameter in like.parameters if parameter.name not in names)
        own = [parameter for parameter in own if parameter not in like.parameters]
        but, ending = f" (but not {lacking})" if lacking else "", ", with these added or changed:" if own else "."
        yield f"It takes the parameters of {_link(like.name)}{but}{ending}"
    if own:
        yield "\n".join(["| Parameter | Takes | Default | Meaning |", "|---|---|---|---|", *map(_row, own)])


def _row(parameter: ParameterHelp) -> str:
    name = f"`{parameter.name}` *" if parameter.is_live else f"`{parameter.name}`"
    cells = [name, parameter.kind, parameter.default, parameter.about]
    return "| " + " | ".join(_escaped(cell).replace("|", "\\|") for cell in cells) + " |"


def _link(name: str) -> str:
    return f"[{name}](#{name.lower()})"


def _escaped(text: str) -> str:
    """Text that Markdown leaves as it is. What stands in backticks is safe already."""
    return re.sub(r"`[^`]*`|([*$]|<(?=\w)|(?<!\w)_)", lambda match: f"\\{match[1]}" if match[1] else match[0], text)
