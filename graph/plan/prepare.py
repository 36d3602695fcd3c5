"""Setting up each block, once its wires are known."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ..block.base import Block
from ..block.model import Model
from ..block.part import Part, annotations, clone, role_of
from ..block.ports import Annotation
from ..block.random import Random
from ..block.settings import check_range, read_array
from ..block.units import Quantity, Temperature, Unit
from ..errors import InputError, Problems, located
from .create import own_code
from .declarations import check_attributes
from .following import follow_leader, keep_followers_true, tell_of_differences
from .infer import by_output, vector_parameters, wired_of
from .network import Feed, Group, Node
from .schedule import Schedule

MAX_NUMBERS = 50_000_000


def random_fields(node: Node) -> list[str]:
    return [name for name, note in annotations(type(node.block)).items() if note.type is Random]


def prepare(root: Group, watched: Iterable[Feed], seed: int, problems: Problems, in_model: bool = False) -> None:
    prepare_some(root, root.nodes(), watched, seed, problems, in_model)


def prepare_some(
    root: Group, chosen: list[Node], watched: Iterable[Feed], seed: int, problems: Problems, in_model: bool = False
) -> None:
    nodes = root.nodes()
    feeds = [feed for node in nodes for feed in node.feeds.values()]
    feeds += [feed for element in (*nodes, *root.groups()) for feed in element.controls.values()]
    used: dict[Node, set[str]] = defaultdict(set)
    for feed in (*feeds, *watched):
        used[feed.signal.node].add(feed.signal.port)
    for node in chosen:
        wired = wired_of(node, frozenset(used[node]), in_model)
        for block in node.blocks:
            block.wired = wired
        with problems.at(node.place, node.path):
            convert_parameters(node)
            _read_stated(node)
            set_up(node, seed)
            tell_of_differences(node)
            _check_models_wires(node)


def convert_parameters(node: Node) -> None:
    """Bring the parameters marked `Same` to the unit of the wires."""
    for block in dict.fromkeys(node.blocks):
        _convert(block, node)


def _convert(block: Block, node: Node) -> None:
    for name, quantities in block.written.items():
        note = annotations(type(block))[name]
        if not note.same:
            continue
        with located(node.settings.places.get(name, node.place), f"{node.path}.{name}"):
            if unit := note.unit(node.common):
                values = [_converted(quantity, unit, note) for quantity in quantities]
                values = np.reshape(values, np.shape(getattr(block, name)))
                check_range(values, block.fields[name])
                setattr(block, name, values if values.ndim else float(values))
            elif note.unit_text == "s" and (own := block.unit_of(name)) and own.scale != 1:
                cause = f"it is in {own}, but the unit of the block's input is not known."
                raise InputError(cause, "State unit: on the block that feeds it.")


def _converted(quantity: Quantity, unit: Unit, note: Annotation) -> float:
    if note.unit_text == "difference":
        return quantity.difference().to(unit)
    # 5 K could be a temperature or a difference of two, which convert differently. An integral is a temperature.
    is_level = note.unit_text == "s" or isinstance(quantity, Temperature)
    if not is_level and quantity.unit and quantity.unit.fits(unit) and quantity.unit.offset != unit.offset:
        mend = f"Write the value in {unit} too, or convert the wire: put unit: {quantity.unit} on its source."
        raise InputError(f"its wire is in {unit}.", mend)
    return quantity.to(unit)


def _read_stated(node: Node) -> None:
    for key, own in node.own_outputs.items():
        stated = node.outputs[key].unit
        if own.unit and stated and stated is not own.unit:
            if not own.unit.fits(stated):
                cause = f"its output is in {own.unit}, which cannot be given in {stated}."
                raise InputError(cause, "Remove the unit.")
            node.rescaled[key] = own.unit.conversion(stated)
    node.guesses = by_output(node, node.guesses, "guess")
    for key, value in node.guesses.items():
        port = node.outputs[key]
        guess = node.guesses[key] = read_array(value, port.unit)
        if len(guess) not in (1, port.size):
            raise InputError(f"its guess has {len(guess)} numbers, and {key} has {port.size}.", "Give one for each.")


def set_up(node: Node, seed: int) -> None:
    """Make the node's working copies of its block, and run their `setup`."""
    follow_leader(node)
    keep_followers_true(node)
    lists = vector_parameters(node) if node.block.elementwise else []
    for name in lists:
        if (size := np.size(getattr(node.block, name))) not in (1, node.width):
            cause = f"{name} has {size} numbers, and the block's wires have {node.width}."
            raise InputError(cause, "Give one number, or one for each element.")
    count = 1 if node.is_terminal else node.width * node.repeats
    blocks, node.copies = node.blocks, []
    for index in range(count):
        block = clone(blocks[index // node.width if node.others else 0])
        block.time = 0.0
        for name in lists:
            values = getattr(block, name)
            setattr(block, name, float(values[index % len(values)]))
        for name in random_fields(node):
            setattr(block, name, Random(seed, f"{node.actual_path}.{name}[{index}]"))
        with own_code(type(block)):
            block.setup()
            if node.looped:
                block.looped(node.looped)
        if index == 0:
            check_attributes(block)
        changing = _lock_tables(block)
        if count * changing > MAX_NUMBERS:
            raise InputError(f"its arrays would hold over {MAX_NUMBERS:,} numbers.", "Make it smaller.")
        node.copies.append(block)


def _check_models_wires(node: Node) -> None:
    """A parameter of a model has one master: a wire, or the block that estimates it."""
    live, taken = node.knobs_of_one() if node.driven else {}, {}
    for name, model in vars(node.copies[0]).items():
        if isinstance(model, Model) and node.driven:
            slots = [slot for variable in model.chosen[0] for slot in variable.under(name).slots]
            taken |= {slot.path: f"{node.path} estimates it" for slot in slots}
    for name in node.driven:
        path = live[name].slots[0].path
        for reason in (reason for other, reason in taken.items() if other[: len(path)] == path):
            raise InputError(f"{node.path}.{name} has a wire, but {reason}.", "Keep one.", node.feeds[name].place)
        taken[path] = f"so has {node.path}.{name}, which is the same"


def _lock_tables(part: Part) -> int:
    """Every run of a study, on every thread, reads the same tables. Returns how many numbers its other arrays hold."""
    changing = 0
    for name, value in vars(part).items():
        if isinstance(value, np.ndarray):
            if role_of(part, name) != "table":
                changing += value.size
            elif value.flags.writeable:
                view = vars(part)[name] = value.view()
                view.flags.writeable = False
        elif isinstance(value, Part):
            changing += _lock_tables(value)
        elif isinstance(value, list) and value and isinstance(value[0], Part):
            changing += sum(map(_lock_tables, value))
    return changing


def tell_of_loops(order: Schedule) -> None:
    for loop in order.loops:
        inside = {signal for call in loop.calls for signal in call.gives}
        for call in loop.calls:
            call.node.looped |= {name for name, feed in call.node.feeds.items() if feed.signal in inside}
    for node in {call.node for loop in order.loops for call in loop.calls}:
        for block in node.copies:
            with own_code(type(block)):
                block.looped(node.looped)
