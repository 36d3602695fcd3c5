"""A Spec: a diagram as plain data, with the outline of a diagram file checked."""

from collections.abc import Mapping
from functools import cache
from importlib import resources
from os.path import isdir, isfile  # Unlike Path's methods, these never raise on an odd name.
from pathlib import Path
from typing import Any

from ..block.settings import shown
from ..errors import InputError, Place, Problems, suggest
from .data import Entries, place_of
from .reader import read_yaml
from .wires import NAME

FORMAT = 1

Spec = Entries

_MAPPINGS = ("parameters", "blocks", "metrics", "cases", "claims")
_LISTS = ("python", "wires", "record", "plots")
KEYS = (
    *("format", "title", "paper", "about", "based_on", "dt", "duration", "solver", "tolerance", "seed", "virtual"),
    "python",
    *("parameters", "inputs", "outputs", "blocks", "wires", "drawing", "record", "plots", "metrics", "cases", "claims"),
)


def read_spec(path: Path) -> Spec:
    data = read_yaml(path)
    if not isinstance(data, Entries):
        cause = "the file is empty." if data is None else "this is not a diagram."
        raise InputError(cause, "A diagram has blocks: and wires:; `battflow new` writes an example.", Place(path))
    check_format(data)
    return data


def check_format(data: Entries) -> None:
    version = data.get("format", FORMAT)
    if version not in (FORMAT, str(FORMAT)) or isinstance(version, bool):
        raise InputError(
            f"the file has format {shown(version)}, and this battflow reads format {FORMAT}.",
            "Upgrade battflow." if isinstance(version, int) and version > FORMAT else f"Write format: {FORMAT}.",
            place_of(data, "format"),
        )


def check_outline(spec: Mapping[str, Any], problems: Problems) -> Spec:
    """The spec with its faulty sections noted and left out, so that the rest can still be checked."""
    sound = Entries(place_of(spec))
    for key, value in spec.items():
        place = place_of(spec, key)
        if key not in KEYS:
            problems.add(f"a diagram has no key {key!r}.", suggest(key, KEYS, "Its keys"), place)
        elif value is None:
            continue
        elif key in _MAPPINGS and not isinstance(value, Mapping):
            problems.add(f"{key} should be a mapping, not {shown(value)}.", "Write `name: ...` on each line.", place)
        elif key in _LISTS and not isinstance(value, list | tuple | str):
            problems.add(f"{key} should be a list, not {shown(value)}.", "Start each line with `- `.", place)
        else:
            sound.put(key, [value] if key in _LISTS and isinstance(value, str) else value, place)
    for key in ("parameters", "blocks"):
        for name in sound.get(key, {}):
            with problems.at(place_of(sound[key], name)):
                check_name(name)
    if not spec.get("blocks"):
        problems.add("the diagram has no blocks.", "List them under blocks:.", place_of(spec, "blocks"))
    return sound


def check_name(name: Any) -> None:
    if not isinstance(name, str) or not NAME.fullmatch(name):
        raise InputError(f"{shown(name)} cannot be a name.", "Use letters, digits and _, and start with a letter.")


@cache
def bundled_folder() -> Path:
    return Path(str(resources.files("battflow.diagrams")))


def bundled_diagrams() -> dict[str, Path]:
    """The diagrams that come with battflow, by name."""
    folders = [bundled_folder() / kind for kind in ("lessons", "examples", "figures", "papers")]
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.yaml"))}


def find_diagram(name: str | Path) -> Path:
    """A diagram's file, from its path or from the name of a bundled one."""
    path, bundled = Path(name).absolute(), bundled_diagrams()
    if isfile(path):
        return path
    for known, file in bundled.items():
        if str(name).removesuffix(".yaml") in (known, f"{file.parent.name}/{known}"):
            return file
    mend = suggest(Path(name).stem, bundled, "The bundled diagrams")
    mend = f"Did you mean {name}.yaml?" if isfile(f"{path}.yaml") else mend
    raise InputError(f"there is no diagram file or bundled diagram named {str(name)!r}.", mend)


def find_file(path: Path, written: str) -> Path:
    """A file that a diagram names: beside the diagram, or else among the bundled parts and cells."""
    if isfile(path):
        return path
    folder = Path(written.replace("\\", "/")).parent.name
    if folder in ("parts", "cells", "figures") and isfile(bundled := bundled_folder() / folder / path.name):
        return bundled
    beside = sorted(other.name for other in path.parent.glob("*.*")) if isdir(path.parent) else []
    mend = f"Did you mean {path.name}.yaml?" if f"{path.name}.yaml" in beside else suggest(path.name, beside)
    raise InputError(
        f"there is no file {str(path)!r}.",
        mend if mend.startswith("Did") else "A path in a diagram starts from that diagram's folder.",
    )
