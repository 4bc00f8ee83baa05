"""A comparison's tables and charts by name, and which of them a console, a notebook or a file gets."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from ...framework.errors import InputError, unknown
from ...framework.report import Chart, Table
from ..formats.cells import written
from ..formats.console import natural_width
from . import distributions, fronts, method, plots, tables
from .analysis import Analysis
from .fronts import FrontAnalysis
from .main_table import MainTable

TABLES = ("table", "deviations", "summary", "tests", "instances", "parameters", "method")
CHARTS = ("fronts", "convergence", "profiles", "ranks", "times", "boxes", "sweeps")

_PAGE_LETTERS = 112
"""A line of a page has room for so many letters of a table."""
_MOST_SIDE_BY_SIDE = 4
_MOST_UNFOLDED = 41


def checked_names(names: str | Iterable[str]) -> list[str]:
    chosen = list(dict.fromkeys([names] if isinstance(names, str) else names))
    for name in chosen:
        if name not in (*TABLES, *CHARTS):
            raise InputError(unknown("part", name, (*TABLES, *CHARTS)))
    return chosen


class Parts:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis

    @cached_property
    def main(self) -> MainTable:
        return MainTable(self.analysis)

    def tables(self, names: Iterable[str], width: int = _PAGE_LETTERS) -> list[Table]:
        """Return the tables among the named parts."""
        makers: dict[str, Callable[[], list[Table]]] = {
            "table": lambda: self.main.fitted(width),
            "deviations": lambda: self.main.fitted(width, lead_only=True),
            "summary": lambda: [*map(written, self.analysis.sizing.tables), *self._summaries()],
            "tests": lambda: self._tests(all_pairs=False),
            "instances": lambda: [self._per_instance(width)],
            "parameters": lambda: [method.parameters(self.analysis)],
            "method": lambda: [method.method(self.analysis)],
        }
        return [table for name in names if name in makers for table in makers[name]()]

    def charts(self, names: Sequence[str] = (), *, narrow: bool = False) -> list[Chart]:
        """Return the charts among the named parts, or else all. With one algorithm, a sizing's own charts are all."""
        analysis = self.analysis
        makers: dict[str, Callable[..., list[Chart]]] = {"ranks": plots.ranks}
        makers |= {"boxes": distributions.boxes, "sweeps": distributions.sweeps}
        if isinstance(analysis, FrontAnalysis):
            makers["fronts"] = fronts.plots
        else:
            makers |= {"convergence": plots.convergence, "profiles": plots.profiles, "times": plots.times_by_size}
        own = [] if names else list(analysis.sizing.charts)
        if own and len(analysis.labels) == 1:
            return own
        return own + [chart for name in names or CHARTS if name in makers for chart in makers[name](analysis, narrow)]

    def overview(self, *, all_pairs: bool = False) -> list[Table]:
        """Return what a reader wants first: all but the figures of each instance."""
        sizing = self.analysis.sizing
        found = list(map(written, sizing.tables)) or [*self._summaries(), *self._tests(all_pairs=all_pairs)]
        found[-1] = replace(found[-1], notes=[*found[-1].notes, *sizing.lines])
        return [*found, tables.failures(self.analysis)] if self.analysis.failed else found

    def for_console(self, width: int, names: Sequence[str] = ()) -> list[Table]:
        """Return the named tables, or else as much of the main table as reads well at this width, and the overview."""
        analysis = self.analysis
        if chosen := self.tables(names, width):
            return [*chosen, tables.failures(analysis)] if analysis.failed else chosen
        is_shaped = analysis.group_by or analysis.control
        if analysis.sizing.tables and not is_shaped:
            return self.overview()
        if self._is_compact and not is_shaped and natural_width(compact := tables.side_by_side(analysis)) <= width:
            return [compact, *self.overview()]
        blocks = self.main.fitted(width)
        if len(blocks) > 2:
            *blocks, last = self.main.fitted(width, lead_only=True)
            blocks.append(replace(last, notes=[*last.notes, "For the other figures: --part table, or -o FILE."]))
        tests = self._tests(all_pairs=False) if analysis.sizing.tables and analysis.control else []
        return [*blocks, *self.overview(), *tests]

    def for_notebook(self) -> list[Table]:
        return [*self.overview(), *map(_folded, [] if self.analysis.sizing.tables else self.main.fitted(sys.maxsize))]

    def for_document(self) -> list[Table | Chart]:
        analysis = self.analysis
        has_room = self._is_compact and len(analysis.labels) <= _MOST_SIDE_BY_SIDE
        return [
            *self.overview(all_pairs=True),
            *([tables.summary(analysis)] if analysis.sizing.tables else []),
            *map(written, analysis.sizing.lists),
            *map(_folded, self.main.fitted(_PAGE_LETTERS)),
            *self.charts(),
            *([_folded(tables.side_by_side(analysis))] if has_room else []),
            _folded(self._per_instance()),
            *map(_folded, self.tables(["parameters", "method"])),
        ]

    def sheets(self, names: Sequence[str]) -> list[tuple[str, Table]]:
        """A sheet has room for any width."""
        found = []
        for name in names or [name for name in TABLES if name != "deviations"]:
            for table in self.tables([name], width=sys.maxsize):
                found.append((table.title if name in ("summary", "tests") else name.capitalize(), table))
        lists = [] if names else map(written, self.analysis.sizing.lists)
        return [*found, *((table.title, table) for table in lists)]

    @property
    def _is_compact(self) -> bool:
        return self.analysis.record.settings["runs"] == 1 and not isinstance(self.analysis, FrontAnalysis)

    def _summaries(self) -> list[Table]:
        analysis = self.analysis
        return fronts.summaries(analysis) if isinstance(analysis, FrontAnalysis) else tables.summaries(analysis)

    def _tests(self, *, all_pairs: bool) -> list[Table]:
        if isinstance(self.analysis, FrontAnalysis):
            return fronts.tests(self.analysis, all_pairs=all_pairs)
        return tables.all_tests(self.analysis, all_pairs=all_pairs)

    def _per_instance(self, width: int = sys.maxsize) -> Table:
        if isinstance(self.analysis, FrontAnalysis):
            return fronts.per_instance(self.analysis)
        table = tables.per_instance(self.analysis)
        return table if natural_width(table) <= width else tables.per_instance(self.analysis, with_measures=False)


def _folded(table: Table) -> Table:
    return replace(table, folded=len(table.rows) > _MOST_UNFOLDED)
