"""What the page is told of a session, as plain data for JSON."""

import math
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np

from ...graph import InputError
from ...graph.disk import read_text
from ...graph.errors import Place, Problem
from ...graph.plan.connect import find_signal
from ...graph.plan.network import Group
from ...graph.plan.panels import Panel
from ...graph.plan.planner import Plan
from ...graph.view.charts import Chart, Clock, charts_of, default_panels
from ...graph.view.drawing import draw, subsystems
from ...graph.view.scores import run_in_brief, scores_of
from ..facts import block_facts, elements
from ..pages import paragraphs, render
from .session import Run, Session

_one_layout_at_a_time = threading.Lock()  # Graphviz keeps global state.


def state(session: Session) -> dict[str, Any]:
    with session.changed:
        plan, diagram, case = session.plan, session.diagram, session.wishes.case
        about_case = (diagram.whole["cases"][case] or {}) if diagram and case in diagram.cases else {}
        return {
            "version": session.version,
            "planVersion": session.plan_version,
            "resultVersion": session.result_version,
            "file": session.file.name,
            "title": (plan and plan.title) or session.file.name,
            "about": paragraphs(plan.about if plan else ""),
            "cases": diagram.cases if diagram else [],
            "case": case,
            "caseAbout": str(about_case.get("about", "")) if isinstance(about_case, Mapping) else "",
            "controls": [control.for_page() for control in session.controls.values()],
            "values": dict(session.wishes.values),
            "watched": session.wishes.watched,
            "stage": session.stage,
            "share": session.share,
            "problems": [_problem(problem, session) for problem in session.problems[:20]],
            "notes": session.notes,
            "hasGoodResult": bool(session.run and not session.run.result.stopped),
        }


def _problem(problem: Problem, session: Session) -> dict[str, Any]:
    """A fault, with its line if that is in the diagram's own file."""
    place, line = problem.place, ""
    if place.file == session.file and place.line:
        with suppress(InputError, IndexError):
            line = read_text(session.file).split("\n")[place.line - 1][:300]
    where = f"{place.file.name}:{place.line or ''}".rstrip(":") if place.file else place.label
    return {"where": where, "cause": problem.cause, "mend": problem.mend, "line": line, "number": place.line}


def _plan(session: Session) -> Plan:
    if not session.plan:
        raise InputError("the diagram has not been read yet.")
    return session.plan


def drawing(session: Session, opened: list[str], closed: list[str]) -> dict[str, Any]:
    plan = _plan(session)
    known = {group.path for group in subsystems(plan.root)}
    with _one_layout_at_a_time:
        return {"svg": draw(plan, open=known.intersection(opened), close=known.intersection(closed)).decode()}


def block(session: Session, path: str) -> dict[str, Any]:
    plan = _plan(session)
    element = next((element for element in elements(plan.root) if element.path == path), None)
    if element is None:
        raise InputError(f"the diagram has no block {path!r}.")
    inner = [group.path for group in subsystems(plan.root) if path in (group.path, group.path.removesuffix(".model"))]
    top = element
    while top.parent:
        top = top.parent
    facts = None if isinstance(element, Group) else block_facts(element)
    html = render("inspector.html", element=element, block=facts, opens=inner[:1], in_model=top is not plan.root)
    return {"html": html}


def plots(session: Session, window: tuple[float, float] | None) -> dict[str, Any]:
    """The charts and the metrics of the last run, with those of the run before. `window` is in the charts' time."""
    with session.changed:
        run, ghost, watched = session.run, session.ghost, session.wishes.watched
    if not run:
        return {"charts": [], "scores": "", "brief": ""}
    result, plan = run.result, run.result.plan
    clock = Clock.for_panels(default_panels(run.planned), result.recording)
    clock = replace(clock, window=window) if window else clock
    earlier = _charts(ghost, watched, clock) if ghost else {}
    charts = []
    for key, chart in _charts(run, watched, clock).items():
        before = earlier.get(key)
        curves = before.curves if before and (before.x.label, before.y.label) == (chart.x.label, chart.y.label) else []
        ghosts = [replace(curve, band=None) for curve in curves]
        charts.append({**_plain(chart), "ghosts": _plain(ghosts), "watched": key[0]})
    scores = [] if result.stopped else scores_of(plan, result.metrics)
    old = scores_of(ghost.result.plan, ghost.result.metrics) if ghost and not ghost.result.stopped else []
    return {
        "charts": charts,
        "scores": render("scores.html", scores=scores, before={s.name: s.value for s in old}) if scores else "",
        "brief": run_in_brief(plan, result.recording.length, result.engine),
    }


def _charts(run: Run, watched: tuple[str, ...], clock: Clock) -> dict[tuple[Any, ...], Chart]:
    """Each chart by what it shows, the latest clicked first."""
    result = run.result
    names = [name for name in reversed(watched) if name in result.recording]
    panels = [(name, Panel([find_signal(result.plan.root, name, Place())])) for name in names]
    panels += [("", panel) for panel in default_panels(run.planned)]
    charts = {}
    for clicked, panel in panels:
        for chart in charts_of(panel, result.recording, clock):
            key = (clicked, *(feed.name for feed in panel.signals))
            charts[(*key, sum(other[:-1] == key for other in charts))] = chart
    return charts


def _plain(value: Any) -> Any:
    """Data for JSON, which has no NaN or infinity."""
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else _plain(value.tolist())
    if is_dataclass(value):
        return {name: _plain(item) for name, item in vars(value).items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
