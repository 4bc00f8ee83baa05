"""Boxes onto trucks: a beam search along a route, over which crane goes next and which box of its task it takes.

A node is ranked by when each *resource* would finish if it lost no more time: each crane along the rest of its route,
and the trucks together. The rank is a soft maximum of these, so a resource counts for more the nearer it is to being
the last. It hardens as the end comes near.
"""

import math
from typing import NamedTuple

from .....toolkit import Floats, FloatTable, Ints, IntTable
from .....toolkit.kernels import copy, inline, kernel
from ...trucks import dispatch
from .route import SEPARATOR, Route, ShipView, setup_of

WINDOW = 60
"""A crane may reach so many places ahead in its route."""
CLOCK, WORK_LEFT, HEAD, TAKEN, LAST = 0, 1, 0, 1, 2
"""In a node's `times`, each crane has its last handover and the work left on its route. In `progress`, it has the
first place that it has not done, the places done from there as bits, and its last job."""
MAKESPAN, TRUCK_WORK, TRUCKS = range(3)
PLACE_BITS = 16

_BISECTIONS = 16
_TRUCK_WEIGHT = 2.0

_dispatch = inline(dispatch)


class Tables(NamedTuple):
    """Holds what the search needs to know of each place of the route."""

    needs: Ints
    """Bit WINDOW - d is set if the job d places earlier is a predecessor."""
    gates: IntTable
    """For a place and a crane, the gate is the place that this crane must reach before the task may begin."""
    lags: FloatTable
    """A lag is the time that the crane takes to make way once it has reached the gate."""
    urgency: Floats
    """A task's urgency is the time by which other cranes' work that waits for it outlasts its own crane's."""
    keys: IntTable
    """A node's hash is made of these random numbers: one for a place being done, one for a job being a crane's last."""
    last_return: float
    """A truck is expected to save this time by not coming back from its last box."""


class Nodes(NamedTuple):
    times: FloatTable
    progress: IntTable
    pool: FloatTable
    """A pool has the makespan so far, the sum of the trucks' clocks and the trips left, and the sorted clocks."""
    key: Ints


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
    ready: Floats
    finish: Floats
    scratch: Floats
    """For the node in hand, `ready` says when each crane can have lifted its next job, and `finish` when it ends."""


class BeamSettings(NamedTuple):
    width: int
    """A layer keeps at most so many nodes."""
    branching: int
    """A crane chooses among so many boxes. With 0, it keeps to its route, and trucks go first come, first served."""
    max_wait: float
    """A truck may wait this long for one crane while another is ready."""
    softness: float
    """The soft maximum's temperature is this much for each job left."""


@inline
def _is_open(ship: ShipView, route: Route, tables: Tables, progress: Ints, crane: int) -> bool:
    head = progress[3 * crane + HEAD]
    if route.jobs[head] == SEPARATOR:
        return False
    for ahead in range(crane + 1, ship.cranes):  # noqa: SIM110
        if progress[3 * ahead + HEAD] < tables.gates[head, ahead]:
            return False
    return True


@inline
def _next_left(head: int, taken: int, place: int) -> int:
    place += 1
    while place - head < WINDOW and taken >> (place - head) & 1:
        place += 1
    return place


@inline
def _after_taking(
    ship: ShipView, route: Route, nodes: Nodes, node: int, crane: int, place: int
) -> tuple[float, float, int]:
    """Return the crane's handover, its work left and its new head, if it takes the job at `place` next."""
    times, progress, jobs = nodes.times[node], nodes.progress[node], route.jobs
    head, taken, last = progress[3 * crane + HEAD], progress[3 * crane + TAKEN], progress[3 * crane + LAST]
    job = jobs[place]
    handover = times[2 * crane + CLOCK] + setup_of(ship, last, job) + ship.lift[job]
    if ship.trip[job] >= 0:
        handover = max(handover, nodes.pool[node, TRUCKS])
    work_left = times[2 * crane + WORK_LEFT] - ship.lift[job] - setup_of(ship, last, jobs[head])
    after = _next_left(head, taken, place)
    if place == head:
        return handover, work_left, after
    before = place - 1
    while taken >> (before - head) & 1:
        before -= 1
    work_left += (
        setup_of(ship, jobs[before], jobs[after]) - setup_of(ship, jobs[before], job) - setup_of(ship, job, jobs[after])
    )
    return handover, work_left + setup_of(ship, job, jobs[head]), head


@inline
def _rank(ship: ShipView, route: Route, tables: Tables, beam: Beam, node: int, place: int, softness: float) -> float:
    crane, job, pool, finish = route.crane[place], route.jobs[place], beam.nodes.pool[node], beam.scratch
    handover, work_left, head = _after_taking(ship, route, beam.nodes, node, crane, place)
    ready = math.inf
    if route.jobs[head] != SEPARATOR:
        ready = handover + setup_of(ship, job, route.jobs[head]) + ship.lift[route.jobs[head]]
    gone = int(ship.trip[job] >= 0)
    back = handover + ship.trip[job] if gone else math.inf
    next_truck = max(handover, min(back, pool[TRUCKS + gone] if gone < ship.fleet else math.inf))
    latest, next_box = max(pool[MAKESPAN], handover + ship.delivery[job]), ready
    makespan = latest
    for other in range(ship.cranes):
        if other == crane:
            finish[other] = handover + work_left + tables.urgency[head] + max(0.0, next_truck - ready)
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
    trucks = work / ship.fleet - tables.last_return
    latest = max(latest, trucks)
    total = math.exp((makespan - latest) / softness) + _TRUCK_WEIGHT * math.exp((trucks - latest) / softness)
    for time in finish:
        total += math.exp((time - latest) / softness)
    return float(latest + softness * math.log(total))


