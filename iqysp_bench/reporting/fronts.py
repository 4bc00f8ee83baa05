"""Fronts as tables and charts."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from ..framework.arrays import FloatTable
from ..framework.report import Chart, Table
from ..framework.result import Result
from .differences import settled
from .formats.cells import DIGITS
from .formats.figures import MARKERS, is_narrow, legend, line_style, with_legend
from .indicators import points_of

_ROWS_SHOWN = 21
_MOST_NUMBERS, _MOST_MARKERS = 25, 150
_PICK = "For a point's plan, save the front as .json, and give it to `iqysp-bench pick FILE FRONT POINT`."


def rows(result: Result) -> list[list[Any]]:
    """Return a header, and then each point's number and objectives."""
    points = ([place, *point["objectives"]] for place, point in enumerate(result.front, 1))
    return [["point", *result.objectives], *points]


def table(result: Result, *, shortened: bool = False) -> Table:
    """A long front is shortened to points at even steps, so that its shape still shows."""
    header, *body = rows(result)
    notes = [_PICK]
    if shortened and len(body) > _ROWS_SHOWN:
        notes.insert(0, f"{_ROWS_SHOWN} of {len(body):,} points. For all: --full, or save it as .csv, .xlsx or .html.")
        body = [body[place] for place in _evenly(len(body), _ROWS_SHOWN)]
    decimals = [_decimals(column) for column in zip(*body, strict=True)]
    cells = [[f"{cell:z.{places}f}" for cell, places in zip(row, decimals, strict=True)] for row in body]
    return Table("Front", header, cells, notes, words=0, folded=len(body) > 2 * _ROWS_SHOWN)


def _decimals(column: Sequence[float]) -> int:
    """Return the fewest decimals that keep a column's values apart, and each right to five digits."""
    values = set(settled(column))
    for places in range(DIGITS):
        rounded = {value: round(value, places) for value in values}
        if len(set(rounded.values())) == len(values) and np.allclose([*rounded], [*rounded.values()], 1e-5, 1e-12):
            return places
    return DIGITS


def chart(result: Result) -> Chart:
    return chart_of_several(f"{result.instance}: the front", result.objectives, {"": points_of(result)})


def chart_of_several(
    title: str, objectives: Sequence[str], fronts: Mapping[str, FloatTable], narrow: bool = False
) -> Chart:
    """Draw fronts by their labels, with a panel for each pair of objectives. A lone one has no label, and numbers."""
    draw = partial(_draw, objectives, fronts)
    if narrow:
        return with_legend(title, draw, fronts, narrow, rows=1 if len(objectives) == 2 else 4)
    return Chart(title, draw, width=9 if len(objectives) == 2 else 13, height=4.2)


def _draw(objectives: Sequence[str], fronts: Mapping[str, FloatTable], figure: Any) -> None:
    pairs = list(combinations(range(len(objectives)), 2))
    shape = (len(pairs), 1) if is_narrow(figure) else (1, len(pairs))
    for axes, (across, up) in zip(figure.subplots(*shape, squeeze=False).flat, pairs, strict=True):
        lines = []
        for index, points in enumerate(fronts.values()):
            size = 4 if len(points) <= _MOST_MARKERS else 1.2
            style = line_style(index) | {
                "marker": MARKERS[index % len(MARKERS)],
                "markersize": size,
                "linewidth": 0.8,
            }
            if len(objectives) > 2:  # Seen along a third objective, the points are no staircase.
                style["linestyle"] = ""
            lines += axes.step(points[:, across], points[:, up], where="post", **style)
        if "" in fronts:
            _number_points(axes, fronts[""][:, [across, up]])
        axes.set(xlabel=objectives[across], ylabel=objectives[up])
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(axis="x", nbins=4 if is_narrow(figure) else 9 // len(pairs) + 1)
        axes.margins(0.07)
        axes.grid(alpha=0.25)
    if "" not in fronts:
        legend(figure, lines, fronts)


def _number_points(axes: Any, points: FloatTable) -> None:
    """Write the numbers of those points that are clear of the ones already numbered, the two ends first."""
    scaled, numbered = points / (points.max(axis=0) - points.min(axis=0) + 1e-300), list[int]()
    for place in dict.fromkeys([0, len(points) - 1, *range(len(points))]):
        if not numbered or abs(scaled[numbered] - scaled[place]).max(axis=1).min() > 1 / _MOST_NUMBERS:
            numbered.append(place)
            axes.annotate(str(place + 1), points[place], xytext=(3, 3), textcoords="offset points", size=7)


def _evenly(count: int, chosen: int) -> list[int]:
    return [round(step * (count - 1) / (chosen - 1)) for step in range(chosen)]
