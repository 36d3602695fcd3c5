"""Tying each fault of a diagram to the block, port, setting or wire that it is in."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import Problem
from ..files.data import place_of
from ..files.spec import Spec
from ..plan.network import Group, Node
from .ports import Catalogue, joined


@dataclass(frozen=True)
class Fault:
    problem: Problem
    block: str = ""
    """The path of a block, a subsystem, or a port of a subsystem. Empty for the diagram as a whole."""
    port: str = ""
    setting: str = ""
    """A key of the block or, with no block, of the diagram."""
    wire: str = ""
    """The input at which the faulty wire ends."""

    @property
    def path(self) -> str:
        return self.block

    @property
    def text(self) -> str:
        return f"{self.problem.cause} {self.problem.mend}".strip()


def tie(problems: list[Problem], catalogue: Catalogue, spec: Spec) -> list[Fault]:
    """In the order of the file. A problem that was found twice keeps the closer of its subjects."""
    closest = {problem: problem for problem in sorted(problems, key=lambda problem: len(problem.subject))}
    in_order = sorted(closest.values(), key=lambda problem: (str(problem.place.file), problem.place.line or 0))
    return [_tied(problem, catalogue, spec) for problem in in_order]


def _tied(problem: Problem, catalogue: Catalogue, spec: Spec) -> Fault:
    if problem.wire:
        element, port = catalogue.nearest(problem.wire)
        if not port and not (isinstance(element, Node) and element.is_terminal):
            port = catalogue.bare_input(element)
        return Fault(problem, element.path, port if element.path else "", wire=joined(element.path, port))
    if problem.subject in spec and place_of(spec, problem.subject) == problem.place:
        return Fault(problem, setting=problem.subject)
    element, rest = catalogue.nearest(problem.subject.partition(",")[0])
    if isinstance(element, Group):
        return Fault(problem, element.path, setting="" if element.path else rest or _section(problem, spec))
    if problem.cause.endswith("has no wire."):
        return Fault(problem, element.path, port=rest)
    return Fault(problem, element.path, setting=rest.partition(".")[0] or _setting(problem, element.entry))


def _section(problem: Problem, spec: Spec) -> str:
    """The key of the diagram under which a line stands."""
    if "has no blocks" in problem.cause:
        return "blocks"
    above = [key for key in spec if (place_of(spec, key).line or 0) <= (problem.place.line or 0)]
    return above[-1] if above else ""


def _setting(problem: Problem, entry: Mapping[str, object]) -> str:
    """For a fault that the planner lays on the whole block: the key that it speaks of, if there is just one."""
    if "block type" in problem.cause or "has no type" in problem.cause:
        return "type"
    words = {word.strip("'.,:") for word in problem.cause.partition(": ")[2].split()}
    named = [key for key in entry if key in words]
    return named[0] if len(named) == 1 else ""
