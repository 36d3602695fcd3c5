"""Paths in text that moves from one file to another."""

from collections.abc import Mapping
from os.path import isfile
from pathlib import Path
from typing import Any

from ..block.settings import read_path
from ..errors import InputError, Place
from ..files.spec import bundled_folder, find_file
from ..files.writer import PROSE, moved
from .text.draft import Draft


def relocated(value: Any, file: Path, key: str = "") -> Any:
    """A copy of a value from any file, in which each path leads to the same place when it is written in this file."""
    if isinstance(value, Mapping):
        return {key: relocated(item, file, key) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [relocated(item, file) for item in value]
    origin = getattr(value, "place", None)
    may_be_a_path = isinstance(value, str) and "." in value and key not in PROSE
    if not may_be_a_path or not origin or origin.file in (None, file):
        return value
    try:
        target = find_file(read_path(value), value).resolve()
    except InputError:
        return value
    short = f"{target.parent.name}/{target.name}"  # This finds a bundled file from anywhere, unless another hides it.
    if target.parent.parent == bundled_folder().resolve():
        is_found = target.parent.name in ("parts", "cells", "figures") or key == "based_on"
        return short if is_found and not isfile(file.parent / short) else target.as_posix()
    return moved(value, file.parent)


def text_of_copy(text: str, source: Path, file: Path) -> str:
    """A diagram's text, with its paths as a copy in another file needs them."""
    draft = Draft(text, Place(source))
    draft.become(relocated(draft.data, file))
    return draft.text
