"""Fitting jobs to the pool: a beam search along a route, over which choice goes next and which job of its task.

A node is ranked by when each *resource* would finish if it lost no more time: each choice along the rest of its route,
and the pool together. The rank is a soft maximum of these, so a resource counts for more the nearer it is to being
the last. It hardens as the end comes near.
"""

import math
from typing import NamedTuple

from ...framework.arrays import Floats, FloatTable, Ints, IntTable
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import Decoder, broken, choice_of, copy, job_of, lag, score, step, value
from .outline import NONE, Ground

WINDOW = 60
"""A choice may reach so many places ahead in its route."""
CLOCK, WORK_LEFT, HEAD, TAKEN, LAST = 0, 1, 0, 1, 2
"""In a node's `times`, each choice has its last end and the work left on its route. In `progress`, it has the first
place that it has not done, the places done from there as bits, and its last item."""
LATEST, DEMAND_LEFT, LAST_ITEM, KEY = -1, -2, -1, -2
"""These end the two rows."""
PLACE_BITS = 16

_BISECTIONS = 16
_WORST = 1e300
"""This stands in for a rank that is no number."""


class Places(NamedTuple):
    """This holds what the search knows of each place of the route."""

    items: Ints
    end: Ints
    time: Floats
    pause: Floats
    """The choice is held back for so long before the job. `time` includes that."""
    lead: Floats
    needs: Ints
    """Bit WINDOW - d is set if the job d places earlier is a predecessor."""
    gates: IntTable
    lags: FloatTable
    """By place and choice: the place that this choice must reach, or 0, so long before the task may begin."""
    urgency: Floats
    """A task's urgency is the time by which other choices' work that waits for it outlasts its own choice's."""
    keys: IntTable
    """A node's hash has one of these for each place that is done, and one for each choice's last job."""
    last_return: float
    """A helper is expected to save this much of its last job's demand."""


class Nodes(NamedTuple):
    states: FloatTable
    times: FloatTable
    progress: IntTable


class Beam(NamedTuple):
    nodes: Nodes
    following: Nodes
    rank: Floats
    origin: Ints
    """A child's origin packs its parent and its place."""
    key: Ints
    buckets: Ints
    trail: Ints
    """The trail has the origins of all nodes, layer after layer."""
    turn: Floats
    is_open: Ints
    finish: Floats
    """For the node in hand, these say when each choice asks for the pool, whether it may, and when it would end."""
    scratch: Floats
    state: Floats


class BeamSettings(NamedTuple):
    width: int
    """A layer keeps at most so many nodes."""
    branching: int
    """A choice takes one of so many jobs."""
    max_wait: float
    """The pool may wait this long for one choice while another is ready."""
    softness: float
    """The soft maximum's temperature is this much for each job left."""
    pool_weight: float


@inline
def _next_left(head: int, taken: int, place: int) -> int:
    place += 1
    while place - head < WINDOW and taken >> (place - head) & 1:
        place += 1
    return place


@inline
def _left_after(decoder: Decoder, places: Places, nodes: Nodes, node: int, place: int) -> tuple[float, int]:
    """Return the work left to a choice and its new head, if it takes the job at `place` next."""
    items, progress, choice = places.items, nodes.progress[node], choice_of(places.items[place])
    head, taken, last = progress[3 * choice + HEAD], progress[3 * choice + TAKEN], progress[3 * choice + LAST]
    left = nodes.times[node, 2 * choice + WORK_LEFT] - places.time[place] - lag(decoder, last, items[head])
    after = _next_left(head, taken, place)
    if place == head:
        return left, after
    before = place - 1
    while taken >> (before - head) & 1:
        before -= 1
    left -= lag(decoder, items[before], items[place]) + lag(decoder, items[place], items[after])
    return left + lag(decoder, items[before], items[after]) + lag(decoder, items[place], items[head]), head


@inline
def _take(
    decoder: Decoder, ground: Ground, places: Places, nodes: Nodes, node: int, place: int, state: Floats
) -> float:
    """Leave the state after this job in `state`, and return the job's end."""
    clock = ground.clock[choice_of(places.items[place])]
    copy(nodes.states[node], state)
    state[clock] += places.pause[place]
    step(decoder, state, nodes.progress[node, LAST_ITEM], places.items[place])
    return float(state[clock])


@inline
def _turn(decoder: Decoder, ground: Ground, places: Places, clock: float, last: int, head: int) -> float:
    item = places.items[head]
    return (
        math.inf if item == NONE else clock + places.pause[head] + lag(decoder, last, item) + ground.asks[job_of(item)]
    )


