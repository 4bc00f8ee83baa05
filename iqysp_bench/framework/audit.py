"""The check of a finished result. It runs nothing compiled and trusts no algorithm."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from .errors import place_of
from .instance import Instance
from .numbers import exceeds, plain, same
from .problem import Problem, interpret
from .schedule import Activity, Schedule, job_rows


def sequence_faults(instance: Instance, sequence: Sequence[int]) -> list[str]:
    """Missing and repeated jobs, and broken precedence."""
    ids, counts = instance.jobs, Counter(sequence)
    faults = [f"job {ids[job]!r} is missing" for job in range(instance.size) if job not in counts]
    faults += [f"job {ids[job]!r} comes {count} times" for job, count in counts.items() if count > 1]
    place = np.full(instance.size, -1)
    place[list(sequence)] = range(len(sequence))
    first, second = place[instance.precedence].T
    broken = instance.precedence[(first > second) & (second >= 0)]
    return faults + [f"job {ids[a]!r} must come before job {ids[b]!r}" for a, b in broken]


def examine(
    problem: Problem, instance: Instance, sequence: Sequence[int], objective: float
) -> tuple[Schedule | None, list[str]]:
    """The sequence's schedule, if the problem offers one, and all that is wrong with it or with `objective`."""
    if faults := sequence_faults(instance, sequence):
        return None, faults
    schedule = problem.schedule(instance, sequence) if problem.schedule else None
    witnesses = {}
    if schedule:
        witnesses["its schedule"] = schedule.objective
        faults += _overlaps(instance, schedule.activities)
        if problem.audit:
            witnesses["the audit"], faults_found = problem.audit(instance, sequence, job_rows(schedule, sequence))
            faults += faults_found
    if problem.decode or not schedule:
        witnesses["plain Python"] = interpret(problem, instance.data, sequence)
    for witness, value in witnesses.items():
        if not same(value, objective):
            decoder = place_of(problem.step or problem.decode)
            faults.append(f"{decoder}: the decoder gives {plain(objective)}, but {witness} gives {plain(value)}")
    return schedule, faults


def _overlaps(instance: Instance, activities: Sequence[Activity]) -> Iterator[str]:
    lasting = sorted((a.resource, a.start, a.end, a.job) for a in activities if not same(a.start, a.end))
    for resource, start, end, job in lasting:
        if end < start:
            yield f"{resource} ends job {instance.jobs[job]!r} before it starts"
    for (resource, _, end, job), (other, start, _, following) in pairwise(lasting):
        if resource == other and exceeds(end, start):
            yield f"{resource} has jobs {instance.jobs[job]!r} and {instance.jobs[following]!r} at once"
