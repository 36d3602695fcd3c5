"""Edits of `plots:`."""

from collections.abc import Mapping
from typing import Any

from ..errors import NOWHERE, InputError, suggest
from ..files.wires import is_end, parse_end
from ..plan.derived import find_watched
from .ports import short_name, source_name
from .spots import listed, section
from .text.differences import Path, places_in, value_at
from .workbench import Workbench


def plot(bench: Workbench, signal: str, panel: int | None = None, case: str | None = None) -> None:
    root = bench.sketch.plan.root
    name = find_watched(root, signal, NOWHERE).name
    text = str(short_name(root, name, as_source=True)) if is_end(signal) else signal
    at = _own_plots(bench, case)
    panels = bench.draft.get(at) or []
    if panel is None:
        bench.put(bench.spot(""), at, [*panels, text])
        return
    at = _signals_at(bench.draft.data, _panel(bench, at, panel))
    signals = listed(bench.draft.get(at))
    if name not in [_full_name(bench, other) for other in signals]:
        bench.draft.put(at, [*signals, text])


def unplot(bench: Workbench, panel: int, signal: str | None = None, case: str | None = None) -> None:
    plots = _own_plots(bench, case)
    at = _panel(bench, plots, panel)
    paths = {at}
    if signal is not None:
        data, name = bench.draft.data, _full_name(bench, signal)
        places = [*places_in(data, _signals_at(data, at)), (*at, "truth")]
        if not (paths := {place for place in places if _full_name(bench, value_at(data, place)) == name}):
            raise InputError(f"that panel does not show {signal}.", "Choose one of its signals.")
        for key in ("band", "names"):
            paths |= {
                (*at, key, other) for other in section(value_at(data, at), key) if _full_name(bench, other) == name
            }
        paths = removals_of_signals(data, paths)
    for path in [at] if at in paths else sorted(paths, key=lambda path: (str(path[:-1]), path[-1]), reverse=True):
        bench.draft.remove(path)
        if len(path) > len(at) + 1:
            bench.drop_if_empty(path[:-1])
    if plots == ("plots",) and not bench.spot("").base.get("plots"):
        bench.drop_if_empty(plots)


def _full_name(bench: Workbench, signal: Any) -> Any:
    is_name = isinstance(signal, str) and is_end(signal)
    return source_name(bench.sketch.plan.root, parse_end(signal)) if is_name else signal


def _own_plots(bench: Workbench, case: str | None) -> Path:
    """Where the plots in force are, as a list in this text. Own plots replace a base's, so those are copied."""
    root = bench.spot("")
    cases = section(root.whole, "cases")
    if case is not None and case not in cases:
        raise InputError(f"the diagram has no case {case!r}.", suggest(case, cases, "Its cases"))
    at: Path = ("cases", case, "plots") if case and "plots" in section(cases, case) else ("plots",)
    if (plots := value_at(root.whole, at)) is not None and not isinstance(bench.draft.get(at), list):
        bench.put(root, at, bench.copied(plots if isinstance(plots, list) else [plots]))
    return at


def _panel(bench: Workbench, plots: Path, panel: int) -> Path:
    if not 0 <= panel < len(bench.draft.get(plots) or []):
        raise InputError(f"there is no panel {panel}.", "Panels count from 0.")
    return (*plots, panel)


def _signals_at(data: Any, panel: Path) -> Path:
    return (*panel, "signals") if isinstance(value_at(data, panel), Mapping) else panel


def removals_of_signals(data: Any, paths: set[Path]) -> set[Path]:
    """These paths, and what goes with a panel's signal: its band and its name, or the panel if it was the last."""
    paths = set(paths)
    for plots in [("plots",), *(("cases", case, "plots") for case in section(data, "cases"))]:
        for panel in places_in(data, plots):
            places = places_in(data, _signals_at(data, panel))
            if paths.issuperset(places):
                paths.add(panel)
            for key in ("band", "names"):
                if not isinstance(value_at(data, (*panel, key)), Mapping | None):
                    beside = zip([*places, (*panel, "truth")], places_in(data, (*panel, key)), strict=False)
                    paths |= {other for place, other in beside if place in paths}
    return paths
