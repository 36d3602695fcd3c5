"""`battflow list`, `battflow blocks` and `battflow new`"""

import re
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from ..graph import InputError
from ..graph.errors import Place, suggest
from ..graph.files.data import text_at
from ..graph.files.disk import read_text, write_text
from ..graph.files.spec import bundled_diagrams, bundled_folder, find_diagram, read_spec
from ..graph.files.writer import moved
from ..graph.plan.library import block_types
from ..graph.view.reference import BlockHelp, describe
from .terminal import print_table


def list_diagrams() -> None:
    """List the bundled diagrams."""
    diagrams = bundled_diagrams()
    for folder in dict.fromkeys(path.parent for path in diagrams.values()):
        print(folder.name)
        rows = [[name, read_spec(path).get("title", "")] for name, path in diagrams.items() if path.parent == folder]
        print_table(rows, "  ")
    print("\nRun one with `battflow run NAME`, or copy it with `battflow new NAME my.yaml`.")


def blocks(type_name: Annotated[str | None, typer.Argument(metavar="[TYPE]")] = None) -> None:
    """List the block types, or describe one."""
    from ..blocks import GROUPS

    types = block_types()
    if type_name is not None:
        if type_name not in types:
            raise InputError(f"there is no block type {type_name!r}.", suggest(type_name, types, "The types"))
        _print_help(describe(types[type_name]))
        return
    ours = {cls for group in GROUPS.values() for cls in group}
    for heading, group in {**GROUPS, "From other packages": [c for c in types.values() if c not in ours]}.items():
        if group:
            print(heading)
            print_table([[cls.__name__.ljust(16), describe(cls).summary] for cls in group], "  ")
    print("\n`battflow blocks TYPE` describes one.")


def _print_help(block: BlockHelp) -> None:
    print(f"{block.name}: {block.summary}")
    if block.details:
        print("\n" + textwrap.indent(block.details, "  "))
    print(f"\nInputs:   {', '.join(block.inputs) or 'none'}\nOutputs:  {', '.join(block.outputs) or 'none'}")
    if block.parameters:
        print("\nParameters (a wire may drive, and a filter estimate, those marked *):")
        print_table([[p.name + " *" * p.is_live, p.kind, p.default, p.about] for p in block.parameters], "  ")


def new(
    name: Annotated[str, typer.Argument(help="The diagram to copy; see `battflow list`.")],
    file: Annotated[Path, typer.Argument(help="The file to write.")],
) -> None:
    """Write a copy of a diagram, to edit."""
    source, file = find_diagram(name), file.absolute()
    if file.exists():
        raise InputError("this file exists already.", "Choose another name, or remove it first.", Place(file))

    def follow(match: re.Match[str]) -> str:
        """A path in the copy. Bundled parts and cells are found by their folder's name from anywhere."""
        target = (source.parent / match[0]).resolve()
        if target.is_file() and target.parent.parent == bundled_folder().resolve():
            return f"{target.parent.name}/{target.name}"
        return moved(text_at(match[0], Place(source)), file.parent)

    write_text(file, re.sub(r"[\w./-]+\.[A-Za-z]\w{1,3}\b", follow, read_text(source)))
    print(f"Wrote {Place(file)}. Edit it, and then: battflow run {Place(file)}")
