"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import logging
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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

# On their own, these signs are the same byte in the code pages of Europe.
_UNIT_SIGN = re.compile(r"(?<![^\x00-\x7f])(?:[°µ±·]|(?<=[ms])[²³](?![a-z]))(?![^\x00-\x7f])")
_ACCENTS = r"(?<![^\W_a-zA-Z])[{}]{{1,{}}}(?![^\W_a-zA-Z])|[–—‘’“”„€«»×]"  # a few, among plain letters
_WORDS = r"(?<![^\W\d_])(?:[{0}]?[{1}]+|[{0}]+)(?![^\W\d_])|[№«»–—]"  # whole, with no capital inside
# Ordinary writing in each code page: a pattern, and the range of codes in which an East Asian standard keeps its
# everyday characters. Of two pages that fit equally well, the earlier is taken.
_PAGES = {
    "cp1252": (_ACCENTS.format("À-ÏÑ-ÖØ-Üß-ïñ-öø-üœ", 2), range(0)),
    "cp1250": (_ACCENTS.format("ÁÉÍÓÖÚÜÝáâäéíîóôöúüýĂ-ž", 3), range(0)),
    "cp1251": (_WORDS.format("А-ЯЁІЇЄ", "а-яёіїє"), range(0)),
    "cp1253": (_WORDS.format("Α-Ω", "ά-ώ"), range(0)),
    "cp949": ("℃", range(0xB0A1, 0xC8FF)),
    "gbk": ("[、。（），：℃]", range(0xB0A1, 0xD7FA)),
    "cp932": ("[、。（）ぁ-ー℃]", range(0x889F, 0x9873)),
    "euc_jp": ("[、。（）ぁ-ー℃]", range(0xB0A1, 0xCFD4)),
    "cp950": ("[、。（），：℃]", range(0xA440, 0xC67F)),
}

log = logging.getLogger("battflow")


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


def hangs_on_encoding(text: str, encoding: str) -> bool:
    """Whether text that was read in this encoding might have been meant as other characters."""
    if encoding.startswith("utf"):
        return "\ufffd" in text
    return not _UNIT_SIGN.sub("", text).isascii()


def _code_page(data: bytes) -> str:
    unusual = [line for line in data[:1_000_000].splitlines() if not line.isascii()]
    sample = b"\n".join(unusual[:200])
    # A title or a header is too little for statistics, so first see which alphabet makes words of it.
    oddities = {page: _oddities(sample, page) for page in _PAGES}
    best = min(oddities, key=oddities.__getitem__)
    if oddities[best] <= 0.1 * sum(byte > 127 for byte in sample) or len(sample) < 30:
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_exclusion=["utf_16", "utf_16_le", "utf_16_be"]).best()
    return guess.encoding if guess else best


def _oddities(sample: bytes, page: str) -> int:
    """How many of the sample's bytes are not ordinary writing in this code page."""
    pattern, everyday = _PAGES[page]
    rest = re.sub(pattern, "", _UNIT_SIGN.sub("", sample.decode(page, errors="replace")))
    codes = [character.encode(page, errors="ignore") for character in rest if not character.isascii()]
    # GBK and cp949 keep rare characters between the everyday ones, with a low second byte.
    lowest = 0xA1 if page in ("gbk", "cp949") else 0
    return sum(len(code) or 3 for code in codes if int.from_bytes(code) not in everyday or code[-1] < lowest)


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
    encoding = encoding_of(data)
    text = data.decode(encoding, errors="replace")
    if encoding != "utf-8" and hangs_on_encoding(text, encoding):
        log.warning("%s: it is read as %s, and some characters may be wrong. Save it as UTF-8.", Place(path), encoding)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def stamp(file: Path) -> tuple[int, ...] | None:
    """When a file was last written, in nanoseconds, and what else tells its versions apart. None if it is not there.

    A file that is unpacked or copied over another may well bring the same size and time.
    """
    with suppress(OSError):
        status = file.stat()
        return status.st_mtime_ns, status.st_size, status.st_ctime_ns, status.st_ino
    return None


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
