"""A ship's report: the cranes' figures, the use of the trucks, the work lists and the chart of the cranes' paths."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from ....toolkit import Activity, Instance, Report, Result, Row, Table
from ....toolkit.reports import DIGITS, HOUR, clock, number, percent, title_of
from .crane_paths import chart, crane_work, truck_work

_COLUMNS = {"crane", "truck", "crane_start", "handover"}


def report(instance: Instance, result: Result) -> Report:
    """A variant may have a schedule of its own, with other columns or resources. It then gets the usual outputs."""
    work = crane_work(result)
    if not (work and result.schedule[0].keys() >= _COLUMNS):
        return Report()
    bays = instance.data.bay.tolist()
    heading = Table("Work lists", notes=["The time is h:mm:ss from the start: of the lift, or of a truck's handover."])
    return Report(
        lines=_trucks(result),
        tables=[_cranes(work, bays)],
        lists=[heading, *_work_lists(result, dict(zip(instance.jobs, bays, strict=True)))],
        charts=[chart(title_of(result), result, bays)],
        timeline=list(work),
    )


def _cranes(work: dict[str, list[Activity]], bays: Sequence[int]) -> Table:
    rows = [_crane_row(name, own, [bays[activity.job] for activity in own]) for name, own in work.items()]
    columns = ["crane", "bays", "boxes", "moves/h", "hatch moves", "blocked", "gives way", "ends"]
    notes = ["In seconds (h:mm). Blocked: waits for a truck. Gives way: waits for a crane."]
    return Table("Cranes", columns, rows, notes, words=2)


def _crane_row(name: str, work: Sequence[Activity], bays: Sequence[int]) -> list[Any]:
    counts, end = Counter(activity.kind for activity in work), max(activity.end for activity in work)
    waits = [sum(a.end - a.start for a in work if a.kind == kind) for kind in ("blocked", "giving way")]
    return [
        int(name.split()[-1]),
        f"{min(bays)}-{max(bays)}",
        counts["handling"],
        f"{counts['handling'] * HOUR / end:.1f}" if end else "-",
        counts["hatch move"],
        *(f"{number(round(time, 1), DIGITS)} ({clock(time)})" for time in (*waits, end)),
    ]


def _trucks(result: Result) -> list[str]:
    """Return a line on the whole pool, if there is one."""
    work, end = truck_work(result), result.objective
    if not (work and end):
        return []
    count, busy = len({a.resource for a in work}), sum(min(a.end, end) - min(a.start, end) for a in work)
    return [f"trucks: {count} in use, busy {percent(busy / count / end, 0)}% of the time"]


def _work_lists(result: Result, bays: dict[str, int]) -> Iterator[Table]:
    """Yield each crane's jobs in their order, and then each truck's."""
    known = [column for column in ("position", "block") if any(column in row for row in result.schedule)]
    facts = ["bay", *known[:1], "job", *known[1:]] if "position" in known else ["bay", "job", *known]
    for kind, partner, start in (("crane", "truck", "crane_start"), ("truck", "crane", "handover")):
        own: dict[Any, list[Row]] = defaultdict(list)
        for row in result.schedule:
            own[row[kind]].append(row)
        times = ["crane_start", "handover", "blocked"] if kind == "crane" else ["handover", "completion"]
        header = ["order", *facts, "time", partner, *times]
        for resource in sorted(own.keys() - {None}):
            rows = (
                {**row, "order": order, "bay": bays[str(row["job"])], "time": clock(float(row[start]), seconds=True)}
                for order, row in enumerate(own[resource], 1)
            )
            cells = [[row.get(column) for column in header] for row in rows]
            yield Table(f"{kind.capitalize()} {resource}", header, cells, words=header.index("time"), folded=True)
