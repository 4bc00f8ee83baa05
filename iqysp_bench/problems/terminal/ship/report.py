"""A ship's report: lines for the summary, the cranes' figures, the work lists and the chart of the cranes' paths."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ....toolkit import Activity, Instance, Report, Result, Table, exceeds, is_kept
from ....toolkit.readers import counted
from ....toolkit.reports import DIGITS, HOUR, clock, duration, number, percent, title_of
from ..reports.crane_paths import chart, crane_work, truck_work
from ..wall_clock import dated, on_the_clock
from .bay_sheets import crane_split, cross_sections
from .bounds import limits
from .data import Ship, loads
from .schedules import LIFTS
from .work_lists import KINDS, legend, listed_rows, work_lists

_COLUMNS = {"crane", "truck", "crane_start", "handover"}
_WAITS = {"blocked": "blocked", "gives way": "giving way", "no gang": "no gang"}
_LIMITS_NAMED = 3

Work = Mapping[str, Sequence[Activity]]


def report(instance: Instance, result: Result) -> Report:
    """A variant may have a schedule of its own, with other columns or resources. It then gets the usual outputs."""
    data: Ship = instance.data
    work = crane_work(result)
    if not (work and result.schedule[0].keys() >= _COLUMNS):
        return Report()
    is_call = bool(data.is_call) or any(activity.kind in ("loading", "restow") for activity in result.activities)
    rows, labels = listed_rows(instance, result), {"vessel": data.vessel_title, "start_time": data.clock_zero}
    heading = [data.vessel_title, data.clock_zero and f"work starts {dated(data.clock_zero, 0)}"]
    sheets = [legend(data, rows, is_call), crane_split(data, rows), *cross_sections(data, rows)]
    return Report(
        heading="; ".join(filter(None, [heading[0] or instance.name, heading[1]])),
        figures={key: text for key, text in labels.items() if text},
        lines=[
            *filter(None, heading),
            *_trucks(data, result, work),
            *_dual_cycling(data, result),
            *_what_binds(data, result),
        ],
        tables=_cranes(data, work, is_call),
        lists=[*sheets, *work_lists(data, rows, is_call)],
        charts=[chart(title_of(result), result, data)],
        timeline=list(work),
    )


def _total(activities: Iterable[Activity], *kinds: str) -> float:
    return sum(activity.end - activity.start for activity in activities if activity.kind in kinds)


def _last_end(activities: Iterable[Activity]) -> float:
    return max(activity.end for activity in activities)


def _seconds(time: float) -> str:
    return f"{number(round(time, 1), DIGITS)} s ({duration(time)})"


def _trucks(data: Ship, result: Result, cranes: Work) -> Iterator[str]:
    """Without trucks, the ship can sail at the makespan."""
    work, end = truck_work(result), result.objective
    if work or data.clock_zero:
        sailing = max(map(_last_end, cranes.values()))
        when = f", on {dated(data.clock_zero, sailing)}" if data.clock_zero else ""
        yield f"the ship can sail after {_seconds(sailing)}{when}"
    if work and end:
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
    """Name the highest bound of each resource. A variant, or a short run, may lack some. Kept jobs have none."""
    highest: dict[str, str] = {}
    is_bounded = result.bounds and not any(map(is_kept, result.schedule))
    for bound, name in sorted(limits(data), key=lambda limit: -limit[0].value) if is_bounded else ():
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
    lifts = ["crane", "bays", *(f"{kind}s" for kind in KINDS.values()), "moves/h", "hatch moves"]
    unmanned = ["No gang: waits for one that has time for the next lift."] if len(data.gang_table) else []
    return [
        table("Cranes", lifts, "These count lifts. Moves/h leaves out covers, and the time without a gang."),
        table(
            "Cranes' times", ["crane", "blocked", "gives way", *["no gang"] * len(unmanned), "ends"], waits, *unmanned
        ),
    ]


def _figures(data: Ship, name: str, work: Sequence[Activity]) -> dict[str, Any]:
    counts, bays = Counter(activity.kind for activity in work), data.bay[[activity.job for activity in work]]
    waits = {column: _total(work, kind) for column, kind in _WAITS.items()}
    boxes, end = sum(counts[kind] for kind in LIFTS if kind != "cover"), _last_end(work)
    manned = end - waits["no gang"]
    return {
        "crane": int(name.split()[-1]),
        "bays": f"{bays.min()}-{bays.max()}",
        "boxes": boxes,
        **{f"{word}s": counts[kind] for kind, word in KINDS.items()},
        "moves/h": f"{boxes * HOUR / manned:.1f}" if manned else "-",
        "hatch moves": counts["hatch move"],
        **{column: f"{number(round(time, 1), DIGITS)} ({clock(time)})" for column, time in waits.items()},
        "ends": f"{number(round(end, 1), DIGITS)} ({on_the_clock(data.clock_zero, end)})",
    }
