"""The yard trucks' trips, which are the same for one crane and for a ship."""

from typing import Any

from ...toolkit import Activity, Floats, Vary

YARD_TIME = 60.0
"""Stacking a box takes this long where nothing says otherwise. It is our own guess."""


def dispatch(trucks: Floats, now: float, back: float) -> None:
    """Send off the first truck `now`, to be `back` later.

    The insertion keeps the order, with no branch to mispredict.
    """
    later = back
    for k in range(len(trucks) - 1):
        trucks[k] = max(now, min(trucks[k + 1], later))
        later = max(trucks[k + 1], back)
    trucks[len(trucks) - 1] = later


def scenario(data: Any, vary: Vary) -> Any:
    """Each lift, drive out and drive back varies by itself. Setups and yard times stay."""
    lifts, out, back = vary(data.crane_time), vary(data.travel_time), vary(data.travel_time)
    return data._replace(crane_time=lifts, travel_time=out, return_time=back, integral=False)


def drive_back(data: Any, job: int) -> float:
    return float(data.return_time[job] if len(data.return_time) else data.travel_time[job])


def trip(job: int, truck: int, handover: float, travel: float, served: float, completion: float) -> list[Activity]:
    """List what a truck does with a discharged box. The yard begins to stack it at `served`."""
    name, arrival = f"truck {truck}", handover + travel
    return [
        Activity(job, name, "loaded", handover, arrival),
        Activity(job, name, "queueing", arrival, served, idle=True),
        Activity(job, name, "yard", served, completion),
        Activity(job, name, "empty", completion, completion + travel),
    ]
