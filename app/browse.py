"""`battflow list`, `battflow blocks` and `battflow new`"""

import math
import re
import shutil
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from ..graph import InputError
from ..graph.disk import read_text, write_text
from ..graph.errors import Place, suggest
from ..graph.files.bases import with_base
from ..graph.files.spec import bundled_diagrams, find_diagram, read_spec
from ..graph.plan.library import block_types
from ..graph.view.reference import BlockHelp, describe
from ..graph.view.reference_page import as_markdown
from .schema import MODELINE, SCHEMA_FILE, OwnBlocks, schema_text, types_with

REFERENCE_HEAD = """\
# Block reference

`battflow blocks TYPE` prints any one of these. The page is made from the blocks' own declarations, by
`battflow blocks --markdown > docs/blocks.md`.

- A wire may drive, and a filter may estimate, a parameter marked \\*.
- A block with a `cell` takes what it requires, and its other defaults, from that cell's file.
- Every block takes the keys `dt`, `unit`, `guess`, `label`, `copies` and `each`, and the inputs `enable` and `reset`.
"""


def list_diagrams() -> None:
    """List the bundled diagrams."""
    diagrams = bundled_diagrams()
    for folder in dict.fromkeys(path.parent for path in diagrams.values()):
        print(folder.name)
        rows = [(name, _title_of(path)) for name, path in diagrams.items() if path.parent == folder]
        _print_pairs(sorted(rows, key=lambda row: _lesson_number(row[1])))
    print("\nRun one with `battflow run NAME`, or copy it with `battflow new NAME my.yaml`.")


def _title_of(path: Path) -> str:
    return with_base(read_spec(path)).get("title", "")


def _lesson_number(title: str) -> float:
    match = re.match(r"Lesson (\d+)", title)
    return int(match[1]) if match else math.inf


def blocks(
    type_name: Annotated[str | None, typer.Argument(metavar="[TYPE]")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the reference as a Markdown page.")] = False,
    python: OwnBlocks = None,
) -> None:
    """List the block types, or describe one."""
    from ..blocks import GROUPS

    types = types_with(python)
    if type_name is not None and type_name not in types:
        raise InputError(f"there is no block type {type_name!r}.", suggest(type_name, types, "The types"))
    ours = {cls for group in GROUPS.values() for cls in group}
    others = [cls for cls in types.values() if cls not in ours]
    groups = {**GROUPS, "From elsewhere": others} if others else GROUPS
    if markdown:
        print(as_markdown({"Block": [types[type_name]]}) if type_name else f"{REFERENCE_HEAD}\n{as_markdown(groups)}")
    elif type_name is not None:
        _print_help(describe(types[type_name]))
    else:
        for heading, group in groups.items():
            print(heading)
            _print_pairs([(cls.__name__.ljust(16), describe(cls).summary) for cls in group])
        print("\n`battflow blocks TYPE` describes one.")


def _print_help(block: BlockHelp) -> None:
    _print_wrapped(f"{block.name}: {block.summary}")
    for text, kind in block.paragraphs():
        print()
        for line in text.splitlines():
            if kind == "prose":
                _print_wrapped(line)
            else:
                _print_equations(line)
    print()
    for side, ports in (("Inputs:", block.inputs), ("Outputs:", block.outputs)):
        _print_wrapped(", ".join(ports) or "none", side.ljust(10), " " * 10)
    if block.parameters:
        if any(parameter.is_live for parameter in block.parameters):
            print("\nParameters (a wire may drive, and a filter estimate, those marked *):")
        else:
            print("\nParameters:")
        _print_pairs([(f"{p.name} *" if p.is_live else p.name, "\n".join(p.lines)) for p in block.parameters])
    if block.has_own_defaults and any(parameter.name == "cell" for parameter in block.parameters):
        print("\nA cell's file gives what is required.")


def _print_equations(line: str) -> None:
    """Two spaces after a comma part one equation from the next, so a long line breaks there."""
    for piece in re.split(r"(?<=,)  +", line) if len(line) + 4 > _width() else [line]:
        _print_wrapped(piece, " " * 4, " " * 8)


def _print_pairs(rows: list[tuple[str, str]]) -> None:
    """Names, each with a text that wraps in a column of its own."""
    column = max(len(name) for name, _ in rows) + 4
    for name, text in rows:
        for index, line in enumerate(text.split("\n")):
            _print_wrapped(line, f"  {'' if index else name}".ljust(column), " " * column)


def _print_wrapped(text: str, first: str = "", indent: str = "") -> None:
    # What stands in short brackets, such as a port's unit, stays with the word before it.
    text = re.sub(r" \([^()]{1,20}\)", lambda match: match[0].replace(" ", "\0"), text)
    lines = textwrap.wrap(
        text, _width(), initial_indent=first, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    print("\n".join(lines).replace("\0", " ") or first.rstrip())


def _width() -> int:
    return min(max(shutil.get_terminal_size().columns, 60), 100) - 1


def new(
    name: Annotated[str, typer.Argument(help="The diagram to copy; see `battflow list`.")],
    file: Annotated[Path, typer.Argument(help="The file to write.")],
) -> None:
    """Write a copy of a diagram to edit, and beside it the schema for your editor."""
    from ..graph.editing.relocation import text_of_copy

    source, file = find_diagram(name), file.absolute()
    if file.exists():
        raise InputError("this file exists already.", "Choose another name, or remove it first.", Place(file))
    lines = [line for line in read_text(source).splitlines(keepends=True) if not line.startswith(MODELINE)]
    text = text_of_copy("".join(lines), source, file)
    write_text(file, f"{MODELINE}{SCHEMA_FILE}\n{text}")
    print(f"Wrote {Place(file)}. Edit it, and then: battflow run {Place(file)}")
    if not (schema := file.with_name(SCHEMA_FILE)).exists():  # One that is there may hold the user's own blocks.
        write_text(schema, schema_text(block_types()))
        print(f"Wrote {Place(schema)}, from which a YAML editor completes and checks it.")
