"""The timed schedule that any problem can offer, for tables, charts and checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

Row: TypeAlias = Mapping[str, float | str]


class Activity(NamedTuple):
    """`resource` spends the time from `start` to `end` on job number `job`. An `idle` one is only waiting."""

    job: int
    resource: str
    kind: str
    start: float
    end: float
    idle: bool = False


@dataclass(frozen=True)
class Schedule:
    """`rows` has one row of named times per job, in sequence order; it defaults to each job's start and end."""

    objective: float
    activities: Sequence[Activity]
    rows: Sequence[Row] = ()


def job_rows(schedule: Schedule, sequence: Sequence[int]) -> Sequence[Row]:
    if schedule.rows:
        return schedule.rows
    spans: dict[int, list[float]] = {job: [] for job in sequence}
    for activity in schedule.activities:
        spans[activity.job] += activity.start, activity.end
    return [{"start": min(times, default=0), "end": max(times, default=0)} for times in spans.values()]
