"""What battflow keeps between runs. A cache that is damaged, read-only or shared costs time and nothing else."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import platformdirs

from .disk import replacing
from .errors import InputError

MAX_BYTES = 500_000_000


def cache_folder() -> Path:
    """The user's cache folder, or BATTFLOW_CACHE if that is set."""
    return Path(os.environ.get("BATTFLOW_CACHE") or platformdirs.user_cache_dir("battflow"))


def _file(name: str) -> Path:
    return cache_folder() / f"{name}.cached"


def holds(name: str) -> bool:
    return os.path.isfile(_file(name))


def read(name: str, valid_for: str = "") -> bytes | None:
    """What was stored under this name, if it is whole and was stored with the same `valid_for`."""
    try:
        stored = _file(name).read_bytes()
    except OSError:
        return None
    return stored[32:] if stored[:32] == _seal(valid_for, stored[32:]) else None


def write(name: str, data: bytes, valid_for: str = "") -> None:
    with suppress(InputError), replacing(_file(name)) as draft:
        draft.write_bytes(_seal(valid_for, data) + data)


def _seal(valid_for: str, data: bytes) -> bytes:
    return hashlib.sha256(valid_for.encode() + data).digest()


def trim() -> None:
    """Remove the oldest entries, until the rest fit."""
    total = 0
    with suppress(OSError):
        for file in sorted(cache_folder().glob("*.cached"), key=lambda file: file.stat().st_mtime, reverse=True):
            total += file.stat().st_size
            if total > MAX_BYTES:
                file.unlink()
