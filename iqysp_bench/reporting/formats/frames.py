"""Rows as a table of pandas, which is optional."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


def data_frame(rows: Iterable[Mapping[str, object]]) -> "DataFrame":
    """Return a frame with a column for each key, in the order in which they first appear."""
    try:
        from pandas import DataFrame
    except ImportError as error:
        raise ImportError("to_frame() needs pandas: pip install 'iqysp-bench[pandas]'", name="pandas") from error
    return DataFrame(list(rows))
