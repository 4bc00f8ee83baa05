"""A ship's plan as planners check it: each crane's path through the bays, and the use of the trucks, over time."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ....toolkit import Activity, Chart, Floats, Result, is_kept
from ....toolkit.reports import COLOURS, HOUR, by_resource
from ..breaks import Span, breaks
from ..wall_clock import dated, on_the_clock, since_midnight

_WIDTH = 11.5
_BAY_HEIGHT, _LEAST_HEIGHT, _MOST_HEIGHT = 0.06, 3.5, 7.5
"""The chart grows by so many inches a bay, from its least height to its most."""
_LIFT_BAYS = 0.9
"""A lift's bar is so many bays high."""
_LABEL_HEIGHT, _MARGINS = 0.16, 1.3
"""A bay's label needs so many inches, and the titles, the legend and the time axes so many."""
_MOST_TIME_TICKS = 13
_MINUTES = 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720
_PERIODS = 150
_LABEL_ROOM, _HEADROOM = 0.07, 1.1
_BLOCKED, _IN_USE = "#d1342f", "#8a939c"
_RESTOW, _BREAK_SHADE = "#6b6b6b", 0.16
_TINT = 0.4
"""A tint, as a load has, is this share of its crane's colour and the rest white."""
_NAMED_JOBS = 40
_PANELS = 4, 1
"""The paths and the trucks share the height so."""


def crane_work(result: Result) -> dict[str, list[Activity]]:
    return {name: work for name, work in by_resource(result.activities).items() if name.startswith("crane")}


def truck_work(result: Result) -> list[Activity]:
    return [activity for activity in result.activities if activity.resource.startswith("truck")]


def chart(title: str, result: Result, data: Any) -> Chart:
    """Make the chart of a ship with this data."""
    bays, end = data.bay.tolist(), result.objective or 1
    height = min(_LEAST_HEIGHT + _BAY_HEIGHT * (max(bays) - min(bays)), _MOST_HEIGHT) + 2 * bool(truck_work(result))
    unmanned = {name: breaks(data, _number(name), end) for name in crane_work(result)}
    room = (height - _MARGINS) * (_PANELS[0] / sum(_PANELS) if truck_work(result) else 1)
    draw = partial(_draw, result, bays, unmanned, getattr(data, "clock_zero", ""), room)
    return Chart(title, draw, width=_WIDTH, height=height)


def colour_of(crane: int) -> str:
    return COLOURS[(crane - 1) % (len(COLOURS) - 1)]  # Black is for the covers.


def tint_of(colour: str) -> str:
    return "#" + bytes(round(255 - _TINT * (255 - part)) for part in bytes.fromhex(colour[1:])).hex()


def _number(crane: str) -> int:
    return int(crane.split()[-1])


def _draw(
    result: Result, bays: Sequence[int], unmanned: Mapping[str, Sequence[Span]], zero: str, room: float, figure: Any
) -> None:
    """The paths have so many inches of `room`."""
    end, has_trucks = result.objective or 1, bool(truck_work(result))
    ratios = _PANELS[: 1 + has_trucks]
    panels = figure.subplots(len(ratios), sharex=True, height_ratios=ratios, squeeze=False)[:, 0]
    _paths(panels[0], result, bays, unmanned, end)
    panels[0].set_yticks(_spaced(bays, _LABEL_HEIGHT / room * np.ptp(panels[0].get_ylim())))
    if has_trucks:
        _trucks(panels[1], result, end)
    _time_axes(panels[0], panels[-1], end, zero)
    if any(map(is_kept, result.schedule)):
        resumed = min((float(row["crane_start"]) for row in result.schedule if not is_kept(row)), default=end)
        panels[0].axvline(resumed, color="black", lw=0.8, ls="--")
        panels[0].annotate("planned anew", (resumed, 1), (4, -2), ("data", "axes fraction"), "offset points", va="top")
    _legend(figure, result, any(unmanned.values()))


def _spaced(bays: Sequence[int], gap: float) -> list[int]:
    """Choose bays that are at least so far apart, the 40 ft ones first."""
    chosen: list[int] = []
    for bay in sorted(set(bays), key=lambda bay: (bay % 2, bay)):
        if all(abs(bay - other) >= gap for other in chosen):
            chosen.append(bay)
    return sorted(chosen)


def _fills(colour: str) -> dict[str, Any]:
    """Return the fill of each kind of lift, for a crane of this colour."""
    return {"handling": colour, "loading": tint_of(colour), "restow": _RESTOW, "cover": "black"}


