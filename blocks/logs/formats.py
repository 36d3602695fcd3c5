"""Telling what kind of file a log is. Its content decides, because extensions mislead."""

import gzip
import io
import zlib
from pathlib import Path

from ...graph.disk import read_bytes
from ...graph.errors import InputError
from .matlab import read_matlab
from .options import Options
from .table import Table
from .text import read_delimited
from .workbook import read_workbook

MOST_BYTES = 4_000_000_000

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CLOSED = {
    b"BIO-LOGIC MODULAR FILE": "a BioLogic .mpr file",
    b"NEWARE": "a Neware .nda file",
    b"\x00\x01\x00\x00Standard ": "an Arbin .res database",
    b"PAR1": "a Parquet file",
    b"\x89HDF": "an HDF5 file",
}


def read_table(path: Path, options: Options) -> Table:
    data = read_bytes(path, MOST_BYTES)
    if data.startswith(b"\x1f\x8b"):
        data = _unzipped(data)
    if data.startswith(_WORKBOOKS):
        return read_workbook(data, options)
    if data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI"):
        return read_matlab(data, options)
    for mark, kind in _CLOSED.items():
        if data.startswith(mark) and b"\0" in data[:4096]:
            raise InputError(f"this is {kind}, which cannot be read.", "Export the log as text or Excel.")
    if options.sheet is not None:
        raise InputError("this is a text file, which has no sheets.", "Leave out the option sheet.")
    return read_delimited(data, options)


def _unzipped(data: bytes) -> bytes:
    unpacked = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            while unpacked.write(stream.read(1 << 24)):
                if unpacked.tell() > MOST_BYTES:
                    cause = f"the file unpacks to more than {MOST_BYTES / 1e9:g} GB."
                    raise InputError(cause, "Split the log into parts.")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged ({error}).", "Copy or pack it again.") from None
    return unpacked.getvalue()
