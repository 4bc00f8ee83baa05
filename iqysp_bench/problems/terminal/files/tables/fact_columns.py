"""What a job list says of its boxes, for the work lists: types, weights and marks. Twin lifts go by these too."""

import re
from collections.abc import Sequence
from contextlib import suppress

from .....toolkit import InputError, at
from .....toolkit.readers import Cell, Columns, defect, phrases, text_of, title_key
from ..call import DANGEROUS, OUT_OF_GAUGE, REEFER, Box
from ..weights import POUNDS, tonnes

_UNITS = "- kg kgs t mt ton tons tonnes lb lbs inkg intonnes"
_WEIGHT = "weight wt wgt mass"
_WEIGHT_TITLES = (
    phrases("vgm verifiedgross", f"- {_WEIGHT}", _UNITS),
    phrases("gross total brutto", f"- {_WEIGHT} gewicht", _UNITS) | phrases("gw poidsbrut pesobruto 毛重", _UNITS),
    phrases("- container cntr", f"{_WEIGHT} gewicht poids peso waga вес 重量", _UNITS) | phrases("kg kgs tonnes"),
)
"""The titles go from the most telling to the least."""
_TYPE_TITLES = (
    phrases("iso sizetype sztp szty typesize", "- code type") | phrases("container cntr equipment eqp", "type iso"),
    phrases("size length sz"),
    phrases("type typ tipo 箱型"),
)
_FILLING_TITLES = phrases("fe ef fm fullempty emptyfull status freightkind 空重")
_FILLINGS = dict.fromkeys(phrases("f fcl lcl full laden voll 重"), "full")
_FILLINGS |= dict.fromkeys(phrases("e m mt mty empty leer 空"), "empty")
_MARK_TITLES = {
    DANGEROUS: phrases("dg imdg imo haz hazard hazardous dangerous dangerousgoods", "- class") | {"unno"},
    REEFER: phrases("reefer rf temp temperature settemp setpoint reefertemp", "- c f"),
    OUT_OF_GAUGE: phrases("oog outofgauge oversize overheight overwidth overlength"),
}
_YES, _NO = phrases("y yes x true ja dg rf oog"), phrases("- n no na none false nein")


def read_facts(columns: Columns, boxes: Sequence[Box], weight_column: str | None) -> None:
    """A cell that cannot be read is as good as none, unless twins go by the weights of `weight_column`."""
    keys = list(map(title_key, columns.table.titles))

    def cells(titles: set[str]) -> list[list[str]]:
        """Return the texts by box of the columns with these titles."""
        chosen = [column for column, key in enumerate(keys) if key in titles and column not in columns.used]
        columns.used.update(chosen)
        return [["" if defect(line.cells[k]) else text_of(line.cells[k]) for k in chosen] for line in columns.lines]

    codes, *sizes_and_types = map(cells, _TYPE_TITLES)
    for box, code, size, kind in zip(boxes, codes, *sizes_and_types, strict=True):
        box.size_type = next(filter(None, code), "") or " ".join(filter(None, size + kind))
    for box, texts in zip(boxes, cells(_FILLING_TITLES), strict=True):
        box.filling = next(filter(None, (_FILLINGS.get(title_key(text)) for text in texts)), "")
    for mark, titles in _MARK_TITLES.items():
        for box, texts in zip(boxes, cells(titles), strict=True):
            if details := [text for text in texts if title_key(text) not in _NO and (text != "0" or mark == REEFER)]:
                box.marks[mark] = [text for text in details if title_key(text) not in _YES]
    for box, weight in zip(boxes, _weights(columns, weight_column), strict=True):
        box.weight = weight


def _weights(columns: Columns, name: str | None) -> list[float | None]:
    """Return each row's tonnes: from the column of this name or, without a name, from those with a weight's title."""
    keys = list(map(title_key, columns.table.titles))
    chosen = [column for titles in _WEIGHT_TITLES for column, key in enumerate(keys) if key in titles]
    if name:
        with at("--set weight_column"):
            chosen = [] if name == "none" else [columns.find(name)]
    weights: list[float | None] = [None] * len(columns.lines)
    for column in chosen:
        if None in weights:
            own = _weight_column(columns, column, is_needed=name is not None)
            weights = [known or other for known, other in zip(weights, own, strict=True)]
    return weights


def _weight_column(columns: Columns, column: int, *, is_needed: bool) -> list[float | None]:
    in_pounds = bool(POUNDS.search(f"{columns.table.group(column)} {columns.table.titles[column]}"))

    def weight(cell: Cell) -> float | None:
        with suppress(*() if is_needed else [InputError]):
            return tonnes(text_of(cell), in_pounds=in_pounds) if re.search(r"\d", text_of(cell)) else None
        return None

    columns.used.add(column)
    return columns.values_or_gaps(column, weight) if is_needed else list(map(weight, columns.cells(column)))
