"""A job list's weights, which only twin lifts need."""

import re

from .....toolkit import at
from .....toolkit.readers import Columns, phrases, text_of, title_key
from ..weights import POUNDS, tonnes

_UNITS = "- kg kgs t mt ton tons tonnes lb lbs inkg intonnes"
_WEIGHT = "weight wt wgt mass"
_TITLES = (
    phrases("vgm verifiedgross", f"- {_WEIGHT}", _UNITS),
    phrases("gross total brutto", f"- {_WEIGHT} gewicht", _UNITS) | phrases("gw poidsbrut pesobruto 毛重", _UNITS),
    phrases("- container cntr", f"{_WEIGHT} gewicht poids peso waga вес 重量", _UNITS) | phrases("kg kgs tonnes"),
)
"""The titles go from the most telling to the least."""


def read_weights(columns: Columns, name: str) -> list[float | None]:
    """Return each row's tonnes: from the column of this name or, without a name, from those with a weight's title."""
    keys = list(map(title_key, columns.table.titles))
    chosen = [column for titles in _TITLES for column, key in enumerate(keys) if key in titles]
    if name:
        with at("--set weight_column"):
            chosen = [] if name == "none" else [columns.find(name)]
    weights: list[float | None] = [None] * len(columns.lines)
    for column in chosen:
        if None in weights:
            weights = [known or other for known, other in zip(weights, _column(columns, column), strict=True)]
    return weights


def _column(columns: Columns, column: int) -> list[float | None]:
    in_pounds = bool(POUNDS.search(f"{columns.table.group(column)} {columns.table.titles[column]}"))
    return columns.values_or_gaps(
        column, lambda cell: tonnes(text_of(cell), in_pounds=in_pounds) if re.search(r"\d", text_of(cell)) else None
    )
