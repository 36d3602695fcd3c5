"""What the page is told of a session, as plain data for JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, is_dataclass
from typing import Any

import numpy as np

from ...graph.editing import Fault
from ...graph.plan.appearance import subsystems
from ...graph.plan.network import is_under
from ...graph.view.drawing import Fault as Mark
from ...graph.view.drawing import draw_for_editor
from ...graph.view.scores import run_in_brief
from ..pages import paragraphs
from .palette import palette
from .plots import Window
from .reading import lack
from .session import Session


@dataclass(frozen=True)
class View:
    """What the page shows of the diagram."""

    sheet: str
    """The subsystem that it has gone into."""
    open: list[str]
    close: list[str]


def state(session: Session) -> dict[str, Any]:
    with session.changed:
        document, reading, case = session.document, session.reading, session.wishes.case
        about_case = session.cases.get(case or "")
        faults = session.faults or [Fault(problem) for problem in session.problems]
        lines = document.text.split("\n") if faults else []
        return {
            "version": session.version,
            "revision": document.revision,
            "planVersion": session.plan_version,
            "resultVersion": session.result_version,
            "file": document.file.name,
            "folder": str(document.file.parent),
            "isNew": document.is_new,
            "isCopy": document.is_copy,
            "isDirty": document.is_dirty,
            "hasConflict": session.has_conflict,
            "canUndo": document.can_undo,
            "canRedo": document.can_redo,
            "isReadable": session.is_readable,
            "isSound": not session.faults,
            "ownTypes": sorted(reading.own_types if reading else ()),
            "title": (reading and reading.sketch.plan.title) or document.file.name,
            "about": paragraphs(reading.sketch.plan.about if reading else ""),
            "cases": list(session.cases),
            "case": case,
            "caseAbout": str(about_case.get("about", "")) if isinstance(about_case, Mapping) else "",
            "controls": [control.for_page() for control in session.controls.values()],
            "values": dict(session.wishes.values),
            "watched": session.wishes.watched,
            "panels": [signals for signals, _ in reading.panels] if reading else [],
            "pins": [pin.for_page() for pin in session.pins],
            "stage": session.stage,
            "share": session.share,
            "problems": [_problem(fault, session, lines) for fault in faults[:20]],
            "notes": session.notes,
            "hasGoodResult": bool(session.run and not session.run.result.stopped),
        }


def _problem(fault: Fault, session: Session, lines: list[str]) -> dict[str, Any]:
    """A fault, with its line if that is in the diagram's own file."""
    problem, place = fault.problem, fault.problem.place
    line = "".join(lines[place.line - 1 : place.line])[:300] if place.file == session.file and place.line else ""
    where = f"{place.file.name}:{place.line or ''}".rstrip(":") if place.file else place.label
    told = {"where": where, "cause": problem.cause, "mend": problem.mend, "line": line, "number": place.line}
    return told | {"block": fault.block, "lacks": lack(fault)}


def text(session: Session) -> dict[str, Any]:
    with session.changed:
        return {"text": session.document.text, "revision": session.document.revision}


def drawing(session: Session, view: View) -> dict[str, Any]:
    """With the trail of subsystems that leads to its sheet. If that sheet has gone, the one around it is drawn."""
    reading = session.last_reading()
    plan = reading.sketch.plan
    trail = [group.path for group in subsystems(plan.root) if is_under(view.sheet, group.path)]
    sheet = trail[-1] if trail else ""
    marks = [Mark(fault.block, fault.port, fault.text) for fault in reading.faults]
    svg = draw_for_editor(plan, sheet, view.open, view.close, marks)
    return {"svg": svg, "sheet": sheet, "trail": trail}


def blocks(session: Session) -> dict[str, Any]:
    return {"blocks": palette(session.reading.own_types if session.reading else {})}


def plots(session: Session, window: Window) -> dict[str, Any]:
    if not (comparison := session.comparison()):
        return {"charts": [], "scores": "", "figures": [], "brief": "", "revision": None}
    run = comparison.run
    return {
        "charts": [
            {
                **_plain(each.chart),
                "ghosts": _plain(each.ghosts),
                "pinned": _plain(each.pinned),
                "watched": each.watched,
            }
            for each in comparison.charts(window)
        ],
        "scores": comparison.table(),
        "figures": [{"name": each.name, "value": each.value, "holds": each.holds} for each in comparison.run.scores],
        "brief": run_in_brief(run.result.plan, run.result.recording.length, run.result.engine),
        "revision": run.revision,
    }


def _plain(value: Any) -> Any:
    """Data for JSON, which has no NaN or infinity."""
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else _plain(value.tolist())
    if is_dataclass(value):
        return {name: _plain(item) for name, item in vars(value).items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
