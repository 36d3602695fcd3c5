"""What battflow keeps between runs. A cache that is damaged or read-only costs time and nothing else.

Entries hold machine code and are unpickled, so whoever can write one can run code as its reader.
A folder or an entry that another user could have written is therefore never read.
"""

import hashlib
import logging
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs

from .disk import replacing
from .errors import InputError

MAX_BYTES = 500_000_000

_warned_of: set[Path] = set()


def cache_folder() -> Path:
    """The user's cache folder, or BATTFLOW_CACHE if that is set."""
    return Path(os.environ.get("BATTFLOW_CACHE") or platformdirs.user_cache_dir("battflow"))


def _file(name: str) -> Path:
    return cache_folder() / f"{name}.cached"


def _danger(path: Path, status: os.stat_result) -> tuple[str, str] | None:
    """Why another user may be able to write here, and the fix. Root can write anywhere, and so is trusted."""
    elsewhere = "Set BATTFLOW_CACHE to a new folder"
    if sys.platform == "win32":  # Its modes say nothing of other users, but a user's profile is private.
        profile = (Path.home(), Path(platformdirs.user_cache_dir()))
        if not any(path.resolve().is_relative_to(folder.resolve()) for folder in profile):
            return "it is outside your profile, so other users may write to it", f"{elsewhere} in {profile[0]}."
    elif status.st_uid not in (os.geteuid(), 0):
        return "it belongs to another user", f"{elsewhere}."
    elif status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        return "other users can write to it", f"{elsewhere} or, if this one is yours alone, run: chmod go-w {path}"
    return None


def _is_private(path: Path, status: os.stat_result | None = None) -> bool:
    danger = _danger(path, status or path.stat())
    if danger and cache_folder() not in _warned_of:
        _warned_of.add(cache_folder())
        logging.getLogger("battflow").warning("%s is not used as a cache of compiled code: %s.\n  %s", path, *danger)
    return not danger


def private_folder() -> Path | None:
    with suppress(OSError):
        return cache_folder() if _is_private(cache_folder()) else None
    return None


def holds(name: str) -> bool:
    with suppress(OSError):
        return _is_private(cache_folder()) and _is_private(_file(name))
    return False


def read(name: str, valid_for: str = "") -> bytes | None:
    """What was stored under this name, if it is whole and was stored with the same `valid_for`."""
    if holds(name):
        with suppress(OSError), _file(name).open("rb") as file:
            if _is_private(_file(name), os.fstat(file.fileno())):  # It may have been swapped meanwhile.
                seal, data = file.read(32), file.read()
                return data if seal == _seal(valid_for, data) else None
    return None


def write(name: str, data: bytes, valid_for: str = "") -> None:
    with suppress(InputError, OSError):
        cache_folder().mkdir(0o700, parents=True, exist_ok=True)
        if _is_private(cache_folder()):
            with replacing(_file(name)) as draft:
                draft.touch(0o644)  # Whatever the umask allows, only its owner may write it.
                draft.write_bytes(_seal(valid_for, data) + data)


def _seal(valid_for: str, data: bytes) -> bytes:
    return hashlib.sha256(valid_for.encode() + data).digest()


def trim() -> None:
    """Remove the oldest entries, until the rest fit."""
    total = 0
    with suppress(OSError):
        files = cache_folder().glob("*.cached") if _is_private(cache_folder()) else []
        for file in sorted(files, key=lambda file: file.stat().st_mtime, reverse=True):
            total += file.stat().st_size
            if total > MAX_BYTES:
                file.unlink()