@inline
def _time_cranes(ship: ShipView, route: Route, tables: Tables, beam: Beam, node: int) -> int:
    """Fill in `ready`, negated for a crane that has to give way, and `finish`. Return the crane that is first."""
    times, progress, first = beam.nodes.times[node], beam.nodes.progress[node], -1
    for crane in range(ship.cranes):
        head, clock = progress[3 * crane + HEAD], times[2 * crane + CLOCK]
        job = route.jobs[head]
        ready = (
            math.inf if job == SEPARATOR else clock + setup_of(ship, progress[3 * crane + LAST], job) + ship.lift[job]
        )
        beam.finish[crane] = clock + times[2 * crane + WORK_LEFT] + tables.urgency[head]
        if _is_open(ship, route, tables, progress, crane):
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
def _child_key(route: Route, tables: Tables, nodes: Nodes, node: int, place: int) -> int:
    last = nodes.progress[node, 3 * route.crane[place] + LAST]
    return int(
        nodes.key[node] ^ tables.keys[0, place] ^ tables.keys[1, route.jobs[place] + 1] ^ tables.keys[1, last + 1]
    )


@inline
def _expand(
    ship: ShipView, route: Route, tables: Tables, beam: Beam, settings: BeamSettings, size: int, softness: float
) -> int:
    """List the layer's children, and return their count."""
    nodes, count, mask = beam.nodes, 0, 1
    while mask < min(len(beam.buckets) - 1, 4 * size * settings.branching):
        mask = 2 * mask + 1
    for node in range(size):
        first = _time_cranes(ship, route, tables, beam, node)
        deadline = max(beam.ready[first], nodes.pool[node, TRUCKS]) + settings.max_wait
        for crane in range(ship.cranes):
            if crane != first and not (settings.branching and 0 <= beam.ready[crane] <= deadline):
                continue
            head, taken = nodes.progress[node, 3 * crane + HEAD], nodes.progress[node, 3 * crane + TAKEN]
            tried = 0
            for offset in range(min(WINDOW, route.end[head] - head)):
                place = head + offset
                if taken >> offset & 1 or tables.needs[place] >> (WINDOW - offset) & ~taken:
                    continue
                if count == len(beam.rank):
                    return count
                rank = _rank(ship, route, tables, beam, node, place, softness)
                key = _child_key(route, tables, nodes, node, place)
                count = _add_child(beam, count, rank, node << PLACE_BITS | place, key, mask)
                tried += 1
                if tried >= settings.branching:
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
def _write_child(ship: ShipView, route: Route, tables: Tables, beam: Beam, origin: int, child: int) -> None:
    node, place, nodes, following = origin >> PLACE_BITS, origin & (1 << PLACE_BITS) - 1, beam.nodes, beam.following
    crane, job = route.crane[place], route.jobs[place]
    times, progress, pool = following.times[child], following.progress[child], following.pool[child]
    copy(nodes.times[node], times)
    copy(nodes.progress[node], progress)
    copy(nodes.pool[node], pool)
    following.key[child] = _child_key(route, tables, nodes, node, place)
    handover, work_left, head = _after_taking(ship, route, nodes, node, crane, place)
    former = progress[3 * crane + HEAD]
    times[2 * crane + CLOCK], times[2 * crane + WORK_LEFT] = handover, work_left
    progress[3 * crane + TAKEN] = (progress[3 * crane + TAKEN] | 1 << (place - former)) >> (head - former)
    progress[3 * crane + HEAD], progress[3 * crane + LAST] = head, job
    pool[MAKESPAN] = max(pool[MAKESPAN], handover + ship.delivery[job])
    if ship.trip[job] >= 0:
        pool[TRUCK_WORK] += handover - pool[TRUCKS]
        _dispatch(pool[TRUCKS:], 0.0, handover + ship.trip[job])
    for behind in range(crane if head == route.end[former] else 0):
        waiting = progress[3 * behind + HEAD]
        if tables.gates[waiting, crane] == head:
            setup = setup_of(ship, progress[3 * behind + LAST], route.jobs[waiting])
            times[2 * behind + CLOCK] = max(times[2 * behind + CLOCK], handover + tables.lags[waiting, crane] - setup)


@kernel
def advance(
    ship: ShipView, route: Route, tables: Tables, beam: Beam, settings: BeamSettings, starts: Ints, first: int, end: int
) -> int:
    """Make the layers from `first` to `end`. Layer k lies in the trail from `starts[k]`.

    Returns the children ranked.
    """
    ranked = 0
    for layer in range(first, end):
        softness = settings.softness * (len(ship.bay) - layer)
        count = _expand(ship, route, tables, beam, settings, starts[layer + 1] - starts[layer], softness)
        low, high = _thresholds(beam.rank[:count], settings.width)
        size = 0
        for floor, ceiling in ((-math.inf, low), (low, high)):
            for child in range(count):
                if size < settings.width and floor < beam.rank[child] <= ceiling:
                    _write_child(ship, route, tables, beam, beam.origin[child], size)
                    beam.trail[starts[layer + 1] + size] = beam.origin[child]
                    size += 1
        starts[layer + 2] = starts[layer + 1] + size
        for node in range(size):
            copy(beam.following.times[node], beam.nodes.times[node])
            copy(beam.following.progress[node], beam.nodes.progress[node])
            copy(beam.following.pool[node], beam.nodes.pool[node])
            beam.nodes.key[node] = beam.following.key[node]
        ranked += count
    return ranked
