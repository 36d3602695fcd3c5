"""The `drawing:` of a diagram: which boxes its picture shows open, what it leaves out, and what it turns round."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..block.model import Model
from ..block.settings import read_options, read_words
from ..errors import InputError, Problems, suggest
from ..files.data import place_of
from .network import Group, Node

DRAWING_KEYS = ["open", "close", "hide", "backward", "forward"]


@dataclass(frozen=True)
class Wishes:
    open: tuple[str, ...] | None = None
    """None leaves the choice to the drawing."""
    close: tuple[str, ...] = ()
    hide: tuple[str, ...] = ()
    backward: tuple[str, ...] = ()
    forward: tuple[str, ...] = ()


def model_of(node: Node) -> Group | None:
    """The diagram that a block takes as its model. A model of one block is a diagram with one nameless child."""
    models = (value for value in vars(node.block).values() if isinstance(value, Model))
    return next((getattr(model, "root", None) for model in models), None)


def diagram_in(element: Node | Group | None) -> Group | None:
    """A subsystem itself, or the model of a block."""
    return model_of(element) if isinstance(element, Node) else element


def subsystems(group: Group) -> Iterator[Group]:
    """All that can be drawn open: subsystems, and diagrams that blocks take as models."""
    for child in group.children.values():
        inner = diagram_in(child)
        if inner and "" not in inner.children:
            yield inner
            yield from subsystems(inner)


def read_wishes(root: Group, whole: Mapping[str, Any], own: Mapping[str, Any], problems: Problems) -> Wishes:
    """`whole` is the diagram with its base. A path that leads nowhere is a fault only if `own` gives it.

    Any other was right where it was written, and what it names has been replaced since.
    """
    wishes = {}
    with problems.at(place_of(whole, "drawing")):
        written = read_options(whole.get("drawing") or {}, DRAWING_KEYS, "drawing")
        for key in (key for key in written if written[key] is not None):
            with problems.at(place_of(written, key), f"drawing: {key}"):
                paths = written[key] if isinstance(written[key], list | tuple) else [written[key]]
                wishes[key] = tuple(map(read_words, paths))
                for path in wishes[key] if key in (own.get("drawing") or {}) else ():
                    if not _is_set_by_a_case(path, whole):
                        _check_path(path, key, root)
    return Wishes(**wishes)


def _is_set_by_a_case(path: str, spec: Mapping[str, Any]) -> bool:
    """Whether some case puts another block in the place of this one, or of one around it."""
    cases = [case for case in (spec.get("cases") or {}).values() if isinstance(case, Mapping)]
    keys = [str(key) for case in cases if isinstance(case.get("set"), Mapping) for key in case["set"]]
    return any(f"{path}.".startswith(key.removesuffix(".type") + ".") for key in keys)


def _check_path(path: str, key: str, root: Group) -> None:
    groups = list(subsystems(root))
    blocks = [group.inside(name) for group in (root, *groups) for name in group.children]
    known = [group.path for group in groups]
    if key not in ("open", "close") and path not in blocks:
        raise InputError(f"the diagram has no block {path!r}.", suggest(path, blocks, "Its blocks"))
    if key in ("open", "close") and path not in known:
        raise no_such_subsystem(path, known)


def no_such_subsystem(path: str, known: list[str]) -> InputError:
    mend = f"Did you mean {path}.model?" if f"{path}.model" in known else suggest(path, known, "Its subsystems")
    return InputError(f"the diagram has no subsystem {path!r}.", mend if known else "It has no subsystems.")
