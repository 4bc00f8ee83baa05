"""How many trucks, and for a ship how many cranes, to book."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

from ....toolkit import Activity, Chart, Instance, Report, Result, Table
from ....toolkit.readers import listed
from ....toolkit.reports import HOUR, Best, busy_time, clock, excess, line_style, number, percent, rounded
from ..breaks import Span, breaks
from .crane_paths import crane_work

_ENOUGH = 0.02
"""Trucks are enough once the most of them would save no more than this share."""
_COLUMNS_WITH_SECONDS, _COLUMNS = 4, 10
"""So many columns of cranes fit a table 80 characters wide."""
_SAME_SCENARIOS = "All fleets meet the same fresh scenarios."


@dataclass(frozen=True)
class FleetSize:
    instance: str
    trucks: int
    makespan: float
    """The makespan stands for the objective, also where a variant has another."""
    lower_bound: float | None
    crane_idle: float
    idle_share: float
    cranes: int | None = None
    """Only a ship has a count of cranes. Its idle time is the mean of theirs."""
    variation: Mapping[str, Any] | None = None
    """If times vary, this is the plan's forecast. The other figures are for nominal times."""

    @property
    def expected(self) -> float:
        return rounded(self.variation["mean"]) if self.variation else self.makespan


def report(results: Iterable[tuple[Instance, Result]]) -> Report:
    """A ship with a range of both cranes and trucks gets a table of one against the other. Others get a list."""
    sizes, objective, gangless = [], "", set()
    for instance, result in results:
        sizes += [_size(instance, result)] if result.activities else []
        objective = result.objective_name
        cranes = range(1, getattr(instance.data, "cranes", 0) + 1)
        gangless |= {crane for crane in cranes if breaks(instance.data, crane) == [(0, math.inf)]}
    if not sizes:
        return Report()
    ships = [list(own) for _, own in groupby(sizes, key=_ship)]
    variation = (sizes[0].variation or {}).get("cv", 0)
    judged_by = "mean " * bool(variation) + objective
    if all(len({size.cranes for size in own}) > 1 < len({size.trucks for size in own}) for own in ships):
        tables = [table for own in ships for table in _crossed(own, judged_by, variation)]
    else:
        tables = [_forecasts(sizes, objective, variation) if variation else _listing(sizes, objective)]
    if gangless:
        note = f"No gang is listed for {listed('crane', sorted(gangless))}, so no work goes there."
        tables = [replace(table, notes=[*table.notes, note]) for table in tables]
    drawn = (own for own in ships if own[0].cranes)
    charts = [Chart(f"{_ship(own[0])}: {judged_by} by fleet", partial(_draw, own), height=4.5) for own in drawn]
    return Report(tables=tables, charts=charts, figures={"fleets": list(map(asdict, sizes))})


def _size(instance: Instance, result: Result) -> FleetSize:
    cranes: int | None = getattr(instance.data, "cranes", None)
    end = max(float(row.get("completion", row.get("end", 0))) for row in result.schedule)
    unmanned = {f"crane {crane}": breaks(instance.data, crane, end) for crane in range(1, (cranes or 1) + 1)}
    manned = end - sum(finish - start for spans in unmanned.values() for start, finish in spans) / (cranes or 1)
    busy = sum(_busy_time(own, crane, end, unmanned.get(crane, ())) for crane, own in crane_work(result).items())
    idle = manned - busy / (cranes or 1)
    return FleetSize(
        instance=instance.name,
        trucks=instance.data.trucks,
        makespan=result.objective or 0,
        lower_bound=result.lower_bound,
        crane_idle=idle,
        idle_share=idle / (manned or 1),
        cranes=cranes,
        variation=result.variation or None,
    )


def _busy_time(work: Sequence[Activity], crane: str, end: float, unmanned: Iterable[Span]) -> float:
    """A move during a break does not count."""
    until = partial(busy_time, work, crane)
    return until(end) - sum(until(finish) - until(start) for start, finish in unmanned)


def _ship(size: FleetSize) -> str:
    return size.instance.rpartition(", ")[0]


def _forecasts(sizes: Sequence[FleetSize], objective: str, variation: float) -> Table:
    rows = []
    for size in sizes:
        times = size.makespan, size.expected, rounded((size.variation or {})["p90"])
        rows.append([size.instance, *(_time(size, time) for time in times)])
    title = f"Fleet sizes: {objective} with {100 * variation:g}% variation"
    return Table(title, ["fleet", "nominal", "mean", "90th percentile"], rows, [_SAME_SCENARIOS])


def _time(size: FleetSize, time: float) -> str:
    return number(time, 8) + (f" ({clock(time)})" if size.cranes else "")


def _listing(sizes: Sequence[FleetSize], objective: str) -> Table:
    rows = []
    for size in sizes:
        time = _time(size, size.makespan)
        proof = number(size.lower_bound, 8), percent(excess(size.makespan, size.lower_bound))
        rows.append([size.instance, time, *proof, number(round(size.crane_idle, 2), 8), percent(size.idle_share, 1)])
    columns = ["fleet", objective, "bound", "gap %", "crane idle", "idle %"]
    note = "crane idle: the time in which a manned crane neither sets up nor handles."
    return Table("Fleet sizes", columns, rows, [note])


def _crossed(sizes: Sequence[FleetSize], objective: str, variation: float) -> list[Table]:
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
    notes.append(f"With {100 * variation:g}% variation. {_SAME_SCENARIOS}" if variation else proof)
    title = f"{_ship(sizes[0])}: {objective} in {'seconds (h:mm)' if has_seconds else 'h:mm'}"
    grids = []
    for part in (cranes[first : first + _COLUMNS] for first in range(0, len(cranes), _COLUMNS)):
        rows = [[str(pool), *(cells.get((count, pool), "-") for count in part)] for pool in trucks]
        groups = ["", *["cranes"] * len(part)]
        grids.append(Table(title, ["trucks", *map(str, part)], rows, notes, words=0, groups=groups))
    return grids


def _draw(sizes: Sequence[FleetSize], figure: Any) -> None:
    axes = figure.subplots()
    for index, (cranes, group) in enumerate(groupby(sizes, key=lambda size: size.cranes)):
        trucks, hours = zip(*((size.trucks, size.expected / HOUR) for size in group), strict=True)
        axes.plot(trucks, hours, marker="o", markersize=3, label=str(cranes), **line_style(index))
    axes.set(xlabel="trucks", ylabel="hours")
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.25)
    axes.legend(title="cranes", loc="upper left", bbox_to_anchor=(1, 1))
