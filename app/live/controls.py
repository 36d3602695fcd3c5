"""A control for each of a diagram's parameters. Moving one changes the run, and not the text."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import Any, Literal

from ...graph import InputError
from ...graph.block.part import annotations
from ...graph.block.settings import read_flag, read_quantities, read_quantity
from ...graph.block.units import Quantity
from ...graph.editing.spots import section
from ...graph.errors import NOWHERE, Place, located
from ...graph.files.data import text_at
from ...graph.files.reader import parse_yaml
from ...graph.files.scope import Scope, described
from ...graph.plan.network import Node
from ...graph.plan.planner import Plan
from ...graph.view.words import as_written, in_words
from ..facts import elements

MAX_TEXT = 2000


@dataclass(frozen=True)
class Slider:
    low: float
    high: float
    value: float
    unit: str
    log: bool
    whole: bool


@dataclass(frozen=True)
class Control:
    name: str
    about: str
    kind: Literal["number", "flag", "choice", "numbers", "text", "fixed"]
    text: str
    """The value that the file or the case gives it."""
    slider: Slider | None = None
    choices: list[Any] = field(default_factory=list)

    def read(self, sent: Any, diagram_place: Place) -> Any:
        """The parameter's value from what a page sent, if that is of this control's kind."""
        with located(Place(label=self.name)):
            if self.kind == "flag":
                return read_flag(sent)
            if self.kind == "choice" and type(sent) is int and 0 <= sent < len(self.choices):
                return self.choices[sent]
            if self.kind in ("choice", "fixed") or not isinstance(sent, str) or len(sent) > MAX_TEXT:
                raise InputError("this control cannot take that value.", "Change the parameter in the file.")
            if self.kind == "number":
                return self._number(sent)
            if self.kind == "numbers":
                read_quantities(values := parse_yaml(sent, NOWHERE))
                return values
            # Text may name a file, and a page has no business with those beyond the diagram's folder.
            path = PureWindowsPath(sent.strip())
            if "$" in sent or ".." in path.parts or path.anchor or sent.strip().startswith("~"):
                cause = "a control takes neither a $ nor a path that leaves the diagram's folder."
                raise InputError(cause, "Write that in the file, or give it with --set.")
            return text_at(sent.strip(), diagram_place) if sent.strip() else None

    def _number(self, text: str) -> Any:
        quantity = read_quantity(text)
        if quantity.unit is None and self.slider and self.slider.unit:
            return f"{text.strip()} {self.slider.unit}"  # A bare number is in the unit that the control shows.
        if quantity.unit:
            return text.strip()
        return int(quantity.value) if quantity.value.is_integer() and abs(quantity.value) < 1e15 else quantity.value

    def for_page(self) -> dict[str, Any]:
        slider = self.slider and vars(self.slider)
        return {**vars(self), "slider": slider, "choices": [in_words(choice) for choice in self.choices]}


def controls_of(plan: Plan) -> dict[str, Control]:
    """The controls, standing at the values of `plan`."""
    written = section(plan.spec, "parameters")
    scope, counts = Scope(written), set(_counts(plan.spec, _whole_keys(plan)))
    return {
        name: _control(name, value, described(written[name]), scope, name in counts)
        for name, value in plan.parameters.items()
    }


def _control(name: str, value: Any, description: Mapping[str, Any], scope: Scope, is_count: bool) -> Control:
    control = Control(name, str(description.get("about", "")), "fixed", "" if value is None else in_words(value))
    if isinstance(choices := description.get("choices"), list) and choices:
        return replace(control, kind="choice", choices=choices if value in choices else [*choices, value])
    if isinstance(value, bool):
        return replace(control, kind="flag")
    with suppress(InputError):
        quantity = read_quantity(value)
        text = value if isinstance(value, str) else as_written(quantity, 15)
        return replace(control, kind="number", text=text, slider=_slider(quantity, description, scope, is_count))
    with suppress(InputError):
        if len(read_quantities(value)[0]) <= 40:
            return replace(control, kind="numbers")
    return replace(control, kind="text") if isinstance(value, str | None) else control


def _slider(quantity: Quantity, description: Mapping[str, Any], scope: Scope, is_count: bool) -> Slider | None:
    """From min to max or, where they are not given, from a tenth of the value to ten times it."""
    value, limits = quantity.value, {}
    for key in ("min", "max"):
        with suppress(InputError):
            limit = read_quantity(scope.resolve(description.get(key)))
            # As everywhere, a bare number is in the working unit: 0.1 is 100 mV.
            unit = limit.unit or (quantity.unit and quantity.unit.working())
            limits[key] = Quantity(limit.value, unit).to(quantity.unit)
    if is_count and value >= 0:
        low, high = value // 4, 4 * value or 10
    else:
        low, high = sorted([value / 10, value * 10]) if value else (0.0, 1.0)
    low, high = min(limits.get("min", low), value), max(limits.get("max", high), value)
    if not -1e300 < low < high < 1e300:
        return None
    log = not is_count and low * high > 0 and max(low / high, high / low) > 99
    return Slider(low, high, value, str(quantity.unit or ""), log, is_count)


def _whole_keys(plan: Plan) -> set[str]:
    """The settings that take whole numbers."""
    classes = {type(element.block) for element in elements(plan.root) if isinstance(element, Node)}
    keys = {
        name
        for cls in classes
        for name, f in cls.fields.items()
        if f.role == "param" and annotations(cls)[name].type is int
    }
    return keys | {"seed"}


def _counts(data: Any, whole_keys: set[str]) -> Iterator[str]:
    """The parameters that stand for such a setting."""
    for key, value in data.items() if isinstance(data, Mapping) else ():
        if isinstance(value, str) and value.startswith("$") and str(key).rpartition(".")[2] in whole_keys:
            yield value[1:]
        yield from _counts(value, whole_keys)
