"""Boxes onto trucks: a beam search along a route, over which crane goes next and which box of its share it takes.

A node is ranked by when each *resource* would finish if it lost no more time: each crane along the rest of its route,
and the trucks together. The rank is a soft maximum of these, so a resource counts for more the nearer it is to being
the last. It hardens as the end comes near.
"""

import math
from typing import NamedTuple

from .....toolkit import Floats, FloatTable, Ints, IntTable
from .....toolkit.kernels import copy, inline, kernel
from ...one_crane import decoders
from .route import MARK, Quay, Route, link

WINDOW = 60
"""How far a crane may reach ahead in its route."""
CLOCK, OWED, HEAD, TAKEN, LAST = 0, 1, 0, 1, 2
"""For each crane of a node: its last handover and the work left on its route; the first place that it has not done,
the places done from there as bits, and its last job."""
MAKESPAN, TRUCK_WORK, TRUCKS = range(3)
PLACE_BITS = 16

_BISECTIONS = 16
_TRUCK_WEIGHT = 2.0

_dispatch = inline(decoders.dispatch)


class Lookups(NamedTuple):
    """What the search needs to know of each place of the route."""

    needs: Ints
    """Bit WINDOW - d is set if the job d places earlier is a predecessor."""
    gates: IntTable
    """By place and crane: the place that this crane must reach before the share may begin."""
    lags: FloatTable
    """And the time that it then takes to make way."""
    urgency: Floats
    """By how much other cranes' work that waits for the share outlasts its own crane's."""
    keys: IntTable
    """Random numbers: for a place being done, and for a job being its crane's last."""
    last_return: float
    """What a truck is expected to save by not coming back from its last box."""


class Nodes(NamedTuple):
    times: FloatTable
    marks: IntTable
    pool: FloatTable
    """The makespan so far, the sum of the trucks' clocks and of the trips left, and those clocks in rising order."""
    key: Ints


class Beam(NamedTuple):
    nodes: Nodes
    following: Nodes
    rank: Floats
    origin: Ints
    """Of each child: its parent and its place."""
    key: Ints
    buckets: Ints
    trail: Ints
    """The origins of all nodes, layer after layer."""
    ready: Floats
    finish: Floats
    scratch: Floats
    """By crane, for the node in hand: when it can have lifted its next job, and when it would finish."""


class BeamSettings(NamedTuple):
    width: int
    branching: int
    """The boxes that a crane chooses among. With 0, it keeps to its route, and trucks go first come, first served."""
    patience: float
    """How long a truck may wait for a crane while another is ready."""
    softness: float
    """Of the maximum, for each job left."""


@inline
def _is_open(quay: Quay, route: Route, lookups: Lookups, marks: Ints, crane: int) -> bool:
    head = marks[3 * crane + HEAD]
    if route.jobs[head] == MARK:
        return False
    for ahead in range(crane + 1, quay.cranes):  # noqa: SIM110
        if marks[3 * ahead + HEAD] < lookups.gates[head, ahead]:
            return False
    return True


@inline
def _next_left(head: int, taken: int, place: int) -> int:
    place += 1
    while place - head < WINDOW and taken >> (place - head) & 1:
        place += 1
    return place


@inline
def _taking(quay: Quay, route: Route, nodes: Nodes, node: int, crane: int, place: int) -> tuple[float, float, int]:
    """If the crane takes the job at `place` next: the handover, the work that it then has left, and its new head."""
    times, marks, jobs = nodes.times[node], nodes.marks[node], route.jobs
    head, taken, last, job = marks[3 * crane + HEAD], marks[3 * crane + TAKEN], marks[3 * crane + LAST], jobs[place]
    handover = times[2 * crane + CLOCK] + link(quay, last, job) + quay.lift[job]
    if quay.trip[job] >= 0:
        handover = max(handover, nodes.pool[node, TRUCKS])
    owed = times[2 * crane + OWED] - quay.lift[job] - link(quay, last, jobs[head])
    after = _next_left(head, taken, place)
    if place == head:
        return handover, owed, after
    before = place - 1
    while taken >> (before - head) & 1:
        before -= 1
    owed += link(quay, jobs[before], jobs[after]) - link(quay, jobs[before], job) - link(quay, job, jobs[after])
    return handover, owed + link(quay, job, jobs[head]), head


