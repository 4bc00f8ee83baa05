"""What a worksheet's XML tells and openpyxl's streaming reader drops: hiding, merging and uncomputed formulas."""

import io
import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

_LAST_COLUMN = 16_384
_SIGNS = (b"hidden=", b'ht="0', b'width="0', b"mergeCell", b"<f>", b"<f ", b":f>", b":f ")


class Merge(NamedTuple):
    rows: range
    columns: range


@dataclass
class Layout:
    """Rows count from 1 and columns from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: dict[int, list[Merge]] = field(default_factory=dict)
    """Merged ranges are listed by their first row."""
    uncomputed: dict[int, dict[int, str]] = field(default_factory=dict)
    """Formulas without a value are listed by row and column."""


def read_layout(xml: bytes, *, awaits_calculation: bool) -> Layout:
    """Some writers store 0 for every formula, and mark the workbook as one that `awaits_calculation`."""
    from openpyxl.utils.cell import coordinate_to_tuple

    layout, row = Layout(), 0
    if not any(sign in xml for sign in _SIGNS):
        return layout
    formulas: list[tuple[int, int, str, str | None]] = []
    for _, element in iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            row, column = int(float(element.get("r", row + 1))), 0
            if _is_hidden(element, size="ht"):
                layout.hidden_rows.add(row)
            namespace = element.tag.removesuffix(tag)
            for cell in element:
                column = coordinate_to_tuple(cell.attrib["r"])[1] if cell.get("r") else column + 1
                if (formula := cell.findtext(f"{namespace}f")) is not None:
                    value = cell.findtext(f"{namespace}v")
                    is_result = value or cell.get("t") == "str"  # An empty value is one only where its type is text.
                    formulas.append((row, column - 1, formula, value if is_result else None))
            element.clear()
        elif tag == "col" and _is_hidden(element, size="width"):
            last = min(int(element.attrib["max"]), _LAST_COLUMN)
            layout.hidden_columns.update(range(max(int(element.attrib["min"]), 1) - 1, last))
        elif tag == "mergeCell" and ":" in element.attrib["ref"]:
            (top, left), (bottom, right) = map(coordinate_to_tuple, element.attrib["ref"].split(":"))
            layout.merges.setdefault(top, []).append(Merge(range(top, bottom + 1), range(left - 1, right)))
    placeholders = awaits_calculation and all(value in (None, "0") for *_, value in formulas)
    for row, column, formula, value in formulas:
        if value is None or placeholders:
            layout.uncomputed.setdefault(row, {})[column] = f"={formula}"
    return layout


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in ("1", "true") or bool(re.fullmatch(r"0\.?0*", element.get(size, "")))
