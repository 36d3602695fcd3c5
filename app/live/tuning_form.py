"""The fields of what a filter measures and estimates."""

from collections.abc import Mapping

from ...graph import Model
from ...graph.editing import Sketch
from ...graph.editing.spots import listed
from ...graph.plan.appearance import model_of
from ...graph.plan.network import Node
from ...graph.view.words import unit_symbol
from ..schema import tuning_options
from .forms import Button, Field, Part, Section, setting
from .ports import output_types
from .reading import Reading


def tuning_section(reading: Reading, node: Node, key: str, about: str) -> Section:
    """A box for each name under `measure` or `estimate`, and a menu that adds another."""
    names, offered = [str(name) for name in listed(reading.sketch.data(node.path).get(key))], _offered(node, key)
    boxes = [_box(reading.sketch, node.path, key, name, offered.get(name, "")) for name in names]
    request, others = {"route": "/list", "block": node.path, "key": key}, [n for n in offered if n not in names]
    menu = Field(f"add to {key}", "", request, "" if names else about, choices=["", *others], placeholder="choose")
    faults = [fault.text for fault in reading.faults if (fault.block, fault.setting) == (node.path, key)]
    return Section(key.capitalize(), [*boxes, menu], fault=" ".join(faults))


def _box(sketch: Sketch, block: str, key: str, name: str, unit: str) -> Section:
    entries = sketch.data(block)[key]
    entry = entries.get(name) if isinstance(entries, Mapping) else None
    texts = sketch.written(block, [key, name]) if isinstance(entry, Mapping) else {}
    if entry is not None and not isinstance(entry, Mapping):
        texts = {"std": sketch.written(block, key)[name]}
    fields: list[Part] = [
        Field(option, texts.get(option, ""), setting(block, key, name, option), schema["description"], unit)
        for option, schema in tuning_options()[key]["properties"].items()
        if option != ("initial" if "start" in texts else "start")  # The two are one.
    ]
    remove = Button("Remove", setting(block, key, name), f"Take {name} from {key}")
    return Section(name, [*fields, remove], is_open=True, is_nested=True, key=f"{key}.{name}")


def _offered(node: Node, key: str) -> dict[str, str]:
    """What a block's model has to be measured or estimated, each with its unit."""
    if not (root := model_of(node)):
        return {}
    only = root.children.get("")
    if key == "measure":
        return {name.rpartition(".")[2]: unit_symbol(port.unit) for name, port in output_types(only or root).items()}
    model = next(value for value in vars(node.block).values() if isinstance(value, Model))
    variables = {**model.states, **model.knobs} or (only.knobs_of_one() if isinstance(only, Node) else {})
    short = {full: name for name, full in model.short_names.items()}
    return {short.get(full, full): unit_symbol(variable.unit) for full, variable in variables.items()}
