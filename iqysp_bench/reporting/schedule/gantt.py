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
    height = 0.8 + strips * (0.9 + 0.27 * len(resources))
    return [Chart(title, partial(_draw, resources, ids, strips), width=_WIDTH, height=height)]


def _draw(resources: dict[str, list[Activity]], ids: Sequence[str], strips: int, figure: Any) -> None:
    from matplotlib.patches import Patch

    activities = [activity for work in resources.values() for activity in work]
    colours = _colours(activities)
    length = (max((activity.end for activity in activities), default=0) or 1) / strips
    # The first row is taller, for upright names: one resource that handles every job has the narrowest bars.
    rows = [(0.0, 2.6), *((2.8 + row, 0.8) for row in range(len(resources) - 1))][: len(resources)]
    for strip, axes in enumerate(figure.subplots(strips, squeeze=False).flat):
        left, right = strip * length, (strip + 1) * length
        for row, work in zip(rows, resources.values(), strict=True):
            shown = [a for a in work if a.end > left and a.start < right]
            bars = [(a.start, a.end - a.start) for a in shown]
            fills = [colours[a.kind] for a in shown]
            axes.broken_barh(bars, row, facecolors=fills, edgecolor="white", linewidth=0.3 if len(shown) < 400 else 0)
            _name_jobs(axes, shown, ids, row, left, right)
        axes.set_yticks([top + height / 2 for top, height in rows], list(map(printable, resources)))
        axes.set(xlim=(left, right), ylim=(sum(rows[-1]) + 0.15 if rows else 1, -0.1))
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
    axes: Any, work: Sequence[Activity], ids: Sequence[str], row: tuple[float, float], left: float, right: float
) -> None:
    """Write each job's name once, where it fits."""
    spans: dict[int, tuple[float, float]] = {}
    for activity in (a for a in work if not a.idle and a.kind != "setup"):
        start, end = spans.get(activity.job, (activity.start, activity.end))
        spans[activity.job] = max(left, min(start, activity.start)), min(right, max(end, activity.end))
    for job, (start, end) in spans.items():
        name = ids[job] if len(ids[job]) <= 11 else f"\u2026{ids[job][-10:]}"
        inches = (end - start) / (right - left) * (_WIDTH - 1)
        level = inches > _LETTER_WIDTH * len(name) + 0.02
        if level or (row[1] > 1 and inches > _LETTER_HEIGHT):
            where = (start + end) / 2, row[0] + row[1] / 2
            axes.text(*where, name, size=6, ha="center", va="center", rotation=0 if level else 90, in_layout=False)
