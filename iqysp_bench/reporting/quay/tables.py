"""A ship's result as tables."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from ...framework.result import Result
from ...framework.schedule import Activity, Row
from ..formats.grid import HOUR, Grid, clock, number, percent
from ..usage import by_resource

_DIGITS = 10


def crane_work(result: Result) -> dict[str, list[Activity]]:
    return {name: work for name, work in by_resource(result.activities).items() if name.startswith("crane")}


def cranes(result: Result) -> Grid:
    rows = [_crane_row(result, name, work) for name, work in crane_work(result).items()]
    columns = ["crane", "bays", "boxes", "moves/h", "hatch moves", "blocked", "gives way", "ends"]
    notes = ["In seconds (h:mm). Blocked: waits for a truck. Gives way: waits for a crane."]
    return Grid("Cranes", columns, rows, notes, words=2)


def _crane_row(result: Result, name: str, work: Sequence[Activity]) -> list[str]:
    counts, end = Counter(activity.kind for activity in work), max(activity.end for activity in work)
    bays = [result.bays[activity.job] for activity in work]
    waits = [sum(a.end - a.start for a in work if a.kind == kind) for kind in ("blocked", "giving way")]
    return [
        name.removeprefix("crane "),
        f"{number(min(bays))}-{number(max(bays))}",
        str(counts["handling"]),
        f"{counts['handling'] * HOUR / end:.1f}" if end else "-",
        str(counts["hatch move"]),
        *(f"{number(round(time, 1), _DIGITS)} ({clock(time)})" for time in (*waits, end)),
    ]


def truck_work(result: Result) -> list[Activity]:
    return [activity for activity in result.activities if activity.resource.startswith("truck")]


def trucks(result: Result) -> list[str]:
    """A line on the whole pool, if there is one."""
    work, end = truck_work(result), result.objective
    if not (work and end):
        return []
    count, busy = len({a.resource for a in work}), sum(min(a.end, end) - min(a.start, end) for a in work)
    return [f"trucks: {count} in use, busy {percent(busy / count / end, 0)}% of the time"]


def work_lists(result: Result) -> dict[str, list[list[Any]]]:
    """For each crane and then each truck: a header, and its jobs in their order."""
    bays = dict(zip(result.job_ids, result.bays, strict=True))
    lists: dict[str, list[list[Any]]] = {}
    known = [column for column in ("position", "block") if any(column in row for row in result.schedule)]
    for kind, partner, start in (("crane", "truck", "crane_start"), ("truck", "crane", "handover")):
        own: dict[Any, list[Row]] = defaultdict(list)
        for row in result.schedule:
            own[row[kind]].append(row)
        facts = ["bay", *known[:1], "job", *known[1:]] if "position" in known else ["bay", "job", *known]
        times = ["crane_start", "handover", "blocked"] if kind == "crane" else ["handover", "completion"]
        header = ["order", *facts, "time", partner, *times]
        for resource in sorted(own.keys() - {None}):
            rows = (
                {**row, "order": order, "bay": bays[str(row["job"])], "time": clock(float(row[start]), seconds=True)}
                for order, row in enumerate(own[resource], 1)
            )
            lists[f"{kind.capitalize()} {resource}"] = [header, *([row.get(c) for c in header] for row in rows)]
    return lists


def work_list_grids(result: Result) -> list[Grid]:
    grids = []
    for name, (header, *rows) in work_lists(result).items():
        cells = [[c if isinstance(c, str) else "" if c is None else number(c, _DIGITS) for c in row] for row in rows]
        grids.append(Grid(name, header, cells, words=header.index("time"), folded=True))
    return grids
