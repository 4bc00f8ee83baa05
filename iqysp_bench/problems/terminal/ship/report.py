"""A ship's report: lines for the summary, the cranes' figures, the work lists and the chart of the cranes' paths."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ....toolkit import Activity, Instance, Report, Result, Table, exceeds
from ....toolkit.readers import counted
from ....toolkit.reports import DIGITS, HOUR, clock, duration, number, percent, title_of
from ..reports.crane_paths import chart, crane_work, truck_work
from .bounds import limits
from .data import Ship, loads
from .schedules import LIFTS

_COLUMNS = {"crane", "truck", "crane_start", "handover"}
_KINDS = dict(zip(LIFTS, ("discharge", "load", "restow", "cover"), strict=True))
_LIMITS_NAMED = 3

Work = Mapping[str, Sequence[Activity]]


def report(instance: Instance, result: Result) -> Report:
    """A variant may have a schedule of its own, with other columns or resources. It then gets the usual outputs."""
    data: Ship = instance.data
    work = crane_work(result)
    if not (work and result.schedule[0].keys() >= _COLUMNS):
        return Report()
    is_call = bool(data.is_call) or any(activity.kind in ("loading", "restow") for activity in result.activities)
    event = (
        "the lift, or when a truck is to be at the quay or block" if is_call else "the lift, or of a truck's handover"
    )
    heading = Table("Work lists", notes=[f"The time is h:mm:ss from the start: of {event}."])
    return Report(
        lines=[*_trucks(result, work), *_dual_cycling(data, result), *_what_binds(data, result)],
        tables=_cranes(data, work, is_call),
        lists=[heading, *_work_lists(instance, result, is_call)],
        charts=[chart(title_of(result), result, data)],
        timeline=list(work),
    )


def _total(activities: Iterable[Activity], *kinds: str) -> float:
    return sum(activity.end - activity.start for activity in activities if activity.kind in kinds)


def _last_end(activities: Iterable[Activity]) -> float:
    return max(activity.end for activity in activities)


def _seconds(time: float) -> str:
    return f"{number(round(time, 1), DIGITS)} s ({duration(time)})"


def _trucks(result: Result, cranes: Work) -> Iterator[str]:
    """Without trucks, the ship can sail at the makespan."""
    work, end = truck_work(result), result.objective
    if work and end:
        yield f"the ship can sail after {_seconds(max(map(_last_end, cranes.values())))}"
        count = len({activity.resource for activity in work})
        busy = sum(min(a.end, end) - min(a.start, end) for a in work if not a.idle)
        yield f"trucks: {count} in use, busy {percent(busy / count / end, 0)}% of the time"


def _dual_cycling(data: Ship, result: Result) -> Iterator[str]:
    if not 0 < loads(data).sum() < data.needs_truck.sum():
        return
    cycles = sum(activity.kind == "dual cycle" for activity in result.activities)
    if not cycles:
        yield "dual cycling: none" + ("; --set block_time= allows it" if data.block_drive == float("inf") else "")
        return
    single = float(data.travel_time.sum())
    saved = single - _total(result.activities, "empty", "dual cycle")
    saving = f"{_seconds(saved)} or {percent(saved / single, 0)}% of the empty driving"
    yield f"dual cycling: {cycles:,} of {counted(int(loads(data).sum()), 'load')}, which saves {saving}"


def _what_binds(data: Ship, result: Result) -> Iterator[str]:
    """Name the highest bound of each resource. A variant, or a short run, may lack some."""
    highest: dict[str, str] = {}
    for bound, name in sorted(limits(data), key=lambda limit: -limit[0].value) if result.bounds else ():
        if result.objective and bound.name in result.bounds and not exceeds(bound.value, result.bounds[bound.name]):
            highest.setdefault(bound.resource, f"{name} ({percent(bound.value / result.objective, 0)}%)")
    if highest:
        yield f"what binds, as a share of the makespan: {'; '.join(list(highest.values())[:_LIMITS_NAMED])}"


def _cranes(data: Ship, work: Work, is_call: bool) -> list[Table]:
    """A call's figures are too many for one table."""
    figures = [_figures(data, name, own) for name, own in work.items()]

    def table(title: str, columns: Sequence[str], *notes: str) -> Table:
        rows = [[crane[column] for column in columns] for crane in figures]
        return Table(title, columns, rows, notes, words=1 + ("bays" in columns))

    waits = "In seconds (h:mm). Blocked: waits for a truck. Gives way: waits for a crane."
    if not is_call:
        columns = ["crane", "bays", "boxes", "moves/h", "hatch moves", "blocked", "gives way", "ends"]
        return [table("Cranes", columns, waits)]
    lifts = ["crane", "bays", *(f"{kind}s" for kind in _KINDS.values()), "moves/h", "hatch moves"]
    unmanned = ["No gang: waits for one that has time for the next lift."] if len(data.gang_table) else []
    return [
        table("Cranes", lifts, "These count lifts. Moves/h leaves out covers, and the time without a gang."),
        table(
            "Cranes' times", ["crane", "blocked", "gives way", *["no gang"] * len(unmanned), "ends"], waits, *unmanned
        ),
    ]


