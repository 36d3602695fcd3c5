"""The page's changes to the document. Each answers with the `name` of what it made, and `notes` for the user."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...graph import Block, InputError
from ...graph.editing import Edited
from ...graph.editing.ports import joined
from ...graph.editing.spots import listed, section
from ...graph.editing.workbench import free_name
from ...graph.errors import Place
from ...graph.files.data import is_diagram
from ...graph.files.spec import KEYS, check_name
from ...graph.plan.copies import COPY_KEYS
from ...graph.plan.create import COMMON_KEYS
from ...graph.plan.library import block_types
from ...graph.plan.network import is_under
from . import ports
from .forms import setting
from .palette import STARTERS, first_times
from .runs import signal_names
from .session import Session

Outcome = dict[str, Any]


def edit(session: Session, edits: list[Any]) -> Outcome:
    with session.editing() as document:
        edited = document.edit(edits)
        if len(edits) == 1 and edits[0]["op"] == "rename":
            _follow_rename(session, edits[0]["block"], edited.name)
    return vars(edited)


def _follow_rename(session: Session, old: str, new: str) -> None:
    watched = (new + name.removeprefix(old) if is_under(name, old) else name for name in session.wishes.watched)
    session.wishes = replace(session.wishes, watched=tuple(watched))


def add(session: Session, type: str, where: Mapping[str, str]) -> Outcome:
    """Add a block or a port. `where` may give the wire that it goes `onto`, or a port to wire it `from` or `to`."""
    if type == "Plot":
        return _plot(session, where)
    if type in ("Input", "Output"):
        ends = {key: where[key] for key in ("inside", "from", "to") if key in where}
        return edit(session, [{"op": "add_port", "side": f"{type.lower()}s", **ends}])
    adding = {"op": "add", "type": type, "settings": STARTERS.get(type), "onto": where.get("onto")}
    side, other = ("in", where["from"]) if "from" in where else ("out", where.get("to"))
    with session.editing() as document:
        if not other:
            times = {} if document.text.strip() else first_times(type)
            settings = [{"op": "set", "key": key, "value": value} for key, value in times.items()]
            return vars(document.edit([adding | {"inside": where.get("inside")}, *settings]))
        catalogue = session.last_reading().sketch.catalogue
        adding["inside"] = (catalogue.source(other) if side == "in" else catalogue.sink(other))[0].path
        # Which of its ports fits is known only once the block is there. Both edits are then made as one step.
        added = document.edit(adding)
        fitting = ports.fitting(document.sketch(), other, "out" if side == "in" else "in")
        port = next((port["name"] for port in fitting if port["block"] == added.name and port["isLikely"]), None)
        if not port:
            return vars(Edited(added.name, [f"{added.name} has no free {side}put that fits {other}."]))
        document.undo()
        ends = {"from": other, "to": port} if side == "in" else {"from": port, "to": other}
        return vars(replace(document.edit([adding, {"op": "connect", **ends}]), name=added.name))


def _plot(session: Session, where: Mapping[str, str]) -> Outcome:
    reading = session.last_reading()
    feed = ports.feed_of(reading.sketch.catalogue.sink(where["onto"])[1]) if "onto" in where else None
    if not (signal := feed.name if feed else where.get("from")):
        raise InputError("a plot is not a block.", "Drop it on a wire, or just click the wire.")
    return edit(session, [{"op": "plot", "signal": signal, "case": reading.case}])


def choose_type(session: Session, block: str, key: str, type: str) -> Outcome:
    """Give a block this type or, with `key`, a model of this type. The settings that the type does not take go."""
    with session.planning:
        reading, path, old = session.last_reading(), joined(block, key), {}
        with suppress(InputError):
            old = reading.sketch.data(path)
        keys = [key, "type"] if key and type else [key or "type"]
        edits = [setting(block, *keys) | {"value": type}]
        if not (cls := {**block_types(), **reading.own_types}.get(type)):
            return edit(session, edits)
        old = {} if is_diagram(old) else old
        lost = [name for name in old if not _takes(cls, name)]
        starters = {name: value for name, value in STARTERS.get(type, {}).items() if name not in old}
        edits += [setting(path, name) | {"value": value} for name, value in (dict.fromkeys(lost) | starters).items()]
        outcome = edit(session, edits)
    outcome["notes"] += [f"A {type} has no {' or '.join(lost)}, so that has gone."] if lost else []
    return outcome


def _takes(cls: type[Block], key: str) -> bool:
    name, known = key.partition(".")[0], {*cls.fields, *cls.aliases, *COMMON_KEYS, *COPY_KEYS}
    return name in known or re.sub(r"\d*(_scale)?$", "", name) in known  # r1_scale belongs to r.


def promote(session: Session, block: str, key: str, text: str) -> Outcome:
    """Make a parameter, and so a control, of a setting whose value is this text."""
    with session.planning:
        spec = session.last_reading().sketch.plan.spec
        taken = {*section(spec, "parameters"), *section(spec, "blocks"), *KEYS}
        own = block.removesuffix(".model").rpartition(".")[2]
        name = free_name(["k" if own.rstrip("0123456789") == key else f"{own}_{key}"], taken)
        parameter = {"op": "parameter", "name": name, "value": text}
        edit(session, [parameter, {"op": "set", "block": block, "key": key, "value": f"${name}"}])
    return vars(Edited(name, [f"It is now the parameter {name}, with a slider under Controls."]))


def add_to_list(session: Session, block: str, key: str, name: str) -> Outcome:
    """Put a name under a filter's `measure` or `estimate`."""
    with session.planning:
        old = session.last_reading().sketch.data(block).get(key)
        if isinstance(old, Mapping):
            return edit(session, [{"op": "set", "block": block, "key": [key, name], "value": {}}])
        return edit(session, [{"op": "set", "block": block, "key": key, "value": [*listed(old), name]}])


