"""The content of the files that the page hands to the browser."""

import io
import tempfile
from dataclasses import replace
from pathlib import Path

from ...graph import InputError
from ...graph.errors import suggest
from ...graph.plan.appearance import subsystems
from ...graph.view.drawing import FORMATS, draw
from .answers import View
from .plots import Window
from .session import Session

DATA_FORMATS = ("csv", "mat", "npz")


def _check(format: str, formats: tuple[str, ...]) -> None:
    if format not in formats:
        raise InputError(f"this cannot be downloaded as {format!r}.", suggest(format, formats))


def data(session: Session, format: str, pin: int | None) -> bytes:
    _check(format, DATA_FORMATS)
    if not (run := session.run if pin is None else session.pins[pin].run):
        raise InputError("there is no run to download yet.")
    with tempfile.TemporaryDirectory() as folder:
        run.result.export(file := Path(folder) / f"run.{format}")
        return file.read_bytes()


def plots(session: Session, format: str, window: Window, index: int | None) -> bytes:
    """The charts as the page shows them, or one of them. Pinned runs are in it, and the faint run before is not."""
    from ...graph.figure import DPI, missing_glyphs_allowed  # Matplotlib is slow to import.
    from ...graph.view.plots import figure_of

    _check(format, FORMATS)
    comparison = session.comparison()
    charts = comparison.charts(window) if comparison else []
    if index is not None:
        charts = charts[index:][:1]
    if not comparison or not charts:
        raise InputError("there is no such plot to download.")
    run = comparison.run
    title = ", ".join(filter(None, [run.planned.title, run.name]))
    figure = figure_of(title, [replace(each.chart, curves=each.pinned + each.chart.curves) for each in charts])
    with missing_glyphs_allowed():
        figure.savefig(buffer := io.BytesIO(), format=format, dpi=DPI)
    return buffer.getvalue()


def drawing(session: Session, format: str, view: View) -> bytes:
    """The whole diagram, open as far as the page's sheet."""
    plan = session.last_reading().sketch.plan
    known = {group.path for group in subsystems(plan.root)}
    opened = known & {*view.open, view.sheet}
    return draw(plan, format, open=opened, close=known & set(view.close) - opened, hidden=True)
