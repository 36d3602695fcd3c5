"""Applying an edit, which is plain data such as {"op": "connect", "from": "gain.y", "to": "plant.u"}, to a text."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

from ..block.settings import shown
from ..errors import InputError, suggest
from .adding import add, add_port
from .bare_names import keeping_bare_names
from .grouping import group
from .naming import delete, rename
from .panels import plot, unplot
from .settings import set_parameter, set_value
from .sketch import Sketch
from .text.line_ends import dressed_like, with_newlines
from .wiring import connect, disconnect, insert
from .workbench import Edited, Workbench

Edit = Mapping[str, Any]

OPERATIONS: dict[str, Callable[..., None]] = {
    "add": add,
    "insert": insert,
    "connect": connect,
    "disconnect": disconnect,
    "rename": rename,
    "delete": delete,
    "group": group,
    "set": set_value,
    "parameter": set_parameter,
    "add_port": add_port,
    "plot": plot,
    "unplot": unplot,
}
"""The other keys of an edit are the arguments of its function."""
_KEY_OF_ARGUMENT = {"source": "from", "sink": "to"}
_CHANGE_PORTS = ("set", "parameter", "add_port")


def apply(text: str, file: Path, edit: Edit | list[Edit], trust: bool = False) -> str:
    """The text after an edit, or several. Its paths start from `file`, which is neither read nor written."""
    return dressed_like(edited(with_newlines(text), file, edit, trust)[0], text)


def edited(
    text: str, file: Path, edit: Edit | list[Edit], trust: bool, known: Sketch | None = None
) -> tuple[str, Edited]:
    """The same for a text with newlines, and what there is to tell. A sketch that is `known` need not be made again."""
    edits = edit if isinstance(edit, list) else [edit]
    bench = Workbench(text, file, str(edits), trust, known)
    start = bench.draft.text
    for one in edits:
        operation, arguments = _read(one)
        with keeping_bare_names(bench) if one["op"] in _CHANGE_PORTS else nullcontext():
            operation(bench, **arguments)
    for anchor in bench.draft.parted:
        bench.note(f"This shared &{anchor} with others, which keep the values that they had.")
    result = bench.draft.text
    if result == start:
        return text, bench.edited
    return result.removesuffix("\n") if text and not text.endswith("\n") else result, bench.edited


def _read(edit: Any) -> tuple[Callable[..., None], dict[str, Any]]:
    if not isinstance(edit, Mapping) or not isinstance(op := edit.get("op"), str) or op not in OPERATIONS:
        raise InputError("this is not an edit.", f"Its op is one of: {', '.join(OPERATIONS)}.")
    parameters = dict(list(inspect.signature(OPERATIONS[op]).parameters.items())[1:])
    keys = {_KEY_OF_ARGUMENT.get(name, name): name for name in parameters}
    for key in edit:
        if key != "op" and key not in keys:
            raise InputError(f"{op} takes no {shown(key)}.", suggest(key, keys, "Its keys"))
    given = {keys[key]: value for key, value in edit.items() if key != "op" and value is not None}
    for key, name in keys.items():
        is_missing = name not in given and parameters[name].default is inspect.Parameter.empty
        if is_missing or (name in given and not _is_a(given[name], parameters[name].annotation)):
            raise InputError(f"{op} cannot take {shown(given.get(name))} for {key}.", "Check the edit.")
    return OPERATIONS[op], given


def _is_a(value: Any, hint: Any) -> bool:
    if isinstance(hint, UnionType):
        return any(_is_a(value, option) for option in get_args(hint))
    if get_origin(hint) is list:
        return isinstance(value, list) and all(_is_a(item, get_args(hint)[0]) for item in value)
    return hint is Any or isinstance(value, get_origin(hint) or hint)
