"""A new name, or a new subsystem, must not change what a diagram does. These are the ways in which it could."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from ..block.model import Model
from ..errors import InputError
from ..plan.network import Group, Node, is_under
from ..plan.prepare import random_fields
from .moves import Move, moved
from .spots import as_mapping, section
from .workbench import Workbench


@contextmanager
def keeping_it_sound(bench: Workbench, moves: list[Move]) -> Iterator[None]:
    """Refuse the edit that is made inside, if a reference could not follow these moves."""
    before = bench.sketch
    yield
    problems = bench.sketch.problems
    if len(set(problems)) > len(set(before.problems)):
        known = {problem.cause for problem in before.problems}
        problem = min(problems, key=lambda problem: problem.cause.replace(moves[0].new, moves[0].old) in known)
        file = problem.place.file
        mend = "Make this change in the text." if file in (None, bench.file) else f"Make this change in {file.name}."
        raise InputError(f"this would break the diagram: {problem.cause}", mend)
    for path, owner in before.catalogue.elements.items():
        if isinstance(owner, Node) and is_under(moves[0].old, f"{path}.model"):
            _check_order_of_states(bench, owner, moves)


def _check_order_of_states(bench: Workbench, owner: Node, moves: list[Move]) -> None:
    """A model's states are in the order of their names, and a matrix or a `state` wire counts on that order."""
    old = [moved(name, "block", "", moves) or name for name in _states(owner)]
    new = _states(bench.catalogue.element(owner.path))
    if old != new and sorted(old) == sorted(new):
        feeds = [feed for node in bench.sketch.plan.root.nodes() for feed in node.feeds.values()]
        is_wired = "state" in owner.feeds or any(feed.signal.name == f"{owner.path}.state" for feed in feeds)
        if is_wired or owner.settings.keys() & {"P0", "Q"}:
            cause = f"that would change the order of the states of {owner.path}, which is that of their names."
            raise InputError(cause, "Choose a name that keeps its place in the alphabet.")
        bench.note(
            f"The states of {owner.path} have a new order, which may change a UKF's or particle filter's result."
        )


def _states(owner: Node | Group) -> list[str]:
    model = getattr(owner.block, "model", None) if isinstance(owner, Node) else None
    return [f"{owner.path}.model.{name}" for name in model.states] if isinstance(model, Model) else []


def draws_at_random(bench: Workbench, path: str) -> bool:
    """Whether a block, or one inside it, has noise or draws a value for each of its copies."""
    for inner, element in bench.catalogue.elements.items():
        if is_under(inner, path):
            with suppress(InputError):
                if re.search(r"normal|uniform|\$", str(as_mapping(bench.spot(inner).entry).get("each"))):
                    return True
            if isinstance(element, Node) and random_fields(element):
                return True
    return False


def may_be_replaced(bench: Workbench, path: str) -> bool:
    """Whether a case or a parameter can put another block in the place of this one, or of one inside it."""
    cases = section(bench.spot("").whole, "cases").values()
    settings = [(key, value) for case in cases for key, value in section(case, "set").items() if is_under(key, path)]
    is_set = any(key == path or key.endswith(".type") or isinstance(value, Mapping) for key, value in settings)
    return is_set or re.search(r"^\$|'type': '\$", str(bench.spot(path).entry)) is not None
