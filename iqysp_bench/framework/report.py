"""What a problem can add to the console and to saved files: lines, tables and charts, as plain data."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import compress, groupby
from typing import Any, SupportsFloat, cast

import cloudpickle

from .errors import PluginError, blaming, place_of


@dataclass(frozen=True)
class Table:
    """A table is a part of a `Report`, which the console and the saved files each lay out in their own way.

    Parameters
    ----------
    title
        The heading above it.
    columns
        The columns' titles.
    rows
        The rows, each with a text, a number or None for each column.
    notes
        Lines to show below it.
    words
        How many columns, from the left, hold text. The others hold numbers, and are aligned right.
    folded
        Whether a page shows only its title, until that is clicked.

    Other Parameters
    ----------------
    groups
        For each column, a heading that it shares with its neighbours. It is not public, and may change.
    printed
        How many columns, from the left, a page has on paper; by default all. It is not public either.

    Examples
    --------
    >>> loads = iq.Table("Loads", ["machine", "busy"], [["lathe", 310], ["mill", 275]], notes=["In minutes."])
    >>> report = iq.Report(tables=[loads])
    """

    title: str
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    notes: Sequence[str] = ()
    words: int = 1
    _: KW_ONLY
    groups: Sequence[str] = ()
    folded: bool = False
    printed: int | None = None

    def without(self, *titles: str) -> "Table":
        kept = [column not in titles for column in self.columns]
        columns, groups, *rows = (list(compress(line, kept)) for line in (self.columns, self.groups, *self.rows))
        return replace(self, columns=columns, groups=groups, rows=rows)

    def spans(self) -> list[tuple[str, int]]:
        return [(group, len(list(run))) for group, run in groupby(self.groups)]


@dataclass(frozen=True)
class Chart:
    """A chart is a picture in a `Report`, which is drawn only when an output needs it.

    Parameters
    ----------
    title
        The heading above it.
    draw
        A function that draws on the matplotlib figure, or the part of one, that it is given.
    width, height
        The size in inches.

    Examples
    --------
    >>> def report(instance, result):
    ...     ends = [row["completion"] for row in result.schedule]
    ...     return iq.Report(charts=[iq.Chart("Ends", lambda figure: figure.subplots().plot(ends), height=2)])
    >>> _ = iq.register(iq.variant(iq.problem("flowshop"), "charted", report=report))
    >>> len(iq.solve(iq.generate("charted", jobs=6)).plot().axes[0].lines)
    1
    """

    title: str
    draw: Callable[[Any], object]
    width: float = 9
    height: float = 3.6

    def __getstate__(self) -> bytes:
        """Let a result pickle, though `draw` is as a rule a local function."""
        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(cloudpickle.loads(state))


@dataclass(frozen=True, kw_only=True)
class Report:
    """A report has a problem's own parts of the outputs. A problem's `report` returns one, as does a `sizing`.

    Parameters
    ----------
    lines
        Lines for the summary.
    tables
        Short `Table`s, for the console and the saved reports.
    lists
        Long `Table`s, for files alone. Each has a sheet in a workbook, and starts a new page on paper. They replace the
        schedule and its work lists.
    charts
        `Chart`s, which replace the Gantt chart.
    timeline
        The resources that the console's timeline shows; by default all.
    figures
        Further keys of the JSON document, with their values. They cannot replace its own.
    heading
        What the plan is for, which stands on each printed page of a list; by default the instance's name.

    Examples
    --------
    >>> def report(instance, result):
    ...     rate = round(60 * instance.size / result.objective, 2)
    ...     return iq.Report(lines=[f"{rate} jobs an hour"], figures={"rate": rate})
    >>> _ = iq.register(iq.variant(iq.problem("flowshop"), "rated", report=report))
    >>> iq.solve(iq.generate("rated", jobs=6)).to_dict()["rate"]
    0.66
    """

    lines: Sequence[str] = ()
    tables: Sequence[Table] = ()
    lists: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    timeline: Sequence[str] = ()
    figures: Mapping[str, Any] = field(default_factory=dict)
    heading: str = ""


def checked_report(function: Callable[..., Any], *arguments: object) -> Report:
    """Call a plugin's function that makes a `Report`."""
    with blaming("it failed"):
        report = function(*arguments)
        fault = next(_faults(report), None)
    if fault:
        raise PluginError(f"{place_of(function)}: {fault}")
    return cast(Report, report)


def _faults(report: Any) -> Iterator[str]:
    """Yield what would fail later, when the outputs are made."""
    if not isinstance(report, Report):
        yield f"it must return a Report, not {type(report).__name__}"
    for part, kind in ("lines", str), ("tables", Table), ("lists", Table), ("charts", Chart):
        given = getattr(report, part)
        if not isinstance(given, list | tuple) or not all(isinstance(each, kind) for each in given):
            yield f"{part} must be a list of {kind.__name__}"
    for table in (*report.tables, *report.lists):
        if not isinstance(table.rows, Collection) or any(len(row) != len(table.columns) for row in table.rows):
            yield f"the rows of {table.title!r} must be a list, and each needs a cell for each column"
        if not all(isinstance(cell, str | SupportsFloat | None) for row in table.rows for cell in row):
            yield f"each cell of {table.title!r} must be text, a number or None"
    try:
        json.dumps(dict(report.figures), allow_nan=False, default=lambda number: number.item())
    except (AttributeError, TypeError, ValueError):
        yield "figures must hold only what JSON can"
