"""Handing a table to pandas, which need not be installed."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError


def data_frame(columns: Mapping[str, Any], index: Any = None) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("pandas is not installed.", "Install it: pip install pandas") from None
    return pandas.DataFrame(columns, index=index)
