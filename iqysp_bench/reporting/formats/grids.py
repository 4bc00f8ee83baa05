"""Drawings made of cells, such as floor plans. As tables they print sharply, and their text stays text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...framework.report import Table


class Shaded(str):
    """A cell of this type has a background in a page and in a workbook."""

    colour: str


def shaded(text: str, colour: str) -> Shaded:
    """The colour is written as in "#0072b2"."""
    cell = Shaded(text)
    cell.colour = colour
    return cell


@dataclass(frozen=True)
class Grids(Table):
    """This table has no cells of its own, but heads several small ones, whose cells are text and have borders."""

    grids: Sequence[Table] = ()


def has_cells(table: Table) -> bool:
    return bool(table.columns) or isinstance(table, Grids)


def one_by_one(tables: Iterable[Table]) -> list[Table]:
    """Put each grid after the table that heads it."""
    return [each for table in tables for each in (table, *(table.grids if isinstance(table, Grids) else ()))]
