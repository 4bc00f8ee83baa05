"""How a schedule uses its resources."""

import re
from collections.abc import Sequence

from ..framework.result import Result
from ..framework.schedule import Activity


def by_resource(activities: Sequence[Activity]) -> dict[str, list[Activity]]:
    """Group the activities by resource, in natural order: machine 10 follows machine 9."""
    grouped: dict[str, list[Activity]] = {}
    for activity in activities:
        grouped.setdefault(activity.resource, []).append(activity)
    return dict(sorted(grouped.items(), key=lambda item: re.sub(r"\d+", lambda digits: digits[0].zfill(9), item[0])))


def horizon(result: Result) -> float:
    """Return the time that utilisation is a share of: the makespan, or else the last activity's end."""
    if makespan := result.objective if result.objective_name == "makespan" else result.measures.get("makespan"):
        return makespan
    return max((activity.end for activity in result.activities), default=0)


def busy_time(activities: Sequence[Activity], resource: str, until: float) -> float:
    return sum(min(a.end, until) - min(a.start, until) for a in activities if a.resource == resource and not a.idle)
