"""Setting up each block, once its wires are known."""

import logging
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ..block.base import Block
from ..block.part import annotations, clone, parts_of, role_of
from ..block.ports import Annotation
from ..block.random import Random
from ..block.settings import check_range, read_array
from ..block.units import Quantity, Unit
from ..errors import InputError, Problems, located
from .create import own_code
from .declarations import check_attributes
from .infer import by_output, vector_parameters, wired_of
from .network import Feed, Group, Node
from .schedule import Schedule

MAX_NUMBERS = 50_000_000


def random_fields(node: Node) -> list[str]:
    return [name for name, note in annotations(type(node.block)).items() if note.type is Random]


def prepare(root: Group, watched: Iterable[Feed], seed: int, problems: Problems) -> None:
    nodes = root.nodes()
    feeds = [feed for node in nodes for feed in node.feeds.values()]
    feeds += [feed for element in (*nodes, *root.groups()) for feed in element.controls.values()]
    used: dict[Node, set[str]] = defaultdict(set)
    for feed in (*feeds, *watched):
        used[feed.signal.node].add(feed.signal.port)
    for node in nodes:
        node.block.wired = wired_of(node, frozenset(used[node]))
        with problems.at(node.place, node.path):
            convert_parameters(node)
            _read_stated(node)
            set_up(node, seed)
            _tell_of_differences(node)


def convert_parameters(node: Node) -> None:
    """Bring the parameters marked `Same` to the unit of the wires."""
    block = node.block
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
    if note.unit_text != "s" and quantity.unit and quantity.unit.fits(unit) and quantity.unit.offset != unit.offset:
        raise InputError(f"its wire is in {unit}.", f"Write the value in {unit} too.")
    return quantity.to(unit)


def _read_stated(node: Node) -> None:
    for key, own in node.own_outputs.items():
        stated = node.outputs[key].unit
        if own.unit and stated and stated is not own.unit:
            if not own.unit.fits(stated):
                cause = f"its output is in {own.unit}, which cannot be given in {stated}."
                raise InputError(cause, "Take the unit away.")
            node.rescaled[key] = own.unit.conversion(stated)
    node.guesses = by_output(node, node.guesses, "guess")
    for key, value in node.guesses.items():
        port = node.outputs[key]
        guess = node.guesses[key] = read_array(value, port.unit)
        if len(guess) not in (1, port.size):
            raise InputError(f"its guess has {len(guess)} numbers, and {key} has {port.size}.", "Give one for each.")


def set_up(node: Node, seed: int) -> None:
    """Make the node's working copies of its block, and run their `setup`."""
    _follow(node)
    _keep_followers_true(node)
    lists = vector_parameters(node) if node.block.elementwise else []
    for name in lists:
        if (size := np.size(getattr(node.block, name))) not in (1, node.width):
            cause = f"{name} has {size} numbers, and the block's wires have {node.width}."
            raise InputError(cause, "Give one number, or one for each element.")
    count = 1 if node.is_terminal else node.width
    node.copies = []
    for index in range(count):
        block = clone(node.block)
        block.time = 0.0
        for name in lists:
            values = getattr(block, name)
            setattr(block, name, float(values[index % len(values)]))
        for name in random_fields(node):
            setattr(block, name, Random(seed, f"{node.path}.{name}[{index}]"))
        with own_code(type(block)):
            block.setup()
            if node.looped:
                block.looped(node.looped)
        if index == 0:
            check_attributes(block)
        _lock_tables(block)
        if index == 0 and count * _numbers_in(block) > MAX_NUMBERS:
            raise InputError(f"its arrays would hold over {MAX_NUMBERS:,} numbers.", "Make it smaller.")
        node.copies.append(block)


def _leaders(node: Node) -> list[Node]:
    """The nearest blocks upstream that have all that this one `follows`. No filter or plant is crossed."""
    leaders, met = [], [node] if node.block.follows else []
    for each in met:
        fields = each.block.fields
        if not each.block.follows and all(name in fields for name in node.block.follows):
            leaders.append(each)
        elif each is node or each.block.elementwise or all(field.role != "state" for field in fields.values()):
            sources = dict.fromkeys(feed.signal.node for name, feed in each.feeds.items() if name in each.inputs)
            met += [source for source in sources if source not in met]
    return leaders


def _follow(node: Node) -> None:
    for leader in _leaders(node)[:1]:
        for name in node.block.follows:
            if node.settings.get(name) is None:
                setattr(node.block, name, getattr(leader.block, name))


def _tell_of_differences(node: Node) -> None:
    for leader in _leaders(node):
        for name in node.block.follows:
            own, theirs = getattr(node.block, name), getattr(leader.block, name)
            if name not in leader.feeds and not np.isclose(own, theirs, rtol=1e-6, atol=0).any():
                logging.getLogger("battflow").warning(
                    f"{node.path} has {name} = {own}, but {leader.path}, which feeds it, has {theirs}. "
                    f"Leave {name} out of {node.path}, and let only one such block feed it; it then follows that block."
                )


def _keep_followers_true(node: Node) -> None:
    """A revision remakes one block at a time. Refuse new values that two blocks share, so that it plans afresh."""
    planned = node.parent and node.parent.children.get(node.name)
    if not isinstance(planned, Node) or planned is node:
        return
    root = planned
    while root.parent:
        root = root.parent
    assert isinstance(root, Group)
    for other in root.nodes():
        for name in other.block.follows if other is planned or planned in _leaders(other) else ():
            if not np.array_equal(getattr(node.block, name), getattr(planned.block, name)):
                raise InputError(f"its {name} is shared with another block.", "Plan the diagram again.")


def _lock_tables(block: Block) -> None:
    """Every run of a study, on every thread, reads the same tables."""
    for _, part in parts_of(block):
        for name, value in vars(part).items():
            if isinstance(value, np.ndarray) and value.flags.writeable and role_of(part, name) == "table":
                view = vars(part)[name] = value.view()
                view.flags.writeable = False


def _numbers_in(block: Block) -> int:
    """In the arrays that a run may change. A table, such as a log's, has a limit of its own."""
    arrays = ((part, name, value) for _, part in parts_of(block) for name, value in vars(part).items())
    return sum(a.size for part, name, a in arrays if isinstance(a, np.ndarray) and role_of(part, name) != "table")


def tell_of_loops(order: Schedule) -> None:
    for loop in order.loops:
        inside = {signal for call in loop.calls for signal in call.gives}
        for call in loop.calls:
            call.node.looped |= {name for name, feed in call.node.feeds.items() if feed.signal in inside}
    for node in {call.node for loop in order.loops for call in loop.calls}:
        for block in node.copies:
            with own_code(type(block)):
                block.looped(node.looped)
