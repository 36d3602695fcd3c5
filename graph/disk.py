"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError, Place

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def encoding_of(data: bytes) -> str:
    """The encoding of a text file's bytes: what it marks, else UTF-8, else a legacy code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) / 4:  # UTF-16 with no mark: every other byte of Latin text is zero.
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    if data.isascii():
        return "utf-8"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    unusual = [line for line in data[:1_000_000].splitlines() if not line.isascii()]
    sample = b"\n".join(unusual[:200])
    # A few accents or unit signs are too little for statistics, and nearly always Western European.
    if sum(byte > 127 for byte in sample) <= len(sample) / 5:
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    return guess.encoding if guess else "cp1252"


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """A file's content, or an error that says why there is none."""
    try:
        if not path.is_file():
            cause = "this is a folder, not a file." if path.is_dir() else "there is no such file."
            raise InputError(cause, "Check the path.", Place(path))
        if limit is not None and path.stat().st_size > limit:
            cause = f"the file is larger than {limit / 1e6:g} MB, the limit for its kind."
            raise InputError(cause, "Check that it is the right file.", Place(path))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.", "", Place(path)) from None


def read_text(path: Path, limit: int | None = None) -> str:
    """A file's text, with every kind of line end turned into a newline."""
    data = read_bytes(path, limit)
    text = data.decode(encoding_of(data), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only once it is completely written."""
    draft = path.with_name(f".{path.name}.{os.getpid()}-{threading.get_ident()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = f"the file cannot be written: {error.strerror}."
        raise InputError(cause, "Choose another place, or make room there.", Place(path)) from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def as_spreadsheet_text(text: str) -> str:
    """A CSV cell that a spreadsheet shows as it is, and does not take for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
