"""Tables for the terminal, and a schedule's timeline."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from rich import box
from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from ..framework.schedule import Activity
from .grid import Best, Grid, number
from .usage import by_resource

_TIMELINE_ROWS = 24


def render(grid: Grid) -> RenderableType:
    parts: list[RenderableType] = [_text(grid.title, "bold")]
    if grid.groups:
        parts.append(_group_headings(grid))
    if grid.columns:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0 if grid.groups else (0, 1, 0, 0))
        for index, (column, width) in enumerate(zip(grid.columns, _widths(grid), strict=True)):
            # Where the terminal is narrow, words fold and numbers stay whole.
            if index < grid.words:
                table.add_column(_text(column), overflow="fold")
            else:
                table.add_column(
                    _text(column), justify="right", overflow="fold", min_width=width if grid.groups else None
                )
        for row in grid.rows:
            table.add_row(*(_text(cell, "bold green" if isinstance(cell, Best) else "") for cell in row))
        parts.append(table)
    return Group(*parts, *(_text(note, "dim" if grid.columns else "") for note in grid.notes), Text())


def as_text(grid: Grid) -> str:
    console = Console(width=120, color_system=None, force_jupyter=False)
    with console.capture() as captured:
        console.print(render(grid))
    return "\n".join(map(str.rstrip, captured.get().splitlines())).rstrip()


def natural_width(grid: Grid) -> int:
    return sum(_widths(grid)) + len(grid.columns) - 1


def _text(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text), style)


def _widths(grid: Grid) -> list[int]:
    widths = [max(map(cell_len, column)) for column in zip(grid.columns, *grid.rows, strict=True)]
    first = 0
    for group, span in grid.spans():
        widths[first] += max(0, cell_len(group) + 1 - sum(widths[first : first + span]) - (span - 1))
        first += span
    return widths


def _group_headings(grid: Grid) -> Text:
    widths, headings = iter(_widths(grid)), Text(style="bold")
    for group, span in grid.spans():
        heading = _text(f" {group} " if group else "")
        heading.align("center", sum(next(widths) + 1 for _ in range(span)) - 1, "─" if group else " ")
        headings.append_text(heading).append(" ")
    headings.rstrip()
    return headings


def timeline(activities: Sequence[Activity], end: float, width: int, ascii_only: bool) -> Iterator[Text]:
    """A line per resource, darker where it is busier, and its utilisation."""
    shades = " .:+#" if ascii_only else " ░▒▓█"
    resources = list(by_resource(activities).items())
    margin = min(20, max(cell_len(name) for name, _ in resources))
    edges = np.linspace(0, end, max(10, width - margin - 8) + 1)
    for name, work in resources[:_TIMELINE_ROWS]:
        spans = np.array(sorted((a.start, a.end) for a in work if not a.idle) or [(0, 0)])
        worked = np.append(0, (spans[:, 1] - spans[:, 0]).cumsum())
        busy = np.interp(edges, spans.ravel(), np.column_stack([worked[:-1], worked[1:]]).ravel())
        levels = np.rint(np.diff(busy) / np.diff(edges) * (len(shades) - 1)).clip(0, len(shades) - 1)
        label = _text(name)
        label.truncate(margin, overflow="ellipsis", pad=True)
        yield Text.assemble(
            label, " ", ("".join(shades[int(level)] for level in levels), "cyan"), f" {busy[-1] / end:5.0%}"
        )
    if len(resources) > _TIMELINE_ROWS:
        yield Text(f"and {len(resources) - _TIMELINE_ROWS} more resources", "dim")
    yield Text(f"{'':{margin}} 0{number(end):>{len(edges) - 2}}  busy", "dim")
