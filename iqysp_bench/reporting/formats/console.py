"""Tables for the console."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from rich import box
from rich.cells import cell_len
from rich.console import Console, Group, JustifyMethod, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from ...framework.report import Table
from .alignment import MarkedTable, entries, has_means, marked_columns
from .cells import Best

_USUAL_COLUMNS = 80
_RULES = box.Box("    \n    \n ── \n    \n ── \n    \n    \n    \n")
"""These are a rule below the head, and one between sections."""
_LONG_LIST = re.compile(r"(?:, (?:[^,:;()]|\([^()]*\))++){10,}+(?!,\d)(?<! more)")
"""This is all but the first item of a long list that is whole. An item may have commas within brackets."""
_ITEM = re.compile(r", (?:[^,()]|\([^()]*\))++")
_EXAMPLES, _FEWEST_LETTERS = 2, 160


def render(table: Table) -> RenderableType:
    table = _spaced(_padded(table))
    parts: list[RenderableType] = [safe_text(table.title, "bold")]
    if table.groups:
        parts.append(_group_headings(table))
    if table.columns:
        is_tight = table.groups or natural_width(table) + len(table.columns) > _USUAL_COLUMNS
        drawn = RichTable(box=_RULES, show_edge=False, pad_edge=False, padding=0 if is_tight else (0, 1, 0, 0))
        for index, (column, width) in enumerate(zip(table.columns, _widths(table), strict=True)):
            # Where the terminal is narrow, words fold and numbers stay whole.
            if index < table.words:
                drawn.add_column(safe_text(column), overflow="fold")
            else:
                least = width if table.groups else None
                side: JustifyMethod = "left" if isinstance(table, MarkedTable) else "right"
                drawn.add_column(safe_text(column), justify=side, overflow="fold", min_width=least)
        for number, row in enumerate(table.rows, 1):
            if has_means(table) and number == len(table.rows):
                drawn.add_section()
            drawn.add_row(*(safe_text(cell, "bold green" if isinstance(cell, Best) else "") for cell in row))
        parts.append(drawn)
    return Group(*parts, *(safe_text(note, "dim" if table.columns else "") for note in table.notes), Text())


def as_text(table: Table) -> str:
    console = Console(width=120, color_system=None, force_jupyter=False)
    with console.capture() as captured:
        console.print(render(table))
    return "\n".join(map(str.rstrip, captured.get().splitlines())).rstrip()


def shortened(text: str) -> str:
    """Put a few examples and a count in place of each long list in a warning."""

    def examples(found: re.Match[str]) -> str:
        items = _ITEM.findall(found[0])
        is_long = len(found[0]) >= _FEWEST_LETTERS
        return f"{''.join(items[:_EXAMPLES])} and {len(items) - _EXAMPLES:,} more" if is_long else found[0]

    return _LONG_LIST.sub(examples, text)


def abridged(table: Table) -> Table:
    """Shorten the lists in a table's notes, and say where they are whole."""
    notes = list(map(shortened, table.notes))
    return (
        table if notes == list(table.notes) else replace(table, notes=[*notes, "-o and --json have the whole lists."])
    )


def natural_width(table: Table) -> int:
    return sum(_widths(_padded(table))) + len(table.columns) - 1


def safe_text(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", text), style)


def _padded(table: Table) -> Table:
    """Align a marked table's figures with spaces, since Rich drops those at the end of a cell that it aligns right."""
    if not isinstance(table, MarkedTable):
        return table
    cells, hanging = entries(table), marked_columns(table)
    texts = [[title + " " * hangs for title, hangs in zip(table.columns, hanging, strict=True)]]
    for row in cells:
        texts.append([e.text + e.mark.ljust(len(e.padding) + hangs) for e, hangs in zip(row, hanging, strict=True)])
    for place, width in enumerate(_widths(replace(table, columns=texts[0], rows=texts[1:]))):
        for line in texts if place >= table.words else ():
            line[place] = " " * (width - cell_len(line[place])) + line[place]
    rows = [
        [Best(text) if entry.is_best else text for text, entry in zip(line, row, strict=True)]
        for line, row in zip(texts[1:], cells, strict=True)
    ]
    return replace(table, columns=texts[0], rows=rows)


def _spaced(table: Table) -> Table:
    """Where there is room, set a marked table's groups apart by blank columns, or the columns of its only group."""
    if not isinstance(table, MarkedTable):
        return table
    starts = list(accumulate(span for _, span in table.spans()))[:-1]

    def spaced(line: Sequence[str], blank: str) -> list[str]:
        if len(starts) == 1:
            return [type(cell)(blank * (place >= table.words) + cell) for place, cell in enumerate(line)]
        return [text for place, cell in enumerate(line) for text in ([blank, cell] if place in starts else [cell])]

    rows = [spaced(row, " ") for row in table.rows]
    wider = replace(table, columns=spaced(table.columns, " "), groups=spaced(table.groups, ""), rows=rows)
    return wider if sum(_widths(wider)) + len(wider.columns) - 1 <= _USUAL_COLUMNS else table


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
