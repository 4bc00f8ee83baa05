"""A Gantt chart of any problem's schedule. A long one wraps into strips, so that each job stays readable."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from ...files.output import printable
from ...framework.report import Chart
from ...framework.schedule import Activity
from ..usage import by_resource

_WIDTH = 15
_LETTER_WIDTH, _LETTER_HEIGHT = 0.058, 0.09
"""A letter of a job's name takes this many inches."""
_JOBS_PER_STRIP, _MOST_STRIPS, _MOST_ROWS = 50, 12, 150
_ROW_HEIGHT, _BAR, _MOST_HIGH_ROWS = 0.3, 0.8, 12
"""A row is at least this many inches high, and its bars fill this share of it."""
_WORKING = ("#f0b94d", "#5aa9dc", "#57b894", "#b39ddb", "#d5d9dd", "#a1887f", "#c5e1a5")
_USUAL_KINDS = ("setup", "handling", "loaded", "yard", "empty")
"""These keep their colours from chart to chart."""
_WAITING = ("#d1342f", "#8e1b5a")


def gantt(title: str, activities: Sequence[Activity], ids: Sequence[str]) -> list[Chart]:
    resources = by_resource(activities)
    if len(resources) > _MOST_ROWS:
        title += f" (the first {_MOST_ROWS} of {len(resources)} resources)"
        resources = dict(list(resources.items())[:_MOST_ROWS])
    strips = max(1, min(math.ceil(len(ids) / _JOBS_PER_STRIP), _MOST_STRIPS, 2 * _MOST_ROWS // max(1, len(resources))))
    row = _row_height(len(resources), ids, len(ids) / strips)
    height = 0.8 + strips * (0.35 + row * max(1, len(resources)))
    return [Chart(title, partial(_draw, resources, ids, strips, row), width=_WIDTH, height=height)]


def _row_height(rows: int, ids: Sequence[str], jobs_per_strip: float) -> float:
    """All rows are equally high, in inches. A few are high enough for upright names, if level ones would not fit."""
    name = _name_width(max(map(_shortened, ids), key=len, default=""))
    is_crowded = name * jobs_per_strip > _WIDTH / 2
    return max(_ROW_HEIGHT, name / _BAR) if is_crowded and rows <= _MOST_HIGH_ROWS else _ROW_HEIGHT


def _shortened(name: str) -> str:
    return name if len(name) <= 11 else f"\u2026{name[-10:]}"


def _name_width(name: str) -> float:
    return _LETTER_WIDTH * len(name) + 0.02


def _draw(
    resources: dict[str, list[Activity]], ids: Sequence[str], strips: int, row_height: float, figure: Any
) -> None:
    from matplotlib.patches import Patch

    activities = [activity for work in resources.values() for activity in work]
    colours = _colours(activities)
    length = (max((activity.end for activity in activities), default=0) or 1) / strips
    for strip, axes in enumerate(figure.subplots(strips, squeeze=False).flat):
        left, right = strip * length, (strip + 1) * length
        for row, work in enumerate(resources.values()):
            shown = [a for a in work if a.end > left and a.start < right]
            bars = [(a.start, a.end - a.start) for a in shown]
            fills = [colours[a.kind] for a in shown]
            edge = 0.3 if len(shown) < 400 else 0
            axes.broken_barh(bars, (row - _BAR / 2, _BAR), facecolors=fills, edgecolor="white", linewidth=edge)
            _name_jobs(axes, shown, ids, row, row_height, (left, right))
        axes.set_yticks(range(len(resources)), list(map(printable, resources)))
        axes.set(xlim=(left, right), ylim=(max(1, len(resources)) - 0.5, -0.5))
        axes.tick_params(axis="y", length=0)
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.set_xlabel("time")
    if colours:
        handles = [Patch(color=colour) for colour in colours.values()]
        figure.legend(handles, list(colours), loc="outside lower center", ncols=min(8, len(colours)))


def _colours(activities: Sequence[Activity]) -> dict[str, str]:
    kinds = {activity.kind: activity.idle for activity in activities}
    working = sorted((kind for kind, idle in kinds.items() if not idle), key=(*_USUAL_KINDS, *kinds).index)
    waiting = [kind for kind, idle in kinds.items() if idle]
    shift = "setup" not in kinds
    colours = {kind: _WORKING[(index + shift) % len(_WORKING)] for index, kind in enumerate(working)}
    return colours | {kind: _WAITING[index % len(_WAITING)] for index, kind in enumerate(waiting)}


def _name_jobs(
    axes: Any, work: Sequence[Activity], ids: Sequence[str], row: int, row_height: float, strip: tuple[float, float]
) -> None:
    """Write each job's name once, where it fits."""
    left, right = strip
    spans: dict[int, tuple[float, float]] = {}
    for activity in (a for a in work if not a.idle and a.kind != "setup"):
        start, end = spans.get(activity.job, (activity.start, activity.end))
        spans[activity.job] = max(left, min(start, activity.start)), min(right, max(end, activity.end))
    for job, (start, end) in spans.items():
        name = _shortened(ids[job])
        inches = (end - start) / (right - left) * (_WIDTH - 1)
        level = inches > _name_width(name)
        if level or (inches > _LETTER_HEIGHT and _name_width(name) / _BAR <= row_height):
            where = (start + end) / 2, row
            axes.text(*where, name, size=6, ha="center", va="center", rotation=0 if level else 90, in_layout=False)
