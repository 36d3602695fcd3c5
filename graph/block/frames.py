"""Knowing a pandas DataFrame among a diagram's values, without needing pandas."""

import hashlib
import sys
from typing import TYPE_CHECKING, Any, TypeGuard

if TYPE_CHECKING:
    from pandas import DataFrame


def is_frame(value: Any) -> "TypeGuard[DataFrame]":
    pandas = sys.modules.get("pandas")  # Whoever has a DataFrame has imported it.
    return pandas is not None and isinstance(value, pandas.DataFrame)


def frame_in_words(frame: "DataFrame") -> str:
    return f"a DataFrame of {len(frame):,} rows"


def digest_of_frame(frame: "DataFrame") -> str:
    """It changes with any cell, name or type. A DataFrame's own text leaves out most of its rows."""
    hashes = sys.modules["pandas"].util.hash_pandas_object
    try:
        rows = hashes(frame)
    except TypeError:  # Some cells hold lists.
        rows = hashes(frame.astype(str))
    names = [*frame.columns, *frame.dtypes, *frame.index.names, frame.index.dtype]
    return hashlib.sha256(repr(names).encode() + rows.to_numpy().tobytes()).hexdigest()
