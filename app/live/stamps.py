"""Noticing that a file has changed."""

from collections.abc import Iterable
from pathlib import Path

from ...graph.disk import stamp

Stamps = dict[Path, tuple[int, ...] | None]


def stamps_of(files: Iterable[Path]) -> Stamps:
    return {file: stamp(file) for file in files}