@inline
def _rank(
    decoder: Decoder, ground: Ground, places: Places, beam: Beam, settings: BeamSettings, node: int, place: int
) -> float:
    item, times, finish = places.items[place], beam.nodes.times[node], beam.scratch
    job, choice, end = (
        job_of(item),
        choice_of(item),
        _take(decoder, ground, places, beam.nodes, node, place, beam.state),
    )
    left, head = _left_after(decoder, places, beam.nodes, node, place)
    now, helped = end - ground.time[job, choice] + ground.asks[job], math.inf
    for entry in ground.pool:
        helped = min(helped, beam.state[entry])
    helped, ended = max(now, helped), max(times[LATEST], end + lag(decoder, item, NONE))
    latest, wanted = ended, _turn(decoder, ground, places, end, item, head)
    finish[choice] = end + left + places.urgency[head] + max(0.0, helped - wanted)
    for other in range(len(finish)):
        if other != choice:
            finish[other] = beam.finish[other] + max(0.0, helped - beam.turn[other])
            wanted = min(wanted, beam.turn[other]) if beam.is_open[other] else wanted
        latest = max(latest, finish[other])
    wanted, pool = max(now, wanted) if wanted < math.inf else now, times[DEMAND_LEFT] - ground.demand[job]
    for entry in ground.pool:
        pool += max(wanted, beam.state[entry])
    pool = pool / len(ground.pool) - places.last_return
    latest, softness = max(latest, pool), settings.softness
    total = math.exp((ended - latest) / softness) + settings.pool_weight * math.exp((pool - latest) / softness)
    for time in finish:
        total += math.exp((time - latest) / softness)
    return float(latest + softness * math.log(total))


@inline
def _first_in_turn(decoder: Decoder, ground: Ground, places: Places, beam: Beam, node: int) -> int:
    """Fill in `turn`, `is_open` and `finish`, and return the choice that asks first."""
    times, progress, first, earliest = beam.nodes.times[node], beam.nodes.progress[node], NONE, math.inf
    for choice in range(len(beam.turn)):
        head, clock = progress[3 * choice + HEAD], times[2 * choice + CLOCK]
        beam.turn[choice] = _turn(decoder, ground, places, clock, progress[3 * choice + LAST], head)
        beam.finish[choice] = clock + times[2 * choice + WORK_LEFT] + places.urgency[head]
        is_open = places.items[head] != NONE
        for other in range(len(beam.turn)):
            is_open &= progress[3 * other + HEAD] >= places.gates[head, other]
        beam.is_open[choice] = is_open
        if is_open and (first == NONE or beam.turn[choice] - places.lead[head] < earliest):
            first, earliest = choice, beam.turn[choice] - places.lead[head]
    return first


@inline
def _deadline(decoder: Decoder, ground: Ground, places: Places, beam: Beam, node: int) -> tuple[int, float]:
    """Return the choice that asks first, and when it could be served. One that faces a long wait is put back."""
    nodes, helped, now = beam.nodes, math.inf, 0.0
    for entry in ground.pool:
        helped = min(helped, nodes.states[node, entry])
    for entry in ground.clock:
        now = max(now, nodes.states[node, entry])
    while True:
        first = _first_in_turn(decoder, ground, places, beam, node)
        head = nodes.progress[node, 3 * first + HEAD]
        job = job_of(places.items[head])
        start, expected = _take(decoder, ground, places, nodes, node, head, beam.state), beam.turn[first]
        start, expected = start - ground.time[job, first], expected - ground.asks[job]
        if not start > max(expected, now) + ground.patience:
            return first, max(beam.turn[first], helped) - places.lead[head]
        nodes.times[node, 2 * first + CLOCK] += start - expected


@inline
def _add_child(beam: Beam, count: int, rank: float, origin: int, key: int, mask: int) -> int:
    """Of children with the same jobs done and the same last jobs, only the best stays. Returns the new count."""
    rival = beam.buckets[key & mask]
    if rival >= count or beam.key[rival] != key:
        beam.buckets[key & mask] = rival = count
        count += 1
    elif beam.rank[rival] <= rank:
        return count
    beam.rank[rival], beam.origin[rival], beam.key[rival] = rank, origin, key
    return count


@inline
def _child_key(places: Places, progress: Ints, place: int) -> int:
    item, keys = places.items[place], places.keys
    last = progress[3 * choice_of(item) + LAST]
    return int(progress[KEY] ^ keys[0, place] ^ keys[1, job_of(item)] ^ (keys[1, job_of(last)] if last != NONE else 0))


