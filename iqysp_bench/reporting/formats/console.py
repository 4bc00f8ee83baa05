"""Tables for the console."""

import re

from rich import box
from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from ...framework.report import Table
from .cells import Best

_USUAL_COLUMNS = 80


def render(table: Table) -> RenderableType:
    parts: list[RenderableType] = [safe_text(table.title, "bold")]
    if table.groups:
        parts.append(_group_headings(table))
    if table.columns:
        is_tight = table.groups or natural_width(table) + len(table.columns) > _USUAL_COLUMNS
        drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0 if is_tight else (0, 1, 0, 0))
        for index, (column, width) in enumerate(zip(table.columns, _widths(table), strict=True)):
            # Where the terminal is narrow, words fold and numbers stay whole.
            if index < table.words:
                drawn.add_column(safe_text(column), overflow="fold")
            else:
                least = width if table.groups else None
                drawn.add_column(safe_text(column), justify="right", overflow="fold", min_width=least)
        for row in table.rows:
            drawn.add_row(*(safe_text(cell, "bold green" if isinstance(cell, Best) else "") for cell in row))
        parts.append(drawn)
    return Group(*parts, *(safe_text(note, "dim" if table.columns else "") for note in table.notes), Text())


def as_text(table: Table) -> str:
    console = Console(width=120, color_system=None, force_jupyter=False)
    with console.capture() as captured:
        console.print(render(table))
    return "\n".join(map(str.rstrip, captured.get().splitlines())).rstrip()


def natural_width(table: Table) -> int:
    return sum(_widths(table)) + len(table.columns) - 1


def safe_text(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", text), style)


def _widths(table: Table) -> list[int]:
    widths = [max(map(cell_len, column)) for column in zip(table.columns, *table.rows, strict=True)]
    first = 0
    for group, span in table.spans():
        widths[first] += max(0, cell_len(group) + 1 - sum(widths[first : first + span]) - (span - 1))
        first += span
    return widths


def _group_headings(table: Table) -> Text:
    widths, headings = iter(_widths(table)), Text(style="bold")
    for group, span in table.spans():
        heading = safe_text(f" {group} " if group else "")
        heading.align("center", sum(next(widths) + 1 for _ in range(span)) - 1, "─" if group else " ")
        headings.append_text(heading).append(" ")
    headings.rstrip()
    return headings
