"""The fields of one block: its parameters and its model."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from typing import Any, Literal, get_args, get_origin

from ...blocks.cells.files import bundled_cells
from ...graph import Block, InputError, Model
from ...graph.block.part import annotations
from ...graph.block.ports import Annotation
from ...graph.block.settings import element_of, read_quantity
from ...graph.editing.ports import joined
from ...graph.editing.spots import Spot, as_mapping
from ...graph.plan.appearance import model_of
from ...graph.plan.library import block_types
from ...graph.plan.network import Group, Node, is_under
from ...graph.plan.stand_ins import StandIn
from ...graph.view.reference import ParameterHelp, describe_parameter
from ...graph.view.schema import help_on_keys
from ...graph.view.words import in_words, one_line, unit_symbol
from ..facts import class_of, in_effect
from .forms import LONG, Button, Field, Part, Section, is_block, setting
from .reading import Reading, lack
from .tuning_form import tuning_section

FEW = 12
"""With more parameters than this, those that are left at their defaults are folded away."""
COMMON = ("label", "dt", "unit", "guess", "copies", "each")
A_DIAGRAM = "Subsystem"


def _parameter_behind(reading: Reading, path: str) -> str:
    """Such as $cell, if that stands for this block or for one around it. A case, too, may replace a block."""
    if any(is_under(path, key) for key in reading.sketch.plan.settings.keys() - reading.controls.keys()):
        return "the case or --set"
    spot = Spot.of(reading.sketch.spec)
    for name in path.split("."):
        if not (child := spot.child(name)):
            return str(as_mapping(spot.entry).get("type", "the case or --set"))
        spot = child
    return spot.entry if isinstance(spot.entry, str) and spot.entry.startswith("$") else ""


class BlockForm:
    def __init__(self, reading: Reading, element: Node | Group) -> None:
        self.reading, self.element, self.path = reading, element, element.path
        self.faults = [fault for fault in reading.faults if fault.block == self.path]
        self.chosen_by = _parameter_behind(reading, self.path)
        """A block that is a parameter's value has no entry to write in, so its fields only show."""
        if self.chosen_by:
            entry = element.entry if isinstance(element, Node) else {}
            self.written, self.data = {key: in_words(value) for key, value in entry.items()}, {}
        else:
            self.written, self.data = reading.sketch.written(self.path), reading.sketch.data(self.path)
        self.keys: set[str] = set()
        """Those that have been given a field."""

    def type_field(self) -> Field:
        types = sorted({*block_types(), *self.reading.own_types})
        request = {"route": "/model", "block": self.path, "key": ""}
        return self._field("type", request=request, suggestions=types)

    def parts(self) -> list[Part]:
        node = self.element
        own = list(self._parameters(node) if isinstance(node, Node) else self._subsystem_parameters(node))
        usual = [part for part in own if len(own) <= FEW or self._matters(part)]
        rest = [part for part in own if all(part is not other for other in usual)]
        about = help_on_keys("block")
        common: list[Part] = [self._field(key, about[key]) for key in COMMON if key not in self.keys]
        structure = ("type", "blocks", "wires", "inputs", "outputs", "parameters", "based_on", "title", "about")
        usual += [self._spelt_out(self._field(key)) for key in self.written if key not in (*self.keys, *structure)]
        is_used = any(key in self.written for key in COMMON)
        folded = [Section(f"{len(rest)} more parameters", rest, is_open=False, key="more")] if rest else []
        if self.chosen_by:
            usual.insert(0, Section("", about=f"It is given by {self.chosen_by}, so change it there, under Text."))
        return [*usual, *folded, Section("Label, own step, unit and copies", common, is_open=is_used)]

    def _matters(self, part: Part) -> bool:
        if not isinstance(part, Field):
            return True
        return bool(part.text or part.fault or part.placeholder == "required" or part.label in ("cell", "soc0"))

    def _field(self, key: str, about: str = "", **more: Any) -> Field:
        self.keys.add(key)
        text = self.written.get(key, "")
        faults = [fault.text for fault in self.faults if fault.setting == key]
        usual = {"label": key, "request": setting(self.path, key), "is_long": len(text) > LONG, "note": self._note(key)}
        usual["is_fixed"] = bool(self.chosen_by)
        return Field(text=text, about=about, fault=" ".join(faults), **(usual | more))

    def _note(self, key: str) -> str:
        """What the value amounts to, if that is not what is written."""
        node, plan = self.element, self.reading.sketch.plan
        if isinstance(node, Node) and key in node.driven:
            return f"The wire from {node.feeds[key].name} drives it."
        if (name := f"{self.path}.{key}") in plan.settings:
            return f"The case or --set makes it {one_line(in_words(plan.settings[name]), 80)}."
        if isinstance(node, Node) and "$" in self.written.get(key, "") and key in node.settings:
            return f"= {one_line(in_words(node.settings[key]), 80)}"
        return ""

    def _subsystem_parameters(self, group: Group) -> Iterator[Part]:
        values = group.scope.written if group.scope else {}
        with suppress(InputError):
            described = Spot.of(self.reading.sketch.spec).find(self.path).whole.get("parameters") or {}
            for name, value in values.items():
                about = described[name].get("about", "") if isinstance(described.get(name), Mapping) else ""
                yield self._spelt_out(self._field(name, str(about), placeholder=one_line(in_words(value), 80)))

    def _spelt_out(self, field: Field) -> Part:
        """The field or, if its value is a block, one for each key of that."""
        if not is_block(value := self.data.get(key := field.label, {})):
            return field
        texts = self.reading.sketch.written(self.path, [key]) if "type" in value else {}
        parts: list[Part] = [Field(name, text, setting(self.path, key, name)) for name, text in texts.items()]
        return Section(key, parts, f"It is {in_words(value)}.", field.fault, is_open=True, is_nested=True)

    def _parameters(self, node: Node) -> Iterator[Part]:
        if not (cls := class_of(node)):
            return
        declared = [(name, field) for name, field in cls.fields.items() if field.role == "param"]
        helps = {name: describe_parameter(cls, name, field) for name, field in declared}
        for name, field in sorted(declared, key=lambda item: (item[0] != "cell", helps[item[0]].default != "required")):
            if annotations(cls)[name].type is Model:
                yield self._model(node, name, helps[name].about)
            elif name in ("measure", "estimate") and "model" in cls.fields and self._is_plain(name):
                self.keys.add(name)
                yield tuning_section(self.reading, node, name, helps[name].about)
            elif field.numbered:
                spare = next(number for number in count(1) if f"{name}{number}" not in {*self.written, *node.settings})
                yield from (self._parameter(node, cls, name, f"{name}{n}") for n in range(1, max(spare, 2) + 1))
            else:
                yield self._parameter(node, cls, name, field.alias if field.alias in self.written else name)

    def _is_plain(self, key: str) -> bool:
        return not self.chosen_by and not self.written.get(key, "").startswith("$")

    def _parameter(self, node: Node, cls: type[Block], name: str, key: str) -> Field:
        declared, note = cls.fields[name], annotations(cls)[name]
        note = element_of(note) if declared.numbered else note
        help = describe_parameter(cls, name, declared)
        choices = _choices(note)
        is_made = not isinstance(node.block, StandIn) and key == name and key not in self.written
        default = (in_effect(node, name, help.default) if is_made else "") or help.default
        if default == "required" and "cell" in self.written:
            default = "from the cell"
        unit = unit_symbol(note.unit(node.common))
        about = help.about if choices else "; ".join(filter(None, [help.about, _kind(help, note, unit)]))
        field = self._field(key, about, unit=unit, placeholder=default)
        field.is_long |= name == "expression"
        field.suggestions = list(bundled_cells()) if name == "cell" else ()
        field.choices = [*dict.fromkeys(["", *map(str, choices), field.text])] if choices else ()
        field.button = None if choices or self.chosen_by else self._slider_button(key, field.text or default)
        return field

    def _slider_button(self, key: str, text: str) -> Button | None:
        """For a number, in a block that sees the diagram's parameters."""
        with suppress(InputError):
            spot = Spot.of(self.reading.sketch.spec).find(self.path)
            while spot.parent and not spot.parent.file:
                spot = spot.parent
            if not spot.parent and abs(read_quantity(text).value) < 1e300:
                request = {"route": "/promote", "block": self.path, "key": key, "text": text}
                return Button("slider", request, f"Give {key} a slider")
        return None

    def _model(self, node: Node, key: str, about: str) -> Section:
        """A model is shown by its own fields, or by a way into it."""
        path, root = joined(self.path, key), model_of(node)
        inner = root.children.get("", root) if root else None
        is_diagram = isinstance(inner, Group)
        kind = A_DIAGRAM if is_diagram else inner.type_name if inner else ""
        choices = [*dict.fromkeys(["", A_DIAGRAM, *block_types(), *self.reading.own_types, kind])]
        request = {"route": "/model", "block": self.path, "key": key}
        menu = self._field(key, about, request=request, choices=choices, placeholder="choose one", is_long=False)
        menu.text, menu.note = kind, ""
        section = Section(f"Model: {kind}" if kind else "Model", [menu], is_open=True, is_nested=True, key=key)
        if isinstance(inner, Group):
            section.inside, section.about = path, f"Its blocks are {', '.join(inner.children) or 'yet to be added'}."
        if inner:
            form = BlockForm(self.reading, inner)
            section.parts += form.parts()[:-1]
            section.fault = " ".join(form.other_faults())
        return section

    def other_faults(self) -> list[str]:
        """Those that neither a field nor a bare port shows. Call it after `parts`."""
        return [fault.text for fault in self.faults if fault.setting not in self.keys and lack(fault)[0] != "wire"]


def _choices(note: Annotation) -> tuple[Any, ...]:
    """The values that a parameter can have, if they are few enough for a menu."""
    if note.type is bool:
        return ("true", "false")
    return get_args(note.type) if get_origin(note.type) is Literal else ()


def _kind(help: ParameterHelp, note: Annotation, unit: str) -> str:
    """What a parameter takes, less what goes without saying or stands in its label."""
    words = [word for word in help.kind.split(", ") if word not in ("number", "text", note.unit_text)]
    words = [word.replace("the wire's", "in the wire's") for word in words if not (unit and "wire's" in word)]
    return re.sub("([<>≤≥]) ", "\\1\N{NO-BREAK SPACE}", ", ".join(words))
