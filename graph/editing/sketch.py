"""What can be known of a diagram, however far it is from running."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import InputError, Place, Problem, Problems, without_warnings
from ..files.spec import Spec, check_format
from ..plan.planner import Plan, make_plan
from ..plan.sketching import sketch_plan
from .faults import Fault, tie
from .ports import Catalogue
from .spots import Spot
from .text.differences import value_at
from .text.draft import mapping_in
from .text.line_ends import with_newlines
from .text.spelling import Style, spellings_in
from .typed import as_typed, split_key


@dataclass
class Sketch:
    text: str
    spec: Spec
    plan: Plan
    """It can always be drawn. If the sketch is sound, it can be run too."""
    problems: list[Problem]

    @property
    def is_sound(self) -> bool:
        return not self.problems

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue(self.plan.root)

    @cached_property
    def faults(self) -> list[Fault]:
        return tie(self.problems, self.catalogue, self.spec)

    def fitting(self, port: str, side: str) -> list[str]:
        """The full names of the ports whose type and unit fit this one. `side` says if it is an input or an output."""
        return self.catalogue.fitting(port, side)

    def data(self, block: str = "") -> Mapping[str, Any]:
        """The keys of a block or of the diagram, with what they inherit, and with no parameter filled in."""
        return Spot.of(self.spec).settings_of(block)

    def written(self, block: str = "", key: str | list[Any] = "") -> dict[str, str]:
        """The same, or the keys under one of them, each with its value as it would be typed."""
        value = self.data(block)
        value = value_at(value, split_key(key, value)) if key else value
        value = dict(enumerate(value)) if isinstance(value, list) else value
        items = value.items() if isinstance(value, Mapping) else ()
        style = Style(spellings=spellings_in(self.text))
        return {str(name): as_typed(item, str(name), style) for name, item in items}


def sketch(
    text: str, file: Path, settings: Mapping[str, Any] | None = None, case: str | None = None, trust: bool = False
) -> Sketch:
    """Raises an InputError only if the text is no YAML mapping. Paths start from `file`, which need not exist."""
    text = with_newlines(text)
    spec = mapping_in(text, Place(file))
    try:
        check_format(spec)
        return Sketch(text, spec, make_plan(spec, settings, case, trust=trust), [])
    except InputError as error:
        problems = Problems()
        with without_warnings():
            plan = sketch_plan(spec, settings or {}, case, trust, problems)
        # The planner's later passes may find what a sketch does not look for.
        return Sketch(text, spec, plan, [*problems.found, *(p for p in error.problems if p not in problems.found)])