@inline
def _expand(decoder: Decoder, ground: Ground, places: Places, beam: Beam, settings: BeamSettings, size: int) -> int:
    """List the layer's children, and return their count."""
    count, mask = 0, 1
    while mask < min(len(beam.buckets) - 1, 4 * size * settings.branching):
        mask = 2 * mask + 1
    for node in range(size):
        progress, (first, deadline) = beam.nodes.progress[node], _deadline(decoder, ground, places, beam, node)
        for choice in range(len(beam.turn)):
            head, taken, tried = progress[3 * choice + HEAD], progress[3 * choice + TAKEN], 0
            is_due = beam.is_open[choice] and beam.turn[choice] - places.lead[head] <= deadline + settings.max_wait
            for offset in range(min(WINDOW, places.end[head] - head) if is_due or choice == first else 0):
                place = head + offset
                if taken >> offset & 1 or places.needs[place] >> (WINDOW - offset) & ~taken:
                    continue
                if count == len(beam.rank):
                    return count
                rank = _rank(decoder, ground, places, beam, settings, node, place)
                rank = rank if rank < math.inf else _WORST
                count = _add_child(
                    beam, count, rank, node << PLACE_BITS | place, _child_key(places, progress, place), mask
                )
                tried += 1
                if tried == settings.branching:
                    break
    return count


@inline
def _thresholds(ranks: Floats, width: int) -> tuple[float, float]:
    """Return two ranks, close together, between which the best `width` end."""
    low, high = math.inf, -math.inf
    for rank in ranks:
        low, high = min(low, rank), max(high, rank)
    for _ in range(_BISECTIONS if len(ranks) > width > 1 else 0):
        middle, count = (low + high) / 2, 0
        for k in range(len(ranks)):
            count += ranks[k] <= middle
        low, high = (middle, high) if count <= width else (low, middle)
    return low, high


@inline
def _write_child(
    decoder: Decoder, ground: Ground, places: Places, nodes: Nodes, origin: int, to: Nodes, child: int
) -> None:
    node, place, times, progress = (
        origin >> PLACE_BITS,
        origin & (1 << PLACE_BITS) - 1,
        to.times[child],
        to.progress[child],
    )
    item, end = places.items[place], _take(decoder, ground, places, nodes, node, place, to.states[child])
    choice, (left, head) = choice_of(item), _left_after(decoder, places, nodes, node, place)
    copy(nodes.times[node], times)
    copy(nodes.progress[node], progress)
    former, progress[KEY] = progress[3 * choice + HEAD], _child_key(places, progress, place)
    times[2 * choice + CLOCK], times[2 * choice + WORK_LEFT] = end, left
    times[LATEST] = max(times[LATEST], end + lag(decoder, item, NONE))
    times[DEMAND_LEFT] -= ground.demand[job_of(item)]
    progress[3 * choice + TAKEN] = (progress[3 * choice + TAKEN] | 1 << (place - former)) >> (head - former)
    progress[3 * choice + HEAD], progress[3 * choice + LAST], progress[LAST_ITEM] = head, item, item
    for other in range(len(ground.clock) if head == places.end[former] else 0):
        waiting = progress[3 * other + HEAD]
        if places.gates[waiting, choice] == head:
            setup = lag(decoder, progress[3 * other + LAST], places.items[waiting])
            times[2 * other + CLOCK] = max(times[2 * other + CLOCK], end + places.lags[waiting, choice] - setup)


@kernel
def advance(
    decoder: Decoder,
    ground: Ground,
    places: Places,
    beam: Beam,
    settings: BeamSettings,
    starts: Ints,
    first: int,
    end: int,
) -> int:
    """Make the layers from `first` to `end`, and return how many children that has ranked.

    Layer k lies in the trail from `starts[k]`. After the last, `rank` has the nodes' scores.
    """
    ranked, jobs, nodes, following = 0, len(ground.group), beam.nodes, beam.following
    for layer in range(first, end):
        softness = settings.softness * (jobs - layer)
        now = BeamSettings(settings.width, settings.branching, settings.max_wait, softness, settings.pool_weight)
        count = _expand(decoder, ground, places, beam, now, starts[layer + 1] - starts[layer])
        (low, high), size = _thresholds(beam.rank[:count], settings.width), 0
        for floor, ceiling in ((-math.inf, low), (low, high)):
            for child in range(count):
                if size < settings.width and floor < beam.rank[child] <= ceiling:
                    _write_child(decoder, ground, places, nodes, beam.origin[child], following, size)
                    beam.trail[starts[layer + 1] + size] = beam.origin[child]
                    size += 1
        starts[layer + 2], ranked = starts[layer + 1] + size, ranked + count
        for node in range(size):
            copy(following.states[node], nodes.states[node])
            copy(following.times[node], nodes.times[node])
            copy(following.progress[node], nodes.progress[node])
            if layer + 1 == jobs:
                objective = value(decoder, nodes.states[node], nodes.progress[node, LAST_ITEM])
                beam.rank[node] = score(objective, broken(decoder, nodes.states[node]))
    return ranked
