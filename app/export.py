"""`battflow export`"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ..graph import Diagram, InputError, load
from ..graph.errors import Place
from ..graph.plan.planner import Plan
from .options import Case, DiagramName, Settings, Trust, read_settings


def export(
    diagram: DiagramName,
    out: Annotated[Path, typer.Option(metavar="PATH", help="A folder for the C files, or the .fmu file.")],
    to: Annotated[str | None, typer.Option(help="c or fmu. By default, fmu if PATH ends so.")] = None,
    block: Annotated[str | None, typer.Option(metavar="NAME", help="Only this block, with its wired ports.")] = None,
    outputs: Annotated[
        list[str] | None, typer.Option("--output", metavar="NAME", help="An output, in place of the usual ones.")
    ] = None,
    float32: Annotated[bool, typer.Option("--float32", help="Single precision throughout.")] = False,
    name: Annotated[str | None, typer.Option(help="What the files and the functions are called.")] = None,
    fmi: Annotated[str, typer.Option(metavar="VERSION", help="2 or 3.")] = "2",
    inputs: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For the check: a CSV file with a column for each of the diagram's inputs."),
    ] = None,
    case: Case = None,
    settings: Settings = None,
    trust: Trust = False,
) -> None:
    """Write a diagram, or one block of it, as C for a controller or as an FMU."""
    loaded, given = load(diagram, trust), read_settings(settings)
    series = _read_inputs(inputs, loaded.plan(given, case)) if inputs else None
    options = {"block": block, "outputs": outputs, "float32": float32, "name": name, "fmi": fmi, "inputs": series}
    done = loaded.export(out, to, set=given, case=case, **options)
    print(f"Inputs: {', '.join(done.inputs) or 'none'}\nOutputs: {', '.join(done.outputs) or 'none'}\n{done.report}")
    print(f"Saved {', '.join(str(Place(file)) for file in done.files)}", file=sys.stderr)


def _read_inputs(file: Path, plan: Plan) -> dict[str, Any]:
    """As a Log block would play them, at the diagram's step and in each input's unit."""
    if any(node.width > 1 for node in plan.root.inputs.values()):
        raise InputError("a CSV file cannot give an input that is a vector.", "Give the inputs from Python.")
    unwanted = {role: "none" for role in ("current", "voltage") if role not in plan.root.inputs}
    player = Diagram(dt=plan.dt).add("log", "Log", file=file.absolute(), columns=unwanted)
    for key, node in plan.root.inputs.items():
        player.add(f"as_{key}", "Saturation", unit=str(node.outputs["y"].unit or "") or None).wire(
            f"log.{key} -> as_{key}"
        )
    played = player.run()
    return {key: played[f"as_{key}"] for key in plan.root.inputs}
