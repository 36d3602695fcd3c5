"""report.html: one page that holds a run, and needs no network and no script."""

import hashlib
import platform
import shlex
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from markupsafe import Markup

from ..graph import Diagram, InputError, Result
from ..graph.disk import read_text
from ..graph.files.spec import bundled_diagrams, read_spec
from ..graph.plan.network import Node
from ..graph.view import export
from ..graph.view.drawing import draw
from ..graph.view.notebook import png_address
from ..graph.view.scores import run_in_brief, scores_of
from .facts import block_facts, diagram_parameters, elements, files_of
from .pages import render

MAX_BLOCKS_LISTED = 300


def save_with_report(folder: Path, diagram: Diagram, result: Result, settings: Sequence[str] = ()) -> None:
    """Write all that `Result.save` does, and the report. `settings` are the run's, each as NAME=VALUE."""
    png = result.plot().png()
    page = _report(diagram, result, png, settings).encode(errors="replace")
    export.write_folder(folder, result.recording, result.summary(), {"plots.png": png, export.REPORT: page})


def _report(diagram: Diagram, result: Result, png: bytes, settings: Sequence[str]) -> str:
    plan = result.plan
    try:
        drawing = Markup(draw(plan).decode())
    except InputError as error:
        drawing = f"There is no drawing: {error.problems[0].cause}"
    nodes = [element for element in elements(plan.root) if isinstance(element, Node)]
    case = diagram.whole["cases"][plan.case] if plan.case else None
    return render(
        "report.html",
        title=plan.title or (diagram.file.name if diagram.file else "A diagram"),
        plan=plan,
        case_about=str((case or {}).get("about", "")),
        brief=run_in_brief(plan, result.recording.length, result.engine),
        stopped=result.stopped,
        drawing=drawing,
        plots=png_address(png),
        scores=[] if result.stopped else scores_of(plan, result.metrics),
        parameters=diagram_parameters(diagram, plan),
        blocks=[block_facts(node) for node in nodes[:MAX_BLOCKS_LISTED]],
        block_count=len(nodes),
        command=_command(diagram, result, settings),
        software=_software(),
        files=[(file.name, _digest(file)) for file in files_of(plan)],
        source=_source(diagram),
    )


def _command(diagram: Diagram, result: Result, settings: Sequence[str]) -> str:
    bundled = {file: name for name, file in bundled_diagrams().items()}
    file = diagram.file or Path("diagram.yaml")
    words = ["battflow", "run", bundled.get(file, file.name)]
    if result.plan.case:
        words += ["--case", result.plan.case]
    for setting in settings:
        words += ["--set", setting]
    words += ["--engine", result.engine]
    if diagram.trust:
        words.append("--trust")
    return shlex.join(words)


def _software() -> str:
    versions = []
    for package in ("battflow", "numpy", "scipy", "numba"):
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    return f"{', '.join(versions)}; Python {platform.python_version()} on {platform.system()} {platform.machine()}"


def _digest(file: Path) -> str:
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError:
        return "no longer there"


def _source(diagram: Diagram) -> str:
    """The diagram's file with its comments or, if that has changed since it was read, the diagram as it ran."""
    with suppress(InputError):
        if diagram.file and read_spec(diagram.file) == diagram.spec:
            return read_text(diagram.file)
    return diagram.to_yaml()
