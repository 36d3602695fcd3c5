"""Blocks that take some parameters from a block upstream, as a side reaction takes its cell's temperature."""

from dataclasses import replace

import numpy as np

from ..block.part import clone
from ..errors import InputError, warn
from .network import Group, Node


def _followed(node: Node) -> tuple[str, ...]:
    return type(node.block).follows


def _leaders(node: Node) -> list[Node]:
    """The nearest blocks upstream that have all that this one `follows`. No filter or plant is crossed."""
    leaders, met = [], [node] if _followed(node) else []
    for each in met:
        fields = each.block.fields
        if not _followed(each) and all(name in fields or hasattr(type(each.block), name) for name in _followed(node)):
            leaders.append(each)
        elif each is node or each.block.elementwise or all(field.role != "state" for field in fields.values()):
            sources = dict.fromkeys(feed.signal.node for name, feed in each.feeds.items() if name in each.inputs)
            if type(each.block).follows_downstream:
                sources |= dict.fromkeys(_fed_by(each))
            met += [source for source in sources if source not in met]
    return leaders


def _fed_by(node: Node) -> list[Node]:
    """The blocks that take its outputs as inputs, also through sums and the ports of subsystems."""
    root, fed = node.lineage[-1], [node]
    nodes = root.nodes() if isinstance(root, Group) else []
    for each in fed:
        if each is node or all(field.role != "state" for field in each.block.fields.values()):
            for other in nodes:
                inputs = [feed.signal.node for name, feed in other.feeds.items() if name in other.inputs]
                fed += [other] if each in inputs and other not in fed else []
    return fed[1:]


def share_wires(root: Group) -> None:
    """Keep a live parameter the same in a block and its follower: by one wire, or else by fixing it."""
    for node in root.nodes():
        names = [name for name in type(node.block).follows_live if name not in node.feeds]
        for leader in _leaders(node)[:1] if names else ():
            for name in (name for name in names if node.settings.get(name) is None):
                if name in leader.feeds:
                    node.feeds[name] = replace(leader.feeds[name])
                else:
                    leader.pinned, node.pinned = leader.pinned | {name}, node.pinned | {name}


def follow_leader(node: Node) -> None:
    for leader in _leaders(node)[:1]:
        is_paired = bool(leader.others) and leader.repeats == node.repeats
        if is_paired:  # Each copy follows its own.
            node.others = [clone(block) for block in node.others or [node.block] * (node.repeats - 1)]
        for index, block in enumerate(node.blocks):
            for name in _followed(node):
                if node.settings.get(name) is None:
                    setattr(block, name, getattr(leader.blocks[index if is_paired else 0], name))


def tell_of_differences(node: Node) -> None:
    for leader in _leaders(node):
        for name in _followed(node):
            own, theirs = getattr(node.block, name), getattr(leader.block, name)
            if name in type(node.block).follows_live and (name in leader.feeds or name in node.feeds):
                _tell_of_wires(node, leader, name)
            elif name not in leader.feeds and not np.isclose(own, theirs, rtol=1e-6, atol=0).any():
                warn(
                    f"{node.path} has {name} = {own}, but {leader.path}, which feeds it, has {theirs}. "
                    f"Leave {name} out of {node.path}, and let only one such block feed it; it then follows that block."
                )


def _tell_of_wires(node: Node, leader: Node, name: str) -> None:
    if (name in leader.feeds) != (name in node.feeds):
        wired, fixed = (leader, node) if name in leader.feeds else (node, leader)
        warn(
            f"A wire drives {wired.path}.{name}, but {fixed.path}.{name} stays at {getattr(fixed.block, name)}. "
            f"Wire {leader.path}.{name} and leave {name} out of {node.path}, which then follows it."
        )


def keep_followers_true(node: Node) -> None:
    """A revision remakes one block at a time. Refuse new values that two blocks share, so that it plans afresh."""
    planned = node.parent and node.parent.children.get(node.name)
    if not isinstance(planned, Node) or planned is node:
        return
    root = planned.lineage[-1]
    assert isinstance(root, Group)
    for other in root.nodes():
        for name in _followed(other) if other is planned or planned in _leaders(other) else ():
            new, old = ([getattr(block, name) for block in each.blocks] for each in (node, planned))
            if not np.array_equal(new, old):
                raise InputError(f"its {name} is shared with another block.", "Plan the diagram again.")