@inline
def _rank(quay: Quay, route: Route, lookups: Lookups, beam: Beam, node: int, place: int, softness: float) -> float:
    crane, job, pool, finish = route.crane[place], route.jobs[place], beam.nodes.pool[node], beam.scratch
    handover, owed, head = _taking(quay, route, beam.nodes, node, crane, place)
    ready = math.inf
    if route.jobs[head] != MARK:
        ready = handover + link(quay, job, route.jobs[head]) + quay.lift[route.jobs[head]]
    gone = int(quay.trip[job] >= 0)
    back = handover + quay.trip[job] if gone else math.inf
    next_truck = max(handover, min(back, pool[TRUCKS + gone] if gone < quay.fleet else math.inf))
    latest, next_box = max(pool[MAKESPAN], handover + quay.delivery[job]), ready
    makespan = latest
    for other in range(quay.cranes):
        if other == crane:
            finish[other] = handover + owed + lookups.urgency[head] + max(0.0, next_truck - ready)
        else:
            finish[other] = beam.finish[other] + max(0.0, next_truck - abs(beam.ready[other]))
            next_box = min(next_box, beam.ready[other]) if beam.ready[other] >= 0 else next_box
        latest = max(latest, finish[other])
    work = pool[TRUCK_WORK] + gone * (handover - pool[TRUCKS])
    next_box = max(handover, next_box) if next_box < math.inf else handover
    for clock in pool[TRUCKS + gone :]:
        if clock >= next_box:
            break
        work += next_box - clock
    trucks = work / quay.fleet - lookups.last_return
    latest = max(latest, trucks)
    total = math.exp((makespan - latest) / softness) + _TRUCK_WEIGHT * math.exp((trucks - latest) / softness)
    for time in finish:
        total += math.exp((time - latest) / softness)
    return float(latest + softness * math.log(total))


@inline
def _survey(quay: Quay, route: Route, lookups: Lookups, beam: Beam, node: int) -> int:
    """Fills in `ready`, negated for a crane that has to give way, and `finish`. Returns the crane that is first."""
    times, marks, first = beam.nodes.times[node], beam.nodes.marks[node], -1
    for crane in range(quay.cranes):
        head, clock = marks[3 * crane + HEAD], times[2 * crane + CLOCK]
        job = route.jobs[head]
        ready = math.inf if job == MARK else clock + link(quay, marks[3 * crane + LAST], job) + quay.lift[job]
        beam.finish[crane] = clock + times[2 * crane + OWED] + lookups.urgency[head]
        if _is_open(quay, route, lookups, marks, crane):
            beam.ready[crane] = ready
            first = crane if first < 0 or ready < beam.ready[first] else first
        else:
            beam.ready[crane] = -ready - 1
    return first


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
def _child_key(route: Route, lookups: Lookups, nodes: Nodes, node: int, place: int) -> int:
    last = nodes.marks[node, 3 * route.crane[place] + LAST]
    return int(
        nodes.key[node] ^ lookups.keys[0, place] ^ lookups.keys[1, route.jobs[place] + 1] ^ lookups.keys[1, last + 1]
    )