def _figures(data: Ship, name: str, work: Sequence[Activity]) -> dict[str, Any]:
    counts, bays = Counter(activity.kind for activity in work), data.bay[[activity.job for activity in work]]
    times = {"blocked": _total(work, "blocked"), "gives way": _total(work, "giving way")}
    times |= {"no gang": _total(work, "no gang"), "ends": _last_end(work)}
    boxes, manned = sum(counts[kind] for kind in LIFTS if kind != "cover"), times["ends"] - times["no gang"]
    return {
        "crane": int(name.split()[-1]),
        "bays": f"{bays.min()}-{bays.max()}",
        "boxes": boxes,
        **{f"{word}s": counts[kind] for kind, word in _KINDS.items()},
        "moves/h": f"{boxes * HOUR / manned:.1f}" if manned else "-",
        "hatch moves": counts["hatch move"],
        **{column: f"{number(round(time, 1), DIGITS)} ({clock(time)})" for column, time in times.items()},
    }


def _work_lists(instance: Instance, result: Result, is_call: bool) -> Iterator[Table]:
    """Yield each crane's jobs in their order, and then each truck's."""
    rows = _listed_rows(instance, result)
    known = [column for column in ("position", "block") if any(column in row for row in rows)]
    facts = ["bay", *known[:1], "job", *known[1:]] if "position" in known else ["bay", "job", *known]
    columns = {
        "crane": ["time", "truck", "crane_start", "handover", "blocked"],
        "truck": ["time", "crane", "handover", "completion"],
    }
    if is_call:
        waits = ["blocked", *["no_gang"] * bool(len(instance.data.gang_table))]
        columns["crane"] = ["kind", "time", "truck", "crane_start", "handover", "crane_end", *waits]
        columns["truck"] = ["kind", "be_at", "time", "crane", "handover", "yard_start", "completion"]
    for resource, more in columns.items():
        own: dict[Any, list[list[Any]]] = defaultdict(list)
        for row in rows:
            due = "crane_start" if resource == "crane" else "yard_start" if row["be_at"] == "block" else "handover"
            cells = {**row, "time": clock(float(row[due]), seconds=True)}
            own[row[resource]].append([len(own[row[resource]]) + 1, *map(cells.get, (*facts, *more))])
        header = ["order", *facts, *more]
        for count in sorted(own.keys() - {None}):
            yield Table(f"{resource.capitalize()} {count}", header, own[count], words=header.index("time"), folded=True)


def _listed_rows(instance: Instance, result: Result) -> list[dict[str, Any]]:
    """Return the schedule's rows, with what only the work lists show."""
    by_job = {str(row["job"]): {**row, "no_gang": 0.0} for row in result.schedule}
    for job, name in enumerate(instance.jobs):
        is_fetched = instance.data.is_load[job] and by_job[name].get("yard_start") is not None
        by_job[name] |= {"bay": int(instance.data.bay[job]), "be_at": "block" if is_fetched else "quay"}
    for activity in result.activities:
        row: dict[str, Any] = by_job[instance.jobs[activity.job]]
        if activity.kind in _KINDS:
            row["kind"] = _KINDS[activity.kind]
        row["no_gang"] += _total([activity], "no gang")
    return list(by_job.values())
