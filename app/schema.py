"""`battflow schema`"""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from ..graph import Block
from ..graph.disk import write_text
from ..graph.plan.library import block_types, load_blocks
from ..graph.view.schema import NUMBERS, TEXT, Schema, diagram_schema, options

SCHEMA_FILE = "battflow.schema.json"
MODELINE = "# yaml-language-server: $schema="

OwnBlocks = Annotated[
    list[Path] | None,
    typer.Option("--python", metavar="FILE", help="Run this Python file, and include the blocks in it."),
]


def schema(
    out: Annotated[Path | None, typer.Option(metavar="FILE", help=f"Save it, usually as {SCHEMA_FILE}.")] = None,
    python: OwnBlocks = None,
) -> None:
    """Print the JSON Schema with which an editor completes and checks diagrams."""
    text = schema_text(types_with(python))
    if out is None:
        print(text, end="")
        return
    write_text(out.absolute(), text)
    print(f"Saved {out}. Start each diagram beside it with this line:\n{MODELINE}{out.name}", file=sys.stderr)


def types_with(files: list[Path] | None) -> dict[str, type[Block]]:
    """The installed block types, and those in these files."""
    types = dict(block_types())
    for file in files or []:
        types |= load_blocks(file.absolute())
    return types


def tuning_options() -> dict[str, Schema]:
    """What a name under a filter's `estimate` takes, and one under its `measure`."""
    from ..blocks.estimators.common.tuning import ALIASES, ESTIMATE_KEYS, MEASURE_KEYS

    estimated = options(
        [*ESTIMATE_KEYS, *ALIASES],
        initial=(NUMBERS, "The initial estimate, in place of the model's own value."),
        start=(NUMBERS, "Another name for initial."),
        std=(NUMBERS, "The standard deviation of the initial estimate."),
        drift=(NUMBERS, "Process noise: the standard deviation of its random walk after one second."),
        lower=(NUMBERS, "The estimate's lower bound."),
        upper=(NUMBERS, "The estimate's upper bound."),
        secant=(NUMBERS, "An EKF takes a measurement's slope over this many standard deviations each way."),
        span=(NUMBERS, "The filter adds this share of the distance below upper to its _std, in quadrature."),
    )
    measured = options(
        MEASURE_KEYS,
        std=(NUMBERS, "The standard deviation of the measurement's noise."),
        usual=(NUMBERS, "The size of innovation to expect. Q and R are inflated while the innovations are larger."),
    )
    return {"estimate": estimated, "measure": measured}


def schema_text(types: Mapping[str, type[Block]]) -> str:
    from ..blocks.cells.files import bundled_cells

    estimated, measured = tuning_options().values()
    shapes = {
        "cell": {"examples": list(bundled_cells())},
        "file": TEXT,
        "estimate": {"additionalProperties": estimated},
        "measure": {"additionalProperties": {"if": {"type": ["object", "null"]}, "then": measured, "else": NUMBERS}},
    }
    return json.dumps(diagram_schema(types, shapes), indent=1) + "\n"
