"""The compiled relaxations behind the stronger bounds of docs/model.md: an assignment and an arborescence for the
crane's path, and a branch and bound over the trucks' first jobs (the *opening*) and their last (the *closing*).

`arcs[i, j]` is the least time between the handovers of job i and of job j right after it. One more node,
the last, stands for both the start and the end. `inner` is each job's least arc from another job.
The generators work in slices, so a run can stop asking.
"""

from collections.abc import Iterator

import numpy as np

from .....toolkit import Floats, FloatTable, FloatView, Ints, IntTable, Precedence
from .....toolkit.kernels import inline, kernel
from .assignment import augment
from .chain import Chain

_SLICE = 4_000_000
"""So many cells of `arcs` are visited between two looks at the clock."""
_ASSIGNMENT_SLICES, _CONNECTION_SLICES = 500, 25
_END_EFFORT = 2_000_000

_augment = kernel(augment)


def fill_arcs(chain: Chain, arcs: FloatTable) -> Iterator[None]:
    """An arc that no sequence can use is infinite."""
    jobs, graph = len(chain.work), chain.graph
    arcs[jobs, :jobs] = np.where(np.diff(graph.before_start), np.inf, chain.first + chain.work)
    arcs[:jobs, jobs] = np.where(np.diff(graph.after_start), np.inf, chain.close)
    rows = max(1, _SLICE // jobs)
    for first in range(0, jobs, rows):
        np.add(chain.setup[first : first + rows], chain.work, out=arcs[:jobs][first : first + rows, :jobs])
        yield
    np.fill_diagonal(arcs, np.inf)
    if len(graph.after):
        for order in (graph, graph.flipped()):
            reach = np.zeros((jobs, jobs // 64 + 1), np.int64)
            _descendants(order, reach, waiting=np.diff(order.after_start), queue=np.empty(jobs, np.int64))
            _forbid(order, reach, forward=order is graph, arcs=arcs)
            yield


@kernel
def _descendants(graph: Precedence, reach: IntTable, waiting: Ints, queue: Ints) -> None:
    """Set a bit in `reach` for each descendant of each job."""
    size = 0
    for job in range(len(waiting)):
        if not waiting[job]:
            queue[size] = job
            size += 1
    for place in range(len(queue)):
        job = queue[place]
        for parent in graph.before[graph.before_start[job] : graph.before_start[job + 1]]:
            for word in range(reach.shape[1]):
                reach[parent, word] |= reach[job, word]
            reach[parent, job >> 6] |= 1 << (job & 63)
            waiting[parent] -= 1
            if not waiting[parent]:
                queue[size] = parent
                size += 1


@kernel
def _forbid(graph: Precedence, reach: IntTable, forward: bool, arcs: FloatTable) -> None:
    """No arc leads to an ancestor, nor to a descendant that is not a direct successor."""
    for job in range(len(reach)):
        if forward:
            for child in graph.after[graph.after_start[job] : graph.after_start[job + 1]]:
                reach[job, child >> 6] &= ~(1 << (child & 63))
        for other in range(len(reach)):
            if reach[job, other >> 6] >> (other & 63) & 1:
                arcs[job, other] = np.inf


def assignment(arcs: FloatTable) -> Iterator[tuple[Floats, Floats]]:
    """Yield ever better prices for leaving and entering each node, up to the assignment's optimal duals."""
    size = len(arcs)
    leaving, entering = np.zeros(size), arcs.min(axis=0)
    owner = np.full(size, -1)
    distance, scratch = np.empty(size), np.empty((2, size), np.int64)
    row = 0
    for _ in range(_ASSIGNMENT_SLICES):
        row = _augment(arcs, row, _SLICE, leaving, entering, owner, distance, scratch)
        yield leaving, entering
        if row == size:
            return


def connection(arcs: FloatTable, leaving: Floats, entering: Floats) -> Iterator[float]:
    """Yield the least that joining the assignment's subtours adds: an arborescence on its reduced costs.

    This is Edmonds' algorithm as a dual ascent, so every value on the way is valid.
    """
    size = len(arcs)
    group, paid = np.arange(size), entering.copy()
    source, cheapest, marks = np.empty(size, np.int64), np.empty(size), np.empty((3, size), np.int64)
    extra = 0.0
    for _ in range(max(1, _CONNECTION_SLICES * _SLICE // size**2)):
        gain, merged = _contract(arcs, leaving, paid, group, source, cheapest, marks)
        yield (extra := extra + gain)
        if not merged:
            return


@kernel
def _contract(
    arcs: FloatTable, leaving: Floats, paid: Floats, group: Ints, source: Ints, cheapest: Floats, marks: IntTable
) -> tuple[float, bool]:
    """Every group but the start's pays for its cheapest way in; groups whose ways in form a cycle merge."""
    size, root = len(arcs), len(arcs) - 1
    visited, merged_into, best = marks[0], marks[1], marks[2]
    cheapest[:], best[:], visited[:] = np.inf, -1, -1
    for i in range(size):
        for j in range(root):
            reduced = arcs[i, j] - leaving[i] - paid[j]
            if reduced < cheapest[j] and group[i] != group[j]:
                cheapest[j], source[j] = reduced, group[i]
    for j in range(root):
        merged_into[j] = j
        if best[group[j]] < 0 or cheapest[j] < cheapest[best[group[j]]]:
            best[group[j]] = j
    gain, merged = 0.0, False
    for j in range(root):
        paid[j] += cheapest[best[group[j]]]
        if group[j] == j:
            gain += cheapest[best[j]]
            node = j
            while node != root and visited[node] < 0:
                visited[node] = j
                node = source[best[node]]
            if node != root and visited[node] == j:
                merged = True
                member = source[best[node]]
                while member != node:
                    merged_into[member] = node
                    member = source[best[member]]
    for j in range(root):
        group[j] = merged_into[group[j]]
    return gain, merged


def opening(arcs: FloatTable, inner: Floats, trucks: int) -> float:
    """Return the least total time that the trucks wait for their first jobs."""
    nothing, never = np.zeros(len(inner)), np.full(len(inner), np.inf)
    return _best_end(arcs, inner, trucks, detour=never, release=nothing, gain=nothing, order=np.argsort(inner))


def closing(chain: Chain, arcs: FloatTable, inner: Floats, trucks: int) -> float:
    """Return the least total of the makespan less each truck's return from its last job. Time runs back from the end.

    Other jobs may come between two of these last jobs, so a detour over one caps each arc.
    """
    detour, order = inner + inner.min(), np.argsort(-chain.trip)
    return _best_end(arcs.T, inner, trucks, detour=detour, release=chain.tail, gain=chain.trip, order=order)


def _best_end(
    arcs: FloatView, inner: Floats, count: int, *, detour: Floats, release: Floats, gain: Floats, order: Ints
) -> float:
    if count**2 * len(order) > 10 * _END_EFFORT:
        return -np.inf
    spacing = np.sort(inner).cumsum()
    numbers, marks = np.empty((2, count + 1)), np.zeros((3, len(order) + 1), np.int64)
    return _search_end(arcs, detour, release, gain, order, spacing, numbers, marks)


@inline
def _ideal_rest(
    now: float, left: int, release: Floats, gain: Floats, order: Ints, spacing: Floats, used: Ints
) -> float:
    """Price the unused jobs of most gain, as closely spaced as any jobs can be and with the latest release last."""
    cost = 0.0
    for job in order:
        if not left:
            break
        if not used[job]:
            left -= 1
            cost += max(release[job], now + spacing[left]) - gain[job]
    return cost


@kernel
def _search_end(
    arcs: FloatView,
    detour: Floats,
    release: Floats,
    gain: Floats,
    order: Ints,
    spacing: Floats,
    numbers: FloatTable,
    marks: IntTable,
) -> float:
    """Branch and bound over the jobs at one end, for the least sum of `clock - gain`, where

        clock = max(release[job], the clock before + min(arc, detour)).

    When its effort is spent it takes the bounds of the open branches, so the result is always valid.
    """
    clock, total = numbers[0], numbers[1]
    path, tried, used = marks[0], marks[1], marks[2]
    count = len(clock) - 1
    best = np.inf
    effort = depth = 0
    clock[0], total[0], path[0] = 0, 0, len(order)
    while depth >= 0:
        if tried[depth] == len(order):
            used[path[depth]] = tried[depth] = 0
            depth -= 1
            continue
        job, before = order[tried[depth]], path[depth]
        tried[depth] += 1
        arc = min(arcs[before, job], detour[before]) if depth else arcs[before, job]
        if used[job] or arc == np.inf:
            continue
        now = max(release[job], clock[depth] + arc)
        left = count - depth - 1
        cost = total[depth] + now - gain[job]
        used[job] = 1
        bound = cost + _ideal_rest(now, left, release, gain, order, spacing, used)
        effort += count
        if bound < best and left and effort < _END_EFFORT:
            depth += 1
            path[depth], clock[depth], total[depth] = job, now, cost
        else:
            best = min(best, bound)
            used[job] = 0
    return best
