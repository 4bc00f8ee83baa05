"""One sequence from a list for each crane. The lists do not say who goes first where cranes meet, or for a truck."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ....toolkit import Floats, Instance
from . import decoder
from .data import Ship
from .haulage import delivered
from .missing_covers import nearest_cranes

_FIRST_COME = [
    ("start", "call"),
    ("ready", "call"),
    ("call", "call"),
    ("start", "start"),
    ("ready", "ready"),
]
"""Each reading of "first come, first served" names the moment that decides who gets room, and who gets a truck."""
_MOST_STEPS = 5_000
"""Every order is tried if that takes no more steps of the decoder."""
_MOST_LOOKS = 10_000_000
"""At each job, each crane may look at all others. Only a ship with dozens of cranes gets fewer readings for this."""


class _NextLift(NamedTuple):
    """A job that its crane could do next: when it is set up, has room and a gang, and calls for a truck."""

    job: int
    crane: int
    ready: float
    start: float
    call: float


def merged(instance: Instance, cranes: Mapping[int, int]) -> dict[int, int]:
    """Reorder `cranes`, which maps jobs to cranes, to end no later than first come, first served.

    Each crane's own order stays. A job on no list, such as a hatch cover, goes to the first crane that needs it done
    or, if none does, to the one that makes it ready.
    """
    lists = _lists(cranes)
    lengths = [len(jobs) for jobs in lists.values()]
    orders = math.factorial(sum(lengths)) // math.prod(map(math.factorial, lengths))
    if orders * instance.size <= _MOST_STEPS:
        plans = _every_order(instance, lists)
    else:
        rules = [partial(_first_come, instance.data, *moments, side) for side in (1, -1) for moments in _FIRST_COME]
        affordable = max(1, _MOST_LOOKS // (instance.size * instance.data.cranes * len(lists)))
        plans = (dict(_served(instance, lists, rule)) for rule in rules[:affordable])
    return min(plans, key=partial(makespan, instance.data))


def in_given_order(instance: Instance, cranes: Mapping[int, int]) -> dict[int, int]:
    """Keep the order of `cranes` as far as precedence allows, and put in the jobs on no list as `merged` does."""
    places = {job: place for place, job in enumerate(cranes)}

    def place(lift: _NextLift) -> int:
        waiting = (places.get(job, len(places)) for job in instance.graph.successors(lift.job).tolist())
        return places[lift.job] if lift.job in places else min(waiting, default=-1)

    return dict(_served(instance, _lists(cranes), partial(min, key=place)))


def _lists(cranes: Mapping[int, int]) -> dict[int, list[int]]:
    lists = defaultdict(list)
    for job, crane in cranes.items():
        lists[crane].append(job)
    return lists


def makespan(data: Ship, plan: Mapping[int, int]) -> float:
    state = decoder.start(data)
    for job, crane in plan.items():
        decoder.step(data, state, -1, job, crane)
    return decoder.makespan(data, state, -1)


def _every_order(instance: Instance, lists: Mapping[int, Sequence[int]]) -> Iterator[dict[int, int]]:
    """Each pass repeats the picks of an earlier one up to some step, and notes the lifts that it then passes over."""
    untried: list[list[int]] = [[]]

    def pick(lifts: Sequence[_NextLift]) -> _NextLift:
        if len(made) < len(picks):
            made.append(picks[len(made)])
        else:
            untried.extend([*made, other] for other in range(1, len(lifts)))
            made.append(0)
        return lifts[made[-1]]

    while untried:
        picks = untried.pop()
        made: list[int] = []
        yield dict(_served(instance, lists, pick))


def _served(
    instance: Instance, lists: Mapping[int, Sequence[int]], pick: Callable[[Sequence[_NextLift]], _NextLift]
) -> Iterator[tuple[int, int]]:
    data, graph, state = instance.data, instance.graph, decoder.start(instance.data)
    queues = {crane: deque(lists.get(crane, ())) for crane in range(data.cranes)}
    unlisted = set(range(instance.size)).difference(*lists.values())
    waiting, above = np.diff(graph.before_start).tolist(), graph.flipped()
    unwanted = {job for job in unlisted if unlisted.issuperset(graph.successors(job).tolist())}
    lifts: dict[tuple[int, int], _NextLift] = {}

    def next_job(crane: int) -> tuple[int, int]:
        job = queues[crane][0]
        if unlisted and (covers := unlisted.intersection(above.successors(job).tolist())):
            return min(covers), nearest_cranes(data, min(covers), crane)[0]
        return job, crane

    def take_on_ready_ones(jobs: Iterable[int], crane: int) -> None:
        for job in jobs:
            if job in unwanted and not waiting[job]:
                queues[nearest_cranes(data, job, crane)[0]].appendleft(job)
                unlisted.discard(job)

    def is_own_fault(head: tuple[int, int]) -> bool:
        return not set(above.successors(head[0]).tolist()).isdisjoint(queues[head[1]])

    take_on_ready_ones(unwanted, min(lists, default=0))
    while heads := [next_job(crane) for crane, queue in queues.items() if queue]:
        # If no job is free to go, the lists break precedence. One goes regardless, and the check names it.
        free = [head for head in heads if not waiting[head[0]]] or [max(heads, key=is_own_fault)]
        lifts = {head: lifts.get(head) or _next_lift(data, state, *head) for head in free}
        chosen = pick(list(lifts.values()))
        yield chosen.job, chosen.crane
        decoder.step(data, state, -1, chosen.job, chosen.crane)
        if chosen.job in unlisted:
            unlisted.remove(chosen.job)
        else:
            queues[chosen.crane].popleft()
        for successor in (successors := graph.successors(chosen.job).tolist()):
            waiting[successor] -= 1
        take_on_ready_ones(successors, chosen.crane)
        lifts = {head: lift for head, lift in lifts.items() if not _meet(data, lift, chosen)}


def _next_lift(data: Ship, state: Floats, job: int, crane: int) -> _NextLift:
    ready = decoder.ready_time(data, state, job, crane)
    clear = max(ready, decoder.clear_time(data, state, job, crane))
    start, end = decoder.in_shift(data, state.copy(), job, crane, clear, 0.0)
    is_fetched = data.is_load[job] and data.needs_truck[job]
    return _NextLift(
        job, crane, ready, start, start - delivered(data, job, data.travel_time[job]) if is_fetched else end
    )


def _first_come(data: Ship, for_room: str, for_truck: str, side: int, lifts: Sequence[_NextLift]) -> _NextLift:
    """Of the cranes that need not give way, pick the first for a truck. The `side` of the rail settles ties."""
    queue = sorted(lifts[::side], key=attrgetter(for_room))
    return next(
        lift
        for lift in sorted(queue, key=attrgetter(for_truck))
        if not any(_meet(data, lift, rival) for rival in queue[: queue.index(lift)])
    )


def _meet(data: Ship, one: _NextLift, other: _NextLift) -> bool:
    lacking = decoder.lacking_bays(data, data.bay[one.job], one.crane, data.bay[other.job], other.crane)
    return one.crane == other.crane or bool(lacking > 0)
