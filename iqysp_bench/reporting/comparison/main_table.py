"""The table that papers print: a row for each instance or group, and each algorithm's figures side by side."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from statistics import median
from typing import Any

from ...framework.numbers import all_whole
from ...framework.report import Table
from ..differences import is_zero
from ..formats.alignment import MarkedTable
from ..formats.cells import Best, percent, seconds
from ..formats.console import natural_width
from . import significance, tables
from .analysis import Analysis, Case, mean_of
from .fronts import FrontAnalysis
from .method import caption

_DIGITS, _LEAST_DIGITS = 5, 3
"""The median objective gets decimals for so many digits, and the smallest for so many."""
_MOST_DECIMALS, _LARGEST = 8, 1e12
"""Beyond these, objectives get an exponent."""
_FOUR_DIGITS = 1000
_HEADINGS = {"dev": "dev %", "s": "time s"}
"""A figure that has a block to itself has room for these."""
_NAME_LETTERS = 16
"""In a table that is too wide, a longer label gives way to a number."""


@dataclass(frozen=True)
class _Figure:
    """Each algorithm has a column of this. A row of several instances has the mean of their values."""

    key: str
    title: str
    of: Callable[[Case, str], float | None]
    write: Callable[[float], str]
    best: Callable[[list[float]], float] | None = min

    def mean(self, cases: Sequence[Case], label: str) -> float | None:
        return mean_of([self.of(case, label) if label in case.cells else None for case in cases])


@dataclass(frozen=True)
class _Row:
    heads: Sequence[str]
    cases: Sequence[Case]


class MainTable:
    """The marks of significance stand on the `lead` figure: the relative deviation, or of fronts the hypervolume."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.figures = _figures(analysis)
        self.lead = next(figure for figure in self.figures if figure.key in ("deviation", "hypervolume"))
        self.heads, self.rows = _rows(analysis)
        self.has_means = len(self.rows) > 1 and bool(analysis.shared)
        if self.has_means:
            blanks = [""] * (len(self.heads) - 2)
            count = str(len(analysis.shared)) if analysis.group_by else ""
            self.rows.append(_Row(["mean", *blanks, count][: len(self.heads)], analysis.shared))
        marks = [significance.marks(analysis, row.cases) for row in self.rows]
        self._cells = {
            figure.key: [self._written(figure, row, own) for row, own in zip(self.rows, marks, strict=True)]
            for figure in self.figures
        }

    def fitted(self, width: int, *, lead_only: bool = False) -> list[Table]:
        """Split the table into blocks of at most `width` letters, by its figures before its algorithms."""
        figures, labels = [self.lead] if lead_only else self.figures, self.analysis.labels
        aliases = {label: f"({place})" for place, label in enumerate(labels, 1) if len(label) > _NAME_LETTERS}
        halves = [figures[:-2], figures[-2:]] if len(figures) > 3 else []
        for split, names in ([figures], {}), (halves, {}), ([figures], aliases), (halves, aliases):
            blocks = [self._block(part, labels, names) for part in split]
            if blocks and all(natural_width(block) <= width for block in blocks):
                break
        else:
            ordered = sorted(figures, key=lambda figure: figure is not self.lead)
            blocks = [block for figure in ordered for block in self._panels(figure, names, width)]
        blocks[1:] = [replace(block, title=_continued(block)) for block in blocks[1:]]
        key = [f"{alias}: {label}." for label, alias in names.items()]
        return [*blocks[:-1], replace(blocks[-1], notes=[*key, *self._notes(figures)])]

    def _panels(self, figure: _Figure, names: Mapping[str, str], width: int) -> list[Table]:
        """Share the algorithms evenly between the fewest blocks that fit, with at least two to a block."""
        labels = self.analysis.labels
        for count in range(1, max(1, len(labels) // 2) + 1):
            ends = [math.ceil(len(labels) * part / count) for part in range(count + 1)]
            blocks = [self._block([figure], labels[first:end], names) for first, end in pairwise(ends)]
            if all(natural_width(block) <= width for block in blocks):
                break
        return blocks

    def _block(self, figures: Sequence[_Figure], labels: Sequence[str], names: Mapping[str, str] = {}) -> Table:
        columns = [(label, figure) for label in labels for figure in figures]
        shows_objectives = any(figure.key in ("best", "mean") for figure in figures)
        heads = self.heads if shows_objectives or self.analysis.group_by else self.heads[:1]
        rows = [
            [*row.heads[: len(heads)], *(self._cells[figure.key][place][label] for label, figure in columns)]
            for place, row in enumerate(self.rows)
        ]
        above, below = [names.get(label, label) for label, _ in columns], [figure.title for _, figure in columns]
        if len(figures) == 1:
            above, below = [_HEADINGS.get(title, title) for title in below], above
        return MarkedTable(
            caption(self.analysis),
            [*heads, *below],
            rows,
            words=len(self.analysis.group_by) or 1,
            groups=[*[""] * len(heads), *above],
            has_means=self.has_means,
        )

    def _written(self, figure: _Figure, row: _Row, marks: Mapping[str, str]) -> dict[str, str]:
        """Write a figure of each algorithm. All that print like the best are stressed, as a reader would expect."""
        values = {label: figure.mean(row.cases, label) for label in self.analysis.labels}
        known = [value for value in values.values() if value is not None]
        best = figure.write(figure.best(known)) if figure.best and known and len(values) > 1 else None
        cells = {}
        for label, value in values.items():
            if value is None:
                cells[label] = _why_not(row.cases, label) if figure is self.lead else "-"
            else:
                text, mark = figure.write(value), marks.get(label, "") if figure is self.lead else ""
                cells[label] = Best(text + mark) if text == best else text + mark
        return cells

    def _notes(self, figures: Sequence[_Figure]) -> list[str]:
        analysis, keys = self.analysis, {figure.key for figure in figures}
        if isinstance(analysis, FrontAnalysis):
            meanings = {
                "best_hypervolume": "best: the best run's HV.",
                "hypervolume": "HV: the mean hypervolume, as a share of the reference front's; higher is better.",
                "igd_plus": "IGD+: lower is better.",
            }
        else:
            known = any(case.best_known is not None for case in analysis.cases)
            repeats = analysis.record.settings["runs"] > 1
            base = f"the best value {'known or ' * known}found{' (ref)' * ('mean' in keys and not analysis.group_by)}"
            meanings = {
                "best": f"best, mean: the runs' {analysis.objective}.",
                "mean": "" if "best" in keys else f"obj: the {analysis.objective}.",
                "deviation": f"dev: % by which the {'mean' if repeats else analysis.objective} is above {base}.",
            }
        meanings["seconds"] = "s: the time of a run, in seconds."
        notes = [meaning for key, meaning in meanings.items() if key in keys and meaning]
        notes += ["Each figure is a mean over the row's n instances."] * bool(analysis.group_by)
        return [" ".join(notes), *significance.notes(analysis), *tables.left_out(analysis, " of the means")]


def _continued(block: Table) -> str:
    return f"Continued: {block.groups[-1]}" if len(block.spans()) == 2 else "Continued"


def groups(analysis: Analysis) -> list[dict[str, Any]]:
    """Return the rows of a grouped table as JSON, unrounded. A deviation is a fraction there."""
    figures, rows = _figures(analysis), []
    for values, cases in analysis.groups.items():
        marks = significance.marks(analysis, cases)
        results = [
            {"algorithm": label, **{f.key: f.mean(cases, label) for f in figures}, "mark": marks.get(label, "")}
            for label in analysis.labels
        ]
        names = [case.name for case in cases]
        rows.append(
            {"group": dict(zip(analysis.group_by, values, strict=True)), "instances": names, "results": results}
        )
    return rows


def _rows(analysis: Analysis) -> tuple[list[str], list[_Row]]:
    """Return the titles of the columns that tell rows apart, and the rows."""
    if analysis.group_by:
        rows = [_Row([*map(str, values), str(len(cases))], cases) for values, cases in analysis.groups.items()]
        return [*analysis.group_by, "n"], rows
    if isinstance(analysis, FrontAnalysis):
        return ["instance"], [_Row([case.name], [case]) for case in analysis.cases]
    write = _objective_writer(analysis)
    rows = [_Row([case.name, "-" if case.best is None else write(case.best)], [case]) for case in analysis.cases]
    return ["instance", "ref"], rows


def _figures(analysis: Analysis) -> list[_Figure]:
    if isinstance(analysis, FrontAnalysis):
        return _of_fronts(analysis)
    repeats = analysis.record.settings["runs"] > 1
    single = _objective_writer(analysis, is_mean=bool(analysis.group_by))
    mean = _objective_writer(analysis, is_mean=True) if repeats else single
    return [
        *[_Figure("best", "best", lambda case, label: case.cells[label].best, single)] * repeats,
        _Figure("mean", "mean" if repeats else "obj", lambda case, label: case.cells[label].mean, mean),
        _Figure("deviation", "dev", Case.deviation, percent),
        _SECONDS,
    ]


def _of_fronts(analysis: FrontAnalysis) -> list[_Figure]:
    by_igd, write = {case.name: case for case in analysis.by_igd.cases}, "{:.3f}".format

    def volume(statistic: str, case: Case, label: str) -> float | None:
        return analysis.quality(case, getattr(case.cells[label], statistic))

    repeats = analysis.record.settings["runs"] > 1
    return [
        *[_Figure("best_hypervolume", "best", partial(volume, "best"), write, max)] * repeats,
        _Figure("hypervolume", "HV", partial(volume, "mean"), write, max),
        _Figure("igd_plus", "IGD+", lambda case, label: by_igd[case.name].cells[label].mean, write),
        _SECONDS,
    ]


_SECONDS = _Figure("seconds", "s", lambda case, label: case.cells[label].seconds, seconds, best=None)


def _objective_writer(analysis: Analysis, *, is_mean: bool = False) -> Callable[[float], str]:
    """Return a function that writes objectives, as far as possible with the same decimals."""
    found = [value for case in analysis.cases for cell in case.cells.values() for value in cell.objectives]
    sizes = [abs(value) for value in found if not is_zero(value)] or [1]
    decimals, are_whole = max(1, _decimals(median(sizes), _DIGITS)), all_whole(found)
    if decimals > _MOST_DECIMALS or max(sizes) >= _LARGEST:
        return lambda value: f"{value:.{_DIGITS - 1}e}"

    def write(value: float) -> str:
        if not are_whole:
            places = max(decimals, _decimals(value, _LEAST_DIGITS))
        elif is_mean and not analysis.group_by:
            places = 1
        else:  # A mean over instances needs no decimal beside four digits.
            places = int(abs(value) < _FOUR_DIGITS and (is_mean or not float(value).is_integer()))
        return f"{value:z.{places}f}"

    return write


def _decimals(value: float, digits: int) -> int:
    return 0 if is_zero(value) else digits - 1 - math.floor(math.log10(abs(value)))


def _why_not(cases: Sequence[Case], label: str) -> str:
    """Say why an algorithm has no mean on these instances."""
    cells = [case.cells[label] for case in cases if label in case.cells]
    if any(cell.score == math.inf for cell in cells):
        return "failed"
    if not cells:
        return "-"
    return "infeasible" if all(case.infeasible for case in cases) else "unsolved"
