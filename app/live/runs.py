"""One run for the page, which records more than its diagram asks for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...graph import Result
from ...graph.disk import stamp
from ...graph.plan.network import Signal
from ...graph.plan.planner import Plan, make_plan
from ...graph.view.scores import Score, scores_of
from ...graph.view.words import in_words

MAX_SPARE_VALUES = 5_000_000
"""Up to this size, a run records every signal that it computes, so that a click on a wire needs no new run."""


Stamps = dict[Path, tuple[int, ...] | None]


def stamps_of(files: Iterable[Path]) -> Stamps:
    return {file: stamp(file) for file in files}


@dataclass(frozen=True)
class Conditions:
    """All that decides a run's values."""

    text: str
    file: Path
    stamps: Stamps
    """Of the other files that the diagram uses."""
    case: str | None
    values: Mapping[str, Any]
    """What each moved control sent."""


@dataclass(frozen=True)
class Run:
    result: Result
    conditions: Conditions
    planned: Plan
    """Its plan, recording only what the diagram asks for."""
    revision: int
    """That of the text."""
    watched: tuple[str, ...]
    """The signals that had been clicked when it began."""

    @property
    def name(self) -> str:
        """Its case and its moved controls, if any."""
        moved = [f"{name} = {in_words(self.planned.settings[name])}" for name in self.conditions.values]
        return ", ".join(filter(None, [self.conditions.case, *moved]))

    @cached_property
    def scores(self) -> list[Score]:
        return [] if self.result.stopped else scores_of(self.result.plan, self.result.metrics)

    def missed(self, watched: tuple[str, ...]) -> bool:
        """Whether a signal was clicked while it ran, which it has not recorded."""
        return any(name not in self.watched and name not in self.result.recording for name in watched)

    def repeats(self, other: "Run") -> bool:
        """Whether the signals that both have are the same, as after a new title or a new plot."""
        own, others = self.result.recording, other.result.recording
        shared = own.keys() & others.keys()
        return own.dt == others.dt and all(np.array_equal(own[name], others[name], True) for name in shared)


def recording_more(plan: Plan, settings: Mapping[str, Any], watched: tuple[str, ...]) -> Plan:
    """The same plan, recording the watched signals and, if there is room, every other that it computes."""
    wanted = set(watched) & set(signal_names(plan))
    if not wanted <= {signal.name for signal in plan.order.signals}:
        plan = make_plan(plan.spec, settings, plan.case, sorted(wanted), plan.trust)
    computed = sorted(plan.order.signals - set(plan.recorded), key=lambda signal: signal.name)
    size = sum(signal.type.count for signal in computed) * (100_000 if plan.steps is None else plan.steps + 1)
    spare = [signal for signal in computed if size <= MAX_SPARE_VALUES or signal.name in wanted]
    return replace(plan, recorded=plan.recorded + spare)


def signal_names(plan: Plan) -> list[str]:
    return [Signal(node, port).name for node in plan.root.nodes() for port in node.outputs]