def add_metric(session: Session, name: str) -> Outcome:
    """It starts as the final value of the signal that is plotted first."""
    with session.planning:
        plan = session.last_reading().sketch.plan
        _check_new(name, section(plan.spec, "metrics"))
        plotted = [feed.name for panel in plan.panels for feed in panel.signals]
        signal = next(iter([*reversed(session.wishes.watched), *plotted, *signal_names(plan)]), "")
        return edit(session, [{"op": "set", "key": ["metrics", name], "value": {"of": signal}}])


def add_parameter(session: Session, name: str) -> Outcome:
    with session.planning:
        _check_new(name, section(session.last_reading().sketch.plan.spec, "parameters"))
        return edit(session, [{"op": "parameter", "name": name, "value": 1}])


def _check_new(name: str, taken: Mapping[str, Any]) -> None:
    check_name(name)
    if name in taken:
        raise InputError(f"the name {name} is taken.", "Choose another.")


def keep_controls(session: Session) -> Outcome:
    """Write the values of the moved controls into the text."""
    with session.editing() as document:
        wishes = session.wishes
        values = {name: session.controls[name].read(sent, Place(session.file)) for name, sent in wishes.values.items()}
        edited = document.edit(
            [{"op": "parameter", "name": k, "value": v, "case": wishes.case} for k, v in values.items()]
        )
        # What --set gave would otherwise hide what has just been written.
        document.settings = {name: value for name, value in document.settings.items() if name not in values}
        session.wishes = replace(wishes, values={})
    return vars(edited)


def type_text(session: Session, text: str, before: str) -> Outcome:
    """`before` is the text in which the user began to type."""
    with session.editing() as document:
        if before != document.text:
            raise InputError("the diagram was changed elsewhere while you typed.", "Copy what you need, and drop this.")
        document.type(text)
        return {"revision": document.revision}


def step(session: Session, action: str) -> Outcome:
    with session.editing() as document:
        {"undo": document.undo, "redo": document.redo, "reload": document.reload}[action]()
    return {}


def save(session: Session, name: str | None) -> Outcome:
    with session.editing() as document:
        return {"notes": [f"Saved {Place(document.save(name))}."]}
