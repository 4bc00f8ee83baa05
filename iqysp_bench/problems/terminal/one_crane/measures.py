"""The measures of the one-crane problems: the sum of the jobs' completions, and that of the crane's setups."""

import numpy as np

from ....toolkit import Floats, Measure, Tally
from ..trucks import drive_back
from . import decoders
from .data import Terminal
from .decoders import CRANE, TRUCKS


def _add_completion(data: Terminal, state: Floats, tally: Floats, previous: int, job: int) -> None:
    tally[0] += state[CRANE] + data.travel_time[job] + data.yard_time


def _add_yard_completion(data: Terminal, state: Floats, tally: Floats, previous: int, job: int) -> None:
    if data.block[job] < 0:
        _add_completion(data, state, tally, previous, job)
    else:
        tally[0] += state[TRUCKS + min(data.trucks, len(data.crane_time)) + data.block[job]]


def _add_setup(data: Terminal, state: Floats, tally: Floats, previous: int, job: int) -> None:
    tally[0] += data.setup[previous, job]


def _add_load_setup(data: Terminal, state: Floats, tally: Floats, following: int, job: int) -> None:
    if following >= 0:
        tally[0] += data.setup[job, following]


def _load_setups(data: Terminal, state: Floats, tally: Floats, first: int) -> float:
    return float(tally[0] + data.setup[-1, first])


def _no_jobs(data: Terminal) -> Floats:
    return np.zeros(1 + len(data.crane_time))


def _note_job(data: Terminal, state: Floats, tally: Floats, following: int, job: int) -> None:
    """The tally is a count, and then the jobs from the last back."""
    tally[0] += 1
    tally[int(tally[0])] = job


def _load_flow_time(data: Terminal, state: Floats, tally: Floats, first: int) -> float:
    """Loading picks its trucks backward in time, and only then is timed forward, so this takes the whole sequence."""
    jobs = tally[1 : int(tally[0]) + 1].astype(np.int64)
    clocks, trucks = np.zeros(min(data.trucks, len(jobs))), np.empty(len(jobs), np.int64)
    following, crane = -1, 0.0
    for place, job in enumerate(jobs):
        truck = trucks[place] = clocks.argmin()
        crane = max(crane + (data.setup[job, following] if following >= 0 else 0) + data.crane_time[job], clocks[truck])
        clocks[truck], following = crane + _round_trip(data, job), job
    previous, crane, total, clocks[:] = -1, 0.0, 0.0, 0
    for place in range(len(jobs) - 1, -1, -1):
        job, truck = jobs[place], trucks[place]
        clocks[truck] = max(crane + data.setup[previous, job], clocks[truck] + _round_trip(data, job))
        previous, crane = job, clocks[truck] + data.crane_time[job]
        total += crane
    return float(total)


def _round_trip(data: Terminal, job: int) -> float:
    return float(data.travel_time[job] + drive_back(data, job) + data.yard_time)


DISCHARGE: dict[str, Measure] = {
    "makespan": decoders.makespan,
    "flow-time": Tally(_add_completion),
    "setup-time": Tally(_add_setup),
}
YARD = DISCHARGE | {"flow-time": Tally(_add_yard_completion)}
LOAD: dict[str, Measure] = {
    "makespan": decoders.load_makespan,
    "flow-time": Tally(_note_job, start=_no_jobs, value=_load_flow_time),
    "setup-time": Tally(_add_load_setup, value=_load_setups),
}
