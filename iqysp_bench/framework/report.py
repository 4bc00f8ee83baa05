"""What a problem can add to the console and to saved files: lines, tables and charts, as plain data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, groupby
from typing import Any

from .errors import PluginError, blaming, place_of


@dataclass(frozen=True)
class Table:
    """A table that the console and every kind of file can show."""

    title: str
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    notes: Sequence[str] = ()
    words: int = 1
    """How many columns hold words, at the left. The others hold numbers."""
    groups: Sequence[str] = ()
    """For each column, a heading that it shares with its neighbours."""
    folded: bool = False
    """A page shows only its title, until that is clicked."""

    def without(self, *titles: str) -> "Table":
        kept = [column not in titles for column in self.columns]
        columns, groups, *rows = (list(compress(line, kept)) for line in (self.columns, self.groups, *self.rows))
        return replace(self, columns=columns, groups=groups, rows=rows)

    def spans(self) -> list[tuple[str, int]]:
        return [(group, len(list(run))) for group, run in groupby(self.groups)]


@dataclass(frozen=True)
class Chart:
    """A picture. `draw` gets a matplotlib figure, or its part of one, of this size in inches."""

    title: str
    draw: Callable[[Any], object]
    width: float = 9
    height: float = 3.6


@dataclass(frozen=True, kw_only=True)
class Report:
    """A problem's own parts of the outputs."""

    lines: Sequence[str] = ()
    """For the summary."""
    tables: Sequence[Table] = ()
    """Short ones, for the console and every file."""
    lists: Sequence[Table] = ()
    """Long ones, for files alone, and a sheet each in a workbook. They replace the schedule and its work lists."""
    charts: Sequence[Chart] = ()
    """They replace the Gantt chart."""
    timeline: Sequence[str] = ()
    """The resources that the console's timeline shows; by default all."""
    figures: Mapping[str, Any] = field(default_factory=dict)
    """Further keys of the JSON document. They cannot replace its own."""


def checked_report(function: Callable[..., Any], *arguments: object) -> Report:
    """Call a plugin's function that makes a `Report`."""
    with blaming("it failed"):
        report = function(*arguments)
    if not isinstance(report, Report):
        raise PluginError(f"{place_of(function)}: it must return a Report, not {type(report).__name__}")
    for table in (*report.tables, *report.lists):
        if any(len(row) != len(table.columns) for row in table.rows):
            raise PluginError(f"{place_of(function)}: each row of {table.title!r} needs a cell for each column")
    return report
