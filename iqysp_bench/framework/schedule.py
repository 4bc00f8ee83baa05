"""The timed schedule that any problem can offer, for tables, charts and checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

Row: TypeAlias = Mapping[str, float | str]
KEPT: Row = {"kept": "yes"}
"""A row with this cell has been taken over from an earlier plan, whose times it keeps whatever has changed since."""


class Activity(NamedTuple):
    """An activity is the time that a resource spends on a job, and one bar of the Gantt chart.

    Parameters
    ----------
    job
        The job's number, from 0.
    resource
        The name of the resource. The activities of one resource must not overlap.
    kind
        What is done, such as "setup". The chart gives each kind a colour.
    start, end
        When it starts and ends.
    idle
        Whether the resource only waits.

    Examples
    --------
    >>> iq.Activity(0, "lathe", "setup", start=0, end=5)
    Activity(job=0, resource='lathe', kind='setup', start=0, end=5, idle=False)
    """

    job: int
    resource: str
    kind: str
    start: float
    end: float
    idle: bool = False


@dataclass(frozen=True)
class Schedule:
    """A schedule has the times of a sequence, as a problem's `schedule` returns them for tables, charts and checks.

    Parameters
    ----------
    objective
        The objective, which must be the decoder's.
    activities
        Each `Activity` of each resource.
    rows
        A mapping of named times for each job, in the order of the sequence. By default they are its `start` and `end`.

    Examples
    --------
    >>> def schedule(instance, sequence):
    ...     ends = np.cumsum(instance.data[sequence])
    ...     bars = [iq.Activity(j, "oven", "bake", end - instance.data[j], end) for j, end in zip(sequence, ends)]
    ...     return iq.Schedule(ends.sum(), bars)
    >>> _ = iq.register(iq.Problem("oven", decode=lambda time, jobs: time[jobs].cumsum().sum(), schedule=schedule))
    >>> iq.solve(iq.Instance(np.array([4, 1]), 2, problem="oven"), evaluations=20).to_dict()["schedule"]
    [{'job': '2', 'start': 0, 'end': 1}, {'job': '1', 'start': 1, 'end': 5}]
    """

    objective: float
    activities: Sequence[Activity]
    rows: Sequence[Row] = ()


def is_kept(row: Row) -> bool:
    return KEPT.items() <= row.items()


def job_rows(schedule: Schedule, sequence: Sequence[int]) -> Sequence[Row]:
    if schedule.rows:
        return schedule.rows
    spans: dict[int, list[float]] = {job: [] for job in sequence}
    for activity in schedule.activities:
        spans[activity.job] += activity.start, activity.end
    return [{"start": min(times, default=0), "end": max(times, default=0)} for times in spans.values()]
