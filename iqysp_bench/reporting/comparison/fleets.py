"""How many trucks, and for a ship how many cranes, to book."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any

from ..differences import excess
from ..formats.figures import Plot, line_style
from ..formats.grid import HOUR, Best, Grid, clock, number, percent, rounded
from .analysis import Analysis, FleetSize

_ENOUGH = 0.02
"""Trucks are enough once the most of them would save no more than this share."""
_COLUMNS_WITH_SECONDS, _COLUMNS = 4, 10
"""Of cranes, in a table 80 characters wide."""
_SAME_SCENARIOS = "All fleets meet the same fresh scenarios."


def tables(analysis: Analysis) -> list[Grid]:
    """For each ship with a range of both cranes and trucks, a table of one against the other. Else a list."""
    ships = _ships(analysis)
    if not all(len({size.cranes for size in sizes}) > 1 < len({size.trucks for size in sizes}) for sizes in ships):
        return [_forecasts(analysis) if analysis.variation else _listing(analysis)]
    return [grid for sizes in ships for grid in _crossed(sizes, analysis)]


def _ships(analysis: Analysis) -> list[list[FleetSize]]:
    return [list(sizes) for _, sizes in groupby(analysis.fleets, key=_ship)]


def _ship(size: FleetSize) -> str:
    return size.instance.rpartition(", ")[0]


def _forecasts(analysis: Analysis) -> Grid:
    rows = []
    for size in analysis.fleets:
        times = size.makespan, size.expected, rounded((size.variation or {})["p90"])
        rows.append([size.instance, *(_time(size, time) for time in times)])
    title = f"Fleet sizes: {analysis.record.settings['objective']} with {100 * analysis.variation:g}% variation"
    return Grid(title, ["fleet", "nominal", "mean", "90th percentile"], rows, [_SAME_SCENARIOS])


def _time(size: FleetSize, time: float) -> str:
    return number(time, 8) + (f" ({clock(time)})" if size.cranes else "")


def _listing(analysis: Analysis) -> Grid:
    rows = []
    for size in analysis.fleets:
        time = _time(size, size.makespan)
        proof = number(size.lower_bound, 8), percent(excess(size.makespan, size.lower_bound))
        rows.append([size.instance, time, *proof, number(round(size.crane_idle, 2), 8), percent(size.idle_share, 1)])
    columns = ["fleet", analysis.record.settings["objective"], "bound", "gap %", "crane idle", "idle %"]
    return Grid("Fleet sizes", columns, rows, ["crane idle: the time in which a crane neither sets up nor handles."])


def _crossed(sizes: Sequence[FleetSize], analysis: Analysis) -> list[Grid]:
    times = {(size.cranes or 1, size.trucks): size.expected for size in sizes}
    cranes, trucks = (sorted(set(counts)) for counts in zip(*times, strict=True))
    has_seconds = len(cranes) <= _COLUMNS_WITH_SECONDS
    cells = {fleet: f"{number(t, 8)} ({clock(t)})" if has_seconds else clock(t) for fleet, t in times.items()}
    for count in cranes:
        column = {fleet: time for fleet, time in times.items() if fleet[0] == count}
        enough = min(fleet for fleet, time in column.items() if time <= (1 + _ENOUGH) * min(column.values()))
        cells[enough] = Best(f"*{cells[enough]}")
    gap = max(excess(size.makespan, size.lower_bound) or 0 for size in sizes)
    proof = f"Each is proved within {percent(gap, 1)}% of its optimum; --time-limit gives each run longer."
    notes = [f"*: the fewest trucks within {_ENOUGH:.0%} of these cranes' best."]
    notes.append(f"With {100 * analysis.variation:g}% variation. {_SAME_SCENARIOS}" if analysis.variation else proof)
    title = f"{_ship(sizes[0])}: {analysis.objective} in {'seconds (h:mm)' if has_seconds else 'h:mm'}"
    grids = []
    for part in (cranes[first : first + _COLUMNS] for first in range(0, len(cranes), _COLUMNS)):
        rows = [[str(pool), *(cells.get((count, pool), "-") for count in part)] for pool in trucks]
        groups = ["", *["cranes"] * len(part)]
        grids.append(Grid(title, ["trucks", *map(str, part)], rows, notes, words=0, groups=groups))
    return grids


def plots(analysis: Analysis) -> list[Plot]:
    ships = [sizes for sizes in _ships(analysis) if sizes[0].cranes]
    return [
        Plot(f"{_ship(sizes[0])}: {analysis.objective} by fleet", partial(_draw, sizes), height=4.5) for sizes in ships
    ]


def _draw(sizes: Sequence[FleetSize], figure: Any) -> None:
    axes = figure.subplots()
    for index, (cranes, group) in enumerate(groupby(sizes, key=lambda size: size.cranes)):
        trucks, hours = zip(*((size.trucks, size.expected / HOUR) for size in group), strict=True)
        axes.plot(trucks, hours, marker="o", markersize=3, label=str(cranes), **line_style(index))
    axes.set(xlabel="trucks", ylabel="hours")
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.25)
    axes.legend(title="cranes", loc="upper left", bbox_to_anchor=(1, 1))