@inline
def _expand(
    quay: Quay, route: Route, lookups: Lookups, beam: Beam, settings: BeamSettings, size: int, softness: float
) -> int:
    """Lists the layer's children, and returns their count."""
    nodes, count, mask = beam.nodes, 0, 1
    while mask < min(len(beam.buckets) - 1, 4 * size * settings.branching):
        mask = 2 * mask + 1
    for node in range(size):
        first = _survey(quay, route, lookups, beam, node)
        deadline = max(beam.ready[first], nodes.pool[node, TRUCKS]) + settings.patience
        for crane in range(quay.cranes):
            if crane != first and not (settings.branching and 0 <= beam.ready[crane] <= deadline):
                continue
            head, taken = nodes.marks[node, 3 * crane + HEAD], nodes.marks[node, 3 * crane + TAKEN]
            tried = 0
            for offset in range(min(WINDOW, route.end[head] - head)):
                place = head + offset
                if taken >> offset & 1 or lookups.needs[place] >> (WINDOW - offset) & ~taken:
                    continue
                if count == len(beam.rank):
                    return count
                rank = _rank(quay, route, lookups, beam, node, place, softness)
                key = _child_key(route, lookups, nodes, node, place)
                count = _add_child(beam, count, rank, node << PLACE_BITS | place, key, mask)
                tried += 1
                if tried >= settings.branching:
                    break
    return count


@inline
def _thresholds(ranks: Floats, width: int) -> tuple[float, float]:
    """Two ranks, close together, between which the best `width` end."""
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
def _write(quay: Quay, route: Route, lookups: Lookups, beam: Beam, origin: int, child: int) -> None:
    node, place, nodes, following = origin >> PLACE_BITS, origin & (1 << PLACE_BITS) - 1, beam.nodes, beam.following
    crane, job = route.crane[place], route.jobs[place]
    times, marks, pool = following.times[child], following.marks[child], following.pool[child]
    copy(nodes.times[node], times)
    copy(nodes.marks[node], marks)
    copy(nodes.pool[node], pool)
    following.key[child] = _child_key(route, lookups, nodes, node, place)
    handover, owed, head = _taking(quay, route, nodes, node, crane, place)
    former = marks[3 * crane + HEAD]
    times[2 * crane + CLOCK], times[2 * crane + OWED] = handover, owed
    marks[3 * crane + TAKEN] = (marks[3 * crane + TAKEN] | 1 << (place - former)) >> (head - former)
    marks[3 * crane + HEAD], marks[3 * crane + LAST] = head, job
    pool[MAKESPAN] = max(pool[MAKESPAN], handover + quay.delivery[job])
    if quay.trip[job] >= 0:
        pool[TRUCK_WORK] += handover - pool[TRUCKS]
        _dispatch(pool[TRUCKS:], 0.0, handover + quay.trip[job])
    for behind in range(crane if head == route.end[former] else 0):
        waiting = marks[3 * behind + HEAD]
        if lookups.gates[waiting, crane] == head:
            setup = link(quay, marks[3 * behind + LAST], route.jobs[waiting])
            times[2 * behind + CLOCK] = max(times[2 * behind + CLOCK], handover + lookups.lags[waiting, crane] - setup)


@kernel
def descend(
    quay: Quay, route: Route, lookups: Lookups, beam: Beam, settings: BeamSettings, starts: Ints, first: int, end: int
) -> int:
    """Make the layers from `first` to `end`. Layer k lies in the trail from `starts[k]`.

    Returns the children ranked.
    """
    ranked = 0
    for layer in range(first, end):
        softness = settings.softness * (len(quay.bay) - layer)
        count = _expand(quay, route, lookups, beam, settings, starts[layer + 1] - starts[layer], softness)
        low, high = _thresholds(beam.rank[:count], settings.width)
        size = 0
        for floor, ceiling in ((-math.inf, low), (low, high)):
            for child in range(count):
                if size < settings.width and floor < beam.rank[child] <= ceiling:
                    _write(quay, route, lookups, beam, beam.origin[child], size)
                    beam.trail[starts[layer + 1] + size] = beam.origin[child]
                    size += 1
        starts[layer + 2] = starts[layer + 1] + size
        for node in range(size):
            copy(beam.following.times[node], beam.nodes.times[node])
            copy(beam.following.marks[node], beam.nodes.marks[node])
            copy(beam.following.pool[node], beam.nodes.pool[node])
            beam.nodes.key[node] = beam.following.key[node]
        ranked += count
    return ranked
