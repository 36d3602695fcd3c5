"""Compiled code on disk. A cache that is damaged, read-only or shared costs time and nothing else."""

import hashlib
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from ..errors import InputError
from ..files.disk import cache_folder, replacing
from .fingerprint import digest
from .layout import Layout

MAX_BYTES = 500_000_000


@cache
def _engine_version() -> str:
    """Changes with the code that decides how any block is compiled."""
    here = Path(__file__).parent
    sources = [(here / name).read_bytes() for name in ("compiler.py", "functions.py", "instances.py", "pipeline.py")]
    return digest(sources, sys.version, sys.platform)


def file_for(layout: Layout) -> Path:
    return cache_folder() / "compiled" / f"{digest(layout.digest, _engine_version())}.bin"


def read(layout: Layout, machine: str) -> bytes | None:
    """What was stored for this layout, if it is whole and was made for this machine."""
    try:
        stored = file_for(layout).read_bytes()
    except OSError:
        return None
    return stored[32:] if stored[:32] == _seal(machine, stored[32:]) else None


def write(layout: Layout, machine: str, data: bytes) -> None:
    file = file_for(layout)
    with suppress(InputError, OSError):
        with replacing(file) as draft:
            draft.write_bytes(_seal(machine, data) + data)
        _trim(file.parent)


def _seal(machine: str, data: bytes) -> bytes:
    return hashlib.sha256(machine.encode() + data).digest()


def _trim(folder: Path) -> None:
    total = 0
    for file in sorted(folder.glob("*.bin"), key=lambda file: file.stat().st_mtime, reverse=True):
        total += file.stat().st_size
        if total > MAX_BYTES:
            file.unlink()
