"""Parquet files, through pyarrow."""

from ..frames import read_frame
from ..options import Options
from ..table import Table
from .libraries import Format
from .records import warn_of_wild_values

PARQUET = Format("Parquet file", ".parquet", ("pyarrow", "pandas"))


def read_parquet(data: bytes, options: Options) -> Table:
    if not data.endswith(b"PAR1"):
        raise PARQUET.cut_short("the list of its columns, which comes last, is missing")
    PARQUET.require()
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data), page_checksum_verification=True)
        columns = file.read()
        columns.validate(full=True)
        frame = columns.to_pandas()
    except Exception as error:  # Damaged metadata raises nearly any kind.
        raise PARQUET.unreadable(str(error)) from None
    if len(frame) != file.metadata.num_rows:
        raise PARQUET.cut_short(f"{len(frame):,} of its {file.metadata.num_rows:,} rows can be read")
    table = read_frame(frame, options, PARQUET.name)
    warn_of_wild_values(table)
    return table