def _paths(axes: Any, result: Result, bays: Sequence[int], unmanned: Mapping[str, Sequence[Span]], end: float) -> None:
    """A crane's break is hatched where it works next. The shade behind is darker the more cranes have one."""
    from matplotlib.collections import PolyCollection

    height, is_named = _LIFT_BAYS * max(1, (max(bays) - min(bays)) / 60), len(bays) <= _NAMED_JOBS
    for name, work in crane_work(result).items():
        colour = colour_of(_number(name))
        fills = _fills(colour)
        lifts = [activity for activity in work if activity.kind in fills]
        path = [bays[lift.job] for lift in lifts]
        axes.plot([t for lift in lifts for t in (lift.start, lift.end)], np.repeat(path, 2), color=colour, lw=0.7)
        for kind, fill in fills.items():
            bars = [_bar(lift.start, lift.end, bays[lift.job], height) for lift in lifts if lift.kind == kind]
            edge = "white" if is_named else fill
            axes.add_collection(PolyCollection(bars, facecolors=[fill], edgecolors=[edge], linewidths=0.5, zorder=3))
        for start, finish in unmanned[name]:
            axes.axvspan(start, finish, color="black", alpha=_BREAK_SHADE / len(unmanned), lw=0)
            if following := next((lift for lift in lifts if lift.end > start), None):
                bar = _bar(start, finish, bays[following.job], height)
                axes.fill(*zip(*bar, strict=True), facecolor="white", edgecolor=colour, hatch="////", lw=0.5, zorder=2)
        axes.annotate(name, (lifts[-1].end, path[-1]), (5, 0), textcoords="offset points", va="center", color=colour)
        for lift in lifts if is_named else ():
            _name(axes, result.job_ids[lift.job], lift, bays[lift.job], end)
    axes.set(ylabel="bay", ylim=(min(bays) - 2 * height, max(bays) + 2 * height))
    axes.grid(alpha=0.2)


def _legend(figure: Any, result: Result, has_breaks: bool) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    kinds, colour = {activity.kind for activity in result.activities}, COLOURS[0]
    words = {"handling": "discharging" if "loading" in kinds else "lifting boxes", "cover": "hatch cover"}
    keys: dict[str, Any] = {
        words.get(kind, kind): Patch(color=fill) for kind, fill in _fills(colour).items() if kind in kinds
    }
    keys["moving or waiting"] = Line2D([], [], color=colour, lw=0.7)
    if has_breaks:
        keys["no gang"] = Patch(facecolor="white", edgecolor=colour, hatch="////", lw=0.5)
    if truck_work(result):
        keys |= {"trucks in use": Patch(color=_IN_USE), "cranes waiting for a truck": Patch(color=_BLOCKED)}
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=len(keys))


def _bar(start: float, end: float, bay: float, height: float) -> list[tuple[float, float]]:
    low, high = bay - height / 2, bay + height / 2
    return [(start, low), (end, low), (end, high), (start, high)]


def _name(axes: Any, job: str, lift: Activity, bay: float, end: float) -> None:
    """Write a job's id on its bar, if it fits. A letter is about a two-hundredth of the chart wide."""
    if len(job) + 1 < 200 * (lift.end - lift.start) / end:
        middle, ink = (lift.start + lift.end) / 2, "black" if lift.kind == "loading" else "white"
        axes.text(middle, bay, job, size=6, color=ink, ha="center", va="center_baseline", in_layout=False)


def _trucks(axes: Any, result: Result, end: float) -> None:
    """Draw the trucks in use, as means over short periods. Waiting cranes stand on top, as trucks lacking."""
    edges = np.linspace(0, end, _PERIODS + 1)
    away = _mean_count(truck_work(result), edges)
    waiting = _mean_count([activity for activity in result.activities if activity.kind == "blocked"], edges)
    axes.stairs(away, edges, fill=True, color=_IN_USE)
    axes.stairs(away + waiting, edges, baseline=away, fill=True, color=_BLOCKED)
    fleet = len({activity.resource for activity in truck_work(result)})
    axes.axhline(fleet, color="black", lw=0.6, ls=":")
    axes.set(ylabel="trucks", yticks=[0, fleet], ylim=(0, _HEADROOM * max(fleet, (away + waiting).max())))


def _mean_count(activities: Sequence[Activity], edges: Floats) -> Floats:
    starts, ends = np.array([(activity.start, activity.end) for activity in activities]).reshape(-1, 2).T
    before = [(np.minimum(ends, edge) - np.minimum(starts, edge)).sum() for edge in edges]
    return np.diff(before) / np.diff(edges)


def _time_axes(top: Any, bottom: Any, end: float, zero: str) -> None:
    """Show the clock, or hours and minutes, below, and seconds above."""
    from matplotlib.ticker import FuncFormatter, MultipleLocator

    steps = (60 * minutes for minutes in _MINUTES if 60 * minutes * _MOST_TIME_TICKS > end)
    step = next(steps, HOUR * (end // HOUR // _MOST_TIME_TICKS + 1))
    bottom.xaxis.set_major_locator(MultipleLocator(step, offset=-since_midnight(zero) % step if zero else 0))
    bottom.xaxis.set_major_formatter(FuncFormatter(lambda time, _: on_the_clock(zero, time)))
    scale = f"the clock, from {dated(zero, 0)}" if zero else "hours and minutes from the start"
    bottom.set(xlabel=scale, xlim=(0, end * (1 + _LABEL_ROOM)))
    seconds = top.secondary_xaxis("top")
    seconds.set_xlabel("seconds")
    seconds.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{time:,.10g}"))
