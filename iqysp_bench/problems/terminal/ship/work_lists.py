"""The lists that go to the quay: one for each crane, and one for each truck."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from ....toolkit import KEPT, Instance, Result, Table
from ..wall_clock import dated, on_the_clock
from .data import FACTS, Ship
from .labels import goes_on
from .schedules import LIFTS

KINDS = dict(zip(LIFTS, ("discharge", "load", "restow", "cover"), strict=True))

Rows = Sequence[dict[str, Any]]


def listed_rows(instance: Instance, result: Result) -> Rows:
    """Return the schedule's rows, with what only the sheets for the quay show. `order` is on the crane's list."""
    data: Ship = instance.data
    by_job: dict[str, dict[str, Any]] = {
        str(row["job"]): {"crane_end": row["handover"], **row, "no_gang": 0.0} for row in result.schedule
    }
    for job, name in enumerate(instance.jobs):
        is_fetched = data.is_load[job] and by_job[name].get("yard_start") is not None
        by_job[name] |= {"bay": int(data.bay[job]), "row": int(data.row[job]), "tier": int(data.tier[job])}
        by_job[name] |= {"be_at": "block" if is_fetched else "quay", "way": "on" if goes_on(instance, job) else "off"}
    for activity in result.activities:
        row = by_job[instance.jobs[activity.job]]
        if activity.kind in KINDS:
            row["kind"] = KINDS[activity.kind]
        if activity.kind == "no gang":
            row["no_gang"] += activity.end - activity.start
    for rows in _by_resource(list(by_job.values()), "crane").values():
        for order, row in enumerate(rows, 1):
            row["order"] = order
    return list(by_job.values())


def _by_resource(rows: Rows, resource: str) -> dict[int, list[dict[str, Any]]]:
    """Where a crane or a truck has two handovers at one moment, its other times tell their order."""
    own, other = defaultdict(list), "crane_start" if resource == "crane" else "yard_start"
    for row in sorted(rows, key=lambda row: (row["handover"], row.get(other) or 0)):
        if row[resource] is not None:
            own[row[resource]].append(row)
    return dict(sorted(own.items()))


def legend(data: Ship, rows: Rows, is_call: bool) -> Table:
    event = "when a truck is to be at the quay or block" if is_call else "of a truck's handover"
    count = f"by the clock, from {dated(data.clock_zero, 0)}" if data.clock_zero else "h:mm:ss from the start"
    notes = [f"A list's time is {count}: of the lift, or {event}."]
    if any("marks" in row for row in rows):
        notes.append("Marks: DG is dangerous goods, with their class. OOG is out of gauge.")
    return Table("Sheets for the quay", notes=notes)


def work_lists(data: Ship, rows: Rows, is_call: bool) -> Iterator[Table]:
    """Yield each crane's jobs in their order, and then each truck's. Paper leaves out the columns in seconds."""
    known = {column for row in rows for column in row} | {"bay", "job"}
    about = [column for column in ("bay", "position", "job", "block", *FACTS, *KEPT) if column in known]
    waits = ["blocked", *["no_gang"] * bool(len(data.gang_table))]
    printed = {
        "crane": [*["kind"] * is_call, "time", "truck"],
        "truck": [*["kind", "be_at"] * is_call, "time", "crane"],
    }
    in_seconds = {
        "crane": ["crane_start", "handover", *["crane_end"] * is_call, *waits],
        "truck": ["handover", *["yard_start"] * is_call, "completion"],
    }
    for resource, shown in printed.items():
        header = ["order", *about, *shown, *in_seconds[resource]]
        layout: dict[str, Any] = {"words": header.index("time"), "printed": 1 + len(about) + len(shown)}
        for number, own in _by_resource(rows, resource).items():
            cells = [row | {"order": order, "time": _time(data, row, resource)} for order, row in enumerate(own, 1)]
            lines = [list(map(row.get, header)) for row in cells]
            yield Table(f"{resource.capitalize()} {number}", header, lines, folded=True, **layout)


def _time(data: Ship, row: dict[str, Any], resource: str) -> str:
    due = "crane_start" if resource == "crane" else "yard_start" if row["be_at"] == "block" else "handover"
    return on_the_clock(data.clock_zero, float(row[due]), exact=True)
