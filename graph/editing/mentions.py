"""Every place in a diagram's data that names a block, a port, or something inside a block."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from ..errors import InputError
from ..files.data import Entries, is_diagram
from ..files.expressions import parse_expression
from ..files.spec import KEYS
from ..files.wires import is_end
from ..plan.appearance import DRAWING_KEYS
from ..plan.create import COMMON_KEYS
from .ports import joined
from .spots import Spot, section
from .text.differences import Path, places_in, value_at

Kind = Literal["wire", "signal", "setting", "block"]
OF_MODEL = ("estimate", "split", "by")
"""The settings with which a block names its model's states and parameters."""
OF_MODELS_PORTS = ("measure", "of")

_NAME = re.compile(r"(?<![\w.$])[^\W\d]\w*(?:\.\w+)*")


@dataclass(frozen=True)
class Mention:
    at: Path
    kind: Kind
    origin: str
    """The path from which its names start."""
    user: Path
    """What cannot stay if the thing that is named goes."""
    is_key: bool = False

    def text(self, data: Any) -> str:
        return str(self.at[-1] if self.is_key else value_at(data, self.at))

    def names(self, data: Any) -> list[str]:
        found: list[str] = []

        def note(name: str) -> str:
            found.append(name)
            return name

        self.rewritten(data, note)
        return found

    def rewritten(self, data: Any, change: Callable[[str], str]) -> str:
        text = self.text(data)
        if self.kind != "signal" or is_end(text):
            return _NAME.sub(lambda match: change(match[0]), text)
        names = []
        with suppress(InputError):  # Such as `45 mohm`, which names nothing.
            names = parse_expression(text, of_arrays=True, dotted=True).names

        def changed(match: re.Match[str]) -> str:
            is_signal = match[0] in names and not text[match.end() :].lstrip().startswith("(")
            return change(match[0]) if is_signal else match[0]

        return _NAME.sub(changed, text)


def mentions(data: Mapping[str, Any]) -> list[Mention]:
    found = [*_in_diagram(data, (), ""), *_in_results(data, ())]
    for key in DRAWING_KEYS:
        found += _each(data, ("drawing", key), "block", "")
    found += _each(data, ("record",), "signal", "")
    # A setting's name is a parameter's before it is a block's, and a block's before it is one such as dt.
    whole = _with_base(data)
    taken = section(whole, "parameters").keys() | (set(KEYS) - section(whole, "blocks").keys())
    for name, case in section(data, "cases").items():
        found += _in_results(data, ("cases", name))
        for key in section(case, "set").keys() - taken:
            at = ("cases", name, "set", key)
            found.append(Mention(at, "setting", "", at, is_key=True))
    for name in section(data, "claims"):
        for at in places_in(data, ("claims", name, "runs")):
            found += [m for m in _each(data, (*at, "vary"), "setting", "") if m.text(data) not in taken]
    return found + list(_through_parameters(data, found))


def _with_base(entry: Mapping[str, Any]) -> Mapping[str, Any]:
    return Spot.of(Entries.of(entry)).whole if is_diagram(entry) else entry


def _each(data: Any, at: Path, kind: Kind, origin: str, user: Path = ()) -> list[Mention]:
    """The names in a list, the keys of a mapping, or a name that stands by itself."""
    if isinstance(value := value_at(data, at), Mapping):
        return [Mention((*at, key), kind, origin, user or (*at, key), is_key=True) for key in value]
    return [
        Mention(one, kind, origin, user or one) for one in places_in(data, at) if isinstance(value_at(data, one), str)
    ]


def _in_diagram(data: Any, at: Path, path: str) -> Iterator[Mention]:
    diagram = value_at(data, at)
    yield from _each(data, (*at, "wires"), "wire", path)
    for name, signal in section(diagram, "outputs").items():
        if isinstance(signal, str):
            yield Mention((*at, "outputs", name), "wire", path, ())
    for name in section(diagram, "blocks"):
        yield from _in_block(data, (*at, "blocks", name), joined(path, name))


def _in_block(data: Any, at: Path, path: str) -> Iterator[Mention]:
    if not isinstance(entry := value_at(data, at), Mapping):
        return
    own = {*KEYS, *COMMON_KEYS, "copies", "each", *section(_with_base(entry), "parameters")}
    for key in entry:
        if "." in key or (key not in own and is_diagram(entry)):
            yield Mention((*at, key), "setting", path, (*at, key), is_key=True)
    yield from _each(data, (*at, "each"), "setting", f"{path}.each")
    if is_diagram(entry):
        yield from _in_diagram(data, at, path)
    elif "model" in entry:
        for key in (*OF_MODEL, *OF_MODELS_PORTS):
            yield from _each(data, (*at, key), "setting", f"{path}.{key}")
        for key in ("unit", "guess"):
            if isinstance(entry.get(key), Mapping):
                yield from _each(data, (*at, key), "signal", path)
        yield from _in_block(data, (*at, "model"), f"{path}.model")


def _in_results(data: Any, at: Path) -> Iterator[Mention]:
    """The plots and the metrics of the diagram, or of a case."""
    for panel in places_in(data, (*at, "plots")):
        if not isinstance(options := value_at(data, panel), Mapping):
            yield from _each(data, panel, "signal", "")
            continue
        for key in ("signals", "truth"):
            yield from _each(data, (*panel, key), "signal", "")
        for key in ("minus", "against"):  # Without these, the panel would show something else.
            yield from _each(data, (*panel, key), "signal", "", panel)
        yield from _each(data, (*panel, "band"), "signal", "", () if section(options, "band") else (*panel, "band"))
        for name in section(options, "band"):
            yield from _each(data, (*panel, "band", name), "signal", "")
        if section(options, "names"):
            yield from _each(data, (*panel, "names"), "signal", "")
    for name in section(value_at(data, at), "metrics"):
        for key in ("of", "minus", "where"):
            yield from _each(data, (*at, "metrics", name, key), "signal", "", (*at, "metrics", name))


def _through_parameters(data: Any, found: list[Mention]) -> Iterator[Mention]:
    """With `of: $watched`, each value that this parameter is given names a signal."""
    texts = {mention.text(data) for mention in found if mention.kind == "signal"}
    for name, entry in section(data, "parameters").items():
        if f"${name}" in texts:
            places: list[Path] = [("cases", case, "set", name) for case in section(data, "cases")]
            at = ("parameters", name)
            for place in places + ([(*at, "value"), (*at, "choices")] if isinstance(entry, Mapping) else [at]):
                yield from (Mention(one.at, "signal", "", ()) for one in _each(data, place, "signal", ""))
